/* "expect": PATH OP NUMBER, with an optional window. Paths are checked against the report. */
#include "model/scenario/reader.h"

static const char *const OPERATORS[] = {[EQUAL] = "==",    [NOT_EQUAL] = "!=", [AT_MOST] = "<=",
                                        [AT_LEAST] = ">=", [BELOW] = "<",      [ABOVE] = ">"};

typedef struct expectation_keys {
    const char *text;
    time_window window;
} expectation_keys;

static const field FIELDS[] = {{"that", FIELD_TEXT, offsetof(expectation_keys, text)},
                               {"from", FIELD_TIME, offsetof(expectation_keys, window.from_us)},
                               {"to", FIELD_TIME, offsetof(expectation_keys, window.to_us)},
                               {0}};

/* The last run of operator characters, since a broker's name may hold any character. */
static rmq_span find_operator(const char *text) {
    const char *end = text + strlen(text);
    while (end > text && !strchr("<>=!", end[-1])) {
        end--;
    }
    const char *start = end;
    while (start > text && strchr("<>=!", start[-1])) {
        start--;
    }
    return (rmq_span){start, (size_t)(end - start)};
}

/* A figure in milliseconds can be compared with a time that has a unit. */
static bool parse_bound(const char *text, expectation_spec *expectation) {
    if (number_parse(text, &expectation->bound)) {
        return true;
    }
    bool is_time = strstr(expectation->path, "Ms") && duration_parse(text, &expectation->bound);
    expectation->bound /= US_PER_MS;
    return is_time;
}

static bool parse_comparison(reader *in, expectation_spec *expectation) {
    rmq_span found = find_operator(expectation->text);
    size_t test = 0;
    while (test < RMQ_COUNT(OPERATORS) && !rmq_span_equals(found, rmq_span_of(OPERATORS[test]))) {
        test++;
    }
    if (test == RMQ_COUNT(OPERATORS)) {
        return reader_fail(in, expectation->source,
                           "`%s` needs one of == != < <= > >=, as in \"sends.failed == 0\"",
                           expectation->text);
    }
    expectation->test = (comparison)test;
    rmq_span path = {expectation->text, (size_t)(found.data - expectation->text)};
    expectation->path = reader_keep(in, text_trimmed(path, " \t"));
    return parse_bound(found.data + found.size, expectation) ||
           reader_fail(in, expectation->source,
                       "`%s` must end in a number, as in \"sends.failed == 0\"", expectation->text);
}

static bool choose_window(reader *in, time_window window, expectation_spec *expectation) {
    scenario *plan = in->plan;
    if (window.to_us <= window.from_us) {
        return reader_fail(in, expectation->source, "`to` must come after `from`");
    }
    if (window.from_us >= plan->duration_us) {
        return reader_fail(in, expectation->source,
                           "the window opens after the run's %s, so it would check nothing",
                           duration_literal(plan->duration_us).text);
    }
    for (size_t i = 0; i < plan->windows.count; i++) {
        if (memcmp(&plan->windows.items[i], &window, sizeof window) == 0) {
            expectation->window = i;
            return true;
        }
    }
    expectation->window = plan->windows.count;
    *VECTOR_ADD(&plan->windows) = window;
    return plan->windows.count <= MAX_WINDOWS + 1 ||
           reader_fail(in, expectation->source,
                       "there are more than %d different windows, the limit", MAX_WINDOWS);
}

bool read_expectation(reader *in, const cJSON *item, void *unused) {
    (void)unused;
    expectation_keys keys = {item->valuestring, {0, NEVER_US}};
    if (!cJSON_IsString(item) && (!read_fields(in, item, FIELDS, &keys) ||
                                  !required_member(in, item, "that", "\"sends.failed == 0\""))) {
        return false;
    }
    expectation_spec *expectation = VECTOR_ADD(&in->plan->expectations);
    *expectation = (expectation_spec){.text = keys.text, .source = item};
    return parse_comparison(in, expectation) && choose_window(in, keys.window, expectation);
}
