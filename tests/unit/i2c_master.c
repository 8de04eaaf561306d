/* The master against a slave made of watches, and against the timing table of UM10204. */
#include "bus/i2c_master.h"
#include "support/bench.h"

#include <string.h>

enum { ADDRESS = 0x2A };

struct limits {
    uint32_t hz;
    ps_t low, high, start_hold, start_setup, data_setup, data_valid, stop_setup, bus_free;
};

/* In nanoseconds: standard mode, fast mode and fast mode plus. */
static const struct limits table[] = {
    {100000, 4700, 4000, 4000, 4700, 250, 3450, 4000, 4700},
    {400000, 1300, 600, 600, 600, 100, 900, 600, 1300},
    {1000000, 500, 260, 260, 260, 50, 450, 260, 500},
};

static struct i2c_master master;
static struct pin *scl, *sda;

/* It stores what is written and reads it back from the start of each message. */
static struct {
    const struct limits *limits;
    uint32_t hz;
    struct watch on_scl, on_sda;
    struct event release;
    ps_t stretch, rose_at, fell_at, started_at, stopped_at;
    unsigned bits, index, accepts, starts, stops, refusals;
    bool addressed, expects_address, sending;
    uint8_t shifter, memory[64];
} slave;

static void at_least(ps_t since, ps_t nanoseconds)
{
    ck_assert_uint_ge(sim->now - since, nanoseconds * NANOSECOND);
}

static void on_sda(void *context)
{
    if (!scl->net->level) {
        if (master.sda.drive == DRIVE_LOW && scl->drive == DRIVE_NONE)
            ck_assert_uint_le(sim->now - slave.fell_at, slave.limits->data_valid * NANOSECOND);
    } else if (sda->net->level) {
        at_least(slave.rose_at, slave.limits->stop_setup);
        slave.stopped_at = sim->now;
        slave.stops++;
        slave.addressed = false;
    } else {
        at_least(slave.rose_at, slave.limits->start_setup);
        at_least(slave.stopped_at, slave.limits->bus_free);
        slave.started_at = sim->now;
        slave.starts++;
        slave.bits = slave.index = 0;
        slave.addressed = slave.expects_address = true;
        slave.sending = false;
    }
}

static void clock_rose(void)
{
    at_least(slave.fell_at, slave.limits->low);
    at_least(sda->net->changed_at, slave.limits->data_setup);
    ck_assert_uint_ge((sim->now - slave.rose_at) * slave.hz, slave.rose_at ? SECOND : 0);
    slave.rose_at = sim->now;
    if (slave.bits++ < 8) {
        slave.shifter = (uint8_t)(slave.shifter << 1 | sda->net->level);
    } else if (slave.sending && sda->net->level) {
        slave.refusals++;
        slave.addressed = false;
    }
}

static bool acknowledges(void)
{
    if (slave.expects_address) {
        slave.expects_address = false;
        slave.sending = slave.shifter & 1;
        return slave.addressed = slave.shifter >> 1 == ADDRESS;
    }
    if (!slave.sending)
        slave.memory[slave.index] = slave.shifter;
    return ++slave.index <= slave.accepts && !slave.sending;
}

static void clock_fell(void)
{
    at_least(slave.rose_at, slave.limits->high);
    at_least(slave.started_at, slave.limits->start_hold);
    slave.fell_at = sim->now;
    bool low = slave.addressed && slave.bits == 8 && acknowledges();
    if (slave.bits == 9 && slave.addressed && slave.stretch) {
        pin_drive(scl, DRIVE_LOW);
        event_after(&slave.release, slave.stretch);
    }
    slave.bits %= 9;
    low |= slave.addressed && slave.sending && slave.bits < 8 &&
           !(slave.memory[slave.index] << slave.bits & 0x80);
    pin_drive(sda, drive_open_drain(!low));
}

static void on_scl(void *context)
{
    (scl->net->level ? clock_rose : clock_fell)();
}

static void release(void *context)
{
    pin_drive(scl, DRIVE_NONE);
}

static void wire(void)
{
    scl = new_line("SCL", DRIVE_NONE);
    sda = new_line("SDA", DRIVE_NONE);
    i2c_master_init(&master, "host", scl->net, sda->net);
    watch_attach(&slave.on_scl, scl->net, ON_EDGE, on_scl, NULL);
    watch_attach(&slave.on_sda, sda->net, ON_EDGE, on_sda, NULL);
    event_init(&slave.release, sim, PHASE_HARDWARE, release, NULL);
    slave.accepts = sizeof slave.memory;
}

