/* One run of a scenario's producers, with its report and the files that the options ask for. */
#ifndef SIM_CLI_SINGLE_RUN_H
#define SIM_CLI_SINGLE_RUN_H

#include "cli/command.h"
#include "views/html/report_folder.h"

/* Rows for a command's options. */
#define JSON_REPORT_OPTION                                                                         \
    { "json", NULL, "print the report as JSON" }
#define SENDS_OPTION                                                                               \
    { "sends", "FILE", "write a CSV row for each send" }
#define TRACE_OPTION                                                                               \
    { "trace", "FILE", "write every event as JSON Lines, gzipped if FILE ends in .gz" }

typedef struct run_method {
    outcome *(*run)(const scenario *plan, run_listener *listeners, void *context);
    void (*trim)(cJSON *report); /* optional: takes out what such a run cannot know */
    void *context;
    /* Optional: writes more, once the report is printed. The first four sources are set. */
    void (*conclude)(report_sources run, void *context, problem *trouble);
    /* The same run with nobody listening. NULL for one that cannot be repeated, or see the brokers.
     */
    outcome *(*rehearse)(const scenario *plan);
} run_method;

exit_status single_run(const scenario *plan, const run_method *method, const arguments *given,
                       problem *trouble);

#endif
