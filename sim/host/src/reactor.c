#include "reactor.h"

#include <signal.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "tcp.h"

static int64_t read_clock_us(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

int64_t rmq_reactor_now_us(const rmq_reactor *reactor) {
    return read_clock_us(CLOCK_MONOTONIC) + reactor->clock_offset_us;
}

static void on_alarm(uv_poll_t *alarm, int status, int events) {
    (void)status;
    (void)events;
    rmq_reactor *reactor = RMQ_OWNER(alarm, rmq_reactor, alarm);
    uint64_t expiries;
    if (read(reactor->alarm_fd, &expiries, sizeof expiries) > 0) {
        reactor->alarm_due_us = INT64_MAX;
    }
}

/* libuv writes without MSG_NOSIGNAL. */
static void survive_broken_pipes(void) {
    struct sigaction action;
    if (sigaction(SIGPIPE, NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
        (void)signal(SIGPIPE, SIG_IGN);
    }
}

int rmq_reactor_open(rmq_reactor *reactor) {
    /* libuv's own timers count whole milliseconds, which is longer than a healthy send. */
    reactor->alarm_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    if (reactor->alarm_fd < 0) {
        return uv_translate_sys_error(errno);
    }
    int status = uv_loop_init(&reactor->loop);
    if (status == 0 &&
        (status = uv_poll_init(&reactor->loop, &reactor->alarm, reactor->alarm_fd))) {
        uv_loop_close(&reactor->loop);
    }
    if (status != 0) {
        close(reactor->alarm_fd);
        return status;
    }
    uv_poll_start(&reactor->alarm, UV_READABLE, on_alarm);
    reactor->unflushed = (rmq_list){0};
    reactor->alarm_due_us = INT64_MAX;
    reactor->clock_offset_us = read_clock_us(CLOCK_REALTIME) - read_clock_us(CLOCK_MONOTONIC);
    survive_broken_pipes();
    return 0;
}

void rmq_reactor_close(rmq_reactor *reactor) {
    uv_close((uv_handle_t *)&reactor->alarm, NULL);
    uv_run(&reactor->loop, UV_RUN_DEFAULT);
    uv_loop_close(&reactor->loop);
    close(reactor->alarm_fd);
}

/* An alarm that is set too early is left so: most deadlines are timeouts that never come. */
static void set_alarm(rmq_reactor *reactor, int64_t due_us) {
    if (due_us < reactor->alarm_due_us) {
        int64_t at_us = due_us - reactor->clock_offset_us;
        struct itimerspec when = {.it_value = {at_us / 1000000, at_us % 1000000 * 1000}};
        timerfd_settime(reactor->alarm_fd, TFD_TIMER_ABSTIME, &when, NULL);
        reactor->alarm_due_us = due_us;
    }
}

void rmq_reactor_turn(rmq_reactor *reactor, int64_t deadline_us) {
    rmq_tcp_flush_all(reactor);
    if (deadline_us <= rmq_reactor_now_us(reactor)) {
        uv_run(&reactor->loop, UV_RUN_NOWAIT);
    } else {
        set_alarm(reactor, deadline_us);
        uv_run(&reactor->loop, UV_RUN_ONCE);
    }
}
