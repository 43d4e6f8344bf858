/* What a study has to know of the application around a scenario's sends. */
#ifndef SIM_TOOLS_STUDY_APPLICATION_TRAITS_H
#define SIM_TOOLS_STUDY_APPLICATION_TRAITS_H

#include "model/scenario/scenario.h"

bool producer_has_outbox(const producer_spec *producer);
bool scenario_has_outbox(const scenario *plan);
bool scenario_has_auto_batch(const scenario *plan);

/* Whether it has a key of the application, transactions, autoBatch or a codec other than ZLIB. */
bool scenario_has_application(const scenario *plan);

/* The most sends that a retry can make of one request; 1 without a retry. */
int64_t scenario_most_tries(const scenario *plan);

#endif
