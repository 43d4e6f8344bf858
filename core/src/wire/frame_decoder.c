#include "wire/frame_decoder.h"

#include "base/list.h"
#include "wire/header.h"
#include "wire/header_pattern.h"

bool rmq_frame_decoder_read(rmq_frame_decoder *decoder, rmq_span bytes, rmq_frame *frame,
                            rmq_buffer *scratch) {
    rmq_span header;
    if (!rmq_frame_split(bytes, frame, &header)) {
        return false;
    }
    if (frame->header_type != RMQ_HEADER_JSON) {
        return rmq_binary_header_decode(header, frame);
    }
    rmq_buffer_clear(scratch);
    char *unescaped = rmq_buffer_reserve(scratch, header.size);
    rmq_pattern_slot *slot = &decoder->slots[header.size % RMQ_COUNT(decoder->slots)];
    if (unescaped && slot->pattern &&
        rmq_header_pattern_decode(slot->pattern, header, frame, unescaped)) {
        slot->misses = 0;
        return true;
    }
    bool is_valid = rmq_json_header_decode(header, frame, scratch);
    if (is_valid && ++slot->misses == RMQ_MISSES_BEFORE_LEARNING) {
        rmq_free(decoder->allocator, slot->pattern);
        *slot = (rmq_pattern_slot){rmq_header_pattern_learn(header, frame, decoder->allocator)};
    }
    return is_valid;
}

void rmq_frame_decoder_free(rmq_frame_decoder *decoder) {
    for (size_t i = 0; i < RMQ_COUNT(decoder->slots); i++) {
        rmq_free(decoder->allocator, decoder->slots[i].pattern);
    }
    *decoder = (rmq_frame_decoder){decoder->allocator};
}
