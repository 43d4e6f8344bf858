/* cJSON decodes the strings. The structure is walked here, as cJSON cannot say what is wrong. */
#include "support/json_file.h"

#include "support/duration.h"
#include "support/text.h"
#include "support/text_reader.h"

enum { MAX_WORD_BYTES = 64 };

typedef struct parser {
    const char *name;
    const char *text;
    const char *at;
    size_t value_count;
    problem *trouble;
} parser;

typedef struct key_use {
    const char *key;
    const char *at;
} key_use;

typedef VECTOR(key_use) key_uses;

static size_t line_of(const parser *json, const char *at) {
    size_t line = 1;
    for (const char *each = json->text; each < at; each++) {
        line += *each == '\n';
    }
    return line;
}

static bool fail_at(parser *json, const char *at, const char *format, ...) PRINTF_LIKE(3);
static bool fail_at(parser *json, const char *at, const char *format, ...) {
    size_t column = 1;
    for (const char *each = at; each > json->text && each[-1] != '\n'; each--) {
        column += (each[-1] & 0xC0) != 0x80;
    }
    rmq_buffer cause = EMPTY_BUFFER;
    va_list values;
    va_start(values, format);
    text_put_list(&cause, format, values);
    va_end(values);
    problem_set(json->trouble, STATUS_BAD_INPUT, "%s:%zu:%zu: %s", json->name, line_of(json, at),
                column, rmq_buffer_text(&cause));
    rmq_buffer_free(&cause);
    return false;
}

static bool is_at(const parser *json, const char *prefix) {
    return strncmp(json->at, prefix, strlen(prefix)) == 0;
}

static bool fail_expecting(parser *json, const char *expected) {
    static const char *const LOOKALIKES[][2] = {{"'", "\""}, {"“", "\""}, {"”", "\""}, {"‘", "\""},
                                                {"，", ","}, {"：", ":"}, {"=", ":"},  {";", ","}};
    if (!*json->at) {
        return fail_at(json, json->at, "the text ends too early; expected %s", expected);
    }
    for (size_t i = 0; i < RMQ_COUNT(LOOKALIKES); i++) {
        if (is_at(json, LOOKALIKES[i][0])) {
            return fail_at(json, json->at, "JSON has no `%s`; write `%s`", LOOKALIKES[i][0],
                           LOOKALIKES[i][1]);
        }
    }
    int size = 1;
    while ((json->at[size] & 0xC0) == 0x80) {
        size++;
    }
    return fail_at(json, json->at, "unexpected `%.*s`; expected %s", size, json->at, expected);
}

static size_t unusual_space_size(const parser *json) {
    /* No-break, ideographic and zero-width spaces, a byte-order mark, and DOS's end of file. */
    static const char *const SPACES[] = {"\xC2\xA0", "\xE3\x80\x80", "\xE2\x80\x8B", "\xEF\xBB\xBF",
                                         "\x1A"};
    for (size_t i = 0; i < RMQ_COUNT(SPACES); i++) {
        if (is_at(json, SPACES[i])) {
            return strlen(SPACES[i]);
        }
    }
    return 0;
}

static bool skip_space(parser *json) {
    for (const char *before = NULL; before != json->at;) {
        before = json->at;
        json->at += strspn(json->at, " \t\n\f");
        json->at += unusual_space_size(json);
        if (is_at(json, "//") || is_at(json, "#")) {
            json->at += strcspn(json->at, "\n");
        } else if (is_at(json, "/*")) {
            const char *end = strstr(json->at + 2, "*/");
            if (!end) {
                return fail_at(json, json->at, "this comment never ends; close it with `*/`");
            }
            json->at = end + 2;
        }
    }
    return true;
}

