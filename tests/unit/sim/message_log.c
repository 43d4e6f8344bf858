#include "model/servers/message_log.h"

#include "unit.h"

static void append(message_log *log, int64_t offset) {
    static const char HOST[8];
    rmq_span host = {HOST, sizeof HOST};
    message_log_append(log, NULL,
                       &(rmq_record){.log_offset = offset, .born_host = host, .store_host = host});
}

TEST(a_log_keeps_the_newest_that_fit_and_always_one) {
    enum { RECORD_BYTES = 91, EACH = sizeof(logged_message) + RECORD_BYTES };
    static const size_t KEPT_BY_LIMIT[][2] = {
        {0, 1}, {EACH, 1}, {3 * (size_t)EACH - 1, 2}, {3 * (size_t)EACH, 3}, {SIZE_MAX, 9}};
    for (size_t i = 0; i < COUNT_OF(KEPT_BY_LIMIT); i++) {
        message_log log = {KEPT_BY_LIMIT[i][0]};
        size_t kept = KEPT_BY_LIMIT[i][1];
        for (int64_t offset = 0; offset < 9; offset++) {
            append(&log, offset);
        }
        CHECK_INT(log.used_bytes, kept * EACH);
        CHECK_INT(logged_at(log.messages.first)->record.log_offset, 9 - kept);
        message_log_free(&log);
        CHECK_INT(log.used_bytes, 0);
    }
}
