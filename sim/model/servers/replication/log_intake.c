/* Holds the transfers that a slave has been sent, while its store is slow or stalled. */
#include "model/servers/replication/replica_parts.h"

/* Time enough to find that the master has gone: a real slave keeps little of its backlog then. */
static const int64_t RESUMING_US = US_PER_MS;

typedef struct held_transfer {
    rmq_link link;
    int64_t due_us;
    peer_link *from;
    peer_message transfer;
    transfer_handler *apply;
} held_transfer;

bool intake_is_stalled(const replica *own) {
    const store_conditions *conditions = &own->host->conditions;
    bool is_stalled = conditions->write_stalls > 0;
    for (rmq_link *link = conditions->slave_lags.first; link; link = link->next) {
        is_stalled |= !RMQ_OWNER(link, slave_lag, link)->delay;
    }
    return is_stalled;
}

static int64_t draw_lag_us(replica *own) {
    int64_t lag_us = 0;
    for (rmq_link *link = own->host->conditions.slave_lags.first; link; link = link->next) {
        const distribution *delay = RMQ_OWNER(link, slave_lag, link)->delay;
        lag_us += delay ? distribution_draw_us(delay, &own->chance) : 0;
    }
    return lag_us;
}

static void apply_what_is_due(task *applying) {
    replica *own = RMQ_OWNER(applying, replica, applying);
    while (own->intake.first && !intake_is_stalled(own)) {
        held_transfer *next = RMQ_OWNER(own->intake.first, held_transfer, link);
        if (next->due_us > replica_now_us(own)) {
            replica_at(own, applying, next->due_us, apply_what_is_due);
            return;
        }
        rmq_list_remove(&own->intake, &next->link);
        next->apply(own, next->from, &next->transfer);
        free(next); /* NOLINT(clang-analyzer-unix.Malloc): it has left the list */
    }
}

void intake_take(replica *own, peer_link *link, const peer_message *transfer,
                 transfer_handler *apply) {
    const store_conditions *conditions = &own->host->conditions;
    if (!own->intake.first && !conditions->slave_lags.first && conditions->write_stalls == 0) {
        apply(own, link, transfer);
        return;
    }
    held_transfer *held = must_allocate(1, sizeof *held);
    *held = (held_transfer){{0}, replica_now_us(own) + draw_lag_us(own), link, *transfer, apply};
    rmq_list_append(&own->intake, &held->link);
    if (own->intake.count == 1) {
        replica_at(own, &own->applying, held->due_us, apply_what_is_due);
    }
}

void intake_forget(replica *own, const peer_link *link) {
    for (rmq_link *each = own->intake.first, *next; each; each = next) {
        held_transfer *held = RMQ_OWNER(each, held_transfer, link);
        next = each->next;
        if (held->from == link) {
            rmq_list_remove(&own->intake, each);
            free(held);
        }
    }
}

void intake_resume(replica *own) {
    if (own->intake.first) {
        task_start_by(replica_process(own), &own->applying, replica_now_us(own) + RESUMING_US,
                      apply_what_is_due);
    }
}
