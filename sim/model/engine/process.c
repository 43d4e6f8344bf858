#include "model/engine/process.h"

#include <stdio.h>

static void come_due(timer *alarm) {
    task *work = RMQ_OWNER(alarm, task, alarm);
    if (work->owner->freezes > 0) {
        work->is_overdue = true;
        rmq_list_append(&work->owner->overdue, &work->overdue_link);
    } else {
        work->run(work);
    }
}

static void forget_overdue(task *work) {
    if (work->is_overdue) {
        work->is_overdue = false;
        rmq_list_remove(&work->owner->overdue, &work->overdue_link);
    }
}

void task_start(process *owner, task *work, int64_t due_us, void (*run)(task *)) {
    forget_overdue(work);
    work->owner = owner;
    work->run = run;
    timer_start(owner->clock, &work->alarm, due_us, come_due);
}

void task_stop(task *work) {
    if (work->owner) {
        forget_overdue(work);
        timer_stop(work->owner->clock, &work->alarm);
    }
}

void process_freeze(process *self) {
    self->freezes++;
}

void process_thaw(process *self) {
    self->freezes--;
    while (self->freezes == 0 && self->overdue.first) {
        task *work = RMQ_OWNER(self->overdue.first, task, overdue_link);
        task_start(self, work, process_now_us(self), work->run);
    }
}

address_text process_address(const process *self, uint16_t port) {
    address_text address;
    (void)snprintf(address.text, sizeof address.text, "%u.%u.%u.%u:%u", self->ip[0], self->ip[1],
                   self->ip[2], self->ip[3], port);
    return address;
}
