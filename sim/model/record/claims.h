/*
 * What callers were told of sends that have settled, with the places of their copies. Whether a
 * copy is kept shows only when the run ends. Until then, claims whose copies can no longer fare
 * differently are merged, so their number does not follow the length of the run.
 */
#ifndef SIM_MODEL_RECORD_CLAIMS_H
#define SIM_MODEL_RECORD_CLAIMS_H

#include "model/record/invariants.h"

typedef enum told_kind {
    TOLD_SEND_OK,
    TOLD_STORED,
    TOLD_NOTHING,
    TOLD_FAILURE,
    TOLD_UNWANTED,  /* of a transaction that returned, and did not commit */
    TOLD_OF_REQUEST /* no send's: it has the copies of all sends of a managed request */
} told_kind;

typedef struct claim {
    const workload_spec *workload; /* NULL for a message of some other producer */
    uint64_t windows;              /* a bit for each beyond the whole run */
    told_kind told;
    bool
        is_wanted; /* of a transaction, that it committed; of a request, that it is not withdrawn */
    uint32_t place_count;
    int64_t messages;
    send_sample example; /* the first of its sends */
    int64_t first_start_us;
    int64_t last_start_us;
    log_place first;
    log_place *others;
    blame absence; /* a transaction's */
    blame repeat;
} claim;

enum { RECENT_CLAIMS = 64 };

/* A zeroed book is empty. Set the first three fields before the first claim. */
typedef struct claim_book {
    /* Moves a place on to the next offset at which a log may yet end. `pass` rises between merges.
     */
    void (*coarsen)(void *context, log_place *place, int64_t pass);
    void *context;
    bool (*is_lost)(void *context, log_place place); /* by now */
    VECTOR(claim) claims;
    size_t merged_count;
    int64_t passes;
    size_t recent[RECENT_CLAIMS];
} claim_book;

/* Copies the places. `made` has all but them. */
void claims_add(claim_book *book, claim made, const log_place *places, size_t count);

/* Counts at once a send whose copies, if it has any, are sure to be kept. */
void claim_count_unplaced(outcome *result, const claim *made, int64_t copies);

/* Counts each by the outcome's `fates`, and frees the book. */
void claims_settle(claim_book *book, const invariants *checks);

#endif
