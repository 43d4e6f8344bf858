/* A libuv loop with a microsecond clock and alarm. Its owner moves it only before it is opened. */
#ifndef RMQ_HOST_REACTOR_H
#define RMQ_HOST_REACTOR_H

#include <uv.h>

#include "base/list.h"

enum { RMQ_READ_BYTES = 1 << 16 };

typedef struct rmq_reactor {
    uv_loop_t loop;
    rmq_list unflushed; /* connections with bytes to write before the next wait */
    int64_t clock_offset_us;
    int alarm_fd;
    uv_poll_t alarm;
    int64_t alarm_due_us;
    char read_buffer[RMQ_READ_BYTES];
} rmq_reactor;

/* 0, or a libuv error; then there is nothing to close. */
int rmq_reactor_open(rmq_reactor *reactor);

/* All connections and other handles must have been closed. */
void rmq_reactor_close(rmq_reactor *reactor);

/* Since the Unix epoch. It never jumps, whatever is done to the system's clock. */
int64_t rmq_reactor_now_us(const rmq_reactor *reactor);

/*
 * Writes what is waiting, then handles one round of socket events. With none it sleeps, at most
 * until `deadline_us`; it may return earlier.
 */
void rmq_reactor_turn(rmq_reactor *reactor, int64_t deadline_us);

#endif
