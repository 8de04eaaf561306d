/* Shared by the readers of debugging information. DWARF is read here because libdw refuses the 16-bit
 * addresses that clang gives an AVR. */
#pragma once

#include "image/image.h"

#include <gelf.h>

enum { MOST_SYMBOLS = 1 << 16, MOST_LINES = 1 << 18, MOST_ENTRIES = 1 << 19, MOST_SOURCE_FILES = 1 << 14 };

/* Reads untrusted bytes. Past the end it gives zeros and empty strings, and stays there. */
struct cursor {
    const uint8_t *at, *end;
};

static inline bool cursor_has_more(const struct cursor *cursor)
{
    return cursor->at != cursor->end;
}

struct cursor cursor_of_section(Elf *elf, const char *name);
struct cursor cursor_from(struct cursor cursor, uint64_t offset);
struct cursor take_bytes(struct cursor *cursor, uint64_t count);
uint64_t take_number(struct cursor *cursor, unsigned bytes);
uint64_t take_unsigned(struct cursor *cursor); /* LEB128 */
int64_t take_signed(struct cursor *cursor);
const char *take_string(struct cursor *cursor);

/* lines.c */
struct source_file {
    const char *file, *path;
};

struct line_table {
    struct image *image;
    size_t run_start, files;
    bool has_vectors; /* at address 0 */
};

/* A relative `name` is within `folder`, and a relative `folder` within `base`. */
struct source_file line_table_file(struct line_table *table, const char *base, const char *folder,
                                   const char *name);
void line_table_add(struct line_table *table, uint64_t address, uint64_t line, struct source_file file);
/* Ends a run of consecutive code, which the linker placed at `start`. */
void line_table_end_run(struct line_table *table, uint64_t start, uint64_t end);
void line_table_sort(struct line_table *table);

void read_stabs(struct line_table *table, Elf *elf);

/* dwarf.c */
struct dwarf_unit {
    struct cursor strings, line_strings, string_offsets, addresses; /* the last two from the unit's base */
    uint64_t offset;
    unsigned version, address_size;
};

struct dwarf_value {
    uint64_t number;
    const char *text; /* NULL unless it is a string */
    struct cursor block;
};

/* One debugging information entry, with the attributes that describe data. */
struct dwarf_entry {
    uint32_t offset;
    uint16_t tag, depth;
    const char *name;
    uint32_t type, origin; /* offsets, or 0 */
    uint32_t size, count;
    uint32_t location; /* a variable's address, or a member's offset */
    bool has_location, counts_bits_from_top, is_declaration;
    uint32_t bit_offset, bit_count;
    uint32_t layout; /* of a class: a hash of its members' names and offsets */
};

enum dwarf_tag {
    TAG_ARRAY = 0x01,
    TAG_CLASS = 0x02,
    TAG_MEMBER = 0x0D,
    TAG_POINTER = 0x0F,
    TAG_REFERENCE = 0x10,
    TAG_STRUCTURE = 0x13,
    TAG_TYPEDEF = 0x16,
    TAG_UNION = 0x17,
    TAG_INHERITANCE = 0x1C,
    TAG_SUBRANGE = 0x21,
    TAG_CONST = 0x26,
    TAG_VARIABLE = 0x34,
    TAG_VOLATILE = 0x35,
    TAG_RESTRICT = 0x37,
    TAG_ATOMIC = 0x47,
};

static inline bool dwarf_has_members(const struct dwarf_entry *entry)
{
    return entry->tag == TAG_STRUCTURE || entry->tag == TAG_CLASS || entry->tag == TAG_UNION;
}

void read_dwarf(struct line_table *table, Elf *elf);
struct dwarf_value dwarf_take_value(struct cursor *cursor, const struct dwarf_unit *unit, uint64_t form);
/* dwarf_lines.c. `base` is the folder in which the compiler ran. */
void read_dwarf_lines(struct line_table *table, const struct dwarf_unit *unit, struct cursor bytes,
                      const char *base);

/* members.c. Narrows `place`, which is all of `symbol`, by a path such as ".items[2].speed". */
bool find_member(const struct image *image, const struct symbol *symbol, const char *path,
                 struct place *place, struct error *error);
