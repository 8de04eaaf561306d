/* The pane with an MCU's pins, and the serial pane. */
#include "support/screen.h"

#define CHIP BOARD() IDLE_MCU("mcu") SERIAL_NETS
enum { PINS_WIDTH = 385, RXEN0 = 0x10, TXEN0 = 0x08 };

static const char *pin_row(const char *pin)
{
    return line_from(see(pin), PINS_WIDTH - 58); /* without its buttons */
}

static uint32_t lamp_of(const char *pin)
{
    return colour_at(see(pin)->box.x - 12, see(pin)->middle.y);
}

static SDL_Point button_of(const char *pin, int level)
{
    return (SDL_Point){PINS_WIDTH - 46 + 24 * level, see(pin)->middle.y};
}

START_TEST(each_pin_has_its_net_its_direction_and_its_level_or_duty)
{
    static const char *const rows[][2] = {{"PB0", "PB0|out|high"},
                                          {"PB1", "PB1|out|low"},
                                          {"PB2", "PB2|pull-up|high"},
                                          {"PB3", "PB3|in|floating"},
                                          {"PB4", "PB4|W|in|25.0 %  250 Hz"},
                                          {"PB5", "PB5|S|in|0.020 %  200 Hz"},
                                          {"PB6", "PB6|N|in|99.980 %  200 Hz"},
                                          {"PB7", "PB7|L|in|50.0 %  8.333 Hz"},
                                          {"PC0", "PC0|V|in|1.50 V"},
                                          {"PD0", "PD0|RXD|in|floating"}};
    screen_open(CHIP WAVE("W", "3ms", "1ms") WAVE("S", "4999us", "1us") WAVE("N", "1us", "4999us") WAVE(
        "L", "60ms",
        "60ms") "connect('W', 'mcu.PB4') connect('S', 'mcu.PB5') connect('N', 'mcu.PB6') connect('L', "
                "'mcu.PB7') net('V', 'mcu.PC0')"
                "part('knob', { kind = 'potentiometer', position = 0.3, pins = { WIPER = 'V' } })");
    write_register("DDRB", 0x03);
    write_register("PORTB", 0x05);
    advance(203500 * US);
    redraw();
    ck_assert_str_eq(line_from(see("PINS"), PINS_WIDTH), "PINS|mcu|atmega328p at 16 MHz");
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ck_assert_str_eq(pin_row(rows[i][0]), rows[i][1]);
    ck_assert_int_eq(see("PD7")->box.y - see("PB0")->box.y, 22 * 22); /* of 23 pins */
    assert_colour(see("out")->colour, accent);
    assert_colour(see("pull-up")->colour, faint_ink);
    assert_colour(see("floating")->colour, faint_ink);
    assert_colour(see("low")->colour, ink);
    const SDL_Color lamps[] = {accent, outline, accent, backdrop, dim_accent, dim_accent, dim_accent, accent};
    int bars[8];
    for (size_t i = 0; i < COUNT_OF(lamps); i++) {
        assert_colour(lamp_of(rows[i][0]), lamps[i]);
        bars[i] = extent_of(dim_accent, (SDL_Rect){60, see(rows[i][0])->middle.y - 7, PINS_WIDTH - 60, 1}).w;
    }
    ck_assert(bars[0] > 100 && !bars[1] && !bars[3]);
    assert_near(bars[4], bars[0] / 4, 1);
    assert_colour(colour_at(see("PB3")->box.x - 17, see("PB3")->middle.y), outline);
    press(SDLK_SPACE);
    assert_colour(lamp_of("PB4"), accent);
    press(SDLK_COMMA); /* the meters start again */
    ck_assert_str_eq(pin_row("PB4"), rows[4][1]);
    press(SDLK_p);
    ck_assert(!net_named("W")->taps && !find_text("PB4"));
    press(SDLK_p);
    ck_assert_str_eq(pin_row("PB4"), rows[4][1]);
    uint64_t jumps = session->control.jumps;
    redraw();
    ck_assert_uint_eq(session->control.jumps, jumps); /* one replay was enough */
    struct attachment attachment = session->attachments.items[--session->attachments.count];
    ck_assert(attachment.close(attachment.context, NULL) && !net_named("W")->taps);
    screen_close();
}
END_TEST

