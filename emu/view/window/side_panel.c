#include "view/window/side_panel.h"

#include "view/controls.h"

enum { FEWEST_TRANSFERS = 8, MARGIN_POINTS = 8, LAMP_POINTS = 120, NO_CHOICE = -1 };
#define SWITCHING_TIME (40 * MILLISECOND)

static const struct machine *machine_of(const struct side_panel *panel)
{
    return panel->travel->session->machine;
}

void side_panel_start(struct side_panel *panel, struct travel *travel)
{
    struct error unused; /* only a file can fail */
    *panel = (struct side_panel){travel, .chosen_diagnostic = NO_CHOICE};
    panel->traffic = bus_log_attach(travel->session, &(struct bus_log_options){0}, &unused);
    /* A board large enough to be run in islands needs all the speed that it can get. */
    panel->folded[SECTION_BUS] = machine_of(panel)->islands.sims.count;
    widgets_start(&panel->widgets, travel->session);
    side_panel_serve(panel, true);
}

void side_panel_stop(struct side_panel *panel)
{
    widgets_free(&panel->widgets);
}

void side_panel_serve(struct side_panel *panel, bool is_shown)
{
    bus_log_listen(panel->traffic, is_shown && !panel->folded[SECTION_BUS]);
}

static void fold(void *context, const struct touch *touch)
{
    struct side_panel *panel = context;
    panel->folded[touch->index] = !panel->folded[touch->index];
}

/* Returns whether the section is open. */
static bool draw_heading(struct side_panel *panel, struct window *window, SDL_Rect *area,
                         enum panel_section section, const char *count)
{
    static const char *const titles[SECTION_COUNT] = {"INPUTS", "DIAGNOSTICS", "LINES", "BUS"};
    if (area->y + panel->scroll.offset > panel->scroll.frame.y + points(window, MARGIN_POINTS)) {
        take_top(area, points(window, 8));
        draw_box(window, take_top(area, points(window, 1)), outline);
    }
    SDL_Rect row = take_top(area, points(window, 24));
    SDL_Color colour = window_points_at(window, row) ? ink : faint_ink;
    window_offer(window, (struct offer){row, TOUCH_PRESS, fold, panel, section});
    put_right(window, FONT_SMALL, &row, colour, panel->folded[section] ? "▸" : "▾");
    put_left(window, FONT_SMALL, &row, colour, titles[section]);
    put_fitting(window, FONT_SMALL, &row, ink, count);
    return !panel->folded[section];
}

static void choose_diagnostic(void *context, const struct touch *touch)
{
    ((struct side_panel *)context)->chosen_diagnostic = touch->index;
}

static void visit_diagnostic(void *context, const struct touch *touch)
{
    struct side_panel *panel = context;
    const struct diagnostics *diagnostics = &machine_of(panel)->sim->diagnostics;
    if ((size_t)touch->index < diagnostics->list.count)
        travel_to(panel->travel, diagnostics->list.items[touch->index].time);
}

static void draw_diagnostic(struct side_panel *panel, struct window *window, SDL_Rect *area, size_t index,
                            bool is_open)
{
    const struct diagnostic *entry = &machine_of(panel)->sim->diagnostics.list.items[index];
    SDL_Color colour = entry->severity == SEVERITY_FAULT ? fault_ink : warning_ink;
    SDL_Rect stripe = take_left(&(SDL_Rect){area->x, area->y, area->w, 0}, points(window, 3)), rest = *area;
    take_left(&rest, points(window, 10));
    SDL_Rect row = take_top(&rest, points(window, LINE_POINTS));
    window_offer(window, (struct offer){row, TOUCH_PRESS, choose_diagnostic, panel, (long)index});
    if (entry->count > 1)
        put_right(window, FONT_SMALL, &row, faint_ink,
                  text_format("%llu×", (unsigned long long)entry->count).text);
    draw_text(window, FONT_BODY, row, colour, entry->kind);
    if (is_open) {
        put_paragraph(window, FONT_SMALL, &rest, ink, entry->message);
        row = take_top(&rest, points(window, LINE_POINTS));
        draw_text(window, FONT_SMALL, row, window_points_at(window, row) ? accent : faint_ink,
                  text_format("%s at %s ▸", severity_name(entry->severity), duration_format(entry->time).text)
                      .text);
        window_offer(window, (struct offer){row, TOUCH_PRESS, visit_diagnostic, panel, (long)index});
    }
    stripe.h = rest.y - area->y;
    draw_box(window, stripe, colour);
    take_top(area, stripe.h + points(window, 3));
}

/* Faults first, and the latest first. */
static void draw_diagnostics(struct side_panel *panel, struct window *window, SDL_Rect *area)
{
    static const enum severity order[] = {SEVERITY_FAULT, SEVERITY_WARNING};
    const struct diagnostics *diagnostics = &machine_of(panel)->sim->diagnostics;
    size_t chosen = (size_t)panel->chosen_diagnostic;
    for (size_t rank = 0; rank < COUNT_OF(order); rank++) {
        for (size_t i = diagnostics->list.count; i-- > 0;) {
            if (diagnostics->list.items[i].severity != order[rank])
                continue;
            chosen = chosen < diagnostics->list.count ? chosen : i;
            draw_diagnostic(panel, window, area, i, i == chosen);
        }
    }
}

