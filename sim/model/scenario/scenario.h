/* A scenario, checked and with its defaults filled in. A run only reads it. */
#ifndef SIM_MODEL_SCENARIO_SCENARIO_H
#define SIM_MODEL_SCENARIO_SCENARIO_H

#include <cJSON.h>

#include "base/name_table.h"
#include "model/engine/network.h"
#include "model/scenario/broker_settings.h"
#include "model/scenario/resilience_spec.h"
#include "release/config.h"
#include "rmq/producer.h"
#include "support/problem.h"
#include "support/vectors.h"

enum { SCENARIO_FORMAT = 1 };

/* Seeds stay exact as JSON numbers. */
#define MAX_SEED INT64_C(9007199254740991)

/* Many runs count their seeds on from the scenario's own. */
static inline int64_t nth_seed(int64_t first, size_t index) {
    return (first + (int64_t)index) % (MAX_SEED + 1);
}

#define NO_INDEX SIZE_MAX

typedef enum node_kind {
    NODE_NAME_SERVER,
    NODE_BROKER,
    NODE_PRODUCER,
    NODE_REPLICA,
    NODE_CONTROLLER
} node_kind;

/*
 * Whatever a fault can name. A producer is one node, however many instances it has. A broker that
 * lists replicas has no process of its own: it stands for its master.
 */
typedef struct node_spec {
    const char *name;
    const char *host; /* NULL: one of its own */
    node_kind kind;
    size_t index;        /* among those of its kind; for a replica, its broker's */
    size_t rank;         /* of a replica, in its group */
    const cJSON *source; /* what it was read from, or NULL */
    size_t more_spots;   /* the first of its further ones */
    size_t spot_count;
} node_spec;

/*
 * Where a process of a node can run. Spot N is the first of node N. A producer has one for each of
 * its zones, and a broker a second one, off its host, for a process that has been moved.
 */
typedef struct spot_spec {
    size_t node;
    const char *host;
    size_t zone; /* one more than its index in the scenario's `zones`; 0 for none */
} spot_spec;

typedef struct name_server_spec {
    size_t node;
    server_release release;
    bool supports_acting_master;
} name_server_spec;

/* Its node is a NameServer's where it runs inside one. */
typedef name_server_spec controller_spec;

typedef struct replica_spec {
    size_t node; /* its broker's, unless that lists replicas */
    const char *name;
    broker_settings settings;
    int64_t register_phase_us; /* -1: seeded */
    int64_t read_us;
} replica_spec;

typedef struct broker_spec {
    size_t node;
    broker_settings settings; /* before what any one replica sets */
    replica_spec *replicas;   /* the first is the master at time 0 */
    size_t replica_count;
    bool lists_replicas;
    bool can_lose_writes; /* a fault or a setting can cut its log short */
    size_t queue_count;   /* the most that any of its topics can have */
} broker_spec;

typedef struct topic_spec {
    const char *name;
    topic_config config;
    bool *is_on_broker;
} topic_spec;

typedef enum arrival_kind { ARRIVALS_EVEN, ARRIVALS_POISSON } arrival_kind;
typedef enum selector_kind { SELECT_NONE, SELECT_HASH, SELECT_MODULO, SELECT_RANDOM } selector_kind;

typedef struct outbox_spec {
    int64_t every_us; /* 0 without an outbox */
    int64_t limit;
} outbox_spec;

typedef enum check_answer { CHECK_TRUTH, CHECK_COMMIT, CHECK_ROLLBACK, CHECK_UNKNOWN } check_answer;

typedef struct transaction_spec {
    distribution time;
    double rollback_chance;
    double unknown_chance;
    int check; /* check_answer */
    distribution check_time;
} transaction_spec;

enum { NO_BACKLOG_LIMIT = -1 };

typedef struct workload_spec {
    size_t number; /* among those of all producers */
    const char *topic;
    size_t topic_number; /* in the scenario's `sent_topics` */
    int mode;            /* rmq_send_mode; a transaction's is sync */
    bool is_transaction;
    bool is_managed; /* it has any of the last group; else a request is just its one send */
    int64_t threads;
    int64_t pause_us;
    double rate; /* 0: paced by the pause */
    int arrivals;
    int64_t from_us;
    int64_t to_us;
    int64_t count; /* for each instance; INT64_MAX for no limit */
    int64_t batch; /* 0: single messages */
    int64_t body_bytes;
    int64_t timeout_us; /* 0: the producer's own */
    rmq_queue queue;    /* its broker is NULL unless the queue is fixed */
    int selector;
    const char *tags;
    VECTOR(const char *) keys; /* taken in turn */
    const cJSON *properties;   /* an object of strings, or NULL */
    int64_t flag;
    int64_t delay_level;
    bool waits_for_store;

    int64_t backlog;
    int64_t deadline_us; /* NEVER_US without one */
    retry_spec retry;
    breaker_spec breaker;
    outbox_spec outbox;
    transaction_spec transaction;
} workload_spec;

