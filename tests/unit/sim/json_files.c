#include "support/json_file.h"
#include "support/text.h"
#include "support/text_reader.h"
#include "unit.h"

static void check_parses_as(rmq_span bytes, const char *expected) {
    problem trouble = {0};
    cJSON *value = json_text_parse("f.json", bytes, &trouble);
    CHECK_STR(trouble.text, "");
    char *printed = cJSON_PrintUnformatted(value);
    CHECK_STR(printed ? printed : "", expected);
    cJSON_free(printed);
    cJSON_Delete(value);
}

static void check_refused(rmq_span bytes, const char *message) {
    problem trouble = {0};
    CHECK(json_text_parse("f.json", bytes, &trouble) == NULL);
    CHECK_INT(trouble.status, STATUS_BAD_INPUT);
    CHECK_CONTAINS(trouble.text, message);
}

TEST(takes_json_as_people_write_it) {
    check_parses_as(RMQ_SPAN("// a\r\n{\"a\": [550L, 1,], /* b */ \"u\": \"x://y\", # c\r}"),
                    "{\"a\":[550,1],\"u\":\"x://y\"}");
    check_parses_as(RMQ_SPAN("```json\n{0:True,\xC2\xA0\"s\":\"\\u00e9\"}\n```\n"),
                    "{\"0\":true,\"s\":\"é\"}");
}

TEST(tells_the_encoding_from_the_bytes) {
    check_parses_as(RMQ_SPAN("\xEF\xBB\xBF\"订单\""), "\"订单\"");
    check_parses_as(RMQ_SPAN("\xFF\xFE\"\0\xA2\x8B\x55\x53\"\0"), "\"订单\"");
    check_parses_as(RMQ_SPAN("\0\"\x8B\xA2\x53\x55\0\""), "\"订单\"");
    check_parses_as(RMQ_SPAN("\"\xB6\xA9\xB5\xA5\""), "\"订单\"");
    check_parses_as(RMQ_SPAN("\"M\xFCller Gr\xF6\xDFte \x80\""), "\"Müller Größte €\"");
}

TEST(names_the_place_and_the_cause) {
    static const char *const CASES[][2] = {
        {"{\"a\": 1,\n \"b\": 2,\n \"a\": 3}",
         "f.json:3:2: duplicate key `a`, also given on line 1"},
        {"{\"订单\": 10s}", "f.json:1:8: `10s` is not a JSON value"},
        {"{\"a\": 1\n \"b\": 2}", "f.json:2:2: unexpected `\"`; expected `,` or `}`"},
        {"{a: 1}", "a key goes in quotes: \"a\""},
        {"{“a”: 1}", "JSON has no `“`; write `\"`"},
        {"[\"C:\\dir\"]", "f.json:1:5: JSON has no such escape"},
        {"[\"a\\u0000\"]", "NUL"},
        {"[\"\\ud800\"]", "surrogate"},
        {"[\"a]", "does not end"},
        {"[1e999]", "finite"},
        {"[1,,2]", "expected a value"},
        {"[1] /* ", "never ends"},
        {"{}}", "nothing more"},
        {"{\"a\": [", "ends too early"},
        {" // \n", "empty"}};
    for (size_t i = 0; i < RMQ_COUNT(CASES); i++) {
        check_refused(rmq_span_of(CASES[i][0]), CASES[i][1]);
    }
}

static rmq_buffer repeated(const char *first, rmq_span part, size_t count) {
    rmq_buffer text = EMPTY_BUFFER;
    text_put(&text, "%s", first);
    for (size_t i = 0; i < count; i++) {
        rmq_buffer_put(&text, part);
    }
    return text;
}

TEST(refuses_what_is_past_a_limit) {
    static const struct {
        const char *part;
        size_t count;
        const char *message;
    } CASES[] = {{"[", JSON_MAX_DEPTH, "limit of 64"},
                 {"0,", JSON_MAX_VALUES, "limit of 500000"},
                 {"        ", (size_t)JSON_MAX_MIB << 17, "limit of 8 MiB"}};
    for (size_t i = 0; i < RMQ_COUNT(CASES); i++) {
        rmq_buffer text = repeated("[", rmq_span_of(CASES[i].part), CASES[i].count);
        check_refused(rmq_buffer_span(&text), CASES[i].message);
        rmq_buffer_free(&text);
    }
}

typedef struct line_tally {
    const char *expected;
    size_t equal;
    size_t other;
} line_tally;

static bool tally_line(void *context, char *line, size_t size) {
    line_tally *tally = context;
    bool is_equal = rmq_span_equals((rmq_span){line, size}, rmq_span_of(tally->expected));
    ++*(is_equal ? &tally->equal : &tally->other);
    return true;
}

/* The lines' sizes are chosen so that blocks end at every place within one. */
TEST(characters_and_line_ends_survive_the_end_of_a_block) {
    enum { LINES = 300000 };
    const struct {
        const char *mark;
        rmq_span line;
        const char *expected;
    } cases[] = {{"", RMQ_SPAN("订单x\r\n"), "订单x"},
                 {"", RMQ_SPAN("\xB6\xA9\xB5\xA5x\r\n"), "订单x"},
                 {"\xFF\xFE", RMQ_SPAN("\x3D\xD8\x00\xDEx\0\r\0\n\0"), "😀x"}};
    for (size_t i = 0; i < RMQ_COUNT(cases); i++) {
        rmq_buffer text = repeated(cases[i].mark, cases[i].line, LINES);
        line_tally tally = {cases[i].expected};
        problem trouble = {0};
        CHECK(text_read_lines(byte_source_of("f", rmq_buffer_span(&text)), tally_line, &tally,
                              &trouble));
        CHECK_INT(tally.equal, LINES);
        CHECK_INT(tally.other, 0);
        rmq_buffer_free(&text);
    }
}
