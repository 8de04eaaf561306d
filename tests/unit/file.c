#include "support/desk.h"

#include "base/file.h"

#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static void expect_program(const char *name, const char *search_path, const char *expected)
{
    char *found = path_of_program(name, search_path), *real = expected ? realpath(expected, NULL) : NULL;
    ck_assert(!expected || real);
    ck_assert_pstr_eq(found, real);
    free(found);
    free(real);
}

/* Without /proc, this is how lumavr finds itself, and from there its boards. */
START_TEST(a_program_is_found_as_a_shell_finds_it)
{
    ck_assert_int_eq(chdir(DATA_FOLDER "/../.."), 0);
    expect_program("sh", "/missing:/bin", "/bin/sh");
    expect_program("./lumavr", NULL, "lumavr");
    expect_program("lumavr", "/missing::/bin", "lumavr"); /* an empty entry is the current folder */
    expect_program("lumavr", "share:.", "lumavr");        /* share/lumavr is a folder */
    expect_program("lumavr", "/missing", NULL);
    expect_program("lumavr", NULL, NULL);
    expect_program("CMakeCache.txt", ".", NULL);
}

static void expect_path(char *path, const char *expected)
{
    ck_assert_str_eq(path, expected);
    free(path);
}

START_TEST(paths_are_joined_with_one_slash)
{
    expect_path(path_beside("a/b/c", "d/e"), "a/b/d/e");
    expect_path(path_beside("/c", "d"), "/d");
    expect_path(path_beside("c", "d"), "d");
    expect_path(path_beside("a/c", "/d"), "/d");
    expect_path(path_join("a", "b"), "a/b");
    expect_path(path_join("a/", "b"), "a/b");
    ck_assert(has_suffix(".lua", ".lua") && has_suffix("a.lua", ".lua"));
    ck_assert(!has_suffix(&".lua"[1], ".lua") && !has_suffix("a.luac", ".lua"));
}

static size_t count_files(void)
{
    glob_t found;
    size_t count = glob("*", 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

START_TEST(a_file_is_read_up_to_its_limit_and_a_refusal_names_it)
{
    static const char *const refusals[][2] = {
        {"over", "over: too large: 1048577 bytes, and the limit is 1 MiB"},
        {"none", "none: No such file or directory"},
        {".", ".: is a directory, not a file"},
        {"pipe", "pipe: is a device, pipe or socket, not a regular file"},
        {"odd", "odd: not text: it starts like UTF-16LE but is not"}};
    struct buffer contents;
    struct error error;
    desk_open();
    desk_write("full", "ab\r\n");
    desk_write("over", "");
    desk_write("odd", "\xFF\xFEx");
    ck_assert(truncate("full", 1 << 20) == 0 && truncate("over", (1 << 20) + 1) == 0 &&
              mkfifo("pipe", 0600) == 0);
    ck_assert(file_read("full", 1 << 20, &contents, &error) && contents.size == 1 << 20);
    expect_path(contents.bytes, "ab\r\n");
    ck_assert(file_read_text("full", 1 << 20, &contents, &error));
    expect_path(contents.bytes, "ab\n");
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        ck_assert(!file_read_text(refusals[i][0], 1 << 20, &contents, &error));
        ck_assert_str_eq(error.text, refusals[i][1]);
    }
}

START_TEST(an_output_replaces_its_file_only_when_committed_and_keeps_its_mode_and_links)
{
    struct output_file first, second;
    struct error error;
    struct stat status;
    desk_open();
    umask(022);
    desk_write("old", "before");
    ck_assert(chmod("old", 0741) == 0 && symlink("old", "link") == 0);
    ck_assert(output_open(&first, "link", &error) && output_open(&second, "link", &error));
    fputs("kept", first.stream);
    fputs("dropped", second.stream);
    output_discard(&second);
    output_discard(&second);
    ck_assert_str_eq(desk_read("old"), "before");
    ck_assert(output_commit(&first, &error));
    ck_assert_str_eq(desk_read("old"), "kept");
    ck_assert(stat("old", &status) == 0 && (status.st_mode & 0777) == 0741);
    ck_assert(output_check("new", &error) && count_files() == 2);

    ck_assert(!output_check("a/b/new", &error));
    ck_assert_str_eq(error.text, "cannot write a/b/new: No such file or directory");
    make_folders_for("a/b/new");
    ck_assert(file_write("a/b/new", "xyz", 2, &error));
    ck_assert_str_eq(desk_read("a/b/new"), "xy");
    ck_assert(stat("a/b/new", &status) == 0 && (status.st_mode & 0777) == 0644);

    ck_assert(output_open(&first, "late", &error) && mkdir("late", 0700) == 0 &&
              !output_commit(&first, &error));
    ck_assert_str_eq(error.text, "cannot write late: Is a directory");
    ck_assert_uint_eq(count_files(), 4);
}

START_TEST(pipes_and_standard_streams_are_written_in_place)
{
    struct error error;
    char heard[8] = "";
    desk_open();
    ck_assert(mkfifo("pipe", 0600) == 0 && output_check("pipe", &error)); /* although it has no reader yet */
    int reader = open("pipe", O_RDONLY | O_NONBLOCK), own_stderr = dup(STDERR_FILENO);
    ck_assert(file_write("pipe", "abc", 3, &error) && read(reader, heard, sizeof heard) == 3);
    dup2(creat("out", 0600), STDOUT_FILENO);
    dup2(creat("err", 0600), STDERR_FILENO);
    bool written = file_write("-", "1", 1, &error) && file_write("/dev/stderr", "2", 1, &error) &&
                   file_write("/dev/stdout", "3", 1, &error) && file_write("/dev/stderr", "4", 1, &error);
    dup2(own_stderr, STDERR_FILENO);
    ck_assert(written && count_files() == 3);
    ck_assert_str_eq(desk_read("out"), "13");
    ck_assert_str_eq(desk_read("err"), "24");
}

START_TEST(an_output_is_known_under_any_name_even_before_it_exists)
{
    static const struct {
        const char *output, *other;
        bool replaces;
    } rows[] = {{"a/old", "link", true},   {"a/old", "a/other", false}, {"a/old", "none", false},
                {"new", "a/../new", true}, {"a/new", "./a/new", true},  {"a/new", "new", false},
                {"new", "newer", false},   {"-", "-", false},           {"pipe", "pipe", false}};
    desk_open();
    desk_write("a/old", "");
    desk_write("a/other", "");
    ck_assert(symlink("a/old", "link") == 0 && mkfifo("pipe", 0600) == 0);
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ck_assert_msg(output_replaces(rows[i].output, rows[i].other) == rows[i].replaces, "row %zu", i);
}

START_TEST(the_first_program_on_the_path_wins)
{
    desk_open();
    desk_write("sh", "");
    ck_assert_int_eq(chmod("sh", 0700), 0);
    expect_program("sh", ".:/bin", "sh");
}

SUITE(file, a_program_is_found_as_a_shell_finds_it, paths_are_joined_with_one_slash,
      a_file_is_read_up_to_its_limit_and_a_refusal_names_it,
      an_output_replaces_its_file_only_when_committed_and_keeps_its_mode_and_links,
      pipes_and_standard_streams_are_written_in_place,
      an_output_is_known_under_any_name_even_before_it_exists, the_first_program_on_the_path_wins)
