/* Allocation for the simulator. Running out of memory ends the program with STATUS_ENVIRONMENT. */
#ifndef SIM_SUPPORT_ALLOC_H
#define SIM_SUPPORT_ALLOC_H

#include <stdlib.h>

#include "base/buffer.h"
#include "base/list.h"

_Noreturn void out_of_memory(void);

/* Returns `block` unless it is NULL. */
static inline void *must_have(void *block) {
    if (!block) {
        out_of_memory();
    }
    return block;
}

/* The caller free()s what these return. */
void *must_allocate(size_t count, size_t item_size); /* zeroed */
char *must_copy(const char *text);
char *must_copy_span(rmq_span text);

/* Asks for the next `size` bytes of heap to come in huge pages. It changes no result. */
void prefer_huge_pages(size_t size);

/* For buffers and for the core: an allocator that never returns NULL. */
extern const rmq_allocator MUST_ALLOCATOR;
#define EMPTY_BUFFER ((rmq_buffer){.allocator = &MUST_ALLOCATOR})

/* For a buffer that is kept to be used again: a pool of them would each grow to the largest use. */
static inline void buffer_shed(rmq_buffer *spare) {
    if (spare->capacity > 4096) {
        rmq_buffer_free(spare);
        *spare = EMPTY_BUFFER;
    }
}

/* A growable array. A zeroed one is empty; its owner free()s `items`. */
#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type */                              \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

/* NOLINTNEXTLINE(bugprone-sizeof-expression): the items may well be pointers */
#define VECTOR_ITEM_SIZE(vector) sizeof(*(vector)->items)

/* Makes sure that there are `wanted` items, new ones zeroed. This may move the items. */
#define VECTOR_EXTEND(vector, wanted)                                                              \
    ((vector)->items = vector_extend((vector)->items, &(vector)->count, &(vector)->capacity,       \
                                     (wanted), VECTOR_ITEM_SIZE(vector)))

/* Appends a zeroed item and gives its address. */
#define VECTOR_ADD(vector)                                                                         \
    (VECTOR_EXTEND(vector, (vector)->count + 1), &(vector)->items[(vector)->count - 1])

void *vector_grow(void *items, size_t *capacity, size_t wanted, size_t item_size)
    __attribute__((returns_nonnull));

static inline void *vector_extend(void *items, size_t *count, size_t *capacity, size_t wanted,
                                  size_t item_size) {
    if (!items || wanted > *capacity) {
        items = vector_grow(items, capacity, wanted, item_size);
    }
    if (wanted > *count) {
        memset((char *)items + *count * item_size, 0, (wanted - *count) * item_size);
        *count = wanted;
    }
    return items;
}

#endif
