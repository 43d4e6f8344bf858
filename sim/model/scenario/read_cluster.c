/* "cluster": the network, the NameServers and the brokers. */
#include "model/scenario/reader.h"

#define DEFAULT_SERVER_VERSION "4.9.8"

static const field CLUSTER_FIELDS[] = {{"nameServers"}, {"brokers"}, {"topics"}, {"network"}, {0}};

static const field NETWORK_FIELDS[] = {
    {"rtt", FIELD_LATENCY, offsetof(network_settings, rtt)},
    {"minRto", FIELD_TIME, offsetof(network_settings, min_rto_us), US_PER_MS},
    {"socketBuffer", FIELD_COUNT, offsetof(network_settings, socket_buffer_bytes), 1, INT32_MAX},
    {0}};

static const field NAME_SERVER_FIELDS[] = {{"name"}, {"host"}, {"version"}, {0}};

static const char *const ROLES[] = {"ASYNC_MASTER", "SYNC_MASTER", NULL};
static const char *const FLUSH_TYPES[] = {"ASYNC_FLUSH", "SYNC_FLUSH", NULL};

#define CONF(name) offsetof(broker_spec, settings.name)

static const field BROKER_FIELDS[] = {
    {"name"},
    {"host"},
    {"version"},
    {"latency", FIELD_LATENCY, CONF(service_time)},
    {"slaves", FIELD_COUNT, offsetof(broker_spec, slaves), 0, MAX_SLAVES},
    {"registerPhase", FIELD_TIME, offsetof(broker_spec, register_phase_us)},
    {"readTime", FIELD_TIME, offsetof(broker_spec, read_us)},
    {"brokerClusterName", FIELD_NAME, CONF(cluster)},
    {"brokerRole", FIELD_CHOICE, CONF(role), .choices = ROLES},
    {"flushDiskType", FIELD_CHOICE, CONF(flush), .choices = FLUSH_TYPES},
    {"brokerPermission"},
    {"autoCreateTopicEnable", FIELD_BOOL, CONF(auto_creates_topics)},
    {"defaultTopicQueueNums", FIELD_COUNT, CONF(default_topic_queues), 1, MAX_QUEUES},
    {"maxMessageSize", FIELD_COUNT, CONF(max_message_bytes), 1, INT32_MAX},
    {"sendMessageThreadPoolNums", FIELD_COUNT, CONF(send_threads), 1, MAX_THREADS},
    {"sendThreadPoolQueueCapacity", FIELD_COUNT, CONF(queue_capacity), 1, INT32_MAX},
    {"brokerFastFailureEnable", FIELD_BOOL, CONF(fails_fast)},
    {"waitTimeMillsInSendQueue", FIELD_TIME, CONF(max_queue_wait_us)},
    {"osPageCacheBusyTimeOutMills", FIELD_TIME, CONF(page_cache_busy_us)},
    {"syncFlushTimeout", FIELD_TIME, CONF(flush_timeout_us)},
    {"slaveTimeout", FIELD_TIME, CONF(slave_timeout_us)},
    {"inSyncReplicas", FIELD_COUNT, CONF(in_sync_replicas), 1, MAX_SLAVES + 1},
    {"registerNameServerPeriod", FIELD_TIME, CONF(register_period_us)},
    {"registerBrokerTimeoutMills", FIELD_TIME, CONF(register_timeout_us), US_PER_MS},
    {"enableShutdownGracefully", FIELD_BOOL, CONF(drains)},
    {"shutdownWaitTimeSeconds", FIELD_COUNT, CONF(drain_seconds), 0, 3600},
    {"autoCreateSubscriptionGroup", FIELD_NO_EFFECT},
    {"brokerIP1", FIELD_NO_EFFECT},
    {"brokerIP2", FIELD_NO_EFFECT},
    {"brokerId", FIELD_NO_EFFECT},
    {"deleteWhen", FIELD_NO_EFFECT},
    {"diskMaxUsedSpaceRatio", FIELD_NO_EFFECT},
    {"fileReservedTime", FIELD_NO_EFFECT},
    {"listenPort", FIELD_NO_EFFECT},
    {"namesrvAddr", FIELD_NO_EFFECT},
    {"storePathCommitLog", FIELD_NO_EFFECT},
    {"storePathRootDir", FIELD_NO_EFFECT},
    {"totalReplicas", FIELD_NO_EFFECT},
    {"transientStorePoolEnable", FIELD_NO_EFFECT},
    {"useReentrantLockWhenPutMessage", FIELD_NO_EFFECT},
    {0}};

bool read_node(reader *in, const cJSON *item, node_spec node, size_t *index) {
    const cJSON *name = cJSON_IsObject(item) ? member(item, "name") : item;
    const cJSON *host = member(item, "host");
    if ((name && !read_name(in, name, &node.name)) || (host && !read_name(in, host, &node.host))) {
        return false;
    }
    if (!node.name) {
        required_member(in, item, "name", "\"node-1\"");
        return false;
    }
    *index = rmq_name_add(&in->plan->node_names, rmq_span_of(node.name), &MUST_ALLOCATOR)->key;
    if (*index < in->plan->nodes.count) {
        return reader_fail(in, name ? name : item,
                           "the name `%s` is used twice; give each node its own", node.name);
    }
    *VECTOR_ADD(&in->plan->nodes) = node;
    return true;
}

