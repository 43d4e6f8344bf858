/* "producers", but for their settings and workloads. */
#include "model/scenario/reader.h"
#include "release/validate.h"

#define DEFAULT_CLIENT "4.9.8"
#define TRANSACTIONS_GROUP "rmqsim-transactions"

/* How far past 3000 ms each of 46 recorded timeouts of the real client ended. */
static const int64_t RECORDED_OVERSHOOT_US[] = {
    300,   700,   1100,  1200,  1400,  1500,  1500,  1500,  1500,  1600,  1900,  1900,
    1900,  2000,  2000,  2100,  2100,  2300,  2400,  2400,  2600,  3400,  4400,  4600,
    4700,  4800,  5200,  6400,  6800,  7100,  10000, 10500, 11900, 12400, 15000, 16300,
    16800, 17900, 20000, 22600, 24800, 25700, 34400, 38600, 38700, 47600};

#define AT(name) offsetof(producer_spec, name)

static const field FIELDS[] = {{"name"},
                               {"host"},
                               {"zone"},
                               {"client", FIELD_NAME, AT(client)},
                               {"group", FIELD_NAME, AT(group)},
                               {"config"},
                               {"workload"},
                               {"instances", FIELD_COUNT, AT(instances), 1, MAX_INSTANCES},
                               {"start", FIELD_TIME, AT(start_us)},
                               {"stagger", FIELD_TIME, AT(stagger_us)},
                               {"cpus", FIELD_COUNT, AT(cpus), 1, 1024},
                               {"timerOvershoot", FIELD_LATENCY, AT(timer_overshoot)},
                               {0}};

static bool choose_release(reader *in, const cJSON *item, producer_spec *producer) {
    const cJSON *client = member(item, "client");
    const rmq_release *release = rmq_release_find(producer->client);
    if (strstr(producer->client, "grpc") || strstr(producer->client, "gRPC")) {
        return reader_fail(in, client, "the gRPC client (rocketmq-client-java) is not modelled");
    }
    if (!release) {
        return reader_fail(in, client, "`%s` is not a client release from 4.3.0 on, such as \"%s\"",
                           producer->client, DEFAULT_CLIENT);
    }
    if (strcmp(rmq_release_name(release), producer->client) != 0) {
        reader_warn(in, client ? client : item,
                    "client %s is unknown, and not checked against the real jar; it runs as %s",
                    producer->client, rmq_release_name(release));
    } else if (!rmq_release_is_verified(producer->client)) {
        reader_warn(in, client ? client : item,
                    "client %s is modelled from its source, and not checked against the real jar",
                    producer->client);
    }
    rmq_config_set_defaults(&producer->config, release);
    producer->config.allocator = MUST_ALLOCATOR;
    return true;
}

static bool check_start(reader *in, const cJSON *item, const producer_spec *producer) {
    rmq_buffer group = EMPTY_BUFFER;
    rmq_put_with_namespace(&group, &producer->config, rmq_span_of(producer->group));
    rmq_error error = rmq_check_group(producer->config.release, rmq_buffer_span(&group));
    rmq_buffer_free(&group);
    if (error.exception) {
        return reader_fail(in, member(item, "group") ? member(item, "group") : item,
                           "the client would not start: %s", error.text);
    }
    if (producer->start_us >= in->plan->duration_us) {
        reader_warn(in, member(item, "start"), "the run ends before this producer starts");
    }
    return true;
}

static bool read_workloads(reader *in, const cJSON *item, producer_spec *producer) {
    if (!required_member(in, item, "workload", "{\"topic\": \"orders\"}") ||
        !read_each(in, member(item, "workload"), MAX_WORKLOADS, read_workload, producer)) {
        return false;
    }
    /* Check-backs go by group, and would be wasted on the producers that have the default one. */
    if (producer->has_transactions && !member(item, "group")) {
        producer->group = TRANSACTIONS_GROUP;
    }
    return producer->workloads.count > 0 ||
           reader_fail(in, member(item, "workload"), "give at least one workload");
}

static void warn_of_mixed_group(reader *in, const producer_spec *deaf) {
    VECTOR_EACH (const producer_spec, other, &in->plan->producers) {
        if (other->has_transactions && strcmp(other->group, deaf->group) == 0) {
            reader_warn(in, in->plan->nodes.items[deaf->node].source,
                        "it shares the group `%s` with transactions and has none itself, so the "
                        "check-backs that reach it go unanswered",
                        deaf->group);
            return;
        }
    }
}

static bool read_producer(reader *in, const cJSON *item, void *unused) {
    (void)unused;
    size_t index = in->plan->producers.count;
    node_spec node = {reader_keep(in, text_format("producer-%zu", index + 1)), NULL, NODE_PRODUCER,
                      index};
    producer_spec *producer = VECTOR_ADD(&in->plan->producers);
    *producer = (producer_spec){.client = DEFAULT_CLIENT,
                                .group = "rmqsim",
                                .instances = 1,
                                .cpus = 2,
                                .timer_overshoot = distribution_of_samples(
                                    RECORDED_OVERSHOOT_US, RMQ_COUNT(RECORDED_OVERSHOOT_US))};
    return read_fields(in, item, FIELDS, producer) && read_node(in, item, node, &producer->node) &&
           choose_release(in, item, producer) &&
           read_config(in, member(item, "config"), producer) && check_start(in, item, producer) &&
           read_workloads(in, item, producer);
}

bool read_producers(reader *in, const cJSON *producers) {
    if (!read_each(in, producers, MAX_PRODUCERS, read_producer, NULL)) {
        return false;
    }
    VECTOR_EACH (const producer_spec, producer, &in->plan->producers) {
        if (!producer->has_transactions) {
            warn_of_mixed_group(in, producer);
        }
    }
    return in->plan->producers.count > 0 ||
           reader_fail(in, producers, "give at least one producer");
}
