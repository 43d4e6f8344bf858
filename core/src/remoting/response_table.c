#include "remoting/response_table.h"

#include "base/java.h"
#include "remoting/channel.h"

/* The size of Java's table matters: it fixes the order in which expired requests are retried. */
enum {
    FIRST_BUCKET_COUNT = 512,
    FEW_REQUESTS = 8,
    FIRST_SCAN_MS = 3000,
    SCAN_PERIOD_MS = 1000,
    SCAN_GRACE_MS = 1000
};

static rmq_runtime *runtime_of(const rmq_response_table *table) {
    return table->remoting->runtime;
}

void rmq_responses_init(rmq_response_table *table, rmq_remoting *remoting) {
    *table = (rmq_response_table){remoting, &table->only_bucket, .bucket_count = 1};
}

void rmq_responses_start(rmq_response_table *table) {
    const rmq_runtime *runtime = runtime_of(table);
    table->first_scan_us =
        rmq_after_ms(runtime, rmq_wheel_delay_ms(runtime->release, FIRST_SCAN_MS));
}

static void free_buckets(rmq_response_table *table, rmq_pending **buckets) {
    rmq_free(&runtime_of(table)->allocator, buckets == &table->only_bucket ? NULL : buckets);
}

void rmq_responses_free(rmq_response_table *table) {
    rmq_resources_free(&table->in_use, &runtime_of(table)->workspace->allocator);
    free_buckets(table, table->buckets);
}

/* The place that holds the entry for `opaque`, or the empty one at the end of its bucket. */
static rmq_pending **place_of(const rmq_response_table *table, int32_t opaque) {
    rmq_pending **place =
        &table->buckets[rmq_java_spread((uint32_t)opaque) & (table->bucket_count - 1)];
    while (*place && (*place)->opaque != opaque) {
        place = &(*place)->next_in_bucket;
    }
    return place;
}

static rmq_pending *unlist(rmq_response_table *table, rmq_pending **place) {
    rmq_pending *pending = *place;
    *place = pending->next_in_bucket;
    pending->next_in_bucket = NULL;
    pending->is_listed = false;
    table->count--;
    return pending;
}

/* Without memory the buckets just stay longer. */
static void add_buckets(rmq_response_table *table) {
    rmq_pending **old = table->buckets;
    size_t old_count = table->bucket_count;
    size_t count = old_count == 1 ? FIRST_BUCKET_COUNT : 2 * old_count;
    rmq_pending **more = rmq_new(&runtime_of(table)->allocator, count * sizeof(rmq_pending *));
    if (!more) {
        return;
    }
    table->buckets = more;
    table->bucket_count = count;
    for (size_t i = 0; i < old_count; i++) {
        for (rmq_pending *pending; (pending = old[i]);) {
            old[i] = pending->next_in_bucket;
            pending->next_in_bucket = NULL;
            *place_of(table, pending->opaque) = pending;
        }
    }
    free_buckets(table, old);
}

static void release_permit(rmq_pending *pending) {
    if (pending->holds_permit) {
        pending->holds_permit = false;
        rmq_semaphore_release(&pending->table->remoting->async_permits, 1);
    }
}

static void recycle(rmq_pending *pending) {
    rmq_channel_release(pending->channel);
    rmq_pool_give_back(&runtime_of(pending->table)->workspace->pendings, &pending->resource,
                       &pending->table->in_use);
}

static void announce(rmq_pending *pending, rmq_thread *thread) {
    rmq_outcome outcome = {.reply = pending->reply, .failure = pending->failure, .thread = thread};
    rmq_frame saved;
    if (!outcome.reply && !outcome.failure) {
        bool is_whole = !pending->saved_reply.failed &&
                        rmq_frame_decode(rmq_buffer_span(&pending->saved_reply), &saved,
                                         &runtime_of(pending->table)->workspace->unescaped);
        outcome = is_whole ? (rmq_outcome){.reply = &saved, .thread = thread}
                           : (rmq_outcome){.failure = RMQ_OUT_OF_MEMORY_ERROR, .thread = thread};
    }
    if (pending->listener) {
        outcome.holds_permit = pending->holds_permit;
        pending->holds_permit = false;
        pending->on_outcome(pending->listener, &outcome);
        return;
    }
    release_permit(pending);
    if (thread) {
        rmq_thread_finish_task(thread);
    }
}

