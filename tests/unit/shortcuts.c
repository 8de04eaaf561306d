/* G4 boards with the accelerators and without, while register writes, reads, resets, probes, debuggers and
 * snapshots arrive at random picoseconds. Mostly nothing listens, so that the shortcuts are taken. */
#include "board/snapshot.h"
#include "bus/spi_master.h"
#include "mcu/observer.h"
#include "support/bench.h"
#include "support/twins.h"

#include <stdlib.h>
#include <string.h>

enum { FAST, REFERENCE, MCUS_IN_PANEL = 5, SHORT_MESSAGE = 36, FIRST_REGISTER = 0x20, IO_SIZE = 0xC7 };
enum { PINB = 0x23, DDRB, PORTB, PINC, DDRC, PORTC, PIND, DDRD, PORTD, TCCR0A = 0x44, TCCR0B, SPCR = 0x4C };
enum {
    SPDR = 0x4E,
    ACSR = 0x50,
    MCUCR = 0x55,
    CLKPR = 0x61,
    PRR = 0x64,
    EICRA = 0x69,
    PCMSK0 = 0x6B,
    PCMSK1
};
enum {
    PCMSK2 = 0x6D,
    ADCSRA = 0x7A,
    ADMUX = 0x7C,
    TCCR1B = 0x81,
    TWBR = 0xB8,
    TWDR = 0xBB,
    TWCR,
    UCSR0B = 0xC1
};

enum deed { NOTHING, LOOK, RESET, SLOW_DOWN, CONVERT, FLIP_BIT, DEEDS = FLIP_BIT + 5 };

/* It acts from inside the run, where a shortcut may be under way. There is one for each MCU. */
struct meddler {
    struct event event;
    struct mcu *mcu;
    enum deed deed;
    uint16_t address;
    uint8_t bit, seen;
};

struct board {
    struct machine *machine;
    struct meddler **meddlers;
    struct snapshot *start;
    struct watch tap;
    uint64_t heard, stop_cycle;
    struct mcu_observer debugger;
    bool stopped;
};

static struct board boards[2];
static const struct net *samples[3]; /* of the fast board: one for each kind of shortcut */
static unsigned met[COUNT_OF(samples)], rounds_with_excursions;

static void meddle(void *context)
{
    enum { CLKPCE = 0x80, ADEN_AND_ADSC = 0xC0, AVCC_REFERENCE = 0x40 };
    struct meddler *meddler = context;
    struct mcu *mcu = meddler->mcu;
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (samples[i]->sim == mcu_sim(mcu))
            met[i] += samples[i]->shortcut && samples[i]->shortcut->taken;
    switch (meddler->deed) {
    case NOTHING: break;
    case LOOK: mcu_peek(mcu, SPACE_DATA + PINB + meddler->bit % 3U * (PINC - PINB), &meddler->seen); break;
    case RESET: mcu_reset(mcu, RESET_PIN); break;
    case SLOW_DOWN:
        mcu_poke(mcu, SPACE_DATA + CLKPR, CLKPCE);
        mcu_poke(mcu, SPACE_DATA + CLKPR, meddler->bit);
        break;
    case CONVERT:
        mcu_poke(mcu, SPACE_DATA + ADMUX, AVCC_REFERENCE | meddler->bit);
        mcu_poke(mcu, SPACE_DATA + ADCSRA, ADEN_AND_ADSC);
        break;
    default:
        mcu_peek(mcu, SPACE_DATA + meddler->address, &meddler->seen);
        mcu_poke(mcu, SPACE_DATA + meddler->address, (uint8_t)(meddler->seen ^ 1U << meddler->bit));
    }
}

static void hear(void *context)
{
    struct board *board = context;
    board->heard = board->heard * 1000003 + board->tap.net->sim->now * 3 + board->tap.net->state;
}

static bool is_at_breakpoint(void *context, const struct mcu_boundary *next)
{
    struct board *board = context;
    if (board->stopped || next->cycle < board->stop_cycle)
        return false;
    return board->stopped = true;
}

static void compare_nets(const struct net *a, const struct net *b)
{
    if (a->state != b->state || a->level != b->level || a->tally != b->tally ||
        a->changed_at != b->changed_at || a->level_before != b->level_before)
        ck_abort_msg("%s went to %u at %llu ps; on the reference path to %u at %llu ps", a->name, a->state,
                     (unsigned long long)a->changed_at, b->state, (unsigned long long)b->changed_at);
}

