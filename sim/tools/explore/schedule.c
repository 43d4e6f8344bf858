#include "tools/explore/schedule.h"

#include "support/duration.h"
#include "support/json_parts.h"
#include "tools/study/round_numbers.h"

/* The longest outlasts a NameServer's two-minute expiry and TCP's longest back-off. */
enum { SHORTEST_FAULT_MS = 200, LONGEST_FAULT_MS = 300000, TIME_STEP_MS = 100 };

/* Later kinds widen the draw only if on the menu, so that an older part keeps its schedules. */
enum { KINDS_ALWAYS_DRAWN = 17 };

/* What brokers answer when they are in trouble. */
static const char *const CODES[] = {"SYSTEM_BUSY",           "SYSTEM_BUSY",     "SYSTEM_ERROR",
                                    "SERVICE_NOT_AVAILABLE", "TOPIC_NOT_EXIST", "NO_PERMISSION",
                                    "FLUSH_DISK_TIMEOUT",    "GO_AWAY"};

#define PICK(chance, choices) (choices)[random_below(chance, RMQ_COUNT(choices))]

static bool one_in(random_stream *chance, int64_t odds) {
    return random_below(chance, odds) == 0;
}

/* A round number; each power of ten is as likely as the next. */
static int64_t draw_scale(random_stream *chance, int64_t least, int64_t most) {
    double span = portable_log((double)later_us(most, least) / (double)least);
    return round_number_near((double)least * portable_exp(span * random_fraction(chance)));
}

static bool suits(const fault_traits *traits, const node_spec *node, const broker_spec *broker) {
    return (!traits->needs_slave || broker->replica_count > 1) &&
           !(traits->is_for_group && node->kind == NODE_REPLICA) &&
           !(traits->picks_master && broker_elects_masters(&broker->settings));
}

/* Replicas and controllers come last, and like later kinds widen the draw only if on the menu. */
static size_t draw_index(const fault_menu *menu, random_stream *chance) {
    size_t count = menu->plan->nodes.count;
    while (menu->plan->nodes.items[count - 1].kind > NODE_PRODUCER && !menu->has_node[count - 1]) {
        count--;
    }
    return (size_t)random_below(chance, (int64_t)count);
}

static bool can_hit(const fault_menu *menu, fault_kind kind, size_t index) {
    const node_spec *node = &menu->plan->nodes.items[index];
    return menu->has_kind[kind] && menu->has_node[index] &&
           (FAULT_TRAITS[kind].targets & (1 << node->kind)) &&
           (!node_is_of_broker(node) ||
            suits(&FAULT_TRAITS[kind], node, &menu->plan->brokers.items[node->index]));
}

bool menu_has_target_for(const fault_menu *menu, fault_kind kind) {
    for (size_t i = 0; i < menu->plan->nodes.count; i++) {
        if (can_hit(menu, kind, i)) {
            return true;
        }
    }
    return false;
}

static const node_spec *draw_node(const fault_menu *menu, fault_kind kind, random_stream *chance) {
    size_t index;
    do {
        index = draw_index(menu, chance);
    } while (!can_hit(menu, kind, index));
    return &menu->plan->nodes.items[index];
}

static const char *draw_peer(const fault_menu *menu, const drawn_fault *fault,
                             random_stream *chance) {
    const node_spec *peer = &menu->plan->nodes.items[draw_index(menu, chance)];
    bool is_fit = FAULT_TRAITS[fault->kind].peers_are_name_servers
                      ? peer->kind == NODE_NAME_SERVER
                      : peer->kind != fault->node->kind ||
                            (peer->kind > NODE_PRODUCER && peer != fault->node);
    return is_fit ? peer->name : NULL;
}

static bool is_narrowed_by(const drawn_fault *fault, const char *key, random_stream *chance) {
    return fault_takes_key(fault->kind, key) && one_in(chance, 3);
}

