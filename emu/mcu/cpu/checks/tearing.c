/* Strands, and what their values derive from. */
#include "mcu/cpu/checks/checks.h"

/* The instructions in which lock-free code must have checked what it read. */
enum { PROBATION = 64 };

static struct tearing *tearing_of(const struct cpu *cpu)
{
    return &cpu->checks->tearing;
}

static void start_strand(struct tearing *tearing)
{
    tearing->running = (struct strand){++tearing->strands_made};
}

void tearing_init(struct cpu *cpu)
{
    struct tearing *tearing = tearing_of(cpu);
    tearing->extents = sim_allocate(cpu->mcu.sim, cpu->avr->ramend + 1U, sizeof *tearing->extents);
    tearing->lineages = sim_allocate(cpu->mcu.sim, cpu->avr->ramend + 1U, sizeof *tearing->lineages);
    start_strand(tearing);
}

void tearing_reset(struct cpu *cpu)
{
    tearing_of(cpu)->suspended_count = 0;
    start_strand(tearing_of(cpu));
}

void tearing_warn(struct cpu *cpu, uint32_t pc, const char *what, unsigned address,
                  const struct intrusion *intrusion)
{
    uint32_t executing = cpu->executing;
    struct short_text name = checks_name_data(cpu, address),
                      other = checks_name_data(cpu, intrusion->address);
    cpu->executing = pc;
    sim_warn(cpu->mcu.sim, "torn-access", cpu, pc, "the interrupt %s came %s %s, and %s %s at %s",
             mcu_vector_name(&cpu->mcu, intrusion->vector), what, name.text,
             intrusion->writes ? "wrote" : "read", strcmp(name.text, other.text) == 0 ? "it" : other.text,
             checks_name_code(cpu, intrusion->pc).text);
    cpu->executing = executing;
}

static void drop_suspended(struct tearing *tearing, unsigned index)
{
    memmove(&tearing->suspended[index], &tearing->suspended[index + 1],
            (--tearing->suspended_count - index) * sizeof(struct strand));
}

/* A strand whose return address is overwritten here will never be resumed. */
void tearing_interrupt(struct cpu *cpu, unsigned vector)
{
    struct tearing *tearing = tearing_of(cpu);
    struct strand *strand = &tearing->running;
    strand->resume_sp = cpu_stack_pointer(cpu);
    strand->resume_pc = cpu->avr->pc;
    strand->taken_vector = (uint8_t)vector;
    for (unsigned i = tearing->suspended_count; i-- > 0;)
        if (tearing->suspended[i].resume_sp == strand->resume_sp)
            drop_suspended(tearing, i);
    if (tearing->suspended_count == MOST_SUSPENDED)
        drop_suspended(tearing, 0);
    tearing->suspended[tearing->suspended_count++] = *strand;
    start_strand(tearing);
}

static void resume(struct cpu *cpu)
{
    struct tearing *tearing = tearing_of(cpu);
    for (unsigned i = tearing->suspended_count; i-- > 0;) {
        const struct strand *strand = &tearing->suspended[i];
        if (strand->resume_sp == cpu_stack_pointer(cpu) && strand->resume_pc == cpu->avr->pc) {
            spans_convict(cpu);
            tearing->running = *strand;
            drop_suspended(tearing, i);
            return;
        }
    }
}

/* As of now: without the loads of other strands, and those that are no longer remembered. */
static struct lineage lineage_at(const struct tearing *tearing, unsigned index)
{
    const struct strand *strand = &tearing->running;
    const struct lineage *kept = &tearing->lineages[index];
    uint32_t age = strand->load_count - kept->newest;
    uint32_t loads = kept->strand == strand->id && age < REMEMBERED_LOADS ? kept->loads << age : 0;
    return (struct lineage){strand->id, strand->load_count, loads, loads && kept->is_copy};
}

static struct past_load *load_before(struct strand *strand, unsigned age)
{
    return &strand->loads[(strand->load_count - age) % REMEMBERED_LOADS];
}

/* NULL unless the register holds just what a recent load gave. */
static const struct past_load *recent_copy(struct tearing *tearing, unsigned reg)
{
    struct lineage lineage = lineage_at(tearing, reg);
    const struct past_load *load =
        lineage.is_copy ? load_before(&tearing->running, (unsigned)__builtin_ctz(lineage.loads)) : NULL;
    return load && tearing->running.steps - load->step <= PROBATION ? load : NULL;
}

