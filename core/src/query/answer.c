#include "query/answer.h"

#include "base/list.h"
#include "wire/compression.h"

typedef struct rmq_draft_block {
    struct rmq_draft_block *next;
    max_align_t content[];
} block;

rmq_draft *rmq_draft_create(const rmq_allocator *allocator) {
    rmq_draft *draft = rmq_new(allocator, sizeof *draft);
    if (draft) {
        draft->allocator = rmq_allocator_copy(allocator);
    }
    return draft;
}

void rmq_answer_destroy(rmq_answer *answer) {
    if (!answer) {
        return;
    }
    rmq_draft *draft = RMQ_OWNER(answer, rmq_draft, answer);
    rmq_allocator allocator = draft->allocator;
    for (block *each = draft->blocks, *next; each; each = next) {
        next = each->next;
        rmq_free(&allocator, each);
    }
    rmq_free(&allocator, draft->messages);
    rmq_free(&allocator, draft);
}

void *rmq_draft_allocate(rmq_draft *draft, size_t size) {
    block *added = rmq_new(&draft->allocator, sizeof *added + size);
    if (!added) {
        draft->failed = true;
        return NULL;
    }
    added->next = draft->blocks;
    draft->blocks = added;
    return added->content;
}

char *rmq_draft_text(rmq_draft *draft, rmq_span text) {
    char *copy = rmq_draft_allocate(draft, text.size + 1);
    return copy && text.size ? memcpy(copy, text.data, text.size) : copy;
}

static bool copy_body(rmq_draft *draft, const rmq_record *record, rmq_stored_message *message) {
    rmq_buffer plain = {.allocator = &draft->allocator};
    rmq_span body = rmq_can_compress(record->sys_flag)
                        ? rmq_decompress(record->body, record->sys_flag, &plain)
                        : record->body;
    if (body.data) {
        message->body = rmq_draft_text(draft, body);
        message->body_size = body.size;
    }
    draft->failed |= plain.failed;
    rmq_buffer_free(&plain);
    return body.data != NULL;
}

/* The count of properties when there is none of that name. */
static size_t index_of(const rmq_stored_message *message, const char *name) {
    size_t at = 0;
    while (at < message->property_count && strcmp(message->properties[at].name, name) != 0) {
        at++;
    }
    return at;
}

/* Cuts one copy of the property string into C strings. */
static void copy_properties(rmq_draft *draft, rmq_span text, rmq_stored_message *message) {
    size_t most = 0;
    for (size_t i = 0; i < text.size; i++) {
        most += text.data[i] == '\1';
    }
    char *copy = rmq_draft_text(draft, text);
    rmq_stored_property *properties = rmq_draft_allocate(draft, most * sizeof *properties);
    message->properties = properties;
    for (rmq_span rest = {copy, text.size}; properties && rest.data;) {
        rmq_span value = rmq_span_split(&rest, '\2');
        rmq_span name = rmq_span_split(&value, '\1');
        if (value.data) {
            copy[name.data + name.size - copy] = '\0';
            copy[value.data + value.size - copy] = '\0';
            size_t at = index_of(message, name.data); /* a later value replaces an earlier one */
            properties[at] = (rmq_stored_property){name.data, value.data};
            message->property_count += at == message->property_count;
        }
    }
}

static void set_ids(rmq_draft *draft, const rmq_record *record, rmq_stored_message *message) {
    rmq_buffer id = {.allocator = &draft->allocator};
    rmq_offset_id_put(&id, record);
    message->offset_message_id = rmq_draft_text(draft, rmq_buffer_span(&id));
    draft->failed |= id.failed;
    rmq_buffer_free(&id);
    const char *unique_key = rmq_stored_message_property(message, "UNIQ_KEY");
    message->message_id = unique_key ? unique_key : message->offset_message_id;
}

bool rmq_draft_add_message(rmq_draft *draft, const rmq_record *record, rmq_span topic) {
    rmq_stored_message message = {.topic = rmq_draft_text(draft, topic),
                                  .queue_id = record->queue_id,
                                  .queue_offset = record->queue_offset,
                                  .flag = record->flag,
                                  .sys_flag = record->sys_flag,
                                  .born_ms = record->born_ms,
                                  .stored_ms = record->stored_ms};
    if (!copy_body(draft, record, &message)) {
        return false;
    }
    copy_properties(draft, record->properties, &message);
    set_ids(draft, record, &message);
    rmq_stored_message *messages =
        rmq_grow(&draft->allocator, draft->messages, &draft->message_capacity,
                 draft->answer.message_count + 1, sizeof *messages);
    draft->failed |= !messages;
    if (messages) {
        draft->answer.messages = draft->messages = messages;
        messages[draft->answer.message_count++] = message;
    }
    return true;
}

const char *rmq_stored_message_property(const rmq_stored_message *message, const char *name) {
    size_t at = index_of(message, name);
    return at < message->property_count ? message->properties[at].value : NULL;
}
