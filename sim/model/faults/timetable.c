#include "model/faults/timetable.h"

static void end(timer *ending) {
    fault_end(&RMQ_OWNER(ending, timed_fault, ending)->own);
}

static void begin(timer *beginning) {
    timed_fault *timed = RMQ_OWNER(beginning, timed_fault, beginning);
    const fault_spec *spec = timed->own.spec;
    sim_clock *clock = timed->own.fleet->net->clock;
    fault_begin(&timed->own);
    if (spec->length_us != NEVER_US) {
        int64_t end_us = clock->now_us + spec->length_us;
        timed->table->last_end_us = later_us(timed->table->last_end_us, end_us);
        timer_start(clock, &timed->ending, end_us, end);
    }
    if (spec->every_us && clock->now_us + spec->every_us < spec->until_us) {
        timer_start(clock, beginning, clock->now_us + spec->every_us, begin);
    }
}

void timetable_init(timetable *table, deployment *fleet) {
    const scenario *plan = fleet->record->plan;
    *table = (timetable){must_allocate(plan->faults.count, sizeof(timed_fault))};
    for (size_t i = 0; i < plan->faults.count; i++) {
        const fault_spec *spec = &plan->faults.items[i];
        table->faults[i] = (timed_fault){fault_of_scenario(fleet, i), table};
        if (spec->at_us < spec->until_us) {
            timer_start(fleet->net->clock, &table->faults[i].beginning, spec->at_us, begin);
        }
    }
}

void timetable_free(timetable *table, const scenario *plan) {
    for (size_t i = 0; i < plan->faults.count; i++) {
        fault_free(&table->faults[i].own);
    }
    free(table->faults);
}
