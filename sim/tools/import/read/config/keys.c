/* What the keys of a configuration mean. A key that is not listed here is never looked at again. */
#include <inttypes.h>

#include "tools/import/evidence/config_values.h"
#include "tools/import/evidence/scan.h"
#include "tools/import/read/config/file.h"

#define FLAG(name)                                                                                 \
    { (name), RMQ_SETTING_BOOL, 0, 1 }
#define NUMBER(name, min, max)                                                                     \
    { (name), RMQ_SETTING_NUMBER, (min), (max) }
#define MILLIS(name)                                                                               \
    { (name), RMQ_SETTING_MILLIS, 0, INT32_MAX }
#define TEXT(name)                                                                                 \
    { (name), RMQ_SETTING_TEXT }

typedef struct broker_key {
    rmq_setting setting;
    const char *choices[3];
} broker_key;

static const broker_key BROKER_KEYS[] = {
    {TEXT("brokerName")},
    {NUMBER("brokerId", -1, INT32_MAX)},
    {TEXT("brokerRole"), {"ASYNC_MASTER", "SYNC_MASTER", "SLAVE"}},
    {TEXT("flushDiskType"), {"ASYNC_FLUSH", "SYNC_FLUSH"}},
    {FLAG("autoCreateTopicEnable")},
    {NUMBER("sendMessageThreadPoolNums", 1, 1024)},
    {MILLIS("waitTimeMillsInSendQueue")},
    {NUMBER("listenPort", 0, UINT16_MAX)},
    {TEXT("brokerIP1")},
    {NUMBER("defaultTopicQueueNums", 1, MAX_ROUTE_QUEUES)},
    {NUMBER("maxMessageSize", 1, INT32_MAX)},
    {NUMBER("sendThreadPoolQueueCapacity", 1, INT32_MAX)},
    {NUMBER("brokerPermission", 0, 7)},
    {FLAG("brokerFastFailureEnable")},
    {MILLIS("osPageCacheBusyTimeOutMills")},
    {MILLIS("syncFlushTimeout")},
    {MILLIS("slaveTimeout")},
    {MILLIS("registerNameServerPeriod")},
    {NUMBER("inSyncReplicas", 1, 8)},
    {FLAG("enableShutdownGracefully")},
};

static const char *const UNMODELLED_BROKER_FLAGS[] = {
    "transientStorePoolEnable", "enableDLegerCommitLog", "enableSlaveActingMaster",
    "enableControllerMode"};

/* Names that Spring, its Cloud Stream binder and the JVM flags give the client's settings. */
static const char *const ALIASES[][2] = {
    {"sendMessageTimeout", "sendMsgTimeout"},
    {"retryNextServer", "retryAnotherBrokerWhenNotStoreOK"},
    {"retryAnotherBroker", "retryAnotherBrokerWhenNotStoreOK"},
    {"compressMessageBodyThreshold", "compressMsgBodyOverHowmuch"},
    {"compressMsgBodyThreshold", "compressMsgBodyOverHowmuch"},
    {"retryResponseCode", "retryResponseCodes"},
    {"sendMessageWithVIPChannel", "vipChannelEnabled"},
    {"closeSocketIfTimeout", "clientCloseSocketIfTimeout"},
    {"maxIdleTimeSeconds", "clientChannelMaxIdleTimeSeconds"},
};

/* All that rocketmq-spring passes on from `rocketmq.producer`. */
static const char *const STARTER_KEYS[] = {
    "sendMessageTimeout", "retryTimesWhenSendFailed", "retryTimesWhenSendAsyncFailed",
    "retryNextServer",    "maxMessageSize",           "compressMessageBodyThreshold"};

typedef struct reading {
    const config_file *file;
    evidence *found;
    const config_pair *pair;
    char *scope; /* the key before its last part, in lower case */
    const char *leaf;
    rmq_buffer value;
    size_t known_keys;
} reading;

static bool is_one_of(const char *word, const char *const *list, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (text_matches_loosely(word, list[i])) {
            return true;
        }
    }
    return false;
}

/* "${NAME:default}" takes a key of the same file, or its default. NULL when it has neither. */
static char *resolve(const reading *in) {
    const char *text = in->pair->value;
    if (*text != '$') {
        return must_copy(text);
    }
    text += 1 + (text[1] == '{');
    char *name = must_copy_span((rmq_span){text, strcspn(text, ":}")});
    const char *value = config_find(in->file, name);
    const char *fallback = text[strlen(name)] == ':' ? text + strlen(name) + 1 : NULL;
    free(name);
    if (value && *value != '$') {
        return must_copy(value);
    }
    return fallback && *fallback != '$'
               ? must_copy_span((rmq_span){fallback, strcspn(fallback, "}")})
               : NULL;
}

