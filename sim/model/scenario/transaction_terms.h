/* The words that the servers and the record of a run share about transactions. */
#ifndef SIM_MODEL_SCENARIO_TRANSACTION_TERMS_H
#define SIM_MODEL_SCENARIO_TRANSACTION_TERMS_H

#include "base/span.h"
#include "model/scenario/replica_terms.h"

/* What a broker does with a half message. A commit is told as the copy that it stores. */
typedef enum half_step {
    HALF_STORED,
    HALF_CHECKED,     /* it has written a check-back to a producer */
    HALF_NO_PRODUCER, /* it had none to write to, and the check counts all the same */
    HALF_LEFT_OPEN,   /* by an END_TRANSACTION that said UNKNOW */
    HALF_ROLLED_BACK,
    HALF_END_REFUSED,
    HALF_DISCARDED,
    HALF_FORGOTTEN /* nothing more can happen to it */
} half_step;

/* Why consumers do not get exactly one copy of what was committed. */
typedef enum mishap_cause {
    MISHAP_NONE,
    /* It is committed, and not visible */
    MISHAP_NO_PRODUCER,       /* discarded, and most checks had nobody to go to */
    MISHAP_NEVER_DECIDED,     /* discarded, though most checks went out */
    MISHAP_CHECK_ROLLED_BACK, /* a check was answered with a rollback */
    MISHAP_HALF_LOST,
    MISHAP_COPY_LOST,
    MISHAP_HALF_SKIPPED, /* the checker's offset lay beyond it, though nothing had come of it */
    MISHAP_STILL_UNDECIDED,
    /* It is visible twice */
    MISHAP_CHECKED_BEFORE_END, /* the check's answer and another END_TRANSACTION both came */
    MISHAP_DECISION_UNREAD,    /* checked after its commit, whose record was late or gone */
    MISHAP_CHECKED_AGAIN,      /* a master went on from an older offset */
    MISHAP_IMMUNITY,           /* a round met it while it was immune, and wrote it again */
    MISHAP_SECOND_HALF,        /* the client's retry had stored one too */
    /* It is visible, and not committed */
    MISHAP_CHECK_COMMITTED,
    MISHAP_CAUSE_COUNT
} mishap_cause;

/* What became of one half message that a producer sent, through all its rewritings. */
typedef struct half_facts {
    void *owner; /* the observer's own */
    int32_t commits;
    int32_t checks;
    int32_t checks_without_producer;
    bool is_rolled_back;
    bool is_discarded;
    mishap_cause repeat_cause; /* what a further commit would be due to */
    log_place first;
    /* For HALF_FORGOTTEN */
    bool is_in_masters_log;
    bool is_still_to_check; /* as the run ends */
} half_facts;

/* Pointers last until the observer returns. */
typedef struct half_note {
    half_step step;
    int rank;
    half_facts *facts; /* NULL for an END_TRANSACTION that found no half message */
    rmq_span unique_key;
    bool answers_check; /* of an END_TRANSACTION */
    const char *remark; /* why it was refused */
} half_note;

#endif
