/* The life of a connection, from its handshake to its close, behind the transport interface. */
#include "base/prefetch.h"
#include "model/engine/tcp.h"

/* Linux's first SYN timeout as its timer wheel rounds it, and tcp_syn_retries. */
enum { SYN_TIMEOUT_US = 1016000, MAX_SYN_RETRIES = 6 };
enum { SEGMENT_OVERHEAD_BYTES = 256 };

static endpoint *endpoint_of(process *self) {
    return RMQ_OWNER(self, endpoint, self);
}

static tcp_socket *socket_of(connection *link) {
    return RMQ_OWNER(link, tcp_socket, handle);
}

segment *segment_create(segment_kind kind, tcp_socket *to) {
    rmq_link *spare = rmq_stack_pop(&to->pair->net->spare_segments);
    segment *created = spare ? RMQ_OWNER(spare, segment, link) : must_allocate(1, sizeof *created);
    created->kind = kind;
    created->to = to;
    created->bytes.allocator = &MUST_ALLOCATOR;
    created->bytes.size = 0;
    to->pair->segment_count++;
    to->home->inbound_bytes += SEGMENT_OVERHEAD_BYTES;
    return created;
}

void segment_free(segment *used) {
    used->to->pair->segment_count--;
    used->to->home->inbound_bytes -= SEGMENT_OVERHEAD_BYTES + used->bytes.size;
    buffer_shed(&used->bytes);
    rmq_stack_push(&used->to->pair->net->spare_segments, &used->link);
}

void segment_discard(segment *unread) {
    const network *net = unread->to->pair->net;
    timer_stop(net->clock, &unread->arrival);
    if (unread->kind == SEGMENT_DATA && net->on_discard && !unread->to->pair->is_between_servers) {
        net->on_discard(net->context, rmq_buffer_span(&unread->bytes));
    }
    segment_free(unread);
}

void tcp_free_if_done(tcp_connection *pair) {
    if (pair->client.is_open || pair->server.is_open || pair->segment_count > 0) {
        return;
    }
    timer_stop(pair->net->clock, &pair->handshake);
    timer_stop(pair->net->clock, &pair->client.retransmission);
    timer_stop(pair->net->clock, &pair->server.retransmission);
    rmq_list_remove(&pair->net->connections, &pair->link);
    free(pair);
}

open_port *tcp_port_at(network *net, const char *address) {
    size_t key = rmq_name_add(&net->addresses, rmq_span_of(address), &MUST_ALLOCATOR)->key;
    VECTOR_EXTEND(&net->ports, key + 1);
    return &net->ports.items[key];
}

static void open_socket(tcp_socket *socket) {
    socket->is_open = true;
    rmq_list_append(&socket->home->sockets, &socket->home_link);
}

static void answer_syn(timer *handshake) {
    tcp_connection *pair = RMQ_OWNER(handshake, tcp_connection, handshake);
    const open_port *port = tcp_port_of(pair);
    pair->server.home = port->owner;
    if (tcp_drops_packet(&pair->client) || tcp_drops_packet(&pair->server)) {
        int64_t doublings =
            later_us(pair->syn_retries++ - pair->net->settings->syn_linear_timeouts, 0);
        int64_t wait_us = (int64_t)SYN_TIMEOUT_US << doublings;
        if (doublings > MAX_SYN_RETRIES) {
            tcp_arrive(segment_create(SEGMENT_RESET, &pair->client));
        } else {
            timer_start(pair->net->clock, handshake, pair->net->clock->now_us + wait_us,
                        answer_syn);
        }
    } else if (!port->acceptor || tcp_is_refused(&pair->server)) {
        tcp_fly(&pair->server, segment_create(SEGMENT_RESET, &pair->client));
    } else {
        pair->is_established = true;
        pair->is_between_servers = port->acceptor->private_address != NULL;
        open_socket(&pair->server);
        tcp_fly(&pair->server, segment_create(SEGMENT_CONNECTED, &pair->client));
        tcp_arrive(segment_create(SEGMENT_ACCEPTED, &pair->server));
    }
}

static void send_syn(timer *handshake) {
    tcp_connection *pair = RMQ_OWNER(handshake, tcp_connection, handshake);
    if (tcp_port_of(pair)->owner) {
        answer_syn(handshake);
    } else { /* nothing has ever listened there */
        tcp_arrive(segment_create(SEGMENT_RESET, &pair->client));
    }
}

