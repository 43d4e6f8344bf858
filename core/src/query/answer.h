/* An answer while it is being put together. Running out of memory sets `failed`. */
#ifndef RMQ_QUERY_ANSWER_H
#define RMQ_QUERY_ANSWER_H

#include "rmq/query.h"
#include "wire/queries.h"

typedef struct rmq_draft {
    rmq_answer answer;
    rmq_allocator allocator;
    struct rmq_draft_block *blocks;
    rmq_stored_message *messages;
    size_t message_capacity;
    bool failed;
} rmq_draft;

/* NULL when memory runs out. rmq_answer_destroy() ends it. */
rmq_draft *rmq_draft_create(const rmq_allocator *allocator);

/* These last as long as the answer. NULL on failure. */
void *rmq_draft_allocate(rmq_draft *draft, size_t size);
char *rmq_draft_text(rmq_draft *draft, rmq_span text);

/* Appends a copy of the record, as a message of `topic`. False when its body does not inflate. */
bool rmq_draft_add_message(rmq_draft *draft, const rmq_record *record, rmq_span topic);

#endif
