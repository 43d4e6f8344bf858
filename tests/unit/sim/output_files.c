/* A file appears whole or not at all. */
#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "support/output_file.h"
#include "support/text.h"
#include "unit.h"

static char folder[64];
static problem trouble;

static void open_folder(void) {
    trouble = (problem){0};
    snprintf(folder, sizeof folder, "/tmp/rmqsim-unit-XXXXXX");
    REQUIRE(mkdtemp(folder));
}

static int remove_entry(const char *path, const struct stat *file, int kind, struct FTW *place) {
    (void)file, (void)kind, (void)place;
    return remove(path);
}

/* Also shows that no temporary file was left. */
static void close_folder_of(int expected_entries) {
    DIR *listing = opendir(folder);
    REQUIRE(listing);
    int entries = -2;
    while (readdir(listing)) {
        entries++;
    }
    closedir(listing);
    CHECK_INT(entries, expected_entries);
    CHECK_INT(nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

/* Valid until the next call. */
static const char *path_of(const char *name) {
    static char path[128];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static void check_content(const char *name, const char *expected) {
    char *text = unit_read_file(path_of(name), NULL);
    CHECK_STR(text, expected);
    free(text);
}

static output_file *start_to_replace(const char *name) {
    REQUIRE(write_whole_file(path_of(name), RMQ_SPAN("old"), &trouble));
    output_file *file = output_file_open(path_of(name), &trouble);
    REQUIRE(file);
    output_file_write(file, RMQ_SPAN("new"));
    return file;
}

TEST(the_old_file_stays_until_the_commit) {
    open_folder();
    output_file *file = start_to_replace("a.csv");
    check_content("a.csv", "old");
    CHECK(output_file_commit(file, &trouble));
    check_content("a.csv", "new");
    close_folder_of(1);
}

TEST(a_discarded_file_leaves_the_old_one) {
    open_folder();
    output_file_discard(start_to_replace("a.csv"));
    check_content("a.csv", "old");
    close_folder_of(1);
}

TEST(a_link_is_followed_and_a_private_file_stays_private) {
    open_folder();
    write_whole_file(path_of("real"), RMQ_SPAN("old"), &trouble);
    REQUIRE(chmod(path_of("real"), 0600) == 0 && symlink("real", path_of("link")) == 0);
    CHECK(write_whole_file(path_of("link"), RMQ_SPAN("new"), &trouble));
    check_content("real", "new");
    struct stat status;
    CHECK(lstat(path_of("link"), &status) == 0 && S_ISLNK(status.st_mode));
    CHECK(stat(path_of("real"), &status) == 0 && (status.st_mode & 0777) == 0600);
    close_folder_of(2);
}

TEST(a_name_that_ends_in_gz_is_gzipped) {
    open_folder();
    CHECK(write_whole_file(path_of("trace.gz"), RMQ_SPAN("events"), &trouble));
    gzFile stream = gzopen(path_of("trace.gz"), "r");
    REQUIRE(stream);
    char text[16] = "";
    CHECK_INT(gzread(stream, text, sizeof text - 1), 6);
    CHECK_STR(text, "events");
    CHECK(!gzdirect(stream));
    gzclose(stream);
    close_folder_of(1);
}

TEST(a_missing_folder_is_named_as_the_cause) {
    open_folder();
    CHECK(!write_whole_file(path_of("no/a.csv"), RMQ_SPAN("x"), &trouble));
    CHECK_INT(trouble.status, STATUS_ENVIRONMENT);
    CHECK_CONTAINS(trouble.text, "no/a.csv: No such file or directory");
    close_folder_of(0);
}

TEST(a_full_disk_fails_the_commit) {
    trouble = (problem){0};
    CHECK(!write_whole_file("/dev/full", RMQ_SPAN("x"), &trouble));
    CHECK_STR(trouble.text, "cannot write /dev/full: No space left on device");
}

TEST(folders_are_made_to_any_depth_but_not_over_a_file) {
    open_folder();
    CHECK(make_folder(path_of("a/b/c"), &trouble) && make_folder(path_of("a/b/"), &trouble));
    CHECK(write_whole_file(path_of("a/b/c/file"), RMQ_SPAN(""), &trouble));
    CHECK(!make_folder(path_of("a/b/c/file"), &trouble));
    CHECK_CONTAINS(trouble.text, "file: File exists");
    close_folder_of(1);
}
