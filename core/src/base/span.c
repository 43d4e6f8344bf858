#include "base/span.h"

rmq_span rmq_span_split(rmq_span *rest, char separator) {
    const char *found = rest->size ? memchr(rest->data, separator, rest->size) : NULL;
    rmq_span head = {rest->data, found ? (size_t)(found - rest->data) : rest->size};
    *rest = found ? (rmq_span){found + 1, rest->size - head.size - 1} : (rmq_span){0};
    return head;
}

rmq_span rmq_span_from_int(rmq_digits *digits, int64_t value) {
    char *end = digits->text + sizeof digits->text - 1;
    char *at = end;
    uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    *end = '\0';
    do {
        *--at = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude);
    if (value < 0) {
        *--at = '-';
    }
    return (rmq_span){at, (size_t)(end - at)};
}

bool rmq_span_to_int(rmq_span text, int64_t *value) {
    size_t sign_size = text.size > 0 && text.data[0] == '-';
    uint64_t magnitude = 0;
    if (text.size == sign_size || text.size - sign_size > 19) {
        return false;
    }
    for (size_t i = sign_size; i < text.size; i++) {
        if (text.data[i] < '0' || text.data[i] > '9') {
            return false;
        }
        magnitude = magnitude * 10 + (uint64_t)(text.data[i] - '0');
    }
    if (magnitude > (uint64_t)INT64_MAX + sign_size) {
        return false;
    }
    *value = (int64_t)(sign_size ? 0 - magnitude : magnitude);
    return true;
}

void rmq_write_hex(char *out, uint64_t value, size_t digit_count) {
    for (; digit_count > 0; value >>= 4) {
        out[--digit_count] = "0123456789ABCDEF"[value & 15];
    }
}
