/* Hosts the producer core in a process: gives it sockets, timers and randomness. */
#include "model/clients/java_client.h"

#include <stdio.h>

enum { FIRST_PID = 1000 };

static const producer_spec *spec_of(const client *own) {
    return &own->commons->record->plan->producers.items[own->view.who.producer];
}

static void run_timers(task *timers) {
    client *own = RMQ_OWNER(timers, client, timers);
    rmq_runtime_run_timers(own->runtime, client_wall_us(own));
    client_watch_deadline(own);
}

void client_watch_deadline(client *own) {
    int64_t deadline_us = rmq_runtime_deadline_us(own->runtime);
    if (deadline_us != RMQ_NO_DEADLINE) {
        task_start_by(own->self, &own->timers, deadline_us - own->self->clock->epoch_us,
                      run_timers);
    }
}

/* The core may close the connection meanwhile, so nothing of it is used afterwards. */
static void tell_channel(connection *link, void (*tell)(rmq_channel *channel, int64_t now_us)) {
    client *own = link->owner;
    tell(link->detail, client_wall_us(own));
    client_watch_deadline(own);
}

static void on_connected(connection *link) {
    tell_channel(link, rmq_channel_connected);
}

static void on_drained(connection *link) {
    tell_channel(link, rmq_channel_drained);
}

static void on_received(connection *link, rmq_span bytes) {
    client *own = link->owner;
    rmq_channel_received(link->detail, client_wall_us(own), bytes.data, bytes.size);
    client_watch_deadline(own);
}

static void on_closed(connection *link, bool is_error) {
    client *own = link->owner;
    rmq_channel_closed(link->detail, client_wall_us(own),
                       is_error ? RMQ_CLOSED_BY_ERROR : RMQ_CLOSED_BY_PEER);
    client_watch_deadline(own);
}

static void *connect_socket(void *context, rmq_channel *channel, const char *address) {
    static const connection_handlers HANDLERS = {on_connected, on_received, on_drained, on_closed};
    client *own = context;
    connection *link = own->self->sockets->connect(own->self, address);
    *link = (connection){&HANDLERS, own, channel};
    return link;
}

static bool write_socket(void *context, void *link, const void *bytes, size_t size) {
    return ((client *)context)->self->sockets->write(link, (rmq_span){bytes, size});
}

static void close_socket(void *context, void *link) {
    ((client *)context)->self->sockets->close(link);
}

static uint32_t draw_random(void *context) {
    return (uint32_t)(random_bits(&((client *)context)->chance) >> 32);
}

static int64_t draw_overshoot_us(void *context) {
    client *own = context;
    return distribution_draw_us(&spec_of(own)->timer_overshoot, &own->overshoots);
}

client_commons *client_commons_create(recorder *record, const char *name_servers, uint64_t seed) {
    client_commons *commons = must_allocate(1, sizeof *commons);
    *commons = (client_commons){record, name_servers, seed, rmq_workspace_create(&MUST_ALLOCATOR),
                                .messages = message_pools_create(record->plan)};
    return commons;
}

void client_commons_free(client_commons *commons) {
    message_pools_free(commons->messages, commons->record->plan);
    free(commons->brokers.items);
    rmq_workspace_destroy(commons->workspace);
    free(commons);
}

client *client_create(client_commons *commons, process *self, instance_id who,
                      client_listener *listening) {
    recorder *record = commons->record;
    const char *name = producer_name(record->plan, who.producer);
    uint64_t index = (uint64_t)who.instance;
    client *own = must_allocate(1, sizeof *own);
    *own = (client){commons,
                    self,
                    .view = {record, &commons->brokers, who},
                    .chance = random_stream_for(commons->seed, name, index, "client"),
                    .overshoots =
                        random_stream_for((uint64_t)record->result->seed, name, index, "timers"),
                    .listening = listening};
    return own;
}

void client_start(client *own) {
    const producer_spec *spec = spec_of(own);
    rmq_config config = spec->config;
    rmq_runtime_options options = {
        .release = config.release,
        .host = {own, connect_socket, write_socket, close_socket, draw_random, draw_overshoot_us},
        .allocator = &MUST_ALLOCATOR,
        .observer = client_view_observe,
        .observer_context = &own->view,
        .pid = own->self->pid ? own->self->pid : FIRST_PID + own->boots++,
        .class_loader_hash = draw_random(own),
        .cpus = (uint32_t)spec->cpus,
        .workspace = own->commons->workspace,
        /* A wait for a slave ends with the client's, by default, and the real client then gives up.
         */
        .overshoot_takes_no_reply = own->view.record->plan->has_replicas,
        /* It was recorded of timeouts, and would be several times a guard's whole sleep. */
        .overshoot_spares_batches = true};
    memcpy(options.ip, own->self->ip, sizeof options.ip);
    (void)snprintf(config.name_servers, sizeof config.name_servers, "%s",
                   own->commons->name_servers);
    own->runtime = must_have(rmq_runtime_create(&options));
    own->producer = must_have(rmq_producer_create(own->runtime, spec->group, &config));
    if (spec->has_transactions) {
        client_listen_for_transactions(own);
    }
    /* The scenario's loader has refused whatever would make this throw. */
    rmq_producer_start(own->producer, client_wall_us(own));
    client_watch_deadline(own);
}

bool client_is_up(const client *own) {
    return own->runtime != NULL;
}

void client_shut_down(client *own, void (*on_done)(void *context), void *context) {
    rmq_producer_shutdown(own->producer, client_wall_us(own), on_done, context);
    client_watch_deadline(own);
}

void client_kill(client *own) {
    rmq_runtime_destroy(own->runtime);
    own->runtime = NULL;
    own->producer = NULL;
    task_stop(&own->timers);
    client_view_clear(&own->view);
}

void client_free(client *own) {
    client_kill(own);
    free(own);
}
