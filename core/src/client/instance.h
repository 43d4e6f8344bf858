/* MQClientInstance: what the producers of one client id share. The runtime owns it. */
#ifndef RMQ_CLIENT_INSTANCE_H
#define RMQ_CLIENT_INSTANCE_H

#include "client/lookup.h"
#include "client/round.h"

#define RMQ_INNER_GROUP "CLIENT_INNER_PRODUCER"

struct rmq_instance;

/* Only one heartbeat is under way at a time; whoever finds one skips theirs. */
typedef struct rmq_heartbeat {
    rmq_round round;
    rmq_lock lock;
    rmq_buffer body; /* made as the round begins */
    void (*done)(struct rmq_instance *instance);
    rmq_thread *thread;       /* for those that are not on the schedule */
    rmq_endpoint **greetings; /* newly connected brokers; the first `greeted_count` had theirs */
    size_t greeted_count;
    size_t greeting_count;
    size_t greeting_capacity;
    bool is_greeting;
    rmq_job greeting_job;
} rmq_heartbeat;

/* The route poll and the heartbeat share one thread, so either can hold up the other. */
typedef struct rmq_schedule {
    rmq_thread *thread;
    rmq_timer timer;
    int64_t poll_due_us;
    int64_t heartbeat_due_us;
    struct rmq_hashed *topics; /* of the poll under way */
    size_t topic_count;
    size_t topic_capacity;
    size_t next_topic;
    rmq_lookup lookup;
    rmq_waiter waiter;
} rmq_schedule;

typedef struct rmq_instance {
    rmq_resource resource;
    rmq_link link; /* in the runtime's instances, while it runs */
    rmq_runtime *runtime;
    const rmq_config *config; /* that of the producer which created it */
    char *client_id;
    rmq_member inner; /* the producer that every instance keeps for itself */
    rmq_remoting remoting;
    rmq_route_cache routes;
    rmq_heartbeat heartbeat;
    rmq_schedule schedule;
} rmq_instance;

/* The running instance for this client id, started if there is none; or NULL. It borrows `config`.
 */
rmq_instance *rmq_instance_for(rmq_runtime *runtime, const rmq_config *config,
                               const rmq_hooks *hooks);

/* NULL when it has no producer of that group. */
rmq_member *rmq_instance_member(const rmq_instance *instance, rmq_span group);

/* Returns what Java throws when the member's group is taken. */
rmq_error rmq_instance_join(rmq_instance *instance, rmq_member *member);

/* A member on its way out. The owner zeroes it once, and frees `round.endpoints`. */
typedef struct rmq_farewell {
    rmq_instance *instance;
    rmq_member *member;
    void (*done)(struct rmq_farewell *farewell);
    rmq_round round; /* the caller sets its thread, and the three fields above */
    rmq_waiter waiter;
} rmq_farewell;

/* Takes the member out, and unregisters it from each known broker. */
void rmq_instance_leave(rmq_farewell *farewell);

/* Whether only the inner producer is left. */
static inline bool rmq_instance_is_unused(const rmq_instance *instance) {
    return instance->routes.members.count == 1 &&
           instance->routes.members.first == &instance->inner.link;
}

void rmq_instance_stop(rmq_instance *instance);

/* What this member has been told of the topic; NULL for nothing yet. */
static inline rmq_publish_info *rmq_member_view(const rmq_member *member, const rmq_topic *topic) {
    return member->joined < topic->told_producers ? topic->info : NULL;
}

void rmq_schedule_start(rmq_instance *instance);

/* To every known master. `done` is optional. */
void rmq_heartbeat_all(rmq_instance *instance, rmq_thread *thread, void (*done)(rmq_instance *));

/* For rmq_remoting.on_channel_active. */
void rmq_heartbeat_greet(rmq_remoting *remoting, rmq_endpoint *endpoint);

#endif
