#include "tools/study/application_traits.h"

bool producer_has_outbox(const producer_spec *producer) {
    VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
        if (workload->outbox.every_us) {
            return true;
        }
    }
    return false;
}

bool scenario_has_outbox(const scenario *plan) {
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        if (producer_has_outbox(producer)) {
            return true;
        }
    }
    return false;
}

bool scenario_has_auto_batch(const scenario *plan) {
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        if (producer->config.auto_batch) {
            return true;
        }
    }
    return false;
}

bool scenario_has_application(const scenario *plan) {
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        if (strcmp(producer->config.compress_type, "ZLIB") != 0) {
            return true;
        }
    }
    return plan->has_managed_requests || plan->has_transactions || scenario_has_auto_batch(plan);
}

int64_t scenario_most_tries(const scenario *plan) {
    int64_t tries = 1;
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
            tries = later_us(tries, workload->retry.max_attempts);
        }
    }
    return tries;
}
