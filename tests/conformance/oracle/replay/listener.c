/* The transaction listener, which answers as the oracle's did. */
#include <inttypes.h>
#include <stdio.h>

#include "process.h"
#include "support/text.h"

static void give_verdict(const process *self, rmq_listener_call *call, const char *verdict) {
    if (strcmp(verdict, "throw") == 0) {
        rmq_transaction_throw(call, self->now_us, "Failure: no \"database\"");
        return;
    }
    for (rmq_transaction_state state = 0; rmq_transaction_state_name(state); state++) {
        if (strcmp(verdict, rmq_transaction_state_name(state)) == 0) {
            rmq_transaction_answer(call, self->now_us, state);
            return;
        }
    }
    rmq_transaction_answer_null(call, self->now_us);
}

/* Takes `name`. */
static void hear(process *self, char *name, rmq_listener_call *call,
                 const rmq_half_message *message) {
    rmq_buffer keys = EMPTY_BUFFER;
    put_word(&keys, rmq_span_of(message->keys));
    answer(self, "%s %s %s%s %lu", name, message->topic, or_dash(message->transaction_id),
           rmq_buffer_text(&keys), crc32(0, message->body, (uInt)message->body_size));
    rmq_buffer_free(&keys);
    if (strcmp(self->mood, "wait") == 0) {
        *VECTOR_ADD(&self->waiting_calls) = (waiting_call){name, call};
    } else {
        free(name);
        give_verdict(self, call, self->mood);
    }
}

static void execute(void *context, rmq_listener_call *call, const rmq_half_message *message,
                    void *send) {
    hear(context, text_format("execute%" PRId64, ((const send_slot *)send)->number), call, message);
}

static void check(void *context, rmq_listener_call *call, const rmq_half_message *message) {
    hear(context, text_format("check%s", message->keys), call, message);
}

rmq_transaction_listener answering_listener(process *self) {
    return (rmq_transaction_listener){self, execute, check};
}

void take_mood(process *self, const words *input) {
    snprintf(self->mood, sizeof self->mood, "%s", input->at[1].data);
}

void take_verdict(process *self, const words *input) {
    for (size_t i = 0; i < self->waiting_calls.count; i++) {
        waiting_call *waiting = &self->waiting_calls.items[i];
        if (waiting->call && word_is(input, 1, waiting->name)) {
            rmq_listener_call *call = waiting->call;
            waiting->call = NULL;
            give_verdict(self, call, input->at[2].data);
            return;
        }
    }
    give_up("no such call of a listener", input->at[1].data);
}
