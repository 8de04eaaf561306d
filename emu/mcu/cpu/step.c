/* One instruction, the reference way. simavr executes whatever stays within the registers and SRAM. This
 * file keeps it inside its memory, executes what it gets wrong or cannot map, and counts the cycles. */
#include "mcu/cpu/checks/checks.h"
#include "mcu/cpu/cpu.h"
#include "mcu/fast/fast.h"

struct step {
    struct cpu *cpu;
    avr_t *avr;
    const struct instruction *in;
};

static void finish(const struct step *step, unsigned skipped_words, uint64_t cycles)
{
    step->avr->pc = 2 * ((step->avr->pc / 2 + step->in->words + skipped_words) & step->cpu->word_mask);
    step->avr->cycle += cycles + skipped_words;
}

static void finish_skip(const struct step *step, bool skips)
{
    finish(step, skips ? step->in->next_words : 0, step->in->cycles);
}

static void run_in_simavr(const struct step *step)
{
    avr_t *avr = step->avr;
    uint64_t start = avr->cycle;
    flags_spread(&step->cpu->flags, avr->sreg);
    avr->pc = avr_run_one(avr) & 2 * step->cpu->word_mask;
    step->cpu->flags = flags_gather(avr->sreg);
    /* Its counts are those of AVRe, and right for a branch on every family. */
    if (step->in->op != OP_BRBS && step->in->op != OP_BRBC)
        avr->cycle = start + step->in->cycles;
}

uint16_t step_operand_address(const avr_t *avr, const struct instruction *in)
{
    switch (in->op) {
    case OP_LD_DEC:
    case OP_ST_DEC: return (uint16_t)(read_word(avr->data + in->r) - 1);
    case OP_LDS:
    case OP_STS:
    case OP_IN:
    case OP_OUT:
    case OP_SBI:
    case OP_CBI:
    case OP_SBIC:
    case OP_SBIS: return in->k;
    default: return (uint16_t)(read_word(avr->data + in->r) + in->k);
    }
}

static void update_pointer(const struct step *step, unsigned address)
{
    unsigned op = step->in->op;
    if (op == OP_LD_INC || op == OP_ST_INC || op == OP_LPM_INC)
        write_word(step->avr->data + step->in->r, address + 1);
    else if (op == OP_LD_DEC || op == OP_ST_DEC)
        write_word(step->avr->data + step->in->r, address);
}

static uint8_t exchanged(unsigned op, uint8_t old, uint8_t operand)
{
    switch (op) {
    case OP_LAS: return old | operand;
    case OP_LAC: return with_bits(old, operand, false);
    case OP_LAT: return old ^ operand;
    default: return operand;
    }
}

static unsigned load_cycles(const struct device *device, const struct instruction *in, unsigned address,
                            unsigned wait)
{
    bool is_quicker = in->op <= OP_LDS && address < device->io_size;
    return in->cycles + wait - (is_quicker ? device->family->io_load_saving : 0);
}

/* SLEEP, WDR and SPM act on the rest of the chip, so they land like a register write. */
bool step_find_access(const struct cpu *cpu, uint64_t *cycle)
{
    const avr_t *avr = cpu->avr;
    const struct instruction *in = &cpu->code[avr->pc / 2];
    unsigned offset = in->cycles, wait;
    if (op_reads_data(in->op) || op_writes_data(in->op)) {
        unsigned address = step_operand_address(avr, in);
        struct io_register io;
        if (in_sram(cpu->mcu.device, address) || !data_space_find(cpu, address, &io, &wait) ||
            (io.flags & REGISTER_PRIVATE))
            return false;
        if (op_reads_data(in->op))
            offset = load_cycles(cpu->mcu.device, in, address, wait) - 1;
    } else if (in->op != OP_SLEEP && in->op != OP_WDR && in->op != OP_SPM) {
        return false;
    }
    *cycle = avr->cycle + offset;
    return true;
}