static void stop_run(void *context)
{
    sim_stop(sim);
}

static struct i2c_transfer run(struct i2c_message *messages, size_t count, uint32_t hz)
{
    struct i2c_transfer transfer = {messages, count, hz, .timeout = 25 * MILLISECOND, .done = stop_run};
    for (slave.limits = table; slave.limits->hz < hz;)
        slave.limits++;
    slave.hz = hz;
    slave.rose_at = 0;
    i2c_master_submit(&master, &transfer);
    sim_run(sim, sim->now + SECOND);
    ck_assert_ptr_null(master.transfer);
    return transfer;
}

START_TEST(bytes_go_both_ways_inside_the_timing_table_at_any_rate)
{
    static const uint32_t corners[] = {10000, 100000, 100001, 384616, 400000, 400001, 1000000};
    wire();
    for (unsigned round = 0; round < 100; round++) {
        uint8_t written[8], read[8];
        size_t length = 1 + random_below(sizeof written);
        for (size_t i = 0; i < length; i++)
            written[i] = (uint8_t)random_below(256);
        slave.stretch = round % 3 ? 0 : random_below(200) * MICROSECOND;
        uint32_t hz = round < COUNT_OF(corners) ? corners[round] : 10000 + random_below(990001);
        ck_assert_int_eq(
            run((struct i2c_message[]){{ADDRESS, false, length, written}, {ADDRESS, true, length, read}}, 2,
                hz)
                .outcome,
            I2C_DONE);
        ck_assert_mem_eq(read, written, length);
    }
    ck_assert(slave.starts == 200 && slave.stops == 100 && slave.refusals == 100);
}

START_TEST(a_byte_takes_nine_clocks_and_a_stretch_adds_its_excess)
{
    wire();
    slave.stretch = 200 * MICROSECOND;
    struct i2c_transfer transfer =
        run(&(struct i2c_message){ADDRESS, false, 2, (uint8_t[]){1, 2}}, 1, 100000);
    ck_assert_uint_eq(transfer.stretched, 3 * 195 * MICROSECOND);
    /* Half a clock of free bus, half for the START, 27 clocks, and one for the STOP. */
    ck_assert_uint_eq(sim->now, 290 * MICROSECOND + transfer.stretched);
}

START_TEST(refusals_are_told_apart_and_end_with_a_stop)
{
    wire();
    ck_assert_int_eq(run(&(struct i2c_message){ADDRESS + 1}, 1, 100000).outcome, I2C_ADDRESS_NACK);
    slave.accepts = 2;
    struct i2c_transfer transfer = run(&(struct i2c_message){ADDRESS, false, 4, (uint8_t[4]){0}}, 1, 100000);
    ck_assert(transfer.outcome == I2C_DATA_NACK && transfer.byte == 3 && slave.stops == 2);
}

START_TEST(after_a_timeout_the_next_transfer_clears_the_bus)
{
    uint8_t byte;
    wire();
    slave.stretch = 30 * MILLISECOND; /* with the first bit of a zero on SDA */
    ck_assert_int_eq(run(&(struct i2c_message){ADDRESS, true, 1, &byte}, 1, 100000).outcome, I2C_TIMEOUT);
    slave.stretch = 0;
    pass_time(10 * MILLISECOND);
    ck_assert_int_eq(run(&(struct i2c_message){ADDRESS, false, 1, (uint8_t[]){0x5A}}, 1, 100000).outcome,
                     I2C_DONE);
    ck_assert_uint_eq(slave.memory[0], 0x5A);
}

START_TEST(a_counted_read_takes_its_length_from_the_slave)
{
    uint8_t bytes[1 + I2C_LONGEST_BLOCK];
    struct i2c_message message = {ADDRESS, true, 1, bytes, .counted = true};
    wire();
    memcpy(slave.memory, "\3abcd", 5);
    ck_assert_int_eq(run(&message, 1, 100000).outcome, I2C_DONE);
    ck_assert_uint_eq(message.length, 4);
    ck_assert_mem_eq(bytes, "\3abc", 4);
}

