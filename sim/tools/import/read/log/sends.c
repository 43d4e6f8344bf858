/* Lines about a send: its attempts, their causes, and what its caller was told. */
#include "rmq/error.h"
#include "tools/import/evidence/log_time.h"
#include "tools/import/evidence/scan.h"
#include "tools/import/read/log/phrases.h"
#include "wire/codes.h"

enum {
    MAX_WAIT_MS = 3600000,
    MAX_ATTEMPTS = 101,
    LONG_POLL_MS = 20000,
    USUAL_SCAN_DELAY_MS = 1500
};

static void set_once(name_id *id, names *table, rmq_span name) {
    *id = *id ? *id : names_add(table, name);
}

void take_topic(log_reader *reader, const char *rest) {
    const char *name = rest ? rest + strspn(rest, ",: ") : NULL;
    set_once(&reader->record.seen.is.topic, &reader->found->topics, scan_name(name));
}

void take_broker(log_reader *reader, const char *rest) {
    set_once(&reader->record.seen.is.broker, &reader->found->brokers, scan_name(rest));
}

void take_address(log_reader *reader, const char *rest) {
    set_once(&reader->record.seen.is.address, &reader->found->addresses, scan_address(rest));
}

static void take_queue(log_reader *reader, const char *text) {
    evidence *found = reader->found;
    log_fact_kind *is = &reader->record.seen.is;
    set_once(&is->topic, &found->topics, scan_name(scan_after(text, "topic=")));
    set_once(&is->broker, &found->brokers, scan_name(scan_after(text, "brokerName=")));
    int32_t queue = scan_count(scan_after(text, "queueId="), MAX_ROUTE_QUEUES - 1);
    found->highest_queue_id = queue > found->highest_queue_id ? queue : found->highest_queue_id;
}

void take_attempt(log_reader *reader, const char *rest) {
    log_record *record = &reader->record;
    const char *id = scan_after(reader->line.data, "InvokeID: ");
    record->send_id = id ? hash_bytes((rmq_span){id, strcspn(id, ",")}) : 0;
    if (starts_with(id, "%s")) {
        log_time stamp;
        const char *thread =
            log_time_find(reader->line.data, &stamp) && stamp.rest < id ? stamp.rest : id;
        record->send_id = hash_bytes((rmq_span){thread, (size_t)(id - thread)});
        record->seen.is.lacks_id = true;
        evidence_offer_release(reader->found, CLUE_RARE_WORDING, 5, 1, 4);
    }
    record->seen.took_ms = scan_count(scan_after(reader->line.data, "RT: "), MAX_WAIT_MS);
    take_queue(reader, rest);
}

void take_async_retry(log_reader *reader, const char *rest) {
    log_fact_kind *is = &reader->record.seen.is;
    is->attempt = (uint8_t)scan_count(rest, MAX_ATTEMPTS);
    is->next_broker =
        names_add(&reader->found->brokers, scan_name(scan_after(rest, "brokerName=")));
    evidence_add_broker_address(reader->found, is->next_broker, RMQ_MASTER_ID,
                                scan_address(scan_after(rest, "brokerAddr=")));
    take_topic(reader, scan_after(rest, "topic="));
}

void take_expiry(log_reader *reader, const char *rest) {
    log_fact *seen = &reader->record.seen;
    take_address(reader, scan_after(rest, " R:"));
    seen->allowed_ms = scan_count(scan_after(rest, "timeoutMillis="), MAX_WAIT_MS);
    if (seen->allowed_ms >= LONG_POLL_MS || strstr(rest, "invokeCallback=null")) {
        reader->record.marks |= MARK_IGNORED; /* a consumer's pull, or a sync call */
    }
    /* The begin is in UTC and the log in any zone, but zones differ by quarters of an hour. */
    const int64_t quarter_ms = MS_PER_HOUR / 4;
    int64_t begin_ms = scan_integer(scan_after(rest, "beginTimestamp="), 0);
    int64_t took_ms = ((reader->now_ms - begin_ms) % quarter_ms + quarter_ms) % quarter_ms;
    bool is_credible = took_ms > seen->allowed_ms && took_ms < seen->allowed_ms + 5 * MS_PER_SECOND;
    seen->took_ms = is_credible ? (int32_t)took_ms : seen->allowed_ms + USUAL_SCAN_DELAY_MS;
}

