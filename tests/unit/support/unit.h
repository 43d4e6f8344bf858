/*
 * A thin layer over CUnit. TEST(name) { ... } defines a test and registers it in the suite named
 * after its file. A failed CHECK prints both values and goes on; a failed REQUIRE ends the test.
 * Tests run from the top of the source tree.
 */
#ifndef UNIT_H
#define UNIT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TEST(name)                                                                                 \
    static void test_##name(void);                                                                 \
    __attribute__((constructor)) static void register_##name(void) {                               \
        static unit_test test = {__FILE__, #name, test_##name};                                    \
        unit_register(&test);                                                                      \
    }                                                                                              \
    static void test_##name(void)

#define UNIT_AT(expression) ((unit_place){__FILE__, __LINE__, #expression})
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define REQUIRE(condition) ((condition) ? unit_pass() : unit_abort(UNIT_AT(condition)))
#define CHECK(condition) unit_check(UNIT_AT(condition), (condition))
#define CHECK_INT(actual, expected)                                                                \
    unit_check_int(UNIT_AT(actual), (int64_t)(actual), (int64_t)(expected))
#define CHECK_NEAR(actual, expected, tolerance)                                                    \
    unit_check_near(UNIT_AT(actual), (actual), (expected), (tolerance))
/* Either string may be NULL. */
#define CHECK_STR(actual, expected) unit_check_str(UNIT_AT(actual), (actual), (expected))
#define CHECK_CONTAINS(text, part) unit_check_contains(UNIT_AT(text), (text), (part))
#define CHECK_BYTES(actual, actual_size, expected, expected_size)                                  \
    unit_check_bytes(UNIT_AT(actual), (actual), (actual_size), (expected), (expected_size))

/* Names the table row or seed under test, in any failure until the next note or test. */
__attribute__((format(printf, 1, 2))) void unit_note(const char *format, ...);

/* The file's bytes and a NUL after them, which the caller frees. Ends the test if unreadable. */
char *unit_read_file(const char *path, size_t *size);

/* Repeatable draws for property tests: a number below `bound`. `state` starts as the seed. */
uint32_t unit_random(uint64_t *state, uint64_t bound);

/* What the macros expand to. */

typedef struct unit_test {
    const char *file;
    const char *name;
    void (*run)(void);
    struct unit_test *next;
} unit_test;

typedef struct unit_place {
    const char *file;
    unsigned line;
    const char *expression;
} unit_place;

void unit_register(unit_test *test);
void unit_clear_note(void);
void unit_pass(void);
_Noreturn void unit_abort(unit_place place);
bool unit_check(unit_place place, bool holds);
bool unit_check_int(unit_place place, int64_t actual, int64_t expected);
bool unit_check_near(unit_place place, double actual, double expected, double tolerance);
bool unit_check_str(unit_place place, const char *actual, const char *expected);
bool unit_check_contains(unit_place place, const char *text, const char *part);
bool unit_check_bytes(unit_place place, const void *actual, size_t actual_size,
                      const void *expected, size_t expected_size);

#endif
