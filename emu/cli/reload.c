/* Starting a run again with other firmware. The new board is built first, so a bad image changes nothing. */
#include "cli/run.h"

#include "cli/dropped_image.h"
#include "cli/outputs.h"

static void announce(struct run *run, const char *text)
{
    text_print_line(stderr, "%s", text);
    view_notify(&run->view, text);
}

static bool restart(struct run *run, const char *path)
{
    struct error message;
    struct session *next = outputs_spare(run->options, path, &message)
                               ? cli_open_session(run->options, run->board, run->scene, &message)
                               : NULL;
    if (!next) {
        text_append(message.text, sizeof message.text, "; the old firmware keeps running");
        announce(run, message.text);
        return false;
    }
    if (run->successor)
        session_close(run->successor);
    run->successor = next;
    run->reloaded = true;
    announce(run, text_format("loaded %s and restarted", path).text);
    if (run->session)
        session_end(run->session, STATUS_OK, NULL);
    return true;
}

void load_dropped_image(void *context, const char *path)
{
    struct run *run = context;
    if (run->attach_more) {
        view_notify(&run->view, "The firmware cannot be changed under a running program");
        return;
    }
    const struct machine *machine = (run->session ? run->session : run->successor)->machine;
    for (size_t i = 0; i < run->options->firmware.count; i++)
        run->options->firmware.items[i].is_default = true;
    *LIST_PUSH(run->options->firmware) = (struct firmware_choice){mcus_for_image(&run->arena, machine, path),
                                                                  arena_print(&run->arena, "%s", path)};
    if (restart(run, path))
        file_watch_free(&run->sources); /* the old image no longer matters */
    else
        run->options->firmware.count--;
}

struct watcher {
    struct run *run;
    size_t scene_files; /* a scene includes more as it runs */
};

static void add_sources(struct watcher *watcher)
{
    const struct session *session = watcher->run->session;
    json_t *sources = session_sources(session);
    file_watch_add_all(&watcher->run->sources, sources);
    json_decref(sources);
    watcher->scene_files = session->scene ? json_array_size(session->scene->sandbox.files) : 0;
}

static bool look(void *context, const struct poll_set *ready)
{
    struct watcher *watcher = context;
    const struct scene *scene = watcher->run->session->scene;
    if (scene && json_array_size(scene->sandbox.files) != watcher->scene_files)
        add_sources(watcher);
    const char *changed = file_watch_look(&watcher->run->sources);
    if (changed)
        restart(watcher->run, changed);
    return false;
}

static bool stop_watching(void *context, struct error *error)
{
    free(context);
    return true;
}

void watch_sources(struct run *run)
{
    struct watcher *watcher = allocate(1, sizeof *watcher);
    watcher->run = run;
    add_sources(watcher);
    session_attach(run->session,
                   (struct attachment){watcher, .serve = look, .close = stop_watching, .interactive = true});
}
