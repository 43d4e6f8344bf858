#include <stdio.h>

#include "cli/scenario_input.h"
#include "cli/single_run.h"
#include "support/output_file.h"
#include "support/text.h"
#include "tools/serve/serve_text.h"
#include "views/report/report.h"
#include "views/report/story.h"

static bool read_ip(const arguments *given, const char *name, uint8_t ip[4], problem *trouble) {
    const char *text = arguments_get(given, name);
    return !text ||
           uv_inet_pton(AF_INET, strcmp(text, "localhost") == 0 ? "127.0.0.1" : text, ip) == 0 ||
           problem_set(trouble, STATUS_BAD_INPUT, "--%s takes an IPv4 address, not `%s`", name,
                       text);
}

static bool read_options(const arguments *given, serve_options *options, problem *trouble) {
    int64_t port = NAME_SERVER_PORT;
    int64_t ports_from = 0;
    *options = (serve_options){.bind_ip = {127, 0, 0, 1},
                               .waits_for_client = arguments_get(given, "wait-for-client")};
    bool is_valid = arguments_number(given, "port", 0, UINT16_MAX, &port, trouble) &&
                    arguments_number(given, "ports-from", 1, UINT16_MAX, &ports_from, trouble) &&
                    read_ip(given, "bind", options->bind_ip, trouble);
    options->port = (uint16_t)port;
    options->ports_from = (uint16_t)ports_from;
    memcpy(options->advertised_ip, options->bind_ip, sizeof options->bind_ip);
    return is_valid && read_ip(given, "advertise", options->advertised_ip, trouble) &&
           (options->advertised_ip[0] != 0 ||
            problem_set(trouble, STATUS_BAD_INPUT,
                        "routes need an address that clients can reach: give --advertise IP"));
}

/* Under --json, standard output holds the report alone. */
static void greet(const served_cluster *cluster, const arguments *given, problem *trouble) {
    const char *ready_path = arguments_get(given, "ready-file");
    cJSON *addresses = serve_addresses(cluster);
    rmq_buffer out = EMPTY_BUFFER;
    if (ready_path) {
        put_json(&out, addresses);
        write_whole_file(ready_path, rmq_buffer_span(&out), trouble);
        rmq_buffer_clear(&out);
    }
    if (trouble->status == STATUS_OK) {
        serve_put_greeting(&out, cluster, addresses);
    }
    if (arguments_get(given, "json")) {
        (void)fputs(rmq_buffer_text(&out), stderr);
        rmq_buffer_free(&out);
    } else {
        print_and_free(&out, trouble);
    }
    cJSON_Delete(addresses);
}

static void tell_news(const story *told, size_t *told_count) {
    for (; *told_count < told->lines.count; ++*told_count) {
        const story_line *line = &told->lines.items[*told_count];
        char *text = text_shortened(line->text, SIZE_MAX);
        (void)fprintf(stderr, "%10.3f s  %s\n", (double)line->at_us / US_PER_SECOND, text);
        free(text);
    }
}

static cJSON *serve(const scenario *plan, const serve_options *options, const arguments *given,
                    problem *trouble) {
    story told;
    story_init(&told, plan, NULL);
    served_cluster *cluster = serve_open(plan, options, &told.listener, trouble);
    if (cluster) {
        greet(cluster, given, trouble);
        size_t told_count = 0;
        do {
            tell_news(&told, &told_count);
        } while (trouble->status == STATUS_OK && serve_turn(cluster));
    }
    cJSON *report = cluster ? serve_close(cluster) : NULL;
    story_free(&told);
    return report;
}

static exit_status run(const arguments *given, problem *trouble) {
    const char *path = given->operands.items[0];
    serve_options options;
    cJSON *source = read_options(given, &options, trouble)
                        ? scenario_source_from_arguments(path, given, trouble)
                        : NULL;
    scenario *plan = source ? serve_plan(source, path, trouble) : NULL;
    cJSON *report = plan ? serve(plan, &options, given, trouble) : NULL;
    if (report) {
        rmq_buffer out = EMPTY_BUFFER;
        (arguments_get(given, "json") ? put_json : serve_put_report)(&out, report);
        print_and_free(&out, trouble);
    }
    exit_status status = report_passed(report) ? STATUS_OK : STATUS_EXPECTATION_FAILED;
    cJSON_Delete(report);
    cJSON_Delete(source);
    scenario_free(plan);
    return status;
}

static const option OPTIONS[] = {
    {"port", "N", "the first NameServer's port (default 9876); 0 picks a free one"},
    {"ports-from", "N", "give the other servers the ports from N up, in place of free ones"},
    {"bind", "IP", "listen on this address (default 127.0.0.1)"},
    {"advertise", "IP", "put this address in routes (default: the one bound)"},
    {"wait-for-client", NULL, "start the scenario's clock at the first connection"},
    {"ready-file", "FILE", "write the addresses there as JSON, once they are ready"},
    SEED_OPTION,
    SET_OPTION,
    JSON_REPORT_OPTION,
    {0}};

const command serve_command = {
    "serve",
    90,
    "FILE",
    "Offer a scenario's cluster and faults to real clients",
    OPTIONS,
    "The NameServers and brokers listen on TCP and meet their faults in real time. The scenario's\n"
    "producers do not run: point your own at the address that is printed. The brokers' side of\n"
    "the report follows when the scenario ends, or on Ctrl-C or SIGTERM.\n\n"
    "Examples:\n"
    "  rmqsim serve scenarios/broker-crash.json\n"
    "  rmqsim serve scenarios/broker-pause.json --port 0 --wait-for-client --ready-file "
    "ready.json\n",
    run};
