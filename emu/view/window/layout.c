/* Where each pane goes, and what lies between them: the header, the status bar and the display. */
#include "view/controls.h"
#include "view/window/panes.h"
#include "view/window/timeline.h"

enum { BAR_POINTS = 30, PANEL_POINTS = 280, NARROW_PANEL_POINTS = 156, NARROW_POINTS = 720 };
enum { FEW_LEDS = 8, FEW_LEDS_POINTS = 96, SIDE_BY_SIDE_POINTS = 620, STACKED_POINTS = 180 };

/* Each image once. */
static struct short_text firmware_names(const struct machine *machine)
{
    struct short_text names = {""};
    for (size_t i = 0; i < machine->images.count; i++) {
        const char *path = machine->images.items[i]->path, *slash = strrchr(path, '/');
        const char *name = slash ? slash + 1 : path;
        if (!strstr(text_format(", %s,", names.text).text, text_format(", %s,", name).text))
            text_append(names.text, sizeof names.text, *names.text ? ", %s" : "%s", name);
    }
    return *names.text ? names : text_format("no firmware");
}

/* Returns false if the firmware's name had no room. */
static bool draw_header(struct board_view *view, SDL_Rect bar, const char *firmware)
{
    static const struct {
        const char *label;
        SDL_Keycode key;
    } buttons[PANE_COUNT] = {{"Pins", SDLK_p}, {"Serial", SDLK_t}, {"Analyser", SDLK_w}, {"Panel", SDLK_i}};
    struct window *window = view->window;
    draw_box(window, bar, panel_colour);
    draw_box(window, take_bottom(&bar, points(window, 1)), outline);
    bar = inset(bar, points(window, 6), points(window, 2));
    draw_key_button(window, take_right(&bar, button_width(window, "?")), SDLK_h, "?",
                    view->state->shows_help);
    for (size_t i = PANE_COUNT; i-- > 0;)
        draw_key_button(window, take_right(&bar, button_width(window, buttons[i].label)), buttons[i].key,
                        buttons[i].label, view->state->shows[i]);
    take_left(&bar, points(window, 4));
    put_left(window, FONT_TITLE, &bar, ink, view->session->machine->name);
    take_left(&bar, points(window, 4));
    return put_fitting(window, FONT_BODY, &bar, faint_ink, firmware);
}

static void put_figure(const struct window *window, SDL_Rect *bar, const char *label, const char *figure)
{
    if (text_width(window, FONT_SMALL, label) + text_width(window, FONT_MONO, figure) + points(window, 8) >
        bar->w)
        return;
    put_left(window, FONT_SMALL, bar, faint_ink, label);
    put_left(window, FONT_MONO, bar, ink, figure);
    take_left(bar, points(window, 8));
}

static void put_diagnostics(const struct window *window, SDL_Rect *bar, const struct diagnostics *diagnostics)
{
    size_t faults = 0;
    for (size_t i = 0; i < diagnostics->list.count; i++)
        faults += diagnostics->list.items[i].severity == SEVERITY_FAULT;
    if (diagnostics->list.count > faults)
        put_right(window, FONT_BODY, bar, warning_ink,
                  count_text(diagnostics->list.count - faults, "warning").text);
    if (faults)
        put_right(window, FONT_BODY, bar, fault_ink, count_text(faults, "fault").text);
}

static struct short_text speed_text(const struct pace *pace)
{
    if (pace->mode != PACE_TIMED)
        return text_format("%s", pace->mode == PACE_STEP ? "step" : "max");
    return pace->speed < 1 ? text_format("1/%.6g", 1 / pace->speed) : text_format("%gx", pace->speed);
}

static void draw_status(struct board_view *view, SDL_Rect bar)
{
    struct window *window = view->window;
    const struct session *session = view->session;
    const struct pace *pace = &session->pace;
    int decimals = pace->paused || session->machine->halts ? 9 : pace_slowdown(pace) < 1 ? 6 : 2;
    double hz = shown_refresh_hz(session);
    draw_box(window, bar, panel_colour);
    bar = inset(bar, points(window, 10), points(window, 1));
    put_diagnostics(window, &bar, &session->machine->sim->diagnostics);
    put_left(window, FONT_SMALL, &bar, faint_ink, "Speed");
    draw_key_button(window, take_left(&bar, points(window, 28)), SDLK_MINUS, "−", false);
    draw_centred(window, FONT_MONO, take_left(&bar, points(window, 62)), pace->lagging ? warning_ink : ink,
                 speed_text(pace).text);
    draw_key_button(window, take_left(&bar, points(window, 28)), SDLK_PLUS, "+", false);
    take_left(&bar, points(window, 14));
    put_figure(window, &bar, "Time",
               text_format("%.*f s", decimals, to_seconds(machine_now(session->machine))).text);
    if (hz > 0)
        put_figure(window, &bar, "Refresh", text_format("%.1f Hz", hz).text);
    if (session->machine->halts || (!pace->paused && (pace->lagging || pace->mode != PACE_TIMED)))
        put_fitting(window, FONT_BODY, &bar, pace->lagging ? warning_ink : faint_ink,
                    pace_text(session).text);
}

