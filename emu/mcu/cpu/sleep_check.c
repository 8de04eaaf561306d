/* The warning for a sleep that nothing can end.
 *
 * Many programs sleep for good on purpose: they clear I and stop, wait for RESET, or leave a timer or
 * some logic to work a pin. So it takes a sign that the firmware expects an interrupt: I is set in a mode
 * that stops the peripherals, or an interrupt is enabled although it cannot be taken. */
#include "mcu/cpu/cpu.h"

static bool has_bits(const struct mcu *mcu, unsigned address, unsigned count, uint8_t mask)
{
    for (const struct io_register *io = &mcu->io[address]; io < &mcu->io[address + count]; io++)
        if (io->ops->read(io->unit, io->id) & mask)
            return true;
    return false;
}

static uint64_t vector_bit(const struct device *device, const char *name)
{
    for (unsigned vector = 0; device->vector_names[vector]; vector++)
        if (strcmp(device->vector_names[vector], name) == 0)
            return UINT64_C(1) << vector;
    return 0;
}

uint64_t mcu_find_enabled(const struct mcu *mcu, const struct interrupt_enable *table)
{
    uint64_t enabled = 0;
    for (const struct interrupt_enable *row = table; row->vector; row++)
        if (has_bits(mcu, row->address, row->count ? row->count : 1, row->mask) &&
            (!row->source_mask || has_bits(mcu, row->source_address, 1, row->source_mask)))
            enabled |= vector_bit(mcu->device, row->vector);
    return enabled;
}

/* Anything but a resistor on the RESET pin may be there to end the sleep. */
static bool can_be_reset(const struct mcu *mcu)
{
    for (const struct pin *pin = mcu->reset_net ? mcu->reset_net->pins : NULL; pin; pin = pin->next)
        if (pin->is_outside || pin->drive == DRIVE_NONE || pin->drive == DRIVE_HIGH)
            return true;
    return false;
}

/* NULL if the sleep can end, or is not meant to. */
static const char *why_endless(const struct cpu *cpu, struct sleep_outlook outlook)
{
    const struct family *family = cpu->mcu.device->family;
    uint64_t wakers = outlook.enabled & cpu->wake_vectors & ~outlook.halted;
    if (outlook.enabled & WATCHDOG_RESETS || outlook.works_on)
        return NULL;
    if (!cpu->flags.i)
        return wakers ? "an interrupt is enabled, but I has never been set" : NULL;
    if (wakers)
        return family->choose_vector && family->choose_vector(cpu->mcu.chip, wakers) == NO_VECTOR
                   ? "the level of each enabled interrupt is off or already in service"
                   : NULL;
    if (outlook.enabled & cpu->wake_vectors)
        return "as it is set up, the source of each enabled interrupt needs a clock that this sleep stops";
    if (outlook.enabled)
        return "no enabled interrupt works in this sleep mode; clear I first if that is meant";
    return cpu->wake_vectors == UINT64_MAX ? NULL : "no interrupt is enabled; clear I first if that is meant";
}

void sleep_check(struct cpu *cpu)
{
    const struct family *family = cpu->mcu.device->family;
    bool has_cleared_i = !cpu->flags.i && cpu->enabled_at != UINT64_MAX;
    if (has_cleared_i)
        return;
    /* An idle loop may sleep after every interrupt, so only its first round pays for the check. */
    if (cpu->wake_vectors == UINT64_MAX) {
        if (cpu->idle_checked == cpu->avr->pc)
            return;
        cpu->idle_checked = cpu->avr->pc;
    }
    const char *cause = why_endless(cpu, family->review_sleep(cpu->mcu.chip));
    if (cause && !can_be_reset(&cpu->mcu))
        sim_warn(cpu->mcu.sim, "endless-sleep", cpu, cpu->executing, "only a reset can end this sleep: %s",
                 cause);
}