/* At 100 kHz a transfer has its START at 5 us, clock n falls at 10 + 10 n us and rises 5 us later, and the
 * STOP takes one more clock. The test itself plays the slave or the other master, by these moves. */
struct move {
    unsigned microseconds;
    struct pin **line;
    bool low;
};

static ps_t ended_at;

static void note_end(void *context)
{
    ended_at = sim->now;
}

static void run_against(struct i2c_transfer *transfer, const struct move *moves)
{
    ps_t start = sim->now;
    scl = new_line("SCL", DRIVE_NONE);
    sda = new_line("SDA", DRIVE_NONE);
    i2c_master_init(&master, "host", scl->net, sda->net);
    i2c_master_submit(&master, transfer);
    for (; moves->line; moves++) {
        pass_time(start + moves->microseconds * MICROSECOND - sim->now);
        pin_drive(*moves->line, drive_open_drain(!moves->low));
    }
    pass_time(10 * MILLISECOND);
    ended_at -= start;
    ck_assert(master.scl.drive == DRIVE_NONE && master.sda.drive == DRIVE_NONE);
}

START_TEST(it_shares_the_bus_and_gives_up_on_one_that_is_stuck)
{
    static const struct {
        struct move moves[5];
        enum i2c_outcome outcome;
        unsigned ends_us, stretched_us;
    } rows[] = {
        {{{0}}, I2C_ADDRESS_NACK, 110},
        {{{2, &sda, true}, {50, &sda}}, I2C_ADDRESS_NACK, 50 + 110}, /* another's STOP */
        {{{2, &scl, true}, {50, &scl}}, I2C_ADDRESS_NACK, 50 + 110},
        {{{1, &sda, true}, {2, &scl, true}, {3, &sda}, {4, &scl}},
         I2C_ADDRESS_NACK,
         4 + 1000 + 105}, /* no STOP */
        {{{2, &scl, true}}, I2C_TIMEOUT, 2000},
        {{{2, &sda, true}}, I2C_TIMEOUT, 2000},
        {{{12, &scl, true}}, I2C_TIMEOUT, 15 + 2000, 2000},
        {{{7, &scl, true}, {8, &scl}}, I2C_ADDRESS_NACK, 107}, /* another's high time is shorter */
        {{{17, &scl, true}, {18, &scl}}, I2C_ADDRESS_NACK, 107},
        {{{107, &scl, true}, {108, &scl}}, I2C_ADDRESS_NACK, 110},
        {{{11, &sda, true}}, I2C_ARBITRATION_LOST, 30}, /* at the address's first 1 */
        {{{91, &sda, true}, {101, &sda}}, I2C_DONE, 110},
        {{{91, &sda, true}, {191, &sda}}, I2C_DONE, 200}, /* the tenth try at a STOP is the last */
        {{{91, &sda, true}}, I2C_TIMEOUT, 200},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct i2c_transfer transfer = {&(struct i2c_message){ADDRESS}, 1, 100000, 2 * MILLISECOND,
                                        .done = note_end};
        run_against(&transfer, rows[i].moves);
        ck_assert_msg(transfer.outcome == rows[i].outcome && ended_at == rows[i].ends_us * MICROSECOND &&
                          transfer.stretched == rows[i].stretched_us * MICROSECOND,
                      "row %zu: outcome %d at %s", i, transfer.outcome, duration_format(ended_at).text);
    }
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(a_master_that_ignores_stretching_goes_on_and_says_so)
{
    struct i2c_transfer transfer = {&(struct i2c_message){ADDRESS}, 1, 100000, SECOND, true, note_end};
    run_against(&transfer, (struct move[]){{21, &scl, true}, {22, &sda, true}, {31, &sda}, {32, &scl}, {0}});
    ck_assert(transfer.outcome == I2C_ADDRESS_NACK && ended_at == 110 * MICROSECOND);
    ck_assert_uint_eq(diagnostic_count("stretch-ignored"), 1);
    ck_assert_str_eq(
        sim->diagnostics.list.items[0].message,
        "a slave holds SCL low in byte 0 of a message to 0x2a, and the master goes on regardless");
}

START_TEST(past_its_limit_a_transfer_ends_with_the_next_byte)
{
    /* The data bytes begin at 100, 190 and 280 us; and after a repeated START, one more at 475. */
    static const struct {
        ps_t limit;
        size_t message, length;
        enum i2c_outcome outcome;
    } rows[] = {{1, 0, 1, I2C_TOO_LONG},
                {190 * MICROSECOND - 1, 0, 2, I2C_TOO_LONG},
                {190 * MICROSECOND, 0, 3, I2C_TOO_LONG},
                {575 * MICROSECOND - 1, 1, 3, I2C_TOO_LONG},
                {575 * MICROSECOND, 1, 3, I2C_DONE}};
    wire();
    slave.limits = table;
    slave.hz = 100000;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct i2c_message messages[] = {{ADDRESS, false, 3, (uint8_t[3]){0}},
                                         {ADDRESS, false, 1, (uint8_t[1]){0}}};
        struct i2c_transfer transfer = {
            messages, 2, 100000, SECOND, .done = stop_run, .limit = rows[i].limit};
        i2c_master_submit(&master, &transfer);
        sim_run(sim, sim->now + SECOND);
        ck_assert_msg(transfer.outcome == rows[i].outcome && transfer.message == rows[i].message &&
                          messages[0].length == rows[i].length,
                      "row %zu", i);
    }
}

