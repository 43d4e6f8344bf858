#include "tcp.h"

#include <stdlib.h>

#include "base/buffer.h"

enum { GATHER_BYTES = 1 << 16 };

struct rmq_tcp {
    uv_tcp_t socket;
    rmq_reactor *reactor;
    const rmq_tcp_handlers *handlers; /* NULL once it has ended or is closed */
    void *context;
    int holds; /* by the socket, and by a name lookup */
    int port;
    uv_getaddrinfo_t lookup;
    uv_connect_t connect;
    rmq_link unflushed_link;
    bool is_unflushed;
    rmq_buffer gathered;
    rmq_buffer writing; /* what libuv is still to write; empty when the kernel has room */
    uv_write_t write;
};

static uv_stream_t *stream_of(rmq_tcp *tcp) {
    return (uv_stream_t *)&tcp->socket;
}

static void release(rmq_tcp *tcp) {
    if (--tcp->holds == 0) {
        rmq_buffer_free(&tcp->gathered);
        rmq_buffer_free(&tcp->writing);
        free(tcp);
    }
}

static void end(rmq_tcp *tcp, int status) {
    const rmq_tcp_handlers *handlers = tcp->handlers;
    if (handlers) {
        tcp->handlers = NULL;
        uv_read_stop(stream_of(tcp));
        handlers->on_ended(tcp->context, status);
    }
}

static void lend_buffer(uv_handle_t *socket, size_t wanted, uv_buf_t *buffer) {
    (void)wanted;
    *buffer = uv_buf_init(RMQ_OWNER(socket, rmq_tcp, socket)->reactor->read_buffer, RMQ_READ_BYTES);
}

static void on_read(uv_stream_t *socket, ssize_t size, const uv_buf_t *buffer) {
    rmq_tcp *tcp = RMQ_OWNER(socket, rmq_tcp, socket);
    if (size < 0) {
        end(tcp, (int)size);
    } else if (size > 0 && tcp->handlers) {
        tcp->handlers->on_received(tcp->context, (rmq_span){buffer->base, (size_t)size});
    }
}

void rmq_tcp_set_reading(rmq_tcp *tcp, bool is_reading) {
    if (is_reading && tcp->handlers) {
        uv_read_start(stream_of(tcp), lend_buffer, on_read);
    } else {
        uv_read_stop(stream_of(tcp));
    }
}

static void flush(rmq_tcp *tcp);

static void on_written(uv_write_t *write, int status) {
    rmq_tcp *tcp = RMQ_OWNER(write, rmq_tcp, write);
    rmq_buffer_free(&tcp->writing);
    tcp->writing = (rmq_buffer){0};
    uv_stop(&tcp->reactor->loop); /* libuv may call this before it waits, and not after */
    if (status < 0) {
        end(tcp, status);
    } else if (tcp->handlers) {
        flush(tcp);
        if (tcp->writing.size == 0) {
            tcp->handlers->on_drained(tcp->context);
        }
    }
}

/* A write that fails at once is repeated by uv_write, whose callback then reports it. */
static void flush(rmq_tcp *tcp) {
    if (tcp->gathered.size == 0 || tcp->writing.size > 0) {
        return;
    }
    uv_buf_t bytes = {.base = tcp->gathered.data, .len = tcp->gathered.size};
    int result = uv_try_write(stream_of(tcp), &bytes, 1);
    size_t taken = result > 0 ? (size_t)result : 0;
    bytes = (uv_buf_t){.base = bytes.base + taken, .len = bytes.len - taken};
    if (bytes.len > 0 && uv_write(&tcp->write, stream_of(tcp), &bytes, 1, on_written) == 0) {
        tcp->writing = tcp->gathered;
        tcp->gathered = (rmq_buffer){0};
    } else if (tcp->gathered.size > (size_t)2 * GATHER_BYTES) {
        rmq_buffer_free(&tcp->gathered);
        tcp->gathered = (rmq_buffer){0};
    } else {
        rmq_buffer_clear(&tcp->gathered);
    }
}

void rmq_tcp_flush_all(rmq_reactor *reactor) {
    for (rmq_link *link; (link = rmq_list_take(&reactor->unflushed));) {
        rmq_tcp *tcp = RMQ_OWNER(link, rmq_tcp, unflushed_link);
        tcp->is_unflushed = false;
        flush(tcp);
    }
}

bool rmq_tcp_write(rmq_tcp *tcp, rmq_span bytes) {
    rmq_buffer_put(&tcp->gathered, bytes);
    uv_os_fd_t descriptor;
    if (tcp->gathered.failed && uv_fileno((uv_handle_t *)&tcp->socket, &descriptor) == 0) {
        shutdown(descriptor, SHUT_RDWR); /* the stream has a hole; the next read ends it */
    }
    if (tcp->gathered.size >= GATHER_BYTES) {
        flush(tcp);
    } else if (!tcp->is_unflushed) {
        tcp->is_unflushed = true;
        rmq_list_append(&tcp->reactor->unflushed, &tcp->unflushed_link);
    }
    return tcp->writing.size == 0;
}

size_t rmq_tcp_backlog(const rmq_tcp *tcp) {
    return tcp->gathered.size + tcp->writing.size;
}

static void on_closed(uv_handle_t *socket) {
    release(RMQ_OWNER(socket, rmq_tcp, socket));
}

