/* Numbers for names, so that what is kept of a log line is small. A zeroed table is empty. */
#ifndef SIM_TOOLS_IMPORT_EVIDENCE_NAMES_H
#define SIM_TOOLS_IMPORT_EVIDENCE_NAMES_H

#include "support/vectors.h"

enum { MAX_NAMES = 2048 };

/* From 1 to the table's `count`; 0 stands for no name. */
typedef uint16_t name_id;

typedef struct names {
    name_id count;
    bool has_overflowed;
    char *texts[MAX_NAMES + 1];
    name_id slots[2 * MAX_NAMES];
} names;

/* Both give 0 for an empty name. So does names_add() when the table is full. */
name_id names_add(names *table, rmq_span name);
name_id names_find(const names *table, rmq_span name);

void names_free(names *table);

#endif
