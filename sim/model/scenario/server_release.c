#include "model/scenario/server_release.h"

#include "base/list.h"
#include "release/release.h"
#include "wire/codes.h"

/* A row starts from the one before it, and names what changed. */
#pragma GCC diagnostic ignored "-Woverride-init"
/* clang-format off */
#define V4_3_0 .scan_interval_ms = 10000, .send_threads = 1, .register_timeout_ms = 6000, \
               .socket_buffer_bytes = 131072, .client_socket_buffer_bytes = 65535, \
               .store_shutdown_ms = 1000, .has_flush_timeout = true, \
               .holds_thread_while_waiting = true, .search_finds_nearest = true, \
               .store_busy_code = RMQ_REPLY_SYSTEM_ERROR, \
               .bad_parameter_code = RMQ_REPLY_SYSTEM_ERROR, \
               .check_interval_ms = 60000, .transaction_timeout_ms = 3000, .check_max = 5
#define V4_3_1 V4_3_0, .transaction_timeout_ms = 6000, .check_max = 15, .has_end_pool = true
#define V4_5_0 V4_3_1, .has_dledger = true, .has_older_dledger = true
#define V4_7_0 V4_5_0, .holds_thread_while_waiting = false, .has_flush_timeout = false, \
               .slave_wait = WAIT_IN_TURN
#define V4_9_1 V4_7_0, .send_threads = 4, .closes_on_timeout = true, .flushes_on_timer = true
#define V4_9_3 V4_9_1, .has_slave_timeout = true, .has_flush_timeout = true, \
               .slave_wait = WAIT_BY_SECONDS, .socket_buffer_bytes = 0, \
               .client_socket_buffer_bytes = 0
#define V4_9_7 V4_9_3, .has_older_dledger = false
#define V5_0_0 V4_9_7, .scan_interval_ms = 5000, .register_timeout_ms = 24000, \
               .answers_unknown_requests = true, .minds_replicas = true, .counts_replicas = true, \
               .slave_rejects_on_arrival = true, .unregisters_first = true, \
               .store_shutdown_ms = 5000, .pools_with_sync_flush = true, \
               .slave_wait = WAIT_TO_DEADLINE, .slave_watches_master = true, \
               .retries_at_max_reconsume = true, .has_controller = true, \
               .has_older_controller = true, .syncs_offsets_slowly = true
#define V5_1_0 V5_0_0, .batches_ops = true
#define V5_1_1 V5_1_0, .search_finds_nearest = false, .scans_for_dead_masters = true, \
               .check_interval_ms = 30000, .refuses_late_verdict = true
#define V5_1_4 V5_1_1, .registers_new_topic_alone = true
#define V5_2_0 V5_1_4, .can_drain = true, .go_away_above_version = 441 /* 5.1.4 */, \
               .has_older_controller = false
#define V5_3_0 V5_2_0, .store_busy_code = RMQ_REPLY_SYSTEM_BUSY, \
               .votes_miss_failed_connects = true
#define V5_3_2 V5_3_0, .bad_parameter_code = RMQ_REPLY_INVALID_PARAMETER, \
               .go_away_above_version = 475 /* 5.3.1 */
/* clang-format on */

static const struct {
    const char *version; /* it holds from this one on */
    server_release release;
} ROWS[] = {{"4.3.0", {V4_3_0}}, {"4.3.1", {V4_3_1}}, {"4.5.0", {V4_5_0}}, {"4.7.0", {V4_7_0}},
            {"4.9.1", {V4_9_1}}, {"4.9.3", {V4_9_3}}, {"4.9.7", {V4_9_7}}, {"5.0.0", {V5_0_0}},
            {"5.1.0", {V5_1_0}}, {"5.1.1", {V5_1_1}}, {"5.1.4", {V5_1_4}}, {"5.2.0", {V5_2_0}},
            {"5.3.0", {V5_3_0}}, {"5.3.2", {V5_3_2}}};

bool server_release_find(const char *version, server_release *found) {
    const rmq_release *release = rmq_release_find(version);
    if (!release) {
        return false;
    }
    for (size_t i = 0; i < RMQ_COUNT(ROWS); i++) {
        if (rmq_release_find(ROWS[i].version)->wire_version <= release->wire_version) {
            *found = ROWS[i].release;
        }
    }
    found->wire_version = release->wire_version;
    return true;
}

int64_t client_socket_buffer_bytes(const char *version) {
    server_release same_release = ROWS[0].release;
    server_release_find(version, &same_release);
    return same_release.client_socket_buffer_bytes;
}
