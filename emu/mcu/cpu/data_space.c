/* The map of data space, and the registers that belong to no peripheral. */
#include "mcu/cpu/cpu.h"

enum { IO_SPL = 0x3D, IO_SPH = 0x3E, IO_SREG = 0x3F };

/* simavr keeps r0-r31, SP and SREG at their AVRe addresses, whatever the family: those are the ids. */
static uint8_t read_cpu(void *unit, unsigned id)
{
    const struct cpu *cpu = unit;
    return id == R_SREG ? flags_pack(&cpu->flags) : cpu->data[id];
}

static void write_cpu(void *unit, unsigned id, uint8_t value)
{
    struct cpu *cpu = unit;
    avr_t *avr = cpu->avr;
    uint8_t hold = cpu->mcu.device->family->stack_write_hold;
    if (id == R_SREG) {
        if (cpu->flags.i != value >> S_I)
            avr->cycle += cpu->mcu.device->family->i_write_wait;
        if (!cpu->flags.i && value >> S_I)
            cpu->enabled_at = avr->cycle;
        cpu->flags = flags_unpack(value);
        return;
    }
    avr->data[id] = value;
    if (hold && id == R_SPL)
        mcu_hold_interrupts_until(&cpu->mcu, hold, ACT_REGISTER_STORE);
}

static uint8_t read_storage(void *unit, unsigned address)
{
    return ((struct cpu *)unit)->unmodelled_values[address];
}

static void write_storage(void *unit, unsigned address, uint8_t value)
{
    ((struct cpu *)unit)->unmodelled_values[address] = value;
}

/* The row has no name if the chip has no such register. */
static const struct unmodelled_registers *find_unmodelled(const struct device *device, unsigned address)
{
    const struct unmodelled_registers *known = device->unmodelled;
    while (known->name && address - known->address >= known->count)
        known++;
    return known;
}

static void warn_unmodelled(void *unit, unsigned address)
{
    struct cpu *cpu = unit;
    const struct unmodelled_registers *known = find_unmodelled(cpu->mcu.device, address);
    if (known->name)
        sim_warn(cpu->mcu.sim, "unmodelled", cpu, known->address,
                 "%s, at 0x%04x, is not modelled: it only keeps what is written", known->name, address);
    else
        sim_warn(cpu->mcu.sim, "reserved-register", cpu, address, "the %s has no register at 0x%04x",
                 cpu->mcu.device->target.name, address);
}

static void write_unmodelled(void *unit, unsigned address, uint8_t value)
{
    const struct device *device = ((struct cpu *)unit)->mcu.device;
    write_storage(unit, address, value);
    if (value || !device->unmodelled_reset_to_zero || !find_unmodelled(device, address)->name)
        warn_unmodelled(unit, address);
}

static const struct register_ops cpu_ops = {read_cpu, write_cpu, NULL};
static const struct register_ops storage_ops = {read_storage, write_storage, NULL};
static const struct register_ops unmodelled_ops = {read_storage, write_unmodelled, warn_unmodelled};

struct io_register *mcu_map(struct mcu *mcu, unsigned address, const struct register_ops *ops, void *unit,
                            unsigned id)
{
    mcu->io[address] = (struct io_register){.ops = ops, .unit = unit, .id = (uint16_t)id};
    return &mcu->io[address];
}

void register_expose(struct io_register *io, const uint8_t *value)
{
    io->flags = REGISTER_POLLABLE | REGISTER_READS_EARLY;
    io->value = value;
}

void mcu_map_storage(struct mcu *mcu, unsigned address)
{
    mcu_map(mcu, address, &storage_ops, mcu, address)->flags = REGISTER_POLLABLE;
}

void mcu_map_region(struct mcu *mcu, struct region region)
{
    struct cpu *cpu = cpu_of(mcu);
    cpu->regions[cpu->region_count++] = region;
}

void data_space_init(struct cpu *cpu)
{
    unsigned size = cpu->mcu.device->io_size, offset = cpu->mcu.device->family->io_offset;
    cpu->mcu.io = sim_allocate(cpu->mcu.sim, size, sizeof *cpu->mcu.io);
    cpu->ahead.known = sim_allocate(cpu->mcu.sim, size, sizeof *cpu->ahead.known);
    cpu->ahead.era = 1;
    cpu->unmodelled_values = sim_allocate(cpu->mcu.sim, size, 1);
    for (unsigned address = offset; address < size; address++)
        mcu_map(&cpu->mcu, address, &unmodelled_ops, cpu, address);
    for (unsigned address = 0; address < offset; address++)
        mcu_map(&cpu->mcu, address, &cpu_ops, cpu, address)->flags = REGISTER_PRIVATE;
    mcu_map(&cpu->mcu, offset + IO_SPL, &cpu_ops, cpu, R_SPL)->flags = REGISTER_PRIVATE;
    mcu_map(&cpu->mcu, offset + IO_SPH, &cpu_ops, cpu, R_SPH)->flags = REGISTER_PRIVATE;
    mcu_map(&cpu->mcu, offset + IO_SREG, &cpu_ops, cpu, R_SREG)->flags = REGISTER_PRIVATE;
}

bool data_space_find(const struct cpu *cpu, unsigned address, struct io_register *found, unsigned *read_wait)
{
    *read_wait = 0;
    if (address < cpu->mcu.device->io_size) {
        *found = cpu->mcu.io[address];
        return true;
    }
    for (const struct region *region = cpu->regions; region < cpu->regions + cpu->region_count; region++) {
        if (address - region->start < region->size) {
            *found =
                (struct io_register){region->ops, region->unit, .id = (uint16_t)(address - region->start)};
            *read_wait = region->read_wait;
            return true;
        }
    }
    return false;
}
