/* What --json, --out and --png do for `compare` and `tune`. */
#ifndef SIM_CLI_STUDY_OUTPUT_H
#define SIM_CLI_STUDY_OUTPUT_H

#include <cJSON.h>

#include "cli/command.h"
#include "views/plots/plot.h"

typedef struct study_views {
    const char *json_name; /* of the report's file */
    void (*put_text)(rmq_buffer *out, const cJSON *report);
    void (*draw)(const cJSON *report, plot_folder *folder);
} study_views;

/* Makes the folder before the long work and not after it. A shard leaves that to `merge`. */
bool prepare_out_folder(const arguments *given, problem *trouble);

void show_study(const cJSON *report, const study_views *views, const arguments *given,
                problem *trouble);

#endif
