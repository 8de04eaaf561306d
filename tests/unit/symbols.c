/* Symbols: what is at an address, and what a user's name stands for. */
#include "base/text.h"
#include "support/forge.h"

static void add_function(const char *name, uint32_t address, uint32_t size)
{
    forge_symbol(name, address, size, size ? STT_FUNC : STT_NOTYPE, STB_GLOBAL);
}

/* A static, if it has a file. */
static void add_variable(const char *file, const char *name, uint32_t address)
{
    if (file)
        forge_symbol(file, 0, 0, STT_FILE, STB_LOCAL);
    forge_symbol(name, SPACE_DATA + address, 2, STT_OBJECT, file ? STB_LOCAL : STB_GLOBAL);
}

static void expect_description(const struct image *image, uint32_t address, const char *expected)
{
    char text[512];
    image_describe(image, address, text, sizeof text);
    ck_assert_str_eq(text, expected);
}

START_TEST(of_the_names_for_one_address_the_most_telling_is_used)
{
    static const struct {
        const char *name;
        uint32_t size;
    } best_first[] = {{"ab", 4}, {"ac", 4}, {"aaa", 4}, {"_", 4}, {"long", 0}, {"_a", 0}};
    for (size_t i = 0; i < COUNT_OF(best_first); i++) {
        for (size_t worse = i + 1; worse < COUNT_OF(best_first); worse++) {
            forge_begin();
            add_function(best_first[i].name, 2, best_first[i].size);
            add_function(best_first[worse].name, 2, best_first[worse].size);
            add_function(best_first[worse].name, 8, best_first[worse].size);
            add_function(best_first[i].name, 8, best_first[i].size);
            const struct image *image = forge_load();
            ck_assert_str_eq(image_function_at(image, 2)->name, best_first[i].name);
            ck_assert_str_eq(image_function_at(image, 8)->name, best_first[i].name);
        }
    }
}

START_TEST(an_address_belongs_to_the_function_or_variable_around_it)
{
    forge_begin();
    add_function("after", 0x30, 0);
    add_function("inner", 0x2E, 0);
    add_function("outer", 0x10, 0x20);
    add_function("", 0x40, 2);
    forge_symbol("table", 0x50, 4, STT_OBJECT, STB_GLOBAL);
    forge_symbol("section", 0x60, 0, STT_SECTION, STB_LOCAL);
    forge_symbol("buffer", SPACE_DATA + 0x100, 3, STT_NOTYPE, STB_GLOBAL);
    const struct image *image = forge_load();
    expect_description(image, 0x0E, "PC 0x000e");
    expect_description(image, 0x10, "PC 0x0010 in outer+0x0");
    expect_description(image, 0x2E, "PC 0x002e in outer+0x1e");
    expect_description(image, FORGED_TEXT - 2, "PC 0x01fe in after+0x1ce");
    expect_description(image, FORGED_TEXT, "PC 0x0200");
    expect_description(image, 0x400, "PC 0x0400");
    expect_description(NULL, 0x10, "PC 0x0010");
    for (uint32_t offset = 0; offset < 5; offset++)
        ck_assert_ptr_eq(image_variable_at(image, SPACE_DATA + 0xFF + offset),
                         offset % 4 ? image_symbol(image, "buffer") : NULL);
    ck_assert_str_eq(image_variable_at(image, 0x53)->name, "table");
    ck_assert(!image_variable_at(image, 0x10) && !image_variable_at(NULL, 0) && !image_symbol(NULL, "outer"));
}

