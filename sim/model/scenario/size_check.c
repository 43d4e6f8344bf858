/* How much work and memory a scenario asks for, and whether that is within the limits. */
#include "model/scenario/reader.h"

static int64_t healthy_send_us(const scenario *plan) {
    int64_t service_us = 0;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        service_us += plan->brokers.items[i].settings.service_time.median_us;
    }
    return plan->network.rtt.median_us + service_us / later_us((int64_t)plan->brokers.count, 1);
}

static double sends_of(const scenario *plan, const workload_spec *workload) {
    int64_t cycle_us =
        workload->pause_us + (workload->mode == RMQ_SYNC ? healthy_send_us(plan) : 0);
    double per_second = workload->rate > 0 ? workload->rate
                                           : (double)(workload->threads * US_PER_SECOND) /
                                                 (double)later_us(cycle_us, 1);
    double sends =
        per_second * (double)later_us(workload->to_us - workload->from_us, 0) / US_PER_SECOND;
    return sends < (double)workload->count ? sends : (double)workload->count;
}

typedef struct demands {
    double sends;
    double instances;
    double threads;
    double routed_queues;
    double body_bytes;
    double keys;
    double upkeep; /* polls, heartbeats and registrations */
} demands;

static void add_producer(const scenario *plan, const producer_spec *producer, demands *total) {
    double instances = (double)producer->instances;
    double workloads = (double)producer->workloads.count;
    double duration_ms = us_to_ms(plan->duration_us);
    total->instances += instances;
    total->upkeep += instances * duration_ms *
                     (workloads / (double)producer->config.poll_interval_ms +
                      (double)plan->brokers.count / (double)producer->config.heartbeat_interval_ms);
    for (size_t i = 0; i < plan->brokers.count; i++) {
        total->routed_queues += instances * workloads * (double)plan->brokers.items[i].queue_count;
    }
    VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
        total->sends += instances * sends_of(plan, workload);
        total->threads += instances * (double)workload->threads;
        total->body_bytes += (double)workload->body_bytes;
        total->keys += (double)workload->keys.count;
    }
}

static double upkeep_of(const scenario *plan, const broker_settings *settings) {
    const replication_settings *group = &settings->replication;
    size_t listeners = (group->has_controller ? plan->controllers.count : 0) +
                       (group->has_acting_master ? plan->name_servers.count : 0);
    double duration_us = (double)plan->duration_us;
    return (double)plan->name_servers.count * duration_us / (double)settings->register_period_us +
           (double)listeners * duration_us / (double)group->heartbeat_us;
}

static demands demands_of(const scenario *plan) {
    demands total = {0};
    for (size_t i = 0; i < plan->producers.count; i++) {
        add_producer(plan, &plan->producers.items[i], &total);
    }
    VECTOR_EACH (const broker_spec, broker, &plan->brokers) {
        for (size_t i = 0; i < broker->replica_count; i++) {
            total.upkeep += upkeep_of(plan, &broker->replicas[i].settings);
        }
    }
    return total;
}

double scenario_estimate_sends(const scenario *plan) {
    demands total = demands_of(plan);
    return total.sends + total.upkeep;
}

bool check_size(reader *in) {
    demands total = demands_of(in->plan);
    const struct {
        double asked;
        double limit;
        const char *what;
    } checks[] = {{total.instances, MAX_INSTANCES, "producer instances"},
                  {total.threads, MAX_THREADS_IN_ALL, "sending threads"},
                  {total.instances * (double)in->plan->brokers.count, MAX_CONNECTIONS,
                   "connections (instances times brokers)"},
                  {total.routed_queues, MAX_ROUTED_QUEUES, "queues in the routes of all instances"},
                  {total.body_bytes, MAX_BODY_BYTES_IN_ALL, "bytes of message bodies"},
                  {total.keys, 10 * MAX_KEYS, "keys"},
                  {total.sends + total.upkeep, MAX_SENDS, "sends and other requests"}};
    for (size_t i = 0; i < RMQ_COUNT(checks); i++) {
        if (checks[i].asked > checks[i].limit) {
            return reader_fail(in, NULL, "the scenario asks for %.0f %s, and the limit is %.0f",
                               checks[i].asked, checks[i].what, checks[i].limit);
        }
    }
    return true;
}
