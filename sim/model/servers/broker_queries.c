/* A broker's answers to the producer's query calls. They take no time, and no send thread. */
#include "model/servers/broker_parts.h"
#include "release/validate.h"

/* The counts are the broker's defaultQueryMaxNum and maxMsgsNumBatch. */
enum { UNIQUE_KEY_MAX_COUNT = 32, MAX_QUERY_COUNT = 64, MAX_QUERY_BYTES = 8 << 20 };

typedef struct queue_ref {
    const stored_topic *topic;
    int64_t id;
    int64_t next_offset;
} queue_ref;

static int64_t number_field(const rmq_frame *request, const char *name, int64_t fallback) {
    return number_or(rmq_frame_get(request, rmq_span_of(name)), fallback);
}

static const stored_topic *topic_of(const broker *node, const rmq_frame *request) {
    return topic_table_find(node->store, rmq_frame_get(request, RMQ_SPAN("topic")));
}

static queue_ref queue_of(const broker *node, const rmq_frame *request) {
    queue_ref queue = {topic_of(node, request), number_field(request, "queueId", 0)};
    if (queue.topic && (size_t)queue.id < queue.topic->next_offsets.count) {
        queue.next_offset = queue.topic->next_offsets.items[queue.id];
    }
    return queue;
}

/* The queue's first message from `link` on; NULL for none. */
static const logged_message *next_in(queue_ref queue, const rmq_link *link) {
    while (link && (logged_at(link)->topic != queue.topic ||
                    logged_at(link)->record.queue_id != queue.id)) {
        link = link->next;
    }
    return link ? logged_at(link) : NULL;
}

static const rmq_link *oldest_of(const broker *node) {
    return node->log ? node->log->messages.first : NULL;
}

static void reply_with_offset(const requester *asker, int64_t offset) {
    rmq_digits digits;
    rmq_frame reply;
    rmq_frame_init(&reply, RMQ_REPLY_SUCCESS);
    rmq_frame_put(&reply, RMQ_SPAN("offset"), rmq_span_from_int(&digits, offset));
    server_reply(asker, &reply);
}

void query_max_offset(broker *node, const requester *asker, const rmq_frame *request) {
    reply_with_offset(asker, queue_of(node, request).next_offset);
}

void query_min_offset(broker *node, const requester *asker, const rmq_frame *request) {
    queue_ref queue = queue_of(node, request);
    const logged_message *first = next_in(queue, oldest_of(node));
    reply_with_offset(asker, first ? first->record.queue_offset : queue.next_offset);
}

/* ConsumeQueue.getOffsetInQueueByTime */
void query_search_offset(broker *node, const requester *asker, const rmq_frame *request) {
    queue_ref queue = queue_of(node, request);
    int64_t wanted_ms = number_field(request, "timestamp", 0);
    const logged_message *before = NULL;
    const logged_message *found = next_in(queue, oldest_of(node));
    while (found && found->record.stored_ms < wanted_ms) {
        before = found;
        found = next_in(queue, found->link.next);
    }
    if (before && node->settings->release.search_finds_nearest &&
        (!found || wanted_ms - before->record.stored_ms <= found->record.stored_ms - wanted_ms)) {
        found = before;
    }
    reply_with_offset(asker, found ? found->record.queue_offset : queue.next_offset);
}

void query_view_message(broker *node, const requester *asker, const rmq_frame *request) {
    int64_t log_offset = number_field(request, "offset", -1);
    for (const rmq_link *link = oldest_of(node); link; link = link->next) {
        if (logged_at(link)->record.log_offset == log_offset) {
            rmq_frame reply;
            rmq_frame_init(&reply, RMQ_REPLY_SUCCESS);
            reply.body = (rmq_span){logged_at(link)->bytes, logged_at(link)->size};
            server_reply(asker, &reply);
            return;
        }
    }
    server_reply_code(asker, RMQ_REPLY_SYSTEM_ERROR, "no message is stored at that offset");
}

static int64_t wanted_count(const rmq_frame *request) {
    rmq_span is_unique = rmq_frame_get(request, RMQ_SPAN(RMQ_UNIQUE_KEY_QUERY));
    int64_t count = rmq_span_equals(is_unique, RMQ_SPAN("true"))
                        ? UNIQUE_KEY_MAX_COUNT
                        : number_field(request, "maxNum", 0);
    return count < MAX_QUERY_COUNT ? count : MAX_QUERY_COUNT;
}

