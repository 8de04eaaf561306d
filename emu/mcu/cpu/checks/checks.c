#include "mcu/checks.h"

#include "mcu/cpu/checks/checks.h"
#include "mcu/register_names.h"

void mcu_enable_checks(struct mcu *mcu)
{
    struct cpu *cpu = cpu_of(mcu);
    mcu->config.reference = true;
    cpu->checks = sim_allocate(mcu->sim, 1, sizeof *cpu->checks);
    definedness_init(cpu);
    tearing_init(cpu);
}

static struct operand find_operand(const struct cpu *cpu, const struct instruction *in)
{
    if (!op_reads_data(in->op) && !op_writes_data(in->op))
        return (struct operand){OPERAND_NONE};
    uint16_t address = step_operand_address(cpu->avr, in);
    if (in_sram(cpu->mcu.device, address))
        return (struct operand){OPERAND_MEMORY, address};
    if (address >= cpu->mcu.device->io_size)
        return (struct operand){OPERAND_OTHER, address};
    const struct io_register *io = &cpu->mcu.io[address];
    if (!(io->flags & REGISTER_PRIVATE))
        return (struct operand){OPERAND_REGISTER, address};
    return (struct operand){io->id == R_SREG ? OPERAND_SREG
                            : io->id < R_SPL ? OPERAND_MEMORY
                                             : OPERAND_SP,
                            address};
}

void checks_before(struct cpu *cpu, const struct instruction *in)
{
    const struct operand operand = find_operand(cpu, in);
    definedness_before(cpu, in, &operand);
    tearing_before(cpu, in, &operand);
}

void checks_after(struct cpu *cpu, const struct instruction *in)
{
    definedness_after(cpu, in);
    tearing_after(cpu, in);
}

void checks_interrupt(struct cpu *cpu, unsigned vector)
{
    definedness_write(cpu, cpu_stack_pointer(cpu) - 1U, 2);
    tearing_interrupt(cpu, vector);
}

void checks_reset(struct cpu *cpu)
{
    definedness_reset(cpu);
    tearing_reset(cpu);
}

struct short_text checks_name_data(const struct cpu *cpu, unsigned address)
{
    struct scalar scalar;
    if (image_scalar_at(cpu->mcu.config.image, SPACE_DATA + address, &scalar))
        return text_format("%s", scalar.name);
    for (const struct named_register *named = device_registers(cpu->mcu.device); named->name; named++)
        if (address - named->address < named->size)
            return text_format("%s", named->name);
    return text_format("the byte at 0x%04x", address);
}

struct short_text checks_name_code(const struct cpu *cpu, uint32_t pc)
{
    enum { LONGEST = 256 }; /* a message has room for three */
    struct short_text name;
    image_describe(cpu->mcu.config.image, pc, name.text, LONGEST);
    return name;
}
