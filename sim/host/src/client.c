/* A client's life cycle and loop, and its queries. */
#include <stdlib.h>

#include "client_state.h"
#include "hosted_runtime.h"
#include "release/config.h"
#include "tcp.h"

/* After a longer absence, a call first looks for connections that have closed meanwhile. */
enum { STALE_AFTER_US = 1000 };

static void turn(rmq_client *client, int64_t until_us) {
    int64_t deadline_us = rmq_runtime_deadline_us(client->runtime);
    rmq_reactor_turn(&client->reactor, deadline_us < until_us ? deadline_us : until_us);
    client->turned_us = rmq_client_now_us(client);
    rmq_runtime_run_timers(client->runtime, client->turned_us);
}

void rmq_client_catch_up(rmq_client *client) {
    if (client->callback_depth == 0 &&
        rmq_client_now_us(client) - client->turned_us > STALE_AFTER_US) {
        turn(client, 0);
    }
}

void rmq_client_write_out(rmq_client *client) {
    if (client->callback_depth == 0) {
        rmq_tcp_flush_all(&client->reactor);
    }
}

void rmq_client_block(rmq_client *client) {
    while (client->is_waiting) {
        turn(client, RMQ_NO_DEADLINE);
    }
    rmq_client_write_out(client);
}

rmq_error rmq_client_error_for(rmq_status status) {
    static const char *const TEXTS[] = {
        [RMQ_ERR_ARGUMENT] = "an argument is missing or out of range",
        [RMQ_ERR_UNSUPPORTED] = "this release of the Java client has no such call",
        [RMQ_ERR_BUSY] = RMQ_BLOCKS_IN_CALLBACK};
    return status == RMQ_ERR_MEMORY ? rmq_out_of_memory() : rmq_refusal(TEXTS[status]);
}

/* The one that was used last, so that sends in sequence keep one round-robin counter. */
caller *rmq_client_take_caller(rmq_client *client) {
    caller *taken = client->idle_callers;
    if (taken) {
        client->idle_callers = taken->next_idle;
        return taken;
    }
    rmq_thread *thread = rmq_thread_create(client->runtime);
    taken = thread ? malloc(sizeof *taken) : NULL;
    if (taken) {
        *taken = (caller){.next = client->callers, .thread = thread};
        client->callers = taken;
    }
    return taken;
}

void rmq_client_give_back(rmq_client *client, caller *idle) {
    if (idle) {
        idle->next_idle = client->idle_callers;
        client->idle_callers = idle;
    }
}

static void keep_answer(void *context, rmq_answer *answer) {
    rmq_client *client = context;
    rmq_answer_destroy(client->answer); /* only now: the query may have pointed into it */
    client->answer = answer;
    client->is_waiting = false;
}

const rmq_answer *rmq_client_query(rmq_client *client, const rmq_query *query) {
    rmq_status status = RMQ_ERR_BUSY;
    if (client->callback_depth == 0) {
        rmq_client_catch_up(client);
        caller *asker = rmq_client_take_caller(client);
        client->is_waiting = true;
        status = asker ? rmq_producer_query(client->producer, asker->thread,
                                            rmq_client_now_us(client), query, keep_answer, client)
                       : RMQ_ERR_MEMORY;
        client->is_waiting &= status == RMQ_OK;
        rmq_client_block(client);
        rmq_client_give_back(client, asker);
    }
    if (status != RMQ_OK) {
        client->refused_answer.error = rmq_client_error_for(status);
    }
    return status == RMQ_OK ? client->answer : &client->refused_answer;
}

rmq_status rmq_client_flush(rmq_client *client) {
    if (client->callback_depth > 0) {
        return RMQ_ERR_BUSY;
    }
    while (client->sends_in_flight > 0) {
        turn(client, RMQ_NO_DEADLINE);
    }
    rmq_client_write_out(client);
    return RMQ_OK;
}

rmq_status rmq_client_poll(rmq_client *client, int64_t duration_ms) {
    if (client->callback_depth > 0 || duration_ms < 0 || duration_ms > INT32_MAX) {
        return client->callback_depth > 0 ? RMQ_ERR_BUSY : RMQ_ERR_ARGUMENT;
    }
    int64_t until_us = rmq_client_now_us(client) + duration_ms * 1000;
    do {
        turn(client, until_us);
    } while (client->turned_us < until_us);
    rmq_client_write_out(client);
    return RMQ_OK;
}

static void destroy(rmq_client *client) {
    rmq_runtime_destroy(client->runtime);
    rmq_reactor_close(&client->reactor);
    for (caller *each = client->callers, *next; each; each = next) {
        next = each->next;
        free(each);
    }
    rmq_answer_destroy(client->answer);
    rmq_buffer_free(&client->result_text);
    free(client);
}

static void on_shut_down(void *context) {
    ((rmq_client *)context)->is_waiting = false;
}

void rmq_client_close(rmq_client *client) {
    if (!client || rmq_client_flush(client) != RMQ_OK) {
        return;
    }
    client->is_waiting = true;
    client->is_waiting &= rmq_producer_shutdown(client->producer, rmq_client_now_us(client),
                                                on_shut_down, client) == RMQ_OK;
    rmq_client_block(client);
    destroy(client);
}

static rmq_error start_producer(rmq_client *client, const char *group, const rmq_config *config,
                                const rmq_hooks *hooks, const rmq_client_listener *listener) {
    if (listener && (!listener->execute || !listener->check)) {
        return rmq_refusal("a transaction listener needs both of its functions");
    }
    if (!group || !config || !config->name_servers[0]) {
        return rmq_refusal("a client needs a group, and a configuration with namesrvAddr");
    }
    if (config->latency_max_ms.count != config->not_available_ms.count) {
        return rmq_refusal("latencyMax and notAvailableDuration differ in length");
    }
    client->runtime = rmq_host_create_runtime(&client->reactor, config->release);
    client->producer = client->runtime ? rmq_producer_create(client->runtime, group, config) : NULL;
    if (!client->producer) {
        return rmq_out_of_memory();
    }
    if (hooks) {
        rmq_producer_set_hooks(client->producer, hooks);
    }
    if (listener) {
        rmq_client_listen(client, listener);
    }
    return rmq_producer_start(client->producer, rmq_client_now_us(client));
}

static rmq_client *open_client(const char *group, const rmq_config *config, const rmq_hooks *hooks,
                               const rmq_client_listener *listener, rmq_error *error) {
    rmq_client *client = calloc(1, sizeof *client);
    int status = client ? rmq_reactor_open(&client->reactor) : UV_ENOMEM;
    rmq_error failure = status == 0 ? start_producer(client, group, config, hooks, listener)
                                    : rmq_refusal(uv_strerror(status));
    if (error) {
        *error = failure;
    }
    if (status != 0) {
        free(client);
        return NULL;
    }
    if (failure.exception) {
        destroy(client);
        return NULL;
    }
    return client;
}

rmq_client *rmq_client_open(const char *group, const rmq_config *config, const rmq_hooks *hooks,
                            rmq_error *error) {
    return open_client(group, config, hooks, NULL, error);
}

rmq_client *rmq_client_open_transactional(const char *group, const rmq_config *config,
                                          const rmq_hooks *hooks,
                                          const rmq_client_listener *listener, rmq_error *error) {
    return open_client(group, config, hooks, listener ? listener : &(rmq_client_listener){0},
                       error);
}
