#include "view/window/widgets.h"

#include "view/controls.h"

#include <math.h>

enum { KEY_POINTS = 38, KEYPAD_COLUMNS = 4, MOST_KEYS = 32, SLIDER_STEPS = 1000 };

/* One for each input. */
struct widget {
    struct session *session;
    const struct input *input;
    bool is_held, was_pressed; /* by the user: now, and ever */
};

void widgets_start(struct widgets *widgets, struct session *session)
{
    widgets->count = session->machine->inputs.count;
    widgets->items = allocate(widgets->count, sizeof *widgets->items);
    for (size_t i = 0; i < widgets->count; i++)
        widgets->items[i] = (struct widget){session, &session->machine->inputs.items[i]};
}

void widgets_free(struct widgets *widgets)
{
    free(widgets->items);
}

/* A value of 0 releases it. */
static void hold(struct widget *widget, double value)
{
    if (value == 0 && !widget->is_held)
        return;
    widget->is_held = value != 0;
    widget->was_pressed = true;
    user_set_input(widget->session, widget->input, value);
}

void widgets_let_go(struct widgets *widgets)
{
    for (size_t i = 0; i < widgets->count; i++)
        hold(&widgets->items[i], 0);
}

void widgets_release_stuck(struct widgets *widgets)
{
    for (const struct widget *widget = widgets->items; widget < widgets->items + widgets->count; widget++)
        if (widget->was_pressed && !widget->is_held)
            user_set_input(widget->session, widget->input, 0);
}

bool widgets_take_key(struct widgets *widgets, const SDL_KeyboardEvent *key)
{
    const char *name = SDL_GetKeyName(key->keysym.sym == SDLK_KP_ENTER ? SDLK_RETURN : key->keysym.sym);
    bool taken = false;
    for (struct widget *widget = widgets->items; widget < widgets->items + widgets->count; widget++) {
        if (!widget->input->key || strcmp(widget->input->key, name) != 0)
            continue;
        if (!key->repeat)
            hold(widget, key->state == SDL_PRESSED);
        taken = true;
    }
    return taken;
}

static void touch_key(void *context, const struct touch *touch)
{
    hold(context, touch->kind == TOUCH_PRESS ? (double)touch->index : 0);
}

static void draw_key(struct widget *widget, struct window *window, SDL_Rect box, unsigned value,
                     const char *label)
{
    draw_button(window, (struct offer){box, TOUCH_PRESS | TOUCH_RELEASE, touch_key, widget, value}, label,
                input_value(widget->input) == value);
}

static const char *label_of(const struct input *input)
{
    static const char *const symbols[][2] = {
        {"Up", "▲"}, {"Down", "▼"}, {"Left", "◀"}, {"Right", "▶"}, {"Return", "●"}};
    for (size_t i = 0; input->key && i < COUNT_OF(symbols); i++)
        if (strcmp(symbols[i][0], input->key) == 0)
            return symbols[i][1];
    return input->key ? input->key : input->name;
}

/* Buttons lie on a grid. Its cells widen for long names, and rows that are too long for the area wrap. */
static void draw_buttons(const struct widgets *widgets, struct window *window, SDL_Rect *area)
{
    int height = points(window, KEY_POINTS), width = height, columns = 1, rows = 0;
    for (const struct widget *widget = widgets->items; widget < widgets->items + widgets->count; widget++) {
        if (widget->input->widget == WIDGET_BUTTON) {
            width = SDL_max(width, SDL_min(button_width(window, label_of(widget->input)), area->w));
            columns = SDL_max(columns, (int)widget->input->column + 1);
        }
    }
    int fitting = SDL_max(1, area->w / width), folds = (columns + fitting - 1) / fitting;
    for (struct widget *widget = widgets->items; widget < widgets->items + widgets->count; widget++) {
        const struct input *input = widget->input;
        int column = (int)input->column % fitting,
            row = (int)input->row * folds + (int)input->column / fitting;
        if (input->widget != WIDGET_BUTTON)
            continue;
        draw_key(widget, window, (SDL_Rect){area->x + column * width, area->y + row * height, width, height},
                 1, label_of(input));
        rows = SDL_max(rows, row + 1);
    }
    take_top(area, rows ? rows * height + points(window, 6) : 0);
}

static void draw_keypad(struct widget *widget, struct window *window, SDL_Rect *area)
{
    int size = SDL_min(points(window, KEY_POINTS), area->w / KEYPAD_COLUMNS);
    SDL_Rect row = {0};
    for (unsigned key = 0; key < (unsigned)fmin(widget->input->highest, MOST_KEYS); key++) {
        row = key % KEYPAD_COLUMNS ? row : take_top(area, size);
        draw_key(widget, window, take_left(&row, size), key + 1, text_format("%u", key + 1).text);
    }
    take_top(area, points(window, 6));
}

static void slide(void *context, const struct touch *touch)
{
    const struct widget *widget = context;
    const struct input *input = widget->input;
    double share = fmin(1, fmax(0, (double)(touch->at.x - touch->box.x) / touch->box.w));
    share = round(SLIDER_STEPS * share) / SLIDER_STEPS;
    double value = fmin(input->highest, input->lowest + share * (input->highest - input->lowest));
    user_set_input(widget->session, input, input->type == INPUT_NUMBER ? value : round(value));
}

static void draw_slider(struct widget *widget, struct window *window, SDL_Rect *area)
{
    const struct input *input = widget->input;
    SDL_Rect row = take_top(area, points(window, LINE_POINTS)), box = take_top(area, points(window, 24));
    put_right(window, FONT_MONO, &row, ink,
              text_format("%.4g %s", input_value(input), input->unit ? input->unit : "").text);
    draw_text(window, FONT_BODY, row, ink, input->name);
    SDL_Rect track = inset(box, 0, points(window, 10));
    double range = input->highest - input->lowest;
    int filled = range > 0 ? (int)(box.w * (input_value(input) - input->lowest) / range) : 0,
        knob = points(window, 4);
    draw_box(window, track, outline);
    draw_box(window, take_left(&track, filled), accent);
    draw_box(window, (SDL_Rect){box.x + filled - knob, box.y + knob, 2 * knob, box.h - 2 * knob}, ink);
    window_offer(window, (struct offer){box, TOUCH_PRESS | TOUCH_DRAG, slide, widget});
}

void widgets_draw(const struct widgets *widgets, struct window *window, SDL_Rect *area)
{
    draw_buttons(widgets, window, area);
    for (struct widget *widget = widgets->items; widget < widgets->items + widgets->count; widget++) {
        if (widget->input->widget == WIDGET_KEYPAD)
            draw_keypad(widget, window, area);
        else if (widget->input->widget == WIDGET_SLIDER)
            draw_slider(widget, window, area);
    }
}
