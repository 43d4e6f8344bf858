/*
 * round_trip NAMESRV RELEASE JSON|ROCKETMQ TOPIC
 *
 * Creates the topic, sends to it in every way, and reads each message back with every query call.
 * The same checks must hold against `serve` and against real brokers. It prints what it sent as
 * JSON Lines, for a consumer's view to be compared with.
 */
#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rmq/client.h"

#define MUST(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))

enum { QUEUES_PER_BROKER = 2, PATIENCE_STEPS = 200, STEP_MS = 50, BATCH_SIZE = 3, TEXT_BYTES = 64 };

typedef struct sample {
    const char *name;
    rmq_send_mode mode;
    size_t body_size;
    bool is_noise; /* which does not compress, and so fills the socket */
    rmq_message *message;
    char id[TEXT_BYTES];
    char offset_id[TEXT_BYTES];
    char broker[TEXT_BYTES];
    int32_t queue_id;
    int64_t queue_offset;
} sample;

static sample samples[] = {
    {"batch-1", RMQ_SYNC, 1},           {"batch-2", RMQ_SYNC, 300},
    {"batch-3", RMQ_SYNC, 5000},        {"sync", RMQ_SYNC, 128},
    {"async", RMQ_ASYNC, 128},          {"oneway", RMQ_ONEWAY, 128},
    {"compressed", RMQ_SYNC, 100000},   {"compressed-async", RMQ_ASYNC, 4096},
    {"large", RMQ_SYNC, 3 << 20, true},
};
enum { SAMPLE_COUNT = sizeof samples / sizeof *samples };

static const char NOTE[] = "订单 \"42\"\\\t\xF0\x9F\x9A\x80";
static rmq_client *client;
static const char *topic;
static const char *last_error = "";

_Noreturn static void fail(int line, const char *condition) {
    (void)fprintf(stderr, "round_trip.c:%d: not true: %s (%s)\n", line, condition, last_error);
    _Exit(EXIT_FAILURE);
}

static const rmq_answer *ask(rmq_query query) {
    const rmq_answer *answer = rmq_client_query(client, &query);
    last_error = answer->error.exception ? answer->error.text : "";
    return answer;
}

/* A broker builds its queues and its index a moment after it has answered the send. */
static const rmq_answer *ask_until(rmq_query query, size_t messages, int64_t offset) {
    for (int step = 0;; step++) {
        const rmq_answer *answer = ask(query);
        if (!answer->error.exception && answer->message_count >= messages &&
            answer->offset >= offset) {
            return answer;
        }
        MUST(step < PATIENCE_STEPS);
        rmq_client_poll(client, STEP_MS);
    }
}

static void create_topic(void) {
    rmq_query fetch = {RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, topic};
    MUST(ask(fetch)->error.exception == RMQ_CLIENT_EXCEPTION);
    const rmq_answer *model = ask((rmq_query){RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, "TBW102"});
    size_t brokers = 0;
    for (size_t i = 0; i < model->queue_count; i++) {
        brokers += model->queues[i].id == 0;
    }
    MUST(!ask((rmq_query){RMQ_CREATE_TOPIC, topic, .queue_count = QUEUES_PER_BROKER})
              ->error.exception);
    for (int step = 0; ask(fetch)->queue_count != brokers * QUEUES_PER_BROKER; step++) {
        MUST(step < PATIENCE_STEPS);
        rmq_client_poll(client, STEP_MS);
    }
    const rmq_queue *second = &ask_until(fetch, 0, 0)->queues[1];
    MUST(strcmp(second->topic, topic) == 0 && strcmp(second->broker, "broker-a") == 0);
    MUST(second->id == 1);
}

static void make_message(sample *each) {
    unsigned char *body = malloc(each->body_size);
    MUST(body);
    for (uint32_t i = 0, noise = 1; i < each->body_size;
         i++, noise = noise * 1664525 + 1013904223) {
        body[i] = (unsigned char)(each->is_noise ? noise >> 24 : i);
    }
    char keys[TEXT_BYTES];
    (void)snprintf(keys, sizeof keys, "%s %s", each->name, each->is_noise ? "other" : "common");
    each->message = rmq_message_create(topic, body, each->body_size, NULL);
    free(body);
    MUST(rmq_message_set_tags(each->message, "TagA") == RMQ_OK);
    MUST(rmq_message_set_keys(each->message, keys) == RMQ_OK);
    MUST(rmq_message_set_flag(each->message, 7) == RMQ_OK);
    MUST(rmq_message_put_user_property(each->message, "note", NOTE) == RMQ_OK);
}

