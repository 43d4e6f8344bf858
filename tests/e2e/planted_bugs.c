/* Bugs for the invariant checks to catch. The environment's PLANTED_BUG picks one. */
#include "model/servers/replication/replica_parts.h"
#include "model/servers/transactions/half_store.h"
#include "release/config.h"
#include "rmq/producer.h"

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming):
// the linker's names
typedef rmq_status send_function(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                                 rmq_message *message, const rmq_send_options *options);
typedef rmq_producer *create_function(rmq_runtime *runtime, const char *group,
                                      const rmq_config *config);
send_function __real_rmq_producer_send, __wrap_rmq_producer_send;
create_function __real_rmq_producer_create, __wrap_rmq_producer_create;
void __real_store_append(send_request *request);
void __wrap_store_append(send_request *request);
__typeof__(replica_take_role) __real_replica_take_role, __wrap_replica_take_role;
__typeof__(replica_cut) __real_replica_cut, __wrap_replica_cut;
__typeof__(sync_set_has) __real_sync_set_has, __wrap_sync_set_has;
__typeof__(dledger_quorum_offset) __real_dledger_quorum_offset, __wrap_dledger_quorum_offset;
__typeof__(half_store_trim) __real_half_store_trim, __wrap_half_store_trim;
__typeof__(half_store_trim) __real_half_store_free_decided, __wrap_half_store_free_decided;

static void (*callers_on_result)(void *context, const rmq_result *result);

static bool is_planted(const char *bug) {
    const char *chosen = getenv("PLANTED_BUG");
    return chosen && strcmp(chosen, bug) == 0;
}

static void report_twice(void *context, const rmq_result *result) {
    callers_on_result(context, result);
    callers_on_result(context, result);
}

static void crash_on_failure(void *context, const rmq_result *result) {
    if (result->error.exception) {
        abort();
    }
    callers_on_result(context, result);
}

rmq_status __wrap_rmq_producer_send(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                                    rmq_message *message, const rmq_send_options *options) {
    rmq_send_options changed = *options;
    callers_on_result = options->on_result;
    if (is_planted("reports-twice")) {
        changed.on_result = report_twice;
    } else if (is_planted("crashes-on-failure")) {
        changed.on_result = crash_on_failure;
    } else if (is_planted("never-reports")) {
        changed.on_result = NULL;
    } else if (is_planted("forgets-the-queue")) {
        changed.queue = NULL;
        changed.selector = NULL;
    } else if (is_planted("waits-for-oneway")) {
        changed.mode = RMQ_SYNC;
    } else if (is_planted("drops-the-call")) {
        return RMQ_OK;
    }
    return __real_rmq_producer_send(producer, thread, now_us, message, &changed);
}

rmq_producer *__wrap_rmq_producer_create(rmq_runtime *runtime, const char *group,
                                         const rmq_config *config) {
    rmq_config changed = *config;
    changed.sync_retries += is_planted("retries-once-more");
    changed.async_retries += is_planted("retries-once-more");
    return __real_rmq_producer_create(runtime, group, &changed);
}

void __wrap_store_append(send_request *request) {
    if (!is_planted("acknowledges-unstored")) {
        __real_store_append(request);
    }
}

void __wrap_replica_take_role(replica *own, replica_role role) {
    own->epoch = is_planted("keeps-the-epoch") ? 1 : own->epoch;
    __real_replica_take_role(own, role);
}

void __wrap_replica_cut(replica *own, int64_t offset, loss_cause cause) {
    if (!is_planted("never-truncates")) {
        __real_replica_cut(own, offset, cause);
    }
}

bool __wrap_sync_set_has(replica *own, log_place place) {
    return is_planted("waits-for-nobody") || __real_sync_set_has(own, place);
}

int64_t __wrap_dledger_quorum_offset(const replica *own) {
    return is_planted("waits-for-nobody") ? own->log->written : __real_dledger_quorum_offset(own);
}

/* No bug, but the broker as it really is, against which the trimming is checked. */
void __wrap_half_store_trim(half_store *store, int64_t now_us) {
    if (is_planted("never-trims")) {
        store->kept_count = store->halves.count;
    } else {
        __real_half_store_trim(store, now_us);
    }
}

void __wrap_half_store_free_decided(half_store *store, int64_t now_us) {
    if (!is_planted("never-trims")) {
        __real_half_store_free_decided(store, now_us);
    }
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
