#include "model/engine/time_heap.h"

static bool comes_before(const heap_ticket *tickets, heap_entry a, heap_entry b) {
    if (__builtin_expect(a.due_us == b.due_us, false)) {
        return tickets[a.ticket].sequence < tickets[b.ticket].sequence;
    }
    return a.due_us < b.due_us;
}

static void put(heap_entry *entries, heap_ticket *tickets, size_t place, heap_entry entry) {
    entries[place] = entry;
    tickets[entry.ticket].place = place;
}

static void rise(const time_heap *heap, size_t place, heap_entry entry) {
    heap_entry *entries = heap->entries.items;
    heap_ticket *tickets = heap->tickets.items;
    for (size_t parent; place > 0; place = parent) {
        parent = (place - 1) / 2;
        if (!comes_before(tickets, entry, entries[parent])) {
            break;
        }
        put(entries, tickets, place, entries[parent]);
    }
    put(entries, tickets, place, entry);
}

size_t time_heap_add(time_heap *heap, int64_t due_us, uint64_t sequence, void *item) {
    if (heap->count == heap->entries.count) {
        VECTOR_ADD(&heap->entries)->ticket = heap->count;
        VECTOR_EXTEND(&heap->tickets, heap->count + 1);
    }
    size_t ticket = heap->entries.items[heap->count].ticket;
    heap->tickets.items[ticket] = (heap_ticket){item, sequence};
    rise(heap, heap->count++, (heap_entry){due_us, ticket});
    return ticket;
}

/* The hole sinks to a leaf, and the last entry rises from there: it usually belongs low down. */
void time_heap_remove(time_heap *heap, size_t ticket) {
    heap_entry *entries = heap->entries.items;
    heap_ticket *tickets = heap->tickets.items;
    size_t hole = tickets[ticket].place;
    size_t count = --heap->count;
    if (hole < count) {
        for (size_t child; (child = 2 * hole + 1) < count; hole = child) {
            child += child + 1 < count && comes_before(tickets, entries[child + 1], entries[child]);
            put(entries, tickets, hole, entries[child]);
        }
        rise(heap, hole, entries[count]);
    }
    entries[count].ticket = ticket;
}

void time_heap_free(time_heap *heap) {
    free(heap->entries.items);
    free(heap->tickets.items);
}
