#include "mcu/cpu/checks/checks.h"

enum { REGISTERS = 32, LONGEST_ADJUSTMENT = 8 /* words from the arithmetic to the write of SP */ };

static struct definedness *shadows_of(const struct cpu *cpu)
{
    return &cpu->checks->definedness;
}

static void forget(struct cpu *cpu, unsigned first, unsigned last, enum origin origin)
{
    for (unsigned i = first; i <= last && i <= cpu->avr->ramend; i++)
        shadows_of(cpu)->data[i] = (struct shadow){0xFF, (uint8_t)origin, (uint16_t)i};
}

static void give_up_stack(struct cpu *cpu, unsigned first, unsigned last)
{
    if (in_sram(cpu->mcu.device, first))
        forget(cpu, first, last, ORIGIN_STACK);
}

void definedness_write(struct cpu *cpu, unsigned first, unsigned count)
{
    for (unsigned i = first; i - first < count && i <= cpu->avr->ramend; i++)
        shadows_of(cpu)->data[i].unknown = 0;
}

void definedness_init(struct cpu *cpu)
{
    shadows_of(cpu)->data = sim_allocate(cpu->mcu.sim, cpu->avr->ramend + 1U, sizeof(struct shadow));
    forget(cpu, 0, cpu->avr->ramend, ORIGIN_POWER_ON);
}

/* Only power-on loses what was written, which is what .noinit is for. */
void definedness_reset(struct cpu *cpu)
{
    struct definedness *shadows = shadows_of(cpu);
    *shadows = (struct definedness){shadows->data};
    if (cpu->mcu.reset_cause == RESET_POWER_ON)
        forget(cpu, 0, cpu->avr->ramend, ORIGIN_POWER_ON);
    else
        give_up_stack(cpu, cpu_stack_pointer(cpu) + 1U, cpu->stacks.now.top);
}

static struct short_text describe_source(const struct cpu *cpu, const struct shadow *shadow)
{
    struct short_text text;
    if (shadow->source < REGISTERS)
        return text_format("r%u, which has not been written since power-on", shadow->source);
    if (shadow->origin == ORIGIN_STACK)
        text = text_format("the stack at 0x%04x, which was given up or never written", shadow->source);
    else
        text = text_format("%s, which has not been written since power-on",
                           checks_name_data(cpu, shadow->source).text);
    if (shadow->was_loaded)
        text_append(text.text, sizeof text.text, "; it was read at %s",
                    checks_name_code(cpu, 2U * shadow->loaded_by).text);
    return text;
}

/* The bits then count as known, so that one mistake gives one warning. `target` is a register's address. */
static void require(struct cpu *cpu, struct shadow *shadow, unsigned mask, const char *use,
                    const struct operand *target)
{
    if (!(shadow->unknown & mask))
        return;
    sim_warn(cpu->mcu.sim, "uninitialised-read", cpu, cpu->executing, "%s%s depends on %s", use,
             target ? checks_name_data(cpu, target->address).text : "", describe_source(cpu, shadow).text);
    shadow->unknown = 0;
}

static void require_pair(struct cpu *cpu, unsigned low, const char *use)
{
    struct shadow *pair = &shadows_of(cpu)->data[low];
    require(cpu, &pair[!pair[0].unknown], 0xFF, use, NULL);
    pair[0].unknown = pair[1].unknown = 0;
}

static void require_flag(struct cpu *cpu, unsigned flag)
{
    struct shadow *flags = shadows_of(cpu)->flags;
    if (!flags[flag].unknown)
        return;
    require(cpu, &flags[flag], 1, "a branch", NULL);
    memset(flags, 0, sizeof shadows_of(cpu)->flags);
}

static void require_comparable(struct cpu *cpu, const struct instruction *in)
{
    struct shadow *a = &shadows_of(cpu)->data[in->d], *b = &shadows_of(cpu)->data[in->r];
    if (a != b && !((cpu->data[in->d] ^ cpu->data[in->r]) & ~(a->unknown | b->unknown)))
        require(cpu, a->unknown ? a : b, 0xFF, "a branch", NULL);
}

static struct shadow load(const struct cpu *cpu, const struct operand *operand)
{
    const struct definedness *shadows = shadows_of(cpu);
    struct shadow shadow =
        operand->kind == OPERAND_MEMORY ? shadows->data[operand->address] : (struct shadow){0};
    if (operand->kind == OPERAND_MEMORY && !shadow.was_loaded) {
        shadow.was_loaded = true;
        shadow.loaded_by = (uint16_t)(cpu->executing / 2);
    }
    for (unsigned flag = 0; operand->kind == OPERAND_SREG && flag < COUNT_OF(shadows->flags); flag++) {
        unsigned unknown = shadow.unknown | (unsigned)shadows->flags[flag].unknown << flag;
        shadow = shadows->flags[flag].unknown ? shadows->flags[flag] : shadow;
        shadow.unknown = (uint8_t)unknown;
    }
    return shadow;
}

static void store(struct cpu *cpu, const struct instruction *in, const struct operand *operand)
{
    struct definedness *shadows = shadows_of(cpu);
    struct shadow *source = &shadows->data[in->d];
    if (operand->kind == OPERAND_MEMORY) {
        shadows->data[operand->address] = *source;
        return;
    }
    require(cpu, source, operand->kind == OPERAND_SREG ? 1U << S_I : 0xFF, "the value written to ", operand);
    for (unsigned flag = 0; operand->kind == OPERAND_SREG && flag < COUNT_OF(shadows->flags); flag++) {
        shadows->flags[flag] = *source;
        shadows->flags[flag].unknown = source->unknown >> flag & 1;
    }
    shadows->writes_sp = operand->kind == OPERAND_SP;
    if (shadows->writes_sp && !shadows->has_half_of_sp)
        shadows->whole_sp = cpu_stack_pointer(cpu);
}

