#include "mcu/fast/waiting.h"
#include "mcu/units/gpio.h"

#include <string.h>

enum { SHORTEST_WINDOW = 16 };
/* A pin must have been still for longer than any family's input synchroniser takes. */
enum { PIN_SETTLING_CYCLES = 3 };

static void take_back(struct cpu *cpu)
{
    avr_t *avr = cpu->avr;
    struct ahead *ahead = &cpu->ahead;
    const struct cpu_snapshot *snapshot = &ahead->start;
    for (unsigned i = ahead->journal_count; i-- > 0;)
        cpu->data[ahead->journal[i].address] = ahead->journal[i].old;
    memcpy(cpu->data, snapshot->registers, sizeof snapshot->registers);
    cpu->flags = snapshot->flags;
    write_word(cpu->data + R_SPL, snapshot->stack_pointer);
    avr->pc = 2 * (uint32_t)(snapshot->next - cpu->code);
    avr->cycle = snapshot->cycle;
    cpu->enabled_at = ahead->enabled_at_start;
    lights_discard(cpu);
    if (cpu->observers)
        trace_take_back(cpu);
}

/* An instruction that waits for its access has passed its interrupt check. */
static uint64_t next_turn(struct cpu *cpu, enum fast_stop stop)
{
    uint64_t cycle = stop == FAST_ACCESS ? cpu->ahead.access_cycle : cpu->avr->cycle;
    cpu->committed = stop == FAST_ACCESS || (stop == FAST_UNUSUAL && step_find_access(cpu, &cycle));
    return cycle;
}

uint64_t ahead_run(struct cpu *cpu, bool polls)
{
    struct ahead *ahead = &cpu->ahead;
    ahead->active = true;
    ahead->used_known = false;
    ahead->interruptible = cpu->flags.i;
    ahead->journal_count = ahead->reads = 0;
    ahead->period = ahead->timeout = 0;
    ahead->rests_at_read = false;
    if (cpu->observers)
        trace_begin_ahead(cpu);
    ahead->mark = &ahead->start;
    ahead->enabled_at_start = cpu->enabled_at;
    cpu_take_snapshot(cpu, cpu_next_instruction(cpu), cpu->avr->cycle, &ahead->start); /* its counts stay 0 */
    enum fast_stop stop = !polls && cpu->avr->cycle > ahead->probe_due ? waiting_probe(cpu) : FAST_DEADLINE;
    unsigned window = polls && ahead->window < WAITING_LONGEST_LOOP ? WAITING_LONGEST_LOOP : ahead->window;
    uint64_t limit = ahead->start.cycle + SHORTEST_WINDOW + window;
    if (!ahead->period && stop == FAST_DEADLINE && cpu->avr->cycle <= limit)
        stop = fast_run(cpu, limit, FAST_PRIVATE);
    uint64_t turn = next_turn(cpu, stop);
    return ahead->period ? AHEAD_PARKED : ahead->timeout ? ahead->timeout : turn;
}

/* The work done so far stands, and after it that many laps of the loop in which the CPU is parked. */
static inline void commit(struct cpu *cpu, uint64_t skipped_laps)
{
    if (cpu->ahead.write_count)
        lights_commit(cpu);
    if (cpu->observers && skipped_laps)
        trace_flush(cpu, skipped_laps);
}

void ahead_confirm(struct cpu *cpu)
{
    struct ahead *ahead = &cpu->ahead;
    ahead->active = false;
    commit(cpu, 0);
    if (ahead->timeout)
        fast_run(cpu, ahead->timeout - 1, FAST_AGAIN);
    if (ahead->window < AHEAD_MOST_CYCLES - 2 * SHORTEST_WINDOW)
        ahead->window += SHORTEST_WINDOW;
}

/* Returns the cycle of the next turn. A CPU that `runs_on` at once need not finish the lap here, if no read
 * in it is past yet. */