/* Leaves the value in `in->value`. False when there is none to use. */
static bool read_value(reading *in, const rmq_setting *setting) {
    static const char *const WANTED[] = {[RMQ_SETTING_BOOL] = "true or false",
                                         [RMQ_SETTING_NUMBER] = "a whole number",
                                         [RMQ_SETTING_MILLIS] = "milliseconds",
                                         [RMQ_SETTING_NUMBER_LIST] = "a list of numbers",
                                         [RMQ_SETTING_MILLIS_LIST] = "a list of milliseconds",
                                         [RMQ_SETTING_TEXT] = "a name"};
    in->known_keys++;
    rmq_buffer_clear(&in->value);
    char *text = resolve(in);
    bool is_empty = text && !*text;
    bool is_read = text && !is_empty && config_value_parse(setting, text, &in->value);
    if (!is_read && (!text || in->pair->is_code)) {
        evidence_note(in->found, "Left out: %s, whose value the configuration does not hold.",
                      setting->name);
    } else if (!is_read && !is_empty) {
        bool has_range = setting->type != RMQ_SETTING_BOOL && setting->type != RMQ_SETTING_TEXT;
        char *range = text_format(" from %" PRId64 " to %" PRId64, setting->min, setting->max);
        problem_set(in->file->trouble, STATUS_BAD_INPUT, "%s:%zu: %s is `%.40s`; write %s%s",
                    in->file->name, in->pair->line, in->pair->key, in->pair->value,
                    WANTED[setting->type], has_range ? range : "");
        free(range);
    }
    free(text);
    return is_read;
}

static void take_broker_key(reading *in, const broker_key *key, cJSON *broker) {
    if (!read_value(in, &key->setting)) {
        return;
    }
    const char *value = rmq_buffer_text(&in->value);
    suggestion search = {.typed = value};
    const char *choice = key->choices[0] ? NULL : value;
    for (size_t i = 0; i < RMQ_COUNT(key->choices) && key->choices[i]; i++) {
        choice = text_matches_loosely(value, key->choices[i]) ? key->choices[i] : choice;
        suggestion_offer(&search, key->choices[i]);
    }
    if (choice) {
        settings_put(broker, key->setting.name, config_value_json(key->setting.type, choice));
    } else {
        problem_set(in->file->trouble, STATUS_BAD_INPUT, "%s:%zu: there is no %s `%.40s`%s",
                    in->file->name, in->pair->line, key->setting.name, in->pair->value,
                    suggestion_text(&search));
    }
}

static void take_broker_pair(reading *in, cJSON *broker) {
    for (size_t i = 0; i < RMQ_COUNT(BROKER_KEYS); i++) {
        if (text_matches_loosely(in->pair->key, BROKER_KEYS[i].setting.name)) {
            take_broker_key(in, &BROKER_KEYS[i], broker);
        }
    }
    for (size_t i = 0; i < RMQ_COUNT(UNMODELLED_BROKER_FLAGS); i++) {
        if (text_matches_loosely(in->pair->key, UNMODELLED_BROKER_FLAGS[i]) &&
            text_matches_loosely(in->pair->value, "true")) {
            in->known_keys++;
            evidence_note(in->found, "Left out: %s, which the simulated broker lacks.",
                          UNMODELLED_BROKER_FLAGS[i]);
        }
    }
}

static bool is_compress_type(const rmq_setting *setting) {
    return strcmp(setting->name, "compressType") == 0;
}

static const rmq_setting *client_setting(const reading *in) {
    const char *name = in->leaf;
    for (size_t i = 0; i < RMQ_COUNT(ALIASES); i++) {
        name = text_matches_loosely(name, ALIASES[i][0]) ? ALIASES[i][1] : name;
    }
    /* The JVM flag sets the default before the producer copies it, so unlike the setter it works.
     */
    if (strcmp(in->scope, "com.rocketmq") == 0 && text_matches_loosely(name, "sendLatencyEnable")) {
        in->found->has_latency_flag = text_matches_loosely(in->pair->value, "true");
    }
    if (strcmp(in->scope, "com.rocketmq.remoting.client.connect") == 0) {
        name = "connectTimeoutMillis";
    }
    const rmq_setting *setting = setting_named(name);
    bool is_carried_over =
        setting && (setting->type != RMQ_SETTING_TEXT || is_compress_type(setting));
    return is_carried_over ? setting : NULL;
}

/* Java writes CompressionType.LZ4, and CompressionType.of() takes any letter case. */
static bool spell_compress_type(reading *in) {
    static const char *const TYPES[] = {"ZLIB", "LZ4", "ZSTD"};
    const char *value = rmq_buffer_text(&in->value);
    const char *name = strrchr(value, '.') ? strrchr(value, '.') + 1 : value;
    for (size_t i = 0; i < RMQ_COUNT(TYPES); i++) {
        if (text_matches_loosely(name, TYPES[i])) {
            rmq_buffer_clear(&in->value);
            text_put(&in->value, "%s", TYPES[i]);
            return true;
        }
    }
    evidence_note(in->found, "Left out: compressType, whose value is not ZLIB, LZ4 or ZSTD.");
    return false;
}

