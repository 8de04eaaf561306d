/* The window itself, its bars and the display. */
#include "support/screen.h"

#define COLOURS                                        \
    PICTURE("width = 4, height = 2, channels = 3", "", \
            "1,0,0, 0,0,0, 0,0,0, 0,1,0,  0,0,0, 0,0,1, 0.5,0.25,0.125, 0,0,0")

static const char *status_bar(void)
{
    return texts_in((SDL_Rect){0, window->height - 30, window->width, 30});
}

static const char *history_bar(void)
{
    return texts_in((SDL_Rect){0, window->height - 60, window->width, 30});
}

START_TEST(the_header_names_each_image_once_and_its_buttons_work_the_panes)
{
    static const char *const panes[][2] = {{"Pins", "PINS"},
                                           {"Serial", "SERIAL"},
                                           {"Analyser", "Add net"},
                                           {"Panel", "BUS"},
                                           {"?", "this list"}};
    rig_write("le.hex", ":02000000FFCF30\n:00000001FF\n");
    screen_open(BOARD() IDLE_MCU("a")
                    IDLE_MCU("b") "mcu('c', { device = 'attiny88', firmware = './le.hex' })" COLOURS);
    ck_assert_str_eq(SDL_GetWindowTitle(window->handle), "lumavr: rig");
    ck_assert_str_eq(texts_in((SDL_Rect){0, 0, WIDTH, 34}),
                     "rig|idle.hex, le.hex|Pins|Serial|Analyser|Panel|?");
    press(SDLK_i);
    for (size_t i = 0; i < COUNT_OF(panes); i++) {
        const char *label = i == 4 ? "[?]" : panes[i][0];
        miss(panes[i][1]);
        assert_colour(see(label)->colour, ink);
        click(see(label)->middle);
        see(panes[i][1]);
        assert_colour(see(label)->colour, backdrop);
        click(see(i == 4 ? "Pause" : label)->middle); /* the list takes a click anywhere */
        miss(panes[i][1]);
    }
    ck_assert(!session->pace.paused);
    screen_close();
    screen_open(BOARD() "mcu('m', { device = 'attiny88' })");
    see("no firmware");
    screen_close();
}
END_TEST

START_TEST(the_status_bar_follows_the_pace)
{
    static const struct {
        struct pace pace;
        const char *bar;
    } cases[] = {
        {{PACE_STEP}, "step|+|Time|0.04 s|Refresh|62.5 Hz|time moves on command"},
        {{PACE_STEP, .paused = true}, "step|+|Time|0.041234567 s|Refresh|62.5 Hz"},
        {{PACE_FLAT_OUT}, "max|+|Time|0.04 s|Refresh|62.5 Hz|flat out"},
        {{PACE_TIMED, 1}, "1x|+|Time|0.04 s|Refresh|62.5 Hz"},
        {{PACE_TIMED, 0.05}, "1/20|+|Time|0.041235 s|Refresh|62.5 Hz"},
        {{PACE_TIMED, 5, .achieved = 2, .lagging = true},
         "5x|+|Time|0.04 s|Refresh|62.5 Hz|2x: this computer cannot keep up with 5x"},
    };
    rig_write("scan.lua",
              "part {} local leds = pixels {} timer(function() leds.refresh() end).every('16ms')");
    screen_open(BOARD() "display('d', { width = 20 }) part('scan', { kind = 'scan.lua', display = 'd' })");
    miss("Refresh");
    advance(41234567 * NANOSECOND);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        session->pace = cases[i].pace;
        layout_draw(view);
        window_end_frame(window, 1);
        read_screen();
        ck_assert_str_eq(status_bar() + strlen("Speed|−|"), cases[i].bar);
    }
    assert_colour(see("5x")->colour, warning_ink);
    assert_colour(see("2x: *")->colour, warning_ink);
    session->pace = (struct pace){PACE_TIMED, 1};
    session->machine->halts = 1;
    redraw();
    ck_assert_str_eq(status_bar(), "Speed|−|1x|+|Time|0.041234567 s|Refresh|62.5 Hz|stopped in the debugger");
    assert_colour(see("1x")->colour, ink);
    sim_warn(session->machine->sim, "any", NULL, 0, "any");
    resize(480, 320);
    ck_assert_str_eq(status_bar(), "Speed|−|1x|+|Time|0.041234567 s|1 warning");
    screen_close();
}
END_TEST

