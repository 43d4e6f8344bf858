/* A workload's messages. All its instances share them, and one body, which is compressed once. */
#ifndef SIM_MODEL_CLIENTS_MESSAGE_POOL_H
#define SIM_MODEL_CLIENTS_MESSAGE_POOL_H

#include "model/scenario/scenario.h"

typedef struct message_pool {
    const workload_spec *workload;
    rmq_message *model; /* it serves every send of a workload without keys */
    VECTOR(rmq_message *) spare;
} message_pool;

/* One for each workload, by its number. Every message is given back before they are freed. */
message_pool *message_pools_create(const scenario *plan);
void message_pools_free(message_pool *pools, const scenario *plan);

rmq_message *message_pool_take(message_pool *pool, size_t key_index);
void message_pool_give_back(message_pool *pool, rmq_message *message);

/* The members of a batch, with the keys from that one on. They last until the next call. */
rmq_message *const *message_pool_batch(message_pool *pool, size_t key_index);

#endif