static void note_use(struct tearing *tearing, unsigned reg)
{
    struct strand *strand = &tearing->running;
    const struct span *suspect = &strand->suspect;
    const struct past_load *load = suspect->extent.size ? recent_copy(tearing, reg) : NULL;
    strand->suspect_was_used |= load && load->step >= suspect->first_step &&
                                (unsigned)load->address - suspect->extent.start < suspect->extent.size;
}

/* Testing two readings of one byte for equality is how lock-free code checks that nothing came between. */
static bool validates(struct tearing *tearing, const struct instruction *in)
{
    const struct instruction *next = in + 1;
    const struct past_load *a = recent_copy(tearing, in->d), *b = recent_copy(tearing, in->r);
    while (next->op == OP_CPC)
        next++;
    return a && b && a != b && a->address == b->address &&
           (in->op == OP_CPSE || ((next->op == OP_BRBS || next->op == OP_BRBC) && next->r == S_Z));
}

static void compute(struct tearing *tearing, const struct instruction *in)
{
    unsigned op = in->op;
    bool has_two = op_takes_two_registers(op), compares = op == OP_CP || op == OP_CPC || op == OP_CPSE;
    struct lineage result = lineage_at(tearing, in->d);
    if (compares && tearing->running.suspect.extent.size && validates(tearing, in))
        tearing->running.suspect.extent.size = 0;
    note_use(tearing, in->d);
    if (has_two || op == OP_ADIW || op == OP_SBIW)
        note_use(tearing, has_two ? in->r : in->d + 1U);
    if (compares || op == OP_CPI || op >= OP_BST)
        return;
    result.is_copy = false;
    result.loads |= has_two ? lineage_at(tearing, in->r).loads : 0;
    if (in->d == in->r && (op == OP_EOR || op == OP_SUB))
        result.loads = 0;
    if (op >= OP_MUL && op <= OP_FMULSU)
        tearing->lineages[0] = tearing->lineages[1] = result;
    else
        tearing->lineages[in->d] = result;
}

static uint8_t value_at(const struct cpu *cpu, unsigned address)
{
    const struct io_register *io = address < cpu->mcu.device->io_size ? &cpu->mcu.io[address] : NULL;
    return io ? io->ops->read(io->unit, io->id) : cpu->data[address];
}

static bool is_on_stack(const struct cpu *cpu, unsigned address)
{
    return address > cpu_stack_pointer(cpu) && address <= cpu->stacks.now.top;
}

/* A local variable only passes a value on. */
static void load(struct cpu *cpu, const struct instruction *in, const struct operand *operand)
{
    struct tearing *tearing = tearing_of(cpu);
    struct strand *strand = &tearing->running;
    if (is_on_stack(cpu, operand->address) && lineage_at(tearing, operand->address).loads) {
        tearing->lineages[in->d] = tearing->lineages[operand->address];
        return;
    }
    strand->load_count++;
    *load_before(strand, 0) = (struct past_load){operand->address, value_at(cpu, operand->address),
                                                 .is_register = operand->kind == OPERAND_REGISTER,
                                                 .pc = cpu->executing, .step = strand->steps};
    tearing->lineages[in->d] = (struct lineage){strand->id, strand->load_count, 1, true};
}

/* A handler that puts back what it found, as in a pulse on a pin, loses nothing. */
static void spoil(const struct cpu *cpu, const struct strand *strand, struct past_load *load, uint8_t old,
                  uint8_t new)
{
    load->was_put_back = old != new &&new == load->value;
    load->intrusion = (struct intrusion){true, true, strand->taken_vector, load->address, cpu->executing};
}

/* A register may change through another address, such as OUTSET, so it is read before and after a write. */
static void watch_registers(struct cpu *cpu, bool is_written)
{
    struct tearing *tearing = tearing_of(cpu);
    tearing->writes_register = !is_written;
    for (struct strand *other = tearing->suspended; other < tearing->suspended + tearing->suspended_count;
         other++) {
        for (unsigned age = 0; age < WATCHED_REGISTER_LOADS; age++) {
            struct past_load *load = load_before(other, age);
            uint8_t value = load->is_register ? value_at(cpu, load->address) : 0;
            if (is_written && value != load->value_before_write)
                spoil(cpu, other, load, load->value_before_write, value);
            load->value_before_write = value;
        }
    }
}

