/* "faults". */
#include "model/scenario/fault_kinds.h"
#include "model/scenario/reader.h"

static const char *const DIRECTIONS[] = {"", "in", "out", "both", NULL};
static const char *const PORTS[] = {"", "main", "vip", "replication", NULL};
static const char *const STAGES[] = {"", "write", "flush", NULL};

#define AT(name) offsetof(fault_spec, name)

enum { COMMON_FIELD_COUNT = 5 };

static const field FIELDS[] = {{"at", FIELD_TIME, AT(at_us)},
                               {"kind"},
                               {"target"},
                               {"every", FIELD_TIME, AT(every_us), US_PER_MS},
                               {"until", FIELD_TIME, AT(until_us)},
                               {"for", FIELD_TIME, AT(length_us), 1},
                               {"gap", FIELD_TIME, AT(length_us)},
                               {"peers"},
                               {"direction", FIELD_CHOICE, AT(directions), .choices = DIRECTIONS},
                               {"port", FIELD_CHOICE, AT(port), .choices = PORTS},
                               {"add", FIELD_LATENCY, AT(add)},
                               {"probability", FIELD_NUMBER, AT(probability), 0, 1},
                               {"code"},
                               {"count", FIELD_COUNT, AT(count), 1, INT32_MAX},
                               {"stage", FIELD_CHOICE, AT(stage), .choices = STAGES},
                               {"topic", FIELD_NAME, AT(topic)},
                               {"queues", FIELD_COUNT, AT(queues), 0, MAX_QUEUES},
                               {"perm"},
                               {"keepStore", FIELD_BOOL, AT(keeps_store)},
                               {0}};

static bool read_kind(reader *in, const cJSON *item, fault_spec *fault) {
    const char *names[FAULT_KIND_COUNT + 1] = {0};
    for (size_t i = 0; i < FAULT_KIND_COUNT; i++) {
        names[i] = FAULT_TRAITS[i].name;
    }
    if (!required_member(in, item, "kind", "\"crash\"") ||
        !read_choice(in, member(item, "kind"), names, &fault->kind)) {
        return false;
    }
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    for (const field *each = FIELDS + COMMON_FIELD_COUNT; each->key; each++) {
        if (member(item, each->key) && !fault_takes_key((fault_kind)fault->kind, each->key)) {
            return reader_fail(in, member(item, each->key), "%s takes no `%s`%s%s", traits->name,
                               each->key, traits->keys[1] ? "; its own keys are:" : "",
                               traits->keys);
        }
    }
    return !traits->required || member(item, traits->required) ||
           reader_fail(in, item, "%s needs `%s`", traits->name, traits->required);
}

static bool settle_schedule(reader *in, const cJSON *item, fault_spec *fault) {
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    bool has_gap = fault_takes_key((fault_kind)fault->kind, "gap");
    if (member(item, "gap") && member(item, "for")) {
        return reader_fail(in, member(item, "for"), "a switch lasts its `gap`; leave `for` out");
    }
    if (fault->length_us == NEVER_US) {
        if (has_gap) {
            fault->length_us = traits->default_gap_us;
        } else if (!fault_takes_key((fault_kind)fault->kind, "for")) {
            fault->length_us = 0;
        } else if (fault->every_us && (member(item, "count") || traits->is_harmless)) {
            fault->length_us = fault->every_us;
        }
    }
    fault->until_us = earlier_us(fault->until_us, in->plan->duration_us);
    if (fault->every_us && fault->length_us > fault->every_us) {
        return reader_fail(in, member(item, "every"),
                           "a fault repeats only once it has ended; give a `for` of at most %s",
                           duration_literal(fault->every_us).text);
    }
    int limit = has_gap ? MAX_SWITCH_REPEATS : MAX_FAULT_REPEATS;
    return !fault->every_us || (fault->until_us - fault->at_us) / fault->every_us <= limit ||
           reader_fail(in, member(item, "every"), "it repeats more than %d times, the limit",
                       limit);
}

static bool check_port(reader *in, const cJSON *item, const fault_spec *fault,
                       const node_spec *node) {
    if (fault->port == PORT_REPLICATION) {
        return (node_is_of_broker(node) &&
                in->plan->brokers.items[node->index].replica_count > 1) ||
               reader_fail(in, member(item, "port"),
                           "`%s` has no replication; give a broker \"replicas\"", node->name);
    }
    return fault->port != PORT_VIP || node_is_of_broker(node) || node->kind == NODE_PRODUCER ||
           reader_fail(in, member(item, "port"), "%s `%s` has no VIP port",
                       node->kind == NODE_CONTROLLER ? "controller" : "NameServer", node->name);
}

static bool check_broker(reader *in, const cJSON *item, const fault_spec *fault,
                         broker_spec *broker) {
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    broker->queue_count = (size_t)later_us((int64_t)broker->queue_count, fault->queues);
    broker->can_lose_writes |= traits->can_lose_writes;
    if (traits->picks_master && broker_elects_masters(&broker->settings)) {
        return reader_fail(in, member(item, "kind"),
                           "`%s` elects its own masters; use `crash`, `pause` or `powerLoss`",
                           broker->settings.name);
    }
    return !traits->needs_slave || broker->replica_count > 1 ||
           reader_fail(in, member(item, "target"), "`%s` has no slave; give it \"slaves\": 1",
                       broker->settings.name);
}

static bool check_target(reader *in, const cJSON *item, const fault_spec *fault,
                         const node_spec *node) {
    return check_port(in, item, fault, node) &&
           (!node_is_of_broker(node) ||
            check_broker(in, item, fault, &in->plan->brokers.items[node->index]));
}

bool read_fault(reader *in, const cJSON *item, void *unused) {
    (void)unused;
    fault_spec *fault = VECTOR_ADD(&in->plan->faults);
    *fault = (fault_spec){.length_us = NEVER_US,
                          .until_us = NEVER_US,
                          .directions = DIRECTION_BOTH,
                          .probability = 1,
                          .count = INT64_MAX,
                          .queues = -1,
                          .perm = -1,
                          .keeps_store = true,
                          .has_add = member(item, "add") != NULL};
    const cJSON *code = member(item, "code");
    const cJSON *perm = member(item, "perm");
    bool is_read = read_fields(in, item, FIELDS, fault) && read_kind(in, item, fault) &&
                   required_member(in, item, "at", "\"10s\"") && read_targets(in, item, fault) &&
                   (!code || read_reply_code(in, code, &fault->code)) &&
                   (!perm || read_permission(in, perm, &fault->perm)) &&
                   settle_schedule(in, item, fault);
    for (size_t i = 0; is_read && i < fault->targets.count; i++) {
        is_read =
            check_target(in, item, fault, &in->plan->nodes.items[fault->targets.items[i].node]);
    }
    return is_read && (!fault_takes_key((fault_kind)fault->kind, "queues") || perm ||
                       fault->queues >= 0 || fault->topic ||
                       reader_fail(in, item, "%s needs `queues`, `perm` or `topic`",
                                   FAULT_TRAITS[fault->kind].name));
}
