/* What one occurrence of a fault does to one machine, and how that is undone. */
#ifndef SIM_MODEL_FAULTS_FAULT_EFFECT_H
#define SIM_MODEL_FAULTS_FAULT_EFFECT_H

#include "model/deployment/deployment.h"

typedef struct saved_topic {
    const stored_topic *topic;
    topic_config config;
} saved_topic;

/* Set the first five fields and zero the rest. It must not move while it is in force. */
typedef struct fault_effect {
    const fault_spec *spec;
    machine *target;
    const bool *peers;
    random_stream *chance;
    fault_outcome *facts;
    union {
        impairment rule;
        forced_reply reply;
        slave_lag lag;
        rmq_link action; /* an operator's, in a list of the broker's site */
    };
    VECTOR(saved_topic) saved_topics; /* the owner free()s `items` */
    bool *own_peers;                  /* and this: `peers`, where they depend on the moment */
    bool is_on_master;
} fault_effect;

void fault_effect_begin(fault_effect *effect);
void fault_effect_end(fault_effect *effect);

#endif
