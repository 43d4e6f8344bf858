/* The brokers and NameServers as they were before the incident, and whom each timeout was on. */
#include "tools/import/infer/replay.h"

enum { MAX_BROKERS = 128, USUAL_SCAN_DELAY_MS = 1500 };

replay_broker *replay_broker_of(const replay *plan, name_id broker) {
    for (size_t i = 0; i < plan->brokers.count; i++) {
        if (plan->brokers.items[i].at_start.broker == broker) {
            return &plan->brokers.items[i];
        }
    }
    return NULL;
}

static replay_broker *add_broker(replay *plan, route_entry entry) {
    replay_broker *broker = replay_broker_of(plan, entry.broker);
    if (!broker && entry.broker && plan->brokers.count < MAX_BROKERS) {
        broker = VECTOR_ADD(&plan->brokers);
        const char *name = plan->found->brokers.texts[entry.broker];
        *broker = (replay_broker){entry, name, .registered_ms = NEVER};
    } else if (!broker && entry.broker) {
        evidence_note(plan->found, "Left out: all brokers after the first %d.", MAX_BROKERS);
    }
    return broker;
}

static void add_logged_route(replay *plan) {
    VECTOR_EACH (const route_change, change, &plan->changes) {
        bool is_past = change->at_ms < plan->first_ms;
        route_entry entry = is_past || change->is_first ? change->after : change->before;
        replay_broker *broker = add_broker(plan, entry);
        if (broker && is_past) {
            broker->at_start = entry;
        }
        if (broker && broker->at_start.queues == 0) { /* it joins later */
            broker->at_start.queues = change->after.queues;
            broker->at_start.is_writable = false;
        }
    }
}

static route_entry assumed_entry(const replay *plan, name_id broker) {
    uint16_t queues = plan->brokers.count ? plan->brokers.items[0].at_start.queues : 0;
    for (queues = queues ? queues : DEFAULT_QUEUES; queues <= plan->found->highest_queue_id;) {
        queues = (uint16_t)least((int64_t)queues * 2, MAX_ROUTE_QUEUES);
    }
    return (route_entry){
        .broker = broker, .queues = queues, .is_listed = true, .is_writable = true};
}

static void add_assumed_broker(replay *plan, const char *name) {
    names *brokers = &plan->found->brokers;
    if (brokers->count == MAX_NAMES && plan->brokers.count == 0) {
        add_broker(plan, assumed_entry(plan, 1));
    }
    add_broker(plan, assumed_entry(plan, names_add(brokers, rmq_span_of(name))));
}

/* Without a logged route, a broker that is known only by its address is named after it. */
static void add_brokers_seen(replay *plan, bool has_route) {
    evidence *found = plan->found;
    EACH_LOG_FACT (plan, seen) {
        log_fact_kind *is = &seen->is;
        bool is_ours = replay_owns(plan, seen) || (!has_route && !is->topic) || is->is_echo;
        if (is_about_name_server(found, seen) || !is_ours) {
            continue;
        }
        if (!is->broker && is->address && is_trouble(seen) && !has_route) {
            char *name = text_format("broker-%s", found->addresses.texts[is->address]);
            for (char *each = name; (each = strpbrk(each, ".:*"));) {
                *each = '-';
            }
            is->broker = names_add(&found->brokers, rmq_span_of(name));
            free(name);
        }
        if (!is->topic || is->topic == plan->topic) {
            add_broker(plan, assumed_entry(plan, is->broker));
            add_broker(plan, assumed_entry(plan, is->next_broker));
        }
    }
}

/* A retry goes to another broker if there is one. */
static bool shows_lone_broker(const replay *plan) {
    EACH_LOG_FACT (plan, seen) {
        if (replay_owns(plan, seen) && (seen->is.attempt > 1 || seen->is.next_broker)) {
            return seen->is.witness != BY_ASYNC_RETRY || seen->is.broker == seen->is.next_broker;
        }
    }
    return false;
}

