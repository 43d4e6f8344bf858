/* The causes that were found, in words, as JSON: what `explain` prints and the HTML page shows. */
#ifndef SIM_VIEWS_EXPLAIN_FINDINGS_H
#define SIM_VIEWS_EXPLAIN_FINDINGS_H

#include "model/record/outcome.h"
#include "support/table.h"
#include "views/explain/cause_finder.h"

/* Only so many causes get remedies, and are told in full. */
enum { FINDINGS_FORMAT = 1, MAX_CAUSES_SHOWN = 8 };

/* Without remedies. The caller deletes what these two return. */
cJSON *findings_build(const cause_finder *finder, const outcome *result);
cJSON *findings_figures(const outcome *result); /* by which runs are compared */

/* One entry of the findings' "causes", without remedies. The caller deletes it. */
cJSON *finding_of(const scenario *plan, const cause *group);

/* Appends what its sends ran into, such as "broker-a did not reply in time". */
void cause_put_symptom(rmq_buffer *out, const scenario *plan, const cause *group);

/* Of messages that were stored and then lost. */
bool finding_is_loss(const cJSON *entry);

/* findings_text.c. `command` is the `explain` command line that gave the findings. */
void findings_put(rmq_buffer *out, const cJSON *findings, const char *command);

/* "Of 2334 sends, 12 failed ...". The caller free()s it. */
char *findings_summary(const cJSON *findings);

/* A label and a text in each row. The example is left out if `command` is NULL. */
table finding_table(const cJSON *entry, const char *command);

/* The text beside such a label is to be pasted, and must not be wrapped. */
bool is_command_label(const char *label);

/* The figures before and after each remedy, under headings; empty if there is no remedy. */
table remedy_table(const cJSON *findings, const cJSON *entry);

/* Appends rows of a label and a text, wrapping the texts, and frees them. */
void labelled_rows_put(rmq_buffer *out, table rows);

#endif
