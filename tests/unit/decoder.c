/* The bus log's decoders, against buses that are driven by hand. */
#include "probe/decoder.h"
#include "base/text.h"
#include "support/bench.h"

#include <stdlib.h>
#include <string.h>

#define TICK MICROSECOND

static struct decoder decoder;
static struct pin *clock_line, *data, *miso, *select_line;

/* The complete lines, each after its start in ticks. They are taken. */
static const char *taken(void)
{
    static struct short_text all;
    *all.text = '\0';
    for (size_t i = 0; i < decoder.lines.count; i++) {
        const struct decoded_line *line = &decoder.lines.items[i];
        text_append(all.text, sizeof all.text, "%u %s|", (unsigned)(line->start / TICK), line->text);
        free(line->text);
    }
    decoder.lines.count = 0;
    return all.text;
}

static void start_i2c(void)
{
    clock_line = new_line("SCL", DRIVE_HIGH);
    data = new_line("SDA", DRIVE_HIGH);
    decoder_start_i2c(&decoder, clock_line->net, data->net);
    pass_time(TICK);
}

static void start_spi(enum drive select)
{
    clock_line = new_line("SCK", DRIVE_HIGH);
    data = new_line("MOSI", DRIVE_LOW);
    miso = new_line("MISO", DRIVE_LOW);
    select_line = new_line("CS", select);
    decoder_start_spi(&decoder, clock_line->net, data->net, miso->net, select_line->net, 3);
    pass_time(TICK);
}

/* A tick for each bit, which is sampled at its end. */
static void send(unsigned value, unsigned reply, unsigned bits)
{
    while (bits--) {
        hold(clock_line, false, 0);
        if (decoder.is_spi)
            hold(miso, reply >> bits & 1, 0);
        hold(data, value >> bits & 1, TICK);
        hold(clock_line, true, 0);
    }
}

/* With the clock high: SDA falls for a START, and rises for a STOP. */
static void condition(bool is_stop)
{
    send(!is_stop, 0, 1);
    hold(data, is_stop, 0);
}

START_TEST(an_i2c_line_runs_from_its_start_to_its_stop)
{
    start_i2c();
    send(0x1FE, 0, 9);
    condition(true);
    condition(false);
    send(0x5A << 2, 0, 9);
    send(0xE1 << 1 | 1, 0, 9);
    send(5, 0, 3);
    condition(false);
    send(0x07 << 2 | 3, 0, 9);
    ck_assert_str_eq(taken(), "");
    condition(true);
    send(0, 0, 9);
    condition(true);
    ck_assert_str_eq(taken(), "12 i2c S 5aw+ e1- Sr 07r- P|");
    decoder_stop(&decoder);
}

START_TEST(a_flush_goes_on_with_the_transfer_and_a_restart_waits_for_the_next)
{
    start_i2c();
    condition(false);
    send(0x10 << 2, 0, 9);
    decoder_flush(&decoder);
    decoder_flush(&decoder);
    send(0x22 << 1, 0, 9);
    decoder_restart(&decoder);
    send(0x33 << 1, 0, 9);
    condition(false);
    condition(true);
    ck_assert_str_eq(taken(), "2 i2c S 10w+|20 i2c 22+|30 i2c S P|");
    decoder_stop(&decoder);
}

START_TEST(an_spi_line_has_the_whole_bytes_of_one_select)
{
    start_spi(DRIVE_LOW);
    send(0x12C4, 0xFE80, 16);
    send(7, 7, 3);
    hold(select_line, true, 0);
    send(0xFF, 0xFF, 8);
    hold(select_line, false, 0);
    send(0x9A, 0x0B, 8);
    pin_drive(select_line, DRIVE_NONE); /* it keeps its level, but selects no longer */
    send(0xFF, 0xFF, 8);
    decoder_flush(&decoder);
    ck_assert_str_eq(taken(), "0 spi mosi 12 c4 miso fe 80|28 spi mosi 9a miso 0b|");
    decoder_stop(&decoder);
}

START_TEST(data_that_changes_with_the_sampling_edge_comes_too_late)
{
    start_spi(DRIVE_LOW);
    for (unsigned bit = 0; bit < 8; bit++) {
        hold(clock_line, false, TICK);
        hold(data, bit == 0, 0);
        hold(miso, bit == 2, 0);
        hold(clock_line, true, TICK);
    }
    decoder_flush(&decoder);
    ck_assert_str_eq(taken(), "0 spi mosi 40 miso 10|");
    decoder_stop(&decoder);
}

static size_t length_of_endless_line(unsigned bits)
{
    for (unsigned i = 0; i < 30000 && !decoder.lines.count; i++)
        bits ? send(0, 0, bits) : condition(false);
    size_t length = decoder.lines.count ? strlen(decoder.lines.items[0].text) : 0;
    decoder_stop(&decoder);
    return length;
}

START_TEST(an_endless_transfer_is_broken_once_it_has_over_65536_characters)
{
    start_i2c();
    condition(false);
    ck_assert_uint_eq(length_of_endless_line(9), strlen("i2c S 00w+") + 16382 * strlen(" 00+"));
    start_i2c();
    ck_assert_uint_eq(length_of_endless_line(0), strlen("i2c S") + 21844 * strlen(" Sr"));
    start_spi(DRIVE_LOW);
    ck_assert_uint_eq(length_of_endless_line(8), strlen("spi mosi miso") + 21843 * strlen(" 00 00"));
}

SUITE(decoder, an_i2c_line_runs_from_its_start_to_its_stop,
      a_flush_goes_on_with_the_transfer_and_a_restart_waits_for_the_next,
      an_spi_line_has_the_whole_bytes_of_one_select, data_that_changes_with_the_sampling_edge_comes_too_late,
      an_endless_transfer_is_broken_once_it_has_over_65536_characters)
