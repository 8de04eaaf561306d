/* The reader of UART frames, against bits that are driven by hand and against the host's sender. */
#include "probe/uart_reader.h"
#include "bus/uart_sender.h"
#include "support/bench.h"

#define BIT (100 * MICROSECOND)

static struct uart_reader reader;
static struct uart_frame frames[64];
static size_t frame_count;

static void keep(void *context, const struct uart_frame *frame)
{
    ck_assert_uint_lt(frame_count, COUNT_OF(frames));
    frames[frame_count++] = *frame;
}

static struct pin *listen_as(const char *text)
{
    struct uart_format format = {SECOND / BIT};
    struct error error;
    struct pin *line = new_line("TXD", DRIVE_PULL_HIGH);
    ck_assert(uart_format_parse(&format, text, &error));
    frame_count = 0;
    uart_reader_start(&reader, line->net, format, keep, NULL);
    pass_time(BIT);
    return line;
}

static void send_bits(struct pin *line, const char *bits)
{
    for (; *bits; bits++)
        hold(line, *bits == '1', BIT);
    uart_reader_catch_up(&reader);
}

START_TEST(a_frame_is_complete_in_the_middle_of_its_stop_bit)
{
    struct pin *line = listen_as("8N1");
    send_bits(line, "010000010");
    hold(line, true, BIT / 2 - 1);
    uart_reader_catch_up(&reader);
    ck_assert_uint_eq(frame_count, 0);
    pass_time(1);
    uart_reader_catch_up(&reader);
    ck_assert_uint_eq(frame_count, 1);
    ck_assert_uint_eq(frames[0].data, 'A');
    ck_assert_uint_eq(frames[0].start, BIT);
    ck_assert_uint_eq(frames[0].end, 10 * BIT + BIT / 2);
    uart_reader_stop(&reader);
    ck_assert_ptr_null(line->net->taps);
}

START_TEST(bad_parity_a_break_and_noise)
{
    struct pin *line = listen_as("7E1");
    send_bits(line, "0100000101");
    send_bits(line, "0100000111");
    send_bits(line, "0000000000000000000000001");
    hold(line, false, BIT / 3);
    send_bits(line, "111111111111");
    ck_assert_uint_eq(frame_count, 3);
    ck_assert(frames[0].data == 'A' && !frames[0].parity_error && !frames[0].frame_error);
    ck_assert(frames[1].data == 'A' && frames[1].parity_error && !frames[1].frame_error);
    ck_assert(frames[2].data == 0 && frames[2].frame_error);
}

/* 'A' has two ones and 'C' three. */
START_TEST(odd_parity_is_checked_too)
{
    struct pin *line = listen_as("7O1");
    send_bits(line, "0100000111");
    send_bits(line, "0100000101");
    send_bits(line, "0110000101");
    send_bits(line, "0110000111");
    ck_assert_uint_eq(frame_count, 4);
    for (size_t i = 0; i < frame_count; i++)
        ck_assert(frames[i].data == (i < 2 ? 'A' : 'C') && frames[i].parity_error == i % 2);
}

/* Each bit then reads twice: 0x01 is 00 11 0000000000 0000 11, of which a frame takes the first ten. */
START_TEST(half_the_rate_garbles)
{
    struct pin *line = listen_as("8N1");
    uart_send(line->net, (struct uart_format){SECOND / BIT / 2, 8, 1, 'N'}, (const uint8_t[]){0x01}, 1);
    pass_time(30 * BIT);
    uart_reader_catch_up(&reader);
    ck_assert_uint_eq(frame_count, 1);
    ck_assert(frames[0].data == 0x06 && frames[0].frame_error);
}

START_TEST(any_format_is_read_within_three_percent_of_its_rate)
{
    struct pin *line = listen_as("8N1");
    for (unsigned round = 0; round < 300; round++) {
        struct uart_format format = {1000 + random_below(2000000), 5 + random_below(4), 1 + random_below(2),
                                     "NEO"[random_below(3)]};
        uint8_t bytes[16];
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)random_below(1U << format.data_bits);
        reader.format = format;
        reader.format.baud = format.baud * (97 + random_below(7)) / 100;
        frame_count = 0;
        for (ps_t end = uart_send(line->net, format, bytes, sizeof bytes); sim->now <= end;) {
            pass_time(random_below(40) * SECOND / format.baud / 3);
            uart_reader_catch_up(&reader);
        }
        ck_assert_uint_eq(frame_count, sizeof bytes);
        for (size_t i = 0; i < sizeof bytes; i++)
            ck_assert(frames[i].data == bytes[i] && !frames[i].frame_error && !frames[i].parity_error);
    }
}

START_TEST(a_frame_is_dropped_when_time_goes_back)
{
    struct pin *line = listen_as("8N1");
    struct arena_copy *before = arena_copy(&sim->storage->state, NULL);
    send_bits(line, "0110");
    sim_restore(sim, before);
    arena_copy_free(&sim->storage->state, before);
    send_bits(line, "0100000101");
    ck_assert_uint_eq(frame_count, 1);
    ck_assert_uint_eq(frames[0].data, 'A');
}

SUITE(uart_reader, a_frame_is_complete_in_the_middle_of_its_stop_bit, bad_parity_a_break_and_noise,
      odd_parity_is_checked_too, half_the_rate_garbles, any_format_is_read_within_three_percent_of_its_rate,
      a_frame_is_dropped_when_time_goes_back)
