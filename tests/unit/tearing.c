/* `torn-access`, rule by rule: one interrupt comes between two pieces of code. The variables have no types:
 * `b` and `c` are bytes, `w` has two, `l` four and `big` five. */
#include "mcu/checks.h"
#include "support/lone_chip.h"

#include <string.h>

enum { VECTOR = 2, HANDLER = 0x600 };

struct race {
    const char *before, *handler, *after;
    const char *finding; /* from "came" to the handler's place */
};

static uint32_t gap;
static unsigned interrupts_left;

/* Further interrupts come after the first two instructions of the handler. */
static void interrupt_in_gap(void *context, const struct mcu_step *step)
{
    bool comes = interrupts_left && (step->next_pc == gap || (context && step->next_pc == HANDLER + 4));
    interrupts_left -= comes;
    mcu_request(chip, VECTOR, comes);
}

static void run_race(const struct race *race, unsigned interrupts)
{
    static const struct {
        const char *name;
        unsigned offset, size;
    } variables[] = {{"w", 0, 2}, {"b", 2, 1}, {"c", 3, 1}, {"l", 4, 4}, {"big", 8, 5}};
    struct mcu_observer observer = {interrupt_in_gap, .context = interrupts > 1 ? &gap : NULL};
    in_case("%s | %s | %s", race->before, race->handler, race->after);
    power_up();
    mcu_enable_checks(chip);
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        name_variable(variables[i].name, chip->device->sram_start + variables[i].offset, variables[i].size);
    for (unsigned offset = 0; offset < 0x20; offset++)
        mcu_poke(chip, SPACE_DATA + chip->device->sram_start + offset, 0);
    place_code(2U * VECTOR * chip->device->vector_words, "jmp 0x300");
    place_code(HANDLER, text_format("%s; reti", race->handler).text);
    gap = place_code(CODE, text_format("sei; %s", race->before).text);
    place_code(gap, race->after);
    interrupts_left = interrupts;
    mcu_observe(chip, &observer);
    jump_to(CODE);
    run_cycles(500);
    mcu_unobserve(chip, &observer);
    CHECK_NUMBER(interrupts_left, 0);
}

static void check_finding(const char *finding)
{
    const char *message = sim->diagnostics.list.count ? sim->diagnostics.list.items->message : "";
    const char *place = strstr(message, " at PC");
    CHECK_DIAGNOSTIC("torn-access",
                     finding ? text_format("the interrupt %s came %s%s", mcu_vector_name(chip, VECTOR),
                                           finding, place ? place : "")
                                   .text
                             : NULL);
}

static void check_races(const char *device, const struct race *races, size_t count)
{
    ON_CHIPS (device)
        for (size_t i = 0; i < count; i++) {
            run_race(&races[i], 1);
            check_finding(races[i].finding);
        }
}

#define READ "between the bytes of a read of "
#define WRITE "between the bytes of a write to "
#define WRITES_W "sts w, r2; sts w+1, r3"
#define TORN_W READ "w, and wrote it"

START_TEST(bytes_without_a_type_belong_together_if_both_sides_treat_them_so)
{
    static const struct race races[] = {
        {"lds r24, w", WRITES_W, "lds r25, w+1", TORN_W},
        {"lds r25, w+1", WRITES_W, "lds r24, w", TORN_W},
        {"lds r24, w", "sts w, r2", "lds r25, w+1"},
        {"lds r24, w", "lds r2, w; lds r3, w+1", "lds r25, w+1"},
        {"lds r24, w", WRITES_W, "nop; lds r25, w+1"},
        {"lds r24, w; lds r25, w+1", WRITES_W, "lds r24, w"},
        {"lds r24, w", WRITES_W, "lds r25, w"},
        {"sts w, r24", "lds r2, w; lds r3, w+1", "sts w+1, r25", WRITE "w, and read it"},
        {"sts w, r24", WRITES_W, "sts w+1, r25", WRITE "w, and wrote it"},
        {"lds r24, b", "sts b, r2; sts c, r3", "lds r25, c"},
        {"lds r22, l; lds r23, l+1", "sts l, r2; sts l+1, r2; sts l+2, r2; sts l+3, r2",
         "lds r24, l+2; lds r25, l+3", READ "l, and wrote it"},
        {"lds r22, l", "sts l, r2; sts l+1, r3", "lds r23, l+1"},
        {"lds r24, big", "sts big, r2; sts big+1, r3", "lds r25, big+1", READ "big, and wrote it"},
        {"lds r24, 0x110", "sts 0x110, r2; sts 0x111, r3", "lds r25, 0x111",
         READ "the byte at 0x0110, and wrote it"},
        {"lds r25, 0x110", "sts 0x110, r2; sts 0x111, r3", "lds r24, 0x111"},
    };
    check_races("atmega328p", races, COUNT_OF(races));
}