/* LAS and LAC make known the bits that they set or clear. */
static void exchange(struct cpu *cpu, const struct instruction *in, const struct operand *operand)
{
    struct shadow *data = shadows_of(cpu)->data, old = load(cpu, operand);
    unsigned decided = in->op == OP_XCH ? 0xFF : in->op == OP_LAT ? 0 : cpu->data[in->d];
    store(cpu, in, operand);
    if (operand->kind == OPERAND_MEMORY && old.unknown & ~decided) {
        data[operand->address] = old;
        data[operand->address].unknown = (uint8_t)((old.unknown & ~decided) | data[in->d].unknown);
    }
    data[in->d] = old;
}

/* GCC makes a small frame with RCALL .+0 and PUSH of r0 or r1, and then reads SP into Y. */
static bool reserves_frame(const struct cpu *cpu, const struct instruction *in)
{
    const struct instruction *next = in;
    while ((next->op == OP_RCALL && next->k == next - cpu->code + 1) || (next->op == OP_PUSH && next->d <= 1))
        next++;
    return next != in && next->op == OP_IN && next->d == POINTER_Y && stack_half_named_by(cpu, next);
}

static void push(struct cpu *cpu, const struct instruction *in, unsigned bytes)
{
    unsigned last = cpu_stack_pointer(cpu), first = last + 1 - bytes;
    if (!in_sram(cpu->mcu.device, first) || !in_sram(cpu->mcu.device, last))
        return;
    if (reserves_frame(cpu, in))
        give_up_stack(cpu, first, last);
    else if (in->op == OP_PUSH)
        shadows_of(cpu)->data[last] = shadows_of(cpu)->data[in->d];
    else
        definedness_write(cpu, first, bytes);
}

static void pop(struct cpu *cpu, const struct instruction *in, unsigned bytes)
{
    unsigned first = cpu_stack_pointer(cpu) + 1U, last = first + bytes - 1;
    if (!in_sram(cpu->mcu.device, first) || !in_sram(cpu->mcu.device, last))
        return;
    if (in->op == OP_POP)
        shadows_of(cpu)->data[in->d] = shadows_of(cpu)->data[first];
    else
        require_pair(cpu, first, "the return address");
    give_up_stack(cpu, first, last);
}

void definedness_before(struct cpu *cpu, const struct instruction *in, const struct operand *operand)
{
    struct definedness *shadows = shadows_of(cpu);
    unsigned op = in->op;
    if (op_has_pointer(op))
        require_pair(cpu, in->r, "an address");
    else if (op == OP_IJMP || op == OP_ICALL || op == OP_SPM)
        require_pair(cpu, POINTER_Z, "an address");

    if (op >= OP_NOP && op <= OP_BCLR)
        unknown_bits_compute(shadows, cpu->data, flags_pack(&cpu->flags), in);
    else if (op == OP_BRBS || op == OP_BRBC)
        require_flag(cpu, in->r);
    else if (op == OP_CPSE)
        require_comparable(cpu, in);
    else if (op == OP_SBRC || op == OP_SBRS)
        require(cpu, &shadows->data[in->d], in->r, "a branch", NULL);
    else if (op == OP_PUSH || (op >= OP_RCALL && op <= OP_ICALL))
        push(cpu, in, op == OP_PUSH ? 1 : 2);
    else if (op == OP_POP || op == OP_RET || op == OP_RETI)
        pop(cpu, in, op == OP_POP ? 1 : 2);
    else if ((op >= OP_LD && op <= OP_IN) || op == OP_LPM || op == OP_LPM_INC)
        shadows->data[in->d] = load(cpu, operand);
    else if (op >= OP_ST && op <= OP_OUT)
        store(cpu, in, operand);
    else if (op >= OP_XCH && op <= OP_LAT)
        exchange(cpu, in, operand);
}

/* Whether the write to SP makes or gives up a frame: its value has just been computed from the frame pointer
 * or from SP. A task switch loads it from somewhere, and the stack that it leaves stays in use. */
static bool adjusts_frame(const struct cpu *cpu, const struct instruction *write)
{
    unsigned pair = write->d / 2U;
    bool adjusted = false;
    for (const struct instruction *in = write; in > cpu->code && write - in < LONGEST_ADJUSTMENT;) {
        unsigned op = (--in)->op;
        if (in->d / 2U != pair)
            continue;
        if ((op >= OP_LD && op <= OP_IN) || (op >= OP_MOV && op <= OP_LDI) || op == OP_POP)
            return adjusted && stack_half_named_by(cpu, in);
        adjusted |= (op >= OP_ADD && op <= OP_SBC) || op == OP_SUBI || op == OP_ADIW || op == OP_SBIW;
        if (adjusted && pair == POINTER_Y / 2)
            return true;
    }
    return false;
}

void definedness_after(struct cpu *cpu, const struct instruction *in)
{
    struct definedness *shadows = shadows_of(cpu);
    if (!shadows->writes_sp)
        return;
    unsigned old = shadows->whole_sp, new = cpu_stack_pointer(cpu);
    shadows->writes_sp = false;
    shadows->has_half_of_sp = stack_other_half_follows(cpu, in);
    if (!shadows->has_half_of_sp && stack_covers(&cpu->stacks.now, old) && adjusts_frame(cpu, in))
        give_up_stack(cpu, (old < new ? old : new) + 1, old < new ? new : old);
}
