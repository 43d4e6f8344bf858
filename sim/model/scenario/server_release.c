#include "model/scenario/server_release.h"

#include "base/list.h"
#include "release/release.h"
#include "wire/codes.h"

/* Each line of releases keeps what it does not mention from the one before. */
static void from_4_3_0(server_release *server) {
    server->scan_interval_ms = 10000;
    server->send_threads = 1;
    server->register_timeout_ms = 6000;
    server->holds_thread_while_waiting = true;
    server->search_finds_nearest = true;
    server->store_busy_code = RMQ_REPLY_SYSTEM_ERROR;
    server->bad_parameter_code = RMQ_REPLY_SYSTEM_ERROR;
}

static void from_4_7_0(server_release *server) {
    server->holds_thread_while_waiting = false;
}

static void from_4_9_1(server_release *server) {
    server->send_threads = 4;
}

static void from_4_9_3(server_release *server) {
    server->has_slave_timeout = true;
}

static void from_5_0_0(server_release *server) {
    server->scan_interval_ms = 5000;
    server->answers_unknown_requests = true;
    server->register_timeout_ms = 24000;
    server->counts_replicas = true;
    server->slave_rejects_on_arrival = true;
    server->unregisters_first = true;
}

static void from_5_1_1(server_release *server) {
    server->search_finds_nearest = false;
}

static void from_5_2_0(server_release *server) {
    server->can_drain = true;
}

static void from_5_3_0(server_release *server) {
    server->store_busy_code = RMQ_REPLY_SYSTEM_BUSY;
}

static void from_5_3_2(server_release *server) {
    server->bad_parameter_code = RMQ_REPLY_INVALID_PARAMETER;
}

static const struct {
    const char *version;
    void (*apply)(server_release *server);
} CHANGES[] = {{"4.3.0", from_4_3_0}, {"4.7.0", from_4_7_0}, {"4.9.1", from_4_9_1},
               {"4.9.3", from_4_9_3}, {"5.0.0", from_5_0_0}, {"5.1.1", from_5_1_1},
               {"5.2.0", from_5_2_0}, {"5.3.0", from_5_3_0}, {"5.3.2", from_5_3_2}};

bool server_release_find(const char *version, server_release *found) {
    const rmq_release *release = rmq_release_find(version);
    if (!release) {
        return false;
    }
    *found = (server_release){.wire_version = release->wire_version};
    for (size_t i = 0; i < RMQ_COUNT(CHANGES); i++) {
        if (rmq_release_find(CHANGES[i].version)->wire_version <= release->wire_version) {
            CHANGES[i].apply(found);
        }
    }
    return true;
}
