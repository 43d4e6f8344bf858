/* Stored reports, one file for each scenario and seed, and what has moved since. */
#ifndef SIM_TOOLS_TEST_BASELINE_H
#define SIM_TOOLS_TEST_BASELINE_H

#include <cJSON.h>

#include "support/problem.h"

/* A name that is safe in a folder, whatever `key` holds. The caller free()s it. */
char *baseline_file_name(const char *key, double seed);

/* The caller deletes it. NULL without a problem if there is no such file. */
cJSON *baseline_read(const char *path, problem *trouble);

/*
 * Appends {path, before, after, seed} to `moved` for each figure that differs and is not there yet.
 * A figure that a later release adds to the report has not moved.
 */
void baseline_compare(const cJSON *stored, const cJSON *report, cJSON *moved);

#endif
