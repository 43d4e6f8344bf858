/* Runs the core on a host of its own, against the NameServer at argv[1], which is on loopback. */
#define _POSIX_C_SOURCE 200809L
#include <arpa/inet.h>
#include <poll.h>
#include <rmq/event.h>
#include <rmq/hooks.h>
#include <rmq/query.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MAX_SOCKETS = 16, MAX_TURNS = 6000 };

typedef struct connection {
    rmq_channel *channel;
    int descriptor;
    bool is_new;
    bool must_drain;
} connection;

static connection connections[MAX_SOCKETS];
static int64_t now_us = 1700000000000000; /* all but stands still, so that nothing times out */
static bool is_done;
static long live_blocks;

static void *open_socket(void *context, rmq_channel *channel, const char *address) {
    size_t *count = context;
    if (*count == MAX_SOCKETS) {
        return NULL;
    }
    struct sockaddr_in peer = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    peer.sin_port = htons((uint16_t)strtol(strchr(address, ':') + 1, NULL, 10));
    int descriptor = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(descriptor, (struct sockaddr *)&peer, sizeof peer) != 0) {
        close(descriptor);
        return NULL;
    }
    connections[*count] = (connection){channel, descriptor, true, false};
    return &connections[(*count)++];
}

/* It claims to be full each time, so that the core must go on after rmq_channel_drained(). */
static bool write_frame(void *context, void *socket, const void *bytes, size_t size) {
    connection *own = socket;
    (void)context;
    own->must_drain = send(own->descriptor, bytes, size, MSG_NOSIGNAL) == (ssize_t)size;
    return false;
}

static void close_socket(void *context, void *socket) {
    connection *own = socket;
    (void)context;
    close(own->descriptor);
    own->channel = NULL;
}

static uint32_t draw(void *context) {
    (void)context;
    return 4;
}

static int64_t overshoot_us(void *context) {
    (void)context;
    return 0;
}

static void *resize(void *context, void *block, size_t size) {
    *(long *)context += (size > 0) - (block != NULL);
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}

static void tend(connection *own) {
    char bytes[4096];
    if (own->is_new) {
        own->is_new = false;
        rmq_channel_connected(own->channel, now_us);
    } else if (own->must_drain) {
        own->must_drain = false;
        rmq_channel_drained(own->channel, now_us);
    } else if (poll(&(struct pollfd){own->descriptor, POLLIN, 0}, 1, 2) > 0) {
        ssize_t size = read(own->descriptor, bytes, sizeof bytes);
        if (size > 0) {
            rmq_channel_received(own->channel, now_us, bytes, (size_t)size);
        } else {
            rmq_channel_closed(own->channel, now_us, RMQ_CLOSED_BY_PEER);
        }
    }
}

static void run_until_done(rmq_runtime *runtime) {
    for (int turn = 0; turn < MAX_TURNS && !is_done; turn++) {
        now_us += 100;
        if (rmq_runtime_deadline_us(runtime) <= now_us) {
            rmq_runtime_run_timers(runtime, now_us);
        }
        for (size_t i = 0; i < MAX_SOCKETS; i++) {
            if (connections[i].channel) {
                tend(&connections[i]);
            }
        }
    }
    if (!is_done) {
        exit(1);
    }
    is_done = false;
}

static void on_return(void *context) {
    (void)context;
    is_done = true;
}

static void on_result(void *label, const rmq_result *result) {
    printf("%s: ", label ? (const char *)label : "the manual's send");
    if (result->error.exception) {
        printf("%s\n", rmq_exception_name(result->error.exception));
    } else {
        printf("%s at %s/%s/%d, offset %d\n", rmq_send_status_name(result->status),
               result->queue.topic, result->queue.broker, result->queue.id,
               (int)result->queue_offset);
    }
}

static void on_answer(void *context, rmq_answer *answer) {
    printf("maxOffset: %d\n", (int)answer->offset);
    rmq_answer_destroy(answer);
    on_return(context);
}

static void observe(void *context, const rmq_event *event) {
    (void)context;
    if (event->send) {
        printf("%s saw %s for %s: yes\n", (const char *)event->send,
               rmq_event_kind_name(event->kind), rmq_reason_name(event->reason));
    }
}

static int64_t pick_last(void *context, const rmq_queue *queues, size_t count,
                         const rmq_message *message) {
    (void)context, (void)queues, (void)message;
    return (int64_t)count - 1;
}

