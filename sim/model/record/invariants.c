#include "model/record/invariants.h"

#include <inttypes.h>
#include <stdio.h>

#include "support/duration.h"

__attribute__((cold)) static void breach(const invariants *checks, const send_record *send,
                                         int64_t now_us, const char *what) {
    outcome *result = checks->result;
    if (!result->broken_invariant[0]) {
        (void)snprintf(result->broken_invariant, sizeof result->broken_invariant,
                       "send %" PRId64 " %s, at %s", send->number, what,
                       duration_text(now_us).text);
    }
}

static const rmq_config *config_of(const invariants *checks, const send_record *send) {
    return &checks->result->plan->producers.items[send->request->from.producer].config;
}

static int64_t attempt_limit(const rmq_config *config, const workload_spec *workload) {
    bool is_fixed = workload->queue.broker || workload->selector;
    if (workload->mode == RMQ_ASYNC) {
        return 1 + config->async_retries;
    }
    return 1 + (workload->mode == RMQ_SYNC && !is_fixed ? config->sync_retries : 0);
}

void invariants_check_attempt(invariants *checks, const send_record *send, int64_t now_us) {
    if (send->attempts.count == 1) {
        return;
    }
    const rmq_config *config = config_of(checks, send);
    if ((int64_t)send->attempts.count > attempt_limit(config, send->request->workload)) {
        breach(checks, send, now_us, "made more attempts than its retry limit allows");
    }
    /* Such a retry shares its id with the next request, so Java itself may mix up their replies. */
    checks->may_cross_replies |=
        send->request->workload->mode == RMQ_ASYNC && config->release->async_retry_skips_an_id;
}

void invariants_check_result(const invariants *checks, const send_record *send, int64_t now_us) {
    bool claims_stored = !send->exception && send->status != RMQ_SENT;
    int32_t stored_count =
        send->transaction ? send->transaction->halves_stored : send->copies_stored;
    bool is_excused =
        checks->may_cross_replies && config_of(checks, send)->release->async_retry_skips_an_id;
    if (send->result_count > 1) {
        breach(checks, send, now_us, "ended more than once");
    } else if (claims_stored && stored_count == 0 && checks->sees_brokers && !is_excused) {
        breach(checks, send, now_us, "was reported as stored, and no broker stored it");
    }
}

void invariants_check_settlement(invariants *checks, const send_record *send, int64_t now_us) {
    if (send->result_count == 0) {
        breach(checks, send, now_us, "never ended");
    } else if (!send->is_released) {
        invariants_report_pending(checks, send, now_us);
    }
}

void invariants_report_pending(invariants *checks, const send_record *send, int64_t now_us) {
    breach(checks, send, now_us, "was left pending");
}

void invariants_report_broker(const invariants *checks, size_t broker, int64_t now_us,
                              const char *what) {
    outcome *result = checks->result;
    if (!result->broken_invariant[0]) {
        (void)snprintf(result->broken_invariant, sizeof result->broken_invariant, "%.80s %s, at %s",
                       broker_name(result->plan, broker), what,
                       duration_text(later_us(now_us, 0)).text);
    }
}
