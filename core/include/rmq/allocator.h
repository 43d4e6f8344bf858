#ifndef RMQ_ALLOCATOR_H
#define RMQ_ALLOCATOR_H

#include <stddef.h>

#include "rmq/version.h"

RMQ_BEGIN_DECLS
/*
 * `resize` works like realloc, and frees the block when `size` is 0. Functions copy the struct,
 * and use the C library when given NULL for it.
 */
typedef struct rmq_allocator {
    void *(*resize)(void *context, void *block, size_t size);
    void *context;
} rmq_allocator;

RMQ_END_DECLS
#endif
