/* Each node's "zone", and the spots where its processes can run. */
#include "model/scenario/reader.h"

bool spot_is_in(const scenario *plan, size_t spot, const char *place) {
    const spot_spec *where = &plan->spots.items[spot];
    return (where->host && strcmp(where->host, place) == 0) ||
           (where->zone && strcmp(plan->zones.items[where->zone - 1], place) == 0);
}

static bool read_zone(reader *in, const cJSON *item, size_t *zone) {
    scenario *plan = in->plan;
    const char *name;
    if (!read_name(in, item, &name)) {
        return false;
    }
    if (rmq_name_find(&plan->node_names, rmq_span_of(name))) {
        return reader_fail(in, item, "`%s` is a node; give the zone a name of its own", name);
    }
    for (*zone = 1; *zone <= plan->zones.count; ++*zone) {
        if (strcmp(plan->zones.items[*zone - 1], name) == 0) {
            return true;
        }
    }
    VECTOR_EACH (const char *, other, &plan->zones) {
        if (text_matches_loosely(*other, name)) {
            reader_warn(in, item, "`%s` is another zone than `%s`; is it misspelt?", name, *other);
        }
    }
    *VECTOR_ADD(&plan->zones) = name;
    return *zone <= MAX_ZONES || reader_fail(in, item, "there are more than %d zones", MAX_ZONES);
}

static void add_spot(scenario *plan, spot_spec spot) {
    node_spec *node = &plan->nodes.items[spot.node];
    if (node->spot_count++ == 0) {
        node->more_spots = plan->spots.count;
        plan->spots.items[spot.node] = spot;
    } else {
        *VECTOR_ADD(&plan->spots) = spot;
    }
}

static bool add_spot_in_zone(reader *in, const cJSON *item, void *context) {
    spot_spec *spot = context;
    bool is_read = read_zone(in, item, &spot->zone);
    add_spot(in->plan, *spot);
    return is_read;
}

/* A replica is in its broker's zone unless it names one. */
static const cJSON *zone_item_of(const scenario *plan, const node_spec *node) {
    const cJSON *own = member(node->source, "zone");
    if (own || node->kind != NODE_REPLICA) {
        return node->kind == NODE_BROKER && plan->brokers.items[node->index].lists_replicas ? NULL
                                                                                            : own;
    }
    return member(plan->nodes.items[plan->brokers.items[node->index].node].source, "zone");
}

static bool place_node(reader *in, size_t index) {
    scenario *plan = in->plan;
    const node_spec *node = &plan->nodes.items[index];
    const cJSON *zones = zone_item_of(plan, node);
    spot_spec spot = {index, node->host};
    if (cJSON_IsArray(zones) && (node->kind != NODE_PRODUCER || !zones->child)) {
        return reader_fail(in, zones,
                           zones->child ? "a server is in one zone; only a producer takes a list"
                                        : "the list is empty");
    }
    if (!zones) {
        add_spot(plan, spot);
    } else if (!read_each(in, zones, MAX_ZONES, add_spot_in_zone, &spot)) {
        return false;
    }
    if (node_is_of_broker(node)) {
        add_spot(plan, (spot_spec){index, NULL, spot.zone});
    }
    return true;
}

static bool has_server_in(const scenario *plan, size_t zone) {
    VECTOR_EACH (const spot_spec, spot, &plan->spots) {
        if (spot->zone == zone && plan->nodes.items[spot->node].kind != NODE_PRODUCER) {
            return true;
        }
    }
    return false;
}

/* A node alone in its zone, where each of several other zones has a NameServer. */
static bool is_stray(const scenario *plan, size_t zone, size_t node) {
    uint64_t served = 0;
    VECTOR_EACH (const spot_spec, spot, &plan->spots) {
        if (spot->zone == zone && spot->node != node) {
            return false;
        }
        bool serves = spot->zone && plan->nodes.items[spot->node].kind == NODE_NAME_SERVER;
        served |= serves ? UINT64_C(1) << (spot->zone - 1) : 0;
    }
    return plan->zones.count > 2 && (size_t)__builtin_popcountll(served) == plan->zones.count - 1;
}

static void warn_of_stray_spots(reader *in, const node_spec *node, size_t index) {
    const scenario *plan = in->plan;
    bool is_process = node->kind != NODE_BROKER || !plan->brokers.items[node->index].lists_replicas;
    if (is_process && !plan->spots.items[index].zone) {
        reader_warn(in, node->source,
                    "`%s` has no `zone`, so it is near to every zone and is lost with none",
                    node->name);
    }
    size_t own_zone = plan->spots.items[index].zone;
    if (node->kind == NODE_REPLICA && own_zone && is_stray(plan, own_zone, index)) {
        reader_warn(in, node->source,
                    "nothing else is in zone `%s`, while every other zone has a NameServer; is it "
                    "misspelt?",
                    plan->zones.items[own_zone - 1]);
    }
    for (size_t turn = 0; node->kind == NODE_PRODUCER && turn < node->spot_count; turn++) {
        size_t zone = plan->spots.items[node_spot(plan, index, turn)].zone;
        if (zone && !has_server_in(plan, zone)) {
            reader_warn(in, member(node->source, "zone"),
                        "no server is in zone `%s`; is it misspelt?", plan->zones.items[zone - 1]);
        }
    }
}

bool read_zones(reader *in, const cJSON *network_item) {
    scenario *plan = in->plan;
    const cJSON *zone_rtt = member(network_item, "zoneRtt");
    VECTOR_EXTEND(&plan->spots, plan->nodes.count);
    for (size_t i = 0; i < plan->nodes.count; i++) {
        if (!place_node(in, i)) {
            return false;
        }
    }
    for (size_t i = 0; plan->zones.count > 0 && i < plan->nodes.count; i++) {
        warn_of_stray_spots(in, &plan->nodes.items[i], i);
    }
    if (!zone_rtt) {
        plan->network.zone_rtt = plan->network.rtt;
    } else if (plan->zones.count < 2) {
        reader_warn(in, zone_rtt, "there are no two zones, so it has no effect");
    }
    return true;
}