/* A net remembers its last edge, so a lamp needs no tap. */
static void draw_lamps(const struct side_panel *panel, const struct window *window, SDL_Rect *area)
{
    const struct machine *machine = machine_of(panel);
    double recent = (double)SWITCHING_TIME * pace_slowdown(&panel->travel->session->pace);
    int width = points(window, LAMP_POINTS);
    struct error unused; /* the builder has checked the names */
    SDL_Rect row = {0};
    for (size_t i = 0; i < json_array_size(machine->traces); i++) {
        const char *name = json_string_value(json_array_get(machine->traces, i));
        const struct net *net = netlist_find(&machine->netlist, name, &unused);
        int cells = 1 + (text_width(window, FONT_BODY, name) + points(window, LINE_POINTS)) / width;
        row = row.w >= cells * width ? row : take_top(area, points(window, LINE_POINTS + 1));
        SDL_Rect cell = take_left(&row, cells * width);
        draw_lamp(window, &cell, net->state,
                  net->changed_at && (double)(machine_now(machine) - net->changed_at) < recent);
        draw_text(window, FONT_BODY, cell, ink, name);
    }
}

static void visit_transfer(void *context, const struct touch *touch)
{
    struct side_panel *panel = context;
    travel_to(panel->travel, panel->traffic->recent[touch->index].start);
    panel->wants_analyser = true;
}

/* Without the bus's name, and cut between two bytes. */
static struct short_text shorten(const char *transfer, int letters)
{
    const char *text = strchr(transfer, ' ') + 1;
    if ((int)strlen(text) <= letters)
        return text_format("%s", text);
    int length = SDL_max(letters - 2, 0);
    while (length && text[length] != ' ')
        length--;
    return text_format("%.*s …", length, text);
}

static void draw_traffic(struct side_panel *panel, struct window *window, SDL_Rect *area, uint64_t count)
{
    const struct bus_log *log = panel->traffic;
    int letter = SDL_max(1, text_width(window, FONT_MONO, "0"));
    int height = points(window, LINE_POINTS - 1),
        used = area->y + panel->scroll.offset - panel->scroll.frame.y;
    int rows =
        SDL_max(FEWEST_TRANSFERS, (panel->scroll.frame.h - used - points(window, MARGIN_POINTS)) / height);
    for (uint64_t age = 0; age < (uint64_t)rows && age < count - log->oldest; age++) {
        size_t index = (count - 1 - age) % BUS_LOG_RECENT;
        SDL_Rect row = take_top(area, height);
        bool is_pointed_at = window_points_at(window, row);
        window_offer(window, (struct offer){row, TOUCH_PRESS, visit_transfer, panel, (long)index});
        put_left(window, FONT_MONO, &row, faint_ink,
                 text_format("%.4f", to_seconds(log->recent[index].start)).text);
        draw_text(window, FONT_MONO, row, is_pointed_at ? accent : ink,
                  shorten(log->recent[index].text, row.w / letter).text);
    }
}

void side_panel_draw(struct side_panel *panel, struct window *window, SDL_Rect area, const char *remark)
{
    const struct machine *machine = machine_of(panel);
    size_t diagnostics = machine->sim->diagnostics.list.count;
    uint64_t transfers = bus_log_count_at(panel->traffic, machine_now(machine));
    draw_box(window, area, panel_colour);
    draw_box(window, take_left(&area, points(window, 1)), outline);
    SDL_Rect rest =
        inset(scroll_begin(window, &panel->scroll, area), points(window, 12), points(window, MARGIN_POINTS));
    if (*remark)
        put_paragraph(window, FONT_SMALL, &rest, ink, remark);
    else if (rest.w >= points(window, 2 * LAMP_POINTS))
        put_paragraph(window, FONT_SMALL, &rest, faint_ink, machine->title);
    if (machine->inputs.count && draw_heading(panel, window, &rest, SECTION_INPUTS, ""))
        widgets_draw(&panel->widgets, window, &rest);
    if (draw_heading(panel, window, &rest, SECTION_DIAGNOSTICS,
                     diagnostics ? text_format("%zu", diagnostics).text : "none"))
        draw_diagnostics(panel, window, &rest);
    if (json_array_size(machine->traces) && draw_heading(panel, window, &rest, SECTION_LINES, ""))
        draw_lamps(panel, window, &rest);
    if (draw_heading(panel, window, &rest, SECTION_BUS,
                     panel->folded[SECTION_BUS] ? "" : count_text(transfers, "transfer").text))
        draw_traffic(panel, window, &rest, transfers);
    take_top(&rest, points(window, MARGIN_POINTS));
    scroll_end(window, &panel->scroll, rest);
}
