/* One run of a scenario. Runs share nothing, so any number can go on in different threads. */
#ifndef SIM_MODEL_WORLD_H
#define SIM_MODEL_WORLD_H

#include "model/faults/timetable.h"

/* The whole run. `listeners` may be NULL. The caller outcome_free()s the result. */
outcome *run_scenario(const scenario *plan, int64_t seed, run_listener *listeners);

/* The same in steps, for a caller that moves the clock itself. It must not move once begun. */
typedef struct world {
    sim_clock clock;
    network net;
    recorder record;
    deployment fleet;
    timetable faults;
} world;

/* Builds the cluster and schedules its faults. The clock stands well before time 0. */
void world_begin(world *run, const scenario *plan, int64_t seed, run_listener *listeners);

/* Kills every process and frees everything but the outcome. */
outcome *world_end(world *run);

#endif
