/* ELF, loaded by program headers and physical addresses, as a programmer does. */
#include "image/formats.h"
#include "image/identify.h"

#include <gelf.h>
#include <string.h>

enum { ARCHITECTURE_MASK = 0x7F, MMCU_TAG_NAME = 1, LONGEST_COMPILER = 200 };
/* avr-libc's device note: a 16-byte head, six memory figures, then a table of offsets into its strings. */
enum { NOTE_TABLE = 40, NOTE_NAME_OFFSET = 44, NOTE_STRINGS = 48 };

static bool within(const struct buffer *file, uint64_t offset, uint64_t size)
{
    return offset <= file->size && size <= file->size - offset;
}

static bool check_header(const struct buffer *file, const GElf_Ehdr *header, struct error *error)
{
    if (header->e_machine != EM_AVR || header->e_ident[EI_CLASS] != ELFCLASS32)
        return fail(error, "an ELF file for another processor (machine %u), not for AVR", header->e_machine);
    if (header->e_type != ET_EXEC)
        return fail(error, "an object file or library; link it into a program first");
    if (!within(file, header->e_phoff, (uint64_t)header->e_phnum * header->e_phentsize) ||
        !within(file, header->e_shoff, (uint64_t)header->e_shnum * header->e_shentsize))
        return fail(error, "truncated: its header tables end beyond its %zu bytes", file->size);
    return true;
}

static bool find_section(Elf *elf, const struct buffer *file, const char *name, GElf_Shdr *found)
{
    size_t names;
    if (elf_getshdrstrndx(elf, &names) != 0)
        return false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const char *own_name = gelf_getshdr(section, found) ? elf_strptr(elf, names, found->sh_name) : NULL;
        if (own_name && strcmp(own_name, name) == 0)
            return within(file, found->sh_offset, found->sh_size);
    }
    return false;
}

/* The device named by avr-libc's note or by simavr's .mmcu tags. The buffer's final NUL bounds it. */
static const char *named_device(Elf *elf, const struct buffer *file)
{
    GElf_Shdr section;
    if (find_section(elf, file, ".note.gnu.avr.deviceinfo", &section) && section.sh_size > NOTE_STRINGS) {
        const uint8_t *note = (const uint8_t *)file->bytes + section.sh_offset;
        size_t name = (size_t)NOTE_TABLE + note[NOTE_TABLE] + note[NOTE_NAME_OFFSET];
        if (name < section.sh_size)
            return (const char *)note + name;
    }
    if (find_section(elf, file, ".mmcu", &section)) {
        const uint8_t *tags = (const uint8_t *)file->bytes + section.sh_offset;
        for (size_t i = 0; i + 2 < section.sh_size; i += 2U + tags[i + 1])
            if (tags[i] == MMCU_TAG_NAME)
                return (const char *)tags + i + 2;
    }
    return "";
}

const char *image_named_device(struct buffer *contents)
{
    elf_version(EV_CURRENT);
    Elf *elf = image_is_elf(contents) ? elf_memory(contents->bytes, contents->size) : NULL;
    const char *name = elf ? named_device(elf, contents) : "";
    elf_end(elf);
    return name;
}

/* .comment has a string from each compiler that had a part in the program. */
static const char *named_compiler(Elf *elf, const struct buffer *file, struct arena *arena)
{
    GElf_Shdr section;
    if (!find_section(elf, file, ".comment", &section))
        return NULL;
    char names[LONGEST_COMPILER] = "";
    const char *comment = file->bytes + section.sh_offset;
    for (size_t at = 0; at < section.sh_size && strlen(names) + 1 < sizeof names; at++) {
        size_t length = strnlen(comment + at, section.sh_size - at);
        if (length)
            text_append(names, sizeof names, "%s%.*s", *names ? "; " : "", (int)length, comment + at);
        at += length;
    }
    for (char *letter = names; *letter; letter++)
        if (*letter < ' ' || *letter > '~')
            *letter = '?';
    return *names ? arena_print(arena, "%s", names) : NULL;
}

static struct short_text architecture_name(unsigned architecture)
{
    enum { AVRTINY = 100 };
    return architecture == AVRTINY
               ? text_format("avrtiny")
               : text_format("avr%s%u", architecture > AVRTINY ? "xmega" : "", architecture % AVRTINY);
}

static bool check_device(const struct image_target *target, Elf *elf, const struct buffer *file,
                         const GElf_Ehdr *header, struct error *error)
{
    const char *device = named_device(elf, file);
    unsigned architecture = header->e_flags & ARCHITECTURE_MASK;
    if (*device)
        return strcmp(device, target->name) == 0 ||
               (target->runs_code_for && target->runs_code_for(target, device)) ||
               fail(error, "built for the %.40s, but this MCU is an %s", device, target->name);
    if (architecture && !memchr(target->architectures, (int)architecture, sizeof target->architectures))
        return fail(error, "built for another chip: its code is for %s, which the %s does not run",
                    architecture_name(architecture).text, target->name);
    return true;
}

static bool load_segments(struct image *image, Elf *elf, const struct buffer *file, const GElf_Ehdr *header,
                          struct error *error)
{
    GElf_Shdr tags;
    bool has_tags = find_section(elf, file, ".mmcu", &tags);
    for (int i = 0; i < header->e_phnum; i++) {
        GElf_Phdr segment;
        if (!gelf_getphdr(elf, i, &segment))
            return fail(error, "damaged program header %d: %s", i, elf_errmsg(-1));
        if (segment.p_type != PT_LOAD || !segment.p_filesz)
            continue;
        if (!within(file, segment.p_offset, segment.p_filesz))
            return fail(error, "truncated: segment %d ends beyond its %zu bytes", i, file->size);
        bool in_ram = segment.p_paddr >= SPACE_DATA && segment.p_paddr < SPACE_EEPROM;
        if (in_ram)
            continue; /* no programmer writes it */
        /* The tags are for no chip. A linker parks them where it is told, or after the signature. */
        if (has_tags && segment.p_paddr >= SPACE_DATA && tags.sh_offset >= segment.p_offset &&
            tags.sh_offset + tags.sh_size == segment.p_offset + segment.p_filesz)
            segment.p_filesz -= tags.sh_size;
        if (!image_store(image, segment.p_paddr, (const uint8_t *)file->bytes + segment.p_offset,
                         segment.p_filesz, error))
            return false;
    }
    return true;
}

bool image_read_elf(struct image *image, struct buffer *contents, struct error *error)
{
    GElf_Ehdr header;
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory(contents->bytes, contents->size);
    bool loaded = false;
    if (!elf || !gelf_getehdr(elf, &header))
        fail(error, "the ELF header is truncated or damaged");
    else
        loaded = check_header(contents, &header, error) &&
                 check_device(image->target, elf, contents, &header, error) &&
                 load_segments(image, elf, contents, &header, error);
    const char *device = loaded ? named_device(elf, contents) : "";
    if (*device && strcmp(device, image->target->name) != 0)
        image->signature.given[0] = false; /* a sibling has its own, and has been found to fit */
    if (loaded) {
        image->compiler = named_compiler(elf, contents, &image->arena);
        image_read_debug_info(image, elf);
    }
    elf_end(elf);
    return loaded || fail_at(error, "%s", image->path);
}
