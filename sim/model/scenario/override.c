#include "model/scenario/override.h"

#include "rmq/config.h"
#include "support/json_file.h"
#include "support/json_parts.h"

typedef struct change {
    const char *path;
    const cJSON *value;
    problem *trouble;
} change;

/* The keys of a workload that a path may begin with, and the workloads that refuse each. */
typedef struct workload_key {
    const char *name;
    bool is_object;
    const char *unfit_modes[4];
    const char *needed_key;
} workload_key;

static const workload_key WORKLOAD_KEYS[] = {{"mode"},
                                             {"deadline"},
                                             {"backlog", .needed_key = "rate"},
                                             {"retry", true, {"oneway"}},
                                             {"circuitBreaker", true, {"oneway"}},
                                             {"outbox", true, {"oneway", "transaction"}},
                                             {"transaction", true, {"sync", "async", "oneway"}}};

static const workload_key *workload_key_named(const char *name) {
    for (size_t i = 0; i < RMQ_COUNT(WORKLOAD_KEYS); i++) {
        if (strcmp(WORKLOAD_KEYS[i].name, name) == 0) {
            return &WORKLOAD_KEYS[i];
        }
    }
    return NULL;
}

static bool can_take(const cJSON *workload, const workload_key *key) {
    const char *mode = json_text_at(workload, "mode");
    for (const char *const *unfit = key->unfit_modes; *unfit; unfit++) {
        if (text_matches_loosely(*mode ? mode : "sync", *unfit)) {
            return false;
        }
    }
    return !key->needed_key || figure_at(workload, key->needed_key);
}

/* A workload that leaves the mode `transaction` would be refused for the keys of that mode. */
static void leave_old_mode(cJSON *workload, const cJSON *mode) {
    if (text_matches_loosely(json_text_at(workload, "mode"), "transaction") &&
        !text_matches_loosely(json_text_at(mode, ""), "transaction") &&
        cJSON_IsObject(figure_at(workload, "transaction"))) {
        json_set(workload, "transaction", NULL);
    }
}

static bool set_below(cJSON *parent, rmq_span rest, const change *wanted);

static bool is_called(const cJSON *item, rmq_span name) {
    const cJSON *own = cJSON_IsObject(item) ? cJSON_GetObjectItemCaseSensitive(item, "name") : item;
    return cJSON_IsString(own) && rmq_span_equals(name, rmq_span_of(own->valuestring));
}

/* A node that was only a name becomes an object, so that it can take a key. */
static cJSON *as_object(cJSON *list, cJSON *item) {
    if (!cJSON_IsString(item)) {
        return item;
    }
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", item->valuestring);
    cJSON_ReplaceItemViaPointer(list, item, object);
    return object;
}

// NOLINTBEGIN(misc-no-recursion): each call uses up a part of the path, whose length is limited
static bool set_item(cJSON *list, cJSON *item, rmq_span rest, const change *wanted) {
    if (rest.data) {
        return set_below(as_object(list, item), rest, wanted);
    }
    if (cJSON_IsNull(wanted->value)) {
        cJSON_Delete(cJSON_DetachItemViaPointer(list, item));
    } else {
        cJSON_ReplaceItemViaPointer(list, item, cJSON_Duplicate(wanted->value, true));
    }
    return true;
}

static bool set_in_list(cJSON *list, rmq_span part, rmq_span rest, const change *wanted) {
    int64_t position = -1;
    int64_t count = 0;
    bool is_found = false;
    bool is_index = rmq_span_to_int(part, &position);
    for (cJSON *item = list->child, *next; item; item = next, count++) {
        next = item->next;
        if (is_index ? position == count
                     : rmq_span_equals(part, RMQ_SPAN("*")) || is_called(item, part)) {
            is_found = true;
            if (!set_item(list, item, rest, wanted)) {
                return false;
            }
        }
    }
    if (!is_found && is_index && position == count && !rest.data) {
        return cJSON_AddItemToArray(list, cJSON_Duplicate(wanted->value, true));
    }
    return is_found || problem_set(wanted->trouble, STATUS_BAD_INPUT,
                                   "cannot set `%s`: the list has %d items, counted from 0, and "
                                   "none is `%.*s`",
                                   wanted->path, (int)count, (int)part.size, part.data);
}

static bool set_in_object(cJSON *object, const char *key, rmq_span rest, const change *wanted) {
    cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    if (rest.data) {
        bool wants_list = rest.size > 0 && rest.data[0] >= '0' && rest.data[0] <= '9';
        /* An empty `retry` is a retry, so none is made just to remove a key from it. */
        const workload_key *known = workload_key_named(key);
        if (!item && known && known->is_object && cJSON_IsNull(wanted->value)) {
            return true;
        }
        if (!item) {
            item = wants_list ? cJSON_AddArrayToObject(object, key)
                              : cJSON_AddObjectToObject(object, key);
        }
        return set_below(item, rest, wanted);
    }
    if (strcmp(key, "mode") == 0) {
        leave_old_mode(object, wanted->value);
    }
    json_set(object, key,
             cJSON_IsNull(wanted->value) ? NULL : cJSON_Duplicate(wanted->value, true));
    return true;
}

