#include "view/window/window.h"

#include "base/text.h"
#include "session/pace.h"
#include "view/window/draw.h"

#include <SDL_ttf.h>
#include <math.h>

enum { DEFAULT_WIDTH = 980, DEFAULT_HEIGHT = 660, SMALLEST_WIDTH = 480, SMALLEST_HEIGHT = 320 };
static const double frame_seconds = 1.0 / 60, still_frame_seconds = 0.2, longest_pause_seconds = 0.4;
static const SDL_Point nowhere = {-1, -1};

/* X11 counts in pixels, however small. This goes in halves, as far as the screen has room for the window. */
static double find_enlargement(void)
{
    static const double usual_dpi = 96, largest_share = 0.9;
    float dpi;
    SDL_Rect screen;
    if (strcmp(SDL_GetCurrentVideoDriver(), "x11") != 0 || SDL_GetDisplayDPI(0, NULL, &dpi, NULL) != 0 ||
        SDL_GetDisplayBounds(0, &screen) != 0)
        return 1;
    double room = largest_share * fmin((double)screen.w / DEFAULT_WIDTH, (double)screen.h / DEFAULT_HEIGHT);
    return fmax(1, fmin(round(2 * dpi / usual_dpi), floor(2 * room)) / 2);
}

static int enlarged(const struct window *window, int length)
{
    return (int)(length * window->enlargement);
}

/* The interface also grows with a large window. */
static void measure(struct window *window)
{
    int logical_width, logical_height;
    SDL_GetWindowSize(window->handle, &logical_width, &logical_height);
    SDL_GetRendererOutputSize(window->renderer, &window->width, &window->height);
    window->density = (double)window->width / SDL_max(logical_width, 1);
    double unit = fmax(window->density * window->enlargement,
                       floor(4 * fmin(window->width / 1100.0, window->height / 720.0)) / 4);
    if (unit == window->unit)
        return;
    window->unit = unit;
    lettering_close(window->lettering);
    window->lettering = lettering_open(window->renderer, unit);
}

/* Left to itself, SDL falls back on drivers that show nothing or take over the console. */
static bool has_display(void)
{
#ifdef __APPLE__
    return !getenv("SSH_CONNECTION");
#else
    static const char *const variables[] = {"DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"};
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        if (value && *value)
            return true;
    }
    return false;
#endif
}

static bool start_video(struct error *error)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    if (!has_display())
        return fail(error, "there is no display");
    if (SDL_Init(SDL_INIT_VIDEO) != 0 || TTF_Init() != 0)
        return fail(error, "%s", SDL_GetError());
    const char *driver = SDL_GetCurrentVideoDriver();
    bool unseen = strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0;
    return !unseen || getenv("SDL_VIDEODRIVER") || fail(error, "the display cannot be reached");
}

