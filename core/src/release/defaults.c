#include "release/config.h"
#include "wire/codes.h"

static const rmq_config COMMON = {
    .send_timeout_ms = 3000,
    .request_cap_ms = -1,
    .sync_retries = 2,
    .async_retries = 2,
    .retry_codes = {6,
                    {RMQ_REPLY_SYSTEM_ERROR, RMQ_REPLY_SERVICE_NOT_AVAILABLE,
                     RMQ_REPLY_NO_PERMISSION, RMQ_REPLY_TOPIC_NOT_EXIST, RMQ_REPLY_NO_BUYER_ID,
                     RMQ_REPLY_NOT_IN_CURRENT_UNIT}},
    .latency_max_ms = {7, {50, 100, 550, 1000, 2000, 3000, 15000}},
    .not_available_ms = {7, {0, 0, 30000, 60000, 120000, 180000, 600000}},
    .error_lookup_ms = 30000,
    .detect_timeout_ms = 200,
    .detect_interval_ms = 2000,
    .max_message_bytes = 4 << 20,
    .compress_from_bytes = 4096,
    .compress_level = 5,
    .default_topic_queues = 4,
    .short_send_header = true,
    .sender_queue_capacity = 50000,
    .back_pressure_sends = 10000,
    .back_pressure_bytes = 100 << 20,
    .batch_hold_ms = {RMQ_DEFAULT_BATCH_HOLD_MS},
    .batch_bytes = {RMQ_DEFAULT_BATCH_BYTES},
    .total_batch_bytes = {RMQ_DEFAULT_TOTAL_BATCH_BYTES},
    .check_min_threads = 1,
    .check_max_threads = 1,
    .check_queue_capacity = 2000,
    .poll_interval_ms = 30000,
    .heartbeat_interval_ms = 30000,
    .api_timeout_ms = 3000,
    .connect_timeout_ms = 3000,
    .max_idle_seconds = 120,
    .async_permits = 65535,
    .oneway_permits = 65535,
    .serialize_type = "JSON",
    .instance_name = "DEFAULT",
    .compress_type = "ZLIB",
};

void rmq_config_set_defaults(rmq_config *config, const rmq_release *release) {
    *config = COMMON;
    config->release = release;
    config->vip_channel = release->vip_by_default;
    config->close_on_timeout = release->has_netty_properties;
    if (release->retries_system_busy) {
        config->retry_codes.items[config->retry_codes.count++] = RMQ_REPLY_SYSTEM_BUSY;
    }
    if (release->retries_go_away) {
        config->retry_codes.items[config->retry_codes.count++] = RMQ_REPLY_GO_AWAY;
    }
    if (release->short_isolation) {
        config->latency_max_ms = (rmq_number_list){7, {50, 100, 550, 1800, 3000, 5000, 15000}};
        config->not_available_ms = (rmq_number_list){7, {0, 0, 2000, 5000, 6000, 10000, 30000}};
        config->error_lookup_ms = 10000;
    }
    if (release->small_back_pressure_window) {
        config->back_pressure_sends = 1024;
    }
}
