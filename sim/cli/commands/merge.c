#include "cli/batch.h"
#include "tools/jobs/interrupt.h"
#include "tools/jobs/shard_part.h"

static const command *const COMMANDS[] = {
#define COMMAND(name) &name##_command,
#include "command_list.h"
#undef COMMAND
};

static const command *maker_of(const merged_parts *whole, problem *trouble) {
    for (size_t i = 0; i < RMQ_COUNT(COMMANDS) && whole->heading.command; i++) {
        if (COMMANDS[i]->batch && strcmp(COMMANDS[i]->name, whole->heading.command) == 0) {
            return COMMANDS[i];
        }
    }
    problem_set(trouble, STATUS_BAD_INPUT, "%s is a part of `%s`, which cannot be merged",
                whole->first_path, whole->heading.command);
    return NULL;
}

/* Its own options, and where it has none, those that the shards were given. */
static bool choose_options(const command *maker, const arguments *given, const cJSON *of_shards,
                           arguments *chosen, problem *trouble) {
    for (const option *each = merge_command.options; each->name; each++) {
        const char *value = arguments_get(given, each->name);
        if (value && !command_option(maker, each->name, &(problem){0})) {
            return problem_set(trouble, STATUS_BAD_INPUT,
                               "these are parts of `%s`, which has no option --%s", maker->name,
                               each->name);
        }
        if (!value) {
            value = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(of_shards, each->name));
        }
        if (value) {
            *VECTOR_ADD(&chosen->options) = (given_option){each, value};
        }
    }
    return true;
}

static bool read_parts(merged_parts *whole, const arguments *given, problem *trouble) {
    for (size_t i = 0; i < given->operands.count; i++) {
        if (!merged_parts_add(whole, given->operands.items[i], trouble)) {
            return false;
        }
    }
    return merged_parts_are_complete(whole, trouble);
}

static exit_status merge(const arguments *given, problem *trouble) {
    merged_parts whole = {0};
    arguments chosen = {given->program};
    exit_status status = STATUS_BAD_INPUT;
    const command *maker = read_parts(&whole, given, trouble) ? maker_of(&whole, trouble) : NULL;
    if (maker && choose_options(maker, given, whole.heading.options, &chosen, trouble)) {
        status = maker->batch->conclude(whole.heading.work, &whole.results, &chosen, trouble);
    }
    arguments_free(&chosen);
    merged_parts_free(&whole);
    return interrupt_has_happened() ? STATUS_INTERRUPTED : status;
}

static const option OPTIONS[] = {
    {"json", NULL, "print the outcome as JSON"},
    {"out", "DIR", "write the command's files to this folder"},
    {"png", NULL, "for `compare`: write the plot as PNG too"},
    {"junit", "FILE", "for `test`: write the results as JUnit XML"},
    {"baseline", "DIR", "for `test`: compare with the reports stored in this folder"},
    {"update", NULL, "for `test`: store the reports as the new baseline"},
    JOBS_OPTION,
    {0}};

const command merge_command = {
    "merge",
    80,
    "PART...",
    "Put the parts made under --shard together, as if one machine had done the work",
    OPTIONS,
    "Each shard must be there once. Where one of these options is left out, that of the first\n"
    "shard applies.\n\n"
    "Example:\n"
    "  parallel 'rmqsim explore orders.json --runs 100000 --shard {}/8 > part-{}.json' ::: {1..8}\n"
    "  rmqsim merge part-*.json --out findings\n",
    merge};
