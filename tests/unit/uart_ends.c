/* The UARTs outside an MCU: a part's, and the host's transmitter. At 1 Mbaud a bit is a microsecond. */
#include "base/text.h"
#include "bus/uart_port.h"
#include "bus/uart_sender.h"
#include "support/bench.h"

enum { BAUD = 1000000 };

/* 0xCB and then 0x01, each with its lowest bit first. */
static const uint8_t bytes[] = {0xCB, 0x01};
static const struct {
    struct uart_format format;
    const char *bits, *heard;
} frames[] = {{{BAUD, 8, 1, 'N'}, "0 11010011 1  0 10000000 1", "cb 01 "},
              {{BAUD, 8, 2, 'E'}, "0 11010011 1 11  0 10000000 1 11", "cb 01 "},
              {{BAUD, 7, 1, 'O'}, "0 1101001 1 1  0 1000000 0 1", "4b 01 "},
              {{BAUD, 6, 2, 'N'}, "0 110100 11  0 100000 11", "0b 01 "},
              {{BAUD, 5, 1, 'E'}, "0 11010 1 1  0 10000 1 1", "0b 01 "}};

static struct uart_port port;
static struct pin *rx;
static char heard[64];

static void receive(void *context, uint8_t byte, enum uart_flaw flaw)
{
    text_append(heard, sizeof heard, "%02x%s ", byte,
                flaw == UART_BAD_STOP     ? " stop"
                : flaw == UART_BAD_PARITY ? " parity"
                                          : "");
}

static void wire(struct uart_format format)
{
    rx = new_line("RX", DRIVE_HIGH);
    heard[0] = '\0';
    uart_port_init(&port, "port", rx->net, net_create(sim, "TX"), format, receive, NULL);
}

/* Each bit must last from the first picosecond of its time to the last. */
static void expect_bits(const struct net *net, const char *bits)
{
    pass_time(0);
    for (const char *bit = bits; *bit; bit++) {
        for (unsigned end = 0; *bit != ' ' && end < 2; end++) {
            ck_assert_msg(net->state == *bit - '0', "at \"%s\" of \"%s\"", bit, bits);
            pass_time(end ? 1 : MICROSECOND - 1);
        }
    }
}

static void send_bits(const char *bits)
{
    for (; *bits; bits++)
        if (*bits != ' ')
            hold(rx, *bits == '1', MICROSECOND);
}

START_TEST(a_port_sends_and_receives_each_format_back_to_back)
{
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        wire(frames[i].format);
        ck_assert(uart_port_send(&port, bytes[0]) && port.tx.net->level);
        if (!i)
            expect_bits(port.tx.net, "1"); /* after power-on */
        pass_time(0);
        uart_port_send(&port, bytes[1]);
        expect_bits(port.tx.net, frames[i].bits);
        expect_bits(port.tx.net, "111");
        uart_port_send(&port, 0);
        expect_bits(port.tx.net, "000000");
        send_bits(frames[i].bits);
        ck_assert_str_eq(heard, frames[i].heard);
    }
}

START_TEST(a_port_samples_in_the_middle_of_each_bit_and_names_flaws)
{
    wire((struct uart_format){BAUD, 5, 1, 'E'});
    for (ps_t longer = 0; longer < 2; longer++) {
        hold(rx, false, MICROSECOND / 2 - 1 + longer);
        hold(rx, true, 10 * MICROSECOND);
        hold(rx, false, 2 * MICROSECOND + MICROSECOND / 2 - 1 + longer);
        hold(rx, true, 10 * MICROSECOND);
    }
    send_bits("0 10000 0 0 1  0 10000 1 0 1");
    ck_assert_str_eq(heard, "1e parity 1f 1c 01 stop 01 stop ");
}

static void count_in_order(void *count, uint8_t byte, enum uart_flaw flaw)
{
    *(unsigned *)count += byte == *(unsigned *)count % 251 && flaw == UART_SOUND;
}

START_TEST(a_ports_queue_is_bounded_and_wraps_round)
{
    struct net *loop = net_create(sim, "loop");
    unsigned count = 0, sent = 0;
    uart_port_init(&port, "port", loop, loop, frames[0].format, count_in_order, &count);
    for (unsigned round = 0; round < 2; round++) {
        while (uart_port_send(&port, (uint8_t)(sent % 251)))
            sent++;
        ck_assert_uint_eq(sent, 4096 + 10 * round);
        pass_time(100 * MICROSECOND);
    }
    pass_time(SECOND);
    ck_assert_uint_eq(count, sent);
}

START_TEST(the_host_rests_for_a_bit_sends_each_format_and_then_only_pulls)
{
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        struct pin *line = new_line("RXD", DRIVE_SERIES_LOW);
        ck_assert(!uart_is_sending(line->net));
        ps_t end = uart_send(line->net, frames[i].format, bytes, sizeof bytes);
        uart_rest(line->net);
        expect_bits(line->net, "1");
        ck_assert(uart_is_sending(line->net));
        expect_bits(line->net, frames[i].bits);
        ck_assert(sim->now == end && !uart_is_sending(line->net) && line->net->state == NET_LOW);
        pin_drive(line, DRIVE_FAINT_LOW);
        ck_assert(line->net->level);
    }
}

START_TEST(opening_the_port_pulls_rxd_up_and_dtr_low_for_a_millisecond)
{
    struct pin *rxd = new_line("RXD", DRIVE_FAINT_LOW), *dtr = new_line("DTR", DRIVE_PULL_HIGH);
    uart_rest(rxd->net);
    ck_assert(rxd->net->level && !uart_is_sending(rxd->net));
    for (unsigned round = 0; round < 2; round++) {
        uart_pulse_dtr(dtr->net);
        pass_time(MILLISECOND - 1);
        uart_pulse_dtr(dtr->net); /* which neither lengthens it nor cuts the next one short */
        ck_assert_int_eq(dtr->net->state, NET_LOW);
        pass_time(1);
        ck_assert_int_eq(dtr->net->state, NET_HIGH);
        pass_time(MILLISECOND / 2);
    }
    uart_pulse_dtr(dtr->net);
    hold(dtr, true, MICROSECOND);
    ck_assert(dtr->net->level && !diagnostic_count(NULL));
}

SUITE(uart_ends, a_port_sends_and_receives_each_format_back_to_back,
      a_port_samples_in_the_middle_of_each_bit_and_names_flaws, a_ports_queue_is_bounded_and_wraps_round,
      the_host_rests_for_a_bit_sends_each_format_and_then_only_pulls,
      opening_the_port_pulls_rxd_up_and_dtr_low_for_a_millisecond)
