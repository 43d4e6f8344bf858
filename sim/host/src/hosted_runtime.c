#include "hosted_runtime.h"

#include <stdlib.h>
#include <unistd.h>

#include "tcp.h"

typedef struct channel_socket {
    rmq_reactor *reactor;
    rmq_channel *channel;
    rmq_tcp *tcp;
} channel_socket;

static void on_connected(void *context) {
    const channel_socket *socket = context;
    rmq_channel_connected(socket->channel, rmq_reactor_now_us(socket->reactor));
}

static void on_received(void *context, rmq_span bytes) {
    const channel_socket *socket = context;
    rmq_channel_received(socket->channel, rmq_reactor_now_us(socket->reactor), bytes.data,
                         bytes.size);
}

static void on_drained(void *context) {
    const channel_socket *socket = context;
    rmq_channel_drained(socket->channel, rmq_reactor_now_us(socket->reactor));
}

static void on_ended(void *context, int status) {
    const channel_socket *socket = context;
    rmq_channel_closed(socket->channel, rmq_reactor_now_us(socket->reactor),
                       status == UV_EOF ? RMQ_CLOSED_BY_PEER : RMQ_CLOSED_BY_ERROR);
}

static void *open_socket(void *context, rmq_channel *channel, const char *address) {
    static const rmq_tcp_handlers HANDLERS = {on_connected, on_received, on_drained, on_ended};
    channel_socket *socket = malloc(sizeof *socket);
    rmq_tcp *tcp = socket ? rmq_tcp_connect(context, address, &HANDLERS, socket) : NULL;
    if (!tcp) {
        free(socket);
        return NULL;
    }
    *socket = (channel_socket){context, channel, tcp};
    return socket;
}

static bool write_socket(void *context, void *socket, const void *bytes, size_t size) {
    (void)context;
    return rmq_tcp_write(((channel_socket *)socket)->tcp, (rmq_span){bytes, size});
}

static void close_socket(void *context, void *socket) {
    (void)context;
    rmq_tcp_close(((channel_socket *)socket)->tcp);
    free(socket);
}

static uint32_t draw(void *context) {
    (void)context;
    uint32_t value;
    return uv_random(NULL, NULL, &value, sizeof value, 0, NULL) == 0 ? value
                                                                     : (uint32_t)uv_hrtime();
}

/* The first IPv4 address that is not loopback. It only goes into ids. */
static void find_own_address(uint8_t ip[4]) {
    uv_interface_address_t *interfaces;
    int count;
    memcpy(ip, (uint8_t[]){127, 0, 0, 1}, 4);
    if (uv_interface_addresses(&interfaces, &count) != 0) {
        return;
    }
    for (int i = count - 1; i >= 0; i--) {
        const struct sockaddr_in *address = &interfaces[i].address.address4;
        if (!interfaces[i].is_internal && address->sin_family == AF_INET) {
            memcpy(ip, &address->sin_addr, 4);
        }
    }
    uv_free_interface_addresses(interfaces, count);
}

void rmq_host_identify(rmq_runtime_options *options) {
    long cpus = sysconf(_SC_NPROCESSORS_ONLN);
    find_own_address(options->ip);
    options->pid = (uint32_t)getpid();
    options->class_loader_hash = draw(NULL); /* keeps two runtimes' UNIQ_KEYs apart */
    options->cpus = cpus > 0 ? (uint32_t)cpus : 0;
}

rmq_runtime *rmq_host_create_runtime(rmq_reactor *reactor, const rmq_release *release) {
    rmq_runtime_options options = {
        .release = release, .host = {reactor, open_socket, write_socket, close_socket, draw}};
    rmq_host_identify(&options);
    return rmq_runtime_create(&options);
}
