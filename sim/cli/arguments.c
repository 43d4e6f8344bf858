#include <inttypes.h>

#include "cli/command.h"
#include "support/text.h"

const option *command_option(const command *chosen, const char *word, problem *trouble) {
    word += strspn(word, "-");
    char *name = must_copy_span((rmq_span){word, strcspn(word, "=")});
    suggestion search = {.typed = name};
    const option *found = chosen->options;
    while (found->name && !suggestion_offer(&search, found->name)) {
        found++;
    }
    if (!found->name && search.best) {
        problem_set(trouble, STATUS_BAD_INPUT, "%s has no option --%s; did you mean `--%s`?",
                    chosen->name, name, search.best);
    } else if (!found->name) {
        problem_set(trouble, STATUS_BAD_INPUT, "%s has no option --%s; see `rmqsim %s --help`",
                    chosen->name, name, chosen->name);
    }
    free(name);
    return found->name ? found : NULL;
}

/* Leaves `*words` at the last word that it used. */
static bool take_option(const command *chosen, char *const **words, arguments *given,
                        problem *trouble) {
    const option *meaning = command_option(chosen, **words, trouble);
    if (!meaning) {
        return false;
    }
    const char *equals = strchr(**words, '=');
    const char *value = equals ? equals + 1 : "";
    const char *next = (*words)[1];
    if (!meaning->value_name && equals) {
        return problem_set(trouble, STATUS_BAD_INPUT, "--%s takes no value", meaning->name);
    }
    if (meaning->value_name && !equals && next && strncmp(next, "--", 2) != 0) {
        value = *++*words;
    }
    if (meaning->value_name && !*value) {
        return problem_set(trouble, STATUS_BAD_INPUT, "--%s needs a value: --%s %s", meaning->name,
                           meaning->name, meaning->value_name);
    }
    if (!meaning->repeats && arguments_get(given, meaning->name)) {
        return problem_set(trouble, STATUS_BAD_INPUT, "--%s is given twice", meaning->name);
    }
    *VECTOR_ADD(&given->options) = (given_option){meaning, value};
    return true;
}

static bool check_operands(const command *chosen, const arguments *given, problem *trouble) {
    if (chosen->operands && given->operands.count == 0) {
        return problem_set(trouble, STATUS_BAD_INPUT, "%s needs %s; see `rmqsim %s --help`",
                           chosen->name, chosen->operands, chosen->name);
    }
    size_t most = chosen->operands ? 1 : 0;
    if (given->operands.count > most && !(chosen->operands && strstr(chosen->operands, "..."))) {
        return problem_set(trouble, STATUS_BAD_INPUT, "unexpected `%s`; see `rmqsim %s --help`",
                           given->operands.items[most], chosen->name);
    }
    return true;
}

bool arguments_parse(const command *chosen, char *const *words, arguments *given,
                     problem *trouble) {
    for (bool options_ended = false; *words; words++) {
        if (options_ended || (*words)[0] != '-' || (*words)[1] == '\0') {
            *VECTOR_ADD(&given->operands) = *words;
        } else if (strcmp(*words, "--") == 0) {
            options_ended = true;
        } else if (!take_option(chosen, &words, given, trouble)) {
            return false;
        }
    }
    return check_operands(chosen, given, trouble);
}

void arguments_free(arguments *given) {
    free((void *)given->operands.items);
    free(given->options.items);
}

const char *arguments_nth(const arguments *given, const char *name, size_t index) {
    for (size_t i = 0; i < given->options.count; i++) {
        if (strcmp(given->options.items[i].meaning->name, name) == 0 && index-- == 0) {
            return given->options.items[i].value;
        }
    }
    return NULL;
}

bool arguments_number(const arguments *given, const char *name, int64_t min, int64_t max,
                      int64_t *value, problem *trouble) {
    const char *text = arguments_get(given, name);
    return !text || (rmq_span_to_int(rmq_span_of(text), value) && *value >= min && *value <= max) ||
           problem_set(trouble, STATUS_BAD_INPUT,
                       "--%s takes a whole number from %" PRId64 " to %" PRId64 ", not `%s`", name,
                       min, max, text);
}
