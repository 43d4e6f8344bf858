/* Settings by their Java names: one table says where each lives and which releases have it. */
#include "release/config.h"

#include "base/buffer.h"
#include "base/list.h"
#include "wire/compression.h"

typedef enum handling {
    REPLACES,
    ADDS,      /* Java offers addRetryResponseCode and no setter */
    NO_EFFECT, /* Java copies these before any setter can run */
    CHOICE,    /* only `choices` are valid */
    SHARED     /* an rmq_shared_number */
} handling;

typedef struct setting_row {
    rmq_setting setting;
    size_t offset;
    size_t switch_offset; /* into rmq_release; 0 when every release has the setting */
    handling handling;
    const char *choices[3];
    bool takes_default_anywhere; /* even in a release that lacks the setting */
} setting_row;

#define AT(field) .offset = offsetof(rmq_config, field)
#define IF(name) .switch_offset = offsetof(rmq_release, name)
#define FLAG(name)                                                                                 \
    { (name), RMQ_SETTING_BOOL, 0, 1 }
#define NUMBER(name, min, max)                                                                     \
    { (name), RMQ_SETTING_NUMBER, (min), (max) }
#define MILLIS(name, min)                                                                          \
    { (name), RMQ_SETTING_MILLIS, (min), INT32_MAX }
#define TABLE(name)                                                                                \
    { (name), RMQ_SETTING_MILLIS_LIST, 0, INT32_MAX }
#define TEXT(name)                                                                                 \
    { (name), RMQ_SETTING_TEXT, 1, RMQ_MAX_NAME_BYTES }

enum { MAX_RETRIES = 100, MAX_THREADS = 1024 };

