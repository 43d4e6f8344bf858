/* No figure shows a ledger whose chains have grown long: a large backlog would only be slow. */
#include <stdio.h>

#include "model/record/ledger.h"
#include "unit.h"

enum { SENDS = 4000, KEY_BYTES = 32, LONGEST_CHAIN = 10 };

static size_t longest_chain(const ledger *book) {
    size_t longest = 0;
    for (size_t i = 0; i < book->bucket_count; i++) {
        size_t length = 0;
        for (const send_record *send = book->buckets[i]; send; send = send->next_in_bucket) {
            length++;
        }
        longest = length > longest ? length : longest;
    }
    return longest;
}

/* Each differs from the others in only one of its four words. */
static rmq_span key_of(int number, char *text) {
    memset(text, '0', KEY_BYTES);
    text[KEY_BYTES] = '\0';
    for (int at = 8 * (1 + number % 4), rest = number; rest > 0; rest /= 10) {
        text[--at] = (char)('0' + rest % 10);
    }
    return rmq_span_of(text);
}

TEST(keys_spread_over_about_as_many_buckets_as_there_are_open_sends) {
    ledger book = {0};
    request_record *request = ledger_open_request(&book, &(request_record){0});
    char text[KEY_BYTES + 1];
    for (int i = 0; i < SENDS; i++) {
        ledger_index(&book, ledger_open(&book, request), key_of(i, text));
    }
    CHECK(book.bucket_count >= SENDS && book.bucket_count <= (size_t)4 * SENDS);
    CHECK(longest_chain(&book) <= LONGEST_CHAIN);
    for (int i = 0; i < SENDS; i++) {
        send_record *send = ledger_find(&book, key_of(i, text));
        REQUIRE(send && send->number == i + 1);
        ledger_close(&book, send);
        CHECK(!ledger_find(&book, key_of(i, text)));
    }
    ledger_close_request(&book, request);
    ledger_free(&book);
}
