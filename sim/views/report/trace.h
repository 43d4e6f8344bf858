/* Streams every event of a run as one line of JSON. */
#ifndef SIM_VIEWS_REPORT_TRACE_H
#define SIM_VIEWS_REPORT_TRACE_H

#include "model/record/run_event.h"
#include "support/output_file.h"

typedef struct trace_writer {
    run_listener listener;
    const scenario *plan;
    output_file *file;
} trace_writer;

/* Both arguments are borrowed, and there is nothing to free. */
void trace_writer_init(trace_writer *writer, const scenario *plan, output_file *file,
                       run_listener *next);

#endif
