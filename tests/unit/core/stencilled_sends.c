/* A message that is sent again comes from a stencil. Its bytes must be those of a fresh encoding.
 */
#include "rmq/release.h"
#include "stage/stage.h"

enum { SENDS = 150 };

static const char *const SETTINGS[][2] = {{"unitMode", "false"},
                                          {"unitMode", "true"},
                                          {"namespace", "shop"},
                                          {"sendSmartMsg", "false"},
                                          {"compressMsgBodyOverHowmuch", "1"}};

/* All that a sender can change between sends. */
typedef struct content {
    const char *keys;
    const char *tags;
    int32_t flag;
} content;

static content change_sometimes(content last, uint64_t *seed) {
    static const char *const TEXTS[] = {
        "k1", "k2", "", "order 12345678901234567890", "a\"b\\c\n", "caf\xC3\xA9", "\xF8"};
    uint32_t roll = unit_random(seed, 24);
    const char *text = TEXTS[unit_random(seed, COUNT_OF(TEXTS))];
    return (content){roll < 12 ? text : last.keys, roll == 12 && last.keys ? text : last.tags,
                     last.flag + (roll == 13)};
}

static void apply(rmq_message *message, content from, content to) {
    CHECK(to.keys == from.keys || rmq_message_set_keys(message, to.keys) == RMQ_OK);
    CHECK(to.tags == from.tags || rmq_message_set_tags(message, to.tags) == RMQ_OK);
    CHECK(to.flag == from.flag || rmq_message_set_flag(message, to.flag) == RMQ_OK);
}

/* Appends each request to `out`. Clones of one message share a stencil, and new ones have none. */
static void send_series(const char *release, const char *const setting[2], bool reuses,
                        rmq_buffer *out) {
    uint64_t seed = 1;
    content last = {0};
    stage_open(release, 0);
    bool is_set = rmq_config_set(stage.config, setting[0], setting[1]) == RMQ_OK;
    set_route("shop%orders", "broker-a:2 broker-b:2");
    start();
    rmq_message *model = message_to("orders");
    int32_t code = is_set && strcmp(setting[0], "sendSmartMsg") == 0 ? RMQ_REQUEST_SEND_V1
                                                                     : RMQ_REQUEST_SEND_V2;
    for (int64_t i = 1; i <= SENDS; i++) {
        content next = change_sometimes(last, &seed);
        apply(model, last, next);
        rmq_message *message = reuses ? rmq_message_clone(model) : message_to("orders");
        apply(message, reuses ? next : (content){0}, next);
        last = next;
        send_with(message,
                  (rmq_send_options){.mode = unit_random(&seed, 20) ? RMQ_SYNC : RMQ_ONEWAY});
        run_until(i * 17);
        rmq_buffer_put(out, last_request_bytes(code));
    }
    CHECK_INT(count_requests(code), SENDS);
    rmq_message_destroy(model);
    stage_close();
}

TEST(a_reused_message_is_written_as_a_new_one_would_be) {
    const rmq_release *release;
    for (size_t r = 0; (release = rmq_release_at(r)); r++) {
        for (size_t s = 0; s < COUNT_OF(SETTINGS); s++) {
            rmq_buffer fresh = {0};
            rmq_buffer reused = {0};
            unit_note("%s with %s", rmq_release_name(release), SETTINGS[s][0]);
            send_series(rmq_release_name(release), SETTINGS[s], false, &fresh);
            send_series(rmq_release_name(release), SETTINGS[s], true, &reused);
            CHECK_BYTES(reused.data, reused.size, fresh.data, fresh.size);
            rmq_buffer_free(&fresh);
            rmq_buffer_free(&reused);
        }
    }
}
