/* What `run --out` writes: report.json, the plots, and report.html, which needs no other file. */
#ifndef SIM_VIEWS_HTML_REPORT_FOLDER_H
#define SIM_VIEWS_HTML_REPORT_FOLDER_H

#include "model/record/outcome.h"
#include "views/plots/plot.h"
#include "views/report/story.h"
#include "views/report/timeline.h"

/* All is borrowed. */
typedef struct report_sources {
    const outcome *result;
    const cJSON *report;
    const story *told;
    const timeline *course; /* with latencies */
    const cJSON *findings;
    const char *run_command;
    const char *explain_command;
} report_sources;

bool report_folder_write(const report_sources *run, plot_folder *folder, problem *trouble);

#endif
