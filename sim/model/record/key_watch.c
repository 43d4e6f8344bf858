#include "model/record/key_watch.h"

/* Any other home is one more than a broker's index. */
enum { NO_HOME };
#define HAS_MOVED SIZE_MAX

bool key_watcher_see(key_watcher *watcher, const send_record *send) {
    const workload_spec *workload = send->request->workload;
    if (!workload->selector || workload->keys.count == 0 || send->broker == NO_INDEX) {
        return false;
    }
    VECTOR_EXTEND(&watcher->homes, workload->number + 1);
    size_t **homes = &watcher->homes.items[workload->number];
    *homes = *homes ? *homes : must_allocate(workload->keys.count, sizeof **homes);
    size_t *home = &(*homes)[send->request->key_index];
    bool moves = *home != NO_HOME && *home != HAS_MOVED && *home != send->broker + 1;
    *home = moves || *home == HAS_MOVED ? HAS_MOVED : send->broker + 1;
    return moves;
}

void key_watcher_free(key_watcher *watcher) {
    for (size_t i = 0; i < watcher->homes.count; i++) {
        free(watcher->homes.items[i]);
    }
    free((void *)watcher->homes.items);
}
