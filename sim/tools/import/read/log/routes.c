/* Routes as TopicRouteData.toString() prints them. */
#include "tools/import/evidence/scan.h"
#include "tools/import/read/log/phrases.h"
#include "wire/codes.h"

enum { MAX_ROUTE_CHANGES = 100000 };

/* "0=10.0.0.1:10911, 1=10.0.0.2:10911}" */
static void parse_addresses(evidence *found, route_entry *entry, const char *list) {
    while (list && is_digit(*list)) {
        route_entry_add_address(found, entry, scan_integer(list, 0), scan_after(list, "="));
        list += strcspn(list, ",}");
        list += strspn(list, ", ");
    }
}

/* False when the text stops before the route does. */
static bool parse_route(evidence *found, const char *text, route *entries) {
    const char *end = text ? strstr(text, "filterServerTable") : NULL;
    if (!end) {
        return false;
    }
    for (const char *at = text; (at = scan_after(at, "QueueData [brokerName=")) && at < end;) {
        route_entry *entry = route_entry_named(found, entries, at);
        if (entry) {
            entry->queues =
                (uint16_t)scan_count(scan_after(at, "writeQueueNums="), MAX_ROUTE_QUEUES);
            entry->is_writable = scan_count(scan_after(at, "perm="), UINT8_MAX) & RMQ_PERM_WRITE;
        }
    }
    for (const char *at = text; (at = scan_after(at, "BrokerData [brokerName=")) && at < end;) {
        route_entry *entry = route_entry_named(found, entries, at);
        if (entry) {
            parse_addresses(found, entry, scan_after(at, "brokerAddrs={"));
        }
    }
    return true;
}

static void keep_changes(log_reader *reader, route_change change, route *before, route *after) {
    evidence *found = reader->found;
    for (size_t i = 0; i < before->count; i++) {
        route_entry_of(after, before->items[i].broker);
    }
    if (found->route_changes.count + after->count > MAX_ROUTE_CHANGES) {
        found->has_lost_routes = true;
        return;
    }
    for (size_t i = 0; i < after->count; i++) {
        const route_entry *earlier = route_entry_of(before, after->items[i].broker);
        change.after = after->items[i];
        change.before = earlier ? *earlier : change.after;
        *VECTOR_ADD(&found->route_changes) = change;
    }
    found->topic_facts[change.topic].has_route = true;
}

static void take_route(log_reader *reader, rmq_span topic, const char *old_text,
                       const char *new_text) {
    route before = {0};
    route after = {0};
    route_change change = {.at_ms = reader->now_ms, .file = reader->file_index};
    if (parse_route(reader->found, new_text, &after) && log_line_is_new(reader)) {
        change.topic = names_add(&reader->found->topics, topic);
        change.is_first = !starts_with(old_text, "TopicRouteData") ||
                          !parse_route(reader->found, old_text, &before);
        reader->file.has_info_lines = true;
        if (change.topic) {
            keep_changes(reader, change, &before, &after);
        }
    }
    free(before.items);
    free(after.items);
}

void take_route_change(log_reader *reader, const char *rest) {
    take_route(reader, scan_name(rest), scan_after(rest, "changed, old["),
               scan_after(rest, ",new["));
}

/* It repeats the line above, which a fragment may have lost. */
void take_stored_route(log_reader *reader, const char *rest) {
    name_id topic = names_find(&reader->found->topics, scan_name(rest));
    if (!reader->found->topic_facts[topic].has_route) {
        take_route(reader, scan_name(rest), NULL, rest);
    }
}

/* Only a producer logs this, right below the route of the topic. */
void take_published_topic(log_reader *reader, const char *rest) {
    (void)rest;
    evidence *all = reader->found;
    if (all->route_changes.count > 0) {
        name_id topic = all->route_changes.items[all->route_changes.count - 1].topic;
        all->topic_facts[topic].is_published = true;
    }
}
