/* A NameServer's route body, through the parser and on into a producer's sends. */
#include "wire/route.h"
#include "fuzz.h"
#include "rmq/producer.h"
#include "wire/codes.h"
#include "wire/frame.h"

enum { MAX_STEPS = 64 };

/* The one thing under way: a sync send waits for nothing else. */
typedef struct host {
    rmq_span route;
    rmq_channel *channel;
    rmq_buffer reply; /* empty while connecting */
    int result_count;
} host;

static void *open_socket(void *context, rmq_channel *channel, const char *address) {
    (void)address;
    return ((host *)context)->channel = channel;
}

/* Brokers answer with an error that is retried, so that several queues are tried. */
static bool answer(void *context, void *socket, const void *bytes, size_t size) {
    host *own = context;
    rmq_buffer scratch = {0};
    rmq_frame request;
    MUST(rmq_frame_decode((rmq_span){bytes, size}, &request, &scratch));
    rmq_frame reply = {.opaque = request.opaque, .flag = RMQ_FLAG_REPLY, .body = own->route};
    reply.code = request.code == RMQ_REQUEST_ROUTE ? RMQ_REPLY_SUCCESS : RMQ_REPLY_SYSTEM_ERROR;
    rmq_frame_encode(&reply, &own->reply);
    rmq_buffer_free(&scratch);
    own->channel = socket;
    return true;
}

static void close_socket(void *context, void *socket) {
    (void)context, (void)socket;
}

static uint32_t draw(void *context) {
    return (uint32_t)((host *)context)->route.size;
}

static void count_result(void *context, const rmq_result *result) {
    MUST(result->error.exception);
    ((host *)context)->result_count++;
}

static void deliver(host *own) {
    rmq_buffer reply = own->reply;
    own->reply = (rmq_buffer){0};
    if (reply.size) {
        rmq_channel_received(own->channel, 0, reply.data, reply.size);
    } else {
        rmq_channel_connected(own->channel, 0);
    }
    rmq_buffer_free(&reply);
}

static void send_by_route(rmq_span route) {
    host own = {.route = route};
    const rmq_release *release = rmq_release_find(route.size % 2 ? "4.4.0" : "4.9.8");
    rmq_runtime *runtime = rmq_runtime_create(&(rmq_runtime_options){
        .release = release, .host = {&own, open_socket, answer, close_socket, draw}});
    rmq_config *config = rmq_config_create(release, NULL);
    rmq_config_set(config, "namesrvAddr", "ns:9876");
    rmq_config_set(config, "sendLatencyFaultEnable", route.size % 3 ? "true" : "false");
    rmq_producer *producer = rmq_producer_create(runtime, "fuzz", config);
    rmq_message *message = rmq_message_create("orders", "x", 1, NULL);
    rmq_producer_start(producer, 0);
    rmq_producer_send(producer, rmq_thread_create(runtime), 0, message,
                      &(rmq_send_options){.context = &own, .on_result = count_result});
    for (int step = 0; step < MAX_STEPS && own.result_count == 0; step++) {
        deliver(&own);
    }
    MUST(own.result_count == 1);
    rmq_runtime_destroy(runtime);
    rmq_message_destroy(message);
    rmq_config_destroy(config);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    rmq_route route;
    if (rmq_route_parse(span_of_input(data, size), &route, NULL)) {
        MUST(rmq_route_equals(&route, &route));
        rmq_route_free(&route, NULL);
        send_by_route(span_of_input(data, size));
    }
    return 0;
}
