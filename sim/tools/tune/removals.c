/* What no search of settings finds: that the application does better without a part of it. */
#include <math.h>

#include "support/json_parts.h"
#include "tools/study/measure.h"
#include "tools/tune/tuning.h"

static bool can_remove(const workload_spec *workload, contender who) {
    bool has_breaker = home_in_workload(workload, IN_BREAKER) != NULL;
    bool retries = workload->retry.max_attempts > 1;
    switch (who) {
    case NO_BREAKER:
        return has_breaker;
    case NO_RETRY:
        return retries;
    default:
        return has_breaker && retries && failure_is_in(workload->retry.retried, CALL_NOT_PERMITTED);
    }
}

cJSON *removal_config(const scenario_list *plans, contender who) {
    static const char *const CONFIGS[CONTENDER_COUNT] = {
        [NO_BREAKER] = "{\"circuitBreaker\": null}",
        [NO_RETRY] = "{\"retry\": null}",
        [NO_RETRY_OF_REJECTIONS] = ("{\"" ALSO_IGNORED "\": \"CallNotPermittedException\"}")};
    bool applies = false;
    for (size_t i = 0; i < plans->count; i++) {
        VECTOR_EACH (const producer_spec, producer, &plans->items[i]->producers) {
            VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
                applies |= can_remove(workload, who);
            }
        }
    }
    return applies ? must_have(cJSON_Parse(CONFIGS[who])) : NULL;
}

/* -1 or 1 if the figure is below or above the other's, beyond noise and by over 1%; else 0. */
static int clear_sign(const assessment *own, const assessment *other, size_t figure) {
    sample gap = assessment_difference(own, other, figure);
    bool is_clear =
        fabs(gap.mean) > sample_margin(&gap) && fabs(gap.mean) > other->means.of[figure] / 100;
    return is_clear ? ORDER_OF(gap.mean, 0) : 0;
}

static cJSON *figures_with_sign(const goal *aim, const assessment *own, const assessment *other,
                                int sign) {
    cJSON *labels = cJSON_CreateArray();
    for (size_t i = 0; i < aim->figure_count; i++) {
        if (clear_sign(own, other, i) == sign) {
            json_add_line(labels, "%s", figure_label(aim->paths[i]));
        }
    }
    return labels;
}

cJSON *describe_rivals(const tuning *self, contender advice) {
    cJSON *rivals = cJSON_CreateArray();
    const assessment *advised = &self->judged[advice];
    for (contender who = FIRST_REMOVAL; who < WINNER; who++) {
        if (!self->configs[who] || self->verdict == VERDICT_UNJUDGED) {
            continue;
        }
        const assessment *own = &self->judged[who];
        bool is_better = assessment_beats(own, advised, &self->aim, &self->judged[PRESENT]);
        if (is_better || clear_sign(own, advised, FIGURE_FAILED) < 0 ||
            clear_sign(own, advised, FIGURE_UNDELIVERED) < 0) {
            cJSON *rival = json_add_object(rivals);
            cJSON_AddStringToObject(rival, "settings", CONTENDER_KEYS[who]);
            cJSON_AddBoolToObject(rival, "betterByAim", is_better);
            json_set(rival, "lower", figures_with_sign(&self->aim, own, advised, -1));
            json_set(rival, "higher", figures_with_sign(&self->aim, own, advised, 1));
        }
    }
    return rivals;
}
