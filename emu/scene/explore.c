#include "scene/scene.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIAGNOSTICS = 256, MOST_PLOTS = 100 };

static const unsigned char prelude_text[] = {
#include "embedded/scene/explore.lua.h"
};

bool trial_parse(const char *text, struct trial *trial, struct error *error)
{
    const char *colon = strchr(text, ':');
    char *end = NULL;
    long explore = colon ? strtol(text, &end, 10) : 1;
    trial->explore = (unsigned)explore;
    if (end != colon || explore < 1 || explore > INT32_MAX)
        return fail(error, "'%s' is not a trial; write the explore's number and the delay, as in 1:12.5us",
                    text);
    return duration_parse(colon ? colon + 1 : text, &trial->delay, error);
}

struct trial_text trial_format(struct trial trial)
{
    struct trial_text result;
    int length = snprintf(result.text, sizeof result.text, "%u:%" PRIu64 ".%06" PRIu64, trial.explore,
                          trial.delay / MICROSECOND, trial.delay % MICROSECOND);
    while (result.text[length - 1] == '0')
        length--;
    length -= result.text[length - 1] == '.';
    memcpy(result.text + length, "us", sizeof "us");
    return result;
}

static int check(lua_State *lua)
{
    const struct scene *scene = scene_of(lua);
    if (scene->control->holds_time)
        return luaL_error(lua, "explore: %s cannot go back in time with the board",
                          scene->control->holds_time);
    return scene->background.count
               ? luaL_error(lua, "explore cannot run inside a measurement; measure in its body")
               : 0;
}

/* start(trials) gives the explore's number, and a delay if only that trial is wanted. */
static int start(lua_State *lua)
{
    struct scene *scene = scene_of(lua);
    struct explorer *explorer = &scene->explorer;
    explorer->trials = (size_t)lua_tointeger(lua, 1);
    explorer->finished = 0;
    explorer->body_began = END_OF_TIME;
    explorer->known_diagnostics = scene->control->machine->sim->diagnostics.list.count;
    explorer->is_trying = ++explorer->explores != explorer->chosen.explore;
    lua_pushinteger(lua, explorer->explores);
    lua_pushinteger(lua, (lua_Integer)explorer->chosen.delay);
    lua_pop(lua, explorer->is_trying);
    return 2 - explorer->is_trying;
}

/* approach(delay): a trial begins to wait for its delay. */
static int approach(lua_State *lua)
{
    struct explorer *explorer = &scene_of(lua)->explorer;
    explorer->present = (struct trial){explorer->explores, (ps_t)lua_tointeger(lua, 1)};
    explorer->in_trial = true;
    return 0;
}

/* Its body begins. Gives true for the chosen trial. */
static int arrive(lua_State *lua)
{
    struct scene *scene = scene_of(lua);
    scene->explorer.body_began = machine_now(scene->control->machine);
    scene->explorer.has_reached_chosen |= !scene->explorer.is_trying;
    lua_pushboolean(lua, !scene->explorer.is_trying);
    return 1;
}

/* Past the limit, a new one is counted with another of its kind. */
static void keep_diagnostic(struct explorer *explorer, const struct diagnostic *raised, ps_t now)
{
    bool full = explorer->diagnostics.count >= MOST_DIAGNOSTICS;
    for (size_t i = 0; i < explorer->diagnostics.count; i++) {
        struct trial_diagnostic *kept = &explorer->diagnostics.items[i];
        bool same_place = kept->first.subject == raised->subject && kept->first.detail == raised->detail;
        if ((same_place || full) && strcmp(kept->first.kind, raised->kind) == 0) {
            kept->trials += same_place;
            return;
        }
    }
    struct trial_diagnostic *kept = LIST_PUSH(explorer->diagnostics);
    *kept = (struct trial_diagnostic){*raised, explorer->present.delay, now, 1};
    kept->first.kind = duplicate(raised->kind); /* a scripted part's is in the board's memory too */
    kept->first.message = duplicate(raised->message);
}

