/* Serial programming: while RESET is low, the chip takes instructions of four bytes on SCK and MOSI.
 * ATmega328/P datasheet 42735B, sections 31.1 to 31.5 and 31.8.
 *
 * MISO floats until Programming Enable. From then on it repeats each byte during the next, except that a
 * read's fourth byte is its answer, as captures of an ATmega88 and an ATmega328P show. A write takes effect
 * when its time is over. Not modelled: parallel programming, and the cycles by which MISO follows SCK. */
#include "mcu/avre/chip.h"

#include <string.h>

enum { /* the first byte */
       READ_FLASH_LOW = 0x20,
       READ_FLASH_HIGH = 0x28,
       READ_SIGNATURE = 0x30,
       READ_CALIBRATION = 0x38,
       LOAD_FLASH_LOW = 0x40,
       LOAD_FLASH_HIGH = 0x48,
       WRITE_FLASH_PAGE = 0x4C,
       LOAD_EXTENDED_ADDRESS = 0x4D,
       READ_LOW_OR_EXTENDED_FUSE = 0x50,
       READ_LOCK_OR_HIGH_FUSE = 0x58,
       READ_EEPROM = 0xA0,
       CONTROL = 0xAC,
       WRITE_EEPROM = 0xC0,
       LOAD_EEPROM_PAGE = 0xC1,
       WRITE_EEPROM_PAGE = 0xC2,
       POLL = 0xF0,
};
/* The second byte of CONTROL. The five low bits of an erase or a lock do not matter. */
enum { ENABLE = 0x53, ERASE = 0x80, WRITE_LOW = 0xA0, WRITE_EXTENDED = 0xA4, WRITE_HIGH = 0xA8 };
enum { WRITE_LOCK = 0xE0, CONTROL_GROUP = 0xE0, SECOND_OF_PAIR = 0x08 };
enum { EESAVE = 0x08, SPIEN = 0x20, DWEN = 0x40, RSTDISBL = 0x80, LB1 = 0x01, LB2 = 0x02 };
enum { FUSE_COUNT = 3, LARGEST_PAGE = 128, EEPROM_PAGE = 4, INSTRUCTION_BITS = 32, NO_WORD = -1 };
enum { FAST_CLOCK_HZ = 12000000 };
enum complaint { TOO_SOON, TOO_FAST, STILL_BUSY, CUT_SHORT, LOCKED, UNKNOWN, HIGH_BYTE_FIRST };
#define POWER_UP_TIME (20 * MILLISECOND)
#define EEPROM_TIME (3600 * MICROSECOND)
#define FUSE_TIME (4500 * MICROSECOND)
#define ERASE_TIME (9 * MILLISECOND) /* of 7810D, which avrdude follows; 42735B has 10.5 ms */

struct serial_instruction {
    uint8_t code, high, low, data;
};

struct serial_programming {
    struct avre_chip *chip;
    struct serial_programming_config config;
    struct watch clock, release;
    const struct net *mosi;
    struct pin miso;
    bool enabled, too_fast, has_written;
    unsigned bits;
    uint32_t received;
    uint8_t sending;
    ps_t powered_at, last_edge;

    uint8_t fuses[FUSE_COUNT]; /* the chip goes by the old ones until RESET rises */
    uint8_t page[LARGEST_PAGE], low_byte;
    int low_word; /* for which low_byte was loaded, or NO_WORD */
    uint8_t eeprom_page[EEPROM_PAGE], eeprom_loaded;
    struct serial_instruction writing;
    struct event done;
};

static void complain(struct serial_programming *unit, enum complaint complaint)
{
    static const char *const texts[] = {
        [TOO_SOON] = "it begins less than 20 ms after power-on",
        [TOO_FAST] = ("SCK must stay high and low for over 2 CPU cycles each, or 3 from 12 MHz up, so the "
                      "chip is out of step until RESET is pulsed"),
        [STILL_BUSY] = "an instruction is lost, because the last write is not over",
        [CUT_SHORT] = "RESET rises before the last write is over; a chip might not complete it",
        [LOCKED] = "the lock bits forbid an instruction until the chip is erased",
        [UNKNOWN] = "an instruction is not one of the datasheet's, and is ignored",
        [HIGH_BYTE_FIRST] = "the high byte of a word is loaded without its low byte before it",
    };
    struct mcu *mcu = unit->chip->mcu;
    sim_warn(mcu->sim, "serial-programming", unit, complaint, "serial programming of %s: %s", mcu_name(mcu),
             texts[complaint]);
}

