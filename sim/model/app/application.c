#include "model/app/application.h"

#include "model/app/course.h"

static size_t driver_count(const application *app) {
    return app->spec->workloads.count;
}

void application_init(application *app, process *self, recorder *record, client_commons *commons,
                      instance_id who) {
    const char *name = producer_name(record->plan, who.producer);
    uint64_t seed = (uint64_t)record->result->seed;
    *app = (application){self, record, who, &record->plan->producers.items[who.producer],
                         client_create(commons, self, who, &app->transactions.hooks)};
    if (app->spec->has_transactions) {
        listener_init(&app->transactions, self, record, app->own_client, who);
    }
    app->drivers = must_allocate(driver_count(app), sizeof(driver));
    for (size_t i = 0; i < driver_count(app); i++) {
        uint64_t index = (uint64_t)who.instance << 32 | i;
        app->drivers[i] = (driver){&app->spec->workloads.items[i],
                                   random_stream_for(seed, name, index, "arrivals"),
                                   random_stream_for(seed, name, index, "selector"),
                                   app,
                                   self->clock,
                                   app->own_client};
        if (app->drivers[i].workload->is_managed) {
            app->drivers[i].course =
                course_create(&app->drivers[i], random_stream_for(seed, name, index, "retries"));
        }
    }
}

static void start(task *life) {
    application *app = RMQ_OWNER(life, application, life);
    client_start(app->own_client);
    for (size_t i = 0; i < driver_count(app); i++) {
        driver_start(&app->drivers[i]);
    }
}

void application_boot(application *app) {
    const producer_spec *spec = app->spec;
    application_kill(app);
    task_start(app->self, &app->life, spec->start_us + app->who.instance * spec->stagger_us, start);
}

static void halt(application *app, bool is_orderly) {
    task_stop(&app->life);
    for (size_t i = 0; i < driver_count(app); i++) {
        driver_halt(&app->drivers[i], is_orderly);
    }
}

void application_kill(application *app) {
    halt(app, false);
    listener_abandon(&app->transactions);
    client_kill(app->own_client);
}

static void exit_process(task *life) {
    application_kill(RMQ_OWNER(life, application, life));
}

static void on_shut_down(void *context) {
    application *app = context;
    task_start(app->self, &app->life, process_now_us(app->self), exit_process);
}

static void shut_down(task *life) {
    application *app = RMQ_OWNER(life, application, life);
    client_shut_down(app->own_client, on_shut_down, app);
}

void application_stop(application *app) {
    halt(app, true);
    if (client_is_up(app->own_client)) {
        task_start(app->self, &app->life, process_now_us(app->self), shut_down);
    }
}

bool application_interrupt(application *app) {
    if (!client_is_up(app->own_client) || app->self->freezes > 0) {
        return false;
    }
    const caller *busy = NULL;
    for (size_t i = 0; i < driver_count(app) && !busy; i++) {
        busy = driver_busy_caller(&app->drivers[i]);
    }
    client_interrupt(busy ? busy : &app->drivers[0].senders[0].thread);
    return true;
}

bool application_has_more_to_send(const application *app) {
    int64_t now_us = process_now_us(app->self);
    for (size_t i = 0; i < driver_count(app); i++) {
        const driver *work = &app->drivers[i];
        bool has_waiting =
            work->backlog.first || (work->course && course_has_outboxed(work->course));
        if (driver_may_start(work, now_us) ||
            (has_waiting && now_us < app->record->plan->duration_us)) {
            return true;
        }
    }
    return false;
}

void application_free(application *app) {
    application_kill(app);
    for (size_t i = 0; i < driver_count(app); i++) {
        driver_finish(&app->drivers[i]);
    }
    free(app->drivers);
    listener_free(&app->transactions);
    client_free(app->own_client);
}