START_TEST(a_register_is_torn_through_itself_or_a_latch_that_it_shares)
{
    static const struct race classic[] = {
        {"lds r24, TCNT1L", "lds r2, ICR1L", "lds r25, TCNT1H", READ "TCNT1, and read ICR1"},
        {"lds r24, TCNT1L", "lds r2, OCR1AL", "lds r25, TCNT1H"},
        {"lds r24, TCNT1L", "sts OCR1AH, r2; lds r2, ICR1L", "7*nop; lds r25, TCNT1H",
         READ "TCNT1, and wrote OCR1A"},
        {"lds r24, TCNT1L", "sts OCR1AH, r2", "8*nop; lds r25, TCNT1H"},
        {"lds r24, TCNT1L", "lds r2, ADCL; sts TCCR1C, r2", "lds r25, TCNT1H"},
        {"lds r24, OCR1AL", "sts TCNT1H, r2", "lds r25, OCR1AH"},
        {"sts OCR1AH, r25", "lds r2, TCNT1L", "sts OCR1AL, r24", WRITE "OCR1A, and read TCNT1"},
        {"lds r24, ADCL", "lds r2, ADCH", "lds r25, ADCH", READ "ADC, and read it"},
        {"lds r24, UBRR0L", "lds r2, UBRR0L", "lds r25, UBRR0H"},
        {"lds r24, UBRR0L", "sts UBRR0H, r2", "lds r25, UBRR0H", READ "UBRR0, and wrote it"},
        {"lds r24, OCR0A", "sts OCR0A, r2; sts OCR0B, r3", "lds r25, OCR0B"},
    };
    static const struct race split[] = {
        {"lds r24, 0xA20", "lds r2, 0xA26", "lds r25, 0xA21",
         READ "TCA0_SINGLE_CNT, and read TCA0_SINGLE_PER"},
        {"ldi r16, 1; sts 0xA03, r16; lds r24, 0xA20", "lds r2, 0xA26", "lds r25, 0xA21"},
        {"ldi r16, 1; sts 0xA03, r16; lds r24, 0xA4A", "lds r2, 0xA4C", "lds r25, 0xA4B",
         READ "TCB0_CNT, and read TCB0_CCMP"},
    };
    check_races("atmega328p", classic, COUNT_OF(classic));
    check_races("attiny402", split, COUNT_OF(split));
}

#define TORN(after) "lds r24, w", WRITES_W, "lds r25, w+1;" after
/* Goes back once, by that many words, to the first read. */
#define AGAIN(words) "; inc r20; sbrs r20, 1; rjmp " #words

START_TEST(a_torn_read_passes_if_it_is_compared_for_equality_or_repeated_unused)
{
    static const struct race races[] = {
        {TORN("lds r22, w; lds r23, w+1; cp r24, r22; cpc r25, r23; brne 0")},
        {TORN("lds r22, w; cp r22, r24; breq 0")},
        {TORN("lds r22, w; cpse r24, r22; nop")},
        {TORN("lds r22, w; cp r24, r22; brcs 0"), TORN_W},
        {TORN("lds r22, w; cp r24, r22; nop"), TORN_W},
        {TORN("lds r22, w; sub r24, r22; breq 0"), TORN_W},
        {TORN("lds r22, b; cp r24, r22; breq 0"), TORN_W},
        {TORN("mov r22, r24; cp r24, r22; breq 0"), TORN_W},
        {TORN("lds r22, w; inc r22; cp r24, r22; breq 0"), TORN_W},
        {TORN("61*nop; lds r22, w; cp r24, r22; breq 0")},
        {TORN("62*nop; lds r22, w; cp r24, r22; breq 0"), TORN_W},
        {TORN("ldi r16, 1; out SMCR, r16; sleep"), TORN_W},
        {TORN("push r24; pop r22; mov r22, r25" AGAIN(-10))},
        {TORN("lds r22, b; inc r22" AGAIN(-10))},
        {TORN("push r0; sts 0x8FF, r24; pop r0" AGAIN(-11))},
        {TORN("inc r24" AGAIN(-8)), TORN_W},
        {TORN("add r4, r25" AGAIN(-8)), TORN_W},
        {TORN("ldi r24, 0; adiw r24, 1" AGAIN(-9)), TORN_W},
        {TORN("sbrc r24, 0; nop" AGAIN(-9)), TORN_W},
        {TORN("sts b, r24" AGAIN(-9)), TORN_W},
        {TORN("movw r26, r24; ld r0, X" AGAIN(-9)), TORN_W},
    };
    check_races("atmega328p", races, COUNT_OF(races));
}

#define CHANGES_B "inc r2; sts b, r2"
#define LOADED(after) "lds r16, b", CHANGES_B, after
#define LOST(name) "within a read-modify-write of " #name ", and wrote it"

