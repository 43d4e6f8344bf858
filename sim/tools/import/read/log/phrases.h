/* The phrases that a log is searched for, and the actions that the table of them names. */
#ifndef SIM_TOOLS_IMPORT_READ_LOG_PHRASES_H
#define SIM_TOOLS_IMPORT_READ_LOG_PHRASES_H

#include "tools/import/read/log/record.h"

/* `rest` is what follows the phrase on its line. */
typedef void phrase_action(log_reader *reader, const char *rest);

typedef struct phrase {
    const char *text; /* four bytes or more */
    phrase_action *action;
    witness witness; /* when set, the phrase starts a record */
    symptom symptom; /* the first one in a record stands */
    symptom cause;   /* tells what a failed connect was */
    unsigned marks;
    send_mode mode;
    int exception;
    release_clue clue; /* when set, `release` is a release that words it so */
    int release[3];
    const char *language;
    bool is_info;   /* shows that the log has the client's INFO lines */
    bool ends_scan; /* a message body may follow */
} phrase;

/* sends.c: lines about a send. */
phrase_action take_attempt, take_async_retry, take_expiry, take_exhaustion, take_send_result;
phrase_action take_response_timeout, take_failed_connect, take_error_code;
phrase_action take_topic, take_broker, take_address;

/* client.c: lines about the client, its connections and its routes. */
phrase_action take_client_start, take_producer_start, take_jar, take_name_servers, take_heartbeat;
phrase_action take_dial, take_dial_result, take_channel_active, take_channel_close;
phrase_action take_late_reply, take_isolation, take_async_thread;

#define ISOLATION_PHRASE " will be isolated for "

/* routes.c */
phrase_action take_route_change, take_stored_route, take_published_topic;

#endif
