/* Configuration that comes a line at a time: properties, JVM flags, setter calls, bean XML. */
#include "tools/import/evidence/scan.h"
#include "tools/import/read/config/file.h"

static rmq_span span_until(const char *text, const char *stops) {
    return (rmq_span){text, strcspn(text, stops)};
}

static bool take_flags(config_file *file, const char *line, size_t number) {
    size_t before = file->pairs.count;
    for (const char *flag = strstr(line, "-D"); flag; flag = strstr(flag + 2, "-D")) {
        if (flag > line && !strchr(" \t\"'=", flag[-1])) {
            continue;
        }
        rmq_span key = span_until(flag + 2, "= \t");
        const char *value = key.data + key.size;
        if (*value == '=') {
            config_add(file, key, span_until(value + 1 + strspn(value + 1, "\"'"), " \t\"'"),
                       number);
        }
    }
    return file->pairs.count > before;
}

static bool take_bean_property(config_file *file, const char *line, size_t number) {
    const char *key = scan_after(scan_after(line, "<property "), "name=\"");
    const char *value = scan_after(key, "value=\"");
    return value && config_add(file, span_until(key, "\""), span_until(value, "\""), number);
}

/* A call may run over several lines, so `text` is the whole rest of the file. */
static bool take_setter(config_file *file, const char *text, size_t number) {
    size_t before = file->pairs.count;
    size_t line_size = strcspn(text, "\n");
    for (size_t i = 0; i < line_size && !starts_with(text + i, "//"); i++) {
        bool is_call = (i == 0 || strchr(". \t", text[i - 1])) &&
                       (starts_with(text + i, "set") || starts_with(text + i, "add"));
        size_t size = 0;
        while (is_call && is_letter(text[i + 3 + size])) {
            size++;
        }
        if (size == 0 || text[i + 3 + size] != '(') {
            continue;
        }
        const char *argument = text + i + 3 + size + 1;
        rmq_span value = span_until(argument + (*argument == '"'), *argument == '"' ? "\"" : ");");
        config_pair *pair = config_add(file, (rmq_span){text + i + 3, size}, value, number);
        if (!pair) {
            break;
        }
        pair->is_code = true;
    }
    return file->pairs.count > before;
}

/* Java would keep a trailing note as part of the value, but people add them when they paste. */
static void take_property(config_file *file, const char *line, size_t number) {
    line += starts_with(line, "export ") ? strlen("export ") : 0;
    rmq_span key = span_until(line, "=: \t");
    const char *value = scan_past_spaces(line + key.size);
    value = scan_past_spaces(value + (*value == '=' || *value == ':'));
    size_t size = 0;
    while (value[size] && value[size] != '#' &&
           !(starts_with(value + size, "//") && (size == 0 || value[size - 1] != ':'))) {
        size++;
    }
    bool is_quoted = *value == '"' || *value == '\'';
    config_add(file, key, is_quoted ? span_until(value + 1, "\"'") : (rmq_span){value, size},
               number);
}

/* Cuts the next line off `*text`, joined with those that a backslash continues it on. */
static char *cut_line(char **text, size_t *number) {
    char *line = *text;
    char *out = line;
    char *in = line;
    while (*in && *in != '\n') {
        if (in[0] == '\\' && in[1] == '\n') {
            in += 2 + strspn(in + 2, " \t");
            ++*number;
        } else {
            in += in[0] == '\\' && (in[1] == '\\' || in[1] == ':' || in[1] == '=');
            *out++ = *in++;
        }
    }
    *text = in + (*in == '\n');
    *out = '\0';
    return line;
}

bool config_parse_lines(config_file *file, char *text) {
    for (size_t number = 1; *text && file->trouble->status == STATUS_OK; number++) {
        text += strspn(text, " \t");
        if (!*text || strchr("#!*\n", *text) || starts_with(text, "//") ||
            starts_with(text, "/*") || take_setter(file, text, number)) {
            text += strcspn(text, "\n");
            text += *text == '\n';
            continue;
        }
        size_t first_number = number;
        const char *line = cut_line(&text, &number);
        if (!take_flags(file, line, first_number) &&
            !take_bean_property(file, line, first_number)) {
            take_property(file, line, first_number);
        }
    }
    return file->trouble->status == STATUS_OK;
}
