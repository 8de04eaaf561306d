/* The whole profile and coverage of a small program, from the instruction set manual's cycle counts. */
#include "probe/profile.h"
#include "probe/coverage.h"
#include "support/assembler.h"
#include "support/desk.h"
#include "support/twins.h"

enum {
    MAIN = 2,
    IDLE = 11,
    OUTER = 13,
    LOOP = 17,
    LEAF = 21,
    HANDLER = 23,
    NEVER = 26,
    END = 29
}; /* words */
enum { PIND = 0x09, EIMSK = 0x1D, SMCR = 0x33, EICRA = 0x69, INT0_PIN = 2, CHOICE_PIN = 3 };

static struct specimen chip;
static struct profile profile;

static void assemble(void)
{
    here = 0;
    emit_jump(RJMP, MAIN);
    emit_jump(RJMP, HANDLER);

    emit_immediate(LDI, 16, 3); /* INT0 on a rise */
    emit_direct(true, 16, EICRA);
    emit_io_bit(SBI, EIMSK, 0);
    emit_immediate(LDI, 16, 1);
    emit_io(true, 16, SMCR);
    emit(SEI);
    emit_jump(RCALL, OUTER);
    emit_jump(RCALL, LEAF);
    emit(SLEEP);
    emit_jump(RJMP, IDLE);

    emit_jump(RCALL, OUTER + 1); /* as a compiler makes room on the stack */
    emit_register(POP, 0);
    emit_register(POP, 0);
    emit_immediate(LDI, 24, 50);
    emit_jump(RCALL, LEAF);
    emit_register(DEC, 24);
    emit_branch(BRNE, LOOP);
    emit(RET);

    emit(NOP);
    emit(RET);

    emit_io_bit(SBIC, PIND, CHOICE_PIN);
    emit_jump(RCALL, LEAF);
    emit(RETI);

    emit_io_bit(SBIC, PIND, 0);
    emit_branch(BRNE, NEVER);
    emit(RET);
}

static void describe(struct debug_info *debug)
{
    static const struct symbol symbols[] = {
        {"__vectors", 0, 0, true, "__vectors"},
        {"main", 2 * MAIN, 2 * (OUTER - MAIN), true, "main"},
        {"outer", 2 * OUTER, 2 * (LEAF - OUTER), true, "outer"},
        {"loop", 2 * LOOP, 0, true, "loop"},
        {"alias", 2 * LEAF, 4, true, "alias"},
        {"leaf()\nforged", 2 * LEAF, 4, true, "_Z4leafv\nforged"},
        {"__vector_1", 2 * HANDLER, 6, true, "__vector_1"},
        {"never", 2 * NEVER, 6, true, "never"},
        {"table", 2 * END - 2, 2, false, "table"},
    };
    static const unsigned lines[][2] = {{MAIN, 10}, {IDLE, 12},   {OUTER, 20},  {LOOP, 3}, {LEAF - 1, 12},
                                        {LEAF, 30}, {HANDLER, 9}, {NEVER, 100}, {END, 0}};
    for (size_t i = 0; i < COUNT_OF(symbols); i++)
        *LIST_PUSH(debug->symbols) = symbols[i];
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        *LIST_PUSH(debug->lines) = (struct source_line){2 * lines[i][0], lines[i][1],
                                                        .path = lines[i][0] == LOOP ? "inline.h" : "main.c"};
}

static void start(bool reference)
{
    specimen_start(&chip, reference);
    profile_start(&profile, chip.mcu, 0);
}

static void stop(void)
{
    profile_free(&profile);
    specimen_stop(&chip);
}

/* The first interrupt comes in the loop and calls the leaf: 4 + 2 + 1 + 3 + 5 + 4 cycles. The second comes in
 * sleep and skips that call: 4 + 2 + 2 + 4. */
static void run(bool reference)
{
    assemble();
    start(reference);
    for (unsigned second = 0; second < 2; second++) {
        pin_drive(&chip.port_d[CHOICE_PIN], drive_level(!second));
        specimen_run(&chip, 100);
        pin_drive(&chip.port_d[INT0_PIN], DRIVE_HIGH);
        specimen_run(&chip, 900);
        pin_drive(&chip.port_d[INT0_PIN], DRIVE_LOW);
    }
    profile_finish(&profile, chip.sim->now);
}

static const char *written(void (*write)(const struct profile *, FILE *))
{
    write(&profile, stdout);
    fflush(stdout);
    return desk_printed();
}

