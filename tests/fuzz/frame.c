/* A byte stream, through the frame reader, the header decoders and what reads their payload. */
#include "fuzz.h"
#include "wire/frame_decoder.h"
#include "wire/frame_reader.h"
#include "wire/payload.h"
#include "wire/queries.h"
#include "wire/send_header.h"

static void read_payload(const rmq_frame *frame) {
    rmq_send_header header;
    rmq_send_header_read(frame, &header);
    rmq_span properties = header.values[RMQ_SEND_PROPERTIES];
    MUST(rmq_properties_get(properties, RMQ_SPAN("UNIQ_KEY")).size <= properties.size);

    rmq_cursor body = {frame->body};
    for (rmq_batch_member member; rmq_batch_next(&body, &member);) {
        MUST(member.body.size + member.properties.size < frame->body.size);
    }
    body = (rmq_cursor){frame->body};
    for (rmq_record record; rmq_record_next(&body, &record);) {
        MUST(!rmq_record_has_key(&record, RMQ_SPAN("key1")) ||
             rmq_record_property(&record, RMQ_SPAN("KEYS")).data);
    }
    rmq_buffer address = {0};
    int64_t log_offset;
    if (rmq_offset_id_read(rmq_frame_get(frame, RMQ_SPAN("msgId")), &address, &log_offset)) {
        MUST(strchr(rmq_buffer_text(&address), ':'));
    }
    rmq_buffer_free(&address);
}

static void check_same(const rmq_frame *again, const rmq_frame *frame) {
    MUST(again->code == frame->code && again->opaque == frame->opaque &&
         again->flag == frame->flag);
    MUST(rmq_span_equals(again->remark, frame->remark) &&
         rmq_span_equals(again->body, frame->body));
    MUST(again->version == frame->version && again->field_count == frame->field_count);
    for (size_t i = 0; i < frame->field_count; i++) {
        MUST(rmq_span_equals(again->fields[i].name, frame->fields[i].name));
        MUST(rmq_span_equals(again->fields[i].value, frame->fields[i].value));
    }
}

/* Whatever decodes must mean the same after it has been encoded again. */
static void check_round_trip(const rmq_frame *frame) {
    rmq_buffer bytes = {0}, scratch = {0};
    rmq_frame again;
    rmq_frame_encode(frame, &bytes);
    MUST(rmq_frame_decode(rmq_buffer_span(&bytes), &again, &scratch));
    check_same(&again, frame);
    rmq_buffer_free(&bytes);
    rmq_buffer_free(&scratch);
}

/* Read often enough to be learnt, so that the stream's next frame meets its pattern. */
static void check_patterns(rmq_frame_decoder *decoder, rmq_span bytes, const rmq_frame *expected) {
    rmq_buffer scratch = {0};
    for (int i = 0; i <= RMQ_MISSES_BEFORE_LEARNING; i++) {
        rmq_frame again;
        MUST(rmq_frame_decoder_read(decoder, bytes, &again, &scratch) == (expected != NULL));
        if (expected) {
            check_same(&again, expected);
        }
    }
    rmq_buffer_free(&scratch);
}

static size_t count_frames(rmq_span stream, size_t piece_size) {
    rmq_frame_reader reader = {0};
    rmq_frame_decoder decoder = {0};
    rmq_buffer scratch = {0};
    rmq_read_result result = RMQ_READ_MORE;
    size_t count = 0;
    for (rmq_cursor rest = {stream}; rest.rest.size > 0 && result != RMQ_READ_FAILED;) {
        rmq_span piece =
            rmq_cursor_take(&rest, piece_size < rest.rest.size ? piece_size : rest.rest.size);
        rmq_span bytes;
        while ((result = rmq_frame_reader_next(&reader, &piece, &bytes)) == RMQ_READ_FRAME) {
            rmq_frame frame;
            bool is_valid = rmq_frame_decode(bytes, &frame, &scratch);
            check_patterns(&decoder, bytes, is_valid ? &frame : NULL);
            if (is_valid) {
                check_round_trip(&frame);
                read_payload(&frame);
                count++;
            }
        }
    }
    rmq_frame_decoder_free(&decoder);
    rmq_buffer_free(&reader.partial);
    rmq_buffer_free(&scratch);
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    rmq_span stream = span_of_input(data, size);
    MUST(count_frames(stream, size) == count_frames(stream, 1 + size % 13));
    return 0;
}
