/* "cluster.controllers" and "cluster.controller", and what the modes need of the NameServers. */
#include "model/scenario/reader.h"

#define AT(name) offsetof(controller_settings, name)

static const field SETTINGS[] = {
    {"enableElectUncleanMaster", FIELD_BOOL, AT(elects_unclean)},
    {"notifyBrokerRoleChanged", FIELD_BOOL, AT(notifies_brokers)},
    {"scanNotActiveBrokerInterval", FIELD_TIME, AT(expiry_scan_us), MIN_PERIOD_US},
    {"scanInactiveMasterInterval", FIELD_TIME, AT(master_scan_us), MIN_PERIOD_US},
    {"controllerDLegerGroup", FIELD_NO_EFFECT},
    {"controllerDLegerPeers", FIELD_NO_EFFECT},
    {"controllerDLegerSelfId", FIELD_NO_EFFECT},
    {"controllerStorePath", FIELD_NO_EFFECT},
    {"controllerType", FIELD_NO_EFFECT},
    {"enableControllerInNamesrv", FIELD_NO_EFFECT},
    {0}};

static const field NODE_FIELDS[] = {{"name"}, {"host"}, {"zone"}, {"version"}, {0}};

static const broker_settings *first_with(const scenario *plan, bool or_acting_master) {
    VECTOR_EACH (const broker_spec, broker, &plan->brokers) {
        const replication_settings *mode = &broker->settings.replication;
        if (mode->has_controller || (or_acting_master && mode->has_acting_master)) {
            return &broker->settings;
        }
    }
    return NULL;
}

static const cJSON *key_of(const scenario *plan, const name_server_spec *spec, const char *key) {
    return member(plan->nodes.items[spec->node].source, key);
}

/* The default NameServer is too old for the modes of 5.x, so it follows a broker that uses one. */
static void settle_name_servers(reader *in) {
    const broker_settings *model = first_with(in->plan, true);
    VECTOR_EACH (name_server_spec, spec, &in->plan->name_servers) {
        const cJSON *version = key_of(in->plan, spec, "version");
        spec->release = model && !version ? model->release : spec->release;
        if (model && !spec->release.minds_replicas) {
            reader_warn(in, version,
                        "a NameServer before 5.0.0 knows neither epochs nor acting masters");
        } else if (spec->supports_acting_master && !spec->release.minds_replicas) {
            reader_warn(in, key_of(in->plan, spec, "supportActingMaster"),
                        "this NameServer's version lacks the setting, so it has no effect");
        }
    }
}

static bool add_controller(reader *in, controller_spec spec) {
    *VECTOR_ADD(&in->plan->controllers) = spec;
    return spec.release.has_controller ||
           reader_fail(in, key_of(in->plan, &spec, "version"),
                       "a controller is to run here, and that needs 5.0.0 or later. Raise the "
                       "version, or list `cluster.controllers`");
}

static bool read_controller(reader *in, const cJSON *item, void *unused) {
    (void)unused;
    size_t index = in->plan->controllers.count;
    node_spec node = {reader_keep(in, text_format("controller-%zu", index + 1)), NULL,
                      NODE_CONTROLLER, index};
    const broker_settings *model = first_with(in->plan, false);
    const cJSON *version = member(item, "version");
    controller_spec spec = {
        .release = model ? model->release
                         : (server_release){.has_controller = true, .scan_interval_ms = 5000}};
    return (!cJSON_IsObject(item) || read_fields(in, item, NODE_FIELDS, &spec)) &&
           read_node(in, item, node, &spec.node) &&
           (!version || read_version(in, version, &spec.release)) && add_controller(in, spec);
}

static bool read_listed(reader *in, const cJSON *list) {
    int64_t count = 0;
    if (cJSON_IsNumber(list) ? !read_count(in, list, 1, MAX_CONTROLLERS, &count)
                             : !read_each(in, list, MAX_CONTROLLERS, read_controller, NULL)) {
        return false;
    }
    for (; count > 0; count--) {
        if (!read_controller(in, NULL, NULL)) {
            return false;
        }
    }
    return in->plan->controllers.count > 0 ||
           reader_fail(in, list, "name at least one, or leave the key out");
}

bool read_controllers(reader *in, const cJSON *cluster) {
    scenario *plan = in->plan;
    const cJSON *list = member(cluster, "controllers");
    const cJSON *settings = member(cluster, "controller");
    bool is_needed = first_with(plan, false) != NULL;
    plan->controller = (controller_settings){false, true, 5 * US_PER_SECOND, 5 * US_PER_SECOND};
    settle_name_servers(in);
    if (!is_needed && (list || settings)) {
        reader_warn(in, list ? list : settings,
                    "no broker runs with enableControllerMode, so it has no effect");
    }
    for (size_t i = 0; is_needed && !list && i < plan->name_servers.count; i++) {
        if (!add_controller(in, plan->name_servers.items[i])) {
            return false;
        }
    }
    return (!settings || read_fields(in, settings, SETTINGS, &plan->controller)) &&
           (!list || read_listed(in, list));
}
