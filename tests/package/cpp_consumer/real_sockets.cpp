// Links rmq::host from C++11. The group is refused before any socket is opened.
#include <cstdio>
#include <rmq/client.h>

int main() {
    rmq_config *config = rmq_config_create(rmq_release_find("4.9.8"), nullptr);
    rmq_config_set(config, "namesrvAddr", "127.0.0.1:9876");
    rmq_error error{};
    rmq_client *client = rmq_client_open("DEFAULT_PRODUCER", config, nullptr, &error);
    std::puts(client ? "started" : rmq_exception_name(error.exception));
    rmq_client_close(client);
    rmq_config_destroy(config);
}
