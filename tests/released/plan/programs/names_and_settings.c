/* Prints what the core knows without a network: its names, releases, settings and defaults. */
#include <rmq/event.h>
#include <stdio.h>

static void print_names(void) {
    for (rmq_exception each = RMQ_CLIENT_EXCEPTION; rmq_exception_name(each); each++) {
        printf("exception %d: %s\n", each, rmq_exception_name(each));
    }
    for (rmq_event_kind each = RMQ_EVENT_ROUTE_HELD; rmq_event_kind_name(each); each++) {
        printf("event %d: %s\n", each, rmq_event_kind_name(each));
    }
    for (rmq_reason each = RMQ_REASON_NONE; rmq_reason_name(each); each++) {
        printf("reason %d: %s\n", each, rmq_reason_name(each));
    }
    for (rmq_send_status each = RMQ_SEND_OK; each <= RMQ_SENT; each++) {
        printf("send status %d: %s\n", each, rmq_send_status_name(each));
    }
}

static void print_releases(void) {
    for (size_t i = 0; rmq_release_at(i); i++) {
        const char *name = rmq_release_name(rmq_release_at(i));
        printf("release %s: found %d, verified %d\n", name,
               rmq_release_find(name) == rmq_release_at(i), rmq_release_is_verified(name));
    }
}

static void print_settings(const char *version) {
    rmq_config *config = rmq_config_create(rmq_release_find(version), NULL);
    for (size_t i = 0; rmq_setting_at(i); i++) {
        const rmq_setting *setting = rmq_setting_at(i);
        char value[512];
        if (rmq_config_get(config, setting->name, value, sizeof value) == RMQ_OK) {
            printf("%s of %s: type %d, default '%s'\n", setting->name, version, setting->type,
                   value);
        }
    }
    printf("an unknown setting: %d\n", rmq_config_set(config, "noSuchSetting", "1"));
    printf("a bad value: %d\n", rmq_config_set(config, "sendMsgTimeout", "soon"));
    printf("the detector in %s: %d\n", version,
           rmq_config_set(config, "startDetectorEnable", "true"));
    rmq_config_destroy(config);
}

int main(void) {
    print_names();
    print_releases();
    print_settings("4.4.0");
    print_settings("5.3.3");
    return 0;
}
