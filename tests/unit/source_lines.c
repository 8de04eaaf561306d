/* Source lines from DWARF's line programs (section 6.2 of version 5) and from stabs. */
#include "base/text.h"
#include "image/debug/readers.h"
#include "support/forge.h"

enum {
    COPY = 1,
    ADVANCE_PC,
    ADVANCE_LINE,
    SET_FILE,
    SET_COLUMN,
    CONST_ADD_PC = 8,
    FIXED_ADVANCE_PC,
    UNKNOWN
};
enum { OPCODE_BASE = 11, LINE_BASE = -3, LINE_RANGE = 12, STEP = 2 };
enum { N_UNDF = 0x00, N_FUN = 0x24, N_SLINE = 0x44, N_SO = 0x64, N_SOL = 0x84 };

static struct forged_bytes *program;

/* Each address at which the line changes, with its path and number, or "-" for none. */
static void expect_lines(const char *expected)
{
    const struct image *image = forge_load();
    const struct source_line *last = NULL;
    char text[1024] = "";
    for (uint32_t address = 0; address < 0x500; address++) {
        const struct source_line *line = image_line_at(image, address);
        if (line != last && line)
            text_append(text, sizeof text, " %x=%s:%u", address, line->path, line->line);
        else if (line != last)
            text_append(text, sizeof text, " %x=-", address);
        last = line;
    }
    ck_assert_str_eq(text + !!*text, expected);
}

/* The files from 1 on are a.c, lib/b.h and /usr/c.h, and the compiler ran in /src. */
static void begin_program(unsigned version, unsigned line_range)
{
    enum { UNIT = 0x11, STMT_LIST = 0x10, COMP_DIR = 0x1B, DATA4 = 0x06, STRING = 0x08, UDATA = 0x0F };
    enum { PATH = 1, DIRECTORY_INDEX, SIZE = 4 };
    forge_begin();
    forge(forge_section(".debug_abbrev"), "uu1 uu uu 11 1", 1, UNIT, 0, STMT_LIST, DATA4, COMP_DIR, STRING, 0,
          0, 0);
    forge(forge_section(".debug_info"), "4241 u4s", 17, 4, 0, 4, 1, 1, "/src");
    program = forge_section(".debug_line");
    forge(program, version >= 5 ? "1 42 11" : "1 42", 0xFF, 0, version, 4, 0);
    uint32_t header = program->size;
    forge(program, version >= 4 ? "4 111" : "4 11", 0, STEP, 1, 1);
    forge(program, "111 1111111111", LINE_BASE, line_range, OPCODE_BASE, 0, 1, 1, 1, 1, 0, 0, 0, 1, 2);
    if (version >= 5) {
        forge(program, "1 uu u sss", 1, PATH, STRING, 3, "/src", "lib", "/usr");
        forge(program, "1 uu uu uu u", 3, DIRECTORY_INDEX, UDATA, PATH, STRING, SIZE, UDATA, 4);
        forge(program, "usu usu usu usu", 0, "zero.c", 300, 0, "a.c", 300, 1, "b.h", 300, 2, "c.h", 300);
    } else {
        forge(program, "sss suuu suuu suuu s", "lib", "/usr", "", "a.c", 0, 300, 300, "b.h", 1, 1, 1, "c.h",
              2, 1, 1, "");
    }
    forge_length(program, header);
}

static void set_address(uint32_t address)
{
    forge(program, "1u14", 0, 5, 2, address);
}

static void special(unsigned steps, int lines)
{
    forge(program, "1", OPCODE_BASE + steps * LINE_RANGE + (unsigned)(lines - LINE_BASE));
}

static void end_sequence(unsigned steps)
{
    forge(program, "1u 1u1", ADVANCE_PC, steps, 0, 1, 1);
    forge_length(program, 1);
}

START_TEST(every_opcode_moves_the_row_as_the_standard_says)
{
    for (unsigned version = 1; version <= 6; version++) {
        begin_program(version, LINE_RANGE);
        set_address(0x100);
        forge(program, "1", COPY);
        special(1, 8);
        special(0, -3); /* at the same address, so it replaces that row */
        forge(program, "1u 1i 1u 1uu", SET_FILE, 2, ADVANCE_LINE, 200, SET_COLUMN, COPY, UNKNOWN, 300, COPY);
        special(3, 1);
        forge(program, "1 1i 1", CONST_ADD_PC, ADVANCE_LINE, -100, COPY); /* (255 - 11) / 12 steps */
        forge(program, "12 1u 1u11 1", FIXED_ADVANCE_PC, 0x102, SET_FILE, 3, 0, 2, 4, COPY, COPY);
        forge(program, "1u", SET_FILE, 4); /* which does not exist */
        special(1, 0);
        end_sequence(1);
        set_address(0xF0);
        special(0, 1);
        end_sequence(8);
        set_address(0x300);
        special(0, 0); /* with no end */
        forge_length(program, 1);
        expect_lines(version < 2 || version > 5
                         ? ""
                         : "f0=/src/a.c:2 100=/src/a.c:1 102=/src/a.c:6 108=/src/lib/b.h:207 "
                           "130=/src/lib/b.h:107 232=/usr/c.h:107 234=-");
    }
    begin_program(4, 0);
    special(1, 1);
    end_sequence(1);
    expect_lines("");
}

