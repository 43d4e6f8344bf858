#include "views/report/limits.h"

#include "model/scenario/fault_kinds.h"
#include "support/json_parts.h"

/* What a scenario has, of all that a limit can depend on. */
enum {
    HAS_FAULT = 1 << 0,
    HAS_POWER_LOSS = 1 << 1,
    HAS_RESTART = 1 << 2,
    HAS_SLAVES = 1 << 3,
    HAS_SLAVE_WAIT = 1 << 4,
    HAS_ACTING_MASTER = 1 << 5,
    HAS_POOL = 1 << 6,
    HAS_SYNC_FLUSH = 1 << 7,
    HAS_SPREAD_PRODUCER = 1 << 8,
    HAS_ELECTIONS = 1 << 9,
    HAS_TRANSACTIONS = 1 << 10,
    HAS_RETRY = 1 << 11,
    HAS_AUTO_BATCH = 1 << 12,
    HAS_OP_BATCHES = 1 << 13,
    HAS_IMPLIED_SWITCH = 1 << 14,
    HAS_OTHER_CODEC = 1 << 15,
    HAS_BREAKER = 1 << 16
};

static const struct {
    int needs;
    const char *figure;
    const char *text;
} LIMITS[] = {
    {HAS_SLAVES | HAS_FAULT, "stored.lost",
     "replication has no bandwidth here, so a slave catches up at once; a real one can be further "
     "behind"},
    {HAS_POWER_LOSS, "stored.lost",
     "a flush takes no time here, and the loss at a power cut follows RocketMQ's source, not a "
     "real "
     "run"},
    {HAS_POOL | HAS_FAULT, "stored.lost", "the transient pool never runs out of buffers here"},
    {HAS_POWER_LOSS | HAS_SYNC_FLUSH, "latencyMs",
     "the disk's time for SYNC_FLUSH is not added; put it in the broker's `latency`"},
    {HAS_SLAVES | HAS_SLAVE_WAIT, "latencyMs",
     "waiting for a slave costs only the network's round trip here; put its own work in the "
     "broker's `latency`"},
    {HAS_SPREAD_PRODUCER | HAS_FAULT, "downtimeMs",
     "an ok send of any instance ends it, so one zone can be down for longer; to see that, give "
     "each zone a producer of its own"},
    {HAS_SLAVES | HAS_RESTART, "downtimeMs",
     "a process serves as soon as its fault ends; put the time to boot and recover the store in "
     "`for`"},
    {HAS_SLAVES | HAS_RESTART | HAS_ACTING_MASTER, "downtimeMs",
     "a returning master does not wait for its slaves' handshake here (BrokerPreOnlineService)"},
    {HAS_RETRY | HAS_FAULT, "requests",
     "retries load a broker only through its send threads here; refusing a send costs it nothing, "
     "and no CPU or heap runs out"},
    {HAS_IMPLIED_SWITCH, "requests",
     "a multiplier or a factor is enough here; Spring ignores them without "
     "enableExponentialBackoff and enableRandomizedWait"},
    {HAS_BREAKER | HAS_FAULT, "downtimeMs",
     "it counts failed sends, and an open breaker makes none; read the rejected requests too"},
    {HAS_OTHER_CODEC, "latencyMs",
     "compression takes no time here and the network has no bandwidth, so a codec changes only "
     "what fits a size limit"},
    {HAS_AUTO_BATCH, "latencyMs",
     "a batch holds a send thread for as long as one message does here"},
    {HAS_TRANSACTIONS | HAS_OP_BATCHES | HAS_FAULT, "transactions",
     "how many are visible twice depends on where a fault falls between the broker's timers, which "
     "the seed picks; try several"},
    {HAS_TRANSACTIONS | HAS_ELECTIONS, "transactions",
     "a commit counts as visible once the master has it; consumers also wait for its replicas to "
     "confirm it"},
    {HAS_TRANSACTIONS | HAS_SLAVES | HAS_FAULT, "transactions",
     "a verdict on a lost half message finds nothing here; on a real master it can hit another "
     "that lies at the same offsets"},
    {HAS_TRANSACTIONS | HAS_ACTING_MASTER | HAS_FAULT, "transactions",
     "an acting master leaves half messages alone here; a real one tries to pass them to another "
     "broker, and skips them if it cannot"}};

static int traits_of_faults(const scenario *plan) {
    int found = 0;
    VECTOR_EACH (const fault_spec, fault, &plan->faults) {
        const fault_traits *traits = &FAULT_TRAITS[fault->kind];
        found |= HAS_FAULT;
        found |= traits->can_lose_writes && traits->restarts_process ? HAS_POWER_LOSS : 0;
        found |= traits->restarts_process && fault->length_us != NEVER_US ? HAS_RESTART : 0;
    }
    return found;
}

static int traits_of_brokers(const scenario *plan) {
    int found = plan->has_replicas ? HAS_SLAVES : 0;
    VECTOR_EACH (const broker_spec, broker, &plan->brokers) {
        for (size_t rank = 0; rank < broker->replica_count; rank++) {
            const broker_settings *settings = &broker->replicas[rank].settings;
            found |=
                broker->replica_count > 1 && broker_waits_for_slave(settings) ? HAS_SLAVE_WAIT : 0;
            found |= settings->replication.has_acting_master ? HAS_ACTING_MASTER : 0;
            found |= broker_elects_masters(settings) ? HAS_ELECTIONS : 0;
            found |= settings->release.batches_ops ? HAS_OP_BATCHES : 0;
            found |= settings->has_transient_pool ? HAS_POOL : 0;
            found |= settings->flush == SYNC_FLUSH ? HAS_SYNC_FLUSH : 0;
        }
    }
    return found;
}

static int traits_of_producers(const scenario *plan) {
    int found = plan->has_transactions ? HAS_TRANSACTIONS : 0;
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        found |= producer->config.auto_batch ? HAS_AUTO_BATCH : 0;
        found |= strcmp(producer->config.compress_type, "ZLIB") != 0 ? HAS_OTHER_CODEC : 0;
        VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
            found |= workload->retry.max_attempts > 1 ? HAS_RETRY : 0;
            found |= workload->retry.implies_switch ? HAS_IMPLIED_SWITCH : 0;
            found |= workload->breaker.window_size > 0 ? HAS_BREAKER : 0;
        }
    }
    VECTOR_EACH (const node_spec, node, &plan->nodes) {
        found |= node->kind == NODE_PRODUCER && node->spot_count > 1 ? HAS_SPREAD_PRODUCER : 0;
    }
    return found;
}

void limits_add(cJSON *report, const outcome *result) {
    int found = traits_of_faults(result->plan) | traits_of_brokers(result->plan) |
                traits_of_producers(result->plan);
    cJSON *limits = cJSON_AddArrayToObject(report, "limits");
    for (size_t i = 0; i < RMQ_COUNT(LIMITS); i++) {
        if ((found & LIMITS[i].needs) == LIMITS[i].needs) {
            cJSON *entry = json_add_object(limits);
            cJSON_AddStringToObject(entry, "figure", LIMITS[i].figure);
            cJSON_AddStringToObject(entry, "text", LIMITS[i].text);
        }
    }
}
