/* The receiving side of a socket: the kernel takes a segment, and the process reads it when able.
 */
#include "model/engine/tcp.h"

static void accept_socket(tcp_socket *socket) {
    listener *acceptor = tcp_port_of(socket->pair)->acceptor;
    acceptor->accept(acceptor, &socket->handle);
}

static void call_handler(tcp_socket *socket, const segment *incoming) {
    connection *link = &socket->handle;
    switch (incoming->kind) {
    case SEGMENT_DATA:
        tcp_make_room(socket->peer, incoming->bytes.size);
        link->handlers->received(link, rmq_buffer_span(&incoming->bytes));
        break;
    case SEGMENT_ACCEPTED:
        accept_socket(socket);
        break;
    case SEGMENT_CONNECTED:
        link->handlers->connected(link);
        break;
    case SEGMENT_DRAINED:
        if (link->handlers->drained && !socket->held_back.first) {
            link->handlers->drained(link);
        }
        break;
    default:
        link->handlers->closed(link, incoming->kind == SEGMENT_RESET);
    }
}

static void hand_over(segment *incoming) {
    tcp_connection *pair = incoming->to->pair;
    if (incoming->to->is_open) {
        call_handler(incoming->to, incoming);
        segment_free(incoming);
    } else {
        segment_discard(incoming);
    }
    tcp_free_if_done(pair);
}

static void read_backlog(task *reading) {
    endpoint *reader = RMQ_OWNER(reading, endpoint, reading);
    segment *next = RMQ_OWNER(rmq_list_take(&reader->inbox), segment, link);
    bool takes_time = next->kind == SEGMENT_DATA && next->to->is_open;
    next->to->unread_segments -= next->kind == SEGMENT_DATA;
    if (reader->inbox.first) {
        task_start(&reader->self, reading,
                   process_now_us(&reader->self) + (takes_time ? reader->read_us : 0),
                   read_backlog);
    }
    hand_over(next);
}

void tcp_arrive(segment *incoming) {
    tcp_socket *socket = incoming->to;
    endpoint *reader = socket->home;
    bool is_unwanted = tcp_is_dead(socket);
    if (incoming->kind == SEGMENT_RESET) {
        tcp_break(socket);
    } else if (is_unwanted && incoming->kind == SEGMENT_DATA) {
        tcp_reject(socket);
    }
    if (is_unwanted) {
        segment_discard(incoming);
        tcp_free_if_done(socket->pair);
    } else if (reader->self.freezes == 0 && !reader->inbox.first) {
        hand_over(incoming);
    } else {
        socket->unread_segments += incoming->kind == SEGMENT_DATA;
        rmq_list_append(&reader->inbox, &incoming->link);
        if (reader->inbox.count == 1) {
            task_start(&reader->self, &reader->reading, process_now_us(&reader->self),
                       read_backlog);
        }
    }
}
