#include "model/record/claims.h"

enum { FEWEST_TO_MERGE = 512 };

static log_place *place_of(claim *own, size_t index) {
    return index ? &own->others[index - 1] : &own->first;
}

static uint64_t kind_of(const claim *own) {
    return (uint64_t)own->told | (uint64_t)own->is_wanted << 3 | (uint64_t)own->absence.cause << 4 |
           (uint64_t)own->repeat.cause << 8 | own->absence.broker << 16 | own->repeat.broker << 32;
}

static int claim_order(const void *left, const void *right) {
    const claim *a = left;
    const claim *b = right;
    int order = log_place_order(&a->first, &b->first);
    order = order ? order
                  : ORDER_OF(a->workload ? a->workload->number : NO_INDEX,
                             b->workload ? b->workload->number : NO_INDEX);
    order = order ? order : ORDER_OF(a->windows, b->windows);
    order = order ? order : ORDER_OF(kind_of(a), kind_of(b));
    order = order ? order : ORDER_OF(a->place_count, b->place_count);
    for (size_t i = 1; !order && i < a->place_count; i++) {
        order = log_place_order(&a->others[i - 1], &b->others[i - 1]);
    }
    return order;
}

static void absorb(claim *into, const claim *other) {
    into->messages += other->messages;
    into->example = other->example.number < into->example.number ? other->example : into->example;
    into->first_start_us = earlier_us(into->first_start_us, other->first_start_us);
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
    size_t *recent = &book->recent[(made.first.broker + (made.told == TOLD_OF_REQUEST ? 13U : 0) +
                                    7 * (made.workload ? made.workload->number : 0)) %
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

typedef struct claim_fate {
    copy_fate best;
    int64_t kept_copies;
    int64_t lost_copies;
} claim_fate;

/* Each copy beyond the first was counted as a duplicate when it was stored. */
static int64_t false_duplicates(claim_fate fate) {
    return later_us(fate.kept_copies + fate.lost_copies - 1, 0) - later_us(fate.kept_copies - 1, 0);
}

static void count_send(tally *sums, const claim *own, claim_fate fate) {
    send_counts *counts = &sums->counts;
    bool is_lost = fate.best == FATE_LOST;
    bool is_stranded = fate.best == FATE_STRANDED;
    counts->duplicates -= false_duplicates(fate) * own->messages;
    counts->failed_but_stored +=
        own->told == TOLD_FAILURE && fate.kept_copies > 0 ? own->messages : 0;
    counts->lost += own->told < TOLD_FAILURE && is_lost ? own->messages : 0;
    counts->lost_after_send_ok += own->told == TOLD_SEND_OK && is_lost ? own->messages : 0;
    counts->stranded += own->told <= TOLD_STORED && is_stranded ? own->messages : 0;
    if (is_stranded && own->workload && !own->workload->is_managed) {
        sums->requests.undelivered += own->messages / later_us(own->workload->batch, 1);
    }
}

static void count_request(request_counts *counts, const claim *own, claim_fate fate) {
    counts->duplicates -= false_duplicates(fate) * own->messages;
    counts->undelivered += own->is_wanted && fate.best <= FATE_STRANDED ? own->messages : 0;
}

static void count_transaction(transaction_counts *counts, const claim *own, int64_t copies) {
    counts->visible += copies > 0 ? own->messages : 0;
    counts->duplicates += later_us(copies - 1, 0) * own->messages;
    counts->committed_but_not_visible += own->is_wanted && copies == 0 ? own->messages : 0;
    counts->visible_without_commit += !own->is_wanted && copies > 0 ? own->messages : 0;
}

static void note_mishaps(outcome *result, const claim *own, int64_t copies) {
    const struct {
        bool has_happened;
        blame what;
    } cases[] = {{own->is_wanted && copies == 0, own->absence},
                 {copies > 1, own->repeat},
                 {!own->is_wanted && copies > 0, {MISHAP_CHECK_COMMITTED, own->repeat.broker}}};
    for (size_t i = 0; i < RMQ_COUNT(cases); i++) {
        if (cases[i].has_happened) {
            outcome_add_mishap(result, (mishap_outcome){cases[i].what,
                                                        own->messages,
                                                        own->example,
                                                        {own->first_start_us, own->last_start_us}});
        }
    }
}

static void count_fate(outcome *result, const claim *own, claim_fate fate) {
    const scenario *plan = result->plan;
    size_t scope = own->workload ? scope_of_workload(plan, own->workload->number)
                                 : scope_of_producer(ALL_PRODUCERS);
    bool is_transaction =
        own->workload && own->workload->is_transaction && own->told != TOLD_OF_REQUEST;
    for (size_t window = 0; window < plan->windows.count; window++) {
        if (window > 0 && !(own->windows >> (window - 1) & 1)) {
            continue;
        }
        tally *sums = outcome_scope(result, window, scope);
        if (own->told == TOLD_OF_REQUEST) {
            count_request(&sums->requests, own, fate);
        } else {
            count_send(sums, own, fate);
        }
        if (is_transaction) {
            count_transaction(&sums->transactions, own, fate.kept_copies);
        }
    }
    if (is_transaction && fate.kept_copies != own->is_wanted) {
        note_mishaps(result, own, fate.kept_copies);
    }
}

/* A half message that is still on a disk is not lost. */
void claim_count_unplaced(outcome *result, const claim *made, int64_t copies) {
    copy_fate without_copy =
        made->absence.cause == MISHAP_STILL_UNDECIDED ? FATE_STRANDED : FATE_LOST;
    count_fate(result, made, (claim_fate){copies > 0 ? FATE_KEPT : without_copy, copies});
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
        !own->workload->is_transaction && own->workload->waits_for_store &&
        !checks->may_cross_replies) {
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
    count_fate(result, own, (claim_fate){best, own->place_count - lost_copies, lost_copies});
    if (last && best == FATE_LOST && own->told < TOLD_FAILURE) {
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