START_TEST(the_lines_of_discarded_code_are_dropped)
{
    static const char *const expected[] = {"0=/src/a.c:1 20=/src/a.c:2 22=- 3fe=/src/a.c:1 400=-",
                                           "3fe=/src/a.c:1 400=-"};
    for (unsigned vectors = 0; vectors < 3; vectors++) { /* none, at 0, and elsewhere */
        begin_program(4, LINE_RANGE);
        if (vectors)
            forge_symbol("__vectors", 2 * (vectors - 1), 0, STT_NOTYPE, STB_GLOBAL);
        for (uint32_t start = 0x3FE; start <= 0x400; start += 2) {
            set_address(start);
            special(0, 0);
            end_sequence(1);
        }
        set_address(0);
        special(0, 0);
        set_address(0x20);
        special(0, 1);
        end_sequence(1);
        expect_lines(expected[vectors == 1]);
    }
}

START_TEST(a_path_is_joined_from_its_relative_parts)
{
    static const char *const rows[][5] = {{"/a", "b", "c.h", "/a/b/c.h", "c.h"},
                                          {"/a/", "./b/", "./c", "/a/b/c", "c"},
                                          {"/a", ".", "c", "/a/c", "c"},
                                          {"/a", "b", "/c/d", "/c/d", "d"},
                                          {"", "", "c", "c", "c"},
                                          {"a", "", "../c", "a/../c", "c"}};
    struct image image = {0};
    struct line_table table = {&image, .files = MOST_SOURCE_FILES - COUNT_OF(rows)};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct source_file file = line_table_file(&table, rows[i][0], rows[i][1], rows[i][2]);
        ck_assert_pstr_eq(file.path, rows[i][3]);
        ck_assert_str_eq(file.file, rows[i][4]);
    }
    ck_assert_ptr_null(line_table_file(&table, "", "", "one too many").path);
    arena_free(&image.arena);
}

START_TEST(stabs_count_from_their_function_and_end_with_it)
{
    /* clang-format off */
    static const struct { unsigned type, line, value; const char *name; } stabs[] = {
        {N_UNDF}, {N_SO, 0, 0x10, "/src/"}, {N_SO, 0, 0x10, "a.c"},
        {N_FUN, 0, 0x10, "f:F1"}, {N_SLINE, 300, 0}, {N_SOL, 0, 0, "b.h"}, {N_SLINE, 4, 2}, {N_FUN, 0, 8},
        {N_FUN, 0, 0x20, "g:F1"}, {N_SLINE, 5, 0},   /* its symbol gives its end */
        {N_FUN, 0, 0, "discarded:F1"}, {N_SLINE, 9, 0}, {N_SLINE, 9, 2}, {N_FUN, 0, 4},
        {N_FUN, 0, 0x30, "h:F1"}, {N_SLINE, 6, 0}, {N_SO, 0, 0x3A},
        {N_UNDF}, {N_SO, 0, 0, "c.S"}, {N_SLINE, 7, 0x50}, {N_SLINE, 8, 0x52}}; /* only its one instruction is known */
    /* clang-format on */
    enum { OBJECT_STRINGS = 64 };
    forge_begin();
    forge_symbol("__vectors", 0, 0, STT_NOTYPE, STB_GLOBAL);
    forge_symbol("g", 0x20, 6, STT_FUNC, STB_GLOBAL);
    forge_symbol("label", 0x40, 0, STT_NOTYPE, STB_GLOBAL);
    struct forged_bytes *table = forge_section(".stab"), *strings = forge_section(".stabstr");
    for (size_t i = 0; i < COUNT_OF(stabs); i++) {
        if (stabs[i].type == N_UNDF)
            strings->size = i ? OBJECT_STRINGS : 0;
        forge(table, "4 11 2 4", strings->size % OBJECT_STRINGS, stabs[i].type, 1, stabs[i].line,
              stabs[i].type == N_UNDF ? OBJECT_STRINGS : stabs[i].value);
        forge(strings, "s", stabs[i].name ? stabs[i].name : "");
    }
    expect_lines(
        "10=/src/a.c:300 12=/src/b.h:4 18=- 20=/src/b.h:5 26=- 30=/src/b.h:6 3a=- 50=c.S:7 52=c.S:8 54=-");
    char text[64];
    image_describe(forge_load(), 0x24, text, sizeof text);
    ck_assert_str_eq(text, "PC 0x0024 in g+0x4, b.h:5");
}

SUITE(source_lines, every_opcode_moves_the_row_as_the_standard_says, the_lines_of_discarded_code_are_dropped,
      a_path_is_joined_from_its_relative_parts, stabs_count_from_their_function_and_end_with_it)