static void copy_item(char *out, const char *list, size_t index) {
    for (; index > 0; index--) {
        list = strchr(list, ',');
        MUST(list++);
    }
    (void)snprintf(out, TEXT_BYTES, "%.*s", (int)strcspn(list, ","), list);
}

static void note_result(sample *each, const rmq_result *result, size_t index) {
    last_error = result->error.exception ? result->error.text : "";
    MUST(!result->error.exception);
    MUST(result->status == (each->mode == RMQ_ONEWAY ? RMQ_SENT : RMQ_SEND_OK));
    if (each->mode != RMQ_ONEWAY) {
        copy_item(each->id, result->message_id, index);
        copy_item(each->offset_id, result->offset_message_id, index);
        copy_item(each->broker, result->queue.broker, 0);
        each->queue_id = result->queue.id;
        each->queue_offset = result->queue_offset + (int64_t)index;
    }
}

static void on_result(void *context, const rmq_result *result) {
    note_result(context, result, 0);
    MUST(rmq_client_flush(client) == RMQ_ERR_BUSY);
    MUST(rmq_client_send(client, NULL, NULL)->error.exception == RMQ_CLIENT_EXCEPTION);
}

static void send_all(void) {
    rmq_message *batch[BATCH_SIZE] = {samples[0].message, samples[1].message, samples[2].message};
    const rmq_result *result = rmq_client_send_batch(client, batch, BATCH_SIZE, NULL);
    for (size_t i = 0; i < BATCH_SIZE; i++) {
        note_result(&samples[i], result, i);
    }
    for (sample *each = samples + BATCH_SIZE; each < samples + SAMPLE_COUNT; each++) {
        rmq_send_options options = {each->mode, .context = each, .on_result = on_result};
        if (each->mode == RMQ_ASYNC) {
            MUST(rmq_client_start_send(client, each->message, &options) == RMQ_OK);
        } else {
            note_result(each, rmq_client_send(client, each->message, &options), 0);
        }
    }
    MUST(rmq_client_flush(client) == RMQ_OK);
}

static void check_message(const sample *each, const rmq_answer *answer) {
    MUST(answer->message_count == 1);
    const rmq_stored_message *stored = answer->messages;
    size_t size;
    const void *body = rmq_message_body(each->message, &size);
    MUST(stored->body_size == size && memcmp(stored->body, body, size) == 0);
    MUST(strcmp(stored->topic, topic) == 0 && stored->flag == 7);
    MUST(strcmp(rmq_stored_message_property(stored, "note"), NOTE) == 0);
    MUST(stored->born_ms > 0 && llabs(stored->stored_ms - stored->born_ms) < 10000);
    if (each->mode != RMQ_ONEWAY) {
        MUST(strcmp(stored->message_id, each->id) == 0);
        MUST(strcmp(stored->offset_message_id, each->offset_id) == 0);
        MUST(stored->queue_id == each->queue_id && stored->queue_offset == each->queue_offset);
    }
}

/* From 5.0.0 a batch has a UNIQ_KEY of its own, which the broker stores over those of its members.
 */
static void take_id_of_batch(void) {
    rmq_query view = {RMQ_VIEW_MESSAGE, .key = samples[0].offset_id};
    const char *id = ask_until(view, 1, 0)->messages->message_id;
    MUST(strcmp(id, samples[0].id) != 0);
    for (size_t i = 0; i < BATCH_SIZE; i++) {
        copy_item(samples[i].id, id, 0);
    }
}

static void check_queries(const sample *each) {
    check_message(each, ask_until((rmq_query){RMQ_QUERY_MESSAGE, topic, .key = each->name}, 1, 0));
    if (each->mode == RMQ_ONEWAY) {
        return;
    }
    check_message(each, ask((rmq_query){RMQ_VIEW_MESSAGE, .key = each->offset_id}));
    if (strcmp(each->id, samples[1].id) != 0) { /* not one that a batch may share */
        check_message(each, ask((rmq_query){RMQ_VIEW_MESSAGE, topic, .key = each->id}));
    }
    rmq_query at_queue = {RMQ_MAX_OFFSET, topic, each->broker, each->queue_id};
    ask_until(at_queue, 0, each->queue_offset + 1);
    at_queue.kind = RMQ_MIN_OFFSET;
    MUST(ask_until(at_queue, 0, 0)->offset == 0);
}

