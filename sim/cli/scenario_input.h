/* How commands get a scenario from a file and the options that change it. */
#ifndef SIM_CLI_SCENARIO_INPUT_H
#define SIM_CLI_SCENARIO_INPUT_H

#include "cli/command.h"
#include "model/scenario/scenario.h"

/* Rows for a command's options. */
#define SEED_OPTION                                                                                \
    { "seed", "N", "use this seed in place of the scenario's" }
#define CLIENT_OPTION                                                                              \
    { "client", "RELEASE", "run every producer as this Java client, such as 5.3.3" }
#define SET_OPTION                                                                                 \
    { "set", "PATH=VALUE", "change a scenario key or a producer setting", true }

/*
 * Reads `path`, applies whichever of --set, --client and --seed were given, and checks the
 * expectations' paths. NULL on failure; else the caller scenario_free()s it.
 */
scenario *scenario_from_arguments(const char *path, const arguments *given, problem *trouble);

/* Its first two steps alone. NULL on failure; else the caller cJSON_Delete()s it. */
cJSON *scenario_source_from_arguments(const char *path, const arguments *given, problem *trouble);

/*
 * The command line that gives `verb` the same scenario again, with the --client and --set that were
 * given. A negative seed is left out, and so is a NULL program. The caller free()s it.
 */
char *replay_command(const arguments *given, const char *verb, const char *path, int64_t seed);

/* Says on standard error when `run_count` runs of the scenario will take long. */
void announce_long_work(const scenario *plan, int64_t run_count);

#endif
