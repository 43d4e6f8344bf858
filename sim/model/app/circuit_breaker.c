#include "model/app/circuit_breaker.h"

#include "support/duration.h"

static void enter(circuit_breaker *breaker, breaker_state state, int64_t now_us) {
    call_window *window = &breaker->window;
    breaker->state = state;
    breaker->since_us = now_us;
    breaker->trial_permits = breaker->spec->half_open_calls;
    window->buckets.count = 0;
    window->newest = 0;
    window->newest_second = now_us / US_PER_SECOND;
    window->total = (call_counts){0};
}

void breaker_init(circuit_breaker *breaker, const breaker_spec *spec, int64_t now_us) {
    *breaker = (circuit_breaker){.spec = spec};
    enter(breaker, BREAKER_CLOSED, now_us);
}

void breaker_free(circuit_breaker *breaker) {
    free(breaker->window.buckets.items);
    breaker->window = (call_window){0};
}

static int64_t open_until_us(const circuit_breaker *breaker) {
    return breaker->since_us + breaker->spec->open_wait_ms * US_PER_MS;
}

bool breaker_permits(circuit_breaker *breaker, int64_t now_us) {
    /* OpenState.tryAcquirePermission() still refuses at the very end of its wait. */
    if (breaker->state == BREAKER_OPEN && now_us > open_until_us(breaker)) {
        enter(breaker, BREAKER_HALF_OPEN, now_us);
    }
    if (breaker->state == BREAKER_HALF_OPEN && breaker->trial_permits > 0) {
        breaker->trial_permits--;
        return true;
    }
    return breaker->state == BREAKER_CLOSED;
}

static call_counts *newest_bucket(call_window *window) {
    VECTOR_EXTEND(&window->buckets, window->newest + 1);
    return &window->buckets.items[window->newest];
}

static void slide_by_one(call_window *window, int64_t size) {
    window->newest = window->newest + 1 < (size_t)size ? window->newest + 1 : 0;
    call_counts *oldest = newest_bucket(window);
    window->total.calls -= oldest->calls;
    window->total.failed -= oldest->failed;
    window->total.slow -= oldest->slow;
    *oldest = (call_counts){0};
}

static void slide_to_second(call_window *window, int64_t size, int64_t second) {
    for (int64_t step = 0; step < size && step < second - window->newest_second; step++) {
        slide_by_one(window, size);
    }
    window->newest_second = second;
}

static void count_call(call_counts *counts, bool has_failed, bool is_slow) {
    counts->calls++;
    counts->failed += has_failed;
    counts->slow += is_slow;
}

/* Slides the window on for a new call, and returns how many calls it needs for a verdict. */
static int64_t make_room(circuit_breaker *breaker, int64_t now_us) {
    const breaker_spec *spec = breaker->spec;
    bool is_closed = breaker->state == BREAKER_CLOSED;
    int64_t size = is_closed ? spec->window_size : spec->half_open_calls;
    if (is_closed && spec->is_time_based) {
        slide_to_second(&breaker->window, size, now_us / US_PER_SECOND);
        return spec->minimum_calls;
    }
    slide_by_one(&breaker->window, size);
    return spec->minimum_calls < size ? spec->minimum_calls : size;
}

static bool reaches(uint32_t part, uint32_t calls, float threshold_percent) {
    float percent = (float)part * 100.0F / (float)calls;
    return percent >= threshold_percent;
}

static void judge(circuit_breaker *breaker, int64_t now_us) {
    const call_counts *total = &breaker->window.total;
    if (reaches(total->failed, total->calls, breaker->spec->failure_percent) ||
        reaches(total->slow, total->calls, breaker->spec->slow_percent)) {
        enter(breaker, BREAKER_OPEN, now_us);
    } else if (breaker->state == BREAKER_HALF_OPEN) {
        enter(breaker, BREAKER_CLOSED, now_us);
    }
}

void breaker_record(circuit_breaker *breaker, int64_t now_us, int64_t duration_us, int failure) {
    const breaker_spec *spec = breaker->spec;
    bool is_seen = failure == RMQ_NO_EXCEPTION || failure_is_in(CAUGHT_FAILURES, failure);
    if (spec->window_size == 0 || breaker->state == BREAKER_OPEN || !is_seen) {
        return;
    }
    if (failure_is_in(spec->ignored, failure)) {
        /* HalfOpenState.releasePermission() takes one back even from a call that took none. */
        breaker->trial_permits++;
        return;
    }
    bool has_failed = failure_is_in(spec->recorded, failure);
    bool is_slow = duration_us > spec->slow_call_us;
    int64_t needed_calls = make_room(breaker, now_us);
    count_call(newest_bucket(&breaker->window), has_failed, is_slow);
    count_call(&breaker->window.total, has_failed, is_slow);
    if (breaker->window.total.calls >= needed_calls) {
        judge(breaker, now_us);
    }
}

int64_t breaker_deadline_us(const circuit_breaker *breaker) {
    if (breaker->state == BREAKER_OPEN && breaker->spec->half_opens_by_timer) {
        return open_until_us(breaker);
    }
    if (breaker->state == BREAKER_HALF_OPEN && breaker->spec->max_half_open_ms > 0) {
        return breaker->since_us + breaker->spec->max_half_open_ms * US_PER_MS;
    }
    return INT64_MAX;
}

void breaker_run_timer(circuit_breaker *breaker, int64_t now_us) {
    if (now_us >= breaker_deadline_us(breaker)) {
        enter(breaker, breaker->state == BREAKER_OPEN ? BREAKER_HALF_OPEN : BREAKER_OPEN, now_us);
    }
}

const char *breaker_state_name(breaker_state state) {
    static const char *const NAMES[] = {"CLOSED", "OPEN", "HALF_OPEN"};
    return NAMES[state];
}
