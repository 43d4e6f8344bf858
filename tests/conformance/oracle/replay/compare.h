/* Runs one script through the core, and holds its answers against the Java client's. */
#ifndef ORACLE_COMPARE_H
#define ORACLE_COMPARE_H

#include <stdio.h>

#include "rmq/release.h"
#include "transcript.h"

/* The release that the script's first line names, exactly. */
const rmq_release *release_of_script(const lines *script);

/* Stops at the first difference, and describes it to `report` unless that is NULL. */
bool core_agrees(const lines *script, const rmq_release *release, FILE *report);

#endif
