/*
 * Reading a log. A record is a line with the lines that continue it: exception, stack and causes.
 * Layouts vary without end, so a line is not parsed but searched for phrases of the client's own.
 */
#ifndef SIM_TOOLS_IMPORT_READ_LOG_RECORD_H
#define SIM_TOOLS_IMPORT_READ_LOG_RECORD_H

#include "tools/import/evidence/evidence.h"

/* What the phrases of a record give away about where it came from. */
typedef enum record_mark {
    MARK_SEND = 1,       /* a producer's send */
    MARK_OTHER_CALL = 2, /* a consumer's or an admin's call */
    MARK_CLIENT_LOGGER = 4,
    MARK_SEND_LOOKUP = 8,
    MARK_SCHEDULED = 16,
    MARK_IGNORED = 32
} record_mark;

enum { MAX_TRIED_BROKERS = 8 };

typedef struct log_record {
    log_fact seen;
    uint64_t hash; /* of the line that made it worth keeping */
    uint64_t send_id;
    unsigned marks;
    bool has_earlier_lines;
    bool has_exception_line;
    bool has_stack;
    name_id tried[MAX_TRIED_BROKERS]; /* "BrokersSent" */
    size_t tried_count;
} log_record;

/* A connect that has begun, and has not been heard of since. */
typedef struct open_dial {
    int64_t began_ms;
    int64_t closed_ms;
    bool is_open;
    int32_t timeout_ms; /* once it has timed out */
} open_dial;

typedef struct log_reader {
    evidence *found;
    log_file file;
    uint8_t file_index;
    int64_t now_ms;
    int64_t day_ms;
    bool has_invented_times;
    int64_t millis_balance; /* lines with true milliseconds, less those without */
    int64_t latest_kept_ms;
    uint64_t kept_at_latest;
    rmq_span line;
    log_record record;
    open_dial dials[MAX_NAMES + 1]; /* by address */
    struct phrase_index *phrases;
} log_reader;

/* Ends the record in progress, and starts an empty one. */
void log_record_end(log_reader *reader);

/* A witness speaks on the current line. False when the line already has one. */
bool log_record_begin(log_reader *reader, witness speaker, symptom seen);

/* Whether this is the first time that the current line is met, in any file. */
bool log_line_is_new(log_reader *reader);

/* Reports the connect to this address as failed, if it is still open. */
void log_dial_end(log_reader *reader, name_id address);

/* The caller free()s the index. */
struct phrase_index *log_phrases_index(void);

/* Finds the phrases in the current line, from left to right, and acts on each. */
void log_phrases_scan(log_reader *reader);

#endif
