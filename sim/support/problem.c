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
    rmq_buffer line = EMPTY_BUFFER;
    text_put_printable(&line, trouble->text);
    (void)fprintf(stderr, "rmqsim: %s\n", rmq_buffer_text(&line));
    rmq_buffer_free(&line);
}
