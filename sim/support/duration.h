/* Lengths of time, and numbers, as people write and read them. */
#ifndef SIM_SUPPORT_DURATION_H
#define SIM_SUPPORT_DURATION_H

#include <stdbool.h>
#include <stdint.h>

#define US_PER_MS INT64_C(1000)
#define US_PER_SECOND INT64_C(1000000)

/* A finite decimal number, with spaces around it or Java's "L" after it allowed. */
bool number_parse(const char *text, double *value);

/* Such a number with a unit (us, ms, s, m, h, or their names); milliseconds without one. */
bool duration_parse(const char *text, double *duration_us);

typedef struct short_text {
    char text[32];
} short_text;

/* Rounded for reading: "1.25 ms", "30.0 s". */
short_text duration_text(int64_t duration_us);

/* Exact, as a scenario spells it: "1250us", "30s". */
short_text duration_literal(int64_t duration_us);

static inline double us_to_ms(int64_t duration_us) {
    return (double)duration_us / US_PER_MS;
}

#endif
