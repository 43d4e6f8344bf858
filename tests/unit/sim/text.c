/* Showing text on a terminal, and suggesting the word that was meant. */
#include "support/text.h"
#include "support/table.h"
#include "unit.h"

static const char *printable(const char *text) {
    static rmq_buffer out;
    rmq_buffer_clear(&out);
    text_put_printable(&out, text);
    return rmq_buffer_text(&out);
}

TEST(what_would_steer_a_terminal_becomes_a_question_mark) {
    CHECK_STR(printable("a\033[2Jb\n"), "a?[2Jb?");
    CHECK_STR(printable("\xC2\x9B|\xE2\x80\xA8"), "?|?");
    CHECK_STR(printable("\xE8\xAE\xA2\xE5\x8D\x95 \xC3\xA9"), "\xE8\xAE\xA2\xE5\x8D\x95 \xC3\xA9");
}

TEST(so_does_what_is_not_utf_8) {
    CHECK_STR(printable("\xFF|\x80|\xE8\xAE"), "?|?|?");
    CHECK_STR(printable("\xE0\x81\x81|\xED\xA0\x80|\xF4\x90\x80\x80"), "?|?|?");
}

TEST(formatted_text_has_no_length_limit) {
    char *text = text_format("%05000d|%s", 7, "end");
    CHECK_INT(strlen(text), 5004);
    CHECK_STR(text + 4999, "7|end");
    free(text);
}

TEST(a_loose_match_ignores_case_and_separators_only) {
    CHECK(text_matches_loosely("Store-Stall", "storeStall"));
    CHECK(text_matches_loosely("SYSTEM_BUSY", "system busy"));
    CHECK(!text_matches_loosely("store", "storeStall"));
    CHECK(!text_matches_loosely("storeStall", "store"));
}

TEST(the_nearest_word_is_suggested_or_else_all_are_listed) {
    static const char *const WORDS[] = {"latencyMax", "latency", "seed", "speed"};
    static const char *const ROWS[][2] = {{"latencyMx", "; did you mean `latencyMax`?"},
                                          {"LATENCYMAX", "; did you mean `latencyMax`?"},
                                          {"sede", "; did you mean `seed`?"},
                                          {"x", "; use one of: latencyMax, latency, seed, speed"},
                                          {"", "; use one of: latencyMax, latency, seed, speed"}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        suggestion search = {.typed = ROWS[i][0]};
        for (size_t w = 0; w < COUNT_OF(WORDS); w++) {
            suggestion_offer(&search, WORDS[w]);
        }
        CHECK_STR(suggestion_text(&search), ROWS[i][1]);
    }
}

TEST(too_many_words_are_not_listed) {
    suggestion search = {.typed = "x"};
    for (int i = 0; i < 100; i++) {
        suggestion_offer(&search, "candidate");
    }
    CHECK_STR(suggestion_text(&search), "");
}

TEST(a_table_lines_up_wide_characters_and_ends_no_line_in_spaces) {
    table columns = {.alignment = "lrl"};
    table_add_headings(&columns, "topic|sends|note");
    table_add(&columns, "\xE8\xAE\xA2\xE5\x8D\x95");
    table_add(&columns, "%d", 7);
    table_add(&columns, "a\tb");
    table_add(&columns, "x");
    rmq_buffer out = EMPTY_BUFFER;
    table_finish(&columns, &out);
    CHECK_STR(rmq_buffer_text(&out), "  topic  sends  note\n"
                                     "  \xE8\xAE\xA2\xE5\x8D\x95       7  a?b\n"
                                     "  x\n");
    rmq_buffer_free(&out);
}

TEST(the_first_problem_is_kept) {
    problem trouble = {0};
    CHECK(!problem_set(&trouble, STATUS_BAD_INPUT, "line %d", 3));
    problem_set(&trouble, STATUS_ENVIRONMENT, "a consequence");
    CHECK_INT(trouble.status, STATUS_BAD_INPUT);
    CHECK_STR(trouble.text, "line 3");
}

TEST(a_vector_keeps_its_items_and_zeroes_new_ones) {
    VECTOR(int) numbers = {0};
    for (int i = 0; i < 100; i++) {
        *VECTOR_ADD(&numbers) = i;
    }
    VECTOR_EXTEND(&numbers, 1000);
    VECTOR_EXTEND(&numbers, 10);
    REQUIRE(numbers.count == 1000);
    CHECK_INT(numbers.items[99], 99);
    CHECK_INT(numbers.items[999], 0);
    free(numbers.items);
}
