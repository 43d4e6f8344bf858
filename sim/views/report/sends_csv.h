/* Streams one CSV row for each send, in order of starting: row N is send N. */
#ifndef SIM_VIEWS_REPORT_SENDS_CSV_H
#define SIM_VIEWS_REPORT_SENDS_CSV_H

#include "model/record/outcome.h"
#include "support/output_file.h"

typedef struct sends_csv {
    run_listener listener;
    const scenario *plan;
    output_file *file;
    int64_t next_number;
    const outcome *foresight; /* optional: of the same run, for the copies that it will lose */
    bool is_blind;            /* it cannot see the brokers, and leaves `copies` empty */
    VECTOR(struct early_row) early_rows; /* a ring, by number: those that wait to be written */
    rmq_buffer row;
    rmq_buffer cell;
} sends_csv;

/* Both arguments are borrowed. */
void sends_csv_init(sends_csv *writer, const scenario *plan, output_file *file, run_listener *next);
void sends_csv_free(sends_csv *writer);

#endif
