#include "base/memory.h"

#include <stdlib.h>

static void *resize_with_libc(void *context, void *block, size_t size) {
    (void)context;
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}

rmq_allocator rmq_allocator_copy(const rmq_allocator *allocator) {
    return allocator ? *allocator : (rmq_allocator){.resize = resize_with_libc};
}

void *rmq_resize(const rmq_allocator *allocator, void *block, size_t size) {
    rmq_allocator chosen = rmq_allocator_copy(allocator);
    return chosen.resize(chosen.context, block, size ? size : 1);
}

void *rmq_new(const rmq_allocator *allocator, size_t size) {
    void *block = rmq_resize(allocator, NULL, size);
    return block ? memset(block, 0, size) : NULL;
}

void rmq_free(const rmq_allocator *allocator, void *block) {
    if (block) {
        rmq_allocator chosen = rmq_allocator_copy(allocator);
        chosen.resize(chosen.context, block, 0);
    }
}

char *rmq_copy_text(const rmq_allocator *allocator, rmq_span text) {
    char *copy = rmq_new(allocator, text.size + 1);
    if (copy && text.size) {
        memcpy(copy, text.data, text.size);
    }
    return copy;
}

void *rmq_grow(const rmq_allocator *allocator, void *items, size_t *capacity, size_t wanted,
               size_t item_size) {
    if (items && wanted <= *capacity) {
        return items;
    }
    size_t grown = wanted > 2 * *capacity ? wanted : 2 * *capacity;
    char *block =
        grown <= SIZE_MAX / item_size ? rmq_resize(allocator, items, grown * item_size) : NULL;
    if (block) {
        memset(block + *capacity * item_size, 0, (grown - *capacity) * item_size);
        *capacity = grown;
    }
    return block;
}
