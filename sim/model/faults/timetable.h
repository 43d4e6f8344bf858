/* Begins and ends a scenario's faults at their times. */
#ifndef SIM_MODEL_FAULTS_TIMETABLE_H
#define SIM_MODEL_FAULTS_TIMETABLE_H

#include "model/faults/fault.h"

typedef struct timed_fault {
    run_fault own;
    struct timetable *table;
    timer beginning;
    timer ending;
} timed_fault;

typedef struct timetable {
    timed_fault *faults; /* as the scenario lists them */
    int64_t last_end_us; /* of the faults that have begun and will end */
} timetable;

void timetable_init(timetable *table, deployment *fleet);

/* After the deployment is freed. */
void timetable_free(timetable *table, const scenario *plan);

#endif
