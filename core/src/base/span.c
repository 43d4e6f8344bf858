#include "base/span.h"

rmq_span rmq_span_split(rmq_span *rest, char separator) {
    const char *found = rest->size ? memchr(rest->data, separator, rest->size) : NULL;
    rmq_span head = {rest->data, found ? (size_t)(found - rest->data) : rest->size};
    *rest = found ? (rmq_span){found + 1, rest->size - head.size - 1} : (rmq_span){0};
    return head;
}

#define TENS(t) t "0" t "1" t "2" t "3" t "4" t "5" t "6" t "7" t "8" t "9"
#define SIXTEENS(t) TENS(t) t "A" t "B" t "C" t "D" t "E" t "F"
#define FOR_DIGITS(ROW)                                                                            \
    ROW("0") ROW("1") ROW("2") ROW("3") ROW("4") ROW("5") ROW("6") ROW("7") ROW("8") ROW("9")

/* "00", "01", ...: numbers are written two digits at a time. */
const char RMQ_DECIMAL_PAIRS[] = FOR_DIGITS(TENS);
const char RMQ_HEX_PAIRS[] = FOR_DIGITS(SIXTEENS) SIXTEENS("A") SIXTEENS("B") SIXTEENS("C")
    SIXTEENS("D") SIXTEENS("E") SIXTEENS("F");

rmq_span rmq_span_from_any_int(rmq_digits *digits, int64_t value) {
    char *end = digits->text + sizeof digits->text - 1;
    char *at = end;
    uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    *end = '\0';
    for (; magnitude >= 10000; magnitude /= 10000) {
        size_t four = (size_t)(magnitude % 10000);
        memcpy(at -= 2, &RMQ_DECIMAL_PAIRS[(uint32_t)four % 100 * (size_t)2], 2);
        memcpy(at -= 2, &RMQ_DECIMAL_PAIRS[(uint32_t)four / 100 * (size_t)2], 2);
    }
    uint32_t rest = (uint32_t)magnitude;
    memcpy(at -= 2, &RMQ_DECIMAL_PAIRS[rest % 100 * (size_t)2], 2);
    if (rest >= 100) {
        memcpy(at -= 2, &RMQ_DECIMAL_PAIRS[rest / 100 * (size_t)2], 2);
    }
    at += *at == '0';
    if (value < 0) {
        *--at = '-';
    }
    return (rmq_span){at, (size_t)(end - at)};
}

bool rmq_span_to_any_int(rmq_span text, int64_t *value) {
    size_t sign_size = text.size > 0 && text.data[0] == '-';
    uint64_t magnitude = 0;
    if (text.size == sign_size || text.size - sign_size > 19) {
        return false;
    }
    for (size_t i = sign_size; i < text.size; i++) {
        uint64_t digit = (uint64_t)(uint8_t)text.data[i] - '0';
        if (digit > 9) {
            return false;
        }
        magnitude = magnitude * 10 + digit;
    }
    if (magnitude > (uint64_t)INT64_MAX + sign_size) {
        return false;
    }
    *value = (int64_t)(sign_size ? 0 - magnitude : magnitude);
    return true;
}
