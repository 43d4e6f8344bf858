#include "tools/jobs/worker.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

static bool send_all(int socket, const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t sent = send(socket, bytes, size, MSG_NOSIGNAL);
        if (sent < 0) {
            return false;
        }
        bytes += sent;
        size -= (size_t)sent;
    }
    return true;
}

static bool do_job(const job_pool *pool, size_t job, int socket) {
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = pool->cpu_limit_s}, NULL);
    problem trouble = {0};
    cJSON *value = pool->run(pool->context, job, &trouble);
    char *line = job_result_line(value, &trouble);
    size_t size = strlen(line);
    line[size] = '\n';
    bool is_sent = send_all(socket, line, size + 1);
    free(line);
    cJSON_Delete(value);
    return is_sent;
}

/* Ctrl-C reaches the whole process group, and it is the parent that decides what then happens. */
static void serve(const job_pool *pool, int socket, pid_t parent) {
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    size_t job;
    while (getppid() == parent && recv(socket, &job, sizeof job, MSG_WAITALL) == sizeof job &&
           do_job(pool, job, socket)) {
    }
    exit(STATUS_OK); /* and not _exit(), so that a sanitizer or profiler makes its report */
}

static bool cannot_start(problem *trouble) {
    return problem_set(trouble, STATUS_ENVIRONMENT, "cannot start a job: %s; try fewer --jobs",
                       strerror(errno));
}

static bool start(worker *self, const job_pool *pool, problem *trouble) {
    int sockets[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) != 0) {
        return cannot_start(trouble);
    }
    fflush(NULL);
    signal(SIGCHLD, SIG_DFL); /* if it was inherited as ignored, exit statuses would be lost */
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0) {
        close(sockets[0]);
        serve(pool, sockets[1], parent);
    }
    if (child < 0) {
        cannot_start(trouble);
        close(sockets[0]);
    } else {
        *self = (worker){child, sockets[0], .answer = EMPTY_BUFFER};
    }
    close(sockets[1]);
    return child > 0;
}

bool worker_assign(worker *self, const job_pool *pool, size_t job, problem *trouble) {
    if (!self->process && !start(self, pool, trouble)) {
        return false;
    }
    self->is_busy = true;
    self->job = job;
    /* If it has died, the next receive finds out. */
    send_all(self->socket, (const char *)&job, sizeof job);
    return true;
}

/* Later workers hold copies of the socket, so closing it would not be noticed. */
static int reap(worker *self) {
    int status = 0;
    shutdown(self->socket, SHUT_RDWR);
    close(self->socket);
    waitpid(self->process, &status, 0);
    rmq_buffer_free(&self->answer);
    *self = (worker){0};
    return status;
}

static void explain_death(int status, const job_pool *pool, problem *trouble) {
    int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (number == SIGVTALRM) {
        problem_set(trouble, STATUS_INVARIANT_BROKE,
                    "the run was still going after %d s of CPU time", pool->cpu_limit_s);
    } else if (number == SIGKILL || number == SIGXCPU) {
        problem_set(trouble, STATUS_ENVIRONMENT,
                    "the run was killed, perhaps for the memory or CPU time that it used");
    } else if (number) {
        problem_set(trouble, STATUS_INVARIANT_BROKE,
                    "the run crashed (%s). This is a bug in rmqsim", strsignal(number));
    } else if (WEXITSTATUS(status) == STATUS_ENVIRONMENT) {
        problem_set(trouble, STATUS_ENVIRONMENT, "the run ran out of memory");
    } else {
        problem_set(trouble, STATUS_INVARIANT_BROKE,
                    "the run crashed (exit status %d). This is a bug in rmqsim",
                    WEXITSTATUS(status));
    }
}

char *worker_receive(worker *self, const job_pool *pool) {
    enum { CHUNK_BYTES = 64 * 1024 };
    rmq_buffer *answer = &self->answer;
    ssize_t size = recv(self->socket, rmq_buffer_reserve(answer, CHUNK_BYTES), CHUNK_BYTES, 0);
    if (size <= 0) {
        problem death = {0};
        explain_death(reap(self), pool, &death);
        return job_result_line(NULL, &death);
    }
    answer->size += (size_t)size;
    if (answer->data[answer->size - 1] != '\n') {
        return NULL;
    }
    char *line = must_copy_span((rmq_span){answer->data, answer->size - 1});
    rmq_buffer_clear(answer);
    self->is_busy = false;
    return line;
}

void worker_dismiss(worker *self, const job_pool *pool, problem *trouble) {
    if (!self->process) {
        return;
    }
    bool was_busy = self->is_busy;
    if (was_busy) {
        kill(self->process, SIGKILL);
    }
    int status = reap(self);
    if (status != 0 && !was_busy) {
        explain_death(status, pool, trouble);
    }
}
