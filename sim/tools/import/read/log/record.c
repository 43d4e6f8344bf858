/* Decides whether a finished record is worth keeping, and as what. */
#include "tools/import/read/log/record.h"

#include "rmq/error.h"
#include "tools/import/evidence/scan.h"

enum { SLOW_CONNECT_MS = 900, TYPICAL_TIMEOUT_MS = 3000, TYPICAL_GAP_MS = 100, REORDER_MS = 2000 };

/* Equal lines of one instant are told apart by their order, which a second copy repeats. */
static bool is_new(log_reader *reader, uint64_t hash) {
    int64_t step_ms = reader->now_ms - reader->latest_kept_ms;
    if (reader->file.has_times && (step_ms > 0 || step_ms < -REORDER_MS)) {
        reader->latest_kept_ms = reader->now_ms;
        reader->kept_at_latest = 0;
    }
    hash += ++reader->kept_at_latest * UINT64_C(0x9E3779B97F4A7C15);
    return log_facts_is_new(&reader->found->seen, hash);
}

bool log_line_is_new(log_reader *reader) {
    return is_new(reader, hash_bytes(reader->line));
}

/* An exception under no line of the client's own was logged by whoever called the client. */
static witness witness_of(const log_record *record) {
    const log_fact_kind *is = &record->seen.is;
    if (is->witness == BY_LOOKUP && !(record->marks & MARK_SCHEDULED) &&
        ((record->marks & MARK_SEND_LOOKUP) || !record->has_stack)) {
        return BY_SEND_LOOKUP;
    }
    if (is->witness != BY_NOBODY) {
        return is->witness;
    }
    bool is_bare = !record->has_stack && !(record->marks & MARK_OTHER_CALL) &&
                   ((is->exception && is->exception < RMQ_INTERRUPTED_EXCEPTION) ||
                    is->symptom == SAW_ERROR_CODE);
    bool is_send = (record->marks & MARK_SEND) || is_bare;
    return is_send && !(record->marks & MARK_CLIENT_LOGGER) ? BY_CALLER : BY_NOBODY;
}

static void settle(log_reader *reader, const log_record *record, log_fact *seen) {
    log_fact_kind *is = &seen->is;
    is->witness = (uint8_t)witness_of(record);
    is->file = reader->file_index;
    is->has_no_stack = !record->has_stack;
    is->is_of_lookup = record->marks & MARK_SEND_LOOKUP;
    if (is->lacks_id && is->symptom == SAW_FAILED_CONNECT) {
        seen->took_ms = reader->dials[is->address].timeout_ms;
    }
    if (!is->symptom && is->witness == BY_ATTEMPT) { /* a paste of the first line alone */
        is->symptom = seen->took_ms >= SLOW_CONNECT_MS ? SAW_NO_REPLY : SAW_FAILED_CONNECT;
    } else if (!is->symptom && (is->witness == BY_ASYNC_RETRY || is->witness == BY_TEMPLATE)) {
        is->symptom = SAW_LOCAL_ERROR;
    } else if (is->symptom == SAW_FAILED_CONNECT && seen->took_ms >= SLOW_CONNECT_MS) {
        is->symptom = SAW_CONNECT_TIMEOUT;
    } else if (is->symptom == SAW_BROKEN_CONNECTION && seen->took_ms >= SLOW_CONNECT_MS) {
        is->symptom = SAW_NO_REPLY; /* cut off when another thread's timeout closed the socket */
    }
    if (is->symptom == SAW_NO_REPLY && seen->took_ms == 0) {
        seen->took_ms = seen->allowed_ms;
    }
    reader->file.is_from_client |=
        is->witness != BY_NOBODY && is->witness != BY_CALLER && is->witness != BY_TEMPLATE;
}

/* Without timestamps, sends are taken to have followed one another. */
static void invent_time(log_reader *reader, log_fact *seen) {
    if (is_about_send(seen) && is_trouble(seen)) {
        bool is_wait = seen->is.symptom == SAW_BUDGET_SPENT;
        reader->now_ms += (is_wait ? TYPICAL_TIMEOUT_MS : seen->took_ms) + TYPICAL_GAP_MS;
    }
    seen->at_ms = reader->now_ms;
    reader->has_invented_times = true;
}

static void keep(log_reader *reader, const log_record *record) {
    log_facts *store = &reader->found->seen;
    log_fact seen = record->seen;
    settle(reader, record, &seen);
    if (!seen.is.witness || !seen.is.symptom || (record->marks & MARK_IGNORED) ||
        is_routine_topic(reader->found->topics.texts[seen.is.topic]) ||
        !is_new(reader, record->hash)) {
        return;
    }
    seen.at_ms = reader->now_ms;
    if (!reader->file.has_times) {
        invent_time(reader, &seen);
    }
    /* The cause is the last broker's; the others failed too, presumably alike. */
    for (size_t i = 0; i + 1 < record->tried_count; i++) {
        log_fact echo = seen;
        echo.is.broker = record->tried[i];
        echo.is.address = 0;
        echo.is.is_echo = true;
        log_facts_add(store, echo, 0);
    }
    log_facts_add(store, seen, record->send_id);
}

void log_record_end(log_reader *reader) {
    if (reader->record.seen.is.witness || reader->record.seen.is.symptom) {
        keep(reader, &reader->record);
    }
    reader->record = (log_record){0};
}

bool log_record_begin(log_reader *reader, witness speaker, symptom seen) {
    log_record *record = &reader->record;
    if (record->has_earlier_lines) {
        log_record_end(reader);
    } else if (record->seen.is.witness) {
        return false;
    }
    record->seen.is.witness = (uint8_t)speaker;
    record->seen.is.symptom = (uint8_t)seen;
    record->hash = hash_bytes(reader->line);
    return true;
}

void log_dial_end(log_reader *reader, name_id address) {
    open_dial *dial = &reader->dials[address];
    int64_t took_ms = dial->closed_ms - dial->began_ms;
    if (dial->is_open && dial->closed_ms && took_ms >= 0 && took_ms < MS_PER_MINUTE &&
        log_facts_is_new(&reader->found->seen, (uint64_t)dial->began_ms * MAX_NAMES + address)) {
        log_fact seen = {.at_ms = dial->closed_ms, .took_ms = (int32_t)took_ms};
        seen.is.witness = BY_DIAL;
        seen.is.symptom = took_ms >= SLOW_CONNECT_MS ? SAW_CONNECT_TIMEOUT : SAW_FAILED_CONNECT;
        seen.is.address = address;
        seen.is.file = reader->file_index;
        log_facts_add(&reader->found->seen, seen, 0);
    }
    *dial = (open_dial){0};
}