typedef struct producer_spec {
    size_t node;
    const char *client;
    const char *group;
    rmq_config config;
    int64_t instances;
    int64_t start_us;
    int64_t stagger_us; /* between the starts of its instances */
    int64_t cpus;
    distribution timer_overshoot;
    bool has_transactions; /* it is a TransactionMQProducer */
    VECTOR(workload_spec) workloads;
} producer_spec;

typedef enum port_choice { PORT_ANY, PORT_MAIN, PORT_VIP, PORT_REPLICATION } port_choice;
typedef enum stall_stage { STALL_BY_FLUSH_TYPE, STALL_WRITE, STALL_FLUSH } stall_stage;

typedef struct fault_target {
    size_t node;
    bool *peers;       /* by spot; NULL for all */
    size_t spot;       /* NO_INDEX: wherever the node runs */
    const char *place; /* the host or zone by which it was chosen, or NULL */
} fault_target;

typedef struct fault_spec {
    int kind; /* fault_kind */
    const char *target_text;
    VECTOR(fault_target) targets;
    int64_t at_us;
    int64_t length_us; /* NEVER_US: to the end; 0 for a kind that takes no time */
    int64_t every_us;  /* 0: once */
    int64_t until_us;  /* it begins only before this */
    int directions;
    int port;
    distribution add;
    bool has_add;
    double probability;
    int32_t code;
    int64_t count;
    int stage;
    const char *topic; /* NULL: every topic of the scenario that the broker has */
    int64_t queues;    /* -1: unchanged */
    int64_t perm;      /* -1: unchanged */
    bool keeps_store;
} fault_spec;

typedef struct time_window {
    int64_t from_us;
    int64_t to_us;
} time_window;

typedef enum comparison { EQUAL, NOT_EQUAL, AT_MOST, AT_LEAST, BELOW, ABOVE } comparison;

typedef struct expectation_spec {
    const char *text;
    const char *path;
    comparison test;
    double bound;
    size_t window;
    const cJSON *source;
} expectation_spec;

typedef struct scenario {
    const char *file;
    cJSON *source; /* as written, with any overrides */
    const char *name;
    const char *description; /* "" when there is none */
    int64_t seed;
    int64_t duration_us;
    network_settings network;
    VECTOR(node_spec) nodes;
    rmq_name_table node_names; /* the key of each is its index in `nodes` */
    bool sets_socket_buffer;   /* for every release alike */
    VECTOR(spot_spec) spots;
    VECTOR(const char *) zones;
    VECTOR(name_server_spec) name_servers;
    VECTOR(controller_spec) controllers;
    controller_settings controller;
    bool has_replicas; /* some broker has more than one */
    VECTOR(broker_spec) brokers;
    VECTOR(topic_spec) topics;
    VECTOR(producer_spec) producers;
    size_t workload_count;
    bool has_managed_requests;
    bool has_transactions; /* only then do brokers keep half messages, and remember producers */
    rmq_name_table sent_topic_names;
    VECTOR(const char *) sent_topics; /* as the workloads name them */
    VECTOR(fault_spec) faults;
    VECTOR(time_window) windows; /* the first is the whole run */
    VECTOR(expectation_spec) expectations;
    VECTOR(const char *) warnings;
    VECTOR(void *) blocks; /* whatever the above point to, outside `source` */
} scenario;

/* Keeps copies of both. `file` is for messages. NULL on failure, else the caller frees it. */
scenario *scenario_load(const cJSON *source, const char *file, problem *trouble);
void scenario_free(scenario *plan);

/* NO_INDEX when there is none. */
size_t scenario_find(const scenario *plan, node_kind kind, const char *name);

/* A rough count of the sends of a healthy run. */
double scenario_estimate_sends(const scenario *plan);

/* Reports bad input at `item`, a part of `plan->source`, with its file and JSON path. False. */
bool scenario_problem_at(const scenario *plan, const cJSON *item, problem *trouble,
                         const char *format, ...) PRINTF_LIKE(4);

static inline const char *broker_name(const scenario *plan, size_t index) {
    return plan->brokers.items[index].settings.name;
}

static inline const char *replica_name(const scenario *plan, size_t broker, size_t rank) {
    return plan->brokers.items[broker].replicas[rank].name;
}

static inline bool node_is_of_broker(const node_spec *node) {
    return node->kind == NODE_BROKER || node->kind == NODE_REPLICA;
}

/* A node's spots, in turn. */
static inline size_t node_spot(const scenario *plan, size_t node, size_t turn) {
    const node_spec *spec = &plan->nodes.items[node];
    return turn % spec->spot_count ? spec->more_spots + turn % spec->spot_count - 1 : node;
}

/* `place` is the name of a host or of a zone. */
bool spot_is_in(const scenario *plan, size_t spot, const char *place);

static inline const char *producer_name(const scenario *plan, size_t index) {
    return plan->nodes.items[plan->producers.items[index].node].name;
}

#endif
