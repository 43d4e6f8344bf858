/* What `serve` tells people and scripts. */
#ifndef SIM_TOOLS_SERVE_SERVE_TEXT_H
#define SIM_TOOLS_SERVE_SERVE_TEXT_H

#include "tools/serve/serve.h"

/* {"namesrvAddr", "nameServers": {NAME: ADDRESS}, "brokers": likewise}. The caller deletes it. */
cJSON *serve_addresses(const served_cluster *cluster);

void serve_put_greeting(rmq_buffer *out, const served_cluster *cluster, const cJSON *addresses);
void serve_put_report(rmq_buffer *out, const cJSON *report);

#endif
