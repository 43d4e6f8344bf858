#include "model/scenario/broker_settings.h"

#include "support/duration.h"
#include "wire/codes.h"

static const replication_settings REPLICATION_DEFAULTS = {
    .min_in_sync_replicas = 1,
    .max_gap_bytes = 256 << 20,
    .election_priority = INT32_MAX,
    .ha_heartbeat_us = 5 * US_PER_SECOND,
    .ha_silence_us = 20 * US_PER_SECOND,
    .max_behind_us = 15 * US_PER_SECOND,
    .heartbeat_us = US_PER_SECOND,
    .controller_timeout_us = 10 * US_PER_SECOND,
    .name_server_timeout_us = 10 * US_PER_SECOND,
    .set_check_us = 5 * US_PER_SECOND,
    .role_poll_us = 5 * US_PER_SECOND,
    .leader_poll_us = 10 * US_PER_SECOND};

/* The threads are Java's 8 and two for each core, on the four cores that the send threads assume.
 */
static transaction_settings transaction_defaults(const server_release *release) {
    return (transaction_settings){.check_interval_us = release->check_interval_ms * US_PER_MS,
                                  .timeout_us = release->transaction_timeout_ms * US_PER_MS,
                                  .check_max = release->check_max,
                                  .op_interval_us = 3 * US_PER_SECOND,
                                  .op_max_bytes = 4096,
                                  .save_interval_us = 5 * US_PER_SECOND,
                                  .end_threads = 16,
                                  .end_capacity = 100000,
                                  .max_end_wait_us = 3 * US_PER_SECOND};
}

broker_settings broker_default_settings(const server_release *release) {
    return (broker_settings){.release = *release,
                             .cluster = "DefaultCluster",
                             .service_time = distribution_log_normal(250, 2 * US_PER_MS),
                             .permission = RMQ_PERM_READ | RMQ_PERM_WRITE,
                             .auto_creates_topics = true,
                             .default_topic_queues = 8,
                             .max_message_bytes = INT64_C(4) * 1024 * 1024,
                             .send_threads = release->send_threads,
                             .queue_capacity = 10000,
                             .fails_fast = true,
                             .max_queue_wait_us = 200 * US_PER_MS,
                             .page_cache_busy_us = US_PER_SECOND,
                             .flush_timeout_us = 5 * US_PER_SECOND,
                             .slave_timeout_us = 3 * US_PER_SECOND,
                             .in_sync_replicas = 1,
                             .register_period_us = 30 * US_PER_SECOND,
                             .register_timeout_us = release->register_timeout_ms * US_PER_MS,
                             .drain_seconds = 30,
                             .flushes_on_timer = release->flushes_on_timer,
                             .flushing = {500 * US_PER_MS, 4, 10 * US_PER_SECOND},
                             .committing = {200 * US_PER_MS, 4, 200 * US_PER_MS},
                             .replication = REPLICATION_DEFAULTS,
                             .transactions = transaction_defaults(release)};
}
