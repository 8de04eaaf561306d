/* What goes into each MCU, and which bare board a program gets: docs/programs.md. */
#include "base/text.h"
#include "board/bare_board.h"
#include "support/forge.h"
#include "support/pcb.h"

#define ONE "mcu('m', { device = 'atmega328p', clock = 16e6, fuses = { 0xFF, 0xDF } })"
#define THREE \
    "board { name = 'b' } for i = 1, 3 do mcu('m' .. i, { device = 'atmega328p', firmware = 'a.hex' }) end"

static void write_images(void)
{
    desk_open();
    forge_hex("a.hex", "0:ffcf 810000:0a");
    forge_hex("b.hex", "0:ffcf 810000:0b");
    forge_hex("fused.hex", "0:ffcf 820001:d7");
    forge_hex("loader.hex", "7c00:ffcf 7e00:ffcf");
    forge_hex("E.EEP", "1:0e");
}

static const char *try_choices(const char *board, const struct firmware_choice *choices)
{
    pcb_options.firmware = choices;
    for (pcb_options.firmware_count = 0; choices[pcb_options.firmware_count].text;)
        pcb_options.firmware_count++;
    return pcb_try(board);
}

#define TRY(board, ...) try_choices(board, (const struct firmware_choice[]){__VA_ARGS__, {0}})

/* Each MCU's first two bytes of EEPROM, its fuses, its PC and its rate; and then the notes. */
static void expect_chips(const char *refusal, const char *expected)
{
    static const uint32_t addresses[] = {SPACE_EEPROM, SPACE_EEPROM + 1, SPACE_FUSES, SPACE_FUSES + 1,
                                         SPACE_FUSES + 2};
    char text[1024] = "";
    ck_assert_str_eq(refusal, "");
    for (size_t n = 0; n < pcb->mcus.count; n++) {
        for (size_t i = 0; i < COUNT_OF(addresses); i++) {
            uint8_t byte = 0;
            mcu_peek(pcb->mcus.items[n], addresses[i], &byte);
            text_append(text, sizeof text, i == 2 ? " %02x" : "%02x", byte);
        }
        text_append(text, sizeof text, " @%x %gMHz\n", mcu_pc(pcb->mcus.items[n]),
                    mcu_hz(pcb->mcus.items[n]) / 1e6);
    }
    for (size_t i = 0; i < json_array_size(pcb->notes); i++)
        text_append(text, sizeof text, "%s\n", json_string_value(json_array_get(pcb->notes, i)));
    ck_assert_str_eq(text, expected);
}

START_TEST(the_last_choice_wins_and_reaches_only_its_mcus)
{
    write_images();
    expect_chips(TRY(THREE, {"m[12]", "b.hex"}, {"m1", "a.hex"}, {"m2", "E.EEP"},
                     {"m3", "", CHOICE_CLOCK_ERROR, .ppm = -20000}),
                 "0aff 62d9ff @0 1MHz\n0b0e 62d9ff @0 1MHz\n0aff 62d9ff @0 0.98MHz\n");
    ck_assert(mcu_image(pcb->mcus.items[0]) == mcu_image(pcb->mcus.items[2]) && pcb->images.count == 3);
    expect_chips(TRY(THREE, {"m1", "", CHOICE_FUSES, .fuses = {0xE2}, 1}, {"m3", "E.EEP"}),
                 "0aff e2d9ff @0 8MHz\n0aff 62d9ff @0 1MHz\n0a0e 62d9ff @0 1MHz\n");
    expect_chips(TRY("mcu('a', { device = 'attiny88' }) mcu('b', { device = 'atmega328p' })", {"*", "a.hex"}),
                 "0aff 6edfff @0 1MHz\n0aff 62d9ff @0 1MHz\n");
    ck_assert_uint_eq(pcb->images.count, 2);
    pcb_close();
}

