/*
 * Items in order of time, then of sequence. It never reads or writes an item, so that sorting stays
 * within its own compact arrays. A zeroed heap is empty.
 */
#ifndef SIM_MODEL_ENGINE_TIME_HEAP_H
#define SIM_MODEL_ENGINE_TIME_HEAP_H

#include "support/alloc.h"

typedef struct heap_entry {
    int64_t due_us;
    size_t ticket;
} heap_entry;

typedef struct heap_ticket {
    void *item;
    uint64_t sequence;
    size_t place; /* of its entry */
} heap_ticket;

typedef struct time_heap {
    VECTOR(heap_entry) entries; /* a binary heap of `count`, and then the spare tickets */
    VECTOR(heap_ticket) tickets;
    size_t count;
} time_heap;

/* Returns the item's ticket, which is its own until it is removed. */
size_t time_heap_add(time_heap *heap, int64_t due_us, uint64_t sequence, void *item);
void time_heap_remove(time_heap *heap, size_t ticket);
void time_heap_free(time_heap *heap);

/* The heap is not empty. */
static inline int64_t time_heap_first_us(const time_heap *heap) {
    return heap->entries.items[0].due_us;
}

static inline void *time_heap_first(const time_heap *heap) {
    return heap->tickets.items[heap->entries.items[0].ticket].item;
}

#endif
