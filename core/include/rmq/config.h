/* A producer's settings, under their Java property names, starting from a release's defaults. */
#ifndef RMQ_CONFIG_H
#define RMQ_CONFIG_H

#include "rmq/allocator.h"
#include "rmq/error.h"
#include "rmq/release.h"

RMQ_BEGIN_DECLS
typedef struct rmq_config rmq_config;

typedef enum rmq_setting_type {
    RMQ_SETTING_BOOL, /* "true" or "false" */
    RMQ_SETTING_NUMBER,
    RMQ_SETTING_MILLIS,
    RMQ_SETTING_NUMBER_LIST, /* lists are comma-separated */
    RMQ_SETTING_MILLIS_LIST,
    RMQ_SETTING_TEXT
} rmq_setting_type;

typedef struct rmq_setting {
    const char *name;
    rmq_setting_type type;
    int64_t min; /* of a number, of each item of a list, or of a text's length */
    int64_t max;
} rmq_setting;

/* Every setting that any release knows; NULL past the end. */
const rmq_setting *rmq_setting_at(size_t index);

/* NULL when memory runs out. The caller destroys it; a producer keeps a copy of its own. */
rmq_config *rmq_config_create(const rmq_release *release, const rmq_allocator *allocator);
void rmq_config_destroy(rmq_config *config);

/* On any status but RMQ_OK the configuration is unchanged. */
rmq_status rmq_config_set(rmq_config *config, const char *name, const char *value);

/* Writes the value as rmq_config_set reads it. RMQ_ERR_ARGUMENT when it does not fit. */
rmq_status rmq_config_get(const rmq_config *config, const char *name, char *value, size_t size);

RMQ_END_DECLS
#endif
