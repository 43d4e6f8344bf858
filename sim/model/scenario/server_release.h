/* How one release of the NameServer and broker behaves. Code asks these and compares no versions.
 */
#ifndef SIM_MODEL_SCENARIO_SERVER_RELEASE_H
#define SIM_MODEL_SCENARIO_SERVER_RELEASE_H

#include <stdbool.h>
#include <stdint.h>

/* When a send that waits for a slave gives up. */
typedef enum slave_wait_rule {
    WAIT_ON_OWN_THREAD, /* syncFlushTimeout after it was stored */
    WAIT_IN_TURN,       /* that long after the one before it, looking once a second */
    WAIT_BY_SECONDS,    /* slaveTimeout after it was stored, looking once a second */
    WAIT_TO_DEADLINE    /* slaveTimeout after it was stored */
} slave_wait_rule;

typedef struct server_release {
    int32_t wire_version;
    int64_t socket_buffer_bytes;        /* of a broker; 0: the kernel's own */
    int64_t client_socket_buffer_bytes; /* the same for a client of this release */
    /* NameServer */
    int64_t scan_interval_ms;
    bool answers_unknown_requests;
    bool minds_replicas; /* epochs, acting masters, and a slave's topics when there is no master */
    /* Broker */
    int64_t send_threads;
    int64_t register_timeout_ms;
    int64_t store_shutdown_ms; /* the sleeps of the store and, in 5.x, of PopBufferMergeService */
    bool closes_on_timeout;    /* its connection to a NameServer */
    bool registers_new_topic_alone;
    bool holds_thread_while_waiting; /* for the flush or the slave */
    bool has_flush_timeout;
    bool flushes_on_timer;      /* the default of flushCommitLogTimed */
    bool pools_with_sync_flush; /* else SYNC_FLUSH turns transientStorePoolEnable off */
    bool has_slave_timeout;     /* else syncFlushTimeout stands for it */
    slave_wait_rule slave_wait;
    bool counts_replicas; /* inSyncReplicas decides whether to wait, and 11 is gone */
    bool slave_rejects_on_arrival;
    bool slave_watches_master; /* it reports as it connects, and hangs up on a silent master */
    bool unregisters_first;
    bool search_finds_nearest;     /* else the first message that is not older */
    bool can_drain;                /* enableShutdownGracefully */
    bool retries_at_max_reconsume; /* else such a message is a dead letter already */
    int32_t go_away_above_version;
    int32_t store_busy_code;
    int32_t bad_parameter_code;
    /* Transactions */
    int64_t check_interval_ms;
    int64_t transaction_timeout_ms;
    int64_t check_max;
    bool has_end_pool;         /* else END_TRANSACTION takes a send thread */
    bool batches_ops;          /* and its checker sleeps a second when it finds no further one */
    bool refuses_late_verdict; /* a producer's own, after the message's immunity time */
    bool syncs_offsets_slowly; /* a slave asks every 12 or 63 s, by its mode, in place of 10 s */
    /* Modes. The `has_older_` ones run by the rules of a later release, and say so. */
    bool has_dledger;
    bool has_older_dledger;
    bool votes_miss_failed_connects; /* NettyRemotingClient.invokeAsync tells DLedger of none */
    bool has_controller;             /* and acting masters */
    bool has_older_controller;
    bool scans_for_dead_masters;
} server_release;

/* False when `version` is not a release from 4.3.0 on. */
bool server_release_find(const char *version, server_release *found);

/* In bytes, for a client of any release; 0: the kernel's own. */
int64_t client_socket_buffer_bytes(const char *version);

#endif
