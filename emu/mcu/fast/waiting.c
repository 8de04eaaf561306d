#include "mcu/fast/waiting.h"

#include <string.h>

enum { SHORTEST_PROBE_INTERVAL = 128, LONGEST_PROBE_INTERVAL = 1 << 15 };
enum { MOST_VISITS = 6, MOST_LOOP_STORES = 64 };

/* Stores are harmless if each byte ends as it began, as with a return address or a saved register. */
static bool memory_is_unchanged(const struct cpu *cpu, unsigned first_store)
{
    const struct ahead *ahead = &cpu->ahead;
    if (ahead->journal_count - first_store > MOST_LOOP_STORES)
        return false;
    for (unsigned i = first_store; i < ahead->journal_count; i++) {
        unsigned earliest = first_store;
        while (ahead->journal[earliest].address != ahead->journal[i].address)
            earliest++;
        if (ahead->journal[earliest].old != cpu->data[ahead->journal[i].address])
            return false;
    }
    return true;
}

bool waiting_is_back(struct cpu *cpu, uint64_t cycle)
{
    struct ahead *ahead = &cpu->ahead;
    const struct cpu_snapshot *mark = ahead->mark;
    if (memcmp(mark->registers, cpu->data, sizeof mark->registers) != 0 ||
        memcmp(&mark->flags, &cpu->flags, sizeof mark->flags) != 0 ||
        mark->stack_pointer != cpu_stack_pointer(cpu) || ahead->write_count != mark->write_count ||
        (ahead->journal_count != mark->journal_count && !memory_is_unchanged(cpu, mark->journal_count)))
        return false;
    ahead->loop_start = mark->cycle;
    ahead->period = cycle - mark->cycle;
    return true;
}

/* The first lap may still be clearing up after earlier code, so the second starts a new comparison. */
static enum fast_stop try_laps(struct cpu *cpu)
{
    uint64_t limit = cpu->avr->cycle + WAITING_LONGEST_LOOP;
    for (unsigned visit = 0; visit < MOST_VISITS && cpu->avr->cycle <= limit; visit++) {
        uint64_t began = cpu->avr->cycle;
        enum fast_stop stop = fast_run(cpu, limit, FAST_ONE_LAP);
        if (cpu_next_instruction(cpu) != cpu->ahead.mark->next || cpu->avr->cycle == began)
            return stop;
        if (waiting_is_back(cpu, cpu->avr->cycle))
            break;
        if (visit == 0)
            waiting_mark(cpu, cpu_next_instruction(cpu), cpu->avr->cycle);
    }
    return FAST_DEADLINE;
}

enum fast_stop waiting_probe(struct cpu *cpu)
{
    struct ahead *ahead = &cpu->ahead;
    enum fast_stop stop = try_laps(cpu);
    uint64_t doubled = 2 * ahead->probe_interval + SHORTEST_PROBE_INTERVAL;
    ahead->probe_interval = ahead->period                      ? SHORTEST_PROBE_INTERVAL
                            : doubled < LONGEST_PROBE_INTERVAL ? doubled
                                                               : LONGEST_PROBE_INTERVAL;
    ahead->probe_due = cpu->avr->cycle + ahead->probe_interval;
    return stop;
}
