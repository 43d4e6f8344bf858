/* Notices when a selector's key reaches a second broker. A zeroed watcher has seen nothing. */
#ifndef SIM_MODEL_RECORD_KEY_WATCH_H
#define SIM_MODEL_RECORD_KEY_WATCH_H

#include "model/record/delivery.h"

typedef struct key_watcher {
    VECTOR(size_t *) homes; /* by workload number, then key */
} key_watcher;

/* Takes a send that has ended. True the first time that its key goes to a second broker. */
bool key_watcher_see(key_watcher *watcher, const send_record *send);
void key_watcher_free(key_watcher *watcher);

#endif
