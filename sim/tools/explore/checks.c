/* What `explore` demands of each run: the user's expectations, then recovery. */
#include "support/duration.h"
#include "support/json_parts.h"
#include "tools/explore/application_recovery.h"
#include "tools/explore/explore_work.h"
#include "tools/jobs/pool.h"
#include "tools/study/application_traits.h"
#include "tools/study/measure.h"
#include "views/report/report.h"

/* With fewer sends than this in a healthy window, a gap could be chance. */
enum { ENOUGH_SENDS = 20 };

/* A retransmission may come this long after the network has healed. */
static const int64_t LONGEST_BACK_OFF_US = 120 * US_PER_SECOND;

enum { WITHOUT_FAULTS, AS_WRITTEN, CONTROL_COUNT };

typedef struct control_runs {
    const char *file;
    cJSON *sources[CONTROL_COUNT];
} control_runs;

/* Once its packets get through, a broker has to register, and producers have to poll. */
static int64_t time_to_find_brokers_us(const scenario *plan) {
    int64_t poll_ms = 0;
    int64_t register_us = 0;
    for (size_t i = 0; i < plan->producers.count; i++) {
        poll_ms = later_us(poll_ms, plan->producers.items[i].config.poll_interval_ms);
    }
    for (size_t i = 0; i < plan->brokers.count; i++) {
        register_us = later_us(register_us, plan->brokers.items[i].settings.register_period_us);
    }
    return earlier_us(plan->duration_us, LONGEST_BACK_OFF_US) + register_us +
           2 * poll_ms * US_PER_MS;
}

static int64_t longest_isolation_us(const exploration *self, const char *client) {
    cJSON *source = trial_scenario(
        self, &(trial){.client = client, .check = NO_CHECK, .horizon_us = self->plan->duration_us});
    scenario *plan = scenario_load(source, "", &(problem){0});
    int64_t longest_ms = 0;
    for (size_t p = 0; plan && p < plan->producers.count; p++) {
        const rmq_config *config = &plan->producers.items[p].config;
        for (size_t i = 0; config->latency_strategy && i < config->not_available_ms.count; i++) {
            longest_ms = later_us(longest_ms, config->not_available_ms.items[i]);
        }
    }
    scenario_free(plan);
    cJSON_Delete(source);
    return longest_ms * US_PER_MS;
}

static cJSON *add_check(cJSON *checks, cJSON *that) {
    cJSON *check = json_add_object(checks);
    json_set(check, "that", that);
    cJSON_AddArrayToObject(check, "exempt");
    return check;
}

static void add_expectations(cJSON *checks, cJSON *notes, const scenario *plan) {
    for (size_t i = 0; i < plan->expectations.count; i++) {
        const expectation_spec *wanted = &plan->expectations.items[i];
        const time_window *window = &plan->windows.items[wanted->window];
        rmq_span path = rmq_span_of(wanted->path);
        if (rmq_span_starts_with(path, RMQ_SPAN("faults")) ||
            rmq_span_starts_with(path, RMQ_SPAN("elections")) ||
            rmq_span_starts_with(path, RMQ_SPAN("losses"))) {
            json_add_line(notes, "`%s` is not checked: it is about the scenario's own faults.",
                          wanted->text);
            continue;
        }
        cJSON *check = add_check(checks, json_format("%s", wanted->text));
        cJSON_AddNumberToObject(check, "fromUs", (double)window->from_us);
        cJSON_AddNumberToObject(check, "toUs",
                                (double)earlier_us(window->to_us, plan->duration_us));
        cJSON_AddNumberToObject(check, "expectation", (double)i);
    }
}

static bool has_plain_sends(const scenario *plan) {
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
            if (!workload->is_transaction) {
                return true;
            }
        }
    }
    return false;
}

/* A scenario that says nothing of loss is taken to want none, if it has replicas against it. */
static void add_loss_check(cJSON *checks, cJSON *notes, const scenario *plan) {
    bool is_wanted = plan->has_replicas && has_plain_sends(plan);
    VECTOR_EACH (const expectation_spec, wanted, &plan->expectations) {
        is_wanted &= !strstr(wanted->path, "stored.lost");
    }
    if (is_wanted) {
        cJSON *check = add_check(checks, json_format("stored.lostAfterSendOk == 0"));
        cJSON_AddNumberToObject(check, "fromUs", 0);
        cJSON_AddNumberToObject(check, "toUs", (double)plan->duration_us);
        json_add_line(notes, "With replicas, `stored.lostAfterSendOk == 0` is checked too, unless "
                             "you expect something else of it.");
    }
}

