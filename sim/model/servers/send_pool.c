/* A broker's threads for sends and for the ends of transactions, with the rules that throw requests
 * out as busy. */
#include "model/servers/transactions/transactions.h"
#include "support/duration.h"
#include "wire/codes.h"

/* BrokerFastFailure runs on this grid, from a second after the start. */
static const int64_t SWEEP_INTERVAL_US = 10 * US_PER_MS;
static const int64_t FIRST_SWEEP_US = US_PER_SECOND;

#define BUSY(tag, who)                                                                             \
    ((verdict){RMQ_REPLY_SYSTEM_BUSY, "[" tag "]" who " busy, start flow control for a while"})

static void start_queued(broker *node);

static send_request *first_of(const rmq_list *stage) {
    return RMQ_OWNER(stage->first, send_request, link);
}

static send_request *take_first(rmq_list *stage) {
    return RMQ_OWNER(rmq_list_take(stage), send_request, link);
}

static size_t bytes_held_by(const send_request *request) {
    return sizeof *request + request->bytes.raw.capacity + request->bytes.unescaped.capacity;
}

static send_request *create_request(broker *node, const requester *asker, const rmq_frame *frame) {
    rmq_link *spare = rmq_stack_pop(&node->service.scratch->spare_requests);
    send_request *request =
        spare ? RMQ_OWNER(spare, send_request, link) : must_allocate(1, sizeof *request);
    frame_bytes unused = spare ? request->bytes : EMPTY_FRAME_BYTES;
    request->bytes = node->service.scratch->received;
    node->service.scratch->received = unused;
    request->at = node;
    request->asker = *asker;
    request->arrived_us = broker_now_us(node);
    request->code = RMQ_REPLY_SUCCESS;
    session_hold(asker->from);
    request->is_half = request->holds_thread = false;
    request->half = NULL;
    request->is_end = frame->code == RMQ_REQUEST_END_TRANSACTION;
    (request->is_end ? end_read : send_request_read)(request, frame);
    node->request_bytes += bytes_held_by(request);
    return request;
}

static void free_thread(send_request *request) {
    if (request->holds_thread) {
        request->holds_thread = false;
        request->pool->busy--;
    }
}

/* `remark` is NULL unless it was refused. */
static void retire(send_request *request, const char *remark) {
    if (request->is_end) {
        end_forget(request, remark);
    }
    free_thread(request);
    request->at->request_bytes -= bytes_held_by(request);
    buffer_shed(&request->bytes.raw);
    buffer_shed(&request->bytes.unescaped);
    task_stop(&request->step);
    session_release(request->asker.from);
    rmq_stack_push(&request->at->service.scratch->spare_requests, &request->link);
}

static void refuse(send_request *request, verdict why) {
    const broker_observer *observer = &request->at->observer;
    if (observer->on_refused && !request->is_end) {
        observer->on_refused(observer->context, request, why.code, why.remark);
    }
    if (why.code != NO_REPLY) {
        server_reply_code(&request->asker, why.code, why.remark);
    }
    retire(request, why.remark);
}

static void sweep(task *due);

static void schedule_sweep(thread_pool *pool) {
    broker *node = pool->host;
    const broker_settings *settings = node->settings;
    if (!pool->queued.first || !settings->fails_fast) {
        return;
    }
    int64_t due_us = first_of(&pool->queued)->arrived_us + pool->max_wait_us;
    if (node->blocked.first && pool == &node->sends) {
        due_us = earlier_us(due_us, node->locked_us + settings->page_cache_busy_us + 1);
    }
    int64_t uptime_us =
        later_us(later_us(due_us, broker_now_us(node) + 1) - node->booted_us, FIRST_SWEEP_US);
    int64_t sweeps = (uptime_us + SWEEP_INTERVAL_US - 1) / SWEEP_INTERVAL_US;
    task_start_by(node->service.self, &pool->sweep, node->booted_us + sweeps * SWEEP_INTERVAL_US,
                  sweep);
}

/* BrokerFastFailure.cleanExpiredRequest */
static void sweep(task *due) {
    thread_pool *pool = RMQ_OWNER(due, thread_pool, sweep);
    broker *node = pool->host;
    while (pool == &node->sends && pool->queued.first && store_is_page_cache_busy(node)) {
        refuse(take_first(&pool->queued), BUSY("PCBUSY_CLEAN_QUEUE", "broker"));
    }
    int64_t oldest_allowed_us = broker_now_us(node) - pool->max_wait_us;
    while (pool->queued.first && first_of(&pool->queued)->arrived_us <= oldest_allowed_us) {
        refuse(take_first(&pool->queued), BUSY("TIMEOUT_CLEAN_QUEUE", "broker"));
    }
    schedule_sweep(pool);
}

static void recheck_waits(task *step);

static void reply_when_safe(send_request *request) {
    broker *node = request->at;
    int64_t recheck_us;
    if (store_is_done(request, &recheck_us)) {
        (request->is_end ? end_finish : store_reply)(request);
        retire(request, NULL);
        return;
    }
    if (!request->is_end && !node->settings->release.holds_thread_while_waiting) {
        free_thread(request);
    }
    rmq_list_append(&node->waiting, &request->link);
    if (recheck_us != NEVER_US) {
        task_start(node->service.self, &request->step, recheck_us, recheck_waits);
    }
}

void send_pool_recheck(send_request *waiting) {
    broker *node = waiting->at;
    rmq_list_remove(&node->waiting, &waiting->link);
    reply_when_safe(waiting);
    start_queued(node);
}

static void recheck_waits(task *step) {
    send_pool_recheck(RMQ_OWNER(step, send_request, step));
}

