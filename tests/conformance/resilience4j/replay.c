/*
 * Replays transcripts of Resilience4j through the simulator's reader, retry and breaker, and
 * compares every answer. A line is a step, the time in microseconds, any inputs, and Java's answer:
 *
 *   script TIME SEED JSON            => accepted | refused
 *   ask TIME                         => (permitted | refused) STATE [until DEADLINE]
 *   result TIME DURATION FAILURE     => STATE [until DEADLINE]
 *   timer TIME                       => STATE [until DEADLINE]
 *   retry TIME ATTEMPTS_MADE FAILURE => waits DURATION | ends
 *   done
 */
#include <inttypes.h>
#include <stdio.h>

#include "model/app/circuit_breaker.h"
#include "model/app/retry_policy.h"
#include "model/scenario/reader.h"
#include "support/text_reader.h"

enum { SHOWN_MISMATCHES = 5 };

typedef struct step {
    int64_t now_us;
    int64_t number;
    const char *word;
} step;

typedef struct replay {
    retry_spec retry;
    breaker_spec limits;
    circuit_breaker breaker;
    random_stream jitter;
    int64_t seed;
    bool is_in_script;
    bool has_diverged; /* so the rest of this script says nothing */
    rmq_buffer answer;
    int64_t scripts, refused_scripts, asks, refusals, results, timers, transitions, retries, waits;
    int64_t mismatches;
} replay;

_Noreturn static void give_up(const char *what, const char *detail) {
    fprintf(stderr, "resilience-replay: %s: %s\n", what, detail);
    exit(STATUS_BAD_INPUT);
}

static int failure_named(const char *name) {
    for (int failure = 0; failure <= CALL_NOT_PERMITTED; failure++) {
        const char *known = failure ? failure_name(failure) : "ok";
        if (known && strcmp(known, name) == 0) {
            return failure;
        }
    }
    give_up("unknown failure", name);
}

static void begin_script(replay *run, const step *input) {
    scenario *plan = must_allocate(1, sizeof *plan);
    plan->file = "script";
    plan->source = cJSON_Parse(input->word);
    if (!plan->source) {
        give_up("not JSON", input->word);
    }
    reader in = {plan, &(problem){0}};
    bool is_read = read_retry(&in, member(plan->source, "retry"), &run->retry) &&
                   read_circuit_breaker(&in, member(plan->source, "circuitBreaker"), &run->limits);
    scenario_free(plan);
    breaker_free(&run->breaker);
    breaker_init(&run->breaker, &run->limits, input->now_us);
    run->seed = input->number;
    run->jitter = (random_stream){(uint64_t)input->number};
    run->is_in_script = true;
    run->scripts++;
    run->refused_scripts += !is_read;
    text_put(&run->answer, "%s", is_read ? "accepted" : "refused");
}

static void put_state(replay *run, breaker_state before) {
    breaker_state state = breaker_state_of(&run->breaker);
    int64_t deadline_us = breaker_deadline_us(&run->breaker);
    run->transitions += state != before;
    text_put(&run->answer, "%s", breaker_state_name(state));
    if (deadline_us != INT64_MAX) {
        text_put(&run->answer, " until %" PRId64, deadline_us);
    }
}

static void ask(replay *run, const step *input) {
    breaker_state before = breaker_state_of(&run->breaker);
    bool is_permitted = breaker_permits(&run->breaker, input->now_us);
    run->asks++;
    run->refusals += !is_permitted;
    text_put(&run->answer, "%s ", is_permitted ? "permitted" : "refused");
    put_state(run, before);
}

static void record_result(replay *run, const step *input) {
    breaker_state before = breaker_state_of(&run->breaker);
    breaker_record(&run->breaker, input->now_us, input->number, failure_named(input->word));
    run->results++;
    put_state(run, before);
}

static void run_timer(replay *run, const step *input) {
    breaker_state before = breaker_state_of(&run->breaker);
    breaker_run_timer(&run->breaker, input->now_us);
    run->timers++;
    put_state(run, before);
}

static void decide_retry(replay *run, const step *input) {
    int64_t wait_us =
        retry_wait_us(&run->retry, input->number, failure_named(input->word), &run->jitter);
    run->retries++;
    if (wait_us == RETRY_GIVES_UP) {
        text_put(&run->answer, "ends");
    } else {
        run->waits++;
        text_put(&run->answer, "waits %" PRId64, wait_us);
    }
}

static const struct {
    const char *name;
    void (*take)(replay *run, const step *input);
} STEPS[] = {{"script", begin_script},
             {"ask", ask},
             {"result", record_result},
             {"timer", run_timer},
             {"retry", decide_retry}};

static void take_step(replay *run, const char *question) {
    rmq_span rest = rmq_span_of(question);
    rmq_span name = rmq_span_split(&rest, ' ');
    step input = {0};
    bool is_whole = rmq_span_to_int(rmq_span_split(&rest, ' '), &input.now_us) &&
                    (!rest.data || rmq_span_to_int(rmq_span_split(&rest, ' '), &input.number));
    input.word = rest.data ? rest.data : "";
    for (size_t i = 0; i < RMQ_COUNT(STEPS) && is_whole; i++) {
        if (rmq_span_equals(name, rmq_span_of(STEPS[i].name)) &&
            run->is_in_script != (STEPS[i].take == begin_script)) {
            STEPS[i].take(run, &input);
            return;
        }
    }
    give_up("unexpected step", question);
}

static bool compare_line(void *context, char *line, size_t size) {
    replay *run = context;
    if (rmq_span_equals((rmq_span){line, size}, RMQ_SPAN("done"))) {
        run->is_in_script = run->has_diverged = false;
        return true;
    }
    if (run->has_diverged) {
        return true;
    }
    char *arrow = strstr(line, " => ");
    if (!arrow) {
        give_up("no answer in", line);
    }
    *arrow = '\0';
    const char *expected = arrow + strlen(" => ");
    run->answer.size = 0;
    take_step(run, line);
    run->has_diverged =
        !rmq_span_equals((rmq_span){run->answer.data, run->answer.size}, rmq_span_of(expected));
    if (run->has_diverged && run->mismatches++ < SHOWN_MISMATCHES) {
        printf("seed %" PRId64 ": %s\n  Java: %s\n  here: %.*s\n", run->seed, line, expected,
               (int)run->answer.size, run->answer.data);
    }
    return true;
}

static void print_counts(const replay *run) {
    printf("%" PRId64 " scripts (%" PRId64 " refused), %" PRId64 " permissions asked (%" PRId64
           " refused), %" PRId64 " results, %" PRId64 " changes of state (%" PRId64
           " by timer), %" PRId64 " retry decisions (%" PRId64 " waits): %" PRId64
           " scripts differ\n",
           run->scripts, run->refused_scripts, run->asks, run->refusals, run->results,
           run->transitions, run->timers, run->retries, run->waits, run->mismatches);
}

int main(int count, char **paths) {
    replay run = {.answer = EMPTY_BUFFER};
    for (int i = 1; i < count; i++) {
        problem trouble = {0};
        if (!text_read_lines(byte_source_open(paths[i], &trouble), compare_line, &run, &trouble)) {
            give_up("cannot read a transcript", trouble.text);
        }
        if (run.is_in_script) {
            give_up("it ends inside a script", paths[i]);
        }
    }
    if (run.scripts == 0) {
        give_up("no script", "give transcripts as files, or - for standard input");
    }
    print_counts(&run);
    breaker_free(&run.breaker);
    rmq_buffer_free(&run.answer);
    return run.mismatches ? STATUS_EXPECTATION_FAILED : STATUS_OK;
}
