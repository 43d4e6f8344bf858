/* What the files of the virtual network share. */
#ifndef SIM_MODEL_ENGINE_TCP_H
#define SIM_MODEL_ENGINE_TCP_H

#include "model/engine/network.h"

typedef enum segment_kind {
    SEGMENT_DATA,
    SEGMENT_FIN,
    SEGMENT_RESET,
    /* These three only tell a process what its kernel has done. */
    SEGMENT_ACCEPTED,
    SEGMENT_CONNECTED,
    SEGMENT_DRAINED
} segment_kind;

/* One write travels as one segment. */
typedef struct segment {
    rmq_link link;
    segment_kind kind;
    struct tcp_socket *to;
    int64_t arrival_us;
    timer arrival; /* it runs once no other is flying ahead */
    rmq_buffer bytes;
} segment;

typedef struct tcp_socket {
    connection handle;
    struct tcp_connection *pair;
    struct tcp_socket *peer;
    endpoint *home; /* NULL when nothing listens at the address */
    bool is_open;   /* its process has not closed it */
    bool is_broken;
    int retries;

    /* What it has written, from the oldest to the newest */
    int64_t buffered_bytes;
    rmq_list flying;
    rmq_list unsent;    /* lost, or behind something lost */
    rmq_list held_back; /* by a full buffer */

    /* A healthy send reads none of these. */
    size_t unread_segments;
    rmq_link home_link; /* while it is open */
    timer retransmission;
} tcp_socket;

/* Freed once both ends are closed and no segment is left. */
typedef struct tcp_connection {
    network *net;
    size_t segment_count;
    const distribution *rtt;
    int64_t buffer_bytes; /* in each direction */
    tcp_socket client;
    tcp_socket server;
    rmq_link link;
    uint32_t port_key;
    uint16_t port;
    bool is_established;
    bool is_between_servers;
    timer handshake;
    int syn_retries;
} tcp_connection;

/* tcp_connection.c */
extern const transport VIRTUAL_TRANSPORT;
segment *segment_create(segment_kind kind, tcp_socket *to);
void segment_free(segment *used);
void segment_discard(segment *unread);
void tcp_free_if_done(tcp_connection *pair);
open_port *tcp_port_at(network *net, const char *address); /* valid until the next call */

/* tcp_sender.c */
bool tcp_send(tcp_socket *from, segment *outgoing);
void tcp_fly(tcp_socket *from, segment *outgoing);
void tcp_send_reset(tcp_socket *from);
void tcp_reject(tcp_socket *dead); /* answers a packet that needed an acknowledgement */
void tcp_make_room(tcp_socket *from, size_t bytes_read);
void tcp_discard_all(rmq_list *segments);
void tcp_break(tcp_socket *socket);

/* tcp_receiver.c */
void tcp_arrive(segment *incoming);

/* impairment.c */
bool tcp_filter_matches(const traffic_filter *filter, const tcp_socket *own);
bool tcp_drops_packet(const tcp_socket *from);
bool tcp_is_cut_off(const tcp_socket *from); /* every packet is dropped */
bool tcp_is_refused(const tcp_socket *server);
int64_t tcp_added_delay_us(const tcp_socket *from);

static inline const open_port *tcp_port_of(const tcp_connection *pair) {
    return &pair->net->ports.items[pair->port_key];
}

static inline bool tcp_is_dead(const tcp_socket *socket) {
    return !socket->is_open || socket->is_broken;
}

static inline bool tcp_is_impaired(const tcp_socket *from) {
    return from->home->impairments.first || from->peer->home->impairments.first;
}

#endif
