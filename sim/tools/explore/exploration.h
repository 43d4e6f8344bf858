/*
 * The runs of `explore`. Its work (see cli/batch.h) holds:
 *   file, scenario           the user's, without faults or expectations
 *   runs, maxFaults, maxFindings, kinds[], targets[], clients[]
 *   checks[]                 that, exempt[] (clients), and what it is about: fromUs and toUs;
 *                            recovery: true, with ofEarlier: true for all before recovery was due;
 *                            or else the whole run
 *   recoverWithinUs, sendsPerRun (roughly), retriesPerRequest (at most), notes[]
 */
#ifndef SIM_TOOLS_EXPLORE_EXPLORATION_H
#define SIM_TOOLS_EXPLORE_EXPLORATION_H

#include "tools/explore/schedule.h"

/* Recovery is judged on the sends that start in this long a window. */
#define RECOVERY_WINDOW_US (30 * US_PER_SECOND)

#define ALL_CHECKS NO_INDEX
#define NO_CHECK (NO_INDEX - 1)

typedef struct exploration {
    const cJSON *work; /* borrowed */
    scenario *plan;
    fault_menu menu;
} exploration;

/* One run. It points into its exploration. */
typedef struct trial {
    schedule drawn;
    int64_t seed;
    const char *client;   /* NULL: the scenario's own */
    size_t check;         /* which to make: an index, ALL_CHECKS or NO_CHECK */
    int64_t horizon_us;   /* the user's expectations are about the sends before this */
    bool awaits_recovery; /* the run goes on until recovery can be judged */
} trial;

/* Close it whether or not this succeeds. */
bool exploration_open(exploration *self, const cJSON *work, problem *trouble);
void exploration_close(exploration *self);

trial exploration_draw(const exploration *self, size_t index);
bool exploration_checks_recovery(const exploration *self, size_t check);

/* An outbox or a check-back delivers late, so a run that ended early would show a false loss. */
bool exploration_delivers_late(const exploration *self);

int64_t trial_duration_us(const exploration *self, const trial *run);

/* A scenario's JSON with every producer on that release, if not NULL. The caller deletes it. */
cJSON *copy_for_client(const cJSON *source, const char *client);

/* An ordinary scenario, which the caller deletes. */
cJSON *trial_scenario(const exploration *self, const trial *run);

/*
 * Runs it, and gives {sends, fingerprint, failed: [{check, measured}], unmeasured}, which the
 * caller deletes. NULL when an invariant broke, a limit was met, or the scenario is refused.
 */
cJSON *trial_run(const exploration *self, const trial *run, problem *trouble);

/* For the job pool: run number `index` of the work, and the time after which one counts as hung. */
cJSON *exploration_run_job(const void *work, size_t index, problem *trouble);
int exploration_cpu_limit_s(const cJSON *work);

/* Whether two messages tell of the same broken invariant, whatever their numbers. */
bool is_same_breach(const char *a, const char *b);

#endif
