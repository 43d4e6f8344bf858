#include "model/record/claims.h"

enum { FEWEST_TO_MERGE = 512 };

static log_place *place_of(claim *own, size_t index) {
    return index ? &own->others[index - 1] : &own->first;
}

static int claim_order(const void *left, const void *right) {
    const claim *a = left;
    const claim *b = right;
    int order = log_place_order(&a->first, &b->first);
    order = order ? order
                  : ORDER_OF(a->workload ? a->workload->number : NO_INDEX,
                             b->workload ? b->workload->number : NO_INDEX);
    order = order ? order : ORDER_OF(a->windows, b->windows);
    order = order ? order : ORDER_OF(a->told, b->told);
    order = order ? order : ORDER_OF(a->place_count, b->place_count);
    for (size_t i = 1; !order && i < a->place_count; i++) {
        order = log_place_order(&a->others[i - 1], &b->others[i - 1]);
    }
    return order;
}

static void absorb(claim *into, const claim *other) {
    into->messages += other->messages;
    into->example = other->example.number < into->example.number ? other->example : into->example;
    into->last_start_us = later_us(into->last_start_us, other->last_start_us);
}

static void merge_neighbours(claim_book *book) {
    size_t kept = 0;
    VECTOR_EACH (claim, each, &book->claims) {
        if (kept > 0 && claim_order(&book->claims.items[kept - 1], each) == 0) {
            absorb(&book->claims.items[kept - 1], each);
            /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): a kept claim never shares them */
            free(each->others);
        } else {
            book->claims.items[kept++] = *each;
        }
    }
    book->claims.count = kept;
}

static void merge(claim_book *book) {
    book->passes++;
    VECTOR_EACH (claim, each, &book->claims) {
        for (size_t i = 0; i < each->place_count; i++) {
            book->coarsen(book->context, place_of(each, i), book->passes);
        }
    }
    merge_neighbours(book);
    VECTOR_SORT(&book->claims, claim_order);
    merge_neighbours(book);
    book->merged_count = book->claims.count;
}

void claims_add(claim_book *book, claim made, const log_place *places, size_t count) {
    made.place_count = (uint32_t)count;
    made.first = places[0];
    size_t *recent =
        &book->recent[(made.first.broker + 7 * (made.workload ? made.workload->number : 0)) %
                      RECENT_CLAIMS];
    if (count == 1 && *recent < book->claims.count &&
        claim_order(&book->claims.items[*recent], &made) == 0) {
        absorb(&book->claims.items[*recent], &made);
        return;
    }
    if (count > 1) {
        made.others = memcpy(must_allocate(count - 1, sizeof *places), places + 1,
                             (count - 1) * sizeof *places);
    }
    *recent = book->claims.count;
    *VECTOR_ADD(&book->claims) = made;
    if (book->claims.count > 2 * book->merged_count + FEWEST_TO_MERGE) {
        merge(book);
    }
}

static void count_in_tallies(const outcome *result, const claim *own, copy_fate fate,
                             int64_t lost_copies) {
    const scenario *plan = result->plan;
    size_t scope = own->workload ? scope_of_workload(plan, own->workload->number)
                                 : scope_of_producer(ALL_PRODUCERS);
    bool is_lost = fate == FATE_LOST;
    for (size_t window = 0; window < plan->windows.count; window++) {
        if (window == 0 || own->windows >> (window - 1) & 1) {
            send_counts *counts = &outcome_scope(result, window, scope)->counts;
            counts->duplicates -= (lost_copies - is_lost) * own->messages;
            counts->failed_but_stored += own->told == TOLD_FAILURE && !is_lost ? own->messages : 0;
            counts->lost += own->told != TOLD_FAILURE && is_lost ? own->messages : 0;
            counts->lost_after_send_ok += own->told == TOLD_SEND_OK && is_lost ? own->messages : 0;
            counts->stranded +=
                own->told <= TOLD_STORED && fate == FATE_STRANDED ? own->messages : 0;
        }
    }
}

static void charge(const invariants *checks, const claim *own, loss_outcome *loss,
                   bool breaks_promise) {
    loss->example =
        !loss->lost || own->example.number < loss->example.number ? own->example : loss->example;
    loss->last_start_us = later_us(loss->last_start_us, own->last_start_us);
    loss->lost_sends += own->messages / (own->workload ? later_us(own->workload->batch, 1) : 1);
    loss->lost += own->messages;
    loss->lost_after_send_ok += own->told == TOLD_SEND_OK ? own->messages : 0;
    if (loss->election != NO_INDEX) {
        checks->result->elections.items[loss->election].lost += own->messages;
    }
    if (breaks_promise && own->told == TOLD_SEND_OK && own->workload &&
        own->workload->waits_for_store && !checks->may_cross_replies) {
        invariants_report_broker(checks, loss->broker, loss->at_us,
                                 "lost a message after SEND_OK, which its mode rules out");
    }
}

/* A message fares as well as the best of its copies, and its loss is charged to the last to go. */
static void settle(const invariants *checks, claim *own) {
    outcome *result = checks->result;
    copy_fate best = FATE_LOST;
    loss_outcome *last = NULL;
    bool breaks_promise = true;
    int64_t lost_copies = 0;
    for (size_t i = 0; i < own->place_count; i++) {
        const fated_range *range = outcome_fate_of(result, *place_of(own, i));
        copy_fate fate = range ? range->fate : FATE_KEPT;
        best = fate > best ? fate : best;
        if (fate == FATE_LOST) {
            loss_outcome *loss = &result->losses.items[range->loss];
            last = last && last->at_us > loss->at_us ? last : loss;
            breaks_promise &= loss->breaks_promise;
            lost_copies++;
        }
    }
    count_in_tallies(result, own, best, lost_copies);
    if (last && best == FATE_LOST && own->told != TOLD_FAILURE) {
        charge(checks, own, last, breaks_promise);
    } else if (best == FATE_ONLY_ON_SLAVE && own->told <= TOLD_STORED) {
        result->brokers[own->first.broker].only_on_slave += own->messages;
    }
}

void claims_settle(claim_book *book, const invariants *checks) {
    VECTOR_EACH (claim, each, &book->claims) {
        settle(checks, each);
        free(each->others);
    }
    free(book->claims.items);
}
