#include "tools/real_time/real_time.h"

static void count_signal(uv_signal_t *watcher, int number) {
    (void)number;
    ((real_time *)watcher->data)->stop_requests++;
}

bool real_time_open(real_time *pace, problem *trouble) {
    static const int NUMBERS[] = {SIGINT, SIGTERM};
    int status = rmq_reactor_open(&pace->reactor);
    if (status != 0) {
        return problem_set(trouble, STATUS_ENVIRONMENT, "cannot set up the event loop: %s",
                           uv_strerror(status));
    }
    for (size_t i = 0; i < RMQ_COUNT(NUMBERS); i++) {
        uv_signal_init(&pace->reactor.loop, &pace->signals[i]);
        pace->signals[i].data = pace;
        uv_signal_start(&pace->signals[i], count_signal, NUMBERS[i]);
    }
    return true;
}

void real_time_close(real_time *pace) {
    for (size_t i = 0; i < RMQ_COUNT(pace->signals); i++) {
        uv_close((uv_handle_t *)&pace->signals[i], NULL);
    }
    rmq_reactor_close(&pace->reactor);
}

void real_time_start(real_time *pace, sim_clock *clock) {
    pace->clock = clock;
    clock->epoch_us = rmq_reactor_now_us(&pace->reactor) / US_PER_MS * US_PER_MS;
}

void real_time_wait(real_time *pace, int64_t limit_us) {
    int64_t due_us = pace->clock ? earlier_us(clock_next_us(pace->clock), limit_us) : NEVER_US;
    rmq_reactor_turn(&pace->reactor,
                     due_us == NEVER_US ? NEVER_US : pace->clock->epoch_us + due_us);
}
