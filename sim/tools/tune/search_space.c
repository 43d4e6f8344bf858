#include "tools/tune/search_space.h"

#include <math.h>

#include "support/json_parts.h"
#include "tools/study/application_traits.h"
#include "tools/study/round_numbers.h"

static const int64_t DURATIONS_MS[] = {0,     500,   1000,   2000,   3000,   5000,
                                       8000,  10000, 15000,  20000,  30000,  45000,
                                       60000, 90000, 120000, 180000, 300000, 600000};

static int64_t present_extra(const search_space *space, size_t extra) {
    return extra_value_in(extra, space->homes[EXTRA_SETTINGS[extra].home]);
}

/* The first that has the setting's home gives its present value. */
static void note_workloads(search_space *space, const scenario *plan, size_t extra) {
    setting_home home = EXTRA_SETTINGS[extra].home;
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
            const void *own = home_in_workload(workload, home);
            space->homes[home] = space->homes[home] ? space->homes[home] : own;
            space->has_mixed_applications |=
                own && extra_value_in(extra, own) != present_extra(space, extra);
        }
    }
}

static bool choose_extra(search_space *space, const scenario_list *plans, const char *name,
                         problem *trouble) {
    size_t extra = extra_named(name, trouble);
    if (extra == NO_INDEX) {
        return false;
    }
    setting_home home = EXTRA_SETTINGS[extra].home;
    space->has_extra[extra] = true;
    if (home == IN_CONFIG) {
        rmq_config trial = *space->present;
        return rmq_config_set(&trial, name, "1") == RMQ_OK ||
               problem_set(trouble, STATUS_BAD_INPUT, "--also: client %s has no `%s`",
                           rmq_release_name(trial.release), name);
    }
    space->has_application_extras = true;
    for (size_t i = 0; i < plans->count; i++) {
        note_workloads(space, plans->items[i], extra);
        space->most_attempts = later_us(space->most_attempts, scenario_most_tries(plans->items[i]));
    }
    return space->homes[home] ||
           problem_set(trouble, STATUS_BAD_INPUT,
                       "--also: `%s` is a setting of the application's `%s`, and no workload has "
                       "one; add it to the scenario, or start from its defaults with --set '%s={}'",
                       name, HOME_KEYS[home], HOME_KEYS[home]);
}

static bool is_same_list(const rmq_number_list *a, const rmq_number_list *b) {
    return a->count == b->count && memcmp(a->items, b->items, a->count * sizeof *a->items) == 0;
}

static void choose_present(search_space *space, const rmq_config *config) {
    if (!space->present || (config->latency_strategy && !space->present->latency_strategy)) {
        space->present = config;
    }
}

static void note_producer(search_space *space, const rmq_config *config) {
    const rmq_config *present = space->present;
    size_t row = table_row_for(&present->latency_max_ms, config->error_lookup_ms);
    if (row != NO_INDEX) {
        space->error_lookup_ms[row] = config->error_lookup_ms;
    }
    space->has_mixed_tables |= config->latency_strategy != present->latency_strategy ||
                               !is_same_list(&config->latency_max_ms, &present->latency_max_ms) ||
                               !is_same_list(&config->not_available_ms, &present->not_available_ms);
}

static void visit_producers(search_space *space, const scenario_list *plans,
                            void (*visit)(search_space *space, const rmq_config *config)) {
    for (size_t i = 0; i < plans->count; i++) {
        for (size_t p = 0; p < plans->items[i]->producers.count; p++) {
            visit(space, &plans->items[i]->producers.items[p].config);
        }
    }
}

bool space_init(search_space *space, const scenario_list *plans, const char *extras,
                problem *trouble) {
    *space = (search_space){0};
    visit_producers(space, plans, choose_present);
    visit_producers(space, plans, note_producer);
    space->homes[IN_CONFIG] = space->present;
    const rmq_number_list *thresholds = &space->present->latency_max_ms;
    for (size_t row = 1; row < thresholds->count; row++) {
        if (thresholds->items[row] <= thresholds->items[row - 1]) {
            return problem_set(trouble, STATUS_BAD_INPUT,
                               "tune starts from the present `latencyMax`, which must ascend");
        }
    }
    for (rmq_span rest = extras ? rmq_span_of(extras) : (rmq_span){0}; rest.data;) {
        char *name = must_copy_span(rmq_span_split(&rest, ','));
        choose_extra(space, plans, name, trouble);
        free(name);
    }
    return trouble->status == STATUS_OK;
}

/* After any choices that it has: the round numbers from `least` to `most`, and the present value.
 */
static void add_round_knob(search_space *space, knob dial, int64_t present, int64_t least,
                           int64_t most) {
    int64_t value = least > 0 ? round_number_above(least - 1) : 0;
    for (; value <= most && value < present; value = round_number_above(value)) {
        dial.choices[dial.count++] = value;
    }
    dial.present = dial.count;
    dial.choices[dial.count++] = present;
    for (; value <= most; value = round_number_above(value)) {
        if (value > present) {
            dial.choices[dial.count++] = value;
        }
    }
    if (dial.count > 1) {
        space->knobs[space->knob_count++] = dial;
    }
}

/* It can go half the way, by ratio, to each neighbour, and errors stay with their row. */
static void add_threshold_knob(search_space *space, size_t row) {
    const rmq_number_list *rows = &space->present->latency_max_ms;
    double own = (double)rows->items[row];
    double below = fmax(row > 0 ? (double)rows->items[row - 1] : 0, own / 8);
    double above = fmin(row + 1 < rows->count ? (double)rows->items[row + 1] : INT32_MAX, own * 8);
    int64_t least = (int64_t)sqrt(below * own) + 1;
    if (row > 0) {
        least = later_us(least, space->error_lookup_ms[row - 1] + 1);
    }
    add_round_knob(space, (knob){KNOB_THRESHOLD, row}, rows->items[row], least,
                   (int64_t)sqrt(own * above));
}

