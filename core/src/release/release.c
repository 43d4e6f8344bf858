/* The release table. A row starts from an earlier one and names what changed. */
#include "release/release.h"

#include "base/list.h"
#include "base/span.h"

/* clang-format off */
#define V4_3_0 .vip_by_default = 1, .fallback_shuffles = 1, .fallback_overwrites_queue = 1, \
               .client_error_isolates = 1, .async_retry_skips_an_id = 1, \
               .polls_default_topic = 1, .unregister_awaits_heartbeat = 1, \
               .renames_default_topic = 1, .refuses_oneway_aloud = 1
#define V4_3_1 V4_3_0, .renames_default_topic = 0, .has_check_pool_settings = 1, \
               .ignores_local_answer = 1
#define V4_3_2 V4_3_1, .ignores_local_answer = 0
#define V4_4_0 V4_3_2, .has_sender_executor = 1
#define V4_5_1 V4_4_0, .vip_by_default = 0, .has_namespace = 1, .validates_before_state = 1, \
               .half_lacks_namespace = 1
#define V4_5_2 V4_5_1, .half_lacks_namespace = 0
#define V4_6_0 V4_5_2, .lookup_error_escapes = 1, .key_takes_high_pid = 1, \
               .half_delay = RMQ_HALF_DROPS_DELAY_LEVEL
#define V4_6_1 V4_6_0, .short_topics = 1
#define V4_7_0 V4_6_1, .async_retry_gets_remainder = 1, .async_retry_skips_an_id = 0, \
               .key_takes_high_pid = 0
#define V4_7_1 V4_7_0, .reserved_topics = RMQ_RESERVES_SCHEDULE
#define V4_8_0 V4_7_1, .strategy = RMQ_SCAN_IGNORES_LAST, .retry_draws_per_candidate = 1, \
               .counter = RMQ_COUNTER_STICKS, .has_async_batch = 1
#define V4_9_0 V4_8_0, .instance_per_producer = 1, .counter = RMQ_COUNTER_REFLECTS
#define V4_9_1 V4_9_0, .has_netty_properties = 1, .drops_last_separator = 1, \
               .unregister_awaits_heartbeat = 0
#define V4_9_2 V4_9_1, .has_retry_codes = 1
#define V4_9_3 V4_9_2, .async_retries_any_throw = 1, .validates_before_state = 0, \
               .has_api_timeout = 1
#define V4_9_4 V4_9_3, .fallback_shuffles = 0, .counter = RMQ_COUNTER_MASKED, .has_compress_type = 1, \
               .reserved_topics = RMQ_RESERVES_TRANSACTION, .answers_in_kind = 1
#define V4_9_5 V4_9_4, .sends_broker_name = 1
#define V4_9_8 V4_9_5, .fallback_overwrites_queue = 0, .fallback_needs_write_perm = 1

/* The 5.x line forked after 4.9.4. */
#define V5_0_0 V4_9_4, .back_pressure = RMQ_PERMITS_UNTIL_QUEUED, .batch_has_unique_key = 1, \
               .counter = RMQ_COUNTER_MASKED_SIGNED_SEED, .keeps_name_servers_connected = 1, \
               .reflects_in_hash_order = 1, .name_server_dial_hides_interrupt = 1, \
               .answers_in_kind = 0
#define V5_1_0 V5_0_0, .sends_broker_name = 1, .scan_breaks_on_overflow = 1, \
               .reflects_in_hash_order = 0, .refuses_oneway_aloud = 0
#define V5_1_1 V5_1_0, .strategy = RMQ_SCAN_AVOIDS_LAST, .polls_default_topic = 0, \
               .scans_on_wheel_timer = 1
#define V5_1_3 V5_1_1, .peer_close_fails_fast = 1, .heartbeat_has_fingerprint = 1
#define V5_1_4 V5_1_3, .strategy = RMQ_FILTERS, .short_isolation = 1, .isolation_only_extends = 1, \
               .client_error_isolates = 0, .spares_short_waits = 1, .selects_before_sending = 1, \
               .back_pressure = RMQ_PERMITS_UNTIL_CALLBACK, .unreachable_stays_isolated = 1, \
               .auto_batch_scope = RMQ_BATCHES_PER_PROCESS
#define V5_2_0 V5_1_4, .drops_last_separator = 0, .sync_uses_async_path = 1, \
               .heartbeat_on_connect = 1, .heartbeat_has_header = 1, \
               .go_away = RMQ_GO_AWAY_BLOCKS, .has_detector = 1, .unreachable_stays_isolated = 0, \
               .auto_batch_skips_timers = 1
#define V5_3_0 V5_2_0, .retries_system_busy = 1, .connects_without_blocking = 1, \
               .late_connect_fails_twice = 1, .one_name_server_per_request = 1, \
               .keeps_name_servers_connected = 0, .go_away = RMQ_GO_AWAY_RATIONED, \
               .end_names_topic = 1
