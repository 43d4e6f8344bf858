/* Splits a log into records, and keeps the log's clock. */
#include "support/text_reader.h"
#include "tools/import/evidence/log_time.h"
#include "tools/import/evidence/scan.h"
#include "tools/import/read/log/record.h"
#include "tools/import/read/readers.h"

static void strip_colours(char *line, size_t *size) {
    char *out = memchr(line, '\x1B', *size);
    if (!out) {
        return;
    }
    for (const char *in = out; *in; in++) {
        if (in[0] == '\x1B' && in[1] == '[') {
            in += 2 + strspn(in + 2, "0123456789;");
            in -= !*in;
        } else {
            *out++ = *in;
        }
    }
    *out = '\0';
    *size = (size_t)(out - line);
}

static bool is_stack_frame(const char *text) {
    return starts_with(text, "at ") || starts_with(text, "... ");
}

static bool is_cause(const char *text) {
    return starts_with(text, "Caused by") || starts_with(text, "Suppressed") ||
           starts_with(text, "For more information") || starts_with(text, "See http");
}

/* "org.example.SomeException: text", as the first line of a stack trace. */
static bool is_exception(const char *text) {
    if (starts_with(text, "Exception in thread")) {
        return true;
    }
    size_t size = strcspn(text, ": \t");
    size_t suffix = strlen("Exception");
    return size > suffix && strncmp(text + size - suffix, "Exception", suffix) == 0;
}

static void advance_clock(log_reader *reader, const log_time *stamp) {
    log_file *file = &reader->file;
    if (stamp->day_ms) {
        reader->day_ms = stamp->day_ms;
        file->has_dates = true;
    } else if (file->has_times) {
        int64_t step_ms = reader->day_ms + stamp->second_ms - reader->now_ms;
        reader->day_ms += step_ms < -MS_PER_DAY / 2 ? MS_PER_DAY : 0;
        reader->day_ms -= step_ms > MS_PER_DAY - MS_PER_MINUTE ? MS_PER_DAY : 0;
    }
    /* Many 4.x releases print the seconds again where the milliseconds belong. */
    bool is_false = stamp->millis == stamp->second_ms / MS_PER_SECOND % 60;
    reader->millis_balance += stamp->millis < 0 || is_false ? -1 : 1;
    file->is_coarse = reader->millis_balance < 0;
    bool is_unknown = stamp->millis < 0 || (is_false && file->is_coarse);
    reader->now_ms =
        reader->day_ms + stamp->second_ms + (is_unknown ? MS_PER_SECOND / 2 : stamp->millis);
    if (!file->has_times || reader->now_ms < file->first_ms) {
        file->first_ms = reader->now_ms;
    }
    if (!file->has_times || reader->now_ms > file->last_ms) {
        file->last_ms = reader->now_ms;
    }
    file->has_times = true;
}

/* Docker and journald put a time before every line, even inside a stack trace. */
static const char *past_collector_prefix(const char *rest) {
    rest = scan_past_spaces(rest + strcspn(rest, " \t"));
    bool names_stream = starts_with(rest, "stdout F ") || starts_with(rest, "stderr F ");
    return scan_past_spaces(rest + (names_stream ? strlen("stdout F ") : 0));
}

static bool take_line(void *context, char *line, size_t size) {
    log_reader *reader = context;
    log_record *record = &reader->record;
    strip_colours(line, &size);
    reader->line = (rmq_span){line, make_spaces_plain(line, size)};

    const char *text = scan_past_spaces(line);
    log_time stamp;
    bool has_time = !is_stack_frame(text) && !is_cause(text) && !is_exception(text) &&
                    log_time_find(text, &stamp) &&
                    (stamp.day_ms || !reader->file.has_dates || is_digit(*text));
    text = has_time ? past_collector_prefix(stamp.rest) : text;
    if (is_stack_frame(text)) {
        record->has_stack = true;
    } else if (is_exception(text)) {
        if (record->has_stack || record->has_exception_line) {
            log_record_end(reader);
        }
        record->has_exception_line = true;
    } else if (has_time && *text && !is_cause(text)) {
        log_record_end(reader);
    }
    if (has_time) {
        advance_clock(reader, &stamp);
    }
    log_phrases_scan(reader);
    record->has_earlier_lines = true;
    return true;
}

/* A fragment can start in the middle of a record, above its first timestamp. */
static void date_what_has_no_time(log_reader *reader) {
    evidence *found = reader->found;
    if (reader->has_invented_times) {
        log_facts_sort(&found->seen);
        VECTOR_EACH (log_fact, seen, &found->seen.all) {
            if (seen->is.file == reader->file_index && seen->at_ms < reader->file.first_ms) {
                seen->at_ms = seen->last_ms = reader->file.first_ms;
            }
        }
    }
    VECTOR_EACH (route_change, change, &found->route_changes) {
        if (change->file == reader->file_index && change->at_ms < reader->file.first_ms) {
            change->at_ms = reader->file.first_ms;
        }
    }
}

bool log_read(evidence *found, byte_source *source, problem *trouble) {
    if (found->logs.count == MAX_LOGS) {
        byte_source_close(source);
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "more logs than the limit of %d; join them with `cat`", MAX_LOGS);
    }
    log_reader *reader = must_allocate(1, sizeof *reader);
    reader->found = found;
    reader->file_index = (uint8_t)found->logs.count;
    reader->phrases = log_phrases_index();
    bool is_read = text_read_lines(source, take_line, reader, trouble);
    log_record_end(reader);
    for (name_id address = 1; address <= found->addresses.count; address++) {
        if (reader->dials[address].closed_ms) {
            log_dial_end(reader, address);
        }
    }
    if (reader->file.has_times) {
        date_what_has_no_time(reader);
    } else {
        reader->file.last_ms = reader->now_ms;
    }
    *VECTOR_ADD(&found->logs) = reader->file;
    free(reader->phrases);
    free(reader);
    return is_read;
}
