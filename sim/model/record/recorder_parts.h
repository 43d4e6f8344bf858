/* What the files of the recorder share. */
#ifndef SIM_MODEL_RECORD_RECORDER_PARTS_H
#define SIM_MODEL_RECORD_RECORDER_PARTS_H

#include "model/record/recorder.h"
#include "model/scenario/limits.h"

/* `what` packs an event's small numbers, and `detail` its large one. */
static inline void add_to_fingerprint(recorder *record, uint32_t what, size_t broker,
                                      int64_t detail) {
    uint64_t hash = record->fingerprint + ((uint64_t)(uint32_t)broker << 32 | what);
    hash = (hash << 23 | hash >> 41) * 0x9E3779B97F4A7C15U + (uint64_t)record->clock->now_us;
    record->fingerprint = (hash << 29 | hash >> 35) * 0xBF58476D1CE4E5B9U + (uint64_t)detail;
}

static inline uint32_t what_of(run_event_kind kind, int32_t queue_id) {
    return (uint32_t)queue_id << 16 | 0x8000U | kind;
}

/* Most runs have nobody who wants a send's events, and then they are not even built. */
static inline bool has_audience(const recorder *record) {
    return record->listeners || record->watcher.watches.count > 0;
}

/* The tallies that count something: those of its workload, in the windows in which it began. */
typedef struct tally_walk {
    size_t scope;
    int64_t start_us;
    size_t window;
} tally_walk;

static inline tally *next_tally(const recorder *record, tally_walk *walk) {
    if (walk->window == 0) { /* the whole run, which needs no test */
        return outcome_scope(record->result, walk->window++, walk->scope);
    }
    while (walk->window < record->plan->windows.count) {
        const time_window *window = &record->plan->windows.items[walk->window++];
        if (walk->start_us >= window->from_us && walk->start_us < window->to_us) {
            return outcome_scope(record->result, walk->window - 1, walk->scope);
        }
    }
    return NULL;
}

static inline tally_walk tallies_from(const recorder *record, const workload_spec *workload,
                                      int64_t start_us) {
    return (tally_walk){scope_of_workload(record->plan, workload->number), start_us};
}

/* Without a send, it counts for no one producer, and from now. */
static inline tally_walk tallies_of(const recorder *record, const send_record *send) {
    return send ? tallies_from(record, send->request->workload, send->start_us)
                : (tally_walk){scope_of_producer(ALL_PRODUCERS), record->clock->now_us};
}

/* Adds to the count at that offset in each of the tallies. */
static inline void count_in(const recorder *record, tally_walk walk, size_t offset, int64_t more) {
    for (tally *sums; (sums = next_tally(record, &walk));) {
        *(int64_t *)(void *)((char *)sums + offset) += more;
    }
}

#define COUNT_IN(record, walk, name, more) count_in(record, walk, offsetof(tally, name), more)

/* As a claim has them. */
static inline uint64_t windows_of(const recorder *record, tally_walk walk) {
    uint64_t windows = 0;
    for (walk.window = 1; next_tally(record, &walk);) {
        windows |= UINT64_C(1) << (walk.window - 2);
    }
    return windows;
}

/* recorder.c. The second takes NULL too. */
claim claim_of_send(const recorder *record, const send_record *send);
void settle_if_done(recorder *record, send_record *send);

/* request_log.c, for managed requests */
void request_see_copy(recorder *record, request_record *request, const copy_record *copy);
void request_settle(recorder *record, request_record *request);
void outbox_levels_finish(recorder *record);

/* transaction_log.c */
void transaction_begin(recorder *record, send_record *send);
void transaction_see_result(recorder *record, send_record *send);
void transaction_see_copy(recorder *record, send_record *send, const copy_record *copy);
void transaction_settle(recorder *record, const send_record *send);

#endif