static void load(const struct step *step, unsigned address, const struct io_register *io, unsigned wait)
{
    const struct instruction *in = step->in;
    unsigned cycles = load_cycles(step->cpu->mcu.device, in, address, wait);
    uint8_t value = register_read(io);
    if (in->op == OP_SBIC || in->op == OP_SBIS) {
        finish_skip(step, !(value & in->r) == (in->op == OP_SBIC));
        return;
    }
    update_pointer(step, address);
    step->avr->data[in->d] = value;
    finish(step, 0, cycles);
}

static void store(const struct step *step, unsigned address, const struct io_register *io)
{
    const struct instruction *in = step->in;
    uint8_t *source = &step->avr->data[in->d], value = *source;
    finish(step, 0, in->cycles);
    update_pointer(step, address);
    if (in->op == OP_SBI || in->op == OP_CBI) {
        register_write_bit(io, in->r, in->op == OP_SBI);
    } else if (in->op >= OP_XCH) {
        *source = register_read(io);
        register_write(io, exchanged(in->op, *source, value));
    } else {
        register_write(io, value);
    }
    if (io->flags & REGISTER_PRIVATE && (io->id == R_SPL || io->id == R_SPH))
        stack_follow_write(step->cpu, in);
}

static void access_data(const struct step *step)
{
    struct cpu *cpu = step->cpu;
    const struct instruction *in = step->in;
    unsigned address = step_operand_address(step->avr, in), wait;
    struct io_register io;
    if (in_sram(cpu->mcu.device, address) && in->op >= OP_XCH) {
        uint8_t *data = step->avr->data, old = data[address];
        data[address] = exchanged(in->op, old, data[in->d]);
        data[in->d] = old;
        finish(step, 0, in->cycles);
    } else if (in_sram(cpu->mcu.device, address)) {
        run_in_simavr(step);
    } else if (data_space_find(cpu, address, &io, &wait)) {
        cpu_forget_registers(cpu);
        if (op_reads_data(in->op))
            load(step, address, &io, wait);
        else
            store(step, address, &io);
    } else {
        sim_fault(cpu->mcu.sim, "bad-address", cpu, address,
                  "%s data address 0x%04x, where the %s has no memory",
                  op_reads_data(in->op) ? "load from" : "store to", address, cpu->mcu.device->target.name);
    }
}

static void load_program(const struct step *step)
{
    struct cpu *cpu = step->cpu;
    uint16_t address = read_word(step->avr->data + POINTER_Z);
    uint8_t value = cpu->mcu.read_program ? cpu->mcu.read_program(cpu->mcu.chip, address)
                                          : mcu_read_flash(&cpu->mcu, address);
    update_pointer(step, address);
    step->avr->data[step->in->d] = value;
    finish(step, 0, step->in->cycles);
}

static void return_from_interrupt(const struct step *step)
{
    const struct family *family = step->cpu->mcu.device->family;
    bool enabled = step->cpu->flags.i;
    run_in_simavr(step);
    step->cpu->flags.i = family->entry_clears_i || enabled;
    step->cpu->enabled_at = step->avr->cycle;
    if (family->leave_vector)
        family->leave_vector(step->cpu->mcu.chip);
}

static void call_chip(const struct step *step, void (*hook)(void *chip))
{
    finish(step, 0, step->in->cycles);
    cpu_forget_registers(step->cpu);
    if (hook)
        hook(step->cpu->mcu.chip);
    else
        mcu_unmodelled(&step->cpu->mcu, "self-programming with SPM");
}

static void store_program(const struct step *step)
{
    enum { SPM_POST_INCREMENT = 0x95F8 };
    uint8_t *z = step->avr->data + POINTER_Z;
    bool increments = read_word(step->avr->flash + step->avr->pc) == SPM_POST_INCREMENT;
    call_chip(step, step->cpu->mcu.device->family->store_program);
    if (increments)
        write_word(z, read_word(z) + 2U);
}

