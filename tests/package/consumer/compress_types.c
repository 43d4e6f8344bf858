/* Says which values of compressType this build of the core has. */
#include <rmq/config.h>
#include <stdio.h>

int main(void) {
    static const char *const TYPES[] = {"ZLIB", "LZ4", "ZSTD"};
    rmq_config *config = rmq_config_create(rmq_release_find("5.3.3"), NULL);
    for (size_t i = 0; config && i < sizeof TYPES / sizeof *TYPES; i++) {
        rmq_status status = rmq_config_set(config, "compressType", TYPES[i]);
        printf("%s %s. ", TYPES[i],
               status == RMQ_OK                ? "yes"
               : status == RMQ_ERR_UNSUPPORTED ? "no"
                                               : "?");
    }
    rmq_config_destroy(config);
    return 0;
}
