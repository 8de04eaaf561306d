/* The logic analyser's pane, as it is drawn and worked. */
#include "support/screen.h"
#include "view/controls.h"

/* A rises at 3 ms and every 4 ms after, for 1 ms. B rises at 2.3 ms and every 5 ms after, for 2.7 ms. */
#define WAVES \
    BOARD("'A', 'B', 'F'") WAVE("A", "3ms", "1ms") WAVE("B", "2.3ms", "2.7ms") "net('F') " IDLE_MCU("mcu")
#define PLOT (view->analyser.plot)

static const SDL_Color data_colour = {38, 104, 76}, framing_colour = {96, 76, 150},
                       error_colour = {160, 60, 56};

static void open_analyser(const char *board, ps_t time)
{
    view_state.has_panes = true; /* and no others */
    screen_open(board);
    advance(time);
    press(SDLK_w);
}

static void show(ps_t start, ps_t span)
{
    session->pace.paused = true;
    view->analyser.start = (int64_t)start;
    view->analyser.span = span;
    redraw();
}

static SDL_Rect lane_box(int lane)
{
    return (SDL_Rect){PLOT.x, view->analyser.lanes_top + 20 * lane, PLOT.w, 20};
}

static SDL_Point at(double ms, int lane)
{
    double share = (ms * MS - (double)view->analyser.start) / (double)view->analyser.span;
    return (SDL_Point){PLOT.x + (int)(share * PLOT.w), lane_box(lane).y + 10};
}

static SDL_Point moved(SDL_Point point, int pixels)
{
    return (SDL_Point){point.x + pixels, point.y};
}

/* A column of a lane: high, low, an edge, a band of edges, floating or blank. */
static char trace_at(SDL_Point point)
{
    bool high = colour_at(point.x, point.y - 7) == rgb_of(accent),
         low = colour_at(point.x, point.y + 6) == rgb_of(accent);
    uint32_t middle = colour_at(point.x, point.y);
    if (high && low)
        return middle == rgb_of(dim_accent) ? '#' : '|';
    return (char)(high ? '-' : low ? '_' : middle == rgb_of(faint_ink) ? 'z' : ' ');
}

static const char *trace_of(int lane, double first_ms)
{
    static char trace[21];
    for (int i = 0; i < 20; i++)
        trace[i] = trace_at(at(first_ms + i, lane));
    return trace;
}

static const char *axis(void)
{
    return texts_in((SDL_Rect){0, PLOT.y, WIDTH, 18});
}

static const char *bar(void)
{
    return texts_in((SDL_Rect){0, PLOT.y - 30, WIDTH, 30});
}

START_TEST(traces_stand_at_their_times_and_roll_with_the_board)
{
    open_analyser(WAVES, 14 * MS);
    ck_assert_str_eq(trace_of(0, -5.5), "      ___-___-___-__");
    ck_assert_str_eq(trace_of(1, -5.5), "      __---__---__--");
    ck_assert_str_eq(trace_of(2, -5.5), "      zzzzzzzzzzzzzz");
    advance(16 * MS);
    redraw();
    ck_assert_str_eq(trace_of(0, 10.5), "_-___-___-___-___-__");
    ck_assert_str_eq(axis(), "-20 ms|-15 ms|-10 ms|-5 ms|0");
    assert_near(see("-5 ms")->middle.x, at(25, 0).x, 1);
    ck_assert(trace_at(at(19, 0)) == '|' && trace_at(moved(at(19, 0), -1)) == '_' &&
              trace_at(moved(at(19, 0), 1)) == '-');
    ck_assert_uint_ne(colour_at(at(19.5, 0).x, at(0, 0).y),
                      colour_at(at(18.5, 0).x, at(0, 0).y)); /* high is shaded */
    ck_assert_uint_ne(colour_at(at(25, 0).x, at(0, 0).y),
                      colour_at(at(18.5, 0).x, at(0, 0).y)); /* the grid */
    assert_colour(colour_at(PLOT.x + PLOT.w, at(0, 0).y), faint_ink);

    click(at(22.6, 0));
    assert_near(board_time(), 22.6 * MS, 25 * US);
    assert_colour(colour_at((int)analyser_x_of(&view->analyser, (double)board_time()), at(0, 0).y), past_ink);
    ck_assert_str_eq(axis(), "-10 ms|-5 ms|0|+5 ms");
    ck_assert_str_eq(texts_in((SDL_Rect){0, lane_box(0).y, PLOT.x, 60}), "A|0|B|1|F|z");
    press_times(SDLK_COMMA, 7); /* out of the view, which then has the board in its middle */
    assert_near(see("0")->middle.x, PLOT.x + PLOT.w / 2, 1);
    press(SDLK_END);
    ck_assert_int_eq(view->analyser.start, 10 * MS);
    screen_close();
}
END_TEST

