#include "views/report/trace.h"

#include "model/scenario/fault_kinds.h"
#include "model/scenario/limits.h"
#include "support/duration.h"
#include "views/report/application_words.h"
#include "views/report/replica_words.h"

static const struct {
    const char *name;
    const char *text_key;
    bool has_producer;
} KINDS[] = {[EVENT_SEND_STARTED] = {"sendStarted", NULL, true},
             [EVENT_DECISION] = {NULL, NULL, true},
             [EVENT_SEND_ENDED] = {"sendEnded", "message", true},
             [EVENT_SEND_SETTLED] = {"sendSettled", NULL, true},
             [EVENT_ARRIVAL_MISSED] = {"arrivalMissed", "topic", true},
             [EVENT_STORED] = {"stored"},
             [EVENT_REFUSED] = {"refused", "remark"},
             [EVENT_FAULT_BEGAN] = {"faultBegan"},
             [EVENT_FAULT_ENDED] = {"faultEnded"},
             [EVENT_BROKER_LISTED] = {"brokerListed", "nameServer"},
             [EVENT_BROKER_UNLISTED] = {"brokerUnlisted", "nameServer"},
             [EVENT_ROUTE_GAINED] = {"routeGained", "topic", true},
             [EVENT_ROUTE_LOST] = {"routeLost", "topic", true},
             [EVENT_ISOLATION_BEGAN] = {"isolationBegan", NULL, true},
             [EVENT_ISOLATION_ENDED] = {"isolationEnded", NULL, true},
             [EVENT_ROLE_CHANGED] = {"roleChanged"},
             [EVENT_MEMBERS_CHANGED] = {"syncStateSetChanged"},
             [EVENT_REPLICATED] = {"replicated"},
             [EVENT_ELECTED] = {"elected"},
             [EVENT_LOG_CUT] = {"logCut"},
             [EVENT_LOST] = {"lost"},
             [EVENT_FAULT_LEFT] = {"faultLeft"},
             [EVENT_RETRY_PLANNED] = {"retryPlanned", NULL, true},
             [EVENT_REQUEST_ENDED] = {"requestEnded", NULL, true},
             [EVENT_OUTBOX_CHANGED] = {"outboxChanged", NULL, true},
             [EVENT_REQUEST_SETTLED] = {"requestSettled", NULL, true},
             [EVENT_BREAKER_CHANGED] = {"circuitChanged", "state", true},
             [EVENT_LOCAL_CHANGED] = {"localTransaction", NULL, true},
             [EVENT_HALF_NOTED] = {"halfMessage"},
             [EVENT_CHECK_ANSWERED] = {"checkAnswered", NULL, true}};

static void add_text(cJSON *line, const char *key, const char *text) {
    if (text) {
        cJSON_AddItemToObjectCS(line, key, cJSON_CreateStringReference(text));
    }
}

/* cJSON's own way with numbers is many times slower, and a trace is mostly numbers. */
static void add_number(cJSON *line, const char *key, int64_t value) {
    rmq_digits digits;
    cJSON_AddItemToObjectCS(line, key, cJSON_CreateRaw(rmq_span_from_int(&digits, value).data));
}

static void add_wall_time(cJSON *line, const char *key, int64_t wall_ms, int64_t epoch_us) {
    if (wall_ms > 0) {
        add_number(line, key, wall_ms * US_PER_MS - epoch_us);
    }
}

