#include "forge.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdlib.h>

enum { TEXT = 1, DATA, SYMBOLS, STRINGS, MOST_SECTIONS = 16, MOST_SEGMENTS = 8 };

static struct {
    const char *names[MOST_SECTIONS];
    struct forged_bytes sections[MOST_SECTIONS];
    struct {
        uint32_t address;
        ptrdiff_t first, last;
    } segments[MOST_SEGMENTS];
    unsigned section_count, segment_count;
} elf;

static void put(struct forged_bytes *to, const void *bytes, size_t size)
{
    if (to->size + size >= sizeof to->bytes)
        ck_abort_msg("the file is too large");
    memcpy(to->bytes + to->size, bytes, size);
    to->size += (uint32_t)size;
}

static void put_leb128(struct forged_bytes *to, int64_t number, bool is_signed)
{
    for (bool more = true; more; number >>= 7) {
        more = is_signed ? number < -64 || number > 63 : number > 127;
        put(to, &(uint8_t){(uint8_t)((number & 0x7F) | more << 7)}, 1);
    }
}

void forge(struct forged_bytes *to, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format == 's') {
            const char *text = va_arg(arguments, const char *);
            put(to, text, strlen(text) + 1);
        } else if (*format == 'u' || *format == 'i') {
            put_leb128(to, va_arg(arguments, int), *format == 'i');
        } else if (*format != ' ') {
            unsigned number = va_arg(arguments, unsigned);
            for (int i = 0; i < *format - '0'; i++)
                put(to, &(uint8_t){(uint8_t)(number >> 8 * i)}, 1);
        }
    }
    va_end(arguments);
}

void forge_length(struct forged_bytes *to, uint32_t place)
{
    for (unsigned i = 0; i < 4; i++)
        to->bytes[place + i] = (uint8_t)((to->size - place - 4) >> 8 * i);
}

struct forged_bytes *forge_section(const char *name)
{
    unsigned i = 0;
    while (i < elf.section_count && strcmp(elf.names[i], name) != 0)
        i++;
    elf.section_count += i == elf.section_count;
    elf.names[i] = name;
    return &elf.sections[i];
}

void forge_segment(uint32_t address, const char *first, const char *last)
{
    elf.segments[elf.segment_count].address = address;
    elf.segments[elf.segment_count].first = forge_section(first) - elf.sections;
    elf.segments[elf.segment_count++].last = forge_section(last) - elf.sections;
}

void forge_begin(void)
{
    memset(&elf, 0, sizeof elf);
    forge_section("");
    forge_section(".text")->size = FORGED_TEXT;
    forge_section(".data");
    forge_section(".symtab")->size = sizeof(Elf32_Sym);
    forge_section(".strtab")->size = 1;
    forge_segment(0, ".text", ".text");
}

void forge_symbol(const char *name, uint32_t address, uint32_t size, unsigned type, unsigned binding)
{
    forge(&elf.sections[SYMBOLS], "444 11 2", elf.sections[STRINGS].size, address, size,
          ELF32_ST_INFO(binding, type), 0, address < SPACE_DATA ? TEXT : DATA);
    forge(&elf.sections[STRINGS], "s", name);
}

/* The header, the table of segments, that of sections, and then their bytes. */
struct forged_bytes *forge_file(void)
{
    static struct forged_bytes file;
    uint32_t names[MOST_SECTIONS] = {0}, offsets[MOST_SECTIONS + 1] = {0};
    uint32_t table = (uint32_t)(sizeof(Elf32_Ehdr) + elf.segment_count * sizeof(Elf32_Phdr));
    for (unsigned i = 0; i < elf.section_count; i++) {
        names[i] = elf.sections[STRINGS].size;
        forge(&elf.sections[STRINGS], "s", elf.names[i]);
    }
    offsets[0] = (uint32_t)(table + elf.section_count * sizeof(Elf32_Shdr));
    for (unsigned i = 0; i < elf.section_count; i++)
        offsets[i + 1] = offsets[i] + elf.sections[i].size;
    file = (struct forged_bytes){{ELFMAG0, 'E', 'L', 'F', ELFCLASS32, ELFDATA2LSB, EV_CURRENT}, EI_NIDENT};
    forge(&file, "22 4 4 44 4 2 22 22 2", ET_EXEC, EM_AVR, EV_CURRENT, 0, (int)sizeof(Elf32_Ehdr), table, 0,
          (int)sizeof(Elf32_Ehdr), (int)sizeof(Elf32_Phdr), elf.segment_count, (int)sizeof(Elf32_Shdr),
          elf.section_count, STRINGS);
    for (unsigned i = 0; i < elf.segment_count; i++) {
        uint32_t start = offsets[elf.segments[i].first], size = offsets[elf.segments[i].last + 1] - start;
        forge(&file, "4 4 44 44 4 4", PT_LOAD, start, SPACE_DATA, elf.segments[i].address, size, size + 2,
              PF_R, 1);
    }
    file.size += sizeof(Elf32_Shdr);
    for (unsigned i = 1; i < elf.section_count; i++)
        forge(&file, "4 4 4 4 44 44 4 4", names[i],
              i == SYMBOLS   ? SHT_SYMTAB
              : i == STRINGS ? SHT_STRTAB
                             : SHT_PROGBITS,
              i == TEXT ? SHF_EXECINSTR : 0, 0, offsets[i], elf.sections[i].size, STRINGS, 0, 1, 0);
    for (unsigned i = 0; i < elf.section_count; i++)
        put(&file, elf.sections[i].bytes, elf.sections[i].size);
    return &file;
}

const struct image *forge_load(void)
{
    static const struct image_target chip = {"chip", 1024};
    static struct image *image;
    struct forged_bytes *file = forge_file();
    struct error error;
    image_free(image);
    image = image_parse("forged", &(struct buffer){(char *)file->bytes, file->size}, &chip, &error);
    ck_assert_msg(image, "%s", error.text);
    return image;
}

void forge_hex(const char *path, const char *runs)
{
    char text[8192] = "", *next = (char *)runs;
    while (*next) {
        unsigned address = (unsigned)strtoul(next, &next, 16);
        text_append(text, sizeof text, ":0200000400%02X%02X\n", address >> 16, -(6 + (address >> 16)) & 0xFF);
        for (next++; *next > ' '; next += 2, address++) {
            unsigned byte = (unsigned)strtoul((char[]){next[0], next[1], '\0'}, NULL, 16);
            text_append(text, sizeof text, ":01%04X00%02X%02X\n", address & 0xFFFF, byte,
                        -(1 + (address >> 8) + address + byte) & 0xFF);
        }
    }
    text_append(text, sizeof text, ":00000001FF\n");
    desk_write(path, text);
}

const char *runs_of(const struct image *image)
{
    static char text[4096];
    const struct image_memory *memories[] = {&image->flash, &image->eeprom,    &image->fuses,
                                             &image->lock,  &image->signature, &image->user_row};
    text[0] = '\0';
    for (unsigned space = 0; space < COUNT_OF(memories); space++) {
        const struct image_memory *memory = memories[space];
        for (uint32_t i = 0; i < memory->size; i++) {
            if (memory->given[i] && !(i && memory->given[i - 1]))
                text_append(text, sizeof text, "%s%x:", *text ? " " : "",
                            (space ? 0x80 + space : 0) << 16 | i);
            if (memory->given[i] || memory->bytes[i] != 0xFF)
                text_append(text, sizeof text, "%02x", memory->bytes[i]);
        }
    }
    return text;
}
