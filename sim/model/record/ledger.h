/*
 * The sends that are still open, found by their UNIQ_KEY. It ties what brokers read off the wire
 * to what callers were told, without the core's help. A zeroed ledger is empty.
 */
#ifndef SIM_MODEL_RECORD_LEDGER_H
#define SIM_MODEL_RECORD_LEDGER_H

#include "model/record/run_event.h"

typedef struct ledger {
    rmq_list open; /* oldest first */
    rmq_stack spare;
    send_record **buckets;
    size_t bucket_count;
    int64_t last_number;
} ledger;

/* A blank record with the next number. */
send_record *ledger_open(ledger *book);
void ledger_close(ledger *book, send_record *send);

void ledger_index(ledger *book, send_record *send, rmq_span unique_key);

/* NULL for a message of some other producer. */
send_record *ledger_find(const ledger *book, rmq_span unique_key);

/* Every record has been closed. */
void ledger_free(ledger *book);

#endif
