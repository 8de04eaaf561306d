/* Finding loops that only wait, while the CPU runs ahead: it comes round to a state that it has had before.
 *
 * Most such loops read a known register, and the state after such a read is compared as the CPU passes. The
 * rest are found by trial laps, now and then. */
#pragma once

#include "mcu/fast/fast.h"

enum { WAITING_LONGEST_LOOP = 400 };

/* Both set ahead.period if they find a loop that only waits. */
bool waiting_is_back(struct cpu *cpu, uint64_t cycle); /* at the instruction of the mark */
enum fast_stop waiting_probe(struct cpu *cpu) RARELY_CALLED;

static inline void waiting_mark(struct cpu *cpu, const struct instruction *next, uint64_t cycle)
{
    cpu_take_snapshot(cpu, next, cycle, &cpu->ahead.later);
    cpu->ahead.later.write_count = cpu->ahead.write_count;
    cpu->ahead.later.journal_count = cpu->ahead.journal_count;
    cpu->ahead.mark = &cpu->ahead.later;
}

/* After `read` has made a register known. */
static inline void waiting_after_first_read(struct cpu *cpu, const struct instruction *read,
                                            const struct instruction *next, uint64_t cycle)
{
    if (ahead_may_find_wait(cpu, read)) {
        cpu->ahead.reads = 0;
        waiting_mark(cpu, next, cycle);
    } else {
        cpu->ahead.reads++;
    }
}

/* After a read of a register that was known already. The mark moves on after 2, 4, 8 and more of those, so it
 * ends up inside a loop of any length (Brent's method). */
static inline bool waiting_after_read(struct cpu *cpu, const struct instruction *read,
                                      const struct instruction *next, uint64_t cycle)
{
    struct ahead *ahead = &cpu->ahead;
    *ahead_misses(cpu, read) = 0;
    if (next == ahead->mark->next && waiting_is_back(cpu, cycle)) {
        ahead->rests_at_read = !ahead->reads && next == read + read->words;
        return true;
    }
    if (++ahead->reads > 1 && !(ahead->reads & (ahead->reads - 1)))
        waiting_mark(cpu, next, cycle);
    return false;
}
