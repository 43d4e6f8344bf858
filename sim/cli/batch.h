/*
 * A command of many runs, which --jobs spreads over processors and --shard over machines. It reads
 * its input into `work`, one JSON value that holds the scenarios themselves and every option that
 * bears on a run. Its jobs and its conclusion see only that, so `merge` can conclude in its place.
 */
#ifndef SIM_CLI_BATCH_H
#define SIM_CLI_BATCH_H

#include "cli/command.h"
#include "tools/jobs/pool.h"

/* Rows for a command's options. */
#define JOBS_OPTION                                                                                \
    { "jobs", "N", "run this many at once (default: one for each processor)" }
#define SHARD_OPTION                                                                               \
    { "shard", "I/N", "do share I of N, from 1, and print a part for `rmqsim merge`" }

typedef struct batch_steps {
    job_function *run; /* its context is the work */
    /*
     * Prints and writes the outcome. Under `merge`, `given` has no operands, and only the options
     * that `merge` takes. After Ctrl-C some jobs are not done, and it says how many are.
     */
    exit_status (*conclude)(const cJSON *work, const job_results *results, const arguments *given,
                            problem *trouble);
    int (*cpu_limit_s)(const cJSON *work); /* for one job; NULL for none */
} batch_steps;

/* Runs the jobs of `self->batch`, then concludes, or under --shard prints a part. */
exit_status batch_run(const command *self, const cJSON *work, size_t job_count,
                      const arguments *given, problem *trouble);

/* --jobs, or its default. */
bool batch_workers(const arguments *given, size_t *workers, problem *trouble);

#endif
