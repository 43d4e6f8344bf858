/*
 * A send's way through an automatic batch. Its members stay sends of their own. One more send,
 * which the application never sees, carries them, and its events go by the context of the first.
 */
#ifndef RMQ_PRODUCER_AUTO_BATCH_H
#define RMQ_PRODUCER_AUTO_BATCH_H

#include "producer/accumulator.h"

/* DefaultMQProducer.sendByAccumulator */
void rmq_auto_batch_offer(rmq_send *send);

/* Sends it, on the thread of the member `sender` or, without one, of its guard. */
void rmq_auto_batch_leave(rmq_auto_batch *batch, rmq_send *sender);

/* What a caller would hear of the send that carries a batch. */
void rmq_auto_batch_on_result(const rmq_send *carrier, rmq_error error);
void rmq_auto_batch_on_return(rmq_auto_batch *batch);
void rmq_auto_batch_on_release(rmq_auto_batch *batch);

static inline rmq_send *rmq_member_send(rmq_link *link) {
    return RMQ_OWNER(link, rmq_send, batch_link);
}

/* MessageAccumulation.batch: gives the carrier its message. */
rmq_error rmq_auto_batch_pack(const rmq_auto_batch *batch, rmq_send *carrier);

/* splitSendResults: gives each member its result, or returns what Java throws. */
rmq_error rmq_auto_batch_split(const rmq_auto_batch *batch, const rmq_result *whole);

#endif