/* The lines between the rules are those of docs/library.md, but for the NameServer's address. */
static void send_as_the_manual_does(rmq_host host, const char *name_server) {
    /* ---- */
    const rmq_release *release = rmq_release_find("4.9.8");
    rmq_runtime *runtime =
        rmq_runtime_create(&(rmq_runtime_options){.release = release, .host = host});

    rmq_config *config = rmq_config_create(release, NULL);
    rmq_config_set(config, "namesrvAddr", name_server);
    rmq_config_set(config, "sendLatencyFaultEnable", "true");
    rmq_producer *producer = rmq_producer_create(runtime, "checkout", config);
    rmq_config_destroy(config);
    rmq_producer_start(producer, now_us);

    rmq_thread *thread = rmq_thread_create(runtime);
    rmq_message *message = rmq_message_create("orders", "hello", 5, NULL);
    rmq_producer_send(producer, thread, now_us, message,
                      &(rmq_send_options){.on_result = on_result, .on_return = on_return});
    rmq_message_destroy(message);
    /* ---- */
    run_until_done(runtime);
    rmq_runtime_destroy(runtime);
}

static void make_each_call(rmq_runtime *runtime, rmq_producer *producer, rmq_message *message) {
    rmq_thread *thread = rmq_thread_create(runtime);
    rmq_send_options selected = {RMQ_SYNC, 9000, NULL, pick_last, "selected", on_result, on_return};
    rmq_producer_send(producer, thread, now_us, message, &selected);
    printf("a second call: %d\n", rmq_producer_send(producer, thread, now_us, message, &selected));
    run_until_done(runtime);

    rmq_queue queue = {NULL, "broker-a", 2};
    rmq_send_options batch = {RMQ_SYNC, 0, &queue, NULL, "batch", on_result, on_return};
    rmq_producer_send_batch(producer, thread, now_us, (rmq_message *[]){message, message}, 2,
                            &batch);
    run_until_done(runtime);

    rmq_query query = {RMQ_MAX_OFFSET, "orders", "broker-a", 2};
    rmq_producer_query(producer, thread, now_us, &query, on_answer, NULL);
    run_until_done(runtime);

    selected.context = "interrupted";
    rmq_producer_send(producer, thread, now_us, message, &selected);
    rmq_thread_interrupt(thread, now_us);
    run_until_done(runtime);
}

static bool is_forbidden(void *context, const rmq_send_context *send) {
    (void)context;
    printf("is_forbidden: %s to %s\n", send->group, rmq_message_topic(send->message));
    return false;
}

static void use_every_option(rmq_host host, const char *name_server) {
    const rmq_release *release = rmq_release_find("5.3.3");
    rmq_allocator allocator = {resize, &live_blocks};
    rmq_workspace *workspace = rmq_workspace_create(&allocator);
    rmq_runtime *runtime = rmq_runtime_create(&(rmq_runtime_options){
        release, host, &allocator, observe, NULL, {10, 1, 2, 3}, 77, 5, 4, workspace});
    rmq_workspace_destroy(workspace);
    rmq_config *config = rmq_config_create(release, &allocator);
    rmq_config_set(config, "namesrvAddr", name_server);
    rmq_config_set(config, "instanceName", "mine");
    rmq_producer *producer = rmq_producer_create(runtime, "checkout", config);
    rmq_config_destroy(config);
    rmq_producer_set_hooks(producer, &(rmq_hooks){NULL, is_forbidden});
    printf("start: %d\n", rmq_producer_start(producer, now_us).exception);
    printf("client id: %s\n", rmq_producer_client_id(producer));

    rmq_message *message = rmq_message_create("orders", "hello", 5, &allocator);
    make_each_call(runtime, producer, message);
    rmq_message_destroy(message);

    rmq_producer_shutdown(producer, now_us, on_return, NULL);
    run_until_done(runtime);
    printf("state after shutdown: %d\n", rmq_producer_state(producer));
    printf("the allocator is used: %d\n", live_blocks > 0);
    rmq_runtime_destroy(runtime);
    printf("blocks left: %ld\n", live_blocks);
}

int main(int argc, char **argv) {
    static size_t socket_count;
    if (argc != 2) {
        return 2;
    }
    rmq_host host = {&socket_count, open_socket, write_frame, close_socket, draw, overshoot_us};
    send_as_the_manual_does(host, argv[1]);
    use_every_option(host, argv[1]);
    return 0;
}
