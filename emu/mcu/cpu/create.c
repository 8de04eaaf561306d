/* Making an MCU from a device table and an image. */
#include "mcu/cpu/cpu.h"

#include <stdlib.h>
#include <string.h>

enum { FLASH_OVERRUN = 4 }; /* bytes, for simavr to read the second word of the last instruction */
static const double room_temperature = 25;

static uint8_t *move_to(uint8_t *place, uint8_t *bytes, size_t size)
{
    memcpy(place, bytes, size);
    free(bytes);
    return place;
}

/* The core has no simavr peripherals. Its flash is as large as the PC can address, so that both wrap alike.
 * What avr_init allocates and the CPU changes is moved into the sim's state. */
static void create_core(struct cpu *cpu)
{
    const struct device *device = cpu->mcu.device;
    uint32_t flash_size = 1;
    while (flash_size < device->target.flash_size)
        flash_size *= 2;
    avr_t *avr = cpu->avr;
    avr->mmcu = device->target.name;
    avr->ioend = R_SREG;
    avr->ramend = (uint16_t)(device->sram_start + device->sram_size - 1);
    avr->flashend = flash_size - 1;
    avr->e2end = device->target.eeprom_size - 1;
    avr->vector_size = (uint8_t)(2 * device->vector_words);
    memcpy(avr->signature, device->target.signature, sizeof avr->signature);
    avr_init(avr);
    avr->run_cycle_count = 0; /* avr_run_one then returns after each instruction */
    avr->data = move_to(cpu->data, avr->data, avr->ramend + 1U);
    avr->flash = move_to(sim_allocate(cpu->mcu.sim, flash_size + FLASH_OVERRUN, 1), avr->flash, flash_size);
}

static uint8_t *copy_memory(struct cpu *cpu, const struct image_memory *memory, size_t size)
{
    uint8_t *bytes = sim_allocate(cpu->mcu.sim, size, 1);
    return memory ? memcpy(bytes, memory->bytes, size) : memset(bytes, 0xFF, size);
}

/* Decoding a whole flash would be most of the time that it takes to make an MCU. */
static size_t size_without_erased_end(const struct image_memory *flash)
{
    size_t size = flash->size;
    while (size > 2 && read_word(flash->bytes + size - 2) == 0xFFFF)
        size -= 2;
    return size;
}

static void program(struct cpu *cpu, const struct image *image)
{
    const struct image_target *target = &cpu->mcu.device->target;
    cpu->mcu.eeprom = copy_memory(cpu, image ? &image->eeprom : NULL, target->eeprom_size);
    cpu->mcu.user_row = copy_memory(cpu, image ? &image->user_row : NULL, target->user_row_size);
    cpu->mcu.lock = image ? image->lock.bytes[0] : 0xFF;
    for (unsigned i = 0; i < target->fuse_count; i++)
        cpu->mcu.fuses[i] = image && image->fuses.given[i] ? image->fuses.bytes[i] : cpu->mcu.config.fuses[i];
    if (image)
        mcu_write_flash(&cpu->mcu, 0, image->flash.bytes, size_without_erased_end(&image->flash));
}

struct mcu *mcu_create(struct sim *sim, const struct mcu_config *config)
{
    const struct device *device = config->device;
    struct cpu *cpu = sim_allocate(sim, 1, sizeof *cpu + device->sram_start + device->sram_size);
    struct mcu *mcu = &cpu->mcu;
    mcu->sim = sim;
    mcu->config = *config;
    mcu->device = device;
    mcu->supply = config->supply;
    mcu->temperature = room_temperature;
    cpu->sram_start = device->sram_start;
    cpu->sram_size = device->sram_size;
    cpu->io_size = device->io_size;
    cpu->io_load_saving = device->family->io_load_saving;
    create_core(cpu);
    cpu->word_mask = cpu->avr->flashend / 2;
    cpu->code = sim_allocate(sim, cpu->word_mask + 1 + CODE_OVERRUN, sizeof *cpu->code);
    program(cpu, config->image);
    cpu_init(cpu);
    data_space_init(cpu);
    device->build(mcu);
    cpu_start(cpu);
    return mcu;
}

void mcu_destroy(struct mcu *mcu)
{
    avr_t *avr = cpu_of(mcu)->avr;
    /* avr_terminate forgets these. */
    avr_free_irq(avr->interrupts.irq, AVR_INT_IRQ_COUNT);
#ifdef SIMAVR_HAS_IRQ
    avr_free_irq(avr->irq, AVR_CORE_IRQ_COUNT);
    avr->irq = NULL;
#endif
#ifdef SIMAVR_HAS_DATA_NAMES
    free((void *)avr->data_names);
    avr->data_names = NULL;
#endif
    free(avr->irq_pool.irq);
    avr->data = avr->flash = NULL;
    avr_terminate(avr);
}

static void append_hook(struct mcu *mcu, struct hook **end, struct hook hook)
{
    while (*end)
        end = &(*end)->next;
    *end = sim_allocate(mcu->sim, 1, sizeof **end);
    **end = hook;
}

void mcu_on_reset(struct mcu *mcu, void (*reset)(void *unit), void *unit)
{
    append_hook(mcu, &cpu_of(mcu)->reset_hooks, (struct hook){reset, unit, NULL});
}

void mcu_on_start(struct mcu *mcu, void (*start)(void *unit), void *unit)
{
    append_hook(mcu, &cpu_of(mcu)->start_hooks, (struct hook){start, unit, NULL});
}

void mcu_on_supply(struct mcu *mcu, void (*changed)(void *unit), void *unit)
{
    append_hook(mcu, &cpu_of(mcu)->supply_hooks, (struct hook){changed, unit, NULL});
}

void mcu_set_supply(struct mcu *mcu, double volts)
{
    mcu->supply = volts;
    hooks_call(cpu_of(mcu)->supply_hooks);
}

void mcu_on_acknowledge(struct mcu *mcu, unsigned vector, void (*acknowledge)(void *unit), void *unit)
{
    cpu_of(mcu)->acknowledge[vector] = (struct hook){acknowledge, unit, NULL};
}