static ALWAYS_INLINE uint64_t return_to_present(struct cpu *cpu, bool runs_on)
{
    avr_t *avr = cpu->avr;
    struct ahead *ahead = &cpu->ahead;
    const struct sim *sim = cpu->mcu.sim;
    /* In this very instant the CPU has had its turn only if something of a later rank has. */
    bool had_turn = sim->rank_reached > cpu->turn.rank;
    uint64_t first_open = had_turn || sim->now ? clock_cycle(&cpu->mcu.clock, sim->now - !had_turn) + 1 : 0;
    ahead->active = false;
    if (avr->cycle >= first_open) {
        take_back(cpu);
        ahead->window >>= !ahead_is_waiting(ahead);
    } else if (ahead->period) {
        uint64_t laps = (first_open - avr->cycle) / ahead->period, skipped = laps * ahead->period;
        if (cpu->enabled_at > ahead->loop_start && cpu->enabled_at != UINT64_MAX)
            cpu->enabled_at += skipped;
        commit(cpu, laps);
        avr->cycle += skipped;
        ahead->probe_due = avr->cycle + ahead->probe_interval;
        if (runs_on && ahead->rests_at_read)
            return avr->cycle;
    } else {
        commit(cpu, 0); /* all of it is in the past already */
        if (!ahead->timeout)
            return cpu->turn_cycle;
    }
    ahead->journal_count = 0;
    enum fast_stop stop = avr->cycle < first_open ? fast_run(cpu, first_open - 1, FAST_AGAIN) : FAST_DEADLINE;
    commit(cpu, 0);
    return next_turn(cpu, stop);
}

void ahead_settle(struct cpu *cpu)
{
    cpu_resume_at(cpu, return_to_present(cpu, false));
}

static bool pins_are_still(const struct cpu *cpu, const struct gpio *gpio, unsigned mask)
{
    ps_t settling = PIN_SETTLING_CYCLES * (ps_t)(cpu->mcu.clock.period >> 64);
    for (unsigned rest = mask & gpio->present; rest; rest &= rest - 1)
        if (gpio->pins[__builtin_ctz(rest)].net->changed_at + settling >= cpu->mcu.sim->now)
            return false;
    return true;
}

/* Pins that were known already stay so. */
static void know_pins(struct cpu *cpu, unsigned address, uint8_t value, uint8_t mask)
{
    const struct known_register *known = ahead_find_known(&cpu->ahead, address, 0);
    if (known)
        value = (uint8_t)((known->value & ~mask) | (value & mask));
    ahead_know(cpu, address, value, known ? known->mask | mask : mask);
}

bool ahead_learn(struct cpu *cpu, unsigned address, uint8_t value, uint8_t mask)
{
    const struct io_register *io = &cpu->mcu.io[address];
    struct gpio *pins = io->input;
    cpu->ahead.needs_turn |= !(io->flags & REGISTER_READS_EARLY) || io->noticed;
    if (!pins) {
        ahead_know(cpu, address, value, 0xFF);
    } else if (!ahead_find_known(&cpu->ahead, address, mask)) {
        if (!pins_are_still(cpu, pins, mask))
            return false;
        if (mask & ~pins->guarded)
            gpio_guard(pins, pins->guarded | mask);
        know_pins(cpu, address, value, mask);
    }
    return true;
}

/* Pins must be guarded already, and no write noted: reading them could otherwise end a shortcut, this CPU's
 * own among them. */
bool ahead_read_early(struct cpu *cpu, unsigned address, uint8_t mask)
{
    const struct io_register *io = &cpu->mcu.io[address];
    if (io->value && !(*io->value & io->noticed)) {
        ahead_know_early(cpu, io, address);
        return true;
    }
    if (io->value || !(io->flags & REGISTER_READS_EARLY) || mask & ~io->input->guarded ||
        cpu->ahead.write_count || !pins_are_still(cpu, io->input, mask))
        return false;
    know_pins(cpu, address, register_peek_bits(io, mask), mask);
    return true;
}

static void end_era(struct ahead *ahead)
{
    ahead->era++;
    ahead->knows_any = ahead->needs_turn = false;
}

/* A CPU that waited for the change needs no turn to see it, unless it may be interrupted. Between runs it
 * must not go on, since it could take a shortcut. */
void ahead_forget(struct cpu *cpu)
{
    struct ahead *ahead = &cpu->ahead;
    if (!ahead->active || !ahead->used_known) {
        end_era(ahead);
        return;
    }
    bool goes_on = ahead_is_waiting(ahead) && cpu->mcu.sim->running && !ahead->needs_turn && !cpu->requests &&
                   (!cpu->observers || observers_may_skip(cpu));
    uint64_t turn = return_to_present(cpu, goes_on);
    end_era(ahead);
    if (goes_on)
        turn = ahead_run(cpu, true);
    if (turn == AHEAD_PARKED)
        event_cancel(&cpu->turn);
    else
        cpu_resume_at(cpu, turn);
}
