#include "model/deployment/deployment.h"

#include "support/duration.h"
#include "support/text.h"
#include "wire/codes.h"

static const scenario *plan_of(const deployment *fleet) {
    return fleet->record->plan;
}

static random_stream stream_for(const machine *host, uint64_t index, const char *purpose) {
    return random_stream_for(host->fleet->net->seed, host->node->name, index, purpose);
}

static machine *add_machine(deployment *fleet, size_t node, uint64_t index) {
    machine *host = must_allocate(1, sizeof *host);
    host->fleet = fleet;
    host->node = &plan_of(fleet)->nodes.items[node];
    network_attach(fleet->net, &host->place, host->node->name, index);
    host->place.node = node;
    *VECTOR_ADD(&fleet->machines) = host;
    return host;
}

machine *deployment_master(const deployment *fleet, size_t broker_index) {
    return fleet->by_node[plan_of(fleet)->brokers.items[broker_index].node].items[0];
}

static void count_slaves(const deployment *fleet, const node_spec *node) {
    const broker_site *site = &fleet->sites[node->index];
    broker *master = &deployment_master(fleet, node->index)->server;
    master->conditions.slaves_up = 0;
    for (size_t i = 0; i < site->slaves.count; i++) {
        master->conditions.slaves_up += site->slaves.items[i]->outages == 0;
    }
    broker_reconsider(master);
}

void machine_begin_outage(machine *target, bool is_orderly) {
    target->outages++;
    switch (target->node->kind) {
    case NODE_NAME_SERVER:
        name_server_kill(&target->names);
        break;
    case NODE_BROKER:
        (is_orderly ? broker_stop : broker_kill)(&target->server);
        count_slaves(target->fleet, target->node);
        break;
    default:
        (is_orderly ? application_stop : application_kill)(&target->app);
    }
}

void machine_end_outage(machine *target) {
    if (--target->outages > 0) {
        return;
    }
    switch (target->node->kind) {
    case NODE_NAME_SERVER:
        name_server_boot(&target->names);
        break;
    case NODE_BROKER:
        broker_boot(&target->server);
        count_slaves(target->fleet, target->node);
        break;
    default:
        application_boot(&target->app);
    }
}

static void boot_first(timer *first_boot) {
    machine *host = RMQ_OWNER(first_boot, machine, first_boot);
    if (host->node->kind == NODE_NAME_SERVER) {
        name_server_boot(&host->names);
    } else {
        broker_boot_warm(&host->server);
    }
}

/* Two periods leave room for a phase and one whole cycle; the NameServers boot before that. */
static int64_t brokers_warm_up_us(const scenario *plan) {
    int64_t longest_us = 0;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        longest_us = later_us(longest_us, plan->brokers.items[i].settings.register_period_us);
    }
    return -2 * longest_us;
}

int64_t deployment_warm_up_us(const scenario *plan) {
    return brokers_warm_up_us(plan) - 11 * US_PER_SECOND;
}

static void on_master_changed(void *context, const char *name, bool is_listed) {
    const machine *host = context;
    size_t broker_index = scenario_find(plan_of(host->fleet), NODE_BROKER, name);
    if (broker_index != NO_INDEX && process_now_us(&host->place.self) >= 0) {
        recorder_publish(
            host->fleet->record,
            &(run_event){.kind = is_listed ? EVENT_BROKER_LISTED : EVENT_BROKER_UNLISTED,
                         .broker = broker_index,
                         .text = host->node->name});
    }
}

static void add_name_server(deployment *fleet, const name_server_spec *spec) {
    machine *host = add_machine(fleet, spec->node, 0);
    name_server_init(&host->names, &host->place.self, &fleet->scratch, &spec->release);
    host->names.routes = (route_table){.on_master_changed = on_master_changed, .context = host};
    host->names.ordered_topics = fleet->ordered_topics.items;
    host->names.ordered_topic_count = fleet->ordered_topics.count;
    *VECTOR_ADD(&fleet->by_node[spec->node]) = host;

    address_text address = process_address(&host->place.self, host->names.port);
    *VECTOR_ADD(&fleet->name_server_addresses) = address;
    text_put(&fleet->name_server_list, "%s%s", fleet->name_server_list.size ? ";" : "",
             address.text);
    random_stream phases = stream_for(host, 0, "phase");
    int64_t phase_us = random_below(&phases, spec->release.scan_interval_ms * US_PER_MS);
    timer_start(fleet->net->clock, &host->first_boot,
                deployment_warm_up_us(plan_of(fleet)) + phase_us, boot_first);
}

