#include "header_check.h"

#include <cjson/cJSON.h>

#include "unit.h"
#include "wire/cursor.h"

rmq_span header_of(rmq_span frame_bytes) {
    rmq_cursor cursor = {.rest = frame_bytes};
    rmq_cursor_take(&cursor, 5);
    return rmq_cursor_sized(&cursor, 3);
}

static void check_text(rmq_span actual, const char *expected) {
    CHECK_INT(actual.data != NULL, expected != NULL);
    CHECK_BYTES(actual.data, actual.size, expected, rmq_span_of(expected).size);
}

static double number_in(const cJSON *json, const char *name) {
    return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(json, name));
}

void check_against_cjson(rmq_span header, const rmq_frame *frame) {
    cJSON *json = cJSON_ParseWithLength(header.data, header.size);
    REQUIRE(json);
    CHECK_NEAR(frame->code, number_in(json, "code"), 0);
    CHECK_NEAR(frame->flag, number_in(json, "flag"), 0);
    CHECK_NEAR(frame->opaque, number_in(json, "opaque"), 0);
    CHECK_NEAR(frame->version, number_in(json, "version"), 0);
    check_text(frame->remark, cJSON_GetStringValue(cJSON_GetObjectItem(json, "remark")));
    const cJSON *fields = cJSON_GetObjectItem(json, "extFields");
    CHECK_INT(frame->has_field_map, fields != NULL);
    if (CHECK_INT(frame->field_count, cJSON_GetArraySize(fields))) {
        const rmq_field *own = frame->fields;
        const cJSON *field;
        cJSON_ArrayForEach (field, fields) {
            check_text(own->name, field->string);
            check_text(own++->value, field->valuestring);
        }
    }
    cJSON_Delete(json);
}
