/* The side panel: inputs, diagnostics, lamps and bus transfers. */
#include "support/screen.h"

#define I2C_HOST                                                                                        \
    "net('SCL') net('SDA') host('host', { kind = 'i2c-master', pins = { SCL = 'SCL', SDA = 'SDA' } }) " \
    "part('memory', { kind = '24c32', pins = { SCL = 'SCL', SDA = 'SDA' } }) "
#define JOYSTICK "part('j', { kind = 'joystick' }) "

static bool is_held(const char *input)
{
    return input_named(input) != 0;
}

static const char *panel_texts(void)
{
    return texts_in((SDL_Rect){WIDTH - 280, 34, 280, HEIGHT - 94});
}

START_TEST(a_button_is_down_while_its_key_or_the_mouse_holds_it)
{
    static const struct {
        const char *label, *input;
        SDL_Keycode key;
        int column, row;
    } buttons[] = {{"▲", "j.up", SDLK_UP, 1, 0},         {"▼", "j.down", SDLK_DOWN, 1, 2},
                   {"◀", "j.left", SDLK_LEFT, 0, 1},     {"▶", "j.right", SDLK_RIGHT, 2, 1},
                   {"●", "j.centre", SDLK_RETURN, 1, 1}, {"●", "j.centre", SDLK_KP_ENTER, 1, 1},
                   {"W", "fire", SDLK_w, 2, 2}};
    screen_open(BOARD() JOYSTICK "net('A') part('fire', { kind = 'button', key = 'W', pins = { A = 'A' } })");
    for (size_t i = 0; i < COUNT_OF(buttons); i++) {
        SDL_Point middle = see(buttons[i].label)->middle;
        assert_near(middle.x, WIDTH - 280 + 13 + 19 + 38 * buttons[i].column, 1);
        assert_near(middle.y, see("▲")->middle.y + 38 * buttons[i].row, 0);
        for (int step = 0; step < 4; step++) {
            bool is_down = step % 2 == 0;
            if (step < 2)
                queue_key(buttons[i].key, 0, is_down, false);
            else
                queue_mouse(is_down ? SDL_MOUSEBUTTONDOWN : SDL_MOUSEBUTTONUP, SDL_BUTTON_LEFT,
                            is_down ? middle : (SDL_Point){0, 0});
            redraw();
            ck_assert_double_eq(input_named(buttons[i].input), is_down);
            assert_colour(colour_at(middle.x - 15, middle.y), is_down ? accent : outline);
        }
    }
    ck_assert(!view_state.shows[PANE_ANALYSER] && see("DIAGNOSTICS")->box.y > see("▼")->middle.y + 19);
    screen_close();
}
END_TEST

START_TEST(the_board_runs_between_a_press_and_its_release)
{
    screen_open(BOARD() JOYSTICK);
    for (int by_mouse = 0; by_mouse < 2; by_mouse++) {
        for (int is_down = 1; is_down >= 0; is_down--) {
            if (by_mouse)
                queue_mouse(is_down ? SDL_MOUSEBUTTONDOWN : SDL_MOUSEBUTTONUP, SDL_BUTTON_LEFT,
                            see("▲")->middle);
            else
                queue_key(SDLK_UP, 0, is_down, false);
        }
        double began = wall_seconds();
        view->poll_due = 0;
        session_turn(session, false);
        ck_assert(is_held("j.up") && view->poll_due >= began + 0.05);
        view->poll_due = HUGE_VAL;
        session_turn(session, false);
        ck_assert(is_held("j.up"));
        redraw();
        ck_assert(!is_held("j.up"));
    }
    screen_close();
}
END_TEST

