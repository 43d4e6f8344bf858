/* The settings beyond the tables, which `tune` searches on request. */
#ifndef SIM_TOOLS_TUNE_EXTRA_SETTINGS_H
#define SIM_TOOLS_TUNE_EXTRA_SETTINGS_H

#include "model/scenario/scenario.h"

enum { EXTRA_COUNT = 13 };

typedef enum setting_home { IN_CONFIG, IN_RETRY, IN_BREAKER, HOME_COUNT } setting_home;

/* A fraction is searched as a whole number of millionths. */
typedef enum setting_unit { AS_COUNT, AS_MILLIS, AS_DOUBLE, AS_FLOAT } setting_unit;

typedef struct extra_setting {
    const char *name;    /* as --set takes it */
    const char *heading; /* of its column in the front; NULL for none */
    setting_home home;
    setting_unit unit;
    size_t offset; /* in rmq_config, retry_spec or breaker_spec */
    double least;
    double most;
    bool can_be_zero; /* besides */
} extra_setting;

extern const extra_setting EXTRA_SETTINGS[EXTRA_COUNT];

/* Its value is one exception, which assignments_for() adds to those that a retry passes on. */
#define ALSO_IGNORED "retry.ignoreExceptions"

/* A workload's key, for the two homes that are in one. */
extern const char *const HOME_KEYS[HOME_COUNT];

/* The home of a key of tune's advice. */
setting_home home_of_key(const char *key);

/* Its retry_spec or breaker_spec; NULL if it has none. */
const void *home_in_workload(const workload_spec *workload, setting_home home);

/* By its name, or the part after the dot. NO_INDEX, with a problem, if there is none. */
size_t extra_named(const char *name, problem *trouble);

/* The rest deal in the whole numbers that are searched. */
int64_t extra_whole(size_t extra, double value);
int64_t extra_value_in(size_t extra, const void *home);
void extra_add(cJSON *config, size_t extra, int64_t whole);

/* Removes the retry's waits from `config` if it leaves one attempt, and its back-off if two. */
void drop_idle_waits(cJSON *config, int64_t present_attempts);

/* Adds what Resilience4j needs to heed a multiplier or a factor that `config` has. */
void complete_retry_waits(cJSON *config, const retry_spec *present);

/* Whether it is a table, and `config` has the strategy off. */
bool is_idle_table(const cJSON *config, const cJSON *setting);

/*
 * `config` as the paths and values that --set would take for this scenario: a setting of a retry or
 * a breaker goes only to the workloads that have one. The caller deletes it.
 */
cJSON *assignments_for(const scenario *plan, const cJSON *config);

#endif