/* A forced code that means "stored" is kept for the reply, and the send goes on. */
static verdict apply_forced_reply(send_request *request) {
    const rmq_list *rules = &request->at->conditions.forced_replies;
    for (rmq_link *link = rules->first; link; link = link->next) {
        forced_reply *rule = RMQ_OWNER(link, forced_reply, link);
        if (rule->remaining > 0 && random_fraction(rule->chance) < rule->probability) {
            rule->remaining--;
            ++*rule->hits;
            request->code = rule->code;
            break;
        }
    }
    return (verdict){code_means_stored(request->code) ? 0 : request->code,
                     "injected by the scenario"};
}

static void write_to_store(send_request *request) {
    broker *node = request->at;
    if (node->conditions.write_stalls > 0) {
        node->locked_us = node->blocked.first ? node->locked_us : broker_now_us(node);
        rmq_list_append(&node->blocked, &request->link);
    } else {
        store_append(request);
        reply_when_safe(request);
    }
}

static verdict check_send(send_request *request) {
    verdict why = apply_forced_reply(request);
    why = why.code ? why : send_check(request);
    why = why.code ? why : store_check_entry(request->at);
    return why.code ? why : store_check_message(request);
}

static verdict check_end(send_request *request) {
    verdict why = end_decide(request);
    return request->half ? store_check_entry(request->at) : why;
}

static void finish_service(task *step) {
    send_request *request = RMQ_OWNER(step, send_request, step);
    broker *node = request->at;
    rmq_list_remove(&node->in_service, &request->link);
    verdict why = request->is_end ? check_end(request) : check_send(request);
    bool writes = !request->is_end || request->half;
    why = why.code || !node->copy || !writes ? why : replica_check_send(request);
    if (why.code) {
        refuse(request, why);
    } else if (writes) {
        write_to_store(request);
    } else {
        retire(request, NULL);
    }
    start_queued(node);
}

static void start_threads(thread_pool *pool) {
    broker *node = pool->host;
    while (pool->queued.first && pool->busy < pool->threads) {
        send_request *request = take_first(&pool->queued);
        int64_t service_us =
            draw_series_next_us(&pool->service_times, &node->settings->service_time);
        pool->busy++;
        request->pool = pool;
        request->holds_thread = true;
        rmq_list_append(&node->in_service, &request->link);
        task_start(node->service.self, &request->step, broker_now_us(node) + service_us,
                   finish_service);
    }
    schedule_sweep(pool);
}

static void start_queued(broker *node) {
    start_threads(&node->sends);
    if (node->transactions) {
        start_threads(&node->ends);
    }
}

void send_pool_init(broker *node) {
    const broker_settings *settings = node->settings;
    const transaction_settings *rules = &settings->transactions;
    node->sends = (thread_pool){node, settings->send_threads, settings->queue_capacity,
                                settings->max_queue_wait_us};
    node->ends =
        (thread_pool){node, rules->end_threads, rules->end_capacity, rules->max_end_wait_us};
}

void send_pool_refuse(broker *node, const requester *asker, const rmq_frame *frame, verdict why) {
    refuse(create_request(node, asker, frame), why);
}

static void queue_up(thread_pool *pool, const requester *asker, const rmq_frame *frame) {
    if ((int64_t)pool->queued.count >= pool->capacity) {
        send_pool_refuse(pool->host, asker, frame, BUSY("OVERLOAD", "system"));
    } else {
        rmq_list_append(&pool->queued, &create_request(pool->host, asker, frame)->link);
        start_threads(pool);
    }
}

/* NettyRemotingAbstract.processRequestCommand */
void send_pool_accept(broker *node, const requester *asker, const rmq_frame *frame) {
    if (store_is_page_cache_busy(node) ||
        (node->id > RMQ_MASTER_ID && node->settings->release.slave_rejects_on_arrival &&
         !node->settings->replication.has_acting_master)) {
        send_pool_refuse(node, asker, frame, BUSY("REJECTREQUEST", "system"));
    } else {
        queue_up(&node->sends, asker, frame);
    }
}

void send_pool_accept_end(broker *node, const requester *asker, const rmq_frame *frame) {
    if (node->transactions) {
        queue_up(node->settings->release.has_end_pool ? &node->ends : &node->sends, asker, frame);
    } else {
        server_reply_not_supported(asker, frame);
    }
}

/* The broker's role may have changed while the send waited for the lock. */
static void write_unblocked(send_request *request) {
    verdict why = request->at->copy ? store_check_role(request->at) : (verdict){0};
    if (why.code) {
        refuse(request, why);
    } else {
        write_to_store(request);
    }
}

static void resume(task *resumption) {
    broker *node = RMQ_OWNER(resumption, broker, resumption);
    for (size_t left = node->waiting.count; left > 0; left--) {
        reply_when_safe(take_first(&node->waiting));
    }
    while (node->blocked.first && node->conditions.write_stalls == 0) {
        write_unblocked(take_first(&node->blocked));
    }
    start_queued(node);
}

void send_pool_resume(broker *node) {
    task_start_by(node->service.self, &node->resumption, broker_now_us(node), resume);
}

void send_pool_abandon(broker *node) {
    rmq_list *unstored[] = {&node->sends.queued, &node->ends.queued, &node->in_service,
                            &node->blocked};
    for (size_t i = 0; i < RMQ_COUNT(unstored); i++) {
        while (unstored[i]->first) {
            refuse(take_first(unstored[i]), (verdict){NO_REPLY, "the broker went down"});
        }
    }
    while (node->waiting.first) {
        retire(take_first(&node->waiting), NULL);
    }
    node->transfers = (rmq_list){0};
    task_stop(&node->sends.sweep);
    task_stop(&node->ends.sweep);
    task_stop(&node->resumption);
}
