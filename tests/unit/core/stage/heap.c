#include "heap.h"

#include <stdlib.h>

heap_state heap;

static void *resize(void *context, void *block, size_t size) {
    (void)context;
    if (size == 0) {
        heap.live_blocks -= block != NULL;
        free(block);
        return NULL;
    }
    heap.requests++;
    if (heap.fail_at &&
        (heap.keeps_failing ? heap.requests >= heap.fail_at : heap.requests == heap.fail_at)) {
        return NULL;
    }
    heap.live_blocks += block == NULL;
    return realloc(block, size);
}

const rmq_allocator HEAP = {.resize = resize};
