#include "runtime/runtime.h"

#include "base/java.h"

enum { DEFAULT_CPUS = 2 };

rmq_runtime *rmq_runtime_create(const rmq_runtime_options *options) {
    const rmq_host *host = &options->host;
    if (!options->release || !host->connect || !host->write || !host->close || !host->random) {
        return NULL;
    }
    rmq_runtime *runtime = rmq_new(options->allocator, sizeof *runtime);
    rmq_workspace *workspace =
        options->workspace ? options->workspace : rmq_workspace_create(options->allocator);
    if (!runtime || !workspace) {
        rmq_free(options->allocator, runtime);
        rmq_workspace_destroy(options->workspace ? NULL : workspace);
        return NULL;
    }
    workspace->references += options->workspace != NULL;
    runtime->workspace = workspace;
    runtime->options = *options;
    runtime->options.cpus = options->cpus ? options->cpus : DEFAULT_CPUS;
    runtime->release = options->release;
    runtime->allocator = rmq_allocator_copy(options->allocator);
    uint32_t pid = options->pid >> (options->release->key_takes_high_pid ? 16 : 0);
    rmq_key_source_init(&runtime->keys, options->ip, pid, options->class_loader_hash);
    return runtime;
}

static void destroy_early(rmq_link *link) {
    rmq_resource *resource = RMQ_OWNER(link, rmq_resource, link);
    if (resource->destroy) {
        resource->destroy(resource);
        resource->destroy = NULL;
    }
}

void rmq_runtime_destroy(rmq_runtime *runtime) {
    if (!runtime) {
        return;
    }
    rmq_allocator allocator = runtime->allocator;
    runtime->is_dying = true;
    /* Two passes, because the last callbacks may still look at threads, producers and timers. */
    for (rmq_link *link = runtime->sends.first; link; link = link->next) {
        destroy_early(link);
    }
    for (rmq_link *link = runtime->resources.last; link; link = link->previous) {
        destroy_early(link);
    }
    rmq_resources_free(&runtime->sends, &runtime->workspace->allocator);
    rmq_resources_free(&runtime->attempts, &runtime->workspace->allocator);
    rmq_resources_free(&runtime->listener_calls, &runtime->workspace->allocator);
    rmq_resources_free(&runtime->resources, &allocator);
    rmq_workspace_destroy(runtime->workspace);
    rmq_free(&allocator, runtime);
}

void *rmq_resource_create(rmq_runtime *runtime, size_t size, void (*destroy)(rmq_resource *)) {
    rmq_resource *resource = runtime->is_dying ? NULL : rmq_new(&runtime->allocator, size);
    if (resource) {
        resource->destroy = destroy;
        rmq_list_append(&runtime->resources, &resource->link);
    }
    return resource;
}

bool rmq_runtime_enter(rmq_runtime *runtime, int64_t now_us) {
    bool is_outermost = !runtime->is_entered && !runtime->is_dying;
    runtime->is_entered = true;
    if (now_us > runtime->now_us) {
        runtime->now_us = now_us;
        runtime->now_ms = now_us / 1000;
    }
    return is_outermost;
}

static void run_jobs(rmq_runtime *runtime) {
    for (rmq_link *link; (link = rmq_list_take(runtime->prompt_jobs.first ? &runtime->prompt_jobs
                                                                          : &runtime->jobs));) {
        rmq_job *job = RMQ_OWNER(link, rmq_job, link);
        job->run(job);
    }
}

void rmq_runtime_leave(rmq_runtime *runtime, bool was_outermost) {
    if (was_outermost) {
        run_jobs(runtime);
        runtime->is_entered = false;
    }
}

void rmq_timer_start(rmq_runtime *runtime, rmq_timer *timer, int64_t due_us,
                     void (*fire)(rmq_timer *)) {
    timer->fire = fire;
    timer->overshot = false;
    rmq_heap_arm(&runtime->timers, &timer->node, due_us);
}

int64_t rmq_runtime_deadline_us(const rmq_runtime *runtime) {
    return runtime->timers.earliest ? runtime->timers.earliest->due_us : RMQ_NO_DEADLINE;
}

/* The overshoot is drawn only now, because most timers are stopped before they are due. */
static void expire(rmq_runtime *runtime, rmq_timer *timer) {
    const rmq_host *host = &runtime->options.host;
    int64_t late_us =
        host->timer_overshoot_us && !timer->overshot ? host->timer_overshoot_us(host->context) : 0;
    if (timer->node.due_us + late_us > runtime->now_us) {
        timer->overshot = true;
        rmq_heap_arm(&runtime->timers, &timer->node, timer->node.due_us + late_us);
    } else {
        rmq_timer_stop(runtime, timer);
        timer->fire(timer);
    }
}

void rmq_runtime_run_timers(rmq_runtime *runtime, int64_t now_us) {
    bool is_outermost = rmq_runtime_enter(runtime, now_us);
    while (is_outermost && runtime->timers.earliest &&
           runtime->timers.earliest->due_us <= runtime->now_us) {
        expire(runtime, RMQ_OWNER(runtime->timers.earliest, rmq_timer, node));
        run_jobs(runtime);
    }
    rmq_runtime_leave(runtime, is_outermost);
}

void rmq_shuffle(const rmq_runtime *runtime, void *items, size_t count, size_t item_size) {
    char *bytes = items;
    for (; count > 1; count--) {
        char *last = bytes + (count - 1) * item_size;
        char *other = bytes + rmq_random_below(runtime, count) * item_size;
        for (size_t i = 0; i < item_size; i++) {
            char held = last[i];
            last[i] = other[i];
            other[i] = held;
        }
    }
}

int32_t rmq_next_opaque(rmq_runtime *runtime) {
    int32_t opaque = runtime->next_opaque;
    runtime->next_opaque = rmq_java_increment(opaque);
    return opaque;
}
