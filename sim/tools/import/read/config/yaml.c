/* YAML, flattened into dotted keys as Spring does it. */
#include <yaml.h>

#include "tools/import/evidence/scan.h"
#include "tools/import/read/config/file.h"

/* Aliases let a small file stand for a huge tree, so visits are limited as well as depth. */
enum { MAX_DEPTH = 32, MAX_VISITS = 100000, MAX_ANCHORS = 1000 };

typedef struct yaml_walk {
    config_file *file;
    yaml_document_t document;
    rmq_buffer key;
    size_t visits;
} yaml_walk;

static bool fail_too_large(const config_file *file, size_t line) {
    return problem_set(file->trouble, STATUS_BAD_INPUT,
                       "%s:%zu: past the limits of %d levels, %d values and %d anchors; keep only "
                       "the RocketMQ part",
                       file->name, line + 1, MAX_DEPTH, MAX_VISITS, MAX_ANCHORS);
}

static bool fail_syntax(const config_file *file, const yaml_parser_t *parser) {
    return problem_set(
        file->trouble, STATUS_BAD_INPUT,
        "%s:%zu:%zu: not valid YAML: %s; check the quotes, and indent with spaces, not tabs",
        file->name, parser->problem_mark.line + 1, parser->problem_mark.column + 1,
        parser->problem ? parser->problem : "out of memory");
}

static void start_parser(yaml_parser_t *parser, const char *text) {
    if (!yaml_parser_initialize(parser)) {
        out_of_memory();
    }
    yaml_parser_set_input_string(parser, (const unsigned char *)text, strlen(text));
}

/* libyaml's loader takes quadratic time on deep nesting or many anchors, so look first. */
static bool check_size(const config_file *file, const char *text) {
    yaml_parser_t parser;
    start_parser(&parser, text);
    int depth = 0;
    size_t anchors = 0;
    size_t tokens = 0;
    bool is_small = true;
    yaml_token_t token;
    for (bool has_ended = false; is_small && !has_ended && yaml_parser_scan(&parser, &token);) {
        yaml_token_type_t type = token.type;
        depth += type == YAML_BLOCK_SEQUENCE_START_TOKEN ||
                 type == YAML_BLOCK_MAPPING_START_TOKEN || type == YAML_FLOW_SEQUENCE_START_TOKEN ||
                 type == YAML_FLOW_MAPPING_START_TOKEN;
        depth -=
            depth > 0 && (type == YAML_BLOCK_END_TOKEN || type == YAML_FLOW_MAPPING_END_TOKEN ||
                          type == YAML_FLOW_SEQUENCE_END_TOKEN);
        anchors += type == YAML_ANCHOR_TOKEN || type == YAML_TAG_DIRECTIVE_TOKEN;
        has_ended = type == YAML_STREAM_END_TOKEN || type == YAML_NO_TOKEN;
        is_small = (depth <= MAX_DEPTH && anchors <= MAX_ANCHORS && ++tokens / 4 <= MAX_VISITS) ||
                   fail_too_large(file, token.start_mark.line);
        yaml_token_delete(&token);
    }
    yaml_parser_delete(&parser);
    return is_small;
}

static rmq_span scalar_of(const yaml_node_t *node) {
    return node && node->type == YAML_SCALAR_NODE
               ? (rmq_span){(const char *)node->data.scalar.value, node->data.scalar.length}
               : RMQ_SPAN("");
}

static bool walk_node(yaml_walk *walk, int index, int depth);

