/* Reset: its causes, what holds it, and the start-up delay that follows it. */
#include "mcu/cpu/checks/checks.h"
#include "mcu/cpu/cpu.h"
#include "mcu/fast/fast.h"

static void start(void *context)
{
    struct cpu *cpu = context;
    hooks_call(cpu->start_hooks);
    cpu_run_from_next_edge(cpu);
}

static void leave_reset(struct cpu *cpu)
{
    if (cpu->reset_holds)
        return;
    ps_t delay = cpu->mcu.config.startup_delay ? cpu->mcu.startup_delay : 0;
    if (delay)
        event_after(&cpu->startup, delay);
    else
        start(cpu);
}

/* The top bytes of Knuth's MMIX generator. Users keep seeds, so the sequence must not change. */
static void scramble_memory(struct cpu *cpu)
{
    const uint64_t multiplier = 6364136223846793005, increment = 1442695040888963407;
    uint64_t state = cpu->mcu.config.seed;
    for (const char *letter = cpu->mcu.config.name; *letter; letter++)
        state = state * multiplier + (uint8_t)*letter;
    for (unsigned address = 0; address <= cpu->avr->ramend; address++) {
        state = state * multiplier + increment;
        if (address <= POINTER_Z + 1 || address >= cpu->mcu.device->sram_start)
            cpu->data[address] = (uint8_t)(state >> 56);
    }
}

static void perform_reset(struct cpu *cpu, enum reset_cause cause)
{
    avr_t *avr = cpu->avr;
    cpu_settle(cpu);
    cpu_forget_registers(cpu);
    event_cancel(&cpu->turn);
    event_cancel(&cpu->startup);
    cpu->state = CPU_IN_RESET;
    cpu->committed = false;
    cpu->requests = cpu->interrupt_hold = 0;
    cpu->enabled_at = UINT64_MAX;
    cpu->idle_checked = 0;
    cpu->mcu.reset_cause = cause;
    cpu->mcu.reset_address = 0;
    if (cause == RESET_POWER_ON && cpu->mcu.config.seed)
        scramble_memory(cpu);
    if (cpu->checks)
        checks_reset(cpu);
    cpu->flags = flags_unpack(0);
    memset(cpu->unmodelled_values, 0, cpu->mcu.device->io_size);
    _avr_sp_set(avr, avr->ramend);
    stack_follow_jump(cpu);
    hooks_call(cpu->reset_hooks);
    avr->pc = cpu->executing = cpu->mcu.reset_address;
    observers_reset(cpu);
    leave_reset(cpu);
}

/* Causes that meet in one instant each leave their flag. */
static void perform_pending_resets(void *context)
{
    struct cpu *cpu = context;
    unsigned causes = cpu->pending_causes;
    cpu->pending_causes = 0;
    for (; causes; causes &= causes - 1)
        perform_reset(cpu, (enum reset_cause)__builtin_ctz(causes));
}

void mcu_reset(struct mcu *mcu, enum reset_cause cause)
{
    struct cpu *cpu = cpu_of(mcu);
    if (cpu->state == CPU_FAULTED && cause == RESET_WATCHDOG)
        return; /* a fault stays visible until something outside the chip ends it */
    cpu->pending_causes |= (uint8_t)(1U << cause);
    event_after(&cpu->pending_reset, 0);
}

void mcu_reset_now(struct mcu *mcu)
{
    perform_reset(cpu_of(mcu), RESET_PIN);
}

void mcu_hold_reset(struct mcu *mcu, enum reset_cause cause, bool held)
{
    struct cpu *cpu = cpu_of(mcu);
    if (held == mcu_is_held_by(mcu, cause))
        return;
    cpu->reset_holds = with_bits(cpu->reset_holds, 1U << cause, held);
    if (held)
        mcu_reset(mcu, cause);
    else if (cpu->state == CPU_IN_RESET && !cpu->pending_causes)
        leave_reset(cpu);
}

bool mcu_is_held_by(const struct mcu *mcu, enum reset_cause cause)
{
    return cpu_of(mcu)->reset_holds >> cause & 1;
}

bool mcu_is_held_in_reset(const struct mcu *mcu)
{
    return cpu_of(mcu)->reset_holds || event_queued(&cpu_of(mcu)->startup);
}

void reset_init(struct cpu *cpu)
{
    event_init(&cpu->pending_reset, cpu->mcu.sim, PHASE_HARDWARE, perform_pending_resets, cpu);
    event_init(&cpu->startup, cpu->mcu.sim, PHASE_HARDWARE, start, cpu);
}

void reset_at_power_on(struct cpu *cpu)
{
    perform_reset(cpu, RESET_POWER_ON);
}
