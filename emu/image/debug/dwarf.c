/* The units and entries of 32-bit DWARF 2 to 5: section 7.5 of the standard. */
#include "image/debug/readers.h"

#include <stdlib.h>
#include <string.h>

/* clang-format off */
enum {
    FORM_ADDR = 0x01, FORM_BLOCK2 = 0x03, FORM_BLOCK4, FORM_DATA2, FORM_DATA4, FORM_DATA8, FORM_STRING, FORM_BLOCK,
    FORM_BLOCK1, FORM_DATA1, FORM_FLAG, FORM_SDATA, FORM_STRP, FORM_UDATA, FORM_REF_ADDR, FORM_REF1, FORM_REF2,
    FORM_REF4, FORM_REF8, FORM_REF_UDATA, FORM_INDIRECT, FORM_SEC_OFFSET, FORM_EXPRLOC, FORM_FLAG_PRESENT, FORM_STRX,
    FORM_ADDRX, FORM_REF_SUP4, FORM_STRP_SUP, FORM_DATA16, FORM_LINE_STRP, FORM_REF_SIG8, FORM_IMPLICIT_CONST,
    FORM_LOCLISTX, FORM_RNGLISTX, FORM_REF_SUP8, FORM_STRX1, FORM_STRX2, FORM_STRX3, FORM_STRX4, FORM_ADDRX1,
    FORM_ADDRX2, FORM_ADDRX3, FORM_ADDRX4, FORM_COUNT
};
enum {
    AT_LOCATION = 0x02, AT_NAME = 0x03, AT_BYTE_SIZE = 0x0B, AT_BIT_OFFSET = 0x0C, AT_BIT_SIZE = 0x0D,
    AT_STMT_LIST = 0x10, AT_COMP_DIR = 0x1B, AT_UPPER_BOUND = 0x2F, AT_ABSTRACT_ORIGIN = 0x31, AT_COUNT = 0x37,
    AT_DATA_MEMBER_LOCATION = 0x38, AT_DECLARATION = 0x3C, AT_SPECIFICATION = 0x47, AT_TYPE = 0x49,
    AT_DATA_BIT_OFFSET = 0x6B, AT_STR_OFFSETS_BASE = 0x72, AT_ADDR_BASE = 0x73
};
/* clang-format on */
enum { OP_ADDR = 0x03, OP_PLUS_UCONST = 0x23, OP_ADDRX = 0xA1 };
enum { MOST_ABBREVIATIONS = 1 << 12, MOST_ATTRIBUTES = 64 };

struct dwarf_reader {
    struct line_table *table;
    struct cursor info, abbreviations, lines, string_offsets, addresses;
    /* Units may point at the same bytes over and over. No honest file is read more than a few times. */
    int64_t budget;
    struct dwarf_unit unit;
    LIST_OF(struct cursor) codes; /* where each abbreviation's tag is, by its code less 1 */
    const char *base;
    struct cursor line_program;
};

static uint64_t take_raw(struct cursor *cursor, const struct dwarf_unit *unit, uint64_t form)
{
    static const uint8_t sizes[FORM_COUNT] = {
        [FORM_BLOCK1] = 1,   [FORM_BLOCK2] = 2,   [FORM_BLOCK4] = 4,    [FORM_DATA1] = 1,
        [FORM_DATA2] = 2,    [FORM_DATA4] = 4,    [FORM_DATA8] = 8,     [FORM_DATA16] = 16,
        [FORM_FLAG] = 1,     [FORM_STRP] = 4,     [FORM_LINE_STRP] = 4, [FORM_STRP_SUP] = 4,
        [FORM_REF1] = 1,     [FORM_REF2] = 2,     [FORM_REF4] = 4,      [FORM_REF8] = 8,
        [FORM_REF_SUP4] = 4, [FORM_REF_SUP8] = 8, [FORM_REF_SIG8] = 8,  [FORM_SEC_OFFSET] = 4,
        [FORM_STRX1] = 1,    [FORM_STRX2] = 2,    [FORM_STRX3] = 3,     [FORM_STRX4] = 4,
        [FORM_ADDRX1] = 1,   [FORM_ADDRX2] = 2,   [FORM_ADDRX3] = 3,    [FORM_ADDRX4] = 4};
    switch (form) {
    case FORM_FLAG_PRESENT:
    case FORM_IMPLICIT_CONST: return 0;
    case FORM_ADDR: return take_number(cursor, unit->address_size);
    case FORM_REF_ADDR: return take_number(cursor, unit->version == 2 ? unit->address_size : 4);
    case FORM_SDATA: return (uint64_t)take_signed(cursor);
    default:
        return form < FORM_COUNT && sizes[form] ? take_number(cursor, sizes[form]) : take_unsigned(cursor);
    }
}