static const setting_row ROWS[] = {
    {MILLIS("sendMsgTimeout", 0), AT(send_timeout_ms)},
    {MILLIS("sendMsgMaxTimeoutPerRequest", -1), AT(request_cap_ms), IF(has_request_cap)},
    {NUMBER("retryTimesWhenSendFailed", 0, MAX_RETRIES), AT(sync_retries)},
    {NUMBER("retryTimesWhenSendAsyncFailed", 0, MAX_RETRIES), AT(async_retries)},
    {FLAG("retryAnotherBrokerWhenNotStoreOK"), AT(retry_when_not_store_ok)},
    {{"retryResponseCodes", RMQ_SETTING_NUMBER_LIST, 0, INT16_MAX},
     AT(retry_codes),
     IF(has_retry_codes),
     .handling = ADDS},
    {FLAG("sendLatencyFaultEnable"), AT(latency_strategy)},
    {TABLE("latencyMax"), AT(latency_max_ms)},
    {TABLE("notAvailableDuration"), AT(not_available_ms)},
    {FLAG("startDetectorEnable"), AT(detector), IF(has_detector)},
    {MILLIS("detectTimeout", 0), AT(detect_timeout_ms), .handling = NO_EFFECT},
    {MILLIS("detectInterval", 0), AT(detect_interval_ms), .handling = NO_EFFECT},
    {FLAG("sendLatencyEnable"), AT(send_latency_enable), .handling = NO_EFFECT},
    {NUMBER("maxMessageSize", 1, INT32_MAX), AT(max_message_bytes)},
    {NUMBER("compressMsgBodyOverHowmuch", 0, INT32_MAX), AT(compress_from_bytes)},
    {NUMBER("compressLevel", 0, 9), AT(compress_level)},
    {TEXT("compressType"), AT(compress_type), IF(has_compress_type), .handling = CHOICE,
     .choices = {"ZLIB", "LZ4", "ZSTD"}, .takes_default_anywhere = true},
    {FLAG("autoBatch"), AT(auto_batch), IF(auto_batch_scope), .takes_default_anywhere = true},
    {NUMBER("defaultTopicQueueNums", 1, INT16_MAX), AT(default_topic_queues)},
    {FLAG("vipChannelEnabled"), AT(vip_channel)},
    {FLAG("unitMode"), AT(unit_mode)},
    {FLAG("sendSmartMsg"), AT(short_send_header)},
    {NUMBER("asyncSenderThreads", 1, MAX_THREADS), AT(sender_threads), IF(has_sender_executor)},
    {NUMBER("asyncSenderQueueCapacity", 1, INT32_MAX), AT(sender_queue_capacity),
     IF(has_sender_executor)},
    {NUMBER("clientCallbackExecutorThreads", 1, MAX_THREADS), AT(callback_threads)},
    {FLAG("enableBackpressureForAsyncMode"), AT(back_pressure), IF(back_pressure)},
    {NUMBER("backPressureForAsyncSendNum", 0, INT32_MAX), AT(back_pressure_sends),
     IF(back_pressure)},
    {NUMBER("backPressureForAsyncSendSize", 0, INT32_MAX), AT(back_pressure_bytes),
     IF(back_pressure)},
    {MILLIS("pollNameServerInterval", 1), AT(poll_interval_ms)},
    {MILLIS("heartbeatBrokerInterval", 1), AT(heartbeat_interval_ms)},
    {MILLIS("mqClientApiTimeout", 1), AT(api_timeout_ms), IF(has_api_timeout)},
    {MILLIS("connectTimeoutMillis", 1), AT(connect_timeout_ms), IF(has_netty_properties)},
    {NUMBER("clientChannelMaxIdleTimeSeconds", 1, INT32_MAX), AT(max_idle_seconds),
     IF(has_netty_properties)},
    {FLAG("clientCloseSocketIfTimeout"), AT(close_on_timeout), IF(has_netty_properties)},
    {NUMBER("clientAsyncSemaphoreValue", 1, INT32_MAX), AT(async_permits)},
    {NUMBER("clientOnewaySemaphoreValue", 1, INT32_MAX), AT(oneway_permits)},
    {TEXT("serializeType"), AT(serialize_type), .handling = CHOICE,
     .choices = {"JSON", "ROCKETMQ"}},
    {TEXT("instanceName"), AT(instance_name)},
    {TEXT("unitName"), AT(unit_name)},
    {TEXT("namespace"), AT(name_space), IF(has_namespace)},
    {{"namesrvAddr", RMQ_SETTING_TEXT, 1, RMQ_MAX_ADDRESS_LIST_BYTES}, AT(name_servers)},
    {NUMBER("checkThreadPoolMinSize", 0, MAX_THREADS), AT(check_min_threads),
     IF(has_check_pool_settings)},
    {NUMBER("checkThreadPoolMaxSize", 1, MAX_THREADS), AT(check_max_threads),
     IF(has_check_pool_settings)},
    {NUMBER("checkRequestHoldMax", 1, INT32_MAX), AT(check_queue_capacity),
     IF(has_check_pool_settings)},
    {{"batchMaxDelayMs", RMQ_SETTING_MILLIS, 1, 30000},
     AT(batch_hold_ms),
     IF(auto_batch_scope),
     .handling = SHARED},
    {NUMBER("batchMaxBytes", 1, 2 << 20), AT(batch_bytes), IF(auto_batch_scope),
     .handling = SHARED},
    {NUMBER("totalBatchMaxBytes", 1, INT32_MAX), AT(total_batch_bytes), IF(auto_batch_scope),
     .handling = SHARED},
};

static const setting_row *row_named(const char *name) {
    for (size_t i = 0; i < RMQ_COUNT(ROWS); i++) {
        if (strcmp(ROWS[i].setting.name, name) == 0) {
            return &ROWS[i];
        }
    }
    return NULL;
}

static bool parse_number(const setting_row *row, rmq_span text, int64_t *value) {
    return rmq_span_to_int(text, value) && *value >= row->setting.min && *value <= row->setting.max;
}

static bool parse_list(const setting_row *row, rmq_span text, rmq_number_list *list) {
    list->count = row->handling == ADDS ? list->count : 0;
    do {
        int64_t item;
        if (!parse_number(row, rmq_span_split(&text, ','), &item)) {
            return false;
        }
        bool is_repeat = false;
        for (size_t i = 0; row->handling == ADDS && i < list->count; i++) {
            is_repeat |= list->items[i] == item;
        }
        if (!is_repeat) {
            if (list->count == RMQ_MAX_LIST_ITEMS) {
                return false;
            }
            list->items[list->count++] = item;
        }
    } while (text.data);
    return true;
}

static bool parse_text(const setting_row *row, rmq_span text, char *field) {
    if (text.size < (size_t)row->setting.min || text.size > (size_t)row->setting.max) {
        return false;
    }
    memcpy(field, text.data, text.size + 1);
    bool is_valid = row->handling != CHOICE;
    for (size_t i = 0; i < RMQ_COUNT(row->choices) && row->choices[i]; i++) {
        is_valid |= strcmp(field, row->choices[i]) == 0;
    }
    return is_valid;
}

