/* Members and elements of variables. The codes are those of DWARF 5, chapter 7. */
#include "base/text.h"
#include "image/debug/readers.h"
#include "support/forge.h"

/* clang-format off */
enum { ARRAY = 0x01, CLASS, MEMBER = 0x0D, POINTER = 0x0F, REFERENCE, UNIT, STRUCTURE = 0x13, TYPEDEF = 0x16, UNION,
       INHERITANCE = 0x1C, SUBRANGE = 0x21, BASE = 0x24, CONSTANT = 0x26, VARIABLE = 0x34, VOLATILE,
       RESTRICT = 0x37, NAMESPACE = 0x39, ATOMIC = 0x47, PARENT = 0x100 /* it has children */ };
enum { LOCATION = 0x02, NAME, SIZE = 0x0B, BIT_OFFSET, BIT_SIZE, UPPER_BOUND = 0x2F, ORIGIN = 0x31, COUNT = 0x37, OFFSET,
       DECLARATION = 0x3C, SPECIFICATION = 0x47, TYPE = 0x49, DATA_BIT_OFFSET = 0x6B };
enum { STRING = 0x08, BLOCK1 = 0x0A, UDATA = 0x0F, REF_UDATA = 0x15, IMPLICIT_CONST = 0x21 };
enum { OP_ADDR = 0x03, OP_FBREG = 0x91, OP_STACK_VALUE = 0x9F };
/* clang-format on */

static struct forged_bytes *info, *abbreviations;
static uint32_t unit_start, table_start, codes;

START_TEST(every_form_has_its_length_and_its_meaning)
{
    enum { UNIT_AT = 0x40, LEB = 1 + (2 << 7) };
    static const uint8_t leb128[300] = {0x81, 0x02}, small[20] = {1}, offsets[] = {0, 0, 0, 0, 3, 0, 0, 0};
    static const uint8_t strings[] = "ab\0c", line_strings[] = "de";
    /* clang-format off */
    static const struct { uint8_t forms[8]; unsigned length, number; const char *text; } rows[] = {
        {{0x19, 0x21}, 0, 0}, {{0x0B, 0x0C, 0x29}, 1, 1}, {{0x01, 0x05, 0x2A}, 2, 1}, {{0x2B}, 3, 1},
        {{0x06, 0x10, 0x17, 0x1C, 0x1D, 0x2C}, 4, 1}, {{0x07, 0x20, 0x24}, 8, 1}, {{0x1E}, 16, 1},
        {{0x11}, 1, UNIT_AT + 1}, {{0x12}, 2, UNIT_AT + 1}, {{0x13}, 4, UNIT_AT + 1}, {{0x14}, 8, UNIT_AT + 1},
        {{0x0A}, 1 + 1, 1}, {{0x03}, 2 + 1, 1}, {{0x04}, 4 + 1, 1}, {{0x16}, 1 + 2, 0}, {{0x08}, 2, 0, "\1"},
        {{0x0E}, 4, 1, "b"}, {{0x1F}, 4, 1, "e"},
        {{0x25}, 1, 1, "c"}, {{0x26}, 2, 1, "c"}, {{0x27}, 3, 1, "c"}, {{0x28}, 4, 1, "c"}, {{0x1A}, 1, 1, "c"},
        {{0x0D, 0x0F, 0x1B, 0x22, 0x23, 0x2D}, 2, LEB}, {{0x15}, 2, UNIT_AT + LEB}, {{0x09, 0x18}, 2 + LEB, LEB}};
    /* clang-format on */
    struct dwarf_unit unit = {{strings, strings + 5}, {line_strings, line_strings + 3},
                              {offsets, offsets + 8}, .offset = UNIT_AT,
                              .version = 3,           .address_size = 2};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const uint8_t *bytes = rows[i].number >= LEB ? leb128 : small;
        for (const uint8_t *form = rows[i].forms; *form; form++) {
            struct cursor cursor = {bytes, bytes + (bytes == small ? sizeof small : sizeof leb128)};
            struct dwarf_value value = dwarf_take_value(&cursor, &unit, *form);
            ck_assert_msg(cursor.at - bytes == rows[i].length && value.number == rows[i].number, "form %#x",
                          *form);
            ck_assert_pstr_eq(value.text, rows[i].text);
        }
    }
    unit.version = 2; /* where a reference to another unit is as long as an address */
    ck_assert_uint_eq(dwarf_take_value(&(struct cursor){strings, strings + 5}, &unit, 0x10).number,
                      'b' << 8 | 'a');
    struct cursor negative = {(const uint8_t *)"\x80\x7F\x7F\x3Fx"};
    negative.end = negative.at + 5;
    ck_assert_int_eq((int64_t)dwarf_take_value(&negative, &unit, 0x0D).number, -128);
    ck_assert(take_unsigned(&negative) == 127 && take_signed(&negative) == 63);
    ck_assert(!*take_string(&negative) && !cursor_has_more(&negative) && !take_number(&negative, 4));
}