#define TABLE_HEAD "mcu: 2000 cycles\n    own cycles   share      calls  function\n"
#define TABLE_FOOT                                             \
    "          1383  69.15%             (asleep or stopped)\n" \
    "        cycles   share      times  longest  interrupt\n"  \
    "            31   1.55%          2       19  INT0\n"

START_TEST(the_table_has_functions_by_their_cycles_and_then_interrupts)
{
    desk_open();
    for (unsigned reference = 0; reference < 2; reference++) {
        run(reference);
        ck_assert_str_eq(written(profile_write_table),
                         TABLE_HEAD "           311  15.55%          1  code at 0x001a\n"
                                    "           274  13.70%         52  code at 0x002a\n"
                                    "            32   1.60%          0  code at 0x0000\n" TABLE_FOOT);
        describe(&chip.image->debug);
        ck_assert_str_eq(written(profile_write_table),
                         TABLE_HEAD "           311  15.55%          1  outer\n"
                                    "           260  13.00%         52  leaf()\n"
                                    "            18   0.90%          0  main\n"
                                    "            14   0.70%          0  __vectors\n"
                                    "            14   0.70%          0  __vector_1 INT0\n" TABLE_FOOT);
        stop();
    }
}

#define IN_VECTORS "fl=???\nfn=__vectors\n"
#define IN_MAIN "fl=main.c\nfn=main\n"
#define IN_OUTER "fl=main.c\nfn=outer\n"
#define INLINED IN_OUTER "fi=inline.h\n"
#define IN_LEAF "fl=main.c\nfn=leaf()\n"
#define IN_HANDLER "fl=main.c\nfn=__vector_1 INT0\n"
#define TO_LEAF "cfl=main.c\ncfn=leaf()\n"

START_TEST(callgrind_gets_each_instruction_and_each_call_without_its_interrupts)
{
    static const char *const expected[] = {
        "# callgrind format\nversion: 1\ncreator: lumavr\npositions: instr line\nevents: Cycles\n\nob=mcu\n",
        IN_VECTORS "0x0 0 2\n" IN_VECTORS "0x2 0 12\n",
        IN_MAIN "0x4 10 1\n" IN_MAIN "0x6 10 2\n" IN_MAIN "0xa 10 2\n" IN_MAIN "0xc 10 1\n",
        IN_MAIN "0xe 10 1\n" IN_MAIN "0x10 10 1\n" IN_MAIN "0x12 10 3\n" IN_MAIN "0x14 10 3\n",
        IN_MAIN "0x16 12 2\n" IN_MAIN "0x18 12 2\n",
        IN_OUTER "0x1a 20 3\n" IN_OUTER "0x1c 20 2\n" IN_OUTER "0x1e 20 2\n" IN_OUTER "0x20 20 1\n",
        INLINED "0x22 3 150\n" INLINED "0x24 3 50\n" INLINED "0x26 3 99\n" IN_OUTER "0x28 12 4\n",
        IN_LEAF "0x2a 30 52\n" IN_LEAF "0x2c 30 208\n",
        IN_HANDLER "0x2e 9 3\n" IN_HANDLER "0x30 9 3\n" IN_HANDLER "0x32 9 8\n",
        IN_MAIN "cfl=main.c\ncfn=outer\ncalls=1 0x1a 20\n0x12 10 561\n",
        INLINED TO_LEAF "calls=50 0x2a 30\n0x22 3 250\n",
        IN_HANDLER TO_LEAF "calls=1 0x2a 30\n0x30 9 5\n",
        IN_MAIN TO_LEAF "calls=1 0x2a 30\n0x14 10 5\n",
        "fl=???\nfn=asleep or stopped\n0x0 0 1383\n",
    };
    desk_open();
    for (unsigned reference = 0; reference < 2; reference++) {
        run(reference);
        describe(&chip.image->debug);
        callgrind_write_header(stdout);
        const char *rest = written(profile_write_callgrind);
        for (size_t i = 0; i < COUNT_OF(expected); rest += strlen(expected[i++]))
            ck_assert_msg(strncmp(rest, expected[i], strlen(expected[i])) == 0, "%zu: %.200s", i, rest);
        ck_assert(!*rest);
        stop();
    }
}

