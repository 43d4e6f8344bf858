#include "tools/serve/serve.h"

#include <sys/resource.h>

#include "tools/real_time/partial_report.h"
#include "views/report/report.h"

/* A retry follows its first copy within seconds, long before another key takes the slot. */
enum { RECENT_KEY_SLOTS = 1 << 20 };
enum { SPARE_DESCRIPTORS = 64 };

void serve_note_accepted(void *port, int socket) {
    const served_port *at = port;
    if (!at->cluster->pace.clock) {
        real_time_start(&at->cluster->pace, &at->cluster->run.clock);
    }
    gateway_accept(&at->cluster->gate, socket, at->server, at->inner_port);
}

static served_cluster *cluster_of(const machine *server) {
    return RMQ_OWNER(server->fleet, served_cluster, run.fleet);
}

static bool was_stored_before(const served_cluster *cluster, rmq_span unique_key) {
    uint64_t hash = hash_mix(hash_text(0, unique_key)) | UINT64_C(1) << 63;
    uint64_t *slot = &cluster->recent_keys[hash % RECENT_KEY_SLOTS];
    bool was_stored = unique_key.size > 0 && *slot == hash;
    *slot = hash;
    return was_stored;
}

/* The recorder finds duplicates among the sends that it saw start, and here it saw none. */
static void count_copy(served_cluster *cluster, const run_event *event) {
    const copy_record *copy = event->copy;
    bool is_duplicate =
        was_stored_before(cluster, copy->unique_key) || (copy->half && copy->half->commits > 0);
    for (size_t i = 0; i < cluster->plan->windows.count; i++) {
        const time_window *window = &cluster->plan->windows.items[i];
        if (event->at_us >= window->from_us && event->at_us < window->to_us) {
            tally *sums = outcome_tally(cluster->run.record.result, i, ALL_PRODUCERS);
            sums->counts.duplicates += is_duplicate ? copy->messages : 0;
            sums->transactions.duplicates += copy->half && is_duplicate;
            sums->transactions.visible += copy->half && !is_duplicate;
        }
    }
}

static void equip(machine *server) {
    served_cluster *cluster = cluster_of(server);
    if (server->node->kind == NODE_CONTROLLER) {
        return;
    }
    if (node_is_of_broker(server->node)) {
        server->server.log = &cluster->logs[server->node->index];
        cluster->run.fleet.sites[server->node->index].halves.max_bytes =
            MAX_STORE_BYTES / cluster->plan->brokers.count;
        server->server.service.max_unsent_bytes = MAX_UNSENT_BYTES;
    } else {
        server->names.service.max_unsent_bytes = MAX_UNSENT_BYTES;
    }
    if (cluster->trouble->status == STATUS_OK) {
        serve_place(cluster, server);
    }
}

static void on_event(run_listener *self, const run_event *event) {
    served_cluster *cluster = RMQ_OWNER(self, served_cluster, listener);
    cluster->faults_changed |= event->kind == EVENT_FAULT_BEGAN || event->kind == EVENT_FAULT_ENDED;
    if (event->kind == EVENT_STORED) {
        count_copy(cluster, event);
    }
}

/* Raises the limit on open files as far as it may, and returns it. */
static size_t claim_descriptors(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0) {
        return 0;
    }
    struct rlimit raised = {limit.rlim_max, limit.rlim_max};
    return (size_t)(setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur);
}

/* Faults of the network that name a producer fall on this machine. */
static void add_clients(served_cluster *cluster, size_t descriptors) {
    machine *clients = &cluster->clients;
    size_t node = cluster->plan->producers.items[0].node;
    *clients = (machine){.fleet = &cluster->run.fleet, .node = &cluster->plan->nodes.items[node]};
    network_attach(&cluster->run.net, &clients->place, clients->node->name, 0);
    clients->place.spot = node;
    clients->place.zone = cluster->plan->spots.items[node].zone;
    *VECTOR_ADD(&cluster->run.fleet.by_node[node]) = clients;

    size_t used = cluster->ports.count + SPARE_DESCRIPTORS;
    size_t room = descriptors > used ? descriptors - used : 1;
    cluster->gate = (gateway){&cluster->pace, &clients->place,
                              room < MAX_CLIENT_CONNECTIONS ? room : MAX_CLIENT_CONNECTIONS};
}

/* A client begins at a NameServer, and a connect that fails cannot be seen. */
static bool can_client_come(const served_cluster *cluster) {
    for (size_t i = 0; i < cluster->ports.count; i++) {
        const served_port *port = cluster->ports.items[i];
        if (port->server->node->kind == NODE_NAME_SERVER && port->outer->state == PORT_ACCEPTS) {
            return true;
        }
    }
    return false;
}