static void compare_registers(const struct meddler *a, const struct meddler *b)
{
    if (a->seen != b->seen)
        ck_abort_msg("%s showed %02x; on the reference path %02x", mcu_name(a->mcu), a->seen, b->seen);
    for (unsigned address = FIRST_REGISTER; address < IO_SIZE; address++) {
        uint8_t value = 0, expected = 0;
        mcu_peek(a->mcu, SPACE_DATA + address, &value);
        mcu_peek(b->mcu, SPACE_DATA + address, &expected);
        if (value != expected)
            ck_abort_msg("register %02x of %s is %02x; on the reference path %02x", address, mcu_name(a->mcu),
                         value, expected);
    }
}

static uint64_t sum_of_diagnostics(const struct machine *machine)
{
    const struct diagnostics *diagnostics = &machine->sim->diagnostics;
    uint64_t sum = 0;
    for (size_t i = 0; i < diagnostics->list.count; i++)
        sum += diagnostics->list.items[i].time * diagnostics->list.items[i].count;
    return sum;
}

/* Nets and light come first, since a look at a CPU would bring them up to date. */
static void compare(void)
{
    struct machine *fast = boards[FAST].machine, *reference = boards[REFERENCE].machine;
    const struct display *display = &fast->displays.items[0];
    struct light_meter light, expected;
    for (size_t i = 0; i < fast->netlist.names.count; i++)
        compare_nets(fast->netlist.names.items[i].net, reference->netlist.names.items[i].net);
    light_meter_start(&light, display, 0);
    light_meter_start(&expected, &reference->displays.items[0], 0);
    ck_assert(memcmp(light.totals, expected.totals, display_size(display) * sizeof(light_t)) == 0);
    light_meter_free(&light);
    light_meter_free(&expected);
    for (size_t i = 0; i < fast->mcus.count; i++) {
        compare_mcus(fast->mcus.items[i], reference->mcus.items[i]);
        compare_registers(boards[FAST].meddlers[i], boards[REFERENCE].meddlers[i]);
    }
    const struct spi_master *a = machine_part(fast, "spi-master", 0),
                            *b = machine_part(reference, "spi-master", 0);
    ck_assert(memcmp(a->reply, b->reply, SHORT_MESSAGE) == 0 &&
              boards[FAST].heard == boards[REFERENCE].heard);
    ck_assert_uint_eq(sum_of_diagnostics(fast), sum_of_diagnostics(reference));
}

/* Half of the times are on an edge of the MCUs' clocks, where the order within the instant decides. */
static ps_t random_time(uint32_t most_microseconds)
{
    const ps_t cycle = 50 * NANOSECOND;
    ps_t edge = machine_now(boards[FAST].machine) / cycle + 1 + random_below(20 * most_microseconds);
    return edge * cycle + (random_below(2) ? random_below((uint32_t)cycle) : 0);
}

static void run_until(ps_t until)
{
    for (struct board *board = boards; board <= boards + REFERENCE; board++)
        while (machine_now(board->machine) < until)
            machine_run(board->machine, until);
}

static void send_messages(unsigned mode)
{
    static const uint32_t rates[] = {4000000, 4000000, 2500000, 3333333, 1700001, 6000000};
    struct spi_transfer transfer = {SHORT_MESSAGE, rates[random_below(COUNT_OF(rates))], .mode = mode,
                                    .lsb_first = !random_below(16)};
    struct spi_master *master = machine_part(boards[FAST].machine, "spi-master", 0);
    for (; transfer.select < master->select_count; transfer.select++) {
        uint8_t bytes[SHORT_MESSAGE];
        for (size_t i = 0; i < sizeof bytes; i++) /* each quarter has a header for two levels */
            bytes[i] = (uint8_t)(i % 9 ? random_below(256) : 2 * random_below(4));
        for (struct board *board = boards; board <= boards + REFERENCE; board++)
            for (size_t bus = 0; (master = machine_part(board->machine, "spi-master", bus)); bus++)
                spi_master_submit(master, &transfer, bytes);
        master = machine_part(boards[FAST].machine, "spi-master", 0);
    }
}

static void plan_meddling(size_t mcu, uint32_t most_microseconds)
{
    static const uint16_t addresses[] = {
        PINB, DDRB, PORTB, PINC,   DDRC,   PORTC,  PIND,   DDRD,   PORTD,  SPCR, SPCR, SPDR, ACSR, MCUCR,
        PRR,  PRR,  EICRA, TCCR0A, TCCR0B, TCCR1B, PCMSK0, PCMSK1, PCMSK2, TWBR, TWDR, TWCR, TWCR, UCSR0B};
    enum deed deed = random_below(2) ? LOOK : random_below(DEEDS);
    uint16_t address = addresses[random_below(COUNT_OF(addresses))];
    uint8_t bit = (uint8_t)random_below(8);
    ps_t time = random_time(most_microseconds);
    for (struct board *board = boards; board <= boards + REFERENCE; board++) {
        struct meddler *meddler = board->meddlers[mcu];
        meddler->deed = deed;
        meddler->address = address;
        meddler->bit = bit;
        event_at(&meddler->event, time);
    }
}