START_TEST(going_back_lets_go_of_the_users_keys_and_of_no_others)
{
    screen_open(BOARD() JOYSTICK);
    command("input.set", "'input': 'j.left', 'value': true");
    queue_key(SDLK_UP, 0, true, false);
    redraw();
    advance(50 * MS);
    press(SDLK_COMMA);
    queue_key(SDLK_UP, 0, true, true);
    queue_key(SDLK_UP, 0, false, false);
    redraw();
    ck_assert(travel_is_past(&view->travel) && is_held("j.up"));
    press(SDLK_END);
    ck_assert(!is_held("j.up") && is_held("j.left"));
    press(SDLK_COMMA);
    queue_key(SDLK_DOWN, 0, true, false);
    redraw();
    ck_assert(!travel_is_past(&view->travel) && board_time() == 30 * MS);
    ck_assert(!is_held("j.up") && is_held("j.left") && is_held("j.down"));
    command("input.set", "'input': 'j.up', 'value': true");
    redraw();
    ck_assert(is_held("j.up"));
    screen_close();
}
END_TEST

START_TEST(a_scene_stops_when_the_board_goes_on_from_the_past_and_a_demo_starts_again)
{
    for (int is_demo = 0; is_demo < 2; is_demo++) {
        struct error error;
        view_state.restarts_scene = is_demo;
        screen_open(BOARD() JOYSTICK);
        advance(50 * MS);
        rig_write("scene.lua", "scene {} input.set('j.left', input.get('j.down').value) wait('1s')");
        session->scene = scene_open("scene.lua", &error);
        session->pace.paused = true;
        redraw();
        press(SDLK_COMMA);
        queue_key(SDLK_DOWN, 0, true, false);
        redraw();
        see(is_demo ? "The board goes on from here, and its demo starts again"
                    : "The board goes on from here, without its scene");
        redraw();
        ck_assert(session->scene->ended == !is_demo && is_held("j.left") == is_demo);
        screen_close();
    }
}
END_TEST

START_TEST(long_names_widen_buttons_and_their_rows_wrap)
{
    screen_open(BOARD() "for _, name in ipairs({ 'the_first', 'b', 'c', 'd' }) do net('N' .. name) "
                        "part(name, { kind = 'button', pins = { A = 'N' .. name } }) end");
    int width = button_width(window, "the_first");
    assert_near(see("c")->middle.x - see("b")->middle.x, width, 1);
    ck_assert_int_eq(see("d")->box.y - see("c")->box.y, 38);
    resize(719, 500);
    ck_assert_int_eq(see("d")->box.y - see("the_first")->box.y, 3 * 38);
    assert_near(see("c")->middle.x, 719 - 156 + 13 + width / 2, 1);
    screen_close();
}
END_TEST

START_TEST(a_keypad_has_rows_of_four_and_sliders_span_their_range)
{
    static const struct {
        const char *name;
        int x;
        const char *line;
        int knob;
    } slides[] = {{"k.whole", 170, "k.whole|10 C", 170}, {"k.whole", 176, "k.whole|11 C", 178},
                  {"k.whole", 900, "k.whole|20 C", 255}, {"k.whole", -50, "k.whole|-10 C", 0},
                  {"k.fine", 100, "k.fine|1.784 ", 99},  {"picture.on", 120, "picture.on|0 ", 0}};
    rig_write("k.lua", "part {} input('whole', { default = 0, min = -10, max = 20, unit = 'C' }) "
                       "input('fine', { default = 1.0, min = 1, max = 3 })");
    screen_open(BOARD() "part('pad', { kind = 'keypad' }) part('k', { kind = 'k.lua' })" PICTURE("width = 8",
                                                                                                 "", ""));
    ck_assert_str_eq(line_from(see("13"), WIDTH), "13|14|15|16");
    miss("17");
    queue_mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, see("7")->middle);
    redraw();
    ck_assert_double_eq(input_named("pad"), 7);
    assert_colour(see("7")->colour, backdrop);
    assert_colour(see("8")->colour, ink);
    queue_mouse(SDL_MOUSEBUTTONUP, SDL_BUTTON_LEFT, see("7")->middle);
    redraw();
    ck_assert_double_eq(input_named("pad"), 0);
    for (size_t i = 0; i < COUNT_OF(slides); i++) { /* on a track of 255 pixels */
        SDL_Point left = {see(slides[i].name)->box.x, see(slides[i].name)->middle.y + 21};
        drag(SDL_BUTTON_LEFT, left, (SDL_Point){left.x + slides[i].x, 0});
        ck_assert_str_eq(line_from(see(slides[i].name), WIDTH), slides[i].line);
        SDL_Rect track = {left.x - 6, left.y, 270, 1}, knob = extent_of(ink, track);
        assert_near(knob.x + knob.w / 2 - left.x, slides[i].knob, 1);
        assert_near(extent_of(accent, track).w, SDL_max(slides[i].knob - 4, 0), 1);
    }
    screen_close();
}
END_TEST

