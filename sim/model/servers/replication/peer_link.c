#include "model/servers/replication/peer_link.h"

void peer_drop(peer_link *link) {
    peer_port *port = link->port;
    if (!link->socket) {
        return;
    }
    link->self->sockets->close(link->socket);
    link->socket = NULL;
    link->is_connected = link->is_full = false;
    free(link->unsent.items);
    memset(&link->unsent, 0, sizeof link->unsent);
    task_stop(&link->connecting);
    if (port) {
        rmq_list_remove(&port->links, &link->port_link);
    }
    link->handlers->on_closed(link);
    if (port) {
        free(link);
    }
}

static bool write_bytes(peer_link *link, rmq_span bytes) {
    link->is_full = link->is_full || !link->self->sockets->write(link->socket, bytes);
    return !link->is_full;
}

bool peer_send(peer_link *link, const peer_message *message) {
    if (link->is_connected) {
        return write_bytes(link, (rmq_span){(const char *)message, sizeof *message});
    }
    if (link->socket) {
        *VECTOR_ADD(&link->unsent) = *message;
    }
    return link->socket != NULL;
}

bool peer_send_with_tail(peer_link *link, const peer_message *message, rmq_span tail) {
    rmq_buffer bytes = EMPTY_BUFFER;
    rmq_buffer_put(&bytes, (rmq_span){(const char *)message, sizeof *message});
    rmq_buffer_put(&bytes, tail);
    bool is_sent = link->is_connected && write_bytes(link, rmq_buffer_span(&bytes));
    rmq_buffer_free(&bytes);
    return is_sent;
}

static void on_connected(connection *socket) {
    peer_link *link = socket->owner;
    link->is_connected = true;
    link->heard_us = process_now_us(link->self);
    task_stop(&link->connecting);
    VECTOR_EACH (const peer_message, message, &link->unsent) {
        peer_send(link, message);
    }
    link->unsent.count = 0;
    if (link->handlers->on_connected) {
        link->handlers->on_connected(link);
    }
}

static void on_received(connection *socket, rmq_span bytes) {
    peer_link *link = socket->owner;
    peer_message message;
    memcpy(&message, bytes.data, sizeof message);
    link->heard_us = process_now_us(link->self);
    link->handlers->on_message(
        link, &message, (rmq_span){bytes.data + sizeof message, bytes.size - sizeof message});
}

static void on_drained(connection *socket) {
    ((peer_link *)socket->owner)->is_full = false;
}

static void on_closed(connection *socket, bool is_error) {
    (void)is_error;
    peer_drop(socket->owner);
}

static void adopt(peer_link *link, connection *socket) {
    static const connection_handlers HANDLERS = {on_connected, on_received, on_drained, on_closed};
    link->socket = socket;
    socket->handlers = &HANDLERS;
    socket->owner = link;
}

static void give_up(task *connecting) {
    peer_drop(RMQ_OWNER(connecting, peer_link, connecting));
}

void peer_connect(peer_link *link, const char *address, int64_t timeout_us) {
    if (!link->socket) {
        adopt(link, link->self->sockets->connect(link->self, address));
        task_start(link->self, &link->connecting, process_now_us(link->self) + timeout_us, give_up);
    }
}

static void accept_link(listener *acceptor, connection *socket) {
    peer_port *port = acceptor->owner;
    peer_link *link = must_allocate(1, port->link_bytes);
    *link = (peer_link){port->self, port->handlers, port->owner, .port = port};
    rmq_list_append(&port->links, &link->port_link);
    adopt(link, socket);
    on_connected(socket);
}

void peer_port_open(peer_port *port, const char *address, uint16_t number) {
    port->acceptor = (listener){number, accept_link, port, address};
    port->self->sockets->listen(port->self, &port->acceptor);
}

void peer_port_drop_links(peer_port *port) {
    for (rmq_link *link = port->links.first, *next; link; link = next) {
        next = link->next;
        peer_drop(peer_link_at(link));
    }
}

void peer_port_close(peer_port *port) {
    if (port->acceptor.owner) {
        port->self->sockets->unlisten(port->self, &port->acceptor);
        port->acceptor.owner = NULL;
    }
    peer_port_drop_links(port);
}