/* The scalars of a list become one value, joined by commas. */
static bool walk_list(yaml_walk *walk, const yaml_node_t *list, int depth) {
    rmq_buffer joined = EMPTY_BUFFER;
    bool is_sound = true;
    for (const yaml_node_item_t *item = list->data.sequence.items.start;
         is_sound && item < list->data.sequence.items.top; item++) {
        rmq_span scalar = scalar_of(yaml_document_get_node(&walk->document, *item));
        if (scalar.size == 0) {
            is_sound = walk_node(walk, *item, depth + 1);
        } else if (++walk->visits <= MAX_VISITS && joined.size < MAX_VISITS) {
            rmq_buffer_put(&joined, rmq_span_of(joined.size ? "," : ""));
            rmq_buffer_put(&joined, scalar);
        }
    }
    is_sound = is_sound && (joined.size == 0 ||
                            config_add(walk->file, rmq_buffer_span(&walk->key),
                                       rmq_buffer_span(&joined), list->start_mark.line + 1));
    rmq_buffer_free(&joined);
    return is_sound;
}

static bool walk_node(yaml_walk *walk, int index, int depth) {
    const yaml_node_t *node = yaml_document_get_node(&walk->document, index);
    if (depth > MAX_DEPTH || ++walk->visits > MAX_VISITS) {
        return fail_too_large(walk->file, node->start_mark.line);
    }
    if (node->type == YAML_SEQUENCE_NODE) {
        return walk_list(walk, node, depth);
    }
    if (node->type != YAML_MAPPING_NODE) {
        return config_add(walk->file, rmq_buffer_span(&walk->key), scalar_of(node),
                          node->start_mark.line + 1);
    }
    size_t prefix_size = walk->key.size;
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        rmq_span key = scalar_of(yaml_document_get_node(&walk->document, pair->key));
        if (!rmq_span_equals(key, RMQ_SPAN("<<"))) {
            text_put(&walk->key, "%s%.128s", prefix_size ? "." : "", key.data);
        }
        if (!walk_node(walk, pair->value, depth + 1)) {
            return false;
        }
        walk->key.size = prefix_size;
    }
    return true;
}

static bool lists(const char *list, const char *name) {
    for (rmq_span rest = rmq_span_of(list); rest.data;) {
        if (rmq_span_equals(scan_name(rmq_span_split(&rest, ',').data), rmq_span_of(name))) {
            return true;
        }
    }
    return false;
}

/* A document for a profile counts only if an earlier one made that profile active. */
static void drop_inactive_profile(config_file *file, size_t first) {
    config_file document = {.pairs = {file->pairs.items + first, file->pairs.count - first}};
    const char *profile = config_find(&document, "spring.config.activate.on-profile");
    profile = profile ? profile : config_find(&document, "spring.profiles");
    const char *active = profile ? config_find(file, "spring.profiles.active") : NULL;
    active = starts_with(active, "${") ? scan_after(active, ":") : active;
    if (!profile || first == 0 || lists(active, profile)) {
        return;
    }
    for (; file->pairs.count > first; file->pairs.count--) {
        free(file->pairs.items[file->pairs.count - 1].key);
        free(file->pairs.items[file->pairs.count - 1].value);
    }
}

bool config_parse_yaml(config_file *file, char *text) {
    /* Maven replaces @project.version@ before Spring reads the file; YAML forbids the "@". */
    for (char *at = strstr(text, ": @"); at; at = strstr(at, ": @")) {
        at[2] = '$';
    }
    yaml_parser_t parser;
    start_parser(&parser, text);
    yaml_walk walk = {.file = file, .key = EMPTY_BUFFER};
    bool is_sound = check_size(file, text);
    for (bool has_more = true; is_sound && has_more;) {
        if (!yaml_parser_load(&parser, &walk.document)) {
            is_sound = fail_syntax(file, &parser);
            break;
        }
        size_t first = file->pairs.count;
        has_more = yaml_document_get_root_node(&walk.document) != NULL;
        is_sound = !has_more || walk_node(&walk, 1, 0);
        if (is_sound && file->pairs.count > first) {
            drop_inactive_profile(file, first);
        }
        yaml_document_delete(&walk.document);
    }
    rmq_buffer_free(&walk.key);
    yaml_parser_delete(&parser);
    return is_sound;
}
