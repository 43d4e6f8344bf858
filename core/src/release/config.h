/* The settings as the core reads them. Plain data: a copy is made by assignment. */
#ifndef RMQ_RELEASE_CONFIG_H
#define RMQ_RELEASE_CONFIG_H

#include "release/release.h"
#include "rmq/config.h"

enum { RMQ_MAX_LIST_ITEMS = 32, RMQ_MAX_NAME_BYTES = 255, RMQ_MAX_ADDRESS_LIST_BYTES = 2047 };

enum {
    RMQ_DEFAULT_BATCH_HOLD_MS = 10,
    RMQ_DEFAULT_BATCH_BYTES = 32 << 10,
    RMQ_DEFAULT_TOTAL_BATCH_BYTES = 32 << 20
};

typedef struct rmq_number_list {
    size_t count;
    int64_t items[RMQ_MAX_LIST_ITEMS];
} rmq_number_list;

/* For a setter that changes what several producers share, and so matters only if it is called. */
typedef struct rmq_shared_number {
    int64_t value;
    bool is_given;
} rmq_shared_number;

struct rmq_config {
    const rmq_release *release;
    rmq_allocator allocator;

    int64_t send_timeout_ms;
    int64_t request_cap_ms; /* -1: none */
    int64_t sync_retries;
    int64_t async_retries;
    bool retry_when_not_store_ok;
    rmq_number_list retry_codes;

    bool latency_strategy;
    rmq_number_list latency_max_ms;
    rmq_number_list not_available_ms;
    int64_t error_lookup_ms; /* fixed by the release */
    bool detector;
    int64_t detect_timeout_ms;
    int64_t detect_interval_ms;

    int64_t max_message_bytes;
    int64_t compress_from_bytes;
    int64_t compress_level;
    int64_t default_topic_queues;
    bool vip_channel;
    bool unit_mode;
    bool short_send_header;

    int64_t sender_threads; /* 0: one for each CPU */
    int64_t sender_queue_capacity;
    int64_t callback_threads; /* 0: one for each CPU */
    bool back_pressure;
    int64_t back_pressure_sends;
    int64_t back_pressure_bytes;

    bool auto_batch;
    rmq_shared_number batch_hold_ms;
    rmq_shared_number batch_bytes;
    rmq_shared_number total_batch_bytes;

    int64_t check_min_threads;
    int64_t check_max_threads;
    int64_t check_queue_capacity;

    int64_t poll_interval_ms;
    int64_t heartbeat_interval_ms;
    int64_t api_timeout_ms;
    int64_t connect_timeout_ms;
    int64_t max_idle_seconds;
    bool close_on_timeout;
    int64_t async_permits;
    int64_t oneway_permits;

    char compress_type[RMQ_MAX_NAME_BYTES + 1];
    char serialize_type[RMQ_MAX_NAME_BYTES + 1];
    char instance_name[RMQ_MAX_NAME_BYTES + 1];
    char unit_name[RMQ_MAX_NAME_BYTES + 1];
    char name_space[RMQ_MAX_NAME_BYTES + 1];
    char name_servers[RMQ_MAX_ADDRESS_LIST_BYTES + 1]; /* separated by ";" */

    bool send_latency_enable; /* held only so that it can be read back */
};

/* Fills in everything but the allocator. */
void rmq_config_set_defaults(rmq_config *config, const rmq_release *release);

#endif
