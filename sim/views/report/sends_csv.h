/* Streams one CSV row for each send, in order of starting: row N is send N. */
#ifndef SIM_VIEWS_REPORT_SENDS_CSV_H
#define SIM_VIEWS_REPORT_SENDS_CSV_H

#include "model/record/run_event.h"
#include "support/output_file.h"

typedef struct sends_csv {
    run_listener listener;
    const scenario *plan;
    output_file *file;
    int64_t next_number;
    VECTOR(char *) early_rows; /* a ring, by number: those that ended before an older send */
    rmq_buffer row;
    rmq_buffer cell;
} sends_csv;

/* Both arguments are borrowed. */
void sends_csv_init(sends_csv *writer, const scenario *plan, output_file *file, run_listener *next);
void sends_csv_free(sends_csv *writer);

#endif
