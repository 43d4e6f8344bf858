/* Follows where the messages of each selector's key go. A zeroed watcher has seen nothing. */
#ifndef SIM_MODEL_RECORD_KEY_WATCH_H
#define SIM_MODEL_RECORD_KEY_WATCH_H

#include "model/record/delivery.h"

typedef struct key_watcher {
    VECTOR(struct key_trail *) trails; /* by workload number, then key */
} key_watcher;

/* Takes a send that has ended. True the first time that its key goes to a second broker. */
bool key_watcher_see(key_watcher *watcher, const send_record *send);

/* True if it follows a later message of its key, or is in another queue than the one before. */
bool key_watcher_see_copy(key_watcher *watcher, const send_record *send, const copy_record *copy);
void key_watcher_free(key_watcher *watcher);

#endif
