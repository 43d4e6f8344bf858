// The core from C++11: every connect goes unanswered, and time jumps to the next deadline.
#include <cstdio>
#include <memory>
#include <rmq/producer.h>
#include <string>

#if RMQ_VERSION_NUMBER < RMQ_VERSION_OF(0, 1, 0)
#error "this program needs rmq 0.1.0"
#endif

namespace {

template <typename T> using owned = std::unique_ptr<T, void (*)(T *)>;

rmq_host silent_host() {
    rmq_host host{};
    host.connect = [](void *, rmq_channel *channel, const char *) -> void * { return channel; };
    host.write = [](void *, void *, const void *, size_t) { return true; };
    host.close = [](void *, void *) {};
    host.random = [](void *) -> uint32_t { return 4; };
    return host;
}

void on_result(void *context, const rmq_result *result) {
    *static_cast<std::string *>(context) = result->error.exception
                                               ? rmq_exception_name(result->error.exception)
                                               : rmq_send_status_name(result->status);
}

} // namespace

int main() {
    rmq_runtime_options options{};
    options.release = rmq_release_find("4.9.8");
    options.host = silent_host();
    owned<rmq_runtime> runtime(rmq_runtime_create(&options), rmq_runtime_destroy);
    owned<rmq_config> config(rmq_config_create(options.release, nullptr), rmq_config_destroy);
    rmq_config_set(config.get(), "namesrvAddr", "ns-1:9876");
    rmq_producer *producer = rmq_producer_create(runtime.get(), "checkout", config.get());
    owned<rmq_message> message(rmq_message_create("orders", "hello", 5, nullptr),
                               rmq_message_destroy);

    std::string outcome;
    rmq_send_options send{};
    send.context = &outcome;
    send.on_result = on_result;
    int64_t now_us = 0;
    rmq_producer_start(producer, now_us);
    rmq_producer_send(producer, rmq_thread_create(runtime.get()), now_us, message.get(), &send);
    while (outcome.empty()) {
        now_us = rmq_runtime_deadline_us(runtime.get());
        rmq_runtime_run_timers(runtime.get(), now_us);
    }
    std::printf("rmq %s from C++: %s after %d ms\n", RMQ_VERSION_STRING, outcome.c_str(),
                static_cast<int>(now_us / 1000));
}
