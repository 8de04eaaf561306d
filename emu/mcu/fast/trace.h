/* Observing a CPU on the pre-decoded path. A second copy of that path logs the runs of consecutive
 * instructions that it makes. When the log is full, or anything else is about to move the CPU or look at it,
 * the log is flushed: it is added to the tallies, and its calls and returns are told to the observers. Work
 * that is taken back only shortens the log, and a lap that is skipped counts once more.
 *
 * All of this is the host's. The log is empty whenever a snapshot is taken or restored. */
#pragma once

#include "mcu/cpu/instruction.h"
#include "mcu/observer.h"

struct cpu;

enum { TRACE_AHEAD_RUNS = 1200, TRACE_RUNS = 1500 }; /* a CPU runs fewer instructions ahead than the first */

/* Those before `last` took their usual cycles. `last` took until the next run began;
 * if that is no time, it was left to step.c or for later. */
struct trace_run {
    const struct instruction *first, *last;
    uint32_t first_cycle, last_cycle; /* the low bits */
    uint16_t note; /* SP after a call or a return; 1 for a branch that may have skipped laps; otherwise 0 */
};

struct tally {
    uint64_t runs, cycles;
    /* Not yet in those: the runs that began here, less those whose `last` this is. Carried on from each
     * instruction to the next, that gives the runs which passed through it. */
    uint64_t passes;
    uint64_t lap_cycles; /* likewise, of a branch: those of the laps of a counting loop that it has skipped */
};

struct cpu_trace {
    struct tally *tallies; /* by word */
    unsigned *marks;       /* by word */
    unsigned mark_count;
    bool has_passes;
    uint64_t busy_cycles;
    struct trace_run *latest;      /* NULL if the log is empty, and while the pre-decoded path has it */
    struct trace_run *first_ahead; /* of the work that could be taken back */
    struct trace_run log[TRACE_RUNS + 1];
};

struct cpu_trace *trace_create(const struct cpu *cpu);
void trace_add_step(struct cpu_trace *trace, const struct mcu_step *step); /* that step.c has made */
/* What has been logged has happened, and after it that many more laps of the loop in which the CPU is parked.
 */
void trace_flush(const struct cpu *cpu, uint64_t skipped_laps);
void trace_begin_ahead(const struct cpu *cpu);
void trace_take_back(const struct cpu *cpu);
/* Completes `runs` and `cycles`: before they are read, and before the code changes. */
void trace_add_passes(const struct cpu *cpu);
/* Whether the loop that this word closes has a mark, so that its laps must be run. */
bool trace_marks_loop(const struct cpu *cpu, uint32_t branch);

static inline struct trace_run *trace_begin_run(struct trace_run *run, const struct instruction *first,
                                                uint64_t cycle)
{
    run->first = first;
    run->first_cycle = (uint32_t)cycle;
    run->note = 0;
    return run;
}

static inline void trace_end_run(struct trace_run *run, const struct instruction *last, uint64_t cycle)
{
    run->last = last;
    run->last_cycle = (uint32_t)cycle;
}

/* Carries on the latest run, unless a new one must begin here. */
static inline struct trace_run *trace_resume(struct cpu_trace *trace, const struct instruction *in,
                                             uint64_t cycle, bool begins_run)
{
    struct trace_run *run = trace->latest;
    trace->latest = NULL;
    if (run && (!begins_run || run->first_cycle == (uint32_t)cycle))
        return run;
    return trace_begin_run(run ? run + 1 : trace->log, in, cycle);
}
