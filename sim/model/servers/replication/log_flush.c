/* How a log reaches the page cache, and the disk. A timer runs only while there is work for it. */
#include "model/servers/replication/replica_parts.h"

enum { PAGE_BYTES = 4096 };

/* DLedger's own flusher, and GroupCommitService when no send waits for it */
static const flush_rule EVERY_10_MS = {10 * US_PER_MS};

static bool has_enough_pages(const flush_rule *rule, int64_t done, int64_t wanted) {
    return wanted / PAGE_BYTES - done / PAGE_BYTES >= rule->least_pages;
}

static void flush(task *due) {
    replica *own = RMQ_OWNER(due, replica, flush);
    if (own->host->conditions.flush_stalls == 0) {
        own->log->flushed = own->log->committed;
    }
}

/* CommitLog.FlushRealTimeService */
void flush_schedule(replica *own) {
    const broker_settings *settings = own->host->settings;
    bool is_sync = settings->flush == SYNC_FLUSH && !own->ledger;
    const flush_rule *rule = is_sync || own->ledger ? &EVERY_10_MS : &settings->flushing;
    if (own->log->flushed == own->log->committed) {
        return;
    }
    bool is_enough = has_enough_pages(rule, own->log->flushed, own->log->committed);
    bool is_woken =
        rule == &EVERY_10_MS ? is_sync && own->role == ROLE_MASTER : !settings->flushes_on_timer;
    if (is_enough && is_woken) {
        flush(&own->flush);
    } else if (is_enough || timer_due_us(&own->flush.alarm) == NEVER_US) {
        int64_t period_us =
            is_enough ? rule->interval_us
                      : next_tick_us(0, rule->interval_us, rule->thorough_interval_us - 1);
        task_start_by(replica_process(own), &own->flush,
                      next_tick_us(own->host->booted_us, period_us, replica_now_us(own)), flush);
    }
}

static void publish(replica *own) {
    own->log->committed = own->log->written;
    flush_schedule(own);
    ha_master_notice_bytes(own);
}

static void commit(task *due) {
    replica *own = RMQ_OWNER(due, replica, commit);
    own->committed_us = own->commit_woken_us = replica_now_us(own);
    task_stop(due);
    publish(own);
    send_pool_resume(own->host);
}

/* Each put wakes it, but under SYNC_FLUSH; else it looks once an interval: CommitRealTimeService */
static void schedule_commit(replica *own) {
    const broker_settings *settings = own->host->settings;
    const flush_rule *rule = &settings->committing;
    int64_t now_us = replica_now_us(own);
    int64_t next_look_us = next_tick_us(own->commit_woken_us, rule->interval_us, now_us);
    if (settings->flush == SYNC_FLUSH) {
        task_start_by(replica_process(own), &own->commit, next_look_us, commit);
        return;
    }
    if (next_look_us - rule->interval_us > own->commit_woken_us) {
        own->committed_us = next_look_us - rule->interval_us;
    }
    own->commit_woken_us = now_us;
    int64_t thorough_us = own->committed_us + rule->thorough_interval_us;
    if (now_us >= thorough_us || has_enough_pages(rule, own->log->committed, own->log->written)) {
        commit(&own->commit);
    } else {
        replica_at(own, &own->commit, next_tick_us(now_us, rule->interval_us, thorough_us - 1),
                   commit);
    }
}

void flush_note_write(replica *own) {
    bool is_pooled = own->host->settings->has_transient_pool && own->role == ROLE_MASTER;
    (is_pooled ? schedule_commit : publish)(own);
}
