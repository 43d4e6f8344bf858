/* One replica's commit log, as ranges of offsets. It outlives the process. A zeroed log is empty.
 */
#ifndef SIM_MODEL_SERVERS_REPLICATION_COMMIT_LOG_H
#define SIM_MODEL_SERVERS_REPLICATION_COMMIT_LOG_H

#include "model/scenario/replica_terms.h"
#include "support/vectors.h"

typedef struct log_run {
    uint32_t branch;
    int64_t from;
    int64_t to;
} log_run;

/* A line of the epoch file; under DLedger, where a term's entries begin. */
typedef struct epoch_start {
    int64_t epoch;
    int64_t offset;
} epoch_start;

typedef struct commit_log {
    VECTOR(log_run) runs; /* they follow each other without a gap */
    VECTOR(epoch_start) epochs;
    int64_t written;
    int64_t committed; /* out of the process's own memory, and so visible to slaves */
    int64_t flushed;
} commit_log;

/* Moves `written` on to `to`. */
void log_append(commit_log *log, uint32_t branch, int64_t to);

/* Forgets what lies past `offset`, and the epochs that begin at or after it. */
void log_truncate(commit_log *log, int64_t offset);
void log_free(commit_log *log);

/* False, with nothing done, unless epoch and offset both rise: EpochFileCache.appendEntry */
bool log_begin_epoch(commit_log *log, epoch_start start);

/* Zeroed where there is none. */
epoch_start log_last_epoch(const commit_log *log);

/* The stretch from `offset`, which is below `written`, that has one branch and one epoch. */
log_run log_piece_at(const commit_log *log, int64_t offset, epoch_start *epoch);

bool log_holds(const commit_log *log, log_place place);

/* How far the log agrees with one that has these epochs and ends there; -1 if they share none. */
int64_t log_shared_end(const commit_log *log, const epoch_start *epochs, size_t count,
                       int64_t written);

#endif
