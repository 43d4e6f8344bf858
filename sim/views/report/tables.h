/* A report in words and tables, for the terminal and for the HTML page. The caller frees each. */
#ifndef SIM_VIEWS_REPORT_TABLES_H
#define SIM_VIEWS_REPORT_TABLES_H

#include "support/duration.h"
#include "support/table.h"
#include "views/report/story.h"

typedef enum listing_kind {
    LIST_BROKERS,
    LIST_PRODUCERS,
    LIST_TOPICS,
    LIST_FAULTS,
    LIST_ELECTIONS,
    LIST_LOSSES,
    LISTING_COUNT
} listing_kind;

/* "FAILED, 1 of 2 expectations hold" */
char *report_verdict(const cJSON *report);

/* The length, the seed and the producers. */
char *setup_description(const scenario *plan, const cJSON *report);

table story_table(const story *told, size_t max_rows);
table outcome_table(const scenario *plan, const cJSON *report);
table expectations_table(const cJSON *report);

/* Rows without a label: `mark`, and beside it the text, wrapped. */
void add_wrapped_rows(table *rows, const char *mark, const char *text);

/* A row for each of the report's "limits" that is about a figure of this name. */
void add_limit_rows(table *rows, const cJSON *report, const char *figure);

/* A row such as "errors  3 MQBrokerException", unless the group of counts is empty or NULL. */
void add_counts_row(table *rows, const char *label, const cJSON *group);

/* A cell for each of `paths`, which end with NULL: a count, a share, a time or a list of counts. */
void add_report_cells(table *rows, const cJSON *figures, const char *const *paths);

/* Starts with headings; empty if there is nothing to list. Rows with trouble are cut last. */
table listing_table(const cJSON *report, listing_kind kind, int max_rows, int *left_out);

/* One entry of a report's "expectations", with its window. */
char *expectation_description(const cJSON *entry);

/* Its measured value: a number, or "never". */
char *expectation_measured(const cJSON *entry);

/* A figure in milliseconds, for reading; "-" for none. */
short_text time_at(const cJSON *figures, const char *path);

#endif