START_TEST(fuses_come_from_the_image_then_the_choice_then_the_board)
{
    write_images();
    expect_chips(TRY(ONE, {NULL, "fused.hex"}, {NULL, "", CHOICE_FUSES, .fuses = {0xF7, 0xD7, 0xFD}, 3}),
                 "ffff f7d7fd @0 16MHz\n");
    expect_chips(TRY(ONE, {NULL, "fused.hex"}, {NULL, "", CHOICE_FUSES, .fuses = {0xE2}, 1}),
                 "ffff e2d7ff @0 8MHz\n");
    expect_chips(TRY(ONE, {NULL, "fused.hex"}, {NULL, "", CHOICE_FUSES, .fuses = {0x77, 0xD9}, 2},
                     {NULL, "", CHOICE_CLOCK, .hz = 12000000}),
                 "ffff 77d7ff @0 1.5MHz\nm: fuse byte 1 is 0xD7, from fused.hex, which outranks --fuses\n"
                 "m starts at 1.5 MHz: the CKDIV8 fuse divides its clock of 12 MHz by 8; a low fuse of 0xF7 "
                 "would not\n");
    expect_chips(TRY(ONE, {NULL, "loader.hex", CHOICE_BOOT_LOADER}), "ffff ffdcff @7c00 16MHz\n");
    ck_assert_str_eq(pcb_diagnostics(), "");
    expect_chips(TRY(ONE, {NULL, "loader.hex", CHOICE_BOOT_LOADER},
                     {NULL, "", CHOICE_FUSES, .fuses = {0xFF, 0xDE}, 2}),
                 "ffff ffdeff @7e00 16MHz\nm starts at 0x7e00, not in the boot loader at 0x7c00: see its "
                 "BOOTRST and BOOTSZ fuses\n");
    pcb_close();
}

START_TEST(a_reset_is_in_the_middle_of_a_program_if_the_word_before_it_is_used)
{
    static const char *const runs[] = {"7bfd:00 7c00:00", "7bfe:00ff00", "7bff:0000"};
    write_images();
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        forge_hex("long.hex", runs[i]);
        ck_assert_str_eq(TRY(ONE, {NULL, "long.hex"}, {NULL, "", CHOICE_FUSES, .fuses = {0xFF, 0xDC}, 2}),
                         "");
        ck_assert_uint_eq(diagnostic_count("boot-fuse"), i > 0);
    }
    forge_hex("long.hex", "7bfe:0000");
    ck_assert_str_eq(TRY(ONE, {NULL, "long.hex"}, {NULL, "loader.hex", CHOICE_BOOT_LOADER}), "");
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
    pcb_options.strict = true;
    ck_assert_str_eq(TRY(ONE, {NULL, "E.EEP"}), "");
    ck_assert_str_eq(pcb_diagnostics(),
                     "no-firmware x1 m has no firmware and stays in reset; give it one with --firmware\n");
    ck_assert(sim->diagnostics.strict && !sim->diagnostics.faults);
    pcb_close();
}

START_TEST(a_choice_must_find_an_mcu_and_a_likely_mistake_is_noted)
{
    static const char *const options[CHOICE_KINDS] = {"--firmware MCU=FILE", "--boot-loader MCU=FILE",
                                                      "--eeprom MCU=FILE",   "--fuses MCU=VALUE",
                                                      "--clock MCU=VALUE",   "--clock-error MCU=VALUE"};
    static const struct {
        struct firmware_choice first, second;
        const char *note;
    } pairs[] = {{{"m1", "a.hex"}, {"m?", "b.hex"}, "b.hex replaces a.hex on m1; give the glob first"},
                 {{"m1", "a.hex"}, {"m1", "b.hex"}},
                 {{"m[1]", "a.hex"}, {"*", "b.hex"}},
                 {{"m1", "none.hex", .is_default = true}, {"*", "b.hex"}},
                 {{"*", "a.hex"}, {"m2", "loader.hex"}},
                 {{"m1", "E.EEP"}, {"m1", "b.bin", CHOICE_EEPROM}},
                 {{"m1", "", CHOICE_FUSES}, {"*", "", CHOICE_FUSES}},
                 {{"m2", "a.hex"},
                  {"m2", "loader.hex"},
                  "loader.hex replaces a.hex on m2; to load both, give one as --boot-loader or --eeprom"}};
    write_images();
    desk_write("b.bin", "\xFF\xCF");
    for (enum choice_kind kind = 0; kind < CHOICE_KINDS; kind++)
        ck_assert_str_eq(TRY(THREE, {NULL, "b.bin", kind}),
                         text_format("b has 3 MCUs: say which with %s, as in m1=b.bin", options[kind]).text);
    ck_assert_str_eq(TRY(THREE, {"m4", "a.hex"}), "a.hex: the board has no MCU 'm4'; did you mean 'm1'?");
    ck_assert_str_eq(TRY("", {NULL, "a.hex"}), "a.hex: the board has no MCU");
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        ck_assert_str_eq(TRY(THREE, pairs[i].first, pairs[i].second), "");
        ck_assert_pstr_eq(json_string_value(json_array_get(pcb->notes, 0)), pairs[i].note);
    }
    pcb_close();
}

