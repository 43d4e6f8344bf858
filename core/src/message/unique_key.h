/* UNIQ_KEY, as MessageClientIDSetter makes it: one source for each process. */
#ifndef RMQ_MESSAGE_UNIQUE_KEY_H
#define RMQ_MESSAGE_UNIQUE_KEY_H

#include "base/buffer.h"

enum { RMQ_KEY_PREFIX_DIGITS = 20, RMQ_KEY_DIGITS = 32 };

typedef struct rmq_key_source {
    char prefix[RMQ_KEY_PREFIX_DIGITS];
    uint16_t counter;
    int64_t month_start_ms; /* in UTC, where Java uses the local zone */
    int64_t day_end_ms;     /* when that must be worked out again */
} rmq_key_source;

void rmq_key_source_init(rmq_key_source *source, const uint8_t ip[4], uint32_t pid,
                         uint32_t class_loader_hash);
void rmq_key_source_put_next(rmq_key_source *source, int64_t now_ms, rmq_buffer *out);

#endif
