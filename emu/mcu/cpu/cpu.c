/* The CPU as an event in the scheduler: when it may run, and what happens between instructions. */
#include "mcu/cpu/cpu.h"
#include "mcu/cpu/checks/checks.h"
#include "mcu/fast/fast.h"

enum { LONGEST_ACCESS = 4 }; /* cycles from the start of an instruction to its access */

/* The last clock edge at which this CPU comes before every queued event. If it acts after something of a
 * later rank it stays in this instant, since `rank_reached` would be wrong for the next. */
static uint64_t last_free_cycle(const struct cpu *cpu)
{
    const struct sim *sim = cpu->mcu.sim;
    const struct event *next = sim_next_event(sim);
    if (sim->rank_reached > cpu->turn.rank)
        return clock_cycle(&cpu->mcu.clock, sim->now);
    return clock_cycle(&cpu->mcu.clock, next->time - (next->rank < cpu->turn.rank));
}

static bool may_act_now(const struct cpu *cpu)
{
    const struct event *next = sim_next_event(cpu->mcu.sim);
    return next->time > cpu->mcu.sim->now || next->rank > cpu->turn.rank;
}

void cpu_resume_at(struct cpu *cpu, uint64_t cycle)
{
    cpu->turn_cycle = cycle;
    event_at(&cpu->turn, cycle > cpu->mcu.clock.origin_cycle ? clock_time(&cpu->mcu.clock, cycle) : 0);
}

static uint64_t next_edge(const struct cpu *cpu)
{
    uint64_t cycle = clock_cycle(&cpu->mcu.clock, cpu->mcu.sim->now);
    return cycle + (clock_time(&cpu->mcu.clock, cycle) < cpu->mcu.sim->now);
}

static inline int takeable_vector(const struct cpu *cpu, uint64_t requests)
{
    if (!requests)
        return NO_VECTOR;
    const struct family *family = cpu->mcu.device->family;
    if (!cpu->flags.i && !(requests & family->non_maskable))
        return NO_VECTOR;
    return family->choose_vector ? family->choose_vector(cpu->mcu.chip, requests) : __builtin_ctzll(requests);
}

static bool is_too_new(const struct cpu *cpu, int vector)
{
    return cpu->mcu.device->family->samples_requests &&
           cpu->requested_at[vector] == clock_time(&cpu->mcu.clock, cpu->avr->cycle);
}

static void enter_interrupt(struct cpu *cpu, unsigned vector)
{
    avr_t *avr = cpu->avr;
    const struct family *family = cpu->mcu.device->family;
    cpu->executing = avr->pc;
    if (!stack_check_push(cpu, 2))
        return;
    if (cpu->checks)
        checks_interrupt(cpu, vector);
    struct mcu_step observed = observers_begin(cpu, NULL);
    observed.vector = vector;
    observed.requested_at = cpu->requested_at[vector];
    cpu->requested_at[vector] = 0;
    _avr_push_addr(avr, avr->pc);
    if (family->entry_clears_i)
        cpu->flags.i = false;
    unsigned slot = family->enter_vector ? family->enter_vector(cpu->mcu.chip, vector) : vector;
    avr->pc = 2 * (slot * cpu->mcu.device->vector_words & cpu->word_mask);
    avr->cycle += family->entry_cycles;
    if (cpu->acknowledge[vector].call)
        cpu->acknowledge[vector].call(cpu->acknowledge[vector].unit);
    observers_end(cpu, &observed);
}

static void move_time_to(struct cpu *cpu, uint64_t cycle)
{
    ps_t time = clock_time(&cpu->mcu.clock, cycle);
    if (cycle >= cpu->mcu.clock.origin_cycle && time > cpu->mcu.sim->now)
        cpu->mcu.sim->now = time;
}

/* These return false once the CPU has to wait. */

static bool step_when_due(struct cpu *cpu, uint64_t last_cycle)
{
    uint64_t cycle = cpu->avr->cycle;
    cpu->committed = step_find_access(cpu, &cycle) && cycle > last_cycle;
    if (cpu->committed) {
        cpu_resume_at(cpu, cycle);
        return false;
    }
    move_time_to(cpu, cycle);
    step_instruction(cpu);
    return true;
}

static bool may_advance_quickly(const struct cpu *cpu, int vector)
{
    return vector == NO_VECTOR && !cpu->interrupt_hold && !cpu->mcu.config.reference &&
           (!cpu->observers || observers_may_skip(cpu));
}

