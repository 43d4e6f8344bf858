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

/* For part of an object whose layout is not known here: two lines on either side of it. */
static inline void rmq_prefetch_around(const void *part) {
#pragma GCC unroll 5
    for (intptr_t line = -2; line <= 2; line++) {
        rmq_prefetch_line((uintptr_t)part + (uintptr_t)(line * RMQ_CACHE_LINE_BYTES));
    }
}

#endif
