/* The keys of a broker, which any one of its replicas can set again. */
#include "model/scenario/reader.h"

static const char *const ROLES[] = {"ASYNC_MASTER", "SYNC_MASTER", "SLAVE", NULL};
static const char *const FLUSH_TYPES[] = {"ASYNC_FLUSH", "SYNC_FLUSH", NULL};

#define CONF(name) offsetof(replica_spec, settings.name)
#define GROUP(name) CONF(replication.name)
#define HALVES(name) CONF(transactions.name)

static const field FIELDS[] = {
    {"name"},
    {"host"},
    {"version"},
    {"latency", FIELD_LATENCY, CONF(service_time)},
    {"zone"},
    {"slaves"},
    {"replicas"},
    {"registerPhase", FIELD_TIME, offsetof(replica_spec, register_phase_us)},
    {"readTime", FIELD_TIME, offsetof(replica_spec, read_us)},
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
    {"inSyncReplicas", FIELD_COUNT, CONF(in_sync_replicas), 1, MAX_REPLICAS},
    {"registerNameServerPeriod", FIELD_TIME, CONF(register_period_us)},
    {"registerBrokerTimeoutMills", FIELD_TIME, CONF(register_timeout_us), US_PER_MS},
    {"enableShutdownGracefully", FIELD_BOOL, CONF(drains)},
    {"shutdownWaitTimeSeconds", FIELD_COUNT, CONF(drain_seconds), 0, 3600},
    {"transientStorePoolEnable"},
    {"flushCommitLogTimed", FIELD_BOOL, CONF(flushes_on_timer)},
    {"flushIntervalCommitLog", FIELD_TIME, CONF(flushing.interval_us), US_PER_MS},
    {"flushCommitLogLeastPages", FIELD_COUNT, CONF(flushing.least_pages), 0, INT32_MAX},
    {"flushCommitLogThoroughInterval", FIELD_TIME, CONF(flushing.thorough_interval_us)},
    {"commitIntervalCommitLog", FIELD_TIME, CONF(committing.interval_us), US_PER_MS},
    {"commitCommitLogLeastPages", FIELD_COUNT, CONF(committing.least_pages), 0, INT32_MAX},
    {"commitCommitLogThoroughInterval", FIELD_TIME, CONF(committing.thorough_interval_us)},
    {"enableControllerMode", FIELD_BOOL, GROUP(has_controller)},
    {"enableDLegerCommitLog", FIELD_BOOL, GROUP(has_dledger)},
    {"enableSlaveActingMaster", FIELD_BOOL, GROUP(has_acting_master)},
    {"allAckInSyncStateSet", FIELD_BOOL, GROUP(waits_for_whole_set)},
    {"enableAutoInSyncReplicas", FIELD_BOOL, GROUP(lowers_in_sync_replicas)},
    {"asyncLearner", FIELD_BOOL, GROUP(is_learner)},
    {"minInSyncReplicas", FIELD_COUNT, GROUP(min_in_sync_replicas), 1, MAX_REPLICAS},
    {"haMaxGapNotInSync", FIELD_COUNT, GROUP(max_gap_bytes), 1, INT32_MAX},
    {"haSlaveFallbehindMax", FIELD_COUNT, GROUP(max_gap_bytes), 1, INT32_MAX},
    {"brokerElectionPriority", FIELD_COUNT, GROUP(election_priority), 0, INT32_MAX},
    {"haSendHeartbeatInterval", FIELD_TIME, GROUP(ha_heartbeat_us), MIN_PERIOD_US},
    {"haHousekeepingInterval", FIELD_TIME, GROUP(ha_silence_us), MIN_PERIOD_US},
    {"haMaxTimeSlaveNotCatchup", FIELD_TIME, GROUP(max_behind_us), MIN_PERIOD_US},
    {"brokerHeartbeatInterval", FIELD_TIME, GROUP(heartbeat_us), MIN_PERIOD_US},
    {"controllerHeartBeatTimeoutMills", FIELD_TIME, GROUP(controller_timeout_us), MIN_PERIOD_US},
    {"brokerNotActiveTimeoutMillis", FIELD_TIME, GROUP(name_server_timeout_us), MIN_PERIOD_US},
    {"checkSyncStateSetPeriod", FIELD_TIME, GROUP(set_check_us), MIN_PERIOD_US},
    {"syncBrokerMetadataPeriod", FIELD_TIME, GROUP(role_poll_us), MIN_PERIOD_US},
    {"syncControllerMetadataPeriod", FIELD_TIME, GROUP(leader_poll_us), MIN_PERIOD_US},
    {"transactionCheckInterval", FIELD_TIME, HALVES(check_interval_us), MIN_PERIOD_US},
    {"transactionTimeOut", FIELD_TIME, HALVES(timeout_us)},
    {"transactionCheckMax", FIELD_COUNT, HALVES(check_max), 1, INT32_MAX},
    {"transactionOpBatchInterval", FIELD_TIME, HALVES(op_interval_us), MIN_PERIOD_US},
    {"transactionOpMsgMaxSize", FIELD_COUNT, HALVES(op_max_bytes), 1, 65536},
    {"flushConsumerOffsetInterval", FIELD_TIME, HALVES(save_interval_us), MIN_PERIOD_US},
    {"endTransactionThreadPoolNums", FIELD_COUNT, HALVES(end_threads), 1, MAX_THREADS},
    {"endTransactionPoolQueueCapacity", FIELD_COUNT, HALVES(end_capacity), 1, INT32_MAX},
    {"waitTimeMillsInTransactionQueue", FIELD_TIME, HALVES(max_end_wait_us)},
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
    {"useReentrantLockWhenPutMessage", FIELD_NO_EFFECT},
    {"controllerAddr", FIELD_NO_EFFECT},
    {"dLegerGroup", FIELD_NO_EFFECT},
    {"dLegerPeers", FIELD_NO_EFFECT},
    {"dLegerSelfId", FIELD_NO_EFFECT},
    {"preferredLeaderId", FIELD_NO_EFFECT},
    {"haListenPort", FIELD_NO_EFFECT},
    {"haMasterAddress", FIELD_NO_EFFECT},
    {"haTransferBatchSize", FIELD_NO_EFFECT},
    {"syncBrokerMemberGroupPeriod", FIELD_NO_EFFECT},
    {"syncFromLastFile", FIELD_NO_EFFECT},
    {0}};

