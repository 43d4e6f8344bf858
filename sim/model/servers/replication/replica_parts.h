/* What the files of a replica share. */
#ifndef SIM_MODEL_SERVERS_REPLICATION_REPLICA_PARTS_H
#define SIM_MODEL_SERVERS_REPLICATION_REPLICA_PARTS_H

#include "model/servers/broker_parts.h"
#include "model/servers/replication/replica.h"

static inline process *replica_process(const replica *own) {
    return own->host->service.self;
}

static inline int64_t replica_now_us(const replica *own) {
    return broker_now_us(own->host);
}

static inline const replication_settings *replica_rules(const replica *own) {
    return &own->host->settings->replication;
}

static inline void replica_at(replica *own, task *work, int64_t due_us, void (*run)(task *)) {
    task_start(replica_process(own), work, due_us, run);
}

/* replica.c */
void replica_take_role(replica *own, replica_role role);
int64_t replica_role_change_us(replica *own); /* how long one takes */
log_place replica_append(replica *own, int64_t bytes);
bool replica_apply(replica *own, const peer_message *transfer); /* false if it does not fit on */
void replica_cut(replica *own, int64_t offset, loss_cause cause);
void replica_send_epochs(const replica *own, peer_link *link, int64_t term);
int64_t replica_shared_end(const replica *own, const peer_message *epochs, rmq_span tail);

/* log_flush.c */
void flush_note_write(replica *own);
void flush_schedule(replica *own);

/* log_feed.c */
void feed_open(log_feed *feed, int64_t from);
void feed_close(log_feed *feed);
void feed_write(log_feed *feed);
void feed_write_soon(log_feed *feed);
void feed_acknowledge(log_feed *feed, int64_t offset);

/* log_intake.c: `apply` gets each transfer once the store is ready for it. */
typedef void transfer_handler(replica *own, peer_link *link, const peer_message *transfer);
void intake_take(replica *own, peer_link *link, const peer_message *transfer,
                 transfer_handler *apply);
void intake_forget(replica *own, const peer_link *link);
void intake_resume(replica *own);
bool intake_is_stalled(const replica *own);

/* ha_master.c */
typedef struct ha_connection {
    peer_link link;
    log_feed feed;
    bool is_learner;
    task upkeep;
    int64_t upkeep_us;
} ha_connection;

void ha_master_start(replica *own);
void ha_master_notice_bytes(replica *own);
const log_feed *ha_master_feed_to(const replica *own, int rank); /* the furthest, or NULL */

/* ha_slave.c */
void ha_slave_start(replica *own);
void ha_slave_stop(replica *own);
void ha_slave_resume(replica *own);
int64_t ha_slave_stop_time_us(const replica *own);

/* sync_set.c */
void sync_set_reset(replica *own);
void sync_set_begin_checks(replica *own);
void sync_set_adopt(replica *own, replica_set members, int64_t epoch);
void sync_set_see_offset(replica *own, const ha_connection *slave);
void sync_set_see_close(replica *own, const ha_connection *slave);
bool sync_set_has(replica *own, log_place place);

/* replica_wait.c */
void waits_settle(replica *own);
void waits_see_progress(replica *own);
void waits_abandon(replica *own);

/* dledger.c */
void dledger_start(replica *own, bool is_warm);
void dledger_stop(replica *own);
bool dledger_leads(const replica *own);
void dledger_push(replica *own);
int64_t dledger_quorum_offset(const replica *own);

/* controller_client.c */
void control_start(replica *own);
void control_stop(replica *own);
void control_propose(replica *own, replica_set members);

#endif
