/* "cluster": the network, the NameServers and the brokers. */
#include "model/scenario/reader.h"

#define DEFAULT_SERVER_VERSION "4.9.8"

static const field CLUSTER_FIELDS[] = {{"nameServers"}, {"brokers"},    {"topics"}, {"network"},
                                       {"controllers"}, {"controller"}, {0}};

static const field NETWORK_FIELDS[] = {
    {"rtt", FIELD_LATENCY, offsetof(network_settings, rtt)},
    {"zoneRtt", FIELD_LATENCY, offsetof(network_settings, zone_rtt)},
    {"synLinearTimeouts", FIELD_COUNT, offsetof(network_settings, syn_linear_timeouts), 0, 127},
    {"minRto", FIELD_TIME, offsetof(network_settings, min_rto_us), US_PER_MS},
    {"socketBuffer", FIELD_COUNT, offsetof(network_settings, socket_buffer_bytes), 1, INT32_MAX},
    {0}};

static const field NAME_SERVER_FIELDS[] = {
    {"name"},
    {"host"},
    {"zone"},
    {"version"},
    {"supportActingMaster", FIELD_BOOL, offsetof(name_server_spec, supports_acting_master)},
    {0}};

bool read_node(reader *in, const cJSON *item, node_spec node, size_t *index) {
    const cJSON *name = cJSON_IsObject(item) ? member(item, "name") : item;
    const cJSON *host = member(item, "host");
    if ((name && !read_name(in, name, &node.name)) || (host && !read_name(in, host, &node.host))) {
        return false;
    }
    if (!node.name) {
        required_member(in, item, "name", "\"node-1\"");
        return false;
    }
    *index = rmq_name_add(&in->plan->node_names, rmq_span_of(node.name), &MUST_ALLOCATOR)->key;
    if (*index < in->plan->nodes.count) {
        return reader_fail(in, name ? name : item,
                           "the name `%s` is used twice; give each node its own", node.name);
    }
    node.source = item;
    *VECTOR_ADD(&in->plan->nodes) = node;
    return true;
}

bool read_broker_name(reader *in, const cJSON *item, size_t *broker) {
    suggestion search = {0};
    if (!read_name(in, item, &search.typed)) {
        return false;
    }
    *broker = scenario_find(in->plan, NODE_BROKER, search.typed);
    if (*broker != NO_INDEX) {
        return true;
    }
    for (size_t i = 0; i < in->plan->brokers.count; i++) {
        suggestion_offer(&search, broker_name(in->plan, i));
    }
    return reader_fail(in, item, "there is no broker `%s`%s", search.typed,
                       suggestion_text(&search));
}

bool read_version(reader *in, const cJSON *item, server_release *release) {
    const char *version = DEFAULT_SERVER_VERSION;
    return (!item || read_name(in, item, &version)) &&
           (server_release_find(version, release) ||
            reader_fail(in, item, "`%s` is not a release from 4.3.0 on, such as \"5.3.3\"",
                        version));
}

static bool read_name_server(reader *in, const cJSON *item, void *default_name) {
    node_spec node = {default_name, NULL, NODE_NAME_SERVER, in->plan->name_servers.count};
    name_server_spec *spec = VECTOR_ADD(&in->plan->name_servers);
    return (!cJSON_IsObject(item) || read_fields(in, item, NAME_SERVER_FIELDS, spec)) &&
           read_node(in, item, node, &spec->node) &&
           read_version(in, member(item, "version"), &spec->release);
}

static bool read_broker(reader *in, const cJSON *item, void *unused) {
    (void)unused;
    node_spec node = {.kind = NODE_BROKER, .index = in->plan->brokers.count};
    replica_spec *only = reader_keep(in, must_allocate(1, sizeof *only));
    if (!read_broker_conf(in, item, NULL, only) || !read_node(in, item, node, &only->node)) {
        return false;
    }
    only->settings.name = in->plan->nodes.items[only->node].name;
    *VECTOR_ADD(&in->plan->brokers) = (broker_spec){only->node, only->settings, only, 1};
    return true;
}

static bool read_name_servers(reader *in, const cJSON *list) {
    if (!list) {
        return read_name_server(in, NULL, "ns-1");
    }
    return read_each(in, list, MAX_NAME_SERVERS, read_name_server, NULL) &&
           (in->plan->name_servers.count > 0 ||
            reader_fail(in, list, "name at least one, or leave the key out"));
}

bool read_cluster(reader *in, const cJSON *cluster) {
    scenario *plan = in->plan;
    const cJSON *network_item = member(cluster, "network");
    plan->network = (network_settings){distribution_fixed(200), 200 * US_PER_MS, 4 << 20};
    plan->sets_socket_buffer = member(network_item, "socketBuffer") != NULL;
    return read_fields(in, cluster, CLUSTER_FIELDS, plan) &&
           (!network_item || read_fields(in, network_item, NETWORK_FIELDS, &plan->network)) &&
           read_name_servers(in, member(cluster, "nameServers")) &&
           required_member(in, cluster, "brokers", "[\"broker-a\", \"broker-b\"]") &&
           read_each(in, member(cluster, "brokers"), MAX_BROKERS, read_broker, NULL) &&
           (plan->brokers.count > 0 ||
            reader_fail(in, member(cluster, "brokers"), "name at least one broker"));
}
