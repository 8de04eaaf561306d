/* Every device against its datasheet, and how devices, registers and vectors are found by name. */
#include "mcu/register_names.h"
#include "support/classic_bits.h"
#include "support/lone_chip.h"

#include <string.h>

/* clang-format off */
static const struct facts {
    const char *name;
    unsigned flash, sram_start, sram, eeprom, user_row, vectors;
    const char *signature, *fuses;
    const char *has; /* MUL, JMP, BODS, extended Standby and a Temperature sensor, by their capitals */
} devices[] = {
    {"attiny48",    4096,  0x100,  256,  64,   0,   20, "1e9209", "6edfff", "BT"},
    {"attiny88",    8192,  0x100,  512,  64,   0,   20, "1e9311", "6edfff", "BT"},
    {"atmega48",    4096,  0x100,  512,  256,  0,   26, "1e9205", "62dfff", "M"},
    {"atmega48a",   4096,  0x100,  512,  256,  0,   26, "1e9205", "62dfff", "MST"},
    {"atmega48p",   4096,  0x100,  512,  256,  0,   26, "1e920a", "62dfff", "MBST"},
    {"atmega48pa",  4096,  0x100,  512,  256,  0,   26, "1e920a", "62dfff", "MBST"},
    {"atmega88",    8192,  0x100,  1024, 512,  0,   26, "1e930a", "62dff9", "M"},
    {"atmega88a",   8192,  0x100,  1024, 512,  0,   26, "1e930a", "62dff9", "MST"},
    {"atmega88p",   8192,  0x100,  1024, 512,  0,   26, "1e930f", "62dff9", "MBST"},
    {"atmega88pa",  8192,  0x100,  1024, 512,  0,   26, "1e930f", "62dff9", "MBST"},
    {"atmega168",   16384, 0x100,  1024, 512,  0,   26, "1e9406", "62dff9", "MJ"},
    {"atmega168a",  16384, 0x100,  1024, 512,  0,   26, "1e9406", "62dff9", "MJST"},
    {"atmega168p",  16384, 0x100,  1024, 512,  0,   26, "1e940b", "62dff9", "MJBST"},
    {"atmega168pa", 16384, 0x100,  1024, 512,  0,   26, "1e940b", "62dff9", "MJBST"},
    {"atmega328",   32768, 0x100,  2048, 1024, 0,   26, "1e9514", "62d9ff", "MJST"},
    {"atmega328p",  32768, 0x100,  2048, 1024, 0,   26, "1e950f", "62d9ff", "MJBST"},
    {"attiny202",   2048,  0x3F80, 128,  64,   32,  26, "1e9123", "000002ff00f6070000ff", "MJ"},
    {"attiny402",   4096,  0x3F00, 256,  128,  32,  26, "1e9227", "000002ff00f6070000ff", "MJ"},
    {"attiny804",   8192,  0x3E00, 512,  128,  32,  31, "1e9325", "000002ff00f6070000ff", "MJ"},
    {"atxmega8e5",  10240, 0x2000, 1024, 512,  128, 43, "1e9341", "ff00ffffffffff", "MJ"},
    {"atxmega16e5", 20480, 0x2000, 2048, 512,  128, 43, "1e9445", "ff00ffffffffff", "MJ"},
    {"atxmega32e5", 36864, 0x2000, 4096, 1024, 128, 43, "1e954c", "ff00ffffffffff", "MJ"},
};
/* clang-format on */

static struct short_text in_hex(const uint8_t *bytes, size_t count)
{
    struct short_text hex = {""};
    for (size_t i = 0; i < count; i++)
        text_append(hex.text, sizeof hex.text, "%02x", bytes[i]);
    return hex;
}

static void check_memory_ends(uint32_t start, uint32_t size, uint8_t initial)
{
    uint8_t value = 0x55;
    CHECK_NUMBER(mcu_peek(chip, start + size, &value) || mcu_poke(chip, start + size, 0), false);
    if (!size)
        return;
    CHECK_NUMBER(mcu_peek(chip, start + size - 1, &value) ? value : -1, initial);
    CHECK_NUMBER(mcu_poke(chip, start + size - 1, 0xA5) && mcu_peek(chip, start + size - 1, &value), true);
    CHECK_NUMBER(value, 0xA5);
}

