/* Gives each simulated server real ports, and keeps them in step with it. */
#include "tools/serve/serve.h"
#include "wire/codes.h"

enum { FREE_PAIR_TRIES = 100 };

static real_port *open_real_port(served_cluster *cluster, int port) {
    errno = ERANGE;
    return port <= UINT16_MAX
               ? real_port_open(&cluster->pace.reactor, cluster->options.bind_ip, (uint16_t)port)
               : NULL;
}

static bool fail_to_listen(const served_cluster *cluster, const machine *server, int port) {
    const uint8_t *ip = cluster->options.bind_ip;
    int cause = errno;
    return problem_set(
        cluster->trouble, STATUS_ENVIRONMENT, "%s cannot listen on %u.%u.%u.%u:%d: %s%s",
        server->node->name, ip[0], ip[1], ip[2], ip[3], port, strerror(cause),
        cause == EADDRINUSE && port == cluster->options.port ? "; --port 0 picks a free port" : "");
}

static void add_port(served_cluster *cluster, served_port port) {
    served_port *kept = must_allocate(1, sizeof *kept);
    *kept = port;
    kept->outer->on_accept = serve_note_accepted;
    kept->outer->context = kept;
    *VECTOR_ADD(&cluster->ports) = kept;
}

/* The first of `count` ports in a row; 0 where free ones are to be picked. */
static int take_ports(served_cluster *cluster, int count) {
    int first = cluster->next_port;
    int taken = cluster->options.port;
    if (first > 0 && taken >= first && taken < first + count) {
        first = taken + 1;
    }
    cluster->next_port = first > 0 ? first + count : 0;
    return first;
}

static bool place_name_server(served_cluster *cluster, machine *server) {
    int port = server->node->index == 0 ? cluster->options.port : take_ports(cluster, 1);
    real_port *outer = open_real_port(cluster, port);
    if (outer) {
        add_port(cluster, (served_port){cluster, outer, server, server->names.port});
    }
    return outer || fail_to_listen(cluster, server, port);
}

/* Routes and message ids carry a broker's address, so its simulated one becomes the real one. */
static bool place_broker(served_cluster *cluster, machine *server) {
    int wanted = take_ports(cluster, RMQ_VIP_PORT_OFFSET + 1);
    for (int tries = wanted ? 1 : FREE_PAIR_TRIES; tries > 0; tries--) {
        real_port *vip = open_real_port(cluster, wanted);
        int port = vip ? vip->port + RMQ_VIP_PORT_OFFSET : wanted;
        real_port *main_port = vip ? open_real_port(cluster, port) : NULL;
        /* Ports bind with SO_REUSEADDR, so only listening shows a clash between two of them. */
        bool is_free = main_port && real_port_set_state(vip, PORT_IS_SILENT) &&
                       real_port_set_state(main_port, PORT_IS_SILENT);
        if (is_free) {
            memcpy(server->place.self.ip, cluster->options.advertised_ip, 4);
            server->server.port = main_port->port;
            add_port(cluster, (served_port){cluster, main_port, server, main_port->port});
            add_port(cluster, (served_port){cluster, vip, server, vip->port, true});
            return true;
        }
        if (tries == 1) {
            fail_to_listen(cluster, server, port);
        }
        real_port_close(vip);
        real_port_close(main_port);
    }
    return false;
}

bool serve_place(served_cluster *cluster, machine *server) {
    cluster->faults_changed = true;
    return node_is_of_broker(server->node) ? place_broker(cluster, server)
                                           : place_name_server(cluster, server);
}

bool serve_update_ports(served_cluster *cluster) {
    if (!cluster->faults_changed && cluster->port_changes == cluster->run.net.port_changes) {
        return true;
    }
    cluster->faults_changed = false;
    cluster->port_changes = cluster->run.net.port_changes;
    for (size_t i = 0; i < cluster->ports.count; i++) {
        const served_port *port = cluster->ports.items[i];
        port_state state =
            network_port_state(&cluster->clients.place, &port->server->place, port->inner_port);
        if (!real_port_set_state(port->outer, state)) {
            return fail_to_listen(cluster, port->server, port->outer->port);
        }
    }
    return true;
}
