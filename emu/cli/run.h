/* A run of a board, which may start again with new firmware while its window, socket and serial port stay. */
#pragma once

#include "cli/cli.h"
#include "cli/file_watch.h"
#include "serve/pty.h"
#include "serve/socket.h"
#include "view/window/entry.h"

struct run {
    struct options *options;
    const char *board, *scene;
    struct window *window; /* may be NULL */
    struct view_state view;
    struct server *server;
    struct pty *pty; /* may be NULL */
    struct session *session;
    struct session *successor; /* takes over when the session ends */
    bool reloaded;
    struct file_watch sources; /* it outlasts a session, so that an edit during a restart counts */
    struct arena arena;
    /* Optional: one more thing to attach to each session. */
    bool (*attach_more)(struct run *run, struct error *error);
    void *context;
};

/* Runs to the end, and gives the exit status. `dropped` is an image to load first, or NULL. */
int run_board(struct run *run, const char *dropped);
/* NULL if the options or the lack of a display rule one out. */
struct window *run_open_window(const struct options *options);

/* reload.c. Restarts the board whenever one of its images, board files or scene files has changed. */
void watch_sources(struct run *run);
/* Restarts the board with this image, or says why not and leaves it running. Takes the run. */
void load_dropped_image(void *context, const char *path);