START_TEST(keys_set_the_speed_and_only_those_that_step_repeat)
{
    static const struct {
        SDL_Keycode key;
        double speed; /* after a press and a repeat */
    } keys[] = {{SDLK_MINUS, 0.2}, {SDLK_KP_MINUS, 0.05}, {SDLK_PLUS, 0.2}, {SDLK_EQUALS, 1},
                {SDLK_KP_PLUS, 5}, {SDLK_s, 0.001},       {SDLK_s, 1},      {SDLK_SPACE, 1}};
    screen_open(BOARD());
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        queue_key(keys[i].key, 0, true, false);
        queue_key(keys[i].key, 0, true, true);
        redraw();
        ck_assert_double_eq(session->pace.speed, keys[i].speed);
        ck_assert(view_state.shows[PANE_ANALYSER] == (keys[i].speed == 0.001));
    }
    ck_assert(session->pace.paused && view->analyser.span == 5 * MS);
    click(see("−")->middle);
    see("1/2");
    click(see("+")->middle);
    see("1x");
    press(SDLK_F1);
    see("this list");
    queue_key(SDLK_ESCAPE, 0, true, false);
    queue_key(SDLK_ESCAPE, 0, true, true);
    queue_key(SDLK_q, 0, true, true);
    redraw();
    ck_assert(!find_text("this list") && !session->ended);
    press(SDLK_f);
    ck_assert(SDL_GetWindowFlags(window->handle) & SDL_WINDOW_FULLSCREEN);
    press(SDLK_F11);
    ck_assert(!(SDL_GetWindowFlags(window->handle) & SDL_WINDOW_FULLSCREEN));
    press(SDLK_ESCAPE);
    ck_assert(session->ended && session->status == STATUS_OK && !window_wants_quit(window));
    session->ended = false;
    SDL_PushEvent(&(SDL_Event){SDL_QUIT});
    redraw();
    ck_assert(session->ended && session->status == STATUS_OK && window_wants_quit(window));
    screen_close();
}
END_TEST

START_TEST(the_history_bar_spans_the_history)
{
    screen_open(BOARD());
    advance(SECOND);
    history_close(session->control.history);
    history_open(&session->control, 10 * SECOND);
    advance(2 * SECOND);
    redraw();
    ck_assert_str_eq(history_bar(), "Pause|◂|▸|Now|2.0 s of history");
    const SDL_Rect strip = {170, HEIGHT - 52, 690, 1}, track = {178, HEIGHT - 45, 660};
    assert_near(extent_of(accent, strip).x + 4, track.x + track.w, 0);
    drag(SDL_BUTTON_LEFT, (SDL_Point){500, track.y}, (SDL_Point){track.x + track.w / 4, 0});
    ck_assert_uint_eq(board_time(), 1500 * MS);
    ck_assert_str_eq(history_bar(), "Run|◂|▸|Now|1.5 s ago");
    assert_near(extent_of(past_ink, strip).x + 4, track.x + track.w / 4, 0);
    assert_colour(see("1.5 s ago")->colour, past_ink);
    assert_colour(see("Run")->colour, backdrop);
    assert_colour(see("Now")->colour, ink);
    static const struct {
        const char *button;
        ps_t ms;
    } clicks[] = {{"◂", 1480}, {"Now", 3000}, {"◂", 2980}, {"◂", 2960}};
    for (size_t i = 0; i < COUNT_OF(clicks); i++) {
        click(see(clicks[i].button)->middle);
        ck_assert_uint_eq(board_time(), clicks[i].ms * MS);
    }
    click(see("▸")->middle);
    ck_assert_uint_eq(board_time(), 2980 * MS);
    click((SDL_Point){track.x - 3, track.y});
    ck_assert_uint_eq(board_time(), SECOND);
    click((SDL_Point){track.x + track.w + 3, track.y});
    ck_assert_uint_eq(board_time(), 3 * SECOND);
    click(see("Run")->middle);
    session->machine->halts = 1;
    redraw();
    ck_assert(!session->pace.paused && extent_of(faint_ink, strip).w == 8);
    screen_close();
}
END_TEST

/* The brightest channel of each LED, off its white core. */
static const char *hues(const SDL_Rect leds, int columns, int rows)
{
    static char found[64];
    int cell = leds.w / columns;
    for (int i = 0; i < columns * rows; i++) {
        uint32_t colour =
            colour_at(leds.x + i % columns * cell + cell * 3 / 4, leds.y + i / columns * cell + cell / 2);
        found[i] = (char)((colour >> 16) > 200         ? 'R'
                          : (colour >> 8 & 0xFF) > 200 ? 'G'
                          : (colour & 0xFF) > 200      ? 'B'
                                                       : '.');
        found[i + 1] = '\0';
    }
    return found;
}

