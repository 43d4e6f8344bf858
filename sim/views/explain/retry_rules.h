/* The client's rules for retrying, in words, with the Java setting or method behind each. */
#ifndef SIM_VIEWS_EXPLAIN_RETRY_RULES_H
#define SIM_VIEWS_EXPLAIN_RETRY_RULES_H

#include "model/record/run_event.h"

const char *mode_name(rmq_send_mode mode);

/* Appends the reason of an RMQ_EVENT_RETRY_ALLOWED or RMQ_EVENT_RETRY_DENIED, as sentences. */
void rule_put(rmq_buffer *out, rmq_reason reason, rmq_send_mode mode, const rmq_config *config);

/* By the application's retry, or from its outbox. */
static inline bool workload_sends_again(const workload_spec *workload) {
    return workload->retry.max_attempts > 1 || workload->outbox.every_us > 0;
}

/* What stands before it: "Not retried: ". It names the client where the application retries too. */
const char *rule_heading(bool is_allowed, bool was_retried, const workload_spec *managed);

/* The settings that bear on it, between spaces. */
const char *rule_settings(rmq_reason reason, rmq_send_mode mode);

/* Why a retry can start with no time at all. */
const char *rule_of_empty_budget(rmq_send_mode mode, const rmq_config *config);

/* Why a retry can go back to the broker that has just failed. */
const char *rule_of_same_broker(const rmq_config *config, bool has_fixed_queue);

/* Whether the producer's release has that setting. */
bool release_has_setting(const rmq_config *config, const char *name);

#endif
