/* Turns one instance's decisions into events, adding its routes and spells of isolation. */
#ifndef SIM_MODEL_CLIENTS_CLIENT_VIEW_H
#define SIM_MODEL_CLIENTS_CLIENT_VIEW_H

#include "model/record/recorder.h"

typedef struct known_broker {
    bool is_looked_up;
    size_t index; /* in the scenario; NO_INDEX for a stranger */
    time_window isolation;
} known_broker;

typedef struct held_route {
    char *topic;
    int64_t changes;
    bool *has_broker;
} held_route;

/* Set the first two fields and zero the rest. */
typedef struct client_view {
    recorder *record;
    instance_id who;
    VECTOR(known_broker) brokers; /* by the core's broker key */
    VECTOR(held_route) routes;
} client_view;

void client_view_observe(client_view *view, const rmq_event *decision);

/* The process has ended, and with it all that it knew. The view can then be used again. */
void client_view_clear(client_view *view);

#endif
