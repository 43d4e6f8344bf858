#include "model/scenario/fault_kinds.h"

#include "support/duration.h"

enum {
    ON_SERVERS = ON_NAME_SERVERS | ON_BROKERS | ON_CONTROLLERS,
    ON_ANY = ON_SERVERS | ON_PRODUCERS,
    DEATH = FELT_CLOSED_SOCKET | FELT_ERROR_REPLY,
    BAD_NETWORK = FELT_SILENCE | FELT_SLOW_CONNECT,
    STUCK_STORE = FELT_SLOW_STORE | FELT_ERROR_REPLY
};

/* clang-format off */
const fault_traits FAULT_TRAITS[] = {
    [FAULT_CRASH] = {"crash", ON_ANY, DEATH, " for ", .restarts_process = true},
    [FAULT_STOP] = {"stop", ON_ANY, DEATH, " for ", .restarts_process = true},
    [FAULT_PAUSE] = {"pause", ON_ANY, FELT_SILENCE | FELT_LATE_REPLY | FELT_ERROR_REPLY, " for "},
    [FAULT_BLACKHOLE] = {"blackhole", ON_ANY, BAD_NETWORK | FELT_ERROR_REPLY,
        " for peers direction port "},
    [FAULT_REFUSE] = {"refuse", ON_SERVERS, FELT_CLOSED_SOCKET, " for peers port "},
    [FAULT_RESET] = {"reset", ON_ANY, FELT_CLOSED_SOCKET, " peers port "},
    [FAULT_LATENCY] = {"latency", ON_ANY, BAD_NETWORK | FELT_LATE_REPLY,
        " for add probability peers port ", .required = "add"},
    [FAULT_LOSS] = {"loss", ON_ANY, BAD_NETWORK, " for probability peers direction port ",
        .required = "probability"},
    [FAULT_RESPOND] = {"respond", ON_BROKERS, FELT_FORCED_REPLY, " for code count probability ",
        .required = "code"},
    [FAULT_STORE_STALL] = {"storeStall", ON_BROKERS, STUCK_STORE | FELT_LATE_REPLY, " for stage ",
        .is_met_by_any_attempt = true},
    [FAULT_DISK_FULL] = {"diskFull", ON_BROKERS, FELT_ERROR_REPLY, " for ",
        .is_met_by_any_attempt = true},
    [FAULT_SLAVE_DOWN] = {"slaveDown", ON_BROKERS, STUCK_STORE, " for ", .needs_slave = true},
    [FAULT_SLAVE_LAG] = {"slaveLag", ON_BROKERS, STUCK_STORE | FELT_LATE_REPLY, " for add ",
        .needs_slave = true, .is_met_by_any_attempt = true},
    [FAULT_WIPE_WRITE_PERM] = {"wipeWritePerm", ON_BROKERS, FELT_ROUTE_EDIT, " for peers ",
        .peers_are_name_servers = true, .is_harmless = true, .is_for_group = true},
    [FAULT_UPDATE_TOPIC] = {"updateTopic", ON_BROKERS, FELT_ROUTE_EDIT | FELT_ERROR_REPLY,
        " for topic queues perm ", .is_harmless = true, .is_for_group = true},
    [FAULT_SWITCH_MASTER] = {"switchMaster", ON_BROKERS, DEATH, " gap for ",
        .default_gap_us = 10 * US_PER_SECOND, .is_for_group = true, .picks_master = true,
        .aftermath = "the new master has a new address, which the producer learns only at its "
                     "next poll (pollNameServerInterval)"},
    [FAULT_INTERRUPT] = {"interrupt", ON_PRODUCERS, FELT_INTERRUPT, " "},
    [FAULT_POWER_LOSS] = {"powerLoss", ON_ANY, DEATH | BAD_NETWORK, " for ",
        .restarts_process = true, .can_lose_writes = true},
    [FAULT_REPLACE] = {"replace", ON_BROKERS, DEATH | BAD_NETWORK, " gap keepStore ",
        .default_gap_us = 10 * US_PER_SECOND, .can_lose_writes = true,
        .aftermath = "the pod has a new address, which the producer learns only at its next poll "
                     "(pollNameServerInterval)"},
};
/* clang-format on */

_Static_assert(RMQ_COUNT(FAULT_TRAITS) == FAULT_KIND_COUNT, "give the new fault kind a row above");

bool fault_takes_key(fault_kind kind, const char *key) {
    size_t size = strlen(key);
    for (const char *at = FAULT_TRAITS[kind].keys; (at = strchr(at, ' ')); at++) {
        if (strncmp(at + 1, key, size) == 0 && at[size + 1] == ' ') {
            return true;
        }
    }
    return false;
}

bool fault_requires_key(fault_kind kind, const char *key) {
    return FAULT_TRAITS[kind].required && strcmp(FAULT_TRAITS[kind].required, key) == 0;
}
