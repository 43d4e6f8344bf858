/* Probes the fault table's brokers. An answer makes one reachable, and never ends its isolation. */
#include "producer/producer.h"
#include "wire/codes.h"

enum { ROUND_PERIOD_MS = 3000 };

static void probe_next(rmq_producer *producer);
static void await_next_round(rmq_producer *producer);

static void compose(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    (void)text;
    const rmq_producer *producer = RMQ_OWNER(call, rmq_producer, detector.call);
    request->code = RMQ_REQUEST_MAX_OFFSET;
    rmq_frame_put(request, RMQ_SPAN("queueId"), RMQ_SPAN("0"));
    rmq_frame_put(request, RMQ_SPAN("committed"), RMQ_SPAN("true"));
    rmq_frame_put(request, RMQ_SPAN("topic"), producer->detector.topic->name);
    rmq_call_encode(call, request);
}

static void on_return(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    (void)error;
    rmq_producer *producer = RMQ_OWNER(call, rmq_producer, detector.call);
    if (reply && reply->code == RMQ_REPLY_SUCCESS) {
        rmq_fault_table_mark_reachable(&producer->faults, producer->detector.probed);
    }
    probe_next(producer);
}

/* Where to probe the broker now; NULL for not at all. */
static rmq_endpoint *due_endpoint(rmq_producer *producer, const rmq_broker *broker) {
    rmq_fault *fault = rmq_fault_of(&producer->faults, broker);
    if (!fault || producer->runtime->now_ms < fault->next_probe_ms) {
        return NULL;
    }
    fault->next_probe_ms = producer->runtime->now_ms + producer->config->detect_interval_ms;
    rmq_endpoint *master = rmq_route_cache_master(&producer->instance->routes, broker);
    if (!master) {
        rmq_fault_table_remove(&producer->faults, broker);
        return NULL;
    }
    return rmq_endpoint_for_sends(&producer->instance->remoting, master,
                                  producer->instance->config->vip_channel);
}

static void probe_next(rmq_producer *producer) {
    static const rmq_call_handlers HANDLERS = {.compose = compose, .on_return = on_return};
    rmq_detector *detector = &producer->detector;
    while ((detector->probed = rmq_java_table_next(&producer->faults.order, &detector->brokers))) {
        rmq_endpoint *endpoint = due_endpoint(producer, detector->probed);
        if (endpoint && producer->member.topics.count > 0) {
            detector->topic = producer->member.topics.entries[0].item;
            rmq_call_sync(&detector->call, &HANDLERS, &producer->instance->remoting,
                          detector->thread, endpoint, producer->config->detect_timeout_ms);
            return;
        }
    }
    await_next_round(producer);
}

static void start_round(rmq_timer *timer) {
    rmq_producer *producer = RMQ_OWNER(timer, rmq_producer, detector.timer);
    if (producer->state == RMQ_RUNNING) {
        producer->detector.brokers = rmq_java_table_walk(&producer->faults.order);
        probe_next(producer);
    }
}

static void await_next_round(rmq_producer *producer) {
    producer->detector.due_us += (int64_t)ROUND_PERIOD_MS * 1000;
    rmq_timer_start(producer->runtime, &producer->detector.timer, producer->detector.due_us,
                    start_round);
}

void rmq_detector_start(rmq_producer *producer) {
    producer->detector.due_us = producer->runtime->now_us;
    await_next_round(producer);
}
