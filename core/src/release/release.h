/*
 * How one client release behaves. Code asks these switches and never compares versions.
 * The list is a macro so that a test can flip every entry.
 */
#ifndef RMQ_RELEASE_RELEASE_H
#define RMQ_RELEASE_RELEASE_H

#include <stdbool.h>
#include <stdint.h>

#include "base/span.h"
#include "rmq/release.h"
#include "wire/codes.h"

/* What ThreadLocalIndex does at Integer.MAX_VALUE, and how it starts. */
enum rmq_counter {
    RMQ_COUNTER_RESTARTS, /* at 0 */
    RMQ_COUNTER_STICKS,   /* swings between the largest and the smallest int for good */
    RMQ_COUNTER_REFLECTS, /* counts back down */
    RMQ_COUNTER_MASKED,
    RMQ_COUNTER_MASKED_SIGNED_SEED
};

/* What the latency strategy makes of the broker that just failed. */
enum rmq_strategy {
    RMQ_SCAN_PREFERS_LAST,
    RMQ_SCAN_IGNORES_LAST,
    RMQ_SCAN_AVOIDS_LAST,
    RMQ_FILTERS /* with the reachable flag, and a reseed before each sync retry */
};

enum rmq_back_pressure {
    RMQ_NO_BACK_PRESSURE,
    RMQ_PERMITS_UNTIL_QUEUED,
    RMQ_PERMITS_UNTIL_CALLBACK
};

/* The answer to reply code 1500. */
enum rmq_go_away {
    RMQ_GO_AWAY_UNKNOWN,
    RMQ_GO_AWAY_BLOCKS,   /* reconnects once a minute at most, and waits on the callback thread */
    RMQ_GO_AWAY_RATIONED, /* likewise once a minute, but without blocking */
    RMQ_GO_AWAY_RESENDS,  /* reconnects every time; a second 1500 reaches the producer */
    RMQ_GO_AWAY_RESENDS_ONCE /* a second 1500 counts as a failed write */
};

/* What closing a channel does to a newer one for the same address. */
enum rmq_stale_close {
    RMQ_STALE_CLOSE_IS_HARMLESS,
    RMQ_STALE_CLOSE_EVICTS_ONCE,
    RMQ_STALE_CLOSE_EVICTS
};

/* What becomes of a transactional message with a delay. */
enum rmq_half_delay { RMQ_HALF_KEEPS_DELAY, RMQ_HALF_DROPS_DELAY_LEVEL, RMQ_HALF_REFUSES_DELAY };

/* Who shares a ProduceAccumulator. */
enum rmq_auto_batch_scope {
    RMQ_NO_AUTO_BATCH,
    RMQ_BATCHES_PER_PROCESS, /* the constructor asks by client id, before any setter has run */
    RMQ_BATCHES_PER_CLIENT_ID
};

/* Topics that a send refuses. Each level from SCHEDULE on includes the one before. */
enum rmq_reserved_topics {
    RMQ_RESERVES_DEFAULT,
    RMQ_RESERVES_SCHEDULE,
    RMQ_RESERVES_TRANSACTION,
    RMQ_RESERVES_ROCKSDB
};