served_cluster *serve_open(const scenario *plan, const serve_options *options,
                           run_listener *listeners, problem *trouble) {
    served_cluster *cluster = must_allocate(1, sizeof *cluster);
    size_t descriptors = claim_descriptors();
    if (!real_time_open(&cluster->pace, trouble)) {
        free(cluster);
        return NULL;
    }
    cluster->plan = plan;
    cluster->options = *options;
    cluster->trouble = trouble;
    cluster->next_port = options->ports_from;
    cluster->listener = (run_listener){on_event, listeners};
    cluster->recent_keys = must_allocate(RECENT_KEY_SLOTS, sizeof(uint64_t));
    cluster->logs = must_allocate(plan->brokers.count, sizeof(message_log));
    for (size_t i = 0; i < plan->brokers.count; i++) {
        cluster->logs[i].max_bytes = MAX_STORE_BYTES / plan->brokers.count;
    }
    world_begin(&cluster->run, plan, plan->seed, &cluster->listener);
    cluster->run.net.on_discard = NULL;
    cluster->run.fleet.on_new_broker = equip;
    for (size_t i = 0; i < cluster->run.fleet.machines.count; i++) {
        equip(cluster->run.fleet.machines.items[i]);
    }
    add_clients(cluster, descriptors);
    clock_advance(&cluster->run.clock, 0);
    if (trouble->status != STATUS_OK || !serve_update_ports(cluster)) {
        serve_close(cluster);
        return NULL;
    }
    if (!options->waits_for_client || !can_client_come(cluster)) {
        real_time_start(&cluster->pace, &cluster->run.clock);
    }
    return cluster;
}

bool serve_turn(served_cluster *cluster) {
    int64_t end_us = cluster->plan->duration_us;
    real_time_wait(&cluster->pace, end_us);
    if (cluster->pace.clock) {
        clock_advance(&cluster->run.clock, earlier_us(real_time_now_us(&cluster->pace), end_us));
    }
    serve_update_ports(cluster);
    gateway_tidy(&cluster->gate);
    return cluster->trouble->status == STATUS_OK && cluster->run.clock.now_us < end_us &&
           cluster->pace.stop_requests == 0;
}

static void add_gateway_figures(cJSON *report, const gateway *gate, int64_t served_us) {
    static const char *const CAUSES[DROP_CAUSES] = {"badFrame", "tooMuchHeld", "noRoom"};
    cJSON_AddNumberToObject(report, "servedMs", us_to_ms(served_us));
    cJSON *connections = cJSON_AddObjectToObject(report, "connections");
    cJSON_AddNumberToObject(connections, "accepted", (double)gate->accepted);
    cJSON *dropped = cJSON_AddObjectToObject(connections, "dropped");
    for (size_t i = 0; i < DROP_CAUSES; i++) {
        cJSON_AddNumberToObject(dropped, CAUSES[i], (double)gate->dropped[i]);
    }
}

static cJSON *build_report(served_cluster *cluster, outcome *result, int64_t served_us) {
    result->has_unseen_clients = true;
    cJSON *report =
        cluster->trouble->status == STATUS_OK ? report_build(result, cluster->trouble) : NULL;
    if (report) {
        keep_brokers_side(report);
        add_gateway_figures(report, &cluster->gate, served_us);
    }
    return report;
}

cJSON *serve_close(served_cluster *cluster) {
    int64_t served_us = later_us(cluster->run.clock.now_us, 0);
    gateway_free(&cluster->gate);
    for (size_t i = 0; i < cluster->ports.count; i++) {
        served_port *port = cluster->ports.items[i];
        if (port->server->node->kind == NODE_NAME_SERVER) {
            cluster->gate.dropped[DROP_HOARDING] += port->server->names.service.overflows;
        } else if (!port->is_vip) {
            cluster->gate.dropped[DROP_HOARDING] += port->server->server.service.overflows;
        }
        real_port_close(port->outer);
        free(port);
    }
    real_time_close(&cluster->pace);
    cluster->run.record.listeners = NULL; /* the servers' ends are no part of the story */
    outcome *result = world_end(&cluster->run);
    cJSON *report = build_report(cluster, result, served_us);
    for (size_t i = 0; i < cluster->plan->brokers.count; i++) {
        message_log_free(&cluster->logs[i]);
    }
    outcome_free(result);
    free(cluster->logs);
    free(cluster->recent_keys);
    free((void *)cluster->ports.items);
    free(cluster);
    return report;
}
