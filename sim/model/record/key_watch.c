#include "model/record/key_watch.h"

/* Any other home is one more than a broker's index. */
enum { NO_HOME };
#define HAS_MOVED SIZE_MAX

typedef struct key_trail {
    size_t home;
    int64_t latest_send; /* that was stored; 0 for none */
    attempt_record last_queue;
} key_trail;

/* NULL for a send without a selector's key. */
static key_trail *trail_of(key_watcher *watcher, const send_record *send) {
    const workload_spec *workload = send->request->workload;
    if (!workload->selector || workload->keys.count == 0) {
        return NULL;
    }
    VECTOR_EXTEND(&watcher->trails, workload->number + 1);
    key_trail **trails = &watcher->trails.items[workload->number];
    *trails = *trails ? *trails : must_allocate(workload->keys.count, sizeof **trails);
    return &(*trails)[send->request->key_index];
}

bool key_watcher_see(key_watcher *watcher, const send_record *send) {
    key_trail *trail = trail_of(watcher, send);
    if (!trail || send->broker == NO_INDEX) {
        return false;
    }
    bool moves =
        trail->home != NO_HOME && trail->home != HAS_MOVED && trail->home != send->broker + 1;
    trail->home = moves || trail->home == HAS_MOVED ? HAS_MOVED : send->broker + 1;
    return moves;
}

bool key_watcher_see_copy(key_watcher *watcher, const send_record *send, const copy_record *copy) {
    key_trail *trail = trail_of(watcher, send);
    if (!trail) {
        return false;
    }
    bool has_jumped =
        trail->last_queue.broker != copy->broker || trail->last_queue.queue_id != copy->queue_id;
    bool is_out_of_order =
        send->number < trail->latest_send || (trail->latest_send > 0 && has_jumped);
    trail->latest_send = later_us(trail->latest_send, send->number);
    trail->last_queue = (attempt_record){copy->broker, copy->queue_id};
    return is_out_of_order;
}

void key_watcher_free(key_watcher *watcher) {
    for (size_t i = 0; i < watcher->trails.count; i++) {
        free(watcher->trails.items[i]);
    }
    free((void *)watcher->trails.items);
}
