/* The names and sentences of an imported scenario. */
#ifndef SIM_TOOLS_IMPORT_WRITE_SCENARIO_WORDS_H
#define SIM_TOOLS_IMPORT_WRITE_SCENARIO_WORDS_H

#include "tools/import/infer/replay.h"

short_text scenario_name(const replay *plan);
const char *topic_name(const replay *plan);

/* The name of that NameServer, from 1, or of the producer for 0. No broker has it. */
short_text own_node_name(const replay *plan, size_t name_server);

/* One sentence: what went wrong, and what it did to the sends. */
void describe_replay(const replay *plan, rmq_buffer *out);

/* The scenario's `notes`: first what was seen, last what was left out. The caller owns it. */
cJSON *list_notes(replay *plan);

/* scenario_text.c: appends the whole scenario, and a sentence that sums it up. */
void replay_write(replay *plan, rmq_buffer *scenario, rmq_buffer *summary);

#endif
