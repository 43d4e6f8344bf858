/* What single log records showed, kept in bounded memory. A zeroed store is empty. */
#ifndef SIM_TOOLS_IMPORT_EVIDENCE_LOG_FACTS_H
#define SIM_TOOLS_IMPORT_EVIDENCE_LOG_FACTS_H

#include "tools/import/evidence/names.h"

/* Who wrote the record. */
typedef enum witness {
    BY_NOBODY,
    BY_ATTEMPT,     /* sendDefaultImpl, about one attempt */
    BY_ASYNC_RETRY, /* onExceptionImpl, about the attempt before */
    BY_EXPIRY,      /* scanResponseTable, about an unanswered async request */
    BY_CALLER,      /* the application, about how a send ended */
    BY_TEMPLATE,    /* Spring's RocketMQTemplate, likewise */
    BY_SEND_LOOKUP, /* a route lookup that a send waited for */
    /* Those above speak of a send; those below may not. */
    BY_LOOKUP,
    BY_HEARTBEAT,
    BY_CHANNEL,
    BY_DIAL, /* nobody: a connect began, and never became active */
    BY_CLIENT
} witness;

typedef enum symptom {
    SAW_NOTHING,
    SAW_REFUSAL,
    SAW_FAILED_CONNECT, /* refused or timed out: the record does not say */
    SAW_CONNECT_TIMEOUT,
    SAW_NO_REPLY,
    SAW_BROKEN_CONNECTION,
    SAW_ERROR_CODE,
    SAW_STORE_STATUS,
    SAW_NO_ROUTE,
    SAW_INTERRUPT,
    SAW_BUDGET_SPENT, /* "sendDefaultImpl call timeout", which hides its cause */
    SAW_LOCAL_ERROR,  /* says nothing about any server */
    /* Those above are trouble; those below are not. */
    SAW_CONNECTION,
    SAW_REPLY,
    SAW_LATE_REPLY,
    SAW_ISOLATION,
    SAW_START,
    SAW_SHUTDOWN
} symptom;

typedef enum send_mode { MODE_UNSEEN, MODE_SYNC, MODE_ASYNC, MODE_ONEWAY, MODE_COUNT } send_mode;

static inline const char *mode_name(send_mode mode) {
    return mode == MODE_ASYNC ? "async" : mode == MODE_ONEWAY ? "oneway" : "sync";
}

/* All of a log fact but its times. Compared as bytes, so it has no padding. */
typedef struct log_fact_kind {
    name_id topic;
    name_id broker;
    name_id address;
    name_id next_broker; /* where an async retry went */
    uint16_t code;
    uint8_t witness;
    uint8_t symptom;
    uint8_t mode;
    uint8_t exception; /* the outermost rmq_exception named */
    uint8_t attempt;   /* of its send, from 1; 0 when unknown */
    uint8_t file;
    bool is_followed; /* by a further attempt of the same send */
    bool is_echo;     /* repeats another fact's record, for a further broker */
    bool has_no_stack;
    bool is_of_lookup; /* a caller's exception that came from the route lookup */
    bool lacks_id;     /* 5.1 and 5.2 print "InvokeID: %s", so attempts are linked by thread */
    uint8_t slowness;  /* the store's own: keeps quick and slow ones from being merged */
} log_fact_kind;

/* In a very long log, one fact stands for `count` alike, logged from `at_ms` to `last_ms`. */
typedef struct log_fact {
    int64_t at_ms;
    int64_t last_ms;
    log_fact_kind is;
    int32_t count;
    int32_t took_ms;    /* before it was logged */
    int32_t spent_ms;   /* by all attempts of its send so far */
    int32_t allowed_ms; /* the timeout that it names */
} log_fact;

typedef struct log_facts {
    VECTOR(log_fact) all;
    struct open_send *open_sends;
    uint64_t *recent_records;
    int64_t merge_gap_ms; /* 0 until merging has been needed */
    bool has_overflowed;
} log_facts;

static inline bool is_trouble(const log_fact *seen) {
    return seen->is.symptom < SAW_CONNECTION;
}

static inline bool is_about_send(const log_fact *seen) {
    return seen->is.witness < BY_LOOKUP;
}

static inline int64_t began_ms(const log_fact *seen) {
    return seen->at_ms - seen->took_ms;
}

/* False for a record that was seen lately: rotated files and pastes often overlap. */
bool log_facts_is_new(log_facts *store, uint64_t record_hash);

/* Attempts with one `send_id` are numbered and linked; 0 is no id. */
void log_facts_add(log_facts *store, log_fact seen, uint64_t send_id);

/* After the last add. Puts `all` in order of time, and may be called again. */
void log_facts_sort(log_facts *store);

void log_facts_free(log_facts *store);

#endif