/* An access that sets something going is often followed by a wait for it. Where that was so before, the CPU
 * runs ahead at once, without asking how long it could run in step. */
static bool run_on_to_wait(struct cpu *cpu)
{
    const struct instruction *next = cpu_next_instruction(cpu);
    if (!ahead_may_find_wait(cpu, next) || cpu->state != CPU_RUNNING ||
        !may_advance_quickly(cpu, takeable_vector(cpu, cpu->requests)))
        return false;
    uint64_t turn = ahead_run(cpu, true);
    if (ahead_is_waiting(&cpu->ahead))
        *ahead_misses(cpu, next) = 0;
    if (turn != AHEAD_PARKED)
        cpu_resume_at(cpu, turn);
    return true;
}

static bool advance_quickly(struct cpu *cpu, uint64_t last_cycle)
{
    avr_t *avr = cpu->avr;
    uint64_t probe_due = cpu->ahead.probe_due > avr->cycle + LONGEST_ACCESS ? cpu->ahead.probe_due
                                                                            : avr->cycle + LONGEST_ACCESS;
    enum fast_stop stop = FAST_DEADLINE;
    if (avr->cycle <= last_cycle)
        stop = fast_run(cpu, probe_due < last_cycle ? probe_due : last_cycle, FAST_SHARED);
    cpu->committed = stop == FAST_ACCESS && cpu->ahead.access_cycle > last_cycle;
    if (cpu->committed) {
        cpu_resume_at(cpu, cpu->ahead.access_cycle);
        return false;
    }
    if (stop == FAST_UNUSUAL || stop == FAST_ACCESS)
        return step_when_due(cpu, last_cycle);
    if (cpu->mcu.sim->disturbed)
        return !run_on_to_wait(cpu);
    uint64_t turn = ahead_run(cpu, stop == FAST_POLLING);
    if (turn <= last_cycle)
        ahead_confirm(cpu);
    else if (turn != AHEAD_PARKED)
        cpu_resume_at(cpu, turn);
    return turn <= last_cycle;
}

static bool advance(struct cpu *cpu, uint64_t last_cycle)
{
    avr_t *avr = cpu->avr;
    int vector = takeable_vector(cpu, cpu->requests);
    if (may_advance_quickly(cpu, vector))
        return advance_quickly(cpu, last_cycle);
    if (cpu->committed)
        return step_when_due(cpu, last_cycle);
    if (avr->cycle > last_cycle) {
        cpu_resume_at(cpu, avr->cycle);
        return false;
    }
    bool interrupts = vector != NO_VECTOR && !cpu->interrupt_hold && avr->cycle != cpu->enabled_at &&
                      !is_too_new(cpu, vector);
    if (cpu->observers && observers_break(cpu, interrupts)) {
        move_time_to(cpu, avr->cycle);
        cpu_resume_at(cpu, avr->cycle);
        sim_break(cpu->mcu.sim);
        return false;
    }
    if (!interrupts)
        return step_when_due(cpu, last_cycle);
    move_time_to(cpu, avr->cycle);
    enter_interrupt(cpu, (unsigned)vector);
    return true;
}

static void take_turn(void *context)
{
    struct cpu *cpu = context;
    struct sim *sim = cpu->mcu.sim;
    if (cpu->ahead.active)
        ahead_confirm(cpu);
    if (cpu->state == CPU_WAKING) {
        cpu->state = CPU_RUNNING;
        cpu->avr->cycle += cpu->mcu.device->family->wake_cycles;
        cpu->mcu.device->family->wake(cpu->mcu.chip);
    }
    sim->actor = &cpu->actor;
    sim->disturbed = true;
    for (uint64_t last_cycle = 0; cpu->state == CPU_RUNNING;) {
        if (sim->disturbed) {
            sim->disturbed = false;
            if (!may_act_now(cpu)) {
                cpu_resume_at(cpu, cpu->avr->cycle);
                break;
            }
            last_cycle = last_free_cycle(cpu);
        }
        if (!advance(cpu, last_cycle))
            break;
    }
    sim->actor = NULL;
}

void mcu_reconsider(struct mcu *mcu)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_forget_registers(cpu);
    mcu->sim->disturbed = true;
    if (cpu->state != CPU_SLEEPING || takeable_vector(cpu, cpu->requests & cpu->wake_vectors) == NO_VECTOR)
        return;
    cpu->state = CPU_WAKING;
    bool sampled = mcu->device->family->samples_requests;
    cpu->avr->cycle =
        (sampled ? clock_cycle(&mcu->clock, mcu->sim->now) + 1 : next_edge(cpu)) + cpu->wake_cycles;
    cpu_resume_at(cpu, cpu->avr->cycle);
}

