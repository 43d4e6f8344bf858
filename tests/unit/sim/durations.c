#include "support/duration.h"
#include "unit.h"

TEST(a_duration_is_read_in_each_unit) {
    static const struct {
        const char *text;
        double us;
    } ROWS[] = {{"250us", 250}, {"1.5ms", 1500}, {"550", 550e3},     {"550L", 550e3},
                {"10 s", 10e6}, {"2m", 120e6},   {"1 Hour", 3600e6}, {" 3 seconds ", 3e6},
                {"1e3ms", 1e6}, {"0", 0},        {"7\xC2\xB5s", 7}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        unit_note("%s", ROWS[i].text);
        double us = -1;
        CHECK(duration_parse(ROWS[i].text, &us));
        CHECK_NEAR(us, ROWS[i].us, 0);
    }
}

TEST(what_is_no_duration_is_refused) {
    static const char *const TEXTS[] = {"",    "s",     "nan",    "inf",  "0x10", "1e999",
                                        "5 d", "1m30s", "10-20s", "1,5s", "5-s"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        unit_note("%s", TEXTS[i]);
        double us;
        CHECK(!duration_parse(TEXTS[i], &us));
    }
}

TEST(a_number_may_carry_javas_suffix_but_no_unit) {
    double value = 0;
    CHECK(number_parse(" 550L ", &value));
    CHECK_NEAR(value, 550, 0);
    CHECK(!number_parse("550ms", &value));
    CHECK(!number_parse("", &value));
}

TEST(a_duration_is_rounded_for_reading) {
    CHECK_STR(duration_text(0).text, "0 s");
    CHECK_STR(duration_text(1250).text, "1.25 ms");
    CHECK_STR(duration_text(55500).text, "55.5 ms");
    CHECK_STR(duration_text(550000).text, "550 ms");
    CHECK_STR(duration_text(3001000).text, "3.00 s");
    CHECK_STR(duration_text(30000000).text, "30.0 s");
}

TEST(a_literal_is_exact) {
    CHECK_STR(duration_literal(1250).text, "1250us");
    CHECK_STR(duration_literal(1500000).text, "1500ms");
    CHECK_STR(duration_literal(120000000).text, "120s");
}
