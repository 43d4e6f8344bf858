/* A workload's messages, one for each key, shared by all its instances so as to compress once. */
#ifndef SIM_MODEL_APP_MESSAGE_SET_H
#define SIM_MODEL_APP_MESSAGE_SET_H

#include "model/scenario/scenario.h"

typedef struct keyed_message {
    rmq_message *message; /* made when first wanted */
    size_t home_broker;   /* plus one; 0 until a send has succeeded */
    bool has_moved;
} keyed_message;

typedef struct message_set {
    const workload_spec *workload;
    rmq_message *model;
    keyed_message *keyed;
} message_set;

/* One for each of the producer's workloads. */
message_set *message_sets_create(const producer_spec *producer);
void message_sets_free(message_set *sets, const producer_spec *producer);

/* `key_index` is 0 for a workload without keys. */
rmq_message *message_set_get(message_set *set, size_t key_index);

/* Notes where a key went. True the first time that it reaches a second broker. */
bool message_set_place_key(message_set *set, size_t key_index, size_t broker);

#endif
