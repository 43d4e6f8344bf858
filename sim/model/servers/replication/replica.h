/*
 * A broker process's part in its group: its log, its role, and the mode that decides the role. Only
 * a broker that has slaves, waits for some, or can lose writes has one.
 */
#ifndef SIM_MODEL_SERVERS_REPLICATION_REPLICA_H
#define SIM_MODEL_SERVERS_REPLICATION_REPLICA_H

#include "model/scenario/limits.h"
#include "model/servers/broker.h"
#include "model/servers/replication/commit_log.h"
#include "model/servers/replication/elector.h"

/* What outlives a process. */
typedef struct replica_disk {
    commit_log log;
    ballot vote;
    bool is_new;        /* no controller knows of this store yet */
    int64_t written_us; /* when it was last written to */
    int64_t offered;    /* no transfer to it has gone past this offset */
} replica_disk;

/* What one master wrote without a break. */
typedef struct log_branch {
    int64_t from;
    int64_t to;
    int64_t epoch;
    int writer;
} log_branch;

typedef struct replica replica;

typedef struct group_observer {
    void (*on_role)(void *context, const replica *own);
    void (*on_members)(void *context, const replica *master, replica_set members);
    void (*on_replicated)(void *context, const replica *slave);
    void (*on_cut)(void *context, const replica *own, int64_t bytes, loss_cause cause);
} group_observer;

/* What the replicas of one broker share. Their owner fills it in, and frees the vectors. */
typedef struct replica_group {
    uint32_t number; /* of the broker */
    int count;
    const group_observer *observer;
    void *context;
    const address_text *controllers;
    int controller_count;
    int64_t window_bytes;                 /* what the sockets between two replicas hold */
    address_text addresses[MAX_REPLICAS]; /* as a name service would give them */
    replica_disk disks[MAX_REPLICAS];
    VECTOR(log_branch) branches;
    int appointed;        /* the master where nobody is elected */
    int64_t appointments; /* they stand for epochs there */
    int flaws;            /* FLAW_..., once one has come into play */
} replica_group;

/* The sending end of one replica's copy of the log. */
typedef struct log_feed {
    replica *own;
    peer_link *link;
    int rank; /* of the receiver */
    bool is_open;
    int64_t sent;
    int64_t acknowledged;
    int64_t in_flight;
    int64_t wrote_us;
    int64_t blocked_us; /* NEVER_US while the socket has room */
    task writing;
} log_feed;

/* Whom a master under a controller waits for: the SyncStateSet. */
typedef struct sync_set {
    replica_set members;
    replica_set proposed; /* 0 unless a change is under way */
    replica_set unsure;   /* all that the controller may have in it */
    int64_t epoch;
    int64_t confirmed; /* every member has this offset */
    int64_t caught_up_us[MAX_REPLICAS];
    task check;
} sync_set;

struct replica {
    broker *host;
    replica_group *group;
    int rank;
    commit_log *log;
    random_stream chance;
    replica_role role;
    int64_t epoch;
    uint32_t branch; /* that it last wrote to as master */

    /* The disk */
    task flush;
    task commit;
    int64_t committed_us;
    int64_t commit_woken_us;

    /* As a master */
    peer_port feeds;
    int64_t highest_acknowledged;
    int64_t listed_count; /* of its group, at a NameServer */
    sync_set set;
    task wait_timeout;
    int64_t wait_began_us; /* of the oldest send that waits */
    int64_t wait_woken_us;

    /* As a slave */
    peer_link upstream;
    address_text master_address;
    bool is_following;
    bool was_connected;
    bool is_in_transfer;
    bool shares_no_epoch; /* with the master, at its last handshake */
    bool suspects_master;
    int64_t reported_us;
    task upkeep;
    rmq_list intake; /* transfers that have come, and wait for a slow store */
    task applying;

    /* A role that it has been given, and is changing to */
    replica_role next_role;
    task role_change;

    struct controller_client *control; /* each while it runs in that mode */
    struct dledger *ledger;
};

/* Joins a broker, which is down, to its group. The broker frees the replica. */
void replica_attach(broker *host, replica_group *group, int rank, random_stream chance);

/* For the broker. `is_warm`: its group has long been running, with the first as its master. */
void replica_start(replica *own, bool is_warm);
void replica_stop(replica *own, bool is_orderly);
void replica_reconsider(replica *own);
void replica_learn_master(replica *own, rmq_span address);

/* Each is for a process that is down. */
void replica_lose_power(replica *own);
void replica_lose_store(replica *own);

/* Makes a slave the master of a group that elects nobody. */
void replica_promote(replica *own);

#endif