static void report_illegal(struct cpu *cpu)
{
    unsigned word = read_word(cpu->avr->flash + cpu->avr->pc);
    sim_fault(cpu->mcu.sim, "illegal-opcode", cpu, cpu->avr->pc, "opcode 0x%04x %s %s", word,
              word == 0xFFFF ? "is erased flash: the program has run astray on the" : "does not exist on the",
              cpu->mcu.device->target.name);
}

static void execute(const struct step *step)
{
    struct cpu *cpu = step->cpu;
    const struct instruction *in = step->in;
    const uint8_t *registers = step->avr->data;
    switch (in->op) {
    case OP_ILLEGAL: report_illegal(cpu); break;
    case OP_CPSE: finish_skip(step, registers[in->d] == registers[in->r]); break;
    case OP_SBRC: finish_skip(step, !(registers[in->d] & in->r)); break;
    case OP_SBRS: finish_skip(step, registers[in->d] & in->r); break;
    case OP_PUSH:
    case OP_RCALL:
    case OP_CALL:
    case OP_ICALL:
        if (stack_check_push(cpu, in->op == OP_PUSH ? 1 : 2))
            run_in_simavr(step);
        break;
    case OP_POP:
    case OP_RET:
        if (stack_check_pop(cpu, in->op == OP_POP ? 1 : 2))
            run_in_simavr(step);
        break;
    case OP_RETI:
        if (stack_check_pop(cpu, 2))
            return_from_interrupt(step);
        break;
    case OP_SEI:
        run_in_simavr(step);
        cpu->enabled_at = step->avr->cycle;
        break;
    case OP_LPM:
    case OP_LPM_INC: load_program(step); break;
    case OP_SLEEP: call_chip(step, cpu->mcu.device->family->sleep); break;
    case OP_WDR: call_chip(step, cpu->mcu.device->family->kick_watchdog); break;
    case OP_SPM: store_program(step); break;
    default: (op_reads_data(in->op) || op_writes_data(in->op) ? access_data : run_in_simavr)(step); break;
    }
}

/* What the instruction is about to do, as enum cpu_act. */
static unsigned act_of(const struct step *step)
{
    const struct device *device = step->cpu->mcu.device;
    unsigned op = step->in->op;
    switch (op) {
    case OP_SLEEP: return ACT_SLEEP;
    case OP_LPM:
    case OP_LPM_INC: return ACT_NVM_ACCESS;
    case OP_PUSH:
    case OP_RCALL:
    case OP_CALL:
    case OP_ICALL: return ACT_SRAM_STORE;
    default: break;
    }
    if (!op_reads_data(op) && !op_writes_data(op))
        return 0;
    unsigned address = step_operand_address(step->avr, step->in);
    if (address >= device->io_size && !in_sram(device, address))
        return ACT_NVM_ACCESS;
    return !op_writes_data(op) ? 0 : address < device->io_size ? ACT_REGISTER_STORE : ACT_SRAM_STORE;
}

void step_instruction(struct cpu *cpu)
{
    const struct step step = {cpu, cpu->avr, cpu_next_instruction(cpu)};
    cpu->executing = cpu->avr->pc;
    if (step.in->handler == HANDLER_EXIT)
        exit_pass(cpu);
    /* The instruction itself still comes under the hold, and may begin a new one. */
    if (cpu->interrupt_hold && act_of(&step) & cpu->hold_enders)
        cpu->interrupt_hold = 1;
    if (cpu->checks)
        checks_before(cpu, step.in);
    if (cpu->observers) {
        struct mcu_step observed = observers_begin(cpu, step.in);
        execute(&step);
        observers_end(cpu, &observed);
    } else {
        execute(&step);
    }
    if (cpu->checks)
        checks_after(cpu, step.in);
    step_count_held(cpu);
}