/* Transactions are there to keep the database and the topic in agreement. */
static void add_transaction_check(cJSON *checks, cJSON *notes, const scenario *plan,
                                  const char *figure) {
    bool is_wanted = plan->has_transactions;
    VECTOR_EACH (const expectation_spec, wanted, &plan->expectations) {
        bool is_cap = wanted->test == EQUAL || wanted->test == AT_MOST || wanted->test == BELOW;
        is_wanted &= !(is_cap && wanted->window == 0 && strstr(wanted->path, figure));
    }
    if (is_wanted) {
        add_check(checks, json_format("%s == 0", figure));
        json_add_line(notes, "`%s == 0` is checked too, unless you expect another limit of it.",
                      figure);
    }
}

static cJSON *add_recovery_check(cJSON *checks, cJSON *that) {
    cJSON *check = add_check(checks, that);
    cJSON_AddTrueToObject(check, "recovery");
    return check;
}

/* Behind an open breaker or a full backlog no send fails, since none is made. */
static void add_request_checks(cJSON *checks, const scenario *plan) {
    if (plan->has_managed_requests) {
        add_recovery_check(checks, json_format("requests.rejected == 0"));
    }
    if (scenario_has_outbox(plan)) {
        add_recovery_check(checks, json_format("requests.outboxed == 0"));
        cJSON_AddTrueToObject(add_recovery_check(checks, json_format("requests.outboxLeft == 0")),
                              "ofEarlier");
    }
}

/* A broker that is still isolated is doing as it was told, so its return cannot be demanded. */
static bool can_demand_brokers(const exploration *self, cJSON *notes) {
    int64_t isolation_us =
        json_size_at(self->work, "clients") ? 0 : longest_isolation_us(self, NULL);
    JSON_EACH (client, figure_at(self->work, "clients")) {
        isolation_us = later_us(isolation_us, longest_isolation_us(self, client->valuestring));
    }
    int64_t within_us = json_whole_at(self->work, "recoverWithinUs");
    if (2 * isolation_us <= within_us ||
        isolation_us + time_to_find_brokers_us(self->plan) <= within_us) {
        return true;
    }
    json_add_line(notes,
                  "Isolation can last %s, so that each broker gets traffic again is checked only "
                  "with --recover-within %s.",
                  duration_literal(isolation_us).text,
                  duration_literal(isolation_us + time_to_find_brokers_us(self->plan)).text);
    return false;
}

static void add_recovery_checks(cJSON *checks, cJSON *notes, const exploration *self) {
    const scenario *plan = self->plan;
    add_recovery_check(checks, json_format("sends.failed == 0"));
    add_recovery_check(checks, json_format("sends.notStoreOk == 0"));
    add_request_checks(checks, plan);
    for (size_t i = 0; i < plan->producers.count; i++) {
        add_recovery_check(checks,
                           json_format("producers.%s.sends.ok > 0", producer_name(plan, i)));
    }
    for (size_t i = 0; i < plan->brokers.count && can_demand_brokers(self, notes); i++) {
        add_recovery_check(checks, json_format("brokers.%s.stored > 0", broker_name(plan, i)));
    }
}

static cJSON *run_control(const void *context, size_t index, problem *trouble) {
    const control_runs *runs = context;
    return measure_scenario(runs->sources[index], runs->file, NULL, trouble);
}

static bool run_controls(const exploration *self, const scenario *plan, const char *client,
                         cJSON **reports, problem *trouble) {
    trial calm = exploration_draw(self, 0);
    calm.drawn.count = 0;
    calm.client = client;
    control_runs runs = {plan->file,
                         {trial_scenario(self, &calm), copy_for_client(plan->source, client)}};
    job_results results = job_pool_run(&(job_pool){run_control, &runs},
                                       plan->faults.count ? CONTROL_COUNT : 1, trouble);
    for (size_t i = 0; i < results.count; i++) {
        problem own = {0};
        reports[i] = job_results_read(&results, i, &own);
        if (own.status != STATUS_OK && i == WITHOUT_FAULTS) {
            problem_set(trouble, own.status, "%s (without faults, for %s, client %s)", own.text,
                        duration_literal(trial_duration_us(self, &calm)).text,
                        client ? client : "as written");
        } else if (own.status != STATUS_OK) {
            problem_set(trouble, own.status, "%s", own.text);
        }
    }
    job_results_free(&results);
    cJSON_Delete(runs.sources[WITHOUT_FAULTS]);
    cJSON_Delete(runs.sources[AS_WRITTEN]);
    return trouble->status == STATUS_OK;
}

