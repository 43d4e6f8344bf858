/*
 * Most timers fire within a few events of starting, so the soonest stand in a short sorted array.
 * The rest form a binary heap. Both hold their timers' times, so sorting reads no timer's owner.
 */
#include "engine/clock.h"

/* The `slot` of a timer in the array. The heap's slots count from 1. */
#define SOON SIZE_MAX

static bool fires_before(const timer_slot *a, const timer_slot *b) {
    return a->due_us < b->due_us || (a->due_us == b->due_us && a->sequence < b->sequence);
}

static void put(timer_slot *heap, size_t at, timer_slot slot) {
    heap[at] = slot;
    slot.alarm->slot = at;
}

static void rise(timer_slot *heap, size_t at, timer_slot slot) {
    for (; at > 1 && fires_before(&slot, &heap[at / 2]); at /= 2) {
        put(heap, at, heap[at / 2]);
    }
    put(heap, at, slot);
}

static void add_to_heap(sim_clock *clock, timer_slot slot) {
    VECTOR_EXTEND(&clock->heap, ++clock->heap_count + 1);
    rise(clock->heap.items, clock->heap_count, slot);
}

/* The hole sinks to a leaf, and the last slot rises from there: it usually belongs low down. */
static void remove_from_heap(sim_clock *clock, size_t hole) {
    timer_slot *heap = clock->heap.items;
    size_t count = --clock->heap_count;
    if (hole > count) {
        return;
    }
    for (size_t child; (child = 2 * hole) <= count; hole = child) {
        child += child < count && fires_before(&heap[child + 1], &heap[child]);
        put(heap, hole, heap[child]);
    }
    rise(heap, hole, heap[count + 1]);
}

static void remove_from_soon(sim_clock *clock, size_t at) {
    memmove(&clock->soon[at], &clock->soon[at + 1],
            (--clock->soon_count - at) * sizeof(timer_slot));
}

void timer_remove(sim_clock *clock, timer *alarm) {
    if (alarm->slot == SOON) {
        size_t at = 0;
        while (clock->soon[at].alarm != alarm) {
            at++;
        }
        remove_from_soon(clock, at);
    } else {
        remove_from_heap(clock, alarm->slot);
    }
    alarm->slot = 0;
}

void timer_start(sim_clock *clock, timer *alarm, int64_t due_us, void (*fire)(timer *)) {
    timer_stop(clock, alarm);
    *alarm = (timer){SOON, later_us(due_us, clock->now_us), fire};
    timer_slot slot = {alarm->due_us, ++clock->last_sequence, alarm};
    if (clock->soon_count == RMQ_COUNT(clock->soon)) {
        if (slot.due_us >= clock->soon[0].due_us) {
            add_to_heap(clock, slot);
            return;
        }
        add_to_heap(clock, clock->soon[0]);
        remove_from_soon(clock, 0);
    }
    timer_slot *place = &clock->soon[clock->soon_count++];
    for (; place > clock->soon && place[-1].due_us <= slot.due_us; place--) {
        place[0] = place[-1];
    }
    *place = slot;
}

static const timer_slot *next_slot(const sim_clock *clock) {
    const timer_slot *soonest = clock->soon_count ? &clock->soon[clock->soon_count - 1] : NULL;
    const timer_slot *top = clock->heap_count ? &clock->heap.items[1] : NULL;
    return top && (!soonest || fires_before(top, soonest)) ? top : soonest;
}

int64_t clock_next_us(const sim_clock *clock) {
    const timer_slot *next = next_slot(clock);
    return next ? next->due_us : NEVER_US;
}

bool clock_step(sim_clock *clock, int64_t limit_us) {
    const timer_slot *next = next_slot(clock);
    if (!next || next->due_us > limit_us) {
        return false;
    }
    timer *alarm = next->alarm;
    clock->now_us = later_us(clock->now_us, next->due_us);
    if (alarm->slot == SOON) {
        clock->soon_count--;
    } else {
        remove_from_heap(clock, 1);
    }
    alarm->slot = 0;
    alarm->fire(alarm);
    return true;
}

void clock_advance(sim_clock *clock, int64_t until_us) {
    while (clock_step(clock, until_us)) {
    }
    clock->now_us = later_us(clock->now_us, until_us);
}

void clock_free(sim_clock *clock) {
    free(clock->heap.items);
    *clock = (sim_clock){clock->now_us, clock->epoch_us};
}
