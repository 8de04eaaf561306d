/* The lines of text that describe the analyser's lanes. */
#include "view/lanes.h"
#include "support/rig.h"

#include <string.h>

#define NETS(names) "for name in ('" names "'):gmatch('%S+') do net(name) end "

static struct lanes lanes;
static struct error error;

static void open_lanes(const char *board)
{
    rig_open(board);
    lanes = (struct lanes){session->machine};
}

/* Removes them, and gives their texts or labels. */
static const char *take_lanes(bool labels)
{
    static char joined[1024];
    for (*joined = '\0'; lanes.count; lanes_remove(&lanes, 0))
        text_append(joined, sizeof joined, *joined ? "|%s" : "%s",
                    labels ? lanes.items[0]->label : lanes.items[0]->text);
    return joined;
}

START_TEST(a_line_brings_the_lanes_that_belong_with_it)
{
    static const char *const cases[][3] = {
        {" A ", "A", "A"},
        {"uart", "uart", "uart"},
        {"i2c  A  B", "A|B|i2c A B", "A|B|I2C B"},
        {"spi A B C 3", "A|B|C|spi A B C 3", "A|B|C|SPI B"},
        {"uart B 300,7E2", "B|uart B 300,7E2", "B|UART B"},
        {"ws2812 C", "C|ws2812 C", "C|WS2812 C"},
        {"x.SDA", "x.SDA|i2c x.SCL x.SDA"},
        {"x.SCL", "x.SCL"},
        {"SDA", "SDA"},
        {"SCK", "SCK|spi SCK MOSI CS"},
        {"xSCK", "xSCK|spi xSCK xMOSI xCS0"},
        {"ySCK", "ySCK|spi ySCK yMOSI ySS"},
        {"TXD", "TXD|uart TXD"},
        {"xRXD", "xRXD|uart xRXD"},
        {"DATA", "DATA|ws2812 DATA"},
        {"[AC]", "A|C"},
        {"?SCK", "xSCK|ySCK"},
        {"x.*", "x.SCL|x.SDA"},
    };
    open_lanes(BOARD() NETS(
        "A B C uart x.SCL x.SDA SDA SCK MOSI CS SS xSCK xMOSI xCS0 ySCK yMOSI ySS TXD "
        "xRXD DATA") "display('d', { width = 1, channels = 3 }) part('strip', { kind = 'ws2812', "
                     "count = 1, display = 'd', pins = { DIN = 'DATA' } })");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (int labels = 0; labels < 2 && cases[i][1 + labels]; labels++) {
            ck_assert_msg(lanes_add_related(&lanes, cases[i][0], &error), "%s", error.text);
            ck_assert(lanes_add_related(&lanes, cases[i][0], &error));
            ck_assert_str_eq(take_lanes(labels), cases[i][1 + labels]);
        }
    }
    rig_close();
}
END_TEST

START_TEST(a_wrong_line_is_explained_and_adds_nothing)
{
    static const char net[] = "write one net, or i2c, spi, uart or ws2812 and its nets",
                      i2c[] = "write i2c SCL SDA",
                      spi[] = "write spi SCK DATA SELECT, with an optional mode from 0 to 3",
                      uart[] = "write uart NET, with an optional rate such as 9600 or 9600,8E1";
    static const char *const cases[][2] = {
        {" ", net},
        {"A B", net},
        {"A 9600", net},
        {"A* B", net},
        {"i2c A", i2c},
        {"i2c A B 1", i2c},
        {"spi A B", spi},
        {"spi A B C 4", spi},
        {"spi A B C 1x", spi},
        {"spi A B C 1 1", spi},
        {"spi A B C 1 1 1 1", spi},
        {"uart A 0", uart},
        {"uart A 10000001", uart},
        {"uart A 300;8N1", uart},
        {"uart A 300,8X1", uart},
        {"uart A 300 8N1", uart},
        {"ws2812 A 1", "write ws2812 NET"},
        {"Z*", "no net matches 'Z*'"},
    };
    open_lanes(BOARD() NETS("A B C"));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_msg(!lanes_add_related(&lanes, cases[i][0], &error), "%s", cases[i][0]);
        ck_assert_str_eq(error.text, cases[i][1]);
    }
    ck_assert(!lanes_add_related(&lanes, "i2c A Z", &error) && strstr(error.text, "'Z'"));
    ck_assert_uint_eq(lanes.count, 0);
    rig_close();
}
END_TEST

