/* Labels from recorded edges, against buses that are driven by hand; and the duty meter. */
#include "probe/decoder_playback.h"
#include "base/text.h"
#include "bus/uart_sender.h"
#include "probe/duty_meter.h"
#include "support/bench.h"

#include <string.h>

#define TICK MICROSECOND

static struct recorded_bus bus;
static struct pin *lines[PROTOCOL_MOST_LINES];
static struct short_text labels, briefs; /* a brief follows its kind: d, f or e */
static struct annotation last;

static void record(enum protocol protocol, enum drive idle)
{
    bus = (struct recorded_bus){protocol};
    for (unsigned i = 0; i < PROTOCOL_MOST_LINES; i++) {
        lines[i] = new_line("line", i ? DRIVE_HIGH : idle);
        edge_recorder_start(&bus.lines[i], lines[i]->net);
    }
    pass_time(20 * TICK);
}

static void stop(void)
{
    for (unsigned i = 0; i < PROTOCOL_MOST_LINES; i++)
        edge_recorder_stop(&bus.lines[i]);
}

static void keep(void *context, const struct annotation *annotation)
{
    text_append(labels.text, sizeof labels.text, "%s|", annotation->text);
    text_append(briefs.text, sizeof briefs.text, "%c:%s ", "dfe"[annotation->kind], annotation -> brief);
    last = *annotation;
}

static const char *labels_of(ps_t from, ps_t to)
{
    *labels.text = *briefs.text = '\0';
    bus.known.to = sim->now;
    annotate(&bus, (struct time_range){from, to}, keep, NULL);
    return labels.text;
}

/* The data changes in the instant of the clock's first edge, which leaves their order to the playback. */
static void clock_out(unsigned value, unsigned bits, bool first_edge)
{
    while (bits--) {
        hold(lines[0], first_edge, 0);
        hold(lines[1], value >> bits & 1, TICK);
        hold(lines[0], !first_edge, TICK);
    }
}

START_TEST(i2c_is_decoded_from_a_start_that_is_out_of_view)
{
    record(PROTOCOL_I2C, DRIVE_HIGH);
    hold(lines[1], false, TICK);
    clock_out(0x46 << 2, 9, false);
    ps_t second = sim->now;
    clock_out(0xF2 << 1, 9, false);
    clock_out(1, 1, false);
    hold(lines[1], false, TICK);
    clock_out(0x46 << 2 | 2, 9, false);
    clock_out(0x73 << 1 | 1, 9, false);
    clock_out(0, 1, false);
    hold(lines[1], true, TICK);
    ck_assert_str_eq(labels_of(0, sim->now), "START|46 write ACK|f2 ACK|RESTART|46 read ACK|73 NACK|STOP|");
    ck_assert_str_eq(briefs.text, "f:S f:46 d:f2 f:Sr f:46 e:73 f:P ");
    ck_assert(last.time.from == sim->now - TICK && last.time.to == last.time.from);
    ck_assert_str_eq(labels_of(second - TICK, second + TICK), "46 write ACK|f2 ACK|");
    ck_assert_str_eq(labels_of(second - TICK + 1, second + TICK - 1), "");
    ck_assert_str_eq(labels_of(second + 5 * TICK, second + 6 * TICK), "f2 ACK|");
    ck_assert_uint_eq(last.time.from, second + TICK);
    ck_assert_uint_eq(last.time.to, second + 17 * TICK);
    stop();
}

START_TEST(spi_is_sampled_by_its_mode_and_only_after_a_select)
{
    for (unsigned mode = 0; mode < 4; mode++) {
        bool samples_on_fall = mode == 1 || mode == 2;
        record(PROTOCOL_SPI, drive_level(mode >= 2));
        bus.spi_mode = mode;
        clock_out(5, 3, samples_on_fall);
        hold(lines[2], false, TICK);
        ps_t selected = sim->now;
        clock_out(0xA53C, 16, samples_on_fall);
        ck_assert_str_eq(labels_of(0, sim->now), "a5|3c|");
        ck_assert_str_eq(labels_of(selected + 20 * TICK, sim->now), "3c|");
        ck_assert_str_eq(briefs.text, "d:3c ");
        ck_assert(last.time.from == selected + 17 * TICK && last.time.to == selected + 31 * TICK);
        edge_recorder_drop(&bus.lines[2], 1);
        ck_assert_str_eq(labels_of(selected + 2 * TICK, sim->now), "");
        stop();
    }
}

