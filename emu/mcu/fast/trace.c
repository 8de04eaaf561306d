#include "mcu/fast/fast.h"

enum { TAKEN_CYCLES = 2 }; /* of a branch */

/* A stretch of the log, which ends at the CPU's present place. */
struct stretch {
    const struct trace_run *first;
    uint64_t times;
    uint64_t delay; /* cycles from the logged run to the first of those times */
};

struct cpu_trace *trace_create(const struct cpu *cpu)
{
    struct sim *sim = cpu->mcu.sim;
    struct cpu_trace *trace = sim_allocate_for_host(sim, 1, sizeof *trace);
    trace->tallies = sim_allocate_for_host(sim, cpu->word_mask + 1 + CODE_OVERRUN, sizeof *trace->tallies);
    trace->marks = sim_allocate_for_host(sim, cpu->word_mask + 1 + CODE_OVERRUN, sizeof *trace->marks);
    return trace;
}

void trace_add_step(struct cpu_trace *trace, const struct mcu_step *step)
{
    uint64_t cycles = step->end_cycle - step->start_cycle;
    trace->busy_cycles += cycles;
    if (step->kind == STEP_INTERRUPT)
        return;
    trace->tallies[step->pc / 2].runs++;
    trace->tallies[step->pc / 2].cycles += cycles;
}

void trace_begin_ahead(const struct cpu *cpu)
{
    struct cpu_trace *trace = cpu->trace;
    if (trace->latest && trace->latest - trace->log > TRACE_RUNS - TRACE_AHEAD_RUNS)
        trace_flush(cpu, 0);
    trace->latest = trace->first_ahead =
        trace_resume(trace, cpu_next_instruction(cpu), cpu->avr->cycle, true);
    trace_end_run(trace->latest, trace->latest->first, cpu->avr->cycle);
}

void trace_take_back(const struct cpu *cpu)
{
    struct trace_run *run = cpu->trace->latest = cpu->trace->first_ahead;
    trace_begin_run(run, run->first, run->first_cycle);
    trace_end_run(run, run->first, run->first_cycle);
}

bool trace_marks_loop(const struct cpu *cpu, uint32_t branch)
{
    for (uint32_t word = cpu->code[branch].k; word <= branch; word++)
        if (cpu->trace->marks[word])
            return true;
    return false;
}

/* Adds laps of a counting loop's body to the tallies, and gives the cycles of one. Its only test, that of a
 * polled register, always skips. */
static unsigned tally_body(const struct cpu *cpu, uint32_t branch, uint64_t laps)
{
    unsigned period = 0;
    for (uint32_t word = cpu->code[branch].k; word < branch;) {
        const struct instruction *in = &cpu->code[word];
        unsigned skipped = op_skips(in->op) ? in->next_words : 0;
        unsigned cycles =
            in->cycles + skipped - (in->op == OP_LDS ? cpu->mcu.device->family->io_load_saving : 0);
        cpu->trace->tallies[word].runs += laps;
        cpu->trace->tallies[word].cycles += laps * cycles;
        period += cycles;
        word += in->words + skipped;
    }
    return period;
}

/* The branch has been charged with all the laps that it skipped. */
static void spread_laps(const struct cpu *cpu, uint32_t branch)
{
    struct tally *tally = &cpu->trace->tallies[branch];
    unsigned body = tally_body(cpu, branch, 0);
    uint64_t laps = tally->lap_cycles / (body + TAKEN_CYCLES);
    tally_body(cpu, branch, laps);
    tally->runs += laps;
    tally->cycles -= laps * body;
    tally->lap_cycles = 0;
}

static RARELY_CALLED void tell(const struct cpu *cpu, const struct stretch *stretch,
                               const struct trace_run *run)
{
    uint32_t ended = run[1].first_cycle;
    uint64_t end = cpu->avr->cycle - (uint32_t)((uint32_t)cpu->avr->cycle - ended) + stretch->delay;
    const struct mcu_step step = {
        run->last->op == OP_RET ? STEP_RETURN : STEP_CALL,
        2 * (uint32_t)(run->last - cpu->code),
        2 * ((uint32_t)(run[1].first - cpu->code) & cpu->word_mask),
        end - (ended - run->last_cycle),
        end,
        .busy_cycles = cpu->trace->busy_cycles + (ended - stretch->first->first_cycle),
        .times = stretch->times,
        .stack_pointer = run->note,
        .stack_top = cpu->stacks.now.top,
    };
    observers_tell(cpu, &step);
}

static ALWAYS_INLINE void add_stretch(const struct cpu *cpu, const struct stretch *stretch, uint64_t times)
{
    struct cpu_trace *trace = cpu->trace;
    struct tally *tallies = trace->tallies;
    const struct instruction *code = cpu->code;
    const struct trace_run *end = trace->latest + 1;
    for (const struct trace_run *run = stretch->first; run < end; run++) {
        struct tally *last = &tallies[run->last - code];
        uint32_t cycles = run[1].first_cycle - run->last_cycle;
        tallies[run->first - code].passes += times;
        last->passes -= times;
        last->runs += cycles ? times : 0;
        last->cycles += times * cycles;
        if (run->note && run->last->op == OP_BRBC)
            last->lap_cycles += times * (cycles - TAKEN_CYCLES);
        else if (run->note)
            tell(cpu, stretch, run);
    }
    trace->busy_cycles += times * (end->first_cycle - stretch->first->first_cycle);
    trace->has_passes = true;
}

void trace_add_passes(const struct cpu *cpu)
{
    for (uint32_t word = 0; cpu->trace->has_passes && word <= cpu->word_mask; word++) {
        struct tally *tally = &cpu->trace->tallies[word];
        uint64_t passes = tally->passes;
        if (tally->lap_cycles)
            spread_laps(cpu, word);
        if (!passes)
            continue;
        tally[cpu->code[word].words].passes += passes;
        *tally = (struct tally){tally->runs + passes, tally->cycles + passes * cpu->code[word].cycles};
    }
    cpu->trace->has_passes = false;
}

/* A lap begins with a run: after a read of a register, or where the pre-decoded path was entered. */
static void add_laps(const struct cpu *cpu, uint64_t laps)
{
    struct stretch lap = {cpu->trace->first_ahead, laps, cpu->ahead.period};
    uint64_t began = cpu->trace->busy_cycles;
    while (lap.first->first_cycle != (uint32_t)cpu->ahead.loop_start)
        lap.first++;
    add_stretch(cpu, &lap, laps);
    for (const struct mcu_observer *observer = cpu->observers; observer; observer = observer->next)
        if (observer->skipped)
            observer->skipped(observer->context, began, (laps - 1) * cpu->ahead.period);
}

void trace_flush(const struct cpu *cpu, uint64_t skipped_laps)
{
    struct cpu_trace *trace = cpu->trace;
    struct trace_run *latest = trace->latest;
    if (!latest)
        return;
    trace_begin_run(latest + 1, latest->last, latest->last_cycle);
    if (!sim_is_replaying(cpu->mcu.sim)) {
        add_stretch(cpu, &(struct stretch){trace->log, 1}, 1);
        if (skipped_laps)
            add_laps(cpu, skipped_laps);
    }
    trace->latest = NULL;
}
