#include "tools/explore/exploration.h"

#include "model/scenario/override.h"
#include "support/duration.h"
#include "support/json_parts.h"
#include "tools/study/application_traits.h"
#include "tools/study/measure.h"
#include "views/report/report.h"

bool exploration_open(exploration *self, const cJSON *work, problem *trouble) {
    scenario *plan =
        scenario_load(figure_at(work, "scenario"), json_text_at(work, "file"), trouble);
    *self =
        (exploration){work, plan, {plan, .max_faults = (size_t)json_whole_at(work, "maxFaults")}};
    if (!plan) {
        return false;
    }
    for (size_t kind = 0; kind < FAULT_KIND_COUNT; kind++) {
        self->menu.has_kind[kind] =
            json_has_line(figure_at(work, "kinds"), FAULT_TRAITS[kind].name);
    }
    self->menu.has_node = must_allocate(plan->nodes.count, sizeof(bool));
    for (size_t i = 0; i < plan->nodes.count; i++) {
        self->menu.has_node[i] =
            json_has_line(figure_at(work, "targets"), plan->nodes.items[i].name);
    }
    return true;
}

void exploration_close(exploration *self) {
    scenario_free(self->plan);
    free(self->menu.has_node);
}

bool exploration_checks_recovery(const exploration *self, size_t check) {
    return check < NO_CHECK && figure_at(json_item_at(self->work, "checks", check), "recovery");
}

bool exploration_delivers_late(const exploration *self) {
    return self->plan->has_transactions || scenario_has_outbox(self->plan);
}

trial exploration_draw(const exploration *self, size_t index) {
    const scenario *plan = self->plan;
    size_t client_count = json_size_at(self->work, "clients");
    size_t check_count = json_size_at(self->work, "checks");
    random_stream chance = random_stream_for((uint64_t)plan->seed, "", index, "schedule");
    return (trial){schedule_draw(&self->menu, &chance),
                   nth_seed(plan->seed, index),
                   client_count
                       ? json_item_at(self->work, "clients", index % client_count)->valuestring
                       : NULL,
                   ALL_CHECKS,
                   plan->duration_us,
                   exploration_delivers_late(self) ||
                       (check_count > 0 && exploration_checks_recovery(self, check_count - 1))};
}

static int64_t recovery_due_us(const exploration *self, const trial *run) {
    return schedule_end_ms(&run->drawn) * US_PER_MS + json_whole_at(self->work, "recoverWithinUs");
}

int64_t trial_duration_us(const exploration *self, const trial *run) {
    return later_us(run->horizon_us,
                    run->awaits_recovery ? recovery_due_us(self, run) + RECOVERY_WINDOW_US : 0);
}

static cJSON *expectation_for(const exploration *self, const trial *run, const cJSON *check) {
    int64_t duration_us = trial_duration_us(self, run);
    time_window window = {json_whole_at(check, "fromUs"),
                          earlier_us(json_whole_at(check, "toUs"), run->horizon_us)};
    if (figure_at(check, "ofEarlier")) {
        window.to_us = recovery_due_us(self, run);
    } else if (figure_at(check, "recovery")) {
        window.from_us = recovery_due_us(self, run);
        window.to_us = window.from_us + RECOVERY_WINDOW_US;
    } else if (!figure_at(check, "toUs")) {
        window.to_us = duration_us;
    }
    if (window.from_us == 0 && window.to_us == duration_us) {
        return json_copy_at(check, "that");
    }
    cJSON *expectation = cJSON_CreateObject();
    json_set(expectation, "that", json_copy_at(check, "that"));
    json_set(expectation, "from", window.from_us > 0 ? json_time(window.from_us) : NULL);
    json_set(expectation, "to", window.to_us < duration_us ? json_time(window.to_us) : NULL);
    return expectation;
}

cJSON *copy_for_client(const cJSON *source, const char *client) {
    cJSON *copy = cJSON_Duplicate(source, true);
    if (client) {
        scenario_override(copy, "client", cJSON_CreateString(client), &(problem){0});
    }
    return copy;
}

cJSON *trial_scenario(const exploration *self, const trial *run) {
    cJSON *source = copy_for_client(self->plan->source, run->client);
    json_set(source, "seed", cJSON_CreateNumber((double)run->seed));
    json_set(source, "duration", json_time(trial_duration_us(self, run)));
    json_set(source, "faults", schedule_to_json(&run->drawn));
    cJSON *expectations = cJSON_AddArrayToObject(source, "expect");
    size_t index = 0;
    JSON_EACH (check, figure_at(self->work, "checks")) {
        if (run->check == index++ || run->check == ALL_CHECKS) {
            cJSON_AddItemToArray(expectations, expectation_for(self, run, check));
        }
    }
    return source;
}

static bool is_exempt(const exploration *self, const trial *run, size_t check) {
    return run->client &&
           json_has_line(figure_at(json_item_at(self->work, "checks", check), "exempt"),
                         run->client);
}

static cJSON *verdict_of(const exploration *self, const trial *run, const cJSON *report) {
    cJSON *verdict = cJSON_CreateObject();
    json_set(verdict, "sends", json_copy_at(report, "sends.total"));
    json_set(verdict, "fingerprint", json_copy_at(report, "fingerprint"));
    cJSON *failed = cJSON_AddArrayToObject(verdict, "failed");
    size_t check = run->check < NO_CHECK ? run->check : 0;
    JSON_EACH (entry, figure_at(report, "expectations")) {
        if (cJSON_IsNull(figure_at(entry, "measured"))) {
            json_set(verdict, "unmeasured", cJSON_CreateTrue());
        } else if (!report_passed(entry) && !is_exempt(self, run, check)) {
            cJSON *failure = json_add_object(failed);
            cJSON_AddNumberToObject(failure, "check", (double)check);
            json_set(failure, "measured", json_copy_at(entry, "measured"));
        }
        check++;
    }
    return verdict;
}

cJSON *trial_run(const exploration *self, const trial *run, problem *trouble) {
    cJSON *source = trial_scenario(self, run);
    cJSON *report = measure_scenario(source, self->plan->file, NULL, trouble);
    cJSON *verdict = report ? verdict_of(self, run, report) : NULL;
    cJSON_Delete(report);
    cJSON_Delete(source);
    return verdict;
}

cJSON *exploration_run_job(const void *work, size_t index, problem *trouble) {
    exploration self;
    cJSON *verdict = NULL;
    if (exploration_open(&self, work, trouble)) {
        trial run = exploration_draw(&self, index);
        verdict = trial_run(&self, &run, trouble);
    }
    exploration_close(&self);
    return verdict;
}

/* Far slower than the slowest build under a sanitizer. */
int exploration_cpu_limit_s(const cJSON *work) {
    const double sends_per_second = 1000;
    double sends =
        figure_value(work, "sendsPerRun") * (1 + figure_value(work, "retriesPerRequest"));
    double limit_s = 30 + sends / sends_per_second;
    return limit_s < INT32_MAX ? (int)limit_s : 0;
}

bool is_same_breach(const char *a, const char *b) {
    static const char TIME_FOLLOWS[] = ", at ";
    for (;; a++, b++) {
        a += strspn(a, "0123456789");
        b += strspn(b, "0123456789");
        if (*a != *b || !*a) {
            return *a == *b;
        }
        if (strncmp(a, TIME_FOLLOWS, strlen(TIME_FOLLOWS)) == 0) {
            return true;
        }
    }
}
