#include "wire/route.h"

#include <cjson/cJSON.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "wire/codes.h"

static size_t count_digits(rmq_span text, size_t from) {
    size_t end = from;
    while (end < text.size && text.data[end] >= '0' && text.data[end] <= '9') {
        end++;
    }
    return end - from;
}

/* fastjson writes a map's integer keys bare, which is not JSON. */
static void quote_integer_keys(rmq_span body, rmq_buffer *out) {
    bool in_string = false;
    size_t copied = 0;
    for (size_t i = 0; i < body.size; i++) {
        size_t digits = in_string ? 0 : count_digits(body, i);
        if (digits > 0 && i + digits < body.size && body.data[i + digits] == ':') {
            rmq_buffer_put(out, (rmq_span){body.data + copied, i - copied});
            rmq_buffer_put_char(out, '"');
            rmq_buffer_put(out, (rmq_span){body.data + i, digits});
            rmq_buffer_put_char(out, '"');
            copied = i + digits;
        }
        if (digits > 0) {
            i += digits - 1;
        } else if (in_string && body.data[i] == '\\') {
            i++;
        } else if (body.data[i] == '"') {
            in_string = !in_string;
        }
    }
    rmq_buffer_put(out, (rmq_span){body.data + copied, body.size - copied});
}

static char *copy_string(const cJSON *item, const rmq_allocator *allocator) {
    return cJSON_IsString(item) ? rmq_copy_text(allocator, rmq_span_of(item->valuestring)) : NULL;
}

static const cJSON *member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static int32_t int_member(const cJSON *object, const char *name) {
    const cJSON *item = member(object, name);
    return cJSON_IsNumber(item) ? item->valueint : 0;
}

static bool read_addresses(const cJSON *brokers, rmq_route *route, const rmq_allocator *allocator) {
    const cJSON *broker;
    const cJSON *entry;
    size_t capacity = 0;
    cJSON_ArrayForEach (broker, brokers) {
        const cJSON *entries = member(broker, "brokerAddrs");
        cJSON_ArrayForEach (entry, entries) {
            rmq_route_address *grown = rmq_grow(allocator, route->addresses, &capacity,
                                                route->address_count + 1, sizeof *grown);
            if (!grown) {
                return false;
            }
            route->addresses = grown;
            rmq_route_address *address = &grown[route->address_count++];
            address->position = route->address_count - 1;
            address->broker = copy_string(member(broker, "brokerName"), allocator);
            address->address = copy_string(entry, allocator);
            if (!address->broker || !address->address ||
                !rmq_span_to_int(rmq_span_of(entry->string), &address->id)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_queues(const cJSON *entries, rmq_route *route, const rmq_allocator *allocator) {
    route->queues = rmq_new(allocator, (size_t)cJSON_GetArraySize(entries) * sizeof *route->queues);
    if (!route->queues) {
        return false;
    }
    const cJSON *entry;
    cJSON_ArrayForEach (entry, entries) {
        rmq_route_queues *queues = &route->queues[route->queues_count++];
        *queues = (rmq_route_queues){
            .broker = copy_string(member(entry, "brokerName"), allocator),
            .read_count = int_member(entry, "readQueueNums"),
            .write_count = int_member(entry, "writeQueueNums"),
            .perm = int_member(entry, "perm"),
            /* Old servers misspell it. */
            .sys_flag = int_member(entry, "topicSysFlag") | int_member(entry, "topicSynFlag"),
        };
        if (!queues->broker) {
            return false;
        }
    }
    return true;
}

static bool read_route(const cJSON *json, rmq_route *route, const rmq_allocator *allocator) {
    const cJSON *brokers = member(json, "brokerDatas");
    const cJSON *queues = member(json, "queueDatas");
    const cJSON *order_conf = member(json, "orderTopicConf");
    route->order_conf = copy_string(order_conf, allocator);
    return cJSON_IsArray(brokers) && cJSON_IsArray(queues) &&
           (route->order_conf || !cJSON_IsString(order_conf)) &&
           read_addresses(brokers, route, allocator) && read_queues(queues, route, allocator);
}

static int compare_addresses(const void *left, const void *right) {
    const rmq_route_address *a = left;
    const rmq_route_address *b = right;
    int order = strcmp(a->broker, b->broker);
    return order ? order : (a->id > b->id) - (a->id < b->id);
}

static int compare_queues(const void *left, const void *right) {
    return strcmp(((const rmq_route_queues *)left)->broker,
                  ((const rmq_route_queues *)right)->broker);
}

bool rmq_route_parse(rmq_span body, rmq_route *route, const rmq_allocator *allocator) {
    rmq_buffer text = {.allocator = allocator};
    quote_integer_keys(body, &text);
    cJSON *json = text.failed ? NULL : cJSON_ParseWithLength(text.data, text.size);
    rmq_buffer_free(&text);
    *route = (rmq_route){0};
    bool parsed = read_route(json, route, allocator);
    cJSON_Delete(json);
    if (!parsed) {
        rmq_route_free(route, allocator);
        return false;
    }
    if (route->addresses) {
        qsort(route->addresses, route->address_count, sizeof *route->addresses, compare_addresses);
    }
    qsort(route->queues, route->queues_count, sizeof *route->queues, compare_queues);
    return true;
}

void rmq_route_free(rmq_route *route, const rmq_allocator *allocator) {
    for (size_t i = 0; i < route->address_count; i++) {
        rmq_free(allocator, route->addresses[i].broker);
        rmq_free(allocator, route->addresses[i].address);
    }
    for (size_t i = 0; i < route->queues_count; i++) {
        rmq_free(allocator, route->queues[i].broker);
    }
    rmq_free(allocator, route->addresses);
    rmq_free(allocator, route->queues);
    rmq_free(allocator, route->order_conf);
    *route = (rmq_route){0};
}

bool rmq_route_has_master(const rmq_route *route, const char *broker) {
    rmq_route_address master = {(char *)broker, RMQ_MASTER_ID};
    return route->addresses && bsearch(&master, route->addresses, route->address_count,
                                       sizeof master, compare_addresses);
}

static bool same_queues(const rmq_route_queues *a, const rmq_route_queues *b) {
    return compare_queues(a, b) == 0 && a->read_count == b->read_count &&
           a->write_count == b->write_count && a->perm == b->perm && a->sys_flag == b->sys_flag;
}

bool rmq_route_equals(const rmq_route *a, const rmq_route *b) {
    bool same = a->address_count == b->address_count && a->queues_count == b->queues_count &&
                rmq_span_equals(rmq_span_of(a->order_conf), rmq_span_of(b->order_conf));
    for (size_t i = 0; same && i < a->address_count; i++) {
        same = compare_addresses(&a->addresses[i], &b->addresses[i]) == 0 &&
               strcmp(a->addresses[i].address, b->addresses[i].address) == 0;
    }
    for (size_t i = 0; same && i < a->queues_count; i++) {
        same = same_queues(&a->queues[i], &b->queues[i]);
    }
    return same;
}
