#include "support/duration.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "support/text.h"

typedef struct unit {
    int64_t us;
    const char *names[5];
} unit;

static const unit UNITS[] = {
    {3600 * US_PER_SECOND, {"h", "hr", "hour", "hours"}},
    {60 * US_PER_SECOND, {"m", "min", "mins", "minute", "minutes"}},
    {US_PER_SECOND, {"s", "sec", "secs", "second", "seconds"}},
    {US_PER_MS, {"ms", "", "L", "millis", "milliseconds"}},
    {1, {"us", "\xC2\xB5s", "\xCE\xBCs", "micros", "microseconds"}},
};

/* Returns what follows the number, or NULL. strtod alone would take "nan" and hexadecimal too. */
static const char *leading_number(const char *text, double *value) {
    char *rest;
    *value = strtod(text, &rest);
    bool is_decimal = rest > text && (size_t)(rest - text) <= strspn(text, " \t+-.eE0123456789");
    return is_decimal && isfinite(*value) ? rest : NULL;
}

bool number_parse(const char *text, double *value) {
    const char *rest = leading_number(text, value);
    if (!rest) {
        return false;
    }
    rest += *rest == 'L' || *rest == 'l';
    return rest[strspn(rest, " \t")] == '\0';
}

bool duration_parse(const char *text, double *duration_us) {
    const char *rest = leading_number(text, duration_us);
    for (size_t i = 0; rest && !strpbrk(rest, "-_") && i < RMQ_COUNT(UNITS); i++) {
        for (size_t n = 0; n < RMQ_COUNT(UNITS[i].names) && UNITS[i].names[n]; n++) {
            if (text_matches_loosely(rest, UNITS[i].names[n])) {
                *duration_us *= (double)UNITS[i].us;
                return true;
            }
        }
    }
    return false;
}

short_text duration_text(int64_t duration_us) {
    bool in_seconds = llabs(duration_us) >= US_PER_SECOND || duration_us == 0;
    double value = (double)duration_us / (double)(in_seconds ? US_PER_SECOND : US_PER_MS);
    int decimals = (fabs(value) < 10) + (in_seconds || fabs(value) < 100);
    short_text shown;
    (void)snprintf(shown.text, sizeof shown.text, "%.*f %s", duration_us ? decimals : 0, value,
                   in_seconds ? "s" : "ms");
    return shown;
}

short_text duration_literal(int64_t duration_us) {
    /* Hours and minutes are left out: "90s" beside "2m" is hard to compare. */
    const unit *fitting = &UNITS[2];
    while (duration_us % fitting->us != 0) {
        fitting++;
    }
    short_text shown;
    (void)snprintf(shown.text, sizeof shown.text, "%" PRId64 "%s", duration_us / fitting->us,
                   fitting->names[0]);
    return shown;
}
