/* A process whose connections are real. It can connect, but not listen. */
#ifndef SIM_TOOLS_LIVE_SOCKET_PROCESS_H
#define SIM_TOOLS_LIVE_SOCKET_PROCESS_H

#include "model/engine/process.h"
#include "tools/real_time/real_time.h"

typedef struct socket_process {
    process self;
    real_time *pace;
} socket_process;

/* `pace` has been started. There is nothing to free once its connections are closed. */
void socket_process_init(socket_process *own, real_time *pace);

#endif
