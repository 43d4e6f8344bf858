/* What the records allow: several sends of one request, and faults on call. */
#include "model/world.h"
#include "unit.h"

static const char PLAN[] =
    "{\"duration\": \"60s\", \"cluster\": {\"brokers\": [\"broker-a\"]},"
    " \"producers\": [{\"workload\": {\"topic\": \"orders\", \"rate\": 10}}],"
    " \"faults\": [{\"at\": \"1h\", \"kind\": \"respond\", \"target\": \"broker-a\", \"code\": "
    "13}]}";

static scenario *load(void) {
    cJSON *source = cJSON_Parse(PLAN);
    scenario *plan = scenario_load(source, "plan.json", &(problem){0});
    cJSON_Delete(source);
    REQUIRE(plan);
    return plan;
}

static request_record *open_request(recorder *record) {
    const workload_spec *workload = record->plan->producers.items[0].workloads.items;
    return ledger_open_request(&record->book, &(request_record){.workload = workload});
}

static void decide(recorder *record, send_record *send, rmq_event_kind kind, const char *key) {
    recorder_decision_made(record, &send->request->from,
                           &(rmq_event){.kind = kind, .send = send, .message_id = key}, 0);
}

/* A send that a broker stores as `copy`, and whose caller gets `told`. */
static void send_once(recorder *record, request_record *request, copy_record *copy,
                      rmq_exception told) {
    send_record *send = recorder_send_started(record, request, 0);
    decide(record, send, RMQ_EVENT_REQUEST_WRITTEN, copy->unique_key.data);
    recorder_copy_stored(record, copy);
    send->exception = told;
    recorder_send_ended(record, send, "");
    decide(record, send, RMQ_EVENT_SEND_RELEASED, NULL);
}

static send_counts counts_of(outcome *result) {
    send_counts counts = outcome_tally(result, 0, ALL_PRODUCERS)->counts;
    CHECK_STR(result->broken_invariant, "");
    outcome_free(result);
    return counts;
}

TEST(a_request_outlasts_a_send_that_has_settled) {
    scenario *plan = load();
    recorder record;
    recorder_init(&record, plan, 1, &(sim_clock){0}, NULL);
    request_record *request = open_request(&record);
    copy_record copies[] = {{.messages = 1, .unique_key = RMQ_SPAN("first")},
                            {.messages = 1, .unique_key = RMQ_SPAN("second")}};
    send_once(&record, request, &copies[0], RMQ_TIMEOUT_EXCEPTION);
    CHECK_INT(record.book.open.count, 0);
    request_record *other = open_request(&record);
    CHECK(other != request);
    recorder_release_request(&record, other);

    send_once(&record, request, &copies[1], RMQ_NO_EXCEPTION);
    recorder_release_request(&record, request);
    send_counts counts = counts_of(recorder_finish(&record));
    CHECK_INT(counts.total, 2);
    CHECK_INT(counts.failed_but_stored, 1);
    CHECK_INT(counts.lost, 0);
    scenario_free(plan);
}

TEST(a_fault_begins_and_ends_when_it_is_called) {
    scenario *plan = load();
    world run;
    world_begin(&run, plan, 1, NULL);
    deployment_add_producers(&run.fleet);
    run_fault refusal = fault_of_scenario(&run.fleet, 0);
    fault_end(&refusal);
    clock_advance(&run.clock, 10000000);
    fault_begin(&refusal);
    fault_begin(&refusal);
    clock_advance(&run.clock, 13000000);
    fault_end(&refusal);
    clock_advance(&run.clock, 61000000);
    fault_free(&refusal);
    outcome *result = world_end(&run);
    CHECK_INT(result->faults[0].occurrences, 1);
    send_counts counts = counts_of(result);
    CHECK_INT(counts.total, 600);
    CHECK_INT(counts.failed, 30);
    scenario_free(plan);
}