static fault_limits draw_limits(const fault_menu *menu, const drawn_fault *fault,
                                random_stream *chance) {
    static const char *const DIRECTIONS[] = {"in", "out"};
    static const char *const PORTS[] = {"main", "vip"};
    static const char *const STAGES[] = {"write", "flush"};
    bool has_two_ports = node_is_of_broker(fault->node) && !fault->place;
    fault_limits limits = {0};
    if (is_narrowed_by(fault, "peers", chance)) {
        limits.peer = draw_peer(menu, fault, chance);
    }
    if (is_narrowed_by(fault, "direction", chance)) {
        limits.direction = PICK(chance, DIRECTIONS);
    }
    if (has_two_ports && is_narrowed_by(fault, "port", chance)) {
        bool replicates = fault->node->kind == NODE_REPLICA &&
                          menu->plan->brokers.items[fault->node->index].replica_count > 1;
        limits.port = replicates && !one_in(chance, 4) ? "replication" : PICK(chance, PORTS);
    }
    if (is_narrowed_by(fault, "stage", chance)) {
        limits.stage = PICK(chance, STAGES);
    }
    if (!fault_requires_key(fault->kind, "probability") &&
        is_narrowed_by(fault, "probability", chance)) {
        limits.percent = draw_scale(chance, 2, 80);
    }
    if (is_narrowed_by(fault, "count", chance)) {
        limits.count = draw_scale(chance, 1, 10);
    }
    return limits;
}

static const char *draw_place(const scenario *plan, const node_spec *node, random_stream *chance) {
    size_t zone = plan->spots.items[node - plan->nodes.items].zone;
    if (zone && one_in(chance, 3)) {
        return plan->zones.items[zone - 1];
    }
    return node->host && one_in(chance, 2) ? node->host : NULL;
}

static void draw_details(const fault_menu *menu, drawn_fault *fault, random_stream *chance) {
    fault_kind kind = fault->kind;
    fault->node = draw_node(menu, kind, chance);
    fault->place = FAULT_TRAITS[kind].targets & ON_NAME_SERVERS
                       ? draw_place(menu->plan, fault->node, chance)
                       : NULL;
    fault->limits = draw_limits(menu, fault, chance);
    fault->add_ms = fault_takes_key(kind, "add") ? draw_scale(chance, 20, 20000) : 0;
    fault->required_percent =
        fault_requires_key(kind, "probability") ? draw_scale(chance, 1, 60) : 0;
    fault->code = fault_takes_key(kind, "code") ? PICK(chance, CODES) : NULL;
    fault->queues = fault_takes_key(kind, "queues") ? random_below(chance, 9) : 0;
}

static const char *length_key(fault_kind kind) {
    return fault_takes_key(kind, "gap") ? "gap" : "for";
}

static drawn_fault draw_fault(const fault_menu *menu, random_stream *chance) {
    int64_t duration_ms = menu->plan->duration_us / US_PER_MS;
    int64_t kind_count = FAULT_KIND_COUNT;
    while (kind_count > KINDS_ALWAYS_DRAWN && !menu->has_kind[kind_count - 1]) {
        kind_count--;
    }
    drawn_fault fault = {0};
    do {
        fault.kind = (fault_kind)random_below(chance, kind_count);
    } while (!menu_has_target_for(menu, fault.kind));
    draw_details(menu, &fault, chance);
    fault.at_ms = TIME_STEP_MS * random_below(chance, duration_ms * 4 / 5 / TIME_STEP_MS + 1);
    int64_t longest_ms = earlier_us(duration_ms, LONGEST_FAULT_MS);
    int64_t lengths_ms[2];
    for (size_t i = 0; i < RMQ_COUNT(lengths_ms); i++) {
        lengths_ms[i] = draw_scale(chance, SHORTEST_FAULT_MS, longest_ms);
    }
    if (fault_takes_key(fault.kind, length_key(fault.kind))) {
        fault.length_ms = later_us(lengths_ms[0], lengths_ms[1]);
    }
    if (fault.length_ms * 4 < longest_ms && one_in(chance, 5)) {
        fault.repeats = 1 + random_below(chance, 4);
        fault.rest_ms = draw_scale(chance, SHORTEST_FAULT_MS, longest_ms / 4);
    }
    return fault;
}

