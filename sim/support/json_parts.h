/* Small steps in building and reading the JSON that commands pass around. */
#ifndef SIM_SUPPORT_JSON_PARTS_H
#define SIM_SUPPORT_JSON_PARTS_H

#include <cJSON.h>

#include "support/text.h"

/* The figure at a dotted path, such as "sends.failed". NULL for none; names may hold dots. */
const cJSON *figure_at(const cJSON *report, const char *path);

/* The same, as a number; 0 for none. */
double figure_value(const cJSON *report, const char *path);

/* The last item on the way to `path`. `*rest` is what was not found below it: "" if all was. */
const cJSON *figure_walk(const cJSON *report, const char *path, const char **rest);

/* Takes over `value`, and replaces what the key held. NULL removes the key. */
void json_set(cJSON *object, const char *key, cJSON *value);

/* Leaves the key out unless the number is above 0. */
void json_set_positive(cJSON *object, const char *key, double number);

/* Appends an empty object, and returns it. */
cJSON *json_add_object(cJSON *list);

cJSON *json_format(const char *format, ...) PRINTF_LIKE(1);

/* As a scenario spells a time: "1500ms", "30s". */
cJSON *json_time(int64_t time_us);

/* A figure that is not known is NAN in C, and null in JSON. */
cJSON *json_figure(double value);
double json_figure_at(const cJSON *root, const char *path);

bool json_has_line(const cJSON *list, const char *line);

/* Appends a string to a list, unless the list has it. */
void json_add_line(cJSON *list, const char *format, ...) PRINTF_LIKE(2);

/* Appends a heading and the list's strings below it; nothing for an empty list. */
void json_put_lines(rmq_buffer *out, const char *heading, const cJSON *list);

/* "" when there is none. */
const char *json_text_at(const cJSON *root, const char *path);

static inline int64_t json_whole_at(const cJSON *root, const char *path) {
    return (int64_t)figure_value(root, path);
}

static inline size_t json_size_at(const cJSON *root, const char *path) {
    return (size_t)cJSON_GetArraySize(figure_at(root, path));
}

static inline cJSON *json_copy_at(const cJSON *root, const char *path) {
    return cJSON_Duplicate(figure_at(root, path), true);
}

static inline const cJSON *json_item_at(const cJSON *root, const char *path, size_t index) {
    return cJSON_GetArrayItem(figure_at(root, path), (int)index);
}

#define JSON_EACH(item, list)                                                                      \
    for (const cJSON *item = json_first(list); item; item = (item)->next) /* NOLINT: a name */

static inline const cJSON *json_first(const cJSON *list) {
    return list ? list->child : NULL;
}

#endif
