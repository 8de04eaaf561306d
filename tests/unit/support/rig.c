#include "rig.h"

#include "base/file.h"
#include "command/history.h"

#include <glob.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct session *session;
static struct short_text folder;

static const char *const files[][2] = {
    {"idle.hex", ":02000000FFCF30\n:00000001FF\n"},
    {"wave.lua",
     "part {} local out, level, turn = pin('OUT'), 0\n"
     "local times = { setting('low', { default = '' }), setting('high', { default = '' }) }\n"
     "turn = timer(function() level = 1 - level out.drive(level) turn.after(times[level + 1]) end)\n"
     "out.drive(0) turn.after(times[1])"},
    {"picture.lua", "part {} local size = {}\n"
                    "for _, key in ipairs({ 'width', 'height', 'channels' }) do size[key] = setting(key, { "
                    "default = 1 }) end\n"
                    "local leds, duties = pixels(size), setting('duties', { default = {} })\n"
                    "local function light(on) for i = 0, #duties // size.channels - 1 do\n"
                    "  local pixel = {}\n"
                    "  for c = 1, size.channels do pixel[c] = on and duties[i * size.channels + c] or 0 end\n"
                    "  leds.set(i % size.width, i // size.width, table.unpack(pixel))\n"
                    "end end\n"
                    "input('on', { default = true }, light) light(true)"},
};

void rig_write(const char *name, const char *text)
{
    struct error error;
    if (!*folder.text) {
        folder = text_format("%s/lumavr-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
        ck_assert(mkdtemp(folder.text) && chdir(folder.text) == 0);
    }
    ck_assert_msg(file_write(name, text, strlen(text), &error), "%s", error.text);
}

struct session *rig_session(const char *board)
{
    static const volatile sig_atomic_t never;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(files); i++)
        if (!*folder.text || !file_exists(files[i][0]))
            rig_write(files[i][0], files[i][1]);
    rig_write("rig.lua", board);
    struct machine *machine = machine_create(
        &(struct machine_options){DATA_FOLDER, strchr(board, '{') ? "rig.lua" : board, .threads = 1}, &error);
    ck_assert_msg(machine, "%s", error.text);
    struct session *opened = session_create(machine, NULL);
    opened->pace.mode = PACE_STEP;
    opened->interrupted = &never;
    return opened;
}

void rig_open(const char *board)
{
    session = rig_session(board);
    history_open(&session->control, 10 * SECOND);
    session_begin(session);
}

void rig_close(void)
{
    glob_t found;
    if (session)
        session_close(session);
    session = NULL;
    ck_assert_int_eq(glob(text_format("%s/*", folder.text).text, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
    ck_assert(chdir("/") == 0 && rmdir(folder.text) == 0);
    *folder.text = '\0';
}

void command(const char *method, const char *parameters, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, parameters);
    vsnprintf(text, sizeof text, parameters, arguments);
    va_end(arguments);
    for (char *quote; (quote = strchr(text, '\''));)
        *quote = '"';
    json_t *request = json_loads(text_format("{%s}", text).text, 0, NULL);
    ck_assert_msg(request, "%s", text);
    struct pace pace = session->pace;
    session->pace = (struct pace){PACE_STEP};
    struct call *call = call_start(&session->control, method, request);
    while (!call->finished)
        session_turn(session, false);
    ck_assert_msg(!call->failure, "%s", call->error.text);
    call_abandon(call);
    json_decref(request);
    session->pace = pace;
}

void advance(ps_t duration)
{
    command("time.advance", "'for': '%.0fns'", to_nanoseconds(duration));
}

void write_register(const char *name, unsigned value)
{
    command("mcu.write", "'symbol': '%s', 'data': [%u]", name, value);
}

ps_t board_time(void)
{
    return machine_now(session->machine);
}

struct net *net_named(const char *name)
{
    struct error error;
    struct net *net = netlist_find(&session->machine->netlist, name, &error);
    ck_assert_msg(net, "%s", error.text);
    return net;
}

double input_named(const char *name)
{
    struct error error;
    const struct input *input = machine_input(session->machine, name, &error);
    ck_assert_msg(input, "%s", error.text);
    return input_value(input);
}
