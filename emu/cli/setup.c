/* From options and a scene's header to a session. */
#include "cli/cli.h"

#include "board/bare_board.h"
#include "board/board_file.h"
#include "cli/diagnostic_kinds.h"
#include "cli/script_kind.h"
#include "command/history.h"
#include "mcu/checks.h"

#include <stdlib.h>

/* What a run is about, besides its options. Any of these may be NULL. */
struct subject {
    const char *board, *program;
    const struct scene *scene;
    const struct device *sibling; /* to fit in place of a bare board's first device */
};

struct corner cli_corner(const struct options *options, const struct scene *scene)
{
    bool is_the_scenes = scene && !tolerances_count(&options->tolerances);
    return tolerances_corner(is_the_scenes ? &scene->header.tolerances : &options->tolerances,
                             options->corner);
}

/* The command line overrides the scene. */
static struct machine *build_machine(const struct options *options, const struct subject *subject,
                                     struct error *error)
{
    static const struct scene_header no_header;
    const struct scene_header *header = subject->scene ? &subject->scene->header : &no_header;
    LIST_OF(struct firmware_choice) firmware = {0};
    json_t *settings = json_object();
    for (size_t i = 0; i < header->firmware.count; i++) {
        *LIST_PUSH(firmware) = header->firmware.items[i];
        firmware.items[i].is_default = true;
    }
    if (subject->program)
        *LIST_PUSH(firmware) = (struct firmware_choice){NULL, subject->program};
    for (size_t i = 0; i < options->firmware.count; i++)
        *LIST_PUSH(firmware) = options->firmware.items[i];
    struct corner corner = cli_corner(options, subject->scene);
    for (size_t i = 0; i < corner.count; i++)
        *LIST_PUSH(firmware) = corner.errors[i];
    if (subject->sibling)
        json_object_set_new(settings, "device", json_string(subject->sibling->target.name));
    json_object_update(settings, header->options);
    json_object_update(settings, options->settings);
    struct machine_options chosen = {
        .data = options->data,
        .board = subject->board,
        .settings = settings,
        .firmware = firmware.items,
        .firmware_count = firmware.count,
        .seed = corner.seed,
        .reference = options->reference,
        .strict = options->strict,
        .allowed = options->allowed.items,
        .threads = options->debuggers.count || options->until_exit ? 0
                   : options->threads                              ? options->threads
                                                                   : processor_count(),
        .granted = options->granted ? options->granted : options->settings,
    };
    struct machine *machine = machine_create(&chosen, error);
    json_decref(settings);
    free(firmware.items);
    if (!machine && script_kind_of(subject->board) == SCRIPT_SCENE)
        fail(error, "%s: a scene, not a board file; give it to 'lumavr test', or to --scene", subject->board);
    if (!machine && script_kind_of(subject->board) == SCRIPT_PART)
        fail(error, "%s: a part, not a board file; a board names it as the 'kind' of a part", subject->board);
    return machine;
}

static struct machine *build_bare(const struct options *options, struct subject subject, struct error *error)
{
    struct bare_board bare;
    if (!bare_board_for(options->data, subject.program, &bare, error))
        return NULL;
    subject.board = bare.name;
    subject.sibling = bare.is_sibling ? bare.device : NULL;
    struct machine *machine = build_machine(options, &subject, error);
    if (machine && bare.is_guess)
        json_array_append_new(machine->notes,
                              json_text(text_format("%s names no chip; its start-up code fits the %s",
                                                    subject.program, bare.device->target.name)
                                            .text));
    return machine;
}

/* A bundled board keeps its name, even if a program in the current folder has it too. */
static bool is_program(const struct options *options, const char *name)
{
    struct error unknown;
    char *path = board_find(options->data, name, NULL, &unknown);
    bool found = is_program_file(path ? path : name);
    free(path);
    return found;
}

static struct machine *find_machine(const struct options *options, const char *name,
                                    const struct scene *scene, struct error *error)
{
    struct subject subject = {options->board, .scene = scene};
    if (name)
        *(is_program(options, name) ? &subject.program : &subject.board) = name;
    if (subject.board)
        return build_machine(options, &subject, error);
    if (subject.program)
        return build_bare(options, subject, error);
    if (!scene || !scene->header.board) {
        fail(error, "%s: scene: 'board' is required, unless --board gives one",
             scene ? scene->header.place : "");
        return NULL;
    }
    char *path = board_find(options->data, scene->header.board, scene->path, error);
    subject.board = path;
    struct machine *machine = path ? build_machine(options, &subject, error) : NULL;
    if (!path)
        fail_at(error, "%s", scene->header.place);
    free(path);
    return machine;
}

struct session *cli_open_session(const struct options *options, const char *board, const char *scene_path,
                                 struct error *error)
{
    struct scene *scene = scene_path ? scene_open(scene_path, error) : NULL;
    if (scene_path && !scene) {
        if (script_kind_of(scene_path) == SCRIPT_BOARD)
            fail(error, "%s: a board file, not a scene; give it to 'lumavr run', or name it in a scene",
                 scene_path);
        return NULL;
    }
    if (!scene && options->trial.explore) {
        fail(error, "--trial needs a scene");
        return NULL;
    }
    if (scene)
        scene->explorer.chosen = options->trial;
    struct machine *machine = find_machine(options, board, scene, error);
    if (!machine) {
        scene_close(scene);
        return NULL;
    }
    diagnostic_kinds_note_unknown(machine, options->allowed.items);
    for (size_t i = 0; options->check && i < machine->mcus.count; i++)
        mcu_enable_checks(machine->mcus.items[i]);
    struct session *session = session_create(machine, scene);
    session->interrupted = options->interrupted;
    session->control.ignores_stretching = options->ignore_stretching;
    if (options->history && options->history != END_OF_TIME)
        history_open(&session->control, options->history);
    if (scene && scene->header.timeout)
        session->time_limit = scene->header.timeout;
    return session;
}
