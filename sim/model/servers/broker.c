/* A broker's life cycle, and which part answers which request. */
#include "model/servers/broker_parts.h"
#include "model/servers/replication/replica.h"
#include "model/servers/transactions/transactions.h"
#include "support/duration.h"
#include "wire/codes.h"

static const int64_t SECOND_REGISTRATION_US = 10 * US_PER_SECOND;
static const int64_t DISK_CHECK_US = 10 * US_PER_SECOND; /* cleanResourceInterval */

static const struct {
    int32_t code;
    request_handler *handle;
} HANDLERS[] = {{RMQ_REQUEST_SEND_V2, send_pool_accept},
                {RMQ_REQUEST_END_TRANSACTION, send_pool_accept_end},
                {RMQ_REQUEST_SEND_BATCH, send_pool_accept},
                {RMQ_REQUEST_SEND_V1, send_pool_accept},
                {RMQ_REQUEST_HEARTBEAT, transactions_take_heartbeat},
                {RMQ_REQUEST_UNREGISTER_CLIENT, transactions_take_farewell},
                {REQUEST_CONSUMER_OFFSETS, transactions_tell_offsets},
                {RMQ_REQUEST_MAX_OFFSET, query_max_offset},
                {RMQ_REQUEST_MIN_OFFSET, query_min_offset},
                {RMQ_REQUEST_SEARCH_OFFSET, query_search_offset},
                {RMQ_REQUEST_VIEW_MESSAGE, query_view_message},
                {RMQ_REQUEST_QUERY_MESSAGE, query_messages},
                {RMQ_REQUEST_CREATE_TOPIC, query_create_topic}};

static void on_request(remoting_server *service, const requester *asker, const rmq_frame *request) {
    broker *node = RMQ_OWNER(service, broker, service);
    if (node->state == BROKER_DRAINING &&
        request->version > node->settings->release.go_away_above_version) {
        verdict go_away = {RMQ_REPLY_GO_AWAY, "please go away"};
        if (is_send_request(request) ||
            (request->code == RMQ_REQUEST_END_TRANSACTION && node->transactions)) {
            send_pool_refuse(node, asker, request, go_away);
        } else {
            server_reply_code(asker, go_away.code, go_away.remark);
        }
        return;
    }
    for (size_t i = 0; i < RMQ_COUNT(HANDLERS); i++) {
        if (HANDLERS[i].code == request->code) {
            HANDLERS[i].handle(node, asker, request);
            return;
        }
    }
    server_reply_not_supported(asker, request);
}

void broker_init(broker *node, process *self, server_scratch *scratch,
                 const broker_settings *settings, topic_table *store) {
    *node = (broker){.service = {self, scratch, settings->release.wire_version, on_request},
                     .settings = settings,
                     .store = store,
                     .port = BROKER_PORT,
                     .register_frame = EMPTY_BUFFER};
    send_pool_init(node);
    if (settings->auto_creates_topics && !topic_table_find(store, RMQ_SPAN(RMQ_DEFAULT_TOPIC))) {
        int32_t queues = (int32_t)settings->default_topic_queues;
        topic_table_put(
            store, RMQ_SPAN(RMQ_DEFAULT_TOPIC),
            (topic_config){queues, queues, RMQ_PERM_READ | RMQ_PERM_WRITE | RMQ_PERM_INHERIT});
    }
}

void broker_add_name_server(broker *node, const char *address) {
    *VECTOR_ADD(&node->uplinks) = (uplink){
        node->service.self, address, node->settings->release.closes_on_timeout, .owner = node};
}

static void boot(broker *node, int64_t second_registration_us, bool is_warm) {
    broker_kill(node);
    node->state = BROKER_SERVING;
    node->booted_us = broker_now_us(node);
    for (size_t i = 0; i < sizeof node->service.self->ip; i++) {
        rmq_write_hex(node->address_digits + 2 * i, node->service.self->ip[i], 2);
    }
    rmq_write_hex(node->address_digits + 8, node->port, 8);
    server_listen(&node->service, node->port);
    server_listen(&node->service, node->port - RMQ_VIP_PORT_OFFSET);
    if (node->transactions) {
        transactions_start(node);
    }
    if (node->copy) {
        replica_start(node->copy, is_warm);
    } else if (node->transactions) {
        transactions_follow_role(node);
    }
    registration_start(node, second_registration_us);
    broker_reconsider(node);
}