START_TEST(edges_too_close_to_tell_apart_are_a_band)
{
    open_analyser(BOARD("'A'") WAVE("A", "30us", "30us"), 20 * MS);
    ck_assert_int_gt(extent_of(dim_accent, lane_box(0)).w, PLOT.w - 8);
    press_times(SDLK_z, 2); /* 5 pixels apart */
    ck_assert_int_eq(extent_of(dim_accent, lane_box(0)).w, 0);
    screen_close();
}
END_TEST

START_TEST(zooming_has_limits_and_keeps_a_point_in_place)
{
    open_analyser(WAVES, 30 * MS);
    press(SDLK_SPACE);
    ck_assert_str_eq(bar(),
                     "−|20.0 ms|+|Wheel zooms, drag pans, click goes there.|Right drag measures.|Add net");
    ck_assert_str_eq(lit_buttons(), "Analyser|Run");
    press(SDLK_z); /* the board's instant */
    ck_assert(view->analyser.span == 10 * MS && view->analyser.start == (int64_t)(20 * MS));
    ck_assert_str_eq(axis(), "-10 ms|-8 ms|-6 ms|-4 ms|-2 ms|0");
    show(4 * MS, 8 * MS); /* the middle, if the board is out of sight */
    click(see("−")->middle);
    ck_assert_uint_eq(view->analyser.span, 16 * MS);
    assert_near(view->analyser.start, 0, 20 * US);
    click(see("+")->middle);
    SDL_Point mouse = at(6, 0);
    turn_wheel(mouse, 2);
    assert_near(view->analyser.span, 8 * MS / 2.25, 1);
    assert_near(at(6, 0).x, mouse.x, 3);
    turn_wheel(mouse, -100);
    see("10.0 s");
    ck_assert_uint_eq(view->analyser.span, 10 * SECOND);
    turn_wheel(mouse, 100);
    see("200 ns");
    ck_assert_uint_eq(view->analyser.span, 200 * NANOSECOND);
    show(29 * MS, 4400 * NANOSECOND); /* far from the board, labels need decimals, and room for them */
    ck_assert_str_eq(axis(), "-1.000 ms|-0.999 ms|-0.998 ms|-0.997 ms|-0.996 ms");
    screen_close();
}
END_TEST

START_TEST(close_up_every_second_cycle_is_shaded_and_a_step_is_whole_cycles)
{
    open_analyser(WAVES, MS + 125 * NANOSECOND);
    press(SDLK_SPACE);
    for (int odd = 0; odd < 2; odd++) {
        show(MS - 500 * NANOSECOND, 600 * NANOSECOND);
        for (int cycle = -8; cycle < 2; cycle++)
            assert_colour(colour_at(at(1 + (cycle + 0.3) * 62.5e-6, 0).x, lane_box(0).y + 1),
                          cycle % 2 ? backdrop : panel_colour);
        press(SDLK_COMMA);
    }
    ck_assert_uint_eq(board_time(), MS);
    show(MS - 6 * US, 6 * US); /* a cycle is under 10 pixels; a step is 9.6 cycles */
    ck_assert_int_eq(extent_of(panel_colour, lane_box(0)).w, 0);
    press(SDLK_COMMA);
    ck_assert_uint_eq(board_time(), MS - 625 * NANOSECOND);
    show(MS - US, 200 * NANOSECOND);
    press(SDLK_PERIOD);
    ck_assert_uint_eq(board_time(), MS - 562500);
    screen_close();
}
END_TEST

