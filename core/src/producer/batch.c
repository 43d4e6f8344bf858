/* DefaultMQProducer.batch: several messages become the body of one. */
#include "producer/send.h"
#include "release/validate.h"
#include "wire/codes.h"
#include "wire/payload.h"

/* MessageBatch.generateFromList; NULL when the message may join. */
static const char *objection_to(const rmq_release *release, const rmq_message *message,
                                const rmq_message *first) {
    if (rmq_message_is_delayed(message, release->batch_refuses_timers)) {
        return "a batch cannot hold a delayed message";
    }
    if (rmq_span_starts_with(message->topic, RMQ_SPAN(RMQ_RETRY_PREFIX))) {
        return "a batch cannot go to a retry topic";
    }
    if (!rmq_span_equals(message->topic, first->topic)) {
        return "the messages of a batch must have one topic";
    }
    return rmq_message_waits_for_store(message) == rmq_message_waits_for_store(first)
               ? NULL
               : "the messages of a batch must agree on waitStoreMsgOK";
}

rmq_error rmq_send_add_to_batch(rmq_send *send, const rmq_message *message, rmq_span id,
                                rmq_buffer *body) {
    rmq_runtime *runtime = rmq_send_runtime(send);
    rmq_buffer *ids = &send->member_ids;
    rmq_buffer_put(ids, rmq_span_of(ids->size ? "," : ""));
    size_t id_start = ids->size;
    if (id.data) {
        rmq_buffer_put(ids, id);
    } else {
        rmq_key_source_put_next(&runtime->keys, runtime->now_ms, ids);
    }
    rmq_property_overlay overlay = {
        .unique_key = {rmq_buffer_span(ids).data + id_start, ids->size - id_start},
        .drops_last_separator = runtime->release->drops_last_separator};
    rmq_buffer *properties = &runtime->workspace->frame_text;
    rmq_buffer_clear(properties);
    rmq_message_encode_properties(message, &overlay, properties);
    if (properties->size > RMQ_MAX_PROPERTY_BYTES) {
        return rmq_refusal("the properties of a batch member are over 32767 bytes");
    }
    rmq_batch_put(body, &(rmq_batch_member){message->flag, rmq_message_bytes(message),
                                            rmq_buffer_span(properties)});
    return ids->failed || properties->failed || body->failed ? rmq_out_of_memory() : RMQ_NO_ERROR;
}

static rmq_error add_member(rmq_send *send, const rmq_message *message, rmq_buffer *body) {
    rmq_error error =
        rmq_check_message(rmq_send_config(send), message->topic, rmq_message_bytes(message).size);
    if (error.exception) {
        return rmq_client_error(RMQ_CODE_NONE, error.exception, error.text);
    }
    return rmq_send_add_to_batch(send, message, rmq_message_find(message, RMQ_SPAN("UNIQ_KEY")),
                                 body);
}

rmq_error rmq_send_seal_batch(rmq_send *send, const rmq_message *first, rmq_span body) {
    rmq_runtime *runtime = rmq_send_runtime(send);
    if (runtime->release->batch_has_unique_key) {
        rmq_key_source_put_next(&runtime->keys, runtime->now_ms, &send->unique_key);
    }
    rmq_message *envelope =
        rmq_message_create(first->topic.data, body.data, body.size, &runtime->allocator);
    send->state.message = envelope;
    bool is_whole =
        envelope && !send->unique_key.failed &&
        rmq_message_set_wait_store(envelope, rmq_message_waits_for_store(first)) == RMQ_OK;
    return is_whole ? RMQ_NO_ERROR : rmq_out_of_memory();
}

rmq_error rmq_send_pack_batch(rmq_send *send, rmq_message *const *messages, size_t count) {
    rmq_runtime *runtime = rmq_send_runtime(send);
    for (size_t i = 0; i < count; i++) {
        const char *objection = objection_to(runtime->release, messages[i], messages[0]);
        if (objection) {
            return rmq_refusal(objection);
        }
    }
    rmq_buffer *body = &runtime->workspace->frame_out;
    rmq_buffer_clear(body);
    for (size_t i = 0; i < count; i++) {
        rmq_error error = add_member(send, messages[i], body);
        if (error.exception) {
            return error;
        }
    }
    return rmq_send_seal_batch(send, messages[0], rmq_buffer_span(body));
}
