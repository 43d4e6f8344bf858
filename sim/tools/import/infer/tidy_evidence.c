/* What can be settled only once every file is read: whose address it was, and whose clock. */
#include "tools/import/evidence/scan.h"
#include "tools/import/infer/replay.h"
#include "wire/codes.h"

enum {
    NAME_SERVER_PORT = 9876,
    AUTO_CREATE_MS = 2500,
    ROUTINE_LOOKUP_GAP_MS = 10000,
    NO_TIME_MS = 20,
    WIND_DOWN_MS = 3000
};

static void adopt_vip_addresses(evidence *found) {
    for (name_id id = 1; id <= found->addresses.count; id++) {
        const char *address = found->addresses.texts[id];
        int32_t port = address_port(address);
        found->roles[id].is_name_server |= port == NAME_SERVER_PORT;
        if (port == 0) {
            continue;
        }
        char *main = text_format("%.*s:%d", (int)(strrchr(address, ':') - address), address,
                                 port + RMQ_VIP_PORT_OFFSET);
        name_id main_id = names_find(&found->addresses, rmq_span_of(main));
        free(main);
        address_role *own = &found->roles[id];
        address_role *owner = &found->roles[main_id];
        if (main_id && !owner->broker && !owner->is_name_server) {
            owner->broker = own->broker;
        }
        if (owner->broker && !own->is_master && !own->is_slave &&
            (!own->broker || own->broker == owner->broker)) {
            *own = *owner;
            own->is_vip = true;
        }
        found->roles[id].is_vip |= port == 10911 - RMQ_VIP_PORT_OFFSET;
    }
}

static void adopt_configured_addresses(evidence *found) {
    JSON_EACH (conf, found->broker_settings) {
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(conf, "brokerName"));
        const char *host = cJSON_GetStringValue(cJSON_GetObjectItem(conf, "brokerIP1"));
        const cJSON *port = cJSON_GetObjectItem(conf, "listenPort");
        const cJSON *id = cJSON_GetObjectItem(conf, "brokerId");
        if (name && host) {
            char *address = text_format("%s:%d", host, port ? port->valueint : 10911);
            evidence_add_broker_address(found, names_add(&found->brokers, rmq_span_of(name)),
                                        id ? id->valueint : 0, rmq_span_of(address));
            free(address);
        }
    }
}

static void name_brokers(evidence *found) {
    adopt_configured_addresses(found);
    VECTOR_EACH (const log_fact, seen, &found->seen.all) {
        address_role *role = &found->roles[seen->is.address];
        if (seen->is.address && !role->broker) {
            role->broker = seen->is.broker;
            role->is_name_server |= is_about_name_server(found, seen);
        }
    }
    adopt_vip_addresses(found);
    VECTOR_EACH (log_fact, seen, &found->seen.all) {
        const address_role *role = &found->roles[seen->is.address];
        if (role->is_slave && !role->is_master && !is_about_send(seen)) {
            seen->is.broker = seen->is.address = 0;
        } else if (!seen->is.broker && !role->is_name_server) {
            seen->is.broker = role->broker;
        }
    }
}

static int64_t first_send_trouble_ms(const evidence *found, size_t file, bool of_client) {
    VECTOR_EACH (const log_fact, seen, &found->seen.all) {
        const log_file *log = &found->logs.items[seen->is.file];
        if (is_trouble(seen) && is_about_send(seen) &&
            (of_client ? log->is_from_client : seen->is.file == file)) {
            return seen->at_ms;
        }
    }
    return NEVER;
}

/* The client's own log may be fixed to GMT+8, whatever zone the application logs in. */
static void align_application_log(evidence *found, size_t file, int64_t client_ms) {
    const int64_t quarter_ms = MS_PER_HOUR / 4;
    log_file *log = &found->logs.items[file];
    int64_t own_ms = first_send_trouble_ms(found, file, false);
    int64_t apart_ms = client_ms - own_ms;
    int64_t shift_ms =
        (apart_ms + (apart_ms < 0 ? -1 : 1) * quarter_ms / 2) / quarter_ms * quarter_ms;
    shift_ms = log->has_times ? shift_ms : apart_ms;
    bool is_zone = llabs(shift_ms) <= MS_PER_DAY && llabs(apart_ms - shift_ms) <= 3 * MS_PER_MINUTE;
    if (own_ms == NEVER || shift_ms == 0 || (log->has_dates && !is_zone)) {
        return;
    }
    VECTOR_EACH (log_fact, seen, &found->seen.all) {
        seen->at_ms += seen->is.file == file ? shift_ms : 0;
        seen->last_ms += seen->is.file == file ? shift_ms : 0;
    }
    log->first_ms += shift_ms;
    log->last_ms += shift_ms;
    if (log->has_dates) {
        evidence_note(found,
                      "Assumed: the application's log is in another time zone, %g h %s the "
                      "client's. Times here are the client's.",
                      (double)llabs(shift_ms) / MS_PER_HOUR, shift_ms > 0 ? "behind" : "ahead of");
    }
}