START_TEST(a_reset_or_the_end_closes_the_calls_that_are_open)
{
    assemble();
    start(false);
    specimen_run(&chip, 100);
    mcu_reset(chip.mcu, RESET_PIN);
    specimen_run(&chip, 200);
    profile_finish(&profile, chip.sim->now);
    uint64_t inside = 0;
    for (unsigned word = OUTER; word < HANDLER; word++)
        inside += profile.cycles[word];
    ck_assert_uint_eq(profile.arcs.items[0].calls, 2);
    ck_assert_uint_eq(profile.arcs.items[0].cycles, inside);
    ck_assert_uint_eq(profile.idle_cycles, 0);
    stop();
}

START_TEST(a_jump_in_time_is_not_sleep)
{
    assemble();
    start(false);
    specimen_run(&chip, 1000);
    profile_jump(&profile, chip.sim->now);
    specimen_run(&chip, 300);
    profile_finish(&profile, chip.sim->now);
    ck_assert_uint_le(profile.idle_cycles, 300);
    ck_assert_uint_ge(profile.idle_cycles, 299);
    stop();
}

/* A lap takes 20 cycles, 14 of them in the function. */
START_TEST(a_loop_that_is_skipped_has_every_call)
{
    enum { FUNCTION = 3 };
    struct profile_arc arcs[2];
    here = 0;
    emit_jump(RCALL, FUNCTION);
    emit(NOP);
    emit_jump(RJMP, 0);
    emit_io_bit(SBIS, PIND, 0);
    emit_padding(9);
    emit(RET);
    for (unsigned reference = 0; reference < 2; reference++) {
        start(reference);
        specimen_run(&chip, 20 * 500 - 2);
        profile_finish(&profile, chip.sim->now);
        arcs[reference] = profile.arcs.items[0];
        ck_assert(profile.arcs.count == 1 && profile.entries[FUNCTION] == 500 && !profile.idle_cycles);
        ck_assert(arcs[reference].calls == 500 && arcs[reference].cycles == 7000);
        stop();
    }
}

/* One ICALL leads to a RET, and then to a function that runs 100 times by calling itself. */
START_TEST(a_call_is_told_by_its_target_too_and_may_go_deeper_than_is_timed)
{
    enum { ICALL = 0x9509, BREQ = BRBS + 1, SITE = 2, DESCEND = 7, RETURN = 10 };
    here = 0;
    emit_immediate(LDI, 24, 100);
    emit_immediate(LDI, 30, RETURN);
    emit(ICALL);
    emit_immediate(LDI, 30, DESCEND);
    emit_immediate(CPI, 24, 0);
    emit_branch(BRNE, SITE);
    emit_jump(RJMP, here);
    emit_register(DEC, 24);
    emit_branch(BREQ, RETURN);
    emit_jump(RCALL, DESCEND);
    emit(RET);
    start(false);
    specimen_run(&chip, 2000);
    profile_finish(&profile, chip.sim->now);
    const struct profile_arc *arcs = profile.arcs.items;
    ck_assert(profile.arcs.count == 3 && arcs[0].site == SITE && arcs[1].site == SITE && arcs[2].calls == 99);
    ck_assert(arcs[0].callee == RETURN && arcs[0].calls == 1 && arcs[0].cycles == 4);
    ck_assert(arcs[1].callee == DESCEND && arcs[1].calls == 1 && arcs[1].cycles == 99 * 9 + 7);
    uint64_t timed = 0;
    for (unsigned runs = 99; runs > 100 - 64; runs--)
        timed += (runs - 1) * 9 + 7;
    ck_assert_uint_eq(arcs[2].cycles, timed);
    stop();
}

