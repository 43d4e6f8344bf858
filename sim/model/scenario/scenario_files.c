#include "model/scenario/scenario_files.h"

#include <dirent.h>
#include <errno.h>

#include "support/text.h"

/* A folder that is being searched, and those around it: a link may lead back to one. */
typedef struct visit {
    const struct visit *outer;
    const struct stat *folder;
} visit;

typedef struct search {
    scenario_files *found;
    size_t folder_size;
    size_t seen_count;
    problem *trouble;
} search;

static bool is_scenario_name(const char *name) {
    return text_ends_loosely_with(name, ".json") && !text_ends_loosely_with(name, ".schema.json") &&
           !text_ends_loosely_with(name, BASELINE_SUFFIX);
}

/* A file that cannot be examined is kept, so that reading it says what is wrong. */
static void add_file(search *looking, const char *path, const struct stat *file) {
    looking->seen_count++;
    for (size_t i = 0; file->st_ino && i < looking->found->count; i++) {
        const scenario_file *other = &looking->found->items[i];
        if (other->inode == file->st_ino && other->device == file->st_dev) {
            return;
        }
    }
    *VECTOR_ADD(looking->found) =
        (scenario_file){must_copy(path), looking->folder_size, file->st_dev, file->st_ino};
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

static const char *separator_after(const char *folder) {
    return folder[strlen(folder) - 1] == '/' ? "" : "/";
}

static void add_folder(search *looking, const char *folder, const visit *here) {
    for (const visit *outer = here->outer; outer; outer = outer->outer) {
        if (outer->folder->st_ino == here->folder->st_ino &&
            outer->folder->st_dev == here->folder->st_dev) {
            return;
        }
    }
    struct dirent **entries;
    int count = scandir(folder, &entries, is_visible, by_bytes);
    if (count < 0) {
        problem_set(looking->trouble, STATUS_BAD_INPUT, "cannot read the folder %s: %s", folder,
                    strerror(errno));
        return;
    }
    for (int i = 0; i < count; i++) {
        char *path = text_format("%s%s%s", folder, separator_after(folder), entries[i]->d_name);
        struct stat entry = {0};
        bool exists = stat(path, &entry) == 0;
        if (exists && S_ISDIR(entry.st_mode)) {
            add_folder(looking, path, &(visit){here, &entry});
        } else if (is_scenario_name(path) && (!exists || S_ISREG(entry.st_mode))) {
            add_file(looking, path, &entry);
        }
        free(path);
        free(entries[i]);
    }
    free((void *)entries);
}

bool scenario_files_add(scenario_files *found, const char *operand, problem *trouble) {
    struct stat named = {0};
    search looking = {found, .trouble = trouble};
    if (stat(operand, &named) != 0 || !S_ISDIR(named.st_mode)) {
        const char *slash = strrchr(operand, '/');
        looking.folder_size = slash ? (size_t)(slash + 1 - operand) : 0;
        /* A shell pattern for the scenarios of a folder takes in their schema too. */
        if (!text_ends_loosely_with(operand, ".schema.json")) {
            add_file(&looking, operand, &named);
        }
        return true;
    }
    looking.folder_size = strlen(operand) + strlen(separator_after(operand));
    add_folder(&looking, operand, &(visit){NULL, &named});
    if (looking.seen_count == 0) {
        problem_set(trouble, STATUS_BAD_INPUT, "there is no scenario (*.json) in or below %s",
                    operand);
    }
    return trouble->status == STATUS_OK;
}

void scenario_files_free(scenario_files *found) {
    for (size_t i = 0; i < found->count; i++) {
        free(found->items[i].path);
    }
    free(found->items);
}
