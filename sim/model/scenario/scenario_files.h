/* Finds the scenario files that a command's operands name. */
#ifndef SIM_MODEL_SCENARIO_SCENARIO_FILES_H
#define SIM_MODEL_SCENARIO_SCENARIO_FILES_H

#include <sys/stat.h>

#include "support/alloc.h"
#include "support/problem.h"

#define BASELINE_SUFFIX ".baseline.json"

typedef struct scenario_file {
    char *path;
    size_t
        folder_size; /* how much of the path is the folder that was searched, or the file's own */
    dev_t device;
    ino_t inode;
} scenario_file;

typedef VECTOR(scenario_file) scenario_files;

/*
 * Appends a file, or the *.json files in and below a folder, sorted by name. Hidden entries,
 * schemas and baselines are passed over, and so is a file that is there already. A folder that
 * holds no scenario is bad input.
 */
bool scenario_files_add(scenario_files *found, const char *operand, problem *trouble);
void scenario_files_free(scenario_files *found);

#endif