static void announce_on_callback_thread(rmq_task *task, rmq_thread *thread) {
    announce(RMQ_OWNER(task, rmq_pending, task), thread);
    recycle(RMQ_OWNER(task, rmq_pending, task));
}

/* requestFail gives the callback executor a task even for a sync request, which uses up a turn. */
static void dispatch(rmq_pending *pending) {
    if (!pending->has_callback) {
        announce(pending, NULL);
        pending->listener = NULL;
    }
    if (pending->has_callback || pending->takes_a_turn) {
        rmq_executor_submit(&pending->table->remoting->callback_executor, &pending->task,
                            announce_on_callback_thread);
    } else {
        recycle(pending);
    }
}

static void dispatch_failures(rmq_pending *failed, rmq_exception failure) {
    while (failed) {
        rmq_pending *pending = failed;
        failed = pending->next_in_bucket;
        pending->failure = failure;
        dispatch(pending);
    }
}

/* Fails the requests of `channel` or, without one, those that have expired. */
static void fail_requests(rmq_response_table *table, const rmq_channel *channel,
                          rmq_exception failure) {
    int64_t now_ms = runtime_of(table)->now_ms;
    rmq_pending *failed = NULL; /* gathered first, since their listeners add requests */
    rmq_pending **failed_end = &failed;
    if (table->bucket_count == 1 && table->count > 1) {
        add_buckets(table);
    }
    for (size_t i = 0; i < table->bucket_count && table->count > 0; i++) {
        for (rmq_pending **place = &table->buckets[i]; *place;) {
            if (channel ? (*place)->channel == channel
                        : (*place)->has_callback && (*place)->expires_ms <= now_ms) {
                *failed_end = unlist(table, place);
                (*failed_end)->takes_a_turn = true;
                release_permit(*failed_end);
                failed_end = &(*failed_end)->next_in_bucket;
            } else {
                place = &(*place)->next_in_bucket;
            }
        }
    }
    dispatch_failures(failed, failure);
}

void rmq_responses_fail_unflushed(rmq_response_table *table, const rmq_channel *channel) {
    rmq_pending *failed = NULL;
    rmq_pending **failed_end = &failed;
    for (rmq_link *link = table->in_use.first; link;) {
        rmq_pending *pending = RMQ_OWNER(link, rmq_pending, resource.link);
        link = link->next;
        if (!(pending->is_listed || pending->is_displaced) || pending->channel != channel ||
            pending->flushed_by <= channel->drains) {
            continue;
        }
        rmq_pending **place = place_of(table, pending->opaque); /* requestFail goes by the opaque */
        if (*place) {
            *failed_end = unlist(table, place);
            (*failed_end)->takes_a_turn = pending->has_callback;
            release_permit(*failed_end);
            failed_end = &(*failed_end)->next_in_bucket;
        }
        if (pending->is_displaced) {
            recycle(pending);
        }
    }
    dispatch_failures(failed, RMQ_SEND_REQUEST_EXCEPTION);
}

void rmq_responses_fail_channel(rmq_response_table *table, const rmq_channel *channel) {
    fail_requests(table, channel, RMQ_SEND_REQUEST_EXCEPTION);
}

static void schedule_scan(rmq_response_table *table);

static void scan(rmq_timer *timer) {
    rmq_response_table *table = RMQ_OWNER(timer, rmq_response_table, scan_timer);
    fail_requests(table, NULL, RMQ_TIMEOUT_EXCEPTION);
    if (table->count > 0) {
        schedule_scan(table);
    }
}

