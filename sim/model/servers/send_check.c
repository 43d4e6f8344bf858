/* Whether a broker takes a send, and into which topic and queue: SendMessageProcessor.msgCheck */
#include "model/servers/broker_parts.h"
#include "release/validate.h"
#include "wire/codes.h"

enum { DEFAULT_MAX_RECONSUME_TIMES = 16 };

static const topic_config ONE_QUEUE = {1, 1, RMQ_PERM_READ | RMQ_PERM_WRITE};

static stored_topic *create_topic(broker *node, rmq_span name, topic_config config) {
    if (!broker_has_room_for_topic(node)) {
        return NULL;
    }
    stored_topic *topic = topic_table_put(node->store, name, config);
    if (node->settings->release.registers_new_topic_alone) {
        registration_announce_topic(node, topic);
    } else {
        registration_announce(node, true);
    }
    return topic;
}

/* On this broker alone: TopicConfigManager.createTopicInSendMessageMethod */
static stored_topic *inherit_topic(broker *node, const rmq_span *header) {
    const stored_topic *model = topic_table_find(node->store, header[RMQ_SEND_DEFAULT_TOPIC]);
    if (!model || !(model->config.perm & RMQ_PERM_INHERIT)) {
        return NULL;
    }
    int64_t wanted = number_or(header[RMQ_SEND_DEFAULT_QUEUE_COUNT], 0);
    int32_t queues = wanted < model->config.write_queues ? (int32_t)(wanted < 0 ? 0 : wanted)
                                                         : model->config.write_queues;
    return create_topic(node, header[RMQ_SEND_TOPIC],
                        (topic_config){queues, queues, model->config.perm & ~RMQ_PERM_INHERIT});
}

static bool is_retry_topic(rmq_span name) {
    return rmq_span_starts_with(name, RMQ_SPAN(RMQ_RETRY_PREFIX));
}

static verdict find_new_topic(send_request *request) {
    broker *node = request->at;
    rmq_span name = request->header.values[RMQ_SEND_TOPIC];
    if (name.size == 0 || name.size > MAX_TOPIC_BYTES || !rmq_is_legal_name(name)) {
        return (verdict){node->settings->release.bad_parameter_code, "The topic name is illegal"};
    }
    if (rmq_is_reserved_topic(name, RMQ_RESERVES_TRANSACTION)) {
        return (verdict){RMQ_REPLY_NO_PERMISSION, "Sending message to this topic is forbidden."};
    }
    request->topic = inherit_topic(node, request->header.values);
    if (!request->topic && is_retry_topic(name)) {
        request->topic = create_topic(node, name, ONE_QUEUE);
    }
    return request->topic ? (verdict){0}
                          : (verdict){RMQ_REPLY_TOPIC_NOT_EXIST, "The topic does not exist"};
}

/* SendMessageProcessor.handleRetryAndDLQ */
static void divert_to_dead_letters(send_request *request) {
    const rmq_span *header = request->header.values;
    if (number_or(header[RMQ_SEND_RECONSUME_TIMES], 0) <
        number_or(header[RMQ_SEND_MAX_RECONSUME_TIMES], DEFAULT_MAX_RECONSUME_TIMES) +
            request->at->settings->release.retries_at_max_reconsume) {
        return;
    }
    rmq_buffer name = EMPTY_BUFFER;
    rmq_buffer_put(&name, RMQ_SPAN(RMQ_DLQ_PREFIX));
    rmq_buffer_put(&name, rmq_span_of(request->topic->name + strlen(RMQ_RETRY_PREFIX)));
    stored_topic *known = topic_table_find(request->at->store, rmq_buffer_span(&name));
    known = known ? known : create_topic(request->at, rmq_buffer_span(&name), ONE_QUEUE);
    request->topic = known ? known : request->topic;
    request->queue_id = 0;
    rmq_buffer_free(&name);
}

static verdict choose_queue(send_request *request) {
    const topic_config *config = &request->topic->config;
    int64_t queue_id = number_or(request->header.values[RMQ_SEND_QUEUE_ID], INT32_MAX);
    if ((queue_id >= config->write_queues && queue_id >= config->read_queues) ||
        (queue_id < 0 && config->write_queues == 0)) {
        return (verdict){request->at->settings->release.bad_parameter_code,
                         "The request's queueId is illegal"};
    }
    request->queue_id =
        (int32_t)(queue_id < 0 ? random_below(&request->at->chance, config->write_queues)
                               : queue_id);
    return (verdict){0};
}

/* A topic's own permission is never checked, and the broker's only for an ordered topic. */
verdict send_check(send_request *request) {
    const broker *node = request->at;
    rmq_span name = request->header.values[RMQ_SEND_TOPIC];
    request->topic = topic_table_find(node->store, name);
    if (request->topic && request->topic->config.is_ordered &&
        !(node->settings->permission & RMQ_PERM_WRITE)) {
        return (verdict){RMQ_REPLY_NO_PERMISSION, "Sending messages to this broker is forbidden"};
    }
    verdict found = request->topic ? (verdict){0} : find_new_topic(request);
    found = request->topic ? choose_queue(request) : found;
    if (!request->topic || found.code || !is_retry_topic(name)) {
        return found;
    }
    if (request->is_batch) {
        return (verdict){RMQ_REPLY_MESSAGE_ILLEGAL, "A batch cannot go to a retry topic"};
    }
    divert_to_dead_letters(request);
    return found;
}