struct window *window_open(struct error *error)
{
    struct window *window = allocate(1, sizeof *window);
    if (start_video(error)) {
        window->enlargement = find_enlargement();
        window->handle = SDL_CreateWindow("lumavr", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                          enlarged(window, DEFAULT_WIDTH), enlarged(window, DEFAULT_HEIGHT),
                                          SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
        window->renderer = window->handle ? SDL_CreateRenderer(window->handle, -1, 0) : NULL;
        fail(error, "%s", SDL_GetError());
    }
    if (!window->renderer) {
        window_close(window);
        return NULL;
    }
    SDL_SetWindowMinimumSize(window->handle, enlarged(window, SMALLEST_WIDTH),
                             enlarged(window, SMALLEST_HEIGHT));
    window->mouse = nowhere;
    measure(window);
    return window;
}

void window_close(struct window *window)
{
    if (!window)
        return;
    lettering_close(window->lettering);
    free(window->offers.items);
    if (window->renderer)
        SDL_DestroyRenderer(window->renderer);
    if (window->handle)
        SDL_DestroyWindow(window->handle);
    TTF_Quit();
    SDL_Quit();
    free(window);
}

bool window_wants_quit(const struct window *window)
{
    return window->wants_quit;
}

void window_begin_view(struct window *window, const char *name)
{
    SDL_SetWindowTitle(window->handle, text_format("lumavr: %s", name).text);
    window->offers.count = 0;
    window->held.handle = NULL;
    window->has_frame = window->is_typing = false;
}

void window_offer(struct window *window, struct offer offer)
{
    SDL_Rect clip;
    SDL_RenderGetClipRect(window->renderer, &clip);
    offer.visible = offer.box;
    if (SDL_RectEmpty(&clip) || SDL_IntersectRect(&offer.box, &clip, &offer.visible))
        *LIST_PUSH(window->offers) = offer;
}

bool window_points_at(const struct window *window, SDL_Rect box)
{
    return SDL_PointInRect(&window->mouse, &box);
}

static struct offer offer_at_mouse(const struct window *window, enum touch_kind kind)
{
    for (size_t i = window->offers.count; i-- > 0;)
        if (window->offers.items[i].kinds & kind && window_points_at(window, window->offers.items[i].visible))
            return window->offers.items[i];
    return (struct offer){0};
}

static void deliver(struct window *window, struct offer offer, enum touch_kind kind)
{
    struct touch *touch = &window->touch;
    touch->kind = kind;
    touch->box = offer.box;
    touch->index = offer.index;
    touch->at = window->mouse;
    if (offer.handle && offer.kinds & kind)
        offer.handle(offer.context, touch);
}

static void move_mouse(struct window *window, int x, int y)
{
    window->mouse = (SDL_Point){(int)(x * window->density), (int)(y * window->density)};
}

static void follow_mouse(struct window *window, const SDL_Event *event)
{
    window->clicked_key = SDLK_UNKNOWN;
    if (event->type == SDL_MOUSEMOTION) {
        move_mouse(window, event->motion.x, event->motion.y);
        deliver(window, window->held, TOUCH_DRAG);
    } else if (event->type == SDL_MOUSEBUTTONDOWN && !window->held.handle) {
        move_mouse(window, event->button.x, event->button.y);
        window->held = offer_at_mouse(window, TOUCH_PRESS);
        window->touch.pressed_at = window->mouse;
        window->touch.is_right_button = event->button.button == SDL_BUTTON_RIGHT;
        deliver(window, window->held, TOUCH_PRESS);
    } else if (event->type == SDL_MOUSEBUTTONUP) {
        move_mouse(window, event->button.x, event->button.y);
        deliver(window, window->held, TOUCH_RELEASE);
        window->held.handle = NULL;
    } else if (event->type == SDL_MOUSEWHEEL) {
        window->touch.notches = event->wheel.y;
        deliver(window, offer_at_mouse(window, TOUCH_WHEEL), TOUCH_WHEEL);
    } else if (event->type == SDL_WINDOWEVENT && event->window.event == SDL_WINDOWEVENT_LEAVE) {
        window->mouse = nowhere;
    }
}

bool window_poll(struct window *window, SDL_Event *event)
{
    while (window->has_frame && SDL_PollEvent(event)) {
        bool is_command = event->type == SDL_KEYDOWN && !event->key.repeat && !window->is_typing;
        SDL_Keycode key = is_command ? event->key.keysym.sym : SDLK_UNKNOWN;
        window->is_stale = true;
        if (event->type == SDL_QUIT || key == SDLK_q) {
            window->wants_quit = true;
        } else if (key == SDLK_f || key == SDLK_F11) {
            bool full = SDL_GetWindowFlags(window->handle) & SDL_WINDOW_FULLSCREEN;
            SDL_SetWindowFullscreen(window->handle, full ? 0 : SDL_WINDOW_FULLSCREEN_DESKTOP);
        } else {
            follow_mouse(window, event);
            return true;
        }
    }
    return false;
}

bool window_begin_frame(struct window *window, bool moves)
{
    double wall = wall_seconds();
    window->is_stale |= moves || wall > window->frame_began + still_frame_seconds;
    if (window->has_frame && (wall < window->frame_due || !window->is_stale))
        return false;
    window->frame_began = wall;
    window->offers.count = 0;
    window->is_stale = false;
    measure(window);
    draw_box(window, (SDL_Rect){0, 0, window->width, window->height}, backdrop);
    return true;
}

void window_end_frame(struct window *window, double share)
{
    SDL_RenderPresent(window->renderer);
    double took = wall_seconds() - window->frame_began;
    window->frame_due =
        window->frame_began + fmin(fmax(frame_seconds, took / share), took + longest_pause_seconds);
    window->has_frame = true;
}
