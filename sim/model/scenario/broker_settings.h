/* broker.conf, as far as a producer can tell the difference. Plain data. */
#ifndef SIM_MODEL_SCENARIO_BROKER_SETTINGS_H
#define SIM_MODEL_SCENARIO_BROKER_SETTINGS_H

#include "model/engine/distribution.h"
#include "model/scenario/server_release.h"

enum broker_role { ASYNC_MASTER, SYNC_MASTER };
enum flush_type { ASYNC_FLUSH, SYNC_FLUSH };

typedef struct topic_config {
    int32_t read_queues;
    int32_t write_queues;
    int32_t perm;
    bool is_ordered;
} topic_config;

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
} broker_settings;

broker_settings broker_default_settings(const server_release *release);

static inline bool broker_waits_for_slave(const broker_settings *settings) {
    return settings->role == SYNC_MASTER &&
           (!settings->release.counts_replicas || settings->in_sync_replicas > 1);
}

#endif
