#include "tools/import/read/config/file.h"

#include "support/text_reader.h"
#include "tools/import/evidence/scan.h"
#include "tools/import/read/readers.h"

enum { MAX_PAIRS = 10000, MAX_KEY_BYTES = 512, MAX_VALUE_BYTES = 4096 };

static rmq_span trimmed(rmq_span text) {
    const rmq_span spaces[] = {RMQ_SPAN(" "), RMQ_SPAN("\t"), RMQ_SPAN("\n"),
                               RMQ_SPAN("\xE3\x80\x80")};
    for (size_t before = SIZE_MAX; before != text.size;) {
        before = text.size;
        for (size_t i = 0; i < RMQ_COUNT(spaces); i++) {
            size_t size = spaces[i].size;
            if (rmq_span_starts_with(text, spaces[i])) {
                text = (rmq_span){text.data + size, text.size - size};
            }
            if (text.size >= size && !memcmp(text.data + text.size - size, spaces[i].data, size)) {
                text.size -= size;
            }
        }
    }
    return text;
}

config_pair *config_add(config_file *file, rmq_span key, rmq_span value, size_t line) {
    if (file->pairs.count == MAX_PAIRS) {
        problem_set(file->trouble, STATUS_BAD_INPUT,
                    "%s has more keys than the limit of %d; is it the right file?", file->name,
                    MAX_PAIRS);
        return NULL;
    }
    key.size = key.size < MAX_KEY_BYTES ? key.size : MAX_KEY_BYTES;
    value.size = value.size < MAX_VALUE_BYTES ? value.size : MAX_VALUE_BYTES;
    config_pair *pair = VECTOR_ADD(&file->pairs);
    *pair = (config_pair){must_copy_span(trimmed(key)), must_copy_span(trimmed(value)), line};
    return pair;
}

const char *config_find(const config_file *file, const char *key) {
    for (size_t i = file->pairs.count; i > 0; i--) {
        if (text_matches_loosely(file->pairs.items[i - 1].key, key)) {
            return file->pairs.items[i - 1].value;
        }
    }
    return NULL;
}

/* By its name, or by a key that ends its line; JSON is YAML too. */
static bool is_yaml(const char *name, const char *text) {
    if (text_ends_loosely_with(name, ".properties") || text_ends_loosely_with(name, ".java")) {
        return false;
    }
    if (text_ends_loosely_with(name, ".yml") || text_ends_loosely_with(name, ".yaml") ||
        text[strspn(text, " \n")] == '{') {
        return true;
    }
    for (const char *line = text; line; line = scan_after(line, "\n")) {
        size_t key_size = strcspn(line, " \t\n:=#/(");
        const char *rest = line[key_size] == ':' ? scan_past_spaces(line + key_size + 1) : "?";
        if (key_size > 0 && (*rest == '\n' || *rest == '#' || *rest == '{')) {
            return true;
        }
    }
    return false;
}

bool config_read(evidence *found, byte_source *source, problem *trouble) {
    config_file file = {.name = source ? byte_source_name(source) : "", .trouble = trouble};
    rmq_buffer bytes = EMPTY_BUFFER;
    bool is_read = text_read_all(source, 1, &bytes, trouble);
    char *text = must_copy_span(rmq_buffer_span(&bytes));
    make_spaces_plain(text, bytes.size);
    is_read = is_read && (is_yaml(file.name, text) ? config_parse_yaml(&file, text)
                                                   : config_parse_lines(&file, text));
    is_read = is_read && config_interpret(&file, found);
    VECTOR_EACH (config_pair, pair, &file.pairs) {
        free(pair->key);
        free(pair->value);
    }
    free(file.pairs.items);
    free(text);
    rmq_buffer_free(&bytes);
    return is_read;
}
