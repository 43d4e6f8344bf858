/*
 * The open requests and sends. It finds a send by its UNIQ_KEY, and so ties what brokers read off
 * the wire to what callers were told. A zeroed ledger is empty.
 */
#ifndef SIM_MODEL_RECORD_LEDGER_H
#define SIM_MODEL_RECORD_LEDGER_H

#include "model/record/delivery.h"

typedef struct ledger {
    rmq_list open; /* oldest first */
    rmq_stack spare_sends;
    rmq_stack spare_requests;
    rmq_stack spare_transactions;
    VECTOR(request_record *) requests; /* all that were made */
    send_record **buckets;
    size_t bucket_count;
    int64_t last_number;
} ledger;

/* A copy of `wanted`, with one hold. */
request_record *ledger_open_request(ledger *book, const request_record *wanted);
void ledger_close_request(ledger *book, request_record *request);

/* A blank record with the next number. */
send_record *ledger_open(ledger *book, request_record *request);
void ledger_close(ledger *book, send_record *send);

/* A blank one, which is closed with the send that it is given to. */
transaction_record *ledger_open_transaction(ledger *book, send_record *send);

void ledger_index(ledger *book, send_record *send, rmq_span unique_key);

/* NULL for a message of some other producer. */
send_record *ledger_find(const ledger *book, rmq_span unique_key);

/* Every send has been closed. */
void ledger_free(ledger *book);

#endif
