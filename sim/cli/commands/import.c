#include "tools/import/import.h"

#include <stdio.h>

#include "cli/command.h"
#include "support/duration.h"
#include "support/output_file.h"
#include "support/text.h"

static bool read_rate(const arguments *given, double *rate, problem *trouble) {
    const char *text = arguments_get(given, "rate");
    return !text || (number_parse(text, rate) && *rate >= LOWEST_RATE && *rate <= HIGHEST_RATE) ||
           problem_set(trouble, STATUS_BAD_INPUT,
                       "--rate takes the sends per second, from %g to %.0f, not `%s`", LOWEST_RATE,
                       HIGHEST_RATE, text);
}

/* The small files come first, so that a mistake in one shows before a long log is read. */
static bool read_files(evidence *found, const arguments *given, problem *trouble) {
    static const struct {
        const char *option;
        import_input kind;
    } INPUTS[] = {{"config", IMPORT_CONFIG}, {"route", IMPORT_ROUTE}, {"log", IMPORT_LOG}};
    size_t count = 0;
    for (size_t i = 0; i < RMQ_COUNT(INPUTS); i++) {
        const char *path;
        for (size_t n = 0; (path = arguments_nth(given, INPUTS[i].option, n)); n++, count++) {
            if (!import_read(found, INPUTS[i].kind, byte_source_open(path, trouble), trouble)) {
                return false;
            }
        }
    }
    return count > 0 ||
           problem_set(trouble, STATUS_BAD_INPUT,
                       "import needs --log, --route or --config; see `rmqsim import --help`");
}

static exit_status run_import(const arguments *given, problem *trouble) {
    import_options options = {.client = arguments_get(given, "client"),
                              .topic = arguments_get(given, "topic"),
                              .from = arguments_get(given, "from"),
                              .to = arguments_get(given, "to")};
    if (!read_rate(given, &options.rate, trouble) || !import_check_options(&options, trouble)) {
        return trouble->status;
    }
    evidence *found = evidence_create(&options);
    rmq_buffer scenario = EMPTY_BUFFER;
    rmq_buffer summary = EMPTY_BUFFER;
    if (read_files(found, given, trouble) && import_finish(found, &scenario, &summary, trouble) &&
        print_and_free(&scenario, trouble)) {
        char *line = text_shortened(rmq_buffer_text(&summary), SIZE_MAX);
        (void)fprintf(stderr, "%s\n", line);
        free(line);
    }
    rmq_buffer_free(&summary);
    evidence_destroy(found);
    return trouble->status;
}

static const option OPTIONS[] = {
    {"log", "FILE", "rocketmq_client.log or an application's log, plain or gzipped",
     .repeats = true},
    {"route", "FILE", "what `mqadmin topicRoute` printed"},
    {"config", "FILE", "broker.conf, Spring properties or YAML, JVM flags or setter calls",
     .repeats = true},
    {"client", "RELEASE", "the client's release, where the log does not show it"},
    {"rate", "N", "sends a second, which no log shows (default 20)"},
    {"topic", "NAME", "the topic to replay (default: the one with most failures)"},
    {"from", "TIME", "ignore trouble before this time of the log"},
    {"to", "TIME", "ignore trouble after it"},
    {0}};

const command import_command = {
    .name = "import",
    .position = 80,
    .summary = "Turn an incident's log, route and settings into a scenario",
    .options = OPTIONS,
    .details = "The scenario goes to standard output. Its `notes` say what was seen and what was\n"
               "assumed, and its expectations hold if the replay fails as the log did. Message\n"
               "bodies and secrets are never copied. A FILE of - is standard input.\n\n"
               "Examples:\n"
               "  rmqsim import --log rocketmq_client.log --rate 200 > incident.json\n"
               "  rmqsim import --log app.log --route route.txt --config application.yml\n"
               "  rmqsim run incident.json\n",
    .run = run_import};
