/* The ATmega328P's USART, and what the rest of the emulator learns of it. At first a bit is 16 cycles of 1
 * us. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

enum { BIT = 16, EIGHT_BITS = UCSZ1 | UCSZ0, STATUS = RXC | FE | DOR | UPE };

/* Spaces take no time. */
static void send(const char *bits)
{
    for (; *bits; bits++)
        if (*bits != ' ')
            hold(line_to("PD0"), *bits == '1', BIT * MICROSECOND);
}

/* The flags, the ninth bit and the data of the next frame. */
static void check_frame(unsigned flags, unsigned data)
{
    CHECK_NUMBER(byte_of("UCSR0A") & STATUS, flags);
    CHECK_NUMBER(byte_of("UCSR0B") & RXB8, data >> 8 ? RXB8 : 0);
    CHECK_NUMBER(take_byte("UDR0"), data & 0xFF);
}

START_TEST(each_half_takes_its_pin_while_it_is_enabled)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"DDRD", 0x11}, {"PORTD", 0x11}, {"UCSR0B", TXEN});
        CHECK_TEXT(pads_of('D'), "---1--11");
        SET_BYTES({"UCSR0B", RXEN}, {"UCSR0C", UMSEL1 | UMSEL0});
        CHECK_TEXT(pads_of('D'), "---0---u");
        SET_BYTES({"UCSR0B", 0}, {"UCSR0C", EIGHT_BITS});
        CHECK_TEXT(pads_of('D'), "---1---1");
    }
}

START_TEST(ubrr_has_twelve_bits_and_only_its_low_byte_restarts_the_prescaler)
{
    ON_CHIPS ("atmega328p") {
        run_cycles(7);
        SET_BYTES({"UCSR0B", TXEN}, {"UBRR0L", 2});
        run_cycles(9);
        SET_BYTES({"UBRR0H", 1}, {"UDR0", 0x01});
        /* PIND is a cycle behind. */
        CHECK_NUMBER(cycles_until_change("PIND", 0x02, 999), 0x103 - 9 + 1);
        CHECK_NUMBER(cycles_until_change("PIND", 0x02, 9999), BIT * 0x103);
    }
}

START_TEST(only_writing_1_clears_txc_whatever_else_the_write_changes)
{
    ON_CHIPS ("atmega328p")
        for (unsigned speed = 0; speed <= U2X; speed += U2X) {
            SET_BYTES({"UCSR0B", TXEN | TXCIE}, {"UDR0", 0});
            CHECK_NUMBER(cycles_until_change("UCSR0A", TXC, 999), 1 + 10 * BIT);
            SET_BYTES({"UCSR0A", MPCM}, {"UCSR0A", 0}, {"UCSR0A", 0});
            CHECK_TEXT(requested_vectors(), "USART_TX");
            set_byte("UCSR0A", TXC | speed);
            CHECK_TEXT(requested_vectors(), "");
        }
}

START_TEST(errors_move_with_their_frame_and_the_last_data_stays)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"UCSR0C", UPM1 | UPM0 | USBS | EIGHT_BITS}, {"UCSR0B", RXEN | UCSZ2});
        send("1 0 100000001 1 1  0 010000000 0 0 1  0 110000001 1 1"); /* one stop bit is enough */
        check_frame(RXC, 0x101);
        check_frame(RXC | FE, 0x002);
        check_frame(RXC | UPE, 0x103);
        check_frame(0, 0x103);
        check_frame(0, 0x103);
        send("0 000000000 0 0 1");
        set_byte("UCSR0B", 0);
        check_frame(0, 0);
    }
}

START_TEST(a_valid_start_bit_loses_the_third_frame_and_one_frame_tells_of_it)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"UCSR0C", 0}, {"UCSR0B", RXEN});
        send("1 0 10000 1  0 01000 1  0 11000 1");
        hold(line_to("PD0"), false, 4 * MICROSECOND);
        send("1");
        check_frame(RXC, 1);
        send("0 00100 1  0");
        check_frame(RXC, 2);
        check_frame(RXC, 3);
        send("10100 1  0 01100 1");
        check_frame(RXC | DOR, 5);
        check_frame(RXC, 6);
        send("0 10000 1  0 01000 1  0 11000 1  0 0");
        SET_BYTES({"UCSR0B", 0}, {"UCSR0B", RXEN});
        send("11  0 11100 1");
        check_frame(RXC, 7);
    }
}

