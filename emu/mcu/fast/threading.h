/* How the handlers of predecoded.c end, and what they share. These use that function's variables: `in` is the
 * present instruction, and `left` counts the cycles to the last edge that is ours. An instruction may begin
 * while that is not negative. */
#pragma once

#define NOTE(value) (TRACED ? (void)(run->note = (uint16_t)(value)) : (void)0)
#define RESUME()                     \
    do {                             \
        if (left < 0)                \
            goto done;               \
        goto *dispatch[in->handler]; \
    } while (0)
#define NEXT_AFTER(words, cycles) /* `cycles` must equal in->cycles */ \
    do {                                                               \
        left -= (cycles);                                              \
        in += (words);                                                 \
        RESUME();                                                      \
    } while (0)
#define NEXT(cycles) NEXT_AFTER(1, cycles)
/* Any other way to end an instruction also ends a run in the log. */
#define JUMP(next, cycles)                             \
    do {                                               \
        if (TRACED)                                    \
            trace_end_run(run, in, CYCLE);             \
        left -= (cycles);                              \
        in = (next);                                   \
        if (TRACED)                                    \
            run = trace_begin_run(run + 1, in, CYCLE); \
    } while (0)
#define LOG_IS_FULL (TRACED && run == cpu->trace->log + TRACE_RUNS - 1)
#define GO_ON()          \
    do {                 \
        if (LOG_IS_FULL) \
            goto done;   \
        RESUME();        \
    } while (0)
#define GO(next, cycles)    \
    do {                    \
        JUMP(next, cycles); \
        GO_ON();            \
    } while (0)
#define BRANCH_IF(condition)     \
    do {                         \
        if (condition)           \
            GO(code + in->k, 2); \
        NEXT(1);                 \
    } while (0)
#define SKIP_IF(condition)                                            \
    do {                                                              \
        if (condition)                                                \
            GO(in + 1 + in->next_words, in->cycles + in->next_words); \
        NEXT(in->cycles);                                             \
    } while (0)
#define RD data[in->d]
#define RR data[in->r]
#define LATCH(port) ((port)->latch ^ (port)->deferred)
#define CYCLE (last_cycle - (uint64_t)left)
#define STOP(reason)     \
    do {                 \
        stop = (reason); \
        goto leave;      \
    } while (0)
#define WAIT_FOR_ACCESS(offset)                 \
    do {                                        \
        ahead->access_cycle = CYCLE + (offset); \
        STOP(FAST_ACCESS);                      \
    } while (0)
#define OUTSIDE_SRAM(address) ((address)-cpu->sram_start >= cpu->sram_size)
/* The journal is written either way, which is quicker than asking; only running ahead advances it. */
#define STORE(address, value)                                                               \
    do {                                                                                    \
        unsigned count = ahead->journal_count;                                              \
        ahead->journal[count] = (struct journal_entry){(uint16_t)(address), data[address]}; \
        ahead->journal_count = count + ahead->active;                                       \
        data[address] = (uint8_t)(value);                                                   \
    } while (0)
#define FINISH_READ(value)                                \
    do {                                                  \
        unsigned skipped = 0;                             \
        if (in->op < OP_SBIC)                             \
            RD = (value);                                 \
        else if (!((value)&mask) == (in->op == OP_SBIC))  \
            skipped = in->next_words;                     \
        JUMP(in + in->words + skipped, cycles + skipped); \
    } while (0)