static bool set_below(cJSON *parent, rmq_span rest, const change *wanted) {
    rmq_span part = rmq_span_split(&rest, '.');
    if (cJSON_IsArray(parent)) {
        return set_in_list(parent, part, rest, wanted);
    }
    if (!cJSON_IsObject(parent) || part.size == 0) {
        return problem_set(wanted->trouble, STATUS_BAD_INPUT,
                           "cannot set `%s`: what comes before `%.*s` has no keys", wanted->path,
                           (int)part.size, part.data);
    }
    bool means_itself =
        rmq_span_equals(part, RMQ_SPAN("0")) || rmq_span_equals(part, RMQ_SPAN("*"));
    if (means_itself && rest.data) { /* one object may stand for a list of one */
        return set_below(parent, rest, wanted);
    }
    char *key = must_copy_span(part);
    bool is_set = set_in_object(parent, key, rest, wanted);
    free(key);
    return is_set;
}
// NOLINTEND(misc-no-recursion)

typedef VECTOR(cJSON *) object_list;

/* One object may stand for a list of one. */
static void add_objects(object_list *objects, cJSON *parent, const char *key) {
    cJSON *value = cJSON_GetObjectItemCaseSensitive(parent, key);
    bool is_list = cJSON_IsArray(value);
    for (cJSON *item = is_list ? value->child : value; item; item = is_list ? item->next : NULL) {
        if (cJSON_IsObject(item)) {
            *VECTOR_ADD(objects) = item;
        }
    }
}

/* If no workload can take the key, all get it, and loading the scenario says why they cannot. */
static bool set_in_workloads(cJSON *source, const workload_key *key, const change *wanted) {
    object_list producers = {0};
    object_list workloads = {0};
    add_objects(&producers, source, "producers");
    for (size_t i = 0; i < producers.count; i++) {
        add_objects(&workloads, producers.items[i], "workload");
    }
    bool is_for_all = true;
    for (size_t i = 0; i < workloads.count && !cJSON_IsNull(wanted->value); i++) {
        is_for_all &= !can_take(workloads.items[i], key);
    }
    bool is_set = true;
    for (size_t i = 0; i < workloads.count && is_set; i++) {
        if (is_for_all || can_take(workloads.items[i], key)) {
            is_set = set_below(workloads.items[i], rmq_span_of(wanted->path), wanted);
        }
    }
    free((void *)producers.items);
    free((void *)workloads.items);
    return is_set;
}

/* What a short path leaves out; NULL when its first part, which was typed, is unknown. */
static const char *prefix_for(suggestion *search) {
    static const char *const KEYS[] = {"format",  "name",      "description", "notes",  "seed",
                                       "cluster", "producers", "duration",    "faults", "expect"};
    for (size_t i = 0; i < RMQ_COUNT(KEYS); i++) {
        if (suggestion_offer(search, KEYS[i])) {
            return "";
        }
    }
    if (suggestion_offer(search, "client")) {
        return "producers.*.";
    }
    for (size_t i = 0; rmq_setting_at(i); i++) {
        if (suggestion_offer(search, rmq_setting_at(i)->name)) {
            return "producers.*.config.";
        }
    }
    for (size_t i = 0; i < RMQ_COUNT(WORKLOAD_KEYS); i++) {
        suggestion_offer(search, WORKLOAD_KEYS[i].name);
    }
    return NULL;
}

static bool set_from_top(cJSON *source, const char *first, const change *wanted) {
    suggestion search = {.typed = first};
    const char *prefix = prefix_for(&search);
    if (!prefix) {
        return problem_set(wanted->trouble, STATUS_BAD_INPUT,
                           "cannot set `%s`: `%s` is no scenario key or setting%s", wanted->path,
                           first, suggestion_text(&search));
    }
    char *full_path = text_format("%s%s", prefix, wanted->path);
    bool is_set = set_below(source, rmq_span_of(full_path), wanted);
    free(full_path);
    return is_set;
}

bool scenario_override(cJSON *source, const char *path, cJSON *value, problem *trouble) {
    enum { MAX_PATH_BYTES = 400 };
    if (strlen(path) > MAX_PATH_BYTES) {
        cJSON_Delete(value);
        return problem_set(trouble, STATUS_BAD_INPUT, "a path has at most %d bytes",
                           MAX_PATH_BYTES);
    }
    char *first = must_copy_span((rmq_span){path, strcspn(path, ".")});
    const workload_key *key = workload_key_named(first);
    change wanted = {path, value, trouble};
    bool is_set =
        key ? set_in_workloads(source, key, &wanted) : set_from_top(source, first, &wanted);
    cJSON_Delete(value);
    free(first);
    return is_set;
}

static cJSON *parse_or_quote(rmq_span text) {
    cJSON *value = json_text_parse("", text, &(problem){0});
    return value ? value : json_format("%.*s", (int)text.size, text.data);
}

cJSON *override_parse_value(const char *text) {
    cJSON *value = parse_or_quote(rmq_span_of(text));
    if (!cJSON_IsString(value) || !strchr(text, ',') || strpbrk(text, "\"{ ")) {
        return value;
    }
    cJSON_Delete(value);
    cJSON *list = cJSON_CreateArray();
    rmq_span rest = rmq_span_of(text);
    if (text[0] == '[' && text[rest.size - 1] == ']') {
        rest = (rmq_span){text + 1, rest.size - 2};
    }
    while (rest.data) {
        cJSON_AddItemToArray(list, parse_or_quote(rmq_span_split(&rest, ',')));
    }
    return list;
}

bool scenario_assign(cJSON *source, const char *assignment, problem *trouble) {
    const char *equals = strchr(assignment, '=');
    if (!equals) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "`%s` is not PATH=VALUE, as in faults.0.for=30s", assignment);
    }
    char *path = must_copy_span((rmq_span){assignment, (size_t)(equals - assignment)});
    bool is_set = scenario_override(source, path, override_parse_value(equals + 1), trouble);
    free(path);
    return is_set;
}