START_TEST(leds_fill_their_room_at_any_density_and_give_their_duty_below)
{
    for (int density = 1; density <= 2; density++) {
        screen_density = density;
        screen_open(BOARD() COLOURS);
        advance(10 * MS);
        resize(WIDTH, HEIGHT);
        ck_assert_double_eq(window->unit, density);
        int room = density == 1 ? WIDTH - 280 : WIDTH - 2 * 156, cell = room / 5;
        SDL_Rect leds = {(room - 4 * cell) / 2, 34 * density + (HEIGHT - 112 * density - 2 * cell) / 2,
                         4 * cell, 2 * cell};
        ck_assert(SDL_RectEquals(&view->painter.leds, &leds));
        ck_assert_str_eq(hues(leds, 4, 2), "R..G.B..");
        ck_assert_uint_gt(colour_at(leds.x + cell / 2, leds.y + cell / 2) & 0xFF, 130); /* the core */
        ck_assert_uint_gt(colour_at(leds.x - 2, leds.y + cell / 2) >> 16, 50);          /* the glow */
        assert_near(see("Speed")->box.h, 13.5 * density, 1.5);
        point_at((SDL_Point){leds.x + 2 * cell + 4, leds.y + cell + 4});
        ck_assert_int_gt(see("(2, 1)  R 50.00 %  G 25.00 %  B 12.50 %")->box.y, leds.y + leds.h);
        assert_colour(colour_at(leds.x + 2 * cell, leds.y + cell + 9), faint_ink);
        SDL_PushEvent(&(SDL_Event){.window = {SDL_WINDOWEVENT, .event = SDL_WINDOWEVENT_LEAVE}});
        redraw();
        ck_assert(!find_text("(*") && !find_text("leds"));
        click(see("Pause")->middle);
        ck_assert(session->pace.paused);
        screen_close();
    }
}
END_TEST

START_TEST(small_leds_come_from_a_canvas_and_a_strip_keeps_its_numbers)
{
    screen_open(BOARD() PICTURE("width = 170", "wrap = 80, colour = 0x00FF00", "0, 1"));
    advance(10 * MS);
    redraw();
    SDL_Rect leds = view->painter.leds;
    ck_assert(leds.w == 80 * 8 && leds.h == 3 * 8);
    ck_assert_str_eq(hues((SDL_Rect){leds.x, leds.y, 4 * 8}, 4, 2), ".G......");
    ck_assert_uint_eq(colour_at(leds.x + 8 + 2, leds.y + 2), colour_at(leds.x + 8 + 5, leds.y + 5));
    point_at((SDL_Point){leds.x + 9 * 8, leds.y + 2 * 8});
    see("(169, 0)  duty 0.00 %");
    point_at((SDL_Point){leds.x + 10 * 8, leds.y + 2 * 8});
    miss("(*");
    screen_close();
}
END_TEST

START_TEST(seven_leds_are_an_indicator_beside_the_pins_and_eight_are_a_display)
{
    screen_open(BOARD() IDLE_MCU("mcu") SERIAL_NETS PICTURE("width = 7", "", ""));
    ck_assert(view->painter.leds.x > see("SERIAL")->box.x && view->painter.leds.y < see("leds")->box.y &&
              see("leds")->box.y < see("SERIAL")->box.y);
    press(SDLK_t);
    ck_assert_int_lt(view->painter.leds.y, see("PINS")->box.y);
    screen_close();
    screen_open(BOARD() IDLE_MCU("mcu") SERIAL_NETS PICTURE("width = 4, height = 2", "", ""));
    ck_assert(!find_text("PINS") && !find_text("SERIAL"));
    press(SDLK_p);
    ck_assert_int_lt(view->painter.leds.x + view->painter.leds.w, see("PINS")->box.x);
    resize(600, HEIGHT);
    ck_assert_int_lt(view->painter.leds.y + view->painter.leds.h, see("PINS")->box.y);
    screen_close();
}
END_TEST

START_TEST(no_text_overlaps_another_at_any_size)
{
    static const struct {
        int width, height;
        double unit;
    } sizes[] = {{480, 320, 1}, {720, 500, 1}, {1375, 899, 1}, {1374, 900, 1}, {1375, 900, 1.25}};
    screen_open("xmega-matrix");
    advance(5 * MS);
    type("ptw");
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        resize(sizes[i].width, sizes[i].height);
        ck_assert_double_eq(window->unit, sizes[i].unit);
        ck_assert((see("xmega-matrix.elf")->box.y > 34) == (i == 0));
        check_tidiness();
    }
    resize(480, 320);
    press(SDLK_h);
    ck_assert(see("Arrows, Enter")->box.y > 0 && see("back to the gallery; quit")->box.y < 320 - 14);
    screen_close();
}
END_TEST

