#include "model/deployment/deployment_parts.h"

#include "support/duration.h"
#include "support/text.h"
#include "wire/codes.h"

static const scenario *plan_of(const deployment *fleet) {
    return fleet->record->plan;
}

/* Time for a group to find its roles and copy its first bytes, and for each timer to get a phase.
 */
static const int64_t GROUP_PHASE_US = 10 * US_PER_SECOND;
static const int64_t GROUP_WARM_UP_US = 40 * US_PER_SECOND;

static bool has_roles_to_find(const broker_spec *spec) {
    return spec->replica_count > 1 || broker_elects_masters(&spec->settings);
}

/* A broker registers once a period, last before time 0 at its phase. */
static int64_t first_registration_us(const machine *host) {
    const replica_spec *spec =
        &plan_of(host->fleet)->brokers.items[host->node->index].replicas[host->node->rank];
    int64_t period_us = spec->settings.register_period_us;
    random_stream phases = machine_stream(host, host->node->rank, "phase");
    return -period_us - (spec->register_phase_us >= 0 ? spec->register_phase_us
                                                      : random_below(&phases, period_us));
}

static void boot_first(timer *first_boot) {
    machine *host = RMQ_OWNER(first_boot, machine, first_boot);
    if (host->control) {
        controller_boot(host->control);
    }
    if (host->node->kind == NODE_NAME_SERVER) {
        name_server_boot(&host->names);
    } else if (node_is_of_broker(host->node)) {
        int64_t first_us = first_registration_us(host);
        bool is_first = first_us == process_now_us(&host->place.self);
        broker_boot_warm(&host->server,
                         first_us + (is_first ? host->server.settings->register_period_us : 0));
    }
}