/* The duty of the LED at the mouse has a line of its own, where it covers none. An indicator has its name
 * there. */
static void draw_display(struct board_view *view, SDL_Rect area)
{
    const struct window *window = view->window;
    const struct display *display = view->eye->display;
    SDL_Rect line = take_bottom(&area, points(window, LINE_POINTS));
    painter_draw(&view->painter, view->eye, area);
    long pixel = painter_pixel_at(&view->painter, view->eye, window->mouse);
    if (pixel < 0) {
        draw_centred(window, FONT_SMALL, line, faint_ink, has_few_leds(view->eye) ? display->name : "");
        return;
    }
    struct short_text text = text_format("(%ld, %ld)", pixel % display->width, pixel / display->width);
    for (unsigned i = 0; i < display->channels; i++)
        text_append(text.text, sizeof text.text, "  %.*s %.2f %%", display->channels == 3 ? 1 : 4,
                    display->channels == 3 ? &"RGB"[i] : "duty",
                    100 * eye_duty(view->eye, (size_t)pixel * display->channels + i));
    draw_frame(window, painter_box_of(&view->painter, view->eye, (size_t)pixel), faint_ink);
    draw_centred(window, FONT_MONO, line, ink, text.text);
}

bool has_few_leds(const struct eye *eye)
{
    return !eye || eye->display->width * eye->display->height < FEW_LEDS;
}

/* Along the longer side, as far as both parts stay usable. */
static SDL_Rect take_share(const struct window *window, SDL_Rect *area, int percent)
{
    return area->w >= points(window, SIDE_BY_SIDE_POINTS) || area->h < points(window, 260)
               ? take_right(area, area->w * percent / 100)
               : take_bottom(area, area->h * percent / 100);
}

static void draw_middle(struct board_view *view, SDL_Rect area)
{
    struct window *window = view->window;
    bool pins = view->state->shows[PANE_PINS], serial = view->state->shows[PANE_SERIAL];
    SDL_Rect panes = area;
    if (view->eye && !has_few_leds(view->eye) && (pins || serial))
        panes = take_share(window, &area, 55);
    SDL_Rect text = panes;
    if (pins && serial && panes.w < points(window, SIDE_BY_SIDE_POINTS) &&
        panes.h >= points(window, STACKED_POINTS))
        text = take_bottom(&panes, panes.h * 45 / 100);
    else if (pins && serial)
        text = take_right(&panes, panes.w * 45 / 100);
    if (view->eye && has_few_leds(view->eye) && (pins || serial)) {
        SDL_Rect *host = serial ? &text : &panes;
        area = host->h > points(window, 2 * FEW_LEDS_POINTS) ? take_top(host, points(window, FEW_LEDS_POINTS))
                                                             : take_right(host, host->w / 4);
    }
    if (pins)
        pin_pane_draw(&view->pins, window, panes);
    if (serial)
        serial_pane_draw(&view->serial, window, text, shown_mcu(view), view->focus == FOCUS_SERIAL);
    if (view->eye)
        draw_display(view, area);
    else if (!pins && !serial)
        draw_centred(window, FONT_BODY, area, faint_ink, "This board has no display; P shows its pins");
}

static void draw_notice(const struct window *window, SDL_Rect area, const char *text)
{
    int margin = points(window, 8);
    SDL_Rect inside = inset(area, margin, margin);
    draw_box(
        window,
        take_top(&area, lettering_render(window->lettering, FONT_BODY, inside.w, text).height + 2 * margin),
        outline);
    put_paragraph(window, FONT_BODY, &inside, ink, text);
}

void layout_draw(struct board_view *view)
{
    struct window *window = view->window;
    const struct view_state *state = view->state;
    struct short_text firmware = firmware_names(view->session->machine);
    SDL_Rect area = {0, 0, window->width, window->height};
    bool has_named = draw_header(view, take_top(&area, points(window, BAR_POINTS + 4)), firmware.text);
    draw_status(view, take_bottom(&area, points(window, BAR_POINTS)));
    timeline_draw(&view->travel, window, take_bottom(&area, points(window, BAR_POINTS)));
    if (state->shows[PANE_ANALYSER])
        analyser_draw(&view->analyser, window, &area, view->focus == FOCUS_LANE);
    int panel = points(window, area.w < points(window, NARROW_POINTS) ? NARROW_PANEL_POINTS : PANEL_POINTS);
    if (state->shows[PANE_PANEL])
        side_panel_draw(&view->panel, window, take_right(&area, panel), has_named ? "" : firmware.text);
    draw_middle(view, area);
    if (wall_seconds() < state->notice_until)
        draw_notice(window, area, state->notice.text);
    if (state->shows_help)
        keys_draw_help(window);
    if (!lettering_has_font(window->lettering)) {
        status_line(view->session, firmware.text, sizeof firmware.text);
        SDL_SetWindowTitle(window->handle, firmware.text);
    }
}