void mcu_request(struct mcu *mcu, unsigned vector, bool requested)
{
    struct cpu *cpu = cpu_of(mcu);
    uint64_t bit = UINT64_C(1) << vector;
    if (requested && !(cpu->requests & bit)) {
        if (cpu->ahead.interruptible || bit & mcu->device->family->non_maskable)
            cpu_settle(cpu);
        cpu->requested_at[vector] = mcu->sim->now;
    }
    cpu->requests = requested ? cpu->requests | bit : cpu->requests & ~bit;
    mcu_reconsider(mcu);
}

uint64_t mcu_requests(const struct mcu *mcu)
{
    return cpu_of(mcu)->requests;
}

void mcu_sleep(struct mcu *mcu, uint64_t wake_vectors, uint64_t startup_cycles)
{
    struct cpu *cpu = cpu_of(mcu);
    if (cpu->state != CPU_RUNNING)
        return;
    cpu->state = CPU_SLEEPING;
    cpu->wake_vectors = wake_vectors;
    cpu->wake_cycles = startup_cycles;
    sleep_check(cpu);
    mcu_reconsider(mcu);
}

void mcu_stall(struct mcu *mcu, uint64_t cycles)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_settle(cpu);
    cpu->avr->cycle += cycles;
    mcu->sim->disturbed = true;
}

void mcu_hold_interrupts_until(struct mcu *mcu, uint8_t instructions, unsigned enders)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_settle(cpu);
    cpu->interrupt_hold = (uint8_t)(instructions + 1);
    cpu->hold_enders = (uint8_t)enders;
    mcu->sim->disturbed = true;
}

void mcu_hold_interrupts(struct mcu *mcu, uint8_t instructions)
{
    mcu_hold_interrupts_until(mcu, instructions, 0);
}

unsigned mcu_hold_enders(const struct mcu *mcu)
{
    return cpu_of(mcu)->interrupt_hold ? cpu_of(mcu)->hold_enders : 0;
}

bool mcu_is_executing(const struct mcu *mcu)
{
    return mcu->sim->actor == &cpu_of(mcu)->actor;
}

uint32_t mcu_instruction_address(const struct mcu *mcu)
{
    return cpu_of(mcu)->executing;
}

void cpu_run_from_next_edge(struct cpu *cpu)
{
    if (cpu->reset_holds || !cpu->mcu.config.image)
        return;
    cpu->state = CPU_RUNNING;
    cpu->avr->cycle = next_edge(cpu);
    cpu_resume_at(cpu, cpu->avr->cycle);
}

void cpu_jump(struct cpu *cpu, uint32_t pc)
{
    cpu->avr->pc = pc & 2 * cpu->word_mask;
    if (cpu->state == CPU_IN_RESET || (cpu->state == CPU_RUNNING && !cpu->committed))
        return;
    if (cpu->state == CPU_SLEEPING || cpu->state == CPU_WAKING)
        cpu->mcu.device->family->wake(cpu->mcu.chip);
    cpu->committed = false;
    cpu_run_from_next_edge(cpu);
}

static void describe(void *context, char *text, size_t size)
{
    const struct cpu *cpu = context;
    char place[320];
    image_describe(cpu->mcu.config.image, cpu->executing, place, sizeof place);
    snprintf(text, size, "%s, %s", cpu->mcu.config.name, place);
}

static void halt(void *context)
{
    struct cpu *cpu = context;
    cpu->state = CPU_FAULTED;
    cpu->mcu.sim->disturbed = true;
}

void cpu_init(struct cpu *cpu)
{
    cpu->state = CPU_IN_RESET;
    cpu->actor = (struct actor){describe, halt, cpu};
    event_init(&cpu->turn, cpu->mcu.sim, PHASE_CPU, take_turn, cpu);
    reset_init(cpu);
}

static void follow_clock(void *context, bool changed)
{
    struct cpu *cpu = context;
    if (!changed)
        cpu_settle(cpu);
    else if (event_queued(&cpu->turn))
        cpu_resume_at(cpu, cpu->turn_cycle);
}

void cpu_start(struct cpu *cpu)
{
    cpu->mcu.clock.on_change = follow_clock;
    cpu->mcu.clock.context = cpu;
    reset_at_power_on(cpu);
}
