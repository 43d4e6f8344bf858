#include "tools/live/socket_process.h"

#include "hosted_runtime.h"
#include "tcp.h"

typedef struct real_connection {
    connection handle;
    real_time *pace;
    rmq_tcp *tcp; /* NULL when it could not even be tried */
    timer failure;
} real_connection;

/* A handler must see the true time, though timers may be due that have not run yet. */
static connection *at_present(void *context) {
    real_connection *real = context;
    real->pace->clock->now_us = real_time_now_us(real->pace);
    return &real->handle;
}

static void on_connected(void *context) {
    connection *link = at_present(context);
    link->handlers->connected(link);
}

static void on_received(void *context, rmq_span bytes) {
    connection *link = at_present(context);
    link->handlers->received(link, bytes);
}

static void on_drained(void *context) {
    connection *link = at_present(context);
    link->handlers->drained(link);
}

static void on_ended(void *context, int status) {
    connection *link = at_present(context);
    link->handlers->closed(link, status != UV_EOF);
}

static void report_failure(timer *failure) {
    on_ended(RMQ_OWNER(failure, real_connection, failure), UV_EINVAL);
}

static connection *connect_to(process *self, const char *address) {
    static const rmq_tcp_handlers HANDLERS = {on_connected, on_received, on_drained, on_ended};
    real_connection *real = must_allocate(1, sizeof *real);
    real->pace = RMQ_OWNER(self, socket_process, self)->pace;
    real->tcp = rmq_tcp_connect(&real->pace->reactor, address, &HANDLERS, real);
    if (!real->tcp) {
        timer_start(self->clock, &real->failure, 0, report_failure);
    }
    return &real->handle;
}

static bool write_bytes(connection *link, rmq_span bytes) {
    return rmq_tcp_write(RMQ_OWNER(link, real_connection, handle)->tcp, bytes);
}

static void close_connection(connection *link) {
    real_connection *real = RMQ_OWNER(link, real_connection, handle);
    if (real->tcp) {
        rmq_tcp_close(real->tcp);
    }
    timer_stop(real->pace->clock, &real->failure);
    free(real);
}

void socket_process_init(socket_process *own, real_time *pace) {
    static const transport SOCKETS = {
        .connect = connect_to, .write = write_bytes, .close = close_connection};
    rmq_runtime_options identity = {0};
    rmq_host_identify(&identity);
    *own = (socket_process){{.clock = pace->clock, .sockets = &SOCKETS, .pid = identity.pid}, pace};
    memcpy(own->self.ip, identity.ip, sizeof identity.ip);
}
