/* The I2C and SPI slaves that parts are made of, against a master that is moved by hand. */
#include "base/text.h"
#include "bus/i2c_slave.h"
#include "bus/spi_slave.h"
#include "support/bench.h"

static struct i2c_slave i2c;
static struct pin *scl, *sda;
static char calls[256];
static ps_t stretch_in_read;

static void expect_calls(const char *expected)
{
    ck_assert_str_eq(calls, expected);
    calls[0] = '\0';
}

static bool addressed(void *context, uint8_t address, bool reading)
{
    text_append(calls, sizeof calls, "%c%02x ", reading ? 'R' : 'W', address);
    return true;
}

static bool written(void *context, uint8_t byte)
{
    text_append(calls, sizeof calls, "%02x ", byte);
    return byte != 0xEE;
}

static uint8_t read_byte(void *context)
{
    text_append(calls, sizeof calls, "read ");
    if (stretch_in_read)
        i2c_slave_stretch(&i2c, stretch_in_read);
    return 0x35;
}

static void ended(void *context, bool stopped)
{
    text_append(calls, sizeof calls, stopped ? "stop " : "restart ");
}

static void set(struct pin *line, bool released)
{
    pass_time(MICROSECOND);
    pin_drive(line, released ? DRIVE_PULL_HIGH : DRIVE_LOW);
}

static void wire_i2c(void)
{
    static const struct i2c_slave_calls own = {addressed, written, read_byte, ended};
    scl = new_line("SCL", DRIVE_PULL_HIGH);
    sda = new_line("SDA", DRIVE_PULL_HIGH);
    i2c_slave_init(&i2c, "slave", scl->net, sda->net, &own, NULL);
    i2c.answers[0x2A] = true;
}

static void frame(bool stop)
{
    set(sda, !stop);
    set(scl, true);
    set(sda, stop);
    set(scl, stop);
}

/* Gives the nine bits that were on the bus. It ends in the instant at which SCL falls. */
static unsigned exchange(unsigned byte, bool acknowledges)
{
    unsigned heard = 0;
    for (unsigned bit = 9; bit--;) {
        set(sda, (byte << 1 | !acknowledges) >> bit & 1);
        set(scl, true);
        heard = heard << 1 | sda->net->level;
        set(scl, false);
    }
    return heard;
}

START_TEST(an_i2c_slave_is_deaf_from_a_nack_or_a_stop_until_the_next_start)
{
    wire_i2c();
    frame(false);
    ck_assert(exchange(0x56, false) & exchange(0x54, false) & 1);
    frame(false);
    ck_assert(exchange(0x54, false) == 0x54 << 1 && exchange(0x81, false) == 0x81 << 1);
    ck_assert(exchange(0xEE, false) & exchange(0x01, false) & 1);
    frame(false);
    exchange(0x55, false);
    ck_assert(exchange(0xFF, true) == 0x35 << 1 && exchange(0xFF, false) == (0x35 << 1 | 1));
    ck_assert_uint_eq(exchange(0xFF, false), 0x1FF);
    frame(true);
    set(scl, false);
    ck_assert(exchange(0x54, false) & 1);
    frame(true);
    expect_calls("W2a 81 ee restart R2a read read stop ");

    /* SDA falls in the very instant at which SCL rises, which is no START. */
    set(scl, false);
    set(scl, true);
    pin_drive(sda, DRIVE_LOW);
    set(scl, false);
    ck_assert(exchange(0x54, false) & 1);
}

static void expect_held_for(ps_t time)
{
    pin_drive(scl, DRIVE_PULL_HIGH);
    pass_time(time - 1);
    ck_assert(!scl->net->level);
    pass_time(1);
    ck_assert(scl->net->level);
}

static void address_for_reading(ps_t stretch)
{
    wire_i2c();
    frame(false);
    i2c_slave_stretch(&i2c, stretch);
    exchange(0x55, false);
}

START_TEST(an_i2c_slave_lets_go_250_ns_after_its_byte_is_ready)
{
    const ps_t setup = 250 * NANOSECOND;
    address_for_reading(I2C_UNTIL_RELEASED);
    pass_time(SECOND);
    expect_calls("R2a ");
    ck_assert(sda->net->level);
    i2c_slave_release(&i2c);
    expect_held_for(setup);
    expect_calls("read ");

    stretch_in_read = 3 * MICROSECOND;
    address_for_reading(2 * MICROSECOND);
    expect_held_for(5 * MICROSECOND);
    address_for_reading(0);
    i2c_slave_release(&i2c);
    expect_held_for(setup);
    address_for_reading(0);
    pass_time(stretch_in_read - 10);
    i2c_slave_release(&i2c); /* too late to matter */
    expect_held_for(10);

    /* One that has not begun is taken back by a release, and by a START. */
    for (int by_start = 0; by_start < 2; by_start++) {
        wire_i2c();
        frame(false);
        i2c_slave_stretch(&i2c, SECOND);
        if (by_start)
            frame(false);
        else
            i2c_slave_release(&i2c);
        exchange(0x54, false);
        ck_assert_int_eq(i2c.scl.drive, DRIVE_NONE);
    }
}

static int selected(void *context)
{
    text_append(calls, sizeof calls, "select ");
    return 0x80;
}

static int received(void *context, uint8_t byte)
{
    written(context, byte);
    return 0;
}

static void deselected(void *context, unsigned spare_bits)
{
    text_append(calls, sizeof calls, "%u left ", spare_bits);
}

static void clock_spi(struct pin *sck, unsigned count)
{
    while (count--) {
        hold(sck, true, MICROSECOND);
        hold(sck, false, MICROSECOND);
    }
}

START_TEST(an_spi_slave_listens_only_from_a_driven_low_select_and_drops_spare_bits)
{
    static const struct spi_slave_calls own = {selected, received, deselected};
    struct spi_slave slaves[2];
    for (int starts_low = 0; starts_low < 2; starts_low++) {
        struct pin *sck = new_line("SCK", DRIVE_LOW), *mosi = new_line("MOSI", DRIVE_HIGH);
        struct pin *cs = new_line("CS", starts_low ? DRIVE_LOW : DRIVE_NONE);
        struct net *miso = net_create(sim, "MISO");
        spi_slave_init(&slaves[starts_low], "slave",
                       &(struct spi_slave_config){sck->net, mosi->net, miso, cs->net}, &own, NULL);
        pass_time(MICROSECOND);
        clock_spi(sck, 8);
        expect_calls(starts_low ? "select ff " : "");
        hold(cs, false, MICROSECOND);
        clock_spi(sck, 3);
        hold(cs, true, MICROSECOND);
        clock_spi(sck, 8);
        ck_assert_int_eq(miso->state, NET_FLOATING);
        hold(mosi, false, 0);
        hold(cs, false, MICROSECOND);
        ck_assert_int_eq(miso->state, NET_HIGH);
        clock_spi(sck, 8);
        expect_calls(starts_low ? "3 left select 00 " : "select 3 left select 00 ");
    }
}

SUITE(bus_slaves, an_i2c_slave_is_deaf_from_a_nack_or_a_stop_until_the_next_start,
      an_i2c_slave_lets_go_250_ns_after_its_byte_is_ready,
      an_spi_slave_listens_only_from_a_driven_low_select_and_drops_spare_bits)
