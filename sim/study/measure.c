#include "study/measure.h"

#include "report/report.h"
#include "run/world.h"

cJSON *measure_scenario(const cJSON *source, const char *file, run_listener *listeners,
                        problem *trouble) {
    scenario *plan = scenario_load(source, file, trouble);
    outcome *result = plan ? run_scenario(plan, plan->seed, listeners) : NULL;
    problem unmeasured = {0};
    cJSON *report = result ? report_draft(result, &unmeasured) : NULL;
    if (result && !report) {
        problem_set(trouble, unmeasured.status, "%s", unmeasured.text);
    }
    outcome_free(result);
    scenario_free(plan);
    return report;
}
