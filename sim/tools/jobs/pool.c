#define _GNU_SOURCE /* for sched_getaffinity() */
#include "tools/jobs/pool.h"

#include <poll.h>
#include <sched.h>

#include "tools/jobs/interrupt.h"
#include "tools/jobs/worker.h"

/* The longest that an interrupt just before a wait goes unnoticed. */
enum { WAIT_MS = 250 };

typedef struct pool_run {
    const job_pool *pool;
    job_results results;
    size_t next_job;
    size_t worker_count;
    worker workers[MAX_WORKERS];
} pool_run;

size_t shard_size(shard share, size_t job_count) {
    return share.count ? (job_count + share.count - 1 - share.index) / share.count : job_count;
}

size_t available_processors(void) {
    cpu_set_t allowed;
    int count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return count < MAX_WORKERS ? (size_t)count : MAX_WORKERS;
}

/* False when no worker has anything to do, or one cannot be started. */
static bool hand_out_jobs(pool_run *now, problem *trouble) {
    bool is_any_busy = false;
    for (size_t i = 0; i < now->worker_count; i++) {
        worker *each = &now->workers[i];
        if (!each->is_busy && now->next_job < now->results.count) {
            if (!worker_assign(each, now->pool, now->next_job, trouble)) {
                return false;
            }
            now->next_job += now->pool->share.count ? now->pool->share.count : 1;
        }
        is_any_busy |= each->is_busy;
    }
    return is_any_busy;
}

/* Returns how many jobs ended. */
static size_t collect_results(pool_run *now) {
    struct pollfd waits[MAX_WORKERS];
    for (size_t i = 0; i < now->worker_count; i++) {
        waits[i] = (struct pollfd){now->workers[i].is_busy ? now->workers[i].socket : -1, POLLIN};
    }
    size_t ended = 0;
    poll(waits, now->worker_count, WAIT_MS);
    for (size_t i = 0; i < now->worker_count && !interrupt_has_happened(); i++) {
        size_t job = now->workers[i].job;
        char *line = waits[i].revents ? worker_receive(&now->workers[i], now->pool) : NULL;
        if (line) {
            job_results_keep(&now->results, job, line);
            ended++;
        }
    }
    return ended;
}

job_results job_pool_run(const job_pool *pool, size_t job_count, problem *trouble) {
    size_t wanted = pool->workers ? pool->workers : 1;
    pool_run now = {pool, job_results_create(job_count), pool->share.index,
                    wanted < MAX_WORKERS ? wanted : MAX_WORKERS};
    interrupt_watch();
    while (!interrupt_has_happened() && hand_out_jobs(&now, trouble)) {
        size_t ended = collect_results(&now);
        if (pool->meter) {
            progress_advance(pool->meter, ended);
        }
    }
    for (size_t i = 0; i < now.worker_count; i++) {
        worker_dismiss(&now.workers[i], pool, trouble);
    }
    return now.results;
}
