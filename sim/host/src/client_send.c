/* A client's callback sends, and the blocking ones that are built on them. */
#include <stdlib.h>

#include "client_state.h"

/* A send, until both of the core's callbacks have come. */
typedef struct ticket {
    rmq_client *client;
    caller *caller;
    rmq_send_options options;
    int callbacks_left;
} ticket;

static void free_thread(ticket *send) {
    rmq_client_give_back(send->client, send->caller);
    send->caller = NULL;
}

static void count_callback(ticket *send) {
    send->client->callback_depth--;
    if (--send->callbacks_left == 0) {
        send->client->sends_in_flight--;
        free(send);
    }
}

static void on_result(void *context, const rmq_result *result) {
    ticket *send = context;
    send->client->callback_depth++;
    if (send->options.mode != RMQ_ASYNC) {
        free_thread(send);
    }
    if (send->options.on_result) {
        send->options.on_result(send->options.context, result);
    }
    count_callback(send);
}

static void on_return(void *context) {
    ticket *send = context;
    send->client->callback_depth++;
    free_thread(send);
    if (send->options.on_return) {
        send->options.on_return(send->options.context);
    }
    count_callback(send);
}

static int64_t select_queue(void *context, const rmq_queue *queues, size_t count,
                            const rmq_message *message) {
    const ticket *send = context;
    return send->options.selector(send->options.context, queues, count, message);
}

typedef struct payload {
    rmq_message *const *messages;
    size_t count;
    enum { SINGLE, BATCH, TRANSACTION } kind;
} payload;

static rmq_status hand_to_core(ticket *send, payload load) {
    rmq_client *client = send->client;
    rmq_send_options options = send->options;
    options.selector = options.selector ? select_queue : NULL;
    options.context = send;
    options.on_result = on_result;
    options.on_return = on_return;
    if (load.kind == BATCH) {
        return rmq_producer_send_batch(client->producer, send->caller->thread,
                                       rmq_client_now_us(client), load.messages, load.count,
                                       &options);
    }
    return (load.kind == TRANSACTION ? rmq_producer_send_in_transaction : rmq_producer_send)(
        client->producer, send->caller->thread, rmq_client_now_us(client), load.messages[0],
        &options);
}

static rmq_status start(rmq_client *client, payload load, const rmq_send_options *options) {
    rmq_client_catch_up(client);
    ticket *send = malloc(sizeof *send);
    if (!send) {
        return RMQ_ERR_MEMORY;
    }
    *send = (ticket){client, rmq_client_take_caller(client),
                     options ? *options : (rmq_send_options){0}, 2};
    client->sends_in_flight++;
    rmq_status status = send->caller ? hand_to_core(send, load) : RMQ_ERR_MEMORY;
    if (status != RMQ_OK) {
        client->sends_in_flight--;
        free_thread(send);
        free(send);
    }
    rmq_client_write_out(client);
    return status; /* NOLINT(clang-analyzer-unix.Malloc): the core holds `send` */
}

rmq_status rmq_client_start_send(rmq_client *client, rmq_message *message,
                                 const rmq_send_options *options) {
    return start(client, (payload){&message, 1, SINGLE}, options);
}

rmq_status rmq_client_start_batch(rmq_client *client, rmq_message *const *messages, size_t count,
                                  const rmq_send_options *options) {
    return start(client, (payload){messages, count, BATCH}, options);
}

typedef struct blocking_send {
    rmq_client *client;
    rmq_send_options options;
} blocking_send;

static int64_t select_while_blocked(void *context, const rmq_queue *queues, size_t count,
                                    const rmq_message *message) {
    const blocking_send *send = context;
    return send->options.selector(send->options.context, queues, count, message);
}

static void keep_result(void *context, const rmq_result *result) {
    rmq_client *client = ((blocking_send *)context)->client;
    rmq_result *kept = &client->result;
    *kept = result->error.exception ? (rmq_result){.error = result->error} : *result;
    const char **texts[] = {&kept->error.text, &kept->queue.topic,       &kept->queue.broker,
                            &kept->message_id, &kept->offset_message_id, &kept->transaction_id};
    size_t offsets[RMQ_COUNT(texts)];
    rmq_buffer_clear(&client->result_text);
    for (size_t i = 0; i < RMQ_COUNT(texts); i++) {
        offsets[i] = client->result_text.size;
        rmq_buffer_put(&client->result_text, rmq_span_of(*texts[i]));
        rmq_buffer_put_char(&client->result_text, '\0');
    }
    for (size_t i = 0; i < RMQ_COUNT(texts); i++) {
        if (*texts[i]) { /* without memory for its texts, the outcome still stands */
            *texts[i] = client->result_text.failed ? "" : client->result_text.data + offsets[i];
        }
    }
    client->is_waiting = false;
}

static const rmq_result *send_and_wait(rmq_client *client, payload load,
                                       const rmq_send_options *given) {
    static const rmq_result FROM_CALLBACK = {
        .error = {RMQ_CLIENT_EXCEPTION, .code = RMQ_CODE_NONE, .text = RMQ_BLOCKS_IN_CALLBACK}};
    if (client->callback_depth > 0) {
        return &FROM_CALLBACK;
    }
    blocking_send send = {client, given ? *given : (rmq_send_options){0}};
    rmq_send_options options = send.options;
    options.selector = options.selector ? select_while_blocked : NULL;
    options.context = &send;
    options.on_result = keep_result;
    options.on_return = NULL;
    client->is_waiting = true;
    rmq_status status = start(client, load, &options);
    if (status != RMQ_OK) {
        keep_result(&send, &(rmq_result){.error = rmq_client_error_for(status)});
    }
    rmq_client_block(client);
    return &client->result;
}

const rmq_result *rmq_client_send(rmq_client *client, rmq_message *message,
                                  const rmq_send_options *options) {
    return send_and_wait(client, (payload){&message, 1, SINGLE}, options);
}

const rmq_result *rmq_client_send_batch(rmq_client *client, rmq_message *const *messages,
                                        size_t count, const rmq_send_options *options) {
    return send_and_wait(client, (payload){messages, count, BATCH}, options);
}

const rmq_result *rmq_client_send_in_transaction(rmq_client *client, rmq_message *message,
                                                 void *argument) {
    if (client->callback_depth == 0) {
        client->transaction_argument = argument;
    }
    return send_and_wait(client, (payload){&message, 1, TRANSACTION}, NULL);
}
