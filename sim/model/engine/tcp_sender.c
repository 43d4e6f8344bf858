/* The sending side of a socket: its buffer, the way across, and retransmission. */
#include "model/engine/tcp.h"

/* Linux's tcp_retries2, tcp_orphan_retries and TCP_RTO_MAX, and a jiffy at 250 Hz. */
enum { MAX_RETRIES = 15, MAX_ORPHAN_RETRIES = 8, MAX_RTO_US = 120000000, JIFFY_US = 4000 };

static sim_clock *clock_of(const tcp_socket *socket) {
    return socket->pair->net->clock;
}

static segment *first_of(const rmq_list *segments) {
    return RMQ_OWNER(segments->first, segment, link);
}

static void land(timer *arrival) {
    segment *landed = RMQ_OWNER(arrival, segment, arrival);
    tcp_socket *from = landed->to->peer;
    rmq_list_remove(&from->flying, &landed->link);
    if (from->flying.first) {
        segment *next = first_of(&from->flying);
        timer_start(clock_of(from), &next->arrival, next->arrival_us, land);
    }
    tcp_arrive(landed);
}

void tcp_fly(tcp_socket *from, segment *outgoing) {
    const network *net = from->pair->net;
    outgoing->arrival_us =
        net->clock->now_us + distribution_draw_us(from->pair->rtt, &from->home->jitter) / 2;
    if (outgoing->kind == SEGMENT_DATA && tcp_is_impaired(from)) {
        outgoing->arrival_us += tcp_added_delay_us(from);
    }
    rmq_list_append(&from->flying, &outgoing->link);
    if (from->flying.count == 1) {
        timer_start(net->clock, &outgoing->arrival, outgoing->arrival_us, land);
    }
}

/* A tail loss probe comes first and is not backed off, so tries fall at 1, 2, 4, ... RTOs. */
static int64_t retransmission_wait_us(const tcp_socket *from) {
    const network_settings *settings = from->pair->net->settings;
    int64_t rto_us = settings->min_rto_us + (from->pair->rtt->median_us / JIFFY_US + 2) * JIFFY_US;
    return earlier_us(rto_us << (from->retries > 1 ? from->retries - 1 : 0), MAX_RTO_US);
}

static void retransmit(timer *retransmission);

static void await_acknowledgement(tcp_socket *from) {
    if (timer_due_us(&from->retransmission) == NEVER_US) {
        timer_start(clock_of(from), &from->retransmission,
                    clock_of(from)->now_us + retransmission_wait_us(from), retransmit);
    }
}

/* A dead socket acknowledges nothing, so its peer goes on asking until a reset gets through. */
static void go_on_asking(tcp_socket *from) {
    if (!tcp_is_dead(from)) {
        await_acknowledgement(from);
    }
}

static void fly_first_unsent(tcp_socket *from) {
    segment *first = first_of(&from->unsent);
    rmq_list_remove(&from->unsent, &first->link);
    tcp_fly(from, first);
}

static void retransmit(timer *retransmission) {
    tcp_socket *from = RMQ_OWNER(retransmission, tcp_socket, retransmission);
    bool gets_through = !tcp_drops_packet(from);
    if (gets_through && !tcp_is_cut_off(from->peer)) {
        from->retries = 0;
        if (!from->unsent.first && tcp_is_dead(from->peer)) {
            tcp_reject(from->peer);
        }
        for (bool is_first = true; from->unsent.first; is_first = false) {
            if (!is_first && tcp_drops_packet(from)) {
                await_acknowledgement(from);
                return;
            }
            fly_first_unsent(from);
        }
    } else if (from->retries++ > (from->is_open ? MAX_RETRIES : MAX_ORPHAN_RETRIES)) {
        tcp_arrive(segment_create(SEGMENT_RESET, from));
    } else {
        await_acknowledgement(from);
    }
}

/* Once a retransmission has failed, nothing new goes out until one succeeds. */
static void transmit(tcp_socket *from, segment *outgoing) {
    from->buffered_bytes += (int64_t)outgoing->bytes.size;
    bool is_impaired = tcp_is_impaired(from);
    bool gets_through = from->retries == 0 && !(is_impaired && tcp_drops_packet(from));
    bool is_acknowledged = gets_through && !(is_impaired && tcp_is_cut_off(from->peer));
    if (gets_through && !from->unsent.first) {
        tcp_fly(from, outgoing);
    } else {
        rmq_list_append(&from->unsent, &outgoing->link);
    }
    if (!is_acknowledged) {
        await_acknowledgement(from);
    } else if (from->unsent.first) { /* the acknowledgement shows the gap: a fast retransmit */
        int64_t due_us = clock_of(from)->now_us + from->pair->rtt->median_us;
        timer_start(clock_of(from), &from->retransmission,
                    earlier_us(due_us, timer_due_us(&from->retransmission)), retransmit);
    }
}

static bool has_room(const tcp_socket *from) {
    return !from->is_broken && from->buffered_bytes < from->pair->buffer_bytes;
}

bool tcp_send(tcp_socket *from, segment *outgoing) {
    if (outgoing->kind == SEGMENT_DATA && (from->held_back.first || !has_room(from))) {
        rmq_list_append(&from->held_back, &outgoing->link);
        return false;
    }
    transmit(from, outgoing);
    return true;
}

void tcp_make_room(tcp_socket *from, size_t bytes_read) {
    from->buffered_bytes -= (int64_t)bytes_read;
    while (from->held_back.first && has_room(from)) {
        transmit(from, RMQ_OWNER(rmq_list_take(&from->held_back), segment, link));
        if (!from->held_back.first) {
            tcp_fly(from->peer, segment_create(SEGMENT_DRAINED, from));
        }
    }
}

void tcp_discard_all(rmq_list *segments) {
    for (rmq_link *link; (link = rmq_list_take(segments));) {
        segment_discard(RMQ_OWNER(link, segment, link));
    }
}

void tcp_break(tcp_socket *socket) {
    socket->is_broken = true;
    timer_stop(clock_of(socket), &socket->retransmission);
    tcp_discard_all(&socket->held_back);
    tcp_discard_all(&socket->unsent);
    if (!has_room(socket->peer)) { /* it probes the closed window */
        go_on_asking(socket->peer);
    }
}

/* A reset is sent once. If it is lost, the other end stays half open until it next sends. */
void tcp_send_reset(tcp_socket *from) {
    tcp_break(from);
    if (!tcp_drops_packet(from)) {
        tcp_fly(from, segment_create(SEGMENT_RESET, from->peer));
    }
}

void tcp_reject(tcp_socket *dead) {
    tcp_send_reset(dead);
    go_on_asking(dead->peer);
}