/* A log cannot lose what it has appended, so each copy is kept at once. */
static void on_stored(void *context, const send_request *request) {
    const machine *host = context;
    copy_record copy = {host->node->index, request->queue_id, request->message_count,
                        send_request_unique_key(request)};
    recorder_copy_stored(host->fleet->record, &copy);
    recorder_copy_decided(host->fleet->record, &copy, true);
}

static void on_refused(void *context, const send_request *request, int32_t code,
                       const char *remark) {
    const machine *host = context;
    recorder_frame_refused(host->fleet->record, send_request_unique_key(request), host->node->index,
                           code, remark);
}

static void on_discard(void *record, rmq_span bytes) {
    rmq_frame frame;
    rmq_buffer scratch = EMPTY_BUFFER;
    if (rmq_frame_decode(bytes, &frame, &scratch) && !(frame.flag & RMQ_FLAG_REPLY) &&
        is_send_request(&frame)) {
        send_request request = {0};
        send_request_read(&request, &frame);
        recorder_frame_discarded(record, send_request_unique_key(&request));
    }
    rmq_buffer_free(&scratch);
}

static machine *add_broker_process(deployment *fleet, size_t broker_index, int64_t id) {
    const broker_spec *spec = &plan_of(fleet)->brokers.items[broker_index];
    machine *host = add_machine(fleet, spec->node, (uint64_t)id);
    broker *server = &host->server;
    broker_init(server, &host->place.self, &fleet->scratch, &spec->settings,
                &fleet->sites[broker_index].store);
    host->place.read_us = spec->read_us;
    server->id = id;
    server->observer = (broker_observer){on_stored, on_refused, host};
    server->service_times.stream = stream_for(host, (uint64_t)id, "service");
    server->chance = stream_for(host, (uint64_t)id, "broker");
    server->conditions.slaves_up = spec->slaves;
    for (size_t i = 0; i < fleet->name_server_addresses.count; i++) {
        broker_add_name_server(server, fleet->name_server_addresses.items[i].text);
    }
    return host;
}

static void add_broker(deployment *fleet, size_t broker_index) {
    const scenario *plan = plan_of(fleet);
    const broker_spec *spec = &plan->brokers.items[broker_index];
    broker_site *site = &fleet->sites[broker_index];
    for (size_t i = 0; i < plan->topics.count; i++) {
        const topic_spec *topic = &plan->topics.items[i];
        if (topic->is_on_broker[broker_index]) {
            topic_table_put(&site->store, rmq_span_of(topic->name), topic->config);
        }
    }
    for (int64_t id = 0; id <= spec->slaves; id++) {
        machine *host = add_broker_process(fleet, broker_index, id);
        int64_t period_us = spec->settings.register_period_us;
        random_stream phases = stream_for(host, (uint64_t)id, "phase");
        int64_t phase_us = spec->register_phase_us >= 0 ? spec->register_phase_us
                                                        : random_below(&phases, period_us);
        timer_start(fleet->net->clock, &host->first_boot, -period_us - phase_us, boot_first);
        if (id == RMQ_MASTER_ID) {
            *VECTOR_ADD(&fleet->by_node[spec->node]) = host;
        } else {
            *VECTOR_ADD(&site->slaves) = host;
        }
    }
}

machine *deployment_replace_master(deployment *fleet, size_t broker_index) {
    machine **master = &fleet->by_node[plan_of(fleet)->brokers.items[broker_index].node].items[0];
    machine_begin_outage(*master, false);
    *master = add_broker_process(fleet, broker_index, RMQ_MASTER_ID);
    (*master)->outages = 1;
    if (fleet->on_new_master) {
        fleet->on_new_master(*master);
    }
    return *master;
}

