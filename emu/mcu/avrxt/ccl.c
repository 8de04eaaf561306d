#include "mcu/avrxt/ccl.h"

#include "mcu/avrxt/events.h"

#include <string.h>

enum { CCL = 0x01C0, CTRLA = 0, SEQCTRL0 = 1, LUT0 = 5, LUT_COUNT = 2 };
enum { LUT_CTRLA, LUT_CTRLB, LUT_CTRLC, TRUTH, LUT_SIZE };
enum { ENABLE = 0x01, RUNSTDBY = 0x40, OUTEN = 0x08, FILTSEL = 0x30, CLKSRC = 0x40, EDGEDET = 0x80 };
enum { SEQSEL = 0x0F, INSEL = 0x0F, FILTER_SYNCHRONISE = 0x10, LUT0_ALTERNATE = 0x10 };
enum sequencer { SEQUENCER_OFF, SEQUENCER_D, SEQUENCER_JK, SEQUENCER_LATCH, SEQUENCER_RS };
/* clang-format off */
enum input_selection {
    IN_MASK, IN_FEEDBACK, IN_LINK, IN_EVENT0, IN_EVENT1, IN_PIN, IN_AC0, IN_TCB0, IN_TCA0, IN_USART0 = 10, IN_SPI0
};
/* clang-format on */

/* The flip-flops behind a table, as bits of one byte. */
enum pipeline {
    SAMPLES = 0x07, /* the table's value at the last three clocks, the latest in bit 0 */
    SYNCHRONISED = 0x02,
    AGREEING = 0x06, /* the samples that the filter compares */
    FILTERED = 0x08,
    EDGE_BEFORE = 0x10, /* the edge detector's input at the last clock */
    PIPELINE_STATES = 0x20,
};

struct lut {
    uint8_t registers[LUT_SIZE];
    uint8_t inputs[3], clock; /* enum signal */
    uint8_t control;          /* CTRLA, or 0 while it does not work */
    bool value, settled_value, clock_level;
    bool output; /* ahead of the sequencer */
    uint8_t pipeline;
    /* By `pipeline` and the table's value. They are wanted at every clock, so they are worked out once. Zeros
     * are right for a table that has never worked. */
    uint8_t next_pipelines[PIPELINE_STATES][2], tabulated_for;
    bool outputs[PIPELINE_STATES][2];
};

struct ccl {
    struct avrxt_chip *chip;
    struct clock_gate gate;
    struct alarm clock_edge; /* set only while a flip-flop is about to change */
    uint8_t control, sequencer_control;
    enum sequencer sequencer; /* as it works now */
    bool state;
    bool has_flip_flops;
    uint32_t pins[LUT_COUNT]; /* masks */
    struct lut luts[LUT_COUNT];
};

static bool filtered_value(unsigned control, unsigned pipeline, bool value)
{
    if (!(control & FILTSEL))
        return value;
    return pipeline & ((control & FILTSEL) == FILTER_SYNCHRONISE ? SYNCHRONISED : FILTERED);
}

/* The filter passes a value that two successive samples agree on, four clocks after it appeared. */
static uint8_t next_pipeline(unsigned control, uint8_t old, bool value)
{
    uint8_t compared = old & AGREEING;
    if (!(control & (FILTSEL | EDGEDET)))
        return old;
    uint8_t next = (old << 1 | value) & SAMPLES;
    next = with_bits(next, FILTERED, compared == AGREEING || (compared && old & FILTERED));
    return with_bits(next, EDGE_BEFORE, filtered_value(control, old, value));
}

static void tabulate(struct lut *lut)
{
    unsigned control = lut->tabulated_for = lut->control;
    for (uint8_t pipeline = 0; pipeline < PIPELINE_STATES; pipeline++) {
        for (unsigned value = 0; value < 2; value++) {
            lut->next_pipelines[pipeline][value] = next_pipeline(control, pipeline, value);
            lut->outputs[pipeline][value] =
                filtered_value(control, pipeline, value) && !(control & EDGEDET && pipeline & EDGE_BEFORE);
        }
    }
}

