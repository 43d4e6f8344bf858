/*
 * The runs of `compare`: every variant on every seed. Its work (see cli/batch.h) holds file,
 * scenario, name, seed, seeds, metrics[], background[] (see usual_metrics.h), warnings[],
 * hasApplication if a variant has one, and variants[], each {label, values, set: {PATH: VALUE}, and
 * expect[] if not the scenario's}. Job number SEED * VARIANTS + VARIANT gives {passed, fingerprint,
 * values[]}; with an application, those of the first seed give their caveats too.
 */
#ifndef SIM_TOOLS_COMPARE_GRID_H
#define SIM_TOOLS_COMPARE_GRID_H

#include "model/scenario/scenario.h"

enum { MAX_VARIANTS = 256, MAX_METRICS = 32 };

typedef struct compare_request {
    const cJSON *source;
    const char *file;
    int64_t seeds;
    VECTOR(const char *) axes; /* "PATH=A,B" */
    VECTOR(const char *) metrics;
} compare_request;

/* Checks every variant. The caller deletes the work. */
cJSON *compare_work(const compare_request *request, problem *trouble);

cJSON *compare_run_job(const void *work, size_t index, problem *trouble);

#endif