static void add_configured_brokers(replay *plan, bool has_route) {
    JSON_EACH (conf, plan->found->broker_settings) {
        const char *name = json_text_at(conf, "brokerName");
        name_id id = names_add(&plan->found->brokers, rmq_span_of(name));
        if (id && has_route && !replay_broker_of(plan, id)) {
            evidence_note(plan->found, "Left out: the settings of %s, which is not in the route.",
                          name);
        } else if (id && !has_route) {
            add_broker(plan, assumed_entry(plan, id));
        }
    }
}

static void apply_broker_settings(replay *plan) {
    JSON_EACH (conf, plan->found->broker_settings) {
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(conf, "brokerName"));
        const char *role = cJSON_GetStringValue(cJSON_GetObjectItem(conf, "brokerRole"));
        bool is_slave = role ? strcmp(role, "SLAVE") == 0
                             : cJSON_GetNumberValue(cJSON_GetObjectItem(conf, "brokerId")) > 0;
        VECTOR_EACH (replay_broker, broker, &plan->brokers) {
            if (name && strcmp(name, broker->name) != 0) {
                continue;
            }
            /* Without a slave, a SYNC_MASTER would answer every send with SLAVE_NOT_AVAILABLE. */
            bool needs_slave = role && strcmp(role, "SYNC_MASTER") == 0 && !broker->at_start.master;
            if (needs_slave && !broker->at_start.slaves) {
                evidence_note(plan->found, "Assumed: the SYNC_MASTER %s has a slave.",
                              broker->name);
            }
            broker->at_start.slaves =
                (uint8_t)most(broker->at_start.slaves, is_slave || needs_slave);
            broker->settings = is_slave || (!name && broker->settings) ? broker->settings : conf;
        }
    }
}

static void add_brokers(replay *plan) {
    evidence *found = plan->found;
    add_logged_route(plan);
    if (plan->brokers.count > 0 && found->given_route.count > 0) {
        evidence_note(found, "Left out: --route, since the log shows the route of the time.");
    }
    for (size_t i = 0; plan->changes.count == 0 && i < found->given_route.count; i++) {
        if (found->given_route.items[i].queues > 0) {
            add_broker(plan, found->given_route.items[i]);
        }
    }
    bool has_route = plan->brokers.count > 0;
    plan->lacks_topic = !has_route;
    add_brokers_seen(plan, has_route);
    add_configured_brokers(plan, has_route);
    if (plan->brokers.count == 0) {
        add_assumed_broker(plan, "broker-a");
        add_assumed_broker(plan, "broker-b");
        evidence_note(found, "Assumed: two brokers, since no file names any.");
    } else if (!has_route && plan->brokers.count == 1 && plan->seen && !shows_lone_broker(plan)) {
        add_assumed_broker(plan, "other-broker");
        evidence_note(found, "Assumed: other-broker, which stands for those that stayed healthy.");
    }
    if (!has_route) {
        evidence_note(found, "Assumed: %d queues on each broker. --route gives the real route.",
                      plan->brokers.items[0].at_start.queues);
    }
    apply_broker_settings(plan);
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const replay_broker *)a)->name, ((const replay_broker *)b)->name);
}

static void share_out_sends(replay *plan) {
    int64_t total = 0;
    VECTOR_EACH (const replay_broker, broker, &plan->brokers) {
        total += route_entry_takes_sends(broker->at_start) ? broker->at_start.queues : 0;
    }
    VECTOR_EACH (replay_broker, broker, &plan->brokers) {
        int64_t own = most(1, broker->at_start.queues);
        int64_t others = most(0, total - own);
        broker->share = (double)own / (double)(own + others);
        broker->turn_ms = (int64_t)((double)((others + 1) * MS_PER_SECOND) / plan->rate) + 1;
    }
}