START_TEST(a_compilers_decorations_are_taken_off)
{
    static const struct {
        const char *raw;
        bool is_code;
        const char *full, *plain;
    } rows[] = {{"count.1234", false, "count.1234", "count"},
                {"main.own", false, "main.own", "own"},
                {"main.own.1", false, "main.own.1", "main"},
                {"work.cold", true, "work.cold", "work"},
                {".label", false, ".label", ".label"},
                {"_ZN1a1fEi", true, "a::f(int)", "a::f"},
                {"_Znonsense", true, "_Znonsense", "_Znonsense"},
                {"_GLOBAL__I_a", true, "_GLOBAL__I_a", "_GLOBAL__I_a"}};
    forge_begin();
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        forge_symbol(rows[i].raw, 0, 2, rows[i].is_code ? STT_FUNC : STT_OBJECT, STB_GLOBAL);
    add_function(text_format("%0201d", 0).text, 0, 2);
    /* With "(unsigned long)" they have 200 characters, and 201. */
    add_function(text_format("_Z185f%0184dm", 0).text, 0, 2);
    add_function(text_format("_Z186f%0185dm", 0).text, 0, 2);
    const struct image *image = forge_load();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        ck_assert_str_eq(image_symbol(image, rows[i].raw)->name, rows[i].full);
        ck_assert_str_eq(image_symbol(image, rows[i].raw)->plain_name, rows[i].plain);
    }
    ck_assert(image_symbol(image, text_format("%0200d", 0).text));
    ck_assert_uint_eq(strlen(image_symbol(image, text_format("_Z185f%0184dm", 0).text)->name), 200);
    ck_assert_uint_eq(strlen(image_symbol(image, text_format("_Z186f%0185dm", 0).text)->name), 186);
}

START_TEST(the_best_kind_of_match_decides_and_a_tie_lists_the_ways_to_choose)
{
    static const char *const rows[][2] = {
        {"x", "800106"},
        {"a.c:x", "800104"},
        {"y", "800114"},
        {"y.1", "800112"},
        {"z", "800122"},
        {"n::z", "800120"},
        {"w", "800130"},
        {"twin", "800140"},
        {"f", "10 code"},
        {"none", "unknown"},
        {"a.c:none", "unknown"},
        {"y.1.m", "the type of 'y' is not in the image; compile with -gdwarf-2"},
        {"b.c:x[0]",
         "'x' is not known as a static of b.c; leave the file out, as for a global or after -flto"},
        {"s", "there is more than one 's'; choose 'a.c:s', the address 0x0152 or the address 0x0154"},
        {"t", "there is more than one 't'; choose 't.1' or 't.2'"},
        {"u", "there is more than one 'u'; choose '_ZL1u' or '_Z1u'"}};
    static const struct {
        const char *file, *name;
        uint32_t address;
    } variables[] = {{"a.c", "x.1", 0x102},    {"src/a.c", "x", 0x104},   {NULL, "x", 0x106},
                     {"a.c", "y.1", 0x112},    {"a.c", "y", 0x114},       {NULL, "_ZN1n1zE", 0x120},
                     {"a.c", "z.1", 0x122},    {NULL, "_ZN1n1wE", 0x130}, {"a.c", "twin.1", 0x140},
                     {"a.c", "twin.2", 0x140}, {"a.c", "s", 0x150},       {"b.c", "s", 0x152},
                     {"b.c", "s", 0x154},      {"a.c", "t.1", 0x160},     {"a.c", "t.2", 0x162},
                     {"a.c", "_ZL1u", 0x170},  {"a.c", "_Z1u", 0x172},    {"a.c", "y.2", 0x180}};
    struct place place;
    struct error error;
    forge_begin();
    add_function("f", 0x10, 2);
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        add_variable(variables[i].file, variables[i].name, variables[i].address);
    const struct image *image = forge_load();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        enum lookup lookup = image_find(image, rows[i][0], &place, &error);
        if (lookup == LOOKUP_FOUND && place.size == 2)
            (fail)(&error, "%x%s", place.address, place.is_code ? " code" : "");
        ck_assert_str_eq(lookup == LOOKUP_UNKNOWN ? "unknown" : error.text, rows[i][1]);
    }
    ck_assert_int_eq(image_find(NULL, "x", &place, &error), LOOKUP_UNKNOWN);
}

START_TEST(eight_of_a_name_are_listed_at_most)
{
    struct error error;
    forge_begin();
    for (uint32_t i = 1; i <= 9; i++)
        add_variable("a.c", text_format("v.%u", i).text, 2 * i);
    ck_assert_int_eq(image_find(forge_load(), "v", &(struct place){0}, &error), LOOKUP_REFUSED);
    ck_assert_str_eq(
        error.text,
        "there is more than one 'v'; choose 'v.1', 'v.2', 'v.3', 'v.4', 'v.5', 'v.6', 'v.7' or 'v.8'");
}

SUITE(symbols, of_the_names_for_one_address_the_most_telling_is_used,
      an_address_belongs_to_the_function_or_variable_around_it, a_compilers_decorations_are_taken_off,
      the_best_kind_of_match_decides_and_a_tie_lists_the_ways_to_choose, eight_of_a_name_are_listed_at_most)