static const char *string_at(struct cursor strings, uint64_t offset)
{
    take_bytes(&strings, offset);
    return take_string(&strings);
}

static uint64_t item_at(struct cursor table, uint64_t index, unsigned size)
{
    take_bytes(&table, index * size);
    return take_number(&table, size);
}

struct dwarf_value dwarf_take_value(struct cursor *cursor, const struct dwarf_unit *unit, uint64_t form)
{
    form = form == FORM_INDIRECT ? take_unsigned(cursor) : form;
    if (form == FORM_STRING)
        return (struct dwarf_value){.text = take_string(cursor)};
    struct dwarf_value value = {take_raw(cursor, unit, form)};
    if (form == FORM_STRP || form == FORM_LINE_STRP)
        value.text = string_at(form == FORM_STRP ? unit->strings : unit->line_strings, value.number);
    else if (form == FORM_STRX || (form >= FORM_STRX1 && form <= FORM_STRX4))
        value.text = string_at(unit->strings, item_at(unit->string_offsets, value.number, 4));
    else if (form >= FORM_REF1 && form <= FORM_REF_UDATA)
        value.number += unit->offset;
    else if (form == FORM_BLOCK || form == FORM_BLOCK1 || form == FORM_BLOCK2 || form == FORM_BLOCK4 ||
             form == FORM_EXPRLOC)
        value.block = take_bytes(cursor, value.number);
    return value;
}

struct attribute {
    uint64_t name, form, constant;
};

static bool take_attribute(struct cursor *abbreviation, struct attribute *attribute)
{
    attribute->name = take_unsigned(abbreviation);
    attribute->form = take_unsigned(abbreviation);
    attribute->constant = attribute->form == FORM_IMPLICIT_CONST ? (uint64_t)take_signed(abbreviation) : 0;
    return attribute->name;
}

static void index_abbreviations(struct dwarf_reader *reader, struct cursor table)
{
    reader->codes.count = 0;
    for (uint64_t code; (code = take_unsigned(&table)) && code <= MOST_ABBREVIATIONS && reader->budget > 0;) {
        for (; reader->codes.count < code; reader->budget--)
            *LIST_PUSH(reader->codes) = (struct cursor){0};
        reader->codes.items[code - 1] = table;
        take_unsigned(&table);
        take_bytes(&table, 1);
        for (struct attribute attribute; reader->budget--, take_attribute(&table, &attribute);)
            continue;
    }
}

/* Only a fixed address or offset is of use. */
static void read_location(const struct dwarf_unit *unit, struct dwarf_entry *entry, struct cursor block)
{
    uint64_t op = take_number(&block, 1);
    uint64_t operand = op == OP_ADDR ? take_number(&block, unit->address_size) : take_unsigned(&block);
    entry->location =
        (uint32_t)(op == OP_ADDRX ? item_at(unit->addresses, operand, unit->address_size) : operand);
    entry->has_location =
        (op == OP_ADDR || op == OP_ADDRX || op == OP_PLUS_UCONST) && !cursor_has_more(&block);
}