START_TEST(diagnostics_have_faults_first_then_the_latest_and_one_message)
{
    rig_write("k.lua", "part {} after('1ms', function() warn('early', 'one') warn('early', 'one') end) "
                       "after('2ms', function() fault('fatal', 'two') end) after('3ms', function() "
                       "warn('late', 'three') end)");
    screen_open(BOARD() "part('k', { kind = 'k.lua' })");
    ck_assert_str_eq(panel_texts(), "A rig|DIAGNOSTICS|none|▾|BUS|0 transfers|▾");
    miss("*warning*");
    advance(5 * MS);
    redraw();
    ck_assert_str_eq(panel_texts(),
                     "A rig|DIAGNOSTICS|3|▾|fatal|k: two|fault at 2 ms ▸|late|early|2×|BUS|0 transfers|▾");
    const struct {
        const char *text;
        SDL_Color colour;
    } colours[] = {
        {"fatal", fault_ink}, {"late", warning_ink}, {"1 fault", fault_ink}, {"2 warnings", warning_ink}};
    for (size_t i = 0; i < COUNT_OF(colours); i++)
        assert_colour(see(colours[i].text)->colour, colours[i].colour);
    assert_colour(colour_at(see("fatal")->box.x - 9, see("fault at*")->middle.y), fault_ink);
    ck_assert_int_eq(see("2 warnings")->box.x - see("1 fault")->box.x - see("1 fault")->box.w, 8);
    click(see("early")->middle);
    ck_assert_str_eq(panel_texts(),
                     "A rig|DIAGNOSTICS|3|▾|fatal|late|early|2×|k: one|warning at 1 ms ▸|BUS|0 transfers|▾");
    click(see("late")->middle);
    click(see("warning at 3 ms*")->middle);
    ck_assert_uint_eq(board_time(), 3 * MS);
    travel_to(&view->travel, 1500 * US); /* the chosen one has not happened yet */
    redraw();
    see("k: one");
    miss("*fault*");
    click(see("DIAGNOSTICS")->middle);
    ck_assert_str_eq(panel_texts(), "A rig|DIAGNOSTICS|1|▸|BUS|0 transfers|▾");
    screen_close();
}
END_TEST

static uint32_t lamp_of(const char *net)
{
    return colour_at(see(net)->box.x - 12, see(net)->middle.y);
}

START_TEST(a_lamp_is_half_lit_for_40_ms_after_an_edge)
{
    screen_open(BOARD("'A', 'F', 'G', 'A_VERY_LONG_NET_NAME'") WAVE(
        "A", "10ms", "1s") "net('F') net('G') pull('G', 'down') net('A_VERY_LONG_NET_NAME')");
    advance(MS);
    redraw();
    ck_assert_str_eq(line_from(see("A"), WIDTH), "A|F");
    ck_assert_str_eq(line_from(see("G"), WIDTH), "G");
    see("A_VERY_LONG_NET_NAME");
    assert_colour(lamp_of("F"), panel_colour);
    assert_colour(lamp_of("G"), outline);
    advance(48 * MS);
    redraw();
    assert_colour(lamp_of("A"), dim_accent);
    session->pace = (struct pace){PACE_TIMED, 0.5, true};
    redraw();
    assert_colour(lamp_of("A"), accent);
    advance(MS);
    session->pace.speed = 1;
    redraw();
    assert_colour(lamp_of("A"), accent);
    resize(480, 320);
    ck_assert_int_le(see("A_VERY_*…")->box.w, 156 - 25 - 17);
    miss("A rig");
    screen_close();
}
END_TEST

