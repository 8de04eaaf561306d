#include "cli/cli.h"

#include "base/file.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct subcommand_entry {
    const char *name;
    enum subcommand id;
    int (*run)(struct options *options);
    size_t fewest_arguments, most_arguments;
    const char *usage, *summary, *example;
} subcommands[] = {
    {"boards", BOARDS, cli_boards, 0, 0, "", "list the boards and their options", "lumavr boards"},
    {"demo", DEMO, cli_demo, 0, 1, "[BOARD]", "a board with its demo scene", "lumavr demo sense-hat"},
    {"run", RUN, cli_run, 1, 1, "BOARD|PROGRAM",
     "run a board, by name or as a file; or a program on its bare chip",
     "lumavr run sense-hat --firmware mine.elf --socket hat.sock"},
    {"test", TEST, cli_test, 1, SIZE_MAX, "PATH...",
     "run scenes, folders of them, or self-checking programs as tests",
     "lumavr test scenes/sense-hat --firmware mine.elf --no-baseline --junit results.xml"},
    {"exec", EXEC, cli_exec, 1, 1, "BOARD [options] -- PROGRAM [ARG...]",
     "run a Linux program with the board's I2C, SPI and GPIO in its /dev",
     "lumavr exec sense-hat -- i2cdetect -y 1"},
    {"i2c", I2C, cli_i2c, 1, SIZE_MAX, "--socket PATH MESSAGE...",
     "an I2C transfer on a running board, spelt as for i2ctransfer",
     "lumavr i2c --socket hat.sock w1@0x46 0xf0 r1"},
    {"call", CALL, cli_call, 1, SIZE_MAX, "--socket PATH METHOD [NAME=VALUE...]",
     "any method on a running board", "lumavr call --socket hat.sock input.set input=joystick.up value=true"},
    {"methods", METHODS, cli_methods, 0, 0, "", "list the methods of the socket and of scenes",
     "lumavr methods"},
};

static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
    interrupted = number;
}

/* The first signal ends the run in good order; a second one acts as usual. */
static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) /* as it is under nohup */
        sigaction(SIGHUP, &action, NULL);
    action.sa_flags = SA_RESTART; /* every write to the broken pipe raises another */
    sigaction(SIGPIPE, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* the write then fails, and is reported */
}

/* Found from the executable, so that the build tree and an installation can both be moved. */
static char *find_data(const char *invoked_as)
{
    char *executable = realpath("/proc/self/exe", NULL);
    executable = executable ? executable : path_of_program(invoked_as, getenv("PATH"));
    char *data = path_beside(executable ? executable : "", "share/lumavr");
    if (!file_exists(data)) {
        free(data);
        data = path_beside(executable ? executable : "", LUMAVR_DATA_FROM_BIN);
    }
    free(executable);
    return data;
}

/* Where there is no folder of that name, scenes/ means the bundled scenes. NULL for any other path. */
static char *bundled_scene(const struct options *options, const char *path, struct arena *arena)
{
    if (!path || fnmatch("scenes/*", path, 0) != 0 || file_exists("scenes"))
        return NULL;
    char *bundled = arena_print(arena, "%s/%s", options->data, path);
    return file_exists(bundled) ? bundled : NULL;
}

/* Not for --update, which would rewrite the installation. */
static void find_bundled_scenes(struct options *options, struct arena *arena)
{
    char *bundled = bundled_scene(options, options->scene, arena);
    options->scene = bundled ? bundled : options->scene;
    for (size_t i = 0; options->subcommand == TEST && !options->update && i < options->arguments.count; i++)
        if ((bundled = bundled_scene(options, options->arguments.items[i], arena)))
            options->arguments.items[i] = bundled;
}

static void print_overview(FILE *stream)
{
    fputs("lumavr runs AVR firmware on cycle-accurate models of LED controller boards.\n\n"
          "Usage: lumavr COMMAND [options]\n\n",
          stream);
    for (size_t i = 0; i < COUNT_OF(subcommands); i++)
        fprintf(stream, "  %-8s %s\n", subcommands[i].name, subcommands[i].summary);
    fputs("\nExamples:\n", stream);
    for (size_t i = 0; i < COUNT_OF(subcommands); i++)
        if (subcommands[i].most_arguments)
            fprintf(stream, "  %s\n", subcommands[i].example);
    fputs("\n'lumavr COMMAND --help' lists a command's options; 'lumavr --version' gives the version.\n"
          "Exit status: 0 success, 1 an expectation failed, 2 bad usage or input, 3 firmware fault, 4 timed "
          "out.\n",
          stream);
}

static int run_subcommand(const struct subcommand_entry *entry, struct options *options, int count,
                          char **arguments)
{
    struct error error;
    if (!options_parse(options, count, arguments, &error))
        return refuse("%s", error.text);
    if (options->help) {
        printf("Usage: lumavr %s %s\n  %s\n\nOptions:\n", entry->name, entry->usage, entry->summary);
        options_print_help(entry->id);
        printf("\nExample:\n  %s\n", entry->example);
        return STATUS_OK;
    }
    if (options->arguments.count < entry->fewest_arguments ||
        options->arguments.count > entry->most_arguments)
        return refuse("usage: lumavr %s %s\nfor example: %s", entry->name, entry->usage, entry->example);
    if (entry->id & (DEMO | RUN | TEST))
        catch_signals();
    struct arena paths = {0};
    find_bundled_scenes(options, &paths);
    int status = entry->run(options);
    arena_free(&paths);
    return status;
}

static int dispatch(int count, char **arguments)
{
    if (count < 2) {
        print_overview(stderr);
        return STATUS_BAD_INPUT;
    }
    const char *name = arguments[1];
    if (strcmp(name, "--version") == 0) {
        puts("lumavr " LUMAVR_VERSION);
        return STATUS_OK;
    }
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_overview(stdout);
        return STATUS_OK;
    }
    struct suggestion suggestion = {.wanted = name};
    for (const struct subcommand_entry *entry = subcommands; entry < subcommands + COUNT_OF(subcommands);
         entry++) {
        suggestion_offer(&suggestion, entry->name);
        if (strcmp(entry->name, name) != 0)
            continue;
        char *data = find_data(arguments[0]);
        struct options options = {
            .data = data, .invoked_as = arguments[0], .subcommand = entry->id, .interrupted = &interrupted};
        int status = run_subcommand(entry, &options, count - 2, arguments + 2);
        options_free(&options);
        free(data);
        return status;
    }
    return refuse("unknown command '%s'%s", name, suggestion_hint(&suggestion));
}

/* Otherwise an output file would take the number of a closed stream, and get its messages. */
static void fill_closed_streams(void)
{
    int spare;
    do
        spare = open("/dev/null", O_RDWR | O_CLOEXEC);
    while (spare >= 0 && spare <= STDERR_FILENO);
    if (spare >= 0)
        close(spare);
}

int main(int count, char **arguments)
{
    fill_closed_streams();
    signal(SIGCHLD, SIG_DFL); /* if it is inherited as ignored, no child can be waited for */
    int status = dispatch(count, arguments);
    bool printed = fflush(stdout) == 0 && !ferror(stdout);
    if (status != STATUS_OK)
        return status;
    if (interrupted == SIGPIPE) { /* the files are complete; now end quietly, as in any pipeline */
        signal(SIGPIPE, SIG_DFL);
        raise(SIGPIPE);
    }
    return printed ? STATUS_OK : refuse("cannot write to standard output");
}
