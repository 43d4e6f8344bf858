/* What the Java client logs, from 4.2.0 to 5.5.0, and one pass over a line that finds all of it. */
#include "tools/import/read/log/phrases.h"

#include "rmq/error.h"
#include "tools/import/evidence/scan.h"

#define WORDING_OF(rank, major, minor, patch) .clue = (rank), .release = {major, minor, patch}
#define TEMPLATE(how)                                                                              \
    take_topic, BY_TEMPLATE, .mode = (how), .ends_scan = true /* then the payload */
#define THROWN(name) .exception = RMQ_##name##_EXCEPTION

/* clang-format off */
static const phrase PHRASES[] = {
    /* Records about a send */
    {"sendKernelImpl exception, ", take_attempt, BY_ATTEMPT},
    {"Broker: MessageQueue [", take_attempt, BY_ATTEMPT}, /* that line, its start cut off */
    {"async send msg by retry ", take_async_retry, BY_ASYNC_RETRY, .mode = MODE_ASYNC},
    {"remove timeout request, ", take_expiry, BY_EXPIRY, SAW_NO_REPLY, .ends_scan = true},
    {"asyncSend failed. destination:", TEMPLATE(MODE_ASYNC)},
    {"syncSend failed. destination:", TEMPLATE(MODE_SYNC)},
    {"syncSendOrderly failed. destination:", TEMPLATE(MODE_SYNC)},
    {"sendOneWay failed. destination:", TEMPLATE(MODE_ONEWAY)},
    {"SendResult [sendStatus=", take_send_result},

    /* Records about lookups, heartbeats and connections */
    {"updateTopicRouteInfoFromNameServer Exception", NULL, BY_LOOKUP},
    {"updateTopicRouteInfoFromNameServer tryLock timeout", NULL, BY_CLIENT},
    {"ScheduledTask ", NULL, BY_CLIENT, .marks = MARK_IGNORED},
    {"send heart beat to broker[", take_heartbeat, BY_HEARTBEAT},
    {"createChannel: begin to connect remote host[", take_dial, BY_CLIENT, .is_info = true},
    {"createChannel: connect remote host[", take_dial_result, BY_CHANNEL},
    {"PIPELINE: ACTIVE, ", take_channel_active, BY_CHANNEL, SAW_CONNECTION},
    {"PIPELINE: CLOSE ", take_channel_close, BY_CLIENT, .is_info = true},
    {"PIPELINE: exceptionCaught ", take_address, BY_CHANNEL, SAW_BROKEN_CONNECTION},
    {"wait response timeout exception, the channel[", take_address, BY_CHANNEL, SAW_NO_REPLY},
    {"receive response, ", take_late_reply, BY_CHANNEL, SAW_LATE_REPLY, .ends_scan = true},
    {"Receive go away from channel", NULL, BY_CLIENT},
    {ISOLATION_PHRASE, take_isolation, BY_CLIENT, SAW_ISOLATION,
     WORDING_OF(CLUE_WORDING, 5, 3, 3)},

    /* The client itself, and its routes */
    {"reated a new client Instance", take_client_start, BY_CLIENT, .is_info = true, .ends_scan = true},
    {"start OK. sendMessageWithVIPChannel=", take_producer_start, BY_CLIENT},
    {"the client factory [", take_producer_start, BY_CLIENT, .is_info = true},
    {"name server address updated. NEW : ", take_name_servers, BY_CLIENT},
    {"user specified name server address: ", take_name_servers, BY_CLIENT},
    {"the topic[", take_route_change, BY_CLIENT, .ends_scan = true},
    {"topicRouteTable.put. Topic = ", take_stored_route, BY_CLIENT, .ends_scan = true},
    {"updateTopicPublishInfo prev is not null", take_published_topic, BY_CLIENT, .ends_scan = true},

    /* Causes, on a record's first line or below it */
    {"wait response on the channel <", take_response_timeout, .symptom = SAW_NO_REPLY},
    {"wait response timeout ", take_response_timeout, .symptom = SAW_NO_REPLY},
    {"wait response timeout, cost=", .symptom = SAW_NO_REPLY, .mode = MODE_ASYNC,
     WORDING_OF(CLUE_WORDING, 5, 3, 3)},
    {"connect to ", take_failed_connect},
    {"Connection refused", .cause = SAW_REFUSAL},
    {"拒绝连接", .cause = SAW_REFUSAL},
    {"onnection timed out", .cause = SAW_CONNECT_TIMEOUT},
    {"send request to <", take_address, .symptom = SAW_BROKEN_CONNECTION},
    {"send request failed", .symptom = SAW_BROKEN_CONNECTION},
    {"CODE: ", take_error_code},
    {"No topic route info in name server for the topic: ", take_topic},
    {"No route info of this topic", take_topic, .symptom = SAW_NO_ROUTE, .marks = MARK_SEND, THROWN(CLIENT)},
    {"No route info for this topic", take_topic, .symptom = SAW_NO_ROUTE, .marks = MARK_SEND, THROWN(CLIENT)},
    {"] times, still failed, cost [", take_exhaustion, .marks = MARK_SEND, THROWN(CLIENT)},
    {"The broker[", take_broker, .symptom = SAW_LOCAL_ERROR},
    {"sendDefaultImpl call timeout", .symptom = SAW_BUDGET_SPENT, .marks = MARK_SEND, THROWN(TOO_MUCH_REQUEST)},
    {"DEFAULT ASYNC send call timeout", .symptom = SAW_BUDGET_SPENT, .marks = MARK_SEND,
     .mode = MODE_ASYNC, THROWN(TOO_MUCH_REQUEST)},
    {"invokeAsync call t", .symptom = SAW_BUDGET_SPENT, .mode = MODE_ASYNC},
    {"invokeAsyncImpl call timeout", .symptom = SAW_BUDGET_SPENT, .mode = MODE_ASYNC},
    {"invokeSync call t", .symptom = SAW_BUDGET_SPENT},
    {"sendKernelImpl call timeout", .symptom = SAW_BUDGET_SPENT, .marks = MARK_SEND},
    {"sendMessage call timeout", .symptom = SAW_BUDGET_SPENT, .marks = MARK_SEND},
    {"executor rejected", .symptom = SAW_LOCAL_ERROR, .mode = MODE_ASYNC},
    {"InterruptedException", .symptom = SAW_INTERRUPT, THROWN(INTERRUPTED)},
    {"MQClientException", THROWN(CLIENT)},
    {"MQBrokerException", THROWN(BROKER)},
    {"RemotingConnectException", THROWN(CONNECT)},
    {"RemotingTimeoutException", THROWN(TIMEOUT)},
    {"RemotingSendRequestException", THROWN(SEND_REQUEST)},
    {"RemotingTooMuchRequestException", THROWN(TOO_MUCH_REQUEST)},
    {"IllegalStateException: org.apache.rocketmq", THROWN(ILLEGAL_STATE)},

    /* Stack frames, threads and loggers */
    {"DefaultMQProducerImpl.send", .marks = MARK_SEND},
    {"MQClientAPIImpl.processSendResponse", .marks = MARK_SEND},
    {"MQClientAPIImpl$1.operation", .marks = MARK_SEND, .mode = MODE_ASYNC},
    {"MQClientAPIImpl.sendMessageSync", .marks = MARK_SEND, .mode = MODE_SYNC},
    {"MQClientAPIImpl.sendMessageAsync", .marks = MARK_SEND, .mode = MODE_ASYNC},
    {"NettyRemotingClient.invokeOneway", .mode = MODE_ONEWAY},
    {"DefaultMQProducer.sendOneway", .marks = MARK_SEND, .mode = MODE_ONEWAY},
    {"DefaultMQProducer.send(", .marks = MARK_SEND, .mode = MODE_SYNC},
    {"AsyncSenderExecutor_", take_async_thread},
    {"tryToFindTopicPublishInfo", .marks = MARK_SEND_LOOKUP},
    {"MQClientFactoryScheduledThread", .marks = MARK_SCHEDULED},
    {"AsyncTraceDispatcher", .marks = MARK_IGNORED},
    {"onsumer", .marks = MARK_OTHER_CALL},
    {"ebalance", .marks = MARK_OTHER_CALL},
    {"pull request", .marks = MARK_OTHER_CALL},
    {"unregister client", .marks = MARK_OTHER_CALL},
    {"RocketmqClient", .marks = MARK_CLIENT_LOGGER},
    {"RocketmqRemoting", .marks = MARK_CLIENT_LOGGER},
    {"[o.a.r.c.", .marks = MARK_CLIENT_LOGGER, WORDING_OF(CLUE_LAYOUT, 5, 3, 3)},

    /* Releases and languages */
    {"rocketmq-client-", take_jar},
    {"rocketmq-remoting-", take_jar},
    {"channel[addr=", WORDING_OF(CLUE_WORDING, 5, 3, 3)},
    {"MQClientException: unknown reason", WORDING_OF(CLUE_WORDING, 5, 3, 3)},
    {"topicSynFlag", WORDING_OF(CLUE_LAYOUT, 4, 7, 1)},
    {"alibaba.rocketmq.", WORDING_OF(CLUE_RARE_WORDING, 4, 3, 0)},
    {"\" level=", .language = "Go"},
    {"[thread@", .language = "C++"},

    /* What follows these is the user's data. */
    {"Message{", .ends_scan = true},
    {"Message [", .ends_scan = true},
    {"MessageExt [", .ends_scan = true},
    {"payload=", .ends_scan = true},
    {"body=", .ends_scan = true},
};
/* clang-format on */

