/* What each kind of fault is called, can hit, and takes. */
#ifndef SIM_MODEL_SCENARIO_FAULT_KINDS_H
#define SIM_MODEL_SCENARIO_FAULT_KINDS_H

#include "model/scenario/scenario.h"

enum {
    ON_NAME_SERVERS = 1 << NODE_NAME_SERVER,
    ON_BROKERS = 1 << NODE_BROKER,
    ON_PRODUCERS = 1 << NODE_PRODUCER
};

typedef struct fault_traits {
    const char *name;
    int targets;
    const char *keys;     /* beyond at, kind, target, every and until; each between spaces */
    const char *required; /* one of them, or NULL */
    bool is_harmless;     /* a broker under it still counts as healthy */
} fault_traits;

extern const fault_traits FAULT_TRAITS[FAULT_KIND_COUNT];

bool fault_takes_key(fault_kind kind, const char *key);

#endif
