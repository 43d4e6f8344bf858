#include "model/app/outbox.h"

static recorder *record_of(const outbox *own) {
    return own->work->app->record;
}

static request_record *take_oldest(outbox *own) {
    return RMQ_OWNER(rmq_list_take(&own->requests), request_record, link);
}

static void run_pass(task *wake);

/* Passes keep to their grid, and one that the last has overrun is left out. */
static void await_turn(sender *relay) {
    outbox *own = RMQ_OWNER(relay, outbox, relay);
    const driver *work = own->work;
    int64_t every_us = work->workload->outbox.every_us;
    int64_t now_us = work->clock->now_us;
    int64_t next_pass_us = next_tick_us(own->started_us, every_us, now_us);
    if (work->is_running && !relay->is_in_call && own->requests.first) {
        task_start_by(work->app->self, &relay->wake, own->left_in_pass > 0 ? now_us : next_pass_us,
                      run_pass);
    }
}

static void run_pass(task *wake) {
    outbox *own = RMQ_OWNER(wake, outbox, relay.wake);
    int64_t now_us = own->work->clock->now_us;
    if (now_us >= record_of(own)->plan->duration_us || recorder_is_overrun(record_of(own))) {
        return;
    }
    if (own->left_in_pass == 0) {
        own->left_in_pass =
            earlier_us(own->work->workload->outbox.limit, (int64_t)own->requests.count);
    }
    own->left_in_pass--;
    sender_call(&own->relay, take_oldest(own), now_us);
}

void outbox_start(outbox *own) {
    own->started_us = own->work->clock->now_us;
    own->left_in_pass = 0;
    sender_init(&own->relay, own->work, await_turn);
    await_turn(&own->relay);
}

void outbox_halt(outbox *own) {
    task_stop(&own->relay.wake);
}

static void put_back(outbox *own, request_record *request) {
    rmq_list_append(&own->requests, &request->link);
    await_turn(&own->relay);
}

void outbox_keep(outbox *own, request_record *request) {
    recorder_outbox_changed(record_of(own), request, 1);
    put_back(own, request);
}

void outbox_see_result(outbox *own, const send_record *send) {
    if (send->exception) {
        put_back(own, send->request);
    } else {
        recorder_outbox_changed(record_of(own), send->request, -1);
        recorder_release_request(record_of(own), send->request);
    }
}

void outbox_free(outbox *own) {
    while (own->requests.first) {
        recorder_release_request(record_of(own), take_oldest(own));
    }
}
