/*
 * Wrong entries for the release table, which the recorded scripts must notice. Wherever a switch
 * changes between two neighbouring releases, each of the two is given the other's value.
 */
#ifndef ORACLE_FLIPS_H
#define ORACLE_FLIPS_H

#include "release/release.h"
#include "transcript.h"

typedef struct flip {
    const char *switch_name;
    const rmq_release *release;
    rmq_release flipped;
    bool was_noticed;
} flip;

typedef VECTOR(flip) flips;

/* The caller free()s the items. A switch that never changes is flipped in the first release. */
flips list_flips(void);

/* Tries the script on the flips of its release that are still unnoticed. True if it noticed one. */
bool notice_flips(flips *list, const lines *script);

#endif