static void disown(rmq_tcp *tcp) {
    tcp->handlers = NULL;
    if (tcp->is_unflushed) {
        rmq_list_remove(&tcp->reactor->unflushed, &tcp->unflushed_link);
    }
    if (tcp->holds > 1) {
        uv_cancel((uv_req_t *)&tcp->lookup);
    }
}

void rmq_tcp_close(rmq_tcp *tcp) {
    flush(tcp);
    disown(tcp);
    uv_close((uv_handle_t *)&tcp->socket, on_closed);
}

void rmq_tcp_reset(rmq_tcp *tcp) {
    disown(tcp);
    if (uv_tcp_close_reset(&tcp->socket, on_closed) != 0) {
        uv_close((uv_handle_t *)&tcp->socket, on_closed);
    }
}

static rmq_tcp *create(rmq_reactor *reactor, const rmq_tcp_handlers *handlers, void *context) {
    rmq_tcp *tcp = calloc(1, sizeof *tcp);
    if (!tcp || uv_tcp_init(&reactor->loop, &tcp->socket) != 0) {
        free(tcp);
        return NULL;
    }
    tcp->reactor = reactor;
    tcp->handlers = handlers;
    tcp->context = context;
    tcp->holds = 1;
    uv_tcp_nodelay(&tcp->socket, 1);
    return tcp;
}

rmq_tcp *rmq_tcp_adopt(rmq_reactor *reactor, int socket, const rmq_tcp_handlers *handlers,
                       void *context) {
    rmq_tcp *tcp = create(reactor, handlers, context);
    if (tcp && uv_tcp_open(&tcp->socket, socket) != 0) {
        rmq_tcp_close(tcp);
        return NULL;
    }
    return tcp;
}

static void on_connect(uv_connect_t *connect, int status) {
    rmq_tcp *tcp = RMQ_OWNER(connect, rmq_tcp, connect);
    uv_stop(&tcp->reactor->loop); /* as for a write: a refusal can be reported before the wait */
    if (status < 0) {
        end(tcp, status);
    } else if (tcp->handlers) {
        rmq_tcp_set_reading(tcp, true);
        tcp->handlers->on_connected(tcp->context);
    }
}

static int connect_to_number(rmq_tcp *tcp, const char *host) {
    struct sockaddr_storage peer;
    if (uv_ip4_addr(host, tcp->port, (struct sockaddr_in *)&peer) != 0 &&
        uv_ip6_addr(host, tcp->port, (struct sockaddr_in6 *)&peer) != 0) {
        return UV_EAI_NONAME;
    }
    return uv_tcp_connect(&tcp->connect, &tcp->socket, (struct sockaddr *)&peer, on_connect);
}

/* Like Java, it takes one address, and prefers IPv4. */
static const struct sockaddr *preferred(const struct addrinfo *found) {
    for (const struct addrinfo *each = found; each; each = each->ai_next) {
        if (each->ai_family == AF_INET) {
            return each->ai_addr;
        }
    }
    return found->ai_addr;
}

static void on_resolved(uv_getaddrinfo_t *lookup, int status, struct addrinfo *found) {
    rmq_tcp *tcp = RMQ_OWNER(lookup, rmq_tcp, lookup);
    if (status == 0 && found && tcp->handlers) {
        status = uv_tcp_connect(&tcp->connect, &tcp->socket, preferred(found), on_connect);
    }
    uv_freeaddrinfo(found);
    if (status < 0) {
        end(tcp, status);
    }
    release(tcp);
}

static int connect_to_name(rmq_tcp *tcp, const char *host) {
    rmq_digits port;
    int status = uv_getaddrinfo(&tcp->reactor->loop, &tcp->lookup, on_resolved, host,
                                rmq_span_from_int(&port, tcp->port).data,
                                &(struct addrinfo){.ai_socktype = SOCK_STREAM});
    tcp->holds += status == 0;
    return status;
}

bool rmq_tcp_address_parse(rmq_span text, rmq_tcp_address *address) {
    size_t port_at = text.size;
    while (port_at > 0 && text.data[port_at - 1] != ':') {
        port_at--;
    }
    int64_t port;
    if (port_at < 2 || port_at > sizeof address->host ||
        !rmq_span_to_int((rmq_span){text.data + port_at, text.size - port_at}, &port) || port < 1 ||
        port > UINT16_MAX) {
        return false;
    }
    rmq_span host = {text.data, port_at - 1};
    if (host.size > 2 && host.data[0] == '[' && host.data[host.size - 1] == ']') {
        host = (rmq_span){host.data + 1, host.size - 2};
    }
    *address = (rmq_tcp_address){.port = (int)port};
    memcpy(address->host, host.data, host.size);
    return true;
}

rmq_tcp *rmq_tcp_connect(rmq_reactor *reactor, const char *address,
                         const rmq_tcp_handlers *handlers, void *context) {
    rmq_tcp_address peer;
    rmq_tcp *tcp = rmq_tcp_address_parse(rmq_span_of(address), &peer)
                       ? create(reactor, handlers, context)
                       : NULL;
    if (!tcp) {
        return NULL;
    }
    tcp->port = peer.port;
    int status = connect_to_number(tcp, peer.host);
    if (status != 0 && (status != UV_EAI_NONAME || connect_to_name(tcp, peer.host) != 0)) {
        rmq_tcp_close(tcp);
        return NULL;
    }
    return tcp;
}
