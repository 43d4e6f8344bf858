#include "cli/batch.h"
#include "cli/scenario_input.h"
#include "model/world.h"
#include "support/output_file.h"
#include "tools/jobs/interrupt.h"
#include "tools/remedies/trials.h"
#include "views/explain/request_story.h"
#include "views/explain/send_story.h"
#include "views/report/report.h"

static cJSON *explain_send(const scenario *plan, int64_t number, problem *trouble) {
    send_story told;
    send_story_init(&told, plan, number);
    outcome *result = run_scenario(plan, plan->seed, &told.listener);
    cJSON *answer =
        outcome_is_sound(result, trouble) ? send_story_build(&told, result, trouble) : NULL;
    outcome_free(result);
    send_story_free(&told);
    return answer;
}

static cJSON *explain_request(const scenario *plan, int64_t number, problem *trouble) {
    request_story told;
    request_story_init(&told, plan, number);
    outcome *result = run_scenario(plan, plan->seed, &told.listener);
    cJSON *answer =
        outcome_is_sound(result, trouble) ? request_story_build(&told, result, trouble) : NULL;
    outcome_free(result);
    request_story_free(&told);
    return answer;
}

static cJSON *explain_run(const scenario *plan, size_t workers, problem *trouble) {
    cause_finder finder;
    cause_finder_init(&finder, plan, NULL);
    outcome *result = run_scenario(plan, plan->seed, &finder.listener);
    cause_finder_finish(&finder);
    cJSON *answer = outcome_is_sound(result, trouble) ? findings_build(&finder, result) : NULL;
    if (answer && !trials_add_remedies(answer, &finder, workers, trouble)) {
        cJSON_Delete(answer);
        answer = NULL;
    }
    outcome_free(result);
    cause_finder_free(&finder);
    return answer;
}

static void print_answer(const cJSON *answer, const scenario *plan, const arguments *given,
                         problem *trouble) {
    rmq_buffer out = EMPTY_BUFFER;
    if (arguments_get(given, "json")) {
        put_json(&out, answer);
    } else if (arguments_get(given, "send") || arguments_get(given, "request")) {
        steps_put(&out, answer);
    } else {
        char *again = replay_command(given, "explain", given->operands.items[0],
                                     arguments_get(given, "seed") ? plan->seed : -1);
        findings_put(&out, answer, again);
        free(again);
    }
    for (size_t i = 0; i < plan->warnings.count && !arguments_get(given, "json"); i++) {
        text_put(&out, "%s", i ? "" : "\nWarnings\n");
        text_put_wrapped(&out, "  ", plan->warnings.items[i]);
    }
    print_and_free(&out, trouble);
}

static exit_status explain(const arguments *given, problem *trouble) {
    int64_t number = 0;
    int64_t request = 0;
    size_t workers;
    bool is_usable = arguments_number(given, "send", 1, MAX_SEED, &number, trouble) &&
                     arguments_number(given, "request", 1, MAX_SEED, &request, trouble) &&
                     batch_workers(given, &workers, trouble);
    if (is_usable && number && request) {
        is_usable = problem_set(trouble, STATUS_BAD_INPUT, "give --send or --request, not both");
    }
    scenario *plan =
        is_usable ? scenario_from_arguments(given->operands.items[0], given, trouble) : NULL;
    if (!plan) {
        return trouble->status;
    }
    announce_long_work(plan, 1);
    cJSON *answer =
        number    ? explain_send(plan, number, trouble)
        : request ? explain_request(plan, request, trouble)
                  : explain_run(plan, arguments_get(given, "no-remedies") ? 0 : workers, trouble);
    if (answer) {
        print_answer(answer, plan, given, trouble);
    }
    cJSON_Delete(answer);
    scenario_free(plan);
    return interrupt_has_happened() ? STATUS_INTERRUPTED : STATUS_OK;
}

static const option OPTIONS[] = {
    {"send", "N", "tell the story of send N, counted from 1 as the rows of `run --sends` are"},
    {"request", "N", "tell the story of request N, as that file's column `request` numbers them"},
    SEED_OPTION,
    CLIENT_OPTION,
    SET_OPTION,
    {"no-remedies", NULL, "do not run the scenario again to try remedies"},
    JOBS_OPTION,
    {"json", NULL, "print the explanation as JSON"},
    {0}};

const command explain_command = {
    "explain",
    30,
    "FILE",
    "Say why sends failed, were not retried, or were duplicated or lost",
    OPTIONS,
    "Without --send or --request, the harmed sends, requests and transactions are grouped by\n"
    "cause. A remedy is offered only if running the scenario again with it helped. Expectations\n"
    "are not judged here.\n\n"
    "Examples:\n"
    "  rmqsim explain scenarios/broker-pause.json\n"
    "  rmqsim explain scenarios/broker-pause.json --send 200\n",
    explain};