static enum signal input_signal(struct ccl *ccl, unsigned number, unsigned input, unsigned selection)
{
    struct avrxt_chip *chip = ccl->chip;
    uint8_t pin = chip->pinout->lut_inputs[number][input];
    const char *missing = "a reserved CCL input";
    switch (selection) {
    case IN_MASK: return SIGNAL_LOW;
    case IN_FEEDBACK: return SIGNAL_LUT0;
    case IN_LINK:
        if ((ccl->luts[!number].registers[LUT_CTRLA] & (ENABLE | OUTEN)) == ENABLE)
            chip_erratum(chip, "LINK works only from a LUT with OUTEN set; use an event channel");
        return number ? SIGNAL_LUT0_DIRECT : SIGNAL_LUT1;
    case IN_EVENT0: return events_channel_of(chip->events, USER_LUT0_EVENT0 + number);
    case IN_EVENT1: return events_channel_of(chip->events, USER_LUT0_EVENT1 + number);
    case IN_TCB0: return SIGNAL_TCB_OUTPUT;
    case IN_TCA0: return SIGNAL_TCA_OUTPUT0 + input;
    case IN_USART0:
        if (input < 2)
            return SIGNAL_XCK + input;
        break;
    case IN_PIN:
        if (pin != NO_PIN)
            return SIGNAL_PIN0 + pin;
        missing = "a CCL input pin that this package lacks";
        break;
    case IN_AC0: return SIGNAL_AC;
    case IN_SPI0: return SIGNAL_SCK + input;
    default: break;
    }
    mcu_unmodelled(chip->mcu, missing);
    return SIGNAL_LOW;
}

static uint64_t route_lut(struct ccl *ccl, unsigned number)
{
    struct lut *lut = &ccl->luts[number];
    uint8_t control = ccl->control & ENABLE ? lut->registers[LUT_CTRLA] : 0;
    bool alternate = ccl->chip->portmux[PORTMUX_CTRLA] & LUT0_ALTERNATE << number;
    bool needs_clock = control & (FILTSEL | EDGEDET) || ccl->sequencer_control;
    /* A sleep that stops the clock forces low whatever goes through a filter or the sequencer. */
    bool stopped = needs_clock && !(control & CLKSRC) && !ccl->gate.domain.running;
    bool was_working = lut->control;
    unsigned selections = read_word(lut->registers + LUT_CTRLB);
    uint64_t used = 0;
    ccl->pins[number] = pin_mask(ccl->chip->pinout->lut_outputs[number][alternate], control & OUTEN);
    lut->control = control & ENABLE && !stopped ? control : 0;
    for (unsigned i = 0; i < 3; i++) {
        lut->inputs[i] =
            lut->control ? (uint8_t)input_signal(ccl, number, i, selections >> 4 * i & INSEL) : SIGNAL_LOW;
        used |= SIGNAL_BIT(lut->inputs[i]);
    }
    if ((lut->control & FILTSEL) == FILTSEL)
        mcu_unmodelled(ccl->chip->mcu, "a reserved CCL filter setting");
    lut->clock = lut->inputs[2];
    if (control & CLKSRC)
        lut->inputs[2] = SIGNAL_LOW;
    if (!was_working)
        lut->clock_level = true; /* an input that is high already is no edge */
    if (!lut->control)
        lut->pipeline = 0;
    if (lut->control != lut->tabulated_for)
        tabulate(lut);
    return used;
}

uint64_t ccl_route(struct ccl *ccl)
{
    uint64_t used = route_lut(ccl, 0) | route_lut(ccl, 1);
    bool valid = ccl->luts[0].control && ccl->sequencer_control <= SEQUENCER_RS;
    if (ccl->luts[0].control && !valid)
        mcu_unmodelled(ccl->chip->mcu, "a reserved CCL.SEQCTRL0 setting");
    ccl->sequencer = valid ? ccl->sequencer_control : SEQUENCER_OFF;
    if (ccl->sequencer == SEQUENCER_LATCH)
        chip_erratum(ccl->chip, "the CCL's D latch does not work");
    ccl->state = ccl->state && ccl->sequencer;
    ccl->has_flip_flops = ccl->sequencer == SEQUENCER_D || ccl->sequencer == SEQUENCER_JK ||
                          (ccl->luts[0].control | ccl->luts[1].control) & (FILTSEL | EDGEDET);
    return used;
}

static bool lut_output(const struct lut *lut, bool value)
{
    return lut->outputs[lut->pipeline][value];
}

