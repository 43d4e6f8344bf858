/* A producer's life cycle. */
#include "producer/producer.h"

#include "producer/accumulator.h"
#include "release/validate.h"

enum { MIN_SEND_PERMITS = 10, MIN_BYTE_PERMITS = 1 << 20 };

static void destroy(rmq_resource *resource) {
    rmq_producer *producer = RMQ_OWNER(resource, rmq_producer, resource);
    rmq_fault_table_free(&producer->faults);
    rmq_buffer_free(&producer->group);
    rmq_free(&producer->runtime->allocator, producer->member.topics.entries);
    rmq_free(&producer->runtime->allocator, producer->farewell.round.endpoints);
}

static int64_t permits_of(const rmq_config *config, int64_t wanted, int64_t floor) {
    return wanted < floor && config->release->guards_back_pressure ? floor : wanted;
}

rmq_producer *rmq_producer_create(rmq_runtime *runtime, const char *group,
                                  const rmq_config *config) {
    if (config->release != runtime->release ||
        config->latency_max_ms.count != config->not_available_ms.count) {
        return NULL;
    }
    const rmq_config *copy = rmq_workspace_copy_config(runtime->workspace, config);
    rmq_producer *producer = copy ? rmq_resource_create(runtime, sizeof *producer, destroy) : NULL;
    if (!producer) {
        return NULL;
    }
    producer->runtime = runtime;
    producer->config = copy;
    rmq_fault_table_init(&producer->faults, runtime, producer->config, producer);
    producer->send_permits.permits =
        permits_of(config, config->back_pressure_sends, MIN_SEND_PERMITS);
    producer->byte_permits.permits =
        permits_of(config, config->back_pressure_bytes, MIN_BYTE_PERMITS);
    producer->group.allocator = &runtime->allocator;
    rmq_put_with_namespace(&producer->group, config, rmq_span_of(group));
    producer->member.group = rmq_span_of(rmq_buffer_text(&producer->group));
    producer->detector.thread = rmq_thread_create(runtime);
    producer->farewell.round.thread = rmq_thread_create(runtime);
    size_t senders =
        config->sender_threads ? (size_t)config->sender_threads : runtime->options.cpus;
    bool is_whole = !producer->group.failed && producer->detector.thread &&
                    producer->farewell.round.thread &&
                    rmq_executor_init(&producer->sender_executor, runtime, senders,
                                      (size_t)config->sender_queue_capacity);
    if (is_whole && runtime->release->auto_batch_scope == RMQ_BATCHES_PER_PROCESS) {
        producer->accumulator = rmq_accumulator_for(runtime, "");
        is_whole = producer->accumulator != NULL;
    }
    return is_whole ? producer : NULL;
}

void rmq_producer_set_hooks(rmq_producer *producer, const rmq_hooks *hooks) {
    producer->hooks = *hooks;
}

/* DefaultMQProducer.initProduceAccumulator. False when memory runs out. */
static bool init_accumulator(rmq_producer *producer, const rmq_instance *instance) {
    if (producer->runtime->release->auto_batch_scope != RMQ_BATCHES_PER_CLIENT_ID) {
        return true;
    }
    producer->accumulator = rmq_accumulator_for(producer->runtime, instance->client_id);
    rmq_accumulator_configure(producer->accumulator, producer->config);
    return producer->accumulator != NULL;
}

static rmq_error start(rmq_producer *producer) {
    if (producer->state != RMQ_CREATE_JUST) {
        return rmq_refusal("the producer was started before");
    }
    if (producer->check_executor.min_threads > producer->check_executor.max_threads) {
        return rmq_refusal("checkThreadPoolMinSize is over checkThreadPoolMaxSize");
    }
    producer->state = RMQ_START_FAILED;
    rmq_accumulator_configure(producer->accumulator, producer->config);
    rmq_error error = rmq_check_group(producer->runtime->release, producer->member.group);
    if (error.exception) {
        return error;
    }
    rmq_instance *instance =
        rmq_instance_for(producer->runtime, producer->config, &producer->hooks);
    if (!instance || !init_accumulator(producer, instance)) {
        return rmq_out_of_memory();
    }
    error = rmq_instance_join(instance, &producer->member);
    if (error.exception) {
        producer->state = RMQ_CREATE_JUST;
        return error;
    }
    producer->instance = instance;
    producer->state = RMQ_RUNNING;
    if (producer->config->detector) {
        rmq_detector_start(producer);
    }
    rmq_heartbeat_all(instance, instance->heartbeat.thread, NULL);
    rmq_accumulator_start(producer->accumulator);
    return RMQ_NO_ERROR;
}

rmq_error rmq_producer_start(rmq_producer *producer, int64_t now_us) {
    bool is_outermost = rmq_runtime_enter(producer->runtime, now_us);
    rmq_error error = producer->runtime->is_dying ? rmq_refusal("the runtime is being destroyed")
                                                  : start(producer);
    rmq_runtime_leave(producer->runtime, is_outermost);
    return error;
}

static void report_stopped(rmq_job *job) {
    rmq_producer *producer = RMQ_OWNER(job, rmq_producer, stopped_job);
    producer->is_stopping = false;
    rmq_accumulator_stop(producer->accumulator);
    if (producer->on_stopped) {
        producer->on_stopped(producer->stopped_context);
    }
}

/* The last producer to leave takes the inner one along, and then the instance. */
static void on_unregistered(rmq_farewell *farewell) {
    rmq_producer *producer = RMQ_OWNER(farewell, rmq_producer, farewell);
    rmq_instance *instance = producer->instance;
    producer->sender_executor.is_shut_down = true;
    if (farewell->member == &instance->inner) {
        rmq_instance_stop(instance);
    } else if (rmq_instance_is_unused(instance)) {
        farewell->member = &instance->inner;
        rmq_instance_leave(farewell);
        return;
    }
    producer->state = RMQ_SHUTDOWN_ALREADY;
    producer->check_executor.pool.is_shut_down = true;
    rmq_defer(producer->runtime, &producer->stopped_job, report_stopped);
}

static void unregister(rmq_producer *producer) {
    producer->farewell.instance = producer->instance;
    producer->farewell.member = &producer->member;
    producer->farewell.done = on_unregistered;
    rmq_instance_leave(&producer->farewell);
}

rmq_status rmq_producer_shutdown(rmq_producer *producer, int64_t now_us,
                                 void (*on_done)(void *context), void *context) {
    if (producer->is_stopping || producer->runtime->is_dying) {
        return RMQ_ERR_BUSY;
    }
    bool is_outermost = rmq_runtime_enter(producer->runtime, now_us);
    producer->is_stopping = true;
    producer->on_stopped = on_done;
    producer->stopped_context = context;
    if (producer->state == RMQ_RUNNING) {
        unregister(producer);
    } else {
        rmq_defer(producer->runtime, &producer->stopped_job, report_stopped);
    }
    rmq_runtime_leave(producer->runtime, is_outermost);
    return RMQ_OK;
}

rmq_service_state rmq_producer_state(const rmq_producer *producer) {
    return producer->state;
}

const char *rmq_producer_client_id(const rmq_producer *producer) {
    return producer->instance ? producer->instance->client_id : NULL;
}
