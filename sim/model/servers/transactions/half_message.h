/* A half message as its producer sent it. All its rewritings in the half queue share one. */
#ifndef SIM_MODEL_SERVERS_TRANSACTIONS_HALF_MESSAGE_H
#define SIM_MODEL_SERVERS_TRANSACTIONS_HALF_MESSAGE_H

#include "model/scenario/transaction_terms.h"
#include "model/servers/send_request.h"

enum { NO_IMMUNITY = -1, RECENT_BODIES = 8 };

typedef struct half_message {
    int holds;
    half_facts facts;
    stored_topic *topic;
    int32_t queue_id;
    int64_t born_ms;
    int64_t immunity_ms; /* from CHECK_IMMUNITY_TIME_IN_SECONDS */
    rmq_span unique_key;
    rmq_span body;
    rmq_send_header header; /* only the fields that a stored record needs */
    struct shared_body *body_block;
    size_t size;
    char text[]; /* what the header points to */
} half_message;

/* The memory of one broker's half messages. Equal bodies share theirs. Zeroed, it is empty. */
typedef struct half_heap {
    size_t used_bytes;
    struct shared_body *recent[RECENT_BODIES];
} half_heap;

/* Copies what it needs of a send that has passed its checks. The caller has the one hold. */
half_message *half_message_create(half_heap *heap, const send_request *request);
void half_message_free(half_heap *heap, half_message *message);

/* Every message has been freed. */
void half_heap_free(half_heap *heap);

/* Null when absent. */
rmq_span half_message_property(const half_message *message, rmq_span name);

#endif
