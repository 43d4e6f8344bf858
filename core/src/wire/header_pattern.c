#include "wire/header_pattern.h"

#include "wire/header.h"

enum { BLOCK_BYTES = 16, MAX_HEADER_BYTES = 2048, MAX_RUNS = 64, ESCAPE_BYTES = 6 };

/* The compiler's own vectors, which it maps to whatever the processor has. */
typedef uint8_t byte_block __attribute__((vector_size(BLOCK_BYTES)));
typedef int8_t signed_block __attribute__((vector_size(BLOCK_BYTES)));
typedef size_t span_words __attribute__((vector_size(sizeof(rmq_span)), aligned(sizeof(size_t))));

/* Adding `shift` takes a range's first byte to INT8_MIN, so one comparison tests both its ends. */
typedef struct block_ranges {
    byte_block shift;
    signed_block most;
} block_ranges;

/* Up to a block of plain text within a value that has escapes, and the byte that follows it. */
typedef struct text_run {
    uint16_t offset;
    uint16_t unescaped_offset;
    uint16_t unescaped_end;
    char next;
} text_run;

/* Each span is an offset and a size. */
typedef struct field_place {
    span_words name;
    span_words value;
} field_place;

struct rmq_header_pattern {
    size_t size;
    int32_t code;
    int32_t flag;
    int32_t version;
    size_t opaque_offset;
    size_t opaque_size;
    bool has_field_map;
    size_t field_count;
    field_place *fields;
    uint64_t escaped_fields; /* a bit for each whose value's offset is in the unescaped text */
    size_t run_count;
    text_run runs[MAX_RUNS];
    block_ranges blocks[]; /* the last ends with the header, and may overlap the one before */
};

typedef struct byte_range {
    uint8_t first;
    uint8_t last;
} byte_range;

typedef struct lesson {
    rmq_header_pattern *pattern;
    const char *header;
    size_t unescaped_size;
    byte_range ranges[MAX_HEADER_BYTES];
} lesson;

/* What a JSON string holds as it is, but for the space and the exclamation mark. */
static byte_range plain_range_around(uint8_t byte) {
    if (byte <= '"') {
        return (byte_range){byte, byte};
    }
    return byte < '\\' ? (byte_range){'"' + 1, '\\' - 1} : (byte_range){'\\' + 1, UINT8_MAX};
}

/* Lets the text at `offset` vary, up to the next quote or escape, and returns its size. */
static size_t learn_plain_text(lesson *work, size_t offset) {
    size_t end = offset;
    for (; work->header[end] != '"' && work->header[end] != '\\'; end++) {
        work->ranges[end] = plain_range_around((uint8_t)work->header[end]);
    }
    return end - offset;
}

/* False when there are too many escapes, or one is not \u000 and a digit. */
static bool learn_escaped_text(lesson *work, size_t offset) {
    rmq_header_pattern *pattern = work->pattern;
    while (pattern->run_count < MAX_RUNS) {
        size_t size = learn_plain_text(work, offset);
        size_t start = work->unescaped_size;
        text_run *run = &pattern->runs[pattern->run_count++];
        work->unescaped_size += size > BLOCK_BYTES ? BLOCK_BYTES : size + 1;
        *run = (text_run){(uint16_t)offset, (uint16_t)start, (uint16_t)(start + size)};
        if (size > BLOCK_BYTES) {
            offset += BLOCK_BYTES;
            continue;
        }
        if (work->header[offset + size] == '"') {
            return true;
        }
        offset += size + ESCAPE_BYTES;
        run->next = (char)(work->header[offset - 1] - '0');
        if (memcmp(work->header + offset - ESCAPE_BYTES, "\\u000", 5) != 0 || run->next > 9) {
            return false;
        }
    }
    return false;
}

static bool learn_field(lesson *work, size_t index, const rmq_field *field) {
    size_t name_offset = (uintptr_t)field->name.data - (uintptr_t)work->header;
    if (name_offset >= work->pattern->size) { /* it has escapes */
        return false;
    }
    size_t offset = name_offset + field->name.size + strlen("\":\"");
    bool is_plain = learn_plain_text(work, offset) == field->value.size;
    work->pattern->fields[index] =
        (field_place){{name_offset, field->name.size},
                      {is_plain ? offset : work->unescaped_size, field->value.size}};
    work->pattern->escaped_fields |= (uint64_t)!is_plain << index;
    return is_plain || learn_escaped_text(work, offset);
}

/* The opaque is the number before the version, and only fixed names lie between them. */
static void learn_opaque(lesson *work) {
    size_t at = work->pattern->size - strlen("0}");
    while (work->header[at] != ':') {
        at--;
    }
    while (work->header[at] < '0' || work->header[at] > '9') {
        at--;
    }
    for (; work->header[at] != ':'; at--) {
        work->ranges[at] = (byte_range){'0', '9'};
        work->pattern->opaque_offset = at;
        work->pattern->opaque_size++;
    }
}

static size_t block_count_of(size_t size) {
    return (size + BLOCK_BYTES - 1) / BLOCK_BYTES;
}

