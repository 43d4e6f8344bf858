/* The processes of a scenario, each on its own machine of the virtual network. */
#ifndef SIM_MODEL_DEPLOYMENT_DEPLOYMENT_H
#define SIM_MODEL_DEPLOYMENT_DEPLOYMENT_H

#include "model/app/application.h"
#include "model/servers/broker.h"
#include "model/servers/name_server.h"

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
} machine;

/* A broker's name, with the store that its masters and slaves share. */
typedef struct broker_site {
    topic_table store;
    VECTOR(machine *) slaves;
    /* The effects of operators' faults that are in force, oldest first */
    rmq_list wipes;
    rmq_list topic_updates;
} broker_site;

typedef VECTOR(machine *) machine_list;

typedef struct deployment {
    network *net;
    recorder *record;
    machine_list machines;
    machine_list *by_node; /* a NameServer, a broker's present master, or a producer's instances */
    broker_site *sites;
    VECTOR(address_text) name_server_addresses;
    rmq_buffer name_server_list;
    VECTOR(order_conf) ordered_topics;
    server_scratch scratch;
    client_commons *clients;
    void (*on_new_master)(machine *master); /* optional: before its first boot */
} deployment;

/* Builds the servers, and schedules their boots so that all are registered by time 0. */
void deployment_init(deployment *fleet, network *net, recorder *record);

/* Builds the producers, and schedules their starts. */
void deployment_add_producers(deployment *fleet);
void deployment_free(deployment *fleet);

/* Outages may overlap: the process boots again when the last one ends. */
void machine_begin_outage(machine *target, bool is_orderly);
void machine_end_outage(machine *target);

machine *deployment_master(const deployment *fleet, size_t broker_index);

/* Gives the broker's name a new master, at a new address and with one outage to end. */
machine *deployment_replace_master(deployment *fleet, size_t broker_index);

/* The earliest time that a deployment needs the clock to start from. */
int64_t deployment_warm_up_us(const scenario *plan);

#endif