static void add_decision(cJSON *line, const rmq_event *decision, int64_t epoch_us) {
    rmq_event_kind kind = decision->kind;
    add_text(line, "reason", decision->reason ? rmq_reason_name(decision->reason) : NULL);
    add_text(line, "topic", decision->topic);
    add_text(line, "address", decision->address);
    add_text(line, "messageId", decision->message_id);
    add_wall_time(line, "sinceUs", decision->since_ms, epoch_us);
    add_wall_time(line, "untilUs", decision->until_ms, epoch_us);
    if (kind == RMQ_EVENT_ROUTE_HELD || kind == RMQ_EVENT_ROUTE_CHANGED) {
        add_number(line, "queues", (int64_t)decision->queue_count);
    }
    if (kind >= RMQ_EVENT_QUEUE_SKIPPED && kind <= RMQ_EVENT_ATTEMPT_STARTED) {
        add_number(line, "queue", decision->queue_id);
    }
    if (kind == RMQ_EVENT_ATTEMPT_STARTED) {
        add_number(line, "timeoutMs", decision->timeout_ms);
    }
    if (kind == RMQ_EVENT_ATTEMPT_ENDED || kind == RMQ_EVENT_FAULT_UPDATED) {
        add_number(line, "latencyMs", decision->latency_ms);
    }
    if (kind == RMQ_EVENT_FAULT_UPDATED) {
        add_number(line, "lookupMs", decision->lookup_ms);
        cJSON_AddBoolToObject(line, "reachable", decision->reachable);
    }
    if (kind == RMQ_EVENT_TRANSACTION_ENDED) {
        add_text(line, "verdict", rmq_transaction_state_name(decision->transaction_state));
    }
    if (kind == RMQ_EVENT_BATCH_LEFT) {
        add_number(line, "carrier", ((const send_record *)decision->carrier)->number);
    }
    if (decision->error) {
        add_text(line, "outcome", rmq_exception_name(decision->error->exception));
        add_number(line, "code", decision->error->code);
    } else if (kind == RMQ_EVENT_ATTEMPT_ENDED || kind == RMQ_EVENT_HALF_ENDED) {
        add_text(line, "outcome", rmq_send_status_name(decision->status));
    }
}

static void add_of_local(cJSON *line, const transaction_record *own) {
    bool has_returned = own->local == LOCAL_COMMITTED || own->local == LOCAL_ROLLED_BACK;
    add_text(line, "state", local_state_name(own->local));
    add_text(line, "verdict", has_returned ? rmq_transaction_state_name(own->said) : NULL);
}

static void add_send(cJSON *line, run_event_kind kind, const send_record *send) {
    add_number(line, "send", send->number);
    if (kind == EVENT_SEND_STARTED && send->request->workload->is_managed) {
        add_number(line, "request", send->request->number);
    } else if (kind == EVENT_LOCAL_CHANGED) {
        add_of_local(line, send->transaction);
    } else if (kind == EVENT_SEND_ENDED) {
        add_text(line, "outcome", send_outcome_name(send));
        add_text(line, "cause", rmq_exception_name(send->cause));
        add_number(line, "code", send->code);
    } else if (kind == EVENT_SEND_SETTLED) {
        add_number(line, "copies", send->copies_stored);
    }
}

static void add_of_replica(cJSON *line, const scenario *plan, const run_event *event) {
    add_text(line, "replica", replica_name(plan, event->broker, (size_t)event->rank));
    if (event->kind == EVENT_ROLE_CHANGED) {
        add_text(line, "role", role_name((replica_role)event->code));
        add_number(line, "epoch", event->count);
    } else if (event->kind == EVENT_MEMBERS_CHANGED) {
        cJSON *members = cJSON_AddArrayToObject(line, "members");
        for (size_t rank = 0; rank < MAX_REPLICAS; rank++) {
            if ((replica_set)event->code & replica_bit((int)rank)) {
                cJSON_AddItemToArray(
                    members, cJSON_CreateStringReference(replica_name(plan, event->broker, rank)));
            }
        }
    } else if (event->kind == EVENT_REPLICATED) {
        add_number(line, "offset", event->count);
    } else if (event->kind == EVENT_ELECTED) {
        add_text(line, "from", replica_name(plan, event->broker, (size_t)event->code));
    } else {
        add_text(line, "cause", loss_cause_name((loss_cause)event->code));
        add_number(line, event->kind == EVENT_LOST ? "messages" : "bytes", event->count);
    }
}