static void add_name_servers(replay *plan) {
    const evidence *found = plan->found;
    for (name_id id = 1; id <= found->addresses.count; id++) {
        if (found->roles[id].is_name_server && plan->name_server_count < MAX_NAME_SERVERS) {
            plan->name_servers[plan->name_server_count++] = id;
        }
    }
    plan->name_server_count += plan->name_server_count == 0;
}

static name_id troubled_broker_in(const replay *plan, const log_fact *seen) {
    bool is_sign = is_hang(seen) || seen->is.symptom == SAW_LATE_REPLY ||
                   seen->is.symptom == SAW_ISOLATION || seen->is.symptom == SAW_ERROR_CODE;
    return is_sign && replay_broker_of(plan, seen->is.broker) ? seen->is.broker : 0;
}

static name_id likeliest_broker(replay *plan) {
    name_id guess = plan->brokers.items[0].at_start.broker;
    for (size_t i = plan->changes.count; i > 0; i--) {
        const route_change *change = &plan->changes.items[i - 1];
        if (change->at_ms >= plan->first_ms && change_matters(change) && !change->after.is_listed &&
            replay_broker_of(plan, change->after.broker)) {
            guess = change->after.broker;
        }
    }
    evidence_note(plan->found, "Assumed: errors that name no broker came from %s.",
                  plan->found->brokers.texts[guess]);
    return guess;
}

/* The caller's exception and 5.x's expiry line name no broker; the nearest line that does, does. */
static void blame_unnamed_trouble(replay *plan) {
    const log_fact *before = NULL;
    const log_fact *after = plan->seen;
    const log_fact *end = plan->seen + plan->seen_count;
    name_id guess = 0;
    EACH_LOG_FACT (plan, seen) {
        log_fact_kind *is = &seen->is;
        while (after < end && (after < seen || !troubled_broker_in(plan, after))) {
            after++;
        }
        before = after == seen ? seen : before;

        bool is_hearsay = is->witness != BY_EXPIRY && is->witness != BY_ATTEMPT;
        if (!replay_owns(plan, seen) || is->broker || is_about_name_server(plan->found, seen) ||
            (is_hearsay && plan->logs_attempts) ||
            !(is_hang(seen) || is->symptom == SAW_ERROR_CODE ||
              (is->symptom == SAW_BUDGET_SPENT && is_hearsay))) {
            continue;
        }
        if (is->symptom == SAW_BUDGET_SPENT) {
            is->symptom = SAW_NO_REPLY;
            seen->took_ms = (int32_t)least(plan->config->send_timeout_ms, MS_PER_HOUR);
        }
        seen->took_ms +=
            is_hearsay && is_hang(seen) && plan->mode == MODE_ASYNC ? USUAL_SCAN_DELAY_MS : 0;
        bool is_before =
            before && (after == end || seen->at_ms - before->at_ms < after->at_ms - seen->at_ms);
        guess = before || after < end || guess ? guess : likeliest_broker(plan);
        is->broker = is_before ? before->is.broker : after < end ? after->is.broker : guess;
        plan->first_ms = least(plan->first_ms, began_ms(seen));
    }
}

/* Some lines give no time for a call that timed out, or only the part that was left for its reply.
 */
static void complete_waits(replay *plan) {
    EACH_LOG_FACT (plan, seen) {
        if (seen->is.symptom != SAW_NO_REPLY) {
            continue;
        }
        if (is_about_name_server(plan->found, seen)) {
            seen->took_ms = (int32_t)least(plan->config->api_timeout_ms, MS_PER_HOUR);
        } else if (seen->is.witness == BY_CHANNEL && !plan->logs_attempts) {
            seen->took_ms = (int32_t)least(plan->config->send_timeout_ms, MS_PER_HOUR);
        }
    }
}

void replay_build_cluster(replay *plan) {
    add_brokers(plan);
    VECTOR_SORT(&plan->brokers, by_name);
    share_out_sends(plan);
    add_name_servers(plan);
    if (plan->seen) {
        complete_waits(plan);
        blame_unnamed_trouble(plan);
    }
}
