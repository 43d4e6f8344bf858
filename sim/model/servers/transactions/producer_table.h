/* The connections that a broker knows of each producer group, from heartbeats: ProducerManager. */
#ifndef SIM_MODEL_SERVERS_TRANSACTIONS_PRODUCER_TABLE_H
#define SIM_MODEL_SERVERS_TRANSACTIONS_PRODUCER_TABLE_H

#include "model/servers/server.h"

/* Zeroed, it is empty, as it is again once every session has been forgotten. */
typedef struct producer_table {
    rmq_list groups;
} producer_table;

/* `body` is a HeartbeatData. A malformed one registers nothing. */
void producers_see_heartbeat(producer_table *table, session *from, rmq_span body, int64_t now_us);

/* Forgets the session as one of that group, or of every group where `group` is null. */
void producers_forget(producer_table *table, session *from, rmq_span group);

/* Closes the sessions that have sent no heartbeat for two minutes. */
void producers_expire(producer_table *table, int64_t now_us);

/* The group's next connection in turn; NULL when it has none. */
session *producers_pick(producer_table *table, rmq_span group);

#endif
