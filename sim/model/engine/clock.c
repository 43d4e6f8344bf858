/*
 * A wheel of 4,096 slots holds each microsecond of the stretch that the clock has turned to. Later
 * timers wait on wheels of 64 slots, each 64 times as wide as the last, and move inwards as their
 * time comes. Those of one time are always in one slot, oldest first.
 */
#include "model/engine/clock.h"

#include "base/prefetch.h"

enum { FINE_BITS = 12, FINE_SLOTS = 1 << FINE_BITS, WHEEL_BITS = 6 };
enum { AFTER_NEXT = 64 * WHEEL_WORDS, FIRST_TICKET };

/* A slot and its tickets form a ring. These lie together, where timers are all over memory. */
typedef struct ring_link {
    uint32_t next;
    uint32_t previous;
} ring_link;

typedef struct ticket {
    uint64_t key; /* in the order of the times, negative ones included */
    timer *alarm;
} ticket;

static ticket *ticket_at(const sim_clock *clock, uint32_t number) {
    return &clock->tickets.items[number - FIRST_TICKET];
}

static uint32_t slot_for(const sim_clock *clock, uint64_t key) {
    uint64_t distance = (key ^ clock->turned_to) >> FINE_BITS;
    if (distance == 0) {
        return key % FINE_SLOTS;
    }
    unsigned wheel = (63 - (unsigned)__builtin_clzll(distance)) / WHEEL_BITS;
    return FINE_SLOTS + 64 * wheel + (uint32_t)(key >> (FINE_BITS + wheel * WHEEL_BITS)) % 64;
}

static void put_in(sim_clock *clock, uint32_t slot, uint32_t own) {
    ring_link *links = clock->links.items;
    links[own] = (ring_link){slot, links[slot].previous};
    links[links[slot].previous].next = own;
    links[slot].previous = own;
    clock->busy_slots[slot / 64] |= UINT64_C(1) << slot % 64;
    clock->busy_fine_words |= (uint64_t)(slot < FINE_SLOTS) << slot / 64 % 64;
}

__attribute__((noinline)) static void add_spare_ticket(sim_clock *clock) {
    for (uint32_t slot = (uint32_t)clock->links.count; slot < FIRST_TICKET; slot++) {
        *VECTOR_ADD(&clock->links) = (ring_link){slot, slot};
    }
    clock->spare_ticket = (uint32_t)clock->links.count;
    VECTOR_EXTEND(&clock->links, clock->links.count + 1);
    VECTOR_EXTEND(&clock->tickets, clock->tickets.count + 1);
}

static void start_in(sim_clock *clock, timer *alarm, bool is_hint) {
    if (!clock->spare_ticket) {
        add_spare_ticket(clock);
    }
    uint32_t own = alarm->ticket = clock->spare_ticket;
    uint64_t key = (uint64_t)alarm->due_us ^ UINT64_C(1) << 63;
    clock->spare_ticket = clock->links.items[own].next;
    *ticket_at(clock, own) = (ticket){key, alarm};
    put_in(clock, is_hint ? AFTER_NEXT : slot_for(clock, key), own);
}

void timer_add(sim_clock *clock, timer *alarm) {
    start_in(clock, alarm, false);
}

void timer_start_after_next(sim_clock *clock, timer *hint) {
    start_in(clock, hint, true);
}

static void mark_empty(sim_clock *clock, uint32_t slot) {
    uint64_t others = clock->busy_slots[slot / 64] &= ~(UINT64_C(1) << slot % 64);
    clock->busy_fine_words ^= (uint64_t)((slot < FINE_SLOTS) & !others) << slot / 64 % 64;
}

static timer *take_out(sim_clock *clock, uint32_t own) {
    ring_link *links = clock->links.items;
    ring_link gone = links[own];
    links[gone.previous].next = gone.next;
    links[gone.next].previous = gone.previous;
    if (gone.previous == gone.next) {
        mark_empty(clock, gone.next);
    }
    links[own].next = clock->spare_ticket;
    clock->spare_ticket = own;
    timer *alarm = ticket_at(clock, own)->alarm;
    alarm->ticket = 0;
    return alarm;
}

