/*
 * One runtime on a scripted host, so that a test reads as a timestamped trace.
 *
 * Unless a test says otherwise: a connect and a reply each take 1 ms, timers wake exactly on time,
 * "orders" has two queues on each of broker-a and broker-b, and every thread's first pick is the
 * first queue. A server is known by its address, such as "broker-a:10911".
 */
#ifndef UNIT_CORE_STAGE_H
#define UNIT_CORE_STAGE_H

#include "rmq/event.h"
#include "rmq/hooks.h"
#include "rmq/transaction.h"
#include "unit.h"
#include "wire/codes.h"
#include "wire/frame.h"

/* 10.0.0.1:10911, and the log offset 4096. */
#define STORED_AT "0A00000100002A9F0000000000001000"

#define NS_1 "ns-1:9876"
#define NS_2 "ns-2:9876"
#define BROKER_A "broker-a:10911"
#define BROKER_B "broker-b:10911"
#define BROKER_C "broker-c:10911"

/* What the trace holds besides each send's result. */
enum {
    SHOW_CHOICES = 1 << 0,
    SHOW_ATTEMPTS = 1 << 1, /* with the decisions to retry */
    SHOW_FAULTS = 1 << 2,
    SHOW_ROUTES = 1 << 3,
    SHOW_CHANNELS = 1 << 4,
    SHOW_SENDS_ON_WIRE = 1 << 5,
    SHOW_LOOKUPS = 1 << 6,
    SHOW_HOUSEKEEPING = 1 << 7, /* heartbeats, unregistering and probes */
    SHOW_RETURNS = 1 << 8,
    SHOW_TRANSACTIONS = 1 << 9,
    SHOW_BATCHING = 1 << 10
};

typedef enum server_mood {
    SERVES,
    REFUSES,
    UNREACHABLE, /* a connect hears nothing */
    HANGS        /* accepts, reads, and never replies */
} server_mood;

typedef struct server {
    char address[32];
    server_mood mood;
    int64_t connect_ms;
    int64_t latency_ms;
    int32_t code;       /* of its replies to sends */
    rmq_span raw_reply; /* if set, the answer to the next request */
    bool is_full;       /* writes wait for drain() */
    int64_t queue_offset;
} server;

typedef struct sent {
    int number;
    int result_count;
    int return_count;
    rmq_exception exception;
    int32_t code;
    rmq_send_status status;
    char error_text[256];
    char message_id[128];
    char offset_message_id[128];
    int64_t queue_offset;
    rmq_transaction_state transaction_state;
    bool is_released;
} sent;

enum { MAX_SENDS = 2048 };

typedef struct stage_state {
    rmq_runtime_options options; /* these two can be changed before start() */
    rmq_config *config;
    int64_t origin_ms; /* the trace's 0, since the Unix epoch */
    int64_t now_us;    /* since the origin */
    uint32_t random;   /* what every draw gives */
    int64_t overshoot_us;
    size_t read_size; /* replies arrive in pieces of this size; 0 for whole */
    unsigned shown;
    const rmq_transaction_listener *listener; /* of each producer that is created */
    rmq_runtime *runtime;
    rmq_producer *producer;
    rmq_thread *thread;
    sent sends[MAX_SENDS];
    int send_count;
} stage_state;

extern stage_state stage;

/* Set-up. stage_close() checks that each send ended once, and that no memory or socket is left. */
void stage_open(const char *release, unsigned shown);
void stage_close(void);
void configure(const char *name, const char *value);
rmq_producer *create_producer(const char *group);
void start(void); /* stage.producer, of the group "checkout" */

/* Starts, and sends once to each of broker-a and broker-b. It is then 100 ms, with an empty trace,
 * the counter unmoved, and the next send numbered 1. */
void start_warm(void);

/* Time. */
int64_t clock_us(void);
void run_until(int64_t time_ms);

/* Sending. These fill in the callbacks, and return NULL for a send that was not accepted. */
rmq_message *message_to(const char *topic);
sent *send_with(rmq_message *message, rmq_send_options options); /* destroys the message */
sent *send_batch(rmq_message **messages, size_t count, rmq_send_options options); /* likewise */
sent *send_in_transaction(rmq_message *message);                                  /* likewise */
sent *send_order(rmq_send_mode mode);
sent *send_order_at(int64_t time_ms, rmq_send_mode mode);

/* The cluster. */
server *server_at(const char *address);
void close_connections(const char *address, rmq_close_kind kind);
void push_frame(const char *address, const rmq_frame *frame); /* the server writes it now */
void drain(const char *address);
void set_route_body(const char *topic, const char *body); /* NULL for no route */

/* "broker-a:2 broker-b:4:r broker-c:2:s" gives queue counts; "r" is read-only, "s" slave only. */
void set_route(const char *topic, const char *brokers);

/* A broker's check of a half message to "orders", with these properties. */
void push_check(const char *address, const char *properties);
#define HALF_OF(group, id) "PGROUP\1" group "\2UNIQ_KEY\1" id "\2"

/* What the core wrote. Frames and texts last until the next call. */
size_t count_requests(int32_t code);
rmq_span last_request_bytes(int32_t code);
const rmq_frame *last_request(int32_t code);
const char *field_of(const rmq_frame *frame, const char *name);
const char *sent_field(const char *name); /* of the last V2 send */

/* The trace. Each argument of EXPECT_TRACE is a line; it takes all lines since the last check. */
#define EXPECT_TRACE(...) trace_expect(UNIT_AT(trace), (const char *[]){__VA_ARGS__, NULL})
#define EXPECT_SILENCE() trace_expect(UNIT_AT(trace), (const char *[]){NULL})
__attribute__((format(printf, 1, 2))) void trace_line(const char *format, ...);
void trace_expect(unit_place place, const char *const *lines);
void trace_clear(void);

#endif
