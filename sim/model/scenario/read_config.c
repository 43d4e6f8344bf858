/* A producer's "config": Java's settings, which the core checks and keeps. */
#include <inttypes.h>

#include "model/scenario/reader.h"

typedef struct setting_text {
    const rmq_setting *setting;
    rmq_buffer text;
} setting_text;

static const rmq_setting *find_setting(reader *in, const cJSON *item) {
    suggestion search = {.typed = item->string};
    const rmq_setting *setting;
    for (size_t i = 0; (setting = rmq_setting_at(i)); i++) {
        if (suggestion_offer(&search, setting->name)) {
            return setting;
        }
    }
    reader_fail(in, item, "unknown setting `%s`%s", item->string, suggestion_text(&search));
    return NULL;
}

static bool read_millis(reader *in, const cJSON *item, const rmq_setting *setting,
                        int64_t *value_ms) {
    int64_t value_us;
    if (!read_time(in, item, setting->min * US_PER_MS, &value_us)) {
        return false;
    }
    *value_ms = value_us / US_PER_MS;
    return (value_us % US_PER_MS == 0 && *value_ms <= setting->max) ||
           reader_fail(in, item, "Java takes whole milliseconds here, up to %" PRId64,
                       setting->max);
}

static bool read_number(reader *in, const cJSON *item, void *context) {
    setting_text *value = context;
    const rmq_setting *setting = value->setting;
    int64_t number = 0;
    int32_t code = 0;
    bool is_read;
    if (setting->type == RMQ_SETTING_NUMBER) {
        is_read = read_count(in, item, setting->min, setting->max, &number);
    } else if (setting->type == RMQ_SETTING_NUMBER_LIST) {
        is_read = read_reply_code(in, item, &code);
        number = code;
    } else {
        is_read = read_millis(in, item, setting, &number);
    }
    text_put(&value->text, "%s%" PRId64, value->text.size ? "," : "", number);
    return is_read;
}

static bool spell_value(reader *in, const cJSON *item, setting_text *value) {
    bool flag = false;
    const char *name = "";
    bool is_read;
    switch (value->setting->type) {
    case RMQ_SETTING_BOOL:
        is_read = read_value(in, item, &(field){.type = FIELD_BOOL}, &flag);
        text_put(&value->text, "%s", flag ? "true" : "false");
        return is_read;
    case RMQ_SETTING_TEXT:
        is_read = read_name(in, item, &name);
        text_put(&value->text, "%s", is_read ? name : "");
        return is_read;
    case RMQ_SETTING_NUMBER_LIST:
    case RMQ_SETTING_MILLIS_LIST:
        return read_each(in, item, RMQ_MAX_LIST_ITEMS, read_number, value) &&
               (value->text.size > 0 || reader_fail(in, item, "the list is empty"));
    default:
        return read_number(in, item, value);
    }
}

static bool apply(reader *in, const cJSON *item, producer_spec *producer, const char *text) {
    switch (rmq_config_set(&producer->config, item->string, text)) {
    case RMQ_OK:
        return true;
    case RMQ_ERR_IGNORED:
        reader_warn(in, item, "client %s lacks or ignores `%s`, so it has no effect",
                    producer->client, item->string);
        return true;
    case RMQ_ERR_UNSUPPORTED:
        return reader_fail(in, item, "`%s` set to %s is not modelled; leave it out", item->string,
                           text);
    default:
        return reader_fail(in, item, "`%s` is not a value that `%s` takes", text, item->string);
    }
}

static bool read_setting(reader *in, const cJSON *item, producer_spec *producer) {
    if (strcmp(item->string, "namesrvAddr") == 0) {
        reader_warn(in, item, "it has no effect: producers use the scenario's NameServers");
        return true;
    }
    setting_text value = {find_setting(in, item), EMPTY_BUFFER};
    bool is_read = value.setting && spell_value(in, item, &value) &&
                   apply(in, item, producer, rmq_buffer_text(&value.text));
    rmq_buffer_free(&value.text);
    return is_read;
}

static bool check_tables(reader *in, const cJSON *settings, const rmq_config *config) {
    const rmq_number_list *limits = &config->latency_max_ms;
    if (limits->count != config->not_available_ms.count) {
        return reader_fail(in, settings,
                           "`latencyMax` has %zu rows and `notAvailableDuration` has %zu; give "
                           "both tables the same length",
                           limits->count, config->not_available_ms.count);
    }
    for (size_t i = 1; i < limits->count; i++) {
        if (limits->items[i] <= limits->items[i - 1]) {
            reader_warn(in, member(settings, "latencyMax"),
                        "it does not ascend: the last row reached wins, so some are never used");
            break;
        }
    }
    if (!config->latency_strategy &&
        (member(settings, "latencyMax") || member(settings, "notAvailableDuration"))) {
        reader_warn(in, settings,
                    "the tables have no effect while `sendLatencyFaultEnable` is off");
    }
    return true;
}

bool read_config(reader *in, const cJSON *settings, producer_spec *producer) {
    if (!settings) {
        return true;
    }
    if (!cJSON_IsObject(settings)) {
        return reader_fail(in, settings, "expected an object such as {\"sendMsgTimeout\": 3000}");
    }
    for (const cJSON *item = settings->child; item; item = item->next) {
        if (!read_setting(in, item, producer)) {
            return false;
        }
    }
    if (producer->config.check_min_threads > producer->config.check_max_threads) {
        return reader_fail(in, member(settings, "checkThreadPoolMinSize"),
                           "the client would not start: it is above `checkThreadPoolMaxSize`, "
                           "which is 1 by default");
    }
    return check_tables(in, settings, &producer->config);
}
