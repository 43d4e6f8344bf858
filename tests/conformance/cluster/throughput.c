/* The C side of the throughput comparison; java/Throughput.java describes the dialogue. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "rmq/client.h"

typedef struct trial {
    rmq_client *client;
    double end_s;
    long sends;
} trial;

static double read_clock_s(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void send_next(void *context);

static void count_send(void *context, const rmq_result *result) {
    if (result->error.exception) {
        (void)fprintf(stderr, "a send failed: %s\n", result->error.text);
        exit(EXIT_FAILURE);
    }
    ((trial *)context)->sends++;
}

/* A new message each time, as on the Java side. */
static void send_next(void *context) {
    static const char BODY[128];
    const trial *run = context;
    if (read_clock_s(CLOCK_MONOTONIC) < run->end_s) {
        rmq_message *message = rmq_message_create("orders", BODY, sizeof BODY, NULL);
        rmq_send_options options = {
            .context = context, .on_result = count_send, .on_return = send_next};
        if (rmq_client_start_send(run->client, message, &options) != RMQ_OK) {
            exit(EXIT_FAILURE);
        }
        rmq_message_destroy(message);
    }
}

int main(int argc, char **argv) {
    rmq_config *config = rmq_config_create(rmq_release_find("4.9.8"), NULL);
    bool is_set = argc == 2 && rmq_config_set(config, "namesrvAddr", argv[1]) == RMQ_OK;
    rmq_client *client = is_set ? rmq_client_open("c", config, NULL, NULL) : NULL;
    rmq_config_destroy(config);
    for (char line[64]; client && fgets(line, sizeof line, stdin);) {
        char *rest;
        long threads = strtol(line, &rest, 10);
        double start_cpu_s = read_clock_s(CLOCK_PROCESS_CPUTIME_ID);
        double start_s = read_clock_s(CLOCK_MONOTONIC);
        trial run = {client, start_s + strtod(rest, NULL) / 1000};
        for (long i = 0; i < threads; i++) {
            send_next(&run);
        }
        rmq_client_flush(client);
        printf("%ld %f %f\n", run.sends, read_clock_s(CLOCK_MONOTONIC) - start_s,
               read_clock_s(CLOCK_PROCESS_CPUTIME_ID) - start_cpu_s);
        (void)fflush(stdout);
    }
    int status = client ? EXIT_SUCCESS : EXIT_FAILURE;
    rmq_client_close(client);
    return status;
}
