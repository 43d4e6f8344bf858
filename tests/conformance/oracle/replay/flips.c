#include "flips.h"

#include "compare.h"

static const struct {
    const char *name;
    size_t offset;
} SWITCHES[] = {
#define DESCRIBE(name) {#name, offsetof(rmq_release, name)},
    RMQ_RELEASE_SWITCHES(DESCRIBE)
#undef DESCRIBE
};

/* Flips that nothing could notice, because the release lacks what the switch acts on. */
static const struct {
    const char *switch_name;
    const char *release;
} MOOT[] = {
    {"unreachable_stays_isolated", "5.1.3"}, /* no reachable flag */
    {"late_connect_fails_twice", "5.2.0"},   /* no connect outlasts its call */
    {"reflects_in_hash_order", "4.9.8"},     /* with the broker's name, no two fields collide */
    {"reflects_in_hash_order", "5.1.0"},     {"half_lacks_namespace", "4.5.0"}, /* no namespace */
};

static uint8_t value_of(const rmq_release *release, size_t index) {
    return ((const uint8_t *)release)[SWITCHES[index].offset];
}

static void add_flip(flips *list, const rmq_release *release, size_t index, uint8_t value) {
    for (size_t i = 0; i < RMQ_COUNT(MOOT); i++) {
        if (strcmp(MOOT[i].switch_name, SWITCHES[index].name) == 0 &&
            strcmp(MOOT[i].release, release->name) == 0) {
            return;
        }
    }
    flip *added = VECTOR_ADD(list);
    *added = (flip){SWITCHES[index].name, release, *release, false};
    ((uint8_t *)&added->flipped)[SWITCHES[index].offset] = value;
}

flips list_flips(void) {
    flips list = {0};
    for (size_t index = 0; index < RMQ_COUNT(SWITCHES); index++) {
        size_t count_before = list.count;
        for (size_t row = 1; rmq_release_at(row); row++) {
            const rmq_release *older = rmq_release_at(row - 1);
            const rmq_release *newer = rmq_release_at(row);
            if (value_of(older, index) != value_of(newer, index)) {
                add_flip(&list, older, index, value_of(newer, index));
                add_flip(&list, newer, index, value_of(older, index));
            }
        }
        if (list.count == count_before) {
            add_flip(&list, rmq_release_at(0), index, !value_of(rmq_release_at(0), index));
        }
    }
    return list;
}

bool notice_flips(flips *list, const lines *script) {
    const rmq_release *release = release_of_script(script);
    bool has_noticed = false;
    for (size_t i = 0; i < list->count; i++) {
        flip *tried = &list->items[i];
        if (tried->release == release && !tried->was_noticed &&
            !core_agrees(script, &tried->flipped, NULL)) {
            tried->was_noticed = has_noticed = true;
        }
    }
    return has_noticed;
}