/* Two periods leave room for a phase and one whole cycle; the NameServers boot before that. */
static int64_t brokers_warm_up_us(const scenario *plan) {
    int64_t longest_us = 0;
    bool has_groups = false;
    VECTOR_EACH (const broker_spec, spec, &plan->brokers) {
        has_groups |= has_roles_to_find(spec);
        for (size_t rank = 0; rank < spec->replica_count; rank++) {
            longest_us = later_us(longest_us, spec->replicas[rank].settings.register_period_us);
        }
    }
    return -2 * longest_us - (has_groups ? GROUP_WARM_UP_US : 0);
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

static machine *add_server(deployment *fleet, const name_server_spec *spec) {
    machine *host = deployment_add_machine(fleet, spec->node, 0, 0);
    random_stream phases = machine_stream(host, 0, "phase");
    int64_t phase_us = random_below(&phases, spec->release.scan_interval_ms * US_PER_MS);
    timer_start(fleet->net->clock, &host->first_boot,
                deployment_warm_up_us(plan_of(fleet)) + phase_us, boot_first);
    *VECTOR_ADD(&fleet->by_node[spec->node]) = host;
    return host;
}

static void add_name_server(deployment *fleet, const name_server_spec *spec) {
    machine *host = add_server(fleet, spec);
    name_server_init(&host->names, &host->place.self, &fleet->scratch, &spec->release);
    host->names.routes.supports_acting_master = spec->supports_acting_master;
    host->names.routes.on_master_changed = on_master_changed;
    host->names.routes.context = host;
    host->names.ordered_topics = fleet->ordered_topics.items;
    host->names.ordered_topic_count = fleet->ordered_topics.count;
    address_text address = process_address(&host->place.self, host->names.port);
    *VECTOR_ADD(&fleet->name_server_addresses) = address;
    text_put(&fleet->name_server_list, "%s%s", fleet->name_server_list.size ? ";" : "",
             address.text);
}

static void add_controller(deployment *fleet, int index) {
    const controller_spec *spec = &plan_of(fleet)->controllers.items[index];
    const machine_list *known = &fleet->by_node[spec->node];
    machine *host = known->count ? known->items[0] : add_server(fleet, spec);
    fleet->controller_addresses[index] = process_address(&host->place.self, CONTROLLER_PORT);
    host->control =
        controller_create(&host->place.self, plan_of(fleet), fleet->controller_addresses, index,
                          machine_stream(host, 0, "controller"));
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

/* DLedger's members boot together, and elsewhere slaves after their master. */
static void add_broker(deployment *fleet, size_t index) {
    const broker_spec *spec = &plan_of(fleet)->brokers.items[index];
    broker_site *site = &fleet->sites[index];
    site_init(site, fleet, index);
    random_stream phases = machine_stream(site_replica(site, 0), 0, "boot");
    int64_t first_us = brokers_warm_up_us(plan_of(fleet)) + random_below(&phases, GROUP_PHASE_US);
    for (size_t rank = 0; rank < spec->replica_count; rank++) {
        machine *host = site_replica(site, rank);
        bool is_later = rank > 0 && !spec->settings.replication.has_dledger;
        int64_t own_us =
            first_us + (is_later ? US_PER_SECOND + random_below(&phases, GROUP_PHASE_US) : 0);
        timer_start(fleet->net->clock, &host->first_boot,
                    has_roles_to_find(spec) ? own_us : first_registration_us(host), boot_first);
    }
}

static void coarsen(void *context, log_place *place, int64_t pass) {
    broker_site *sites = ((deployment *)context)->sites;
    if (sites && sites[place->broker].group && !sites[place->broker].has_concluded) {
        history_coarsen(&sites[place->broker].history, place, pass);
    }
}

/* Once a site has concluded, its processes are killed, and their logs say nothing of the run. */
static bool is_lost(void *context, log_place place) {
    const deployment *fleet = context;
    broker_site *site = fleet->sites ? &fleet->sites[place.broker] : NULL;
    if (site && !site->has_concluded) {
        return site->group && history_has_lost(&site->history, place);
    }
    const fated_range *range = outcome_fate_of(fleet->record->result, place);
    return range && range->fate == FATE_LOST;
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
    bool can_lose_copies = plan->faults.count > 0;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        add_broker(fleet, i);
        can_lose_copies |= has_roles_to_find(&plan->brokers.items[i]);
    }
    for (int i = 0; i < (int)plan->controllers.count; i++) {
        add_controller(fleet, i);
    }
    record->claimed = (claim_book){can_lose_copies ? coarsen : NULL, fleet, is_lost};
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
        int64_t buffer_bytes =
            own_socket_buffer_bytes(plan, client_socket_buffer_bytes(spec->client));
        for (int64_t i = 0; i < spec->instances; i++) {
            machine *host = deployment_add_machine(fleet, spec->node, (size_t)i, (uint64_t)i);
            host->place.own_buffer_bytes = buffer_bytes;
            application_init(&host->app, &host->place.self, fleet->record, fleet->clients,
                             (instance_id){p, i});
            application_boot(&host->app);
            *VECTOR_ADD(&fleet->by_node[spec->node]) = host;
        }
    }
}

bool deployment_has_open_halves(const deployment *fleet) {
    for (size_t i = 0; i < plan_of(fleet)->brokers.count; i++) {
        if (half_store_has_work(&fleet->sites[i].halves)) {
            return true;
        }
    }
    return false;
}

/* The network goes between the processes, which close sockets, and the machines, which it names. */
void deployment_free(deployment *fleet) {
    const scenario *plan = plan_of(fleet);
    for (size_t i = 0; i < plan->brokers.count; i++) {
        site_conclude(&fleet->sites[i]);
    }
    for (size_t i = fleet->machines.count; i-- > 0;) {
        machine_free_process(fleet->machines.items[i]);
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
        site_free(&fleet->sites[i]);
    }
    for (size_t i = 0; i < fleet->ordered_topics.count; i++) {
        free((void *)fleet->ordered_topics.items[i].layout);
    }
    free(fleet->ordered_topics.items);
    free((void *)fleet->machines.items);
    free(fleet->by_node);
    free(fleet->sites);
    fleet->sites = NULL;
    free(fleet->name_server_addresses.items);
    rmq_buffer_free(&fleet->name_server_list);
}
