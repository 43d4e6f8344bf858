/* The rounds in which a master checks undecided half messages:
 * TransactionalMessageServiceImpl.check */
#include "model/servers/transactions/transaction_parts.h"

static const int64_t LONGEST_ROUND_US = 60 * US_PER_SECOND;
static const int64_t NO_OP_SLEEP_US = US_PER_SECOND;
static const int64_t FILE_RESERVED_MS = INT64_C(72) * 3600 * 1000;
enum { OPS_IN_A_READ = 32 };

/* By real brokers' logs, a round with nothing to do takes 1 ms, and a check 0.1 to 2.6 ms. */
enum { ROUND_US = 1000, CHECK_US = 400 };

/* What a look at one entry gives, unless it is the time to wait before another look. */
enum { GO_ON = -1, GO_ON_AFTER_WRITE = -2, END_ROUND = -3 };

static void begin_round(task *wake);

/* An op that has been trimmed is readable, and older than the round. */
static void read_ops(transaction_service *own) {
    check_round *round = &own->round;
    int64_t to = earlier_us(round->op_to + OPS_IN_A_READ, own->ends.op);
    int64_t last_us = round->start_us;
    VECTOR_EACH (const queue_place, op, &own->store->ops) {
        if (op->offset < round->op_to || !half_store_holds(own->store, own->rank, op)) {
            continue;
        }
        if (op->offset >= to || !queue_can_read(own, op)) {
            to = earlier_us(to, op->offset);
            break;
        }
        last_us = op->stored_us;
    }
    round->last_op_us = to > round->op_to ? last_us : NEVER_US;
    round->op_to = to;
}

static void read_ops_up_to(transaction_service *own, int64_t offset) {
    while (own->round.op_to < offset && own->round.last_op_us != NEVER_US) {
        read_ops(own);
    }
}

static bool has_op_ahead(const transaction_service *own, const half_entry *half) {
    return half->op.stored_us != NEVER_US && half->op.offset >= own->round.op_from &&
           half_store_holds(own->store, own->rank, &half->op);
}

static bool has_read_op_of(const transaction_service *own, const half_entry *half) {
    return has_op_ahead(own, half) && half->op.offset < own->round.op_to;
}

static bool is_too_young(const transaction_service *own, const half_entry *half, int64_t age_ms) {
    bool has_immunity = half->message && half->message->immunity_ms != NO_IMMUNITY;
    return wall_ms_at(own, half->at.stored_us) >= wall_ms_at(own, own->round.start_us) ||
           (!has_immunity && age_ms >= 0 && age_ms < rules_of(own)->timeout_us / US_PER_MS);
}

static bool can_write(const transaction_service *own) {
    return own->host->conditions.write_stalls == 0 && !store_check_entry(own->host).code;
}

/* The answer names the new entry, so the broker cannot tell that it is the same message. */
static void check_back(transaction_service *own, half_entry half) {
    half_facts *facts = &half.message->facts;
    if (half.was_decided || half.was_passed) {
        facts->repeat_cause = half.was_decided ? MISHAP_DECISION_UNREAD : MISHAP_CHECKED_AGAIN;
    }
    half_entry *again = half_write_again(own, half.message, half.check_times + 1);
    session *producer =
        producers_pick(&own->producers, half_message_property(half.message, RMQ_SPAN("PGROUP")));
    facts->checks++;
    facts->checks_without_producer += !producer;
    again->awaits_end = producer != NULL;
    again->was_decided = half.was_decided;
    service_note(own, producer ? HALF_CHECKED : HALF_NO_PRODUCER, half.message);
    if (producer) {
        check_request_write(own, again, producer);
    }
}

/* An op that is written after the read that finds none comes too late, however long it sleeps. */
static int64_t read_more_ops(transaction_service *own) {
    bool had_found_none = own->round.last_op_us == NEVER_US;
    read_ops(own);
    if (own->round.last_op_us != NEVER_US) {
        return 0;
    }
    if (own->host->settings->release.batches_ops) {
        return NO_OP_SLEEP_US;
    }
    return had_found_none ? US_PER_MS : 0;
}

/*
 * A message that is still immune goes to the back of the queue, and that counts as a check. The op
 * of its first entry then lies before every later round, so it is checked even if it is decided.
 */
static int64_t look_at_undecided(transaction_service *own, half_entry half, int64_t age_ms) {
    const check_round *round = &own->round;
    int64_t timeout_us = rules_of(own)->timeout_us;
    bool has_immunity = half.message->immunity_ms != NO_IMMUNITY;
    int64_t immunity_ms = has_immunity ? half.message->immunity_ms : timeout_us / US_PER_MS;
    bool is_immune = has_immunity && age_ms < immunity_ms;
    bool has_read_enough = round->last_op_us == NEVER_US
                               ? age_ms > immunity_ms
                               : round->last_op_us - round->start_us > timeout_us;
    if (!is_immune && !has_read_enough && age_ms >= 0) {
        return read_more_ops(own);
    }
    if (!can_write(own)) {
        return PUT_RETRY_US;
    }
    if (is_immune) {
        half.message->facts.repeat_cause = MISHAP_IMMUNITY;
        half_write_again(own, half.message, half.check_times + 1);
    } else {
        check_back(own, half);
    }
    own->round.written = own->store->halves.items[own->store->halves.count - 1].at;
    return GO_ON_AFTER_WRITE;
}

