#include "tools/import/evidence/scan.h"

/* An address must leave room for a prefix, as it can become a broker's name. */
enum { MAX_DIGITS = 18, MAX_NAME_BYTES = 255, MAX_ADDRESS_BYTES = 240 };

const char *scan_after(const char *text, const char *label) {
    const char *found = text ? strstr(text, label) : NULL;
    return found ? found + strlen(label) : NULL;
}

const char *scan_past_spaces(const char *text) {
    return text ? text + strspn(text, " \t") : NULL;
}

int64_t scan_integer(const char *text, int64_t otherwise) {
    text = scan_past_spaces(text);
    bool is_negative = text && *text == '-';
    if (!text || !is_digit(text[is_negative])) {
        return otherwise;
    }
    text += is_negative;
    int64_t value = 0;
    for (int i = 0; i < MAX_DIGITS && is_digit(text[i]); i++) {
        value = value * 10 + (text[i] - '0');
    }
    return is_negative ? -value : value;
}

int32_t scan_count(const char *text, int32_t most) {
    int64_t value = scan_integer(text, 0);
    return value < 0 ? 0 : value > most ? most : (int32_t)value;
}

static rmq_span scan_word(const char *text, const char *punctuation) {
    size_t size = 0;
    while (text && text[size] &&
           (is_digit(text[size]) || is_letter(text[size]) || (text[size] & 0x80) ||
            strchr(punctuation, text[size]))) {
        size++;
    }
    rmq_span word = {text, size};
    return size > MAX_NAME_BYTES || rmq_span_equals(word, RMQ_SPAN("null")) ? RMQ_SPAN("") : word;
}

rmq_span scan_name(const char *text) {
    rmq_span name = scan_word(scan_past_spaces(text), "-_%|.*@#");
    while (name.size > 0 && name.data[name.size - 1] == '.') {
        name.size--; /* the end of a sentence */
    }
    return name;
}

rmq_span scan_address(const char *text) {
    if (!text) {
        return RMQ_SPAN("");
    }
    text += strspn(text, " <[\"");
    text += starts_with(text, "channel[") ? strlen("channel[") : 0;
    text += starts_with(text, "addr=") ? strlen("addr=") : 0;
    rmq_span address = scan_word(text, "-_.*:");
    if (text[address.size] == '/') {
        address = scan_word(text + address.size + 1, "-_.*:");
    }
    while (address.size > 0 && strchr(".:", address.data[address.size - 1])) {
        address.size--;
    }
    bool is_address =
        address.size > 0 && address.size <= MAX_ADDRESS_BYTES &&
        (memchr(address.data, ':', address.size) || memchr(address.data, '.', address.size));
    return is_address ? address : RMQ_SPAN("");
}

int32_t address_port(const char *address) {
    const char *colon = strrchr(address, ':');
    return colon ? scan_count(colon + 1, UINT16_MAX) : 0;
}

size_t make_spaces_plain(char *text, size_t size) {
    char *out = size > 0 ? memchr(text, '\xC2', size) : NULL;
    if (!out) {
        return size;
    }
    for (const char *in = out; *in; in++) {
        bool is_no_break = in[0] == '\xC2' && in[1] == '\xA0';
        *out++ = (char)(is_no_break ? ' ' : *in);
        in += is_no_break;
    }
    *out = '\0';
    return (size_t)(out - text);
}

uint64_t hash_bytes(rmq_span bytes) {
    uint64_t hash = UINT64_C(0xCBF29CE484222325); /* FNV-1a */
    for (size_t i = 0; i < bytes.size; i++) {
        hash = (hash ^ (uint8_t)bytes.data[i]) * UINT64_C(0x100000001B3);
    }
    return hash;
}
