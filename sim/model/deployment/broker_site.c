/* A broker's name: its processes, which of them is its master, and what became of their logs. */
#include "model/deployment/deployment_parts.h"
#include "model/servers/transactions/transactions.h"
#include "wire/codes.h"

static recorder *record_of(const broker_site *site) {
    return site->fleet->record;
}

static int64_t now_us(const broker_site *site) {
    return site->fleet->net->clock->now_us;
}

static const broker_spec *spec_of(const broker_site *site) {
    return &record_of(site)->plan->brokers.items[site->index];
}

static bool is_told(const broker_site *site) {
    return now_us(site) >= 0 && spec_of(site)->lists_replicas && !site->has_concluded;
}

machine *site_replica(const broker_site *site, size_t rank) {
    return site->fleet->by_node[spec_of(site)->replicas[rank].node].items[0];
}

machine *deployment_master(const deployment *fleet, size_t broker_index) {
    const broker_site *site = &fleet->sites[broker_index];
    return site_replica(site, (size_t)site->master);
}

size_t site_note_election(broker_site *site, int from, int to) {
    outcome *result = record_of(site)->result;
    *VECTOR_ADD(&result->elections) = (election_outcome){site->index, now_us(site), from, to};
    recorder_announce(record_of(site),
                      &(run_event){EVENT_ELECTED, from, .broker = site->index, .rank = to});
    return result->elections.count - 1;
}

void site_note_serving(broker_site *site) {
    const machine *master = deployment_master(site->fleet, site->index);
    if (master == site->serving) {
        return;
    }
    site->serving = master;
    for (rmq_link *link = site->fleet->watchers.first; link; link = link->next) {
        deployment_watcher *watcher = RMQ_OWNER(link, deployment_watcher, link);
        watcher->on_new_master(watcher, master);
    }
}

/* DLedger's terms are on its disks, and begin anew once all of those are wiped. */
static bool is_epoch_forgotten(const broker_site *site, const replica *own) {
    bool is_forgotten = own->ledger != NULL;
    for (int rank = 0; rank < site->group->count; rank++) {
        is_forgotten &= site->group->disks[rank].vote.term < site->history.epoch;
    }
    return is_forgotten;
}

/* One that comes to office after a later epoch has begun is deposed from the start. */
static void see_master(broker_site *site, const replica *own) {
    bool is_new = own->rank != site->master;
    group_check_master(&site->checks, (reign){own->epoch, own->rank}, now_us(site));
    group_check_logs(&site->checks, now_us(site));
    if (own->epoch < site->history.epoch && !is_epoch_forgotten(site, own)) {
        return;
    }
    size_t election =
        is_new && now_us(site) >= 0 ? site_note_election(site, site->master, own->rank) : NO_INDEX;
    if (is_new || broker_elects_masters(own->host->settings)) {
        history_see_takeover(&site->history, own, now_us(site), election);
    }
    site->master = own->rank;
    site_note_serving(site);
}

static void tell_role(const broker_site *site, const replica *own) {
    if (is_told(site)) {
        recorder_publish(record_of(site),
                         &(run_event){EVENT_ROLE_CHANGED, (int32_t)own->role, .broker = site->index,
                                      .rank = own->rank, .count = own->epoch});
    }
}

/* Timers that keep a group from settling can have moved its master before time 0. */
static void tell_early_changes(timer *opening) {
    broker_site *site = RMQ_OWNER(opening, broker_site, opening);
    for (int rank = 0; rank < site->group->count; rank++) {
        const replica *own = site_replica(site, (size_t)rank)->server.copy;
        if (own->role != (rank == 0 ? ROLE_MASTER : ROLE_SLAVE)) {
            tell_role(site, own);
        }
    }
    if (site->master != 0) {
        site_note_election(site, 0, site->master);
    }
}

static void on_role(void *context, const replica *own) {
    broker_site *site = context;
    tell_role(site, own);
    if (own->role == ROLE_MASTER) {
        see_master(site, own);
    }
}

static void on_members(void *context, const replica *master, replica_set members) {
    broker_site *site = context;
    if (is_told(site)) {
        recorder_publish(record_of(site),
                         &(run_event){EVENT_MEMBERS_CHANGED, (int32_t)members,
                                      .broker = site->index, .rank = master->rank});
    }
}

static void on_replicated(void *context, const replica *slave) {
    broker_site *site = context;
    if (record_of(site)->listeners && is_told(site)) {
        recorder_announce(record_of(site),
                          &(run_event){EVENT_REPLICATED, .broker = site->index, .rank = slave->rank,
                                       .count = slave->log->written});
    }
}

