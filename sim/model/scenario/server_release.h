/* How one release of the NameServer and broker behaves. Code asks these and compares no versions.
 */
#ifndef SIM_MODEL_SCENARIO_SERVER_RELEASE_H
#define SIM_MODEL_SCENARIO_SERVER_RELEASE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct server_release {
    int32_t wire_version;
    /* NameServer */
    int64_t scan_interval_ms;
    bool answers_unknown_requests;
    /* Broker */
    int64_t send_threads;
    int64_t register_timeout_ms;
    bool holds_thread_while_waiting; /* for the flush or the slave */
    bool has_slave_timeout;          /* else syncFlushTimeout stands for it */
    bool counts_replicas;            /* inSyncReplicas decides whether to wait, and 11 is gone */
    bool slave_rejects_on_arrival;
    bool unregisters_first;
    bool search_finds_nearest; /* else the first message that is not older */
    bool can_drain;            /* enableShutdownGracefully */
    int32_t store_busy_code;
    int32_t bad_parameter_code;
} server_release;

/* False when `version` is not a release from 4.3.0 on. */
bool server_release_find(const char *version, server_release *found);

#endif
