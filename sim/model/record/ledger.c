#include "model/record/ledger.h"

static uint64_t hash_of(rmq_span unique_key) {
    uint64_t words[4];
    if (unique_key.size != sizeof words) { /* a real client may send any */
        return hash_text(0, unique_key) | UINT64_C(1) << 63;
    }
    memcpy(words, unique_key.data, sizeof words);
    uint64_t hash = 0;
    for (size_t i = 0; i < RMQ_COUNT(words); i++) {
        hash = (hash + words[i]) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return hash_mix(hash) | UINT64_C(1) << 63;
}

static send_record **bucket_of(const ledger *book, uint64_t hash) {
    return &book->buckets[hash & (book->bucket_count - 1)];
}

static void insert(const ledger *book, send_record *send) {
    send_record **bucket = bucket_of(book, send->key_hash);
    send->next_in_bucket = *bucket;
    *bucket = send;
}

static void grow(ledger *book) {
    free((void *)book->buckets);
    book->bucket_count = book->bucket_count ? 4 * book->bucket_count : 256;
    book->buckets = (send_record **)must_allocate(book->bucket_count, sizeof(send_record *));
    for (rmq_link *link = book->open.first; link; link = link->next) {
        send_record *send = RMQ_OWNER(link, send_record, link);
        if (send->key_hash) {
            insert(book, send);
        }
    }
}

request_record *ledger_open_request(ledger *book, const request_record *wanted) {
    rmq_link *spare = rmq_stack_pop(&book->spare_requests);
    request_record *request =
        spare ? RMQ_OWNER(spare, request_record, link) : must_allocate(1, sizeof *request);
    if (!spare) {
        *VECTOR_ADD(&book->requests) = request;
    }
    *request = (request_record){.holds = 1,
                                .from = wanted->from,
                                .workload = wanted->workload,
                                .key_index = wanted->key_index,
                                .arrival_us = wanted->arrival_us,
                                .places = {request->places.items, 0, request->places.capacity}};
    return request;
}

void ledger_close_request(ledger *book, request_record *request) {
    rmq_stack_push(&book->spare_requests, &request->link);
}

send_record *ledger_open(ledger *book, request_record *request) {
    if (book->open.count >= book->bucket_count) {
        grow(book);
    }
    rmq_link *spare = rmq_stack_pop(&book->spare_sends);
    send_record *send =
        spare ? RMQ_OWNER(spare, send_record, link) : must_allocate(1, sizeof *send);
    *send = (send_record){.request = request,
                          .number = ++book->last_number,
                          .slot = spare ? send->slot : book->open.count,
                          .broker = NO_INDEX,
                          .attempts = {send->attempts.items, 0, send->attempts.capacity},
                          .places = {send->places.items, 0, send->places.capacity}};
    rmq_list_append(&book->open, &send->link);
    return send;
}

void ledger_close(ledger *book, send_record *send) {
    if (send->key_hash) {
        send_record **place = bucket_of(book, send->key_hash);
        while (*place != send) {
            place = &(*place)->next_in_bucket;
        }
        *place = send->next_in_bucket;
    }
    if (send->transaction) {
        rmq_stack_push(&book->spare_transactions, &send->transaction->link);
    }
    rmq_list_remove(&book->open, &send->link);
    rmq_stack_push(&book->spare_sends, &send->link);
}

transaction_record *ledger_open_transaction(ledger *book, send_record *send) {
    rmq_link *spare = rmq_stack_pop(&book->spare_transactions);
    transaction_record *own =
        spare ? RMQ_OWNER(spare, transaction_record, link) : must_allocate(1, sizeof *own);
    *own = (transaction_record){.send = send,
                                .visible_us = {own->visible_us.items, 0, own->visible_us.capacity}};
    return own;
}

void ledger_index(ledger *book, send_record *send, rmq_span unique_key) {
    if (!send->key_hash) {
        send->key_hash = hash_of(unique_key);
        insert(book, send);
    }
}

send_record *ledger_find(const ledger *book, rmq_span unique_key) {
    uint64_t hash = hash_of(unique_key);
    send_record *send = book->bucket_count ? *bucket_of(book, hash) : NULL;
    while (send && send->key_hash != hash) {
        send = send->next_in_bucket;
    }
    return send;
}

void ledger_free(ledger *book) {
    for (rmq_link *link; (link = rmq_stack_pop(&book->spare_sends));) {
        send_record *spare = RMQ_OWNER(link, send_record, link);
        free(spare->attempts.items);
        free(spare->places.items);
        free(spare);
    }
    for (rmq_link *link; (link = rmq_stack_pop(&book->spare_transactions));) {
        transaction_record *spare = RMQ_OWNER(link, transaction_record, link);
        free(spare->visible_us.items);
        free(spare);
    }
    while (book->requests.count > 0) {
        request_record *request = book->requests.items[--book->requests.count];
        free(request->places.items);
        free(request);
    }
    free((void *)book->requests.items);
    free((void *)book->buckets);
}
