#include "model/scenario/broker_settings.h"

#include "support/duration.h"
#include "wire/codes.h"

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
                             .drain_seconds = 30};
}