START_TEST(a_button_drives_through_a_resistor_and_a_name_adds_a_lane)
{
    static const struct {
        const char *pin;
        int button;
        bool is_lit;
        enum net_state state;
    } clicks[] = {{"PB2", 0, true, NET_LOW}, {"PB2", 0, false, NET_HIGH}, {"PB1", 1, true, NET_LOW},
                  {"PD7", 0, true, NET_LOW}, {"PD7", 1, true, NET_HIGH},  {"PD7", 1, false, NET_FLOATING}};
    screen_open(CHIP);
    write_register("DDRB", 0x02);
    write_register("PORTB", 0x04);
    advance(MS);
    redraw();
    for (size_t i = 0; i < COUNT_OF(clicks); i++) {
        click(button_of(clicks[i].pin, clicks[i].button));
        ck_assert_int_eq(net_named(text_format("mcu.%s", clicks[i].pin).text)->state, clicks[i].state);
        for (int level = 0; level < 2; level++) {
            SDL_Point button = button_of(clicks[i].pin, level);
            ck_assert_str_eq(texts_in((SDL_Rect){button.x - 5, button.y - 5, 10, 10}), level ? "1" : "0");
            ck_assert((colour_at(button.x - 8, button.y) == rgb_of(accent)) ==
                      (clicks[i].is_lit && level == clicks[i].button));
        }
    }
    advance(MS);
    ck_assert_uint_eq(session->machine->sim->diagnostics.list.count, 0);
    click(see("PB2")->middle);
    see("mcu.PB2");
    press(SDLK_w);
    miss("mcu.PB2");
    screen_close();
}
END_TEST

START_TEST(pins_spread_over_columns_and_drop_details_where_it_is_narrow)
{
    screen_open(CHIP WAVE("W", "3ms", "1ms") "connect('W', 'mcu.PB0')");
    advance(20 * MS);
    press(SDLK_t);
    press(SDLK_i);
    ck_assert_int_eq(see("PD7")->box.x, see("PB0")->box.x);
    resize(980, 320); /* three columns of eight */
    ck_assert(see("PC0")->box.y == see("PB0")->box.y && see("PD1")->box.y == see("PB0")->box.y);
    ck_assert_int_eq(see("PD1")->box.x - see("PB0")->box.x, 2 * (980 / 3));
    resize(500, 320);
    miss("PD7");
    turn_wheel(see("PB0")->middle, -20);
    see("PD7");
    turn_wheel(see("PD7")->middle, 20);
    press(SDLK_t);
    press(SDLK_i);
    ck_assert_int_gt(see("SERIAL")->box.y, see("PB0")->box.y);
    press(SDLK_w);
    ck_assert_int_eq(see("SERIAL")->middle.y, see("PINS")->middle.y);
    ck_assert_str_eq(line_from(see("PB0"), see("SERIAL")->box.x - 10), "PB0|25.0 %  |0|1");
    screen_close();
}
END_TEST

static void set_usart(unsigned divider, unsigned enables)
{
    write_register("UBRR0L", divider);
    write_register("UCSR0B", enables);
}

/* At 1 Mbit/s. */
static void send(const char *text)
{
    for (; *text; text++) {
        write_register("UDR0", (uint8_t)*text);
        advance(12 * US);
    }
    redraw();
}

static SDL_Rect text_box(void)
{
    const SDL_Rect *title = &see("SERIAL")->box;
    return (SDL_Rect){title->x, title->y + 20, 295, HEIGHT - 60 - title->y - 20};
}

START_TEST(m_chooses_whose_pins_and_text_are_shown_and_r_resets_them_all)
{
    screen_open(CHIP IDLE_MCU("other"));
    set_usart(0, TXEN0);
    send("mine");
    command("mcu.write", "'mcu': 'other', 'symbol': 'DDRB', 'data': [1]");
    see("mine");
    ck_assert_str_eq(lit_buttons(), "Pins|Serial|Panel");
    click(see("Next")->middle);
    ck_assert_str_eq(line_from(see("PINS"), PINS_WIDTH), "PINS|other|Next|atmega328p at 16 MHz");
    ck_assert_str_eq(pin_row("PB0"), "PB0|out|low");
    ck_assert(!find_text("mine") && view->analyser.mcu == session->machine->mcus.items[1]);
    press(SDLK_m);
    ck_assert_str_eq(pin_row("PB0"), "PB0|in|floating");
    press(SDLK_r);
    advance(MS);
    ck_assert(net_named("other.PB0")->state == NET_FLOATING && net_named("TXD")->state == NET_FLOATING);
    screen_close();
}
END_TEST

START_TEST(serial_text_obeys_controls_wraps_and_scrolls)
{
    screen_open(CHIP);
    set_usart(0, TXEN0);
    send("ax\bb\tc\r\n\b\td\033\n");
    ck_assert_str_eq(line_from(see("SERIAL"), WIDTH - 280), "SERIAL|1000000 8N1|Click to type");
    ck_assert_str_eq(texts_in(text_box()), "ab      c|        d\\x1b");
    int columns = (295 - 12) / text_width(window, FONT_MONO, "0") - 1;
    send(text_format("%0*dääb\n", columns - 1, 0).text);
    see("0*0ä");
    see("äb");
    send(memset((char[41]){0}, '\n', 40));
    send("end");
    ck_assert_str_eq(texts_in(text_box()), "end");
    SDL_Rect end = see("end")->box;
    assert_colour(colour_at(end.x + end.w + 2, end.y + 5), outline); /* the caret */
    ck_assert(end.y > HEIGHT - 60 - 44 && end.y + end.h < HEIGHT - 60 - 8);
    turn_wheel(see("end")->middle, 100);
    int top = see("ab*")->box.y;
    turn_wheel(see("ab*")->middle, -1);
    ck_assert_int_eq(see("äb")->box.y, top);
    press(SDLK_TAB);
    type("x");
    assert_colour(colour_at(end.x + end.w + 2, end.y + 5), accent);
    screen_close();
}
END_TEST