#define V5_3_1 V5_3_0, .retries_go_away = 1, .go_away = RMQ_GO_AWAY_RESENDS, \
               .stale_close = RMQ_STALE_CLOSE_EVICTS_ONCE, .guards_back_pressure = 1
#define V5_3_2 V5_3_1, .async_retry_needs_time = 1, .go_away = RMQ_GO_AWAY_RESENDS_ONCE, \
               .unwraps_async_failure = 1, .auto_batch_scope = RMQ_BATCHES_PER_CLIENT_ID
#define V5_3_3 V5_3_2, .has_request_cap = 1
#define V5_4_0 V5_3_3, .small_back_pressure_window = 1, .short_groups = 1, \
               .late_connect_fails_twice = 0, .reserved_topics = RMQ_RESERVES_ROCKSDB, \
               .stale_close = RMQ_STALE_CLOSE_EVICTS
#define V5_5_0 V5_4_0, .batch_refuses_timers = 1, .half_delay = RMQ_HALF_REFUSES_DELAY

/* A later initialiser overriding an earlier one is the point of this table. */
#pragma GCC diagnostic ignored "-Woverride-init"

/* For a release whose published jar the oracle has run, and whose answers are recorded. */
#define VERIFIED(...) {__VA_ARGS__, .is_verified = true}

static const rmq_release RELEASES[] = {
    VERIFIED("4.3.0", 273, V4_3_0), VERIFIED("4.3.1", 275, V4_3_1),
    VERIFIED("4.3.2", 277, V4_3_2), VERIFIED("4.4.0", 293, V4_4_0),
    VERIFIED("4.5.0", 313, V4_4_0), VERIFIED("4.5.1", 315, V4_5_1),
    VERIFIED("4.5.2", 317, V4_5_2), VERIFIED("4.6.0", 333, V4_6_0),
    VERIFIED("4.6.1", 335, V4_6_1), VERIFIED("4.7.0", 353, V4_7_0),
    VERIFIED("4.7.1", 355, V4_7_1), VERIFIED("4.8.0", 373, V4_8_0),
    VERIFIED("4.9.0", 393, V4_9_0), VERIFIED("4.9.1", 395, V4_9_1),
    VERIFIED("4.9.2", 397, V4_9_2), VERIFIED("4.9.3", 399, V4_9_3),
    VERIFIED("4.9.4", 401, V4_9_4), VERIFIED("4.9.5", 403, V4_9_5),
    VERIFIED("4.9.6", 405, V4_9_5), VERIFIED("4.9.7", 407, V4_9_5),
    VERIFIED("4.9.8", 409, V4_9_8), VERIFIED("5.0.0", 413, V5_0_0),
    VERIFIED("5.1.0", 433, V5_1_0), VERIFIED("5.1.1", 435, V5_1_1),
    VERIFIED("5.1.2", 437, V5_1_1), VERIFIED("5.1.3", 439, V5_1_3),
    VERIFIED("5.1.4", 441, V5_1_4), VERIFIED("5.2.0", 453, V5_2_0),
    VERIFIED("5.3.0", 473, V5_3_0), VERIFIED("5.3.1", 475, V5_3_1),
    VERIFIED("5.3.2", 477, V5_3_2), VERIFIED("5.3.3", 479, V5_3_3),
    VERIFIED("5.4.0", 493, V5_4_0), VERIFIED("5.5.0", 513, V5_5_0),
};
/* clang-format on */

enum { VERSION_PARTS = 3, PART_LIMIT = 1000 };

/* A number that orders versions; -1 for text that is not one. */
static int64_t rank_of(const char *version) {
    rmq_span rest = rmq_span_of(version);
    int64_t rank = 0;
    for (int i = 0; i < VERSION_PARTS; i++) {
        int64_t part;
        if (!rmq_span_to_int(rmq_span_split(&rest, '.'), &part) || part < 0 || part >= PART_LIMIT) {
            return -1;
        }
        rank = rank * PART_LIMIT + part;
    }
    return rest.data ? -1 : rank;
}

const rmq_release *rmq_release_find(const char *version) {
    int64_t wanted = rank_of(version);
    const rmq_release *found = NULL;
    for (size_t i = 0; i < RMQ_COUNT(RELEASES) && rank_of(RELEASES[i].name) <= wanted; i++) {
        found = &RELEASES[i];
    }
    return found;
}

const rmq_release *rmq_release_at(size_t index) {
    return index < RMQ_COUNT(RELEASES) ? &RELEASES[index] : NULL;
}

bool rmq_release_is_verified(const char *version) {
    const rmq_release *release = rmq_release_find(version);
    return release && release->is_verified && strcmp(release->name, version) == 0;
}

const char *rmq_release_name(const rmq_release *release) {
    return release->name;
}