START_TEST(cursors_snap_to_near_edges_and_measure)
{
    open_analyser(WAVES, 30 * MS);
    drag(SDL_BUTTON_RIGHT, moved(at(15, 0), -5), moved(at(17.3, 1), 6));
    ck_assert(session->pace.paused && board_time() == 30 * MS);
    ck_assert_str_eq(bar(), "−|20.0 ms|+|A to B  2.3 ms|= 36800 cycles|434.8 Hz|Add net");
    SDL_Rect marks = extent_of(warning_ink, lane_box(2));
    assert_near(marks.x, at(15, 0).x, 0);
    assert_near(marks.x + marks.w - 1, at(17.3, 0).x, 0);
    ck_assert_str_eq(texts_in((SDL_Rect){marks.x - 14, PLOT.y, 14, 18}), "A");
    ck_assert_str_eq(texts_in((SDL_Rect){marks.x + marks.w, PLOT.y, 14, 18}), "B");
    point_at(moved(at(20, 0), 8));
    press(SDLK_a);
    assert_near(view->analyser.cursors[0], 20 * MS + 20 * MS * 8 / (ps_t)PLOT.w, 25 * US);
    point_at((SDL_Point){at(19, 0).x + 3, PLOT.y + 5}); /* on the axis */
    press(SDLK_a);
    ck_assert_uint_gt(view->analyser.cursors[0], 19 * MS);
    point_at((SDL_Point){0, 0});
    press(SDLK_a);
    see("A to B  12.7 ms");
    show(20 * MS, 5 * MS);
    ck_assert_int_eq(extent_of(warning_ink, (SDL_Rect){0, PLOT.y, WIDTH, 30}).w, 0);
    press(SDLK_b);
    miss("A to B*");
    press(SDLK_w);
    press(SDLK_c);
    ck_assert_uint_eq(view->analyser.cursors[0], 30 * MS);
    press(SDLK_w);
    press(SDLK_c);
    ck_assert(view->analyser.cursors[0] == NO_CURSOR && view->analyser.cursors[1] == NO_CURSOR);
    for (int i = 0; i < 2; i++) {
        press(i ? SDLK_a : SDLK_b);
        miss("A to B*");
        press(SDLK_c);
    }
    show(0, 200 * MS); /* both edges of a pulse are in reach */
    drag(SDL_BUTTON_RIGHT, moved(at(11, 0), 1), moved(at(16, 0), 0));
    see("A to B  5 ms");
    screen_close();
}
END_TEST

START_TEST(page_keys_go_from_edge_to_edge_of_one_lane_or_of_any)
{
    static const struct {
        int lane; /* -1 for none */
        SDL_Keycode key;
        ps_t us;
    } moves[] = {{-1, SDLK_PAGEUP, 28000},   {-1, SDLK_PAGEUP, 27300},  {-1, SDLK_PAGEUP, 27000},
                 {1, SDLK_PAGEUP, 25000},    {1, SDLK_PAGEUP, 22300},   {2, SDLK_PAGEUP, 22300},
                 {-1, SDLK_PAGEDOWN, 23000}, {1, SDLK_PAGEDOWN, 25000}, {0, SDLK_PAGEDOWN, 27000},
                 {-1, SDLK_PAGEDOWN, 27300}, {1, SDLK_PAGEDOWN, 27300}};
    open_analyser(WAVES, 29 * MS);
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        queue_mouse(SDL_MOUSEMOTION, 0, at(20, moves[i].lane));
        press(moves[i].key);
        ck_assert_uint_eq(board_time(), moves[i].us * US);
    }
    screen_close();
}
END_TEST

START_TEST(a_drag_pans_and_anything_shorter_is_a_click)
{
    open_analyser(WAVES, 30 * MS);
    drag(SDL_BUTTON_LEFT, at(15, 0), moved(at(15, 0), -5));
    ck_assert(session->pace.paused && board_time() == 30 * MS);
    assert_near(view->analyser.start, 10 * MS + 20 * MS * 5 / (ps_t)PLOT.w, 1);
    int64_t start = view->analyser.start;
    queue_mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, at(15, 0));
    point_at(at(25, 0));
    ck_assert_uint_eq(board_time(), 30 * MS);
    assert_near(view->analyser.start, start - (int64_t)(10 * MS), 25 * US);
    queue_mouse(SDL_MOUSEBUTTONUP, SDL_BUTTON_LEFT, window->touch.pressed_at); /* back where it began */
    redraw();
    ck_assert(board_time() == 30 * MS && view->analyser.start == start);
    drag(SDL_BUTTON_LEFT, at(15, 0), moved(at(15, 0), 4));
    ck_assert(board_time() == 15 * MS && view->analyser.start == start);
    drag(SDL_BUTTON_LEFT, at(15, 0), moved(at(15, 0), 5000));
    ck_assert_int_eq(view->analyser.start, -(int64_t)(20 * MS));
    screen_close();
}
END_TEST

