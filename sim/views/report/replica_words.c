#include "views/report/replica_words.h"

#include "support/text.h"

static const struct {
    const char *name;
    const char *before;
    const char *after;
} CAUSES[] = {[LOSS_NOT_REPLICATED] = {"notReplicated", "had not copied", " to the next master"},
              [LOSS_SPLIT_BRAIN] = {"splitBrain", "took", " after it had been deposed"},
              [LOSS_NOT_FLUSHED] = {"notFlushed", "lost power before it had flushed", ""},
              [LOSS_NOT_COMMITTED] = {"notCommitted", "died with", " in its transient pool"},
              [LOSS_STORE_WIPED] = {"storeWiped", "lost", " with its store"},
              [LOSS_TRUNCATED] = {"truncated", "cut", " off to match another log"}};

static const char *const FLAWS[] = {
    "a master wrote under an epoch that had been used before (EpochFileCache.appendEntry)",
    "a master stopped waiting for a slave that the controller may have had in the SyncStateSet "
    "(AutoSwitchHAService.markSynchronizingSyncStateSet)",
    "a slave cut its log to match a deposed master's (AutoSwitchHAClient.doTruncate)",
    "a master acknowledged a send that it had cut off meanwhile (GroupTransferService)",
    "a slave went on copying from a deposed master that had cut its log meanwhile "
    "(AutoSwitchHAClient.doTruncate)"};

const char *role_name(replica_role role) {
    static const char *const NAMES[] = {"down", "starting", "slave", "master"};
    return NAMES[role];
}

const char *loss_cause_name(loss_cause cause) {
    return CAUSES[cause].name;
}

void loss_cause_put(rmq_buffer *out, loss_cause cause, const char *replica, const char *them) {
    text_put(out, "%s %s %s%s", replica, CAUSES[cause].before, them, CAUSES[cause].after);
}

void replica_set_put(rmq_buffer *out, const scenario *plan, size_t broker, replica_set members) {
    const char *separator = "";
    for (size_t rank = 0; rank < plan->brokers.items[broker].replica_count; rank++) {
        if (members & replica_bit((int)rank)) {
            text_put(out, "%s%s", separator, replica_name(plan, broker, rank));
            separator = ", ";
        }
    }
}

void flaws_put(rmq_buffer *out, int flaws) {
    const char *separator = "";
    for (size_t i = 0; i < RMQ_COUNT(FLAWS); i++) {
        if (flaws & 1 << i) {
            text_put(out, "%s%s", separator, FLAWS[i]);
            separator = "; ";
        }
    }
}