/* INT1 comes before INT0's handler allows it, inside that handler, inside its call, and after it. */
START_TEST(a_nested_interrupt_is_charged_to_nothing_beneath_it)
{
    enum { INT0_VECTOR = 1, INT1_VECTOR, INT1_PIN = 3, ENTRY = 4 + 2, LONG_NOPS = 100, SHORT_NOPS = 20 };
    enum { NESTING = 3, START = 6, LONG_CALL = 14, SHORT_CALL = LONG_CALL + LONG_NOPS - SHORT_NOPS };
    here = 0;
    emit_jump(RJMP, START);
    emit_jump(RJMP, NESTING);
    emit_jump(RJMP, START - 1);
    emit(SEI);
    emit_jump(RCALL, SHORT_CALL);
    emit(RETI);
    emit_immediate(LDI, 16, 0x0F); /* both on a rise */
    emit_direct(true, 16, EICRA);
    emit_io_bit(SBI, EIMSK, 0);
    emit_io_bit(SBI, EIMSK, 1);
    emit(SEI);
    emit_jump(RCALL, LONG_CALL);
    emit_jump(RJMP, here);
    emit_padding(LONG_NOPS);
    emit(RET);
    for (unsigned delay = 1; delay < 60; delay += 3) {
        for (unsigned reference = 0; reference < 2; reference++) {
            start(reference);
            specimen_run(&chip, 30);
            pin_drive(&chip.port_d[INT0_PIN], DRIVE_HIGH);
            specimen_run(&chip, delay);
            pin_drive(&chip.port_d[INT1_PIN], DRIVE_HIGH);
            specimen_run(&chip, 200);
            profile_finish(&profile, chip.sim->now);
            ck_assert_uint_eq(profile.arcs.count, 2);
            ck_assert_uint_eq(profile.arcs.items[0].cycles, LONG_NOPS + 4);
            ck_assert_uint_eq(profile.arcs.items[1].cycles, SHORT_NOPS + 4);
            ck_assert_uint_eq(profile.vectors[INT0_VECTOR].cycles, ENTRY + 1 + 3 + SHORT_NOPS + 4 + 4);
            ck_assert_uint_eq(profile.vectors[INT1_VECTOR].cycles, ENTRY + 4);
            stop();
        }
    }
}

#define INLINE_RECORD                                                                                       \
    "TN:\nSF:inline.h\nFNF:0\nFNH:0\nBRDA:3,0,0,98\nBRDA:3,0,1,2\nBRF:2\nBRH:2\nDA:3,100\nLF:1\nLH:1\nend_" \
    "of_record\n"
#define MAIN_RECORD                                                                                \
    "TN:\nSF:main.c\nFN:9,__vector_1\nFNDA:4,__vector_1\nFN:10,main\nFNDA:2,main\nFN:20,outer\n"   \
    "FNDA:2,outer\nFN:30,_Z4leafv\nFNDA:104,_Z4leafv\nFN:100,never\nFNDA:0,never\nFNF:5\nFNH:4\n"  \
    "BRDA:9,0,0,2\nBRDA:9,0,1,2\nBRDA:100,0,0,-\nBRDA:100,0,1,-\nBRDA:100,1,0,-\nBRDA:100,1,1,-\n" \
    "BRF:6\nBRH:2\nDA:9,4\nDA:10,2\nDA:12,4\nDA:20,2\nDA:30,104\nDA:100,0\nLF:6\nLH:5\nend_of_record\n"
#define SUMMARY_HEAD "           lines          branches         functions  coverage of\n"
#define MAIN_ROW "        5/6  83%          2/6  33%          4/5  80%  "

static const char *summary(json_t *record)
{
    struct error error;
    ck_assert(lcov_write(record, "out.info", stdout, &error));
    fflush(stdout);
    return desk_printed();
}

START_TEST(coverage_adds_up_both_paths_and_sorts_by_number)
{
    json_t *record = json_object();
    desk_open();
    for (unsigned reference = 0; reference < 2; reference++) {
        run(reference);
        describe(&chip.image->debug);
        coverage_add_mcu(record, chip.mcu);
        stop();
    }
    ck_assert_str_eq(summary(record),
                     SUMMARY_HEAD "        1/1 100%          2/2 100%          0/0       inline.h\n" MAIN_ROW
                                  "main.c\n        6/7  85%          4/8  50%          4/5  80%  all\n");
    ck_assert_str_eq(desk_read("out.info"), INLINE_RECORD MAIN_RECORD);
    desk_write("main.c", "");
    ck_assert_str_eq(summary(record),
                     SUMMARY_HEAD MAIN_ROW "main.c\n" MAIN_ROW "all\n"
                                           "note: 1 source file is not on this computer, and left out\n");
    json_object_set_new(record, "other.c", json_object());
    assert_has(summary(record), "all\nnote: 2 source files are not");
    ck_assert_str_eq(desk_read("out.info"), MAIN_RECORD);
    json_decref(record);
}

SUITE(profile, the_table_has_functions_by_their_cycles_and_then_interrupts,
      callgrind_gets_each_instruction_and_each_call_without_its_interrupts,
      a_reset_or_the_end_closes_the_calls_that_are_open, a_jump_in_time_is_not_sleep,
      a_loop_that_is_skipped_has_every_call, a_call_is_told_by_its_target_too_and_may_go_deeper_than_is_timed,
      a_nested_interrupt_is_charged_to_nothing_beneath_it, coverage_adds_up_both_paths_and_sorts_by_number)
