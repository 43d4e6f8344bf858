#include "message/unique_key.h"

enum { DAY_MS = 86400000 };

void rmq_key_source_init(rmq_key_source *source, const uint8_t ip[4], uint32_t pid,
                         uint32_t class_loader_hash) {
    *source = (rmq_key_source){0};
    for (size_t i = 0; i < 4; i++) {
        rmq_write_hex(source->prefix + 2 * i, ip[i], 2);
    }
    rmq_write_hex(source->prefix + 8, pid, 4);
    rmq_write_hex(source->prefix + 12, class_loader_hash, 8);
}

static int64_t days_in_month(int64_t year, int month) {
    static const int DAYS[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return DAYS[month] + (month == 1 && is_leap);
}

static int64_t first_day_of_month(int64_t day) {
    int64_t first = 0;
    for (int64_t months = 0;; months++) {
        int64_t length = days_in_month(1970 + months / 12, (int)(months % 12));
        if (day < first + length) {
            return first;
        }
        first += length;
    }
}

void rmq_key_source_put_next(rmq_key_source *source, int64_t now_ms, rmq_buffer *out) {
    if (now_ms >= source->day_end_ms) {
        source->day_end_ms = (now_ms / DAY_MS + 1) * DAY_MS;
        source->month_start_ms = first_day_of_month(now_ms / DAY_MS) * DAY_MS;
    }
    uint64_t serial = (uint64_t)(now_ms - source->month_start_ms) << 16 | source->counter++;
    char *key = rmq_buffer_reserve(out, RMQ_KEY_DIGITS);
    if (key) {
        out->size += RMQ_KEY_DIGITS;
        memcpy(key, source->prefix, RMQ_KEY_PREFIX_DIGITS);
        rmq_write_hex(key + RMQ_KEY_PREFIX_DIGITS, serial, RMQ_KEY_DIGITS - RMQ_KEY_PREFIX_DIGITS);
    }
}