static void publish(struct ccl *ccl)
{
    bool first = ccl->luts[0].output;
    logic_set(&ccl->chip->logic, SIGNAL_BITS(SIGNAL_LUT0, 7),
              (uint64_t)(ccl->sequencer ? ccl->state : first) << SIGNAL_LUT0 |
                  (uint64_t)ccl->luts[1].output << SIGNAL_LUT1 | (uint64_t)first << SIGNAL_LUT0_DIRECT);
}

void ccl_look_up(struct ccl *ccl)
{
    uint64_t levels = ccl->chip->logic.levels;
    for (struct lut *lut = ccl->luts; lut < ccl->luts + LUT_COUNT; lut++) {
        uint64_t row = (levels >> lut->inputs[0] & 1) | (levels >> lut->inputs[1] & 1) << 1 |
                       (levels >> lut->inputs[2] & 1) << 2;
        lut->value = lut->control && lut->registers[TRUTH] >> row & 1;
        lut->output = ccl->has_flip_flops ? lut_output(lut, lut->value) : lut->value;
    }
    publish(ccl);
}

static bool next_state(const struct ccl *ccl)
{
    bool first = lut_output(&ccl->luts[0], ccl->luts[0].settled_value);
    bool second = lut_output(&ccl->luts[1], ccl->luts[1].settled_value);
    switch (ccl->sequencer) {
    case SEQUENCER_D: return second ? first : ccl->state;
    case SEQUENCER_JK: return ccl->state ? !second : first;
    default: return ccl->state;
    }
}

/* Clocks a set of tables, the first with the sequencer, on the values from before the edge. Returns whether
 * anything changes; with `trial`, nothing is changed. */
static inline bool clock_luts(struct ccl *ccl, unsigned which, bool trial)
{
    bool state = which & 1 ? next_state(ccl) : ccl->state, changes = state != ccl->state;
    for (unsigned i = 0; i < LUT_COUNT; i++) {
        struct lut *lut = &ccl->luts[i];
        uint8_t next =
            which >> i & 1 ? lut->next_pipelines[lut->pipeline][lut->settled_value] : lut->pipeline;
        changes |= next != lut->pipeline;
        if (!trial)
            lut->pipeline = next;
    }
    if (!trial && changes) {
        ccl->state = state;
        logic_disturb(&ccl->chip->logic);
    }
    return changes;
}

static unsigned luts_on_main_clock(const struct ccl *ccl)
{
    return (ccl->luts[0].control & CLKSRC ? 0U : 1U) | (ccl->luts[1].control & CLKSRC ? 0U : 2U);
}

static void on_clock_edge(void *context)
{
    struct ccl *ccl = context;
    logic_begin(&ccl->chip->logic);
    clock_luts(ccl, luts_on_main_clock(ccl), false);
    logic_end(&ccl->chip->logic);
}

static void run_flip_flops(struct ccl *ccl)
{
    unsigned rising = 0;
    for (unsigned i = 0; i < LUT_COUNT; i++) {
        struct lut *lut = &ccl->luts[i];
        bool level = logic_level(&ccl->chip->logic, lut->clock);
        rising |= (unsigned)(lut->control & CLKSRC && level && !lut->clock_level) << i;
        lut->clock_level = level;
    }
    if (rising)
        clock_luts(ccl, rising, false);
    for (unsigned i = 0; i < LUT_COUNT; i++)
        ccl->luts[i].settled_value = ccl->luts[i].value;
    if (!ccl->clock_edge.armed && clock_luts(ccl, luts_on_main_clock(ccl), true))
        alarm_after(&ccl->clock_edge, 1);
}

void ccl_sequence(struct ccl *ccl)
{
    bool first = ccl->luts[0].output, second = ccl->luts[1].output, before = ccl->state;
    if (ccl->has_flip_flops)
        run_flip_flops(ccl);
    if (ccl->sequencer == SEQUENCER_RS && first && second)
        sim_warn(
            ccl->chip->mcu->sim, "forbidden-state", ccl, 0,
            "both inputs of the CCL's RS latch in %s are high: its output is undefined, and is held here",
            ccl->chip->mcu->config.name);
    else if ((ccl->sequencer == SEQUENCER_RS && first != second) ||
             (ccl->sequencer == SEQUENCER_LATCH && second))
        ccl->state = first;
    if (ccl->state != before)
        publish(ccl);
}

