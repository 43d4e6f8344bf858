/* An allocator that counts its blocks, and fails on request. */
#ifndef UNIT_CORE_HEAP_H
#define UNIT_CORE_HEAP_H

#include <stdbool.h>

#include "rmq/allocator.h"

typedef struct heap_state {
    size_t live_blocks;
    size_t requests;
    size_t fail_at; /* the request to refuse, counted from 1; 0 for none */
    bool keeps_failing;
} heap_state;

extern heap_state heap;
extern const rmq_allocator HEAP;

#endif
