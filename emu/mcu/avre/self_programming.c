/* SPMCSR: writing the flash and the boot lock bits with SPM, and reading fuses and the signature with LPM.
 * ATmega328/P datasheet 42735B, sections 30 and 31.1. */
#include "mcu/avre/chip.h"

#include <string.h>

enum { SPMCSR = 0x57, SPMEN = 0x01, PGERS = 0x02, PGWRT = 0x04, BLBSET = 0x08, RWWSRE = 0x10, SIGRD = 0x20 };
enum { COMMAND = 0x3F, RWWSB = 0x40, SPMIE = 0x80, SELFPRGEN = 0x01 };
enum { BLB01 = 0x04, BLB02 = 0x08, BLB11 = 0x10, BLB12 = 0x20, LARGEST_PAGE = 128 };
enum { LPM_WINDOW = 3, SPM_WINDOW = 4, FETCH_CHECK_CYCLES = 1000 };
#define WRITE_TIME (4500 * MICROSECOND) /* the longest that any revision of the datasheet gives */

struct self_programming {
    struct avre_chip *chip;
    struct self_programming_config config;
    uint8_t control;
    uint64_t armed_at, words_filled;
    uint8_t buffer[LARGEST_PAGE];
    struct alarm expiry, fetch_check;
    struct event done;
};

static uint8_t read_program(void *context, uint16_t address);

static bool has_boot_section(const struct self_programming *unit)
{
    return unit->chip->config->largest_boot_section;
}

static bool in_boot_section(const struct self_programming *unit, uint32_t address)
{
    return address >= chip_boot_start(unit->chip);
}

/* Whether the CPU runs on while a page there is programmed. */
static bool in_rww_section(const struct self_programming *unit, uint32_t address)
{
    return has_boot_section(unit) &&
           address < unit->chip->mcu->device->target.flash_size - unit->chip->config->largest_boot_section;
}

static uint8_t lock_of(const struct self_programming *unit)
{
    return with_bits(unit->chip->mcu->lock, ~(unsigned)unit->chip->config->lock_bits, true);
}

bool self_programming_busy(const struct self_programming *unit)
{
    return event_queued(&unit->done);
}

void self_programming_update_request(struct self_programming *unit)
{
    bool ready = !(unit->control & SPMEN) && !eeprom_busy(unit->chip->eeprom);
    if (unit->config.vector)
        mcu_request(unit->chip->mcu, unit->config.vector, (unit->control & SPMIE) && ready);
}

static void publish(struct self_programming *unit)
{
    struct mcu *mcu = unit->chip->mcu;
    bool bars_reads = (lock_of(unit) & (BLB02 | BLB12)) != (BLB02 | BLB12);
    mcu->read_program = (unit->control & (BLBSET | SIGRD | RWWSB)) || bars_reads ? read_program : NULL;
    if (!(unit->control & RWWSB))
        alarm_cancel(&unit->fetch_check);
    else if (!unit->fetch_check.armed)
        alarm_after(&unit->fetch_check, FETCH_CHECK_CYCLES);
    self_programming_update_request(unit);
    eeprom_update_request(unit->chip->eeprom);
}

static void report_blocked_fetch(struct self_programming *unit)
{
    sim_warn(unit->chip->mcu->sim, "flash-busy", unit, 1,
             "%s runs code in the lower section while RWWSB blocks it; a chip would crash",
             mcu_name(unit->chip->mcu));
}

/* A look now and then costs the CPU's loop nothing. */
static void check_fetch(void *context)
{
    struct self_programming *unit = context;
    if (in_rww_section(unit, mcu_pc(unit->chip->mcu)))
        report_blocked_fetch(unit);
    else
        alarm_after(&unit->fetch_check, FETCH_CHECK_CYCLES);
}

