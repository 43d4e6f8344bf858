/* Sends a log to one replica. Bandwidth is not modelled, so a transfer takes all that there is. */
#include "model/servers/replication/replica_parts.h"

/* HAConnection.WriteSocketService sleeps this long when idle, unless a waiting send wakes it. */
static const int64_t IDLE_SLEEP_US = 100 * US_PER_MS;

enum { MAX_PUSHES_IN_FLIGHT = 1000 }; /* DLedgerEntryPusher's maxPendingSize */

static bool has_room(const log_feed *feed) {
    return !feed->link->is_full &&
           (feed->own->ledger ? feed->in_flight < MAX_PUSHES_IN_FLIGHT
                              : feed->sent - feed->acknowledged < feed->own->group->window_bytes);
}

static void send_piece(log_feed *feed) {
    const replica *own = feed->own;
    epoch_start epoch;
    log_run piece = log_piece_at(own->log, feed->sent, &epoch);
    replica_disk *receiver = &own->group->disks[feed->rank];
    feed->sent = earlier_us(piece.to, own->log->committed);
    feed->in_flight++;
    receiver->offered = later_us(receiver->offered, feed->sent);
    peer_send(feed->link,
              &(peer_message){PEER_TRANSFER, own->rank, .branch = piece.branch, .epoch = own->epoch,
                              .log_epoch = epoch.epoch, .log_epoch_from = epoch.offset,
                              .from = piece.from, .offset = feed->sent});
}

void feed_write(log_feed *feed) {
    int64_t now_us = replica_now_us(feed->own);
    task_stop(&feed->writing);
    while (feed->is_open && feed->sent < feed->own->log->committed) {
        if (!has_room(feed)) {
            feed->blocked_us = earlier_us(feed->blocked_us, now_us);
            return;
        }
        send_piece(feed);
        feed->wrote_us = now_us;
    }
    feed->blocked_us = NEVER_US;
}

static void wake(task *writing) {
    feed_write(RMQ_OWNER(writing, log_feed, writing));
}

void feed_write_soon(log_feed *feed) {
    if (feed->is_open && feed->blocked_us == NEVER_US) {
        task_start_by(replica_process(feed->own), &feed->writing,
                      next_tick_us(feed->wrote_us, IDLE_SLEEP_US, replica_now_us(feed->own)), wake);
    }
}

void feed_open(log_feed *feed, int64_t from) {
    feed->is_open = true;
    feed->sent = feed->acknowledged = from;
    feed->in_flight = 0;
    feed->wrote_us = replica_now_us(feed->own);
    feed->blocked_us = NEVER_US;
    feed_write(feed);
}

void feed_close(log_feed *feed) {
    feed->is_open = false;
    task_stop(&feed->writing);
}

void feed_acknowledge(log_feed *feed, int64_t offset) {
    feed->acknowledged = offset;
    feed->in_flight -= feed->in_flight > 0;
    if (feed->blocked_us != NEVER_US) {
        feed_write(feed);
    }
}
