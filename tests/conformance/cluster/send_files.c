/*
 * send_files NAMESRV RELEASE TOPIC sync|async [SETTING VALUE]...
 *
 * Sends the files that standard input names, all at once, each as the body of a message. For each
 * it prints a line of JSON with the path and the place that the result gave.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rmq/client.h"

enum { FIRST_SETTING = 5, MOST_BODY_BYTES = 4 << 20, MOST_PATH_BYTES = 4096 };

static void must(bool condition, const char *complaint) {
    if (!condition) {
        (void)fprintf(stderr, "send_files: %s\n", complaint);
        _Exit(EXIT_FAILURE);
    }
}

static void print_result(void *path, const rmq_result *result) {
    must(!result->error.exception, result->error.text);
    printf("{\"path\": \"%s\", \"queue\": %" PRId32 ", \"offset\": %" PRId64 "}\n", (char *)path,
           result->queue.id, result->queue_offset);
    free(path);
}

static rmq_message *message_from(const char *topic, const char *path) {
    static char body[MOST_BODY_BYTES];
    FILE *file = fopen(path, "rb");
    must(file, path);
    size_t size = fread(body, 1, sizeof body, file);
    (void)fclose(file);
    return rmq_message_create(topic, body, size, NULL);
}

static rmq_client *open_client(int argc, char **argv) {
    rmq_config *config = rmq_config_create(rmq_release_find(argv[2]), NULL);
    must(rmq_config_set(config, "namesrvAddr", argv[1]) == RMQ_OK, argv[1]);
    for (int i = FIRST_SETTING; i + 1 < argc; i += 2) {
        must(rmq_config_set(config, argv[i], argv[i + 1]) == RMQ_OK, argv[i]);
    }
    rmq_error error;
    rmq_client *client = rmq_client_open("send-files", config, NULL, &error);
    rmq_config_destroy(config);
    must(client, error.text);
    return client;
}

int main(int argc, char **argv) {
    must(argc >= FIRST_SETTING, "too few arguments");
    rmq_client *client = open_client(argc, argv);
    rmq_send_mode mode = strcmp(argv[4], "async") == 0 ? RMQ_ASYNC : RMQ_SYNC;
    for (char path[MOST_PATH_BYTES]; fgets(path, sizeof path, stdin);) {
        path[strcspn(path, "\n")] = '\0';
        rmq_message *message = message_from(argv[3], path);
        rmq_send_options options = {mode, .context = strdup(path), .on_result = print_result};
        must(rmq_client_start_send(client, message, &options) == RMQ_OK, "a send did not start");
        rmq_message_destroy(message);
    }
    rmq_client_close(client);
    return EXIT_SUCCESS;
}
