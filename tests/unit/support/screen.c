#define _GNU_SOURCE
#include "screen.h"

#include <dlfcn.h>
#include <fnmatch.h>

struct window *window;
struct board_view *view;
struct view_state view_state;
int screen_density = 1;

static struct shown_text texts[1024];
static size_t text_count;

/* The dummy driver knows no dense screens. */
void SDL_GetWindowSize(SDL_Window *window_handle, int *w, int *h) // NOLINT(readability-inconsistent-*)
{
    ((__typeof__(&SDL_GetWindowSize))dlsym(RTLD_NEXT, __func__))(window_handle, w, h);
    if (w && h && window) {
        *w /= screen_density;
        *h /= screen_density;
    }
}

void screen_start(void)
{
    struct error error;
    setenv("SDL_VIDEODRIVER", "dummy", true);
    setenv("SDL_RENDER_DRIVER", "software", true);
    setenv("SDL_FRAMEBUFFER_ACCELERATION", "0", true);
    window = window ? window : window_open(&error);
    ck_assert_msg(window, "%s", error.text);
}

void screen_open(const char *board)
{
    screen_start();
    rig_open(board);
    board_view_attach(session, window, eye_attach(session), &view_state);
    view = session->attachments.items[session->attachments.count - 1].context;
    redraw();
}

void screen_close(void)
{
    rig_close();
    window_close(window);
    window = NULL;
    view_state = (struct view_state){0};
    screen_density = 1;
}

static int in_reading_order(const void *first, const void *second)
{
    const struct shown_text *a = first, *b = second;
    return abs(a->middle.y - b->middle.y) > 3 ? a->middle.y - b->middle.y : a->box.x - b->box.x;
}

void read_screen(void)
{
    char line[2200];
    FILE *file = fopen("screen", "r");
    for (text_count = 0; file && fgets(line, sizeof line, file); text_count++) {
        struct shown_text *text = &texts[text_count];
        char *next = line;
        int *const fields[] = {&text->box.x, &text->box.y, &text->box.w, &text->box.h, &(int){0}};
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            *fields[i] = (int)strtol(next, &next, 10);
        text->colour = (uint32_t)strtoul(next, &next, 16);
        snprintf(text->text, sizeof text->text, "%.*s", (int)strlen(next) - 2, next + 1);
        text->middle = (SDL_Point){text->box.x + text->box.w / 2, text->box.y + text->box.h / 2};
    }
    if (file)
        fclose(file);
    qsort(texts, text_count, sizeof *texts, in_reading_order);
}

void redraw(void)
{
    bool was_moving;
    do {
        was_moving = view->travel.runs_to_goal;
        view->poll_due = 0;
        window->frame_due = was_moving ? HUGE_VAL : 0;
        window->is_stale = true;
        session_turn(session, false);
    } while (!session->ended && (SDL_HasEvents(SDL_QUIT, SDL_DROPFILE) || window->is_stale || was_moving ||
                                 view->travel.runs_to_goal));
    window->frame_due = HUGE_VAL;
    read_screen();
}

void resize(int width, int height)
{
    SDL_SetWindowSize(window->handle, width, height);
    redraw();
}

void queue_key(SDL_Keycode key, Uint16 modifiers, bool is_down, bool repeats)
{
    SDL_PushEvent(&(SDL_Event){.key = {is_down ? SDL_KEYDOWN : SDL_KEYUP, .state = is_down, .repeat = repeats,
                                       .keysym = {.sym = key, .mod = modifiers}}});
}

void queue_mouse(SDL_EventType type, Uint8 button, SDL_Point at)
{
    int x = at.x / screen_density, y = at.y / screen_density;
    SDL_PushEvent(type == SDL_MOUSEMOTION ? &(SDL_Event){.motion = {type, .x = x, .y = y}}
                                          : &(SDL_Event){.button = {type, .button = button, .x = x, .y = y}});
}

void queue_drop(const char *path)
{
    static SDL_Event event; /* whose receiver frees the path */
    event.drop = (SDL_DropEvent){SDL_DROPFILE, .file = SDL_strdup(path)};
    SDL_PushEvent(&event);
}

static void queue_stroke(SDL_Keycode key, Uint16 modifiers)
{
    queue_key(key, modifiers, true, false);
    queue_key(key, modifiers, false, false);
}

void press_times(SDL_Keycode key, int times)
{
    while (times--)
        queue_stroke(key, 0);
    redraw();
}

void press_with(SDL_Keycode key, Uint16 modifiers)
{
    queue_stroke(key, modifiers);
    redraw();
}

