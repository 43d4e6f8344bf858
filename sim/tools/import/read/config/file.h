/* Every form of configuration is first flattened into keys and values, and then interpreted. */
#ifndef SIM_TOOLS_IMPORT_READ_CONFIG_FILE_H
#define SIM_TOOLS_IMPORT_READ_CONFIG_FILE_H

#include "tools/import/evidence/evidence.h"

typedef struct config_pair {
    char *key; /* dotted, as written */
    char *value;
    size_t line;
    bool is_code; /* a Java argument, which may be a variable */
} config_pair;

typedef struct config_file {
    const char *name;
    problem *trouble;
    VECTOR(config_pair) pairs;
} config_file;

/* Copies both, without the spaces around them. NULL past the limit, with a problem set. */
config_pair *config_add(config_file *file, rmq_span key, rmq_span value, size_t line);

/* The last value of a key, by Spring's relaxed spelling; NULL without one. */
const char *config_find(const config_file *file, const char *key);

/* Properties, JVM flags, Java setter calls and XML bean properties, in any mixture. */
bool config_parse_lines(config_file *file, char *text);
bool config_parse_yaml(config_file *file, char *text);

/* Keeps the keys that it knows, and no others. False when a value is bad, or no key is known. */
bool config_interpret(const config_file *file, evidence *found);

#endif
