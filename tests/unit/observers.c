/* What an observer is told of a CPU, and what a debugger can set. */
#include "support/lone_chip.h"

static struct mcu_step steps[400];
static unsigned step_count, resets;
static struct mcu_boundary stopped_at;

static void note_step(void *context, const struct mcu_step *step)
{
    steps[step_count++ % COUNT_OF(steps)] = *step;
}

static void note_reset(void *context)
{
    resets++;
}

static void observe(struct mcu_observer *observer)
{
    step_count = resets = 0;
    mcu_observe(chip, observer);
}

/* Its kind, next PC, cycles, the SP after it, and its access. */
static struct short_text describe(const struct mcu_step *step)
{
    static const char *const kinds[] = {"plain", "push", "call", "return", "interrupt", "break"};
    struct short_text text =
        text_format("%s %x %u %x", kinds[step->kind], step->next_pc,
                    (unsigned)(step->end_cycle - step->start_cycle), step->stack_pointer);
    if (step->reads || step->writes)
        text_append(text.text, sizeof text.text, " %s%s %x+%u", step->reads ? "r" : "",
                    step->writes ? "w" : "", step->address, step->length);
    return text;
}

/* Each follows two PUSHes and an LDI, so it stands at 6 with SP at 0x23FD and Z at 0x2000. */
START_TEST(a_step_tells_its_kind_its_cycles_and_its_access)
{
    static const char *const cases[][2] = {
        {"nop", "plain 8 1 23fd"},
        {"break", "break 8 1 23fd"},
        {"push r0", "push 8 1 23fc w 23fd+1"},
        {"pop r0", "plain 8 2 23fe r 23fe+1"},
        {"rcall 1; nop", "call a 2 23fb w 23fc+2"},
        {"call 9", "call 12 3 23fb w 23fc+2"},
        {"icall", "call 0 2 23fb w 23fc+2"},
        {"ret", "return 0 4 23ff r 23fe+2"},
        {"reti", "return 0 4 23ff r 23fe+2"},
        {"lds r0, 0x2010", "plain a 3 23fd r 2010+1"},
        {"sts 0x2011, r0", "plain a 2 23fd w 2011+1"},
        {"sbis 2, 0", "plain 8 2 23fd r 2+1"},
        {"cbi 3, 0", "plain 8 1 23fd w 3+1"},
        {"xch Z, r0", "plain 8 2 23fd rw 2000+1"},
        {"lat Z, r0", "plain 8 2 23fd rw 2000+1"},
        {"lpm r0, Z", "plain 8 3 23fd"},
    };
    ON_CHIPS ("atxmega8e5")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            struct mcu_observer observer = {note_step};
            power_up();
            place_code(
                0, text_format("2*push r0; ldi r31, %s; %s", *cases[i][0] == 'i' ? "0" : "0x20", cases[i][0])
                       .text);
            observe(&observer);
            run_cycles(7);
            const struct mcu_step *step = &steps[3];
            CHECK_TEXT(describe(step).text, cases[i][1]);
            CHECK_TEXT(text_format("%u %x %x %u %u", step->pc, step->start_stack_pointer, step->stack_top,
                                   (unsigned)step->start_cycle, (unsigned)step->times)
                           .text,
                       "6 23fd 23ff 3 1");
            CHECK_NUMBER(step->busy_cycles, step->end_cycle);
            mcu_unobserve(chip, &observer);
        }
}

static bool breaks_at_interrupt(void *context, const struct mcu_boundary *next)
{
    stopped_at = *next;
    return next->enters_interrupt && *(bool *)context;
}

START_TEST(an_interrupt_is_a_step_that_knows_when_it_was_requested)
{
    enum { TWI = 24 }; /* whose request stands when it is taken */
    ON_CHIPS ("atmega328p") {
        bool armed = true;
        struct mcu_observer observer = {note_step, .was_reset = note_reset};
        struct mcu_observer debugger = {.breaks = breaks_at_interrupt, .context = &armed};
        place_code(0, "sei");
        place_code(4 * TWI, "reti");
        observe(&observer);
        observe(&debugger);
        pass_time(3500 * NANOSECOND);
        mcu_request(chip, TWI, true);
        sim_run(sim, SECOND);
        CHECK_NUMBER(sim->now, 5 * MICROSECOND);
        CHECK_NUMBER(stopped_at.cycle << 8 | stopped_at.pc, 5 << 8 | 2);
        armed = false;
        step_count = 0;
        run_cycles(12);
        CHECK_TEXT(describe(&steps[0]).text, "interrupt 60 4 8fd w 8fe+2");
        CHECK_NUMBER(steps[0].vector << 8 | steps[3].vector, TWI << 8 | TWI);
        CHECK_NUMBER(steps[0].requested_at, 3500 * NANOSECOND);
        CHECK_NUMBER(steps[3].requested_at, 0); /* it has stood since */
        mcu_unobserve(chip, &debugger);
        reset_chip();
        CHECK_NUMBER(resets, 1);
        mcu_unobserve(chip, &observer);
        step_count = 0;
        reset_chip();
        run_cycles(9);
        CHECK_NUMBER(resets << 8 | step_count, 1 << 8);
    }
}

