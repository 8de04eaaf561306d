#include "view/window/pins.h"

#include "view/controls.h"

enum { ROW_POINTS = 22, NARROWEST_POINTS = 270, WIDEST_POINTS = 430, PINS_IN_A_PORT = 8 };
#define GATE (100 * MILLISECOND)

static void find_pins(struct pin_pane *pane)
{
    const struct netlist *netlist = &pane->session->machine->netlist;
    LIST_OF(const struct net_name *) names = {0};
    for (unsigned i = 0; i < ('Z' - 'A') * PINS_IN_A_PORT; i++) {
        const json_t *position = json_object_get(
            netlist->index,
            text_format("%s.P%c%u", mcu_name(pane->mcu), 'A' + i / PINS_IN_A_PORT, i % PINS_IN_A_PORT).text);
        if (position)
            *LIST_PUSH(names) = &netlist->names.items[json_integer_value(position)];
    }
    pane->pins = allocate(names.count, sizeof *pane->pins);
    for (pane->count = 0; pane->count < names.count; pane->count++) {
        pane->pins[pane->count].name = names.items[pane->count]->text;
        duty_meter_start(&pane->pins[pane->count].meter, names.items[pane->count]->net);
    }
    free(names.items);
}

void pin_pane_follow(struct pin_pane *pane, const struct mcu *mcu)
{
    if (mcu != pane->mcu) {
        while (pane->count)
            duty_meter_stop(&pane->pins[--pane->count].meter);
        free(pane->pins);
        pane->pins = NULL;
        pane->mcu = mcu;
        if (mcu)
            find_pins(pane);
    }
    for (size_t i = 0; pane->jumps != pane->session->control.jumps && i < pane->count; i++)
        duty_meter_restart(&pane->pins[i].meter);
    pane->jumps = pane->session->control.jumps;
}

/* The strongest of the net's pins of that name. */
static enum drive drive_of(const struct net *net, const char *name)
{
    enum drive drive = DRIVE_NONE;
    for (const struct pin *pin = net->pins; pin; pin = pin->next)
        if (pin->drive > drive && strcmp(pin->name, name) == 0)
            drive = pin->drive;
    return drive;
}

/* The level that a command drives it to, or -1. */
static int outside_level(const struct net *net)
{
    enum drive drive = drive_of(net, "net.drive");
    return drive == DRIVE_NONE ? -1 : (int)(drive - DRIVE_FAINT_LOW) % 2;
}

/* Through a resistor, so that a pin that is an output comes to no harm. */
static void drive(void *context, const struct touch *touch)
{
    struct pin_pane *pane = context;
    if ((size_t)touch->index / 2 >= pane->count)
        return;
    const struct shown_pin *pin = &pane->pins[touch->index / 2];
    int level = (int)(touch->index % 2);
    user_command(pane->session, "net.drive",
                 level == outside_level(pin->meter.tap.net)
                     ? json_pack("{ss}", "net", pin->name)
                     : json_pack("{ss si ss}", "net", pin->name, "level", level, "strength", "series"));
}

static void choose(void *context, const struct touch *touch)
{
    struct pin_pane *pane = context;
    pane->clicked_name = (size_t)touch->index < pane->count ? pane->pins[touch->index].name : NULL;
}

static const char *direction_of(enum drive drive)
{
    if (drive == DRIVE_NONE)
        return "in";
    return drive >= DRIVE_SERIES_LOW ? "out" : (drive - DRIVE_FAINT_LOW) % 2 ? "pull-up" : "pull-down";
}

