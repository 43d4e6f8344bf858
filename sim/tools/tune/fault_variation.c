#include "tools/tune/fault_variation.h"

#include <math.h>

#include "model/engine/random.h"
#include "model/scenario/limits.h"
#include "support/duration.h"
#include "support/json_parts.h"

/* The whole script is moved and stretched as one. */
typedef struct time_warp {
    int64_t old_first_us;
    int64_t new_first_us;
    double stretch;
} time_warp;

static double draw_between(random_stream *chance, double low, double high) {
    return low + (high - low) * random_fraction(chance);
}

static int64_t scaled_us(int64_t time_us, double factor) {
    return (int64_t)((double)time_us * factor);
}

static int64_t warped_us(const time_warp *warp, int64_t time_us) {
    return warp->new_first_us + scaled_us(later_us(time_us - warp->old_first_us, 0), warp->stretch);
}

/* A fault at time 0 is the state that producers start in, and stays there. */
static time_warp draw_warp(const scenario *plan, random_stream *chance) {
    int64_t first_us = plan->duration_us;
    int64_t last_us = 0;
    VECTOR_EACH (const fault_spec, fault, &plan->faults) {
        if (fault->at_us > 0 && fault->at_us < plan->duration_us) {
            first_us = earlier_us(first_us, fault->at_us);
            last_us = later_us(last_us, fault->at_us);
        }
    }
    int64_t room_us = earlier_us(first_us, plan->duration_us - later_us(last_us, first_us));
    time_warp warp = {first_us, first_us + scaled_us(room_us, draw_between(chance, -0.5, 0.5))};
    warp.stretch = draw_between(chance, 0.7, 1.6);
    if (last_us > first_us) {
        double latest_us = (double)plan->duration_us - (double)room_us / 4;
        warp.stretch = fmin(warp.stretch,
                            (latest_us - (double)warp.new_first_us) / (double)(last_us - first_us));
    }
    return warp;
}

static void change_time(cJSON *fault, const char *key, int64_t time_us) {
    if (figure_at(fault, key) && !cJSON_IsNull(figure_at(fault, key))) {
        json_set(fault, key, json_time(earlier_us(time_us, MAX_TIME_US)));
    }
}

static void vary_fault(cJSON *fault, const fault_spec *spec, const time_warp *warp, double shrink) {
    int64_t at_us = spec->at_us > 0 ? warped_us(warp, spec->at_us) : 0;
    int64_t every_us = later_us(scaled_us(spec->every_us, warp->stretch), US_PER_MS);
    change_time(fault, "at", at_us);
    change_time(fault, "every", every_us);
    change_time(fault, "until",
                at_us + scaled_us(later_us(spec->until_us - spec->at_us, 0), warp->stretch));
    if (spec->length_us != NEVER_US) {
        int64_t length_us = later_us(scaled_us(spec->length_us, warp->stretch * shrink), 1);
        if (spec->at_us == 0) {
            length_us = earlier_us(length_us, later_us(warped_us(warp, spec->length_us), 1));
        }
        change_time(fault, "for", length_us);
        change_time(fault, "gap", length_us);
    }
}

void vary_faults(cJSON *source, const scenario *plan, int64_t seed) {
    random_stream chance = random_stream_for((uint64_t)seed, plan->name, 0, "variation");
    time_warp warp = draw_warp(plan, &chance);
    cJSON *faults = cJSON_GetObjectItemCaseSensitive(source, "faults");
    cJSON *fault = cJSON_IsArray(faults) ? faults->child : faults;
    for (size_t i = 0; i < plan->faults.count && fault; i++, fault = fault->next) {
        vary_fault(fault, &plan->faults.items[i], &warp, draw_between(&chance, 0.75, 1));
    }
}
