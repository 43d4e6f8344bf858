#include "tools/jobs/interrupt.h"

#include <signal.h>
#include <stddef.h>

#include "base/list.h"

static volatile sig_atomic_t has_happened;

static void note_signal(int number) {
    (void)number;
    has_happened = 1;
}

void interrupt_watch(void) {
    static const int SIGNALS[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < RMQ_COUNT(SIGNALS); i++) {
        struct sigaction action;
        if (sigaction(SIGNALS[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_flags = SA_RESTART};
            action.sa_handler = note_signal;
            sigaction(SIGNALS[i], &action, NULL);
        }
    }
}

bool interrupt_has_happened(void) {
    return has_happened;
}