static void fail_escape(parser *json, const char *backslash) {
    if (strncmp(backslash, "\\u0000", strlen("\\u0000")) == 0) {
        fail_at(json, backslash, "text cannot hold a NUL character; remove it");
    } else if (backslash[-1] & 0x80) { /* these encodings use its byte inside characters */
        fail_at(json, backslash,
                "a stray backslash; if the file is in Shift-JIS or Big5, save it as UTF-8");
    } else {
        fail_at(json, backslash, "JSON has no such escape; write a backslash as `\\\\`");
    }
}

static cJSON *parse_string(parser *json) {
    const char *start = json->at;
    const char *end = start + 1;
    for (; *end != '"'; end++) {
        if (!*end || *end == '\n') {
            fail_at(json, start, "this string does not end on its line; add the closing `\"`");
            return NULL;
        }
        if (*end != '\\') {
            continue;
        }
        bool is_unicode = end[1] == 'u' && strspn(end + 2, "0123456789abcdefABCDEF") >= 4 &&
                          strncmp(end + 2, "0000", 4) != 0;
        if (!is_unicode && (!end[1] || !strchr("\"\\/bfnrt", end[1]))) {
            fail_escape(json, end);
            return NULL;
        }
        end++;
    }
    json->at = end + 1;
    cJSON *string = cJSON_ParseWithLength(start, (size_t)(json->at - start));
    if (!string) {
        fail_at(json, start, "this string has half a surrogate pair; write the character itself");
    }
    return string;
}

