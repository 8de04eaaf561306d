/* Reading firmware files of each format, and putting several together. */
#include "image/combine.h"
#include "image/eeprom_file.h"
#include "image/identify.h"
#include "support/forge.h"

#include <stddef.h>
#include <unistd.h>

#define END ":00000001FF\n"
#define NO_FORMAT "neither an ELF nor an Intel HEX file, nor raw bytes in a .bin file"

static bool runs_kin(const struct image_target *target, const char *device)
{
    return strcmp(device, "kin") == 0;
}

static struct image_target chip = {"chip", 1024, 18, 3, 4, {0x1E, 0x93, 0x11}, {2, 25, 103}, false, runs_kin};
static struct error error;

/* Frees the image. */
static void expect_image(struct image *image, const char *runs_or_refusal)
{
    ck_assert_str_eq(image ? runs_of(image) : error.text, runs_or_refusal);
    image_free(image);
}

static struct image *load_runs(const char *path, const char *runs)
{
    forge_hex(path, runs);
    return image_load(path, &chip, &error);
}

START_TEST(each_memory_is_filled_to_its_end_and_no_further)
{
    static const char whole[] = "3ff:01 810011:02 820002:03 830000:04 840000:1e9311 850003:05";
    static const char *const rows[][2] = {
        {whole, whole},
        {"0:01 0:01", "0:01"},
        {"400:00", "f:2: does not fit: it reaches byte 1025 of the flash, and the chip has 1024"},
        {"7f0000:00", "f:2: does not fit: it reaches byte 8323073 of the flash, and the chip has 1024"},
        {"810012:00", "f:2: does not fit: it reaches byte 19 of the EEPROM, and the chip has 18"},
        {"820003:00", "f:2: does not fit: it reaches byte 4 of the fuses, and the chip has 3"},
        {"830001:00", "f:2: does not fit: it reaches byte 2 of the lock bits, and the chip has 1"},
        {"840003:00", "f:2: does not fit: it reaches byte 4 of the signature, and the chip has 3"},
        {"850004:00", "f:2: does not fit: it reaches byte 5 of the user row, and the chip has 4"},
        {"800000:00", "f:2: address 0x800000 is in no memory of the chip"},
        {"860000:00", "f:2: address 0x860000 is in no memory of the chip"},
        {"810011:ff 810011:fe", "f:4: EEPROM address 0x11 is given twice, with different values"},
        {"810000:01", "f: holds no program"},
        {"0:00 840000:11931e", "0:00 840000:11931e"},
        {"0:00 840000:0f931e", "f: built for the chip with signature 1E 93 0F, not for the chip"},
        {"0:00 840000:1e930f", "f: built for the chip with signature 0F 93 1E, not for the chip"},
        {"0:0c94", "f: built for another chip: it starts with JMP, which the chip lacks"},
        {"0:fd95", "f: built for another chip: it starts with JMP, which the chip lacks"},
        {"0:0e94", "0:0e94"},
        {"0:0c96", "0:0c96"},
    };
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        expect_image(load_runs("f", rows[i][0]), rows[i][1]);
}

START_TEST(hex_and_raw_bytes_are_told_apart_and_damage_is_named)
{
    static const char *const rows[][3] = {
        {"f", " \t:02010200aB9Fb1 \n:00FFFF0002\n" END, "102:ab9f"},
        {"f", ":0100000001FD\n", "f:1: bad checksum: the record has FD but its bytes need FE"},
        {"f", ":01000000017E\n", "f:1: bad checksum: the record has 7E but its bytes need FE"},
        {"f", "\n:0g", "f:2: character 3 is not a hexadecimal digit"},
        {"f", ":00000001Fg", "f:1: character 11 is not a hexadecimal digit"},
        {"f", ":00000001", "f:1: the record is truncated"},
        {"f", ":00000001FF0", "f:1: the record is truncated"},
        {"f", ":0200000001FD", "f:1: the record's length says 2 data bytes but it has 1: it is truncated"},
        {"f", ":0000000001FF", "f:1: the record's length says 0 data bytes but it has 1"},
        {"f", ":0100000001FE\n\n", "f:2: truncated: no end-of-file record"},
        {"f", " \n", "f: the file is empty"},
        {"f", "\nAB", "f:2: " NO_FORMAT},
        {"f", "\xFF\xFEx", "f: " NO_FORMAT},
        {"f.bin", "A\r\n", "0:410d0a"},
        {"F.BIN", ":00000001F", "0:3a303030303030303146"},
        {"f.bin", ";0000000000", "0:3b30303030303030303030"},
        {"f.bin", "\177ELG", "0:7f454c47"},
        {"f.bin", ":00000001fF", "f.bin: holds no program"},
        {"f.bin", "\177ELF", "f.bin: the ELF header is truncated or damaged"},
    };
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        desk_write(rows[i][0], rows[i][1]);
        expect_image(image_load(rows[i][0], &chip, &error), rows[i][2]);
    }
}