void timer_remove(sim_clock *clock, timer *alarm) {
    take_out(clock, alarm->ticket);
}

static uint32_t first_slot_in(const sim_clock *clock, uint32_t word) {
    return 64 * word + (uint32_t)__builtin_ctzll(clock->busy_slots[word]);
}

static uint32_t first_fine_ticket(const sim_clock *clock) {
    uint32_t word = (uint32_t)__builtin_ctzll(clock->busy_fine_words);
    return clock->links.items[first_slot_in(clock, word)].next;
}

/* The ticket of the soonest timer on the coarse wheels, and its slot; 0 when there is none. */
static uint32_t find_coarse_ticket(const sim_clock *clock, uint32_t *slot) {
    uint32_t word = FINE_WORDS;
    while (!clock->busy_slots[word]) {
        if (++word == WHEEL_WORDS) {
            return 0;
        }
    }
    const ring_link *links = clock->links.items;
    *slot = first_slot_in(clock, word);
    uint32_t soonest = links[*slot].next;
    for (uint32_t other = links[soonest].next; other != *slot; other = links[other].next) {
        soonest = ticket_at(clock, other)->key < ticket_at(clock, soonest)->key ? other : soonest;
    }
    return soonest;
}

/* Brings the next timer to the finest wheel, unless it is due after `limit_us`. */
static bool turn(sim_clock *clock, int64_t limit_us) {
    uint32_t slot;
    uint32_t soonest = find_coarse_ticket(clock, &slot);
    if (!soonest || ticket_at(clock, soonest)->alarm->due_us > limit_us) {
        return false;
    }
    clock->turned_to = ticket_at(clock, soonest)->key;
    ring_link *links = clock->links.items;
    for (uint32_t own = links[slot].next, next; own != slot; own = next) {
        next = links[own].next;
        put_in(clock, slot_for(clock, ticket_at(clock, own)->key), own);
    }
    links[slot] = (ring_link){slot, slot};
    mark_empty(clock, slot);
    return true;
}

/* Those that start themselves again wait for the next turn. */
static void fire_hints(sim_clock *clock) {
    if (clock->busy_fine_words) {
        rmq_prefetch_around(ticket_at(clock, first_fine_ticket(clock))->alarm);
    }
    uint32_t last = clock->links.items[AFTER_NEXT].previous;
    for (uint32_t own = AFTER_NEXT; own != last;) {
        own = clock->links.items[AFTER_NEXT].next;
        timer *hint = take_out(clock, own);
        hint->fire(hint);
    }
}

int64_t clock_next_us(const sim_clock *clock) {
    uint32_t next = clock->busy_fine_words ? first_fine_ticket(clock)
                                           : find_coarse_ticket(clock, &(uint32_t){0});
    return next ? ticket_at(clock, next)->alarm->due_us : NEVER_US;
}

bool clock_step(sim_clock *clock, int64_t limit_us) {
    if (!clock->busy_fine_words && !turn(clock, limit_us)) {
        return false;
    }
    uint32_t next = first_fine_ticket(clock);
    if (ticket_at(clock, next)->alarm->due_us > limit_us) {
        return false;
    }
    timer *alarm = take_out(clock, next);
    clock->now_us = later_us(clock->now_us, alarm->due_us);
    if (clock->busy_slots[WHEEL_WORDS]) {
        fire_hints(clock);
    }
    alarm->fire(alarm);
    return true;
}

void clock_advance(sim_clock *clock, int64_t until_us) {
    while (clock_step(clock, until_us)) {
    }
    clock->now_us = later_us(clock->now_us, until_us);
}

void clock_free(sim_clock *clock) {
    free(clock->links.items);
    free(clock->tickets.items);
    *clock = (sim_clock){clock->now_us, clock->epoch_us};
}
