/* Changes that might remove a cause. They are only guesses until trials.h has run them. */
#ifndef SIM_TOOLS_REMEDIES_CANDIDATES_H
#define SIM_TOOLS_REMEDIES_CANDIDATES_H

#include "views/explain/cause_finder.h"

typedef struct candidate {
    char *assignments; /* PATH=VALUE, between spaces; the caller free()s it */
    const char *text;
    bool must_end_cause; /* waiting longer makes fewer sends, and so fewer failures, of itself */
    bool ends_loss;      /* it goes to a loss's cause, and is no mere luck of timing */
} candidate;

typedef VECTOR(candidate) candidate_list;

/* Appends those that fit the cause and would change something. Milder ones come first. */
void candidates_for(const scenario *plan, const cause_key *key, candidate_list *found);

/* The same for an entry of the findings that is about messages lost after they were stored. */
void loss_candidates_for(const scenario *plan, const cJSON *finding, candidate_list *found);

/* The same for sends that get no SEND_OK because their master waits for a slave in vain. */
void slave_candidates_for(const scenario *plan, candidate_list *found);

/* The same for an entry that is about requests or transactions. */
void application_candidates_for(const scenario *plan, const cJSON *finding, candidate_list *found);

/* Of transactions that went with the end of a log. Their candidates are those against a loss. */
bool finding_is_of_cut_log(const cJSON *finding);

/* How the assignment ends that takes a workload's retry away. */
#define SINGLE_TRY "retry.maxAttempts=1"

#endif