static void draw_duty(const struct window *window, SDL_Rect box, const struct net *net,
                      struct duty_reading reading)
{
    struct short_text text = text_format("%s", net->state == NET_FLOATING ? "floating"
                                               : net->level               ? "high"
                                                                          : "low");
    bool is_spike = reading.duty < 0.001 || reading.duty > 0.999;
    if (net_is_analogue(net))
        text = text_format("%.2f V", net->volts);
    else if (reading.period)
        text = text_format("%.*f %%  %s", is_spike ? 3 : 1, 100 * reading.duty,
                           box.w > points(window, 110) ? frequency_text(reading.period).text : "");
    SDL_Rect bar = inset(box, 0, points(window, 3));
    draw_box(window, bar, panel_colour);
    if (reading.period || net->state != NET_FLOATING)
        draw_box(window, take_left(&bar, (int)(bar.w * reading.duty)), dim_accent);
    draw_text(window, FONT_SMALL, inset(box, points(window, 5), 0),
              net->state == NET_FLOATING && !reading.period ? faint_ink : ink, text.text);
}

static void draw_pin(struct pin_pane *pane, struct window *window, size_t index, SDL_Rect row)
{
    struct shown_pin *pin = &pane->pins[index];
    const struct net *net = pin->meter.tap.net;
    ps_t gate = (ps_t)(GATE * pace_slowdown(&pane->session->pace));
    struct duty_reading reading = duty_meter_read(&pin->meter, gate);
    enum drive own = drive_of(net, pin->name);
    bool stands = pane->session->pace.paused || pane->session->machine->halts;
    draw_lamp(window, &row, net->state, !stands && reading.period && reading.period < gate);
    SDL_Rect name = take_left(&row, points(window, 34));
    draw_text(window, FONT_MONO, name, window_points_at(window, name) ? accent : ink,
              strrchr(pin->name, '.') + 1);
    window_offer(window, (struct offer){name, TOUCH_PRESS, choose, pane, (long)index});
    if (row.w > points(window, 190)) {
        draw_text(window, FONT_SMALL, take_left(&row, row.w / 5), faint_ink,
                  strcmp(net->name, pin->name) != 0 ? net->name : "");
        take_left(&row, points(window, 6));
    }
    if (row.w > points(window, 150))
        draw_text(window, FONT_SMALL, take_left(&row, points(window, 56)),
                  own >= DRIVE_SERIES_LOW ? accent : faint_ink, direction_of(own));
    for (int level = 1; level >= 0; level--)
        draw_button(window,
                    (struct offer){take_right(&row, points(window, 24)), TOUCH_PRESS, drive, pane,
                                   2 * (long)index + level},
                    level ? "1" : "0", outside_level(net) == level);
    take_right(&row, points(window, 4));
    draw_duty(window, row, net, reading);
}

void pin_pane_draw(struct pin_pane *pane, struct window *window, SDL_Rect area)
{
    SDL_Rect bar = take_top(&area, points(window, 28));
    take_left(&bar, points(window, 10));
    put_left(window, FONT_SMALL, &bar, faint_ink, "PINS");
    if (!pane->mcu)
        return;
    put_left(window, FONT_BODY, &bar, ink, mcu_name(pane->mcu));
    if (pane->session->machine->mcus.count > 1)
        draw_key_button(window, take_left(&bar, button_width(window, "Next")), SDLK_m, "Next", false);
    put_fitting(
        window, FONT_BODY, &bar, faint_ink,
        text_format("%s at %.4g MHz", mcu_device(pane->mcu)->target.name, mcu_hz(pane->mcu) / 1e6).text);

    int height = points(window, ROW_POINTS), count = (int)pane->count, fitting = SDL_max(area.h / height, 1);
    int columns =
        SDL_clamp((count + fitting - 1) / fitting, 1, SDL_max(area.w / points(window, NARROWEST_POINTS), 1));
    int rows = (count + columns - 1) / columns,
        width = SDL_min(area.w / columns, points(window, WIDEST_POINTS));
    SDL_Rect rest = scroll_begin(window, &pane->scroll, area), grid = take_top(&rest, rows * height);
    for (int i = 0; i < count; i++)
        draw_pin(pane, window, (size_t)i,
                 inset((SDL_Rect){grid.x + i / rows * width, grid.y + i % rows * height, width, height},
                       points(window, 10), 0));
    scroll_end(window, &pane->scroll, rest);
}
