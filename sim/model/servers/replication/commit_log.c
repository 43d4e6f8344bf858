#include "model/servers/replication/commit_log.h"

#include "model/engine/clock.h"

void log_append(commit_log *log, uint32_t branch, int64_t to) {
    log_run *last = log->runs.count ? &log->runs.items[log->runs.count - 1] : NULL;
    if (last && last->branch == branch) {
        last->to = to;
    } else {
        *VECTOR_ADD(&log->runs) = (log_run){branch, log->written, to};
    }
    log->written = to;
}

void log_truncate(commit_log *log, int64_t offset) {
    while (log->epochs.count > 0 && log_last_epoch(log).offset >= offset) {
        log->epochs.count--;
    }
    while (log->runs.count > 0 && log->runs.items[log->runs.count - 1].from >= offset) {
        log->runs.count--;
    }
    log->written = earlier_us(log->written, offset);
    log->committed = earlier_us(log->committed, offset);
    log->flushed = earlier_us(log->flushed, offset);
    if (log->runs.count > 0) {
        log->runs.items[log->runs.count - 1].to = log->written;
    }
}

void log_free(commit_log *log) {
    free(log->runs.items);
    free(log->epochs.items);
}

epoch_start log_last_epoch(const commit_log *log) {
    return log->epochs.count ? log->epochs.items[log->epochs.count - 1] : (epoch_start){0};
}

bool log_begin_epoch(commit_log *log, epoch_start start) {
    epoch_start last = log_last_epoch(log);
    bool rises = start.epoch > last.epoch && (log->epochs.count == 0 || start.offset > last.offset);
    if (rises) {
        *VECTOR_ADD(&log->epochs) = start;
    }
    return rises;
}

static log_run run_at(const commit_log *log, int64_t offset) {
    size_t low = 0;
    for (size_t high = log->runs.count - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (log->runs.items[middle].to > offset) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return log->runs.items[low];
}

log_run log_piece_at(const commit_log *log, int64_t offset, epoch_start *epoch) {
    log_run piece = run_at(log, offset);
    size_t count = log->epochs.count;
    for (; count > 0 && log->epochs.items[count - 1].offset > offset; count--) {
        piece.to = earlier_us(piece.to, log->epochs.items[count - 1].offset);
    }
    *epoch = count ? log->epochs.items[count - 1] : (epoch_start){0};
    piece.from = offset;
    return piece;
}

bool log_holds(const commit_log *log, log_place place) {
    return place.offset > 0 && place.offset <= log->written &&
           run_at(log, place.offset - 1).branch == place.branch;
}

/* The newest epoch that began at the same offset in both: EpochFileCache.findConsistentPoint */
int64_t log_shared_end(const commit_log *log, const epoch_start *epochs, size_t count,
                       int64_t written) {
    int64_t own_end = log->written;
    for (size_t own = log->epochs.count; own > 0 && count > 0;) {
        epoch_start mine = log->epochs.items[own - 1];
        epoch_start theirs = epochs[count - 1];
        if (mine.epoch == theirs.epoch && mine.offset == theirs.offset) {
            return earlier_us(own_end, written);
        }
        if (mine.epoch >= theirs.epoch) {
            own_end = mine.offset;
            own--;
        } else {
            written = theirs.offset;
            count--;
        }
    }
    return -1;
}
