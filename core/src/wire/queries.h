/* The query calls on the wire: their codes, offset ids, and the commit log's record. */
#ifndef RMQ_WIRE_QUERIES_H
#define RMQ_WIRE_QUERIES_H

#include "base/buffer.h"
#include "wire/codes.h"
#include "wire/cursor.h"

enum {
    RMQ_REQUEST_QUERY_MESSAGE = 12,
    RMQ_REQUEST_CREATE_TOPIC = 17,
    RMQ_REQUEST_SEARCH_OFFSET = 29,
    RMQ_REQUEST_MIN_OFFSET = 31,
    RMQ_REQUEST_VIEW_MESSAGE = 33
};

enum { RMQ_REPLY_QUERY_NOT_FOUND = 22 };

#define RMQ_UNIQUE_KEY_QUERY "_UNIQUE_KEY_QUERY"

/* One message as a broker stores it. It borrows what it points to. */
typedef struct rmq_record {
    int32_t queue_id;
    int32_t flag;
    int32_t sys_flag;
    int64_t queue_offset;
    int64_t log_offset;
    int64_t born_ms;
    int64_t stored_ms;
    rmq_span born_host; /* 4 or 16 bytes of address, then 4 of port */
    rmq_span store_host;
    rmq_span body;
    rmq_span topic;
    rmq_span properties;
} rmq_record;

void rmq_record_put(rmq_buffer *out, const rmq_record *record);

/* False at the end of the records, and for a malformed one. */
bool rmq_record_next(rmq_cursor *records, rmq_record *record);

/* Null when absent. A broker appends a batch's properties to each member's, and the last counts. */
rmq_span rmq_record_property(const rmq_record *record, rmq_span name);

/* Whether `key` is one of the record's space-separated KEYS. */
bool rmq_record_has_key(const rmq_record *record, rmq_span key);

void rmq_offset_id_put(rmq_buffer *out, const rmq_record *record);

/* Appends the broker's "host:port", unless `address` is NULL. False when `id` is no offset id. */
bool rmq_offset_id_read(rmq_span id, rmq_buffer *address, int64_t *log_offset);

#endif
