/* Three transactions on real sockets: one commits, one rolls back, and one is left to a check. */
#include <rmq/client.h>
#include <stdio.h>

enum { MOST_POLLS = 600, POLL_MS = 100 };

static rmq_transaction_state execute(void *context, const rmq_half_message *message,
                                     void *outcome) {
    (void)context;
    printf("executing %s\n", message->keys);
    return *(const rmq_transaction_state *)outcome;
}

static rmq_transaction_state check(void *was_checked, const rmq_half_message *message) {
    printf("checking %s\n", message->keys);
    *(bool *)was_checked = true;
    return RMQ_COMMIT_MESSAGE;
}

static void pay(rmq_client *client, const char *key, rmq_transaction_state outcome) {
    rmq_message *message = rmq_message_create("orders", "payment", 7, NULL);
    if (message && rmq_message_set_keys(message, key) == RMQ_OK) {
        const rmq_result *result = rmq_client_send_in_transaction(client, message, &outcome);
        puts(result->error.exception ? result->error.text
                                     : rmq_transaction_state_name(result->transaction_state));
    }
    rmq_message_destroy(message);
}

int main(int count, char **arguments) {
    rmq_config *config =
        count == 3 ? rmq_config_create(rmq_release_find(arguments[2]), NULL) : NULL;
    if (!config) {
        fputs("Usage: payments NAMESRV_ADDRESS RELEASE\n", stderr);
        return 2;
    }
    rmq_config_set(config, "namesrvAddr", arguments[1]);
    bool was_checked = false;
    rmq_error error;
    rmq_client *client = rmq_client_open_transactional(
        "payments", config, NULL, &(rmq_client_listener){&was_checked, execute, check}, &error);
    rmq_config_destroy(config);
    if (!client) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    pay(client, "p1", RMQ_COMMIT_MESSAGE);
    pay(client, "p2", RMQ_ROLLBACK_MESSAGE);
    pay(client, "p3", RMQ_UNKNOW);
    for (int polls = 0; !was_checked && polls < MOST_POLLS; polls++) {
        rmq_client_poll(client, POLL_MS);
    }
    rmq_client_close(client);
    return 0;
}
