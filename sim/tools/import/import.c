#include "tools/import/import.h"

#include "tools/import/evidence/log_time.h"
#include "tools/import/evidence/scan.h"
#include "tools/import/read/readers.h"
#include "tools/import/write/scenario_words.h"

enum { DEFAULT_RATE = 20 };

static bool check_time(const char *name, const char *text, problem *trouble) {
    log_time parsed;
    return !text || log_time_parse_option(text, &parsed) ||
           problem_set(
               trouble, STATUS_BAD_INPUT,
               "--%s takes a time of the log, as in `2026-12-21 10:06:00` or `10:06`, not `%s`",
               name, text);
}

bool import_check_options(const import_options *options, problem *trouble) {
    if (options->client && !rmq_release_find(options->client)) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "--client takes a release from %s on, as in 4.9.8, not `%s`",
                           rmq_release_name(rmq_release_at(0)), options->client);
    }
    if (options->topic && scan_name(options->topic).size != strlen(options->topic)) {
        return problem_set(trouble, STATUS_BAD_INPUT, "--topic takes a topic's name, not `%s`",
                           options->topic);
    }
    return check_time("from", options->from, trouble) && check_time("to", options->to, trouble);
}

bool import_read(evidence *found, import_input kind, byte_source *source, problem *trouble) {
    static bool (*const READERS[])(evidence *, byte_source *, problem *) = {
        [IMPORT_LOG] = log_read, [IMPORT_ROUTE] = route_file_read, [IMPORT_CONFIG] = config_read};
    return READERS[kind](found, source, trouble);
}

static bool conclude(replay *plan) {
    replay_tidy_evidence(plan->found);
    if (!replay_choose_incident(plan) || !replay_choose_client(plan)) {
        return false;
    }
    replay_build_cluster(plan);
    replay_judge_workload(plan);
    replay_find_poll(plan);
    replay_find_outages(plan);
    replay_explain_routes(plan);
    if (!replay_set_clock(plan)) {
        return false;
    }
    plan->outcome = replay_count_failures(plan, plan->sends_from_ms, plan->end_ms);
    replay_measure_pace(plan);
    return true;
}

bool import_finish(evidence *found, rmq_buffer *scenario, rmq_buffer *summary, problem *trouble) {
    double rate = found->options.rate;
    replay plan = {.found = found,
                   .trouble = trouble,
                   .rate = rate > 0 ? rate : DEFAULT_RATE,
                   .started_ms = NEVER,
                   .shutdown_ms = NEVER,
                   .sends_from_ms = FROM_THE_START};
    if (rate <= 0) {
        evidence_note(found,
                      "Assumed: %d sends a second, since successful sends are not logged. "
                      "--rate sets it.",
                      DEFAULT_RATE);
    }
    bool is_concluded = conclude(&plan);
    if (is_concluded) {
        replay_write(&plan, scenario, summary);
    }
    rmq_config_destroy(plan.config);
    cJSON_Delete(plan.settings);
    free(plan.changes.items);
    free(plan.brokers.items);
    free(plan.faults.items);
    return is_concluded;
}