START_TEST(an_update_is_lost_if_what_is_stored_derives_from_the_spoilt_load)
{
    static const struct race races[] = {
        {LOADED("inc r16; sts b, r16"), LOST(b)},
        {LOADED("sts c, r16")},
        {LOADED("ldi r16, 1; sts b, r16")},
        {LOADED("lpm r16, Z; sts b, r16")},
        {LOADED("in r16, SPL; sts b, r16")},
        {LOADED("eor r16, r16; sts b, r16")},
        {LOADED("sub r16, r16; sts b, r16")},
        {LOADED("add r16, r16; sts b, r16"), LOST(b)},
        {LOADED("eor r17, r16; sts b, r17"), LOST(b)},
        {LOADED("cp r17, r16; cpc r17, r16; cpse r17, r16; nop; sts b, r17")},
        {LOADED("mov r4, r16; sts b, r4"), LOST(b)},
        {LOADED("mov r17, r16; movw r4, r16; sts b, r5"), LOST(b)},
        {LOADED("mov r15, r4; sts b, r16"), LOST(b)},
        {LOADED("mul r17, r16; sts b, r0"), LOST(b)},
        {LOADED("fmulsu r17, r16; sts b, r1"), LOST(b)},
        {LOADED("push r16; pop r4; sts b, r4"), LOST(b)},
        {LOADED("push r0; sts 0x8FF, r16; lds r4, 0x8FF; sts b, r4"), LOST(b)},
        {LOADED("sts 0x8FF, r16; lds r4, 0x8FF; sts b, r4")},
        {LOADED("lds r17, b; add r16, r17; sts b, r16")},
        {LOADED("lds r17, c; add r16, r17; sts b, r16"), LOST(b)},
        {LOADED("31*lds r17, c; sts b, r16"), LOST(b)},
        {LOADED("32*lds r17, c; sts b, r16")},
        {"lds r16, b; 31*lds r17, c", CHANGES_B, "sts b, r16", LOST(b)},
        {"lds r16, b", "sts b, r2", "sts b, r16", LOST(b)},
        {"lds r16, b", CHANGES_B "; sts b, r3", "sts b, r16"},
        {"lds r16, b", CHANGES_B ";" CHANGES_B, "sts b, r16", LOST(b)},
        {"lds r16, b", "lds r2, b; sts c, r2", "sts b, r16"},
        {"lds r24, w; lds r25, w+1", WRITES_W, "adiw r24, 1; sts w+1, r25; sts w, r24", LOST(w)},
        {"in r16, GPIOR0; 7*lds r17, c", "sbi GPIOR0, 1", "out GPIOR0, r16", LOST(GPIOR0)},
        {"in r16, GPIOR0; 8*lds r17, c", "sbi GPIOR0, 1", "out GPIOR0, r16"},
        {"in r16, GPIOR0", "cbi GPIOR0, 1", "out GPIOR0, r16"},
        {"in r16, GPIOR0", "sbi GPIOR0, 1; cbi GPIOR0, 1", "out GPIOR0, r16"},
        {"in r16, GPIOR0", "sbi GPIOR0, 1", "sbi GPIOR0, 2"},
    };
    check_races("atmega328p", races, COUNT_OF(races));
}

START_TEST(a_finding_names_both_places)
{
    ON_CHIPS ("atmega328p") {
        run_race(&(struct race){"lds r24, w", "nop;" WRITES_W, "lds r25, w+1"}, 1);
        CHECK_DIAGNOSTIC("torn-access", "the interrupt INT1 came " TORN_W " at PC 0x0602 (mcu, PC 0x0202)");
        run_race(&(struct race){LOADED("nop; sts b, r16")}, 1);
        CHECK_DIAGNOSTIC("torn-access", "the interrupt INT1 came " LOST(b) " at PC 0x0602 (mcu, PC 0x0208)");
    }
}

START_TEST(sixteen_interrupted_strands_are_followed)
{
    ON_CHIPS ("atmega328p")
        for (unsigned interrupts = 16; interrupts <= 17; interrupts++) {
            run_race(&(struct race){"lds r16, b", "sei; nop;" CHANGES_B, "sts b, r16"}, interrupts);
            check_finding(interrupts == 16 ? LOST(b) : NULL);
        }
}

START_TEST(a_reset_ends_a_suspicion)
{
    ON_CHIPS ("atmega328p") {
        run_race(&(struct race){TORN(".word 0xFFFF")}, 1);
        forget_diagnostics(); /* of the fault, which has kept it from being confirmed */
        reset_chip();
        run_cycles(200);
    }
}

SUITE(tearing, bytes_without_a_type_belong_together_if_both_sides_treat_them_so,
      a_register_is_torn_through_itself_or_a_latch_that_it_shares,
      a_torn_read_passes_if_it_is_compared_for_equality_or_repeated_unused,
      an_update_is_lost_if_what_is_stored_derives_from_the_spoilt_load, a_finding_names_both_places,
      sixteen_interrupted_strands_are_followed, a_reset_ends_a_suspicion)
