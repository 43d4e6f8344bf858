/* The largest scenario that is accepted. docs/scenarios.md lists these. */
#ifndef SIM_MODEL_SCENARIO_LIMITS_H
#define SIM_MODEL_SCENARIO_LIMITS_H

#include "support/duration.h"

enum {
    MAX_NAME_BYTES = 255,
    MAX_NAME_SERVERS = 32,
    MAX_BROKERS = 512,
    MAX_SLAVES = 8,
    MAX_REPLICAS = MAX_SLAVES + 1,
    MAX_CONTROLLERS = MAX_NAME_SERVERS,
    MAX_ZONES = 64,
    MAX_TOPICS = 256,
    MAX_QUEUES = 1024,
    MAX_PRODUCERS = 256,
    MAX_INSTANCES = 10000,
    MAX_WORKLOADS = 64,
    MAX_THREADS = 4096,
    MAX_THREADS_IN_ALL = 200000,
    MAX_ROUTED_QUEUES = 20000000, /* in the routes of all instances together */
    MAX_CONNECTIONS = 1000000,
    MAX_BATCH = 10000,
    MAX_BODY_BYTES = 64 * 1024 * 1024,
    MAX_BODY_BYTES_IN_ALL = 256 * 1024 * 1024,
    MAX_KEYS = 100000,
    MAX_RATE = 1000000,
    MAX_OPEN_REQUESTS = 1000000, /* of managed workloads, at one time */
    MAX_SAMPLES = 100000,
    MAX_FAULTS = 10000,
    MAX_FAULT_REPEATS = 1000000,
    MAX_SWITCH_REPEATS = 1000, /* each leaves a dead master behind */
    MAX_EXPECTATIONS = 1000,
    MAX_WINDOWS = 64
};

#define MIN_PERIOD_US (10 * US_PER_MS) /* of a server's own timers */
#define MAX_TIME_US (INT64_C(365) * 24 * 3600 * US_PER_SECOND)
#define MAX_LISTENER_US (3600 * US_PER_SECOND)  /* a local transaction, or a check of one */
#define MAX_AFTERMATH_US (3600 * US_PER_SECOND) /* how long after `duration` a retry may begin */
#define MAX_SENDS 1e11

#endif
