#include "model/clients/client_host.h"

#include <stdio.h>

#include "base/prefetch.h"

enum { FIRST_PID = 1000 };

typedef struct client_socket {
    client_host *host;
    rmq_channel *channel;
    connection *link;
} client_socket;

static void run_timers(task *timers) {
    client_host *host = RMQ_OWNER(timers, client_host, timers);
    rmq_runtime_run_timers(host->runtime, client_host_wall_us(host));
    client_host_watch_deadline(host);
}

void client_host_prefetch(const client_host *host) {
    rmq_prefetch(host, sizeof *host);
    rmq_prefetch_around(host->self);
    rmq_prefetch_around(host->producer);
    rmq_prefetch(host->runtime, 1);
    rmq_prefetch(host->last_written, RMQ_CACHE_LINE_BYTES);
    rmq_prefetch(host->view.last_named, 2 * sizeof(known_broker));
}

void client_host_watch_deadline(client_host *host) {
    int64_t deadline_us = rmq_runtime_deadline_us(host->runtime);
    if (deadline_us != RMQ_NO_DEADLINE) {
        task_start_by(host->self, &host->timers, deadline_us - host->self->clock->epoch_us,
                      run_timers);
    }
}

/* The core may close the socket meanwhile, so nothing of it is used afterwards. */
static void tell_channel(connection *link, void (*tell)(rmq_channel *channel, int64_t now_us)) {
    client_socket socket = *(client_socket *)link->owner;
    tell(socket.channel, client_host_wall_us(socket.host));
    client_host_watch_deadline(socket.host);
}

static void on_connected(connection *link) {
    tell_channel(link, rmq_channel_connected);
}

static void on_drained(connection *link) {
    tell_channel(link, rmq_channel_drained);
}

static void on_received(connection *link, rmq_span bytes) {
    client_socket socket = *(client_socket *)link->owner;
    rmq_channel_received(socket.channel, client_host_wall_us(socket.host), bytes.data, bytes.size);
    client_host_watch_deadline(socket.host);
}

static void on_closed(connection *link, bool is_error) {
    client_socket socket = *(client_socket *)link->owner;
    rmq_channel_closed(socket.channel, client_host_wall_us(socket.host),
                       is_error ? RMQ_CLOSED_BY_ERROR : RMQ_CLOSED_BY_PEER);
    client_host_watch_deadline(socket.host);
}

static void *connect_socket(void *context, rmq_channel *channel, const char *address) {
    static const connection_handlers HANDLERS = {on_connected, on_received, on_drained, on_closed};
    client_host *host = context;
    client_socket *socket = must_allocate(1, sizeof *socket);
    *socket = (client_socket){host, channel, host->self->sockets->connect(host->self, address)};
    socket->link->handlers = &HANDLERS;
    socket->link->owner = socket;
    return socket;
}

static bool write_socket(void *context, void *socket, const void *bytes, size_t size) {
    client_host *host = context;
    connection *link = ((client_socket *)socket)->link;
    host->last_written = link;
    return host->self->sockets->write(link, (rmq_span){bytes, size});
}

static void close_socket(void *context, void *socket) {
    const client_host *host = context;
    host->self->sockets->close(((client_socket *)socket)->link);
    free(socket);
}

static uint32_t draw_random(void *context) {
    return (uint32_t)(random_bits(&((client_host *)context)->chance) >> 32);
}

static int64_t draw_overshoot_us(void *context) {
    client_host *host = context;
    return distribution_draw_us(&host->spec->timer_overshoot, &host->overshoots);
}

void client_host_start(client_host *host, const char *name_servers) {
    rmq_config config = host->spec->config;
    rmq_runtime_options options = {
        .release = config.release,
        .host = {host, connect_socket, write_socket, close_socket, draw_random, draw_overshoot_us},
        .allocator = &MUST_ALLOCATOR,
        .observer = client_view_observe,
        .observer_context = &host->view,
        .pid = host->self->pid ? host->self->pid : FIRST_PID + host->boots++,
        .class_loader_hash = draw_random(host),
        .cpus = (uint32_t)host->spec->cpus,
        .workspace = host->workspace};
    memcpy(options.ip, host->self->ip, sizeof options.ip);
    (void)snprintf(config.name_servers, sizeof config.name_servers, "%s", name_servers);
    host->runtime = must_have(rmq_runtime_create(&options));
    host->producer = must_have(rmq_producer_create(host->runtime, host->spec->group, &config));
    /* The scenario's loader has refused whatever would make this throw. */
    rmq_producer_start(host->producer, client_host_wall_us(host));
    client_host_watch_deadline(host);
}

void client_host_kill(client_host *host) {
    rmq_runtime_destroy(host->runtime);
    host->runtime = NULL;
    host->producer = NULL;
    task_stop(&host->timers);
    client_view_clear(&host->view);
}
