/* Finding a release, and reading and writing its settings. */
#include "rmq/config.h"
#include "unit.h"

static const char *value_of(const rmq_config *config, const char *name) {
    static char value[256];
    return rmq_config_get(config, name, value, sizeof value) == RMQ_OK ? value : NULL;
}

TEST(a_version_finds_its_release_or_the_nearest_earlier_one) {
    static const char *const ROWS[][2] = {{"4.9.8", "4.9.8"}, {"4.9.30", "4.9.8"}, {"4.2.0", NULL},
                                          {"4.9", NULL},      {"4.9.8.1", NULL},   {"v4.9.8", NULL},
                                          {"", NULL}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        const rmq_release *release = rmq_release_find(ROWS[i][0]);
        CHECK_STR(release ? rmq_release_name(release) : NULL, ROWS[i][1]);
    }
    for (size_t i = 0; rmq_release_at(i); i++) {
        CHECK(rmq_release_find(rmq_release_name(rmq_release_at(i))) == rmq_release_at(i));
    }
}

TEST(defaults_follow_the_release) {
    static const char *const ROWS[][3] = {
        {"4.4.0", "vipChannelEnabled", "true"},
        {"4.4.0", "clientCloseSocketIfTimeout", "false"},
        {"4.9.8", "vipChannelEnabled", "false"},
        {"4.9.8", "clientCloseSocketIfTimeout", "true"},
        {"4.9.8", "sendMsgTimeout", "3000"},
        {"4.9.8", "maxMessageSize", "4194304"},
        {"4.9.8", "latencyMax", "50,100,550,1000,2000,3000,15000"},
        {"4.9.8", "notAvailableDuration", "0,0,30000,60000,120000,180000,600000"},
        {"5.3.3", "notAvailableDuration", "0,0,2000,5000,6000,10000,30000"},
    };
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        rmq_config *config = rmq_config_create(rmq_release_find(ROWS[i][0]), NULL);
        CHECK_STR(value_of(config, ROWS[i][1]), ROWS[i][2]);
        rmq_config_destroy(config);
    }
}

TEST(a_value_that_is_refused_changes_nothing) {
    static const struct {
        const char *name;
        const char *value;
        rmq_status status;
        const char *kept;
    } ROWS[] = {
        {"sendMsgTimeOut", "1", RMQ_ERR_UNKNOWN, NULL},
        {"sendMsgTimeout", "3s", RMQ_ERR_ARGUMENT, "3000"},
        {"sendMsgTimeout", "2147483648", RMQ_ERR_ARGUMENT, "3000"},
        {"sendLatencyFaultEnable", "yes", RMQ_ERR_ARGUMENT, "false"},
        {"latencyMax", "1,2,", RMQ_ERR_ARGUMENT, "50,100,550,1000,2000,3000,15000"},
        {"serializeType", "XML", RMQ_ERR_ARGUMENT, "JSON"},
        {"sendMsgMaxTimeoutPerRequest", "500", RMQ_ERR_IGNORED, "-1"},
        {"autoBatch", "true", RMQ_ERR_IGNORED, "false"},
        {"batchMaxDelayMs", "30001", RMQ_ERR_ARGUMENT, "10"},
        {"compressType", "SNAPPY", RMQ_ERR_ARGUMENT, "ZLIB"},
    };
    rmq_config *config = rmq_config_create(rmq_release_find("4.9.8"), NULL);
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        unit_note("%s=%s", ROWS[i].name, ROWS[i].value);
        CHECK_INT(rmq_config_set(config, ROWS[i].name, ROWS[i].value), ROWS[i].status);
        CHECK_STR(value_of(config, ROWS[i].name), ROWS[i].kept);
    }
    char tight[4];
    CHECK_INT(rmq_config_get(config, "sendMsgTimeout", tight, sizeof tight), RMQ_ERR_ARGUMENT);
    rmq_config_destroy(config);
}
