/* An operating system process: it has an address and a transport, and it can be frozen. */
#ifndef SIM_MODEL_ENGINE_PROCESS_H
#define SIM_MODEL_ENGINE_PROCESS_H

#include "model/engine/clock.h"
#include "model/engine/transport.h"

typedef struct process {
    sim_clock *clock;
    const transport *sockets;
    uint8_t ip[4];
    uint32_t pid; /* 0 unless it is a real one */
    int freezes;  /* they may overlap */
    rmq_list overdue;
} process;

/* A timer of a process: it runs late if the process is frozen. A zeroed task is ready for use. */
typedef struct task {
    timer alarm;
    process *owner;
    void (*run)(struct task *due);
    rmq_link overdue_link;
    bool is_overdue;
} task;

/* Moves the task if it is waiting. */
void task_start(process *owner, task *work, int64_t due_us, void (*run)(task *));

/* Starts the task, unless it will run by then anyway. Cheaper than moving it at every change. */
static inline void task_start_by(process *owner, task *work, int64_t due_us, void (*run)(task *)) {
    if (!work->is_overdue && due_us < timer_due_us(&work->alarm)) {
        task_start(owner, work, due_us, run);
    }
}

void task_stop(task *work);

void process_freeze(process *self);
void process_thaw(process *self);

static inline int64_t process_now_us(const process *self) {
    return self->clock->now_us;
}

typedef struct address_text {
    char text[24];
} address_text;

address_text process_address(const process *self, uint16_t port);

#endif
