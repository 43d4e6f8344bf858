/*
 * The work of `test`: {seeds, scenarios: [{file, place, name, seed, source, replay, baseline}]}. A
 * file that could not be loaded has {file, name, error} instead. Each scenario has a job for each
 * seed, whose result is the run's report.
 */
#ifndef SIM_TOOLS_TEST_SUITE_WORK_H
#define SIM_TOOLS_TEST_SUITE_WORK_H

#include "model/scenario/scenario.h"
#include "model/scenario/scenario_files.h"

/* The caller deletes it. */
cJSON *suite_work_create(int64_t seeds);

/* `plan` is NULL if loading it ended in `failure`. `replay` is the command, less program and seed.
 */
void suite_work_add(cJSON *work, const scenario_file *file, const scenario *plan,
                    const problem *failure, const char *replay);

size_t suite_job_count(const cJSON *work);

/* A job_function. */
cJSON *suite_run_job(const void *work, size_t index, problem *trouble);

#endif
