#define _DEFAULT_SOURCE /* for madvise */
#include "support/alloc.h"

#include <malloc.h>
#include <stdio.h>
#include <sys/mman.h>

#include "support/problem.h"

void out_of_memory(void) {
    (void)fputs("rmqsim: out of memory\n", stderr);
    _Exit(STATUS_ENVIRONMENT);
}

static void *must_resize(void *context, void *block, size_t size) {
    (void)context;
    if (size == 0) {
        free(block);
        return NULL;
    }
    return must_have(realloc(block, size));
}

const rmq_allocator MUST_ALLOCATOR = {.resize = must_resize};

void *must_allocate(size_t count, size_t item_size) {
    return must_have(calloc(count ? count : 1, item_size));
}

/* glibc then takes the block from the top of its heap, and hands that out again once it is free. */
void prefer_huge_pages(size_t size) {
#ifdef M_MMAP_MAX
    enum { HUGE_PAGE_BYTES = 2 << 20 };
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    void *block = aligned_alloc(HUGE_PAGE_BYTES, size - size % HUGE_PAGE_BYTES);
    (void)madvise(block, block ? size : 0, MADV_HUGEPAGE);
    free(block);
#endif
    (void)size;
}

char *must_copy_span(rmq_span text) {
    return must_have(rmq_copy_text(NULL, text));
}

char *must_copy(const char *text) {
    return must_copy_span(rmq_span_of(text));
}

void *vector_grow(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    *capacity = wanted > 2 * *capacity ? wanted + 3 : 2 * *capacity + 1;
    return must_have(realloc(items, *capacity * item_size));
}
