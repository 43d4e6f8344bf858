/* oracle-replay: holds the core against transcripts of the Java client. */
#include <inttypes.h>
#include <unistd.h>

#include "compare.h"
#include "flips.h"

enum { MOST_REPORTS = 5, MOST_RELEASES = 128 };

static const char USAGE[] =
    "Usage: oracle-replay TASK [--least N] [FILE...]    (\"-\" is standard input)\n"
    "  compare   the core must give every answer that the Java client gave; and with\n"
    "            --least, for N transactions and, where a release has them, N auto-batched sends\n"
    "  recorded  likewise, and the files must cover exactly the releases called verified\n"
    "  flips     a wrong switch in the release table must change some answer\n"
    "  choose    copies out each theme's first script, and those that first notice a wrong switch\n"
    "  releases  lists the release table\n";

typedef struct tally {
    size_t scripts;
    size_t sends;
    size_t attempts;
    size_t transactions;
    size_t checks;
    size_t batched;
    size_t answers;
    size_t mismatches;
} tally;

typedef struct findings {
    tally tallies[MOST_RELEASES]; /* by row */
    size_t reports;
    size_t least;
    flips flips;
} findings;

static size_t row_of(const rmq_release *release) {
    size_t row = 0;
    while (rmq_release_at(row) != release) {
        row++;
    }
    return row;
}

static void count_lines(tally *counts, const lines *script) {
    counts->scripts++;
    for (size_t i = 0; i < script->count; i++) {
        const line *counted = &script->items[i];
        counts->answers += !counted->is_input;
        counts->sends += strncmp(counted->text, "result", strlen("result")) == 0;
        counts->attempts += strstr(counted->text, " attempt ") != NULL;
        bool is_send = strncmp(counted->text, "send", strlen("send")) == 0;
        counts->transactions += is_send && strstr(counted->text, " transaction ");
        counts->batched += is_send && strstr(counted->text, " held");
        counts->checks += strncmp(counted->text, "check", strlen("check")) == 0;
    }
}

static void compare_script(findings *found, const lines *script) {
    const rmq_release *release = release_of_script(script);
    tally *counts = &found->tallies[row_of(release)];
    count_lines(counts, script);
    if (!core_agrees(script, release, found->reports < MOST_REPORTS ? stdout : NULL)) {
        counts->mismatches++;
        found->reports++;
    }
}

static void flip_script(findings *found, const lines *script) {
    if (core_agrees(script, release_of_script(script), stderr)) {
        notice_flips(&found->flips, script);
    }
}

static void choose_script(findings *found, const lines *script) {
    tally *counts = &found->tallies[row_of(release_of_script(script))];
    tally before = *counts;
    count_lines(counts, script);
    bool is_first_of_kind = before.scripts == 0 || (counts->checks && !before.checks) ||
                            (counts->batched && !before.batched);
    if (notice_flips(&found->flips, script) || is_first_of_kind) {
        for (size_t i = 0; i < script->count; i++) {
            const line *copied = &script->items[i];
            printf("%c %" PRId64 " %s\n", copied->is_input ? '>' : '<', copied->time_us,
                   copied->text);
        }
    }
}

static bool report_tally(const rmq_release *release, const tally *counts, size_t least) {
    printf("%s: %zu scripts, %zu sends, %zu attempts, %zu transactions, %zu checks, "
           "%zu auto-batched, %zu answers, %zu mismatches\n",
           release->name, counts->scripts, counts->sends, counts->attempts, counts->transactions,
           counts->checks, counts->batched, counts->answers, counts->mismatches);
    bool is_enough =
        counts->transactions >= least && (counts->batched >= least || !release->auto_batch_scope);
    if (!is_enough) {
        printf("%s: fewer than %zu transactions or auto-batched sends\n", release->name, least);
    }
    return is_enough;
}

static bool report_tallies(const findings *found) {
    bool holds = found->reports == 0;
    size_t scripts = 0;
    for (size_t row = 0; rmq_release_at(row); row++) {
        const tally *counts = &found->tallies[row];
        scripts += counts->scripts;
        if (counts->scripts > 0) {
            holds &= report_tally(rmq_release_at(row), counts, found->least);
        }
    }
    if (scripts == 0) {
        give_up("nothing was compared", "the transcripts are empty");
    }
    return holds;
}

static bool report_coverage(const findings *found) {
    bool holds = report_tallies(found);
    for (size_t row = 0; rmq_release_at(row); row++) {
        const char *name = rmq_release_name(rmq_release_at(row));
        bool is_recorded = found->tallies[row].scripts > 0;
        if (rmq_release_is_verified(name) != is_recorded) {
            printf("%s %s\n", name,
                   is_recorded ? "has recorded answers, but is not called verified"
                               : "is called verified, but has no recorded answers");
            holds = false;
        }
    }
    return holds;
}

static bool report_flips(const findings *found) {
    size_t noticed = 0;
    for (size_t i = 0; i < found->flips.count; i++) {
        const flip *tried = &found->flips.items[i];
        noticed += tried->was_noticed;
        if (!tried->was_noticed) {
            printf("no script notices a wrong %s in %s\n", tried->switch_name,
                   tried->release->name);
        }
    }
    printf("%zu of %zu wrong switches were noticed\n", noticed, found->flips.count);
    return noticed == found->flips.count;
}

static bool list_releases(const findings *found) {
    (void)found;
    for (size_t row = 0; rmq_release_at(row); row++) {
        puts(rmq_release_name(rmq_release_at(row)));
    }
    return true;
}

static const struct task {
    const char *name;
    void (*take)(findings *found, const lines *script);
    bool (*report)(const findings *found); /* optional */
} TASKS[] = {
    {"compare", compare_script, report_tallies}, {"recorded", compare_script, report_coverage},
    {"flips", flip_script, report_flips},        {"choose", choose_script, NULL},
    {"releases", compare_script, list_releases},
};

static void read_file(const char *path, const struct task *task, findings *found) {
    gzFile file = strcmp(path, "-") == 0 ? gzdopen(STDIN_FILENO, "rb") : gzopen(path, "rb");
    if (!file) {
        give_up("cannot read", path);
    }
    lines script = {0};
    while (read_script(file, &script)) {
        task->take(found, &script);
    }
    lines_free(&script);
    if (gzclose(file) != Z_OK) {
        give_up("damaged or cut short", path);
    }
}

int main(int count, char **arguments) {
    for (size_t i = 0; count > 1 && i < RMQ_COUNT(TASKS); i++) {
        if (strcmp(arguments[1], TASKS[i].name) == 0) {
            findings found = {.flips = list_flips()};
            bool has_least = count > 3 && strcmp(arguments[2], "--least") == 0;
            found.least = has_least ? strtoul(arguments[3], NULL, 10) : 0;
            for (int file = has_least ? 4 : 2; file < count; file++) {
                read_file(arguments[file], &TASKS[i], &found);
            }
            bool holds = !TASKS[i].report || TASKS[i].report(&found);
            free(found.flips.items);
            return holds ? 0 : 1;
        }
    }
    fputs(USAGE, stderr);
    return 2;
}
