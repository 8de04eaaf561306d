#include "bus/spi_master.h"
#include "support/bench.h"

#include <string.h>

enum { SELECTS = 3, MHZ = 1000000 };

static struct spi_master master;
static struct spi_master_nets nets;

/* A shift register on select 1, as the SPI modes define one: it returns each byte during the next. */
static struct {
    struct pin *miso;
    struct watch on_clock, on_select;
    unsigned mode, bits, edges;
    uint8_t shifter, heard[SPI_QUEUE_BYTES];
    ps_t selected_at, first_edge_at, last_edge_at, deselected_at;
} slave;

static void on_clock(void *context)
{
    if (nets.selects[1]->level)
        return;
    slave.last_edge_at = sim->now;
    slave.first_edge_at = slave.edges++ ? slave.first_edge_at : sim->now;
    if (nets.sck->level != (slave.mode == 0 || slave.mode == 3)) {
        pin_drive(slave.miso, drive_level(slave.shifter & 0x80));
        return;
    }
    slave.shifter = (uint8_t)(slave.shifter << 1 | net_sample(nets.mosi));
    slave.heard[slave.bits++ / 8 % SPI_QUEUE_BYTES] = slave.shifter;
}

static void on_select(void *context)
{
    ck_assert_int_eq(nets.sck->level, slave.mode >= 2);
    ck_assert_uint_lt(nets.sck->changed_at, sim->now);
    *(nets.selects[1]->level ? &slave.deselected_at : &slave.selected_at) = sim->now;
    pin_drive(slave.miso, drive_level(slave.shifter & 0x80));
}

static void wire(void)
{
    memset(&slave, 0, sizeof slave);
    slave.miso = new_line("MISO", DRIVE_LOW);
    nets = (struct spi_master_nets){.sck = net_create(sim, "SCK"),
                                    .mosi = net_create(sim, "MOSI"),
                                    .miso = slave.miso->net,
                                    .select_count = SELECTS};
    for (unsigned i = 0; i < SELECTS; i++)
        nets.selects[i] = net_create(sim, "CS");
    spi_master_init(&master, "host", &nets);
    watch_attach(&slave.on_clock, nets.sck, ON_EDGE, on_clock, NULL);
    watch_attach(&slave.on_select, nets.selects[1], ON_EDGE, on_select, NULL);
}

static ps_t submit(struct spi_transfer transfer, const uint8_t *bytes)
{
    transfer.select = 1;
    ck_assert(spi_master_has_room(&master, transfer.length));
    return spi_master_submit(&master, &transfer, bytes);
}

static uint8_t reversed(uint8_t byte)
{
    unsigned result = 0;
    for (unsigned bit = 0; bit < 8; bit++)
        result |= ((unsigned)byte >> bit & 1U) << (7 - bit);
    return (uint8_t)result;
}

