#include "tools/tune/search.h"

#include <math.h>

#include "support/json_parts.h"

/* Worth about a thousandth of the objective: a value is moved only for a reason. */
static const double COST_OF_A_CHANGE = 0.001;

bool search_can_go_on(const table_search *self) {
    return !self->is_cut_short && self->tried.count < self->budget;
}

static size_t count_changes(const search_space *space, const cJSON *config) {
    size_t changes = 0;
    for (size_t i = 0; i < space->knob_count; i++) {
        const knob *dial = &space->knobs[i];
        if (dial->kind == KNOB_EXTRA && !figure_at(config, EXTRA_SETTINGS[dial->index].name)) {
            continue;
        }
        int64_t value =
            dial->kind == KNOB_EXTRA
                ? extra_whole(dial->index, figure_value(config, EXTRA_SETTINGS[dial->index].name))
                : json_whole_at(json_item_at(config, "latencyMax", dial->index), "");
        changes += dial->kind != KNOB_DURATION && value != dial->choices[dial->present];
    }
    changes += space->has_application_extras &&
               cJSON_IsTrue(figure_at(config, "sendLatencyFaultEnable")) !=
                   space->present->latency_strategy;
    return changes;
}

double search_try(table_search *self, cJSON *config) {
    VECTOR_EACH (const candidate, known, &self->tried) {
        if (cJSON_Compare(known->config, config, true)) {
            cJSON_Delete(config);
            return known->rank;
        }
    }
    candidate next = {config};
    if (search_can_go_on(self) && assess(self->bed, config, self->seeds, &next.measured)) {
        next.rank = assessment_rank(&next.measured, self->bed->aim, self->present) +
                    COST_OF_A_CHANGE * (double)count_changes(self->space, config);
        *VECTOR_ADD(&self->tried) = next;
        return next.rank;
    }
    self->is_cut_short |= search_can_go_on(self);
    assessment_free(&next.measured);
    cJSON_Delete(config);
    return HUGE_VAL;
}

double search_try_point(table_search *self, const double *point) {
    double rank = search_try(self, space_config_at(self->space, point));
    if (!self->has_best || rank < self->best_rank) {
        self->has_best = true;
        self->best_rank = rank;
        memmove(self->best_point, point, self->space->knob_count * sizeof *point);
    }
    return rank;
}

random_stream search_chance(const table_search *self) {
    return random_stream_for((uint64_t)self->bed->plans->items[0]->seed, "", 0, "search");
}

void search_at_random(table_search *self) {
    random_stream chance = search_chance(self);
    for (size_t tries = 0; search_can_go_on(self) && tries < TRIES_PER_CANDIDATE * self->budget;
         tries++) {
        double point[MAX_KNOBS];
        for (size_t i = 0; i < self->space->knob_count; i++) {
            point[i] = random_fraction(&chance);
        }
        search_try_point(self, point);
    }
}

void search_free(table_search *self) {
    for (size_t i = 0; i < self->tried.count; i++) {
        cJSON_Delete(self->tried.items[i].config);
        assessment_free(&self->tried.items[i].measured);
    }
    free(self->tried.items);
}