static void begin_elf(void)
{
    forge_begin();
    *forge_section(".text") = (struct forged_bytes){{1, 2}, 2};
}

static struct image *parse(struct forged_bytes *file)
{
    return image_parse("f", &(struct buffer){(char *)file->bytes, file->size}, &chip, &error);
}

/* As avr-libc's start-up code has it. */
static void add_note(const char *device)
{
    forge(forge_section(".note.gnu.avr.deviceinfo"), "444s 444444 44 ss", 4, 0, 1, "AVR", 0, 0, 0, 0, 0, 0, 8,
          1, "", device);
}

START_TEST(an_elf_header_is_checked_field_by_field)
{
    enum { SEGMENT = sizeof(Elf32_Ehdr), FLAGS = offsetof(Elf32_Ehdr, e_flags) };
    static const struct {
        size_t offset;
        uint8_t value;
        const char *outcome;
    } rows[] = {
        {offsetof(Elf32_Ehdr, e_machine), EM_ARM,
         "f: an ELF file for another processor (machine 40), not for AVR"},
        {EI_CLASS, ELFCLASS64, "f: an ELF file for another processor (machine 83), not for AVR"},
        {offsetof(Elf32_Ehdr, e_type), ET_DYN, "f: an object file or library; link it into a program first"},
        {offsetof(Elf32_Ehdr, e_phnum), 20, "f: truncated: its header tables end beyond"},
        {offsetof(Elf32_Ehdr, e_shnum), 20, "f: truncated: its header tables end beyond"},
        {FLAGS, 0x80 | 25, "0:0102"},
        {FLAGS, 103, "0:0102"},
        {FLAGS, 51, "f: built for another chip: its code is for avr51, which the chip does not run"},
        {FLAGS, 100, "f: built for another chip: its code is for avrtiny, which the chip does not run"},
        {FLAGS, 102, "f: built for another chip: its code is for avrxmega2, which the chip does not run"},
        {SEGMENT + offsetof(Elf32_Phdr, p_type), PT_NOTE, "f: holds no program"},
        {SEGMENT + offsetof(Elf32_Phdr, p_paddr), 0x30, "30:0102"},
        {SEGMENT + offsetof(Elf32_Phdr, p_filesz), 255, "f: truncated: segment 0 ends beyond"},
        {SEGMENT + offsetof(Elf32_Phdr, p_offset) + 1, 9, "f: truncated: segment 0 ends beyond"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        begin_elf();
        struct forged_bytes *file = forge_file();
        file->bytes[rows[i].offset] = rows[i].value;
        struct image *image = parse(file);
        assert_has(image ? runs_of(image) : error.text, rows[i].outcome);
        image_free(image);
    }
}

START_TEST(the_chip_is_named_by_the_note_or_else_by_the_tags)
{
    static const char *const rows[][3] = {
        {"chip", "other", "f: built for the chip with signature 03 02 01, not for the chip"},
        {"other", "chip", "f: built for the other, but this MCU is an chip"},
        {NULL, "x", "f: built for the x, but this MCU is an chip"},
        {"kin", NULL, "0:0102 840000:010203"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        begin_elf();
        forge(forge_section(".signature"), "111", 1, 2, 3);
        forge_segment(SPACE_SIGNATURE, ".signature", ".signature");
        if (rows[i][0])
            add_note(rows[i][0]);
        if (rows[i][1]) /* after a tag of another kind, whose bytes look like tags */
            forge(forge_section(".mmcu"), "11 111 11s", 2, 3, 1, 1, 1, 1, (int)strlen(rows[i][1]) + 1,
                  rows[i][1]);
        struct forged_bytes *file = forge_file();
        ck_assert_str_eq(image_named_device(&(struct buffer){(char *)file->bytes, file->size}),
                         rows[i][!rows[i][0]]);
        struct image *image = parse(file);
        if (image)
            image->signature.given[0] = true;
        expect_image(image, rows[i][2]);
    }
}

START_TEST(ram_and_the_tags_are_not_programmed_unless_the_tags_are_in_the_flash)
{
    begin_elf();
    forge(forge_section(".before"), "1", 7);
    forge(forge_section(".mmcu"), "111", 9, 1, 8);
    forge(forge_section(".after"), "1", 6);
    forge_segment(SPACE_DATA, ".before", ".before");
    forge_segment(SPACE_EEPROM - 1, ".before", ".before");
    forge_segment(SPACE_EEPROM, ".before", ".mmcu");
    forge_segment(SPACE_FUSES, ".after", ".after");
    forge_segment(SPACE_LOCK, ".before", ".before");
    forge_segment(0x910000, ".mmcu", ".mmcu");
    forge_segment(0x10, ".before", ".mmcu");
    expect_image(parse(forge_file()), "0:0102 10:07090108 810000:07 820000:06 830000:07");
}

START_TEST(compilers_are_named_in_printable_text_and_mapped_flash_is_found)
{
    forge_begin();
    forge(forge_section(".comment"), "ss", "", "");
    ck_assert_ptr_null(forge_load()->compiler);
    forge(forge_section(".comment"), "ss1", "\x1F ~\x7F", "b", 'c');
    forge(forge_section(".next"), "s", "d");
    ck_assert_str_eq(forge_load()->compiler, "? ~?; b; c");

    ck_assert(image_unmap(&chip, 0x7FFF) == 0x7FFF && image_unmap(&chip, 0x8000) == 0);
    ck_assert(image_unmap(&chip, 0x83FF) == 0x3FF && image_unmap(&chip, 0x8400) == 0x8400);
    chip.architectures[2] = 102;
    ck_assert_uint_eq(image_unmap(&chip, 0x8000), 0x8000);
}

START_TEST(a_boot_loader_fills_erased_flash_and_yields_in_every_other_memory)
{
    static const char *const rows[][2] = {
        {"0:01", "0:01 3fe:0203 810000:0405 820000:0607 830000:08 850000:090a"},
        {"0:01 3fe:ff03 810001:ff 820000:11 830000:12 850001:13",
         "0:01 3fe:0203 810000:04ff 820000:1107 830000:12 850000:0913"},
        {"3ff:00", "loader: the boot loader and f both need flash address 0x03ff"}};
    desk_open();
    struct image *loader = load_runs("loader", "3fe:0203 810000:0405 820000:0607 830000:08 850000:090a");
    ck_assert_uint_eq(image_start(loader), 0x3FE);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct image *image = load_runs("f", rows[i][0]);
        ck_assert_int_eq(images_overlap(image, loader), i > 0);
        ck_assert_str_eq(image_add_boot_loader(image, loader, &error) ? runs_of(image) : error.text,
                         rows[i][1]);
        image_free(image);
    }
    image_free(loader);
}

START_TEST(an_eeprom_file_may_end_with_a_short_row_and_replaces_every_byte)
{
    static const char text[] = "lumavr-eeprom 1\ndevice chip\n"
                               "0000: ab 01 00 00 00 00 00 00 00 00 00 00 00 00 00 ff\n0010: 10 11\n";
    static const char *const refusals[][2] = {
        {"lumavr-eeprom 1 x", "e:1: unexpected 'x' at the end of the line"},
        {"lumavr-eeprom 1\ndevice chip y", "e:2: unexpected 'y' at the end of the line"},
        {"lumavr-eeprom 1", "e:1: expected 'device chip'"},
        {"lumavr-eeprom 1\ndevice chip\n0000: g0", "e:3: 'g0' is not a byte of two hex digits"},
        {"lumavr-eeprom 1\ndevice chip\n0000: 0", "e:3: '0' is not a byte of two hex digits"},
        {":0100120001EC\n", "e:1: does not fit: it reaches byte 19 of the EEPROM, and the chip has 18"}};
    desk_open();
    ck_assert(eeprom_file_write("e", &chip, (uint8_t[18]){0xAB, 1, [15] = 0xFF, 0x10, 0x11}, &error));
    ck_assert_str_eq(desk_read("e"), text);
    expect_image(image_load_eeprom("e", &chip, &error), "810000:ab0100000000000000000000000000ff1011");
    forge_hex("e", "1:02");
    expect_image(image_load_eeprom("e", &chip, &error), "810001:02");
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        desk_write("e", refusals[i][0]);
        expect_image(image_load_eeprom("e", &chip, &error), refusals[i][1]);
    }
}

START_TEST(an_image_may_have_32_mib)
{
    desk_open();
    desk_write("f", "");
    ck_assert_int_eq(truncate("f", (32 << 20) + 1), 0);
    expect_image(image_load("f", &chip, &error), "f: too large: 33554433 bytes, and the limit is 32 MiB");
    expect_image(image_load_eeprom("f", &chip, &error),
                 "f: too large: 33554433 bytes, and the limit is 32 MiB");
}

SUITE(images, each_memory_is_filled_to_its_end_and_no_further,
      hex_and_raw_bytes_are_told_apart_and_damage_is_named, an_elf_header_is_checked_field_by_field,
      the_chip_is_named_by_the_note_or_else_by_the_tags,
      ram_and_the_tags_are_not_programmed_unless_the_tags_are_in_the_flash,
      compilers_are_named_in_printable_text_and_mapped_flash_is_found,
      a_boot_loader_fills_erased_flash_and_yields_in_every_other_memory,
      an_eeprom_file_may_end_with_a_short_row_and_replaces_every_byte, an_image_may_have_32_mib)
