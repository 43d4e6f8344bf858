#include "cli/scenario_input.h"

#include <inttypes.h>
#include <stdio.h>

#include "model/scenario/override.h"
#include "support/json_file.h"
#include "support/text.h"
#include "views/report/expectations.h"

static bool apply_options(cJSON *source, const arguments *given, problem *trouble) {
    const char *client = arguments_get(given, "client");
    int64_t seed = -1;
    bool is_applied =
        arguments_number(given, "seed", 0, MAX_SEED, &seed, trouble) &&
        (seed < 0 ||
         scenario_override(source, "seed", cJSON_CreateNumber((double)seed), trouble)) &&
        (!client || scenario_override(source, "client", cJSON_CreateString(client), trouble));
    const char *assignment;
    for (size_t i = 0; is_applied && (assignment = arguments_nth(given, "set", i)); i++) {
        is_applied = scenario_assign(source, assignment, trouble);
    }
    return is_applied;
}

cJSON *scenario_source_from_arguments(const char *path, const arguments *given, problem *trouble) {
    cJSON *source = json_file_read(path, trouble);
    if (cJSON_IsObject(source) && !apply_options(source, given, trouble)) {
        cJSON_Delete(source);
        return NULL;
    }
    return source;
}

scenario *scenario_from_arguments(const char *path, const arguments *given, problem *trouble) {
    cJSON *source = scenario_source_from_arguments(path, given, trouble);
    scenario *plan = source ? scenario_load(source, path, trouble) : NULL;
    cJSON_Delete(source);
    if (plan && !expectations_check(plan, trouble)) {
        scenario_free(plan);
        return NULL;
    }
    return plan;
}

char *replay_command(const arguments *given, const char *verb, const char *path, int64_t seed) {
    rmq_buffer line = EMPTY_BUFFER;
    char *file = text_format("%s%s", path[0] == '-' && path[1] ? "./" : "", path);
    if (given->program) {
        text_put_shell_word(&line, given->program);
    }
    text_put_shell_word(&line, verb);
    text_put_shell_word(&line, file);
    if (seed >= 0) {
        text_put(&line, " --seed %" PRId64, seed);
    }
    VECTOR_EACH (const given_option, each, &given->options) {
        if (strcmp(each->meaning->name, "client") == 0 || strcmp(each->meaning->name, "set") == 0) {
            text_put(&line, " --%s", each->meaning->name);
            text_put_shell_word(&line, each->value);
        }
    }
    char *text = must_copy(rmq_buffer_text(&line) + 1);
    rmq_buffer_free(&line);
    free(file);
    return text;
}

void announce_long_work(const scenario *plan, int64_t run_count) {
    const double sends_per_minute = 30e6;
    double sends = scenario_estimate_sends(plan) * (double)run_count;
    double minutes = sends / sends_per_minute;
    if (minutes >= 2) {
        (void)fprintf(stderr, "rmqsim: about %.0f million sends; this will take roughly %.0f %s\n",
                      sends / 1e6, minutes < 120 ? minutes : minutes / 60,
                      minutes < 120 ? "minutes" : "hours");
    }
}
