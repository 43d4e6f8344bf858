#include "tools/compare/differences.h"

#include <inttypes.h>
#include <math.h>

#include "support/json_parts.h"
#include "tools/compare/grid.h"
#include "tools/compare/usual_metrics.h"
#include "tools/study/caveats.h"
#include "tools/study/statistics.h"
#include "views/report/report.h"

static const double ACCEPTED_CHANCE = 0.05;

typedef struct metric_sums {
    sample values;
    sample differences;
    bool has_differed;
} metric_sums;

typedef struct variant_sums {
    size_t seeds_passed;
    bool has_own_events;
    metric_sums metrics[MAX_METRICS];
} variant_sums;

typedef struct grid_sums {
    const cJSON *work;
    size_t variant_count;
    size_t seeds;
    variant_sums *variants;
    cJSON *limits; /* NULL without an application */
    cJSON *warnings;
} grid_sums;

static void add_run(variant_sums *sums, const cJSON *run, const cJSON *first) {
    sums->seeds_passed += report_passed(run);
    sums->has_own_events |=
        strcmp(json_text_at(run, "fingerprint"), json_text_at(first, "fingerprint")) != 0;
    const cJSON *base = json_first(figure_at(first, "values"));
    metric_sums *metric = sums->metrics;
    for (const cJSON *value = json_first(figure_at(run, "values"));
         value && base && metric < sums->metrics + MAX_METRICS;
         value = value->next, base = base->next, metric++) {
        sample_add(&metric->values, cJSON_GetNumberValue(value));
        sample_add(&metric->differences, cJSON_GetNumberValue(value) - cJSON_GetNumberValue(base));
        metric->has_differed |= !cJSON_Compare(value, base, true);
    }
}

/* One that not all variants share names the first that has it. */
static void add_warning(grid_sums *sums, cJSON *const *runs, const char *text) {
    size_t count = 0;
    const char *label = "";
    for (size_t v = 0; v < sums->variant_count; v++) {
        if (json_has_line(figure_at(runs[v], "warnings"), text) && count++ == 0) {
            label = json_text_at(json_item_at(sums->work, "variants", v), "label");
        }
    }
    if (count == sums->variant_count) {
        json_add_line(sums->warnings, "on the first seed: %s", text);
    } else if (count == 1) {
        json_add_line(sums->warnings, "on the first seed, with %s: %s", label, text);
    } else {
        json_add_line(sums->warnings, "on the first seed, with %s, and %zu more: %s", label,
                      count - 1, text);
    }
}

static bool add_seed(grid_sums *sums, const job_results *results, size_t seed, problem *trouble) {
    cJSON *runs[MAX_VARIANTS] = {0};
    bool is_whole = true;
    for (size_t v = 0; v < sums->variant_count; v++) {
        problem own = {0};
        runs[v] = job_results_read(results, seed * sums->variant_count + v, &own);
        is_whole &= runs[v] != NULL;
        if (own.status != STATUS_OK) {
            problem_set(trouble, own.status, "with %s and seed %" PRId64 ": %s",
                        json_text_at(json_item_at(sums->work, "variants", v), "label"),
                        nth_seed(json_whole_at(sums->work, "seed"), seed), own.text);
        }
    }
    for (size_t v = 0; is_whole && v < sums->variant_count; v++) {
        add_run(&sums->variants[v], runs[v], runs[0]);
        caveats_gather_limits(sums->limits, runs[v]);
        JSON_EACH (warning, figure_at(runs[v], "warnings")) {
            if (!json_has_line(sums->warnings, warning->valuestring)) {
                add_warning(sums, runs, warning->valuestring);
            }
        }
    }
    for (size_t v = 0; v < sums->variant_count; v++) {
        cJSON_Delete(runs[v]);
    }
    sums->seeds += is_whole;
    return trouble->status == STATUS_OK;
}

/* The differences that chance could have made, and so could have made look real. */
static size_t count_uncertain(const grid_sums *sums) {
    size_t count = 0;
    for (size_t v = 1; v < sums->variant_count; v++) {
        for (size_t m = 0; m < MAX_METRICS; m++) {
            count += sums->variants[v].metrics[m].differences.squares > 0;
        }
    }
    return count;
}

/* One interval in twenty misses by chance, so among many, a near thing is not called (Bonferroni).
 */
static const char *verdict_on(const metric_sums *metric, size_t uncertain_count) {
    double chance = sample_p_value(&metric->differences);
    if (!metric->has_differed) {
        return "same";
    }
    if (metric->differences.count == 0) {
        return "unpaired";
    }
    if (chance > ACCEPTED_CHANCE) {
        return "noise";
    }
    if (isnan(chance) || chance * (double)uncertain_count > ACCEPTED_CHANCE) {
        return "unsure";
    }
    return metric->differences.mean > 0 ? "higher" : "lower";
}