#define RMQ_RELEASE_SWITCHES(SWITCH)                                                               \
    /* Settings and their defaults */                                                              \
    SWITCH(vip_by_default)                                                                         \
    SWITCH(has_namespace)                                                                          \
    SWITCH(has_netty_properties) /* which also turns clientCloseSocketIfTimeout on */              \
    SWITCH(has_api_timeout)                                                                        \
    SWITCH(has_retry_codes)                                                                        \
    SWITCH(has_detector) /* 5.1.4 has the code, but its setter does not reach it */                \
    SWITCH(has_request_cap)                                                                        \
    SWITCH(retries_system_busy)                                                                    \
    SWITCH(retries_go_away)                                                                        \
    SWITCH(short_isolation) /* the 5.x tables, and errors look up 10000 rather than 30000 */       \
    SWITCH(small_back_pressure_window)                                                             \
    /* Validation */                                                                               \
    SWITCH(short_topics)                                                                           \
    SWITCH(validates_before_state) /* in the plain sync overload */                                \
    SWITCH(short_groups)                                                                           \
    SWITCH(reserved_topics)                                                                        \
    SWITCH(batch_refuses_timers)                                                                   \
    /* On the wire */                                                                              \
    SWITCH(sends_broker_name)                                                                      \
    SWITCH(drops_last_separator)                                                                   \
    SWITCH(renames_default_topic) /* to a name that no other release's broker has */               \
    SWITCH(key_takes_high_pid)                                                                     \
    SWITCH(reflects_in_hash_order) /* which shows in the long send header */                       \
    SWITCH(has_compress_type)                                                                      \
    SWITCH(batch_has_unique_key)                                                                   \
    SWITCH(heartbeat_has_fingerprint)                                                              \
    SWITCH(heartbeat_has_header)                                                                   \
    /* Selection and the fault table */                                                            \
    SWITCH(counter)                                                                                \
    SWITCH(strategy)                                                                               \
    SWITCH(retry_draws_per_candidate)                                                              \
    SWITCH(scan_breaks_on_overflow)                                                                \
    SWITCH(fallback_shuffles)                                                                      \
    SWITCH(fallback_overwrites_queue)                                                              \
    SWITCH(fallback_needs_write_perm)                                                              \
    SWITCH(isolation_only_extends)                                                                 \
    SWITCH(unreachable_stays_isolated)                                                             \
    SWITCH(client_error_isolates)                                                                  \
    /* Async sends */                                                                              \
    SWITCH(has_async_batch)                                                                        \
    SWITCH(has_sender_executor)                                                                    \
    SWITCH(back_pressure)                                                                          \
    SWITCH(guards_back_pressure)   /* with floors, and no permit lost to a wait for bytes */       \
    SWITCH(selects_before_sending) /* in the overloads without a timeout */                        \
    SWITCH(async_retry_gets_remainder)                                                             \
    SWITCH(async_retry_needs_time)                                                                 \
    SWITCH(unwraps_async_failure) /* so that it has its real cause */                              \
    SWITCH(async_retries_any_throw)                                                                \
    SWITCH(async_retry_skips_an_id) /* so the next request takes the same one */                   \
    SWITCH(late_connect_fails_twice)                                                               \
    /* Automatic batches */                                                                        \
    SWITCH(auto_batch_scope)                                                                       \
    SWITCH(auto_batch_skips_timers)                                                                \
    /* Transactions */                                                                             \
    SWITCH(has_check_pool_settings) /* and a shutdown leaves the waiting checks to run */          \
    SWITCH(ignores_local_answer)                                                                   \
    SWITCH(half_lacks_namespace)                                                                   \
    SWITCH(half_delay)                                                                             \
    SWITCH(end_names_topic)                                                                        \
    /* Routes */                                                                                   \
    SWITCH(unregister_awaits_heartbeat)                                                            \
    SWITCH(instance_per_producer)                                                                  \
    SWITCH(polls_default_topic)                                                                    \
    SWITCH(lookup_error_escapes)                                                                   \
    SWITCH(one_name_server_per_request)                                                            \
    SWITCH(name_server_dial_hides_interrupt)                                                       \
    SWITCH(keeps_name_servers_connected)                                                           \
    /* Connections */                                                                              \
    SWITCH(peer_close_fails_fast)                                                                  \
    SWITCH(spares_short_waits) /* no write with 0 ms left, and no close after a short wait */      \
    SWITCH(scans_on_wheel_timer)                                                                   \
    SWITCH(sync_uses_async_path)                                                                   \
    SWITCH(connects_without_blocking)                                                              \
    SWITCH(heartbeat_on_connect)                                                                   \
    SWITCH(refuses_oneway_aloud) /* a broker's request of an unknown code */                       \
    SWITCH(answers_in_kind)      /* with the header type of the broker's request */                \
    SWITCH(stale_close)                                                                            \
    SWITCH(go_away)

struct rmq_release {
    const char *name;
    int32_t wire_version; /* the MQVersion ordinal */
    /* Each is 0, 1, or a value of the enumeration of its name. */
#define RMQ_DECLARE_SWITCH(switch_name) uint8_t switch_name;
    RMQ_RELEASE_SWITCHES(RMQ_DECLARE_SWITCH)
#undef RMQ_DECLARE_SWITCH
    bool is_verified; /* tests/conformance/oracle holds this release's answers */
};

static inline rmq_span rmq_default_topic(const rmq_release *release) {
    return release->renames_default_topic ? RMQ_SPAN(RMQ_RENAMED_DEFAULT_TOPIC)
                                          : RMQ_SPAN(RMQ_DEFAULT_TOPIC);
}

#endif
