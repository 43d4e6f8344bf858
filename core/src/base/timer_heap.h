/*
 * Timers in order of time, then of arming. An intrusive pairing heap: it never allocates, so arming
 * cannot fail. A zeroed heap or timer is ready for use. Cancel a timer before freeing it.
 */
#ifndef RMQ_BASE_TIMER_HEAP_H
#define RMQ_BASE_TIMER_HEAP_H

#include <stdbool.h>
#include <stdint.h>

typedef struct rmq_heap_timer {
    int64_t due_us;
    uint64_t sequence; /* 0 while it is not armed */
    struct rmq_heap_timer *child;
    struct rmq_heap_timer *sibling;
    struct rmq_heap_timer *previous; /* the parent, or the sibling before */
} rmq_heap_timer;

typedef struct rmq_timer_heap {
    rmq_heap_timer *earliest;
    uint64_t last_sequence;
} rmq_timer_heap;

/* Moves the timer if it is already armed. */
void rmq_heap_arm(rmq_timer_heap *heap, rmq_heap_timer *timer, int64_t due_us);

/* Does nothing to a timer that is not armed. */
void rmq_heap_cancel(rmq_timer_heap *heap, rmq_heap_timer *timer);

static inline bool rmq_heap_is_armed(const rmq_heap_timer *timer) {
    return timer->sequence != 0;
}

#endif