void broker_boot(broker *node) {
    boot(node, broker_now_us(node) + SECOND_REGISTRATION_US, false);
}

void broker_boot_warm(broker *node, int64_t second_registration_us) {
    boot(node, second_registration_us, true);
}

static void stop_serving(broker *node, bool is_orderly) {
    server_close(&node->service);
    send_pool_abandon(node);
    if (node->transactions) {
        transactions_stop(node, is_orderly);
    }
    task_stop(&node->disk_check);
    node->knows_disk_is_full = false;
}

static void end_process(broker *node, bool is_orderly) {
    node->state = BROKER_DOWN;
    stop_serving(node, is_orderly);
    registration_close(node);
    task_stop(&node->shutdown_step);
    if (node->copy) {
        replica_stop(node->copy, is_orderly);
    }
}

void broker_kill(broker *node) {
    end_process(node, false);
}

static void exit_process(task *shutdown_step) {
    end_process(RMQ_OWNER(shutdown_step, broker, shutdown_step), true);
}

static void unregister_and_exit(task *shutdown_step) {
    registration_withdraw(RMQ_OWNER(shutdown_step, broker, shutdown_step), exit_process);
}

/* The shutdown sleeps first, while replication and heartbeats go on. */
static void shut_store(task *shutdown_step) {
    broker *node = RMQ_OWNER(shutdown_step, broker, shutdown_step);
    const server_release *release = &node->settings->release;
    stop_serving(node, true);
    task_start(node->service.self, shutdown_step,
               broker_now_us(node) + release->store_shutdown_ms * US_PER_MS,
               release->unregisters_first ? exit_process : unregister_and_exit);
}

static void drain_and_exit(task *shutdown_step) {
    broker *node = RMQ_OWNER(shutdown_step, broker, shutdown_step);
    const broker_settings *settings = node->settings;
    bool drains = settings->drains && settings->release.can_drain;
    node->state = BROKER_DRAINING;
    task_start(node->service.self, shutdown_step,
               broker_now_us(node) + (drains ? settings->drain_seconds * US_PER_SECOND : 0),
               node->copy ? shut_store : exit_process);
}

/* The order is BrokerController.shutdown's. */
static void begin_shutdown(task *shutdown_step) {
    broker *node = RMQ_OWNER(shutdown_step, broker, shutdown_step);
    if (node->settings->release.unregisters_first) {
        registration_withdraw(node, drain_and_exit);
    } else {
        shut_store(shutdown_step);
    }
}

void broker_stop(broker *node) {
    if (node->state == BROKER_SERVING) {
        node->state = BROKER_STOPPING;
        task_start(node->service.self, &node->shutdown_step, broker_now_us(node), begin_shutdown);
    }
}

void broker_free(broker *node) {
    broker_kill(node);
    server_free(&node->service);
    free(node->copy);
    if (node->transactions) {
        transactions_free(node);
    }
    free(node->uplinks.items);
    rmq_buffer_free(&node->register_frame);
    rmq_stencil_free(node->success_reply);
}

static void check_disk(task *disk_check) {
    broker *node = RMQ_OWNER(disk_check, broker, disk_check);
    node->knows_disk_is_full = node->conditions.full_disks > 0;
}

void broker_reconsider(broker *node) {
    if (node->state == BROKER_DOWN) {
        return;
    }
    if (node->knows_disk_is_full != (node->conditions.full_disks > 0)) {
        int64_t checks_done = (broker_now_us(node) - node->booted_us) / DISK_CHECK_US;
        task_start_by(node->service.self, &node->disk_check,
                      node->booted_us + (checks_done + 1) * DISK_CHECK_US, check_disk);
    }
    if (node->copy) {
        replica_reconsider(node->copy);
    }
    send_pool_resume(node);
}

stored_topic *broker_update_topic(broker *node, rmq_span name, topic_config config) {
    stored_topic *topic = topic_table_put(node->store, name, config);
    if (node->state == BROKER_SERVING) {
        registration_announce_topic(node, topic);
    }
    return topic;
}
