/* A scenario file, through the text reader, the JSON parser and the loader. */
#include "inputs.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    scenario_free(load_scenario(span_of_input(data, size), &(problem){0}));
    return 0;
}