/* The index holds the UNIQ_KEY and the KEYS alike. It gives the newest few, oldest first. */
static void put_matches(const broker *node, const rmq_frame *request, rmq_buffer *out) {
    const stored_topic *topic = topic_of(node, request);
    rmq_span key = rmq_frame_get(request, RMQ_SPAN("key"));
    int64_t begin_ms = number_field(request, "beginTimestamp", 0);
    int64_t end_ms = number_field(request, "endTimestamp", INT64_MAX);
    int64_t wanted = key.size > 0 ? wanted_count(request) : 0;
    rmq_span found[MAX_QUERY_COUNT];
    int64_t count = 0;
    size_t size = 0;
    for (const rmq_link *link = node->log ? node->log->messages.last : NULL; link && count < wanted;
         link = link->previous) {
        const logged_message *each = logged_at(link);
        const rmq_record *record = &each->record;
        if (each->topic == topic && record->stored_ms >= begin_ms && record->stored_ms <= end_ms &&
            (count == 0 || size + each->size <= MAX_QUERY_BYTES) &&
            (rmq_record_has_key(record, key) ||
             rmq_span_equals(rmq_record_property(record, RMQ_SPAN("UNIQ_KEY")), key))) {
            found[count++] = (rmq_span){each->bytes, each->size};
            size += each->size;
        }
    }
    while (count > 0) {
        rmq_buffer_put(out, found[--count]);
    }
}

void query_messages(broker *node, const requester *asker, const rmq_frame *request) {
    rmq_buffer found = EMPTY_BUFFER;
    put_matches(node, request, &found);
    const rmq_record *newest =
        oldest_of(node) ? &logged_at(node->log->messages.last)->record : &(rmq_record){0};
    rmq_digits indexed_ms;
    rmq_digits indexed_offset;
    rmq_frame reply;
    rmq_frame_init(&reply, found.size ? RMQ_REPLY_SUCCESS : RMQ_REPLY_QUERY_NOT_FOUND);
    rmq_frame_put(&reply, RMQ_SPAN("indexLastUpdateTimestamp"),
                  rmq_span_from_int(&indexed_ms, newest->stored_ms));
    rmq_frame_put(&reply, RMQ_SPAN("indexLastUpdatePhyoffset"),
                  rmq_span_from_int(&indexed_offset, newest->log_offset));
    reply.remark = rmq_span_of(found.size ? NULL : "no message has that key in that time");
    reply.body = rmq_buffer_span(&found);
    server_reply(asker, &reply);
    rmq_buffer_free(&found);
}

static bool read_count(const rmq_frame *request, const char *name, int64_t most, int32_t *count) {
    int64_t value = number_field(request, name, -1);
    *count = (int32_t)value;
    return value >= 0 && value <= most;
}

static const char *why_not_created(const broker *node, const rmq_frame *request,
                                   topic_config *config) {
    rmq_span name = rmq_frame_get(request, RMQ_SPAN("topic"));
    if (!rmq_is_legal_name(name) || name.size > MAX_TOPIC_BYTES ||
        rmq_is_reserved_topic(name, RMQ_RESERVES_TRANSACTION)) {
        return "The topic name is illegal or reserved";
    }
    if (!read_count(request, "readQueueNums", MAX_CREATED_QUEUES, &config->read_queues) ||
        !read_count(request, "writeQueueNums", MAX_CREATED_QUEUES, &config->write_queues) ||
        !read_count(request, "perm", RMQ_PERM_READ | RMQ_PERM_WRITE | RMQ_PERM_INHERIT,
                    &config->perm)) {
        return "rmqsim takes up to 1024 queues, and a perm up to 7";
    }
    return topic_of(node, request) || broker_has_room_for_topic(node)
               ? NULL
               : "rmqsim holds no more topics on this broker";
}

void query_create_topic(broker *node, const requester *asker, const rmq_frame *request) {
    topic_config config = {
        .is_ordered = rmq_span_equals(rmq_frame_get(request, RMQ_SPAN("order")), RMQ_SPAN("true"))};
    const char *refusal = why_not_created(node, request, &config);
    if (!refusal) {
        broker_update_topic(node, rmq_frame_get(request, RMQ_SPAN("topic")), config);
    }
    server_reply_code(asker, refusal ? RMQ_REPLY_SYSTEM_ERROR : RMQ_REPLY_SUCCESS, refusal);
}
