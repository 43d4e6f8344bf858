#include "model/servers/uplink.h"

#include "support/duration.h"

static const int64_t CONNECT_TIMEOUT_US = 3 * US_PER_SECOND;

void uplink_close(uplink *link) {
    if (link->socket) {
        link->self->sockets->close(link->socket);
    }
    link->socket = NULL;
    link->is_connected = false;
    link->reply_timeout_us = 0;
    rmq_buffer_free(&link->unwritten);
    task_stop(&link->timeout);
}

static void finish(uplink *link) {
    task_stop(&link->timeout);
    if (link->on_done) {
        link->on_done(link);
    }
}

static void time_out(task *timeout) {
    uplink *link = RMQ_OWNER(timeout, uplink, timeout);
    if (link->closes_on_timeout || !link->is_connected) {
        uplink_close(link);
    }
    finish(link);
}

static void flush(uplink *link) {
    link->self->sockets->write(link->socket, rmq_buffer_span(&link->unwritten));
    if (link->reply_timeout_us > 0) {
        task_start_by(link->self, &link->timeout,
                      process_now_us(link->self) + link->reply_timeout_us, time_out);
    }
    link->reply_timeout_us = 0;
    rmq_buffer_clear(&link->unwritten);
}

static void on_connected(connection *socket) {
    uplink *link = socket->owner;
    link->is_connected = true;
    task_stop(&link->timeout);
    flush(link);
}

/* The peer sends nothing but replies, and on the virtual network each comes whole. */
static void on_received(connection *socket, rmq_span bytes) {
    uplink *link = socket->owner;
    if (link->on_reply) {
        link->on_reply(link, bytes);
    }
    finish(link);
}

static void on_closed(connection *socket, bool is_error) {
    (void)is_error;
    uplink *link = socket->owner;
    uplink_close(link);
    finish(link);
}

void uplink_send(uplink *link, rmq_span frame, int64_t timeout_us) {
    static const connection_handlers HANDLERS = {on_connected, on_received, NULL, on_closed};
    link->unwritten.allocator = &MUST_ALLOCATOR;
    rmq_buffer_put(&link->unwritten, frame);
    link->reply_timeout_us = later_us(link->reply_timeout_us, timeout_us);
    if (link->is_connected) {
        flush(link);
    } else if (!link->socket) {
        link->socket = link->self->sockets->connect(link->self, link->address);
        link->socket->handlers = &HANDLERS;
        link->socket->owner = link;
        task_start(link->self, &link->timeout, process_now_us(link->self) + CONNECT_TIMEOUT_US,
                   time_out);
    }
}
