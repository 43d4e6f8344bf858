/*
 * The faults that are an operator's commands. Each takes 1 when it begins and -1 when it ends. The
 * end of one leaves in force whatever others on the same broker have changed.
 */
#ifndef SIM_MODEL_FAULTS_OPERATOR_ACTION_H
#define SIM_MODEL_FAULTS_OPERATOR_ACTION_H

#include "model/faults/fault_effect.h"

void operator_wipe_write_perm(fault_effect *effect, int change);
void operator_update_topics(fault_effect *effect, int change);

#endif
