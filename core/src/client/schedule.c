/* MQClientInstance's scheduled thread. Both tasks run at a fixed rate, so late ones catch up. */
#include "base/java.h"
#include "client/instance.h"

enum { FIRST_POLL_MS = 10, FIRST_HEARTBEAT_MS = 1000 };

static void await_next_task(rmq_instance *instance);

static void poll_next_topic(rmq_lookup *lookup, rmq_error error) {
    rmq_instance *instance = RMQ_OWNER(lookup, rmq_instance, schedule.lookup);
    rmq_schedule *schedule = &instance->schedule;
    if (error.exception || schedule->next_topic == schedule->topic_count) {
        await_next_task(instance); /* an exception abandons the rest of the round */
        return;
    }
    lookup->topic = schedule->topics[schedule->next_topic++].item;
    rmq_lookup_start(lookup);
}

static void add_to_poll(rmq_schedule *schedule, rmq_hashed topic) {
    for (size_t i = 0; i < schedule->topic_count; i++) {
        if (schedule->topics[i].item == topic.item) {
            return;
        }
    }
    schedule->topics[schedule->topic_count++] = topic;
}

/* Java gathers the topics in a HashSet, going through its producers in their own hash order. */
static void gather_topics(rmq_instance *instance) {
    rmq_schedule *schedule = &instance->schedule;
    const rmq_allocator *allocator = &instance->runtime->allocator;
    rmq_java_table members = {0};
    for (rmq_link *link = instance->routes.members.first; link; link = link->next) {
        rmq_member *member = RMQ_OWNER(link, rmq_member, link);
        rmq_java_table_put(&members, allocator, (rmq_hashed){rmq_java_hash(member->group), member});
    }
    for (size_t i = 0; i < members.count; i++) {
        const rmq_member *member = members.entries[i].item;
        for (size_t j = 0; j < member->topics.count; j++) {
            add_to_poll(schedule, member->topics.entries[j]);
        }
    }
    rmq_free(allocator, members.entries);
    rmq_java_hash_order(schedule->topics, schedule->topic_count,
                        rmq_java_map_buckets(schedule->topic_count));
}

static void poll_routes(rmq_instance *instance) {
    rmq_schedule *schedule = &instance->schedule;
    rmq_hashed *topics =
        rmq_grow(&instance->runtime->allocator, schedule->topics, &schedule->topic_capacity,
                 instance->routes.topics.count, sizeof *topics);
    schedule->topic_count = 0;
    schedule->next_topic = 0;
    if (topics) {
        schedule->topics = topics;
        gather_topics(instance);
    }
    poll_next_topic(&schedule->lookup, RMQ_NO_ERROR);
}

static void clean_and_send_heartbeats(rmq_waiter *waiter, rmq_wake how) {
    rmq_instance *instance = RMQ_OWNER(waiter, rmq_instance, schedule.waiter);
    if (how == RMQ_WOKEN) {
        rmq_route_cache_clean(&instance->routes);
        rmq_lock_release(&instance->routes.lock);
    }
    rmq_heartbeat_all(instance, instance->schedule.thread, await_next_task);
}

static void run_due_task(rmq_timer *timer) {
    rmq_instance *instance = RMQ_OWNER(timer, rmq_instance, schedule.timer);
    rmq_schedule *schedule = &instance->schedule;
    if (schedule->poll_due_us <= schedule->heartbeat_due_us) {
        schedule->poll_due_us += instance->config->poll_interval_ms * 1000;
        poll_routes(instance);
    } else {
        schedule->heartbeat_due_us += instance->config->heartbeat_interval_ms * 1000;
        rmq_lock_acquire(&instance->routes.lock, &schedule->waiter, schedule->thread,
                         RMQ_LOCK_TIMEOUT_MS, clean_and_send_heartbeats);
    }
}

static void await_next_task(rmq_instance *instance) {
    rmq_schedule *schedule = &instance->schedule;
    int64_t due_us = schedule->poll_due_us < schedule->heartbeat_due_us
                         ? schedule->poll_due_us
                         : schedule->heartbeat_due_us;
    if (!instance->remoting.is_shut_down) {
        rmq_timer_start(instance->runtime, &schedule->timer, due_us, run_due_task);
    }
}

void rmq_schedule_start(rmq_instance *instance) {
    rmq_schedule *schedule = &instance->schedule;
    schedule->lookup.cache = &instance->routes;
    schedule->lookup.thread = schedule->thread;
    schedule->lookup.done = poll_next_topic;
    schedule->poll_due_us = rmq_after_ms(instance->runtime, FIRST_POLL_MS);
    schedule->heartbeat_due_us = rmq_after_ms(instance->runtime, FIRST_HEARTBEAT_MS);
    await_next_task(instance);
}
