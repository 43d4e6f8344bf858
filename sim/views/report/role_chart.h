/* Each replica's role and lag over a run, in a fixed number of cells of time. */
#ifndef SIM_VIEWS_REPORT_ROLE_CHART_H
#define SIM_VIEWS_REPORT_ROLE_CHART_H

#include "model/record/run_event.h"

typedef struct role_cell {
    int64_t lag_bytes; /* the most, as a slave */
    uint8_t role;      /* the highest in any part of it */
    bool was_elected;
    bool was_behind; /* by over a second */
} role_cell;

typedef struct role_lane {
    role_cell *cells; /* NULL but for a replica of a group */
    replica_role role;
    int64_t role_since_us;
    int64_t written;
    int64_t behind_since_us;
} role_lane;

typedef struct role_chart {
    const scenario *plan;
    int64_t cell_us;
    size_t cell_count;
    role_lane *lanes; /* by node */
    int *masters;     /* by broker: the rank of the last to come to office */
} role_chart;

void role_chart_init(role_chart *chart, const scenario *plan, int64_t cell_us, size_t cell_count);
void role_chart_see(role_chart *chart, const run_event *event);

/* Once, when the run has ended. */
void role_chart_finish(role_chart *chart);
void role_chart_free(role_chart *chart);

#endif
