#include "support/problem.h"

#include <stdarg.h>
#include <stdio.h>

#include "support/text.h"

bool problem_set(problem *trouble, exit_status status, const char *format, ...) {
    if (trouble->status == STATUS_OK) {
        va_list values;
        va_start(values, format);
        (void)vsnprintf(trouble->text, sizeof trouble->text, format, values);
        va_end(values);
        trouble->status = status;
    }
    return false;
}

void problem_print(const problem *trouble) {
    char *line = text_shortened(trouble->text, SIZE_MAX);
    (void)fprintf(stderr, "rmqsim: %s\n", line);
    free(line);
}