/* Each entry has an abbreviation of its own. Its attributes are pairs of a name and a number, ending with 0.
 */
static uint32_t add_entry(unsigned tag, const char *name, const uint32_t *attributes)
{
    uint32_t offset = info->size - unit_start;
    forge(info, "u", ++codes);
    forge(abbreviations, "uu1", codes, tag % PARENT, tag / PARENT);
    if (name) {
        forge(abbreviations, "uu", NAME, STRING);
        forge(info, "s", name);
    }
    for (const uint32_t *at = attributes; *at; at += 2) {
        bool refers = *at == TYPE || *at == ORIGIN || *at == SPECIFICATION;
        forge(abbreviations, "uu", *at,
              *at == LOCATION ? BLOCK1
              : *at == SIZE   ? IMPLICIT_CONST
              : refers        ? REF_UDATA
                              : UDATA);
        if (*at == LOCATION)
            forge(info, "114", 5, OP_ADDR, at[1]);
        else
            forge(*at == SIZE ? abbreviations : info, *at == SIZE ? "i" : "u", at[1]);
    }
    forge(abbreviations, "11", 0, 0);
    return offset;
}

#define ENTRY(tag, name, ...) add_entry(tag, name, (const uint32_t[]){__VA_ARGS__, 0})

static void end_children(void)
{
    forge(info, "1", 0);
}

static void begin_unit(unsigned version)
{
    info = forge_section(".debug_info");
    abbreviations = forge_section(".debug_abbrev");
    unit_start = info->size;
    table_start = abbreviations->size;
    codes = 0;
    if (version >= 5)
        forge(info, "42 114", 0, version, 1, 4, table_start);
    else
        forge(info, "42 41", 0, version, table_start, 4);
    ENTRY(UNIT | PARENT, "unit", 0);
}

static void end_unit(void)
{
    end_children();
    forge(abbreviations, "1", 0);
    forge_length(info, unit_start);
}

static void add_variable(const char *name, uint32_t address, uint32_t size, uint32_t attribute,
                         uint32_t entry)
{
    forge_symbol(name, SPACE_DATA + address, size, STT_OBJECT, STB_GLOBAL);
    ENTRY(VARIABLE, name, attribute, entry, LOCATION, SPACE_DATA + address);
}

/* As "address+size", with "/first bit+bits" for a bit field. */
static void expect_place(const struct image *image, const char *name, const char *place_or_refusal)
{
    struct place place;
    struct error error;
    if (image_find(image, name, &place, &error) == LOOKUP_FOUND)
        (fail)(&error, place.bit_count ? "%x+%u/%u+%u" : "%x+%u", place.address - SPACE_DATA, place.size,
               place.first_bit, place.bit_count);
    ck_assert_str_eq(error.text, place_or_refusal);
}

