#include "model/engine/tcp.h"

void network_attach(network *net, endpoint *joining, const char *name, uint64_t index) {
    uint32_t number = ++net->endpoint_count;
    /* 198.18.0.0/15 is set aside for tests, so these addresses are nobody's. */
    joining->self = (process){
        .clock = net->clock,
        .sockets = &VIRTUAL_TRANSPORT,
        .ip = {198, (uint8_t)(18 + (number >> 16)), (uint8_t)(number >> 8), (uint8_t)number}};
    joining->net = net;
    joining->jitter = random_stream_for(net->seed, name, index, "network");
}

int64_t network_reset_connections(endpoint *target, const traffic_filter *filter) {
    int64_t count = 0;
    for (rmq_link *link = target->sockets.first; link; link = link->next) {
        tcp_socket *socket = RMQ_OWNER(link, tcp_socket, home_link);
        if (socket->pair->is_established && !socket->is_broken &&
            tcp_filter_matches(filter, socket)) {
            tcp_fly(socket, segment_create(SEGMENT_RESET, socket->peer));
            tcp_fly(socket->peer, segment_create(SEGMENT_RESET, socket));
            count++;
        }
    }
    return count;
}

void network_forget_sockets(endpoint *target) {
    for (rmq_link *link = target->sockets.first; link; link = link->next) {
        tcp_break(RMQ_OWNER(link, tcp_socket, home_link));
    }
}

port_state network_port_state(endpoint *client, endpoint *server, uint16_t port) {
    tcp_connection pair = {.port = port};
    pair.client = (tcp_socket){.pair = &pair, .peer = &pair.server, .home = client};
    pair.server = (tcp_socket){.pair = &pair, .peer = &pair.client, .home = server};
    if (tcp_is_cut_off(&pair.client) || tcp_is_cut_off(&pair.server)) {
        return PORT_IS_SILENT;
    }
    const open_port *at = tcp_port_at(server->net, process_address(&server->self, port).text);
    return at->acceptor && !tcp_is_refused(&pair.server) ? PORT_ACCEPTS : PORT_REFUSES;
}

static void empty_socket(tcp_socket *socket) {
    tcp_break(socket);
    tcp_discard_all(&socket->flying);
    if (socket->home) {
        task_stop(&socket->home->reading);
        tcp_discard_all(&socket->home->inbox);
    }
}

void network_free(network *net) {
    net->on_discard = NULL;
    for (rmq_link *link = net->connections.first; link; link = link->next) {
        tcp_connection *pair = RMQ_OWNER(link, tcp_connection, link);
        empty_socket(&pair->client);
        empty_socket(&pair->server);
        timer_stop(net->clock, &pair->handshake);
    }
    for (rmq_link *link; (link = rmq_list_take(&net->connections));) {
        free(RMQ_OWNER(link, tcp_connection, link));
    }
    for (rmq_link *link; (link = rmq_stack_pop(&net->spare_segments));) {
        segment *spare = RMQ_OWNER(link, segment, link);
        rmq_buffer_free(&spare->bytes);
        free(spare);
    }
    free(net->ports.items);
    rmq_name_table_free(&net->addresses, &MUST_ALLOCATOR);
}
