/* The names and sentences that every view has for requests and transactions. All are static. */
#ifndef SIM_VIEWS_REPORT_APPLICATION_WORDS_H
#define SIM_VIEWS_REPORT_APPLICATION_WORDS_H

#include "model/record/delivery.h"

const char *request_end_name(request_end end);
const char *request_obstacle_name(request_obstacle obstacle); /* NULL for none */
const char *local_state_name(local_state state);
const char *half_step_name(half_step step);

typedef struct mishap_words {
    const char *name;
    const char *figure;  /* the key under `transactions` that counts it */
    const char *because; /* a clause about one transaction */
} mishap_words;

/* `cause` is not MISHAP_NONE. */
const mishap_words *mishap_words_of(mishap_cause cause);

#endif
