/* broker.conf, as far as a producer can tell the difference. Plain data. */
#ifndef SIM_MODEL_SCENARIO_BROKER_SETTINGS_H
#define SIM_MODEL_SCENARIO_BROKER_SETTINGS_H

#include "model/engine/distribution.h"
#include "model/scenario/server_release.h"

enum broker_role { ASYNC_MASTER, SYNC_MASTER, SLAVE };
enum flush_type { ASYNC_FLUSH, SYNC_FLUSH };

typedef struct topic_config {
    int32_t read_queues;
    int32_t write_queues;
    int32_t perm;
    bool is_ordered;
} topic_config;

/* One of the two threads that move a log towards the disk. */
typedef struct flush_rule {
    int64_t interval_us;
    int64_t least_pages;
    int64_t thorough_interval_us; /* after it, any amount will do */
} flush_rule;

typedef struct replication_settings {
    bool has_controller;
    bool has_dledger;
    bool has_acting_master;
    bool waits_for_whole_set;
    bool lowers_in_sync_replicas;
    bool is_learner;
    int64_t min_in_sync_replicas;
    int64_t max_gap_bytes;
    int64_t election_priority;
    int64_t ha_heartbeat_us;
    int64_t ha_silence_us;
    int64_t max_behind_us;
    int64_t heartbeat_us;
    int64_t controller_timeout_us;
    int64_t name_server_timeout_us;
    int64_t set_check_us;
    int64_t role_poll_us;
    int64_t leader_poll_us;
} replication_settings;

typedef struct controller_settings {
    bool elects_unclean;
    bool notifies_brokers;
    int64_t expiry_scan_us;
    int64_t master_scan_us;
} controller_settings;

typedef struct transaction_settings {
    int64_t check_interval_us;
    int64_t timeout_us; /* no younger half message is checked */
    int64_t check_max;
    int64_t op_interval_us;
    int64_t op_max_bytes;
    int64_t save_interval_us; /* of the checker's offsets */
    int64_t end_threads;
    int64_t end_capacity;
    int64_t max_end_wait_us;
} transaction_settings;

typedef struct broker_settings {
    server_release release;
    const char *name; /* both are borrowed */
    const char *cluster;
    distribution service_time;
    int role;
    int flush;
    int64_t permission;
    bool auto_creates_topics;
    int64_t default_topic_queues;
    int64_t max_message_bytes;
    int64_t send_threads;
    int64_t queue_capacity;
    bool fails_fast;
    int64_t max_queue_wait_us;
    int64_t page_cache_busy_us;
    int64_t flush_timeout_us;
    int64_t slave_timeout_us;
    int64_t in_sync_replicas;
    int64_t register_period_us;
    int64_t register_timeout_us;
    bool drains;
    int64_t drain_seconds;
    bool flushes_on_timer;
    bool has_transient_pool;
    flush_rule flushing;
    flush_rule committing;
    replication_settings replication;
    transaction_settings transactions;
} broker_settings;

broker_settings broker_default_settings(const server_release *release);

static inline bool broker_elects_masters(const broker_settings *settings) {
    return settings->replication.has_controller || settings->replication.has_dledger;
}

static inline bool broker_waits_for_slave(const broker_settings *settings) {
    const replication_settings *group = &settings->replication;
    if (broker_elects_masters(settings)) {
        return group->has_dledger || group->waits_for_whole_set || settings->in_sync_replicas > 1;
    }
    return settings->role == SYNC_MASTER &&
           (!settings->release.counts_replicas || settings->in_sync_replicas > 1);
}

#endif
