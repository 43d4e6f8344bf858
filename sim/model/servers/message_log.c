#include "model/servers/message_log.h"

static void forget_oldest(message_log *log) {
    logged_message *oldest = RMQ_OWNER(rmq_list_take(&log->messages), logged_message, link);
    log->used_bytes -= sizeof *oldest + oldest->size;
    free(oldest);
}

void message_log_append(message_log *log, const stored_topic *topic, const rmq_record *record) {
    rmq_buffer bytes = EMPTY_BUFFER;
    rmq_record_put(&bytes, record);
    logged_message *added = must_allocate(1, sizeof *added + bytes.size);
    added->topic = topic;
    added->size = bytes.size;
    memcpy(added->bytes, bytes.data, bytes.size);
    rmq_record_next(&(rmq_cursor){{added->bytes, added->size}}, &added->record);
    rmq_buffer_free(&bytes);
    log->used_bytes += sizeof *added + added->size;
    while (log->used_bytes > log->max_bytes && log->messages.first) {
        forget_oldest(log);
    }
    rmq_list_append(&log->messages, &added->link);
}

void message_log_free(message_log *log) {
    while (log->messages.first) {
        forget_oldest(log);
    }
}
