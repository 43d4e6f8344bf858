/* Turns one instance's decisions into events, adding its routes and spells of isolation. */
#ifndef SIM_MODEL_CLIENTS_CLIENT_VIEW_H
#define SIM_MODEL_CLIENTS_CLIENT_VIEW_H

#include "model/record/recorder.h"

/* From the core's broker key, in one workspace, to the index in the scenario or NO_INDEX. */
typedef VECTOR(size_t) broker_index_map;

typedef struct held_route {
    char *topic;
    int64_t changes;
    bool *has_broker;
} held_route;

/* Set the first three fields and zero the rest. */
typedef struct client_view {
    recorder *record;
    broker_index_map *brokers;
    instance_id who;
    VECTOR(time_window) isolations; /* by the core's broker key; empty until there is one */
    VECTOR(held_route) routes;
} client_view;

/* The runtime's observer. */
void client_view_observe(void *context, const rmq_event *decision);

/* The process has ended, and with it all that it knew. The view can then be used again. */
void client_view_clear(client_view *view);

#endif
