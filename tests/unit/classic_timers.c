/* The timers of the classic AVRs, by their registers and pins. A cycle is 1 us. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

static void set_word(const char *name, unsigned value)
{
    mcu_poke(chip, SPACE_DATA + data_address(name) + 1, (uint8_t)(value >> 8));
    set_byte(name, value);
}

static void set_timer1(unsigned mode, unsigned outputs, unsigned clock)
{
    SET_BYTES({"TCCR1A", outputs | (mode & 3)}, {"TCCR1B", mode / 4 * WGM2 | clock});
}

static const struct output {
    const char *control, *force, *compare, *clock;
    unsigned com0, strobe;
    char port;
    unsigned bit;
} outputs[] = {
    {"TCCR1A", "TCCR1C", "OCR1AL", "TCCR1B", COMA0, FOCA, 'B', 1},
    {"TCCR1A", "TCCR1C", "OCR1BL", "TCCR1B", COMB0, FOCB, 'B', 2},
    {"TCCR0A", "TCCR0B", "OCR0A", "TCCR0B", COMA0, FOCA, 'D', 6},
    {"TCCR0A", "TCCR0B", "OCR0B", "TCCR0B", COMB0, FOCB, 'D', 5},
    {"TCCR2A", "TCCR2B", "OCR2A", "TCCR2B", COMA0, FOCA, 'B', 3},
    {"TCCR2A", "TCCR2B", "OCR2B", "TCCR2B", COMB0, FOCB, 'D', 3},
};

static char pad_of(const struct output *output)
{
    return pads_of(output->port)[7 - output->bit];
}

START_TEST(a_forced_or_real_match_toggles_clears_or_sets_its_own_pin)
{
    enum { OFF, TOGGLE, CLEAR, SET };
    static const unsigned steps[] = {SET, SET, CLEAR, CLEAR, TOGGLE, TOGGLE, OFF, TOGGLE};
    ON_CHIPS ("atmega328p")
        for (const struct output *output = outputs; output < outputs + COUNT_OF(outputs); output++) {
            char levels[COUNT_OF(steps) + 1] = "";
            in_case("%s", output->compare);
            reset_chip();
            SET_BYTES({"DDRB", 0xFF}, {"DDRD", 0xFF});
            for (size_t i = 0; i < COUNT_OF(steps); i++) {
                SET_BYTES({output->control, steps[i] * output->com0}, {output->force, output->strobe},
                          {output->force, (FOCA | FOCB) & ~output->strobe});
                levels[i] = pad_of(output);
            }
            CHECK_TEXT(levels, "11001001");
            SET_BYTES({output->control, CLEAR * output->com0}, {output->compare, 20},
                      {output->clock, UNDIVIDED});
            run_cycles(20);
            CHECK_NUMBER(pad_of(output), '1');
            run_cycles(1);
            CHECK_NUMBER(pad_of(output), '0');
        }
}

START_TEST(only_channel_a_toggles_in_pwm_and_only_with_a_variable_top)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned mode = 0; mode < 16; mode++) {
            bool has_no_pwm = mode == 0 || mode == 4 || mode == 12 || mode == 13;
            in_case("mode %u", mode);
            SET_BYTES({"DDRB", 0x06}, {"PORTB", 0x06});
            set_timer1(mode, COMA0 | COMB0, 0);
            CHECK_TEXT(pads_of('B') + 5, has_no_pwm ? "00-" : mode >= 8 ? "10-" : "11-");
        }
}

/* With a TOP of 100 where it can vary, and OCR1B changed from 0x1000 to 30 at the start. */
START_TEST(each_mode_has_its_times_for_the_flags_and_for_a_new_compare_value)
{
    /* The cycles from a count of 10 to OCF1B, TOV1 and ICF1; 0 for none within 2,100. */
    static const unsigned cases[][4] = {
        {0, 21, 0, 0},     {1, 246 + 225, 501, 0}, {2, 502 + 481, 1013, 0}, {3, 1014 + 993, 2037, 0},
        {4, 21, 0, 0},     {5, 246 + 31, 246, 0},  {6, 502 + 31, 502, 0},   {7, 1014 + 31, 1014, 0},
        {8, 221, 191, 91}, {9, 221, 191, 0},       {10, 161, 191, 91},      {11, 161, 191, 0},
        {12, 21, 0, 91},   {14, 122, 91, 91},      {15, 122, 91, 0}};
    static const unsigned flags[] = {OCFB, TOV, ICF};
    ON_CHIPS ("attiny88")
        for (size_t i = 0; i < COUNT_OF(cases) * COUNT_OF(flags); i++) {
            const unsigned *row = cases[i / COUNT_OF(flags)];
            in_case("mode %u, flag %#x", row[0], flags[i % COUNT_OF(flags)]);
            reset_chip();
            SET_BYTES({"OCR1BH", 0x10}, {"OCR1AL", 100}, {"ICR1L", 100}, {"TCNT1L", 10});
            set_timer1(row[0], 0, UNDIVIDED);
            set_word("OCR1BL", 30);
            CHECK_NUMBER(cycles_until_change("TIFR1", flags[i % COUNT_OF(flags)], 2100),
                         row[1 + i % COUNT_OF(flags)]);
        }
}

