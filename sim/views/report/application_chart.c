#include "views/report/application_chart.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"

void application_chart_init(application_chart *chart, const scenario *plan, int64_t slice_us,
                            int64_t cell_us) {
    int64_t last_us = later_us(plan->duration_us - 1, 0);
    *chart = (application_chart){plan, slice_us, cell_us, (size_t)(last_us / cell_us + 1)};
    if (plan->has_managed_requests) {
        chart->slices = must_allocate((size_t)(last_us / slice_us + 1), sizeof(application_slice));
    }
}

static void count(application_chart *chart, chart_count kind, int64_t at_us) {
    if (at_us < chart->plan->duration_us) {
        chart->slices[at_us / chart->slice_us].counts[kind]++;
    } else if (kind >= CHART_CHECKED) {
        chart->later.brokers.counts[kind]++;
        chart->later.last_us = later_us(chart->later.last_us, at_us);
    }
}

static void change_level(const application_chart *chart, chart_level *level, int change,
                         int64_t at_us) {
    int64_t end_us = chart->plan->duration_us;
    if (level->present > 0 && level->since_us < end_us) {
        if (!level->peaks) {
            level->peaks = must_allocate(chart->cell_count, sizeof(int64_t));
        }
        int64_t last_us = later_us(earlier_us(at_us, end_us) - 1, level->since_us);
        for (int64_t i = level->since_us / chart->cell_us; i <= last_us / chart->cell_us; i++) {
            level->peaks[i] = later_us(level->peaks[i], level->present);
        }
        level->highest = later_us(level->highest, level->present);
    }
    level->present += change;
    level->since_us = at_us;
}

static void see_breaker(application_chart *chart, const run_event *event) {
    VECTOR_EXTEND(&chart->is_open, chart->plan->workload_count);
    bool **instances = &chart->is_open.items[event->count];
    if (!*instances) {
        *instances = must_allocate((size_t)chart->plan->producers.items[event->producer].instances,
                                   sizeof(bool));
    }
    bool *is_open = &(*instances)[event->instance];
    change_level(chart, &chart->open_breakers, event->code - *is_open, event->at_us);
    *is_open = event->code;
}

static void see_request_end(application_chart *chart, const run_event *event) {
    static const chart_count OF_END[] = {[REQUEST_OK] = CHART_IN_TIME,
                                         [REQUEST_FAILED] = CHART_FAILED,
                                         [REQUEST_REJECTED] = CHART_REJECTED,
                                         [REQUEST_OUTBOXED] = CHART_OUTBOXED};
    const request_record *request = event->request;
    bool is_late = event->until_us - request->arrival_us > request->workload->deadline_us;
    count(chart, request->end == REQUEST_OK && is_late ? CHART_LATE : OF_END[request->end],
          request->arrival_us);
}

static void see_half(application_chart *chart, const run_event *event) {
    half_step step = event->half->step;
    if (step == HALF_CHECKED || step == HALF_NO_PRODUCER) {
        count(chart, step == HALF_CHECKED ? CHART_CHECKED : CHART_NO_PRODUCER, event->at_us);
    } else if (step == HALF_DISCARDED) {
        count(chart, CHART_DISCARDED, event->at_us);
    }
}

static void see_result(aftermath *later, const send_record *send) {
    later->sends++;
    later->failed_sends += send->exception != RMQ_NO_EXCEPTION;
    later->last_us = later_us(later->last_us, send->start_us);
}

void application_chart_see(application_chart *chart, const run_event *event) {
    if (event->kind == EVENT_REQUEST_ENDED) {
        see_request_end(chart, event);
    } else if (event->kind == EVENT_BREAKER_CHANGED) {
        see_breaker(chart, event);
    } else if (event->kind == EVENT_OUTBOX_CHANGED) {
        change_level(chart, &chart->outboxed, event->code, event->at_us);
    } else if (event->kind == EVENT_HALF_NOTED) {
        see_half(chart, event);
    } else if (event->kind == EVENT_STORED && is_repeated_commit(event)) {
        count(chart, CHART_COMMITTED_AGAIN, event->at_us);
    } else if (event->kind == EVENT_SEND_ENDED &&
               event->send->start_us >= chart->plan->duration_us) {
        see_result(&chart->later, event->send);
    }
}

void application_chart_finish(application_chart *chart) {
    change_level(chart, &chart->open_breakers, 0, NEVER_US);
    change_level(chart, &chart->outboxed, 0, NEVER_US);
}

void application_chart_free(application_chart *chart) {
    for (size_t i = 0; i < chart->is_open.count; i++) {
        free(chart->is_open.items[i]);
    }
    free((void *)chart->is_open.items);
    free(chart->slices);
    free(chart->open_breakers.peaks);
    free(chart->outboxed.peaks);
}

char *application_chart_aftermath(const application_chart *chart) {
    const aftermath *later = &chart->later;
    const struct {
        int64_t count;
        const char *words; /* "$" stands for a plural's ending */
    } parts[] = {{later->sends, "retried send$"},
                 {later->failed_sends, "of them failed"},
                 {later->brokers.counts[CHART_CHECKED], "check-back$"},
                 {later->brokers.counts[CHART_NO_PRODUCER], "check$ with no producer"},
                 {later->brokers.counts[CHART_DISCARDED], "discarded"},
                 {later->brokers.counts[CHART_COMMITTED_AGAIN], "committed again"}};
    rmq_buffer text = EMPTY_BUFFER;
    for (size_t i = 0; i < RMQ_COUNT(parts); i++) {
        if (parts[i].count == 0) {
            continue;
        }
        if (text.size == 0) {
            text_put(&text, "Beyond the axis, up to %s: ", duration_text(later->last_us).text);
        } else {
            text_put(&text, ", ");
        }
        text_put(&text, "%" PRId64 " ", parts[i].count);
        text_put_filled(&text, parts[i].words, parts[i].count == 1 ? "" : "s");
    }
    text_put(&text, "%s", text.size ? "." : "");
    return text_take(&text);
}