/* Where the network takes no time, a client that reconnects in a loop would stop the clock. */
static int64_t syn_delay_us(endpoint *home, const distribution *rtt) {
    enum { NO_RTT_US = 20, MANY_CONNECTS = 2000, LOOP_TURN_US = 100, PAUSE_US = 1000 };
    int64_t now_us = process_now_us(&home->self);
    bool is_loop = rtt->median_us < NO_RTT_US && now_us - home->last_connect_us < PAUSE_US;
    home->connects_in_a_row = is_loop ? home->connects_in_a_row + 1 : 0;
    home->last_connect_us = now_us;
    return distribution_draw_us(rtt, &home->jitter) / 2 +
           (home->connects_in_a_row > MANY_CONNECTS ? LOOP_TURN_US : 0);
}

/* `far` is NULL where nothing has listened yet. */
static void lay_path(tcp_connection *pair, const endpoint *near, const endpoint *far) {
    const network_settings *settings = pair->net->settings;
    int64_t half_bytes = settings->socket_buffer_bytes / 2;
    bool crosses_zones = far && far->zone && near->zone && far->zone != near->zone;
    pair->rtt = crosses_zones ? &settings->zone_rtt : &settings->rtt;
    pair->buffer_bytes = settings->socket_buffer_bytes +
                         (near->own_buffer_bytes ? near->own_buffer_bytes - half_bytes : 0) +
                         (far && far->own_buffer_bytes ? far->own_buffer_bytes - half_bytes : 0);
}

static connection *connect_to(process *self, const char *address) {
    endpoint *home = endpoint_of(self);
    network *net = home->net;
    tcp_connection *pair = must_allocate(1, sizeof *pair);
    pair->net = net;
    pair->client = (tcp_socket){.pair = pair, .peer = &pair->server, .home = home};
    pair->server = (tcp_socket){.pair = pair, .peer = &pair->client};
    const open_port *port = tcp_port_at(net, address);
    pair->port_key = (uint32_t)(port - net->ports.items);
    lay_path(pair, home, port->owner);
    const char *colon = strrchr(address, ':');
    pair->port = colon ? (uint16_t)strtoul(colon + 1, NULL, 10) : 0;
    rmq_list_append(&net->connections, &pair->link);
    open_socket(&pair->client);
    timer_start(net->clock, &pair->handshake, net->clock->now_us + syn_delay_us(home, pair->rtt),
                send_syn);
    return &pair->client.handle;
}

static bool write_bytes(connection *link, rmq_span bytes) {
    tcp_socket *from = socket_of(link);
    segment *data = segment_create(SEGMENT_DATA, from->peer);
    rmq_prefetch(from->peer->handle.owner, RMQ_CACHE_LINE_BYTES); /* for when the bytes arrive */
    rmq_buffer_put(&data->bytes, bytes);
    from->peer->home->inbound_bytes += bytes.size;
    return tcp_send(from, data);
}

static void prefetch(const connection *outgoing) {
    const tcp_connection *pair = RMQ_OWNER(outgoing, const tcp_connection, client.handle);
    rmq_prefetch(pair, offsetof(tcp_connection, client.unread_segments));
    rmq_prefetch(&pair->server, offsetof(tcp_socket, unread_segments));
}

static void close_socket(connection *link) {
    tcp_socket *socket = socket_of(link);
    tcp_connection *pair = socket->pair;
    socket->is_open = false;
    rmq_list_remove(&socket->home->sockets, &socket->home_link);
    tcp_discard_all(&socket->held_back);
    if (pair->is_established && !socket->is_broken) {
        if (socket->unread_segments > 0) {
            tcp_send_reset(socket);
        } else {
            tcp_send(socket, segment_create(SEGMENT_FIN, socket->peer));
        }
    }
    if (!pair->is_established) {
        timer_stop(pair->net->clock, &pair->handshake);
    }
    tcp_free_if_done(pair);
}

/* A port stays in the table once closed, so that its owner's impairments still apply to it. */
static open_port *port_of(process *self, const listener *acceptor) {
    address_text address = process_address(self, acceptor->port);
    return tcp_port_at(endpoint_of(self)->net,
                       acceptor->private_address ? acceptor->private_address : address.text);
}

static void listen_at(process *self, listener *acceptor) {
    *port_of(self, acceptor) = (open_port){endpoint_of(self), acceptor};
    endpoint_of(self)->net->port_changes++;
}

static void stop_listening(process *self, listener *acceptor) {
    endpoint *home = endpoint_of(self);
    port_of(self, acceptor)->acceptor = NULL;
    home->net->port_changes++;
    for (rmq_link *link = home->sockets.first, *next; link; link = next) {
        next = link->next;
        tcp_socket *socket = RMQ_OWNER(link, tcp_socket, home_link);
        if (!socket->handle.handlers && socket->pair->port == acceptor->port) { /* never accepted */
            close_socket(&socket->handle);
        }
    }
}

const transport VIRTUAL_TRANSPORT = {listen_at,   stop_listening, connect_to,
                                     write_bytes, close_socket,   prefetch};