void self_programming_check_interrupt(struct self_programming *unit, bool vectors_in_boot_section)
{
    struct mcu *mcu = unit->chip->mcu;
    bool from_boot_section = in_boot_section(unit, mcu_instruction_address(mcu));
    if ((unit->control & RWWSB) && !vectors_in_boot_section)
        report_blocked_fetch(unit);
    if (from_boot_section != vectors_in_boot_section &&
        !(lock_of(unit) & (from_boot_section ? BLB12 : BLB02)))
        mcu_unmodelled(mcu, "holding back an interrupt that the boot lock bits bar");
}

static void end_command(void *context)
{
    struct self_programming *unit = context;
    unit->control = with_bits(unit->control, COMMAND, false);
    alarm_cancel(&unit->expiry);
    publish(unit);
}

static uint8_t read_flash(struct self_programming *unit, uint32_t address)
{
    struct mcu *mcu = unit->chip->mcu;
    bool in_boot = in_boot_section(unit, address);
    if ((unit->control & RWWSB) && in_rww_section(unit, address))
        sim_warn(mcu->sim, "flash-busy", unit, 0, "LPM reads 0x%04x while RWWSB blocks that section",
                 address);
    else if (in_boot != in_boot_section(unit, mcu_instruction_address(mcu)) &&
             !(lock_of(unit) & (in_boot ? BLB12 : BLB02)))
        sim_warn(mcu->sim, "flash-locked", unit, 0,
                 "LPM reads 0x%04x, which the lock bits hide from this section", address);
    else
        return mcu_read_flash(mcu, address);
    return 0xFF;
}

static uint8_t read_program(void *context, uint16_t address)
{
    const struct avre_chip *chip = context;
    struct self_programming *unit = chip->self_programming;
    const struct mcu *mcu = chip->mcu;
    unsigned command = unit->control & (BLBSET | SIGRD);
    if (!command || !unit->expiry.armed || domain_now(&chip->always) >= unit->armed_at + LPM_WINDOW)
        return read_flash(unit, address % mcu->device->target.flash_size);
    const uint8_t *signature = mcu->device->target.signature;
    uint8_t extended =
        with_bits(mcu->fuses[FUSE_EXTENDED], ~(unsigned)chip->config->extended_fuse_bits, true);
    const uint8_t fuses[] = {mcu->fuses[FUSE_LOW], lock_of(unit), extended, mcu->fuses[FUSE_HIGH]};
    const uint8_t row[] = {signature[0], FACTORY_CALIBRATION, signature[1], 0xFF, signature[2]};
    end_command(unit);
    return command == BLBSET ? fuses[address % sizeof fuses] : address < sizeof row ? row[address] : 0xFF;
}

void self_programming_clear_buffer(struct self_programming *unit)
{
    memset(unit->buffer, 0xFF, sizeof unit->buffer);
    unit->words_filled = 0;
}

/* A word of the buffer can be filled only once. */
static void fill_buffer(struct self_programming *unit, unsigned address)
{
    size_t word = address % unit->config.page_size / 2;
    if (!(unit->words_filled >> word & 1))
        write_word(unit->buffer + 2 * word, mcu_register_pair(unit->chip->mcu, 0));
    unit->words_filled |= UINT64_C(1) << word;
}

static void program_page(struct self_programming *unit, unsigned address, bool erases)
{
    struct mcu *mcu = unit->chip->mcu;
    uint32_t start = address - address % unit->config.page_size;
    uint8_t page[LARGEST_PAGE];
    if (!(lock_of(unit) & (in_boot_section(unit, start) ? BLB11 : BLB01))) {
        sim_warn(mcu->sim, "spm-ignored", unit, 0, "SPM has no effect: the lock bits protect 0x%04x", start);
        return;
    }
    for (uint32_t i = 0; i < unit->config.page_size; i++)
        page[i] = erases ? 0xFF : mcu_read_flash(mcu, start + i) & unit->buffer[i];
    mcu_write_flash(mcu, start, page, unit->config.page_size);
    if (!erases)
        self_programming_clear_buffer(unit);
    event_after(&unit->done, WRITE_TIME);
    if (in_rww_section(unit, start))
        unit->control |= RWWSB;
    else
        mcu_stall(mcu, mcu_cycle_at(mcu, unit->done.time) - mcu_cycle_at(mcu, mcu->sim->now));
}