static uint32_t add_record(uint32_t byte, uint32_t word)
{
    uint32_t alias =
        ENTRY(ATOMIC, NULL, TYPE, ENTRY(RESTRICT, NULL, TYPE, ENTRY(CONSTANT, NULL, TYPE, word)));
    alias = ENTRY(TYPEDEF, "alias", TYPE, ENTRY(VOLATILE, NULL, TYPE, alias));
    uint32_t pointer = ENTRY(POINTER, NULL, TYPE, byte), reference = ENTRY(REFERENCE, NULL, TYPE, byte);
    uint32_t far = ENTRY(POINTER, NULL, SIZE, 3), row = ENTRY(ARRAY | PARENT, NULL, TYPE, word);
    ENTRY(SUBRANGE, NULL, COUNT, 2);
    end_children();
    uint32_t grid = ENTRY(ARRAY | PARENT, NULL, TYPE, row);
    ENTRY(SUBRANGE, NULL, UPPER_BOUND, 1);
    ENTRY(SUBRANGE, NULL, COUNT, 11);
    end_children();
    uint32_t either = ENTRY(UNION | PARENT, NULL, SIZE, 2);
    ENTRY(MEMBER, "low", TYPE, byte);
    ENTRY(MEMBER, "both", TYPE, word);
    ENTRY(MEMBER, "same", TYPE, word);
    end_children();
    uint32_t base = ENTRY(CLASS | PARENT, "base", SIZE, 4);
    ENTRY(MEMBER, "plain", TYPE, byte, OFFSET, 0);
    ENTRY(MEMBER, "old", TYPE, byte, OFFSET, 1);
    ENTRY(MEMBER, NULL, TYPE, either, OFFSET, 2);
    end_children();
    uint32_t record = ENTRY(STRUCTURE | PARENT, "record", SIZE, 0x70);
    ENTRY(MEMBER, "shared", TYPE, word, DECLARATION, 1);
    ENTRY(STRUCTURE | PARENT, "nested", SIZE, 1);
    ENTRY(MEMBER, "hidden", TYPE, byte, OFFSET, 0);
    end_children();
    ENTRY(INHERITANCE, NULL, TYPE, either); /* virtual, so its place is known only at run time */
    ENTRY(INHERITANCE, NULL, TYPE, base, OFFSET, 2);
    ENTRY(MEMBER, "plain", TYPE, alias, OFFSET, 6);
    ENTRY(MEMBER, "near", TYPE, pointer, OFFSET, 8);
    ENTRY(MEMBER, "other", TYPE, reference, OFFSET, 0xA);
    ENTRY(MEMBER, "far", TYPE, far, OFFSET, 0xC);
    ENTRY(MEMBER, "grid", TYPE, grid, OFFSET, 0x10);
    ENTRY(MEMBER, "top", TYPE, word, OFFSET, 0x68, BIT_OFFSET, 1, BIT_SIZE, 5);
    ENTRY(MEMBER, "sized", TYPE, word, SIZE, 1, OFFSET, 0x68, BIT_OFFSET, 0, BIT_SIZE, 8);
    ENTRY(MEMBER, "wide", TYPE, word, DATA_BIT_OFFSET, 8 * 0x6A + 3, BIT_SIZE, 9);
    ENTRY(MEMBER, "most", TYPE, word, DATA_BIT_OFFSET, 8 * 0x6B, BIT_SIZE, 32);
    ENTRY(MEMBER, "over", TYPE, word, DATA_BIT_OFFSET, 8 * 0x6B, BIT_SIZE, 33);
    end_children();
    return record;
}

static const struct image *load_record(unsigned version)
{
    forge_begin();
    begin_unit(4);
    end_unit();
    begin_unit(version);
    uint32_t byte = ENTRY(BASE, "byte", SIZE, 1), record = add_record(byte, ENTRY(BASE, "word", SIZE, 2));
    ENTRY(VARIABLE, "discarded", TYPE, byte, LOCATION, SPACE_DATA + 0x100);
    add_variable("r", 0x100, 0x70, TYPE, record);
    add_variable("specified", 0x200, 0x70, SPECIFICATION, ENTRY(VARIABLE, NULL, TYPE, record));
    add_variable("inlined", 0x300, 0x70, ORIGIN, ENTRY(VARIABLE, NULL, TYPE, record));
    add_variable("loop", 0x400, 0x70, TYPE, info->size - unit_start);
    end_unit();
    return forge_load();
}

START_TEST(a_path_leads_through_members_bases_aliases_and_elements)
{
    static const char *const rows[][2] = {
        {"r.plain", "106+2"},
        {"r.old", "103+1"},
        {"r.both", "104+2"},
        {"r.near", "108+2"},
        {"r.other", "10a+2"},
        {"r.far", "10c+3"},
        {"r.grid", "110+88"},
        {"r.grid[1]", "13c+44"},
        {"r.grid[1][010]", "164+4"},
        {"r.grid[0][0xa][1]", "13a+2"},
        {"r.top", "169+1/2+5"},
        {"r.sized", "168+1/0+8"},
        {"r.wide", "16a+2/3+9"},
        {"r.most", "16b+4/0+32"},
        {"specified.old", "203+1"},
        {"inlined.old", "303+1"},
        {"r.over", "a bit field may have 32 bits at most"},
        {"r.shared", "'r' has no member 'shared'; choose from plain, near, other, far, grid, top, sized, "
                     "wide, most, over, plain, old, low, both, same"},
        {"r.plain.x", "'r.plain' has no member 'x'"},
        {"r.other.x", "'r.other' is a pointer, which is not followed; read it, and then that address"},
        {"r.grid[2]", "'r.grid' needs an index from [0] to [1]"},
        {"r.grid[]", "'r.grid' needs an index from [0] to [1]"},
        {"r.grid[1)", "'r.grid' needs an index from [0] to [1]"},
        {"r.grid[1]x", "'r.grid' needs an index from [0] to [1]"},
        {"r.grid[0][0][0][0]", "'r.grid[0][0][0]' is not an array"},
        {"loop.x", "the type of 'loop' is not in the image; compile with -gdwarf-2"}};
    struct error error;
    for (unsigned version = 2; version <= 5; version++) {
        const struct image *image = load_record(version);
        for (size_t i = 0; i < COUNT_OF(rows); i++)
            expect_place(image, rows[i][0], rows[i][1]);
        ck_assert_int_eq(image_find(image, "r.hidden", &(struct place){0}, &error), LOOKUP_REFUSED);
    }
    for (unsigned version = 1; version <= 6; version += 5)
        expect_place(load_record(version), "r.old",
                     "the type of 'r' is not in the image; compile with -gdwarf-2");
}

