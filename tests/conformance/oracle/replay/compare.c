#include "compare.h"

#include <inttypes.h>

#include "process.h"

enum { CONTEXT_LINES = 12 };

const rmq_release *release_of_script(const lines *script) {
    words header = split_words(script->items[0].text);
    const rmq_release *release = rmq_release_find(header.at[1].data);
    if (!word_is(&header, 0, "script") || !release ||
        !word_is(&header, 1, rmq_release_name(release))) {
        give_up("not a script of a listed release", script->items[0].text);
    }
    free(header.storage);
    return release;
}

static bool sorts_after(const line *a, const line *b) {
    if (a->time_us != b->time_us) {
        return a->time_us > b->time_us;
    }
    return strncmp(a->text, b->text, strcspn(a->text, " ") + 1) > 0;
}

/* Within one microsecond, only the order within a stream means anything. */
static void sort_by_stream(line *answers, size_t count) {
    for (size_t i = 1; i < count; i++) {
        line moved = answers[i];
        size_t at = i;
        for (; at > 0 && sorts_after(&answers[at - 1], &moved); at--) {
            answers[at] = answers[at - 1];
        }
        answers[at] = moved;
    }
}

static void show(FILE *report, const char *label, const line *shown, size_t count) {
    for (size_t i = 0; i < count; i++) {
        fprintf(report, "  %s %c %" PRId64 " %s\n", label, shown[i].is_input ? '>' : '<',
                shown[i].time_us, shown[i].text);
    }
}

static size_t count_equal(const line *a, size_t a_count, const line *b, size_t b_count) {
    size_t same = 0;
    while (same < a_count && same < b_count && a[same].time_us == b[same].time_us &&
           strcmp(a[same].text, b[same].text) == 0) {
        same++;
    }
    return same;
}

/* The Java client's answers are the script's lines from `first` to just before `end`. */
static bool answers_agree(const lines *script, size_t first, size_t end, lines *core,
                          FILE *report) {
    line *java = &script->items[first];
    size_t count = end - first;
    sort_by_stream(java, count);
    sort_by_stream(core->items, core->count);
    size_t same = count_equal(java, count, core->items, core->count);
    bool agrees = same == count && same == core->count;
    if (!agrees && report) {
        size_t before = first + same < CONTEXT_LINES ? first + same : CONTEXT_LINES;
        fprintf(report, "The core differs in %s\n", script->items[0].text);
        show(report, "both", java + same - before, before);
        show(report, "java", java + same,
             count - same < CONTEXT_LINES ? count - same : CONTEXT_LINES);
        for (size_t i = same; i < core->count && i < same + CONTEXT_LINES; i++) {
            show(report, "core", &core->items[i], 1);
        }
    }
    lines_clear(core);
    return agrees;
}

bool core_agrees(const lines *script, const rmq_release *release, FILE *report) {
    process core = {0};
    words header = split_words(script->items[0].text);
    process_start(&core, release, &header);
    free(header.storage);
    bool agrees = true;
    for (size_t first = 1, i = 1; agrees && i < script->count; i++) {
        if (!script->items[i].is_input) {
            continue;
        }
        process_run_until(&core, script->items[i].time_us);
        agrees = answers_agree(script, first, i, &core.answers, report);
        first = i + 1;
        if (agrees && first < script->count) {
            words input = split_words(script->items[i].text);
            process_take(&core, &input);
            free(input.storage);
        }
    }
    process_free(&core);
    return agrees;
}