static void probe_for_a_while(size_t net)
{
    for (struct board *board = boards; board <= boards + REFERENCE; board++)
        tap_attach(&board->tap, board->machine->netlist.names.items[net].net, ON_STATE, hear, board);
    run_until(random_time(30));
    for (struct board *board = boards; board <= boards + REFERENCE; board++)
        tap_detach(&board->tap);
}

static void drive(size_t net, enum drive how)
{
    for (struct board *board = boards; board <= boards + REFERENCE; board++)
        pin_drive(net_outside_pin(board->machine->netlist.names.items[net].net, "the test"), how);
}

static void drive_for_a_while(size_t net)
{
    drive(net, random_below(2) ? drive_level(random_below(2)) : random_below(DRIVE_LOW));
    run_until(random_time(30));
    drive(net, DRIVE_NONE);
    run_until(random_time(30));
}

static void break_soon(size_t index)
{
    ps_t until = random_time(30);
    uint32_t cycles = random_below(400);
    for (struct board *board = boards; board <= boards + REFERENCE; board++) {
        struct mcu *mcu = board->machine->mcus.items[index];
        board->debugger = (struct mcu_observer){.breaks = is_at_breakpoint, .context = board};
        board->stop_cycle = mcu_get_registers(mcu).cycle + cycles;
        board->stopped = false;
        mcu_observe(mcu, &board->debugger);
        machine_run(board->machine, until);
        mcu_unobserve(mcu, &board->debugger);
    }
    compare();
}

/* The fast board alone makes a detour. */
static void go_on_and_come_back(void)
{
    struct machine *machine = boards[FAST].machine;
    struct snapshot *snapshot = snapshot_take(machine, NULL);
    machine_run(machine, random_time(30));
    snapshot_restore(machine, snapshot);
    snapshot_free(machine, snapshot);
}

/* Any net would mostly be one of the many that no shortcut is about. */
static size_t random_net(void)
{
    const struct netlist *netlist = &boards[FAST].machine->netlist;
    const char *const kinds[] = {"SCK", "MOSI", "MISO", "CS", "INNER_", "matrix", "RESET"};
    const char *kind = kinds[random_below(COUNT_OF(kinds))];
    size_t net = random_below((uint32_t)netlist->names.count);
    for (unsigned tries = 0; tries < 500 && !strstr(netlist->names.items[net].text, kind); tries++)
        net = random_below((uint32_t)netlist->names.count);
    return net;
}

static void play_round(bool restless)
{
    enum { STEPS = 8, STEP_MICROSECONDS = 120, MODE_IN_SEED = 2 };
    uint32_t mcus = (uint32_t)boards[FAST].machine->mcus.count, seed = random_below(1 << 16);
    for (struct board *board = boards; board <= boards + REFERENCE; board++) {
        snapshot_restore(board->machine, board->start);
        for (uint32_t i = 0; i < 3 * mcus; i++) {
            uint32_t place = i / 3 % MCUS_IN_PANEL, own = place << 8 ^ seed ^ place / 2;
            mcu_poke(board->machine->mcus.items[i / 3], SPACE_EEPROM + i % 3,
                     (uint8_t)((own << 8 | place) >> 8 * (i % 3)));
        }
    }
    run_until(30 * MICROSECOND);
    if (!random_below(8))
        drive(random_net(), drive_level(random_below(2)));
    send_messages(restless ? seed >> MODE_IN_SEED & 3 : random_below(8) ? 0 : random_below(4));
    for (unsigned step = 0; step < STEPS; step++) {
        plan_meddling(step < 2 && random_below(2) ? 0 : random_below(mcus), STEP_MICROSECONDS / 2);
        plan_meddling(random_below(mcus), STEP_MICROSECONDS / 2);
        run_until(random_time(STEP_MICROSECONDS));
        switch (random_below(12)) {
        case 0: probe_for_a_while(random_net()); break;
        case 1: drive_for_a_while(random_net()); break;
        case 2: go_on_and_come_back(); break;
        case 3: compare(); break;
        case 4:
            if (!boards[FAST].machine->islands.sims.count)
                break_soon(random_below(mcus));
            break;
        default: break;
        }
    }
    compare();
    /* Only an excursion ever lets this net fall behind. */
    const struct net *reset = netlist_find(&boards[FAST].machine->netlist, "c0.RESET", &(struct error){0});
    rounds_with_excursions += reset && reset->shortcut;
}