static size_t word_size(const char *at) {
    size_t size = strspn(at, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-._");
    return size < MAX_WORD_BYTES ? size : MAX_WORD_BYTES;
}

static cJSON *parse_word(parser *json) {
    char word[MAX_WORD_BYTES + 1] = {0};
    const char *start = json->at;
    memcpy(word, start, word_size(start));
    json->at += strlen(word);
    bool is_plain = !strpbrk(word, "-_");
    double number;
    if (number_parse(word, &number)) {
        return cJSON_CreateNumber(number);
    }
    if (is_plain && (text_matches_loosely(word, "true") || text_matches_loosely(word, "false"))) {
        return cJSON_CreateBool(text_matches_loosely(word, "true"));
    }
    if (strcmp(word, "null") == 0) {
        return cJSON_CreateNull();
    }
    if (word[0]) {
        fail_at(json, start,
                "`%s` is not a JSON value or a finite number; text goes in quotes: \"%s\"", word,
                word);
    } else {
        fail_expecting(json, "a value");
    }
    return NULL;
}

/* The key and its colon. The caller free()s the result. */
static char *parse_key(parser *json) {
    char *key = NULL;
    size_t size = word_size(json->at);
    if (*json->at == '"') {
        cJSON *string = parse_string(json);
        key = string ? must_copy(string->valuestring) : NULL;
        cJSON_Delete(string);
    } else if (size == 0) {
        fail_expecting(json, "a key in quotes, or `}`");
    } else if (strspn(json->at, "-0123456789") < size) {
        fail_at(json, json->at, "a key goes in quotes: \"%.*s\"", (int)size, json->at);
    } else {
        key = must_copy_span((rmq_span){json->at, size});
        json->at += size;
    }
    if (key && skip_space(json) &&
        (*json->at == ':' || fail_expecting(json, "`:` after the key"))) {
        json->at++;
        return key;
    }
    free(key);
    return NULL;
}

static int by_key_then_place(const void *left, const void *right) {
    const key_use *a = left;
    const key_use *b = right;
    int order = strcmp(a->key, b->key);
    return order ? order : ORDER_OF(a->at, b->at);
}

static bool check_keys_differ(parser *json, key_uses *keys) {
    VECTOR_SORT(keys, by_key_then_place);
    for (size_t i = 1; i < keys->count; i++) {
        const key_use *first = &keys->items[i - 1];
        if (strcmp(first->key, keys->items[i].key) == 0) {
            return fail_at(json, keys->items[i].at,
                           "duplicate key `%.100s`, also given on line %zu; keep one of the two",
                           first->key, line_of(json, first->at));
        }
    }
    return true;
}

static cJSON *parse_value(parser *json, int depth);

static bool parse_member(parser *json, cJSON *container, key_uses *keys, int depth) {
    const char *start = json->at;
    char *key = cJSON_IsObject(container) ? parse_key(json) : NULL;
    cJSON *value = key || cJSON_IsArray(container) ? parse_value(json, depth) : NULL;
    if (value && key) {
        cJSON_AddItemToObject(container, key, value);
        *VECTOR_ADD(keys) = (key_use){must_have(value->string), start};
    } else if (value) {
        cJSON_AddItemToArray(container, value);
    }
    free(key);
    return value != NULL;
}

static cJSON *parse_container(parser *json, int depth) {
    bool is_object = *json->at++ == '{';
    char closer = is_object ? '}' : ']';
    cJSON *container = must_have(is_object ? cJSON_CreateObject() : cJSON_CreateArray());
    key_uses keys = {0};
    bool is_sound = skip_space(json);
    while (is_sound && *json->at != closer) {
        is_sound = parse_member(json, container, &keys, depth) && skip_space(json);
        if (is_sound && *json->at == ',') {
            json->at++;
            is_sound = skip_space(json);
        } else if (is_sound && *json->at != closer) {
            is_sound = fail_expecting(json, is_object ? "`,` or `}`" : "`,` or `]`");
        }
    }
    is_sound = is_sound && check_keys_differ(json, &keys);
    free(keys.items);
    if (!is_sound) {
        cJSON_Delete(container);
        return NULL;
    }
    json->at++;
    return container;
}

static cJSON *parse_value(parser *json, int depth) {
    if (!skip_space(json)) {
        return NULL;
    }
    if (++json->value_count > JSON_MAX_VALUES) {
        fail_at(json, json->at, "more values than the limit of %d; shorten the longest lists",
                JSON_MAX_VALUES);
        return NULL;
    }
    if (*json->at != '{' && *json->at != '[') {
        return *json->at == '"' ? parse_string(json) : parse_word(json);
    }
    if (depth == JSON_MAX_DEPTH) {
        fail_at(json, json->at, "nesting deeper than the limit of %d; are brackets left open?",
                JSON_MAX_DEPTH);
        return NULL;
    }
    return parse_container(json, depth + 1);
}

cJSON *json_parse_embedded(const char *name, const char *text, size_t *offset, problem *trouble) {
    parser json = {.name = name, .text = text, .at = text + *offset, .trouble = trouble};
    cJSON *value = parse_value(&json, 0);
    *offset = (size_t)(json.at - text);
    return value;
}

static cJSON *parse_document(const char *name, const char *text, problem *trouble) {
    parser json = {.name = name, .text = text, .at = text, .trouble = trouble};
    if (skip_space(&json) && !*json.at) {
        fail_at(&json, text, "the file is empty; expected JSON, such as `{...}`");
    }
    cJSON *value = trouble->status == STATUS_OK ? parse_value(&json, 0) : NULL;
    if (value && !(skip_space(&json) &&
                   (!*json.at || fail_expecting(&json, "nothing more, as the JSON is complete")))) {
        cJSON_Delete(value);
        return NULL;
    }
    return value;
}

static cJSON *parse_source(byte_source *source, problem *trouble) {
    const char *name = source ? byte_source_name(source) : "";
    rmq_buffer text = EMPTY_BUFFER;
    cJSON *value = text_read_all(source, JSON_MAX_MIB, &text, trouble)
                       ? parse_document(name, rmq_buffer_text(&text), trouble)
                       : NULL;
    rmq_buffer_free(&text);
    return value;
}

cJSON *json_file_read(const char *path, problem *trouble) {
    return parse_source(byte_source_open(path, trouble), trouble);
}

cJSON *json_text_parse(const char *name, rmq_span bytes, problem *trouble) {
    return parse_source(byte_source_of(name, bytes), trouble);
}
