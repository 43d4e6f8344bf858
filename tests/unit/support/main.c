/* Usage: PROGRAM [SUITE [TEST]]. Runs the registered tests under CUnit. */
#include "unit.h"

#include <CUnit/CUnit.h>
#include <stdio.h>
#include <string.h>

static unit_test *first_test;
static unit_test **last_link = &first_test;

void unit_register(unit_test *test) {
    *last_link = test;
    last_link = &test->next;
}

static void name_suite(const char *file, char *name, size_t size) {
    const char *slash = strrchr(file, '/');
    const char *base = slash ? slash + 1 : file;
    snprintf(name, size, "%.*s", (int)strcspn(base, "."), base);
}

static bool add_tests(const char *only_suite, const char *only_test) {
    for (const unit_test *test = first_test; test; test = test->next) {
        char name[128];
        name_suite(test->file, name, sizeof name);
        if ((only_suite && strcmp(name, only_suite) != 0) ||
            (only_test && strcmp(test->name, only_test) != 0)) {
            continue;
        }
        CU_pSuite suite = CU_get_suite(name);
        if (!suite) {
            suite = CU_add_suite_with_setup_and_teardown(name, NULL, NULL, unit_clear_note, NULL);
        }
        if (!CU_add_test(suite, test->name, test->run)) {
            return false;
        }
    }
    return true;
}

static void report_test(CU_pTest test, CU_pSuite suite, CU_pFailureRecord failure) {
    printf("%s %s %s\n", failure ? "FAILED" : "ok    ", suite->pName, test->pName);
}

int main(int argc, char **argv) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (CU_initialize_registry() != CUE_SUCCESS ||
        !add_tests(argc > 1 ? argv[1] : NULL, argc > 2 ? argv[2] : NULL)) {
        fprintf(stderr, "CUnit: %s\n", CU_get_error_msg());
        return 2;
    }
    CU_set_test_complete_handler(report_test);
    CU_run_all_tests();
    unsigned run = CU_get_number_of_tests_run(), failed = CU_get_number_of_tests_failed();
    printf("%u tests, %u checks, %u tests failed\n", run, CU_get_number_of_asserts(), failed);
    CU_cleanup_registry();
    return run > 0 && failed == 0 ? 0 : 1;
}
