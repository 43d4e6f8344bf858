#include "model/servers/server.h"

#include "support/duration.h"
#include "support/text.h"
#include "wire/codes.h"

static const int64_t MAX_IDLE_US = 120 * US_PER_SECOND; /* serverChannelMaxIdleTimeSeconds */

void session_release(session *held) {
    if (--held->holds == 0) {
        rmq_buffer_free(&held->reader.partial);
        free(held);
    }
}

static void forget_unsent(connection *link) {
    session *open = link->owner;
    open->owner->unsent_bytes -= open->unsent_bytes;
    open->unsent_bytes = 0;
}

void session_close(session *open) {
    remoting_server *service = open->owner;
    if (!open->socket) {
        return;
    }
    forget_unsent(open->socket);
    service->self->sockets->close(open->socket);
    open->socket = NULL;
    rmq_list_remove(&service->sessions, &open->link);
    if (service->on_session_closed) {
        service->on_session_closed(service, open);
    }
    session_release(open);
}

static void check_idle(task *idle_check) {
    remoting_server *service = RMQ_OWNER(idle_check, remoting_server, idle_check);
    int64_t next_us = NEVER_US;
    for (rmq_link *link = service->sessions.first, *next; link; link = next) {
        session *open = RMQ_OWNER(link, session, link);
        int64_t idle_at_us = open->last_active_us + MAX_IDLE_US;
        next = link->next;
        if (idle_at_us > process_now_us(service->self)) {
            next_us = earlier_us(next_us, idle_at_us);
        } else {
            session_close(open);
        }
    }
    task_start_by(service->self, idle_check, next_us, check_idle);
}

static bool serve_frame(session *open, rmq_span bytes) {
    remoting_server *service = open->owner;
    rmq_frame request;
    frame_bytes *own = &service->scratch->received;
    rmq_buffer_clear(&own->raw);
    rmq_buffer_put(&own->raw, bytes);
    if (!rmq_frame_decoder_read(&service->scratch->decoder, rmq_buffer_span(&own->raw), &request,
                                &own->unescaped)) {
        return false;
    }
    if (!(request.flag & RMQ_FLAG_REPLY)) {
        requester asker = {open, request.opaque, request.header_type,
                           (request.flag & RMQ_FLAG_ONEWAY) != 0};
        service->on_request(service, &asker, &request);
    }
    return true;
}

/* Like NettyDecoder, it closes a connection that sends what it cannot read. */
static void on_received(connection *link, rmq_span bytes) {
    session *open = link->owner;
    open->last_active_us = process_now_us(open->owner->self);
    session_hold(open);
    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the hold outlasts a close */
    while (open->socket && bytes.size > 0) {
        rmq_span frame;
        rmq_read_result result = rmq_frame_reader_next(&open->reader, &bytes, &frame);
        if (result == RMQ_READ_FAILED || (result == RMQ_READ_FRAME && !serve_frame(open, frame))) {
            session_close(open);
        }
    }
    session_release(open);
}

static void on_closed(connection *link, bool is_error) {
    (void)is_error;
    session_close(link->owner);
}

static void accept_session(listener *acceptor, connection *link) {
    static const connection_handlers HANDLERS = {
        .received = on_received, .drained = forget_unsent, .closed = on_closed};
    remoting_server *service = acceptor->owner;
    session *open = must_allocate(1, sizeof *open);
    *open = (session){.owner = service,
                      .socket = link,
                      .reader = {EMPTY_BUFFER},
                      .last_active_us = process_now_us(service->self),
                      .holds = 1};
    link->handlers = &HANDLERS;
    link->owner = open;
    rmq_list_append(&service->sessions, &open->link);
    task_start_by(service->self, &service->idle_check, open->last_active_us + MAX_IDLE_US,
                  check_idle);
}

void server_listen(remoting_server *service, uint16_t port) {
    listener *acceptor = &service->acceptors[service->acceptor_count++];
    *acceptor = (listener){port, accept_session, service};
    service->self->sockets->listen(service->self, acceptor);
}

void server_close(remoting_server *service) {
    while (service->acceptor_count > 0) {
        service->self->sockets->unlisten(service->self,
                                         &service->acceptors[--service->acceptor_count]);
    }
    for (rmq_link *link = service->sessions.first, *next; link; link = next) {
        next = link->next;
        session_close(RMQ_OWNER(link, session, link));
    }
}

void server_free(remoting_server *service) {
    server_close(service);
    task_stop(&service->idle_check);
}

static void note_unsent(session *open, size_t size) {
    remoting_server *service = open->owner;
    open->unsent_bytes += size;
    service->unsent_bytes += size;
    if (service->max_unsent_bytes && service->unsent_bytes > service->max_unsent_bytes) {
        service->overflows++;
        session_close(open);
    }
}

static void encode_and_write(const requester *peer, rmq_frame *frame, int32_t flag) {
    remoting_server *service = peer->from->owner;
    frame->header_type = peer->header_type;
    frame->version = service->wire_version;
    frame->opaque = peer->opaque;
    frame->flag = flag;
    rmq_buffer_clear(&service->scratch->encoded);
    rmq_frame_encode(frame, &service->scratch->encoded);
    server_reply_encoded(peer);
}

void server_reply(const requester *asker, rmq_frame *reply) {
    encode_and_write(asker, reply, RMQ_FLAG_REPLY);
}

void server_send_oneway(session *to, rmq_frame *request) {
    encode_and_write(&(requester){to, request->opaque}, request, RMQ_FLAG_ONEWAY);
}

void server_reply_encoded(const requester *asker) {
    session *open = asker->from;
    remoting_server *service = open->owner;
    if (asker->is_oneway || !open->socket) {
        return;
    }
    open->last_active_us = process_now_us(service->self);
    if (!service->self->sockets->write(open->socket, rmq_buffer_span(&service->scratch->encoded))) {
        note_unsent(open, service->scratch->encoded.size);
    }
}

void server_reply_code(const requester *asker, int32_t code, const char *remark) {
    rmq_frame reply;
    rmq_frame_init(&reply, code);
    reply.remark = rmq_span_of(remark);
    server_reply(asker, &reply);
}

void server_reply_not_supported(const requester *asker, const rmq_frame *request) {
    char *remark = text_format(" request type %d not supported", request->code);
    server_reply_code(asker, RMQ_REPLY_NOT_SUPPORTED, remark);
    free(remark);
}

int64_t number_or(rmq_span text, int64_t fallback) {
    int64_t value;
    return text.data && rmq_span_to_int(text, &value) ? value : fallback;
}
