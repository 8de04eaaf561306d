/* Serial programming by the pins, on a blank ATtiny88 and ATmega328P at the factory's 1 MHz. Instructions and
 * times are those of the ATmega328/P datasheet, section 31.8. */
#include "mcu/core.h"
#include "support/verdicts.h"

#include <string.h>

static const struct {
    const char *name;
    uint32_t signature;
    unsigned page_words;
    ps_t page_time;
    uint8_t high_fuse, extended_bits, lock_bits;
} chips[] = {{"attiny88", 0x1E9311, 32, 4500 * MICROSECOND, 0xDF, 0x01, 0x03},
             {"atmega328p", 0x1E950F, 64, 2600 * MICROSECOND, 0xD9, 0x07, 0x3F}};

#define LONGEST_WRITE (9 * MILLISECOND)

static struct pin *lines[40], *sck, *mosi, *miso, *reset;
static unsigned line_count;
static struct mcu *mcu;
static ps_t half_period;

static struct pin *line_of(const char *pin)
{
    for (unsigned i = 0; i < line_count; i++)
        if (strcmp(lines[i]->net->name, pin) == 0)
            return lines[i];
    return lines[line_count++] = new_line(sim_print(sim, "%s", pin), DRIVE_NONE);
}

static struct net *find_net(void *context, const char *pin)
{
    return line_of(pin)->net;
}

static uint32_t exchange(uint32_t instruction)
{
    uint32_t reply = 0;
    for (int bit = 31; bit >= 0; bit--) {
        hold(mosi, instruction >> bit & 1, half_period);
        reply = reply << 1 | miso->net->level;
        hold(sck, true, half_period);
        pin_drive(sck, DRIVE_LOW);
    }
    return reply;
}

static uint8_t ask(uint32_t instruction)
{
    return (uint8_t)exchange(instruction);
}

static void write_and_wait(uint32_t instruction)
{
    exchange(instruction);
    pass_time(LONGEST_WRITE);
}

static bool enable(void)
{
    hold(reset, true, 20 * MILLISECOND);
    hold(reset, false, 10 * MICROSECOND);
    return exchange(0xAC530000) == 0xFFFF5300;
}

static void create(size_t chip, bool reference)
{
    struct error error;
    struct mcu_config config = {"mcu", device_find(chips[chip].name, &error), .supply = 5,
                                .reference = reference, .find_net = find_net};
    memcpy(config.fuses, config.device->factory_fuses, sizeof config.fuses);
    line_count = 0;
    half_period = 3 * MICROSECOND;
    mcu = mcu_create(sim, &config);
    sck = line_of("PB5"), miso = line_of("PB4"), mosi = line_of("PB3"), reset = line_of("PC6");
    pin_drive(sck, DRIVE_LOW);
    pin_drive(miso, DRIVE_PULL_HIGH);
}

/* The simulation goes on with the next chip, so this one must stop. */
static void destroy(void)
{
    mcu_hold_reset(mcu, RESET_POWER_ON, true);
    pass_time(MICROSECOND);
    mcu_destroy(mcu);
}

/* On both paths, with `chip` and `turn` set. */
#define FOR_EACH_CHIP                                                                                   \
    for (size_t turn = 0, chip; chip = turn / 2, chip < COUNT_OF(chips) && (create(chip, turn % 2), 1); \
         destroy(), turn++)

static void load_word(unsigned address, unsigned word)
{
    exchange(0x40000000 | (address & 0xFF) << 8 | (word & 0xFF));
    exchange(0x48000000 | (address & 0xFF) << 8 | word >> 8);
}

static unsigned flash_word(unsigned address)
{
    unsigned low = ask(0x20000000 | address << 8);
    return (unsigned)ask(0x28000000 | address << 8) << 8 | low;
}