static void add_of_request(cJSON *line, const run_event *event) {
    const request_record *request = event->request;
    add_number(line, "request", request->number);
    if (event->kind == EVENT_RETRY_PLANNED) {
        add_text(line, "failure", failure_name(event->code));
        add_number(line, "untilUs", event->until_us);
    } else if (event->kind == EVENT_REQUEST_ENDED) {
        add_text(line, "topic", request->workload->topic);
        add_number(line, "workload", (int64_t)request->workload->number);
        add_text(line, "outcome", request_end_name(request->end));
        add_text(line, "reason", request_obstacle_name(request->obstacle));
        add_number(line, "sinceUs", request->arrival_us);
        add_number(line, "untilUs", event->until_us);
    } else if (event->kind == EVENT_OUTBOX_CHANGED) {
        add_number(line, "change", event->code);
    } else {
        add_number(line, "copies", request->copies_stored);
    }
}

static void add_of_half(cJSON *line, const scenario *plan, const run_event *event) {
    add_text(line, "step", half_step_name(event->half->step));
    add_text(line, "remark", event->half->remark);
    if (plan->brokers.items[event->broker].lists_replicas) {
        add_text(line, "replica", replica_name(plan, event->broker, (size_t)event->rank));
    }
}

static void add_details(cJSON *line, const scenario *plan, const run_event *event) {
    switch (event->kind) {
    case EVENT_STORED:
        add_number(line, "queue", event->copy->queue_id);
        add_number(line, "messages", event->copy->messages);
        if (plan->brokers.items[event->broker].lists_replicas) {
            add_text(line, "replica", replica_name(plan, event->broker, (size_t)event->rank));
            add_number(line, "offset", event->copy->place.offset);
        }
        break;
    case EVENT_REFUSED:
        add_number(line, "code", event->code);
        break;
    case EVENT_FAULT_BEGAN:
    case EVENT_FAULT_ENDED:
    case EVENT_FAULT_LEFT:
        add_number(line, "fault", (int64_t)event->fault);
        add_text(line, "kind", FAULT_TRAITS[plan->faults.items[event->fault].kind].name);
        add_text(line, "target", plan->faults.items[event->fault].target_text);
        break;
    case EVENT_ISOLATION_ENDED:
        add_number(line, "sinceUs", event->since_us);
        add_number(line, "untilUs", event->until_us);
        break;
    case EVENT_ARRIVAL_MISSED:
    case EVENT_LOST:
        add_number(line, "sinceUs", event->since_us);
        break;
    case EVENT_BREAKER_CHANGED:
        add_number(line, "workload", event->count);
        break;
    case EVENT_HALF_NOTED:
        add_of_half(line, plan, event);
        break;
    case EVENT_CHECK_ANSWERED:
        add_text(line, "verdict", rmq_transaction_state_name((rmq_transaction_state)event->code));
        break;
    default:
        break;
    }
    if (event->request) {
        add_of_request(line, event);
    }
    if (event->kind >= EVENT_ROLE_CHANGED && event->kind <= EVENT_LOST) {
        add_of_replica(line, plan, event);
    }
}

static void on_event(run_listener *self, const run_event *event) {
    const trace_writer *writer = RMQ_OWNER(self, trace_writer, listener);
    const char *name = KINDS[event->kind].name;
    cJSON *line = cJSON_CreateObject();
    add_number(line, "atUs", event->at_us);
    add_text(line, "event", name ? name : rmq_event_kind_name(event->decision->kind));
    if (event->send) {
        add_send(line, event->kind, event->send);
    }
    if (KINDS[event->kind].has_producer) {
        add_text(line, "producer", producer_name(writer->plan, event->producer));
        add_number(line, "instance", event->instance);
    }
    add_text(line, "broker",
             event->broker == NO_INDEX ? NULL : broker_name(writer->plan, event->broker));
    if (event->decision) {
        add_decision(line, event->decision, event->epoch_us);
    }
    add_details(line, writer->plan, event);
    add_text(line, KINDS[event->kind].text_key, KINDS[event->kind].text_key ? event->text : NULL);
    char *text = must_have(cJSON_PrintUnformatted(line));
    output_file_write(writer->file, rmq_span_of(text));
    output_file_write(writer->file, RMQ_SPAN("\n"));
    cJSON_free(text);
    cJSON_Delete(line);
}

void trace_writer_init(trace_writer *writer, const scenario *plan, output_file *file,
                       run_listener *next) {
    *writer = (trace_writer){{on_event, next}, plan, file};
}
