#include "tools/serve/serve_text.h"

#include "support/json_parts.h"
#include "views/report/tables.h"
#include "views/report/text_report.h"
#include "wire/codes.h"

cJSON *serve_addresses(const served_cluster *cluster) {
    cJSON *addresses = cJSON_CreateObject();
    cJSON *all = cJSON_AddStringToObject(addresses, "namesrvAddr", "");
    cJSON *name_servers = cJSON_AddObjectToObject(addresses, "nameServers");
    cJSON *brokers = cJSON_AddObjectToObject(addresses, "brokers");
    cJSON *replicas = cJSON_AddObjectToObject(addresses, "replicas");
    process outside = {0};
    memcpy(outside.ip, cluster->options.advertised_ip, sizeof outside.ip);
    rmq_buffer list = EMPTY_BUFFER;
    for (size_t i = 0; i < cluster->ports.count; i++) {
        const served_port *port = cluster->ports.items[i];
        const node_spec *node = port->server->node;
        address_text address = process_address(&outside, port->outer->port);
        if (node->kind == NODE_NAME_SERVER) {
            text_put(&list, "%s%s", list.size ? ";" : "", address.text);
            cJSON_AddStringToObject(name_servers, node->name, address.text);
        } else if (!port->is_vip && port->server->server.id == RMQ_MASTER_ID) {
            cJSON_AddStringToObject(brokers, broker_name(cluster->plan, node->index), address.text);
        }
        if (node->kind == NODE_REPLICA && !port->is_vip) {
            cJSON_AddStringToObject(replicas, node->name, address.text);
        }
    }
    cJSON_SetValuestring(all, rmq_buffer_text(&list));
    rmq_buffer_free(&list);
    return addresses;
}

void serve_put_greeting(rmq_buffer *out, const served_cluster *cluster, const cJSON *addresses) {
    static const char *const GROUPS[] = {"nameServers", "brokers", "replicas"};
    text_put(out, "namesrvAddr=%s\n", figure_at(addresses, "namesrvAddr")->valuestring);
    table rows = {.alignment = "ll"};
    for (size_t i = 0; i < RMQ_COUNT(GROUPS); i++) {
        for (const cJSON *each = figure_at(addresses, GROUPS[i])->child; each; each = each->next) {
            table_add_row(&rows, each->string, "%s", each->valuestring);
        }
    }
    table_finish(&rows, out);
    text_put(out, "Ready. Serving for %s%s; Ctrl-C or SIGTERM ends it sooner.\n",
             duration_text(cluster->plan->duration_us).text,
             cluster->pace.clock ? "" : " from the first connection");
}

static void put_totals(rmq_buffer *out, const cJSON *report) {
    table rows = {.alignment = "ll"};
    table_add_row(&rows, "served", "%s", time_at(report, "servedMs").text);
    table_add_row(&rows, "stored", "%.0f: %.0f duplicates", figure_value(report, "stored.total"),
                  figure_value(report, "stored.duplicates"));
    const cJSON *transactions = figure_at(report, "transactions");
    if (figure_value(transactions, "visible") + figure_value(transactions, "checkBacks") +
            figure_value(transactions, "checksWithoutProducer") +
            figure_value(transactions, "undecided") >
        0) {
        add_counts_row(&rows, "transactions", transactions);
    }
    add_counts_row(&rows, "refusals", figure_at(report, "refusals"));
    table_add(&rows, "connections");
    table_add(&rows,
              "%.0f; dropped %.0f for a bad frame, %.0f for holding too much, %.0f for no room",
              figure_value(report, "connections.accepted"),
              figure_value(report, "connections.dropped.badFrame"),
              figure_value(report, "connections.dropped.tooMuchHeld"),
              figure_value(report, "connections.dropped.noRoom"));
    table_finish(&rows, out);
}

static void put_brokers(rmq_buffer *out, const cJSON *report) {
    table rows = {.alignment = "lrl"};
    table_add_headings(&rows, "Broker|stored|by queue");
    for (const cJSON *each = figure_at(report, "brokers")->child; each; each = each->next) {
        table_add(&rows, "%s", each->string);
        add_report_cells(&rows, each, (const char *const[]){"stored", "queues", NULL});
    }
    table_finish(&rows, out);
}

void serve_put_report(rmq_buffer *out, const cJSON *report) {
    text_put(out, "\n");
    text_report_put_verdict(out, report);
    text_put(out, "\n");
    put_totals(out, report);
    text_put(out, "\n");
    put_brokers(out, report);
    int left_out;
    table elections = listing_table(report, LIST_ELECTIONS, INT16_MAX, &left_out);
    text_put(out, "%s", elections.cells.count ? "\n" : "");
    table_finish(&elections, out);
    text_report_put_checks(out, report);
}
