
#include "cli/scenario_input.h"
#include "support/output_file.h"
#include "support/text.h"

/* Goes on past a bad file, so that one call shows them all. */
static exit_status check(const arguments *given, problem *trouble) {
    exit_status status = STATUS_OK;
    for (size_t i = 0; i < given->operands.count; i++) {
        const char *path = given->operands.items[i];
        problem own = {0};
        scenario *plan = scenario_from_arguments(path, given, &own);
        if (!plan) {
            problem_print(&own);
            status = own.status;
            continue;
        }
        rmq_buffer out = EMPTY_BUFFER;
        for (size_t w = 0; w < plan->warnings.count; w++) {
            text_put_line(&out, "%s: warning: %s", path, plan->warnings.items[w]);
        }
        text_put_line(&out, "%s: ok", path);
        print_and_free(&out, trouble);
        scenario_free(plan);
    }
    return status;
}

static const option OPTIONS[] = {CLIENT_OPTION, SET_OPTION, {0}};

const command check_command = {"check",
                               20,
                               "FILE...",
                               "Check scenarios for mistakes, without running them",
                               OPTIONS,
                               "Examples:\n"
                               "  rmqsim check scenarios/*.json\n"
                               "  rmqsim check failover.json --client 4.4.0\n",
                               check};