/* Java scans all the time. Keeping to its beat only while requests wait lets idle time pass freely.
 */
static void schedule_scan(rmq_response_table *table) {
    rmq_runtime *runtime = runtime_of(table);
    if (rmq_heap_is_armed(&table->scan_timer.node)) {
        return;
    }
    int64_t period_us = rmq_wheel_delay_ms(runtime->release, SCAN_PERIOD_MS) * 1000;
    int64_t passed_us = runtime->now_us - table->first_scan_us;
    int64_t beats = passed_us < 0 ? 0 : passed_us / period_us + 1;
    rmq_timer_start(runtime, &table->scan_timer, table->first_scan_us + beats * period_us, scan);
}

static void destroy(rmq_resource *resource) {
    rmq_buffer_free(&RMQ_OWNER(resource, rmq_pending, resource)->saved_reply);
}

static rmq_pending *take_spare(rmq_response_table *table) {
    rmq_workspace *workspace = runtime_of(table)->workspace;
    rmq_pending *pending =
        rmq_pool_take(workspace, &workspace->pendings, sizeof *pending, &table->in_use);
    if (pending) {
        pending->resource.destroy = destroy;
        pending->table = table;
        pending->saved_reply.allocator = &workspace->allocator;
    }
    return pending;
}

/* Java's put replaces an entry of the same opaque, whose permit and callback are lost for good. */
static void displace(rmq_pending *pending) {
    pending->holds_permit = false;
    pending->failure = RMQ_NO_CALLBACK;
    announce(pending, NULL);
    pending->is_displaced = pending->flushed_by > pending->channel->drains;
    if (!pending->is_displaced) {
        recycle(pending);
    }
}

void rmq_responses_forget(rmq_response_table *table, int32_t opaque) {
    if (*place_of(table, opaque)) {
        displace(unlist(table, place_of(table, opaque)));
    }
}

rmq_pending *rmq_responses_add(rmq_response_table *table, rmq_channel *channel, int32_t opaque,
                               int64_t timeout_ms, bool has_callback) {
    rmq_pending *pending = take_spare(table);
    if (!pending) {
        return NULL;
    }
    rmq_responses_forget(table, opaque);
    pending->is_displaced = false;
    pending->takes_a_turn = false;
    pending->next_in_bucket = NULL;
    pending->opaque = opaque;
    pending->channel = rmq_channel_retain(channel);
    pending->expires_ms = runtime_of(table)->now_ms + timeout_ms + SCAN_GRACE_MS;
    pending->is_listed = true;
    pending->has_callback = has_callback;
    pending->holds_permit = has_callback;
    pending->failure = RMQ_NO_EXCEPTION;
    pending->reply = NULL;
    *place_of(table, opaque) = pending;
    if (++table->count >= table->bucket_count / 4 * 3 && table->count > FEW_REQUESTS) {
        add_buckets(table);
    }
    if (has_callback) {
        schedule_scan(table);
    }
    return pending;
}

void rmq_responses_abandon(rmq_pending *pending) {
    pending->listener = NULL;
    if (pending->is_listed && !pending->has_callback) {
        recycle(unlist(pending->table, place_of(pending->table, pending->opaque)));
    }
}

void rmq_responses_receive(rmq_response_table *table, const rmq_frame *reply, rmq_span bytes) {
    rmq_pending **place = place_of(table, reply->opaque);
    if (!*place) {
        return;
    }
    rmq_pending *pending = unlist(table, place);
    if (pending->has_callback && rmq_executor_is_busy(&table->remoting->callback_executor)) {
        rmq_buffer_clear(&pending->saved_reply);
        rmq_buffer_put(&pending->saved_reply, bytes);
    } else {
        pending->reply = reply;
    }
    dispatch(pending);
}