/* Gives the time. */
static int finish(lua_State *lua)
{
    struct scene *scene = scene_of(lua);
    const struct sim *sim = scene->control->machine->sim;
    for (size_t i = scene->explorer.known_diagnostics; i < sim->diagnostics.list.count; i++)
        keep_diagnostic(&scene->explorer, &sim->diagnostics.list.items[i], sim->now);
    scene->explorer.finished++;
    scene->explorer.in_trial = false;
    scene->explorer.body_began = END_OF_TIME;
    lua_pushnumber(lua, to_nanoseconds(sim->now));
    return 1;
}

static void release_diagnostics(struct explorer *explorer, bool quietly)
{
    for (size_t i = 0; i < explorer->diagnostics.count; i++) {
        const struct trial_diagnostic *kept = &explorer->diagnostics.items[i];
        if (explorer->is_trying && !quietly)
            text_print_line(stderr, "%s at %s: %s [%s]\n  in %zu of %zu trials, first in --trial %s",
                            severity_name(kept->first.severity), duration_format(kept->first.time).text,
                            kept->first.message, kept->first.kind, kept->trials, explorer->finished,
                            trial_format((struct trial){explorer->explores, kept->delay}).text);
        free((char *)kept->first.kind);
        free((char *)kept->first.message);
    }
    explorer->diagnostics.count = 0;
}

/* Gives what the trials have raised, in the form of diagnostics.list. */
static int stop(lua_State *lua)
{
    struct scene *scene = scene_of(lua);
    struct explorer *explorer = &scene->explorer;
    if (explorer->in_trial) /* an error has cut it short */
        finish(lua);
    json_decref(scene->sandbox.scratch);
    json_t *list = scene->sandbox.scratch = json_array();
    for (size_t i = 0; i < explorer->diagnostics.count; i++) {
        const struct trial_diagnostic *kept = &explorer->diagnostics.items[i];
        json_array_append_new(
            list, json_pack("{ss ss so sI ss sI s{si sI so}}", "kind", kept->first.kind, "severity",
                            severity_name(kept->first.severity), "ns", json_time(kept->first.time), "count",
                            (json_int_t)kept->first.count, "message", kept->first.message, "trials",
                            (json_int_t)kept->trials, "trial", "explore", (int)explorer->explores, "delay",
                            (json_int_t)kept->delay, "ended", json_time(kept->ended)));
    }
    release_diagnostics(explorer, scene->quiet);
    explorer->is_trying = false;
    explorer->present.explore = 0;
    sandbox_push_json(lua, list);
    return 1;
}

static int plot(lua_State *lua)
{
    struct scene *scene = scene_of(lua);
    if (json_array_size(scene->explorer.plots) == MOST_PLOTS)
        return 0;
    json_t *entry = sandbox_to_json(lua, 1);
    json_object_set_new(entry, "step", json_text(scene->step));
    json_array_append(scene->explorer.plots, entry);
    return 0;
}

void explorer_push_prelude(lua_State *lua)
{
    static const luaL_Reg natives[] = {{"check", check},   {"start", start},   {"approach", approach},
                                       {"arrive", arrive}, {"finish", finish}, {"stop", stop},
                                       {"plot", plot},     {NULL, NULL}};
    luaL_loadbufferx(lua, (const char *)prelude_text, sizeof prelude_text, "=lumavr", "t");
    luaL_newlib(lua, natives);
}

/* A scene can throw any table, so the value may be anything. */
static double blamed_number(lua_State *lua, const char *name, double highest)
{
    lua_pushstring(lua, name);
    lua_rawget(lua, -2);
    double value = lua_tonumber(lua, -1);
    lua_pop(lua, 1);
    return value > 0 && value <= highest ? value : 0;
}

void explorer_read_blame(struct explorer *explorer, lua_State *lua)
{
    lua_pushliteral(lua, "trial");
    if (lua_rawget(lua, -2) == LUA_TTABLE) {
        explorer->present = (struct trial){(unsigned)blamed_number(lua, "explore", explorer->explores),
                                           (ps_t)blamed_number(lua, "delay", (double)END_OF_TIME)};
        explorer->present_ended =
            (ps_t)(blamed_number(lua, "ended", to_nanoseconds(END_OF_TIME)) * NANOSECOND + 0.5);
    }
    lua_pop(lua, 1);
}

void explorer_close(struct explorer *explorer, bool quietly)
{
    release_diagnostics(explorer, quietly);
    free(explorer->diagnostics.items);
    json_decref(explorer->plots);
}
