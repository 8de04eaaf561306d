#include "mcu/cpu/checks/checks.h"
#include "mcu/cpu/cpu.h"
#include "mcu/fast/fast.h"

#include <limits.h>
#include <string.h>

/* The CPU in a snapshot may have run ahead before it had observers, and so without a log. */
static void settle_if_observed(void *context)
{
    struct cpu *cpu = context;
    struct mcu_observer *observers = cpu->observers;
    cpu->observers = NULL;
    if (observers)
        cpu_settle(cpu);
    cpu->observers = observers;
}

void mcu_observe(struct mcu *mcu, struct mcu_observer *observer)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_settle(cpu);
    sim_add_outlet(mcu->sim, &cpu->observers, settle_if_observed, cpu);
    if (!cpu->trace) {
        sim_add_outlet(mcu->sim, &cpu->trace, NULL, NULL);
        cpu->trace = trace_create(cpu);
    }
    observer->next = cpu->observers;
    cpu->observers = observer;
}

void mcu_unobserve(struct mcu *mcu, struct mcu_observer *observer)
{
    cpu_settle(cpu_of(mcu));
    LIST_UNLINK(cpu_of(mcu)->observers, observer);
}

bool mcu_may_always_skip(void *context)
{
    return true;
}

uint64_t mcu_catch_up(struct mcu *mcu)
{
    struct cpu *cpu = cpu_of(mcu);
    if (cpu->observers)
        cpu_settle(cpu);
    return cpu->trace ? cpu->trace->busy_cycles : 0;
}

void mcu_mark(struct mcu *mcu, uint32_t pc, bool marked)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_settle(cpu);
    cpu->trace->marks[pc / 2 & cpu->word_mask] += marked ? 1 : UINT_MAX;
    cpu->trace->mark_count += marked ? 1 : UINT_MAX;
}

/* Taking a branch costs a cycle, and a skip one for each word. */
struct mcu_count mcu_count_at(struct mcu *mcu, uint32_t pc)
{
    const struct cpu *cpu = cpu_of(mcu);
    const struct instruction *in = &cpu->code[pc / 2 & cpu->word_mask];
    mcu_catch_up(mcu);
    if (cpu->trace)
        trace_add_passes(cpu);
    struct tally tally = cpu->trace ? cpu->trace->tallies[in - cpu->code] : (struct tally){0};
    bool skips = op_skips(in->op), is_conditional = skips || in->op == OP_BRBS || in->op == OP_BRBC;
    uint64_t taken = is_conditional ? (tally.cycles - tally.runs * in->cycles) / (skips ? in->next_words : 1)
                     : in->op == OP_RJMP || in->op == OP_JMP ? tally.runs
                                                             : 0;
    return (struct mcu_count){tally.runs,
                              tally.cycles,
                              taken < tally.runs ? taken : tally.runs,
                              skips ? pc + 2U * (1 + in->next_words) : 2U * in->k,
                              in->words == 2 ? 4 : 2,
                              is_conditional};
}

static bool listens(const struct cpu *cpu, const struct mcu_observer *observer)
{
    return observer->hears_replays || !sim_is_replaying(cpu->mcu.sim);
}

bool observers_break(struct cpu *cpu, bool enters_interrupt)
{
    const struct mcu_boundary next = {cpu->avr->pc, cpu->avr->cycle, enters_interrupt};
    for (const struct mcu_observer *observer = cpu->observers; observer; observer = observer->next)
        if (observer->breaks && listens(cpu, observer) && observer->breaks(observer->context, &next))
            return true;
    return false;
}

bool observers_may_skip(const struct cpu *cpu)
{
    for (const struct mcu_observer *observer = cpu->observers; observer; observer = observer->next)
        if (observer->may_skip != mcu_may_always_skip && listens(cpu, observer) &&
            !(observer->may_skip && observer->may_skip(observer->context)))
            return false;
    return !cpu->trace->mark_count || !cpu->trace->marks[cpu->avr->pc / 2];
}

void observers_tell(const struct cpu *cpu, const struct mcu_step *step)
{
    for (const struct mcu_observer *observer = cpu->observers; observer; observer = observer->next)
        if (observer->stepped && listens(cpu, observer))
            observer->stepped(observer->context, step);
}

void observers_reset(const struct cpu *cpu)
{
    for (const struct mcu_observer *observer = cpu->observers; observer; observer = observer->next)
        if (observer->was_reset && listens(cpu, observer))
            observer->was_reset(observer->context);
}

