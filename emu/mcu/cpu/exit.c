/* The first instruction of _exit and its last CLI get a handler that leaves them to step.c, which reports
 * them here. The status is taken at the first, since destructors may use its registers. */
#include "mcu/cpu/cpu.h"
#include "mcu/fast/fast.h"

enum { LONGEST_START_UP = 256, LONGEST_EXIT = 128 }; /* words */
enum { FIRST_ARGUMENT = 24 };

static const struct instruction *at(const struct cpu *cpu, uint32_t word)
{
    return &cpu->code[word & cpu->word_mask];
}

static bool is_jump(const struct instruction *in)
{
    return in->op == OP_RJMP || in->op == OP_JMP;
}

static bool is_cli_and_jump(const struct cpu *cpu, uint32_t word)
{
    return at(cpu, word)->op == OP_BCLR && at(cpu, word)->r == S_I && is_jump(at(cpu, word + 1));
}

/* Whether the code from `entry` on runs into CLI and an endless loop, with no way out before that. */
static bool try_entry(struct cpu *cpu, uint32_t entry)
{
    if (is_cli_and_jump(cpu, entry) && at(cpu, entry + 1)->k != entry + 1)
        entry = at(cpu, entry + 1)->k; /* avr-libc's exit, which goes on to _exit */
    for (uint32_t word = entry; word < entry + LONGEST_EXIT; word += at(cpu, word)->words) {
        const struct instruction *in = at(cpu, word);
        if (in->op == OP_ILLEGAL || in->op == OP_RET || (is_jump(in) && in->k - entry >= LONGEST_EXIT))
            return false;
        if (is_cli_and_jump(cpu, word) && at(cpu, word + 1)->k == word + 1) {
            cpu->exit.entry = entry & cpu->word_mask;
            cpu->exit.stop = word & cpu->word_mask;
            return true;
        }
    }
    return false;
}

/* The start-up code ends with a call of main and a jump to exit. */
static bool follow_start_up(struct cpu *cpu)
{
    uint32_t start = is_jump(at(cpu, 0)) ? at(cpu, 0)->k : 0;
    for (uint32_t word = start; word < start + LONGEST_START_UP && at(cpu, word)->op != OP_ILLEGAL;) {
        bool calls = at(cpu, word)->op == OP_RCALL || at(cpu, word)->op == OP_CALL;
        word += at(cpu, word)->words;
        if (calls && is_jump(at(cpu, word)) && try_entry(cpu, at(cpu, word)->k))
            return true;
    }
    return false;
}

static void mark(struct cpu *cpu, uint32_t word, bool marked)
{
    cpu->code[word].handler = marked ? HANDLER_EXIT : usual_handler(&cpu->code[word]);
}

bool exit_find(struct cpu *cpu)
{
    const struct symbol *named = image_symbol(cpu->mcu.config.image, "_exit");
    mark(cpu, cpu->exit.entry, false);
    mark(cpu, cpu->exit.stop, false);
    bool found = follow_start_up(cpu) || (named && try_entry(cpu, named->address / 2));
    mark(cpu, cpu->exit.entry, found);
    mark(cpu, cpu->exit.stop, found);
    return found;
}

void exit_pass(struct cpu *cpu)
{
    struct mcu_exit *outcome = &cpu->exit.outcome;
    uint32_t word = cpu->avr->pc / 2;
    if (outcome->reached)
        return;
    if (word == cpu->exit.entry)
        outcome->status = (int16_t)read_word(cpu->data + FIRST_ARGUMENT);
    if (word != cpu->exit.stop)
        return;
    outcome->reached = true;
    outcome->time = cpu->mcu.sim->now;
    outcome->quiet_at = outcome->time + mcu_uart_backlog(&cpu->mcu);
    sim_stop(cpu->mcu.sim);
}

bool mcu_watch_exit(struct mcu *mcu)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu_settle(cpu);
    cpu->exit.watched = true;
    return exit_find(cpu);
}

const struct mcu_exit *mcu_exit(const struct mcu *mcu)
{
    return &cpu_of(mcu)->exit.outcome;
}