static bool may_program(const struct self_programming *unit)
{
    struct mcu *mcu = unit->chip->mcu;
    if (has_boot_section(unit) ? in_boot_section(unit, mcu_instruction_address(mcu))
                               : !(mcu->fuses[FUSE_EXTENDED] & SELFPRGEN))
        return true;
    sim_warn(mcu->sim, "spm-ignored", unit, 1, "SPM has no effect %s",
             has_boot_section(unit) ? "outside the boot section" : "unless the SELFPRGEN fuse is programmed");
    return false;
}

void self_programming_store(struct self_programming *unit)
{
    struct mcu *mcu = unit->chip->mcu;
    unsigned address = mcu_register_pair(mcu, POINTER_Z) % mcu->device->target.flash_size;
    if (!unit->expiry.armed || !may_program(unit))
        return;
    alarm_cancel(&unit->expiry);
    if (unit->control & (PGERS | PGWRT)) {
        program_page(unit, address, unit->control & PGERS);
    } else if ((unit->control & BLBSET) && has_boot_section(unit)) {
        mcu->lock &= (uint8_t)(mcu_register_pair(mcu, 0) | ~unit->chip->config->lock_bits);
        event_after(&unit->done, WRITE_TIME);
    } else if (!(unit->control & (BLBSET | SIGRD))) {
        if (unit->control & RWWSRE)
            self_programming_clear_buffer(unit);
        else
            fill_buffer(unit, address);
        unit->control = with_bits(unit->control, RWWSB, false);
    }
    if (event_queued(&unit->done))
        publish(unit);
    else
        end_command(unit);
}

static uint8_t read_register(void *unit, unsigned id)
{
    return ((struct self_programming *)unit)->control;
}

static void write_register(void *context, unsigned id, uint8_t value)
{
    struct self_programming *unit = context;
    uint8_t command = value & (unit->config.vector ? COMMAND : COMMAND & ~SIGRD);
    bool is_valid = (command & SPMEN) && __builtin_popcount(command) <= 2;
    unit->control = with_bits(unit->control, SPMIE, unit->config.vector && (value & SPMIE));
    if (!has_boot_section(unit) && (command & RWWSRE))
        self_programming_clear_buffer(unit); /* the bit needs no SPM there; an ATtiny calls it CTPB */
    if (is_valid && !event_queued(&unit->done) && !eeprom_busy(unit->chip->eeprom)) {
        unit->control = with_bits(unit->control, COMMAND, false) | command;
        unit->armed_at = domain_now(&unit->chip->always);
        alarm_at(&unit->expiry, unit->armed_at + (command & SIGRD ? LPM_WINDOW : SPM_WINDOW) + 1);
    }
    publish(unit);
}

static void reset(void *context)
{
    struct self_programming *unit = context;
    unit->control = 0;
    event_cancel(&unit->done);
    self_programming_clear_buffer(unit);
    end_command(unit);
}

void self_programming_attach(struct avre_chip *chip, struct self_programming_config config)
{
    static const struct register_ops ops = {read_register, write_register, NULL};
    struct mcu *mcu = chip->mcu;
    struct self_programming *unit = chip->self_programming = sim_allocate(mcu->sim, 1, sizeof *unit);
    *unit = (struct self_programming){.chip = chip, .config = config};
    alarm_init(&unit->expiry, &chip->always, end_command, unit);
    alarm_init(&unit->fetch_check, &chip->io.domain, check_fetch, unit);
    event_init(&unit->done, mcu->sim, PHASE_HARDWARE, end_command, unit);
    mcu_map(mcu, SPMCSR, &ops, unit, 0)->flags = REGISTER_POLLABLE;
    mcu_on_reset(mcu, reset, unit);
}
