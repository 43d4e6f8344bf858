#include "tools/serve/gateway.h"

#include <unistd.h>

#include "tcp.h"
#include "wire/codes.h"

typedef struct bridge {
    rmq_link link;
    gateway *gate;
    machine *server;
    rmq_tcp *outside; /* NULL once it is closed */
    rmq_tcp *closing;
    bool is_reset;
    connection *inside;
    bool is_connected;
    bool is_backed_up; /* the virtual socket's buffer is full */
    bool is_reading;
    rmq_frame_reader reader;
    size_t held_bytes;
} bridge;

static bool has_room(const machine *server) {
    size_t queued_bytes = node_is_of_broker(server->node) ? server->server.request_bytes : 0;
    return server->place.inbound_bytes + queued_bytes < MAX_INTAKE_BYTES;
}

/* A client whose bytes cannot go on is held back by its own kernel, as by a real server. */
static void regulate(bridge *span) {
    bool may_read = span->is_connected && !span->is_backed_up && has_room(span->server);
    if (span->outside && may_read != span->is_reading) {
        span->is_reading = may_read;
        span->gate->stalled_count += may_read ? (size_t)-1 : 1;
        rmq_tcp_set_reading(span->outside, may_read);
    }
}

/*
 * The real socket and the memory go later: a dead server's port must refuse before its clients hear
 * of it, and a handler that moves the clock may close its own bridge.
 */
static void close_bridge(bridge *span, bool is_reset) {
    gateway *gate = span->gate;
    if (!span->outside) {
        return;
    }
    rmq_tcp_set_reading(span->outside, false);
    span->closing = span->outside;
    span->is_reset = is_reset;
    span->outside = NULL;
    gate->place->self.sockets->close(span->inside);
    gate->held_bytes -= span->held_bytes;
    gate->stalled_count -= !span->is_reading;
    rmq_list_remove(&gate->bridges, &span->link);
    rmq_list_append(&gate->closed, &span->link);
}

static void drop(bridge *span, drop_cause cause) {
    span->gate->dropped[cause]++;
    close_bridge(span, cause != DROP_BAD_FRAME);
}

static bridge *greatest_hoarder(const gateway *gate) {
    bridge *greatest = RMQ_OWNER(gate->bridges.first, bridge, link);
    for (rmq_link *link = greatest->link.next; link; link = link->next) {
        bridge *each = RMQ_OWNER(link, bridge, link);
        greatest = each->held_bytes > greatest->held_bytes ? each : greatest;
    }
    return greatest;
}

static void count_held_bytes(bridge *span) {
    gateway *gate = span->gate;
    if (span->reader.partial.size == 0) {
        rmq_buffer_free(&span->reader.partial);
        span->reader.partial = EMPTY_BUFFER;
    }
    if (span->outside) {
        gate->held_bytes -= span->held_bytes;
        span->held_bytes = span->reader.partial.size + rmq_tcp_backlog(span->outside);
        gate->held_bytes += span->held_bytes;
    }
    while (gate->held_bytes > MAX_GATEWAY_BYTES) {
        drop(greatest_hoarder(gate), DROP_HOARDING);
    }
}

/* The cluster is the scenario's alone: no outside broker may join it. */
static bool is_from_a_client(gateway *gate, rmq_span bytes) {
    rmq_frame request;
    return rmq_frame_decode(bytes, &request, &gate->decoded) && !is_brokers_request(request.code);
}

static void catch_up(const gateway *gate) {
    clock_advance(gate->pace->clock, real_time_now_us(gate->pace));
}

static void on_client_bytes(void *context, rmq_span bytes) {
    bridge *span = context;
    gateway *gate = span->gate;
    catch_up(gate);
    while (span->outside && bytes.size > 0) {
        rmq_span frame;
        rmq_read_result result = rmq_frame_reader_next(&span->reader, &bytes, &frame);
        if (result == RMQ_READ_FRAME && is_from_a_client(gate, frame)) {
            span->is_backed_up = !gate->place->self.sockets->write(span->inside, frame);
        } else if (result != RMQ_READ_MORE) {
            drop(span, DROP_BAD_FRAME);
        }
    }
    count_held_bytes(span);
    regulate(span);
}

static void on_client_drained(void *context) {
    count_held_bytes(context);
}

static void on_client_gone(void *context, int status) {
    bridge *span = context;
    catch_up(span->gate);
    if (span->outside && span->reader.partial.size > 0) {
        drop(span, DROP_BAD_FRAME);
    }
    close_bridge(span, status != UV_EOF);
}

static void on_server_connected(connection *link) {
    bridge *span = link->owner;
    span->is_connected = true;
    regulate(span);
}

static void on_server_bytes(connection *link, rmq_span bytes) {
    bridge *span = link->owner;
    if (!rmq_tcp_write(span->outside, bytes)) {
        count_held_bytes(span);
    }
}

static void on_server_drained(connection *link) {
    bridge *span = link->owner;
    span->is_backed_up = false;
    regulate(span);
}

static void on_server_gone(connection *link, bool is_error) {
    close_bridge(link->owner, is_error);
}

void gateway_accept(gateway *gate, int socket, machine *server, uint16_t port) {
    static const rmq_tcp_handlers OUTSIDE = {NULL, on_client_bytes, on_client_drained,
                                             on_client_gone};
    static const connection_handlers INSIDE = {on_server_connected, on_server_bytes,
                                               on_server_drained, on_server_gone};
    catch_up(gate);
    gate->accepted++;
    gate->decoded.allocator = &MUST_ALLOCATOR;
    if (gate->bridges.count >= gate->max_connections || !has_room(server)) {
        gate->dropped[DROP_NO_ROOM]++;
        close(socket);
        return;
    }
    process *self = &gate->place->self;
    bridge *span = must_allocate(1, sizeof *span);
    *span = (bridge){
        .gate = gate,
        .server = server,
        .outside = must_have(rmq_tcp_adopt(&gate->pace->reactor, socket, &OUTSIDE, span)),
        .inside = self->sockets->connect(self, process_address(&server->place.self, port).text),
        .reader = {EMPTY_BUFFER}};
    *span->inside = (connection){&INSIDE, span};
    rmq_list_append(&gate->bridges, &span->link);
    gate->stalled_count++;
}

void gateway_tidy(gateway *gate) {
    for (rmq_link *link = gate->bridges.first; link && gate->stalled_count; link = link->next) {
        regulate(RMQ_OWNER(link, bridge, link));
    }
    for (rmq_link *link; (link = rmq_list_take(&gate->closed));) {
        bridge *span = RMQ_OWNER(link, bridge, link);
        (span->is_reset ? rmq_tcp_reset : rmq_tcp_close)(span->closing);
        rmq_buffer_free(&span->reader.partial);
        free(span);
    }
}

void gateway_free(gateway *gate) {
    while (gate->bridges.first) {
        close_bridge(RMQ_OWNER(gate->bridges.first, bridge, link), false);
    }
    gateway_tidy(gate);
    rmq_buffer_free(&gate->decoded);
}
