/* Sends and queries through rmq::host, against the NameServer at argv[1]. */
#include <rmq/client.h>
#include <stdio.h>

static void report(void *label, const rmq_result *sent) {
    printf("%s: %s\n", (const char *)label,
           sent->error.exception ? rmq_exception_name(sent->error.exception)
                                 : rmq_send_status_name(sent->status));
}

static void before_send(void *context, const rmq_send_context *send) {
    (void)context;
    printf("before_send in mode %d: %s at %s\n", send->mode, send->group, send->queue.broker);
}

static void after_send(void *context, const rmq_send_context *send) {
    (void)context;
    if (send->result) {
        report("after_send", send->result);
    }
}

static void before_request(void *context, const char *address, rmq_frame *request) {
    size_t size = 0;
    (void)address;
    rmq_frame_add_field(request, "Signature", context);
    const char *signature = rmq_frame_field(request, "Signature", &size);
    printf("request %d: %.*s\n", rmq_frame_code(request), (int)size, signature);
}

static void after_reply(void *context, const char *address, const rmq_frame *reply) {
    size_t size = 0;
    (void)context, (void)address;
    rmq_frame_body(reply, &size);
    printf("reply %d %s a body: seen\n", rmq_frame_code(reply), size ? "with" : "without");
}

static rmq_message *labelled_copy(const rmq_message *plain) {
    size_t size = 0;
    rmq_message *copy = rmq_message_clone(plain);
    rmq_message_set_flag(copy, 7);
    rmq_message_set_tags(copy, "paid");
    rmq_message_set_keys(copy, "order-1");
    rmq_message_set_delay_level(copy, 0);
    rmq_message_set_wait_store(copy, true);
    rmq_message_put_user_property(copy, "colour", "green");
    rmq_message_put_system_property(copy, "BUYER_ID", "12");
    printf("a reserved name: %d\n", rmq_message_put_user_property(copy, "TAGS", "x"));
    const char *body = rmq_message_body(copy, &size);
    printf("copy: %.*s, %s\n", (int)size, body, rmq_message_property(copy, "BUYER_ID"));
    return copy;
}

static void send_in_each_way(rmq_client *client) {
    rmq_message *plain = rmq_message_create("orders", "two pears", 9, NULL);
    rmq_message *labelled = labelled_copy(plain);
    rmq_message *pair[] = {plain, plain};
    rmq_queue first = {"orders", "broker-a", 0};
    report("sync", rmq_client_send(client, labelled, &(rmq_send_options){RMQ_SYNC, 0, &first}));
    report("batch", rmq_client_send_batch(client, pair, 2, &(rmq_send_options){.queue = &first}));

    rmq_queue second = {"orders", "broker-a", 1};
    rmq_send_options later = {RMQ_ASYNC, 0, &second, NULL, "async", report};
    rmq_client_start_send(client, plain, &later);
    later.context = "async batch";
    rmq_client_start_batch(client, pair, 2, &later);
    printf("poll: %d\n", rmq_client_poll(client, 0));
    printf("flush: %d\n", rmq_client_flush(client));
    report("oneway", rmq_client_send(client, plain, &(rmq_send_options){RMQ_ONEWAY, 0, &second}));
    rmq_message_destroy(labelled);
    rmq_message_destroy(plain);
}

static void ask(rmq_client *client, rmq_query query) {
    const rmq_answer *answer = rmq_client_query(client, &query);
    printf("query %d: ", query.kind);
    if (answer->error.exception) {
        printf("%s\n", rmq_exception_name(answer->error.exception));
        return;
    }
    printf("offset %d, %zu queues, %zu messages\n", (int)answer->offset, answer->queue_count,
           answer->message_count);
    for (size_t i = 0; i < answer->message_count; i++) {
        const rmq_stored_message *found = &answer->messages[i];
        printf("found: %.*s in %s/%d at %d, flag %d, %s\n", (int)found->body_size,
               (const char *)found->body, found->topic, found->queue_id, (int)found->queue_offset,
               found->flag, rmq_stored_message_property(found, "colour"));
    }
}

static void query_in_each_way(rmq_client *client) {
    /* These two lines are those of docs/live.md. */
    rmq_query query = {RMQ_MAX_OFFSET, .topic = "orders", .broker = "broker-a", .queue_id = 0};
    int64_t offset = rmq_client_query(client, &query)->offset;
    printf("the manual's query: %d\n", (int)offset);

    ask(client, (rmq_query){RMQ_CREATE_TOPIC, "refunds", NULL, 0, 3});
    ask(client, (rmq_query){RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, "orders"});
    ask(client, (rmq_query){RMQ_MIN_OFFSET, "orders", "broker-a", 0});
    ask(client, (rmq_query){RMQ_SEARCH_OFFSET, "orders", "broker-a", 0, .begin_ms = 1});
    ask(client, (rmq_query){RMQ_VIEW_MESSAGE, .key = "no id"});
    ask(client, (rmq_query){RMQ_QUERY_MESSAGE, "orders", NULL, 0, 0, "order-1", 5, 0, 0});
}

int main(int argc, char **argv) {
    rmq_config *config = rmq_config_create(rmq_release_find("4.9.8"), NULL);
    rmq_config_set(config, "namesrvAddr", argc == 2 ? argv[1] : "");
    rmq_config_set(config, "sendMsgTimeout", "60000");
    rmq_hooks hooks = {"signed", NULL, before_send, after_send, before_request, after_reply};
    rmq_client *client = rmq_client_open("checkout", config, &hooks, NULL);
    rmq_config_destroy(config);
    if (!client) {
        return 1;
    }
    send_in_each_way(client);
    query_in_each_way(client);
    rmq_client_close(client);
    return 0;
}
