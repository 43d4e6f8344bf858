/*
 * Runs numbered jobs in worker processes. A job that crashes costs its worker and nothing else, and
 * since results are filed by number, they do not depend on how many workers there are.
 */
#ifndef SIM_TOOLS_JOBS_POOL_H
#define SIM_TOOLS_JOBS_POOL_H

#include "tools/jobs/progress.h"
#include "tools/jobs/results.h"

enum { MAX_WORKERS = 256 };

/*
 * Called in a forked copy of the process: it can read all that the caller had, and what it changes
 * is lost. The pool deletes the value; NULL stands for JSON's null. A problem replaces the value.
 */
typedef cJSON *job_function(const void *context, size_t index, problem *trouble);

/* Number `index` of `count`, from 0, takes every `count`th job. Zeroed, it takes them all. */
typedef struct shard {
    size_t index;
    size_t count;
} shard;

typedef struct job_pool {
    job_function *run;
    const void *context;
    size_t workers;
    shard share;
    int cpu_limit_s; /* a job that uses more counts as hung; 0 for no limit */
    progress *meter; /* may be NULL */
} job_pool;

/*
 * Runs jobs until all are done or there is an interrupt; the caller frees the results. A job that
 * crashes or hangs gets a STATUS_INVARIANT_BROKE problem as its result. `trouble` is set only if
 * the pool itself failed.
 */
job_results job_pool_run(const job_pool *pool, size_t job_count, problem *trouble);

size_t shard_size(shard share, size_t job_count);

/* The processors that this process may use. */
size_t available_processors(void);

#endif
