/* The figures of requests and transactions that a remedy is judged by, whatever it is aimed at. */
#ifndef SIM_TOOLS_REMEDIES_STAKES_H
#define SIM_TOOLS_REMEDIES_STAKES_H

#include <cJSON.h>
#include <stdbool.h>

/* `before` and `after` are as findings_figures() gives them. Without requests, nothing is at stake.
 */
bool stakes_improve(const cJSON *before, const cJSON *after);

/* Gives the remedy "worsens", the paths of those that rose, and "but", which says so; if any did.
 */
void stakes_add_harm(cJSON *remedy, const cJSON *before, const cJSON *after);

#endif
