"""The less usual requests to the I2C, joystick and framebuffer devices. The numbers are those of Linux's headers."""

from test_exec import Programs

EVDEV = """
import select, time
def open_stick():
    return os.open("/dev/input/event0", os.O_RDWR | os.O_NONBLOCK)
def code(direction, number, size):
    return direction << 30 | size << 16 | ord("E") << 8 | number
def inject(file, *keys):
    os.write(file, b"".join(struct.pack("llHHi", 0, 0, *event) for event in (*((1, *key) for key in keys), (0, 0, 0))))
def waiting(file):
    ready = select.select([file], [], [], 0)[0]
    return [event[2:] for event in struct.iter_unpack("llHHi", os.read(file, 2400))] if ready else []
REPORT, UP, LEFT = (0, 0, 0), 103, 105
first, second = open_stick(), open_stick()
fcntl.ioctl(first, code(1, 0x03, 8), struct.pack("II", 0, 0))  # no repeats
inject(first)
check.assertEqual((waiting(first), waiting(second)), ([(20, 0, 0), (20, 1, 0), REPORT],) * 2)
"""


class Requests(Programs):
    def python(self, source):
        super().python("sense-hat", source, "--hz", "400000")

    def test_checked_and_counted_reads(self):
        """The board's picture registers hold the reply that a real SMBus device would make."""
        self.python("""
from smbus2 import SMBus, i2c_msg
bus = SMBus(1)
def pec(*data):
    remainder = int.from_bytes(bytes(data), "big") << 8
    while remainder > 0xFF:
        remainder ^= 0x107 << remainder.bit_length() - 9
    return remainder
for read, reply, expected in ((bus.read_byte_data, [7], 7), (bus.read_word_data, [1, 2], 0x201),
                              (bus.read_block_data, [2, 8, 9], [8, 9])):
    for damage in 0, 1:
        bus.enable_pec(False)
        bus.write_i2c_block_data(0x46, 0x10, reply + [pec(0x8C, 0x10, 0x8D, *reply) ^ damage])
        bus.enable_pec(True)
        fails("EBADMSG", read, 0x46, 0x10) if damage else check.assertEqual(read(0x46, 0x10), expected)
def counted(room):
    message = i2c_msg.read(0x46, room)
    message.flags |= 0x400  # I2C_M_RECV_LEN
    message.buf[0] = b"\\1"
    bus.i2c_rdwr(i2c_msg.write(0x46, [0x10]), message)
    return list(message)[:4]
check.assertEqual(counted(33), [2, 8, 9, 0])
fails("EINVAL", counted, 32)
""")

    def test_the_adapters_settings(self):
        self.python("""
RETRIES, TIMEOUT, SLAVE, TENBIT = range(0x701, 0x705)
bus = os.open("/dev/i2c-1", os.O_RDWR)
fcntl.ioctl(bus, RETRIES, 3)
fcntl.ioctl(bus, TENBIT, 1)
fcntl.ioctl(bus, SLAVE, 0x3FF)
fails("EINVAL", fcntl.ioctl, bus, SLAVE, 0x400)
fcntl.ioctl(bus, SLAVE, 0x146)  # the controller has seven bits
check.assertEqual((os.write(bus, b"\\xf0"), os.read(bus, 1)), (1, b"s"))
fcntl.ioctl(bus, TIMEOUT, 2)
check.assertEqual(len(os.read(bus, 200)), 200)
fails("ETIMEDOUT", os.read, bus, 900)  # 9 clocks of 2.5 us each are over 20 ms
check.assertEqual(os.read(bus, 1), b"s")
fcntl.ioctl(bus, TIMEOUT, 100000)
start = board.call("time.now")["ns"]
board.call("net.drive", net="SCL", level=0)
fails("EIO", os.read, bus, 1)
check.assertGreaterEqual(board.call("time.now")["ns"] - start, 35e6)
""")

    def test_a_slave_may_stretch_for_35_ms(self):
        firmware = self.compile("""#include <util/delay.h>
int main(void) {
    TWAR = 0x46 << 1;
    for (;;) {
        TWCR = _BV(TWINT) | _BV(TWEA) | _BV(TWEN);
        loop_until_bit_is_set(TWCR, TWINT);
        for (uint8_t ms = TWSR == 0x80 ? TWDR : 0; ms; ms--) _delay_ms(1);
    }
}""", "-DF_CPU=8000000")
        super().python("sense-hat", """
bus = os.open("/dev/i2c-1", os.O_RDWR)
fcntl.ioctl(bus, 0x703, 0x46)
check.assertEqual(os.write(bus, bytes([34, 34, 0])), 3)
fails("EIO", os.write, bus, bytes([36, 0]))
""", "--firmware", firmware)

    def test_the_flags_of_a_message(self):
        self.python("""
from smbus2 import SMBus, i2c_msg
bus = SMBus(1)
TEN, IGNORE_NAK, NOSTART = 0x10, 0x1000, 0x4000
def flagged(message, flags):
    message.flags |= flags
    return message
check.assertEqual(bus.funcs & 0x1F, 0x0D)  # plain I2C, mangling and PEC; no ten-bit addresses or NOSTART
reply = i2c_msg.read(0x46, 1)
bus.i2c_rdwr(flagged(i2c_msg.write(0x246, [0xF0]), TEN), flagged(reply, NOSTART))
check.assertEqual(list(reply), [0x73])
bus.i2c_rdwr(flagged(i2c_msg.write(0x47, [0]), IGNORE_NAK), i2c_msg.write(0x47, [0]))
fails("EIO", bus.i2c_rdwr, flagged(i2c_msg.write(0x47, [0]), IGNORE_NAK), reply)
fails("EREMOTEIO", bus.i2c_rdwr, flagged(i2c_msg.write(0x47, [0]), IGNORE_NAK))
""")

    def test_every_reader_of_the_joystick_gets_every_event(self):
        self.python(EVDEV + """
fails("EAGAIN", os.read, first, 24)
fails("EINVAL", os.read, first, 23)
fails("ESPIPE", os.pread, first, 24, 0)
board.call("input.set", input="joystick.up", value=True)
select.select([first], [], [])
check.assertEqual((waiting(first), waiting(second), waiting(first)), ([(1, UP, 1), REPORT],) * 2 + ([],))
inject(second, (UP, 1), (30, 1))  # neither is news
inject(second, (UP, 0), (LEFT, 1))
check.assertEqual((waiting(first), waiting(second)), ([(1, UP, 0), (1, LEFT, 1), REPORT],) * 2)
for i in range(32):
    inject(first, (UP, 1 - i % 2))
    check.assertEqual(len(waiting(first)), 2)
check.assertEqual(waiting(second), [(0, 3, 0), REPORT])  # SYN_DROPPED takes the place of 63
""")

    def test_grabbing_revoking_clocks_and_key_codes(self):
        self.python(EVDEV + """
GRAB, REVOKE, CLOCK, KEY_STATE = code(1, 0x90, 4), code(1, 0x91, 4), code(1, 0xA0, 4), code(2, 0x18, 96)
fcntl.ioctl(first, GRAB, 1)
fails("EBUSY", fcntl.ioctl, second, GRAB, 1)
fails("EINVAL", fcntl.ioctl, second, GRAB, 0)
inject(first, (UP, 1))
check.assertEqual(waiting(second), [])
check.assertEqual((int.from_bytes(fcntl.ioctl(first, KEY_STATE, bytes(96)), "little"), waiting(first)), (1 << UP, []))
os.close(first)
fcntl.ioctl(second, CLOCK, struct.pack("i", time.CLOCK_MONOTONIC))
fails("EINVAL", fcntl.ioctl, second, CLOCK, struct.pack("i", 2))
before = time.monotonic()
inject(second, (UP, 0))
check.assertTrue(int(before) <= struct.unpack_from("l", os.read(second, 48))[0] <= time.monotonic())
check.assertEqual(fcntl.ioctl(second, code(2, 0x04, 8), struct.pack("II", 4, 0)), struct.pack("II", 4, LEFT))
fcntl.ioctl(second, code(1, 0x04, 8), struct.pack("II", 4, 30))
entry = fcntl.ioctl(second, code(2, 0x04, 40), struct.pack("BBHI32x", 1, 0, 4, 0))
check.assertEqual(struct.unpack_from("BBHI", entry), (1, 4, 4, 30))
fails("EINVAL", fcntl.ioctl, second, code(2, 0x04, 8), struct.pack("II", 5, 0))
board.call("input.set", input="joystick.left", value=True)
select.select([second], [], [])
check.assertEqual(waiting(second), [(1, 30, 1), REPORT])
fails("EINVAL", fcntl.ioctl, second, code(2, 0x20 + 20, 8), bytes(8))  # EV_REP has no bits to ask for
fcntl.ioctl(second, REVOKE, 0)
fails("ENODEV", os.read, second, 24)
""")

    def test_short_events(self):
        super().python("sense-hat", """
stick = os.open("/dev/input/event0", os.O_RDWR)
os.write(stick, struct.pack("8xHHi16x", 1, 28, 1))
check.assertEqual(list(struct.iter_unpack("8xHHi", os.read(stick, 32))), [(1, 28, 1), (0, 0, 0)])
""", "--short-events")

    def test_the_ends_of_the_framebuffer(self):
        self.python("""
from smbus2 import SMBus
fb = os.open("/dev/fb1", os.O_RDWR | os.O_TRUNC)
fails("EFBIG", os.write, fb, b"\\1" * 129)
fails("ENOSPC", os.pwrite, fb, b"abc", 126)
fails("ENOSPC", os.pwrite, fb, b"a", 128)
fails("EFBIG", os.pwrite, fb, b"a", 129)
check.assertEqual((os.read(fb, 200), os.read(fb, 1)), (b"\\1" * 126 + b"ab", b""))
check.assertEqual((os.lseek(fb, -2, os.SEEK_CUR), os.read(fb, 9), os.lseek(fb, 0, os.SEEK_END)), (126, b"ab", 0))
fails("EINVAL", os.lseek, fb, -1, os.SEEK_SET)
os.write(fb, b"\\0\\xf8")
os.fsync(fb)
bus = SMBus(1)
check.assertEqual(bus.read_byte_data(0x46, 0), 31)
bus.write_byte_data(0x46, 0, 5)
os.pwrite(fb, b"\\0\\xf8", 0)  # what it held already
board.advance("50ms")
check.assertEqual(bus.read_byte_data(0x46, 0), 31)
""")

    def test_what_evdev_and_fbdev_libraries_ask_first(self):
        self.python("""
stick = open("/dev/input/event0", "rb", buffering=0)
def ask(number, size):
    return int.from_bytes(fcntl.ioctl(stick, 2 << 30 | size << 16 | ord("E") << 8 | number, bytes(size)), "little")
VERSION, KEYS_DOWN, TYPES, KEYS, AXES = 0x01, 0x18, 0x20, 0x21, 0x23
check.assertEqual((ask(VERSION, 4), ask(TYPES, 4) & 0x1F, ask(AXES, 8), ask(KEYS_DOWN, 96)), (0x010001, 3, 0, 0))
check.assertEqual(ask(KEYS, 96), sum(1 << code for code in (28, 103, 105, 106, 108)))
board.call("input.set", input="joystick.left", value=True)
stick.read(24)
check.assertEqual(ask(KEYS_DOWN, 96), 1 << 105)
with open("/dev/fb1", "r+b") as fb:
    screen = struct.unpack("17I", fcntl.ioctl(fb, 0x4600, bytes(160))[:68])
    check.assertEqual(screen, (8, 8, 8, 8, 0, 0, 16, 0, 11, 5, 0, 5, 6, 0, 0, 5, 0))
    fails("EINVAL", fcntl.ioctl, fb, 0x46FF, 0)
""")

    def test_each_bit_of_a_pixel_reaches_its_channel(self):
        self.python("""
from smbus2 import SMBus
SET_GAMMA = 0xF101
with open("/dev/fb1", "r+b", buffering=0) as fb:
    fcntl.ioctl(fb, SET_GAMMA, bytes(range(32)))
    fb.write(struct.pack("<16H", *(1 << bit for bit in range(16))))
    board.advance("50ms")
red, green, blue = ([SMBus(1).read_byte_data(0x46, 24 * (i // 8) + 8 * channel + i % 8) for i in range(16)]
                    for channel in range(3))
ramp = [1, 2, 4, 8, 16]
check.assertEqual((blue, green, red), (ramp + [0] * 11, [0] * 6 + ramp + [0] * 5, [0] * 11 + ramp))
""")
