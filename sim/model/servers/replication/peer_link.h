/*
 * A connection between two servers. Its messages are structs, not RocketMQ's bytes, so it works
 * only on the virtual network, where each write arrives whole.
 */
#ifndef SIM_MODEL_SERVERS_REPLICATION_PEER_LINK_H
#define SIM_MODEL_SERVERS_REPLICATION_PEER_LINK_H

#include "model/engine/process.h"
#include "model/scenario/replica_terms.h"
#include "support/vectors.h"

enum { REPLICATION_PORT = 10912, CONTROLLER_PORT = 9878 };

/* The comments name the fields that a message fills in, beside `sender`. */
typedef enum peer_kind {
    /* Between replicas */
    PEER_HELLO,    /* nothing: a slave asks for the epochs */
    PEER_EPOCHS,   /* epoch, offset (the log's end), and a tail of epoch_start */
    PEER_TRANSFER, /* epoch, from, offset, branch, log_epoch, log_epoch_from */
    PEER_OFFSET,   /* epoch, offset: all that the slave has */
    PEER_REJECTED, /* epoch */
    /* Between the members of a DLedger group */
    PEER_VOTE,        /* round, epoch, log_epoch, offset */
    PEER_BEAT,        /* round, epoch */
    PEER_VERDICT,     /* round, epoch, answer, from (the kind that it answers) */
    PEER_STATE,       /* epoch, offset, and a tail of the controllers' state */
    PEER_STATE_TAKEN, /* epoch, offset */
    /* From a broker to a controller; each has `group`, and those with an answer `round` */
    PEER_ALIVE,     /* log_epoch, offset */
    PEER_WHO_LEADS, /* nothing */
    PEER_JOIN,      /* as PEER_ALIVE, and answer (true if its store is new) */
    PEER_POLL,      /* nothing */
    PEER_ELECT,     /* nothing */
    PEER_ALTER,     /* epoch, members, members_epoch */
    /* And back: answer (true for success), master, epoch, members, members_epoch */
    PEER_ANSWER,
    PEER_NOTICE
} peer_kind;

typedef struct peer_message {
    peer_kind kind;
    int sender; /* its rank in its group */
    int answer;
    int master;
    uint32_t group;
    uint32_t branch;
    replica_set members;
    uint32_t round;
    int64_t members_epoch;
    int64_t epoch;
    int64_t log_epoch;
    int64_t log_epoch_from;
    int64_t from;
    int64_t offset;
} peer_message;

typedef struct peer_link peer_link;

typedef struct peer_handlers {
    void (*on_message)(peer_link *link, const peer_message *message, rmq_span tail);
    void (*on_closed)(peer_link *link);    /* a failed connect too */
    void (*on_connected)(peer_link *link); /* optional; of either kind of link */
} peer_handlers;

/* For an outgoing one, set the first three fields and zero the rest. */
struct peer_link {
    process *self;
    const peer_handlers *handlers;
    void *owner;
    connection *socket; /* NULL while it is closed */
    bool is_connected;
    bool is_full;
    int64_t heard_us;
    VECTOR(peer_message) unsent; /* until it is connected */
    task connecting;
    struct peer_port *port; /* that accepted it, or NULL */
    rmq_link port_link;
};

/* Set the first four fields and zero the rest. */
typedef struct peer_port {
    process *self;
    const peer_handlers *handlers;
    void *owner;
    size_t link_bytes; /* an accepted link is the start of a zeroed block of this size */
    listener acceptor;
    rmq_list links;
} peer_port;

/* Does nothing if the link is open. */
void peer_connect(peer_link *link, const char *address, int64_t timeout_us);

/* False when the link is closed, broken or full. Until a full one drains, it drops messages. */
bool peer_send(peer_link *link, const peer_message *message);

/* Only on a link that is connected. */
bool peer_send_with_tail(peer_link *link, const peer_message *message, rmq_span tail);

/* Closes the link if it is open, calls `on_closed`, and frees one that was accepted. */
void peer_drop(peer_link *link);

/* `address` is borrowed. Closing a port drops its links. */
void peer_port_open(peer_port *port, const char *address, uint16_t number);
void peer_port_drop_links(peer_port *port);
void peer_port_close(peer_port *port);

#define PEER_PORT_EACH(type, item, port)                                                           \
    for (type *item = peer_link_at((port)->links.first); /* NOLINT(bugprone-macro-parentheses) */  \
         item; (item) = peer_link_at(((peer_link *)(item))->port_link.next))

static inline void *peer_link_at(rmq_link *port_link) {
    return port_link ? RMQ_OWNER(port_link, peer_link, port_link) : NULL;
}

#endif
