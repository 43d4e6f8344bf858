/*
 * All that the model asks of a RocketMQ client. One client lives in one process, on any transport.
 * It tells the recorder of its decisions and of each send's result.
 */
#ifndef SIM_MODEL_CLIENTS_CLIENT_H
#define SIM_MODEL_CLIENTS_CLIENT_H

#include "model/engine/process.h"
#include "model/record/recorder.h"

typedef struct client client;

/* What the clients of one run share. It borrows its arguments, and must outlive the clients. */
typedef struct client_commons client_commons;

/* `name_servers` is "host:port;...". `seed` decides the clients' own draws and ids. */
client_commons *client_commons_create(recorder *record, const char *name_servers, uint64_t seed);
void client_commons_free(client_commons *commons);

/* The application's part in transactions. Each call holds its thread until client_answer(). */
typedef struct client_listener {
    void (*execute)(struct client_listener *self, void *call, send_record *send);
    void (*check)(struct client_listener *self, void *call, rmq_span unique_key);
} client_listener;

/* It is down until it is started, and can be started again once it has been killed. */
client *client_create(client_commons *commons, process *self, instance_id who,
                      client_listener *listening);
void client_answer(client *own, void *call, rmq_transaction_state state);
void client_start(client *own);
bool client_is_up(const client *own);
void client_shut_down(client *own, void (*on_done)(void *context), void *context);
void client_kill(client *own); /* ends its open sends; harmless while it is down */
void client_free(client *own);

/* A thread of the application. It must not move while its client is up. */
typedef struct caller {
    /* For a workload with a selector: an index below `queue_count`, which is positive. */
    int64_t (*select_queue)(const send_record *send, size_t queue_count);
    void (*on_return)(const send_record *send); /* an async send may have no result yet */
    void (*on_result)(const send_record *send); /* optional */
    client *owner;                              /* the client sets these two */
    void *thread;
} caller;

/* After each start of the client. */
void client_add_caller(client *own, caller *joining);

/* A hint that a send follows soon. Give each step in turn, with other work in between. */
enum { CLIENT_PREFETCH_STEPS = 1 + RMQ_PREFETCH_STEPS };
void client_prefetch(const client *own, const caller *from, unsigned step);

/* Makes the call on a thread that is in no other. It may return before this does. */
void client_send(caller *from, send_record *send);
void client_interrupt(const caller *target);

#endif
