/* Links rmq::host. The group is refused before any socket is opened. */
#include <rmq/client.h>
#include <stdio.h>

int main(void) {
    rmq_config *config = rmq_config_create(rmq_release_find("4.9.8"), NULL);
    rmq_config_set(config, "namesrvAddr", "127.0.0.1:9876");
    rmq_error error = {0};
    rmq_client *client = rmq_client_open("DEFAULT_PRODUCER", config, NULL, &error);
    puts(client ? "started" : rmq_exception_name(error.exception));
    rmq_client_close(client);
    rmq_config_destroy(config);
    return 0;
}
