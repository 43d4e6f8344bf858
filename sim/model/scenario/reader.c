#include "model/scenario/reader.h"

#include "support/json_text.h"
#include <inttypes.h>
#include <math.h>

void *reader_keep(reader *in, void *block) {
    *VECTOR_ADD(&in->plan->blocks) = block;
    return block;
}

const cJSON *member(const cJSON *object, const char *key) {
    const cJSON *item =
        cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
    return cJSON_IsNull(item) ? NULL : item;
}

const cJSON *required_member(reader *in, const cJSON *object, const char *key,
                             const char *example) {
    const cJSON *item = member(object, key);
    if (!item) {
        reader_fail(in, object, "`%s` is missing; add, for instance, \"%s\": %s", key, key,
                    example);
    }
    return item;
}

static bool fail_expecting(reader *in, const cJSON *item, const char *wanted) {
    if (cJSON_IsArray(item) || cJSON_IsObject(item)) {
        return reader_fail(in, item, "expected %s, not %s", wanted,
                           cJSON_IsArray(item) ? "a list" : "an object");
    }
    char *written = json_print(item, JSON_COMPACT);
    reader_fail(in, item, "expected %s, not %s", wanted, strlen(written) > 80 ? "that" : written);
    cJSON_free(written);
    return false;
}

static bool as_number(const cJSON *item, double *value) {
    *value = item->valuedouble;
    return cJSON_IsString(item) ? number_parse(item->valuestring, value)
                                : cJSON_IsNumber(item) && isfinite(*value);
}

static bool read_in_range(reader *in, const cJSON *item, const field *meaning, double *value) {
    bool wants_whole = meaning->type == FIELD_COUNT;
    if (as_number(item, value) && *value >= (double)meaning->min &&
        *value <= (double)meaning->max && (!wants_whole || *value == (double)(int64_t)*value)) {
        return true;
    }
    char *wanted = text_format("a %snumber from %" PRId64 " to %" PRId64,
                               wants_whole ? "whole " : "", meaning->min, meaning->max);
    fail_expecting(in, item, wanted);
    free(wanted);
    return false;
}

bool read_count(reader *in, const cJSON *item, int64_t min, int64_t max, int64_t *value) {
    double number;
    if (!read_in_range(in, item, &(field){.type = FIELD_COUNT, .min = min, .max = max}, &number)) {
        return false;
    }
    *value = (int64_t)number;
    return true;
}

bool read_time(reader *in, const cJSON *item, int64_t min_us, int64_t *value_us) {
    double time_us = item->valuedouble * US_PER_MS;
    if (cJSON_IsString(item) ? !duration_parse(item->valuestring, &time_us)
                             : !cJSON_IsNumber(item)) {
        return fail_expecting(in, item,
                              "milliseconds, or a time such as \"10s\" (in us, ms, s, m or h)");
    }
    if (!(time_us <= (double)MAX_TIME_US)) {
        return fail_expecting(in, item, "a time of at most 365 days");
    }
    if (time_us < (double)min_us) {
        return reader_fail(in, item, "the time must be at least %s", duration_literal(min_us).text);
    }
    *value_us = (int64_t)(time_us + (time_us < 0 ? -0.5 : 0.5));
    return true;
}

static bool read_bool(reader *in, const cJSON *item, bool *value) {
    const char *text = cJSON_IsString(item) ? item->valuestring : "";
    *value = cJSON_IsTrue(item) || text_matches_loosely(text, "true");
    return *value || cJSON_IsFalse(item) || text_matches_loosely(text, "false") ||
           fail_expecting(in, item, "true or false");
}

static bool read_text(reader *in, const cJSON *item, const char **text) {
    *text = item->valuestring;
    return cJSON_IsString(item) || fail_expecting(in, item, "text in quotes");
}

bool read_name(reader *in, const cJSON *item, const char **name) {
    if (!read_text(in, item, name)) {
        return false;
    }
    size_t size = strlen(*name);
    return (size > 0 && size <= MAX_NAME_BYTES) ||
           reader_fail(in, item, "a name has from 1 to %d bytes, not %zu", MAX_NAME_BYTES, size);
}

bool read_choice(reader *in, const cJSON *item, const char *const *choices, int *index) {
    suggestion search = {0};
    if (!read_text(in, item, &search.typed)) {
        return false;
    }
    for (int i = 0; choices[i]; i++) {
        if (!choices[i][0]) {
            continue;
        }
        if (text_matches_loosely(search.typed, choices[i])) {
            *index = i;
            return true;
        }
        suggestion_offer(&search, choices[i]);
    }
    return reader_fail(in, item, "unknown value `%s`%s", search.typed, suggestion_text(&search));
}

bool read_value(reader *in, const cJSON *item, const field *meaning, void *into) {
    switch (meaning->type) {
    case FIELD_BOOL:
        return read_bool(in, item, into);
    case FIELD_COUNT:
        return read_count(in, item, meaning->min, meaning->max, into);
    case FIELD_NUMBER:
        return read_in_range(in, item, meaning, into);
    case FIELD_TIME:
        return read_time(in, item, meaning->min, into);
    case FIELD_LATENCY:
        return read_latency(in, item, into);
    case FIELD_TEXT:
        return read_text(in, item, into);
    case FIELD_NAME:
        return read_name(in, item, into);
    case FIELD_CHOICE:
        return read_choice(in, item, meaning->choices, into);
    case FIELD_NO_EFFECT:
        reader_warn(in, item, "this setting is not modelled, and has no effect");
        return true;
    default:
        return true;
    }
}

static bool fail_unknown_key(reader *in, const cJSON *item, const field *fields) {
    suggestion search = {.typed = item->string};
    for (; fields->key; fields++) {
        suggestion_offer(&search, fields->key);
    }
    return reader_fail(in, item, "unknown key `%s`%s", item->string, suggestion_text(&search));
}

bool read_fields(reader *in, const cJSON *object, const field *fields, void *into) {
    if (!cJSON_IsObject(object)) {
        return fail_expecting(in, object, "an object in { }");
    }
    for (const cJSON *item = object->child; item; item = item->next) {
        const field *meaning = fields;
        while (meaning->key && strcmp(meaning->key, item->string) != 0) {
            meaning++;
        }
        if (!meaning->key && strcmp(item->string, "description") == 0) {
            continue; /* any object may say what it is for */
        }
        if (!meaning->key) {
            return fail_unknown_key(in, item, fields);
        }
        if (cJSON_IsNull(item)) {
            return reader_fail(in, item, "null is not a value; leave the key out for its default");
        }
        if (!read_value(in, item, meaning, (char *)into + meaning->offset)) {
            return false;
        }
    }
    return true;
}

bool read_each(reader *in, const cJSON *items, size_t max_count,
               bool (*read_one)(reader *in, const cJSON *item, void *context), void *context) {
    if (!cJSON_IsArray(items)) {
        return !items || read_one(in, items, context);
    }
    if ((size_t)cJSON_GetArraySize(items) > max_count) {
        return reader_fail(in, items, "the list has %d items, and the limit is %zu",
                           cJSON_GetArraySize(items), max_count);
    }
    for (const cJSON *item = items->child; item; item = item->next) {
        if (!read_one(in, item, context)) {
            return false;
        }
    }
    return true;
}
