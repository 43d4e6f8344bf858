#include "runtime/counter.h"

#include "base/java.h"

/* Without memory the count lands in `spare`, and the next draw starts afresh. */
static rmq_counter_slot *slot_of(rmq_thread_counter *counter, const rmq_thread *thread,
                                 rmq_counter_slot *spare) {
    if (thread->number >= counter->capacity) {
        rmq_counter_slot *grown = rmq_grow(&thread->runtime->allocator, counter->slots,
                                           &counter->capacity, thread->number + 1, sizeof *grown);
        if (!grown) {
            return spare;
        }
        counter->slots = grown;
    }
    return &counter->slots[thread->number];
}

static int32_t not_negative(int32_t value) {
    return value < 0 ? 0 : value;
}

static int32_t first_value(int kind, int32_t random) {
    if (kind == RMQ_COUNTER_MASKED_SIGNED_SEED) {
        return random;
    }
    return kind == RMQ_COUNTER_RESTARTS ? not_negative(rmq_java_abs(random)) : rmq_java_abs(random);
}

int32_t rmq_counter_next(rmq_thread_counter *counter, const rmq_thread *thread) {
    int kind = thread->runtime->release->counter;
    rmq_counter_slot spare = {0};
    rmq_counter_slot *slot = slot_of(counter, thread, &spare);
    if (!slot->is_seeded) {
        *slot = (rmq_counter_slot){first_value(kind, rmq_random_int(thread->runtime)), true};
    }
    slot->value = rmq_java_increment(slot->value);
    switch (kind) {
    case RMQ_COUNTER_RESTARTS:
        return slot->value = not_negative(slot->value);
    case RMQ_COUNTER_STICKS:
        return slot->value = rmq_java_abs(slot->value);
    case RMQ_COUNTER_REFLECTS:
        return rmq_java_abs(slot->value);
    default:
        return slot->value & INT32_MAX;
    }
}

void rmq_counter_reseed(rmq_thread_counter *counter, const rmq_thread *thread) {
    rmq_counter_slot spare = {0};
    *slot_of(counter, thread, &spare) =
        (rmq_counter_slot){(int32_t)rmq_random_below(thread->runtime, INT32_MAX), true};
}
