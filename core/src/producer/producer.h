/* DefaultMQProducerImpl's own state. */
#ifndef RMQ_PRODUCER_PRODUCER_H
#define RMQ_PRODUCER_PRODUCER_H

#include "client/instance.h"
#include "producer/fault_table.h"
#include "rmq/transaction.h"

typedef struct rmq_detector {
    rmq_thread *thread;
    rmq_timer timer;
    int64_t due_us;
    rmq_java_walk brokers; /* of the round under way */
    const rmq_broker *probed;
    const rmq_topic *topic; /* that the probe asks about */
    rmq_call call;
} rmq_detector;

struct rmq_producer {
    rmq_resource resource;
    rmq_runtime *runtime;
    const rmq_config *config;
    rmq_service_state state;
    uint64_t header_shape; /* a hash of all that it puts into every send's header; 0 until wanted */
    rmq_instance *instance;
    rmq_topic *last_topic; /* NULL before the first send */
    /* These two may be stale, and are only prefetched. */
    const rmq_publish_info *last_info;
    const rmq_queue *last_queue;
    rmq_hooks hooks;
    rmq_member member;
    rmq_fault_table faults;
    rmq_buffer group; /* with the namespace */
    rmq_detector detector;
    rmq_executor sender_executor;
    rmq_semaphore send_permits; /* back-pressure */
    rmq_semaphore byte_permits;
    struct rmq_accumulator *accumulator; /* NULL while Java's producer has none */
    rmq_transaction_listener listener;
    rmq_growing_executor check_executor;

    rmq_farewell farewell;
    bool is_stopping;
    rmq_job stopped_job;
    void (*on_stopped)(void *context);
    void *stopped_context;
};

/* LatencyFaultToleranceImpl.startDetector. It stops by itself when the producer has shut down. */
void rmq_detector_start(rmq_producer *producer);

#endif
