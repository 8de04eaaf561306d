/* What the keys do. A button on the screen stands for its key. */
#include "view/controls.h"
#include "view/window/panes.h"

static const double slow_motion = 1e-3;
#define STEP (20 * MILLISECOND)
#define SPAN_IN_SLOW_MOTION (5 * MILLISECOND)
enum { STEPS_WITH_SHIFT = 10 };

void keys_draw_help(struct window *window)
{
    static const char *const keys[][2] = {
        {"Arrows, Enter", "the joystick"},
        {"Space", "pause"},
        {"- and +", "slower and faster"},
        {"S", "slow motion, or back to real time"},
        {", and .", "a step back and forwards in time; ten with Shift"},
        {"Home, End", "the start of the history, and the present"},
        {"W, P, T, I", "the analyser, the pins, the serial pane, the side panel"},
        {"Z and X", "zoom the analyser in and out"},
        {"A, B, C", "put a cursor at the mouse; clear both"},
        {"Page Up, Down", "the last and the next edge of the lane at the mouse"},
        {"N", "add a net or a bus to the analyser"},
        {"Tab", "type into the serial pane"},
        {"M", "the next MCU, for pins, serial text and cycles"},
        {"R", "reset the MCUs"},
        {"Drop a file", "run that ELF or HEX image"},
        {"F, F11", "full screen"},
        {"H, F1", "this list"},
        {"Esc, Q", "back to the gallery; quit"},
    };
    draw_key_list(window, keys, COUNT_OF(keys));
}

void keys_add_lane(struct board_view *view, const char *text)
{
    struct error error;
    view->state->shows[PANE_ANALYSER] = true;
    if (lanes_add_related(&view->analyser.acquisition.lanes, text, &error))
        view->analyser.scroll.seeks_end = true;
    else
        view_notify(view->state, error.text);
}

static void set_focus(struct board_view *view, enum focus focus)
{
    view->focus = focus;
    view->window->is_typing = focus != FOCUS_NONE;
    view->state->shows[PANE_SERIAL] |= focus == FOCUS_SERIAL;
    view->state->shows[PANE_ANALYSER] |= focus == FOCUS_LANE;
    *view->analyser.entry = '\0';
}

static void type(struct board_view *view, const char *text)
{
    if (view->focus == FOCUS_LANE)
        text_append(view->analyser.entry, sizeof view->analyser.entry, "%s", text);
    else if (!serial_pane_type(&view->serial, text))
        view_notify(view->state, text_format("Not sent: %d bytes can wait at most", SERIAL_MOST_TYPED).text);
}

static void edit_lane(struct board_view *view, SDL_Keycode key)
{
    char *entry = view->analyser.entry;
    size_t length = strlen(entry);
    for (bool erases = key == SDLK_BACKSPACE; erases && length; entry[length] = '\0')
        erases = !starts_character(entry[--length]);
    if (key != SDLK_RETURN)
        return;
    if (length)
        keys_add_lane(view, entry);
    set_focus(view, FOCUS_NONE);
}

/* The keys that SDL gives no text for. */
static void press_while_typing(struct board_view *view, SDL_Keysym pressed)
{
    SDL_Keycode key = pressed.sym == SDLK_KP_ENTER ? SDLK_RETURN : pressed.sym;
    bool has_control = pressed.mod & KMOD_CTRL;
    if (key == SDLK_ESCAPE) {
        set_focus(view, FOCUS_NONE);
    } else if (key == SDLK_v && pressed.mod & (KMOD_CTRL | KMOD_GUI)) {
        char *pasted = SDL_GetClipboardText();
        type(view, pasted);
        SDL_free(pasted);
    } else if (view->focus == FOCUS_LANE) {
        edit_lane(view, key);
    } else if (key == SDLK_RETURN || key == SDLK_BACKSPACE || key == SDLK_TAB) {
        type(view, (const char[]){key == SDLK_RETURN ? '\n' : (char)key, '\0'});
    } else if (has_control && key >= SDLK_a && key <= SDLK_z) {
        type(view, (const char[]){(char)(key - SDLK_a + 1), '\0'});
    }
}

static void press_for_analyser(struct analyser *analyser, SDL_Keycode key, SDL_Point mouse)
{
    switch (key) {
    case SDLK_z:
    case SDLK_x: analyser_zoom(analyser, mouse, key == SDLK_z ? 0.5 : 2); break;
    case SDLK_a:
    case SDLK_b: analyser_place_cursor(analyser, key == SDLK_b, mouse); break;
    case SDLK_c: analyser->cursors[0] = analyser->cursors[1] = NO_CURSOR; break;
    case SDLK_PAGEUP:
    case SDLK_PAGEDOWN: analyser_go_to_edge(analyser, mouse, key == SDLK_PAGEDOWN); break;
    default: break;
    }
}

