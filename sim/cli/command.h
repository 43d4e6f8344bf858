/* A command of the program, and its parsed arguments. Each is a file in cli/commands. */
#ifndef SIM_CLI_COMMAND_H
#define SIM_CLI_COMMAND_H

#include "support/alloc.h"
#include "support/problem.h"

typedef struct option {
    const char *name;       /* without the dashes */
    const char *value_name; /* NULL for a flag */
    const char *help;
    bool repeats;
} option;

typedef struct given_option {
    const option *meaning;
    const char *value;
} given_option;

/* The strings belong to argv. */
typedef struct arguments {
    const char *program; /* as it was called, for commands that are printed to be pasted */
    VECTOR(const char *) operands;
    VECTOR(given_option) options;
} arguments;

typedef struct command {
    const char *name;
    int position;         /* in the help text */
    const char *operands; /* "FILE" takes one, "FILE..." one or more, NULL none */
    const char *summary;
    const option *options; /* ends with a zeroed one */
    const char *details;   /* the rest of its help: what to know, and examples */
    /* A problem that it sets is printed, and its status overrides the one returned. */
    exit_status (*run)(const arguments *given, problem *trouble);
    const struct batch_steps *batch; /* for one that takes --shard; see cli/batch.h */
} command;

#define COMMAND(name) extern const command name##_command;
#include "command_list.h"
#undef COMMAND

/* The option that `word` names, with or without its dashes and value; else NULL and a problem. */
const option *command_option(const command *chosen, const char *word, problem *trouble);

bool arguments_parse(const command *chosen, char *const *words, arguments *given, problem *trouble);
void arguments_free(arguments *given);

/* The value of the option's `index`th use ("" for a flag); NULL when there is none. */
const char *arguments_nth(const arguments *given, const char *name, size_t index);

static inline const char *arguments_get(const arguments *given, const char *name) {
    return arguments_nth(given, name, 0);
}

/* Leaves `value` alone when the option is absent. */
bool arguments_number(const arguments *given, const char *name, int64_t min, int64_t max,
                      int64_t *value, problem *trouble);

#endif