static unsigned address_of(struct serial_instruction instruction)
{
    return (unsigned)instruction.high << 8 | instruction.low;
}

/* With LB1 programmed there is no writing, and with both there is no reading either. */
static bool is_locked(struct serial_programming *unit, unsigned bits)
{
    bool locked = !(unit->chip->mcu->lock & bits);
    if (locked)
        complain(unit, LOCKED);
    return locked;
}

/* A memory reads 0xFF during a write, which programmers use to poll it. */
static uint8_t read_memory(struct serial_programming *unit, struct serial_instruction instruction)
{
    const struct mcu *mcu = unit->chip->mcu;
    if (is_locked(unit, LB1 | LB2))
        return instruction.low;
    if (event_queued(&unit->done))
        return 0xFF;
    if (instruction.code == READ_EEPROM)
        return mcu->eeprom[address_of(instruction) % mcu->device->target.eeprom_size];
    return mcu_read_flash(mcu, 2 * address_of(instruction) + (instruction.code == READ_FLASH_HIGH));
}

/* False if it is not a read. */
static bool answer(struct serial_programming *unit, struct serial_instruction instruction, uint8_t *reply)
{
    const struct mcu *mcu = unit->chip->mcu;
    const struct avre_config *config = unit->chip->config;
    const uint8_t *signature = mcu->device->target.signature;
    const uint8_t row[] = {signature[0], signature[1], signature[2], 0xFF};
    bool second = instruction.high & SECOND_OF_PAIR;
    switch (instruction.code) {
    case READ_FLASH_LOW:
    case READ_FLASH_HIGH:
    case READ_EEPROM: *reply = read_memory(unit, instruction); break;
    case READ_SIGNATURE: *reply = row[instruction.low % sizeof row]; break;
    case READ_CALIBRATION: *reply = FACTORY_CALIBRATION; break;
    case READ_LOW_OR_EXTENDED_FUSE:
        *reply = second ? with_bits(unit->fuses[FUSE_EXTENDED], ~(unsigned)config->extended_fuse_bits, true)
                        : unit->fuses[FUSE_LOW];
        break;
    case READ_LOCK_OR_HIGH_FUSE:
        *reply = second ? unit->fuses[FUSE_HIGH] : with_bits(mcu->lock, ~(unsigned)config->lock_bits, true);
        break;
    case POLL: *reply = event_queued(&unit->done); break;
    default: return false;
    }
    return true;
}

static void erase_chip(struct serial_programming *unit)
{
    struct mcu *mcu = unit->chip->mcu;
    mcu_erase_program(mcu);
    if (unit->fuses[FUSE_HIGH] & EESAVE)
        memset(mcu->eeprom, 0xFF, mcu->device->target.eeprom_size);
    mcu->lock = 0xFF;
}

/* Writing can only clear bits. */
static void write_flash_page(struct serial_programming *unit, uint32_t address)
{
    struct mcu *mcu = unit->chip->mcu;
    uint32_t start = address % mcu->device->target.flash_size - address % unit->config.page_size;
    for (uint32_t i = 0; i < unit->config.page_size; i++)
        unit->page[i] &= mcu_read_flash(mcu, start + i);
    mcu_write_program(mcu, start, unit->page, unit->config.page_size);
    memset(unit->page, 0xFF, sizeof unit->page);
}

static void write_eeprom_page(struct serial_programming *unit, uint8_t *page)
{
    for (unsigned i = 0; i < EEPROM_PAGE; i++)
        if (unit->eeprom_loaded >> i & 1)
            page[i] = unit->eeprom_page[i];
    unit->eeprom_loaded = 0;
}

static void finish_write(void *context)
{
    struct serial_programming *unit = context;
    struct mcu *mcu = unit->chip->mcu;
    struct serial_instruction write = unit->writing;
    unsigned cell = address_of(write) % mcu->device->target.eeprom_size;
    unit->has_written = true;
    if (write.code == WRITE_FLASH_PAGE)
        write_flash_page(unit, 2 * address_of(write));
    else if (write.code == WRITE_EEPROM)
        mcu->eeprom[cell] = write.data;
    else if (write.code == WRITE_EEPROM_PAGE)
        write_eeprom_page(unit, &mcu->eeprom[cell - cell % EEPROM_PAGE]);
    else if ((write.high & CONTROL_GROUP) == ERASE)
        erase_chip(unit);
    else if ((write.high & CONTROL_GROUP) == WRITE_LOCK)
        mcu->lock &= with_bits(write.data, ~(unsigned)unit->chip->config->lock_bits, true);
    else if (write.high == WRITE_HIGH) /* SPIEN is out of reach from here */
        unit->fuses[FUSE_HIGH] = with_bits(write.data, SPIEN, false);
    else
        unit->fuses[write.high == WRITE_LOW ? FUSE_LOW : FUSE_EXTENDED] = write.data;
}