START_TEST(bytes_go_both_ways_in_every_mode_order_and_rate_and_end_when_foretold)
{
    wire();
    for (unsigned round = 0; round < 200; round++) {
        uint8_t sent[20] = {0};
        struct spi_transfer transfer = {.length = 1 + random_below(sizeof sent),
                                        .hz = SPI_LOWEST_HZ + random_below(SPI_HIGHEST_HZ >> round % 16),
                                        .mode = random_below(4),
                                        .lsb_first = random_below(2)};
        for (size_t i = 0; i < transfer.length; i++)
            sent[i] = (uint8_t)random_below(256);
        slave.mode = transfer.mode;
        slave.bits = slave.edges = 0;
        slave.shifter = 0x35;
        ps_t started = sim->now, end = submit(transfer, sent);
        sim_run(sim, end);
        ck_assert_uint_eq(slave.deselected_at, end);
        ck_assert_uint_eq(end - started, (8 * transfer.length + 1) * SECOND / transfer.hz);
        ck_assert_uint_eq(slave.edges, 16 * transfer.length);
        ck_assert_uint_eq(master.reply[0], transfer.lsb_first ? 0xAC : 0x35);
        ck_assert_mem_eq(master.reply + 1, sent, transfer.length - 1);
        for (size_t i = 0; i < transfer.length; i++)
            ck_assert_uint_eq(slave.heard[i], transfer.lsb_first ? reversed(sent[i]) : sent[i]);
    }
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(only_the_chosen_select_falls_half_a_period_clear_of_the_clock)
{
    wire();
    sim_run(sim, submit((struct spi_transfer){.length = 2, .hz = 4000000}, (uint8_t[]){1, 2}));
    ck_assert_uint_eq(slave.selected_at, 125 * NANOSECOND);
    ck_assert_uint_eq(slave.first_edge_at, 250 * NANOSECOND);
    ck_assert_uint_eq(slave.last_edge_at, 4125 * NANOSECOND);
    ck_assert_uint_eq(slave.deselected_at, 4250 * NANOSECOND);
    for (unsigned i = 0; i < SELECTS; i += 2)
        ck_assert(nets.selects[i]->state == NET_HIGH && nets.selects[i]->changed_at == 0);
}

START_TEST(transfers_keep_their_order_and_wait_for_their_time)
{
    wire();
    uint8_t byte = 1;
    ck_assert_uint_eq(submit((struct spi_transfer){.hz = MHZ, .length = 1}, &byte), 9 * MICROSECOND);
    byte = 2;
    ck_assert_uint_eq(
        submit((struct spi_transfer){.hz = MHZ, .length = 1, .not_before = 50 * MICROSECOND}, &byte),
        59 * MICROSECOND);
    ck_assert_uint_eq(submit((struct spi_transfer){.hz = MHZ, .length = 0}, NULL), 60 * MICROSECOND);
    pass_time(20 * MICROSECOND);
    byte = 3;
    ck_assert_uint_eq(submit((struct spi_transfer){.hz = MHZ, .length = 1}, &byte), 69 * MICROSECOND);
    pass_time(MILLISECOND);
    ck_assert_uint_eq(slave.deselected_at, 69 * MICROSECOND);
    ck_assert_uint_eq(slave.bits, 24);
    ck_assert_mem_eq(slave.heard, "\1\2\3", 3);
}

START_TEST(the_queue_is_bounded_and_wraps_round)
{
    static uint8_t bytes[SPI_LONGEST_TRANSFER];
    wire();
    for (unsigned i = 0; i < SPI_QUEUE_TRANSFERS; i++)
        submit((struct spi_transfer){.hz = MHZ, .length = 1}, bytes);
    ck_assert(!spi_master_has_room(&master, 0));
    pass_time(SECOND);
    slave.bits = 0;
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)random_below(256);
    for (unsigned i = 0; i < SPI_QUEUE_BYTES / sizeof bytes; i++)
        submit((struct spi_transfer){.hz = MHZ, .length = sizeof bytes}, bytes);
    ck_assert(!spi_master_has_room(&master, 1));
    pass_time(SECOND);
    for (size_t first = 0; first < SPI_QUEUE_BYTES; first += sizeof bytes)
        ck_assert_mem_eq(slave.heard + first, bytes, sizeof bytes);
}

START_TEST(a_select_may_be_kept_or_left_alone_and_a_delay_comes_before_it_rises)
{
    wire();
    submit((struct spi_transfer){.hz = MHZ, .length = 1, .selection = SPI_SELECT_NONE}, (uint8_t[]){1});
    submit(
        (struct spi_transfer){.hz = MHZ, .length = 1, .selection = SPI_SELECT_KEEP, .delay = 2 * MICROSECOND},
        (uint8_t[]){2});
    ps_t end =
        submit((struct spi_transfer){.hz = MHZ, .length = 1, .delay = 5 * MICROSECOND}, (uint8_t[]){3});
    pass_time(MILLISECOND);
    ck_assert(slave.bits == 16 && slave.heard[0] == 2 && slave.heard[1] == 3);
    ck_assert_uint_eq(slave.selected_at, 9500 * NANOSECOND);
    ck_assert_uint_eq(slave.last_edge_at, 28500 * NANOSECOND);
    ck_assert(end == 34 * MICROSECOND && slave.deselected_at == end);
}

START_TEST(a_clip_leaves_its_nets_alone_until_its_first_transfer)
{
    for (int is_clip = 0; is_clip < 2; is_clip++) {
        nets = (struct spi_master_nets){net_create(sim, "SCK"),
                                        net_create(sim, "MOSI"),
                                        net_create(sim, "MISO"),
                                        {net_create(sim, "CS0"), net_create(sim, "CS1")},
                                        2,
                                        is_clip};
        struct spi_master *own = sim_allocate(sim, 1, sizeof *own);
        spi_master_init(own, "host", &nets);
        ck_assert(nets.sck->state == (is_clip ? NET_FLOATING : NET_LOW) &&
                  nets.mosi->state == nets.sck->state);
        ck_assert_int_eq(nets.miso->state, NET_FLOATING);
        sim_run(sim, spi_master_submit(own, &(struct spi_transfer){.hz = MHZ}, NULL));
        ck_assert(nets.sck->state == NET_LOW && nets.mosi->state == NET_LOW);
        ck_assert_int_eq(own->miso.drive, is_clip ? DRIVE_PULL_HIGH : DRIVE_NONE);
    }
}

SUITE(spi_master, bytes_go_both_ways_in_every_mode_order_and_rate_and_end_when_foretold,
      only_the_chosen_select_falls_half_a_period_clear_of_the_clock,
      transfers_keep_their_order_and_wait_for_their_time, the_queue_is_bounded_and_wraps_round,
      a_select_may_be_kept_or_left_alone_and_a_delay_comes_before_it_rises,
      a_clip_leaves_its_nets_alone_until_its_first_transfer)
