/* Loops that only count: a number of one to four bytes steps by one until it reaches zero or another number,
 * with nothing but padding beside it. Delay routines and empty for-loops are all of this kind.
 *
 * So is a wait with a timeout, for as long as the register that it polls is known. It has one test of a bit,
 * which skips the way out. */
#include "mcu/fast/fast.h"

enum { LONGEST_BODY = 16 };

static bool has_register(const uint8_t *registers, unsigned count, unsigned reg)
{
    return memchr(registers, (int)reg, count);
}

static bool is_counter(const struct counting_loop *loop, unsigned reg)
{
    return has_register(loop->counter, loop->bytes, reg);
}

static bool add_byte(struct counting_loop *loop, unsigned reg, unsigned subtrahend)
{
    if (loop->bytes == COUNT_OF(loop->counter) || loop->compared || is_counter(loop, reg))
        return false;
    loop->subtrahend |= (subtrahend & 0xFF) << 8 * loop->bytes;
    memset(loop->counter + loop->bytes, (int)reg, COUNT_OF(loop->counter) - loop->bytes);
    loop->bytes++;
    loop->mask = loop->mask << 8 | 0xFF;
    return true;
}

static bool add_comparison(struct counting_loop *loop, const struct instruction *in)
{
    bool constant = in->op == OP_CPI;
    if (loop->compared == loop->bytes || (in->op == OP_CPC) != (loop->compared > 0))
        return false;
    uint8_t own = loop->counter[loop->compared], other = in->d == own ? in->r : in->d;
    if (constant ? in->d != own : (in->d != own && in->r != own) || is_counter(loop, other))
        return false;
    loop->has_constant_limit |= constant;
    loop->limit[loop->compared++] = constant ? (uint8_t)in->k : other;
    return true;
}

static bool add_instruction(struct counting_loop *loop, const struct instruction *in, unsigned address)
{
    unsigned word_subtrahend = in->op == OP_SBIW ? in->k : 0U - in->k;
    loop->period += in->cycles;
    switch (in->op) {
    case OP_NOP: return true;
    case OP_RJMP: return in->k == address + 1;
    case OP_INC:
    case OP_DEC: return !loop->bytes && add_byte(loop, in->d, in->op == OP_DEC ? 1 : 0xFF);
    case OP_SUBI: loop->chains = true; return !loop->bytes && add_byte(loop, in->d, in->k);
    case OP_SBCI: return loop->chains && add_byte(loop, in->d, in->k);
    case OP_ADIW:
    case OP_SBIW:
        loop->chains = in->op == OP_SBIW;
        return !loop->bytes && add_byte(loop, in->d, word_subtrahend) &&
               add_byte(loop, in->d + 1U, word_subtrahend >> 8);
    case OP_CP:
    case OP_CPC:
    case OP_CPI: return add_comparison(loop, in);
    default: return false;
    }
}

/* The instruction that tests the bit: the read itself, or the one after it. */
static const struct instruction *test_of(const struct instruction *poll)
{
    return poll->op >= OP_SBIC ? poll : poll + poll->words;
}

/* Returns the words of the read, the test and what it skips; 0 if they are not that. */
static unsigned add_poll(struct counting_loop *loop, const struct device *device,
                         const struct instruction *in)
{
    const struct instruction *test = test_of(in);
    if (in->k >= device->io_size ||
        (test != in && ((test->op != OP_SBRC && test->op != OP_SBRS) || test->d != in->d)))
        return 0;
    loop->poll = in;
    loop->period += (unsigned)test->cycles + test->next_words;
    if (test != in)
        loop->period += (unsigned)in->cycles - (in->op == OP_LDS ? device->family->io_load_saving : 0);
    return (unsigned)(test - in) + 1 + test->next_words;
}

static bool poll_spares_count(const struct counting_loop *loop)
{
    const struct instruction *poll = loop->poll;
    unsigned constants = loop->has_constant_limit;
    return !poll || poll->op >= OP_SBIC ||
           !(is_counter(loop, poll->d) ||
             has_register(loop->limit + constants, loop->compared - constants, poll->d));
}