START_TEST(a_reserved_mode_warns_after_64_cycles_and_one_tick)
{
    static const struct {
        struct register_value setting[3];
        unsigned cycles;
    } cases[] = {{{{"TCCR0B", WGM2 | BY_8}}, 64},
                 {{{"TCCR0A", WGM1}, {"TCCR0B", WGM2 | BY_256}}, 256},
                 {{{"TCCR1A", WGM0}, {"TCCR1B", WGM3 | WGM2 | PIN_RISING}}, 64}};
    ON_CHIPS ("atmega328p")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            set_byte("TCCR2B", WGM2); /* stopped */
            set_bytes(cases[i].setting);
            run_cycles(cases[i].cycles - 1);
            set_bytes(cases[i].setting);
            CHECK_SILENCE();
            run_cycles(1);
            CHECK_UNMODELLED("a reserved timer mode");
            reset_chip();
        }
}

START_TEST(a_pin_clocks_its_own_timer_three_cycles_after_the_chosen_edge)
{
    ON_CHIPS ("atmega328p")
        for (unsigned bits = 0; bits < 4; bits++) {
            bool rising = bits & 1, second = bits & 2;
            const char *pin = second ? "PD5" : "PD4", *count = second ? "TCNT1L" : "TCNT0";
            drive_pin(pin, rising);
            reset_chip();
            SET_BYTES({second ? "TCCR1B" : "TCCR0B", rising ? PIN_RISING : PIN_FALLING},
                      {second ? "TIMSK1" : "TIMSK0", OCFA});
            drive_pin(pin, !rising);
            CHECK_NUMBER(cycles_until_change(count, 0xFF, 9), 0);
            drive_pin(pin, rising);
            CHECK_NUMBER(cycles_until_change(count, 0xFF, 9), 3);
            CHECK_TEXT(requested_vectors(), second ? "TIMER1_COMPA" : "TIMER0_COMPA");
        }
}

static void pulse_icp1(ps_t width)
{
    set_byte("TIFR1", ICF);
    hold(line_to("PB0"), true, width);
    hold(line_to("PB0"), false, 20 * MICROSECOND - width);
}

START_TEST(a_capture_needs_a_clock_edge_or_four_and_a_mode_that_leaves_icr1_free)
{
    ON_CLASSIC_CHIPS () {
        set_byte("TCCR1B", ICES | UNDIVIDED);
        pulse_icp1(MICROSECOND - 1);
        CHECK_NUMBER(byte_of("TIFR1") & ICF, 0);
        pulse_icp1(MICROSECOND);
        CHECK_NUMBER(word_of("ICR1L"), 20 + 3);
        set_byte("TCCR1B", ICNC | ICES | UNDIVIDED);
        pulse_icp1(3 * MICROSECOND);
        CHECK_NUMBER(byte_of("TIFR1") & ICF, 0);
        pulse_icp1(4 * MICROSECOND);
        CHECK_NUMBER(word_of("ICR1L"), 60 + 7);
        hold(line_to("PB0"), true, 10 * MICROSECOND);
        hold(line_to("PB0"), false, 2 * MICROSECOND);
        hold(line_to("PB0"), true, 10 * MICROSECOND);
        CHECK_NUMBER(word_of("ICR1L"), 80 + 7); /* although ICF1 was set; and the end of a dip is no edge */
        hold(line_to("PB0"), false, 10 * MICROSECOND);
        set_timer1(12, 0, ICES | UNDIVIDED);
        pulse_icp1(5 * MICROSECOND);
        CHECK_NUMBER(word_of("ICR1L"), 80 + 7);
    }
}