static void apply(struct dwarf_reader *reader, struct dwarf_entry *entry, uint64_t name,
                  struct dwarf_value value)
{
    uint32_t number = (uint32_t)value.number;
    switch (name) {
    case AT_NAME:
        entry->name = entry->tag == TAG_MEMBER || dwarf_has_members(entry) ? value.text : NULL;
        break;
    case AT_DECLARATION: entry->is_declaration = true; break;
    case AT_TYPE: entry->type = number; break;
    case AT_SPECIFICATION:
    case AT_ABSTRACT_ORIGIN: entry->origin = number; break;
    case AT_BYTE_SIZE: entry->size = number; break;
    case AT_COUNT:
    case AT_UPPER_BOUND: entry->count = number + (name == AT_UPPER_BOUND); break;
    case AT_BIT_SIZE: entry->bit_count = number; break;
    case AT_BIT_OFFSET:
    case AT_DATA_BIT_OFFSET:
        entry->bit_offset = number;
        entry->counts_bits_from_top = name == AT_BIT_OFFSET;
        entry->has_location |= name == AT_DATA_BIT_OFFSET;
        break;
    case AT_DATA_MEMBER_LOCATION:
    case AT_LOCATION:
        entry->location = number;
        entry->has_location = name == AT_DATA_MEMBER_LOCATION;
        if (value.block.at)
            read_location(&reader->unit, entry, value.block);
        break;
    case AT_COMP_DIR: reader->base = value.text ? value.text : ""; break;
    case AT_STMT_LIST: reader->line_program = cursor_from(reader->lines, number); break;
    case AT_STR_OFFSETS_BASE:
        reader->unit.string_offsets = cursor_from(reader->string_offsets, number);
        break;
    case AT_ADDR_BASE: reader->unit.addresses = cursor_from(reader->addresses, number); break;
    default: break;
    }
}

/* Returns whether the entry has children. */
static bool read_entry(struct dwarf_reader *reader, struct cursor *bytes, struct cursor abbreviation,
                       struct dwarf_entry *entry)
{
    struct attribute attribute;
    entry->tag = (uint16_t)take_unsigned(&abbreviation);
    bool has_children = take_number(&abbreviation, 1);
    for (unsigned i = 0; i < MOST_ATTRIBUTES && take_attribute(&abbreviation, &attribute); i++) {
        struct dwarf_value value = dwarf_take_value(bytes, &reader->unit, attribute.form);
        value.number += attribute.constant;
        apply(reader, entry, attribute.name, value);
    }
    return has_children;
}

static void read_entries(struct dwarf_reader *reader, struct cursor bytes)
{
    struct image *image = reader->table->image;
    for (uint16_t depth = 0; cursor_has_more(&bytes) && image->debug.entries.count < MOST_ENTRIES;) {
        struct dwarf_entry entry = {(uint32_t)(bytes.at - reader->info.at), .depth = depth};
        uint64_t code = take_unsigned(&bytes);
        if (code > reader->codes.count)
            return;
        if (!code) {
            depth--;
            continue;
        }
        /* The unit's own strings may come before the attribute that says where strings are. */
        if (!depth)
            read_entry(reader, &(struct cursor){bytes.at, bytes.end}, reader->codes.items[code - 1], &entry);
        depth += read_entry(reader, &bytes, reader->codes.items[code - 1], &entry);
        entry.name = entry.name ? arena_print(&image->arena, "%.100s", entry.name) : NULL;
        *LIST_PUSH(image->debug.entries) = entry;
    }
}

static void read_unit(struct dwarf_reader *reader, struct cursor bytes)
{
    struct dwarf_unit *unit = &reader->unit;
    unit->version = (unsigned)take_number(&bytes, 2);
    if (unit->version >= 5)
        unit->address_size = (unsigned)take_number(&bytes, 2) >> 8; /* after the unit's type */
    index_abbreviations(reader, cursor_from(reader->abbreviations, take_number(&bytes, 4)));
    if (unit->version < 5)
        unit->address_size = (unsigned)take_number(&bytes, 1);
    reader->base = "";
    reader->line_program = (struct cursor){0};
    if (unit->version < 2 || unit->version > 5)
        return;
    read_entries(reader, bytes);
    struct cursor program = take_bytes(&reader->line_program, take_number(&reader->line_program, 4));
    reader->budget -= program.end - program.at;
    read_dwarf_lines(reader->table, unit, program, reader->base);
}