/* Faults do most harm together, so many are made to meet an earlier one. */
schedule schedule_draw(const fault_menu *menu, random_stream *chance) {
    schedule drawn = {1 + (size_t)random_below(chance, (int64_t)menu->max_faults)};
    for (size_t i = 0; i < drawn.count; i++) {
        drawn_fault *fault = &drawn.faults[i];
        *fault = draw_fault(menu, chance);
        if (i == 0 || one_in(chance, 3)) {
            continue;
        }
        const drawn_fault *earlier = &drawn.faults[random_below(chance, (int64_t)i)];
        if (one_in(chance, 3)) {
            *fault = *earlier;
            draw_details(menu, fault, chance);
        }
        int64_t later_ms =
            TIME_STEP_MS * random_below(chance, earlier->length_ms / TIME_STEP_MS + 2);
        bool fits = (earlier->at_ms + later_ms) * US_PER_MS < menu->plan->duration_us;
        fault->at_ms = earlier->at_ms + (fits ? later_ms : 0);
    }
    return drawn;
}

static int64_t last_start_ms(const drawn_fault *fault) {
    return fault->at_ms + fault->repeats * (fault->length_ms + fault->rest_ms);
}

int64_t schedule_end_ms(const schedule *drawn) {
    int64_t end_ms = 0;
    for (size_t i = 0; i < drawn->count; i++) {
        end_ms = later_us(end_ms, last_start_ms(&drawn->faults[i]) + drawn->faults[i].length_ms);
    }
    return end_ms;
}

static void add_text(cJSON *object, const char *key, const char *text) {
    json_set(object, key, text ? cJSON_CreateString(text) : NULL);
}

static void add_time(cJSON *object, const char *key, int64_t time_ms) {
    json_set(object, key, time_ms ? json_time(time_ms * US_PER_MS) : NULL);
}

static cJSON *fault_to_json(const drawn_fault *fault) {
    const fault_limits *limits = &fault->limits;
    cJSON *item = cJSON_CreateObject();
    json_set(item, "at", json_time(fault->at_ms * US_PER_MS));
    add_text(item, "kind", FAULT_TRAITS[fault->kind].name);
    add_text(item, "target", fault->place ? fault->place : fault->node->name);
    add_time(item, length_key(fault->kind), fault->length_ms);
    add_time(item, "every", fault->repeats ? fault->length_ms + fault->rest_ms : 0);
    add_time(item, "until", fault->repeats ? last_start_ms(fault) + TIME_STEP_MS : 0);
    add_time(item, "add", fault->add_ms);
    add_text(item, "code", fault->code);
    json_set_positive(item, "queues", (double)fault->queues);
    add_text(item, "perm", fault_takes_key(fault->kind, "perm") && !fault->queues ? "R" : NULL);
    json_set_positive(item, "probability",
                      (double)(fault->required_percent + limits->percent) / 100);
    json_set_positive(item, "count", (double)limits->count);
    add_text(item, "peers", limits->peer);
    add_text(item, "direction", limits->direction);
    add_text(item, "port", limits->port);
    add_text(item, "stage", limits->stage);
    return item;
}

cJSON *schedule_to_json(const schedule *drawn) {
    cJSON *list = cJSON_CreateArray();
    bool is_listed[MAX_DRAWN_FAULTS] = {0};
    for (size_t listed = 0; listed < drawn->count; listed++) {
        size_t first = NO_INDEX;
        for (size_t i = 0; i < drawn->count; i++) {
            if (!is_listed[i] &&
                (first == NO_INDEX || drawn->faults[i].at_ms < drawn->faults[first].at_ms)) {
                first = i;
            }
        }
        is_listed[first] = true;
        cJSON_AddItemToArray(list, fault_to_json(&drawn->faults[first]));
    }
    return list;
}

static size_t count_like(const schedule *drawn, const drawn_fault *model) {
    size_t count = 0;
    for (size_t i = 0; i < drawn->count; i++) {
        const drawn_fault *each = &drawn->faults[i];
        count += each->kind == model->kind && each->node->kind == model->node->kind;
    }
    return count;
}

bool schedule_includes(const schedule *drawn, const schedule *part) {
    for (size_t i = 0; i < part->count; i++) {
        if (count_like(drawn, &part->faults[i]) < count_like(part, &part->faults[i])) {
            return false;
        }
    }
    return true;
}