static void step(struct board_view *view, unsigned steps, bool forwards)
{
    ps_t length = view->state->shows[PANE_ANALYSER] ? analyser_step(&view->analyser)
                                                    : (ps_t)(STEP * pace_slowdown(&view->session->pace));
    travel_step(&view->travel, steps * length, forwards);
}

static void toggle_slow_motion(struct board_view *view)
{
    bool slows = pace_slowdown(&view->session->pace) == 1;
    view->state->shows[PANE_ANALYSER] = slows;
    view->analyser.span = slows ? SDL_min(view->analyser.span, SPAN_IN_SLOW_MOTION) : view->analyser.span;
    user_set_speed(view->session, slows ? slow_motion : 1);
}

static void reset_mcus(struct session *session)
{
    for (size_t i = 0; i < session->machine->mcus.count; i++)
        user_command(session, "mcu.reset",
                     json_pack("{ss}", "mcu", mcu_name(session->machine->mcus.items[i])));
}

static void press(struct board_view *view, SDL_Keycode key, bool has_shift)
{
    struct session *session = view->session;
    struct view_state *state = view->state;
    switch (key) {
    case SDLK_SPACE: user_pause(session, !session->pace.paused); break;
    case SDLK_MINUS:
    case SDLK_KP_MINUS: user_step_speed(session, false); break;
    case SDLK_PLUS:
    case SDLK_EQUALS:
    case SDLK_KP_PLUS: user_step_speed(session, true); break;
    case SDLK_s: toggle_slow_motion(view); break;
    case SDLK_COMMA:
    case SDLK_PERIOD: step(view, has_shift ? STEPS_WITH_SHIFT : 1, key == SDLK_PERIOD); break;
    case SDLK_HOME: travel_to(&view->travel, 0); break;
    case SDLK_END: travel_to(&view->travel, END_OF_TIME); break;
    case SDLK_w: state->shows[PANE_ANALYSER] ^= true; break;
    case SDLK_p: state->shows[PANE_PINS] ^= true; break;
    case SDLK_t: state->shows[PANE_SERIAL] ^= true; break;
    case SDLK_i: state->shows[PANE_PANEL] ^= true; break;
    case SDLK_n: set_focus(view, FOCUS_LANE); break;
    case SDLK_TAB: set_focus(view, view->serial.rxd ? FOCUS_SERIAL : FOCUS_NONE); break;
    case SDLK_m: view->mcu = view->mcu + 1 < session->machine->mcus.count ? view->mcu + 1 : 0; break;
    case SDLK_r: reset_mcus(session); break;
    case SDLK_h:
    case SDLK_F1: state->shows_help = !state->shows_help; break;
    case SDLK_ESCAPE:
        if (!state->shows_help)
            session_end(session, STATUS_OK, NULL);
        state->shows_help = false;
        break;
    default:
        if (state->shows[PANE_ANALYSER])
            press_for_analyser(&view->analyser, key, view->window->mouse);
    }
}

/* Those that go a step further each time. The rest would flicker, or quit. */
static bool may_repeat(SDL_Keycode key)
{
    static const SDL_Keycode keys[] = {SDLK_MINUS,   SDLK_KP_MINUS, SDLK_PLUS,    SDLK_EQUALS,
                                       SDLK_KP_PLUS, SDLK_COMMA,    SDLK_PERIOD,  SDLK_z,
                                       SDLK_x,       SDLK_PAGEUP,   SDLK_PAGEDOWN};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (keys[i] == key)
            return true;
    return false;
}

static bool handle_key(struct board_view *view, const SDL_KeyboardEvent *key)
{
    bool is_down = key->state == SDL_PRESSED;
    view->skips_text = is_down ? !view->focus : view->skips_text;
    if (is_down && view->focus)
        press_while_typing(view, key->keysym);
    else if (widgets_take_key(&view->panel.widgets, key))
        return !is_down || key->repeat;
    else if (is_down && (!key->repeat || may_repeat(key->keysym.sym)))
        press(view, key->keysym.sym, key->keysym.mod & KMOD_SHIFT);
    return true;
}

bool keys_handle(struct board_view *view, const SDL_Event *event)
{
    switch (event->type) {
    case SDL_KEYDOWN:
    case SDL_KEYUP: return handle_key(view, &event->key);
    case SDL_TEXTINPUT:
        if (view->focus && !view->skips_text)
            type(view, event->text.text);
        return true;
    case SDL_MOUSEBUTTONDOWN:
        set_focus(view, FOCUS_NONE);
        press(view, view->window->clicked_key, false);
        return false;
    case SDL_DROPFILE:
        view->state->drop(view->state->context, event->drop.file);
        SDL_free(event->drop.file);
        return true;
    default: return true;
    }
}
