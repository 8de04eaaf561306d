#include "base/keyboard.h"
#include "base/text.h"
#include "support/bench.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

static char story[256];

static void note(const char *step, bool result)
{
    struct termios now = {0};
    tcgetattr(STDIN_FILENO, &now);
    text_append(story, sizeof story, "%s %d:%s%s%s\n", step, result, now.c_lflag & ICANON ? " lines" : "",
                now.c_lflag & ECHO ? " echo" : "", now.c_lflag & ISIG ? " signals" : "");
}

/* The terminal starts as no terminal of this process, which is as if it ran in the background. */
static void use_terminal(const char *path)
{
    struct keyboard keyboard = {0};
    setsid();
    dup2(open(path, O_RDWR | O_NOCTTY), STDIN_FILENO);
    note("background", keyboard_open(&keyboard));
    ioctl(STDIN_FILENO, TIOCSCTTY, 0);
    keyboard_close(&keyboard);
    note("unopened", keyboard_keep(&keyboard));
    note("open", keyboard_open(&keyboard));
    struct termios shell = keyboard.saved;
    shell.c_lflag &= ~(tcflag_t)ICANON;
    tcsetattr(STDIN_FILENO, TCSANOW, &shell);
    note("resumed", keyboard_keep(&keyboard));
    keyboard_close(&keyboard);
    note("closed", keyboard_keep(&keyboard));
}

START_TEST(keys_come_singly_and_without_echo_only_while_it_is_open_in_the_foreground)
{
    int master = posix_openpt(O_RDWR | O_NOCTTY), ends[2] = {0};
    ck_assert(grantpt(master) == 0 && unlockpt(master) == 0 && pipe(ends) == 0);
    if (fork() == 0) { /* the leader of a group, as a test is, cannot start a session */
        use_terminal(ptsname(master));
        exit(write(ends[1], story, sizeof story) < 0);
    }
    close(ends[1]);
    ck_assert(read(ends[0], story, sizeof story) > 0 && wait(NULL) > 0);
    ck_assert_str_eq(story, "background 0: lines echo signals\nunopened 0: lines echo signals\n"
                            "open 1: signals\nresumed 1: signals\nclosed 0: lines echo signals\n");
}

SUITE(keyboard, keys_come_singly_and_without_echo_only_while_it_is_open_in_the_foreground)