START_TEST(there_are_32_lanes_at_most)
{
    open_lanes(BOARD() "for i = 10, 41 do net('N' .. i) end net('M')");
    ck_assert(lanes_add_related(&lanes, "N*", &error) && lanes_add(&lanes, "N41", &error));
    for (const char *const *text = (const char *const[]){"M", "M*", NULL}; *text; text++) {
        ck_assert(!lanes_add_related(&lanes, *text, &error));
        ck_assert_str_eq(error.text, "the analyser has 32 lanes at most");
    }
    lanes_remove(&lanes, 30);
    ck_assert(lanes_add(&lanes, "M", &error));
    ck_assert_str_eq(take_lanes(false) + 29 * strlen("N10|"), "N39|N41|M");
    rig_close();
}
END_TEST

static void assert_format(const struct lane *lane, const char *expected)
{
    const struct uart_format *format = &lane->bus.format;
    struct short_text found =
        text_format("%d %u%c%u", (int)format->baud, format->data_bits, format->parity, format->stop_bits);
    ck_assert_str_eq(found.text, expected);
}

START_TEST(a_bus_that_is_given_again_takes_the_new_settings)
{
    open_lanes(BOARD() NETS("A B C"));
    lanes_add(&lanes, "spi A B C", &error);
    ck_assert_uint_eq(lanes.items[0]->bus.spi_mode, 0);
    lane_tap(lanes.items[0], true);
    lanes_add(&lanes, "spi A B C 2", &error);
    lanes_add(&lanes, "spi A B C", &error);
    ck_assert(lanes.items[0]->bus.spi_mode == 2 && !net_named("C")->taps);
    lanes_add(&lanes, "uart A 300,7E2", &error);
    assert_format(lanes.items[1], "300 7E2");
    lanes_add(&lanes, "uart A 10000000", &error);
    assert_format(lanes.items[1], "10000000 8N1");
    lanes_add(&lanes, "spi A C B", &error);
    lane_tap(lanes.items[2], true);
    ck_assert_str_eq(take_lanes(false), "spi A B C 2|uart A 10000000|spi A C B");
    ck_assert(!net_named("B")->taps);
    rig_close();
}
END_TEST

START_TEST(a_uart_without_a_rate_follows_the_usart_on_its_net)
{
    static const char *const cases[][2] = {{"uart TXD", "20000 7E1"},
                                           {"uart RXD", "20000 7E1"},
                                           {"uart mcu.PB0 300", "300 8N1"},
                                           {"uart mcu2.PD1"},
                                           {"uart A"}};
    open_lanes(BOARD() IDLE_MCU("mcu") IDLE_MCU("mcu2") SERIAL_NETS NETS("A"));
    write_register("UBRR0L", 49);
    write_register("UCSR0C", 0x24); /* UPM01, UCSZ01 */
    write_register("UCSR0B", 0x18); /* RXEN0, TXEN0 */
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert(lanes_add(&lanes, cases[i][0], &error));
        lane_find_format(lanes.items[i], session->machine);
        if (cases[i][1])
            assert_format(lanes.items[i], cases[i][1]);
        else
            ck_assert_uint_eq(lanes.items[i]->bus.format.baud, 0);
    }
    write_register("UBRR0L", 99);
    write_register("UCSR0B", 0x10);
    lane_find_format(lanes.items[1], session->machine);
    assert_format(lanes.items[1], "10000 7E1");
    take_lanes(false);
    rig_close();
}
END_TEST

START_TEST(ws2812_timing_is_that_of_the_chain_on_the_net)
{
    static const struct {
        const char *text;
        ps_t one_ns, latch_us;
    } cases[] = {{"ws2812 v5.DIN", 480, 280}, {"ws2812 sk6812.DIN", 435, 80}, {"ws2812 A", 624, 9}};
    open_lanes(BOARD() NETS(
        "A") "display('d', { width = 1, channels = 3 }) for _, chip in ipairs({ 'v5', 'sk6812' }) do "
             "part(chip, { kind = 'ws2812', chip = chip, count = 1, display = 'd' }) "
             "net(chip .. 'in', chip .. '.DIN') end");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_msg(lanes_add(&lanes, cases[i].text, &error), "%s", error.text);
        ck_assert_uint_eq(lanes.items[i]->bus.shortest_one, cases[i].one_ns * NANOSECOND);
        ck_assert_uint_eq(lanes.items[i]->bus.latch_time, cases[i].latch_us * MICROSECOND);
    }
    take_lanes(false);
    rig_close();
}
END_TEST

SUITE(lanes, a_line_brings_the_lanes_that_belong_with_it, a_wrong_line_is_explained_and_adds_nothing,
      there_are_32_lanes_at_most, a_bus_that_is_given_again_takes_the_new_settings,
      a_uart_without_a_rate_follows_the_usart_on_its_net, ws2812_timing_is_that_of_the_chain_on_the_net)
