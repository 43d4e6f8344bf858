#include "tools/test/suite_work.h"

#include "model/world.h"
#include "support/json_parts.h"
#include "views/report/report.h"

cJSON *suite_work_create(int64_t seeds) {
    cJSON *work = cJSON_CreateObject();
    cJSON_AddNumberToObject(work, "seeds", (double)seeds);
    cJSON_AddArrayToObject(work, "scenarios");
    return work;
}

/*
 * A baseline goes by the scenario's name, so that it is found however the file is reached.
 * Scenarios that share a name go by their paths below the folder that was searched.
 */
static void name_baseline(cJSON *entries, cJSON *added) {
    const char *key = "name";
    cJSON *other;
    cJSON_ArrayForEach (other, entries) {
        if (figure_at(other, "source") &&
            strcmp(json_text_at(other, "name"), json_text_at(added, "name")) == 0) {
            key = "place";
            json_set(other, "baseline", json_copy_at(other, key));
        }
    }
    json_set(added, "baseline", json_copy_at(added, key));
}

void suite_work_add(cJSON *work, const scenario_file *file, const scenario *plan,
                    const problem *failure, const char *replay) {
    cJSON *entries = cJSON_GetObjectItemCaseSensitive(work, "scenarios");
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "file", file->path);
    cJSON_AddStringToObject(entry, "place", file->path + file->folder_size);
    cJSON_AddStringToObject(entry, "name", plan ? plan->name : file->path + file->folder_size);
    if (plan) {
        cJSON_AddNumberToObject(entry, "seed", (double)plan->seed);
        cJSON_AddItemToObject(entry, "source", cJSON_Duplicate(plan->source, true));
        cJSON_AddStringToObject(entry, "replay", replay);
        name_baseline(entries, entry);
    } else {
        cJSON_AddStringToObject(entry, "error", failure->text);
    }
    cJSON_AddItemToArray(entries, entry);
}

size_t suite_job_count(const cJSON *work) {
    return json_size_at(work, "scenarios") * (size_t)json_whole_at(work, "seeds");
}

cJSON *suite_run_job(const void *work, size_t index, problem *trouble) {
    size_t seeds = (size_t)later_us(json_whole_at(work, "seeds"), 1);
    const cJSON *entry = json_item_at(work, "scenarios", index / seeds);
    const cJSON *source = figure_at(entry, "source");
    scenario *plan = source ? scenario_load(source, json_text_at(entry, "file"), trouble) : NULL;
    if (!plan) {
        return NULL;
    }
    outcome *result = run_scenario(plan, nth_seed(plan->seed, index % seeds), NULL);
    cJSON *report = report_build(result, trouble);
    outcome_free(result);
    scenario_free(plan);
    return report;
}
