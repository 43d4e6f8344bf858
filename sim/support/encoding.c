#include "support/encoding.h"

#include "support/alloc.h"

enum { WIDE_SAMPLE_BYTES = 256 };

const char *encoding_of_wide_text(rmq_span start) {
    static const struct {
        const char *mark;
        size_t size;
        const char *encoding;
    } MARKS[] = {{"\xFF\xFE\0\0", 4, "UTF-32LE"},
                 {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                 {"\xFF\xFE", 2, "UTF-16LE"},
                 {"\xFE\xFF", 2, "UTF-16BE"}};
    for (size_t i = 0; i < RMQ_COUNT(MARKS); i++) {
        if (rmq_span_starts_with(start, (rmq_span){MARKS[i].mark, MARKS[i].size})) {
            return MARKS[i].encoding;
        }
    }
    size_t units = (start.size < WIDE_SAMPLE_BYTES ? start.size : WIDE_SAMPLE_BYTES) / 2;
    size_t low_first = 0;
    size_t high_first = 0;
    for (size_t i = 0; i < units; i++) {
        low_first += start.data[2 * i] != 0 && start.data[2 * i + 1] == 0;
        high_first += start.data[2 * i] == 0 && start.data[2 * i + 1] != 0;
    }
    if (low_first + high_first < 2 || 3 * (low_first + high_first) <= units) {
        return NULL;
    }
    return low_first > high_first ? "UTF-16LE" : "UTF-16BE";
}

/* The length of the UTF-8 sequence that starts with a byte above 127; 0 if it is broken. */
static size_t sequence_size(const uint8_t *at, size_t left) {
    size_t size = 2U + (at[0] >= 0xE0) + (at[0] >= 0xF0);
    if (at[0] < 0xC2 || at[0] > 0xF4 || size > left) {
        return 0;
    }
    bool is_overlong = (at[0] == 0xE0 && at[1] < 0xA0) || (at[0] == 0xF0 && at[1] < 0x90);
    bool is_no_character = (at[0] == 0xED && at[1] > 0x9F) || (at[0] == 0xF4 && at[1] > 0x8F);
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80) {
            return 0;
        }
    }
    return is_overlong || is_no_character ? 0 : size;
}

static bool is_letter(uint8_t byte) {
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

/* Chinese comes as pairs of high bytes; accented letters come singly, or inside a Latin word. */
static bool looks_chinese(const uint8_t *bytes, size_t size) {
    size_t chinese = 0;
    size_t western = 0;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] < 0x80) {
            continue;
        }
        bool is_pair = i + 1 < size && bytes[i] >= 0xA1 && bytes[i] <= 0xF7 && bytes[i + 1] >= 0xA1;
        bool follows_letter = i > 0 && is_letter(bytes[i - 1]);
        bool precedes_letter = i + 2 < size && is_letter(bytes[i + 2]);
        bool is_in_word = bytes[i] >= 0xD8 ? follows_letter || precedes_letter
                                           : follows_letter && precedes_letter && bytes[i] >= 0xC0;
        chinese += is_pair && !is_in_word;
        western += !is_pair || is_in_word;
        i += is_pair;
    }
    return chinese > western;
}

static bool is_ascii_word(const uint8_t *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return (word & UINT64_C(0x8080808080808080)) == 0;
}

const char *encoding_of_narrow_text(rmq_span bytes) {
    const uint8_t *data = (const uint8_t *)bytes.data;
    size_t whole = 0;
    size_t broken = 0;
    /* GBK passes for two-byte sequences by chance, so these alone prove little. */
    size_t long_bytes = 0;
    for (size_t i = 0; i < bytes.size;) {
        if (i + sizeof(uint64_t) <= bytes.size && is_ascii_word(data + i)) {
            i += sizeof(uint64_t);
        } else if (data[i] < 0x80) {
            i++;
        } else {
            size_t size = sequence_size(data + i, bytes.size - i);
            whole += size > 0;
            broken += size == 0;
            long_bytes += size > 2 ? size : 0;
            i += size ? size : 1;
        }
    }
    if (broken == 0) {
        return NULL;
    }
    if (long_bytes > 3 * broken || whole > 4 * broken) {
        return "UTF-8"; /* cut or damaged in places */
    }
    return looks_chinese(data, bytes.size) ? "GB18030" : "CP1252";
}
