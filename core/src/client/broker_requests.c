#include "client/broker_requests.h"

#include "remoting/channel.h"
#include "wire/compression.h"

/* A request that waits for a thread of the callback executor, which serves these too. */
typedef struct waiting_request {
    rmq_link link;
    rmq_task task;
    rmq_channel *channel;
    size_t size;
    char bytes[];
} waiting_request;

static void announce_check(const rmq_runtime *runtime, const rmq_check *check, rmq_reason dropped) {
    rmq_emit(runtime,
             &(rmq_event){.kind = dropped ? RMQ_EVENT_CHECK_DROPPED : RMQ_EVENT_CHECK_RECEIVED,
                          .reason = dropped,
                          .address = check->origin->address,
                          .message_id = check->message_id});
}

static rmq_reason hand_over(const rmq_instance *instance, rmq_check *check, rmq_buffer *plain) {
    const rmq_record *message = &check->message;
    /* Before there was a choice, every compressed body was taken for zlib. */
    int32_t ignored = instance->runtime->release->has_compress_type ? 0 : RMQ_SYS_COMPRESSION_TYPE;
    check->message.body = rmq_decompress(message->body, message->sys_flag & ~ignored, plain);
    if (!message->body.data) {
        return plain->failed ? RMQ_REASON_OUT_OF_MEMORY : RMQ_REASON_UNREADABLE;
    }
    rmq_member *member =
        rmq_instance_member(instance, rmq_record_property(message, RMQ_SPAN("PGROUP")));
    if (!member) {
        return RMQ_REASON_UNKNOWN_GROUP;
    }
    return member->on_check ? member->on_check(member, check) : RMQ_REASON_NO_LISTENER;
}

static void check_transaction(rmq_channel *channel, const rmq_frame *request) {
    const rmq_instance *instance = RMQ_OWNER(channel->remoting, rmq_instance, remoting);
    rmq_buffer id = {.allocator = &instance->runtime->allocator};
    rmq_buffer plain = {.allocator = &instance->runtime->allocator};
    rmq_check check = {.origin = channel->endpoint, .request = request};
    rmq_reason dropped = RMQ_REASON_UNREADABLE;
    if (request->body.size &&
        rmq_record_next(&(rmq_cursor){.rest = request->body}, &check.message)) {
        rmq_span unique_key = rmq_record_property(&check.message, RMQ_SPAN("UNIQ_KEY"));
        if (unique_key.size) {
            rmq_buffer_put(&id, unique_key);
        } else {
            rmq_offset_id_put(&id, &check.message);
        }
        dropped = id.failed ? RMQ_REASON_OUT_OF_MEMORY : RMQ_REASON_NONE;
    }
    check.message_id = rmq_buffer_text(&id);
    announce_check(instance->runtime, &check, RMQ_REASON_NONE);
    dropped = dropped ? dropped : hand_over(instance, &check, &plain);
    if (dropped) {
        announce_check(instance->runtime, &check, dropped);
    }
    rmq_buffer_free(&id);
    rmq_buffer_free(&plain);
}

/* The remark is `before`, `subject` and `after`, or none without `before`. */
typedef struct answer {
    int32_t code;
    const char *before;
    rmq_span subject;
    const char *after;
    const char *body;
} answer;

static void write_answer(rmq_channel *channel, const rmq_frame *request, rmq_header_type type,
                         const answer *given) {
    rmq_runtime *runtime = channel->remoting->runtime;
    rmq_buffer *remark = &runtime->workspace->frame_text;
    rmq_buffer *out = &runtime->workspace->frame_out;
    rmq_frame reply;
    rmq_frame_init(&reply, given->code);
    reply.header_type = type;
    reply.version = runtime->release->wire_version;
    reply.opaque = request->opaque;
    reply.flag = RMQ_FLAG_REPLY;
    reply.body = rmq_span_of(given->body);
    rmq_buffer_clear(remark);
    if (given->before) {
        rmq_buffer_put(remark, rmq_span_of(given->before));
        rmq_buffer_put(remark, given->subject);
        rmq_buffer_put(remark, rmq_span_of(given->after));
        reply.remark = rmq_buffer_span(remark);
    }
    rmq_buffer_clear(out);
    rmq_frame_encode(&reply, out);
    if (!out->failed && !remark->failed) {
        rmq_channel_write(channel, rmq_buffer_span(out));
    }
}

