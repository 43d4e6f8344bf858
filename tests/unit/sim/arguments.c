/* Reading a command's words. */
#include "cli/command.h"
#include "unit.h"

static const option OPTIONS[] = {{"seed", "N"}, {"set", "PATH=VALUE", "", true}, {"json"}, {0}};
static const command DEMO = {.name = "demo", .operands = "FILE", .options = OPTIONS};

TEST(options_come_in_either_spelling_and_anywhere) {
    char *words[] = {"--set", "a=1", "--json", "--set=b=2", "--seed", "-5", "--", "--file", NULL};
    arguments given = {0};
    problem trouble = {0};
    int64_t seed = 0;
    REQUIRE(arguments_parse(&DEMO, words, &given, &trouble));
    CHECK_STR(given.operands.items[0], "--file");
    CHECK_STR(arguments_get(&given, "json"), "");
    CHECK_STR(arguments_nth(&given, "set", 1), "b=2");
    CHECK_STR(arguments_nth(&given, "set", 2), NULL);
    CHECK(arguments_number(&given, "seed", -9, 9, &seed, &trouble));
    CHECK_INT(seed, -5);
    CHECK(!arguments_number(&given, "seed", 0, 9, &seed, &trouble));
    CHECK_STR(trouble.text, "--seed takes a whole number from 0 to 9, not `-5`");
    arguments_free(&given);
}

TEST(bad_usage_names_its_cause) {
    static const struct {
        char *words[4];
        const char *message;
    } ROWS[] = {
        {{NULL}, "demo needs FILE"},
        {{"a", "b"}, "unexpected `b`"},
        {{"a", "--sede=1"}, "did you mean `--seed`?"},
        {{"a", "--seed", "--json"}, "--seed needs a value"},
        {{"a", "--json=no"}, "--json takes no value"},
        {{"a", "--seed=1", "--seed=2"}, "--seed is given twice"},
    };
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        arguments given = {0};
        problem trouble = {0};
        CHECK(!arguments_parse(&DEMO, ROWS[i].words, &given, &trouble));
        CHECK_INT(trouble.status, STATUS_BAD_INPUT);
        CHECK_CONTAINS(trouble.text, ROWS[i].message);
        arguments_free(&given);
    }
}
