#include "tools/import/evidence/evidence.h"

#include <stdio.h>

#include "tools/import/evidence/scan.h"
#include "wire/codes.h"

enum { MAX_NOTES = 100 };

evidence *evidence_create(const import_options *options) {
    evidence *found = must_allocate(1, sizeof *found);
    found->options = *options;
    found->logged_settings = must_have(cJSON_CreateObject());
    found->given_settings = must_have(cJSON_CreateObject());
    found->broker_settings = must_have(cJSON_CreateArray());
    found->notes = must_have(cJSON_CreateArray());
    return found;
}

void evidence_destroy(evidence *found) {
    names_free(&found->brokers);
    names_free(&found->addresses);
    names_free(&found->topics);
    log_facts_free(&found->seen);
    free(found->logs.items);
    free(found->route_changes.items);
    free(found->given_route.items);
    cJSON_Delete(found->logged_settings);
    cJSON_Delete(found->given_settings);
    cJSON_Delete(found->broker_settings);
    cJSON_Delete(found->notes);
    free(found);
}

void evidence_note(evidence *found, const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *note = text_format_list(format, values);
    va_end(values);
    if (cJSON_GetArraySize(found->notes) < MAX_NOTES) {
        json_add_line(found->notes, "%s", note);
    }
    free(note);
}

void evidence_offer_release(evidence *found, release_clue clue, int major, int minor, int patch) {
    if (clue > found->release_clue) {
        found->release_clue = clue;
        (void)snprintf(found->release, sizeof found->release, "%d.%d.%d", major, minor, patch);
    }
}

name_id evidence_add_broker_address(evidence *found, name_id broker, int64_t id, rmq_span address) {
    name_id added = names_add(&found->addresses, address);
    if (added && broker) {
        found->roles[added].broker = broker;
        found->roles[added].is_master |= id == 0;
        found->roles[added].is_slave |= id != 0;
    }
    return added;
}

void evidence_add_name_servers(evidence *found, const char *list) {
    for (rmq_span address = scan_address(list); address.size > 0; address = scan_address(list)) {
        name_id added = names_add(&found->addresses, address);
        found->roles[added].is_name_server = added != 0;
        list = address.data + address.size;
        list = *list == ';' || *list == ',' ? list + 1 : NULL;
    }
}

bool is_routine_topic(const char *name) {
    return name && (strcmp(name, RMQ_DEFAULT_TOPIC) == 0 || starts_with(name, "RMQ_SYS_") ||
                    starts_with(name, "rmq_sys_") || starts_with(name, RMQ_RETRY_PREFIX));
}

void settings_put(cJSON *settings, const char *name, cJSON *value) {
    cJSON_DeleteItemFromObjectCaseSensitive(settings, name);
    cJSON_AddItemToObject(settings, name, must_have(value));
}

route_entry *route_entry_of(route *entries, name_id broker) {
    for (size_t i = 0; i < entries->count; i++) {
        if (entries->items[i].broker == broker) {
            return &entries->items[i];
        }
    }
    if (!broker || entries->count == MAX_ROUTE_BROKERS) {
        return NULL;
    }
    route_entry *added = VECTOR_ADD(entries);
    added->broker = broker;
    return added;
}

route_entry *route_entry_named(evidence *found, route *entries, const char *name) {
    return route_entry_of(entries, names_add(&found->brokers, scan_name(name)));
}

void route_entry_add_address(evidence *found, route_entry *entry, int64_t id, const char *text) {
    name_id address = evidence_add_broker_address(found, entry->broker, id, scan_address(text));
    if (id == RMQ_MASTER_ID) {
        entry->master = address;
        entry->is_listed = true;
    } else if (entry->slaves < UINT8_MAX) {
        entry->slaves++;
    }
}
