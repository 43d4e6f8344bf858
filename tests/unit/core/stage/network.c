/* The host's sockets, and the log of what the core wrote to them. */
#include <stdio.h>
#include <stdlib.h>

#include "backstage.h"
#include "base/list.h"

typedef struct socket_state {
    rmq_link link;
    rmq_channel *channel; /* NULL once the core has closed it */
    server *peer;
    bool is_connected;
} socket_state;

typedef enum arrival_kind { ACCEPTANCE, REFUSAL, REPLY } arrival_kind;

typedef struct arrival {
    struct arrival *next;
    int64_t due_us;
    arrival_kind kind;
    socket_state *socket;
    rmq_buffer bytes;
} arrival;

typedef struct written {
    rmq_link link;
    int32_t code;
    size_t size;
    char bytes[];
} written;

static rmq_list sockets;
static rmq_list requests;
static arrival *arrivals;
static rmq_buffer write_scratch;
static rmq_buffer log_scratch;

static void *allocate(size_t size) {
    void *block = calloc(1, size);
    REQUIRE(block);
    return block;
}

static void schedule(arrival planned, int64_t delay_ms) {
    planned.due_us = stage.now_us + delay_ms * 1000;
    arrival **place = &arrivals;
    while (*place && (*place)->due_us <= planned.due_us) {
        place = &(*place)->next;
    }
    planned.next = *place;
    *place = memcpy(allocate(sizeof planned), &planned, sizeof planned);
}

static void *open_socket(void *context, rmq_channel *channel, const char *address) {
    (void)context;
    socket_state *socket = allocate(sizeof *socket);
    socket->channel = channel;
    socket->peer = server_at(address);
    rmq_list_append(&sockets, &socket->link);
    if (socket->peer->mood != UNREACHABLE) {
        schedule((arrival){.kind = socket->peer->mood == REFUSES ? REFUSAL : ACCEPTANCE,
                           .socket = socket},
                 socket->peer->connect_ms);
    }
    return socket;
}

static bool write_frame(void *context, void *handle, const void *bytes, size_t size) {
    (void)context;
    socket_state *socket = handle;
    rmq_frame request;
    REQUIRE(socket && socket->channel && socket->is_connected);
    REQUIRE(rmq_frame_decode((rmq_span){bytes, size}, &request, &write_scratch));
    written *entry = allocate(sizeof *entry + size + 1); /* so that a body reads as a string */
    entry->code = request.code;
    entry->size = size;
    memcpy(entry->bytes, bytes, size);
    rmq_list_append(&requests, &entry->link);
    trace_request(socket->peer->address, &request);

    arrival reply = {.kind = REPLY, .socket = socket};
    server_answer(socket->peer, &request, &reply.bytes);
    if (reply.bytes.data) {
        schedule(reply, socket->peer->latency_ms);
    }
    return !socket->peer->is_full;
}

static void close_socket(void *context, void *handle) {
    (void)context;
    socket_state *socket = handle;
    CHECK(socket->channel != NULL);
    socket->channel = NULL;
}

static uint32_t draw(void *context) {
    (void)context;
    return stage.random;
}

static int64_t overshoot_us(void *context) {
    (void)context;
    return stage.overshoot_us;
}

rmq_host network_host(void) {
    return (rmq_host){.connect = open_socket,
                      .write = write_frame,
                      .close = close_socket,
                      .random = draw,
                      .timer_overshoot_us = overshoot_us};
}

int64_t network_next_us(void) {
    return arrivals ? arrivals->due_us : RMQ_NO_DEADLINE;
}

static void deliver_bytes(const socket_state *socket, rmq_span rest) {
    while (rest.size > 0 && socket->channel) {
        size_t size = stage.read_size && stage.read_size < rest.size ? stage.read_size : rest.size;
        rmq_channel_received(socket->channel, clock_us(), rest.data, size);
        rest = (rmq_span){rest.data + size, rest.size - size};
    }
}

static arrival take_arrival(void) {
    arrival taken = *arrivals;
    free(arrivals);
    arrivals = taken.next;
    return taken;
}

void network_deliver_next(void) {
    arrival due = take_arrival();
    if (due.kind == REPLY) {
        deliver_bytes(due.socket, rmq_buffer_span(&due.bytes));
    } else if (due.socket->channel && due.kind == ACCEPTANCE) {
        due.socket->is_connected = true;
        rmq_channel_connected(due.socket->channel, clock_us());
    } else if (due.socket->channel) {
        rmq_channel_closed(due.socket->channel, clock_us(), RMQ_CLOSED_BY_ERROR);
    }
    rmq_buffer_free(&due.bytes);
}

/* The channel of a socket that is connected to `address`, else NULL. */
static rmq_channel *channel_to(rmq_link *link, const char *address) {
    const socket_state *socket = RMQ_OWNER(link, socket_state, link);
    return socket->is_connected && socket->peer == server_at(address) ? socket->channel : NULL;
}

void close_connections(const char *address, rmq_close_kind kind) {
    for (rmq_link *link = sockets.first; link; link = link->next) {
        if (channel_to(link, address)) {
            rmq_channel_closed(channel_to(link, address), clock_us(), kind);
        }
    }
}

void push_frame(const char *address, const rmq_frame *frame) {
    rmq_buffer bytes = {0};
    rmq_frame_encode(frame, &bytes);
    rmq_link *link = sockets.last;
    while (link && !channel_to(link, address)) {
        link = link->previous;
    }
    if (link) {
        deliver_bytes(RMQ_OWNER(link, socket_state, link), rmq_buffer_span(&bytes));
    }
    rmq_buffer_free(&bytes);
}

void drain(const char *address) {
    server_at(address)->is_full = false;
    for (rmq_link *link = sockets.first; link; link = link->next) {
        if (channel_to(link, address)) {
            rmq_channel_drained(channel_to(link, address), clock_us());
        }
    }
}

size_t network_open_sockets(void) {
    size_t count = 0;
    for (rmq_link *link = sockets.first; link; link = link->next) {
        count += RMQ_OWNER(link, socket_state, link)->channel != NULL;
    }
    return count;
}

void network_reset(void) {
    while (arrivals) {
        arrival dropped = take_arrival();
        rmq_buffer_free(&dropped.bytes);
    }
    for (rmq_link *link; (link = rmq_list_take(sockets.first ? &sockets : &requests));) {
        free(link);
    }
}

size_t count_requests(int32_t code) {
    size_t count = 0;
    for (rmq_link *link = requests.first; link; link = link->next) {
        count += RMQ_OWNER(link, written, link)->code == code;
    }
    return count;
}

rmq_span last_request_bytes(int32_t code) {
    rmq_link *link = requests.last;
    while (link && RMQ_OWNER(link, written, link)->code != code) {
        link = link->previous;
    }
    REQUIRE(link);
    const written *entry = RMQ_OWNER(link, written, link);
    return (rmq_span){entry->bytes, entry->size};
}

const rmq_frame *last_request(int32_t code) {
    static rmq_frame frame;
    REQUIRE(rmq_frame_decode(last_request_bytes(code), &frame, &log_scratch));
    return &frame;
}

const char *field_of(const rmq_frame *frame, const char *name) {
    static char text[1024];
    size_t size;
    const char *value = rmq_frame_field(frame, name, &size);
    if (value) {
        snprintf(text, sizeof text, "%.*s", (int)size, value);
    }
    return value ? text : NULL;
}

const char *sent_field(const char *name) {
    return field_of(last_request(RMQ_REQUEST_SEND_V2), name);
}
