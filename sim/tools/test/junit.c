/* One test case for each scenario. Times are 0, so that the same runs give the same file. */
#include "support/json_parts.h"
#include "tools/test/verdict.h"

static void put_attribute(rmq_buffer *out, const char *name, const char *value) {
    char *one_line = text_shortened(value, SIZE_MAX);
    text_put(out, " %s=\"", name);
    text_put_markup(out, one_line);
    text_put(out, "\"");
    free(one_line);
}

/* Ends the open tag, and deletes the lines. */
static void put_content(rmq_buffer *out, const char *tag, cJSON *lines) {
    text_put(out, ">");
    JSON_EACH (line, lines) {
        text_put_markup(out, line->valuestring);
        text_put(out, "\n");
    }
    text_put(out, "</%s>\n", tag);
    cJSON_Delete(lines);
}

/* Jenkins makes its tree from the dots, and GitLab needs class and name together to be unique. */
static char *class_name_of(const char *file) {
    char *name = must_copy(file + strspn(file, "./"));
    char *extension = strrchr(name, '.');
    if (extension && strcmp(extension, ".json") == 0) {
        *extension = '\0';
    }
    for (char *slash = name; (slash = strchr(slash, '/'));) {
        *slash = '.';
    }
    return name;
}

static void put_case(rmq_buffer *out, const cJSON *entry) {
    const char *result = json_text_at(entry, "result");
    char *class_name = class_name_of(json_text_at(entry, "file"));
    text_put(out, "    <testcase");
    put_attribute(out, "classname", class_name);
    put_attribute(out, "name", json_text_at(entry, "name"));
    put_attribute(out, "file", json_text_at(entry, "file"));
    text_put(out, " time=\"0\">\n");
    free(class_name);
    if (strcmp(result, "passed") != 0) {
        const char *tag = strcmp(result, "failed") == 0 ? "failure" : result;
        cJSON *lines = verdict_trouble_lines(entry);
        text_put(out, "      <%s", tag);
        put_attribute(out, "message",
                      lines->child ? lines->child->valuestring : json_text_at(entry, "summary"));
        put_content(out, tag, lines);
    }
    if (json_size_at(entry, "warnings") > 0) {
        text_put(out, "      <system-out");
        put_content(out, "system-out", verdict_warning_lines(entry));
    }
    text_put(out, "    </testcase>\n");
}

void verdict_put_junit(rmq_buffer *out, const cJSON *verdict) {
    char *counts =
        text_format("name=\"rmqsim\" tests=\"%zu\" failures=\"%.0f\" errors=\"%.0f\" time=\"0\"",
                    json_size_at(verdict, "scenarios"), figure_value(verdict, "counts.failed"),
                    figure_value(verdict, "counts.error"));
    text_put(out,
             "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n  <testsuite %s "
             "skipped=\"%.0f\">\n",
             counts, counts, figure_value(verdict, "counts.skipped"));
    JSON_EACH (entry, figure_at(verdict, "scenarios")) {
        put_case(out, entry);
    }
    text_put(out, "  </testsuite>\n</testsuites>\n");
    free(counts);
}