START_TEST(it_answers_only_in_reset_and_after_programming_enable)
{
    FOR_EACH_CHIP
    {
        ck_assert_uint_eq(exchange(0xAC530000), 0xFFFFFFFF);
        hold(reset, false, 20 * MILLISECOND);
        ck_assert_uint_eq(exchange(0x30000000), 0xFFFFFFFF);
        ck_assert_uint_eq(exchange(0xAC530000), 0xFFFF5300);
        for (unsigned i = 0; i < 3; i++)
            ck_assert_uint_eq(exchange(0x30000000 | i << 8),
                              0x00300000 | (chips[chip].signature >> (16 - 8 * i) & 0xFF));
        ck_assert_uint_eq(exchange(0x50000000), chip ? 0x00500062 : 0x0050006E);
        ck_assert_uint_eq(exchange(0x58080000), 0x00580800U | chips[chip].high_fuse);
        ck_assert_uint_eq(exchange(0x38000000), 0x00380080);
        exchange(0x30000000); /* which leaves MISO low */
        hold(reset, true, MILLISECOND);
        ck_assert_uint_eq(exchange(0x30000000), 0xFFFFFFFF);
        ck_assert_uint_eq(sck->net->interest, 0);
    }
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(a_blank_chip_takes_a_program_and_runs_it)
{
    FOR_EACH_CHIP
    {
        static const unsigned program[] = {0x9A20, 0x9A28, 0xCFFF}; /* SBI DDRB,0; SBI PORTB,0; RJMP . */
        ck_assert(enable());
        for (unsigned i = 0; i < COUNT_OF(program); i++)
            load_word(i, program[i]);
        write_and_wait(0x4C000000);
        hold(reset, true, MILLISECOND);
        ck_assert_int_eq(line_of("PB0")->net->state, NET_HIGH);
        ck_assert(enable());
        write_and_wait(0xAC800000);
        hold(reset, true, MILLISECOND);
        ck_assert_int_eq(line_of("PB0")->net->state, NET_FLOATING);
        ck_assert_str_eq(mcu_state_name(mcu), "reset");
    }
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(a_page_lands_where_it_is_aimed_and_only_clears_bits)
{
    FOR_EACH_CHIP
    {
        unsigned words = chips[chip].page_words, page = (1 + random_below(100)) * words, expected[64];
        ck_assert(enable());
        memset(expected, 0xFF, sizeof expected);
        for (unsigned pass = 0; pass < 2; pass++) {
            for (unsigned i = pass; i < words; i++) {
                unsigned word = random_below(0x10000);
                load_word(page + i, word);
                expected[i] &= word;
            }
            write_and_wait(0x4C000000 | (page + random_below(words)) << 8);
        }
        for (unsigned i = 0; i < words; i++)
            ck_assert_uint_eq(flash_word(page + i), expected[i]);
        ck_assert_uint_eq(flash_word(page - 1) & flash_word(page + words), 0xFFFF);
        write_and_wait(0x4C000000);
        ck_assert_uint_eq(flash_word(1), 0xFFFF); /* the buffer was emptied */
    }
}

START_TEST(each_write_takes_its_time)
{
    FOR_EACH_CHIP
    {
        const ps_t times[] = {chips[chip].page_time, 3600 * MICROSECOND, 3600 * MICROSECOND,
                              4500 * MICROSECOND,    4500 * MICROSECOND, 9000 * MICROSECOND};
        const uint32_t writes[] = {0x4C000000, 0xC0000012, 0xC2000000, 0xACA400FF, 0xACE000FF, 0xAC800000};
        ck_assert(enable());
        for (size_t i = 0; i < 2 * COUNT_OF(writes); i++) {
            bool early = i % 2;
            exchange(writes[i / 2]);
            /* From the write's last rising edge to the 24th of the poll are 48 half periods. */
            pass_time(times[i / 2] - 48 * half_period - early);
            ck_assert_uint_eq(ask(0xF0000000), early);
        }
        ck_assert_uint_eq(diagnostic_count("serial-programming"), turn);
        exchange(0xC0000034);
        exchange(0xC0000156);
        ck_assert_uint_eq(ask(0xA0000000), 0xFF);
        pass_time(LONGEST_WRITE);
        ck_assert_uint_eq(ask(0xA0000000), 0x34);
        ck_assert_uint_eq(ask(0xA0000100), 0xFF);
        ck_assert_uint_eq(diagnostic_count("serial-programming"), turn + 1);
    }
}

START_TEST(an_eeprom_page_changes_only_what_was_loaded_and_eesave_keeps_it)
{
    FOR_EACH_CHIP
    {
        ck_assert(enable());
        write_and_wait(0xC0000511);
        write_and_wait(0xC0000600);
        exchange(0xC1000222);
        write_and_wait(0xC2000400);
        write_and_wait(0xACA80000U | (chips[chip].high_fuse & 0xF7));
        write_and_wait(0xAC800000);
        ck_assert_mem_eq(mcu->eeprom + 4, "\xFF\x11\x22\xFF", 4);
        write_and_wait(0xACA80000U | chips[chip].high_fuse);
        write_and_wait(0xAC9F0000);
        ck_assert_uint_eq(ask(0xA0000500), 0xFF);
    }
}

START_TEST(fuses_read_back_at_once_and_act_when_reset_rises)
{
    FOR_EACH_CHIP
    {
        uint8_t undivided = mcu->fuses[0] | 0x80;
        ck_assert(enable());
        write_and_wait(0xACA00000U | undivided);
        write_and_wait(0xACA800FF);
        write_and_wait(0xACA40006);
        ck_assert_uint_eq(ask(0x50000000), undivided);
        ck_assert_uint_eq(ask(0x58080000), 0xDF); /* SPIEN stays */
        ck_assert_uint_eq(ask(0x50080000), (uint8_t)(0x06 | ~chips[chip].extended_bits));
        ck_assert_double_eq(mcu_hz(mcu), 1e6);
        hold(reset, true, MICROSECOND);
        ck_assert_double_eq(mcu_hz(mcu), 8e6);
        mcu->fuses[1] = 0xFF;
        ck_assert(!enable());
    }
}

START_TEST(lock_bits_stop_writing_then_reading_until_an_erase)
{
    FOR_EACH_CHIP
    {
        ck_assert(enable());
        write_and_wait(0xC0000712);
        write_and_wait(0xACE000FE);
        load_word(0, 0);
        write_and_wait(0x4C000000);
        write_and_wait(0xC0000734);
        write_and_wait(0xACA00000);
        ck_assert_uint_eq(flash_word(0), 0xFFFF);
        ck_assert_uint_eq(ask(0xA0000700), 0x12);
        ck_assert_uint_ne(ask(0x50000000), 0);
        write_and_wait(0xACE00001);
        ck_assert_uint_eq(ask(0x58000000), (uint8_t)~chips[chip].lock_bits);
        ck_assert_uint_ne(ask(0xA0000700), 0x12);
        ck_assert_uint_eq(ask(0x30000000), 0x1E);
        write_and_wait(0xAC800000);
        ck_assert_uint_eq(ask(0x58000000), 0xFF);
    }
    ck_assert_uint_gt(diagnostic_count("serial-programming"), 0);
}

START_TEST(sck_needs_over_two_cycles_and_three_on_a_fast_clock)
{
    FOR_EACH_CHIP
    {
        half_period = 2 * MICROSECOND;
        hold(reset, false, 20 * MILLISECOND);
        exchange(0x12345678);
        ck_assert_uint_eq(diagnostic_count("serial-programming"), 2 * turn);
        ck_assert(!enable());
        half_period++;
        ck_assert_uint_eq(exchange(0xAC530000), 0xFFFFFFFF);
        ck_assert(enable());
        clock_set_rate(&mcu->clock, 16000000, 1);
        half_period = 187500;
        ck_assert_uint_eq(ask(0x30000000), 0x1E);
        half_period--;
        ck_assert_uint_ne(ask(0x30000000), 0x1E);
        ck_assert_uint_eq(diagnostic_count("serial-programming"), 2 * turn + 2);
    }
}

START_TEST(rstdisbl_makes_reset_a_port_pin)
{
    FOR_EACH_CHIP
    {
        ck_assert(enable());
        load_word(0, 0x9A3E); /* SBI DDRC,6 */
        load_word(1, 0xCFFF);
        write_and_wait(0x4C000000);
        write_and_wait(0xACA80000U | (chips[chip].high_fuse & 0x7F));
        pin_drive(reset, DRIVE_NONE);
        pass_time(MILLISECOND);
        ck_assert_int_eq(reset->net->state, NET_LOW);
        ck_assert_str_eq(mcu_state_name(mcu), "running");
        mcu_poke(mcu, SPACE_DATA + 0x27, 0); /* DDRC */
        ck_assert_int_eq(reset->net->state, NET_FLOATING);
        ck_assert_uint_eq(exchange(0xAC530000), 0xFFFFFFFF);
    }
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

#define CHECK_COMPLAINT(text) CHECK_DIAGNOSTIC("serial-programming", "serial programming of mcu: " text)
#define UNKNOWN "an instruction is not one of the datasheet's, and is ignored"
#define LOCKED "the lock bits forbid an instruction until the chip is erased"

START_TEST(programming_enable_must_wait_20_ms_after_each_power_on)
{
    create(0, false);
    for (ps_t early = 0; early < 2; early++) {
        hold(reset, true, MILLISECOND);
        mcu_reset(mcu, RESET_POWER_ON);
        hold(reset, false, 20 * MILLISECOND - 31 * half_period - early); /* to the 16th rising edge */
        exchange(0xAC530000);
        if (early)
            CHECK_COMPLAINT("it begins less than 20 ms after power-on");
        exchange(0xAC530000);
        CHECK_SILENCE();
    }
    mcu_reset(mcu, RESET_POWER_ON); /* which also ends the session */
    CHECK_NUMBER(exchange(0x30000000), 0xFFFFFFFF);
    mcu_destroy(mcu);
}

START_TEST(each_mistake_has_its_own_warning)
{
    create(0, false);
    ck_assert(enable());
    exchange(0x12000000);
    CHECK_COMPLAINT(UNKNOWN);
    exchange(0xACA10000);
    CHECK_COMPLAINT(UNKNOWN);
    exchange(0x4D000000);
    exchange(0x40000000);
    CHECK_SILENCE();
    ck_assert(enable());
    exchange(0x48000000);
    CHECK_COMPLAINT("the high byte of a word is loaded without its low byte before it");
    exchange(0xC0000012);
    exchange(0xC0000012);
    CHECK_SILENCE();
    exchange(0xC0000013);
    CHECK_COMPLAINT("an instruction is lost, because the last write is not over");
    hold(reset, true, 0);
    CHECK_COMPLAINT("RESET rises before the last write is over; a chip might not complete it");
    CHECK_NUMBER(mcu->eeprom[0], 0x12);
    ck_assert(enable());
    write_and_wait(0xACE000FC);
    CHECK_NUMBER(ask(0x20003400), 0x34);
    CHECK_COMPLAINT(LOCKED);
    write_and_wait(0xACE000FC);
    CHECK_COMPLAINT(LOCKED);
    half_period = MICROSECOND;
    exchange(0);
    CHECK_COMPLAINT(
        "SCK must stay high and low for over 2 CPU cycles each, or 3 from 12 MHz up, so the chip is "
        "out of step until RESET is pulsed");
    CHECK_SILENCE();
    mcu_destroy(mcu);
}

START_TEST(fuses_that_need_what_the_model_lacks_warn_as_reset_rises)
{
    create(0, false);
    ck_assert(enable());
    write_and_wait(0xACA0006C); /* an external clock */
    write_and_wait(0xACA8009F); /* DWEN */
    CHECK_SILENCE();
    hold(reset, true, MILLISECOND);
    CHECK_UNMODELLED("debugWIRE, to which the DWEN fuse gives the RESET pin,");
    CHECK_UNMODELLED("whether the board has the external clock that the new fuses select");
    ck_assert(!enable());
    mcu_destroy(mcu);
}

START_TEST(a_pulse_on_reset_or_a_page_write_drops_what_was_loaded)
{
    FOR_EACH_CHIP
    {
        unsigned eeprom_size = mcu->device->target.eeprom_size;
        ck_assert(enable());
        exchange(0xC1000011);
        pass_time(half_period);
        hold(sck, true, half_period); /* a stray bit */
        hold(sck, false, half_period);
        ck_assert(enable());
        exchange(0xC1000522);
        exchange(0xC1000333);
        write_and_wait(0xC2000000 | (eeprom_size + 9) << 8);
        write_and_wait(0xC2000C00);
        ck_assert_mem_eq(mcu->eeprom + 8, "\xFF\x22\xFF\x33\xFF\xFF\xFF\xFF", 8);
        CHECK_NUMBER(ask(0xA0000000 | (eeprom_size + 9) << 8), 0x22);
        CHECK_NUMBER(ask(0x30000300), 0xFF);
    }
    CHECK_SILENCE();
}

SUITE(serial_programming, it_answers_only_in_reset_and_after_programming_enable,
      a_blank_chip_takes_a_program_and_runs_it, a_page_lands_where_it_is_aimed_and_only_clears_bits,
      each_write_takes_its_time, an_eeprom_page_changes_only_what_was_loaded_and_eesave_keeps_it,
      fuses_read_back_at_once_and_act_when_reset_rises, lock_bits_stop_writing_then_reading_until_an_erase,
      sck_needs_over_two_cycles_and_three_on_a_fast_clock, rstdisbl_makes_reset_a_port_pin,
      programming_enable_must_wait_20_ms_after_each_power_on, each_mistake_has_its_own_warning,
      fuses_that_need_what_the_model_lacks_warn_as_reset_rises,
      a_pulse_on_reset_or_a_page_write_drops_what_was_loaded)
