/*
 * Memory that the runtimes of one thread can share: spare sends, buffers, and one copy of each
 * configuration and route. It changes nothing that they do, but hundreds of them run much faster.
 *
 * While the core is inside one of these runtimes, only its result callbacks may call into another.
 */
#ifndef RMQ_WORKSPACE_H
#define RMQ_WORKSPACE_H

#include "rmq/allocator.h"

RMQ_BEGIN_DECLS
typedef struct rmq_workspace rmq_workspace;

/* NULL when memory runs out. */
rmq_workspace *rmq_workspace_create(const rmq_allocator *allocator);

/* Takes NULL too. The memory lasts until the last runtime that uses it has been destroyed. */
void rmq_workspace_destroy(rmq_workspace *workspace);

RMQ_END_DECLS
#endif