void ccl_drive_pins(struct ccl *ccl)
{
    const struct logic *logic = &ccl->chip->logic;
    uint32_t pins = ccl->pins[0] | ccl->pins[1];
    uint32_t high = (logic_level(logic, SIGNAL_LUT0) ? ccl->pins[0] : 0) |
                    (logic_level(logic, SIGNAL_LUT1) ? ccl->pins[1] : 0);
    const struct pin_claim *claim = &ccl->chip->port.claims[OWNER_CCL];
    if (pins != claim->pins || high != claim->high)
        avrxt_port_claim(&ccl->chip->port, OWNER_CCL, (struct pin_claim){pins, high, pins, pins});
}

static uint8_t *register_at(struct ccl *ccl, unsigned id)
{
    if (id < LUT0)
        return id == CTRLA ? &ccl->control : &ccl->sequencer_control;
    return &ccl->luts[(id - LUT0) / LUT_SIZE].registers[(id - LUT0) % LUT_SIZE];
}

static uint8_t read_register(void *unit, unsigned id)
{
    return *register_at(unit, id);
}

static uint8_t kept_bits(unsigned id)
{
    static const uint8_t by_offset[LUT_SIZE] = {EDGEDET | CLKSRC | FILTSEL | OUTEN | ENABLE,
                                                INSEL << 4 | INSEL, INSEL, UINT8_MAX};
    return id == CTRLA ? ENABLE | RUNSTDBY : id == SEQCTRL0 ? SEQSEL : by_offset[(id - LUT0) % LUT_SIZE];
}

/* The bits that configure a table, as opposed to turning something on. */
static uint8_t setting_bits(unsigned id)
{
    return id == CTRLA ? 0 : id >= LUT0 && (id - LUT0) % LUT_SIZE == LUT_CTRLA ? 0xFF ^ ENABLE : 0xFF;
}

/* The bits that cannot change because their table is enabled. */
static uint8_t protected_bits(const struct ccl *ccl, unsigned id)
{
    bool is_truth = id >= LUT0 && (id - LUT0) % LUT_SIZE == TRUTH;
    return !is_truth && ccl->luts[id >= LUT0 + LUT_SIZE].registers[LUT_CTRLA] & ENABLE ? setting_bits(id) : 0;
}

static void write_register(void *unit, unsigned id, uint8_t value)
{
    struct ccl *ccl = unit;
    struct mcu *mcu = ccl->chip->mcu;
    uint8_t *target = register_at(ccl, id), locked = protected_bits(ccl, id);
    bool disables = locked != 0xFF && !(value & ENABLE);
    value &= kept_bits(id);
    if ((value ^ *target) & locked && !disables)
        sim_warn(mcu->sim, "enable-protected", ccl, id,
                 "a write to the CCL at 0x%04x is lost: the LUT must be disabled first", CCL + id);
    value = with_bits(value, locked, false) | (*target & locked);
    if (ccl->control & ENABLE && (value ^ *target) & setting_bits(id))
        chip_erratum(ccl->chip, "a LUT can be configured only while the whole CCL is disabled");
    *target = value;
    ccl->gate.runs_in_standby = ccl->control == (ENABLE | RUNSTDBY);
    chip_rewire(ccl->chip);
}

static void reset(void *unit)
{
    struct ccl *ccl = unit;
    ccl->control = ccl->sequencer_control = 0;
    memset(ccl->luts, 0, sizeof ccl->luts);
    alarm_cancel(&ccl->clock_edge);
}

void ccl_attach(struct avrxt_chip *chip)
{
    static const struct register_ops ops = {read_register, write_register, NULL};
    struct ccl *ccl = chip->ccl = sim_allocate(chip->mcu->sim, 1, sizeof *ccl);
    ccl->chip = chip;
    clock_gate_attach(&ccl->gate, chip);
    alarm_init(&ccl->clock_edge, &ccl->gate.domain, on_clock_edge, ccl);
    for (unsigned id = CTRLA; id < LUT0 + LUT_COUNT * LUT_SIZE; id++)
        if (id <= SEQCTRL0 || id >= LUT0)
            mcu_map(chip->mcu, CCL + id, &ops, ccl, id)->flags = REGISTER_POLLABLE;
    mcu_on_reset(chip->mcu, reset, ccl);
}