static bool demands_traffic(const cJSON *check) {
    return strstr(json_text_at(check, "that"), " > 0") != NULL;
}

static bool is_fair(const cJSON *check, const cJSON *calm, const cJSON *written) {
    if (!figure_at(check, "recovery")) {
        size_t index = (size_t)json_whole_at(check, "expectation");
        return report_passed(calm) || !written || !figure_at(check, "expectation") ||
               !report_passed(json_item_at(written, "expectations", index));
    }
    return report_passed(calm) &&
           (!demands_traffic(check) || figure_value(calm, "measured") >= ENOUGH_SENDS);
}

/* `client` is NULL for the scenario's own. */
static void exempt_from_unfair_checks(cJSON *checks, const exploration *self, const scenario *plan,
                                      const char *client, problem *trouble) {
    cJSON *reports[CONTROL_COUNT] = {0};
    if (run_controls(self, plan, client, reports, trouble)) {
        const cJSON *calm = json_first(figure_at(reports[WITHOUT_FAULTS], "expectations"));
        for (cJSON *check = checks->child; check && calm; check = check->next, calm = calm->next) {
            if (!is_fair(check, calm, reports[AS_WRITTEN])) {
                cJSON_AddItemToArray(cJSON_GetObjectItemCaseSensitive(check, "exempt"),
                                     cJSON_CreateString(client ? client : ""));
            }
        }
    }
    cJSON_Delete(reports[WITHOUT_FAULTS]);
    cJSON_Delete(reports[AS_WRITTEN]);
}

static void note_exemption(cJSON *notes, const cJSON *check, bool is_for_all) {
    const char *that = json_text_at(check, "that");
    rmq_buffer whom = EMPTY_BUFFER;
    JSON_EACH (client, is_for_all ? NULL : figure_at(check, "exempt")) {
        text_put(&whom, "%s%s", whom.size ? ", " : " for client ", client->valuestring);
    }
    if (figure_at(check, "recovery")) {
        json_add_line(notes, "Recovery is not judged by `%s`%s: even without faults, %s.", that,
                      rmq_buffer_text(&whom),
                      demands_traffic(check) ? "too few sends go there by then"
                                             : "it does not hold");
    } else {
        json_add_line(notes,
                      "`%s` is not checked%s: it holds only under the scenario's own faults.", that,
                      rmq_buffer_text(&whom));
    }
    rmq_buffer_free(&whom);
}

/* Each release is tried by itself, so that a quirk of one blunts no check for the others. */
static void set_aside_unfair_checks(cJSON *checks, cJSON *notes, const exploration *self,
                                    const scenario *plan, problem *trouble) {
    size_t client_count = json_size_at(self->work, "clients");
    size_t tried = 0;
    do {
        const char *client = cJSON_GetStringValue(json_item_at(self->work, "clients", tried));
        exempt_from_unfair_checks(checks, self, plan, client, trouble);
    } while (++tried < client_count && trouble->status == STATUS_OK);
    for (cJSON *check = checks->child, *next; check; check = next) {
        size_t exempt_count = json_size_at(check, "exempt");
        next = check->next;
        if (exempt_count > 0) {
            note_exemption(notes, check, exempt_count == tried);
        }
        if (exempt_count == tried) {
            cJSON_Delete(cJSON_DetachItemViaPointer(checks, check));
        }
    }
}

bool explore_choose_checks(cJSON *work, const exploration *self, const scenario *plan,
                           int64_t recover_within_us, problem *trouble) {
    int64_t within_us = recover_within_us
                            ? recover_within_us
                            : time_to_find_brokers_us(plan) + application_recovery_us(plan);
    double stretch = 1 + (double)(within_us + RECOVERY_WINDOW_US) / (double)plan->duration_us;
    cJSON_AddNumberToObject(work, "recoverWithinUs", (double)within_us);
    cJSON_AddNumberToObject(work, "sendsPerRun", scenario_estimate_sends(plan) * stretch);
    json_set_positive(work, "retriesPerRequest", (double)scenario_most_tries(plan) - 1);
    cJSON *checks = cJSON_AddArrayToObject(work, "checks");
    cJSON *notes = cJSON_GetObjectItemCaseSensitive(work, "notes");
    add_expectations(checks, notes, plan);
    add_loss_check(checks, notes, plan);
    add_transaction_check(checks, notes, plan, "transactions.committedButNotVisible");
    add_transaction_check(checks, notes, plan, "transactions.visibleWithoutCommit");
    add_recovery_checks(checks, notes, self);
    set_aside_unfair_checks(checks, notes, self, plan, trouble);
    return trouble->status == STATUS_OK;
}
