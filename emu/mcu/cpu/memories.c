/* Flash, and looking at or changing any memory from outside. */
#include "mcu/cpu/checks/checks.h"
#include "mcu/cpu/cpu.h"
#include "mcu/fast/fast.h"

uint16_t mcu_register_pair(const struct mcu *mcu, unsigned low)
{
    return read_word(cpu_of(mcu)->avr->data + low);
}

uint8_t mcu_read_flash(const struct mcu *mcu, uint32_t address)
{
    const struct cpu *cpu = cpu_of(mcu);
    return cpu->avr->flash[address & cpu->avr->flashend];
}

void mcu_write_flash(struct mcu *mcu, uint32_t address, const uint8_t *bytes, size_t size)
{
    struct cpu *cpu = cpu_of(mcu);
    avr_t *avr = cpu->avr;
    cpu_settle(cpu);
    if (cpu->trace)
        trace_add_passes(cpu);
    memcpy(avr->flash + address, bytes, size);
    /* simavr reads the second word of the last instruction from just past the end. */
    memcpy(avr->flash + avr->flashend + 1, avr->flash, 2);
    /* The word before depends on the first one written. Erased words are left as the zeros they decode to,
     * so that the pages of an empty flash cost no memory. */
    for (size_t i = 0; i <= (address % 2 + size + 1) / 2; i++) {
        uint32_t word = (uint32_t)(address / 2 + i - 1) & cpu->word_mask;
        struct instruction decoded = instruction_decode(mcu->device, avr->flash, word, cpu->word_mask);
        if (decoded.op != OP_ILLEGAL || cpu->code[word].op != OP_ILLEGAL)
            cpu->code[word] = decoded;
    }
    counting_mark(cpu, address / 2, (uint32_t)size / 2 + 2);
    if (cpu->exit.watched)
        exit_find(cpu);
    mcu->sim->disturbed = true;
}

/* The byte behind an address in SRAM, EEPROM, the fuses or the user row. */
static uint8_t *plain_byte(struct cpu *cpu, uint32_t address)
{
    const struct image_target *target = &cpu->mcu.device->target;
    cpu_settle(cpu);
    if (in_sram(cpu->mcu.device, address - SPACE_DATA))
        return &cpu->data[address - SPACE_DATA];
    if (address - SPACE_EEPROM < target->eeprom_size)
        return &cpu->mcu.eeprom[address - SPACE_EEPROM];
    if (address - SPACE_FUSES < target->fuse_count)
        return &cpu->mcu.fuses[address - SPACE_FUSES];
    if (address - SPACE_USER_ROW < target->user_row_size)
        return &cpu->mcu.user_row[address - SPACE_USER_ROW];
    return address == SPACE_LOCK ? &cpu->mcu.lock : NULL;
}

bool mcu_peek(struct mcu *mcu, uint32_t address, uint8_t *value)
{
    struct cpu *cpu = cpu_of(mcu);
    const uint8_t *byte = plain_byte(cpu, address);
    struct io_register io;
    unsigned wait;
    if (byte)
        *value = *byte;
    else if (address < mcu->device->target.flash_size)
        *value = mcu_read_flash(mcu, address);
    else if (data_space_find(cpu, address - SPACE_DATA, &io, &wait))
        *value = io.ops->read(io.unit, io.id);
    else
        return false;
    return true;
}

bool mcu_poke(struct mcu *mcu, uint32_t address, uint8_t value)
{
    struct cpu *cpu = cpu_of(mcu);
    uint8_t *byte = plain_byte(cpu, address);
    struct io_register io;
    unsigned wait;
    if (cpu->checks)
        definedness_write(cpu, address - SPACE_DATA, 1);
    if (byte)
        *byte = value;
    else if (address < mcu->device->target.flash_size)
        mcu_write_flash(mcu, address, &value, 1);
    else if (data_space_find(cpu, address - SPACE_DATA, &io, &wait))
        register_write(&io, value);
    else
        return false;
    mcu_reconsider(mcu);
    return true;
}