START_TEST(lanes_are_typed_with_suggestions_removed_and_kept_for_the_next_board)
{
    static const char board[] = BOARD("'A'") "net('A') net('CLOCK') for i = 10, 39 do net('N' .. i) end";
    view_state.has_panes = true;
    screen_open(board);
    add_lane("N*");
    see("N39");
    miss("A");
    turn_wheel(see("N39")->middle, 100);
    ck_assert(PLOT.y > 34 + (HEIGHT - 94) * 3 / 8 && see("A")->box.y > PLOT.y);
    click(see("Add net")->middle);
    ck_assert_str_eq(bar(), "Add: ▏|NET,  ROW*,  i2c SCL SDA,  spi SCK MOSI CS,  uart NET 9600,  ws2812 NET");
    type("uart 9");
    ck_assert_str_eq(bar(), "Add: uart 9▏|N19|N29|N39");
    press_times(SDLK_BACKSPACE, 7);
    SDL_SetClipboardText("LOä");
    press_with(SDLK_v, KMOD_LGUI);
    press(SDLK_BACKSPACE);
    ck_assert_str_eq(bar(), "Add: LO▏|CLOCK");
    press(SDLK_ESCAPE);
    add_lane("");
    ck_assert(!session->ended && !*view_state.notice.text && !view->focus);
    add_lane("CLOK");
    see("*did you mean 'CLOCK'*");
    for (size_t count = 31; count > 1; count--)
        lanes_remove(&view->analyser.acquisition.lanes, count - 1 - (count > 3));
    type("nCLOCK");
    press(SDLK_KP_ENTER);
    point_at(see("A")->middle);
    click(see("×")->middle);
    press(SDLK_x);
    rig_close();
    screen_open(board);
    ck_assert_str_eq(texts_in((SDL_Rect){0, lane_box(0).y, PLOT.x - 20, PLOT.h - 18}), "CLOCK");
    see("40.0 ms");
    screen_close();
}
END_TEST

START_TEST(bytes_have_the_colour_of_their_kind_and_as_much_label_as_fits)
{
    open_analyser(BOARD("'SDA'") "net('SCL') net('SDA') host('host', { kind = 'i2c-master', pins = { SCL = "
                                 "'SCL', SDA = 'SDA' } })"
                                 "part('memory', { kind = '24c32', pins = { SCL = 'SCL', SDA = 'SDA' } })",
                  MS);
    command("i2c.transfer", "'messages': [{'addr': 80, 'read': 2}]"); /* three bytes of 90 us */
    advance(MS);
    show(950 * US, 400 * US);
    ck_assert_str_eq(texts_in(lane_box(1)), "S|50 read ACK|ff ACK|ff NACK|P");
    const SDL_Color colours[] = {framing_colour, data_colour, error_colour};
    const char *const labels[] = {"50 read ACK", "ff ACK", "ff NACK"};
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        assert_colour(colour_at(see(labels[i])->box.x - 3, see(labels[i])->middle.y), colours[i]);
    SDL_Rect byte = extent_of(data_colour, lane_box(1));
    assert_near(byte.w, 85.0 / 400 * PLOT.w, 12);
    assert_near(see("ff ACK")->middle.x, byte.x + byte.w / 2, 1);
    show(0, 3 * MS);
    ck_assert_str_eq(texts_in(lane_box(1)), "50|ff|ff");
    point_at(see("50")->middle);
    ck_assert_int_gt(see("50 read ACK")->box.x, window->mouse.x);
    show(0, 1150 * US);
    point_at(at(1.14, 1));
    ck_assert_int_lt(see("ff ACK")->box.x + see("ff ACK")->box.w, window->mouse.x);
    show(0, 20 * MS);
    ck_assert_str_eq(texts_in(lane_box(1)), "");
    ck_assert_int_gt(extent_of(data_colour, lane_box(1)).w, 0);
    screen_close();
}
END_TEST

START_TEST(a_bus_that_cannot_be_decoded_says_why)
{
    open_analyser(BOARD("'TXD'") IDLE_MCU("mcu") "net('TXD', 'mcu.PD6')", MS);
    ck_assert_str_eq(texts_in(lane_box(1)), "");
    write_register("DDRD", 0x40);
    write_register("TCCR0A", 0x42); /* OC0A toggles in each cycle */
    write_register("TCCR0B", 1);
    advance(4 * MS);
    redraw();
    ck_assert_str_eq(texts_in(lane_box(1)), "No USART gives the rate: add 'uart TXD 9600'");
    add_lane("uart TXD 9600");
    show(2 * MS, 2501 * US);
    ck_assert_str_eq(texts_in(lane_box(1)), "Zoom in to decode");
    show(2 * MS, 2500 * US);
    miss("Zoom in*");
    screen_close();
}
END_TEST

SUITE(window_analyser, traces_stand_at_their_times_and_roll_with_the_board,
      edges_too_close_to_tell_apart_are_a_band, zooming_has_limits_and_keeps_a_point_in_place,
      close_up_every_second_cycle_is_shaded_and_a_step_is_whole_cycles,
      cursors_snap_to_near_edges_and_measure, page_keys_go_from_edge_to_edge_of_one_lane_or_of_any,
      a_drag_pans_and_anything_shorter_is_a_click,
      lanes_are_typed_with_suggestions_removed_and_kept_for_the_next_board,
      bytes_have_the_colour_of_their_kind_and_as_much_label_as_fits, a_bus_that_cannot_be_decoded_says_why)
