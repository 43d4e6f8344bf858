/* A message as the core sees it. Counted references let sends share it without copying. */
#ifndef RMQ_MESSAGE_MESSAGE_H
#define RMQ_MESSAGE_MESSAGE_H

#include "rmq/message.h"
#include "wire/stencil.h"

enum { RMQ_MAX_PROPERTIES = 250 };

typedef struct rmq_property {
    rmq_span name; /* a message's own are NUL-terminated */
    rmq_span value;
    uint32_t hash; /* Java's, of the name */
} rmq_property;

/* Shared by a message and its clones. */
typedef struct rmq_body {
    rmq_allocator allocator;
    size_t references;
    rmq_buffer compressed; /* empty until a send needs it */
    int32_t compressed_type;
    int compressed_level;
    /* The header of whichever of them is sent again and again, while `header_shape` is the same. */
    rmq_stencil *header;
    uint64_t header_shape;
    size_t header_uses;
    uint64_t last_edition;
    size_t size;
    char bytes[];
} rmq_body;

struct rmq_message {
    rmq_allocator allocator;
    size_t references;
    rmq_span topic; /* NUL-terminated */
    bool has_ordinary_topic;
    int32_t flag;
    rmq_body *body;
    rmq_property *properties; /* in order of insertion */
    size_t property_count;
    size_t property_capacity;
    rmq_span keys;    /* the value of that property */
    uint64_t edition; /* equal among clones that differ in nothing but the text of their keys */
};

/* rmq_message_destroy() gives the reference back. */
static inline rmq_message *rmq_message_retain(rmq_message *message) {
    message->references++;
    return message;
}

rmq_span rmq_message_bytes(const rmq_message *message);

/* Null when absent. */
rmq_span rmq_message_find(const rmq_message *message, rmq_span name);

bool rmq_message_waits_for_store(const rmq_message *message);

/* By a delay level or, if they count, by one of the timers. */
bool rmq_message_is_delayed(const rmq_message *message, bool counts_timers);

/* The packed form, kept for later sends; valid until the next call. Null when memory runs out. */
rmq_span rmq_message_compressed(rmq_message *message, int32_t sys_flag, int level);

/* What a send lays over the message's own properties. */
typedef struct rmq_property_overlay {
    rmq_span unique_key; /* these replace the message's own, unless they are null */
    rmq_span keys;
    rmq_span instance_id;
    rmq_span half_group; /* PGROUP, which comes with TRAN_MSG */
    bool hides_delay_level;
    bool hides_reconsume_counts;
    bool drops_last_separator;
} rmq_property_overlay;

/* Appends the property string, in the order of Java's HashMap. */
void rmq_message_encode_properties(const rmq_message *message, const rmq_property_overlay *overlay,
                                   rmq_buffer *out);

#endif
