#include "unit.h"

#include <CUnit/CUnit.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BYTES_SHOWN = 60 };

static char note[256];

void unit_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
}

void unit_clear_note(void) {
    note[0] = '\0';
}

void unit_pass(void) {
    CU_PASS("holds");
}

bool unit_check(unit_place place, bool holds) {
    if (!holds) {
        printf("%s:%u: %s failed%s%s\n", place.file, place.line, place.expression,
               note[0] ? " for " : "", note);
    }
    CU_assertImplementation(holds, place.line, place.expression, place.file, "", CU_FALSE);
    return holds;
}

void unit_abort(unit_place place) {
    unit_check(place, false);
    CU_FAIL_FATAL("the test cannot go on");
    abort();
}

bool unit_check_int(unit_place place, int64_t actual, int64_t expected) {
    bool holds = unit_check(place, actual == expected);
    if (!holds) {
        printf("  got %" PRId64 ", expected %" PRId64 "\n", actual, expected);
    }
    return holds;
}

bool unit_check_near(unit_place place, double actual, double expected, double tolerance) {
    bool holds =
        unit_check(place, actual >= expected - tolerance && actual <= expected + tolerance);
    if (!holds) {
        printf("  got %g, expected %g within %g\n", actual, expected, tolerance);
    }
    return holds;
}

static bool check_text(unit_place place, bool holds, const char *actual, const char *expected) {
    if (!unit_check(place, holds)) {
        printf("--- got\n%s\n--- expected\n%s\n", actual ? actual : "(null)",
               expected ? expected : "(null)");
    }
    return holds;
}

bool unit_check_str(unit_place place, const char *actual, const char *expected) {
    bool holds = actual && expected ? strcmp(actual, expected) == 0 : actual == expected;
    return check_text(place, holds, actual, expected);
}

bool unit_check_contains(unit_place place, const char *text, const char *part) {
    return check_text(place, text && strstr(text, part), text, part);
}

static void print_bytes(const char *label, const unsigned char *bytes, size_t size, size_t from) {
    printf("  %s %zu bytes; from %zu: ", label, size, from);
    for (size_t i = from; i < size && i < from + BYTES_SHOWN; i++) {
        printf(bytes[i] >= ' ' && bytes[i] <= '~' ? "%c" : "\\x%02x", bytes[i]);
    }
    putchar('\n');
}

bool unit_check_bytes(unit_place place, const void *actual, size_t actual_size,
                      const void *expected, size_t expected_size) {
    const unsigned char *left = actual, *right = expected;
    size_t same = 0;
    while (same < actual_size && same < expected_size && left[same] == right[same]) {
        same++;
    }
    if (unit_check(place, same == actual_size && same == expected_size)) {
        return true;
    }
    size_t from = same > BYTES_SHOWN / 3 ? same - BYTES_SHOWN / 3 : 0;
    print_bytes("got     ", left, actual_size, from);
    print_bytes("expected", right, expected_size, from);
    return false;
}

char *unit_read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        unit_abort((unit_place){path, 0, "opening"});
    }
    long length = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    char *bytes = length < 0 ? NULL : calloc((size_t)length + 1, 1);
    bool is_read = bytes && fseek(file, 0, SEEK_SET) == 0 &&
                   fread(bytes, 1, (size_t)length, file) == (size_t)length;
    fclose(file);
    if (!is_read) {
        unit_abort((unit_place){path, 0, "reading"});
    }
    if (size) {
        *size = (size_t)length;
    }
    return bytes;
}

uint32_t unit_random(uint64_t *state, uint64_t bound) {
    *state += 0x9E3779B97F4A7C15U; /* SplitMix64 */
    uint64_t mixed = (*state ^ *state >> 30) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
    return (uint32_t)((mixed ^ mixed >> 31) % bound);
}