static void add_order_conf(deployment *fleet, const topic_spec *topic) {
    const scenario *plan = plan_of(fleet);
    rmq_buffer layout = EMPTY_BUFFER;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        if (topic->is_on_broker[i]) {
            text_put(&layout, "%s%s:%d", layout.size ? ";" : "", broker_name(plan, i),
                     topic->config.write_queues);
        }
    }
    *VECTOR_ADD(&fleet->ordered_topics) =
        (order_conf){topic->name, must_copy(rmq_buffer_text(&layout))};
    rmq_buffer_free(&layout);
}

void deployment_init(deployment *fleet, network *net, recorder *record) {
    const scenario *plan = record->plan;
    *fleet = (deployment){.net = net,
                          .record = record,
                          .by_node = must_allocate(plan->nodes.count, sizeof(machine_list)),
                          .sites = must_allocate(plan->brokers.count, sizeof(broker_site)),
                          .name_server_list = EMPTY_BUFFER,
                          .scratch = EMPTY_SERVER_SCRATCH};
    net->on_discard = on_discard;
    net->context = record;
    for (size_t i = 0; i < plan->topics.count; i++) {
        if (plan->topics.items[i].config.is_ordered) {
            add_order_conf(fleet, &plan->topics.items[i]);
        }
    }
    for (size_t i = 0; i < plan->name_servers.count; i++) {
        add_name_server(fleet, &plan->name_servers.items[i]);
    }
    for (size_t i = 0; i < plan->brokers.count; i++) {
        add_broker(fleet, i);
    }
    fleet->clients =
        client_commons_create(record, rmq_buffer_text(&fleet->name_server_list), net->seed);
}

/* In a fleet each send reads other memory, and would wait for the page tables as often. */
static void make_room_for_instances(const scenario *plan) {
    enum { INSTANCE_BYTES = 24 << 10, CONNECTION_BYTES = 2 << 10, LARGE_BYTES = 32 << 20 };
    size_t size = 0;
    VECTOR_EACH (const producer_spec, spec, &plan->producers) {
        size += (size_t)spec->instances * (INSTANCE_BYTES + plan->brokers.count * CONNECTION_BYTES);
    }
    if (size >= LARGE_BYTES) {
        prefer_huge_pages(size);
    }
}

void deployment_add_producers(deployment *fleet) {
    const scenario *plan = plan_of(fleet);
    make_room_for_instances(plan);
    for (size_t p = 0; p < plan->producers.count; p++) {
        const producer_spec *spec = &plan->producers.items[p];
        for (int64_t i = 0; i < spec->instances; i++) {
            machine *host = add_machine(fleet, spec->node, (uint64_t)i);
            application_init(&host->app, &host->place.self, fleet->record, fleet->clients,
                             (instance_id){p, i});
            application_boot(&host->app);
            *VECTOR_ADD(&fleet->by_node[spec->node]) = host;
        }
    }
}

static void free_process(machine *host) {
    timer_stop(host->fleet->net->clock, &host->first_boot);
    switch (host->node->kind) {
    case NODE_NAME_SERVER:
        name_server_free(&host->names);
        break;
    case NODE_BROKER:
        broker_free(&host->server);
        break;
    default:
        application_free(&host->app);
    }
}

/* The network goes between the processes, which close sockets, and the machines, which it names. */
void deployment_free(deployment *fleet) {
    const scenario *plan = plan_of(fleet);
    for (size_t i = fleet->machines.count; i-- > 0;) {
        free_process(fleet->machines.items[i]);
    }
    network_free(fleet->net);
    server_scratch_free(&fleet->scratch);
    client_commons_free(fleet->clients);
    for (size_t i = 0; i < fleet->machines.count; i++) {
        free(fleet->machines.items[i]);
    }
    for (size_t i = 0; i < plan->nodes.count; i++) {
        free((void *)fleet->by_node[i].items);
    }
    for (size_t i = 0; i < plan->brokers.count; i++) {
        topic_table_free(&fleet->sites[i].store);
        free((void *)fleet->sites[i].slaves.items);
    }
    for (size_t i = 0; i < fleet->ordered_topics.count; i++) {
        free((void *)fleet->ordered_topics.items[i].layout);
    }
    free(fleet->ordered_topics.items);
    free((void *)fleet->machines.items);
    free(fleet->by_node);
    free(fleet->sites);
    free(fleet->name_server_addresses.items);
    rmq_buffer_free(&fleet->name_server_list);
}
