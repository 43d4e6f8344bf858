/* What frames carry: send headers, property strings, batches and routes. */
#include <stdio.h>

#include "stage/heap.h"
#include "unit.h"
#include "wire/codes.h"
#include "wire/payload.h"
#include "wire/route.h"
#include "wire/send_header.h"

enum { SEEDS = 500, MAX_MEMBERS = 8 };

/* A random slice of a fixed text. */
static rmq_span random_slice(uint64_t *random) {
    static const char TEXT[] =
        "the quick brown fox jumps over the lazy dog \xE8\xAE\xA2\xE5\x8D\x95";
    uint32_t from = unit_random(random, sizeof TEXT);
    return (rmq_span){TEXT + from, unit_random(random, sizeof TEXT - from)};
}

static void check_same(rmq_span actual, rmq_span expected) {
    CHECK_INT(actual.data != NULL, expected.data != NULL);
    CHECK_BYTES(actual.data, actual.size, expected.data, expected.size);
}

TEST(a_send_header_survives_both_spellings) {
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        unit_note("seed %u", (unsigned)seed);
        uint64_t random = seed;
        rmq_send_header header, read;
        for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
            header.values[i] = unit_random(&random, 4) ? random_slice(&random) : (rmq_span){0};
        }
        rmq_frame frame;
        rmq_frame_init(&frame, seed % 2 ? RMQ_REQUEST_SEND_V1 : RMQ_REQUEST_SEND_V2);
        rmq_send_header_write(&header, &frame);
        rmq_send_header_read(&frame, &read);
        for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
            check_same(read.values[i], header.values[i]);
        }
    }
}

TEST(a_property_is_found_by_its_whole_name) {
    rmq_buffer text = {0};
    rmq_properties_put(&text, RMQ_SPAN("KEYS2"), RMQ_SPAN("KEYS"));
    rmq_properties_put(&text, RMQ_SPAN("KEYS"), RMQ_SPAN("k1 k2"));
    CHECK_STR(rmq_buffer_text(&text), "KEYS2\1KEYS\2KEYS\1k1 k2\2");
    for (size_t dropped = 0; dropped < 2; dropped++) {
        rmq_span properties = {text.data, text.size - dropped};
        check_same(rmq_properties_get(properties, RMQ_SPAN("KEYS")), RMQ_SPAN("k1 k2"));
        check_same(rmq_properties_get(properties, RMQ_SPAN("KEY")), (rmq_span){0});
    }
    rmq_buffer_free(&text);
}

TEST(a_batch_gives_back_its_members_and_notices_a_cut) {
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        unit_note("seed %u", (unsigned)seed);
        uint64_t random = seed;
        rmq_batch_member members[MAX_MEMBERS], read;
        size_t count = 1 + unit_random(&random, MAX_MEMBERS);
        rmq_buffer body = {0};
        for (size_t i = 0; i < count; i++) {
            members[i].flag = (int32_t)unit_random(&random, UINT64_C(1) << 32);
            members[i].body = random_slice(&random);
            members[i].properties = random_slice(&random);
            rmq_batch_put(&body, &members[i]);
        }
        rmq_cursor whole = {rmq_buffer_span(&body)}, cut = {{body.data, body.size - 1}};
        for (size_t i = 0; i < count; i++) {
            REQUIRE(rmq_batch_next(&whole, &read));
            CHECK_INT(read.flag, members[i].flag);
            check_same(read.body, members[i].body);
            check_same(read.properties, members[i].properties);
            CHECK_INT(rmq_batch_next(&cut, &read), i + 1 < count);
        }
        CHECK(!rmq_batch_next(&whole, &read) && !whole.overran && cut.overran);
        rmq_buffer_free(&body);
    }
}

static rmq_route parsed(const char *body) {
    rmq_route route;
    REQUIRE(rmq_route_parse(rmq_span_of(body), &route, NULL));
    return route;
}

TEST(bare_keys_are_mended_only_outside_strings) {
    rmq_route route = parsed("{\"brokerDatas\":[{\"brokerAddrs\":{10:\"h:2\",0:\"10.0.0.1:10911\"},"
                             "\"brokerName\":\"a\\\"1:\"}],\"orderTopicConf\":\"b1:4;b2:8\","
                             "\"queueDatas\":[{\"brokerName\":\"a\",\"topicSynFlag\":2}]}");
    REQUIRE(route.address_count == 2);
    CHECK_STR(route.addresses[0].broker, "a\"1:");
    CHECK_STR(route.addresses[0].address, "10.0.0.1:10911");
    CHECK_INT(route.addresses[1].id, 10);
    CHECK_STR(route.order_conf, "b1:4;b2:8");
    CHECK_INT(route.queues[0].sys_flag, 2);
    rmq_route_free(&route, NULL);
}

static rmq_route two_brokers(const char *first, const char *second, int perm, int port) {
    char body[512];
    snprintf(body, sizeof body,
             "{\"brokerDatas\":[{\"brokerAddrs\":{0:\"%s:%d\"},\"brokerName\":\"%s\"},"
             "{\"brokerAddrs\":{0:\"%s:%d\"},\"brokerName\":\"%s\"}],\"queueDatas\":["
             "{\"brokerName\":\"%s\",\"perm\":%d},{\"brokerName\":\"%s\",\"perm\":%d}]}",
             first, port, first, second, port, second, first, perm, second, perm);
    return parsed(body);
}

TEST(routes_compare_by_content_in_any_order) {
    rmq_route routes[] = {two_brokers("a", "b", 6, 1), two_brokers("b", "a", 6, 1),
                          two_brokers("a", "b", 4, 1), two_brokers("a", "b", 6, 2),
                          two_brokers("a", "c", 6, 1)};
    for (size_t i = COUNT_OF(routes); i-- > 0;) {
        CHECK_INT(rmq_route_equals(&routes[0], &routes[i]), i < 2);
        rmq_route_free(&routes[i], NULL);
    }
}

TEST(a_malformed_route_is_refused_and_leaves_nothing) {
    static const char *const BODIES[] = {
        "",
        "[]",
        "{\"brokerDatas\":[]}",
        "{\"brokerDatas\":[],\"queueDatas\":[",
        "{\"brokerDatas\":[],\"queueDatas\":[{\"perm\":6}]}",
        "{\"brokerDatas\":[{\"brokerAddrs\":{0:\"h:1\"}}],\"queueDatas\":[]}",
        "{\"brokerDatas\":[{\"brokerAddrs\":{0:7},\"brokerName\":\"a\"}],\"queueDatas\":[]}",
        "{\"brokerDatas\":[{\"brokerAddrs\":[\"h:1\"],\"brokerName\":\"a\"}],\"queueDatas\":[]}",
    };
    heap = (heap_state){0};
    for (size_t i = 0; i < COUNT_OF(BODIES); i++) {
        unit_note("%s", BODIES[i]);
        rmq_route route;
        CHECK(!rmq_route_parse(rmq_span_of(BODIES[i]), &route, &HEAP));
        CHECK_INT(heap.live_blocks, 0);
    }
}
