/*
 * The requests that one instance has put aside in its database, and the thread that sends them
 * again. That thread calls the client bare, without the retry or the breaker.
 */
#ifndef SIM_MODEL_APP_OUTBOX_H
#define SIM_MODEL_APP_OUTBOX_H

#include "model/app/driver.h"

/* Set `work` and zero the rest. */
typedef struct outbox {
    driver *work;
    rmq_list requests; /* oldest first, without those that are being sent */
    sender relay;
    int64_t started_us;   /* passes count from then */
    int64_t left_in_pass; /* 0 between passes */
} outbox;

/* With each start and end of its process. */
void outbox_start(outbox *own);
void outbox_halt(outbox *own);

/* Takes over the caller's hold. */
void outbox_keep(outbox *own, request_record *request);

/* Of a send by `relay`. */
void outbox_see_result(outbox *own, const send_record *send);

/* Lets go of what it still holds. */
void outbox_free(outbox *own);

#endif
