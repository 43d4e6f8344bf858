/* A fault's "target" and "peers": names of nodes, hosts and zones. */
#include "model/scenario/fault_kinds.h"
#include "model/scenario/reader.h"

typedef struct spot_choice {
    int kinds;
    const char *purpose;
    bool wants_replication;
    bool *is_chosen;     /* by spot */
    const char **places; /* by spot: the host or zone by which it was chosen */
    rmq_buffer text;
} spot_choice;

static bool fail_unknown_name(reader *in, const cJSON *item, const char *name) {
    const scenario *plan = in->plan;
    suggestion search = {.typed = name};
    VECTOR_EACH (const node_spec, node, &plan->nodes) {
        suggestion_offer(&search, node->name);
        if (node->host) {
            suggestion_offer(&search, node->host);
        }
    }
    for (size_t i = 0; i < plan->zones.count; i++) {
        suggestion_offer(&search, plan->zones.items[i]);
    }
    return reader_fail(in, item, "no broker, NameServer, producer, host or zone is called `%s`%s",
                       name, suggestion_text(&search));
}

static const char *kinds_text(int kinds) {
    return kinds == ON_NAME_SERVERS ? "a NameServer"
           : kinds == ON_BROKERS    ? "a broker"
           : kinds == ON_PRODUCERS  ? "a producer"
                                    : "a broker or a NameServer";
}

/* A lone broker also answers to the name of its one replica, where no other has that name. */
static const char *own_name(const scenario *plan, const char *name) {
    for (size_t i = 0; i < plan->brokers.count; i++) {
        if (!plan->brokers.items[i].lists_replicas && strcmp(replica_name(plan, i, 0), name) == 0) {
            return broker_name(plan, i);
        }
    }
    return name;
}

static bool replicates(const scenario *plan, const node_spec *node) {
    return node_is_of_broker(node) && plan->brokers.items[node->index].replica_count > 1;
}

static bool choose_spots(reader *in, const cJSON *item, void *context) {
    const scenario *plan = in->plan;
    spot_choice *choice = context;
    const char *name;
    bool is_known = false;
    bool is_fit = false;
    if (!read_name(in, item, &name)) {
        return false;
    }
    const char *node_name = own_name(plan, name);
    for (size_t i = 0; i < plan->spots.count; i++) {
        const node_spec *node = &plan->nodes.items[plan->spots.items[i].node];
        bool is_place = spot_is_in(plan, i, name);
        bool is_named = is_place || strcmp(node->name, node_name) == 0;
        bool is_spared = is_place && choice->wants_replication && !replicates(plan, node);
        is_known |= is_named;
        if (is_named && !is_spared && (choice->kinds & (1 << node->kind))) {
            is_fit = choice->is_chosen[i] = true;
            choice->places[i] = is_place ? name : choice->places[i];
        }
    }
    text_put(&choice->text, "%s%s", choice->text.size ? ", " : "", name);
    if (is_fit || !is_known) {
        return is_fit || fail_unknown_name(in, item, name);
    }
    return reader_fail(in, item, "%s needs %s, and `%s` is not one", choice->purpose,
                       choice->wants_replication ? "a replica" : kinds_text(choice->kinds), name);
}

static bool read_spots(reader *in, const cJSON *item, spot_choice *choice) {
    size_t count = in->plan->spots.count;
    choice->is_chosen = reader_keep(in, must_allocate(count, sizeof(bool)));
    choice->places = (const char **)must_allocate(count, sizeof(const char *));
    choice->text = EMPTY_BUFFER;
    bool is_read = read_each(in, item, SIZE_MAX, choose_spots, choice) &&
                   (choice->text.size > 0 || reader_fail(in, item, "the list is empty"));
    rmq_buffer_text(&choice->text);
    reader_keep(in, choice->text.data);
    return is_read;
}

/* Processes of one host or zone still reach each other when its network fails. */
static bool *without_neighbours(reader *in, const bool *peers, const char *place) {
    const scenario *plan = in->plan;
    bool *others = reader_keep(in, must_allocate(plan->spots.count, sizeof(bool)));
    for (size_t i = 0; i < plan->spots.count; i++) {
        others[i] = (!peers || peers[i]) && !spot_is_in(plan, i, place);
    }
    VECTOR_EACH (const broker_spec, broker, &plan->brokers) {
        others[broker->node] &= peers || !broker->lists_replicas;
    }
    return others;
}

static void add_target(reader *in, fault_spec *fault, fault_target target) {
    const scenario *plan = in->plan;
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    const node_spec *node = &plan->nodes.items[target.node];
    if (node->kind == NODE_REPLICA &&
        (traits->is_for_group || (traits->needs_slave && target.place && node->rank == 0))) {
        target = (fault_target){plan->brokers.items[node->index].node, target.peers, NO_INDEX};
    }
    VECTOR_EACH (const fault_target, known, &fault->targets) {
        if (known->node == target.node && (known->spot == NO_INDEX || known->spot == target.spot)) {
            return;
        }
    }
    if (target.place && !traits->peers_are_name_servers &&
        fault_takes_key((fault_kind)fault->kind, "peers")) {
        target.peers = without_neighbours(in, target.peers, target.place);
    }
    *VECTOR_ADD(&fault->targets) = target;
}

static void add_targets(reader *in, fault_spec *fault, const spot_choice *targets, bool *peers) {
    const scenario *plan = in->plan;
    for (size_t node = 0; node < plan->nodes.count; node++) {
        bool is_whole = true;
        for (size_t turn = 0; turn < plan->nodes.items[node].spot_count; turn++) {
            size_t spot = node_spot(plan, node, turn);
            is_whole &= targets->is_chosen[spot] && targets->places[spot] == targets->places[node];
        }
        for (size_t turn = 0; turn < plan->nodes.items[node].spot_count; turn++) {
            size_t spot = node_spot(plan, node, turn);
            if (targets->is_chosen[spot]) {
                add_target(
                    in, fault,
                    (fault_target){node, peers, is_whole ? NO_INDEX : spot, targets->places[spot]});
            }
        }
    }
}

bool read_targets(reader *in, const cJSON *item, fault_spec *fault) {
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    spot_choice targets = {traits->targets, traits->name, fault->port == PORT_REPLICATION};
    spot_choice peers = {traits->peers_are_name_servers ? ON_NAME_SERVERS : ~0, "`peers`"};
    bool is_read = required_member(in, item, "target", "\"broker-a\"") &&
                   read_spots(in, member(item, "target"), &targets) &&
                   (!member(item, "peers") || read_spots(in, member(item, "peers"), &peers));
    if (is_read) {
        fault->target_text = targets.text.data;
        add_targets(in, fault, &targets, peers.is_chosen);
    }
    free((void *)targets.places);
    free((void *)peers.places);
    return is_read;
}
