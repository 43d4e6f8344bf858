/* One fault of a scenario, which can be begun and ended at any moment of a run, again and again. */
#ifndef SIM_MODEL_FAULTS_FAULT_H
#define SIM_MODEL_FAULTS_FAULT_H

#include "model/faults/fault_effect.h"

/* It must not move while it is in force. */
typedef struct run_fault {
    deployment *fleet;
    const fault_spec *spec;
    size_t index; /* in the scenario, and so in the report */
    random_stream chance;
    bool is_in_force;
    VECTOR(fault_effect *) effects; /* one for each machine that it has hit */
    deployment_watcher watcher;
} run_fault;

run_fault fault_of_scenario(deployment *fleet, size_t index);

/* Each does nothing if the fault is already as it would leave it. */
void fault_begin(run_fault *own);
void fault_end(run_fault *own);

/* If it is still in force, only after the deployment, whose machines point to its effects. */
void fault_free(run_fault *own);

#endif
