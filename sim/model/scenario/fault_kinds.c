#include "model/scenario/fault_kinds.h"

enum { ON_SERVERS = ON_NAME_SERVERS | ON_BROKERS, ON_ANY = ON_SERVERS | ON_PRODUCERS };

const fault_traits FAULT_TRAITS[FAULT_KIND_COUNT] = {
    [FAULT_CRASH] = {"crash", ON_ANY, " for "},
    [FAULT_STOP] = {"stop", ON_ANY, " for "},
    [FAULT_PAUSE] = {"pause", ON_ANY, " for "},
    [FAULT_BLACKHOLE] = {"blackhole", ON_ANY, " for peers direction port "},
    [FAULT_REFUSE] = {"refuse", ON_SERVERS, " for peers port "},
    [FAULT_RESET] = {"reset", ON_ANY, " peers port "},
    [FAULT_LATENCY] = {"latency", ON_ANY, " for add probability peers port ", "add"},
    [FAULT_LOSS] = {"loss", ON_ANY, " for probability peers direction port ", "probability"},
    [FAULT_RESPOND] = {"respond", ON_BROKERS, " for code count probability ", "code"},
    [FAULT_STORE_STALL] = {"storeStall", ON_BROKERS, " for stage "},
    [FAULT_DISK_FULL] = {"diskFull", ON_BROKERS, " for "},
    [FAULT_SLAVE_DOWN] = {"slaveDown", ON_BROKERS, " for "},
    [FAULT_SLAVE_LAG] = {"slaveLag", ON_BROKERS, " for add "},
    [FAULT_WIPE_WRITE_PERM] = {"wipeWritePerm", ON_BROKERS, " for peers ", .is_harmless = true},
    [FAULT_UPDATE_TOPIC] = {"updateTopic", ON_BROKERS, " for topic queues perm ",
                            .is_harmless = true},
    [FAULT_SWITCH_MASTER] = {"switchMaster", ON_BROKERS, " gap for "},
    [FAULT_INTERRUPT] = {"interrupt", ON_PRODUCERS, " "}};

bool fault_takes_key(fault_kind kind, const char *key) {
    size_t size = strlen(key);
    for (const char *at = FAULT_TRAITS[kind].keys; (at = strchr(at, ' ')); at++) {
        if (strncmp(at + 1, key, size) == 0 && at[size + 1] == ' ') {
            return true;
        }
    }
    return false;
}