static void keep_byte(void *context, const struct uart_frame *frame)
{
    text_append(context, sizeof(struct short_text), "%c",
                frame->frame_error || frame->parity_error ? '?' : frame->data);
}

START_TEST(typing_waits_for_a_usart_and_goes_out_in_its_format)
{
    struct uart_reader reader;
    struct short_text heard = {""};
    screen_open(CHIP);
    uart_reader_start(&reader, net_named("RXD"), (struct uart_format){500000, 7, 2, 'O'}, keep_byte,
                      heard.text);
    click((SDL_Point){text_box().x + 50, 300});
    see("Esc leaves");
    assert_colour(colour_at(text_box().x, 300), accent);
    type("qf W");
    assert_colour(see("No USART listens on RXD; see --baud")->colour, warning_ink);
    write_register("UCSR0C", 0x3C); /* UPM01, UPM00, USBS0, UCSZ01 */
    set_usart(1, RXEN0);
    static const SDL_Keycode keys[] = {SDLK_RETURN, SDLK_KP_ENTER, SDLK_TAB, SDLK_BACKSPACE, SDLK_F1, SDLK_a};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        queue_key(keys[i], 0, true, false);
    SDL_SetClipboardText("paste");
    for (const char *key = "azv1{"; *key; key++)
        queue_key(*key, KMOD_LCTRL, true, false);
    redraw();
    ck_assert_str_eq(line_from(see("SERIAL"), WIDTH - 280), "SERIAL|500000 7O2|Esc leaves");
    advance(MS);
    uart_reader_catch_up(&reader);
    ck_assert_str_eq(heard.text, "qf W\n\n\t\b\001\032paste");
    uart_reader_stop(&reader);

    char block[4097] = "";
    set_usart(1, 0);
    SDL_SetClipboardText(memset(block, 'x', 4096));
    press_with(SDLK_v, KMOD_RCTRL);
    miss("Not sent*");
    type("y");
    see("Not sent: 4096 bytes can wait at most");
    click((SDL_Point){300, 10});
    type("tq");
    ck_assert(!view_state.shows[PANE_SERIAL] && session->ended);
    screen_close();
}
END_TEST

START_TEST(with_a_given_rate_the_text_comes_from_the_net_and_follows_time)
{
    static const char sending[] = "'net': 'TXD', 'baud': 10000000, 'data': '%s'";
    view_state.baud = (struct uart_format){10000000, 8, 1, 'N'};
    screen_open(CHIP);
    command("serial.write", sending, "one ");
    advance(30 * MS);
    command("serial.write", sending, "two");
    redraw();
    ck_assert_str_eq(texts_in(text_box()), "one two");
    see("10000000 8N1");
    press(SDLK_COMMA);
    ck_assert_str_eq(texts_in(text_box()), "one ");
    command("serial.write", sending, "six");
    advance(30 * MS);
    redraw();
    ck_assert_str_eq(texts_in(text_box()), "one six");
    /* Returns take no room on the screen, but they count towards the 16 KiB. */
    for (size_t sent = 0; sent < 2 * 16384 + 100; sent++) {
        size_t left = 2 * 16384 + 100 - sent;
        uint8_t byte = left == 16385 ? 'a' : left == 16384 ? 'b' : left == 1 ? 'c' : '\r';
        view->serial.reader.on_frame(&view->serial, &(struct uart_frame){.data = byte});
    }
    redraw();
    ck_assert_str_eq(texts_in(text_box()), "bc");
    screen_close();
}
END_TEST

START_TEST(a_board_without_rxd_takes_no_typing)
{
    screen_open(BOARD() IDLE_MCU("mcu"));
    miss("SERIAL");
    press(SDLK_TAB);
    type("t");
    ck_assert_str_eq(line_from(see("SERIAL"), WIDTH - 280), "SERIAL");
    SDL_Rect inside = inset(text_box(), 3, 3);
    ck_assert_int_eq(extent_of(outline, (SDL_Rect){inside.x, inside.y + 3, 40, 40}).w, 0); /* no caret */
    type("tp");
    see("This board has no display; P shows its pins");
    screen_close();
    screen_open(CHIP);
    press(SDLK_t);
    press(SDLK_TAB);
    see("Esc leaves");
    screen_close();
}
END_TEST

SUITE(window_pins, each_pin_has_its_net_its_direction_and_its_level_or_duty,
      a_button_drives_through_a_resistor_and_a_name_adds_a_lane,
      pins_spread_over_columns_and_drop_details_where_it_is_narrow,
      m_chooses_whose_pins_and_text_are_shown_and_r_resets_them_all,
      serial_text_obeys_controls_wraps_and_scrolls, typing_waits_for_a_usart_and_goes_out_in_its_format,
      with_a_given_rate_the_text_comes_from_the_net_and_follows_time, a_board_without_rxd_takes_no_typing)
