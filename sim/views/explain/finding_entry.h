/* What every entry of the findings' "causes" has, whatever it is about. */
#ifndef SIM_VIEWS_EXPLAIN_FINDING_ENTRY_H
#define SIM_VIEWS_EXPLAIN_FINDING_ENTRY_H

#include "model/record/run_event.h"

/* An entry about requests or transactions, and not about sends. */
typedef struct application_entry {
    const char *harm;
    const char *symptom;
    const char *figure; /* the path of the one by which its remedies are ranked */
    int64_t count;
    int64_t sends;
    int64_t stored_sends;
    size_t producer;
    const workload_spec *workload; /* NULL for all of the producer's transactions */
    time_window span;
    int64_t example_send;    /* 0 for none */
    int64_t example_request; /* likewise */
} application_entry;

/* With an empty "text" and empty "settings". The caller deletes it. */
cJSON *application_entry_json(const scenario *plan, const application_entry *facts);

/* Adds "workload", the index among its producer's, and "topic". */
void entry_add_workload(cJSON *entry, const scenario *plan, size_t producer,
                        const workload_spec *workload);

/* Adds a row to its "text", and leaves the buffer empty. */
void entry_take_text(cJSON *entry, const char *key, rmq_buffer *text);
void entry_add_setting(cJSON *entry, const char *name, const char *format, ...) PRINTF_LIKE(3);

/* Appends "after crash on broker-a, at 5.00 s (faults.0)". `fault` may be NO_INDEX. */
void blamed_fault_put(rmq_buffer *out, const scenario *plan, size_t fault, bool had_ended);

/* "sync", "async", "oneway" or "transaction" */
const char *workload_mode_name(const workload_spec *workload);

#endif