bool read_broker_name(reader *in, const cJSON *item, size_t *broker) {
    suggestion search = {0};
    if (!read_name(in, item, &search.typed)) {
        return false;
    }
    *broker = scenario_find(in->plan, NODE_BROKER, search.typed);
    if (*broker != NO_INDEX) {
        return true;
    }
    for (size_t i = 0; i < in->plan->brokers.count; i++) {
        suggestion_offer(&search, broker_name(in->plan, i));
    }
    return reader_fail(in, item, "there is no broker `%s`%s", search.typed,
                       suggestion_text(&search));
}

static bool read_version(reader *in, const cJSON *item, server_release *release) {
    const char *version = DEFAULT_SERVER_VERSION;
    return (!item || read_name(in, item, &version)) &&
           (server_release_find(version, release) ||
            reader_fail(in, item, "`%s` is not a release from 4.3.0 on, such as \"5.3.3\"",
                        version));
}

static bool read_name_server(reader *in, const cJSON *item, void *default_name) {
    node_spec node = {default_name, NULL, NODE_NAME_SERVER, in->plan->name_servers.count};
    name_server_spec *spec = VECTOR_ADD(&in->plan->name_servers);
    return (!cJSON_IsObject(item) || read_fields(in, item, NAME_SERVER_FIELDS, spec)) &&
           read_node(in, item, node, &spec->node) &&
           read_version(in, member(item, "version"), &spec->release);
}

static void warn_of_absent_settings(reader *in, const cJSON *item, const server_release *release) {
    const struct {
        const char *key;
        bool is_present;
    } settings[] = {{"slaveTimeout", release->has_slave_timeout},
                    {"inSyncReplicas", release->counts_replicas},
                    {"enableShutdownGracefully", release->can_drain}};
    for (size_t i = 0; i < RMQ_COUNT(settings); i++) {
        if (!settings[i].is_present && member(item, settings[i].key)) {
            reader_warn(in, member(item, settings[i].key),
                        "this broker's version lacks the setting, so it has no effect");
        }
    }
}

/*
 * A real broker that thawed read a backlog at about 300 us a request. A faster broker is taken to
 * read faster, so that reading always outruns its send threads.
 */
static int64_t default_read_us(const broker_settings *settings) {
    return earlier_us(settings->service_time.median_us / (3 * settings->send_threads), 300);
}

static bool read_broker_conf(reader *in, const cJSON *item, broker_spec *spec) {
    broker_settings *settings = &spec->settings;
    const cJSON *permission = member(item, "brokerPermission");
    if (!read_fields(in, item, BROKER_FIELDS, spec) ||
        (permission && !read_permission(in, permission, &settings->permission))) {
        return false;
    }
    /* BrokerController.start clamps it. */
    settings->register_period_us =
        later_us(10 * US_PER_SECOND, earlier_us(settings->register_period_us, 60 * US_PER_SECOND));
    warn_of_absent_settings(in, item, &settings->release);
    return spec->register_phase_us <= settings->register_period_us ||
           reader_fail(in, member(item, "registerPhase"), "it is longer than the period of %s",
                       duration_literal(settings->register_period_us).text);
}

static bool read_broker(reader *in, const cJSON *item, void *unused) {
    (void)unused;
    node_spec node = {.kind = NODE_BROKER, .index = in->plan->brokers.count};
    server_release release;
    if (!read_version(in, member(item, "version"), &release)) {
        return false;
    }
    broker_spec spec = {
        .settings = broker_default_settings(&release), .register_phase_us = -1, .read_us = -1};
    if ((cJSON_IsObject(item) && !read_broker_conf(in, item, &spec)) ||
        !read_node(in, item, node, &spec.node)) {
        return false;
    }
    spec.settings.name = in->plan->nodes.items[spec.node].name;
    spec.read_us = spec.read_us < 0 ? default_read_us(&spec.settings) : spec.read_us;
    *VECTOR_ADD(&in->plan->brokers) = spec;
    return true;
}

static bool read_name_servers(reader *in, const cJSON *list) {
    if (!list) {
        return read_name_server(in, NULL, "ns-1");
    }
    return read_each(in, list, MAX_NAME_SERVERS, read_name_server, NULL) &&
           (in->plan->name_servers.count > 0 ||
            reader_fail(in, list, "name at least one, or leave the key out"));
}

bool read_cluster(reader *in, const cJSON *cluster) {
    scenario *plan = in->plan;
    const cJSON *network_item = member(cluster, "network");
    plan->network = (network_settings){distribution_fixed(200), 200 * US_PER_MS, 4 << 20};
    return read_fields(in, cluster, CLUSTER_FIELDS, plan) &&
           (!network_item || read_fields(in, network_item, NETWORK_FIELDS, &plan->network)) &&
           read_name_servers(in, member(cluster, "nameServers")) &&
           required_member(in, cluster, "brokers", "[\"broker-a\", \"broker-b\"]") &&
           read_each(in, member(cluster, "brokers"), MAX_BROKERS, read_broker, NULL) &&
           (plan->brokers.count > 0 ||
            reader_fail(in, member(cluster, "brokers"), "name at least one broker"));
}