START_TEST(a_stopped_timer_captures_even_the_same_count_again)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned round = 0; round < 2; round++) {
            pulse_icp1(5 * MICROSECOND);
            CHECK_NUMBER(byte_of("TIFR1"), ICF);
            set_byte("TCCR1B", ICES | BY_1024);
            run_cycles(1024);
            hold(line_to("PB0"), true, 5 * MICROSECOND);
            hold(line_to("PB0"), false, 5 * MICROSECOND);
            CHECK_NUMBER(word_of("ICR1L"), round + 1);
            SET_BYTES({"TCCR1B", 0}, {"TIFR1", OCFA | OCFB});
        }
}

START_TEST(reading_icr1_fills_temp_but_reading_ocr1_does_not)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"ICR1H", 0x12}, {"OCR1AH", 0x34}, {"TCNT1H", 0x56});
        start_code("lds r16, ICR1L; lds r16, OCR1AL; lds r17, OCR1AH; lds r18, TCNT1H; lds r16, TCNT1L; "
                   "lds r19, ICR1H");
        run_cycles(20);
        CHECK_NUMBER(cpu_register(17) << 16 | cpu_register(18) << 8 | cpu_register(19), 0x341256);
        reset_chip();
        start_code("sts OCR1BL, r1");
        run_cycles(5);
        CHECK_NUMBER(word_of("OCR1BL"), 0);
    }
}

START_TEST(the_shared_prescaler_runs_on_while_prr_stops_a_timer)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"TCCR0B", BY_64}, {"TCCR1B", BY_64});
        for (unsigned round = 0; round < 4; round++) {
            set_byte("PRR", round % 2 ? PRTIM1 : PRTIM0);
            run_cycles(11 + round);
            set_byte("PRR", 0);
            CHECK_NUMBER(cycles_until_change(round % 2 ? "TCNT1L" : "TCNT0", 0xFF, 99), 64 - 11 - round);
        }
        run_cycles(9);
        set_byte("GTCCR", PSRSYNC);
        CHECK_NUMBER(byte_of("GTCCR"), 0);
        set_byte("PRR", 0);
        CHECK_NUMBER(cycles_until_change("TCNT1L", 0xFF, 99), 64);
        run_cycles(9);
        SET_BYTES({"GTCCR", PSRASY}, {"GTCCR", TSM});
        CHECK_NUMBER(cycles_until_change("TCNT0", 0xFF, 99), 64 - 9);
        SET_BYTES({"GTCCR", TSM | PSRSYNC}, {"TCCR1B", UNDIVIDED});
        CHECK_NUMBER(cycles_until_change("TCNT1L", 0xFF, 99), 1);
    }
}

struct action {
    const char *name;
    unsigned value, cycles;
};

/* Short periods and quick clocks, so that much happens between two writes. */
static struct action random_action(void)
{
    /* clang-format off */
    static const struct register_value masks[] = {
        {"TCCR0A", 0xF3}, {"TCCR0B", 0x0B}, {"TCNT0", 0x0F}, {"OCR0A", 0x0F}, {"TIMSK0", 0x07}, {"TIFR0", 0x07},
        {"TCCR1A", 0xF3}, {"TCCR1B", 0x5B}, {"TCNT1L", 0x0F}, {"TCNT1H", 0}, {"OCR1AL", 0x0F}, {"ICR1L", 0x0F},
        {"TIMSK1", 0x27}, {"TIFR1", 0x27}, {"TCCR2A", 0xF3}, {"TCCR2B", 0x0B}, {"TCNT2", 0x03}, {"OCR2A", 0x03},
        {"TIMSK2", 0x07}, {"TIFR2", 0x07}, {"ASSR", AS2}, {"GTCCR", 0x83}, {"GTCCR", 0x03}, {"PINB", 0x01},
        {"PRR", PRTIM0 | PRTIM1}, {"PRR", 0}, {"ACSR", ACIC | ACBG}, {"ADCSRB", 0x07}};
    /* clang-format on */
    const struct register_value *mask = &masks[random_below(COUNT_OF(masks))];
    return (struct action){mask->name, random_below(256) & mask->value, random_below(1U << random_below(9))};
}