void take_exhaustion(log_reader *reader, const char *rest) {
    log_record *record = &reader->record;
    const char *list = scan_after(rest, "BrokersSent: [");
    take_topic(reader, scan_after(rest, "Topic: "));
    if (!list || record->tried_count > 0) {
        return;
    }
    record->seen.took_ms = scan_count(rest, MAX_WAIT_MS);
    /* The list has a place for every attempt that was allowed. */
    for (bool has_more = true; has_more && record->seen.is.attempt < MAX_ATTEMPTS; list++) {
        name_id broker = names_add(&reader->found->brokers, scan_name(list));
        if (broker && record->tried_count < MAX_TRIED_BROKERS) {
            record->tried[record->tried_count++] = broker;
            record->seen.is.broker = broker;
        }
        record->seen.is.attempt++;
        list += strcspn(list, ",]");
        has_more = *list == ',';
    }
    record->seen.is.symptom = SAW_LOCAL_ERROR;
}

void take_send_result(log_reader *reader, const char *rest) {
    static const struct {
        const char *name;
        uint16_t code;
    } STATUSES[] = {{"FLUSH_DISK_TIMEOUT", RMQ_REPLY_FLUSH_DISK_TIMEOUT},
                    {"SLAVE_NOT_AVAILABLE", RMQ_REPLY_SLAVE_NOT_AVAILABLE},
                    {"FLUSH_SLAVE_TIMEOUT", RMQ_REPLY_FLUSH_SLAVE_TIMEOUT}};
    if (!log_record_begin(reader, BY_CALLER, SAW_REPLY)) {
        return;
    }
    log_fact_kind *is = &reader->record.seen.is;
    take_queue(reader, rest);
    for (size_t i = 0; i < RMQ_COUNT(STATUSES); i++) {
        if (starts_with(rest, STATUSES[i].name)) {
            is->symptom = SAW_STORE_STATUS;
            is->code = STATUSES[i].code;
        }
    }
}

/* A cause replaces the vague symptom of the exception that wraps it. */
static bool offer_cause(log_reader *reader, symptom cause) {
    log_fact_kind *is = &reader->record.seen.is;
    if (is->symptom == SAW_NOTHING || is->symptom == SAW_LOCAL_ERROR) {
        is->symptom = (uint8_t)cause;
    }
    return is->symptom == cause;
}

void take_response_timeout(log_reader *reader, const char *rest) {
    log_fact *seen = &reader->record.seen;
    if (offer_cause(reader, SAW_NO_REPLY) && !seen->allowed_ms) {
        const char *timeout = is_digit(*rest) && !strchr(rest, '>') ? rest : NULL;
        seen->allowed_ms =
            scan_count(timeout ? timeout : scan_after(rest, "timeout, "), MAX_WAIT_MS);
        take_address(reader, timeout ? "" : rest);
    }
}

void take_failed_connect(log_reader *reader, const char *rest) {
    log_fact_kind *is = &reader->record.seen.is;
    if (!strstr(rest, " failed") || !offer_cause(reader, SAW_FAILED_CONNECT)) {
        return;
    }
    bool is_ours = is->exception || is->witness;
    if (is_ours && rest[0] == '<') {
        evidence_offer_release(reader->found, CLUE_WORDING, 4, 5, 2);
    }
    /* Only a lookup connects to a list of addresses, or to none. */
    if (is_ours && rest[rest[0] == '<'] == '[') {
        evidence_add_name_servers(reader->found, rest);
        reader->record.marks |= is->witness ? 0 : MARK_SEND_LOOKUP;
    } else if (is_ours) {
        take_address(reader, rest);
    }
}

void take_error_code(log_reader *reader, const char *rest) {
    log_fact_kind *is = &reader->record.seen.is;
    int32_t code = scan_count(rest, INT16_MAX);
    if (code == 0 || !strstr(rest, " DESC:")) {
        return;
    }
    bool is_from_name_server = strstr(rest, "No topic route info") != NULL;
    if (offer_cause(reader, is_from_name_server ? SAW_NO_ROUTE : SAW_ERROR_CODE)) {
        is->code = (uint16_t)code;
        is->exception = is->exception ? is->exception : RMQ_BROKER_EXCEPTION;
        take_address(reader, scan_after(rest, " BROKER: "));
    }
}