static void add_extra_knob(search_space *space, size_t extra) {
    const extra_setting *setting = &EXTRA_SETTINGS[extra];
    int64_t present = present_extra(space, extra);
    knob dial = {KNOB_EXTRA, extra, .count = setting->can_be_zero && present > 0};
    add_round_knob(space, dial, present, extra_whole(extra, setting->least),
                   extra_whole(extra, setting->most));
}

void space_add_knobs(search_space *space) {
    size_t row_count = space->present->latency_max_ms.count;
    for (size_t row = row_count; row-- > 0;) {
        if (space->is_searched[row]) {
            knob *dial = &space->knobs[space->knob_count++];
            *dial = (knob){KNOB_DURATION, row, RMQ_COUNT(DURATIONS_MS)};
            memcpy(dial->choices, DURATIONS_MS, sizeof DURATIONS_MS);
        }
    }
    for (size_t i = 0; i < EXTRA_COUNT; i++) {
        if (space->has_extra[i]) {
            add_extra_knob(space, i);
        }
    }
    for (size_t row = 0; row < row_count; row++) {
        if (space->is_searched[row] && !space->error_lookup_ms[row]) {
            add_threshold_knob(space, row);
        }
    }
}

double knob_place(const knob *dial, size_t choice) {
    return ((double)choice + 0.5) / (double)dial->count;
}

static cJSON *list_to_json(const rmq_number_list *list) {
    cJSON *numbers = cJSON_CreateArray();
    for (size_t i = 0; i < list->count; i++) {
        cJSON_AddItemToArray(numbers, cJSON_CreateNumber((double)list->items[i]));
    }
    return numbers;
}

typedef struct settings {
    rmq_config config;
    int64_t extras[EXTRA_COUNT];
} settings;

static settings present_settings(const search_space *space, bool has_strategy) {
    settings present = {*space->present};
    present.config.latency_strategy = has_strategy;
    for (size_t i = 0; i < EXTRA_COUNT; i++) {
        present.extras[i] = space->has_extra[i] ? present_extra(space, i) : 0;
    }
    return present;
}

static cJSON *settings_to_json(const search_space *space, const settings *chosen) {
    const rmq_config *config = &chosen->config;
    cJSON *keys = cJSON_CreateObject();
    cJSON_AddBoolToObject(keys, "sendLatencyFaultEnable", config->latency_strategy);
    json_set(keys, "latencyMax", list_to_json(&config->latency_max_ms));
    json_set(keys, "notAvailableDuration", list_to_json(&config->not_available_ms));
    for (size_t i = 0; i < EXTRA_COUNT; i++) {
        if (space->has_extra[i]) {
            extra_add(keys, i, chosen->extras[i]);
        }
    }
    drop_idle_waits(keys, space->most_attempts);
    complete_retry_waits(keys, space->homes[IN_RETRY]);
    return keys;
}

/* A threshold between two equal durations decides nothing, so it stays where it is. */
static void restore_idle_thresholds(rmq_config *config, const rmq_config *present) {
    const int64_t *durations_ms = config->not_available_ms.items;
    for (size_t row = 0; row < config->latency_max_ms.count; row++) {
        if (durations_ms[row] == (row > 0 ? durations_ms[row - 1] : 0)) {
            config->latency_max_ms.items[row] = present->latency_max_ms.items[row];
        }
    }
}

/* A duration's coordinate is its share of the way up to the duration of the row above it. */
cJSON *space_config_at(const search_space *space, const double *point) {
    settings chosen = present_settings(space, true);
    rmq_config *config = &chosen.config;
    double height = 1;
    for (size_t i = 0; i < space->knob_count; i++) {
        const knob *dial = &space->knobs[i];
        double place = dial->kind == KNOB_DURATION ? height *= point[i] : point[i];
        int64_t value =
            dial->choices[(size_t)fmin(place * (double)dial->count, (double)dial->count - 1)];
        if (dial->kind == KNOB_EXTRA) {
            chosen.extras[dial->index] = value;
        } else {
            (dial->kind == KNOB_DURATION ? &config->not_available_ms : &config->latency_max_ms)
                ->items[dial->index] = value;
        }
    }
    restore_idle_thresholds(config, space->present);
    return settings_to_json(space, &chosen);
}

cJSON *space_present_config(const search_space *space, bool has_strategy) {
    settings present = present_settings(space, has_strategy);
    return settings_to_json(space, &present);
}

/* A release has no say in the application's settings. */
cJSON *space_default_config(const search_space *space) {
    cJSON *keys = space_present_config(space, true);
    for (cJSON *key = keys->child->next, *next; key; key = next) {
        next = key->next;
        json_set(keys, key->string,
                 home_of_key(key->string) == IN_CONFIG ? cJSON_CreateNull() : NULL);
    }
    return keys;
}

cJSON *space_without_strategy(const search_space *space, const cJSON *config) {
    cJSON *keys = cJSON_Duplicate(config, true);
    json_set(keys, "sendLatencyFaultEnable", cJSON_CreateFalse());
    json_set(keys, "latencyMax", list_to_json(&space->present->latency_max_ms));
    json_set(keys, "notAvailableDuration", list_to_json(&space->present->not_available_ms));
    return keys;
}
