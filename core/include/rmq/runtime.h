/*
 * A runtime stands for one Java process. It does no I/O: its host hands it the time, bytes and
 * connection events, and it asks the host to connect, write and close.
 *
 * `now_us` is microseconds since the Unix epoch. Like Java, the core reads the clock in whole
 * milliseconds; only its waits are finer. After any call that takes `now_us`, the host reads
 * rmq_runtime_deadline_us() and calls rmq_runtime_run_timers() at that time.
 *
 * A runtime is not thread-safe. Host functions and the observer must not call into it.
 */
#ifndef RMQ_RUNTIME_H
#define RMQ_RUNTIME_H

#include <stdbool.h>

#include "rmq/allocator.h"
#include "rmq/error.h"
#include "rmq/release.h"
#include "rmq/workspace.h"

RMQ_BEGIN_DECLS
typedef struct rmq_runtime rmq_runtime;
typedef struct rmq_channel rmq_channel; /* the core's side of one connection */
typedef struct rmq_thread rmq_thread;
struct rmq_event;

#define RMQ_NO_DEADLINE INT64_MAX

typedef struct rmq_host {
    void *context;
    /* Starts to connect to "host:port". Returns the host's socket, or NULL if it cannot try. */
    void *(*connect)(void *context, rmq_channel *channel, const char *address);
    /* Takes a copy of one frame. False: it waits for room, and rmq_channel_drained() will follow.
     */
    bool (*write)(void *context, void *socket, const void *bytes, size_t size);
    /* Ends the socket. The host must not use its channel again. */
    void (*close)(void *context, void *socket);
    uint32_t (*random)(void *context);
    /* Optional: how late a timer that is due should wake. For hosts whose clock is too exact. */
    int64_t (*timer_overshoot_us)(void *context);
} rmq_host;

typedef struct rmq_runtime_options {
    const rmq_release *release;
    rmq_host host;
    const rmq_allocator *allocator;
    void (*observer)(void *context, const struct rmq_event *event); /* optional: rmq/event.h */
    void *observer_context;
    /* These three go into client ids and UNIQ_KEYs. */
    uint8_t ip[4];
    uint32_t pid;
    uint32_t class_loader_hash;
    uint32_t cpus;            /* sizes the async sender and callback pools; 0 means 2 */
    rmq_workspace *workspace; /* optional */
    /* A sync wait is over when it is due: a reply that comes during the overshoot is too late. */
    bool overshoot_takes_no_reply;
    /* The guards of automatic batches, which sleep for milliseconds, wake without it. */
    bool overshoot_spares_batches;
} rmq_runtime_options;

/* NULL when memory runs out or a required option is missing. */
rmq_runtime *rmq_runtime_create(const rmq_runtime_options *options);

/*
 * Like killing the process: ends unfinished sends with RMQ_NO_CALLBACK, oldest first, closes every
 * socket, and frees the runtime with its threads and producers. Not to be called from a callback.
 */
void rmq_runtime_destroy(rmq_runtime *runtime);

int64_t rmq_runtime_deadline_us(const rmq_runtime *runtime);
void rmq_runtime_run_timers(rmq_runtime *runtime, int64_t now_us);

typedef enum rmq_close_kind {
    RMQ_CLOSED_BY_PEER, /* end of stream */
    RMQ_CLOSED_BY_ERROR /* refused, reset or timed out */
} rmq_close_kind;

void rmq_channel_connected(rmq_channel *channel, int64_t now_us);
/* The bytes may split frames anywhere. */
void rmq_channel_received(rmq_channel *channel, int64_t now_us, const void *bytes, size_t size);
void rmq_channel_drained(rmq_channel *channel, int64_t now_us);
/* The connect failed or the connection ended. The core answers by closing the socket. */
void rmq_channel_closed(rmq_channel *channel, int64_t now_us, rmq_close_kind kind);

/*
 * A Java thread: it is inside one call at a time, and has its own queue counters.
 * The runtime owns it. NULL when memory runs out.
 */
rmq_thread *rmq_thread_create(rmq_runtime *runtime);
void rmq_thread_interrupt(rmq_thread *thread, int64_t now_us);

RMQ_END_DECLS
#endif