static void on_cut(void *context, const replica *own, int64_t bytes, loss_cause cause) {
    broker_site *site = context;
    if (site->has_concluded) {
        return;
    }
    site->checks.has_lost_writes |= cause != LOSS_TRUNCATED;
    history_see_cut(&site->history, own->rank, bytes, now_us(site), cause);
    recorder_announce(record_of(site),
                      &(run_event){EVENT_LOG_CUT, (int32_t)cause, .broker = site->index,
                                   .rank = own->rank, .count = bytes});
}

static void on_stored(void *context, const send_request *request) {
    const machine *host = context;
    size_t index = host->node->index;
    recorder_copy_stored(
        host->fleet->record,
        &(copy_record){index, request->queue_id, request->message_count,
                       send_request_unique_key(request),
                       host->server.copy ? request->place : (log_place){(uint32_t)index},
                       (int)host->node->rank, request->half ? &request->half->facts : NULL});
}

static void on_half(void *context, const half_note *note) {
    const broker_site *site = context;
    if (!site->has_concluded || note->step == HALF_FORGOTTEN) {
        recorder_half_noted(record_of(site), site->index, note);
    }
}

static void on_refused(void *context, const send_request *request, int32_t code,
                       const char *remark) {
    const machine *host = context;
    recorder_frame_refused(host->fleet->record, send_request_unique_key(request), host->node->index,
                           code, remark);
}

machine *site_add_process(broker_site *site, size_t rank, size_t turn) {
    deployment *fleet = site->fleet;
    const replica_spec *spec = &spec_of(site)->replicas[rank];
    machine *host = deployment_add_machine(fleet, spec->node, turn, rank);
    broker *server = &host->server;
    broker_init(server, &host->place.self, &fleet->scratch, &spec->settings, &site->store);
    host->place.read_us = spec->read_us;
    host->place.own_buffer_bytes =
        own_socket_buffer_bytes(fleet->record->plan, spec->settings.release.socket_buffer_bytes);
    server->observer = (broker_observer){on_stored, on_refused, host};
    server->sends.service_times.stream = machine_stream(host, rank, "service");
    server->chance = machine_stream(host, rank, "broker");
    VECTOR_EACH (const address_text, address, &fleet->name_server_addresses) {
        broker_add_name_server(server, address->text);
    }
    if (site->group) {
        server->replication_address = site->group->addresses[rank] =
            process_address(&host->place.self, REPLICATION_PORT);
        replica_attach(server, site->group, (int)rank, machine_stream(host, rank, "replica"));
    }
    if (fleet->record->plan->has_transactions) {
        transactions_attach(server, &site->halves, (int)rank,
                            machine_stream(host, rank, "transactions"));
    }
    machine_list *own = &fleet->by_node[spec->node];
    VECTOR_EXTEND(own, 1);
    own->items[0] = host;
    return host;
}

static bool needs_group(const broker_spec *spec) {
    const broker_settings *settings = &spec->replicas[0].settings;
    return spec->lists_replicas || spec->can_lose_writes || broker_waits_for_slave(settings) ||
           broker_elects_masters(settings) || settings->replication.has_acting_master;
}

static void add_group(broker_site *site) {
    static const group_observer OBSERVER = {on_role, on_members, on_replicated, on_cut};
    const deployment *fleet = site->fleet;
    const scenario *plan = fleet->record->plan;
    int64_t own_bytes =
        own_socket_buffer_bytes(plan, spec_of(site)->settings.release.socket_buffer_bytes);
    site->group = must_allocate(1, sizeof *site->group);
    *site->group = (replica_group){(uint32_t)site->index,
                                   (int)spec_of(site)->replica_count,
                                   &OBSERVER,
                                   site,
                                   fleet->controller_addresses,
                                   (int)plan->controllers.count,
                                   own_bytes ? 2 * own_bytes : plan->network.socket_buffer_bytes};
    site->history.group = site->group;
    site->checks = (group_checks){&fleet->record->checks, site->group};
    if (broker_elects_masters(&spec_of(site)->settings)) {
        timer_start(fleet->net->clock, &site->opening, 0, tell_early_changes);
    }
}

static bool is_listed_as_master(const broker_site *site) {
    rmq_span name = rmq_span_of(broker_name(record_of(site)->plan, site->index));
    VECTOR_EACH (const name_server_spec, spec, &record_of(site)->plan->name_servers) {
        machine *host = site->fleet->by_node[spec->node].items[0];
        const broker_group *group = route_table_group(&host->names.routes, name);
        if (group && group_has_master(group)) {
            return true;
        }
    }
    return false;
}

