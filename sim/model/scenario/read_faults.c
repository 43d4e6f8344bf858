/* "faults". */
#include "model/scenario/fault_kinds.h"
#include "model/scenario/reader.h"

static const char *const DIRECTIONS[] = {"", "in", "out", "both", NULL};
static const char *const PORTS[] = {"", "main", "vip", NULL};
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
                               {0}};

/* The nodes that a list of names and hosts picks. */
typedef struct node_choice {
    int kinds;
    const char *purpose;
    bool *is_chosen;
    bool *is_chosen_by_host;
    rmq_buffer text;
} node_choice;

static bool fail_unknown_node(reader *in, const cJSON *item, const char *name) {
    suggestion search = {.typed = name};
    VECTOR_EACH (const node_spec, node, &in->plan->nodes) {
        suggestion_offer(&search, node->name);
        if (node->host) {
            suggestion_offer(&search, node->host);
        }
    }
    return reader_fail(in, item, "no broker, NameServer, producer or host is called `%s`%s", name,
                       suggestion_text(&search));
}

static bool choose_nodes(reader *in, const cJSON *item, void *context) {
    static const char *const KINDS[] = {"", "a NameServer", "a broker", "a broker or a NameServer",
                                        "a producer"};
    node_choice *choice = context;
    const char *name;
    bool is_known = false;
    bool is_fit = false;
    if (!read_name(in, item, &name)) {
        return false;
    }
    for (size_t i = 0; i < in->plan->nodes.count; i++) {
        const node_spec *node = &in->plan->nodes.items[i];
        bool is_host = node->host && strcmp(node->host, name) == 0;
        bool is_named = is_host || strcmp(node->name, name) == 0;
        is_known |= is_named;
        if (is_named && (choice->kinds & (1 << node->kind))) {
            is_fit = choice->is_chosen[i] = true;
            choice->is_chosen_by_host[i] |= is_host;
        }
    }
    text_put(&choice->text, "%s%s", choice->text.size ? ", " : "", name);
    return is_fit || (is_known ? reader_fail(in, item, "%s needs %s, and `%s` is not one",
                                             choice->purpose, KINDS[choice->kinds], name)
                               : fail_unknown_node(in, item, name));
}

static bool read_nodes(reader *in, const cJSON *item, node_choice *choice) {
    size_t count = in->plan->nodes.count;
    choice->is_chosen = reader_keep(in, must_allocate(2 * count, sizeof(bool)));
    choice->is_chosen_by_host = choice->is_chosen + count;
    choice->text = EMPTY_BUFFER;
    bool is_read = read_each(in, item, SIZE_MAX, choose_nodes, choice) &&
                   (choice->text.size > 0 || reader_fail(in, item, "the list is empty"));
    rmq_buffer_text(&choice->text);
    reader_keep(in, choice->text.data);
    return is_read;
}

/* Processes on one host still reach each other when the host's network fails. */
static bool *without_neighbours(reader *in, const bool *peers, const char *host) {
    bool *others = reader_keep(in, must_allocate(in->plan->nodes.count, sizeof(bool)));
    for (size_t i = 0; i < in->plan->nodes.count; i++) {
        const char *its_host = in->plan->nodes.items[i].host;
        others[i] = (!peers || peers[i]) && !(its_host && strcmp(its_host, host) == 0);
    }
    return others;
}

static bool read_targets(reader *in, const cJSON *item, fault_spec *fault) {
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    node_choice targets = {traits->targets, traits->name};
    node_choice peers = {traits->peers_are_name_servers ? ON_NAME_SERVERS : ~0, "`peers`"};
    if (!required_member(in, item, "target", "\"broker-a\"") ||
        !read_nodes(in, member(item, "target"), &targets) ||
        (member(item, "peers") && !read_nodes(in, member(item, "peers"), &peers))) {
        return false;
    }
    fault->target_text = targets.text.data;
    for (size_t i = 0; i < in->plan->nodes.count; i++) {
        if (targets.is_chosen[i]) {
            bool spares = targets.is_chosen_by_host[i] && !traits->peers_are_name_servers &&
                          fault_takes_key((fault_kind)fault->kind, "peers");
            const char *host = in->plan->nodes.items[i].host;
            *VECTOR_ADD(&fault->targets) = (fault_target){
                i, spares ? without_neighbours(in, peers.is_chosen, host) : peers.is_chosen};
        }
    }
    return true;
}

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

static bool check_target(reader *in, const cJSON *item, const fault_spec *fault,
                         const node_spec *node) {
    if (node->kind != NODE_BROKER) {
        return node->kind != NODE_NAME_SERVER || fault->port != PORT_VIP ||
               reader_fail(in, member(item, "port"), "NameServer `%s` has no VIP port", node->name);
    }
    broker_spec *broker = &in->plan->brokers.items[node->index];
    broker->queue_count = (size_t)later_us((int64_t)broker->queue_count, fault->queues);
    return !FAULT_TRAITS[fault->kind].needs_slave || broker->slaves > 0 ||
           reader_fail(in, member(item, "target"), "`%s` has no slave; give it \"slaves\": 1",
                       node->name);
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
