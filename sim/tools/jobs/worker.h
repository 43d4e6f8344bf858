/* One forked process of a pool. It is sent a job's number, and answers with one line. */
#ifndef SIM_TOOLS_JOBS_WORKER_H
#define SIM_TOOLS_JOBS_WORKER_H

#include <sys/types.h>

#include "support/alloc.h"
#include "tools/jobs/pool.h"

/* Zeroed, it has no process. */
typedef struct worker {
    pid_t process;
    int socket;
    bool is_busy;
    size_t job;
    rmq_buffer answer;
} worker;

/* Starts the process if need be. */
bool worker_assign(worker *self, const job_pool *pool, size_t job, problem *trouble);

/* For when the socket is readable. The job's result line once it is whole, else NULL. */
char *worker_receive(worker *self, const job_pool *pool);

/* Ends the process, at once if it is busy. Sets a problem if an idle one ends badly. */
void worker_dismiss(worker *self, const job_pool *pool, problem *trouble);

#endif
