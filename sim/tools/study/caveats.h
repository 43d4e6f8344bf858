/* The limits and warnings of a study's runs, which its verdict has to be read with. */
#ifndef SIM_TOOLS_STUDY_CAVEATS_H
#define SIM_TOOLS_STUDY_CAVEATS_H

#include <cJSON.h>

#include "support/text.h"

/* Gives a job's result the limits[] of its run's report, and its warnings[] as plain texts. */
void caveats_keep(cJSON *result, const cJSON *report);

/* Copies those of the result's limits that the list lacks. A NULL list takes none. */
void caveats_gather_limits(cJSON *limits, const cJSON *result);

/* The study's limits[] below a heading; nothing if it has none. */
void caveats_put_limits(rmq_buffer *out, const cJSON *study);

#endif
