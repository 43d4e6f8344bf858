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

static void poll_routes(rmq_instance *instance) {
    rmq_schedule *schedule = &instance->schedule;
    rmq_hashed *topics =
        rmq_grow(&instance->runtime->allocator, schedule->topics, &schedule->topic_capacity,
                 instance->routes.topics.count, sizeof *topics);
    schedule->topic_count = 0;
    schedule->next_topic = 0;
    if (topics) {
        schedule->topics = topics;
        for (rmq_link *link = instance->routes.topics.first; link; link = link->next) {
            rmq_topic *topic = RMQ_OWNER(link, rmq_topic, link);
            topics[schedule->topic_count++] = (rmq_hashed){rmq_java_hash(topic->name), topic};
        }
        rmq_java_hash_order(topics, schedule->topic_count,
                            rmq_java_map_buckets(schedule->topic_count));
    }
    poll_next_topic(&schedule->lookup, RMQ_NO_ERROR);
}

static void clean_and_send_heartbeats(rmq_waiter *waiter, rmq_wake how) {
    rmq_instance *instance = RMQ_OWNER(waiter, rmq_instance, schedule.waiter);
    if (how == RMQ_WOKEN) {
        rmq_route_cache_clean(&instance->routes);
        rmq_semaphore_release(&instance->routes.lock, 1);
    }
    rmq_heartbeat_all(instance, instance->schedule.thread, await_next_task);
}

static void run_due_task(rmq_timer *timer) {
    rmq_instance *instance = RMQ_OWNER(timer, rmq_instance, schedule.timer);
    rmq_schedule *schedule = &instance->schedule;
    if (schedule->poll_due_us <= schedule->heartbeat_due_us) {
        schedule->poll_due_us += instance->config.poll_interval_ms * 1000;
        poll_routes(instance);
    } else {
        schedule->heartbeat_due_us += instance->config.heartbeat_interval_ms * 1000;
        rmq_semaphore_acquire(&instance->routes.lock, 1, &schedule->waiter, schedule->thread,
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
