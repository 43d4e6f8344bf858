/*
 * Turns what an engineer holds after an outage into a scenario.
 *
 * The files of read/ gather evidence and judge nothing. Those of infer/ then conclude from all of
 * it what happened, and write/ puts that down.
 */
#ifndef SIM_TOOLS_IMPORT_IMPORT_H
#define SIM_TOOLS_IMPORT_IMPORT_H

#include "tools/import/evidence/evidence.h"

typedef enum import_input { IMPORT_LOG, IMPORT_ROUTE, IMPORT_CONFIG } import_input;

/* Before evidence_create() is given them. */
bool import_check_options(const import_options *options, problem *trouble);

/* Closes `source`; a NULL one, left by a failed open, gives false. Files may come in any order. */
bool import_read(evidence *found, import_input kind, byte_source *source, problem *trouble);

/* Once, after the last file. Appends the scenario's JSON text, and a sentence that sums it up. */
bool import_finish(evidence *found, rmq_buffer *scenario, rmq_buffer *summary, problem *trouble);

#endif
