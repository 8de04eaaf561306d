/* The ATtiny402's peripherals under random register writes, with the CPU held in reset. */
#include "mcu/cpu/cpu.h"
#include "support/bench.h"

#include <string.h>

enum { RUNS = 60, WRITES = 400, POLLING_RUNS = 30, MOST_INSTANTS = 40 };

struct specimen {
    struct sim *sim;
    struct mcu *mcu;
    struct tap {
        struct watch watch;
        uint64_t digest;
    } taps[8];
};

/* Where to write, and values below what limit make things happen there. */
static const struct block {
    uint16_t address, size, limit;
} blocks[] = {
    {0x0400, 10, 256}, {0x0410, 8, 256}, {0x0200, 4, 2},    {0x0140, 22, 4},   {0x0180, 4, 18},
    {0x018A, 1, 21},   {0x0192, 9, 5},   {0x01A2, 1, 2},    {0x01C0, 2, 6},    {0x01C5, 8, 256},
    {0x01C5, 8, 256},  {0x0600, 23, 8},  {0x0800, 10, 256}, {0x0810, 15, 256}, {0x0A00, 12, 256},
    {0x0A00, 1, 4},    {0x0A20, 30, 6},  {0x0A40, 2, 256},  {0x0A44, 3, 256},  {0x0A4A, 4, 6},
    {0x0608, 1, 2},    {0x0150, 1, 32},  {0x0808, 2, 2},    {0x0670, 3, 256},  {0x0676, 2, 2},
    {0x00A0, 1, 5},    {0x0120, 3, 256}, {0x0820, 5, 256},
};

static void note_edge(void *context)
{
    struct tap *tap = context;
    tap->digest = tap->digest * 31 + tap->watch.net->sim->now + tap->watch.net->state;
}

static struct net *make_net(void *context, const char *pin)
{
    struct specimen *specimen = context;
    struct tap *tap = &specimen->taps[pin[2] - '0'];
    watch_attach(&tap->watch, net_create(specimen->sim, "a pin"), ON_STATE, note_edge, tap);
    return tap->watch.net;
}

static void create(struct specimen *specimen)
{
    struct error error;
    *specimen = (struct specimen){sim_create()};
    struct mcu_config config = {"mcu", device_find("attiny402", &error), .supply = 5, .find_net = make_net,
                                .context = specimen};
    memcpy(config.fuses, config.device->factory_fuses, sizeof config.fuses);
    specimen->mcu = mcu_create(specimen->sim, &config);
}

static void destroy(struct specimen *specimen)
{
    mcu_destroy(specimen->mcu);
    sim_destroy(specimen->sim);
}

/* Makes one write to each of `count` chips, and returns how long to run after it. */
static ps_t write_at_random(struct specimen *specimens, unsigned count)
{
    const struct block *block = &blocks[random_below(COUNT_OF(blocks))];
    uint32_t address = SPACE_DATA + block->address + random_below(block->size);
    uint8_t value = (uint8_t)random_below(random_below(16) ? block->limit : 256);
    for (unsigned which = 0; which < count; which++)
        mcu_poke(specimens[which].mcu, address, value);
    return random_below(1U << random_below(19)) * NANOSECOND;
}

static uint64_t digest_registers(struct specimen *specimen)
{
    uint64_t digest = 0;
    uint8_t value;
    for (const struct block *block = blocks; block < blocks + COUNT_OF(blocks); block++)
        for (unsigned i = 0;
             i < block->size && mcu_peek(specimen->mcu, SPACE_DATA + block->address + i, &value); i++)
            digest = digest * 31 + value;
    return digest;
}

/* Timers catch up only when touched, so one that is looked at all the time takes another path. */
START_TEST(looking_and_slicing_change_nothing)
{
    for (unsigned run = 0; run < RUNS; run++) {
        struct specimen pair[2], *watched = &pair[1];
        create(&pair[0]);
        create(watched);
        for (unsigned i = 0; i < WRITES; i++) {
            ps_t start = watched->sim->now, duration = write_at_random(pair, 2);
            sim_run(watched->sim, start + duration / 3);
            digest_registers(watched);
            for (unsigned which = 0; which < 2; which++)
                sim_run(pair[which].sim, start + duration);
        }
        ck_assert_uint_eq(digest_registers(&pair[0]), digest_registers(watched));
        for (unsigned pin = 0; pin < 8; pin++)
            ck_assert_uint_eq(pair[0].taps[pin].digest, watched->taps[pin].digest);
        destroy(&pair[0]);
        destroy(watched);
    }
}

/* Updates `values`, and returns the address of a pollable register that has changed, or 0. */
static unsigned find_change(const struct mcu *mcu, uint8_t *values)
{
    unsigned changed = 0;
    for (const struct block *block = blocks; block < blocks + COUNT_OF(blocks); block++) {
        for (unsigned address = block->address; address < block->address + block->size; address++) {
            const struct io_register *io = &mcu->io[address];
            uint8_t value = io->flags & REGISTER_POLLABLE ? io->ops->read(io->unit, io->id) : 0;
            changed = value != values[address] ? address : changed;
            values[address] = value;
        }
    }
    return changed;
}

/* A CPU that is parked in a polling loop would sleep through any other change. */
START_TEST(pollable_registers_announce_every_change)
{
    static uint8_t values[0x1100];
    unsigned changes = 0;
    for (unsigned run = 0; run < POLLING_RUNS; run++) {
        struct specimen chip;
        create(&chip);
        for (unsigned i = 0; i < WRITES; i++) {
            ps_t end = chip.sim->now + write_at_random(&chip, 1);
            find_change(chip.mcu, values);
            for (unsigned instants = 0; instants < MOST_INSTANTS && chip.sim->now < end; instants++) {
                ps_t next = sim_next_event(chip.sim)->time;
                cpu_of(chip.mcu)->ahead.knows_any = true; /* until mcu_reconsider */
                sim_run(chip.sim, next < end ? next : end);
                bool announced = !cpu_of(chip.mcu)->ahead.knows_any;
                unsigned address = find_change(chip.mcu, values);
                changes += address != 0;
                if (address && !announced)
                    ck_abort_msg("register 0x%04x changed unannounced", address);
            }
        }
        destroy(&chip);
    }
    ck_assert_uint_gt(changes, 100);
}

SUITE(attiny402, looking_and_slicing_change_nothing, pollable_registers_announce_every_change)
