/* MQFaultStrategy.selectOneMessageQueue, for every release. */
#ifndef RMQ_PRODUCER_SELECTION_H
#define RMQ_PRODUCER_SELECTION_H

#include "client/publish_info.h"
#include "producer/fault_table.h"

typedef struct rmq_selection {
    rmq_fault_table *faults;
    rmq_publish_info *info; /* has at least one queue */
    const rmq_thread *thread;
    const rmq_broker *last_broker; /* NULL on a first attempt */
    bool is_sync_retry;
    void *send;       /* for events */
    rmq_queue *spare; /* where a queue that is not in the list is put */
} rmq_selection;

/* Returns `spare`, or a slot of the shared list, which another send may overwrite later. */
const rmq_queue *rmq_select_queue(const rmq_selection *selection);

#endif
