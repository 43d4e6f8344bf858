/* Numbers, buffers, the timer heap, and the imitation of Java's hash tables. */
#include <stdio.h>

#include "base/buffer.h"
#include "base/java.h"
#include "base/timer_heap.h"
#include "stage/heap.h"
#include "unit.h"

TEST(a_number_survives_being_written_and_read) {
    static const int64_t VALUES[] = {0, 7, -7, 1000000, INT64_MAX, INT64_MIN};
    for (size_t i = 0; i < COUNT_OF(VALUES); i++) {
        rmq_digits digits;
        int64_t value = 1;
        CHECK(rmq_span_to_int(rmq_span_from_int(&digits, VALUES[i]), &value));
        CHECK_INT(value, VALUES[i]);
    }
}

TEST(only_a_whole_decimal_that_fits_is_a_number) {
    static const char *const TEXTS[] = {"",
                                        "-",
                                        "1 ",
                                        "1.0",
                                        "9223372036854775808",
                                        "-9223372036854775809",
                                        "18446744073709551617"};
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        unit_note("%s", TEXTS[i]);
        int64_t value;
        CHECK(!rmq_span_to_int(rmq_span_of(TEXTS[i]), &value));
    }
}

TEST(a_buffer_remembers_a_lost_write_until_it_is_cleared) {
    static const char LARGE[1000];
    heap = (heap_state){.fail_at = 2};
    rmq_buffer buffer = {.allocator = &HEAP};
    rmq_buffer_put_int(&buffer, 42);
    rmq_buffer_put(&buffer, (rmq_span){LARGE, sizeof LARGE});
    rmq_buffer_put_char(&buffer, '!');
    CHECK(buffer.failed);
    CHECK_STR(rmq_buffer_text(&buffer), "42!");
    rmq_buffer_clear(&buffer);
    CHECK(!buffer.failed);
    CHECK(rmq_buffer_reserve(&buffer, SIZE_MAX - 8) == NULL);
    rmq_buffer_free(&buffer);
    CHECK_INT(heap.live_blocks, 0);
}

/* The expected values here and in the next test are what OpenJDK 17 prints. */
TEST(hash_codes_are_javas) {
    CHECK_INT(rmq_java_hash_code(RMQ_SPAN("orders")), -1008770331);
    CHECK_INT(rmq_java_hash_code(RMQ_SPAN("\xE8\xAE\xA2\xE5\x8D\x95")), 1129459);
    CHECK_INT(rmq_java_hash_code(RMQ_SPAN("\xF0\x9F\x9A\x80x")), 54963957);
}

static void check_map_order(size_t count, const char *expected) {
    char keys[16][16];
    rmq_hashed entries[16];
    for (size_t i = 0; i < count; i++) {
        snprintf(keys[i], sizeof keys[i], "key%d", (int)i * 7);
        entries[i] = (rmq_hashed){rmq_java_hash(rmq_span_of(keys[i])), keys[i]};
    }
    rmq_java_hash_order(entries, count, rmq_java_map_buckets(count));
    rmq_buffer order = {0};
    for (size_t i = 0; i < count; i++) {
        rmq_buffer_put(&order, rmq_span_of(i ? " " : ""));
        rmq_buffer_put(&order, rmq_span_of((const char *)entries[i].item + strlen("key")));
    }
    CHECK_STR(rmq_buffer_text(&order), expected);
    rmq_buffer_free(&order);
}

TEST(a_hash_map_changes_its_order_with_the_13th_entry) {
    check_map_order(12, "14 35 0 56 28 49 7 70 77 21 42 63");
    check_map_order(13, "0 84 7 70 77 21 42 63 14 35 56 28 49");
}

enum { TIMERS = 64, STEPS = 20000 };

static rmq_heap_timer *earliest_by_search(rmq_heap_timer *timers, const int *armed_at) {
    int best = -1;
    for (int i = 0; i < TIMERS; i++) {
        if (armed_at[i] &&
            (best < 0 || timers[i].due_us < timers[best].due_us ||
             (timers[i].due_us == timers[best].due_us && armed_at[i] < armed_at[best]))) {
            best = i;
        }
    }
    return best < 0 ? NULL : &timers[best];
}

TEST(the_timer_heap_agrees_with_a_plain_search) {
    rmq_timer_heap queue = {0};
    rmq_heap_timer timers[TIMERS] = {0};
    int armed_at[TIMERS] = {0};
    uint64_t random = 1;
    for (int step = 1; step <= STEPS; step++) {
        uint32_t action = unit_random(&random, 4);
        rmq_heap_timer *timer =
            action == 0 && queue.earliest ? queue.earliest : &timers[unit_random(&random, TIMERS)];
        armed_at[timer - timers] = action < 2 ? 0 : step;
        if (action < 2) {
            rmq_heap_cancel(&queue, timer);
        } else {
            rmq_heap_arm(&queue, timer, unit_random(&random, 20));
        }
        REQUIRE(queue.earliest == earliest_by_search(timers, armed_at));
    }
}
