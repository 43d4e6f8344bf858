/* What the fuzz targets share. A target fails by crashing, leaking, or breaking a MUST. */
#ifndef FUZZ_H
#define FUZZ_H

#include <stdio.h>
#include <stdlib.h>

#include "base/span.h"

#define MUST(condition) ((condition) ? (void)0 : broken(__FILE__, __LINE__, #condition))

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline _Noreturn void broken(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: %s does not hold\n", file, line, condition);
    abort();
}

static inline rmq_span span_of_input(const uint8_t *data, size_t size) {
    return (rmq_span){(const char *)data, size};
}

#endif