static unsigned requested_flags(unsigned first_vector)
{
    uint64_t requests = mcu_requests(chip) >> first_vector;
    return (requests & 1 ? OCFA : 0U) | (requests & 2 ? OCFB : 0U) | (requests & 4 ? TOV : 0U);
}

/* The requests are taken first, since a look brings a timer up to date. */
static uint64_t look_at_timers(void)
{
    enum { TIMER2_COMPA = 7, TIMER1_COMPA = 11, TIMER0_COMPA = 14, FLAGS = OCFA | OCFB | TOV };
    unsigned requested = requested_flags(TIMER0_COMPA) << 16 | requested_flags(TIMER1_COMPA) << 8 |
                         requested_flags(TIMER2_COMPA);
    CHECK_NUMBER(requested, (byte_of("TIFR0") & byte_of("TIMSK0")) << 16 |
                                (byte_of("TIFR1") & byte_of("TIMSK1") & FLAGS) << 8 |
                                (byte_of("TIFR2") & byte_of("TIMSK2")));
    return (uint64_t)word_of("TCNT1L") << 48 | (uint64_t)word_of("ICR1L") << 32 |
           (uint64_t)byte_of("TCNT0") << 24 | (uint64_t)byte_of("TCNT2") << 16 |
           (uint64_t)byte_of("TIFR1") << 8 | byte_of("TIFR0");
}

/* A timer is worked out only when it is touched or has a deadline. */
START_TEST(requests_come_on_time_and_looking_at_a_timer_changes_nothing)
{
    static struct action actions[6000];
    static uint64_t seen[COUNT_OF(actions)];
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        actions[i] = random_action();
    ON_CHIPS ("atmega328p") {
        bool looks_often = !chip_board.reference;
        for (size_t i = 0; i < COUNT_OF(actions); i++) {
            in_case("write %zu, to %s", i, actions[i].name);
            set_byte(actions[i].name, actions[i].value);
            run_cycles(actions[i].cycles);
            if (looks_often)
                seen[i] = look_at_timers();
            else if (i % 8 == 0)
                CHECK_NUMBER(look_at_timers(), seen[i]);
        }
        forget_diagnostics();
    }
}

START_TEST(a_request_keeps_to_the_prescaler_after_prr)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"TIMSK1", OCFA}, {"TCCR1B", BY_64}, {"PRR", PRTIM1});
        run_cycles(40);
        set_byte("PRR", 0);
        run_cycles(23);
        CHECK_TEXT(requested_vectors(), "");
        run_cycles(1);
        CHECK_TEXT(requested_vectors(), "TIMER1_COMPA");
    }
}

START_TEST(icp1_may_move_while_icr1_is_top)
{
    ON_CLASSIC_CHIPS () {
        set_timer1(12, 0, 0);
        hold(line_to("PB0"), true, 9 * MICROSECOND);
        set_timer1(0, 0, 0);
        drive_pin("PB0", false);
        CHECK_NUMBER(cycles_until_change("TIFR1", ICF, 9), 3);
    }
}

SUITE(classic_timers, a_forced_or_real_match_toggles_clears_or_sets_its_own_pin,
      only_channel_a_toggles_in_pwm_and_only_with_a_variable_top,
      each_mode_has_its_times_for_the_flags_and_for_a_new_compare_value,
      a_reserved_mode_warns_after_64_cycles_and_one_tick,
      a_pin_clocks_its_own_timer_three_cycles_after_the_chosen_edge,
      a_capture_needs_a_clock_edge_or_four_and_a_mode_that_leaves_icr1_free,
      a_stopped_timer_captures_even_the_same_count_again, reading_icr1_fills_temp_but_reading_ocr1_does_not,
      the_shared_prescaler_runs_on_while_prr_stops_a_timer,
      requests_come_on_time_and_looking_at_a_timer_changes_nothing,
      a_request_keeps_to_the_prescaler_after_prr, icp1_may_move_while_icr1_is_top)