static void begin_write(struct serial_programming *unit, struct serial_instruction write, ps_t duration,
                        unsigned lock)
{
    if (lock && is_locked(unit, lock))
        return;
    unit->writing = write;
    event_after(&unit->done, duration);
}

static void control(struct serial_programming *unit, struct serial_instruction instruction)
{
    if ((instruction.high & CONTROL_GROUP) == ERASE)
        begin_write(unit, instruction, ERASE_TIME, 0);
    else if ((instruction.high & CONTROL_GROUP) == WRITE_LOCK)
        begin_write(unit, instruction, FUSE_TIME, LB1 | LB2);
    else if (instruction.high == WRITE_LOW || instruction.high == WRITE_HIGH ||
             instruction.high == WRITE_EXTENDED)
        begin_write(unit, instruction, FUSE_TIME, LB1);
    else
        complain(unit, UNKNOWN);
}

static void execute(struct serial_programming *unit, struct serial_instruction instruction)
{
    int word = instruction.low % (unit->config.page_size / 2);
    switch (instruction.code) {
    case LOAD_EXTENDED_ADDRESS: break; /* only chips of over 128 KiB need one */
    case LOAD_FLASH_LOW:
        unit->low_byte = instruction.data;
        unit->low_word = word;
        break;
    case LOAD_FLASH_HIGH:
        if (word != unit->low_word)
            complain(unit, HIGH_BYTE_FIRST);
        write_word(unit->page + 2 * word, (unsigned)instruction.data << 8 | unit->low_byte);
        break;
    case LOAD_EEPROM_PAGE:
        unit->eeprom_page[instruction.low % EEPROM_PAGE] = instruction.data;
        unit->eeprom_loaded = with_bits(unit->eeprom_loaded, 1U << instruction.low % EEPROM_PAGE, true);
        break;
    case WRITE_FLASH_PAGE: begin_write(unit, instruction, unit->config.page_time, LB1); break;
    case WRITE_EEPROM:
    case WRITE_EEPROM_PAGE: begin_write(unit, instruction, EEPROM_TIME, LB1); break;
    case CONTROL: control(unit, instruction); break;
    default: complain(unit, UNKNOWN); break;
    }
}

/* Fast traffic for other chips on the same wires is no mistake, so nothing warns before Programming Enable.
 */
static void take_byte(struct serial_programming *unit)
{
    uint32_t all = unit->received << (INSTRUCTION_BITS - unit->bits);
    struct serial_instruction instruction = {(uint8_t)(all >> 24), (uint8_t)(all >> 16), (uint8_t)(all >> 8),
                                             (uint8_t)all};
    bool enables = instruction.code == CONTROL && instruction.high == ENABLE;
    uint8_t unused;
    unit->sending = (uint8_t)unit->received;
    if (enables && !unit->enabled && unit->chip->mcu->sim->now - unit->powered_at < POWER_UP_TIME)
        complain(unit, TOO_SOON);
    unit->enabled |= enables;
    if (!unit->enabled || enables || unit->too_fast || unit->bits < INSTRUCTION_BITS - 8)
        return;
    if (unit->bits < INSTRUCTION_BITS)
        answer(unit, instruction, &unit->sending);
    else if (answer(unit, instruction, &unused))
        return;
    else if (!event_queued(&unit->done))
        execute(unit, instruction);
    else if (memcmp(&instruction, &unit->writing, sizeof instruction) != 0) /* a retry loses nothing */
        complain(unit, STILL_BUSY);
}

static bool is_too_short(const struct mcu *mcu, ps_t pulse)
{
    uint64_t hz = (uint64_t)mcu_hz(mcu);
    uint128_t scaled_cycles = (uint128_t)pulse * hz;
    return hz < FAST_CLOCK_HZ ? scaled_cycles <= 2 * SECOND : scaled_cycles < 3 * SECOND;
}