START_TEST(a_program_is_known_by_its_name_or_its_first_bytes)
{
    desk_open();
    desk_write("a.out", ELFMAG);
    desk_write("a.lua", ELFMAG);
    desk_write("text", "board {}");
    ck_assert(is_program_file("a.b.elf") && is_program_file("a.HEX") && is_program_file("a.ihex") &&
              is_program_file("a.bin"));
    ck_assert(is_program_file("a.out") && !is_program_file("a.lua") && !is_program_file("text") &&
              !is_program_file("none"));
}

/* A table of `vectors` RJMPs, and start-up code that sets the stack after some NOPs. */
static const char *guess(unsigned vectors, unsigned nops, unsigned stack)
{
    static struct short_text answer;
    struct bare_board board;
    struct error error;
    char runs[512] = "0:";
    for (unsigned i = 0; i < vectors; i++)
        text_append(runs, sizeof runs, "3fc0");
    text_append(runs, sizeof runs, " %x:c%xe%xd%xe%x", 0x80 + 2 * nops, stack & 15, stack >> 4 & 15,
                stack >> 8 & 15, stack >> 12);
    forge_hex("p.hex", runs);
    if (!bare_board_for(DATA_FOLDER, "p.hex", &board, &error))
        return strstr(error.text, "fits none") ? "none" : "another error";
    answer = text_format("%s%s%s", board.name, board.is_sibling ? " as " : "",
                         board.is_sibling ? board.device->target.name : "");
    return board.is_guess ? answer.text : "no guess";
}

/* The datasheets give an ATtiny48 or 88 20 vectors, and an ATmega48 or 88 26. */
START_TEST(the_chip_with_that_stack_and_the_longest_table_that_fits_is_guessed)
{
    desk_open();
    ck_assert_str_eq(guess(19, 0, 0x2FF), "none");
    ck_assert_str_eq(guess(20, 6, 0x2FF), "bare-attiny88");
    ck_assert_str_eq(guess(20, 7, 0x2FF), "none");
    ck_assert_str_eq(guess(20, 0, 0x2FE), "none");
    ck_assert_str_eq(guess(25, 0, 0x1FF), "bare-attiny88 as attiny48");
    ck_assert_str_eq(guess(26, 0, 0x2FF), "bare-atmega328p as atmega48");
    ck_assert_str_eq(guess(26, 0, 0x4FF), "bare-atmega328p as atmega88");
}

SUITE(programmer, the_last_choice_wins_and_reaches_only_its_mcus,
      fuses_come_from_the_image_then_the_choice_then_the_board,
      a_reset_is_in_the_middle_of_a_program_if_the_word_before_it_is_used,
      a_choice_must_find_an_mcu_and_a_likely_mistake_is_noted,
      a_program_is_known_by_its_name_or_its_first_bytes,
      the_chip_with_that_stack_and_the_longest_table_that_fits_is_guessed)
