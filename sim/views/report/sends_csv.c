#include "views/report/sends_csv.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"
#include "views/report/application_words.h"

typedef struct early_row {
    char *text; /* up to its last cell; NULL until its send has ended */
    int32_t copies;
    int64_t request;
    const char *local; /* the state of its local transaction, or "" */
    bool has_settled;
} early_row;

/* Appends a user's text as one cell, quoted if need be, that a spreadsheet will not run. */
static void csv_put_text(rmq_buffer *out, const char *text) {
    bool is_formula = *text && strchr("=+-@\t\r", *text);
    bool needs_quotes = strpbrk(text, ",\"\r\n") != NULL;
    rmq_buffer_put(out, rmq_span_of(needs_quotes ? "\"" : ""));
    rmq_buffer_put(out, rmq_span_of(is_formula ? "'" : ""));
    for (; *text; text++) {
        rmq_buffer_put(out, *text == '"' ? RMQ_SPAN("\"\"") : (rmq_span){text, 1});
    }
    rmq_buffer_put(out, rmq_span_of(needs_quotes ? "\"" : ""));
}

static const char *name_of(const scenario *plan, size_t broker) {
    return broker == NO_INDEX ? "" : broker_name(plan, broker);
}

static void put_ms(rmq_buffer *out, int64_t time_us) {
    text_put(out, "%" PRId64 ".%03" PRId64 ",", time_us / US_PER_MS, time_us % US_PER_MS);
}

static void format_row(sends_csv *writer, const send_record *send) {
    rmq_buffer *row = &writer->row;
    rmq_buffer_clear(row);
    put_ms(row, send->start_us);
    put_ms(row, send->end_us - send->start_us);
    text_put(row, "%s,", send_outcome_name(send));
    if (send->exception == RMQ_CLIENT_EXCEPTION || send->exception == RMQ_BROKER_EXCEPTION) {
        rmq_buffer_put_int(row, send->code);
    }
    rmq_buffer_put_char(row, ',');
    rmq_buffer_clear(&writer->cell);
    for (size_t i = 0; i < send->attempts.count; i++) {
        text_put(&writer->cell, "%s%s", i ? "|" : "",
                 name_of(writer->plan, send->attempts.items[i].broker));
    }
    csv_put_text(row, rmq_buffer_text(&writer->cell));
    rmq_buffer_put_char(row, ',');
    csv_put_text(row, name_of(writer->plan, send->broker));
    rmq_buffer_put_char(row, ',');
    if (!send->exception) {
        rmq_buffer_put_int(row, send->queue_id);
    }
    const request_record *request = send->request;
    rmq_buffer_put_char(row, ',');
    csv_put_text(row, producer_name(writer->plan, request->from.producer));
    text_put(row, ",%" PRId64 ",", request->from.instance);
    csv_put_text(row, request->workload->topic);
    rmq_buffer_put_char(row, ',');
    csv_put_text(row, request->workload->keys.count
                          ? request->workload->keys.items[request->key_index]
                          : "");
    rmq_buffer_put_char(row, ',');
}

static early_row *slot_of(const sends_csv *writer, int64_t number) {
    return &writer->early_rows.items[(size_t)number % writer->early_rows.count];
}

static void make_room_for(sends_csv *writer, int64_t number) {
    size_t needed = (size_t)(number - writer->next_number) + 1;
    if (needed <= writer->early_rows.count) {
        return;
    }
    sends_csv grown = {0};
    VECTOR_EXTEND(&grown.early_rows, 2 * needed);
    for (size_t i = 0; i < writer->early_rows.count; i++) {
        int64_t held = writer->next_number + (int64_t)i;
        *slot_of(&grown, held) = *slot_of(writer, held);
    }
    free(writer->early_rows.items);
    writer->early_rows = grown.early_rows;
}

static void write_row(const sends_csv *writer, const early_row *row) {
    rmq_digits digits;
    output_file_write(writer->file, rmq_span_of(row->text));
    output_file_write(writer->file,
                      writer->is_blind ? RMQ_SPAN("") : rmq_span_from_int(&digits, row->copies));
    if (writer->plan->has_managed_requests) {
        output_file_write(writer->file, RMQ_SPAN(","));
        output_file_write(writer->file,
                          row->request ? rmq_span_from_int(&digits, row->request) : RMQ_SPAN(""));
        output_file_write(writer->file, RMQ_SPAN(","));
        output_file_write(writer->file, rmq_span_of(row->local));
    }
    output_file_write(writer->file, RMQ_SPAN("\n"));
}

static void on_event(run_listener *self, const run_event *event) {
    sends_csv *writer = RMQ_OWNER(self, sends_csv, listener);
    const send_record *send = event->send;
    if (event->kind == EVENT_SEND_ENDED && send->result_count == 1) {
        format_row(writer, send);
        make_room_for(writer, send->number);
        slot_of(writer, send->number)->text = must_copy(rmq_buffer_text(&writer->row));
    } else if (event->kind == EVENT_SEND_SETTLED && send->result_count > 0) {
        early_row *row = slot_of(writer, send->number);
        row->copies =
            writer->foresight ? outcome_copies_left(writer->foresight, send) : send->copies_stored;
        row->request = send->request->number;
        row->local = send->transaction ? local_state_name(send->transaction->local) : "";
        row->has_settled = true;
        for (; (row = slot_of(writer, writer->next_number))->has_settled; writer->next_number++) {
            write_row(writer, row);
            free(row->text);
            *row = (early_row){0};
        }
    }
}

void sends_csv_init(sends_csv *writer, const scenario *plan, output_file *file,
                    run_listener *next) {
    *writer =
        (sends_csv){{on_event, next}, plan, file, 1, .row = EMPTY_BUFFER, .cell = EMPTY_BUFFER};
    output_file_write(file, RMQ_SPAN("start_ms,elapsed_ms,outcome,code,attempts,broker,queue,"
                                     "producer,instance,topic,key,copies"));
    output_file_write(file,
                      rmq_span_of(plan->has_managed_requests ? ",request,transaction\n" : "\n"));
}

void sends_csv_free(sends_csv *writer) {
    for (size_t i = 0; i < writer->early_rows.count; i++) {
        free(writer->early_rows.items[i].text);
    }
    free(writer->early_rows.items);
    rmq_buffer_free(&writer->row);
    rmq_buffer_free(&writer->cell);
}
