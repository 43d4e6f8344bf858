/* The smallest host: every connect goes unanswered, and time jumps to the next deadline. */
#include <rmq/producer.h>
#include <stdio.h>

static void *open_socket(void *context, rmq_channel *channel, const char *address) {
    (void)context;
    printf("connecting to %s\n", address);
    return channel; /* a real host returns its socket, and later calls rmq_channel_connected() */
}

static bool write_frame(void *context, void *socket, const void *bytes, size_t size) {
    (void)context, (void)socket, (void)bytes, (void)size;
    return true;
}

static void close_socket(void *context, void *socket) {
    (void)context, (void)socket;
}

static uint32_t draw(void *context) {
    (void)context;
    return 4;
}

static void on_result(void *context, const rmq_result *result) {
    *(const char **)context = result->error.exception ? rmq_exception_name(result->error.exception)
                                                      : rmq_send_status_name(result->status);
}

int main(void) {
    const rmq_release *release = rmq_release_find("4.9.8");
    rmq_runtime *runtime = rmq_runtime_create(&(rmq_runtime_options){
        .release = release,
        .host = {
            .connect = open_socket, .write = write_frame, .close = close_socket, .random = draw}});
    rmq_config *config = rmq_config_create(release, NULL);
    rmq_config_set(config, "namesrvAddr", "ns-1:9876");
    rmq_producer *producer = rmq_producer_create(runtime, "checkout", config);
    rmq_message *message = rmq_message_create("orders", "hello", 5, NULL);

    int64_t now_us = 0;
    const char *outcome = NULL;
    rmq_producer_start(producer, now_us);
    rmq_producer_send(producer, rmq_thread_create(runtime), now_us, message,
                      &(rmq_send_options){.context = &outcome, .on_result = on_result});
    while (!outcome) {
        now_us = rmq_runtime_deadline_us(runtime);
        rmq_runtime_run_timers(runtime, now_us);
    }
    printf("%s after %d ms\n", outcome, (int)(now_us / 1000));

    rmq_message_destroy(message);
    rmq_config_destroy(config);
    rmq_runtime_destroy(runtime);
    return 0;
}
