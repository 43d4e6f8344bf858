/* A broker's "replicas" or "slaves", and whether the settings of its group go together. */
#include "model/scenario/reader.h"

static bool is_taken(const scenario *plan, const char *name) {
    VECTOR_EACH (const node_spec, node, &plan->nodes) {
        if (strcmp(node->name, name) == 0 || (node->host && strcmp(node->host, name) == 0)) {
            return true;
        }
    }
    return false;
}

/* A scenario from before replicas had names may use any name for something else. */
static const char *default_name(reader *in, const char *broker, size_t rank) {
    const char *name = reader_keep(in, text_format("%s-%zu", broker, rank));
    while (is_taken(in->plan, name)) {
        name = reader_keep(in, text_format("%s-replica", name));
    }
    return name;
}

static bool count_replicas(reader *in, const cJSON *item, int64_t *count) {
    const cJSON *slaves = member(item, "slaves");
    const cJSON *replicas = member(item, "replicas");
    *count = 0;
    if (slaves && replicas) {
        return reader_fail(in, slaves, "`replicas` counts the slaves too; leave `slaves` out");
    }
    if (cJSON_IsArray(replicas)) {
        *count = cJSON_GetArraySize(replicas);
        return (*count >= 1 && *count <= MAX_REPLICAS) ||
               reader_fail(in, replicas, "list from 1 to %d replicas", MAX_REPLICAS);
    }
    if (replicas) {
        return read_count(in, replicas, 1, MAX_REPLICAS, count);
    }
    bool is_read = !slaves || read_count(in, slaves, 0, MAX_SLAVES, count);
    ++*count;
    return is_read;
}

/* `own` is NULL where the replicas are only counted. The broker's host is its first replica's. */
static bool read_replica(reader *in, size_t broker_index, size_t rank, const cJSON *own) {
    broker_spec *broker = &in->plan->brokers.items[broker_index];
    const node_spec group = in->plan->nodes.items[broker->node];
    node_spec node = {default_name(in, group.name, rank), rank ? NULL : group.host, NODE_REPLICA,
                      broker_index, rank};
    replica_spec *spec = &broker->replicas[rank];
    if ((cJSON_IsObject(own) && !read_broker_conf(in, group.source, own, spec)) ||
        !read_node(in, own, node, &spec->node)) {
        return false;
    }
    spec->name = in->plan->nodes.items[spec->node].name;
    spec->settings.name = group.name;
    const replication_settings *mode = &spec->settings.replication;
    const replication_settings *wanted = &broker->settings.replication;
    return (mode->has_controller == wanted->has_controller &&
            mode->has_dledger == wanted->has_dledger &&
            mode->has_acting_master == wanted->has_acting_master) ||
           reader_fail(in, member(own, "version"),
                       "of this replica's version and its broker's, one lacks the group's mode");
}