static const char *const GROUP_KEYS[] = {"slaves", "replicas", "enableControllerMode",
                                         "enableDLegerCommitLog", "enableSlaveActingMaster"};

/* A real broker starts with a key that it does not know, and ignores it. */
static void drop_absent_settings(reader *in, const cJSON *item, broker_settings *settings) {
    const server_release *release = &settings->release;
    replication_settings *group = &settings->replication;
    const struct {
        const char *key;
        bool is_present;
        bool *mode;
    } keys[] = {{"slaveTimeout", release->has_slave_timeout},
                {"inSyncReplicas", release->counts_replicas},
                {"minInSyncReplicas", release->counts_replicas},
                {"enableAutoInSyncReplicas", release->counts_replicas},
                {"allAckInSyncStateSet", release->has_controller},
                {"enableShutdownGracefully", release->can_drain},
                {"transactionOpBatchInterval", release->batches_ops},
                {"transactionOpMsgMaxSize", release->batches_ops},
                {"enableControllerMode", release->has_controller, &group->has_controller},
                {"enableSlaveActingMaster", release->has_controller, &group->has_acting_master},
                {"enableDLegerCommitLog", release->has_dledger, &group->has_dledger}};
    for (size_t i = 0; i < RMQ_COUNT(keys); i++) {
        if (keys[i].is_present || !member(item, keys[i].key)) {
            continue;
        }
        if (!keys[i].mode) {
            reader_warn(in, member(item, keys[i].key),
                        "this broker's version lacks the setting, so it has no effect");
        } else if (*keys[i].mode) {
            *keys[i].mode = false;
            reader_warn(in, member(item, keys[i].key),
                        "this broker's `version` lacks the mode, so it runs as plain master and "
                        "slaves, and nobody is elected");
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

/* As in Java, whatever is not "true" is false. */
static bool says_true(const cJSON *item) {
    return cJSON_IsTrue(item) ||
           (cJSON_IsString(item) && text_matches_loosely(item->valuestring, "true"));
}

static bool read_keys(reader *in, const cJSON *item, replica_spec *spec) {
    broker_settings *settings = &spec->settings;
    const cJSON *permission = member(item, "brokerPermission");
    const cJSON *pool = member(item, "transientStorePoolEnable");
    if (!cJSON_IsObject(item)) {
        return true;
    }
    if (member(item, "enableElectUncleanMaster")) {
        return reader_fail(in, member(item, "enableElectUncleanMaster"),
                           "this key is the controller's; set it in `cluster.controller`");
    }
    if (member(item, "transactionTimeout")) {
        return reader_fail(in, member(item, "transactionTimeout"),
                           "the key is `transactionTimeOut`; a real broker ignores this spelling, "
                           "and keeps its default");
    }
    if (!read_fields(in, item, FIELDS, spec) ||
        (permission && !read_permission(in, permission, &settings->permission))) {
        return false;
    }
    settings->has_transient_pool = pool ? says_true(pool) : settings->has_transient_pool;
    /* BrokerController.start clamps it. */
    settings->register_period_us =
        later_us(10 * US_PER_SECOND, earlier_us(settings->register_period_us, 60 * US_PER_SECOND));
    drop_absent_settings(in, item, settings);
    return spec->register_phase_us <= settings->register_period_us ||
           reader_fail(in, member(item, "registerPhase") ? member(item, "registerPhase") : item,
                       "it is longer than the period of %s",
                       duration_literal(settings->register_period_us).text);
}

static bool read_own_keys(reader *in, const cJSON *own, replica_spec *spec) {
    int role_of_group = spec->settings.role;
    for (size_t i = 0; i < RMQ_COUNT(GROUP_KEYS); i++) {
        if (member(own, GROUP_KEYS[i])) {
            return reader_fail(in, member(own, GROUP_KEYS[i]),
                               "this key is the whole group's; set it on the broker");
        }
    }
    bool is_read = read_keys(in, own, spec);
    spec->settings.role = spec->settings.role == SLAVE ? role_of_group : spec->settings.role;
    return is_read;
}

bool read_broker_conf(reader *in, const cJSON *broker_item, const cJSON *own, replica_spec *spec) {
    server_release release;
    if (!read_version(in, member(member(own, "version") ? own : broker_item, "version"),
                      &release)) {
        return false;
    }
    *spec = (replica_spec){
        .settings = broker_default_settings(&release), .register_phase_us = -1, .read_us = -1};
    size_t warning_count = in->plan->warnings.count;
    if (!read_keys(in, broker_item, spec)) {
        return false;
    }
    in->plan->warnings.count = own ? warning_count : in->plan->warnings.count; /* said once */
    if (!read_own_keys(in, own, spec)) {
        return false;
    }
    broker_settings *settings = &spec->settings;
    settings->has_transient_pool &=
        !settings->replication.has_dledger &&
        (settings->flush == ASYNC_FLUSH || release.pools_with_sync_flush);
    spec->read_us = spec->read_us < 0 ? default_read_us(settings) : spec->read_us;
    return true;
}
