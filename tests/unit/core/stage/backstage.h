/* What the parts of the stage ask of each other. */
#ifndef UNIT_CORE_BACKSTAGE_H
#define UNIT_CORE_BACKSTAGE_H

#include "stage.h"

rmq_host network_host(void);
int64_t network_next_us(void); /* since the origin; RMQ_NO_DEADLINE when nothing is under way */
void network_deliver_next(void);
size_t network_open_sockets(void);
void network_reset(void);

/* Appends what the server answers, if anything. */
void server_answer(server *peer, const rmq_frame *request, rmq_buffer *out);
void servers_reset(void);

void trace_event(void *context, const rmq_event *event);
void trace_request(const char *address, const rmq_frame *request);
void trace_result(const sent *send, const rmq_result *result);

#endif