START_TEST(the_ninth_bit_marks_an_address)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"UCSR0A", MPCM}, {"UCSR0B", RXEN | UCSZ2});
        send("1 0 111111110 1  0 010000001 1");
        check_frame(RXC, 0x102);
        set_byte("UCSR0A", 0);
        send("0 110000000 1");
        check_frame(RXC, 3);
    }
}

START_TEST(the_three_middle_samples_vote_at_either_speed)
{
    ON_CHIPS ("atmega328p")
        for (unsigned samples = 8; samples <= 16; samples += 8)
            for (unsigned first = 1; first < samples; first++) {
                in_case("samples %u and %u of %u are high", first, first + 1, samples);
                SET_BYTES({"UCSR0A", samples == 8 ? U2X : 0}, {"UCSR0B", RXEN});
                hold(line_to("PD0"), true, MICROSECOND / 2);
                hold(line_to("PD0"), false, (samples + first - 1) * MICROSECOND);
                hold(line_to("PD0"), true, 2 * MICROSECOND);
                hold(line_to("PD0"), false, (8 * samples - first - 1) * MICROSECOND);
                hold(line_to("PD0"), true, 20 * MICROSECOND + MICROSECOND / 2);
                check_frame(RXC, first == samples / 2 || first == samples / 2 + 1);
            }
}

START_TEST(a_change_of_mode_or_a_reset_ends_the_frames_in_both_directions)
{
    ON_CHIPS ("atmega328p")
        for (unsigned by_reset = 0; by_reset < 2; by_reset++) {
            SET_BYTES({"UCSR0B", TXEN | RXEN}, {"UDR0", 0});
            send("1 0 11111111 1");
            set_byte("UDR0", 0);
            send("0 1");
            if (by_reset) {
                set_byte("UDR0", 0);
                reset_chip();
            } else {
                take_byte("UDR0");
                SET_BYTES({"UCSR0A", TXC}, {"UCSR0C", UMSEL0 | EIGHT_BITS}, {"UCSR0C", EIGHT_BITS});
            }
            set_byte("UCSR0B", TXEN | RXEN);
            CHECK_TEXT(pads_of('D'), "------1-");
            run_cycles(20 * BIT);
            CHECK_NUMBER(byte_of("UCSR0A") << 8 | byte_of("UDR0"), UDRE << 8 | (by_reset ? 0 : 0xFF));
        }
}

START_TEST(a_stopped_usart_hears_nothing)
{
    ON_CHIPS ("atmega328p")
        for (unsigned mode = 0; mode <= UMSEL0; mode += UMSEL0) {
            SET_BYTES({"UCSR0C", mode}, {"UCSR0B", RXEN}, {"PRR", PRUSART0});
            send("1 0");
            for (unsigned edge = 0; edge < 20; edge++)
                hold(line_to("PD4"), edge % 2, MICROSECOND);
            send("1");
            set_byte("PRR", 0);
            CHECK_NUMBER(cycles_until_change("UCSR0A", RXC, 200), 0);
            CHECK_NUMBER(byte_of("UCSR0A"), UDRE);
        }
}