static void pack_ranges(const lesson *work) {
    size_t last_start = work->pattern->size - BLOCK_BYTES;
    for (size_t i = 0; i < block_count_of(work->pattern->size); i++) {
        const byte_range *ranges =
            &work->ranges[i * BLOCK_BYTES < last_start ? i * BLOCK_BYTES : last_start];
        block_ranges *block = &work->pattern->blocks[i];
        for (size_t k = 0; k < BLOCK_BYTES; k++) {
            block->shift[k] = (uint8_t)(INT8_MIN - ranges[k].first);
            block->most[k] = (int8_t)(INT8_MIN + ranges[k].last - ranges[k].first);
        }
    }
}

static bool learn(rmq_header_pattern *pattern, const char *header, const rmq_frame *frame) {
    lesson work = {pattern, header};
    for (size_t i = 0; i < pattern->size; i++) {
        work.ranges[i] = (byte_range){(uint8_t)header[i], (uint8_t)header[i]};
    }
    for (size_t i = 0; i < frame->field_count; i++) {
        if (!learn_field(&work, i, &frame->fields[i])) {
            return false;
        }
    }
    learn_opaque(&work);
    pack_ranges(&work);
    return true;
}

/* Any digits may take the place of its opaque, so they must be too few to overflow. */
static bool is_usual(rmq_span header, const rmq_frame *frame, const rmq_allocator *allocator) {
    if (header.size > MAX_HEADER_BYTES || frame->remark.data ||
        (uint32_t)frame->opaque > 999999999) {
        return false;
    }
    rmq_buffer again = {.allocator = allocator};
    rmq_json_header_encode(frame, &again);
    bool is_same = rmq_span_equals(rmq_buffer_span(&again), header);
    rmq_buffer_free(&again);
    return is_same;
}

rmq_header_pattern *rmq_header_pattern_learn(rmq_span header, const rmq_frame *frame,
                                             const rmq_allocator *allocator) {
    size_t block_count = block_count_of(header.size);
    size_t size = sizeof(rmq_header_pattern) + block_count * sizeof(block_ranges) +
                  frame->field_count * sizeof(field_place);
    rmq_header_pattern *pattern =
        is_usual(header, frame, allocator) ? rmq_new(allocator, size) : NULL;
    if (!pattern) {
        return NULL;
    }
    *pattern = (rmq_header_pattern){header.size,
                                    frame->code,
                                    frame->flag,
                                    frame->version,
                                    .has_field_map = frame->has_field_map,
                                    .field_count = frame->field_count,
                                    .fields = (field_place *)&pattern->blocks[block_count]};
    if (!learn(pattern, header.data, frame)) {
        rmq_free(allocator, pattern);
        return NULL;
    }
    return pattern;
}

static signed_block strays_in(const char *bytes, const block_ranges *ranges) {
    byte_block block;
    memcpy(&block, bytes, sizeof block);
    return (signed_block)(block + ranges->shift) > ranges->most;
}

static bool fits(const rmq_header_pattern *pattern, const char *header) {
    size_t last = block_count_of(pattern->size) - 1;
    signed_block strays = strays_in(header + pattern->size - BLOCK_BYTES, &pattern->blocks[last]);
#pragma GCC unroll 8
    for (size_t i = 0; i < last; i++) {
        strays |= strays_in(header + i * BLOCK_BYTES, &pattern->blocks[i]);
    }
    uint64_t halves[2];
    memcpy(halves, &strays, sizeof halves);
    return (halves[0] | halves[1]) == 0;
}

static void place_span(rmq_span *span, const char *base, span_words place) {
    span_words words = place + (span_words){(uintptr_t)base, 0};
    memcpy(span, &words, sizeof words);
}

/* Whole blocks are copied: the members after the fields are longer than one. */
static void unescape(const rmq_header_pattern *pattern, const char *header, char *unescaped) {
    const text_run *end = pattern->runs + pattern->run_count;
#pragma GCC unroll 4
    for (const text_run *run = pattern->runs; run < end; run++) {
        memcpy(unescaped + run->unescaped_offset, header + run->offset, BLOCK_BYTES);
        unescaped[run->unescaped_end] = run->next;
    }
}

static int32_t read_digits(const char *digits, size_t count) {
    int32_t number = 0;
    for (size_t i = 0; i < count; i++) {
        number = number * 10 + (digits[i] - '0');
    }
    return number;
}

bool rmq_header_pattern_decode(const rmq_header_pattern *pattern, rmq_span header, rmq_frame *frame,
                               char *unescaped) {
    if (header.size != pattern->size || !fits(pattern, header.data)) {
        return false;
    }
    const field_place *places = pattern->fields;
    size_t field_count = pattern->field_count;
    frame->code = pattern->code;
    frame->flag = pattern->flag;
    frame->version = pattern->version;
    frame->opaque = read_digits(header.data + pattern->opaque_offset, pattern->opaque_size);
    frame->has_field_map = pattern->has_field_map;
    frame->field_count = field_count;
#pragma GCC unroll 4
    for (size_t i = 0; i < field_count; i++) {
        place_span(&frame->fields[i].name, header.data, places[i].name);
        place_span(&frame->fields[i].value, header.data, places[i].value);
    }
    for (uint64_t left = pattern->escaped_fields; left; left &= left - 1) {
        int index = __builtin_ctzll(left);
        place_span(&frame->fields[index].value, unescaped, places[index].value);
    }
    unescape(pattern, header.data, unescaped);
    return true;
}
