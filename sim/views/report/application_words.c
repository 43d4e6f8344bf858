#include "views/report/application_words.h"

const char *request_end_name(request_end end) {
    static const char *const NAMES[] = {"ok", "failed", "rejected", "outboxed"};
    return NAMES[end];
}

const char *request_obstacle_name(request_obstacle obstacle) {
    static const char *const NAMES[] = {NULL,          "exception", "backlogFull",
                                        "circuitOpen", "noThread",  "noResult"};
    return NAMES[obstacle];
}

const char *local_state_name(local_state state) {
    static const char *const NAMES[] = {"notRun", "running", "committed", "rolledBack", "aborted"};
    return NAMES[state];
}

const char *half_step_name(half_step step) {
    static const char *const NAMES[] = {"stored",     "checked",    "noProducer", "leftOpen",
                                        "rolledBack", "endRefused", "discarded",  "forgotten"};
    return NAMES[step];
}

#define ABSENT "committedButNotVisible"
#define REPEATED "duplicates"

static const mishap_words MISHAPS[MISHAP_CAUSE_COUNT] = {
    [MISHAP_NO_PRODUCER] = {"noProducer", ABSENT,
                            "the broker knew no producer of the group to check back with, and "
                            "discarded it after transactionCheckMax tries"},
    [MISHAP_NEVER_DECIDED] = {"neverDecided", ABSENT,
                              "no check-back brought a verdict, and the broker discarded it after "
                              "transactionCheckMax of them"},
    [MISHAP_CHECK_ROLLED_BACK] = {"checkRolledBack", ABSENT,
                                  "its own commit did not get through, and a check-back was "
                                  "answered with a rollback"},
    [MISHAP_HALF_LOST] = {"halfLost", ABSENT,
                          "its half message was lost with the end of a log, so nothing was left to "
                          "commit or to check"},
    [MISHAP_COPY_LOST] = {"copyLost", ABSENT,
                          "its committed message was lost with the end of a log, and no half "
                          "message was left to check"},
    [MISHAP_HALF_SKIPPED] =
        {"halfSkipped", ABSENT,
         "its half message is there, but the checker's offset had passed it, and what "
         "the check had written was lost with the end of a log (by RocketMQ's source, not by a "
         "real run)"},
    [MISHAP_STILL_UNDECIDED] = {"stillUndecided", ABSENT,
                                "its half message was still undecided when the run ended, with no "
                                "master at work or with checks left"},
    [MISHAP_CHECKED_BEFORE_END] = {"checkedBeforeEnd", REPEATED,
                                   "it was checked back before an earlier verdict had arrived, and "
                                   "the broker carries out every commit that it gets"},
    [MISHAP_DECISION_UNREAD] = {"decisionUnread", REPEATED,
                                "the broker's note of the verdict was late or lost, so it checked "
                                "back and committed again"},
    [MISHAP_CHECKED_AGAIN] = {"checkedAgain", REPEATED,
                              "a master went on from an older offset, and checked back what had "
                              "been checked already"},
    [MISHAP_IMMUNITY] = {"immunity", REPEATED,
                         "a round met it within its immunity time and wrote it again, which hid "
                         "its commit from later rounds"},
    [MISHAP_SECOND_HALF] = {"secondHalf", REPEATED,
                            "the client's retry stored a second half message, and a check-back "
                            "committed that too"},
    [MISHAP_CHECK_COMMITTED] = {"checkCommitted", "visibleWithoutCommit",
                                "a check-back was answered with a commit, whatever the local "
                                "transaction did"}};

const mishap_words *mishap_words_of(mishap_cause cause) {
    return &MISHAPS[cause];
}