START_TEST(mistakes_warn_only_once_they_matter)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"UCSR0C", UMSEL1 | UPM0}, {"UCSR0C", UMSEL1 | UMSEL0 | UPM0}, {"UCSR0B", RXEN},
                  {"UDR0", 0});
        run_cycles(255);
        CHECK_SILENCE();
        run_cycles(1);
        CHECK_DIAGNOSTIC(
            "uart-not-sent",
            "a byte written to the USART of mcu does not leave the chip: the transmitter is off (TXEN)");
        set_byte("UCSR0C", UPM0);
        CHECK_UNMODELLED("a reserved USART frame format");
        SET_BYTES({"UCSR0B", 0}, {"UCSR0C", UCSZ1}, {"UCSR0B", TXEN | UCSZ2});
        CHECK_UNMODELLED("a reserved USART frame format");
        reset_chip();
        set_byte("UCSR0C", UMSEL0);
        for (unsigned edge = 0; edge < 6; edge++) {
            set_byte("UCSR0B", edge < 4 ? 0 : RXEN);
            CHECK_SILENCE();
            hold(line_to("PD4"), edge % 2, MICROSECOND);
        }
        CHECK_DIAGNOSTIC(
            "usart-too-fast",
            "XCK of mcu was high or low for less than two cycles, the limit for a synchronous slave");
    }
}

static struct short_text formats(const char *rxd)
{
    struct uart_format in = {.parity = '-'}, out = in;
    bool receives = mcu_uart_format(chip, line_to(rxd)->net, &in),
         sends = mcu_uart_sending_format(chip, &out);
    CHECK_NUMBER(receives, in.baud != 0);
    CHECK_NUMBER(sends, out.baud != 0);
    return text_format("%u %u%c%u, %u %u%c%u", (unsigned)in.baud, in.data_bits, in.parity, in.stop_bits,
                       (unsigned)out.baud, out.data_bits, out.parity, out.stop_bits);
}

START_TEST(a_terminal_learns_the_format_of_each_direction)
{
    ON_CHIPS ("atmega328p") {
        CHECK_TEXT(formats("PD0").text, "0 0-0, 0 0-0");
        SET_BYTES({"UCSR0B", RXEN}, {"UCSR0C", UPM1 | UCSZ1}, {"UBRR0L", 4});
        CHECK_TEXT(formats("PD0").text, "12500 7E1, 0 0-0");
        SET_BYTES({"UCSR0A", U2X}, {"UCSR0C", UPM1 | UPM0 | USBS | EIGHT_BITS},
                  {"UCSR0B", RXEN | TXEN | UCSZ2});
        CHECK_TEXT(formats("PD1").text, "0 0-0, 25000 8O2");
        SET_BYTES({"UCSR0B", RXEN | TXEN}, {"UCSR0C", UMSEL0});
        CHECK_TEXT(formats("PD0").text, "0 0-0, 0 0-0");
        SET_BYTES({"UCSR0C", 0}, {"UBRR0H", 15}, {"UBRR0L", 255}, {"CLKPR", CLKPCE}, {"CLKPR", 8});
        run_cycles(1);
        CHECK_TEXT(formats("PD0").text, "1 5N1, 1 5N1"); /* really 0.95 */
    }
}

START_TEST(the_backlog_covers_the_longest_frames_of_the_slowest_usart)
{
    ON_CHIPS ("atmega328p") {
        set_byte("UCSR0B", TXEN);
        for (unsigned frames = 0; frames < 3; frames++) {
            CHECK_NUMBER(mcu_uart_backlog(chip), frames ? (1 + 13 * frames) * BIT * MICROSECOND : 0);
            set_byte("UDR0", 0);
        }
        set_byte("UCSR0C", UMSEL0); /* a slave's clock may never come */
        CHECK_NUMBER(mcu_uart_backlog(chip), 0);
    }
    ON_CHIPS ("atxmega8e5") /* at 2 MHz */
        for (unsigned slow = 0; slow < 2; slow++) {
            reset_chip();
            SET_BYTES({"USARTC0.BAUDCTRLA", slow ? 3 : 0}, {"USARTD0.BAUDCTRLA", slow ? 0 : 3},
                      {"USARTC0.CTRLB", TXEN}, {"USARTD0.CTRLB", TXEN}, {"USARTC0.DATA", 0},
                      {"USARTD0.DATA", 0});
            CHECK_NUMBER(mcu_uart_backlog(chip), 14 * 2 * BIT * MICROSECOND);
        }
}

