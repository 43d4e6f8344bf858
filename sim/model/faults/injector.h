/* Begins and ends a scenario's faults on schedule. */
#ifndef SIM_MODEL_FAULTS_INJECTOR_H
#define SIM_MODEL_FAULTS_INJECTOR_H

#include "model/faults/fault_effect.h"

typedef struct scheduled_fault {
    struct injector *owner;
    size_t index;
    timer beginning;
    timer ending;
    random_stream chance;
    VECTOR(fault_effect) effects;
} scheduled_fault;

typedef struct injector {
    deployment *fleet;
    scheduled_fault *faults;
    int64_t last_end_us; /* of the faults that have begun and will end */
} injector;

void injector_init(injector *faults, deployment *fleet);

/* After the deployment is freed, since its machines point to the effects in force. */
void injector_free(injector *faults, const scenario *plan);

#endif
