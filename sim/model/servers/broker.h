/* One broker process, master or slave. */
#ifndef SIM_MODEL_SERVERS_BROKER_H
#define SIM_MODEL_SERVERS_BROKER_H

#include "model/scenario/broker_settings.h"
#include "model/servers/message_log.h"
#include "model/servers/send_request.h"
#include "model/servers/uplink.h"
#include "wire/stencil.h"

enum { BROKER_PORT = 10911, NO_BROKER_ID = -1 };

/* Told of each send exactly once, unless a half message is stored; and of each commit that is. */
typedef struct broker_observer {
    void (*on_stored)(void *context, const send_request *request);
    /* `code` is NO_REPLY when the broker went down first. */
    void (*on_refused)(void *context, const send_request *request, int32_t code,
                       const char *remark);
    void *context;
} broker_observer;

/* An injected answer to sends. It is in force while it is in a broker's `forced_replies`. */
typedef struct forced_reply {
    rmq_link link;
    int32_t code;
    int64_t remaining;
    double probability;
    random_stream *chance;
    int64_t *hits;
} forced_reply;

/* It is in force while it is in a slave's `slave_lags`. */
typedef struct slave_lag {
    rmq_link link;
    const distribution *delay; /* NULL: it stores nothing */
} slave_lag;

/* What is wrong with the store. The counts may overlap. Follow a change with broker_reconsider().
 */
typedef struct store_conditions {
    int write_stalls;
    int flush_stalls;
    int full_disks;
    rmq_list slave_lags;
    rmq_list forced_replies;
} store_conditions;

/* Threads with a queue before them. */
typedef struct thread_pool {
    struct broker *host;
    int64_t threads;
    int64_t capacity;
    int64_t max_wait_us;
    int64_t busy;
    rmq_list queued;
    task sweep;
    draw_series service_times;
} thread_pool;

typedef enum broker_state {
    BROKER_DOWN,
    BROKER_SERVING,
    BROKER_DRAINING,
    BROKER_STOPPING
} broker_state;

typedef struct broker {
    remoting_server service;
    const broker_settings *settings;
    topic_table *store;                       /* shared with its slaves and successors */
    message_log *log;                         /* likewise; NULL unless real clients can reach it */
    struct replica *copy;                     /* NULL for a lone master that can lose nothing */
    struct transaction_service *transactions; /* NULL where no transaction can come */
    address_text replication_address;
    int64_t id; /* NO_BROKER_ID until it has a role */
    int64_t epoch;
    uint16_t port;
    broker_observer observer;
    store_conditions conditions;
    random_stream chance;
    broker_state state;
    int64_t booted_us;
    char address_digits[16]; /* its IP and port in hex, with which its message ids begin */
    /* Registration and shutdown */
    VECTOR(uplink) uplinks;
    size_t unregistered_count;
    task registration;
    task heartbeat;
    int64_t registration_due_us;
    task shutdown_step;
    rmq_buffer register_frame;
    int64_t register_frame_keys[3]; /* the version of the topics, the id and the epoch */
    /* Sends, by their stage */
    thread_pool sends;
    rmq_list in_service;
    rmq_list blocked;     /* on the commit log's lock */
    rmq_list waiting;     /* for the flush or the slave */
    rmq_list transfers;   /* those of them that wait for slaves */
    size_t request_bytes; /* the memory of those in all four stages */
    int64_t locked_us;
    task resumption;
    bool knows_disk_is_full;
    task disk_check;
    rmq_stencil *success_reply; /* made when first wanted */
    thread_pool ends;           /* of transactions */
} broker;

/* It borrows its arguments, and is down until it is booted. Then set `id`, `observer` and streams.
 */
void broker_init(broker *node, process *self, server_scratch *scratch,
                 const broker_settings *settings, topic_table *store);

/* Before the first boot. `address` is borrowed. */
void broker_add_name_server(broker *node, const char *address);

/* It registers at once, again after 10 s, and then once a period. */
void broker_boot(broker *node);

/* Boots as a broker that has long been running does: it registers now, then, and once a period. */
void broker_boot_warm(broker *node, int64_t second_registration_us);

/* An orderly shutdown, which takes some time. */
void broker_stop(broker *node);
void broker_kill(broker *node);
void broker_free(broker *node);

void broker_reconsider(broker *node);

/* As `mqadmin updateTopic` does: the NameServers hear of that topic at once. */
stored_topic *broker_update_topic(broker *node, rmq_span name, topic_config config);

#endif