static RARELY_CALLED bool analyse(const struct cpu *cpu, const struct instruction *branch,
                                  struct counting_loop *loop)
{
    unsigned address = branch->k, end = (unsigned)(branch - cpu->code);
    *loop = (struct counting_loop){.branch = branch, .period = 2};
    if (branch->r != S_Z || address >= end || end - address > LONGEST_BODY)
        return false;
    for (unsigned words = 1; words && address < end; address += words) {
        const struct instruction *in = &cpu->code[address];
        bool polls = !loop->poll && in->op >= OP_LDS && in->op <= OP_SBIS;
        words = polls ? add_poll(loop, cpu->mcu.device, in) : add_instruction(loop, in, address);
    }
    bool steps_by_one = loop->subtrahend == 1 || loop->subtrahend == loop->mask;
    return address == end && loop->bytes && steps_by_one &&
           (!loop->compared || loop->compared == loop->bytes) && poll_spares_count(loop);
}

void counting_mark(struct cpu *cpu, uint32_t first, uint32_t count)
{
    struct counting_loop loop;
    cpu->ahead.latest_loop.branch = NULL;
    for (uint32_t i = 0; i < count + LONGEST_BODY; i++) {
        struct instruction *in = &cpu->code[(first + i) & cpu->word_mask];
        if (in->op == OP_BRBC)
            in->handler = !analyse(cpu, in, &loop) ? usual_handler(in)
                          : loop.poll              ? HANDLER_TIMED_WAIT
                                                   : HANDLER_COUNTING;
    }
}

static bool keeps_waiting(const struct ahead *ahead, const struct instruction *poll)
{
    const struct instruction *test = test_of(poll);
    const struct known_register *known = ahead_find_known(ahead, poll->k, test == poll ? poll->r : 0xFF);
    return known && !(known->value & test->r) == (test->op == OP_SBIC || test->op == OP_SBRC);
}

static const struct counting_loop *loop_of(struct cpu *cpu, const struct instruction *branch)
{
    if (cpu->ahead.latest_loop.branch != branch)
        analyse(cpu, branch, &cpu->ahead.latest_loop);
    return &cpu->ahead.latest_loop;
}

/* Beyond the loop's `mask` it has bits that mean nothing. */
static inline uint32_t read_counter(const struct counting_loop *loop, const uint8_t *registers)
{
    const uint8_t *counter = loop->counter;
    return registers[counter[0]] | (uint32_t)registers[counter[1]] << 8 |
           (uint32_t)registers[counter[2]] << 16 | (uint32_t)registers[counter[3]] << 24;
}

/* After the taken branch, and before the last. */
static inline uint64_t laps_to_go(const struct counting_loop *loop, const uint8_t *registers)
{
    uint32_t value = read_counter(loop, registers), limit = 0;
    for (unsigned i = loop->compared; i-- > 0;)
        limit =
            limit << 8 | (i == 0 && loop->has_constant_limit ? loop->limit[0] : registers[loop->limit[i]]);
    return ((loop->subtrahend == 1 ? value - limit : limit - value) - 1) & loop->mask;
}

uint64_t counting_skip(struct cpu *cpu, const struct instruction *branch, uint64_t cycles,
                       enum fast_mode mode)
{
    const struct counting_loop *loop = loop_of(cpu, branch);
    const uint8_t *counter = loop->counter;
    uint8_t *registers = cpu->data;
    if (loop->poll && (mode != FAST_AGAIN || !keeps_waiting(&cpu->ahead, loop->poll)))
        return 0;
    /* One whole lap is always left to run, and sets the flags. */
    uint64_t laps = laps_to_go(loop, registers), period = loop->period;
    if ((laps + 1) * period > cycles)
        laps = cycles < period ? 0 : cycles / period - 1;
    uint32_t value = read_counter(loop, registers) - (uint32_t)laps * loop->subtrahend;
    registers[counter[3]] = (uint8_t)(value >> 24);
    registers[counter[2]] = (uint8_t)(value >> 16);
    registers[counter[1]] = (uint8_t)(value >> 8);
    registers[counter[0]] = (uint8_t)value;
    return laps * period;
}

bool counting_wait(struct cpu *cpu, const struct instruction *branch, uint64_t cycle)
{
    enum { FEWEST_LAPS = 4, MOST_LAPS = 1 << 14 }; /* the log keeps cycles in 32 bits */
    const struct counting_loop *loop = loop_of(cpu, branch);
    uint64_t laps = laps_to_go(loop, cpu->data);
    if (laps < FEWEST_LAPS || !loop->poll || !keeps_waiting(&cpu->ahead, loop->poll))
        return false;
    cpu->ahead.used_known = true;
    cpu->ahead.timeout = cycle + 2 + (laps < MOST_LAPS ? laps : MOST_LAPS) * loop->period;
    return true;
}
