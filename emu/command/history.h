/* The recent past of a board: snapshots at intervals, and the commands that acted between them. Restoring one
 * and replaying the others reaches any instant.
 *
 * A debugger or the window may visit the past and come back. Meanwhile the board replays its input as it runs
 * on, and the host stays in the present: waiting commands go on waiting, and probes hear nothing twice. As
 * soon as anything acts on the board in the past, that instant becomes the present, and what followed it is
 * gone. */
#pragma once

#include "board/snapshot.h"
#include "command/command.h"

enum { HISTORY_MOST_BYTES = 256 << 20 };

struct history_entry {
    ps_t time;
    struct timeline timeline; /* with this entry in it */
    /* Either a command, */
    const char *method;
    char *parameters; /* as JSON */
    /* or a state. */
    struct snapshot *snapshot;
    bool is_needed;  /* a replay would not get there by itself */
    bool is_settled; /* false inside an instant, at a breakpoint */
};

struct history {
    struct control *control;
    ps_t length;
    LIST_OF(struct history_entry) entries; /* the first is a snapshot; in the past, so is the last */
    size_t next;                           /* to replay; the count, in the present */
    size_t bytes;                          /* of the entries; their snapshots count by themselves */
    bool changed;                          /* by something that cannot be replayed, since the last entry */
    bool seeking;
    double work, snapshot_cost; /* in seconds of the host's time: since the last snapshot, and of it */
};

/* It begins now, and belongs to the control. */
void history_open(struct control *control, ps_t length);
void history_close(struct history *history);

ps_t history_start(const struct history *history);
ps_t history_present(const struct history *history);

static inline bool history_is_visited(const struct history *history)
{
    return history && history->next < history->entries.count;
}

/* In place of machine_run. */
void history_run(struct history *history, ps_t until);
void history_note_action(struct history *history, const struct call *call);
/* Something other than a command has changed the board. */
void history_note_change(struct history *history);
/* The board has been set to a snapshot of the control's timeline. */
void history_note_restore(struct history *history);

/* Visits the end of that instant, or as near to it as the history reaches. */
void history_seek(struct history *history, ps_t time);
/* Visits the moment before it. */
void history_seek_before(struct history *history, ps_t time);
/* During a visit: runs on, even if a debugger holds the board, but never back into the present. */
void history_replay(struct history *history, ps_t until);

/* A place to come back to exactly, even inside an instant. Only visits may come between the two calls. */
struct history_bookmark {
    ps_t time;
    size_t next;
    struct snapshot *snapshot; /* NULL for the present */
};

struct history_bookmark history_mark(const struct history *history);
void history_return(struct history *history, struct history_bookmark bookmark);

/* Makes the instant that is being visited the present. `spared`, if given, is a call that goes on waiting. */
void history_branch(struct history *history, const struct call *spared);
