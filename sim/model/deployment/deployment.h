/* The processes of a scenario, each on its own machine of the virtual network. */
#ifndef SIM_MODEL_DEPLOYMENT_DEPLOYMENT_H
#define SIM_MODEL_DEPLOYMENT_DEPLOYMENT_H

#include "model/app/application.h"
#include "model/deployment/group_checks.h"
#include "model/deployment/log_history.h"
#include "model/servers/controller/controller.h"
#include "model/servers/name_server.h"
#include "model/servers/transactions/half_store.h"

typedef struct machine {
    endpoint place;
    struct deployment *fleet;
    const node_spec *node;
    int outages; /* it is up when there is none */
    timer first_boot;
    union {
        name_server names;
        broker server;
        application app;
    };
    controller *control; /* alone, or inside its NameServer; else NULL */
    int silences;        /* while there is one, no packet comes or goes */
    impairment silence;
    int64_t dropped_packets;
    bool has_given_up_store; /* to the machine that took its place */
} machine;

/* A broker's name, with the topics that its masters and slaves share. */
typedef struct broker_site {
    struct deployment *fleet;
    size_t index;
    topic_table store;
    int master;             /* the rank of the last to come to office */
    const machine *serving; /* and its machine then */
    replica_group *group;   /* NULL for a lone master that can lose nothing */
    half_store halves;
    log_history history;
    group_checks checks;
    timer opening;
    timer closing; /* at `duration`, after which a run only winds down */
    bool was_listed_at_closing;
    bool has_concluded;
    /* The effects of operators' faults that are in force, oldest first */
    rmq_list wipes;
    rmq_list topic_updates;
} broker_site;

typedef VECTOR(machine *) machine_list;

/* It is told while it is in a deployment's `watchers`. */
typedef struct deployment_watcher {
    rmq_link link;
    void (*on_new_machine)(struct deployment_watcher *self, machine *host);
    void (*on_new_master)(struct deployment_watcher *self, const machine *master);
} deployment_watcher;

typedef struct deployment {
    network *net;
    recorder *record;
    machine_list machines;
    machine_list *by_node; /* a server's present machine, or a producer's instances */
    broker_site *sites;
    VECTOR(address_text) name_server_addresses;
    rmq_buffer name_server_list;
    address_text controller_addresses[MAX_CONTROLLERS];
    VECTOR(order_conf) ordered_topics;
    server_scratch scratch;
    client_commons *clients;
    rmq_list watchers;
    void (*on_new_broker)(machine *moved); /* optional: before its first boot */
} deployment;

/* Builds the servers, and schedules their boots so that all are registered by time 0. */
void deployment_init(deployment *fleet, network *net, recorder *record);

/* Builds the producers, and schedules their starts. */
void deployment_add_producers(deployment *fleet);

/* Gives the outcome each master and the fate of each log, and then ends every process. */
void deployment_free(deployment *fleet);

/* Outages may overlap: the process boots again when the last one ends. */
void machine_begin_outage(machine *target, bool is_orderly);
void machine_end_outage(machine *target);

/* An outage in which the machine is silent. What its broker had not flushed is gone. */
void machine_lose_power(machine *target);
void machine_regain_power(machine *target);

/* Silences a broker's machine for good. Returns the new one, with one outage to end. */
machine *machine_replace(machine *target, bool keeps_store);

/* The machine of the last replica to come to office, even if it is down. */
machine *deployment_master(const deployment *fleet, size_t broker_index);
machine *site_replica(const broker_site *site, size_t rank);

/*
 * Kills the master for good. The end, which takes what the beginning gave, promotes the live slave
 * that has most, and is false if there is none. A lone master's store moves to a new machine.
 */
machine *deployment_begin_switch(deployment *fleet, size_t broker_index);
bool deployment_end_switch(machine *target);

/* Whether some master has half messages that it may yet check. */
bool deployment_has_open_halves(const deployment *fleet);

/* The earliest time that a deployment needs the clock to start from. */
int64_t deployment_warm_up_us(const scenario *plan);

#endif
