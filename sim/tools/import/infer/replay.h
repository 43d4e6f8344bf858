/*
 * What is concluded from the evidence: the scenario, before it is written. The steps below run in
 * their order, and each adds a note for what it saw or had to assume. Times are the log's.
 */
#ifndef SIM_TOOLS_IMPORT_INFER_REPLAY_H
#define SIM_TOOLS_IMPORT_INFER_REPLAY_H

#include "release/config.h"
#include "support/duration.h"
#include "tools/import/evidence/evidence.h"

enum {
    MAX_FAULTS = 200,
    MAX_NAME_SERVERS = 8,
    MAX_OVERSHOOTS = 20,
    DEFAULT_QUEUES = 4,
    SHORTEST_ISOLATION_MS = 9000
};

#define FROM_THE_START (-NEVER)

typedef struct replay_broker {
    route_entry at_start; /* no queues: it does not carry the topic */
    const char *name;
    const cJSON *settings;
    int64_t registered_ms; /* a moment of its cycle; NEVER when it does not matter */
    int64_t turn_ms;       /* the longest that a healthy producer leaves it without a send */
    double share;          /* of the topic's queues */
} replay_broker;

typedef struct replay_fault {
    const char *kind;
    const char *reason;  /* what the log showed */
    name_id broker;      /* the target, unless it is 0 */
    name_id name_server; /* likewise, numbered from 1; with neither, the producer */
    int64_t start_ms;
    int64_t end_ms; /* NEVER when it lasts; `start_ms` when it is an event */
    int64_t add_ms;
    int64_t gap_ms;
    int64_t count;
    double probability;
    int code;
    int queues;
    bool is_vip_only;
    bool has_unseen_end;
    bool is_producer_only;
    bool explains_route; /* the broker's leaving and return follow from it */
} replay_fault;

/* How the sends ended, as far as the log shows. */
typedef struct replay_outcome {
    int64_t failed;
    int64_t by_exception[RMQ_NO_CALLBACK + 1];
    int64_t retried;
    int64_t not_store_ok;
    bool may_hide_failures;
} replay_outcome;

/* A stretch in which every send failed, so that the log shows their rate. */
typedef struct replay_pace {
    int64_t from_ms;
    int64_t to_ms;
    double rate; /* 0: there is none that differs from the general rate */
} replay_pace;

typedef struct replay {
    evidence *found;
    problem *trouble;

    log_fact *seen; /* those of the incident, in order of time */
    size_t seen_count;
    int64_t first_ms; /* of its trouble */
    int64_t last_ms;
    int64_t last_send_ms; /* of trouble with a send */
    int64_t started_ms;   /* the client's last start before it; else NEVER */
    int64_t shutdown_ms;  /* the client's shutdown soon after it; else NEVER */
    int64_t blur_ms;      /* by how much a time can be off */
    bool has_dates;
    bool has_times;
    bool shows_routes;  /* a change of route would have been logged */
    bool logs_attempts; /* the client's own lines about sends are there */

    name_id topic;
    bool lacks_topic;
    bool ends_unrouted;           /* the log ends before the client has a route */
    VECTOR(route_change) changes; /* of that topic, in order of time */
    VECTOR(replay_broker) brokers;
    name_id name_servers[MAX_NAME_SERVERS]; /* addresses */
    size_t name_server_count;

    char client[16];
    rmq_config *config; /* the release, with `settings` applied */
    cJSON *settings;
    send_mode mode;
    bool picks_queue;
    bool pauses;          /* between sends, so that a hang builds no backlog */
    name_id fixed_broker; /* where all of them went, if not by a selector */
    double rate;
    int threads;
    int overshoots_ms[MAX_OVERSHOOTS]; /* of timeouts, where they decided on retries */
    size_t overshoot_count;
    int cpus; /* 0 when unknown, or of no consequence */

    int64_t poll_ms;   /* the time of any one route poll; NEVER when none shows */
    int64_t origin_ms; /* the scenario's time 0 */
    int64_t sends_from_ms;
    int64_t routeless_until_ms; /* from `sends_from_ms`, every send failed at its lookup */
    int64_t end_ms;
    VECTOR(replay_fault) faults;
    replay_outcome outcome;
    replay_pace pace;
} replay;

#define EACH_LOG_FACT(plan, each)                                                                  \
    for (log_fact * (each) = (plan)->seen;                                                         \
         (plan)->seen && (each) < (plan)->seen + (plan)->seen_count; (each)++)

/* Those that return false have set the problem. */
bool replay_choose_incident(replay *plan);
bool replay_choose_client(replay *plan);
void replay_build_cluster(replay *plan);
void replay_judge_workload(replay *plan);
void replay_find_poll(replay *plan);
void replay_find_outages(replay *plan);
void replay_explain_routes(replay *plan);
bool replay_set_clock(replay *plan);
void replay_measure_pace(replay *plan);

/* The first step: ties each fact to its broker, and puts all logs on one clock. */
void replay_tidy_evidence(evidence *found);

/* Of the sends that began in the window. */
replay_outcome replay_count_failures(const replay *plan, int64_t from_ms, int64_t to_ms);

/* Applies a `config` key. */
void replay_set(replay *plan, const char *name, const char *value);

/* NULL when the cluster has no such broker. */
replay_broker *replay_broker_of(const replay *plan, name_id broker);

/* The first change of the broker's entry from `from_ms` on that passes `test`; NULL without one. */
const route_change *replay_next_change(const replay *plan, name_id broker, int64_t from_ms,
                                       bool (*test)(const route_change *change));

route_entry replay_entry_at(const replay *plan, const replay_broker *broker, int64_t at_ms);

bool replay_retries_code(const replay *plan, int code);

/* Whether the fact is of a send to the replayed topic. */
static inline bool replay_owns(const replay *plan, const log_fact *seen) {
    return is_about_send(seen) && !seen->is.is_echo &&
           (!seen->is.topic || seen->is.topic == plan->topic);
}

static inline bool is_about_name_server(const evidence *found, const log_fact *seen) {
    return seen->is.witness == BY_LOOKUP || seen->is.witness == BY_SEND_LOOKUP ||
           seen->is.is_of_lookup ||
           (!seen->is.broker && found->roles[seen->is.address].is_name_server);
}

static inline bool is_failed_connect(const log_fact *seen) {
    return seen->is.symptom == SAW_REFUSAL || seen->is.symptom == SAW_FAILED_CONNECT;
}

static inline bool is_hang(const log_fact *seen) {
    return seen->is.symptom == SAW_NO_REPLY || seen->is.symptom == SAW_CONNECT_TIMEOUT;
}

static inline bool is_closed_port(const replay_fault *fault) {
    return strcmp(fault->kind, "crash") == 0 || strcmp(fault->kind, "refuse") == 0;
}

static inline bool is_silence(const replay_fault *fault) {
    return fault->broker &&
           (strcmp(fault->kind, "pause") == 0 || strcmp(fault->kind, "blackhole") == 0);
}

static inline bool change_matters(const route_change *change) {
    bool did = route_entry_takes_sends(change->before);
    bool does = route_entry_takes_sends(change->after);
    return !change->is_first &&
           (did != does || (does && (change->before.queues != change->after.queues ||
                                     change->before.master != change->after.master)));
}

/* How far into a cycle a time lies, also for a time before the cycle's start. */
static inline int64_t phase_of(int64_t time_ms, int64_t period_ms) {
    return (time_ms % period_ms + period_ms) % period_ms;
}

static inline int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t most(int64_t a, int64_t b) {
    return a > b ? a : b;
}

#endif