START_TEST(any_view_of_a_uart_stream_has_the_bytes_that_were_sent)
{
    uint8_t bytes[40];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)random_below(256);
    record(PROTOCOL_UART, DRIVE_PULL_HIGH);
    bus.format = (struct uart_format){SECOND / TICK, 8, 1, 'N'};
    ps_t first = sim->now + TICK;
    pass_time(uart_send(lines[0]->net, bus.format, bytes, sizeof bytes) - sim->now);
    for (size_t i = 0; i < sizeof bytes; i++) {
        ps_t inside = first + (10 * i + 1 + random_below(8)) * TICK;
        labels_of(inside, inside + 1);
        ck_assert_str_eq(last.brief, text_format("%02x", bytes[i]).text);
        ck_assert_uint_eq(last.time.from, first + 10 * i * TICK);
    }
    ps_t broken = sim->now;
    hold(lines[0], false, 12 * TICK);
    ck_assert_str_eq(labels_of(broken, sim->now), "00 frame error|");
    stop();
}

static void send_text(const char *text, struct uart_format format)
{
    pass_time(uart_send(lines[0]->net, format, (const uint8_t *)text, strlen(text)) - sim->now);
}

START_TEST(a_uart_label_has_the_printable_character_and_the_error)
{
    record(PROTOCOL_UART, DRIVE_PULL_HIGH);
    bus.format = (struct uart_format){SECOND / TICK, 7, 1, 'E'};
    ck_assert_str_eq(labels_of(0, sim->now), "");
    send_text("\x1F ~\x7F", bus.format);
    send_text("a", (struct uart_format){SECOND / TICK, 7, 1, 'O'});
    ck_assert_str_eq(labels_of(0, sim->now), "1f|20 ' '|7e '~'|7f|61 'a' parity error|");
    ck_assert_str_eq(briefs.text, "d:1f d:20 d:7e d:7f e:61 ");
    ck_assert_uint_eq(last.time.to - last.time.from, 9 * TICK + TICK / 2);
    stop();
}

/* The record begins in the second bit of a frame, and frames of 'U' look alike from any of their falls. */
START_TEST(a_uart_is_framed_by_the_last_rest_that_no_frame_can_hold)
{
    record(PROTOCOL_UART, DRIVE_PULL_HIGH);
    bus.format = (struct uart_format){SECOND / TICK, 8, 1, 'N'};
    send_text("UUU", bus.format);
    pass_time(8 * TICK);
    ps_t rested = sim->now;
    send_text("UUU", bus.format);
    edge_recorder_drop(&bus.lines[0], 2);
    bus.known.from = 22 * TICK;
    ck_assert_str_eq(labels_of(rested + 25 * TICK, rested + 26 * TICK), "55 'U'|");
    ck_assert_uint_eq(last.time.from, rested + 21 * TICK);
    labels_of(35 * TICK, 36 * TICK);
    ck_assert_uint_eq(last.time.from, 33 * TICK); /* from the first edge that there is */
    stop();
}

static void send_colours(uint32_t value, unsigned bits)
{
    while (bits--) {
        ps_t high = (value >> bits & 1 ? 800 : 400) * NANOSECOND;
        hold(lines[0], true, high);
        hold(lines[0], false, 1250 * NANOSECOND - high);
    }
}

START_TEST(ws2812_bytes_are_counted_from_a_latch)
{
    record(PROTOCOL_WS2812, DRIVE_LOW);
    bus.shortest_one = 625 * NANOSECOND;
    bus.latch_time = 9 * TICK;
    send_colours(0x12FF80, 24);
    ps_t second = sim->now;
    send_colours(0x01, 8);
    pass_time(10 * TICK);
    send_colours(0xABCDEF, 24);
    pass_time(10 * TICK);
    ck_assert_str_eq(labels_of(0, sim->now),
                     "LED 0 G 12|LED 0 R ff|LED 0 B 80|LED 1 G 01|latch inside an LED|"
                     "LED 0 G ab|LED 0 R cd|LED 0 B ef|latch|");
    ck_assert_str_eq(labels_of(second + TICK, second + 2 * TICK), "LED 1 G 01|");
    ck_assert(last.time.from == second && last.time.to == second + (7 * 1250 + 800) * NANOSECOND);
    labels_of(second, sim->now);
    ck_assert_str_eq(briefs.text, "d:01 e:L d:ab d:cd d:ef f:L ");
    ck_assert(last.time.from == sim->now - 10450 * NANOSECOND && last.time.to == last.time.from + 9 * TICK);
    stop();
}

