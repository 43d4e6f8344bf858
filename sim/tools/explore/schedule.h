/* A random schedule of faults, as plain data that is easy to shrink. Every fault in it ends. */
#ifndef SIM_TOOLS_EXPLORE_SCHEDULE_H
#define SIM_TOOLS_EXPLORE_SCHEDULE_H

#include "model/engine/random.h"
#include "model/scenario/fault_kinds.h"

enum { MAX_DRAWN_FAULTS = 16 };

/* What narrows a fault. Zeroed, nothing does. */
typedef struct fault_limits {
    const char *peer;
    const char *direction;
    const char *port;
    const char *stage;
    int64_t percent;
    int64_t count;
} fault_limits;

/* The strings are static, or belong to the scenario that it was drawn for. */
typedef struct drawn_fault {
    fault_kind kind;
    const node_spec *node;
    const char *place; /* its node's host or zone, if it hits all of that */
    int64_t at_ms;
    int64_t length_ms; /* 0 for a kind that takes no time */
    int64_t repeats;   /* beyond the first time */
    int64_t rest_ms;   /* between repeats */
    fault_limits limits;
    int64_t add_ms;
    int64_t required_percent; /* of a kind that requires a `probability` */
    const char *code;
    int64_t queues; /* 0: the topic turns read-only */
} drawn_fault;

typedef struct schedule {
    size_t count;
    drawn_fault faults[MAX_DRAWN_FAULTS];
} schedule;

/* What may be drawn. */
typedef struct fault_menu {
    const scenario *plan;
    bool has_kind[FAULT_KIND_COUNT];
    bool *has_node;
    size_t max_faults;
} fault_menu;

/* Whether a fault of this kind can hit any node of the menu. */
bool menu_has_target_for(const fault_menu *menu, fault_kind kind);

/* Some kind of the menu has a target. The faults begin within the scenario's duration. */
schedule schedule_draw(const fault_menu *menu, random_stream *chance);

int64_t schedule_end_ms(const schedule *drawn);

/* As a scenario's "faults", in order of time. The caller deletes it. */
cJSON *schedule_to_json(const schedule *drawn);

/* Whether `drawn` has, for each fault of `part`, one of the same kind on the same kind of node. */
bool schedule_includes(const schedule *drawn, const schedule *part);

#endif