/* The weaker the evidence, the larger the rise must be, as a share of the baseline. */
static bool is_possible_harm(const cJSON *entry) {
    static const struct {
        const char *verdict;
        double least_share;
    } DOUBTS[] = {{"unsure", 0.1}, {"noise", 0.5}};
    double rise = figure_value(entry, "difference.mean");
    double before = figure_value(entry, "mean") - rise;
    for (size_t i = 0; i < RMQ_COUNT(DOUBTS); i++) {
        if (strcmp(DOUBTS[i].verdict, json_text_at(entry, "difference.verdict")) == 0) {
            return metric_is_grave(entry->string) && rise > before * DOUBTS[i].least_share;
        }
    }
    return false;
}

static cJSON *possible_harms(const cJSON *entries, const cJSON *background) {
    cJSON *paths = cJSON_CreateArray();
    JSON_EACH (entry, entries) {
        if (is_possible_harm(entry) && !json_has_line(background, entry->string)) {
            json_add_line(paths, "%s", entry->string);
        }
    }
    return paths;
}

static cJSON *describe_variant(const grid_sums *sums, size_t index, size_t uncertain_count) {
    const variant_sums *own = &sums->variants[index];
    cJSON *variant = cJSON_Duplicate(json_item_at(sums->work, "variants", index), true);
    json_set(variant, "hasExpectations",
             figure_at(variant, "expect") ? cJSON_CreateBool(json_size_at(variant, "expect") > 0)
                                          : NULL);
    json_set(variant, "expect", NULL);
    cJSON_AddNumberToObject(variant, "seedsPassed", (double)own->seeds_passed);
    json_set(variant, "identical", index > 0 ? cJSON_CreateBool(!own->has_own_events) : NULL);
    cJSON *entries = cJSON_AddObjectToObject(variant, "metrics");
    const metric_sums *metric = own->metrics;
    JSON_EACH (name, figure_at(sums->work, "metrics")) {
        cJSON *entry = sample_to_json(&metric->values);
        json_set(entries, name->valuestring, entry);
        if (index > 0) {
            cJSON *difference = sample_to_json(&metric->differences);
            json_set(difference, "pValue", json_figure(sample_p_value(&metric->differences)));
            cJSON_AddStringToObject(difference, "verdict", verdict_on(metric, uncertain_count));
            json_set(entry, "difference", difference);
        }
        metric++;
    }
    if (index > 0 && figure_at(sums->work, "hasApplication")) {
        json_set(variant, "possibleHarms",
                 possible_harms(entries, figure_at(sums->work, "background")));
    }
    return variant;
}

static cJSON *report_of(const grid_sums *sums) {
    const cJSON *work = sums->work;
    cJSON *report = cJSON_CreateObject();
    cJSON_AddNumberToObject(report, "format", REPORT_FORMAT);
    json_set(report, "scenario", json_copy_at(work, "name"));
    json_set(report, "seed", json_copy_at(work, "seed"));
    cJSON_AddNumberToObject(report, "seeds", (double)sums->seeds);
    json_set(report, "seedsPlanned", json_copy_at(work, "seeds"));
    cJSON_AddBoolToObject(report, "hasExpectations",
                          json_size_at(work, "scenario.expect") > 0 ||
                              *json_text_at(work, "scenario.expect"));
    json_set(report, "metrics", json_copy_at(work, "metrics"));
    json_set(report, "background", json_copy_at(work, "background"));
    cJSON *variants = cJSON_AddArrayToObject(report, "variants");
    size_t uncertain_count = count_uncertain(sums);
    for (size_t v = 0; v < sums->variant_count; v++) {
        cJSON_AddItemToArray(variants, describe_variant(sums, v, uncertain_count));
    }
    json_set(report, "limits", cJSON_Duplicate(sums->limits, true));
    json_set(report, "warnings", cJSON_Duplicate(sums->warnings, true));
    return report;
}

cJSON *compare_report(const cJSON *work, const job_results *results, problem *trouble) {
    grid_sums sums = {work, json_size_at(work, "variants")};
    sums.variants = must_allocate(sums.variant_count, sizeof *sums.variants);
    sums.limits = figure_at(work, "hasApplication") ? cJSON_CreateArray() : NULL;
    sums.warnings = json_copy_at(work, "warnings");
    bool is_sound = true;
    for (size_t seed = 0; is_sound && (seed + 1) * sums.variant_count <= results->count; seed++) {
        is_sound = add_seed(&sums, results, seed, trouble);
    }
    cJSON *report = is_sound ? report_of(&sums) : NULL;
    cJSON_Delete(sums.limits);
    cJSON_Delete(sums.warnings);
    free(sums.variants);
    return report;
}

const cJSON *compare_entry(const cJSON *variant, const char *metric) {
    return cJSON_GetObjectItemCaseSensitive(figure_at(variant, "metrics"), metric);
}

bool compare_is_level(const cJSON *report, const char *metric) {
    JSON_EACH (variant, figure_at(report, "variants")) {
        const char *verdict = json_text_at(compare_entry(variant, metric), "difference.verdict");
        if (*verdict && strcmp(verdict, "same") != 0) {
            return false;
        }
    }
    return true;
}
