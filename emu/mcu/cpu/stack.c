#include "mcu/cpu/cpu.h"

/* In words: how far before a write to SP its value may have been read, and how far apart its halves may be.
 */
enum { LONGEST_PROLOGUE = 16, LONGEST_GAP = 4 };

static void note_depth(struct stacks *stacks)
{
    unsigned depth = stacks->now.top + 1U - stacks->now.lowest;
    stacks->deepest = depth > stacks->deepest ? depth : stacks->deepest;
}

static void warn_of_collision(struct cpu *cpu, unsigned lowest)
{
    const struct stack *stack = &cpu->stacks.now;
    const struct symbol *home = image_variable_at(cpu->mcu.config.image, SPACE_DATA + stack->floor);
    if (home)
        sim_warn(cpu->mcu.sim, "stack-collision", cpu, stack->floor,
                 "the stack has grown to 0x%04x, out of %s, which starts at 0x%04x", lowest, home->name,
                 stack->floor);
    else
        sim_warn(cpu->mcu.sim, "stack-collision", cpu, 0,
                 "the stack has grown to 0x%04x, into static data, which ends at 0x%04x", lowest,
                 stack->floor - 1U);
}

static void grow(struct cpu *cpu, unsigned lowest)
{
    struct stack *stack = &cpu->stacks.now;
    if (lowest >= stack->lowest)
        return;
    if (lowest < stack->floor && stack->lowest >= stack->floor)
        warn_of_collision(cpu, lowest);
    stack->lowest = (uint16_t)(lowest > cpu->mcu.device->sram_start ? lowest : cpu->mcu.device->sram_start);
    note_depth(&cpu->stacks);
}

bool stack_check_push(struct cpu *cpu, unsigned bytes)
{
    const struct device *device = cpu->mcu.device;
    unsigned pointer = cpu_stack_pointer(cpu), lowest = pointer - bytes + 1;
    if (!in_sram(device, pointer) || !in_sram(device, lowest)) {
        sim_fault(cpu->mcu.sim, "stack-overflow", cpu, 0,
                  "stack overflow: SP is 0x%04x, and SRAM is 0x%04x to 0x%04x", pointer, device->sram_start,
                  cpu->avr->ramend);
        return false;
    }
    grow(cpu, lowest);
    return cpu->state == CPU_RUNNING;
}

/* A new task's stack is first seen below the registers that were prepared for it, so its top is found later.
 */
bool stack_check_pop(struct cpu *cpu, unsigned bytes)
{
    unsigned pointer = cpu_stack_pointer(cpu);
    if (!in_sram(cpu->mcu.device, pointer + 1) || !in_sram(cpu->mcu.device, pointer + bytes)) {
        sim_fault(cpu->mcu.sim, "stack-underflow", cpu, 0,
                  "stack underflow: there is nothing to pop at SP 0x%04x", pointer);
        return false;
    }
    if (pointer + bytes > cpu->stacks.now.top) {
        cpu->stacks.now.top = (uint16_t)(pointer + bytes);
        note_depth(&cpu->stacks);
    }
    return true;
}

/* A stack in an array may use that array. Any other may reach down to the nearest variable. */
static uint16_t floor_under(const struct image *image, unsigned top)
{
    const struct symbol *home = image_variable_at(image, SPACE_DATA + top),
                        *end = image_symbol(image, "_end");
    unsigned floor = end && (uint16_t)end->address <= top ? (uint16_t)end->address : 0;
    if (home)
        return (uint16_t)home->address;
    for (size_t i = 0; image && i < image->debug.symbols.count; i++) {
        const struct symbol *symbol = &image->debug.symbols.items[i];
        unsigned past = symbol->address + symbol->size - SPACE_DATA;
        floor = symbol->size && past <= top && past > floor ? past : floor;
    }
    return (uint16_t)floor;
}

void stack_follow_jump(struct cpu *cpu)
{
    struct stacks *stacks = &cpu->stacks;
    uint16_t pointer = cpu_stack_pointer(cpu);
    struct stack left = stacks->now;
    unsigned index = 0;
    if (stack_covers(&left, pointer) || !in_sram(cpu->mcu.device, pointer))
        return;
    while (index < stacks->other_count && !stack_covers(&stacks->others[index], pointer))
        index++;
    if (index < stacks->other_count)
        stacks->now = stacks->others[index];
    else
        stacks->now =
            (struct stack){pointer, (uint16_t)(pointer + 1), floor_under(cpu->mcu.config.image, pointer)};
    if (!left.top) /* at power-on there is none to remember */
        return;
    stacks->other_count += index == stacks->other_count && index < MOST_STACKS;
    stacks->others[index < MOST_STACKS ? index : MOST_STACKS - 1] = left;
}

unsigned stack_half_named_by(const struct cpu *cpu, const struct instruction *in)
{
    bool is_direct = in->op == OP_IN || in->op == OP_LDS || in->op == OP_OUT || in->op == OP_STS;
    const struct io_register *io = is_direct && in->k < cpu->mcu.device->io_size ? &cpu->mcu.io[in->k] : NULL;
    return io && io->flags & REGISTER_PRIVATE && (io->id == R_SPL || io->id == R_SPH) ? io->id : 0;
}

bool stack_other_half_follows(const struct cpu *cpu, const struct instruction *in)
{
    const struct instruction *end = cpu->code + cpu->word_mask;
    for (const struct instruction *next = in + in->words; next <= in + LONGEST_GAP && next <= end;
         next += next->words ? next->words : 1)
        if (op_writes_data(next->op) && stack_half_named_by(cpu, next))
            return stack_half_named_by(cpu, next) != stack_half_named_by(cpu, in);
    return false;
}

/* Whether the value that is written was read from SP, rather than loaded from anywhere else. */
static bool makes_frame(const struct cpu *cpu, const struct instruction *write)
{
    unsigned source = write->d;
    for (const struct instruction *in = write; in > cpu->code && write - in < LONGEST_PROLOGUE;) {
        in--;
        bool loads = (in->op >= OP_LD && in->op <= OP_IN) || in->op == OP_LDI || in->op == OP_POP;
        if (in->op == OP_RET || in->op == OP_RETI || (loads && in->d == source))
            return loads && stack_half_named_by(cpu, in);
        if ((in->op == OP_MOV && in->d == source) || (in->op == OP_MOVW && in->d == (source & ~1U)))
            source = in->r + source - in->d;
    }
    return false;
}

void stack_follow_write(struct cpu *cpu, const struct instruction *in)
{
    unsigned pointer = cpu_stack_pointer(cpu);
    if (stack_covers(&cpu->stacks.now, pointer) || stack_other_half_follows(cpu, in))
        return;
    if (pointer < cpu->stacks.now.lowest && makes_frame(cpu, in))
        grow(cpu, pointer + 1);
    else
        stack_follow_jump(cpu);
}

unsigned mcu_stack_high_water(struct mcu *mcu)
{
    return cpu_of(mcu)->stacks.deepest;
}