START_TEST(an_instruction_that_faults_is_no_step)
{
    ON_CHIPS ("attiny88") {
        struct mcu_observer observer = {note_step};
        place_code(0, "nop; pop r0");
        observe(&observer);
        run_cycles(9);
        CHECK_NUMBER(step_count, 1);
        forget_diagnostics();
        mcu_unobserve(chip, &observer);
    }
}

START_TEST(each_instruction_counts_its_runs_its_cycles_and_its_jumps)
{
    static const struct {
        uint32_t pc;
        const char *count; /* runs, cycles, taken, size, and the target of a jump; ? if it is conditional */
    } cases[] = {{0, "5 5 0 2"},     {2, "5 11 3 2 8?"}, {4, "2 4 0 4"},
                 {8, "5 10 5 2 c?"}, {10, "0 0 0 2"},    {14, "5 6 1 2 12?"},
                 {16, "4 8 4 2 0"},  {18, "1 3 1 4 16"}, {22, "1 1 0 2 18?"}};
    ON_CHIPS ("atmega328p") {
        struct mcu_observer observer = {.may_skip = mcu_may_always_skip};
        place_code(0, "inc r16; sbrs r16, 0; sts 0x100, r0; sbic GPIOR0, 0; nop; cpi r16, 5; breq 1; rjmp "
                      "-9; jmp 11; brne 0");
        CHECK_NUMBER(mcu_count_at(chip, 0).runs | mcu_catch_up(chip), 0);
        observe(&observer);
        run_cycles(200);
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            struct mcu_count count = mcu_count_at(chip, cases[i].pc);
            struct short_text text = text_format("%u %u %u %u", (unsigned)count.runs, (unsigned)count.cycles,
                                                 (unsigned)count.taken, count.size);
            if (count.taken || count.is_conditional)
                text_append(text.text, sizeof text.text, " %x%s", count.target,
                            count.is_conditional ? "?" : "");
            CHECK_TEXT(text.text, cases[i].count);
        }
        CHECK_NUMBER(mcu_catch_up(chip), mcu_get_registers(chip).cycle);
        mcu_unobserve(chip, &observer);
    }
}

static bool count_visits(void *context, const struct mcu_boundary *next)
{
    *(unsigned *)context += next->pc == 2;
    return false;
}

START_TEST(marks_add_up)
{
    ON_CHIPS ("attiny88") {
        unsigned visits = 0;
        struct mcu_observer observer = {
            .breaks = count_visits, .may_skip = mcu_may_always_skip, .context = &visits};
        place_code(0, "inc r16; inc r17; rjmp -3");
        observe(&observer);
        mcu_mark(chip, 2, true);
        mcu_mark(chip, 2, true);
        mcu_mark(chip, 2, false);
        run_cycles(40);
        CHECK_NUMBER(visits, 10);
        mcu_mark(chip, 2, false);
        run_cycles(40);
        CHECK_NUMBER(visits, chip_board.reference ? 20 : 10);
        mcu_unobserve(chip, &observer);
    }
}

START_TEST(a_debugger_sets_every_register_and_may_end_a_sleep)
{
    ON_CHIPS ("attiny88") {
        set_byte("SMCR", 1);
        start_code("sleep");
        run_cycles(9);
        struct mcu_registers wanted = {.r = {1, [31] = 2}, .sreg = 0xA5, .sp = 0x234, .pc = CODE + 2};
        mcu_set_registers(chip, &wanted);
        run_cycles(9);
        struct mcu_registers found = mcu_get_registers(chip);
        CHECK_NUMBER(found.r[0] << 16 | found.r[31] << 8 | found.sreg, 0x0102A5);
        CHECK_NUMBER(byte_of("SPH") << 16 | byte_of("SPL") << 8 | byte_of("SREG"), 0x0234A5);
        CHECK_TEXT(mcu_state_name(chip), "sleeping");
        wanted.sreg = 0;
        mcu_set_registers(chip, &wanted);
        mcu_request(chip, 1, true);
        wanted.sreg = 0x80; /* I */
        mcu_set_registers(chip, &wanted);
        run_cycles(20);
        CHECK_NUMBER(mcu_pc(chip), 2);
        jump_to(0x2000 + 6); /* past the flash */
        CHECK_NUMBER(mcu_pc(chip), 6);
        CHECK_TEXT(mcu_state_name(chip), "running");
    }
}

SUITE(observers, a_step_tells_its_kind_its_cycles_and_its_access,
      an_interrupt_is_a_step_that_knows_when_it_was_requested, an_instruction_that_faults_is_no_step,
      each_instruction_counts_its_runs_its_cycles_and_its_jumps, marks_add_up,
      a_debugger_sets_every_register_and_may_end_a_sleep)
