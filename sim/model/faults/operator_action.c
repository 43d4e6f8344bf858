#include "model/faults/operator_action.h"

#include "wire/codes.h"

enum { NEW_TOPIC_QUEUES = 8 }; /* the default of `mqadmin updateTopic` */

static broker_site *site_of(const fault_effect *effect) {
    return &effect->target->fleet->sites[effect->target->node->index];
}

/* After a switch it is no longer the effect's target. */
static broker *present_master(const fault_effect *effect) {
    return &deployment_master(effect->target->fleet, effect->target->node->index)->server;
}

static bool reaches(const fault_effect *wipe, size_t name_server_node) {
    return !wipe->peers || wipe->peers[name_server_node];
}

static bool is_wiped_at(const broker_site *site, size_t name_server_node) {
    for (rmq_link *link = site->wipes.first; link; link = link->next) {
        if (reaches(RMQ_OWNER(link, fault_effect, action), name_server_node)) {
            return true;
        }
    }
    return false;
}

void operator_wipe_write_perm(fault_effect *effect, int change) {
    const deployment *fleet = effect->target->fleet;
    const scenario *plan = fleet->record->plan;
    broker_site *site = site_of(effect);
    (change > 0 ? rmq_list_append : rmq_list_remove)(&site->wipes, &effect->action);
    for (size_t i = 0; i < plan->name_servers.count; i++) {
        size_t node = plan->name_servers.items[i].node;
        if (reaches(effect, node) && (change > 0 || !is_wiped_at(site, node))) {
            route_table_set_writable(&fleet->by_node[node].items[0]->names.routes,
                                     effect->target->server.settings->name, change < 0);
            effect->facts->effects++;
        }
    }
}

static topic_config updated(topic_config config, const fault_spec *update) {
    config.perm = update->perm >= 0 ? (int32_t)update->perm : config.perm;
    if (update->queues >= 0) {
        config.read_queues = config.write_queues = (int32_t)update->queues;
    }
    return config;
}

static void change_topic(fault_effect *effect, const char *name, const stored_topic *known) {
    topic_config config = {NEW_TOPIC_QUEUES, NEW_TOPIC_QUEUES, RMQ_PERM_READ | RMQ_PERM_WRITE};
    if (known) {
        config = known->config;
        *VECTOR_ADD(&effect->saved_topics) = (saved_topic){known, config};
    }
    broker_update_topic(present_master(effect), rmq_span_of(name), updated(config, effect->spec));
    effect->facts->effects++;
}

static void begin_update(fault_effect *effect) {
    broker_site *site = site_of(effect);
    const char *wanted = effect->spec->topic;
    rmq_list_append(&site->topic_updates, &effect->action);
    if (wanted) {
        change_topic(effect, wanted, topic_table_find(&site->store, rmq_span_of(wanted)));
        return;
    }
    for (size_t i = 0; i < site->store.topics.count; i++) {
        const stored_topic *topic = site->store.topics.items[i];
        if (strcmp(topic->name, RMQ_DEFAULT_TOPIC) != 0) {
            change_topic(effect, topic->name, topic);
        }
    }
}

/* Makes the updates from `first` on again, as if the topic had been as `start` has it. */
static topic_config redo_updates(rmq_link *first, saved_topic start) {
    topic_config config = start.config;
    for (rmq_link *link = first; link; link = link->next) {
        fault_effect *update = RMQ_OWNER(link, fault_effect, action);
        for (size_t i = 0; i < update->saved_topics.count; i++) {
            saved_topic *saved = &update->saved_topics.items[i];
            if (saved->topic == start.topic) {
                saved->config = config;
                config = updated(config, update->spec);
            }
        }
    }
    return config;
}

static void end_update(fault_effect *effect) {
    for (size_t i = 0; i < effect->saved_topics.count; i++) {
        saved_topic before = effect->saved_topics.items[i];
        broker_update_topic(present_master(effect), rmq_span_of(before.topic->name),
                            redo_updates(effect->action.next, before));
    }
    rmq_list_remove(&site_of(effect)->topic_updates, &effect->action);
}

void operator_update_topics(fault_effect *effect, int change) {
    (change > 0 ? begin_update : end_update)(effect);
}
