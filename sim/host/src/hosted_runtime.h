/* The core's runtime, hosted by a reactor and named after this machine and process. */
#ifndef RMQ_HOST_HOSTED_RUNTIME_H
#define RMQ_HOST_HOSTED_RUNTIME_H

#include "reactor.h"
#include "rmq/runtime.h"

/* Sets the address, process id, class loader hash and CPU count. */
void rmq_host_identify(rmq_runtime_options *options);

/* NULL when memory runs out. The caller runs its timers, and destroys it before the reactor. */
rmq_runtime *rmq_host_create_runtime(rmq_reactor *reactor, const rmq_release *release);

#endif
