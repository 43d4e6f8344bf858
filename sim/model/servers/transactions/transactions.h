/*
 * A broker process's part in transactions: it takes half messages and their ends, notes which are
 * decided, and checks the others back. Only a broker that can meet a transaction has one.
 */
#ifndef SIM_MODEL_SERVERS_TRANSACTIONS_TRANSACTIONS_H
#define SIM_MODEL_SERVERS_TRANSACTIONS_TRANSACTIONS_H

#include "model/servers/broker_parts.h"
#include "model/servers/transactions/half_store.h"

enum { REQUEST_CONSUMER_OFFSETS = 43 };

/* Joins a broker, which is down, to its name's store. */
void transactions_attach(broker *node, half_store *store, int rank, random_stream chance);

/* The rest is for the broker, and wants one that has been attached. */
void transactions_start(broker *node);
void transactions_follow_role(broker *node);
void transactions_stop(broker *node, bool is_orderly);
void transactions_free(broker *node);

/* Any broker can take these three. */
request_handler transactions_take_heartbeat, transactions_take_farewell, transactions_tell_offsets;

/* A half message's send: whether it is one, whether there is room, and that it is in the log. */
bool half_is_sent_by(const send_request *request);
verdict half_check_room(const broker *node);
void half_enqueue(send_request *request);

/*
 * An END_TRANSACTION. Once it has a thread, end_decide() either refuses it, or is done with it, or
 * turns it into the send of the real message and gives it a `half`. Then end_finish() follows the
 * store's answer. end_forget() comes last in any case; `remark` is NULL unless it was refused.
 */
void end_read(send_request *request, const rmq_frame *frame);
verdict end_decide(send_request *request);
void end_finish(send_request *request);
void end_forget(send_request *request, const char *remark);

#endif