enum { KEY_BYTES = 4, INDEX_BITS = 14, PHRASE_COUNT = RMQ_COUNT(PHRASES) };

/* Chains of phrases, numbered from 1, by a hash of their first bytes. */
struct phrase_index {
    uint8_t first[1 << INDEX_BITS];
    uint8_t next[PHRASE_COUNT + 1];
    uint8_t size[PHRASE_COUNT + 1];
};

static uint32_t key_of(const char *text) {
    uint32_t bytes;
    memcpy(&bytes, text, KEY_BYTES);
    return bytes * UINT32_C(0x9E3779B1) >> (32 - INDEX_BITS);
}

struct phrase_index *log_phrases_index(void) {
    struct phrase_index *index = must_allocate(1, sizeof *index);
    for (uint8_t number = PHRASE_COUNT; number > 0; number--) {
        uint8_t *first = &index->first[key_of(PHRASES[number - 1].text)];
        index->next[number] = *first;
        index->size[number] = (uint8_t)strlen(PHRASES[number - 1].text);
        *first = number;
    }
    return index;
}

static void apply(log_reader *reader, const phrase *found, const char *rest) {
    log_record *record = &reader->record;
    log_fact_kind *is = &record->seen.is;
    if (found->witness && !log_record_begin(reader, found->witness, found->symptom)) {
        return;
    }
    is->symptom = is->symptom ? is->symptom : (uint8_t)found->symptom;
    if (found->cause && is->symptom == SAW_FAILED_CONNECT) {
        is->symptom = (uint8_t)found->cause;
    }
    is->mode = is->mode ? is->mode : (uint8_t)found->mode;
    is->exception = is->exception ? is->exception : (uint8_t)found->exception;
    record->marks |= found->marks;
    reader->file.has_info_lines |= found->is_info;
    if (found->language) {
        reader->found->other_language = found->language;
    }
    evidence_offer_release(reader->found, found->clue, found->release[0], found->release[1],
                           found->release[2]);
    if (found->action) {
        found->action(reader, rest);
    }
    if (is->symptom && !record->hash) {
        record->hash = hash_bytes(reader->line) + (uint64_t)reader->now_ms;
    }
}

void log_phrases_scan(log_reader *reader) {
    const struct phrase_index *index = reader->phrases;
    rmq_span line = reader->line;
    for (size_t at = 0; at + KEY_BYTES <= line.size; at++) {
        for (uint8_t n = index->first[key_of(line.data + at)]; n; n = index->next[n]) {
            const phrase *each = &PHRASES[n - 1];
            size_t size = index->size[n];
            if (size > line.size - at || memcmp(line.data + at, each->text, size) != 0) {
                continue;
            }
            apply(reader, each, line.data + at + size);
            if (each->ends_scan) {
                return;
            }
        }
    }
}
