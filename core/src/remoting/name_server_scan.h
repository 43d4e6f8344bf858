/* NettyRemotingClient.scanAvailableNameSrv: keeps a connection open to every NameServer. */
#ifndef RMQ_REMOTING_NAME_SERVER_SCAN_H
#define RMQ_REMOTING_NAME_SERVER_SCAN_H

#include "remoting/remoting.h"

/* Does nothing when memory runs out. It stops by itself when the remoting client has shut down. */
void rmq_name_server_scan_start(rmq_remoting *remoting);

#endif
