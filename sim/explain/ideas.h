/* Changes that might remove a cause. They are only guesses until trial.h has run them. */
#ifndef SIM_EXPLAIN_IDEAS_H
#define SIM_EXPLAIN_IDEAS_H

#include "explain/inquest.h"

typedef struct idea {
    char *assignments; /* PATH=VALUE, between spaces; the caller free()s it */
    const char *text;
    bool must_end_cause; /* waiting longer makes fewer sends, and so fewer failures, of itself */
} idea;

typedef VECTOR(idea) idea_list;

/* Appends those that fit the cause and would change something. Milder ones come first. */
void ideas_for(const scenario *plan, const cause_key *key, idea_list *found);

/* Whether the producer's release has that setting. */
bool release_has_setting(const rmq_config *config, const char *name);

#endif
