/* Hints to the processor's cache. An address may be stale or NULL: it is never read. */
#ifndef RMQ_BASE_PREFETCH_H
#define RMQ_BASE_PREFETCH_H

#include <stddef.h>
#include <stdint.h>

enum { RMQ_CACHE_LINE_BYTES = 64 };

/* It counts in integers, because C allows no arithmetic on such pointers. */
static inline void rmq_prefetch_line(uintptr_t address) {
    __builtin_prefetch((const void *)address); /* NOLINT(performance-no-int-to-ptr) */
    __asm__ volatile(""); /* else gcc drops the calls of a function that only prefetches */
}

static inline void rmq_prefetch(const void *object, size_t size) {
#pragma GCC unroll 16
    for (size_t at = 0; at < size; at += RMQ_CACHE_LINE_BYTES) {
        rmq_prefetch_line((uintptr_t)object + at);
    }
    if (size > 1) {
        rmq_prefetch_line((uintptr_t)object + size - 1);
    }
}

/* For part of an object whose layout is not known here: half a line on either side of it. */
static inline void rmq_prefetch_around(const void *part) {
    rmq_prefetch_line((uintptr_t)part - RMQ_CACHE_LINE_BYTES / 2);
    rmq_prefetch_line((uintptr_t)part + RMQ_CACHE_LINE_BYTES / 2);
}

static inline void rmq_prefetch_item(const void *items, size_t index, size_t item_size) {
    rmq_prefetch_line((uintptr_t)items + index * item_size);
    rmq_prefetch_line((uintptr_t)items + (index + 1) * item_size - 1);
}

#endif
