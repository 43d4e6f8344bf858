/*
 * A RocketMQ producer on real sockets, for Linux.
 *
 * A client has no thread of its own: it reads replies, polls routes and calls callbacks only while
 * one of these functions runs. Use it from one thread at a time. A callback may start further
 * callback sends; any other call from a callback fails.
 */
#ifndef RMQ_CLIENT_H
#define RMQ_CLIENT_H

#include "rmq/hooks.h"
#include "rmq/query.h"
#include "rmq/transaction.h"

RMQ_BEGIN_DECLS
typedef struct rmq_client rmq_client;

/*
 * Starts a producer. `config` must have namesrvAddr; it and the optional `hooks` are copied. On
 * failure this returns NULL and fills in the optional `error`. If SIGPIPE would end the process, it
 * is ignored from now on.
 */
rmq_client *rmq_client_open(const char *group, const rmq_config *config, const rmq_hooks *hooks,
                            rmq_error *error);

/* Java's TransactionListener. Both are callbacks, so the client does nothing else while they run.
 */
typedef struct rmq_client_listener {
    void *context;
    /* The local transaction. `argument` is that of rmq_client_send_in_transaction(). */
    rmq_transaction_state (*execute)(void *context, const rmq_half_message *message,
                                     void *argument);
    /* A broker asks about a message of any producer of the group. To be asked, keep polling. */
    rmq_transaction_state (*check)(void *context, const rmq_half_message *message);
} rmq_client_listener;

/* Likewise, for a TransactionMQProducer. `listener` is copied, and needs both functions. */
rmq_client *rmq_client_open_transactional(const char *group, const rmq_config *config,
                                          const rmq_hooks *hooks,
                                          const rmq_client_listener *listener, rmq_error *error);

/* Waits for the sends in flight, unregisters from the brokers, and frees the client. Takes NULL. */
void rmq_client_close(rmq_client *client);

/*
 * Blocks until the send has its result, which lasts until the next blocking send. `options` may be
 * NULL, for a plain sync send; its callbacks are not used.
 */
const rmq_result *rmq_client_send(rmq_client *client, rmq_message *message,
                                  const rmq_send_options *options);
const rmq_result *rmq_client_send_batch(rmq_client *client, rmq_message *const *messages,
                                        size_t count, const rmq_send_options *options);

/*
 * Blocks for the half message, the local transaction and the END_TRANSACTION. Read the result's
 * `transaction_state`: a half message that was not stored safely is rolled back without an error.
 */
const rmq_result *rmq_client_send_in_transaction(rmq_client *client, rmq_message *message,
                                                 void *argument);

/*
 * Starts a send in any mode, and does not wait. On RMQ_OK `options->on_result` is called exactly
 * once, perhaps before this returns. Sync sends that overlap behave as separate Java threads do.
 */
rmq_status rmq_client_start_send(rmq_client *client, rmq_message *message,
                                 const rmq_send_options *options);
rmq_status rmq_client_start_batch(rmq_client *client, rmq_message *const *messages, size_t count,
                                  const rmq_send_options *options);

/* Blocks until every send has had its result. */
rmq_status rmq_client_flush(rmq_client *client);

/* Does the client's work for `duration_ms`; for 0, only what is ready now. */
rmq_status rmq_client_poll(rmq_client *client, int64_t duration_ms);

/* Blocks. The answer lasts until the next query. */
const rmq_answer *rmq_client_query(rmq_client *client, const rmq_query *query);

RMQ_END_DECLS
#endif
