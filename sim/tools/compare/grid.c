#include "tools/compare/grid.h"

#include "model/scenario/override.h"
#include "support/json_parts.h"
#include "tools/compare/usual_metrics.h"
#include "tools/study/caveats.h"
#include "tools/study/measure.h"
#include "views/report/expectations.h"

/* Up to the first comma that is in no list, object or string. */
static size_t value_size(const char *text) {
    int depth = 0;
    bool is_quoted = false;
    const char *at = text;
    for (; *at && (*at != ',' || depth > 0 || is_quoted); at++) {
        if (is_quoted && *at == '\\' && at[1]) {
            at++;
        } else if (*at == '"') {
            is_quoted = !is_quoted;
        } else if (!is_quoted) {
            depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        }
    }
    return (size_t)(at - text);
}

/* A long value, such as a whole cluster, is shown by its place in the list. */
static cJSON *variant_with(const cJSON *earlier, const char *path, const char *value, int place) {
    enum { MOST_BYTES_SHOWN = 100 };
    char *shown =
        strlen(value) > MOST_BYTES_SHOWN ? text_format("#%d", place) : text_format("%s", value);
    cJSON *variant = cJSON_Duplicate(earlier, true);
    const char *label = json_text_at(earlier, "label");
    const char *values = json_text_at(earlier, "values");
    json_set(variant, "label", json_format("%s%s%s=%s", label, *label ? " " : "", path, shown));
    json_set(variant, "values", json_format("%s%s%s", values, *values ? ", " : "", shown));
    free(shown);
    json_set(cJSON_GetObjectItemCaseSensitive(variant, "set"), path, override_parse_value(value));
    return variant;
}

static void multiply(cJSON *product, const cJSON *variant, const char *path, const char *values,
                     problem *trouble) {
    int place = 0;
    for (const char *at = values; trouble->status == STATUS_OK; at++) {
        char *value = must_copy_span((rmq_span){at, value_size(at)});
        if (!*value) {
            problem_set(trouble, STATUS_BAD_INPUT, "--vary %s=%s has an empty value", path, values);
        } else if (cJSON_GetArraySize(product) == MAX_VARIANTS) {
            problem_set(trouble, STATUS_BAD_INPUT, "that makes more than %d variants, the limit",
                        MAX_VARIANTS);
        } else {
            cJSON_AddItemToArray(product, variant_with(variant, path, value, ++place));
        }
        at += strlen(value);
        free(value);
        if (!*at) {
            break;
        }
    }
}

static bool add_axis(cJSON *work, const char *axis, problem *trouble) {
    const char *equals = strchr(axis, '=');
    if (!equals) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "--vary takes PATH=A,B, as in client=4.9.8,5.3.3; not `%s`", axis);
    }
    char *path = must_copy_span((rmq_span){axis, (size_t)(equals - axis)});
    if (strcmp(path, "seed") == 0) {
        problem_set(trouble, STATUS_BAD_INPUT, "all variants run on the same seeds; use --seeds N");
    } else if (cJSON_GetObjectItemCaseSensitive(figure_at(work, "variants.0.set"), path)) {
        problem_set(trouble, STATUS_BAD_INPUT, "`%s` is varied twice; list all its values once",
                    path);
    }
    cJSON *product = cJSON_CreateArray();
    JSON_EACH (variant, figure_at(work, "variants")) {
        multiply(product, variant, path, equals + 1, trouble);
    }
    json_set(work, "variants", product);
    free(path);
    return trouble->status == STATUS_OK;
}

static cJSON *source_of(const cJSON *work, const cJSON *variant, problem *trouble) {
    cJSON *source = json_copy_at(work, "scenario");
    JSON_EACH (change, figure_at(variant, "set")) {
        /* A copy in an object would keep this key. */
        cJSON value = *change;
        value.string = NULL;
        if (!scenario_override(source, change->string, cJSON_Duplicate(&value, true), trouble)) {
            cJSON_Delete(source);
            return NULL;
        }
    }
    if (figure_at(variant, "expect")) {
        json_set(source, "expect", json_copy_at(variant, "expect"));
    }
    return source;
}

/* NULL on failure, else the caller frees it. */
static scenario *load_variant(const cJSON *work, const cJSON *variant, problem *trouble) {
    cJSON *source = source_of(work, variant, trouble);
    scenario *plan = source ? scenario_load(source, json_text_at(work, "file"), trouble) : NULL;
    cJSON_Delete(source);
    return plan;
}

/* One that cannot be loaded adds none, and is refused later. */
static scenario_traits traits_of_variants(const cJSON *work) {
    scenario_traits traits = 0;
    JSON_EACH (variant, figure_at(work, "variants")) {
        scenario *plan = load_variant(work, variant, &(problem){0});
        traits |= plan ? traits_of_application(plan) : 0;
        scenario_free(plan);
    }
    return traits;
}