START_TEST(ws2812_limits_are_exact_and_bits_before_the_first_latch_have_no_label)
{
    record(PROTOCOL_WS2812, DRIVE_LOW);
    bus.known.from = sim->now - TICK;
    bus.shortest_one = 400 * NANOSECOND; /* a 1 is longer than that */
    bus.latch_time = 9 * TICK;
    for (unsigned i = 0; i < 3; i++) {
        send_colours(0x70 + 2 * i, 8);
        pass_time(bus.latch_time - 850 * NANOSECOND - (i == 1));
    }
    ck_assert_str_eq(labels_of(0, sim->now), "LED 0 G 72|LED 0 R 74|latch inside an LED|");
    for (unsigned led = 0; led < 1024; led++)
        send_colours(led, 24);
    ck_assert_str_eq(labels_of(sim->now - 2 * TICK, sim->now), "LED 1023 B ff|"); /* too soon for a latch */
    stop();
}

START_TEST(duty_is_over_whole_periods_until_the_net_rests)
{
    struct duty_meter meter;
    struct pin *line = new_line("PWM", DRIVE_LOW);
    duty_meter_start(&meter, line->net);
    pass_time(TICK);
    for (unsigned high = 1; high < 4; high++) {
        for (unsigned i = 0; i < 10; i++) {
            hold(line, true, high * TICK);
            hold(line, false, (4 - high) * TICK);
        }
        hold(line, true, 0);
        struct duty_reading reading = duty_meter_read(&meter, 40 * TICK);
        ck_assert_double_eq(reading.duty, high / 4.0);
        ck_assert_uint_eq(reading.period, 4 * TICK);
    }
    pass_time(45 * TICK);
    ck_assert_uint_eq(duty_meter_read(&meter, 40 * TICK).period, 0);
    ck_assert_double_eq(duty_meter_read(&meter, 40 * TICK).duty, 1);
    duty_meter_stop(&meter);
}

static void pulses(struct pin *line, unsigned count, unsigned high, unsigned low)
{
    while (count--) {
        hold(line, true, high * TICK);
        hold(line, false, low * TICK);
    }
}

static void assert_reads(struct duty_meter *meter, double duty, unsigned period)
{
    struct duty_reading reading = duty_meter_read(meter, 40 * TICK);
    ck_assert_msg(reading.duty == duty && reading.period == period * TICK, "%g of %g ticks", reading.duty,
                  (double)reading.period / TICK);
}

START_TEST(a_duty_is_there_after_one_period_and_then_changes_once_a_gate)
{
    struct duty_meter meter;
    struct pin *line = new_line("PWM", DRIVE_LOW);
    duty_meter_start(&meter, line->net);
    pulses(line, 1, 1, 3);
    assert_reads(&meter, 0, 0);
    pulses(line, 1, 0, 0); /* no period of its own */
    pulses(line, 1, 6, 2);
    assert_reads(&meter, 0.25, 4);
    pulses(line, 3, 6, 2);
    pass_time(8 * TICK - 1);
    assert_reads(&meter, 0.25, 4);
    pass_time(1);
    assert_reads(&meter, 0.75, 8);
    pass_time(32 * TICK);
    assert_reads(&meter, 0.75, 8);
    pass_time(1);
    assert_reads(&meter, 0, 0);
    duty_meter_restart(&meter);
    sim_set_replaying(sim, true);
    pulses(line, 2, 1, 1);
    assert_reads(&meter, 0.5, 2);
    duty_meter_stop(&meter);
}

SUITE(decoder_playback, a_uart_label_has_the_printable_character_and_the_error,
      a_uart_is_framed_by_the_last_rest_that_no_frame_can_hold,
      ws2812_limits_are_exact_and_bits_before_the_first_latch_have_no_label,
      a_duty_is_there_after_one_period_and_then_changes_once_a_gate,
      i2c_is_decoded_from_a_start_that_is_out_of_view, spi_is_sampled_by_its_mode_and_only_after_a_select,
      any_view_of_a_uart_stream_has_the_bytes_that_were_sent, ws2812_bytes_are_counted_from_a_latch,
      duty_is_over_whole_periods_until_the_net_rests)