static void take_client_setting(reading *in, const rmq_setting *setting) {
    cJSON *settings = in->found->given_settings;
    if (strcmp(in->scope, "rocketmq.producer") == 0 &&
        !is_one_of(in->leaf, STARTER_KEYS, RMQ_COUNT(STARTER_KEYS))) {
        in->known_keys++;
        evidence_note(in->found,
                      "Left out: %s under rocketmq.producer, where rocketmq-spring ignores that "
                      "key. Add it to `config` if your own code applies it.",
                      setting->name);
        return;
    }
    if (!read_value(in, setting) || (is_compress_type(setting) && !spell_compress_type(in))) {
        return;
    }
    const char *earlier = cJSON_GetStringValue(cJSON_GetObjectItem(settings, setting->name));
    if (earlier && setting->type == RMQ_SETTING_NUMBER_LIST && strlen(earlier) < 64) {
        text_put(&in->value, ",%s", earlier);
    } else if (earlier && strcmp(earlier, rmq_buffer_text(&in->value)) != 0) {
        evidence_note(in->found, "Assumed: the last of several values of %s.", setting->name);
    }
    settings_put(settings, setting->name, cJSON_CreateString(rmq_buffer_text(&in->value)));
}

static void take_producer_pair(reading *in) {
    static const rmq_setting TOPIC = TEXT("topic");
    const rmq_setting *setting = client_setting(in);
    bool is_output = strstr(in->scope, "stream.bindings.") && strstr(in->scope, "out");
    if (strstr(in->scope, "consumer") || (*in->scope && !strstr(in->scope, "mq") && !is_output)) {
        return;
    }
    if (setting) {
        take_client_setting(in, setting);
    } else if (is_output && text_matches_loosely(in->leaf, "destination") &&
               read_value(in, &TOPIC)) {
        in->found->given_topic = names_add(&in->found->topics, rmq_buffer_span(&in->value));
    } else if (text_matches_loosely(in->leaf, "messageQueueSelector")) {
        in->found->has_given_selector = *in->pair->value != '\0';
        in->known_keys++;
    } else if (text_matches_loosely(in->leaf, "group") && strstr(in->scope, "rocketmq")) {
        in->known_keys++;
    } else if (text_matches_loosely(in->leaf, "sendType")) {
        for (send_mode mode = MODE_SYNC; mode < MODE_COUNT; mode++) {
            if (text_matches_loosely(in->pair->value, mode_name(mode))) {
                in->found->given_mode = mode;
                in->known_keys++;
            }
        }
    }
}

static void split_key(reading *in) {
    static const char VARIABLE[] = "ROCKETMQ_PRODUCER_";
    const char *key = in->pair->key;
    const char *dot = starts_with(key, VARIABLE) ? key + strlen(VARIABLE) - 1 : strrchr(key, '.');
    in->leaf = dot ? dot + 1 : key;
    in->scope = must_copy_span((rmq_span){key, dot ? (size_t)(dot - key) : 0});
    for (char *each = in->scope; *each; each++) {
        *each = (char)(is_letter(*each) ? *each | 0x20 : *each == '_' ? '.' : *each);
    }
}

static void take_pair(reading *in, cJSON *broker) {
    static const char *const LISTS[] = {"namesrvAddr", "nameServer", "rocketmqNameServer"};
    split_key(in);
    if (is_one_of(in->leaf, LISTS, RMQ_COUNT(LISTS)) || !strcmp(in->scope, "rocketmq.namesrv")) {
        char *list = resolve(in);
        evidence_add_name_servers(in->found, list);
        in->known_keys++;
        free(list);
    } else if (broker && !*in->scope) {
        take_broker_pair(in, broker);
    } else {
        take_producer_pair(in);
    }
    free(in->scope);
}

/* maxMessageSize and defaultTopicQueueNums are names of both the broker's and the client's. */
static bool is_broker_conf(const config_file *file) {
    for (size_t i = 0; i < RMQ_COUNT(BROKER_KEYS); i++) {
        const char *name = BROKER_KEYS[i].setting.name;
        if (!setting_named(name) && config_find(file, name)) {
            return true;
        }
    }
    return config_find(file, "brokerClusterName") != NULL;
}

bool config_interpret(const config_file *file, evidence *found) {
    cJSON *broker = is_broker_conf(file) ? must_have(cJSON_CreateObject()) : NULL;
    reading in = {
        .file = file, .found = found, .value = EMPTY_BUFFER, .known_keys = broker != NULL};
    for (size_t i = 0; i < file->pairs.count && file->trouble->status == STATUS_OK; i++) {
        in.pair = &file->pairs.items[i];
        take_pair(&in, broker);
    }
    cJSON_AddItemToArray(found->broker_settings, broker);
    rmq_buffer_free(&in.value);
    if (in.known_keys == 0) {
        problem_set(file->trouble, STATUS_BAD_INPUT,
                    "%s holds no RocketMQ producer or broker settings; give broker.conf, or the "
                    "Spring file with the `rocketmq` keys",
                    file->name);
    }
    return file->trouble->status == STATUS_OK;
}
