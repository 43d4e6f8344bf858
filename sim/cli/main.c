/* Finds the command, prints help, and turns a problem into a message and an exit status. */
#include <cJSON.h>
#include <signal.h>

#include "cli/command.h"
#include "support/output_file.h"
#include "support/table.h"

static const command *commands[] = {
#define COMMAND(name) &name##_command,
#include "command_list.h"
#undef COMMAND
    NULL};

static int by_position(const void *a, const void *b) {
    return (*(const command *const *)a)->position - (*(const command *const *)b)->position;
}

static void put_overview(rmq_buffer *out) {
    text_put(out, "rmqsim simulates a RocketMQ producer against a cluster with faults.\n\n"
                  "Usage: rmqsim COMMAND [ARGUMENTS]\n\n");
    table columns = {.alignment = "ll"};
    for (const command **each = commands; *each; each++) {
        table_add_row(&columns, (*each)->name, "%s", (*each)->summary);
    }
    table_finish(&columns, out);
    text_put(out, "\nExamples:\n"
                  "  rmqsim run scenarios/broker-crash.json\n"
                  "  rmqsim run scenarios/broker-crash.json --client 5.3.3 --json\n"
                  "  rmqsim run --help\n\n"
                  "Exit status: 0 all holds, 1 an expectation failed, 2 bad input or usage,\n"
                  "3 an internal invariant broke, 4 the environment failed.\n");
}

static void put_help(const command *chosen, rmq_buffer *out) {
    text_put(out, "%s.\n\nUsage: rmqsim %s%s%s%s\n\n", chosen->summary, chosen->name,
             chosen->operands ? " " : "", chosen->operands ? chosen->operands : "",
             chosen->options->name ? " [OPTIONS]" : "");
    table columns = {.alignment = "ll"};
    for (const option *each = chosen->options; each->name; each++) {
        table_add(&columns, "--%s %s", each->name, each->value_name ? each->value_name : "");
        table_add(&columns, "%s%s", each->help, each->repeats ? " (repeatable)" : "");
    }
    table_finish(&columns, out);
    text_put(out, "%s%s", chosen->options->name ? "\n" : "", chosen->details);
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static bool asks_for_help(char *const *words) {
    while (*words && !is_help(*words) && strcmp(*words, "--") != 0) {
        words++;
    }
    return *words && is_help(*words);
}

static const command *find_command(const char *name, problem *trouble) {
    suggestion search = {.typed = name};
    for (const command **each = commands; *each; each++) {
        if (suggestion_offer(&search, (*each)->name)) {
            return *each;
        }
    }
    problem_set(trouble, STATUS_BAD_INPUT, "there is no command `%s`%s", name,
                suggestion_text(&search));
    return NULL;
}

static exit_status dispatch(const char *program, char *const *words, rmq_buffer *out,
                            problem *trouble) {
    if (!words[0]) {
        problem_set(trouble, STATUS_BAD_INPUT, "a command is needed; see `rmqsim --help`");
        return STATUS_BAD_INPUT;
    }
    bool wants_help = is_help(words[0]) || strcmp(words[0], "help") == 0;
    if (strcmp(words[0], "--version") == 0) {
        text_put(out, "rmqsim %s\n", RMQSIM_VERSION);
        return STATUS_OK;
    }
    if (wants_help && !words[1]) {
        put_overview(out);
        return STATUS_OK;
    }
    const command *chosen = find_command(words[wants_help], trouble);
    if (chosen && (wants_help || asks_for_help(words + 1))) {
        put_help(chosen, out);
        return STATUS_OK;
    }
    arguments given = {program};
    bool is_usable = chosen && arguments_parse(chosen, words + 1, &given, trouble);
    exit_status status = is_usable ? chosen->run(&given, trouble) : STATUS_BAD_INPUT;
    arguments_free(&given);
    return status;
}

static void *allocate_json(size_t size) {
    return must_have(malloc(size ? size : 1));
}

int main(int argc, char **argv) {
    cJSON_InitHooks(&(cJSON_Hooks){allocate_json, free});
    /* A file size limit should be a failed write, which is reported. */
    (void)signal(SIGXFSZ, SIG_IGN);
    qsort((void *)commands, RMQ_COUNT(commands) - 1, sizeof(const command *), by_position);

    problem trouble = {0};
    rmq_buffer out = EMPTY_BUFFER;
    exit_status status = dispatch(argv[0], argv + (argc > 0), &out, &trouble);
    print_and_free(&out, &trouble);
    if (trouble.status != STATUS_OK) {
        problem_print(&trouble);
        return (int)trouble.status;
    }
    return (int)status;
}