static void start_board(struct board *board, struct machine_options options)
{
    struct error error;
    *board = (struct board){machine_create(&options, &error)};
    ck_assert_msg(board->machine, "%s", error.text);
    board->meddlers = allocate(board->machine->mcus.count, sizeof(struct meddler *));
    for (size_t i = 0; i < board->machine->mcus.count; i++) {
        struct mcu *mcu = board->machine->mcus.items[i];
        struct meddler *meddler = board->meddlers[i] = sim_allocate(mcu_sim(mcu), 1, sizeof *meddler);
        meddler->mcu = mcu;
        event_init(&meddler->event, mcu_sim(mcu), i % 2 ? PHASE_OBSERVER : PHASE_HARDWARE, meddle, meddler);
    }
    board->start = snapshot_take(board->machine, NULL);
}

/* `nets` names one that should fall behind for SPI, for I2C and for LEDs. LUMAVR_ROUNDS multiplies the
 * rounds. */
static void play(struct machine_options options, const char *const nets[3], unsigned rounds)
{
    struct error error;
    const char *factor = getenv("LUMAVR_ROUNDS");
    options.data = DATA_FOLDER;
    start_board(&boards[FAST], options);
    options.reference = true;
    start_board(&boards[REFERENCE], options);
    json_decref(options.settings);
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        samples[i] = netlist_find(&boards[FAST].machine->netlist, nets[i], &error);
        met[i] = 0;
    }
    for (unsigned long left = rounds * (factor ? strtoul(factor, NULL, 10) : 1); left; left--)
        play_round(options.firmware_count);
    ck_assert_msg(met[0] && met[1] && met[2], "the shortcuts were met %u, %u and %u times", met[0], met[1],
                  met[2]);
    for (struct board *board = boards; board <= boards + REFERENCE; board++) {
        snapshot_free(board->machine, board->start);
        machine_destroy(board->machine);
        free(board->meddlers);
    }
}

static const char *const panel_nets[] = {"SCK", "INNER_SCL", "matrix0.COL1"};
static const struct firmware_choice restless = {"*", FIRMWARE_FOLDER "/g4-restless.elf"};

START_TEST(a_panel)
{
    play((struct machine_options){.board = "g4-panel"}, panel_nets, 300);
}

START_TEST(a_panel_with_spi_inside)
{
    static const char *const nets[] = {"SCK", "matrix1.COL1", "matrix0.COL1"};
    play((struct machine_options){.board = "g4-panel-spi"}, nets, 100);
}

START_TEST(a_panel_whose_firmware_meddles_too)
{
    play((struct machine_options){.board = "g4-panel", .firmware = &restless, .firmware_count = 1},
         panel_nets, 300);
}

START_TEST(matrices_with_two_drivers)
{
    play((struct machine_options){.board = G4_FOLDER "/_crossed.lua",
                                  .firmware = &restless,
                                  .firmware_count = 1},
         panel_nets, 60);
}

START_TEST(an_arena_on_any_number_of_threads)
{
    static const char *const nets[] = {"c0.SCK", "c0r0.INNER_SCL", "c0r0.matrix0.COL1"};
    for (unsigned threads = 0; threads <= 3; threads++)
        play((struct machine_options){.board = "g4-arena",
                                      .settings = json_pack("{sisi}", "columns", 3, "rows", 2),
                                      .firmware = &restless,
                                      .firmware_count = threads % 2,
                                      .threads = threads},
             nets, 20);
    ck_assert_uint_gt(rounds_with_excursions, 30);
}

START_TEST(columns_whose_panels_meddle_with_their_shared_lines)
{
    static const char *const nets[] = {"c0.SCK", "c1.SCK", "c1.MISO"};
    static const struct firmware_choice selfish = {"*", FIRMWARE_FOLDER "/g4-selfish.elf"};
    play(
        (struct machine_options){
            .board = G4_FOLDER "/_column.lua", .firmware = &selfish, .firmware_count = 1, .threads = 1},
        nets, 200);
    ck_assert_uint_gt(rounds_with_excursions, 100);
}

SUITE(shortcuts, a_panel, a_panel_with_spi_inside, a_panel_whose_firmware_meddles_too,
      matrices_with_two_drivers, an_arena_on_any_number_of_threads,
      columns_whose_panels_meddle_with_their_shared_lines)
