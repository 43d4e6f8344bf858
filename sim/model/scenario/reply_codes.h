/* The names that RocketMQ's ResponseCode gives to the replies that a send can get. */
#ifndef SIM_MODEL_SCENARIO_REPLY_CODES_H
#define SIM_MODEL_SCENARIO_REPLY_CODES_H

#include <stdint.h>

typedef struct reply_code {
    int32_t code;
    const char *name;
} reply_code;

extern const reply_code REPLY_CODES[]; /* ends with a zeroed one */

/* NULL for a code without a name. */
const char *reply_code_name(int32_t code);

/* In place of a reply code: the broker went down first. */
enum { NO_REPLY = -1 };

#endif
