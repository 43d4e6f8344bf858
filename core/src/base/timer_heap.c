#include "base/timer_heap.h"

#include <stddef.h>

/* Joins two heaps. The caller sets the winner's `sibling` and `previous` if they matter. */
static inline rmq_heap_timer *meld(rmq_heap_timer *a, rmq_heap_timer *b) {
    bool b_first = b->due_us < a->due_us || (b->due_us == a->due_us && b->sequence < a->sequence);
    rmq_heap_timer *parent = b_first ? b : a;
    rmq_heap_timer *child = b_first ? a : b;
    child->sibling = parent->child;
    if (child->sibling) {
        child->sibling->previous = child;
    }
    child->previous = parent;
    parent->child = child;
    return parent;
}

/* Pairs siblings left to right, then joins the pairs right to left. */
static rmq_heap_timer *meld_siblings(rmq_heap_timer *first) {
    rmq_heap_timer *pairs = NULL;
    while (first) {
        rmq_heap_timer *second = first->sibling;
        rmq_heap_timer *rest = second ? second->sibling : NULL;
        rmq_heap_timer *pair = second ? meld(first, second) : first;
        pair->sibling = pairs;
        pairs = pair;
        first = rest;
    }
    rmq_heap_timer *root = NULL;
    while (pairs) {
        rmq_heap_timer *rest = pairs->sibling;
        root = root ? meld(root, pairs) : pairs;
        pairs = rest;
    }
    return root;
}

void rmq_heap_cancel(rmq_timer_heap *heap, rmq_heap_timer *timer) {
    if (!rmq_heap_is_armed(timer)) {
        return;
    }
    rmq_heap_timer *children = meld_siblings(timer->child);
    timer->sequence = 0;
    if (timer == heap->earliest) {
        heap->earliest = children;
        return;
    }
    rmq_heap_timer *previous = timer->previous;
    *(previous->child == timer ? &previous->child : &previous->sibling) = timer->sibling;
    if (timer->sibling) {
        timer->sibling->previous = previous;
    }
    if (children) {
        heap->earliest = meld(heap->earliest, children);
    }
}

void rmq_heap_arm(rmq_timer_heap *heap, rmq_heap_timer *timer, int64_t due_us) {
    rmq_heap_cancel(heap, timer);
    *timer = (rmq_heap_timer){.due_us = due_us, .sequence = ++heap->last_sequence};
    heap->earliest = heap->earliest ? meld(heap->earliest, timer) : timer;
}