static void spoil_loads(struct cpu *cpu, unsigned address, uint8_t value)
{
    struct tearing *tearing = tearing_of(cpu);
    for (struct strand *other = tearing->suspended; other < tearing->suspended + tearing->suspended_count;
         other++)
        for (struct past_load *load = other->loads; load < other->loads + REMEMBERED_LOADS; load++)
            if (load->address == address)
                spoil(cpu, other, load, cpu->data[address], value);
}

/* Of several loads from the address, the latest counts. */
static void check_write_back(struct cpu *cpu, unsigned reg, unsigned address)
{
    struct strand *strand = &tearing_of(cpu)->running;
    for (uint32_t loads = lineage_at(tearing_of(cpu), reg).loads; loads; loads &= loads - 1) {
        const struct past_load *load = load_before(strand, (unsigned)__builtin_ctz(loads));
        if (load->address != address)
            continue;
        const struct extent *extent = &tearing_of(cpu)->extents[address];
        bool is_part = extent->size > 1 && strand->last_lost_start == extent->start &&
                       strand->steps - strand->last_lost_step < extent->size;
        if (load->intrusion.happened && !load->was_put_back && !is_part) {
            tearing_warn(cpu, cpu->executing, "within a read-modify-write of", address, &load->intrusion);
            strand->last_lost_start = extent->start;
            strand->last_lost_step = strand->steps;
        }
        return;
    }
}

static void store(struct cpu *cpu, const struct instruction *in, const struct operand *operand)
{
    struct tearing *tearing = tearing_of(cpu);
    if (!is_on_stack(cpu, operand->address))
        note_use(tearing, in->d);
    check_write_back(cpu, in->d, operand->address);
    if (operand->kind == OPERAND_MEMORY) {
        spoil_loads(cpu, operand->address, cpu->data[in->d]);
        tearing->lineages[operand->address] = tearing->lineages[in->d];
    }
}

static void access_data(struct cpu *cpu, const struct instruction *in, const struct operand *operand)
{
    bool is_shared = operand->kind == OPERAND_REGISTER || in_sram(cpu->mcu.device, operand->address);
    bool loads = in->op <= OP_IN, stores = in->op >= OP_ST && in->op <= OP_OUT, exchanges = in->op >= OP_XCH;
    if (is_shared && (loads || stores || exchanges)) {
        spans_access(cpu, in, operand, !loads);
        (loads ? load : store)(cpu, in, operand);
    }
    if (exchanges || (loads && !is_shared))
        tearing_of(cpu)->lineages[in->d].loads = 0;
    if (operand->kind == OPERAND_REGISTER && op_writes_data(in->op))
        watch_registers(cpu, false);
}

void tearing_before(struct cpu *cpu, const struct instruction *in, const struct operand *operand)
{
    struct tearing *tearing = tearing_of(cpu);
    struct strand *strand = &tearing->running;
    struct lineage *lineages = tearing->lineages;
    unsigned op = in->op, pointer = cpu_stack_pointer(cpu);
    if (++strand->steps - strand->suspect.first_step > PROBATION || op == OP_SLEEP ||
        in->handler == HANDLER_EXIT)
        spans_convict(cpu);
    if (op_has_pointer(op))
        note_use(tearing, in->r);
    if (operand->kind != OPERAND_NONE)
        access_data(cpu, in, operand);
    else if (op == OP_MOV || op == OP_MOVW)
        memmove(&lineages[in->d], &lineages[in->r], (op == OP_MOV ? 1 : 2) * sizeof *lineages);
    else if (op == OP_LDI || op == OP_LPM || op == OP_LPM_INC)
        lineages[in->d].loads = 0;
    else if ((op >= OP_ADD && op <= OP_BST) || (op >= OP_CPSE && op <= OP_SBRS))
        compute(tearing, in);
    else if (op == OP_PUSH && in_sram(cpu->mcu.device, pointer))
        lineages[pointer] = lineages[in->d];
    else if (op == OP_POP && in_sram(cpu->mcu.device, pointer + 1))
        lineages[in->d] = lineages[pointer + 1];
}

void tearing_after(struct cpu *cpu, const struct instruction *in)
{
    if (tearing_of(cpu)->writes_register)
        watch_registers(cpu, true);
    if (in->op == OP_RET || in->op == OP_RETI)
        resume(cpu);
}