static void note_listing(timer *closing) {
    broker_site *site = RMQ_OWNER(closing, broker_site, closing);
    site->was_listed_at_closing = is_listed_as_master(site);
}

/* TCP gives up within half an hour; before that come the listener's own time, and any fault that
 * ends.
 */
static int64_t patience_us(const scenario *plan) {
    int64_t listener_us = 0;
    int64_t fault_us = 0;
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
            const transaction_spec *spec = &workload->transaction;
            listener_us =
                later_us(listener_us, later_us(distribution_longest_us(&spec->time),
                                               distribution_longest_us(&spec->check_time)));
        }
    }
    VECTOR_EACH (const fault_spec, fault, &plan->faults) {
        fault_us = later_us(fault_us, fault->length_us == NEVER_US ? 0 : fault->length_us);
    }
    return 1800 * US_PER_SECOND + listener_us + fault_us;
}

/* Up to ten minutes, which bounds the memory; beyond that a round may go on where it would stop. */
static int64_t longest_timeout_us(const broker_spec *spec) {
    int64_t longest_us = 0;
    for (size_t rank = 0; rank < spec->replica_count; rank++) {
        longest_us = later_us(longest_us, spec->replicas[rank].settings.transactions.timeout_us);
    }
    return earlier_us(longest_us, 600 * US_PER_SECOND);
}

void site_init(broker_site *site, deployment *fleet, size_t index) {
    const scenario *plan = fleet->record->plan;
    *site = (broker_site){fleet, index};
    VECTOR_EACH (const topic_spec, topic, &plan->topics) {
        if (topic->is_on_broker[index]) {
            topic_table_put(&site->store, rmq_span_of(topic->name), topic->config);
        }
    }
    if (needs_group(spec_of(site))) {
        add_group(site);
    }
    if (plan->has_transactions) {
        site->halves = (half_store){(uint32_t)index,   site->group,
                                    on_half,           site,
                                    patience_us(plan), longest_timeout_us(spec_of(site))};
    }
    for (size_t rank = 0; rank < spec_of(site)->replica_count; rank++) {
        site_add_process(site, rank, 0);
    }
    site->serving = site_replica(site, 0);
    timer_start(fleet->net->clock, &site->closing, plan->duration_us, note_listing);
}

/* One that is frozen or stopping counts only for as long as a NameServer takes it for a master. */
static bool is_in_office(const broker_site *site, const machine *host) {
    bool is_at_work = host->server.state == BROKER_SERVING && host->place.self.freezes == 0;
    return host->server.state != BROKER_DOWN && host->server.id == RMQ_MASTER_ID &&
           (is_at_work || site->was_listed_at_closing || is_listed_as_master(site));
}

void site_conclude(broker_site *site) {
    outcome *result = record_of(site)->result;
    replica_set living = 0;
    int *master = &result->brokers[site->index].master;
    int64_t epoch = -1;
    *master = NO_REPLICA;
    half_store_conclude(&site->halves);
    for (int rank = 0; rank < (int)spec_of(site)->replica_count; rank++) {
        const machine *host = site_replica(site, (size_t)rank);
        const broker *server = &host->server;
        int64_t own_epoch = server->copy ? server->copy->epoch : 0;
        result->brokers[site->index].has_stuck_slave |=
            server->copy && server->copy->role == ROLE_SLAVE && server->copy->shares_no_epoch;
        living |= server->state != BROKER_DOWN ? replica_bit(rank) : 0;
        if (is_in_office(site, host) && own_epoch >= later_us(epoch, site->history.epoch)) {
            *master = rank;
            epoch = own_epoch;
        }
    }
    if (site->group) {
        group_check_logs(&site->checks, now_us(site));
        history_conclude(&site->history, living, group_promise(&site->checks), result);
    } else if (!living) {
        *VECTOR_ADD(&result->fates) =
            (fated_range){{(uint32_t)site->index}, -1, FATE_STRANDED, NO_INDEX};
    }
    site->has_concluded = true;
}

void site_free(broker_site *site) {
    timer_stop(site->fleet->net->clock, &site->opening);
    timer_stop(site->fleet->net->clock, &site->closing);
    half_store_free(&site->halves);
    topic_table_free(&site->store);
    history_free(&site->history);
    free(site->checks.reigns.items);
    for (int rank = 0; site->group && rank < site->group->count; rank++) {
        log_free(&site->group->disks[rank].log);
    }
    free(site->group ? site->group->branches.items : NULL);
    free(site->group);
}