static int compare_classes(const void *left, const void *right)
{
    const struct dwarf_entry *a = *(struct dwarf_entry *const *)left,
                             *b = *(struct dwarf_entry *const *)right;
    return a->depth != b->depth ? a->depth - b->depth : strcmp(a->name, b->name);
}

/* These share a name. Scopes are not read, so definitions that differ leave it unknown which is meant. */
static void alias_declarations(struct dwarf_entry *const *classes, size_t count)
{
    const struct dwarf_entry *definition = NULL;
    for (size_t i = 0; i < count; i++) {
        if (classes[i]->is_declaration)
            continue;
        if (definition && (definition->size != classes[i]->size || definition->layout != classes[i]->layout))
            return;
        definition = classes[i];
    }
    for (size_t i = 0; definition && i < count; i++)
        if (classes[i]->is_declaration)
            *classes[i] = (struct dwarf_entry){classes[i]->offset, TAG_TYPEDEF, classes[i]->depth,
                                               .type = definition->offset};
}

static void hash_layouts(struct debug_info *debug)
{
    enum { DEEPEST = 32, FNV_PRIME = 16777619 };
    struct dwarf_entry *latest[DEEPEST] = {0}; /* at each depth */
    for (size_t i = 0; i < debug->entries.count; i++) {
        struct dwarf_entry *entry = &debug->entries.items[i];
        if (entry->depth >= DEEPEST)
            continue;
        latest[entry->depth] = entry;
        struct dwarf_entry *parent = entry->depth ? latest[entry->depth - 1] : NULL;
        if (!parent || entry->tag != TAG_MEMBER || !entry->has_location || !entry->name)
            continue;
        for (const char *letter = entry->name; *letter; letter++)
            parent->layout = (parent->layout ^ (uint8_t)*letter) * FNV_PRIME;
        parent->layout ^= entry->location;
    }
}

/* A class with virtual functions is described only in the unit that has its table, and just named in others.
 */
static void complete_classes(struct debug_info *debug)
{
    LIST_OF(struct dwarf_entry *) classes = {0};
    hash_layouts(debug);
    for (size_t i = 0; i < debug->entries.count; i++)
        if (dwarf_has_members(&debug->entries.items[i]) && debug->entries.items[i].name)
            *LIST_PUSH(classes) = &debug->entries.items[i];
    if (classes.count)
        qsort(classes.items, classes.count, sizeof(struct dwarf_entry *), compare_classes);
    for (size_t first = 0, end = 0; first < classes.count; first = end) {
        while (end < classes.count && compare_classes(&classes.items[first], &classes.items[end]) == 0)
            end++;
        alias_declarations(classes.items + first, end - first);
    }
    free(classes.items);
}

void read_dwarf(struct line_table *table, Elf *elf)
{
    struct dwarf_reader reader = {
        .table = table,
        .info = cursor_of_section(elf, ".debug_info"),
        .abbreviations = cursor_of_section(elf, ".debug_abbrev"),
        .lines = cursor_of_section(elf, ".debug_line"),
        .string_offsets = cursor_of_section(elf, ".debug_str_offsets"),
        .addresses = cursor_of_section(elf, ".debug_addr"),
        .budget = IMAGE_FILE_LIMIT,
        .unit = {cursor_of_section(elf, ".debug_str"), cursor_of_section(elf, ".debug_line_str")},
    };
    for (struct cursor rest = reader.info; cursor_has_more(&rest) && reader.budget > 0;) {
        reader.unit.offset = (uint64_t)(rest.at - reader.info.at);
        read_unit(&reader, take_bytes(&rest, take_number(&rest, 4)));
    }
    free(reader.codes.items);
    complete_classes(&table->image->debug);
}
