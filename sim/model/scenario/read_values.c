/* Values with more than one spelling: latencies, permissions and reply codes. */
#include "model/scenario/reader.h"
#include "model/scenario/reply_codes.h"
#include "wire/codes.h"

typedef struct latency_keys {
    int64_t min_us;
    int64_t max_us;
    int64_t p50_us;
    int64_t p99_us;
} latency_keys;

static const field LATENCY_FIELDS[] = {{"min", FIELD_TIME, offsetof(latency_keys, min_us)},
                                       {"max", FIELD_TIME, offsetof(latency_keys, max_us)},
                                       {"p50", FIELD_TIME, offsetof(latency_keys, p50_us), 1},
                                       {"p99", FIELD_TIME, offsetof(latency_keys, p99_us), 1},
                                       {"samples"},
                                       {0}};

static bool read_sample(reader *in, const cJSON *item, void *next) {
    return read_time(in, item, 0, (*(int64_t **)next)++);
}

static int ascending(const void *a, const void *b) {
    return ORDER_OF(*(const int64_t *)a, *(const int64_t *)b);
}

static bool read_samples(reader *in, const cJSON *list, distribution *spread) {
    size_t count = cJSON_IsArray(list) ? (size_t)cJSON_GetArraySize(list) : 0;
    if (count == 0) {
        return reader_fail(in, list, "expected a list of one or more times");
    }
    int64_t *samples_us = reader_keep(in, must_allocate(count, sizeof *samples_us));
    int64_t *next = samples_us;
    if (!read_each(in, list, MAX_SAMPLES, read_sample, (void *)&next)) {
        return false;
    }
    qsort(samples_us, count, sizeof *samples_us, ascending);
    *spread = distribution_of_samples(samples_us, count);
    return true;
}

static bool read_latency_object(reader *in, const cJSON *item, distribution *spread) {
    latency_keys keys = {0};
    if (!read_fields(in, item, LATENCY_FIELDS, &keys)) {
        return false;
    }
    int key_count = cJSON_GetArraySize(item);
    if (key_count == 1 && member(item, "samples")) {
        return read_samples(in, member(item, "samples"), spread);
    }
    if (key_count == 2 && member(item, "min") && member(item, "max")) {
        *spread = distribution_uniform(keys.min_us, keys.max_us);
        return keys.min_us <= keys.max_us || reader_fail(in, item, "`min` is above `max`");
    }
    if (key_count == 2 && member(item, "p50") && member(item, "p99")) {
        *spread = distribution_log_normal(keys.p50_us, keys.p99_us);
        return keys.p50_us <= keys.p99_us || reader_fail(in, item, "`p50` is above `p99`");
    }
    return reader_fail(in, item, "give `min` and `max`, or `p50` and `p99`, or `samples`");
}

bool read_latency(reader *in, const cJSON *item, distribution *spread) {
    if (cJSON_IsObject(item)) {
        return read_latency_object(in, item, spread);
    }
    if (cJSON_IsArray(item)) {
        return read_samples(in, item, spread);
    }
    int64_t fixed_us = 0;
    bool is_read = read_time(in, item, 0, &fixed_us);
    *spread = distribution_fixed(fixed_us);
    return is_read;
}

static bool is_word(const cJSON *item) {
    double number;
    return cJSON_IsString(item) && !number_parse(item->valuestring, &number);
}

bool read_permission(reader *in, const cJSON *item, int64_t *perm) {
    static const char *const LETTERS[] = {"none", "", "W", "", "R", "", "RW", NULL};
    if (!is_word(item)) {
        return read_count(in, item, 0, RMQ_PERM_READ | RMQ_PERM_WRITE | RMQ_PERM_INHERIT, perm);
    }
    int bits = 0;
    bool is_read = read_choice(in, item, LETTERS, &bits);
    *perm = bits;
    return is_read;
}

bool read_reply_code(reader *in, const cJSON *item, int32_t *code) {
    if (!is_word(item)) {
        int64_t number = 0;
        bool is_read = read_count(in, item, 0, INT16_MAX, &number);
        *code = (int32_t)number;
        return is_read;
    }
    suggestion search = {.typed = item->valuestring};
    for (const reply_code *known = REPLY_CODES; known->name; known++) {
        if (text_matches_loosely(item->valuestring, known->name)) {
            *code = known->code;
            return true;
        }
        suggestion_offer(&search, known->name);
    }
    return reader_fail(in, item, "unknown response code `%s`%s", item->valuestring,
                       suggestion_text(&search));
}
