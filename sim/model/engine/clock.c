/*
 * Timers wait on wheels whose slots are 1, 64, 4096, ... microseconds wide: each on the finest that
 * tells its time from the last one fired. Those of one time are always in one slot, oldest first.
 */
#include "model/engine/clock.h"

#include "base/prefetch.h"

enum { WHEEL_SLOTS = 1 << WHEEL_BITS, AFTER_NEXT = WHEEL_COUNT * WHEEL_SLOTS, FIRST_TICKET };

/*
 * A timer's place in a ring. Tickets lie close together, where their timers are all over memory.
 * Those before FIRST_TICKET are the slots, each the head of its own ring.
 */
typedef struct ticket {
    uint32_t next;
    uint32_t previous;
    uint64_t key; /* in the order of the times, negative ones included */
    timer *alarm;
} ticket;

static uint32_t slot_for(const sim_clock *clock, uint64_t key) {
    unsigned wheel = (63 - (unsigned)__builtin_clzll((key ^ clock->turned_to) | 1)) / WHEEL_BITS;
    return wheel * WHEEL_SLOTS + (uint32_t)(key >> wheel * WHEEL_BITS) % WHEEL_SLOTS;
}

static void put_in(sim_clock *clock, uint32_t slot, uint32_t own) {
    ticket *all = clock->tickets.items;
    all[own].next = slot;
    all[own].previous = all[slot].previous;
    all[all[slot].previous].next = own;
    all[slot].previous = own;
    clock->busy_slots[slot / WHEEL_SLOTS] |= UINT64_C(1) << slot % WHEEL_SLOTS;
}

__attribute__((noinline)) static void add_spare_ticket(sim_clock *clock) {
    for (uint32_t slot = (uint32_t)clock->tickets.count; slot < FIRST_TICKET; slot++) {
        *VECTOR_ADD(&clock->tickets) = (ticket){slot, slot};
    }
    clock->spare_ticket = (uint32_t)clock->tickets.count;
    *VECTOR_ADD(&clock->tickets) = (ticket){0};
}

static uint32_t issue_ticket(sim_clock *clock, timer *alarm) {
    if (!clock->spare_ticket) {
        add_spare_ticket(clock);
    }
    alarm->ticket = clock->spare_ticket;
    ticket *own = &clock->tickets.items[alarm->ticket];
    clock->spare_ticket = own->next;
    own->key = (uint64_t)alarm->due_us ^ UINT64_C(1) << 63;
    own->alarm = alarm;
    return alarm->ticket;
}

void timer_add(sim_clock *clock, timer *alarm) {
    uint32_t own = issue_ticket(clock, alarm);
    put_in(clock, slot_for(clock, clock->tickets.items[own].key), own);
}

void timer_start_after_next(sim_clock *clock, timer *hint) {
    put_in(clock, AFTER_NEXT, issue_ticket(clock, hint));
}

static timer *take_out(sim_clock *clock, uint32_t own) {
    ticket *all = clock->tickets.items;
    ticket gone = all[own];
    all[gone.previous].next = gone.next;
    all[gone.next].previous = gone.previous;
    if (gone.previous == gone.next) {
        clock->busy_slots[gone.next / WHEEL_SLOTS] ^= UINT64_C(1) << gone.next % WHEEL_SLOTS;
    }
    all[own].next = clock->spare_ticket;
    clock->spare_ticket = own;
    gone.alarm->ticket = 0;
    return gone.alarm;
}

void timer_remove(sim_clock *clock, timer *alarm) {
    take_out(clock, alarm->ticket);
}

/* The ticket of the next timer; 0 when none is running. */
static uint32_t find_next(const sim_clock *clock, uint32_t *slot) {
    uint32_t wheel = 0;
    while (!clock->busy_slots[wheel]) {
        if (++wheel == WHEEL_COUNT) {
            return 0;
        }
    }
    const ticket *all = clock->tickets.items;
    *slot = wheel * WHEEL_SLOTS + (uint32_t)__builtin_ctzll(clock->busy_slots[wheel]);
    uint32_t soonest = all[*slot].next;
    uint32_t from_end = *slot; /* a long ring has left the cache, and comes back from both ends */
    for (uint32_t other = all[soonest].next; other != *slot && wheel > 0; other = all[other].next) {
        soonest = all[other].key < all[soonest].key ? other : soonest;
        rmq_prefetch(&all[from_end = all[from_end].previous], 1);
    }
    return soonest;
}

/* Moves a slot's timers to finer wheels, once the clock has turned into it. */
static void spread(sim_clock *clock, uint32_t slot) {
    ticket *all = clock->tickets.items;
    for (uint32_t own = all[slot].next, next; own != slot; own = next) {
        next = all[own].next;
        put_in(clock, slot_for(clock, all[own].key), own);
        rmq_prefetch_around(all[own].alarm);
    }
    all[slot].next = all[slot].previous = slot;
    clock->busy_slots[slot / WHEEL_SLOTS] &= ~(UINT64_C(1) << slot % WHEEL_SLOTS);
}

/* Those that start themselves again wait for the next turn. */
static void fire_hints(sim_clock *clock) {
    uint32_t last = clock->tickets.items[AFTER_NEXT].previous;
    for (uint32_t own = AFTER_NEXT; own != last;) {
        own = clock->tickets.items[AFTER_NEXT].next;
        timer *hint = take_out(clock, own);
        hint->fire(hint);
    }
}

int64_t clock_next_us(const sim_clock *clock) {
    uint32_t next = find_next(clock, &(uint32_t){0});
    return next ? clock->tickets.items[next].alarm->due_us : NEVER_US;
}

bool clock_step(sim_clock *clock, int64_t limit_us) {
    uint32_t slot;
    uint32_t next = find_next(clock, &slot);
    if (!next || clock->tickets.items[next].alarm->due_us > limit_us) {
        return false;
    }
    clock->turned_to = clock->tickets.items[next].key;
    timer *alarm = take_out(clock, next);
    clock->now_us = later_us(clock->now_us, alarm->due_us);
    if (slot >= WHEEL_SLOTS) {
        spread(clock, slot);
    }
    fire_hints(clock);
    alarm->fire(alarm);
    return true;
}

void clock_advance(sim_clock *clock, int64_t until_us) {
    while (clock_step(clock, until_us)) {
    }
    clock->now_us = later_us(clock->now_us, until_us);
}

void clock_free(sim_clock *clock) {
    free(clock->tickets.items);
    *clock = (sim_clock){clock->now_us, clock->epoch_us};
}
