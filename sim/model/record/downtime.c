#include "model/record/downtime.h"

enum { SCOPES_OF_A_SEND = 3 };

static size_t nth_scope(const scenario *plan, const send_record *send, size_t turn) {
    const size_t scopes[SCOPES_OF_A_SEND] = {
        scope_of_producer(ALL_PRODUCERS), scope_of_producer(send->request->from.producer),
        scope_of_topic(plan, send->request->workload->topic_number)};
    return scopes[turn];
}

void downtime_init(downtime_watcher *watcher, outcome *result) {
    *watcher = (downtime_watcher){result};
    VECTOR_EXTEND(&watcher->scopes, scope_of_workload(result->plan, 0));
}

static open_span *span_of(scope_watch *scope, size_t window) {
    VECTOR_EACH (open_span, span, &scope->spans) {
        if (span->window == window) {
            return span;
        }
    }
    *VECTOR_ADD(&scope->spans) = (open_span){window, NEVER_US};
    return &scope->spans.items[scope->spans.count - 1];
}

void downtime_see_failure(downtime_watcher *watcher, const send_record *send, size_t window) {
    watcher->last_failure_us = send->end_us;
    for (size_t turn = 0; turn < SCOPES_OF_A_SEND; turn++) {
        scope_watch *scope = &watcher->scopes.items[nth_scope(watcher->result->plan, send, turn)];
        open_span *span = span_of(scope, window);
        span->since_us = earlier_us(span->since_us, later_us(send->start_us, scope->last_ok_us));
    }
}

static void close_spans(downtime_watcher *watcher, size_t index, int64_t end_us) {
    scope_watch *scope = &watcher->scopes.items[index];
    scope->last_ok_us = end_us;
    while (scope->spans.count > 0) {
        const open_span *span = &scope->spans.items[--scope->spans.count];
        tally *sums = outcome_scope(watcher->result, span->window, index);
        sums->downtime_us = later_us(sums->downtime_us, end_us - span->since_us);
    }
}

void downtime_see_success(downtime_watcher *watcher, const send_record *send) {
    for (size_t turn = 0; turn < SCOPES_OF_A_SEND; turn++) {
        close_spans(watcher, nth_scope(watcher->result->plan, send, turn), send->end_us);
    }
}

void downtime_finish(downtime_watcher *watcher, int64_t end_us) {
    for (size_t scope = 0; scope < watcher->scopes.count; scope++) {
        close_spans(watcher, scope, later_us(end_us, watcher->last_failure_us));
        free(watcher->scopes.items[scope].spans.items);
    }
    free(watcher->scopes.items);
}
