/*
 * What numbered jobs gave. Each result is kept as one line of JSON, the form in which it leaves a
 * worker and enters a part file, so it reads the same whichever way it came.
 */
#ifndef SIM_TOOLS_JOBS_RESULTS_H
#define SIM_TOOLS_JOBS_RESULTS_H

#include <cJSON.h>

#include "support/problem.h"

typedef struct job_results {
    size_t count;
    size_t done_count; /* less than `count` after Ctrl-C, or in a shard */
    char **lines;      /* NULL for a job that is not done */
} job_results;

job_results job_results_create(size_t count);
void job_results_free(job_results *results);

/*
 * The job's value, which the caller deletes. NULL with a problem if the job set one or crashed, and
 * NULL without one if it is not done.
 */
cJSON *job_results_read(const job_results *results, size_t index, problem *trouble);

/* Takes over `line`, which job_result_line() made. */
void job_results_keep(job_results *results, size_t index, char *line);

/* The problem if one is set, else the value. The caller free()s the line. */
char *job_result_line(const cJSON *value, const problem *trouble);

#endif
