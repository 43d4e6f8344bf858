/* What `import --config` reads, as YAML and as lines. */
#include "inputs.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    check_import(IMPORT_CONFIG, "fuzz.yml", span_of_input(data, size));
    check_import(IMPORT_CONFIG, "fuzz.properties", span_of_input(data, size));
    return 0;
}
