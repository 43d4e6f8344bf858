#include "tools/import/evidence/config_values.h"

#include "support/duration.h"
#include "support/json_parts.h"
#include "tools/import/evidence/scan.h"
#include "wire/codes.h"

enum { MAX_ITEMS = 32 };

const rmq_setting *setting_named(const char *name) {
    const rmq_setting *each = rmq_setting_at(0);
    for (size_t i = 1; each && !text_matches_loosely(each->name, name); i++) {
        each = rmq_setting_at(i);
    }
    return each;
}

static bool parse_flag(const char *text, rmq_buffer *out) {
    static const char *const WORDS[] = {"false", "true", "no", "yes",           "off",
                                        "on",    "0",    "1",  "Boolean.FALSE", "Boolean.TRUE"};
    for (size_t i = 0; i < RMQ_COUNT(WORDS); i++) {
        if (*text != '-' && text_matches_loosely(text, WORDS[i])) {
            rmq_buffer_put(out, rmq_span_of(WORDS[i % 2]));
            return true;
        }
    }
    return false;
}

static bool parse_factor(const char *text, bool is_time, double *value) {
    static const struct {
        const char *name;
        int code;
    } CODES[] = {{"SYSTEM_ERROR", RMQ_REPLY_SYSTEM_ERROR},
                 {"SYSTEM_BUSY", RMQ_REPLY_SYSTEM_BUSY},
                 {"MESSAGE_ILLEGAL", RMQ_REPLY_MESSAGE_ILLEGAL},
                 {"SERVICE_NOT_AVAILABLE", RMQ_REPLY_SERVICE_NOT_AVAILABLE},
                 {"NO_PERMISSION", RMQ_REPLY_NO_PERMISSION},
                 {"TOPIC_NOT_EXIST", RMQ_REPLY_TOPIC_NOT_EXIST},
                 {"GO_AWAY", RMQ_REPLY_GO_AWAY}};
    const char *constant = scan_after(text, "ResponseCode.");
    for (size_t i = 0; i < RMQ_COUNT(CODES); i++) {
        if (text_matches_loosely(constant ? constant : text, CODES[i].name)) {
            *value = CODES[i].code;
            return true;
        }
    }
    if (number_parse(text, value)) {
        return true;
    }
    bool is_parsed = is_time && duration_parse(text, value);
    *value /= US_PER_MS;
    return is_parsed;
}

static bool parse_number(const rmq_setting *setting, rmq_span text, rmq_buffer *out) {
    bool is_time = setting->type == RMQ_SETTING_MILLIS || setting->type == RMQ_SETTING_MILLIS_LIST;
    double product = 1;
    while (text.data) {
        char *factor = must_copy_span(rmq_span_split(&text, '*'));
        char *kept = factor;
        for (const char *each = factor; *each; each++) {
            if (*each != '_' && *each != '\n') {
                *kept++ = *each;
            }
        }
        *kept = '\0';
        double value = 0;
        bool is_parsed = parse_factor(factor, is_time, &value);
        free(factor);
        if (!is_parsed) {
            return false;
        }
        product *= value;
    }
    if (!(product >= (double)setting->min && product <= (double)setting->max) ||
        product != (double)(int64_t)product) {
        return false;
    }
    rmq_buffer_put_int(out, (int64_t)product);
    return true;
}

static bool parse_list(const rmq_setting *setting, const char *text, rmq_buffer *out) {
    const char *inside = scan_after(text, "{");
    inside = inside ? inside : text + (*text == '[');
    rmq_span rest = {inside, strcspn(inside, "}]")};
    for (size_t count = 0; rest.data; count++) {
        rmq_buffer_put(out, rmq_span_of(count ? "," : ""));
        if (count == MAX_ITEMS || !parse_number(setting, rmq_span_split(&rest, ','), out)) {
            return false;
        }
    }
    return true;
}

bool config_value_parse(const rmq_setting *setting, const char *text, rmq_buffer *out) {
    switch (setting->type) {
    case RMQ_SETTING_BOOL:
        return parse_flag(text, out);
    case RMQ_SETTING_NUMBER:
    case RMQ_SETTING_MILLIS:
        return parse_number(setting, rmq_span_of(text), out);
    case RMQ_SETTING_NUMBER_LIST:
    case RMQ_SETTING_MILLIS_LIST:
        return parse_list(setting, text, out);
    default:
        rmq_buffer_put(out, scan_name(text));
        return scan_name(text).size > 0;
    }
}

cJSON *config_value_json(rmq_setting_type type, const char *value) {
    if (type == RMQ_SETTING_BOOL) {
        return cJSON_CreateBool(strcmp(value, "true") == 0);
    }
    if (type == RMQ_SETTING_NUMBER || type == RMQ_SETTING_MILLIS) {
        return cJSON_CreateNumber((double)scan_integer(value, 0));
    }
    if (type == RMQ_SETTING_TEXT) {
        return cJSON_CreateString(value);
    }
    cJSON *list = must_have(cJSON_CreateArray());
    for (; value; value = scan_after(value, ",")) {
        cJSON_AddItemToArray(list, cJSON_CreateNumber((double)scan_integer(value, 0)));
    }
    return list;
}
