/* Makes the simulator's clock follow the real one, and turns Ctrl-C and SIGTERM into a count. */
#ifndef SIM_TOOLS_REAL_TIME_REAL_TIME_H
#define SIM_TOOLS_REAL_TIME_REAL_TIME_H

#include "model/engine/clock.h"
#include "reactor.h"
#include "support/duration.h"
#include "support/problem.h"

typedef struct real_time {
    rmq_reactor reactor;
    sim_clock *clock; /* NULL until it is started */
    uv_signal_t signals[2];
    int stop_requests;
} real_time;

/* `pace` is zeroed, and stays where it is. Close it only if this succeeds. */
bool real_time_open(real_time *pace, problem *trouble);

/* Every socket must have been closed. */
void real_time_close(real_time *pace);

/* Makes this moment the clock's time 0. */
void real_time_start(real_time *pace, sim_clock *clock);

/* What the clock should read. */
static inline int64_t real_time_now_us(const real_time *pace) {
    return rmq_reactor_now_us(&pace->reactor) - pace->clock->epoch_us;
}

/* Handles socket events and signals. Without any, it waits for the next timer or `limit_us`. */
void real_time_wait(real_time *pace, int64_t limit_us);

#endif
