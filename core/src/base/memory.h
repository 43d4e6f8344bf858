/* Allocation through the injected allocator. Whatever allocates returns NULL or false on failure.
 */
#ifndef RMQ_BASE_MEMORY_H
#define RMQ_BASE_MEMORY_H

#include "base/span.h"
#include "rmq/allocator.h"

/* Here and below, NULL stands for the C library's allocator. */
rmq_allocator rmq_allocator_copy(const rmq_allocator *allocator);

void *rmq_resize(const rmq_allocator *allocator, void *block, size_t size);
void *rmq_new(const rmq_allocator *allocator, size_t size); /* zeroed */
void rmq_free(const rmq_allocator *allocator, void *block);
char *rmq_copy_text(const rmq_allocator *allocator, rmq_span text); /* NUL-terminated */

/* Returns `items` with room for at least `wanted`, new ones zeroed. On failure `items` is intact.
 */
void *rmq_grow(const rmq_allocator *allocator, void *items, size_t *capacity, size_t wanted,
               size_t item_size);

#endif
