/* The course of a run in a fixed number of slices of time, however long the run is. */
#ifndef SIM_VIEWS_REPORT_TIMELINE_H
#define SIM_VIEWS_REPORT_TIMELINE_H

#include "model/record/histogram.h"
#include "views/report/application_chart.h"
#include "views/report/role_chart.h"

/* Sends are counted in slices; the state of a node is kept in cells, which are finer. */
enum { CELLS_PER_SLICE = 10 };

typedef enum route_presence { IN_EVERY_ROUTE, IN_SOME_ROUTES, IN_NO_ROUTE } route_presence;

/* Whatever happened in any part of a cell marks all of it, so that nothing brief goes unseen. */
typedef struct lane_cell {
    int64_t isolated_us;  /* summed over instances */
    uint16_t fault;       /* its index plus one */
    uint16_t fault_began; /* in which cell */
    uint8_t presence;
    bool was_tried;
} lane_cell;

/* One node. Any but a broker has only faults. */
typedef struct lane {
    lane_cell *cells;
    int64_t *ok_sends; /* by slice */
    bool has_trouble;
    int64_t holders; /* instances with the broker in a route */
    int64_t losers;  /* those that had it, and no longer do */
    int64_t presence_since_us;
} lane;

/* The sends that started in it. */
typedef struct time_slice {
    int64_t total;
    int64_t failed;
    int64_t not_store_ok;
    int64_t retried;
    histogram latency;
} time_slice;

typedef struct route_holding {
    uint16_t topics;
    bool is_lost;
} route_holding;

typedef struct open_fault {
    int64_t since_us;
    VECTOR(size_t) nodes; /* whose lanes it is still on */
} open_fault;

typedef struct timeline {
    run_listener listener;
    const scenario *plan;
    bool keeps_latency;
    int64_t slice_us;
    size_t slice_count;
    size_t cell_count;
    time_slice *slices;
    lane *lanes; /* by node */
    role_chart roles;
    application_chart application;
    open_fault *faults;       /* by fault */
    route_holding **holdings; /* by producer, then instance and broker */
    int64_t isolating_instances;
    size_t studied_producer;   /* the first with the latency strategy on, else the first */
    histogram attempt_latency; /* of its attempts that were answered without an error */
    int64_t failed_attempts;
} timeline;

/* Latencies cost time and memory, and only the plots need them. */
void timeline_init(timeline *course, const scenario *plan, bool keeps_latency, run_listener *next);

/* Once, when the run has ended. */
void timeline_finish(timeline *course);
void timeline_free(timeline *course);

/*
 * Fills `nodes` with the brokers, then the other nodes that had a fault, and returns their number.
 * If they do not fit, those without trouble are left out first.
 */
size_t timeline_choose_lanes(const timeline *course, size_t *nodes, size_t room, size_t *left_out);

/* The shortest round length of time that cuts `span_us` into at most `most` steps. */
int64_t round_step_us(int64_t span_us, int64_t most);

typedef struct time_unit {
    const char *name;
    int64_t us;
} time_unit;

/* The unit in which an axis with such steps has round numbers. */
time_unit axis_unit(int64_t step_us);

#endif