static void on_clock(void *context)
{
    struct serial_programming *unit = context;
    const struct mcu *mcu = unit->chip->mcu;
    unit->too_fast |= unit->last_edge && is_too_short(mcu, mcu->sim->now - unit->last_edge);
    unit->last_edge = mcu->sim->now;
    if (unit->enabled && unit->too_fast) {
        complain(unit, TOO_FAST);
        watch_select(&unit->clock, 0);
    } else if (unit->clock.net->level) {
        unit->received = unit->received << 1 | net_sample(unit->mosi);
        if (++unit->bits % 8 == 0)
            take_byte(unit);
        unit->bits %= INSTRUCTION_BITS;
    } else if (unit->enabled) {
        pin_drive(&unit->miso, drive_level(unit->sending << unit->bits % 8 & 0x80));
    }
}

/* For good: without RESET there is no way back here. */
static void give_up_reset_pin(struct serial_programming *unit)
{
    struct avre_chip *chip = unit->chip;
    chip->mcu->reset_net = NULL;
    mcu_hold_reset(chip->mcu, RESET_PIN, false);
    if (unit->fuses[FUSE_HIGH] & RSTDISBL) {
        mcu_unmodelled(chip->mcu, "debugWIRE, to which the DWEN fuse gives the RESET pin,");
        return;
    }
    chip->ports[PORT_C].reset_pin = 0;
    port_reserve(&chip->ports[PORT_C], 0);
}

static void latch_fuses(struct serial_programming *unit)
{
    struct mcu *mcu = unit->chip->mcu;
    const struct avre_config *config = unit->chip->config;
    if ((unit->fuses[FUSE_HIGH] & (DWEN | RSTDISBL)) != (DWEN | RSTDISBL))
        give_up_reset_pin(unit);
    if (unit->chip->source.hz && !config->clock_source(unit->fuses[FUSE_LOW]).hz)
        mcu_unmodelled(mcu, "whether the board has the external clock that the new fuses select");
    memcpy(mcu->fuses, unit->fuses, sizeof unit->fuses);
}

static void leave(struct serial_programming *unit)
{
    if (event_queued(&unit->done)) {
        event_cancel(&unit->done);
        complain(unit, CUT_SHORT);
        finish_write(unit);
    }
    watch_select(&unit->clock, 0);
    watch_select(&unit->release, 0);
    pin_drive(&unit->miso, DRIVE_NONE);
    if (unit->has_written)
        latch_fuses(unit);
    unit->enabled = unit->too_fast = unit->has_written = false;
}

/* What depends on the fuses and the flash is settled by a reset, so new contents need one more. */
static void on_release(void *context)
{
    struct serial_programming *unit = context;
    if (unit->has_written || event_queued(&unit->done))
        mcu_reset(unit->chip->mcu, RESET_PIN);
    leave(unit);
}

static void reset(void *context)
{
    struct serial_programming *unit = context;
    struct mcu *mcu = unit->chip->mcu;
    leave(unit);
    if (mcu->reset_cause == RESET_POWER_ON)
        unit->powered_at = mcu->sim->now;
    if (!mcu_is_held_by(mcu, RESET_PIN) || (mcu->fuses[FUSE_HIGH] & SPIEN))
        return;
    unit->bits = unit->eeprom_loaded = 0;
    unit->last_edge = 0;
    unit->low_word = NO_WORD;
    memset(unit->page, 0xFF, sizeof unit->page);
    memcpy(unit->fuses, mcu->fuses, sizeof unit->fuses);
    watch_select(&unit->clock, ON_EDGE);
    watch_select(&unit->release, ON_RISE);
}

void serial_programming_attach(struct avre_chip *chip, struct serial_programming_config config)
{
    struct mcu *mcu = chip->mcu;
    if (!mcu->reset_net)
        return;
    struct serial_programming *unit = sim_allocate(mcu->sim, 1, sizeof *unit);
    *unit = (struct serial_programming){chip, config, .mosi = chip_net(chip, (struct pin_id){PORT_B, 3})};
    pin_attach(&unit->miso, chip_net(chip, (struct pin_id){PORT_B, 4}), mcu_name(mcu));
    watch_attach(&unit->clock, chip_net(chip, (struct pin_id){PORT_B, 5}), 0, on_clock, unit);
    watch_attach(&unit->release, chip_net(chip, (struct pin_id){PORT_C, 6}), 0, on_release, unit);
    event_init(&unit->done, mcu->sim, PHASE_HARDWARE, finish_write, unit);
    mcu_on_reset(mcu, reset, unit);
}
