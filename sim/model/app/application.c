#include "model/app/application.h"

static size_t driver_count(const application *app) {
    return app->host.spec->workloads.count;
}

void application_init(application *app, process *self, const application_setup *setup) {
    const scenario *plan = setup->record->plan;
    const char *name = producer_name(plan, setup->producer);
    uint64_t seed = (uint64_t)setup->record->result->seed;
    uint64_t instance = (uint64_t)setup->instance;
    *app = (application){.host = {self,
                                  &plan->producers.items[setup->producer],
                                  {setup->record, {setup->producer, setup->instance}},
                                  random_stream_for(seed, name, instance, "client"),
                                  random_stream_for(seed, name, instance, "timers"),
                                  setup->workspace},
                         .name_servers = setup->name_servers};
    app->drivers = must_allocate(driver_count(app), sizeof(driver));
    for (size_t i = 0; i < driver_count(app); i++) {
        uint64_t index = instance << 32 | i;
        app->drivers[i] = (driver){&app->host, &setup->messages[i],
                                   random_stream_for(seed, name, index, "arrivals"),
                                   random_stream_for(seed, name, index, "selector")};
    }
}

static void start(task *life) {
    application *app = RMQ_OWNER(life, application, life);
    client_host_start(&app->host, app->name_servers);
    for (size_t i = 0; i < driver_count(app); i++) {
        driver_start(&app->drivers[i]);
    }
}

void application_boot(application *app) {
    const producer_spec *spec = app->host.spec;
    application_kill(app);
    task_start(app->host.self, &app->life,
               spec->start_us + app->host.view.who.instance * spec->stagger_us, start);
}

static void halt(application *app) {
    task_stop(&app->life);
    for (size_t i = 0; i < driver_count(app); i++) {
        driver_halt(&app->drivers[i]);
    }
}

void application_kill(application *app) {
    halt(app);
    client_host_kill(&app->host);
}

static void exit_process(task *life) {
    application_kill(RMQ_OWNER(life, application, life));
}

static void on_shut_down(void *context) {
    application *app = context;
    task_start(app->host.self, &app->life, process_now_us(app->host.self), exit_process);
}

static void shut_down(task *life) {
    application *app = RMQ_OWNER(life, application, life);
    rmq_producer_shutdown(app->host.producer, client_host_wall_us(&app->host), on_shut_down, app);
    client_host_watch_deadline(&app->host);
}

void application_stop(application *app) {
    halt(app);
    if (app->host.runtime) {
        task_start(app->host.self, &app->life, process_now_us(app->host.self), shut_down);
    }
}

bool application_interrupt(application *app) {
    if (!app->host.runtime || app->host.self->freezes > 0) {
        return false;
    }
    rmq_thread *thread = NULL;
    for (size_t i = 0; i < driver_count(app) && !thread; i++) {
        thread = driver_busy_thread(&app->drivers[i]);
    }
    rmq_thread_interrupt(thread ? thread : app->drivers[0].senders[0].thread,
                         client_host_wall_us(&app->host));
    client_host_watch_deadline(&app->host);
    return true;
}

void application_free(application *app) {
    application_kill(app);
    for (size_t i = 0; i < driver_count(app); i++) {
        driver_finish(&app->drivers[i]);
    }
    free(app->drivers);
}
