/*
 * What the files say, before any of it is judged. Only names, numbers and known settings are kept,
 * so no body or secret can reach the scenario. Times are the log's wall clock, in ms since 1970.
 */
#ifndef SIM_TOOLS_IMPORT_EVIDENCE_EVIDENCE_H
#define SIM_TOOLS_IMPORT_EVIDENCE_EVIDENCE_H

#include "support/byte_source.h"
#include "support/json_parts.h"
#include "tools/import/evidence/log_facts.h"

#define MS_PER_SECOND INT64_C(1000)
#define MS_PER_MINUTE (60 * MS_PER_SECOND)
#define MS_PER_HOUR (60 * MS_PER_MINUTE)
#define MS_PER_DAY (24 * MS_PER_HOUR)
#define NEVER (INT64_MAX / 4)

enum { MAX_LOGS = 250, MAX_ROUTE_QUEUES = 1024, MAX_ROUTE_BROKERS = 256 };

#define LOWEST_RATE 0.01
#define HIGHEST_RATE 1e6

/* What the user says. A zeroed field is left to the files or a default. Strings are borrowed. */
typedef struct import_options {
    const char *client;
    const char *topic;
    const char *from; /* times as the log prints them; the date may be left out */
    const char *to;
    double rate;
} import_options;

/* One broker's part in a route. */
typedef struct route_entry {
    name_id broker;
    name_id master; /* its address */
    uint16_t queues;
    uint8_t slaves;
    bool is_listed;
    bool is_writable;
} route_entry;

typedef VECTOR(route_entry) route;

typedef struct route_change {
    int64_t at_ms;
    name_id topic;
    uint8_t file;
    bool is_first; /* the client had no route, so `before` says nothing */
    route_entry before;
    route_entry after;
} route_change;

typedef struct address_role {
    name_id broker;
    bool is_master; /* at some time */
    bool is_slave;
    bool is_vip;
    bool is_name_server;
} address_role;

typedef struct topic_facts {
    bool has_route;
    bool is_published; /* as opposed to only consumed */
} topic_facts;

typedef struct log_file {
    int64_t first_ms;
    int64_t last_ms;
    bool has_times;
    bool has_dates;
    bool is_coarse; /* whole seconds */
    bool is_from_client;
    bool has_info_lines;
} log_file;

/* How directly the release showed. A later value outranks an earlier one. */
typedef enum release_clue {
    CLUE_NONE,
    CLUE_LAYOUT,
    CLUE_WORDING,
    CLUE_RARE_WORDING,
    CLUE_JAR,
    CLUE_START_LINE
} release_clue;

typedef struct evidence {
    import_options options;
    names brokers;
    names addresses;
    names topics;
    address_role roles[MAX_NAMES + 1];
    topic_facts topic_facts[MAX_NAMES + 1];
    int32_t highest_queue_id;

    VECTOR(log_file) logs;
    log_facts seen;
    VECTOR(route_change) route_changes;
    bool has_lost_routes;
    route given_route;
    name_id given_topic; /* from the command line pasted above that route */

    char release[16];
    release_clue release_clue;
    bool has_async_threads;
    const char *other_language;

    /* Objects of `config` keys. Values are strings, as rmq_config_set reads them. */
    cJSON *logged_settings;
    cJSON *given_settings;
    cJSON *broker_settings; /* an object of known keys for each broker.conf */
    send_mode given_mode;
    bool has_given_selector;
    bool has_latency_flag; /* -Dcom.rocketmq.sendLatencyEnable=true */

    cJSON *notes;
} evidence;

evidence *evidence_create(const import_options *options);
void evidence_destroy(evidence *found);

/* A sentence for the scenario's `notes`. One that is already there is not repeated. */
void evidence_note(evidence *found, const char *format, ...) PRINTF_LIKE(2);

void evidence_offer_release(evidence *found, release_clue clue, int major, int minor, int patch);

/* Records whose address this is, and returns its id. Id 0 is the master. */
name_id evidence_add_broker_address(evidence *found, name_id broker, int64_t id, rmq_span address);

/* "host:port;host:port", or as Java prints a list. */
void evidence_add_name_servers(evidence *found, const char *list);

/* The client's own topics, which it looks up in vain as a matter of course. Accepts NULL. */
bool is_routine_topic(const char *name);

/* Sets or replaces a member of an object, and takes over `value`. */
void settings_put(cJSON *settings, const char *name, cJSON *value);

/* The broker's entry, added if it is new. NULL for broker 0, or past MAX_ROUTE_BROKERS. */
route_entry *route_entry_of(route *entries, name_id broker);

/* The same for the broker whose name `name` starts with. */
route_entry *route_entry_named(evidence *found, route *entries, const char *name);

/* Adds the master or slave whose address `text` starts with. */
void route_entry_add_address(evidence *found, route_entry *entry, int64_t id, const char *text);

static inline bool route_entry_takes_sends(route_entry entry) {
    return entry.is_listed && entry.is_writable && entry.queues > 0;
}

#endif