/* Whether it goes on without a warning or a fault. It is reset afterwards. */
static bool passes(void)
{
    run_cycles(100);
    bool is_silent = !diagnostic_count(NULL);
    forget_diagnostics();
    reset_chip();
    return is_silent;
}

static struct short_text find_features(bool is_classic)
{
    start_code("mul r0, r0");
    bool multiplies = passes();
    start_code("nop; jmp 0");
    bool jumps = passes();
    if (!is_classic)
        return text_format("%s%s", multiplies ? "M" : "", jumps ? "J" : "");
    SET_BYTES({"MCUCR", BODS | BODSE}, {"MCUCR", BODS}, {"ADMUX", REFS0 | MUX3}, {"ADCSRA", ADEN | ADSC});
    bool has_bods = byte_of("MCUCR"), senses = passes();
    set_byte("SMCR", EXTENDED_STANDBY);
    start_code("sleep");
    return text_format("%s%s%s%s%s", multiplies ? "M" : "", jumps ? "J" : "", has_bods ? "B" : "",
                       passes() ? "S" : "", senses ? "T" : "");
}

START_TEST(each_has_its_memories_signature_fuses_and_features)
{
    for (const struct facts *facts = devices; facts < devices + COUNT_OF(devices); facts++)
        ON_CHIPS (facts->name) {
            size_t fuses = strlen(facts->fuses) / 2;
            CHECK_TEXT(in_hex(chip->device->target.signature, 3).text, facts->signature);
            CHECK_TEXT(in_hex(chip->fuses, fuses).text, facts->fuses);
            CHECK_NUMBER(chip->device->sram_start, facts->sram_start);
            CHECK_NUMBER(mcu_get_registers(chip).sp, facts->sram_start + facts->sram - 1);
            CHECK_NUMBER(*mcu_vector_name(chip, facts->vectors - 1) != '?', true);
            CHECK_TEXT(mcu_vector_name(chip, facts->vectors), "?");
            CHECK_TEXT(find_features(!facts->user_row).text, facts->has);
            check_memory_ends(0, facts->flash, 0xFF);
            check_memory_ends(SPACE_DATA + facts->sram_start, facts->sram, 0);
            check_memory_ends(SPACE_EEPROM, facts->eeprom, 0xFF);
            check_memory_ends(SPACE_USER_ROW, facts->user_row, 0xFF);
            check_memory_ends(SPACE_FUSES, (uint32_t)fuses, chip->fuses[fuses - 1]);
            check_memory_ends(SPACE_LOCK, 1, chip->lock);
        }
}

START_TEST(a_device_is_found_in_its_table_or_another_is_suggested)
{
    struct error error;
    CHECK_TEXT(device_first_of_table("atmega88a")->target.name, "atmega328p");
    CHECK_TEXT(device_first_of_table("attiny804")->target.name, "attiny804");
    CHECK_NUMBER(device_first_of_table("attiny85") || device_find("atxmega32e6", &error), false);
    CHECK_TEXT(error.text, "unknown device 'atxmega32e6'; did you mean 'atxmega32e5'?");
}

