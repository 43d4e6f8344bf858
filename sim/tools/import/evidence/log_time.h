/* The timestamp in a log line's prefix, whatever the layout. Zones are left as printed. */
#ifndef SIM_TOOLS_IMPORT_EVIDENCE_LOG_TIME_H
#define SIM_TOOLS_IMPORT_EVIDENCE_LOG_TIME_H

#include "support/duration.h"

typedef struct log_time {
    int64_t day_ms;    /* midnight, since 1970; 0 without a date */
    int64_t second_ms; /* since midnight, in whole seconds */
    int millis;        /* -1 when none are printed */
    const char *rest;  /* of the line */
} log_time;

bool log_time_find(const char *line, log_time *found);

/* The value of --from or --to: a time as a log prints it, with or without its seconds. */
bool log_time_parse_option(const char *text, log_time *found);

/* "2026-12-21 10:06:18", without the date when `with_date` is false. */
short_text log_time_text(int64_t time_ms, bool with_date);

#endif
