/* What must hold in every run, whatever the scenario. A breach is a bug in rmqsim. */
#ifndef SIM_MODEL_RECORD_INVARIANTS_H
#define SIM_MODEL_RECORD_INVARIANTS_H

#include "model/record/outcome.h"

/* Set the first two fields and zero the rest. The first breach goes into the outcome. */
typedef struct invariants {
    outcome *result;
    bool sees_brokers; /* false against a real cluster */
    bool may_cross_replies;
} invariants;

/* Each follows the change to the send's record. */
void invariants_check_attempt(invariants *checks, const send_record *send, int64_t now_us);
void invariants_check_result(const invariants *checks, const send_record *send, int64_t now_us);
void invariants_check_settlement(invariants *checks, const send_record *send, int64_t now_us);

/* A send of a running process that has neither returned nor ended, long after it should have. */
void invariants_report_pending(invariants *checks, const send_record *send, int64_t now_us);

/* For what is checked of a broker's replicas. */
void invariants_report_broker(const invariants *checks, size_t broker, int64_t now_us,
                              const char *what);

#endif