static void check_search_by_time(void) {
    rmq_queue queue = {topic, samples[0].broker, samples[0].queue_id};
    rmq_message *later = rmq_message_create(topic, "later", 5, NULL);
    rmq_client_poll(client, STEP_MS);
    const rmq_result *sent = rmq_client_send(client, later, &(rmq_send_options){.queue = &queue});
    rmq_message_destroy(later);
    MUST(!sent->error.exception && sent->queue_offset >= BATCH_SIZE);
    rmq_query search = {RMQ_MAX_OFFSET, topic, queue.broker, queue.id};
    MUST(ask_until(search, 0, sent->queue_offset + 1)->offset == sent->queue_offset + 1);
    search.kind = RMQ_SEARCH_OFFSET;
    MUST(ask_until(search, 0, 0)->offset == 0);
    rmq_query view = {RMQ_VIEW_MESSAGE, .key = sent->offset_message_id};
    search.begin_ms = ask_until(view, 1, 0)->messages->stored_ms;
    MUST(ask(search)->offset == sent->queue_offset);
}

static void check_refusals(void) {
    MUST(ask((rmq_query){RMQ_QUERY_MESSAGE, topic, .key = "absent"})->error.code ==
         RMQ_CODE_NO_MESSAGE);
    MUST(ask((rmq_query){RMQ_QUERY_MESSAGE, topic, .key = "sync", .end_ms = 1000})->error.code ==
         RMQ_CODE_NO_MESSAGE);
    MUST(ask((rmq_query){RMQ_QUERY_MESSAGE, "absent", .key = "sync"})->error.code == 17);
    MUST(ask((rmq_query){RMQ_VIEW_MESSAGE, .key = "no id"})->error.code == RMQ_CODE_NO_MESSAGE);
    MUST(ask((rmq_query){RMQ_MAX_OFFSET, topic, "absent"})->error.exception ==
         RMQ_CLIENT_EXCEPTION);
    MUST(ask((rmq_query){RMQ_CREATE_TOPIC, "bad name", .queue_count = 1})->error.exception ==
         RMQ_CLIENT_EXCEPTION);
    char beyond[TEXT_BYTES];
    (void)snprintf(beyond, sizeof beyond, "%.16s00000FFF00000000", samples[0].offset_id);
    MUST(ask((rmq_query){RMQ_VIEW_MESSAGE, .key = beyond})->error.exception ==
         RMQ_BROKER_EXCEPTION);
}

static void print_sample(const sample *each) {
    cJSON *row = cJSON_CreateObject();
    cJSON_AddStringToObject(row, "keys", rmq_message_property(each->message, "KEYS"));
    cJSON_AddStringToObject(row, "note", NOTE);
    cJSON_AddNumberToObject(row, "size", (double)each->body_size);
    cJSON_AddBoolToObject(row, "isNoise", each->is_noise);
    if (each->mode != RMQ_ONEWAY) {
        cJSON_AddStringToObject(row, "id", each->id);
        cJSON_AddStringToObject(row, "broker", each->broker);
        cJSON_AddNumberToObject(row, "queue", each->queue_id);
        cJSON_AddNumberToObject(row, "offset", (double)each->queue_offset);
    }
    char *text = cJSON_PrintUnformatted(row);
    puts(text);
    free(text);
    cJSON_Delete(row);
}

int main(int argc, char **argv) {
    MUST(argc == 5);
    topic = argv[4];
    rmq_config *config = rmq_config_create(rmq_release_find(argv[2]), NULL);
    MUST(rmq_config_set(config, "namesrvAddr", argv[1]) == RMQ_OK);
    MUST(rmq_config_set(config, "serializeType", argv[3]) == RMQ_OK);
    MUST(rmq_config_set(config, "sendMsgTimeout", "15000") == RMQ_OK); /* a cold broker is slow */
    client = rmq_client_open("round-trip", config, NULL, NULL);
    rmq_config_destroy(config);
    MUST(client);
    create_topic();
    for (size_t i = 0; i < SAMPLE_COUNT; i++) {
        make_message(&samples[i]);
    }
    send_all();
    if (argv[2][0] == '5') {
        take_id_of_batch();
    }
    for (size_t i = 0; i < SAMPLE_COUNT; i++) {
        check_queries(&samples[i]);
        print_sample(&samples[i]);
        rmq_message_destroy(samples[i].message);
    }
    MUST(ask((rmq_query){RMQ_QUERY_MESSAGE, topic, .key = "common"})->message_count ==
         SAMPLE_COUNT - 1);
    check_search_by_time();
    check_refusals();
    rmq_client_close(client);
    return EXIT_SUCCESS;
}
