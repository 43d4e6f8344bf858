/* What NameServers and brokers share: they accept connections, decode requests and reply. */
#ifndef SIM_MODEL_SERVERS_SERVER_H
#define SIM_MODEL_SERVERS_SERVER_H

#include "model/engine/process.h"
#include "support/alloc.h"
#include "wire/codes.h"
#include "wire/frame.h"
#include "wire/frame_decoder.h"
#include "wire/frame_reader.h"

/* Requests that only brokers make. The second is a registration too, in RocketMQ. */
enum { REQUEST_BROKER_HEARTBEAT = 904, REQUEST_REGISTER_ONE_TOPIC = 217 };

static inline bool is_brokers_request(int32_t code) {
    return code == RMQ_REQUEST_REGISTER_BROKER || code == RMQ_REQUEST_UNREGISTER_BROKER ||
           code == REQUEST_BROKER_HEARTBEAT || code == REQUEST_REGISTER_ONE_TOPIC;
}

/* One accepted connection. It lasts while it is open or held. */
typedef struct session {
    struct remoting_server *owner;
    connection *socket; /* NULL once closed */
    int64_t last_active_us;
    int holds;
    rmq_frame_reader reader;
    rmq_link link;
    size_t unsent_bytes;              /* of replies that the transport had no room for */
    struct group_member *memberships; /* a broker's: the producer groups that it has announced */
} session;

/* What a decoded frame points into. */
typedef struct frame_bytes {
    rmq_buffer raw;
    rmq_buffer unescaped;
} frame_bytes;

#define EMPTY_FRAME_BYTES ((frame_bytes){EMPTY_BUFFER, EMPTY_BUFFER})

static inline void frame_bytes_free(frame_bytes *bytes) {
    rmq_buffer_free(&bytes->raw);
    rmq_buffer_free(&bytes->unescaped);
}

/* Memory that the servers of one run use in turn, so that it stays in the cache. */
typedef struct server_scratch {
    frame_bytes received; /* of the request being served, whose handler may take them */
    rmq_frame_decoder decoder;
    rmq_buffer encoded;
    rmq_buffer text;
    rmq_stack spare_requests;
} server_scratch;

#define EMPTY_SERVER_SCRATCH ((server_scratch){EMPTY_FRAME_BYTES, {0}, EMPTY_BUFFER, EMPTY_BUFFER})
void server_scratch_free(server_scratch *scratch);

/* Where a reply goes. */
typedef struct requester {
    session *from;
    int32_t opaque;
    rmq_header_type header_type;
    bool is_oneway;
} requester;

/* Set the first five fields and zero the rest. */
typedef struct remoting_server {
    process *self;
    server_scratch *scratch;
    int32_t wire_version;
    void (*on_request)(struct remoting_server *service, const requester *asker,
                       const rmq_frame *request);
    void (*on_session_closed)(struct remoting_server *service, session *closed); /* optional */
    listener acceptors[2];
    size_t acceptor_count;
    rmq_list sessions;
    task idle_check;
    size_t unsent_bytes;
    size_t max_unsent_bytes; /* optional: past it, a session whose replies pile up is closed */
    int64_t overflows;       /* counts those */
} remoting_server;

void server_listen(remoting_server *service, uint16_t port);

/* Closes every port and session. */
void server_close(remoting_server *service);
void server_free(remoting_server *service);

/* Fills in the reply's envelope and sends it, if the caller wants it and is still there. */
void server_reply(const requester *asker, rmq_frame *reply);

/* Sends a reply that is encoded already, envelope and all, from the scratch's `encoded`. */
void server_reply_encoded(const requester *asker);

/* A request of the server's own, which has its `opaque`. */
void server_send_oneway(session *to, rmq_frame *request);

/* A reply with nothing but a code and an optional remark. */
void server_reply_code(const requester *asker, int32_t code, const char *remark);
void server_reply_not_supported(const requester *asker, const rmq_frame *request);

void session_close(session *open);
void session_release(session *held);

static inline void session_hold(session *held) {
    held->holds++;
}

/* `fallback` when the text is absent or not a number. */
int64_t number_or(rmq_span text, int64_t fallback);

#endif