static void warn_of_mode(reader *in, const cJSON *item, const broker_spec *broker) {
    const broker_settings *settings = &broker->settings;
    const replication_settings *mode = &settings->replication;
    const server_release *release = &settings->release;
    bool elects = broker_elects_masters(settings);
    bool acts = mode->has_acting_master;
    int64_t count = (int64_t)broker->replica_count;
    const struct {
        bool applies;
        const char *key;
        const char *text;
    } checks[] = {
        {elects && acts, "enableSlaveActingMaster",
         "two modes at once. A real broker starts like this, but rmqsim has been checked against "
         "each alone"},
        {release->counts_replicas && !mode->has_dledger && settings->in_sync_replicas > count,
         "inSyncReplicas",
         "it is above the number of replicas, so no send that waits for them can succeed"},
        {(mode->has_controller || acts) && mode->min_in_sync_replicas > count, "minInSyncReplicas",
         "it is above the number of replicas, so the master refuses the sends that it applies to"},
        {release->counts_replicas && !mode->has_controller &&
             !(acts && mode->lowers_in_sync_replicas) && mode->min_in_sync_replicas > 1,
         "minInSyncReplicas",
         "it has no effect without enableControllerMode, or enableSlaveActingMaster with "
         "enableAutoInSyncReplicas"},
        {release->has_controller && !mode->has_controller && mode->waits_for_whole_set,
         "allAckInSyncStateSet", "it has no effect without enableControllerMode"},
        {count > 1 && !mode->has_dledger && settings->role == SYNC_MASTER &&
             !broker_waits_for_slave(settings),
         "brokerRole",
         "from 5.0.0 the master does not wait for a slave unless inSyncReplicas is above 1"},
        {mode->has_controller && mode->min_in_sync_replicas > 1 &&
             !broker_waits_for_slave(settings),
         "minInSyncReplicas",
         "it only counts the SyncStateSet; no send waits for a slave without allAckInSyncStateSet "
         "or inSyncReplicas"},
        {mode->has_dledger && settings->flush == SYNC_FLUSH, "flushDiskType",
         "DLedger ignores it: no send waits for the disk"},
        {mode->has_dledger && count == 2, "enableDLegerCommitLog",
         "a majority of two replicas is both, so the loss of either stops the group"},
        {mode->has_dledger && release->has_older_dledger, "enableDLegerCommitLog",
         "this version's older DLedger is not modelled; it runs by the rules of 4.9.7"},
        {mode->has_controller && release->has_older_controller, "enableControllerMode",
         "this version's older controller is not modelled; it runs by the rules of 5.3.3"}};
    for (size_t i = 0; i < RMQ_COUNT(checks); i++) {
        if (checks[i].applies) {
            reader_warn(in, member(item, checks[i].key), "%s", checks[i].text);
        }
    }
}

static bool check_mode(reader *in, const cJSON *item, const broker_spec *broker) {
    const broker_settings *settings = &broker->settings;
    if (settings->replication.has_controller && settings->replication.has_dledger) {
        return reader_fail(
            in, member(item, "enableDLegerCommitLog"),
            "a broker does not start with both enableControllerMode and enableDLegerCommitLog");
    }
    warn_of_mode(in, item, broker);
    return settings->role != SLAVE || broker_elects_masters(settings) ||
           reader_fail(in, member(item, "brokerRole"),
                       "a broker's role is its master's, ASYNC_MASTER or SYNC_MASTER; list its "
                       "slaves in `replicas`");
}

static bool read_group(reader *in, size_t index) {
    broker_spec *broker = &in->plan->brokers.items[index];
    const cJSON *item = in->plan->nodes.items[broker->node].source;
    const cJSON *list = member(item, "replicas");
    int64_t count;
    if (!count_replicas(in, item, &count)) {
        return false;
    }
    replica_spec like_broker = broker->replicas[0];
    broker->lists_replicas = list || count > 1;
    broker->replica_count = (size_t)count;
    in->plan->has_replicas |= count > 1;
    if (broker->lists_replicas) {
        broker->replicas = reader_keep(in, must_allocate((size_t)count, sizeof(replica_spec)));
    } else {
        broker->replicas[0].name = default_name(in, broker->settings.name, 0);
    }
    for (int rank = 0; broker->lists_replicas && rank < count; rank++) {
        broker->replicas[rank] = like_broker;
        if (!read_replica(in, index, (size_t)rank,
                          cJSON_IsArray(list) ? cJSON_GetArrayItem(list, rank) : NULL)) {
            return false;
        }
    }
    if (broker->lists_replicas) {
        in->plan->nodes.items[broker->node].host = NULL;
    }
    for (size_t rank = 0; rank < broker->replica_count; rank++) {
        broker->can_lose_writes |= broker->replicas[rank].settings.has_transient_pool;
    }
    return check_mode(in, item, broker);
}

bool read_replicas(reader *in) {
    for (size_t i = 0; i < in->plan->brokers.count; i++) {
        if (!read_group(in, i)) {
            return false;
        }
    }
    return true;
}