void press(SDL_Keycode key)
{
    press_with(key, 0);
}

static void queue_text(const char *text)
{
    for (; *text; text++) {
        queue_stroke(SDL_tolower(*text), 0);
        SDL_PushEvent(&(SDL_Event){.text = {SDL_TEXTINPUT, .text = {*text}}});
    }
}

void type(const char *text)
{
    queue_text(text);
    redraw();
}

void add_lane(const char *text)
{
    queue_text(text_format("n%s", text).text);
    press(SDLK_RETURN);
}

void point_at(SDL_Point at)
{
    queue_mouse(SDL_MOUSEMOTION, 0, at);
    redraw();
}

void drag(Uint8 button, SDL_Point from, SDL_Point to)
{
    queue_mouse(SDL_MOUSEBUTTONDOWN, button, from);
    queue_mouse(SDL_MOUSEMOTION, 0, to);
    queue_mouse(SDL_MOUSEBUTTONUP, button, to);
    redraw();
}

void click(SDL_Point at)
{
    drag(SDL_BUTTON_LEFT, at, at);
}

void turn_wheel(SDL_Point at, int notches)
{
    queue_mouse(SDL_MOUSEMOTION, 0, at);
    SDL_PushEvent(&(SDL_Event){.wheel = {SDL_MOUSEWHEEL, .y = notches}});
    redraw();
}

static SDL_Rect everywhere(void)
{
    return (SDL_Rect){0, 0, window->width, window->height};
}

const struct shown_text *find_text(const char *glob)
{
    for (size_t i = 0; i < text_count; i++)
        if (fnmatch(glob, texts[i].text, 0) == 0)
            return &texts[i];
    return NULL;
}

const struct shown_text *see(const char *glob)
{
    ck_assert_msg(find_text(glob), "no '%s' in %s", glob, texts_in(everywhere()));
    return find_text(glob);
}

void miss(const char *glob)
{
    ck_assert_msg(!find_text(glob), "'%s' is in %s", glob, texts_in(everywhere()));
}

const char *texts_in(SDL_Rect box)
{
    static char joined[2048];
    *joined = '\0';
    for (size_t i = 0; i < text_count; i++)
        if (SDL_PointInRect(&texts[i].middle, &box))
            text_append(joined, sizeof joined, *joined ? "|%s" : "%s", texts[i].text);
    return joined;
}

const char *line_from(const struct shown_text *text, int right)
{
    return texts_in((SDL_Rect){text->box.x, text->middle.y - 3, right - text->box.x, 7});
}

const char *lit_buttons(void)
{
    static char joined[256];
    *joined = '\0';
    for (size_t i = 0; i < text_count; i++)
        if (texts[i].colour == rgb_of(backdrop))
            text_append(joined, sizeof joined, *joined ? "|%s" : "%s", texts[i].text);
    return joined;
}

/* A pane that scrolls may have a line that is partly hidden, so only texts on one line are compared. */
void check_tidiness(void)
{
    for (const struct shown_text *text = texts; text < texts + text_count; text++) {
        if (text->box.x < 0 || text->box.y < 0 || text->box.x + text->box.w > window->width ||
            text->box.y + text->box.h > window->height)
            ck_abort_msg("'%s' leaves the window", text->text);
        for (const struct shown_text *other = texts; other < text; other++)
            if (SDL_HasIntersection(&text->box, &other->box) && abs(text->middle.y - other->middle.y) < 8)
                ck_abort_msg("'%s' overlaps '%s'", text->text, other->text);
    }
}

uint32_t rgb_of(SDL_Color colour)
{
    return (uint32_t)(colour.r << 16 | colour.g << 8 | colour.b);
}

uint32_t colour_at(int x, int y)
{
    const SDL_Surface *surface = SDL_GetWindowSurface(window->handle);
    if (x < 0 || y < 0 || x >= surface->w || y >= surface->h)
        ck_abort_msg("(%d, %d) is outside the window", x, y);
    return ((const uint32_t *)surface->pixels)[y * surface->pitch / 4 + x] & 0xFFFFFF;
}

SDL_Rect extent_of(SDL_Color colour, SDL_Rect box)
{
    SDL_Rect extent = {0};
    for (int y = box.y; y < box.y + box.h; y++)
        for (int x = box.x; x < box.x + box.w; x++)
            if (colour_at(x, y) == rgb_of(colour))
                SDL_UnionRect(&extent, &(SDL_Rect){x, y, 1, 1}, &extent);
    return extent;
}
