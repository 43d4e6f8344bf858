/*
 * Reads JSON into structs by tables of fields. Every function that returns false has set a problem
 * that names the file, the JSON path and the cause.
 */
#ifndef SIM_MODEL_SCENARIO_READER_H
#define SIM_MODEL_SCENARIO_READER_H

#include "model/scenario/limits.h"
#include "model/scenario/scenario.h"
#include "support/text.h"

typedef struct reader {
    scenario *plan;
    problem *trouble;
} reader;

typedef enum field_type {
    FIELD_OWN, /* a known key that the caller reads */
    FIELD_BOOL,
    FIELD_COUNT,    /* int64_t */
    FIELD_NUMBER,   /* double */
    FIELD_TIME,     /* int64_t microseconds */
    FIELD_LATENCY,  /* distribution */
    FIELD_TEXT,     /* const char * */
    FIELD_NAME,     /* the same, short and on one line */
    FIELD_CHOICE,   /* int: the index into `choices` */
    FIELD_NO_EFFECT /* accepted with a warning */
} field_type;

typedef struct field {
    const char *key;
    field_type type;
    size_t offset;
    int64_t min;
    int64_t max;
    const char *const *choices; /* ends with NULL; "" is a value that cannot be written */
} field;

/* A row of a table of what may not go together. */
typedef struct key_rule {
    bool is_broken;
    const char *key; /* which is blamed */
    const char *cause;
} key_rule;

/* Checks that `object` is one, and has no other keys. `fields` ends with a zeroed one. */
bool read_fields(reader *in, const cJSON *object, const field *fields, void *into);

bool read_value(reader *in, const cJSON *item, const field *meaning, void *into);
bool read_count(reader *in, const cJSON *item, int64_t min, int64_t max, int64_t *value);
bool read_time(reader *in, const cJSON *item, int64_t min_us, int64_t *value_us);
bool read_name(reader *in, const cJSON *item, const char **name);
bool read_choice(reader *in, const cJSON *item, const char *const *choices, int *index);
bool read_latency(reader *in, const cJSON *item, distribution *spread);

/* A number of RocketMQ's permission bits, or letters such as "RW". */
bool read_permission(reader *in, const cJSON *item, int64_t *perm);

/* A reply code's number or name. */
bool read_reply_code(reader *in, const cJSON *item, int32_t *code);

/* Calls `read_one` on each item of a list, or on `items` itself if it is not one. */
bool read_each(reader *in, const cJSON *items, size_t max_count,
               bool (*read_one)(reader *in, const cJSON *item, void *context), void *context);

/* NULL when the key is absent or null. */
const cJSON *member(const cJSON *object, const char *key);

/* The same, but a problem if it is absent; `example` shows a value. */
const cJSON *required_member(reader *in, const cJSON *object, const char *key, const char *example);

#define reader_fail(in, item, ...) scenario_problem_at((in)->plan, item, (in)->trouble, __VA_ARGS__)
void reader_warn(reader *in, const cJSON *item, const char *format, ...) PRINTF_LIKE(3);

/* Hands a malloc()ed block to the scenario, and returns it. */
void *reader_keep(reader *in, void *block);

/* The sections of a scenario, in the order in which they are read */
bool read_cluster(reader *in, const cJSON *cluster);
bool read_producers(reader *in, const cJSON *producers);
bool read_config(reader *in, const cJSON *settings, producer_spec *producer);
bool read_workload(reader *in, const cJSON *item, void *producer);
bool read_application(reader *in, const cJSON *item, workload_spec *workload);
bool read_replicas(reader *in); /* their nodes follow the producers' */
bool read_controllers(reader *in, const cJSON *cluster);
bool read_zones(reader *in, const cJSON *network_item);
bool read_topics(reader *in, const cJSON *topics);
bool read_fault(reader *in, const cJSON *item, void *unused);
bool read_expectation(reader *in, const cJSON *item, void *unused);
bool check_size(reader *in);

/* Adds a node from its name, or from an object with "name" and "host". */
bool read_node(reader *in, const cJSON *item, node_spec node, size_t *index);
bool read_broker_name(reader *in, const cJSON *item, size_t *broker);
bool read_version(reader *in, const cJSON *item, server_release *release);

/* A broker's keys, under those of one of its replicas unless `own` is NULL. */
bool read_broker_conf(reader *in, const cJSON *broker_item, const cJSON *own, replica_spec *spec);

/* A fault's "target" and "peers". */
bool read_targets(reader *in, const cJSON *item, fault_spec *fault);

#endif
