/* Values as properties files, YAML and Java source write them. */
#ifndef SIM_TOOLS_IMPORT_EVIDENCE_CONFIG_VALUES_H
#define SIM_TOOLS_IMPORT_EVIDENCE_CONFIG_VALUES_H

#include "rmq/config.h"
#include "support/alloc.h"

/*
 * Appends the value as rmq_config_set reads it: "5 * 1000" and "5s" give "5000", and
 * "new long[]{50L, 100L}" gives "50,100". False when it is not of the type, or is out of range.
 */
bool config_value_parse(const rmq_setting *setting, const char *text, rmq_buffer *out);

/* Such a value as a scenario holds it. */
struct cJSON *config_value_json(rmq_setting_type type, const char *value);

/* NULL when the core has no setting of that name, whatever its letter case and dashes. */
const rmq_setting *setting_named(const char *name);

#endif
