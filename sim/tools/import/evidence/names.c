#include "tools/import/evidence/names.h"

#include "tools/import/evidence/scan.h"

static size_t slot_of(const names *table, rmq_span name) {
    size_t slot = (size_t)(hash_bytes(name) % RMQ_COUNT(table->slots));
    while (table->slots[slot] &&
           !rmq_span_equals(rmq_span_of(table->texts[table->slots[slot]]), name)) {
        slot = (slot + 1) % RMQ_COUNT(table->slots);
    }
    return slot;
}

name_id names_find(const names *table, rmq_span name) {
    return table->slots[slot_of(table, name)];
}

name_id names_add(names *table, rmq_span name) {
    name_id *slot = &table->slots[slot_of(table, name)];
    if (*slot || name.size == 0) {
        return *slot;
    }
    if (table->count == MAX_NAMES) {
        table->has_overflowed = true;
        return 0;
    }
    *slot = ++table->count;
    table->texts[*slot] = must_copy_span(name);
    return *slot;
}

void names_free(names *table) {
    for (size_t i = 1; i <= table->count; i++) {
        free(table->texts[i]);
    }
}