static bool parse_value(const setting_row *row, const char *value, void *field) {
    switch (row->setting.type) {
    case RMQ_SETTING_BOOL:
        *(bool *)field = strcmp(value, "true") == 0;
        return *(bool *)field || strcmp(value, "false") == 0;
    case RMQ_SETTING_NUMBER:
    case RMQ_SETTING_MILLIS:
        return parse_number(row, rmq_span_of(value), field);
    case RMQ_SETTING_NUMBER_LIST:
    case RMQ_SETTING_MILLIS_LIST:
        return parse_list(row, rmq_span_of(value), field);
    default:
        return parse_text(row, rmq_span_of(value), field);
    }
}

static void format_value(const setting_row *row, const void *field, rmq_buffer *out) {
    const rmq_number_list *list = field;
    switch (row->setting.type) {
    case RMQ_SETTING_BOOL:
        rmq_buffer_put(out, rmq_span_of(*(const bool *)field ? "true" : "false"));
        break;
    case RMQ_SETTING_NUMBER:
    case RMQ_SETTING_MILLIS:
        rmq_buffer_put_int(out, *(const int64_t *)field);
        break;
    case RMQ_SETTING_NUMBER_LIST:
    case RMQ_SETTING_MILLIS_LIST:
        for (size_t i = 0; i < list->count; i++) {
            rmq_buffer_put(out, rmq_span_of(i ? "," : ""));
            rmq_buffer_put_int(out, list->items[i]);
        }
        break;
    default:
        rmq_buffer_put(out, rmq_span_of(field));
    }
}

const rmq_setting *rmq_setting_at(size_t index) {
    return index < RMQ_COUNT(ROWS) ? &ROWS[index].setting : NULL;
}

rmq_config *rmq_config_create(const rmq_release *release, const rmq_allocator *allocator) {
    rmq_config *config = release ? rmq_new(allocator, sizeof *config) : NULL;
    if (config) {
        rmq_config_set_defaults(config, release);
        config->allocator = rmq_allocator_copy(allocator);
    }
    return config;
}

void rmq_config_destroy(rmq_config *config) {
    if (config) {
        rmq_free(&config->allocator, config);
    }
}

rmq_status rmq_config_set(rmq_config *config, const char *name, const char *value) {
    const setting_row *row = row_named(name);
    if (!row) {
        return RMQ_ERR_UNKNOWN;
    }
    rmq_config changed;
    memcpy(&changed, config, sizeof changed); /* with its padding, to be compared */
    if (!parse_value(row, value, (char *)&changed + row->offset)) {
        return RMQ_ERR_ARGUMENT;
    }
    if (row->handling == SHARED) {
        RMQ_OWNER((char *)&changed + row->offset, rmq_shared_number, value)->is_given = true;
    }
    const uint8_t *switches = (const uint8_t *)config->release;
    if (row->handling == NO_EFFECT || (row->switch_offset && !switches[row->switch_offset])) {
        bool is_same = rmq_span_equals((rmq_span){(const char *)&changed, sizeof changed},
                                       (rmq_span){(const char *)config, sizeof changed});
        return row->takes_default_anywhere && is_same ? RMQ_OK : RMQ_ERR_IGNORED;
    }
    if (!rmq_can_compress(rmq_compression_named(changed.compress_type))) {
        return RMQ_ERR_UNSUPPORTED;
    }
    *config = changed;
    return RMQ_OK;
}

rmq_status rmq_config_get(const rmq_config *config, const char *name, char *value, size_t size) {
    const setting_row *row = row_named(name);
    if (!row) {
        return RMQ_ERR_UNKNOWN;
    }
    rmq_buffer text = {.allocator = &config->allocator};
    format_value(row, (const char *)config + row->offset, &text);
    rmq_status status = text.size < size ? RMQ_OK : RMQ_ERR_ARGUMENT;
    if (text.failed) {
        status = RMQ_ERR_MEMORY;
    } else if (status == RMQ_OK) {
        memcpy(value, rmq_buffer_text(&text), text.size + 1);
    }
    rmq_buffer_free(&text);
    return status;
}
