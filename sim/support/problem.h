/* Why a command cannot go on: one message for the user, and the exit status that goes with it. */
#ifndef SIM_SUPPORT_PROBLEM_H
#define SIM_SUPPORT_PROBLEM_H

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

typedef enum exit_status {
    STATUS_OK,
    STATUS_EXPECTATION_FAILED,
    STATUS_BAD_INPUT,
    STATUS_INVARIANT_BROKE,
    STATUS_ENVIRONMENT,
    STATUS_INTERRUPTED = 130 /* as a shell reports Ctrl-C */
} exit_status;

/* Zero it first. It keeps the first problem set, which is the cause of any that follow. */
typedef struct problem {
    exit_status status;
    char text[1024];
} problem;

/* Always false, so that a caller can return it. */
bool problem_set(problem *trouble, exit_status status, const char *format, ...) PRINTF_LIKE(3);

/* One line on standard error. */
void problem_print(const problem *trouble);

#endif