START_TEST(without_a_font_the_status_goes_to_the_title)
{
    setenv("LUMAVR_FONT", "absent.ttf", true);
    screen_open(BOARD());
    unsetenv("LUMAVR_FONT");
    ck_assert_str_eq(SDL_GetWindowTitle(window->handle), "0.00 s   time moves on command");
    screen_close();
    setenv("LUMAVR_MONO_FONT", "absent.ttf", true);
    screen_open(BOARD());
    unsetenv("LUMAVR_MONO_FONT");
    ck_assert_str_eq(status_bar(), "Speed|−|+|Time|time moves on command");
    screen_close();
    screen_open(BOARD());
    ck_assert(text_width(window, FONT_MONO, "iiii") == text_width(window, FONT_MONO, "MMMM") &&
              text_width(window, FONT_BODY, "iiii") < text_width(window, FONT_BODY, "MMMM"));
    ck_assert_int_gt(lettering_render(window->lettering, FONT_BODY, 20, "a b c").height,
                     lettering_render(window->lettering, FONT_BODY, 0, "a b c").height);
    ck_assert_int_eq(text_width(window, FONT_BODY, "\a"), text_width(window, FONT_BODY, "\\x07"));
    screen_close();
}
END_TEST

START_TEST(frames_take_their_share_of_the_time_and_still_ones_are_rare)
{
    screen_open(BOARD());
    ck_assert(!window_begin_frame(window, true)); /* too soon */
    for (int reason = 0; reason < 4; reason++) {
        window->frame_due = 0;
        window->is_stale = false;
        window->frame_began = reason == 1 ? wall_seconds() - 0.21 : HUGE_VAL;
        if (reason == 2)
            queue_mouse(SDL_MOUSEMOTION, 0, (SDL_Point){0});
        while (window_poll(window, &(SDL_Event){0}))
            continue;
        ck_assert(window_begin_frame(window, reason == 3) == (reason > 0));
    }
    ck_assert(window->frame_began <= wall_seconds() && !window->is_stale && !window->offers.count);
    for (int is_long = 0; is_long < 2; is_long++) {
        double began = window->frame_began = wall_seconds() - (is_long ? 1 : 0.02),
               least = wall_seconds() - began;
        window_end_frame(window, 0.25);
        double most = wall_seconds() - began, interval = window->frame_due - began;
        ck_assert(interval >= fmin(4 * least, least + 0.4) - 1e-6 &&
                  interval <= fmin(4 * most, most + 0.4) + 1e-6);
    }
    screen_close();
}
END_TEST

static void take_long(void *context)
{
    window->frame_began = wall_seconds() - 0.01;
}

/* A frame's replay is made to look long. A slow host can only make it longer. */
START_TEST(a_board_that_is_short_of_time_is_drawn_less_often)
{
    static const struct {
        struct pace pace;
        double share;
    } cases[] = {{{PACE_TIMED, 1}, 1.0 / 3},
                 {{PACE_TIMED, 1, .lagging = true}, 1.0 / 20},
                 {{PACE_FLAT_OUT}, 1.0 / 20},
                 {{PACE_FLAT_OUT, .paused = true}, 1.0 / 3}};
    screen_open(BOARD());
    session->machine->halts = 1;
    view->travel.follow = take_long;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        session->pace = cases[i].pace;
        view->has_new_meters = window->is_stale = true;
        window->frame_due = 0;
        session->attachments.items[session->attachments.count - 1].serve(view, NULL);
        double most = wall_seconds() - window->frame_began,
               interval = window->frame_due - window->frame_began;
        ck_assert(interval >= 0.01 / cases[i].share - 1e-6 && interval <= most / cases[i].share + 1e-6);
    }
    screen_close();
}
END_TEST

static void note_drop(void *context, const char *path)
{
    text_append(context, sizeof(struct short_text), "%s", path);
}

START_TEST(a_dropped_file_is_handed_on_and_a_notice_lasts_six_seconds)
{
    struct short_text dropped = {""};
    view_state = (struct view_state){.drop = note_drop, .context = dropped.text};
    screen_open(BOARD());
    double began = wall_seconds();
    view_notify(&view_state, "100%s");
    ck_assert(view_state.notice_until >= began + 6 && view_state.notice_until <= wall_seconds() + 6);
    view_state.notice_until = HUGE_VAL;
    queue_drop("a.hex");
    redraw();
    ck_assert_str_eq(dropped.text, "a.hex");
    assert_colour(colour_at(2, see("100%s")->middle.y), outline);
    screen_close();
}
END_TEST

SUITE(window_layout, the_header_names_each_image_once_and_its_buttons_work_the_panes,
      the_status_bar_follows_the_pace, keys_set_the_speed_and_only_those_that_step_repeat,
      the_history_bar_spans_the_history, leds_fill_their_room_at_any_density_and_give_their_duty_below,
      small_leds_come_from_a_canvas_and_a_strip_keeps_its_numbers,
      seven_leds_are_an_indicator_beside_the_pins_and_eight_are_a_display,
      no_text_overlaps_another_at_any_size, without_a_font_the_status_goes_to_the_title,
      frames_take_their_share_of_the_time_and_still_ones_are_rare,
      a_board_that_is_short_of_time_is_drawn_less_often,
      a_dropped_file_is_handed_on_and_a_notice_lasts_six_seconds)
