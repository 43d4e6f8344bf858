#include "tools/import/evidence/log_time.h"

#include <stdio.h>
#include <time.h>

#include "tools/import/evidence/evidence.h"
#include "tools/import/evidence/scan.h"

enum { PREFIX_BYTES = 120 };

/* In a shape, y M d H m s stand for digits and N for a letter of a month's name. */
static bool has_shape(const char *text, const char *shape) {
    for (; *shape; shape++, text++) {
        bool fits = *shape == 'N'       ? is_letter(*text)
                    : is_letter(*shape) ? is_digit(*text)
                    : *shape == '-'     ? *text == '-' || *text == '/' || *text == '.'
                                        : *text == *shape;
        if (!fits) {
            return false;
        }
    }
    return true;
}

static int field(const char *text, const char *shape, char letter) {
    int value = 0;
    for (size_t i = 0; shape[i]; i++) {
        value = shape[i] == letter ? value * 10 + (text[i] - '0') : value;
    }
    return value;
}

static int month_of(const char *text, const char *shape) {
    static const char NAMES[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
    const char *name = strchr(shape, 'N');
    for (size_t i = 0; name && i < 12; i++) {
        if (strncmp(text + (name - shape), NAMES + 3 * i, 3) == 0) {
            return (int)i + 1;
        }
    }
    return field(text, shape, 'M');
}

static int64_t days_since_1970(int year, int month, int day) {
    static const int DAYS_BEFORE[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    int last = month > 2 ? year : year - 1; /* the last year whose leap day has passed */
    int leap_days = (last / 4 - last / 100 + last / 400) - (1969 / 4 - 1969 / 100 + 1969 / 400);
    return (year - 1970) * 365 + leap_days + DAYS_BEFORE[month - 1] + day - 1;
}

/* A date with the day or month first is ambiguous, and counts as none. */
static int64_t date_before(const char *line, const char *end) {
    static const char *const SHAPES[] = {"yyyy-MM-dd", "yyyy-NNN-dd", "dd-NNN-yyyy", "yyyyMMdd",
                                         "yy-MM-dd"};
    for (size_t i = 0; i < RMQ_COUNT(SHAPES); i++) {
        size_t size = strlen(SHAPES[i]);
        const char *text = (size_t)(end - line) >= size ? end - size : NULL;
        if (!text || !has_shape(text, SHAPES[i]) || (text > line && is_digit(text[-1]))) {
            continue;
        }
        int year = field(text, SHAPES[i], 'y');
        int month = month_of(text, SHAPES[i]);
        int day = field(text, SHAPES[i], 'd');
        year += year < 100 ? 2000 : 0;
        if (year > 1971 && month >= 1 && month <= 12 && day >= 1 && day <= 31) {
            return days_since_1970(year, month, day) * MS_PER_DAY;
        }
    }
    return 0;
}

static const char *read_fraction(const char *text, int *millis) {
    *millis = -1;
    if (!*text || !strchr(".,:", *text) || !is_digit(text[1])) {
        return text;
    }
    *millis = 0;
    text++;
    for (int weight = 100; is_digit(*text); text++, weight /= 10) {
        *millis += weight * (*text - '0');
    }
    return text;
}

bool log_time_find(const char *line, log_time *found) {
    static const char SHAPE[] = "HH:mm:ss";
    size_t size = strnlen(line, *line == '{' ? 4 * PREFIX_BYTES : PREFIX_BYTES);
    for (const char *colon = memchr(line, ':', size); colon;
         colon = memchr(colon + 1, ':', size - (size_t)(colon + 1 - line))) {
        const char *text = colon - line >= 2 ? colon - 2 : NULL;
        if (!text || !has_shape(text, SHAPE) ||
            (text > line && (is_digit(text[-1]) || text[-1] == ':' || text[-1] == '.'))) {
            continue;
        }
        int hour = field(text, SHAPE, 'H');
        int minute = field(text, SHAPE, 'm');
        int second = field(text, SHAPE, 's');
        bool is_hardware_address = has_shape(text, "HH:mm:ss:ss:");
        if (!is_hardware_address && hour < 24 && minute < 60 && second <= 60) {
            found->second_ms = hour * MS_PER_HOUR + minute * MS_PER_MINUTE + second * MS_PER_SECOND;
            found->day_ms = text > line ? date_before(line, text - 1) : 0;
            found->rest = read_fraction(text + strlen(SHAPE), &found->millis);
            return true;
        }
    }
    return false;
}

bool log_time_parse_option(const char *text, log_time *found) {
    char padded[PREFIX_BYTES];
    (void)snprintf(padded, sizeof padded, "%s:00", text);
    bool is_time = log_time_find(text, found) || log_time_find(padded, found);
    found->rest = NULL;
    return is_time && (found->day_ms || strcspn(text, ":") == 2);
}

short_text log_time_text(int64_t time_ms, bool with_date) {
    /* Without a date, a time can lie before day 0. */
    time_t seconds = (time_t)((time_ms + (with_date ? 0 : 7 * MS_PER_DAY)) / MS_PER_SECOND);
    struct tm parts;
    short_text shown = {"?"};
    if (gmtime_r(&seconds, &parts)) {
        (void)strftime(shown.text, sizeof shown.text, with_date ? "%Y-%m-%d %H:%M:%S" : "%H:%M:%S",
                       &parts);
    }
    return shown;
}