static void drop_transaction_expectations(scenario *plan, cJSON *variant, cJSON *warnings) {
    cJSON *kept = cJSON_CreateArray();
    size_t count = 0;
    VECTOR_EACH (const expectation_spec, wanted, &plan->expectations) {
        if (figure_needs_transactions(plan, wanted->path)) {
            json_add_line(warnings, "`%s` is not checked in a variant without transactions.",
                          wanted->text);
        } else {
            cJSON_AddItemToArray(kept, cJSON_Duplicate(wanted->source, true));
            plan->expectations.items[count++] = *wanted;
        }
    }
    json_set(variant, "expect",
             count < plan->expectations.count ? cJSON_Duplicate(kept, true) : NULL);
    plan->expectations.count = count;
    cJSON_Delete(kept);
}

static bool check_variant(cJSON *work, cJSON *variant, scenario_traits traits, problem *trouble) {
    problem own = {0};
    cJSON *warnings = cJSON_GetObjectItemCaseSensitive(work, "warnings");
    scenario *plan = load_variant(work, variant, &own);
    bool has_transactions = traits & WITH_TRANSACTIONS;
    if (plan && has_transactions) {
        drop_transaction_expectations(plan, variant, warnings);
    }
    if (plan && expectations_check(plan, &own)) {
        JSON_EACH (metric, figure_at(work, "metrics")) {
            if (!has_transactions || !figure_needs_transactions(plan, metric->valuestring)) {
                check_figure_path(plan, metric->valuestring, &own);
            }
        }
        for (size_t i = 0; i < plan->warnings.count; i++) {
            json_add_line(warnings, "%s", plan->warnings.items[i]);
        }
        if (!figure_at(work, "name")) {
            cJSON_AddStringToObject(work, "name", plan->name);
            cJSON_AddNumberToObject(work, "seed", (double)plan->seed);
        }
    }
    scenario_free(plan);
    return own.status == STATUS_OK || problem_set(trouble, own.status, "with %s: %s",
                                                  json_text_at(variant, "label"), own.text);
}

static bool has_replicas(const compare_request *request) {
    scenario *plan = scenario_load(request->source, request->file, &(problem){0});
    bool has_some = plan && plan->has_replicas;
    scenario_free(plan);
    return has_some;
}

static bool fill_grid(cJSON *work, const compare_request *request, problem *trouble) {
    json_set(work, "variants", cJSON_Parse("[{\"label\": \"\", \"values\": \"\",  \"set\": {}}]"));
    for (size_t i = 0; i < request->axes.count; i++) {
        if (!add_axis(work, request->axes.items[i], trouble)) {
            return false;
        }
    }
    if (json_size_at(work, "variants") < 2) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "compare needs two variants or more, as in --vary client=4.9.8,5.3.3");
    }
    scenario_traits traits = traits_of_variants(work);
    json_set(work, "hasApplication", traits & WITH_APPLICATION ? cJSON_CreateTrue() : NULL);
    if (request->metrics.count == 0) {
        add_usual_metrics(work, traits | (has_replicas(request) ? WITH_REPLICAS : 0));
    }
    for (cJSON *variant = cJSON_GetObjectItemCaseSensitive(work, "variants")->child; variant;
         variant = variant->next) {
        if (!check_variant(work, variant, traits, trouble)) {
            return false;
        }
    }
    return true;
}

cJSON *compare_work(const compare_request *request, problem *trouble) {
    cJSON *work = cJSON_CreateObject();
    cJSON_AddStringToObject(work, "file", request->file);
    json_set(work, "scenario", cJSON_Duplicate(request->source, true));
    cJSON_AddNumberToObject(work, "seeds", (double)request->seeds);
    cJSON_AddArrayToObject(work, "warnings");
    cJSON *metrics = cJSON_AddArrayToObject(work, "metrics");
    for (size_t i = 0; i < request->metrics.count; i++) {
        json_add_line(metrics, "%s", request->metrics.items[i]);
    }
    if (request->metrics.count > MAX_METRICS) {
        problem_set(trouble, STATUS_BAD_INPUT, "--metric can be given up to %d times", MAX_METRICS);
    }
    if (trouble->status != STATUS_OK || !fill_grid(work, request, trouble)) {
        cJSON_Delete(work);
        return NULL;
    }
    return work;
}

cJSON *compare_run_job(const void *work, size_t index, problem *trouble) {
    size_t variant_count = json_size_at(work, "variants");
    cJSON *source = source_of(work, json_item_at(work, "variants", index % variant_count), trouble);
    int64_t seed = nth_seed(json_whole_at(work, "seed"), index / variant_count);
    json_set(source, "seed", cJSON_CreateNumber((double)seed));
    cJSON *report = measure_scenario(source, json_text_at(work, "file"), NULL, trouble);
    cJSON *result = cJSON_CreateObject();
    json_set(result, "passed", json_copy_at(report, "passed"));
    json_set(result, "fingerprint", json_copy_at(report, "fingerprint"));
    cJSON *values = cJSON_AddArrayToObject(result, "values");
    JSON_EACH (metric, report ? figure_at(work, "metrics") : NULL) {
        cJSON_AddItemToArray(values, json_figure(measured_figure(report, metric->valuestring)));
    }
    if (index < variant_count && figure_at(work, "hasApplication")) {
        caveats_keep(result, report);
    }
    cJSON_Delete(report);
    cJSON_Delete(source);
    return result;
}