static int64_t look_at(transaction_service *own, const half_entry *half) {
    if (service_now_us(own) - own->round.start_us > LONGEST_ROUND_US ||
        !queue_can_read(own, &half->at)) {
        return END_ROUND;
    }
    read_ops_up_to(own, half->ops_before);
    if (has_read_op_of(own, half) || (!half->message && !has_op_ahead(own, half))) {
        return GO_ON;
    }
    int64_t age_ms = wall_ms_at(own, service_now_us(own)) - half->born_ms;
    bool has_checks_left =
        half->check_times < rules_of(own)->check_max && age_ms <= FILE_RESERVED_MS;
    if (has_checks_left && is_too_young(own, half, age_ms)) {
        return END_ROUND;
    }
    if (!half->message) { /* its op is certain to be found */
        read_ops_up_to(own, half->op.offset + 1);
        return GO_ON;
    }
    if (has_checks_left) {
        return look_at_undecided(own, *half, age_ms);
    }
    service_note(own, HALF_DISCARDED, half->message);
    half->message->facts.is_discarded = true;
    return GO_ON;
}

static void close_round(transaction_service *own) {
    own->store->open_rounds -= own->round.is_open;
    own->round.is_open = false;
}

/* The op offset moves past those ops of which every half message has been passed. */
static void end_round(transaction_service *own) {
    const check_round *round = &own->round;
    own->consumed = (queue_offsets){round->half, round->op_to};
    VECTOR_EACH (const half_entry, half, &own->store->halves) {
        if (half->at.offset >= round->half && has_read_op_of(own, half)) {
            own->consumed.op = earlier_us(own->consumed.op, half->op.offset);
        }
    }
    close_round(own);
    half_store_trim(own->store, service_now_us(own));
    offsets_save_soon(own);
    service_after(own, &own->round.wake, ROUND_US + rules_of(own)->check_interval_us, begin_round);
}

/* Under DLedger every write waits for a majority. Elsewhere this one waits for nobody. */
static bool awaits_majority(const transaction_service *own) {
    const replica *copy = own->host->copy;
    return copy && copy->ledger && !queue_has_confirmed(own, &own->round.written);
}

/* A trimming may have moved the entries meanwhile. */
static size_t first_to_look_at(const transaction_service *own) {
    const half_store *store = own->store;
    size_t index = own->round.index;
    bool is_in_place = index < store->halves.count &&
                       store->halves.items[index].at.offset <= own->round.half &&
                       half_store_holds(store, own->rank, &store->halves.items[index].at);
    return is_in_place ? index : 0;
}

/* By index, for a check adds an entry. */
static void walk(task *wake) {
    transaction_service *own = RMQ_OWNER(wake, transaction_service, round.wake);
    half_store *store = own->store;
    int64_t next = awaits_majority(own) ? DISPATCH_US : GO_ON;
    for (size_t i = first_to_look_at(own); next == GO_ON && i < store->halves.count; i++) {
        const queue_place at = store->halves.items[i].at;
        if (at.offset < own->round.half || !half_store_holds(store, own->rank, &at)) {
            continue;
        }
        own->round.half = at.offset;
        own->round.index = i;
        do {
            next = look_at(own, &store->halves.items[i]);
        } while (next == 0);
        if (next == GO_ON || next == GO_ON_AFTER_WRITE) {
            store->halves.items[i].was_passed = true;
            own->round.half++;
        }
    }
    if (next == GO_ON || next == END_ROUND) {
        end_round(own);
    } else {
        service_after(own, wake, next == GO_ON_AFTER_WRITE ? CHECK_US : next, walk);
    }
}

/* An offset beyond its queue, which a slave can have from its master, falls back to the end. */
static void begin_round(task *wake) {
    transaction_service *own = RMQ_OWNER(wake, transaction_service, round.wake);
    check_round *round = &own->round;
    own->consumed.half = earlier_us(own->consumed.half, own->ends.half);
    own->consumed.op = earlier_us(own->consumed.op, own->ends.op);
    round->is_open = true;
    round->index = 0;
    round->written = (queue_place){0};
    round->start_us = service_now_us(own);
    round->half = own->consumed.half;
    round->op_from = round->op_to = own->consumed.op;
    own->store->open_rounds++;
    read_ops(own);
    walk(wake);
}

void checker_start(transaction_service *own) {
    int64_t interval_us = rules_of(own)->check_interval_us;
    service_after(own, &own->round.wake, service_first_wait_us(own, interval_us, interval_us),
                  begin_round);
}

void checker_stop(transaction_service *own) {
    close_round(own);
    task_stop(&own->round.wake);
}
