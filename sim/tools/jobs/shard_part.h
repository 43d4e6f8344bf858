/*
 * A part: one shard's results as a JSON file, with the whole description of the work, so that
 * merging needs no other file.
 */
#ifndef SIM_TOOLS_JOBS_SHARD_PART_H
#define SIM_TOOLS_JOBS_SHARD_PART_H

#include "support/alloc.h"
#include "tools/jobs/pool.h"

enum { PART_FORMAT = 1, MAX_SHARDS = 100000, MAX_JOBS = 10000000 };

/* All is borrowed. */
typedef struct part_heading {
    const char *command;
    const cJSON *work;
    const cJSON *options; /* an object of strings; it need not be the same in every part */
    shard share;
} part_heading;

void part_put(rmq_buffer *out, const part_heading *heading, const job_results *results);

/* The parts of one piece of work, put together. Zero it first. */
typedef struct merged_parts {
    part_heading heading; /* of shard 1, once that is read */
    job_results results;
    cJSON *source;          /* what the heading points into */
    const char *first_path; /* these paths are borrowed */
    const char **paths;     /* by shard */
} merged_parts;

/* Refuses a file that is no part, is damaged or unfinished, is of other work, or is a repeat. */
bool merged_parts_add(merged_parts *whole, const char *path, problem *trouble);
bool merged_parts_are_complete(const merged_parts *whole, problem *trouble);
void merged_parts_free(merged_parts *whole);

#endif
