/* Turning what was seen of one server into faults. */
#ifndef SIM_TOOLS_IMPORT_INFER_OUTAGE_H
#define SIM_TOOLS_IMPORT_INFER_OUTAGE_H

#include "tools/import/infer/replay.h"
#include "wire/codes.h"

/* One broker or NameServer, with the facts that concern it, in order of time. */
typedef struct server_story {
    replay *plan;
    replay_fault target;   /* only its target is set */
    replay_broker *broker; /* NULL for a NameServer */
    int64_t turn_ms;
    VECTOR(const log_fact *) seen;
    size_t first_fault; /* this server's, in the plan */
} server_story;

/* A run of like facts, without a long gap or a sign of recovery between them. */
typedef struct episode {
    const log_fact *first;
    size_t first_index; /* in the story */
    size_t next;        /* the story's first fact after it */
    int64_t began_ms;
    int64_t last_began_ms;
    int64_t last_ms;
    int64_t count;
    bool has_sends;
    bool has_failed_connect;
    bool has_connect_timeout;
    bool has_main_port;
} episode;

typedef struct episode_rule {
    bool (*belongs)(const server_story *story, const log_fact *seen);
    bool (*ends)(const episode *run, const log_fact *seen); /* may be NULL */
    void (*conclude)(server_story *story, const episode *run);
    bool outlasts_silence; /* a dead process is not back within seconds unnoticed */
} episode_rule;

extern const episode_rule HANG_RULE, REFUSAL_RULE, REPLY_RULE, SLOWNESS_RULE;

static inline bool is_busy_reply(const log_fact *seen) {
    return seen->is.symptom == SAW_ERROR_CODE && seen->is.code == RMQ_REPLY_SYSTEM_BUSY;
}

/* How long a server that is still failing can go without a line in the log. */
int64_t story_silence_ms(const server_story *story, const episode *run);

/* The first such fact from `from` on, if it comes by `until_ms`; else NULL. */
const log_fact *story_next_fact(const server_story *story, size_t from, symptom wanted,
                                int64_t until_ms);

/* Whether a fault of that kind (NULL: of any) on this server holds at the fact. */
bool story_covers(const server_story *story, const char *kind, const log_fact *seen);

/* The result is valid until the next add. */
replay_fault *story_add_fault(server_story *story, const char *kind, const char *reason,
                              int64_t start_ms, int64_t end_ms);

#endif
