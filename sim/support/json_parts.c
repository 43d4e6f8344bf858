#include "support/json_parts.h"

#include <math.h>

#include "support/duration.h"

void json_set(cJSON *object, const char *key, cJSON *value) {
    if (!value) {
        cJSON_DeleteItemFromObjectCaseSensitive(object, key);
    } else if (cJSON_GetObjectItemCaseSensitive(object, key)) {
        cJSON_ReplaceItemInObjectCaseSensitive(object, key, value);
    } else {
        cJSON_AddItemToObject(object, key, value);
    }
}

void json_set_positive(cJSON *object, const char *key, double number) {
    json_set(object, key, number > 0 ? cJSON_CreateNumber(number) : NULL);
}

cJSON *json_add_object(cJSON *list) {
    cJSON *object = must_have(cJSON_CreateObject());
    cJSON_AddItemToArray(list, object);
    return object;
}

cJSON *json_format(const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *text = text_format_list(format, values);
    va_end(values);
    cJSON *item = cJSON_CreateString(text);
    free(text);
    return item;
}

cJSON *json_time(int64_t time_us) {
    return cJSON_CreateString(duration_literal(time_us).text);
}

cJSON *json_figure(double value) {
    return isnan(value) ? cJSON_CreateNull() : cJSON_CreateNumber(value);
}

double json_figure_at(const cJSON *root, const char *path) {
    const cJSON *item = figure_at(root, path);
    return cJSON_IsNumber(item) ? item->valuedouble : NAN;
}

bool json_has_line(const cJSON *list, const char *line) {
    JSON_EACH (item, list) {
        if (strcmp(item->valuestring, line) == 0) {
            return true;
        }
    }
    return false;
}

void json_add_line(cJSON *list, const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *line = text_format_list(format, values);
    va_end(values);
    if (!json_has_line(list, line)) {
        cJSON_AddItemToArray(list, cJSON_CreateString(line));
    }
    free(line);
}

void json_put_lines(rmq_buffer *out, const char *heading, const cJSON *list) {
    if (json_first(list)) {
        text_put(out, "\n%s\n", heading);
    }
    JSON_EACH (line, list) {
        text_put_wrapped(out, "  - ", line->valuestring);
    }
}

const char *json_text_at(const cJSON *root, const char *path) {
    const char *text = cJSON_GetStringValue(figure_at(root, path));
    return text ? text : "";
}

static const cJSON *step_in_list(const cJSON *list, const char *path, size_t *used) {
    int64_t index;
    size_t bracket = path[0] == '[';
    size_t digits = strspn(path + bracket, "0123456789");
    *used = digits + 2 * bracket;
    bool is_index = rmq_span_to_int((rmq_span){path + bracket, digits}, &index) &&
                    index <= INT32_MAX && (!bracket || path[digits + 1] == ']');
    return is_index && strchr(".[", path[*used]) ? cJSON_GetArrayItem(list, (int)index) : NULL;
}

/* The longest key wins, so "broker.a" is found beside "broker". */
static const cJSON *step_in_object(const cJSON *object, const char *path, size_t *used) {
    const cJSON *best = NULL;
    for (const cJSON *child = object->child; child; child = child->next) {
        size_t size = strlen(child->string);
        if (strncmp(path, child->string, size) == 0 && strchr(".[", path[size]) &&
            (!best || size > *used)) {
            best = child;
            *used = size;
        }
    }
    return best;
}

const cJSON *figure_walk(const cJSON *report, const char *path, const char **rest) {
    const cJSON *item = report;
    while (item && *path) {
        size_t used = 0;
        const cJSON *next = cJSON_IsArray(item) ? step_in_list(item, path, &used)
                                                : step_in_object(item, path, &used);
        if (!next) {
            break;
        }
        item = next;
        path += used + (path[used] == '.' && path[used + 1]);
    }
    *rest = path;
    return item;
}

const cJSON *figure_at(const cJSON *report, const char *path) {
    const cJSON *item = figure_walk(report, path, &path);
    return *path ? NULL : item;
}

double figure_value(const cJSON *report, const char *path) {
    const cJSON *item = figure_at(report, path);
    return cJSON_IsNumber(item) ? item->valuedouble : 0;
}