START_TEST(a_byte_belongs_to_the_widest_number_around_it)
{
    static const struct {
        uint32_t address;
        const char *scalar;
    } rows[] = {{0x101, "r 101+1"},       {0x103, "r.old 103+1"},           {0x104, "r.both 104+2"},
                {0x107, "r.plain 106+2"}, {0x108, "r.near 108+2"},          {0x10F, "r 10f+1"},
                {0x169, "r 169+1"},       {0x147, "r.grid[1][2][1] 146+2"}, {0x401, "loop 400+112 untyped"}};
    const struct image *image = load_record(4);
    struct scalar scalar;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        ck_assert(image_scalar_at(image, SPACE_DATA + rows[i].address, &scalar));
        ck_assert_str_eq(text_format("%s %x+%u%s", scalar.name, scalar.address - SPACE_DATA, scalar.size,
                                     scalar.has_type ? "" : " untyped")
                             .text,
                         rows[i].scalar);
    }
    ck_assert(!image_scalar_at(image, SPACE_DATA + 0x170, &scalar));
}

static void define_class(const char *name, uint32_t size, const char *member, uint32_t offset, bool is_nested)
{
    begin_unit(4);
    uint32_t byte = ENTRY(BASE, "byte", SIZE, 1);
    if (is_nested)
        ENTRY(NAMESPACE | PARENT, "inner", 0);
    ENTRY(CLASS | PARENT, name, SIZE, size);
    ENTRY(MEMBER, member, TYPE, byte, OFFSET, offset);
    end_children();
    end_unit();
}

START_TEST(a_class_that_is_only_declared_is_found_unless_its_name_has_two_meanings)
{
    static const struct {
        const char *name;
        uint32_t size;
        const char *member;
        uint32_t offset;
        bool is_nested, is_found;
    } rivals[] = {{"Port", 4, "head", 1, false, true},  {"Pipe", 6, "head", 2, false, true},
                  {"Port", 6, "head", 2, true, true},   {"Port", 6, "head", 1, false, false},
                  {"Port", 4, "head", 2, false, false}, {"Port", 4, "tail", 1, false, false}};
    for (size_t i = 0; i < 2 * COUNT_OF(rivals); i++) {
        forge_begin();
        begin_unit(4);
        add_variable("port", 0x100, 4, TYPE, ENTRY(CLASS, "Port", DECLARATION, 1));
        end_unit();
        for (size_t turn = 0, n = i / 2; turn < 2; turn++) {
            if (turn == i % 2)
                define_class("Port", 4, "head", 1, false);
            else
                define_class(rivals[n].name, rivals[n].size, rivals[n].member, rivals[n].offset,
                             rivals[n].is_nested);
        }
        expect_place(forge_load(), "port.head",
                     rivals[i / 2].is_found
                         ? "101+1"
                         : "the type of 'port' is not in the image; compile with -gdwarf-2");
    }
}

START_TEST(only_a_fixed_address_places_a_variable)
{
    for (unsigned is_value = 0; is_value < 2; is_value++) {
        forge_begin();
        begin_unit(4);
        uint32_t byte = ENTRY(BASE, "byte", SIZE, 1), array = ENTRY(ARRAY | PARENT, NULL, TYPE, byte);
        ENTRY(SUBRANGE, NULL, COUNT, 2);
        end_children();
        add_variable("v", 0x100, 2, TYPE, array);
        info->size -= 6; /* its location */
        if (is_value)
            forge(info, "1141", 6, OP_ADDR, SPACE_DATA + 0x100, OP_STACK_VALUE);
        else
            forge(info, "11u", 3, OP_FBREG, 0x100);
        end_unit();
        expect_place(forge_load(), "v[0]", "the type of 'v' is not in the image; compile with -gdwarf-2");
    }
}

SUITE(dwarf_types, every_form_has_its_length_and_its_meaning,
      a_path_leads_through_members_bases_aliases_and_elements, a_byte_belongs_to_the_widest_number_around_it,
      a_class_that_is_only_declared_is_found_unless_its_name_has_two_meanings,
      only_a_fixed_address_places_a_variable)