/* Lookups without a stack were a send's only if they came faster than polls do. */
static void demote_routine_lookups(evidence *found) {
    log_fact *previous = NULL;
    bool was_close = false;
    for (size_t i = 0; i <= found->seen.all.count; i++) {
        log_fact *seen = i < found->seen.all.count ? &found->seen.all.items[i] : NULL;
        if (seen && (seen->is.witness != BY_SEND_LOOKUP || !seen->is.has_no_stack)) {
            continue;
        }
        bool is_close =
            seen && previous && began_ms(seen) - previous->last_ms < ROUTINE_LOOKUP_GAP_MS;
        if (previous && !is_close && !was_close && previous->count == 1) {
            previous->is.witness = BY_LOOKUP;
        }
        was_close = is_close;
        previous = seen;
    }
}

/* The first send to a new topic finds no route, and then succeeds through the default topic. */
static void excuse_created_topics(evidence *found) {
    int64_t *routed_ms = must_allocate(MAX_NAMES + 1, sizeof *routed_ms);
    bool *is_missed = must_allocate(MAX_NAMES + 1, sizeof *is_missed);
    for (size_t i = found->route_changes.count; i > 0; i--) {
        routed_ms[found->route_changes.items[i - 1].topic] =
            found->route_changes.items[i - 1].at_ms;
    }
    VECTOR_EACH (log_fact, seen, &found->seen.all) {
        log_fact_kind *is = &seen->is;
        if (is->symptom != SAW_NO_ROUTE || is->witness != BY_SEND_LOOKUP) {
            continue;
        }
        is_missed[is->topic] |= !found->topic_facts[is->topic].has_route ||
                                routed_ms[is->topic] - seen->at_ms > AUTO_CREATE_MS;
        is->witness = is_missed[is->topic] ? BY_SEND_LOOKUP : BY_LOOKUP;
    }
    free(routed_ms);
    free(is_missed);
}

/* Two kinds of error that say nothing about the server that they name. */
static void excuse_own_errors(evidence *found) {
    int64_t shutdown_ms = FROM_THE_START;
    VECTOR_EACH (log_fact, seen, &found->seen.all) {
        if (seen->is.symptom == SAW_SHUTDOWN || seen->is.symptom == SAW_START) {
            shutdown_ms = seen->is.symptom == SAW_START ? FROM_THE_START : seen->at_ms;
        }
        bool had_no_time = seen->is.symptom == SAW_NO_REPLY && seen->is.witness == BY_ATTEMPT &&
                           seen->is.attempt > 1 && seen->allowed_ms < NO_TIME_MS;
        bool was_shut_down = is_trouble(seen) && !is_about_send(seen) &&
                             seen->at_ms > shutdown_ms && seen->at_ms < shutdown_ms + WIND_DOWN_MS;
        if (had_no_time || was_shut_down) {
            seen->is.symptom = had_no_time ? SAW_BUDGET_SPENT : SAW_LOCAL_ERROR;
        }
    }
}

static int by_time(const void *left, const void *right) {
    const route_change *a = left;
    const route_change *b = right;
    int order = ORDER_OF(a->at_ms, b->at_ms);
    order = order ? order : b->is_first - a->is_first;
    return order ? order : a->after.broker - b->after.broker;
}

void replay_tidy_evidence(evidence *found) {
    log_facts_sort(&found->seen);
    name_brokers(found);
    int64_t client_ms = first_send_trouble_ms(found, 0, true);
    for (size_t file = 0; client_ms != NEVER && file < found->logs.count; file++) {
        if (!found->logs.items[file].is_from_client) {
            align_application_log(found, file, client_ms);
        }
    }
    log_facts_sort(&found->seen);
    VECTOR_SORT(&found->route_changes, by_time);
    demote_routine_lookups(found);
    excuse_created_topics(found);
    excuse_own_errors(found);
    if (found->seen.has_overflowed || found->has_lost_routes || found->brokers.has_overflowed ||
        found->addresses.has_overflowed || found->topics.has_overflowed) {
        evidence_note(found, "Left out: part of the log, which names too many different things. "
                             "Import a shorter piece of it.");
    }
}
