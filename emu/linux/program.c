#include "linux/program.h"

#include "linux/testbed.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define BOOT_TIME (100 * MILLISECOND)
/* For the last picture to reach the LEDs, and the eye. */
#define AFTERGLOW (200 * MILLISECOND)
enum { NOT_EXECUTABLE = 126, NOT_FOUND = 127, GRACE_MS = 2000, GRACE_STEP_MS = 10 };

static const int forwarded[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
/* For the signal handler. */
static volatile sig_atomic_t child, early_signal;

struct launcher {
    struct session *session;
    struct program *program;
    struct testbed *testbed;
    const char *preload;
    struct pace pace; /* for the program's lifetime; before and after it, the board runs flat out */
    struct sigaction inherited[COUNT_OF(forwarded)], inherited_pipe;
    ps_t ended_at;
};

/* What the terminal sends has reached the program already. */
static void forward(int number, siginfo_t *info, void *context)
{
    int saved = errno;
    if (!child)
        early_signal = number;
    else if (info->si_code != SI_KERNEL)
        kill(child, number);
    errno = saved;
}

static void become_program(const struct launcher *launcher, const char *preload, const char *root)
{
    char **arguments = launcher->program->arguments;
    for (size_t i = 0; i < COUNT_OF(forwarded); i++)
        sigaction(forwarded[i], &launcher->inherited[i], NULL);
    sigaction(SIGPIPE, &launcher->inherited_pipe, NULL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setenv("LD_PRELOAD", preload, true);
    setenv(ROOT_VARIABLE, root, true);
    execvp(arguments[0], arguments);
    int cause = errno;
    text_print_line(stderr, "lumavr: %s: %s", arguments[0], strerror(cause));
    _exit(cause == ENOENT ? NOT_FOUND : NOT_EXECUTABLE);
}

static void start(struct launcher *launcher)
{
    const char *others = getenv("LD_PRELOAD");
    struct arena arena = {0};
    const char *preload =
        arena_print(&arena, "%s%s%s", launcher->preload, others ? ":" : "", others ? others : "");
    const char *root = testbed_path(launcher->testbed, "");
    fflush(NULL);
    pid_t process = fork();
    if (process == 0)
        become_program(launcher, preload, root);
    if (process < 0)
        session_end(launcher->session, STATUS_BAD_INPUT, strerror(errno));
    child = MAX(process, 0);
    launcher->program->started = process > 0;
    arena_free(&arena);
}

static bool has_ended(struct launcher *launcher)
{
    if (child && waitpid(child, &launcher->program->wait_status, WNOHANG) == child) {
        child = 0;
        launcher->ended_at = machine_now(launcher->session->machine);
    }
    return !child;
}

static bool serve(void *context, const struct poll_set *ready)
{
    struct launcher *launcher = context;
    struct session *session = launcher->session;
    struct program *program = launcher->program;
    ps_t now = machine_now(session->machine);
    if (early_signal && !program->started) {
        program->started = true;
        program->wait_status = early_signal; /* as if it had died of it */
        session_end(session, STATUS_OK, NULL);
    } else if (!program->started && now >= BOOT_TIME) {
        session->pace = launcher->pace;
        pace_restart(&session->pace, now);
        start(launcher);
    } else if (program->started && has_ended(launcher)) {
        session->pace = (struct pace){.mode = PACE_FLAT_OUT};
        /* Writes that the program did not wait for may still be on their way. */
        if (testbed_has_unsent_writes(launcher->testbed))
            launcher->ended_at = now;
        if (now - launcher->ended_at >= AFTERGLOW)
            session_end(session, STATUS_OK, NULL);
    }
    return false;
}

static ps_t deadline(void *context)
{
    const struct launcher *launcher = context;
    return !launcher->program->started ? BOOT_TIME : child ? END_OF_TIME : launcher->ended_at + AFTERGLOW;
}

/* The program may be blocked in a request, deaf to signals, so those are refused. */
static bool stop_program(void *context, struct error *error)
{
    struct launcher *launcher = context;
    launcher->program->cut_off = !has_ended(launcher);
    for (int waited = 0; !has_ended(launcher); waited += GRACE_STEP_MS) {
        if (waited == 0 || waited >= GRACE_MS)
            kill(child, waited ? SIGKILL : SIGTERM);
        testbed_refuse_requests(launcher->testbed);
        poll(NULL, 0, GRACE_STEP_MS);
    }
    free(launcher);
    return true;
}

/* Through a link, since LD_PRELOAD cannot spell a space in the installation's path. */
static const char *find_preload(struct testbed *testbed, const char *data, struct error *error)
{
    char *library = testbed_allocate(testbed, PATH_MAX);
    const char *link = testbed_path(testbed, "/preload.so");
    snprintf(library, PATH_MAX, "%s/../../lib/lumavr/preload.so", data);
    const char *usable = !strpbrk(link, " :") && symlink(library, link) == 0 ? link : library;
    if (access(usable, R_OK) != 0)
        fail(error, "exec needs %s: %s", library, strerror(errno));
    else if (strpbrk(usable, " :"))
        fail(error, "exec needs a TMPDIR with no space or colon in its path");
    else
        return usable;
    return NULL;
}

bool program_attach(struct session *session, struct program *program, struct error *error)
{
    struct testbed *testbed = testbed_attach(session, error);
    const char *preload = testbed ? find_preload(testbed, program->data, error) : NULL;
    if (!preload)
        return false;
    i2c_dev_add(testbed, session, program->i2c_hz);
    spidev_add(testbed, session);
    gpio_chip_add(testbed, session);
    sense_framebuffer_add(testbed, session, program->i2c_hz);
    sense_joystick_add(testbed, session, program->i2c_hz, program->short_events);
    if (!testbed_finish(testbed, error))
        return false;
    struct launcher *launcher = allocate(1, sizeof *launcher);
    *launcher = (struct launcher){session, program, testbed, preload, session->pace};
    session->pace = (struct pace){.mode = PACE_FLAT_OUT};
    const struct sigaction forwarding = {.sa_sigaction = forward, .sa_flags = SA_SIGINFO | SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(forwarded); i++)
        sigaction(forwarded[i], &forwarding, &launcher->inherited[i]);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, &launcher->inherited_pipe);
    session_attach(session, (struct attachment){launcher, .serve = serve, .deadline = deadline,
                                                .close = stop_program, .interactive = true});
    return true;
}