static void add_up(void *total, ps_t length)
{
    *(ps_t *)total += length + 1;
}

START_TEST(transfers_wait_their_turn_and_a_forgotten_one_still_runs)
{
    uint8_t bytes[][2] = {{1, 2}, {3}, {0}};
    struct i2c_message messages[] = {
        {ADDRESS, false, 2, bytes[0]}, {ADDRESS, false, 1, bytes[1]}, {ADDRESS, true, 2, bytes[2]}};
    struct i2c_transfer transfers[3];
    ps_t heard = 0;
    wire();
    slave.limits = table;
    slave.hz = 100000;
    slave.stretch = 6 * MICROSECOND;
    master.listeners = &(struct stretch_listener){add_up, &heard};
    for (size_t i = 0; i < COUNT_OF(transfers); i++) {
        transfers[i] = (struct i2c_transfer){&messages[i], 1, 100000, SECOND, .done = note_end};
        i2c_master_submit(&master, &transfers[i]);
    }
    i2c_master_forget(&master, &transfers[1]);
    i2c_master_forget(&master, &transfers[1]);
    bytes[1][0] = 9;
    pass_time(MILLISECOND);
    ck_assert(transfers[0].byte == 2 && transfers[1].byte == 0 && bytes[2][0] == 3 && bytes[2][1] == 2);
    /* Eight bytes and three STOPs. The slave holds the clock 1 us after each byte but the last. */
    ck_assert_uint_eq(heard, 8 * 9 + 3 + 7 * MICROSECOND);
    ck_assert_ptr_null(master.awaited);
}

START_TEST(a_block_may_have_32_bytes_and_a_longer_count_reads_none)
{
    static const uint8_t counts[][2] = {{0, 1}, {32, 33}, {33, 1}};
    wire();
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        uint8_t bytes[1 + I2C_LONGEST_BLOCK], after;
        struct i2c_message messages[] = {{ADDRESS, true, 1, bytes, .counted = true},
                                         {ADDRESS, true, 1, &after}};
        memset(slave.memory, 5, sizeof slave.memory);
        slave.memory[0] = counts[i][0];
        ck_assert_int_eq(run(messages, 2, 400000).outcome, I2C_DONE);
        ck_assert(messages[0].length == counts[i][1] && after == counts[i][0]);
        ck_assert_mem_eq(bytes, slave.memory, counts[i][1]);
    }
}

SUITE(i2c_master, bytes_go_both_ways_inside_the_timing_table_at_any_rate,
      a_byte_takes_nine_clocks_and_a_stretch_adds_its_excess, refusals_are_told_apart_and_end_with_a_stop,
      after_a_timeout_the_next_transfer_clears_the_bus, a_counted_read_takes_its_length_from_the_slave,
      it_shares_the_bus_and_gives_up_on_one_that_is_stuck,
      a_master_that_ignores_stretching_goes_on_and_says_so, past_its_limit_a_transfer_ends_with_the_next_byte,
      transfers_wait_their_turn_and_a_forgotten_one_still_runs,
      a_block_may_have_32_bytes_and_a_longer_count_reads_none)
