/* Lines about the client itself: its release and settings, its heartbeats and its connections. */
#include "tools/import/evidence/scan.h"
#include "tools/import/read/log/phrases.h"

enum { MAX_VERSION_PART = 999, MAX_WAIT_MS = 3600000 };

static void offer_version(evidence *found, release_clue clue, const char *text) {
    int parts[3];
    for (size_t i = 0; i < RMQ_COUNT(parts); i++) {
        if (!text || !is_digit(*text)) {
            return;
        }
        parts[i] = scan_count(text, MAX_VERSION_PART);
        text += strspn(text, "0123456789");
        text += *text == '.' || *text == '_';
    }
    evidence_offer_release(found, clue, parts[0], parts[1], parts[2]);
}

void take_jar(log_reader *reader, const char *rest) {
    offer_version(reader->found, CLUE_JAR, rest);
}

static void log_setting(evidence *found, const char *name, const char *text) {
    char *value = must_copy_span(scan_name(text));
    if (value[0]) {
        settings_put(found->logged_settings, name, cJSON_CreateString(value));
    }
    free(value);
}

void take_client_start(log_reader *reader, const char *rest) {
    static const char *const SHOWN[] = {"pollNameServerInterval", "heartbeatBrokerInterval",
                                        "mqClientApiTimeout",     "vipChannelEnabled",
                                        "startDetectorEnable",    "clientCallbackExecutorThreads"};
    for (size_t i = 0; i < RMQ_COUNT(SHOWN); i++) {
        const char *value = scan_after(rest, SHOWN[i]);
        log_setting(reader->found, SHOWN[i], starts_with(value, "=") ? value + 1 : NULL);
    }
    const char *version = scan_after(rest, "ClientVersion:V");
    offer_version(reader->found, CLUE_START_LINE, version ? version : scan_after(rest, "] V"));
}

void take_producer_start(log_reader *reader, const char *rest) {
    log_fact_kind *is = &reader->record.seen.is;
    if (strstr(rest, "] start OK")) {
        is->symptom = SAW_START;
    } else if (strstr(rest, "] shutdown OK")) {
        is->symptom = SAW_SHUTDOWN;
    } else if (!strstr(reader->line.data, "[CLIENT_INNER_PRODUCER]")) {
        log_setting(reader->found, "vipChannelEnabled", rest);
    }
}

void take_name_servers(log_reader *reader, const char *rest) {
    evidence_add_name_servers(reader->found, rest);
}

void take_async_thread(log_reader *reader, const char *rest) {
    (void)rest;
    reader->found->has_async_threads = true;
}

/* "NAME ID ADDRESS] success"; one message of 4.4.0 leaves the address out. */
void take_heartbeat(log_reader *reader, const char *rest) {
    log_fact_kind *is = &reader->record.seen.is;
    const char *id = scan_after(rest, " ");
    int64_t broker_id = scan_integer(id, 0);
    name_id broker = names_add(&reader->found->brokers, scan_name(rest));
    is->address = evidence_add_broker_address(reader->found, broker, broker_id,
                                              scan_address(scan_after(id, " ")));
    is->broker = broker;
    is->symptom = strstr(rest, "] success") ? SAW_REPLY : SAW_NOTHING;
    reader->record.marks |= broker_id != 0 ? MARK_IGNORED : 0;
    reader->file.has_info_lines |= is->symptom == SAW_REPLY;
}

static name_id address_at(log_reader *reader, const char *text) {
    return names_add(&reader->found->addresses, scan_address(text));
}

/* From 5.3.0 a failed connect has no line of its own: it begins, and its channel closes. */
void take_dial(log_reader *reader, const char *rest) {
    name_id address = address_at(reader, rest);
    log_dial_end(reader, address);
    reader->dials[address] = (open_dial){.began_ms = reader->now_ms, .is_open = address != 0};
}

void take_channel_close(log_reader *reader, const char *rest) {
    open_dial *dial = &reader->dials[address_at(reader, rest)];
    if (dial->is_open && !dial->closed_ms) {
        dial->closed_ms = reader->now_ms;
    }
}

void take_channel_active(log_reader *reader, const char *rest) {
    take_address(reader, rest);
    reader->dials[reader->record.seen.is.address] = (open_dial){0};
}

void take_dial_result(log_reader *reader, const char *rest) {
    log_fact *seen = &reader->record.seen;
    const char *result = scan_after(rest, "] ");
    take_channel_active(reader, rest);
    if (starts_with(result, "success")) {
        seen->is.symptom = SAW_CONNECTION;
    } else if (starts_with(result, "timeout")) {
        seen->is.symptom = SAW_CONNECT_TIMEOUT;
        seen->took_ms = scan_count(scan_after(result, " "), MAX_WAIT_MS);
        reader->dials[seen->is.address].timeout_ms = seen->took_ms;
    } else {
        seen->is.symptom = SAW_FAILED_CONNECT;
    }
}

void take_late_reply(log_reader *reader, const char *rest) {
    const char *address = scan_after(rest, "not matched any request, ");
    address = starts_with(address, "address=") ? scan_after(address, "=") : address;
    take_address(reader, address);
}

void take_isolation(log_reader *reader, const char *rest) {
    const char *name = rest - strlen(ISOLATION_PHRASE);
    while (name > reader->line.data && name[-1] != ' ') {
        name--;
    }
    take_broker(reader, name);
    reader->record.seen.allowed_ms = scan_count(rest, MAX_WAIT_MS);
}
