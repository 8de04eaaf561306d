/* Data space as a second bus master sees it. */
#include "mcu/cpu/cpu.h"
#include "mcu/fast/fast.h"

enum bus { BUS_NONE, BUS_REGISTERS, BUS_SRAM, BUS_OTHER };

static enum bus bus_of(const struct device *device, unsigned address)
{
    return address < device->io_size ? BUS_REGISTERS : in_sram(device, address) ? BUS_SRAM : BUS_OTHER;
}

/* The bus that the next instruction takes, and the clock edge on which it does. */
static enum bus next_access(const struct cpu *cpu, uint64_t *cycle)
{
    const struct instruction *in = cpu_next_instruction(cpu);
    *cycle = cpu->avr->cycle;
    if (!op_reads_data(in->op) && !op_writes_data(in->op))
        return in->op >= OP_RCALL && in->op <= OP_POP ? BUS_SRAM : BUS_NONE;
    step_find_access(cpu, cycle);
    return bus_of(cpu->mcu.device, step_operand_address(cpu->avr, in));
}

bool mcu_bus_is_free(struct mcu *mcu, unsigned address)
{
    struct cpu *cpu = cpu_of(mcu);
    uint64_t cycle;
    cpu_settle(cpu);
    return cpu->state != CPU_RUNNING || next_access(cpu, &cycle) != bus_of(mcu->device, address) ||
           cycle != clock_cycle(&mcu->clock, mcu->sim->now);
}

static bool is_private(const struct mcu *mcu, unsigned address)
{
    return address < mcu->device->io_size && (mcu->io[address].flags & REGISTER_PRIVATE);
}

unsigned mcu_bus_read(struct mcu *mcu, unsigned address, uint8_t *value)
{
    enum { REGISTER_CYCLES = 1, MEMORY_CYCLES = 2 };
    struct cpu *cpu = cpu_of(mcu);
    struct io_register io;
    unsigned wait = 0;
    cpu_settle(cpu);
    if (in_sram(mcu->device, address)) {
        *value = cpu->data[address];
    } else if (!is_private(mcu, address) && data_space_find(cpu, address, &io, &wait)) {
        *value = register_read(&io);
        mcu_reconsider(mcu);
    } else {
        return 0;
    }
    return address < mcu->device->io_size ? REGISTER_CYCLES : MEMORY_CYCLES + wait;
}

bool mcu_bus_write(struct mcu *mcu, unsigned address, uint8_t value)
{
    return bus_of(mcu->device, address) != BUS_OTHER && !is_private(mcu, address) &&
           mcu_poke(mcu, SPACE_DATA + address, value);
}
