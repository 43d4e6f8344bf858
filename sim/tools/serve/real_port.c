#define _DEFAULT_SOURCE /* for SO_ATTACH_FILTER */
#include "tools/serve/real_port.h"

#include <linux/filter.h>
#include <unistd.h>

/* RocketMQ's own, and few enough at a time that a flood of connects does not stall the rest. */
enum { BACKLOG = 1024, ACCEPTS_PER_TURN = 64 };

/* Gives the socket, and the port that it got. -1 on failure. */
static int bind_to(const uint8_t ip[4], uint16_t *port) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(*port)};
    socklen_t size = sizeof address;
    memcpy(&address.sin_addr, ip, sizeof address.sin_addr);
    int bound = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    /* A free port is picked without SO_REUSEADDR, so that no one else has it in any state. */
    int reuses = *port != 0;
    if (bound >= 0 && (setsockopt(bound, SOL_SOCKET, SO_REUSEADDR, &reuses, sizeof reuses) != 0 ||
                       bind(bound, (struct sockaddr *)&address, size) != 0 ||
                       getsockname(bound, (struct sockaddr *)&address, &size) != 0)) {
        int cause = errno;
        close(bound);
        errno = cause;
        return -1;
    }
    *port = ntohs(address.sin_port);
    return bound;
}

real_port *real_port_open(rmq_reactor *reactor, const uint8_t ip[4], uint16_t port) {
    /* Linux lets go of a port that it picked itself once the socket stops listening. */
    int scout = port == 0 ? bind_to(ip, &port) : -1;
    if (scout >= 0) {
        close(scout);
    }
    int bound = port != 0 ? bind_to(ip, &port) : -1;
    if (bound < 0) {
        return NULL;
    }
    real_port *outer = must_allocate(1, sizeof *outer);
    *outer = (real_port){port, bound, PORT_REFUSES};
    uv_poll_init(&reactor->loop, &outer->arrivals, bound);
    return outer;
}

static void accept_arrivals(uv_poll_t *arrivals, int status, int events) {
    (void)status;
    (void)events;
    real_port *outer = RMQ_OWNER(arrivals, real_port, arrivals);
    for (int left = ACCEPTS_PER_TURN, accepted;
         left > 0 && (accepted = accept(outer->socket, NULL, NULL)) >= 0; left--) {
        outer->on_accept(outer->context, accepted);
    }
}

/* A socket filter needs no privilege, and the SYN vanishes as it would at a firewall. */
static void set_deaf(const real_port *outer, bool is_deaf) {
    struct sock_filter drop_all = BPF_STMT(BPF_RET | BPF_K, 0);
    struct sock_fprog program;
    memset(&program, 0, sizeof program);
    program.len = 1;
    program.filter = &drop_all;
    setsockopt(outer->socket, SOL_SOCKET, is_deaf ? SO_ATTACH_FILTER : SO_DETACH_FILTER, &program,
               sizeof program);
}

bool real_port_set_state(real_port *outer, port_state state) {
    if (state == outer->state) {
        return true;
    }
    outer->state = state;
    set_deaf(outer, state == PORT_IS_SILENT);
    if (state == PORT_REFUSES) {
        uv_poll_stop(&outer->arrivals);
        shutdown(outer->socket, SHUT_RD);
        return true;
    }
    return listen(outer->socket, BACKLOG) == 0 &&
           uv_poll_start(&outer->arrivals, UV_READABLE, accept_arrivals) == 0;
}

static void free_port(uv_handle_t *arrivals) {
    free(RMQ_OWNER(arrivals, real_port, arrivals));
}

void real_port_close(real_port *outer) {
    if (outer) {
        uv_close((uv_handle_t *)&outer->arrivals, free_port);
        close(outer->socket);
    }
}