static void respond(rmq_channel *channel, const rmq_frame *request, const answer *given) {
    bool is_in_kind = channel->remoting->runtime->release->answers_in_kind;
    rmq_next_opaque(channel->remoting->runtime); /* RemotingCommand's constructor takes one */
    if (!(request->flag & RMQ_FLAG_ONEWAY)) {
        write_answer(channel, request,
                     is_in_kind ? request->header_type : channel->remoting->header_type, given);
    }
}

static void ignore(rmq_channel *channel, const rmq_frame *request) {
    (void)channel;
    (void)request;
}

static void report_no_offsets(rmq_channel *channel, const rmq_frame *request) {
    respond(channel, request,
            &(answer){.before = "not set any response code",
                      .body = "{\"consumerTable\":{},\"messageQueueTable\":{}}"});
}

static void report_no_consumer(rmq_channel *channel, const rmq_frame *request) {
    respond(channel, request,
            &(answer){RMQ_REPLY_SYSTEM_ERROR, "The Consumer Group <",
                      rmq_frame_get(request, RMQ_SPAN("consumerGroup")),
                      "> not exist in this consumer"});
}

typedef void processor(rmq_channel *channel, const rmq_frame *request);

/* A process without consumers has little to say to those that are meant for one. */
static processor *processor_of(int32_t code) {
    static const struct {
        int32_t code;
        processor *process;
    } PROCESSORS[] = {
        {RMQ_REQUEST_CHECK_TRANSACTION, check_transaction},
        {RMQ_REQUEST_CONSUMERS_CHANGED, ignore},
        {RMQ_REQUEST_RESET_CONSUMER_OFFSET, ignore},
        {RMQ_REQUEST_CONSUMER_STATUS, report_no_offsets},
        {RMQ_REQUEST_CONSUMER_RUNNING_INFO, report_no_consumer},
        {RMQ_REQUEST_CONSUME_DIRECTLY, report_no_consumer},
    };
    for (size_t i = 0; i < RMQ_COUNT(PROCESSORS); i++) {
        if (PROCESSORS[i].code == code) {
            return PROCESSORS[i].process;
        }
    }
    return NULL;
}

static void refuse(rmq_channel *channel, const rmq_frame *request) {
    rmq_digits digits;
    const answer refusal = {RMQ_REPLY_NOT_SUPPORTED, " request type ",
                            rmq_span_from_int(&digits, request->code), " not supported"};
    rmq_next_opaque(channel->remoting->runtime);
    if (!(request->flag & RMQ_FLAG_ONEWAY) ||
        channel->remoting->runtime->release->refuses_oneway_aloud) {
        write_answer(channel, request, channel->remoting->header_type, &refusal);
    }
}

static void process(rmq_task *task, rmq_thread *thread) {
    waiting_request *waiting = RMQ_OWNER(task, waiting_request, task);
    rmq_remoting *remoting = waiting->channel->remoting;
    rmq_frame request;
    if (rmq_frame_decode((rmq_span){waiting->bytes, waiting->size}, &request,
                         &remoting->runtime->workspace->unescaped)) {
        processor_of(request.code)(waiting->channel, &request);
    }
    rmq_channel_release(waiting->channel);
    rmq_list_remove(&remoting->requests, &waiting->link);
    rmq_free(&remoting->runtime->allocator, waiting);
    rmq_thread_finish_task(thread);
}

void rmq_serve_broker_request(rmq_channel *channel, const rmq_frame *request, rmq_span bytes) {
    rmq_remoting *remoting = channel->remoting;
    if (!processor_of(request->code)) {
        refuse(channel, request);
        return;
    }
    waiting_request *waiting = rmq_new(&remoting->runtime->allocator, sizeof *waiting + bytes.size);
    if (waiting) {
        rmq_list_append(&remoting->requests, &waiting->link);
        waiting->channel = rmq_channel_retain(channel);
        waiting->size = bytes.size;
        memcpy(waiting->bytes, bytes.data, bytes.size);
        rmq_executor_submit(&remoting->callback_executor, &waiting->task, process);
    }
}
