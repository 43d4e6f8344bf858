/*
 * The kinds of fault, and a row of facts about each. Only that row and the kind's effect, in
 * model/faults, name a kind. All other code asks the row, or which keys the kind takes.
 */
#ifndef SIM_MODEL_SCENARIO_FAULT_KINDS_H
#define SIM_MODEL_SCENARIO_FAULT_KINDS_H

#include "model/scenario/scenario.h"

typedef enum fault_kind {
    FAULT_CRASH,
    FAULT_STOP,
    FAULT_PAUSE,
    FAULT_BLACKHOLE,
    FAULT_REFUSE,
    FAULT_RESET,
    FAULT_LATENCY,
    FAULT_LOSS,
    FAULT_RESPOND,
    FAULT_STORE_STALL,
    FAULT_DISK_FULL,
    FAULT_SLAVE_DOWN,
    FAULT_SLAVE_LAG,
    FAULT_WIPE_WRITE_PERM,
    FAULT_UPDATE_TOPIC,
    FAULT_SWITCH_MASTER,
    FAULT_INTERRUPT,
    FAULT_POWER_LOSS,
    FAULT_REPLACE,
    FAULT_KIND_COUNT
} fault_kind;

enum {
    ON_NAME_SERVERS = 1 << NODE_NAME_SERVER,
    ON_BROKERS = 1 << NODE_BROKER | 1 << NODE_REPLICA,
    ON_CONTROLLERS = 1 << NODE_CONTROLLER,
    ON_PRODUCERS = 1 << NODE_PRODUCER
};

/* What a producer can feel of a fault. By these, `explain` finds the fault behind a symptom. */
enum {
    FELT_CLOSED_SOCKET = 1 << 0, /* connects are refused, or connections end */
    FELT_SILENCE = 1 << 1,       /* any request goes unanswered, or is answered late */
    FELT_SLOW_CONNECT = 1 << 2,  /* so does a connect */
    FELT_SLOW_STORE = 1 << 3,    /* a send waits for the disk or for a slave */
    FELT_LATE_REPLY = 1 << 4,    /* replies are only held up, and sockets stay open */
    FELT_ERROR_REPLY = 1 << 5,   /* the broker turns sends away, during it or after */
    FELT_FORCED_REPLY = 1 << 6,  /* sends get the fault's own `code` */
    FELT_ROUTE_EDIT = 1 << 7,    /* queues come or go while their broker is up */
    FELT_INTERRUPT = 1 << 8
};

typedef struct fault_traits {
    const char *name;
    int targets;            /* ON_... */
    int felt;               /* FELT_... */
    const char *keys;       /* beyond at, kind, target, every and until; each between spaces */
    const char *required;   /* one of them, or NULL */
    int64_t default_gap_us; /* for a kind that takes `gap` */
    const char *aftermath;  /* why sends can still fail once it has ended, or NULL */
    bool restarts_process;  /* as it ends, so a producer forgets all that it knew */
    bool needs_slave;       /* a broker's name then means its slaves */
    bool is_for_group;      /* a replica's name means its broker */
    bool picks_master;
    bool can_lose_writes;
    bool is_met_by_any_attempt;  /* its effect counts no hits of its own */
    bool peers_are_name_servers; /* at which it is done; otherwise `peers` narrows traffic */
    bool is_harmless;            /* a broker under it still counts as healthy */
} fault_traits;

extern const fault_traits FAULT_TRAITS[]; /* by fault_kind */

bool fault_takes_key(fault_kind kind, const char *key);
bool fault_requires_key(fault_kind kind, const char *key);

#endif