START_TEST(transfers_fill_the_panel_latest_first_and_are_heard_only_while_shown)
{
    screen_open(BOARD() I2C_HOST);
    for (int i = 1; i <= 40; i++) {
        advance((ps_t)i * 2 * MS - board_time());
        command("i2c.transfer", "'messages': [{'addr': 80, 'read': %d}]", i == 40 ? 9 : 1);
    }
    redraw();
    see("40 transfers");
    ck_assert_str_eq(line_from(see("0.0780"), WIDTH), "0.0780|S 50r+ ff- P");
    const struct shown_text *cut = see("S 50r+ ff+ *ff+ …");
    ck_assert(cut->box.y == see("0.0780")->box.y - 17 && cut->box.x + cut->box.w > WIDTH - 12 - 36);
    int rows = (HEIGHT - 60 - 8 - see("0.0800")->box.y) / 17;
    see(text_format("0.%04d", 820 - 20 * rows).text);
    miss(text_format("0.%04d", 800 - 20 * rows).text);
    ck_assert_int_eq(view->panel.scroll.most, 0);
    view->panel.traffic->oldest = 37; /* as when the log has overflowed */
    redraw();
    ck_assert(find_text("0.0760") && !find_text("0.0740"));
    view->panel.traffic->oldest = 0;
    resize(WIDTH, 320);
    turn_wheel(see("BUS")->middle, -20);
    see("0.0660");
    miss("0.0640");
    click(see("0.0700")->middle);
    ck_assert(board_time() / (100 * US) == 700 && view_state.shows[PANE_ANALYSER]);
    press(SDLK_w);
    see("35 transfers");
    ck_assert(!view_state.shows[PANE_ANALYSER]);
    for (int i = 0; i < 4; i++) {
        if (i < 2)
            click(see("BUS")->middle);
        else
            press(SDLK_i);
        ck_assert(!net_named("SDA")->taps == (i % 2 == 0) && !find_text("*transfers") == (i % 2 == 0));
    }
    screen_close();
}
END_TEST

START_TEST(what_has_scrolled_out_of_sight_takes_no_clicks)
{
    screen_open(BOARD() JOYSTICK "part('pad', { kind = 'keypad' })");
    resize(WIDTH, 320);
    SDL_Rect track = {WIDTH - 1, 34, 1, 320 - 94}, thumb = extent_of(faint_ink, track);
    int before = see("▼")->box.y, height = track.h + view->panel.scroll.most;
    ck_assert(thumb.y == track.y && thumb.h == track.h * track.h / height);
    turn_wheel(see("▼")->middle, -2);
    ck_assert_int_eq(see("▼")->box.y, before - 72);
    SDL_Point above = {see("▼")->middle.x, 33};
    ck_assert(SDL_PointInRect(&above, &(SDL_Rect){0, see("▼")->middle.y - 76 - 19, WIDTH, 38}));
    click(above);
    ck_assert_uint_eq(session->control.actions, 0);
    turn_wheel(see("▼")->middle, -20);
    thumb = extent_of(faint_ink, track);
    ck_assert(thumb.y + thumb.h == track.y + track.h && see("BUS")->box.y < 320 - 60 - 20);
    resize(WIDTH, HEIGHT);
    ck_assert(see("▼")->box.y == before && !extent_of(faint_ink, track).h);
    screen_close();
}
END_TEST

SUITE(window_panel, a_button_is_down_while_its_key_or_the_mouse_holds_it,
      the_board_runs_between_a_press_and_its_release, going_back_lets_go_of_the_users_keys_and_of_no_others,
      a_scene_stops_when_the_board_goes_on_from_the_past_and_a_demo_starts_again,
      long_names_widen_buttons_and_their_rows_wrap, a_keypad_has_rows_of_four_and_sliders_span_their_range,
      diagnostics_have_faults_first_then_the_latest_and_one_message,
      a_lamp_is_half_lit_for_40_ms_after_an_edge,
      transfers_fill_the_panel_latest_first_and_are_heard_only_while_shown,
      what_has_scrolled_out_of_sight_takes_no_clicks)
