#include "model/app/transaction_listener.h"

typedef struct listener_call {
    rmq_link link;
    task done;
    transaction_listener *owner;
    void *call;
    send_record *send; /* whose local transaction it is; NULL for a check */
    bool commits;
    rmq_transaction_state answer;
} listener_call;

static void put_away(listener_call *running) {
    task_stop(&running->done);
    rmq_list_remove(&running->owner->running, &running->link);
    rmq_stack_push(&running->owner->spare, &running->link);
}

static void answer(const listener_call *ended) {
    const transaction_listener *own = ended->owner;
    if (ended->send) {
        recorder_local_changed(own->record, ended->send,
                               ended->commits ? LOCAL_COMMITTED : LOCAL_ROLLED_BACK, ended->answer);
    }
    client_answer(own->own_client, ended->call, ended->answer);
}

static void come_back(task *done) {
    listener_call *running = RMQ_OWNER(done, listener_call, done);
    listener_call ended = *running;
    put_away(running);
    answer(&ended);
}

static void take_time(const listener_call *begun, const distribution *time) {
    transaction_listener *own = begun->owner;
    int64_t time_us = distribution_draw_us(time, &own->chance);
    if (time_us == 0) {
        answer(begun);
        return;
    }
    rmq_link *spare = rmq_stack_pop(&own->spare);
    listener_call *running =
        spare ? RMQ_OWNER(spare, listener_call, link) : must_allocate(1, sizeof *running);
    *running = *begun;
    rmq_list_append(&own->running, &running->link);
    task_start(own->self, &running->done, process_now_us(own->self) + time_us, come_back);
}

static void execute(client_listener *hooks, void *call, send_record *send) {
    transaction_listener *own = RMQ_OWNER(hooks, transaction_listener, hooks);
    const transaction_spec *spec = &send->request->workload->transaction;
    bool commits = random_fraction(&own->chance) > spec->rollback_chance;
    bool tells = random_fraction(&own->chance) > spec->unknown_chance;
    rmq_transaction_state verdict = commits ? RMQ_COMMIT_MESSAGE : RMQ_ROLLBACK_MESSAGE;
    recorder_local_changed(own->record, send, LOCAL_RUNNING, RMQ_UNKNOW);
    take_time(&(listener_call){.owner = own,
                               .call = call,
                               .send = send,
                               .commits = commits,
                               .answer = tells ? verdict : RMQ_UNKNOW},
              &spec->time);
}

static rmq_transaction_state answer_for(const send_record *send) {
    static const rmq_transaction_state TRUTHS[] = {[LOCAL_NOT_RUN] = RMQ_ROLLBACK_MESSAGE,
                                                   [LOCAL_RUNNING] = RMQ_UNKNOW,
                                                   [LOCAL_COMMITTED] = RMQ_COMMIT_MESSAGE,
                                                   [LOCAL_ROLLED_BACK] = RMQ_ROLLBACK_MESSAGE,
                                                   [LOCAL_ABORTED] = RMQ_ROLLBACK_MESSAGE};
    const rmq_transaction_state answers[] = {[CHECK_TRUTH] = TRUTHS[send->transaction->local],
                                             [CHECK_COMMIT] = RMQ_COMMIT_MESSAGE,
                                             [CHECK_ROLLBACK] = RMQ_ROLLBACK_MESSAGE,
                                             [CHECK_UNKNOWN] = RMQ_UNKNOW};
    return answers[send->request->workload->transaction.check];
}

/* On a real cluster a message can be someone else's, and then it is not ours to decide. */
static void check(client_listener *hooks, void *call, rmq_span unique_key) {
    transaction_listener *own = RMQ_OWNER(hooks, transaction_listener, hooks);
    const send_record *send = ledger_find(&own->record->book, unique_key);
    send = send && send->transaction ? send : NULL;
    listener_call begun = {
        .owner = own, .call = call, .answer = send ? answer_for(send) : RMQ_UNKNOW};
    recorder_check_answered(own->record, own->who, send, begun.answer);
    take_time(&begun, send ? &send->request->workload->transaction.check_time : &(distribution){0});
}

void listener_init(transaction_listener *own, process *self, recorder *record, client *own_client,
                   instance_id who) {
    *own = (transaction_listener){{execute, check},
                                  self,
                                  record,
                                  own_client,
                                  who,
                                  random_stream_for((uint64_t)record->result->seed,
                                                    producer_name(record->plan, who.producer),
                                                    (uint64_t)who.instance, "transactions")};
}

void listener_abandon(transaction_listener *own) {
    while (own->running.first) {
        put_away(RMQ_OWNER(own->running.first, listener_call, link));
    }
}

void listener_free(transaction_listener *own) {
    for (rmq_link *link; (link = rmq_stack_pop(&own->spare));) {
        free(RMQ_OWNER(link, listener_call, link));
    }
}