START_TEST(code_runs_on_a_sibling_with_like_vectors_and_no_less_memory)
{
    static const char *const cases[][3] = {
        {"atmega88", "atmega88p", "yes"},    {"atmega48", "atmega88", "yes"},
        {"atmega88", "atmega48", "no"},      {"atmega88", "atmega168", "no"},
        {"attiny202", "attiny402", "yes"},   {"attiny402", "attiny202", "no"},
        {"attiny402", "attiny804", "no"},    {"atxmega8e5", "atxmega32e5", "yes"},
        {"atxmega32e5", "atxmega16e5", "no"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        const struct image_target *target = &device_find(cases[i][1], &error)->target;
        in_case("%s on %s", cases[i][0], cases[i][1]);
        CHECK_TEXT(target->runs_code_for(target, cases[i][0]) ? "yes" : "no", cases[i][2]);
    }
}

START_TEST(a_register_has_several_spellings)
{
    static const struct {
        const char *device, *name;
        unsigned address, size;
    } cases[] = {{"attiny402", "TCA0_SINGLE_PER", 0xA26, 2},
                 {"attiny402", "TCA0.SINGLE.PER", 0xA26, 2},
                 {"attiny402", "TCA0.PER", 0xA26, 2},
                 {"attiny402", "TCA0.HPER", 0xA27, 1},
                 {"attiny402", "TCA0.PE"},
                 {"attiny402", "TCA0.PERS"},
                 {"attiny402", "CPU.SREG", 0x3F, 1},
                 {"attiny402", "GPIO.GPIOR1", 0x1D, 1},
                 {"atmega48", "OCR1A", 0x88, 2},
                 {"atmega48", "CPU.SREG", 0x5F, 1},
                 {"attiny88", "UDR0"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        const struct device *device = device_find(cases[i].device, &error);
        const struct named_register *found =
            device_register(device, &(struct suggestion){.wanted = cases[i].name});
        in_case("%s", cases[i].name);
        CHECK_NUMBER(found ? found->address : 0, cases[i].address);
        CHECK_NUMBER(found ? found->size : 0, cases[i].size);
    }
}

START_TEST(a_misspelt_register_gets_a_suggestion)
{
    struct error error;
    struct suggestion name = {.wanted = "TWAMRR"};
    ck_assert_ptr_null(device_register(device_find("attiny88", &error), &name));
    CHECK_TEXT(suggestion_hint(&name), "; did you mean 'TWAMR'?");
}

START_TEST(a_vector_is_found_by_its_whole_name)
{
    ON_CHIPS ("attiny88") {
        struct error error;
        CHECK_NUMBER(mcu_find_vector(chip, "INT0", &error), 1);
        CHECK_NUMBER(mcu_find_vector(chip, "TWI_vect", &error), 19);
        CHECK_NUMBER(mcu_find_vector(chip, "RESET", &error), NO_VECTOR);
        CHECK_NUMBER(mcu_find_vector(chip, "ANALOG_COMP_", &error), NO_VECTOR);
        CHECK_TEXT(error.text, "the attiny88 has no vector 'ANALOG_COMP_'; did you mean 'ANALOG_COMP'?");
    }
}

START_TEST(the_xmega_names_the_registers_that_have_no_model_unless_0_is_written)
{
    static const struct {
        unsigned first, last;
        const char *name;
    } cases[] = {{0x2E, 0x2F, "OCD"},
                 {0x97, 0x97, "MCU.ANAINIT"},
                 {0x406, 0x406, "RTC.CALIB"},
                 {0x48E, 0x48F, "TWIC.TIMEOUT"},
                 {0x8F8, 0x8FA, "IRCOM"}};
    ON_CHIPS ("atxmega8e5") {
        for (size_t i = 0; i < COUNT_OF(cases); i++)
            for (unsigned address = cases[i].first; address <= cases[i].last; address++) {
                mcu_poke(chip, SPACE_DATA + address, 0);
                CHECK_SILENCE();
                mcu_poke(chip, SPACE_DATA + address, 1);
                CHECK_DIAGNOSTIC("unmodelled",
                                 text_format("%s, at 0x%04x, is not modelled: it only keeps what is written",
                                             cases[i].name, address)
                                     .text);
            }
        mcu_poke(chip, SPACE_DATA + 0x8FB, 0);
        CHECK_DIAGNOSTIC("reserved-register", "the atxmega8e5 has no register at 0x08fb");
    }
}

SUITE(devices, each_has_its_memories_signature_fuses_and_features,
      a_device_is_found_in_its_table_or_another_is_suggested,
      code_runs_on_a_sibling_with_like_vectors_and_no_less_memory, a_register_has_several_spellings,
      a_misspelt_register_gets_a_suggestion, a_vector_is_found_by_its_whole_name,
      the_xmega_names_the_registers_that_have_no_model_unless_0_is_written)
