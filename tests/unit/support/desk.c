#include "desk.h"

#include "base/file.h"

#include <fcntl.h>
#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { NS_IN_SECOND = 1000000000, LONGEST_TEXT = 1 << 16, END_MARK = '\4' };

double desk_seconds_per_look;

static int64_t wall_ns; /* 0 while the clock is the real one */
static char folder[256], result[LONGEST_TEXT];
static int printed_from;

/* Takes the place of the C library's. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (!wall_ns || clock != CLOCK_MONOTONIC)
        return (int)syscall(SYS_clock_gettime, clock, time);
    desk_wait(desk_seconds_per_look);
    *time = (struct timespec){wall_ns / NS_IN_SECOND, wall_ns % NS_IN_SECOND};
    return 0;
}

void desk_wait(double seconds)
{
    wall_ns += llround(seconds * NS_IN_SECOND);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    return remove(path);
}

static void clear_away(void)
{
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

/* The descriptors stay, so that a sanitizer's report is seen. */
static void print_to(const char *path, int reader)
{
    stdout = stderr = fdopen(open(path, O_WRONLY | O_NOCTTY), "w");
    printed_from = reader;
    ck_assert(stdout && reader >= 0);
}

void desk_open(void)
{
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/lumavrXXXXXX", temporary ? temporary : "/tmp");
    ck_assert(mkdtemp(folder) && chdir(folder) == 0 && atexit(clear_away) == 0);
    desk_write(".printed", "");
    print_to(".printed", open(".printed", O_RDONLY));
    desk_wait(ceil(wall_seconds())); /* near the real time, since Check times the test by it */
}

void desk_use_terminal(void)
{
    struct termios settings;
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    ck_assert(grantpt(master) == 0 && unlockpt(master) == 0);
    fclose(stdout);
    print_to(ptsname(master), master);
    tcgetattr(fileno(stdout), &settings);
    cfmakeraw(&settings);
    tcsetattr(fileno(stdout), TCSANOW, &settings);
}

/* Past the stream's buffer, so that what was not flushed is not seen. */
const char *desk_printed(void)
{
    size_t size = 0;
    ck_assert(write(fileno(stdout), &(char){END_MARK}, 1) == 1);
    while (!size || result[size - 1] != END_MARK) {
        ssize_t count = read(printed_from, result + size, sizeof result - size);
        ck_assert(count > 0);
        size += (size_t)count;
    }
    result[size - 1] = '\0';
    return result;
}

void desk_write(const char *name, const char *text)
{
    make_folders_for(name);
    FILE *file = fopen(name, "w");
    ck_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

const char *desk_read(const char *name)
{
    FILE *file = fopen(name, "r");
    if (!file)
        return NULL;
    result[fread(result, 1, sizeof result - 1, file)] = '\0';
    fclose(file);
    return result;
}

struct options *desk_parse(enum subcommand subcommand, const char *words, struct error *error)
{
    static struct options options;
    static struct short_text line;
    static char *arguments[64];
    char *rest;
    int count = 0;
    options_free(&options);
    options = (struct options){.data = DATA_FOLDER, .invoked_as = "lumavr", .subcommand = subcommand};
    line = text_format("%s", words);
    while ((arguments[count] = strtok_r(count ? NULL : line.text, " ", &rest)))
        count++;
    return options_parse(&options, count, arguments, error) ? &options : NULL;
}

struct session *desk_session(const char *words)
{
    struct error error;
    const struct options *options = desk_parse(RUN, words, &error);
    struct session *session =
        options ? cli_open_session(options, options->arguments.items[0], options->scene, &error) : NULL;
    ck_assert_msg(session, "%s", error.text);
    return session;
}

struct session *desk_bare_session(const char *scene)
{
    desk_write("b.lua", "board { name = 'desk' } net('A') net('B') net('SCL') net('SDA')");
    desk_write("s.lua", scene ? scene : "");
    return desk_session(scene ? "b.lua --scene s.lua" : "b.lua");
}
