/* Problems and warnings that say where in the scenario they are. */
#include "model/scenario/reader.h"

/* Finds `wanted` below `parent`, leaving the way to it in `path`. The JSON depth is limited. */
static bool put_path(const cJSON *parent, const cJSON *wanted, // NOLINT(misc-no-recursion)
                     rmq_buffer *path) {
    size_t start = path->size;
    int index = 0;
    for (const cJSON *child = parent->child; child; child = child->next, index++) {
        if (child != wanted && !child->child) {
            continue;
        }
        rmq_digits digits;
        text_put(path, "%s%s", start ? "." : "",
                 cJSON_IsArray(parent) ? rmq_span_from_int(&digits, index).data : child->string);
        if (child == wanted || put_path(child, wanted, path)) {
            return true;
        }
        path->size = start;
    }
    return false;
}

static char *locate(const scenario *plan, const cJSON *item, const char *format, va_list values) {
    rmq_buffer text = EMPTY_BUFFER;
    if (item && put_path(plan->source, item, &text)) {
        text_put(&text, ": ");
    }
    text_put_list(&text, format, values);
    return text_take(&text);
}

bool scenario_problem_at(const scenario *plan, const cJSON *item, problem *trouble,
                         const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *message = locate(plan, item, format, values);
    va_end(values);
    problem_set(trouble, STATUS_BAD_INPUT, "%s: %s", plan->file, message);
    free(message);
    return false;
}

void reader_warn(reader *in, const cJSON *item, const char *format, ...) {
    va_list values;
    va_start(values, format);
    *VECTOR_ADD(&in->plan->warnings) = reader_keep(in, locate(in->plan, item, format, values));
    va_end(values);
}
