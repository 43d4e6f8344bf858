/*
 * An instance's TransactionListener: it runs local transactions, and answers check-backs. The
 * group's instances share one database, for which the record of the run stands.
 */
#ifndef SIM_MODEL_APP_TRANSACTION_LISTENER_H
#define SIM_MODEL_APP_TRANSACTION_LISTENER_H

#include "model/clients/client.h"

/* A zeroed one can be abandoned and freed. */
typedef struct transaction_listener {
    client_listener hooks;
    process *self;
    recorder *record;
    client *own_client;
    instance_id who;
    random_stream chance;
    rmq_list running; /* calls that take time */
    rmq_stack spare;
} transaction_listener;

/* It borrows its arguments, and must not move. */
void listener_init(transaction_listener *own, process *self, recorder *record, client *own_client,
                   instance_id who);

/* Its process has died: no call that is running will return. */
void listener_abandon(transaction_listener *own);
void listener_free(transaction_listener *own);

#endif