START_TEST(the_console_keeps_the_last_64_kib)
{
    ON_CHIPS ("atmega328p") {
        uint64_t position = 5;
        uint8_t bytes[4] = {0};
        CHECK_NUMBER(mcu_console_read(chip, &position, bytes, 3), 0);
        CHECK_NUMBER(position, 0); /* as after going back in time */
        for (unsigned i = 0; i < 65536 + 2; i++)
            mcu_console_put(chip, (uint8_t)(i % 251));
        position = 1;
        CHECK_NUMBER(mcu_console_read(chip, &position, bytes, 3), 3);
        CHECK_TEXT((char *)bytes, "\2\3\4");
        CHECK_NUMBER(position, 5);
        position = 65536;
        CHECK_NUMBER(mcu_console_read(chip, &position, bytes, 3), 2);
        CHECK_NUMBER(bytes[1], 65537 % 251);
    }
}

START_TEST(the_requests_follow_the_buffers_as_a_uart_and_as_an_spi_master)
{
    ON_CHIPS ("atmega328p")
        for (unsigned is_spi = 0; is_spi < 2; is_spi++) {
            unsigned frame = is_spi ? 16 : 10 * BIT;
            reset_chip();
            SET_BYTES({"DDRD", 0x10}, {"UCSR0C", is_spi ? UMSEL1 | UMSEL0 : EIGHT_BITS},
                      {"UCSR0B", TXEN | UDRIE | TXCIE | RXCIE}, {"UDR0", 0});
            CHECK_TEXT(requested_vectors(), "USART_UDRE");
            set_byte("UDR0", 0);
            run_cycles(frame);
            CHECK_TEXT(requested_vectors(), "");
            run_cycles(1);
            CHECK_TEXT(requested_vectors(), "USART_UDRE");
            run_cycles(frame);
            CHECK_TEXT(requested_vectors(), "USART_UDRE USART_TX");
        }
}

START_TEST(an_spi_master_never_sets_dor)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"DDRD", 0x10}, {"UCSR0C", UMSEL1 | UMSEL0}, {"UCSR0B", TXEN | RXEN | RXCIE});
        for (unsigned byte = 0; byte < 4; byte++) {
            set_byte("UDR0", 0);
            run_cycles(20);
        }
        for (unsigned byte = 0; byte < 3; byte++) {
            CHECK_TEXT(requested_vectors(), "USART_RX");
            check_frame(RXC, 0);
        }
        CHECK_TEXT(requested_vectors(), "");
    }
}

START_TEST(a_synchronous_frame_outlasts_a_change_of_xcks_direction)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"DDRD", 0x10}, {"UCSR0C", UMSEL0 | EIGHT_BITS}, {"UBRR0L", 1}, {"UCSR0B", TXEN},
                  {"UDR0", 0});
        run_cycles(6);
        CHECK_TEXT(pads_of('D'), "---1--0-");
        set_byte("DDRD", 0);
        CHECK_NUMBER(cycles_until_change("UCSR0A", TXC, 99), 0);
        set_byte("DDRD", 0x10);
        CHECK_TEXT(pads_of('D'), "---0--0-");
        CHECK_NUMBER(cycles_until_change("UCSR0A", TXC, 99), 1 + 8 * 4); /* two of its ten bits had begun */
    }
}

SUITE(classic_usart, each_half_takes_its_pin_while_it_is_enabled,
      ubrr_has_twelve_bits_and_only_its_low_byte_restarts_the_prescaler,
      only_writing_1_clears_txc_whatever_else_the_write_changes,
      errors_move_with_their_frame_and_the_last_data_stays,
      a_valid_start_bit_loses_the_third_frame_and_one_frame_tells_of_it, the_ninth_bit_marks_an_address,
      the_three_middle_samples_vote_at_either_speed,
      a_change_of_mode_or_a_reset_ends_the_frames_in_both_directions, a_stopped_usart_hears_nothing,
      mistakes_warn_only_once_they_matter, a_terminal_learns_the_format_of_each_direction,
      the_backlog_covers_the_longest_frames_of_the_slowest_usart, the_console_keeps_the_last_64_kib,
      the_requests_follow_the_buffers_as_a_uart_and_as_an_spi_master, an_spi_master_never_sets_dor,
      a_synchronous_frame_outlasts_a_change_of_xcks_direction)