struct mcu_step observers_begin(const struct cpu *cpu, const struct instruction *in)
{
    if (cpu->observers)
        trace_flush(cpu, 0);
    struct mcu_step step = {STEP_INTERRUPT, cpu->avr->pc, .start_cycle = cpu->avr->cycle, .times = 1,
                            .start_stack_pointer = cpu_stack_pointer(cpu)};
    unsigned op = in ? in->op : OP_CALL;
    bool calls = op == OP_RCALL || op == OP_CALL || op == OP_ICALL, returns = op == OP_RET || op == OP_RETI;
    if (in)
        step.kind = calls ? STEP_CALL : returns ? STEP_RETURN : op == OP_PUSH ? STEP_PUSH : STEP_PLAIN;
    if (op == OP_NOP && read_word(cpu->avr->flash + step.pc) == BREAK_OPCODE)
        step.kind = STEP_BREAK;
    step.reads = op_reads_data(op) || returns || op == OP_POP || (op >= OP_XCH && op <= OP_LAT);
    step.writes = op_writes_data(op) || calls || op == OP_PUSH;
    step.length = calls || returns ? 2 : 1;
    if (op_reads_data(op) || op_writes_data(op))
        step.address = step_operand_address(cpu->avr, in);
    else
        step.address = (uint16_t)(step.start_stack_pointer + 1 - (step.writes ? step.length : 0));
    return step;
}

void observers_end(const struct cpu *cpu, struct mcu_step *step)
{
    step->next_pc = cpu->avr->pc;
    step->end_cycle = cpu->avr->cycle;
    step->stack_pointer = cpu_stack_pointer(cpu);
    step->stack_top = cpu->stacks.now.top;
    if (!cpu->observers || step->end_cycle == step->start_cycle) /* it faulted instead */
        return;
    if (!sim_is_replaying(cpu->mcu.sim))
        trace_add_step(cpu->trace, step);
    step->busy_cycles = cpu->trace->busy_cycles;
    observers_tell(cpu, step);
}

const char *mcu_state_name(const struct mcu *mcu)
{
    static const char *const names[] = {[CPU_RUNNING] = "running",
                                        [CPU_SLEEPING] = "sleeping",
                                        [CPU_WAKING] = "sleeping",
                                        [CPU_IN_RESET] = "reset",
                                        [CPU_FAULTED] = "faulted"};
    return names[cpu_of(mcu)->state];
}

uint32_t mcu_pc(struct mcu *mcu)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_settle(cpu);
    return cpu->avr->pc;
}

struct mcu_registers mcu_get_registers(struct mcu *mcu)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_settle(cpu);
    struct mcu_registers registers = {.sreg = flags_pack(&cpu->flags),
                                      .sp = cpu_stack_pointer(cpu),
                                      .pc = cpu->avr->pc,
                                      .cycle = cpu->avr->cycle};
    memcpy(registers.r, cpu->data, sizeof registers.r);
    return registers;
}

void mcu_set_registers(struct mcu *mcu, const struct mcu_registers *registers)
{
    struct cpu *cpu = cpu_of(mcu);
    avr_t *avr = cpu->avr;
    cpu_settle(cpu);
    memcpy(avr->data, registers->r, sizeof registers->r);
    if (cpu->checks)
        definedness_write(cpu, 0, sizeof registers->r);
    cpu->flags = flags_unpack(registers->sreg);
    _avr_sp_set(avr, registers->sp);
    stack_follow_jump(cpu);
    if (registers->pc != avr->pc)
        cpu_jump(cpu, registers->pc);
    mcu_reconsider(mcu);
}

int mcu_find_vector(const struct mcu *mcu, const char *name, struct error *error)
{
    struct suggestion suggestion = {.wanted = name};
    const char *const *names = mcu->device->vector_names;
    for (int vector = 1; names[vector]; vector++) {
        size_t length = strlen(names[vector]);
        if (length && strncmp(name, names[vector], length) == 0 &&
            (!name[length] || strcmp(name + length, "_vect") == 0))
            return vector;
        suggestion_offer(&suggestion, names[vector]);
    }
    fail(error, "the %s has no vector '%.60s'%s", mcu->device->target.name, name,
         suggestion_hint(&suggestion));
    return NO_VECTOR;
}

const char *mcu_vector_name(const struct mcu *mcu, unsigned vector)
{
    const char *const *names = mcu->device->vector_names;
    for (unsigned i = 0; i <= vector; i++)
        if (!names[i])
            return "?";
    return names[vector];
}
