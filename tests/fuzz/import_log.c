/* What `import --log` reads. */
#include "inputs.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    check_import(IMPORT_LOG, "fuzz.log", span_of_input(data, size));
    return 0;
}
