/* The output of `mqadmin topicRoute`, with whatever the terminal showed around it. */
#include "support/json_file.h"
#include "support/text_reader.h"
#include "tools/import/evidence/scan.h"
#include "tools/import/read/readers.h"
#include "wire/codes.h"

static int32_t count_of(const cJSON *value, int32_t most) {
    if (!cJSON_IsNumber(value)) {
        return scan_count(cJSON_GetStringValue(value), most);
    }
    return value->valueint < 0 ? 0 : value->valueint > most ? most : value->valueint;
}

static route_entry *entry_of(evidence *found, const cJSON *data) {
    const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(data, "brokerName"));
    return route_entry_named(found, &found->given_route, name);
}

static void take_json(evidence *found, const cJSON *body) {
    JSON_EACH (each, cJSON_GetObjectItem(body, "brokerDatas")) {
        route_entry *entry = entry_of(found, each);
        JSON_EACH (address, (entry ? cJSON_GetObjectItem(each, "brokerAddrs") : NULL)) {
            route_entry_add_address(found, entry, scan_integer(address->string, 1),
                                    cJSON_GetStringValue(address));
        }
    }
    JSON_EACH (each, cJSON_GetObjectItem(body, "queueDatas")) {
        route_entry *entry = entry_of(found, each);
        if (entry) {
            entry->queues =
                (uint16_t)count_of(cJSON_GetObjectItem(each, "writeQueueNums"), MAX_ROUTE_QUEUES);
            entry->is_writable =
                count_of(cJSON_GetObjectItem(each, "perm"), UINT8_MAX) & RMQ_PERM_WRITE;
        }
    }
    if (scan_name(cJSON_GetStringValue(cJSON_GetObjectItem(body, "orderTopicConf"))).size > 0) {
        evidence_note(found, "Left out: the route's orderTopicConf.");
    }
}

/* A prompt or a JVM warning may hold a brace too, but not one before a quoted key. */
static const char *find_json(const char *text) {
    for (const char *brace = strchr(text, '{'); brace; brace = strchr(brace + 1, '{')) {
        const char *next = brace + 1 + strspn(brace + 1, " \t\n");
        if (*next == '"' || *next == '/' || *next == '\'') {
            return brace;
        }
    }
    return NULL;
}

static const char *past_word(const char *text) {
    text = scan_past_spaces(text);
    return scan_past_spaces(text + strcspn(text, " \t\n{"));
}

/* "CLUSTER BROKER {0=ADDRESS, 1=ADDRESS} READ WRITE PERM" */
static void take_row(evidence *found, const char *row) {
    const char *name = past_word(row);
    const char *list = past_word(name);
    const char *end = list + strcspn(list, "}\n");
    route_entry *entry =
        *list == '{' && *end == '}' ? route_entry_named(found, &found->given_route, name) : NULL;
    if (!entry) {
        return;
    }
    for (list++; list < end; list += strcspn(list, ",}") + 1) {
        route_entry_add_address(found, entry, scan_integer(list, 1), scan_after(list, "="));
    }
    const char *write_queues = past_word(end + 1);
    entry->queues = (uint16_t)scan_count(write_queues, MAX_ROUTE_QUEUES);
    entry->is_writable = scan_count(past_word(write_queues), UINT8_MAX) & RMQ_PERM_WRITE;
}

/* The output does not name its topic, but the command line above it does. */
static void take_command_line(evidence *found, const char *text) {
    const char *arguments = scan_after(text, "topicRoute ");
    if (!arguments) {
        return;
    }
    char *line = must_copy_span((rmq_span){arguments - 1, strcspn(arguments, "\n") + 1});
    const char *topic = scan_after(line, " -t ");
    topic = topic ? topic : scan_after(line, " --topic ");
    found->given_topic =
        names_add(&found->topics, scan_name(topic ? topic + strspn(topic, " '\"") : NULL));
    const char *name_servers = scan_after(line, " -n ");
    evidence_add_name_servers(found, name_servers ? name_servers + strspn(name_servers, " '") : "");
    free(line);
}

static bool take_text(evidence *found, const char *name, const char *text, problem *trouble) {
    const char *heading = strstr(text, "#BrokerAddrs");
    const char *json = heading ? NULL : find_json(text);
    take_command_line(found, text);
    for (const char *row = scan_after(heading, "\n"); row; row = scan_after(row, "\n")) {
        take_row(found, row);
    }
    if (json) {
        size_t offset = (size_t)(json - text);
        cJSON *body = json_parse_embedded(name, text, &offset, trouble);
        take_json(found, body);
        cJSON_Delete(body);
    }
    for (size_t i = 0; i < found->given_route.count; i++) {
        if (found->given_route.items[i].queues > 0) {
            return trouble->status == STATUS_OK;
        }
    }
    if (strstr(text, "No topic route info")) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "%s: mqadmin found no route for that topic; check its name", name);
    }
    return problem_set(trouble, STATUS_BAD_INPUT,
                       "%s holds no route with queues; save the output of `mqadmin topicRoute -n "
                       "NAMESERVER -t TOPIC`",
                       name);
}

bool route_file_read(evidence *found, byte_source *source, problem *trouble) {
    const char *name = source ? byte_source_name(source) : "";
    rmq_buffer text = EMPTY_BUFFER;
    bool is_read = text_read_all(source, 1, &text, trouble);
    text.size = make_spaces_plain(text.data, text.size);
    is_read = is_read && take_text(found, name, rmq_buffer_text(&text), trouble);
    rmq_buffer_free(&text);
    return is_read;
}
