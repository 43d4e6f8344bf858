#include "tools/study/caveats.h"

#include "support/json_parts.h"

void caveats_keep(cJSON *result, const cJSON *report) {
    json_set(result, "limits", json_copy_at(report, "limits"));
    cJSON *warnings = cJSON_AddArrayToObject(result, "warnings");
    JSON_EACH (warning, figure_at(report, "warnings")) {
        json_add_line(warnings, "%s", json_text_at(warning, "text"));
    }
}

static bool has_item(const cJSON *list, const cJSON *wanted) {
    JSON_EACH (item, list) {
        if (cJSON_Compare(item, wanted, true)) {
            return true;
        }
    }
    return false;
}

void caveats_gather_limits(cJSON *limits, const cJSON *result) {
    JSON_EACH (limit, figure_at(result, "limits")) {
        if (limits && !has_item(limits, limit)) {
            cJSON_AddItemToArray(limits, cJSON_Duplicate(limit, true));
        }
    }
}

void caveats_put_limits(rmq_buffer *out, const cJSON *study) {
    cJSON *lines = cJSON_CreateArray();
    JSON_EACH (limit, figure_at(study, "limits")) {
        json_add_line(lines, "%s: %s", json_text_at(limit, "figure"), json_text_at(limit, "text"));
    }
    json_put_lines(out, "Limits of the model", lines);
    cJSON_Delete(lines);
}
