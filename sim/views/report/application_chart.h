/* What became of requests and half messages over a run, in a fixed number of slices of time. */
#ifndef SIM_VIEWS_REPORT_APPLICATION_CHART_H
#define SIM_VIEWS_REPORT_APPLICATION_CHART_H

#include "model/record/run_event.h"

/* Requests count by their arrival, and what a broker does by when it does it. */
typedef enum chart_count {
    CHART_IN_TIME, /* ok, and not late */
    CHART_LATE,    /* ok, but late */
    CHART_OUTBOXED,
    CHART_REJECTED,
    CHART_FAILED,
    CHART_CHECKED,
    CHART_NO_PRODUCER,
    CHART_DISCARDED,
    CHART_COMMITTED_AGAIN,
    CHART_COUNT_KINDS
} chart_count;

typedef struct application_slice {
    int64_t counts[CHART_COUNT_KINDS];
} application_slice;

/* A sum over all instances. */
typedef struct chart_level {
    int64_t *peaks; /* by cell; NULL while it has always been 0 */
    int64_t highest;
    int64_t present;
    int64_t since_us;
} chart_level;

/* What happens after the scenario's duration, where no slice is. */
typedef struct aftermath {
    application_slice brokers;
    int64_t sends;
    int64_t failed_sends;
    int64_t last_us;
} aftermath;

typedef struct application_chart {
    const scenario *plan;
    int64_t slice_us;
    int64_t cell_us;
    size_t cell_count;
    application_slice *slices; /* NULL if the scenario has no managed workload */
    chart_level open_breakers;
    chart_level outboxed;
    aftermath later;
    VECTOR(bool *) is_open; /* by workload, then instance */
} application_chart;

void application_chart_init(application_chart *chart, const scenario *plan, int64_t slice_us,
                            int64_t cell_us);
void application_chart_see(application_chart *chart, const run_event *event);

/* Once, when the run has ended. */
void application_chart_finish(application_chart *chart);
void application_chart_free(application_chart *chart);

/* A sentence on the aftermath, or "". The caller free()s it. */
char *application_chart_aftermath(const application_chart *chart);

/* Of an EVENT_STORED: a transaction that had been committed before. */
static inline bool is_repeated_commit(const run_event *event) {
    const half_facts *half = event->copy->half;
    return half && (half->commits > 0 || (event->send && event->send->copies_stored > 1));
}

#endif
