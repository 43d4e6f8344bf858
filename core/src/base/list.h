/* An intrusive doubly linked list. It owns nothing, and a zeroed list or link is ready for use. */
#ifndef RMQ_BASE_LIST_H
#define RMQ_BASE_LIST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RMQ_OWNER(pointer, type, member)                                                           \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define RMQ_COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct rmq_link {
    struct rmq_link *next;
    struct rmq_link *previous;
} rmq_link;

typedef struct rmq_list {
    union {
        struct {
            rmq_link *first;
            rmq_link *last;
        };
        rmq_link ends; /* as if it stood before the first and after the last */
    };
    size_t count;
} rmq_list;

/* Without a branch, since sends end in no order that a processor could predict. */
static inline rmq_link *rmq_neighbour(rmq_list *list, rmq_link *link) {
    uintptr_t ends_if_none = (uintptr_t)&list->ends & -(uintptr_t)!link;
    return (rmq_link *)((uintptr_t)link | ends_if_none); /* NOLINT(performance-no-int-to-ptr) */
}

static inline void rmq_list_append(rmq_list *list, rmq_link *link) {
    *link = (rmq_link){NULL, list->last};
    (list->last ? list->last : &list->ends)->next = link;
    list->last = link;
    list->count++;
}

static inline void rmq_list_remove(rmq_list *list, rmq_link *link) {
    rmq_neighbour(list, link->previous)->next = link->next;
    rmq_neighbour(list, link->next)->previous = link->previous;
    list->count--;
}

static inline void rmq_list_replace(rmq_list *list, const rmq_link *old, rmq_link *link) {
    *link = *old;
    rmq_neighbour(list, link->previous)->next = link;
    rmq_neighbour(list, link->next)->previous = link;
}

/* Removes and returns the first link; NULL when there is none. */
static inline rmq_link *rmq_list_take(rmq_list *list) {
    rmq_link *link = list->first;
    if (link) {
        list->first = link->next;
        (link->next ? link->next : &list->ends)->previous = NULL;
        list->count--;
    }
    return link;
}

/* For spare blocks: the last to come is the first to go, while it is still in the cache. */
typedef struct rmq_stack {
    rmq_link *top;
} rmq_stack;

static inline void rmq_stack_push(rmq_stack *stack, rmq_link *link) {
    link->next = stack->top;
    stack->top = link;
}

/* NULL when it is empty. */
static inline rmq_link *rmq_stack_pop(rmq_stack *stack) {
    rmq_link *link = stack->top;
    if (link) {
        stack->top = link->next;
    }
    return link;
}

#endif
