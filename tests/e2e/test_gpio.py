"""/dev/gpiochip0 and the Sense HAT's programming port. The numbers and structures are those of linux/gpio.h."""

import re

from support import ROOT
from test_exec import Programs
from waveform import read_vcd

GPIO = """
import select, time
chip = os.open("/dev/gpiochip0", os.O_RDWR)
USED, LOW, IN, OUT, RISING, FALLING, DRAIN, SOURCE, PULL_UP, PULL_DOWN, NO_PULL, REALTIME = (1 << bit for bit in range(12))
def control(file, number, data):
    return fcntl.ioctl(file, 3 << 30 | len(data) << 16 | 0xB4 << 8 | number, data)
def config(flags, *attributes):
    listed = b"".join(struct.pack("IIQQ", kind, 0, value, mask) for kind, value, mask in attributes)
    return struct.pack("QI20x240s", flags, len(attributes), listed)
def request(lines, flags, *attributes, room=0):
    offsets = struct.pack(f"{len(lines)}I", *lines)
    data = struct.pack("256s32s272sII20xi", offsets, b"test", config(flags, *attributes), len(lines), room, 0)
    return struct.unpack("i", control(chip, 0x07, data)[-4:])[0]
def info(line, number=0x05):
    name, consumer, _, _, flags = struct.unpack_from("32s32sIIQ", control(chip, number, struct.pack("64xI188x", line)))
    return name.rstrip(b"\\0"), consumer.rstrip(b"\\0"), flags
def values(file, mask):
    return struct.unpack("QQ", control(file, 0x0E, struct.pack("QQ", 0, mask)))[0]
def events(file):
    return list(struct.iter_unpack("QIIII24x", os.read(file, 4800)))
def handle(lines, flags, *values):
    offsets = struct.pack(f"{len(lines)}I", *lines)
    data = struct.pack("256sI64s32xIi", offsets, flags, bytes(values), len(lines), 0)
    return struct.unpack("i", control(chip, 0x03, data)[-4:])[0]
def monitor(line, flags, edges, name=b"old"):
    return struct.unpack("i", control(chip, 0x04, struct.pack("III32si", line, flags, edges, name, 0))[-4:])[0]
def old_info(line, number=0x02):
    return struct.unpack("II32s32s", control(chip, number, struct.pack("I68x", line)))
def toggle(net, edges, bit_us=1):  # in tens, from a high line
    board.call("serial.write", net=net, data="U" * (edges // 10), baud=1000000 // bit_us)
def level(net):
    return board.call("net.get", net=net)["level"]
def pulse(net, high, low):
    for state, duration in (1, high), (0, low):
        board.call("net.drive", net=net, level=state)
        board.advance(duration)
"""

# Under --speed step, time moves only when a program asks.
BOARD = """board { format = 1, name = "lines" }
mcu("mcu", { device = "attiny88" })
host("header", { kind = "gpio-header", lines = { GPIO4 = "mcu.PD0", GPIO5 = "mcu.PD1" } })
"""


class Lines(Programs):
    def on_lines(self, source, *options):
        self.python(self.write("lines.lua", BOARD), GPIO + source, "--speed", "step", *options)

    def test_gpiomon_and_libgpiod_see_both_interrupts(self):
        self.python("sense-hat", """
import gpiod, subprocess
def monitor(*words):
    return subprocess.Popen(["gpiomon", "-F", "%e %s %n", *words], stdout=subprocess.PIPE, text=True)
edges = [[int(word) for word in line.split()] for line in monitor("-n", "3", "-r", "gpiochip0", "24").stdout]
times = [seconds * 10 ** 9 + nanoseconds for _, seconds, nanoseconds in edges]
frame = board.call("measure.period", {"net": "FRAME_INT", "for": "40ms"})["mean"]
check.assertEqual([edge[0] for edge in edges], [1] * 3)
check.assertAlmostEqual(times[2] - times[1], frame, delta=1)
chip = gpiod.Chip("gpiochip0")
keys = monitor("-n", "2", "gpiochip0", "23")
while not chip.get_line(23).is_used():
    chip.get_line(23).update()
board.call("input.set", input="joystick.up", value=True)
check.assertEqual([line[0] for line in keys.communicate()[0].splitlines()], ["1", "0"])
for offset in 23, 24:
    line = chip.get_line(offset)
    line.request("test", gpiod.LINE_REQ_EV_RISING_EDGE)
    board.call("input.set", input="joystick.up", value=False)
    check.assertEqual(line.event_read().type, gpiod.LineEvent.RISING_EDGE)
check.assertRegex(subprocess.check_output(["gpioinfo"], text=True), r'line +24: +"GPIO24" +"test" +input')
""")

    def test_outputs_pulls_and_ownership(self):
        self.on_lines("""
check.assertEqual(info(4), (b"GPIO4", b"", IN))
both = request([5, 4], OUT, (2, 0b01, 0b11), (1, OUT | LOW, 0b10))
check.assertEqual((level("mcu.PD1"), level("mcu.PD0"), values(both, 3)), (1, 1, 0b01))
check.assertEqual(info(4), (b"GPIO4", b"test", USED | OUT | LOW))
control(both, 0x0F, struct.pack("QQ", 0b10, 0b10))
check.assertEqual((level("mcu.PD1"), level("mcu.PD0"), values(both, 2)), (1, 0, 0b10))
control(both, 0x0D, config(0, (1, OUT | DRAIN, 0b01), (2, 1, 1)))
check.assertEqual((level("mcu.PD1"), level("mcu.PD0")), (None, 0))
control(both, 0x0D, config(IN | PULL_UP, (1, IN | PULL_DOWN, 0b01)))
check.assertEqual(values(both, 3), 0b10)
fails("EPERM", control, both, 0x0F, struct.pack("QQ", 1, 1))
fails("EINVAL", values, both, 4)
fails("EBUSY", request, [6, 4], IN)
fails("EBUSY", request, [6, 6], IN)
for lines, flags in ([], IN), ([54], IN), ([6], IN | OUT), ([6], RISING), ([6], IN | DRAIN), ([6], PULL_UP), ([6], 1 << 20):
    fails("EINVAL", request, lines, flags)
fails("EINVAL", request, [6], OUT, (3, 10, 1))
control(both, 0x0D, config(OUT | NO_PULL))
copy = os.dup(both)
os.close(both)
check.assertEqual((info(4)[2], level("mcu.PD0")), (USED | OUT | NO_PULL, 0))
os.close(copy)
check.assertEqual((info(4)[2], level("mcu.PD0")), (IN, None))
""")

    def test_edges_have_exact_times_numbers_and_a_limit(self):
        self.on_lines("""
lines = request([4, 5], IN | RISING | FALLING, (1, IN | LOW | RISING, 0b10), room=4)
os.set_blocking(lines, False)
fails("EAGAIN", os.read, lines, 48)
fails("EINVAL", os.read, lines, 47)
pulse("mcu.PD0", "3us", "5us")
pulse("mcu.PD1", "7us", "1us")
check.assertEqual(select.select([lines], [], [], 0)[0], [lines])
seen = events(lines)
check.assertEqual([(stamp - seen[0][0], *rest) for stamp, *rest in seen],
                  [(0, 1, 4, 1, 1), (3000, 2, 4, 2, 2), (15000, 1, 5, 3, 1)])
check.assertEqual(select.select([lines], [], [], 0)[0], [])
check.assertLess(abs(seen[0][0] - time.monotonic_ns()), 200e9)
for _ in range(3):
    pulse("mcu.PD0", "1us", "1us")
check.assertEqual([event[3] for event in events(lines)], [6, 7, 8, 9])
control(lines, 0x0D, config(IN | RISING | FALLING | REALTIME, (3, 10, 1)))
pulse("mcu.PD0", "9us", "2us")
pulse("mcu.PD0", "11us", "9us")
check.assertEqual(values(lines, 1), 1)
board.advance("1us")
rise, fall = events(lines)
check.assertEqual((fall[0] - rise[0], values(lines, 1)), (11000, 0))
check.assertLess(abs(rise[0] - time.time_ns()), 200e9)
os.close(lines)
old = monitor(4, 1, 1)
for i in range(17):
    pulse("mcu.PD0", "1us", f"{i + 1}us")
stamps = [stamp for stamp, _ in struct.iter_unpack("QI4x", os.read(old, 1600))]
check.assertEqual([later - stamp for stamp, later in zip(stamps, stamps[1:])], [1000 * i for i in range(2, 17)])
""")

    def test_watching_a_lines_information(self):
        self.on_lines("""
info(4, 0x06)
fails("EBUSY", info, 4, 0x06)
fails("EPERM", control, chip, 0x0B, struct.pack("I68x", 5))
line = request([4, 5], IN)
control(line, 0x0D, config(OUT))
os.close(line)
changes = [(flags, kind) for flags, kind in struct.iter_unpack("72xQ184xI20x", os.read(chip, 2880))]
check.assertEqual(changes, [(USED | IN, 1), (USED | OUT, 3), (IN, 2)])
control(chip, 0x0C, struct.pack("I", 4))
fails("EBUSY", control, chip, 0x0C, struct.pack("I", 4))
request([4], IN)
check.assertEqual(select.select([chip], [], [], 0)[0], [])
""")

    def test_version_1(self):
        self.on_lines("""
def padded(text):
    return text.ljust(32, b"\\0")
def old_values(file):
    return list(control(file, 0x08, b"?" * 64).rstrip(b"\\0"))
def old_config(file, flags, *values):
    control(file, 0x0A, struct.pack("I64s16x", flags, bytes(values)))
check.assertEqual(fcntl.ioctl(chip, 0x8044B401, bytes(68)), struct.pack("32s32sI", b"gpiochip0", b"pinctrl-bcm2835", 54))
check.assertEqual(old_info(53), (53, 0, padded(b"GPIO53"), padded(b"")))
# Requests and information share their bits, except that bit 0 asks for an input and tells of a line in use.
for old, new, levels in ((2, OUT, [0, 1]), (2 | 4, OUT | LOW, [1, 0]), (2 | 8, OUT | DRAIN, [0, None]),
                         (2 | 16, OUT | SOURCE, [None, 1]), (2 | 4 | 8, OUT | LOW | DRAIN, [None, 0]),
                         (1 | 32, IN | PULL_UP, [1, 1]), (1, IN, [1, 1]), (1 | 64, IN | PULL_DOWN, [0, 0]),
                         (1 | 128, IN | NO_PULL, [None, None]), (0, IN, [None, None])):
    both = handle([4, 5], old, 0, 7)
    check.assertEqual(([level("mcu.PD0"), level("mcu.PD1")], info(5)[2], old_info(5)),
                      (levels, USED | new, (5, old | 1, padded(b"GPIO5"), padded(b"?"))))
    os.close(both)
for lines, flags in ([], 1), ([54], 1), ([4], 3), ([4], 2 | 8 | 16), ([4], 1 | 32 | 64), ([4], 1 | 256), ([4] * 65, 1):
    fails("EINVAL", handle, lines, flags)
fails("EBUSY", handle, [4] * 64, 1)
both = handle([5, 4], 2, 1, 0)
check.assertEqual((old_values(both), control(both, 0x09, b"\\0\\7".ljust(64, b"?"))[:3]), ([1], b"\\0\\7?"))
check.assertEqual((old_values(both), level("mcu.PD0")), ([0, 1], 1))
old_config(both, 2 | 4, 1, 0)
check.assertEqual((old_values(both), level("mcu.PD1")), ([1], 0))
for flags in 4, 3:
    fails("EINVAL", old_config, both, flags)
old_config(both, 1)
fails("EPERM", control, both, 0x09, bytes(64))
fails("EINVAL", os.read, both, 64)
os.close(both)

for flags, edges in (2, 1), (8, 1), (0, 4):
    fails("EINVAL", monitor, 4, flags, edges)
board.call("net.drive", net="mcu.PD0", level=0)
for flags, edges, kinds in (0, 1, [1]), (0, 2, [2]), (0, 3, [1, 2]), (4, 3, [2, 1]):
    line = monitor(4, flags, edges, b"x" * 32)
    pulse("mcu.PD0", "1us", "1us")
    check.assertEqual([kind for kind, in struct.iter_unpack("8xQ", os.read(line, 160))], kinds)
    check.assertEqual((old_values(line), info(4)[1]), ([1] if flags else [], b"x" * 31))
    os.close(line)

GET, SET, CONFIGURE = (0x08, bytes(64)), (0x09, bytes(64)), (0x0A, struct.pack("I80x", 2))
newer = (0x0E, b"\\1" * 16), (0x0F, b"\\1" * 16), (0x0D, config(OUT))
for file, foreign in ((handle([6], 2), newer), (monitor(7, 0, 1), (SET, CONFIGURE, *newer)),
                      (request([8], OUT), (GET, SET, CONFIGURE, (0x05, bytes(256)))), (chip, (GET, *newer))):
    for number, data in foreign:
        fails("EINVAL", control, file, number, data)
    for number, data in {GET, SET, CONFIGURE, *newer} - set(foreign):
        fails("EINVAL" if file == chip else "EFAULT", fcntl.ioctl, file, 3 << 30 | len(data) << 16 | 0xB400 | number, 8)
for code in 0xC048B402, 0xC16CB403, 0xC030B404, 0xC250B407, 0xC004B40C:
    fails("EFAULT", fcntl.ioctl, chip, code, 8)

old_info(9, 0x0B)
old_info(10, 0x0B)
fails("EPERM", info, 11, 0x06)
line = handle([9, 10], 2)
board.advance("3us")
for _ in range(20):
    old_config(line, 1)
changes = list(struct.iter_unpack("II64xQI20x", os.read(chip, 9999)))
check.assertEqual([(offset, flags, stamp - changes[0][2], kind) for offset, flags, stamp, kind in changes],
                  [(9, 3, 0, 1), (10, 3, 0, 1)] + [(9, 1, 3000, 3), (10, 1, 3000, 3)] * 15)
check.assertLess(abs(changes[0][2] - time.monotonic_ns()), 200e9)
control(chip, 0x0C, struct.pack("I", 9))
os.close(line)
check.assertEqual(struct.unpack("I76xI20x", os.read(chip, 9999)), (10, 2))
""")

    def test_the_limits_of_version_2(self):
        self.on_lines("""
os.set_blocking(chip, False)
fails("EAGAIN", os.read, chip, 104)
fails("EINVAL", os.read, chip, 103)
fails("EINVAL", os.write, chip, b"x")
for call in (info, 54), (old_info, 54), (control, chip, 0x0C, struct.pack("I", 54)), (control, chip, 0x05, bytes(255) + b"x"):
    fails("EINVAL", *call)
fails("EOPNOTSUPP", request, [4], IN | 1 << 12)
for flags in IN | 3 << 12, OUT | DRAIN | SOURCE, IN | PULL_UP | NO_PULL, OUT | FALLING, SOURCE, PULL_DOWN:
    fails("EINVAL", request, [4], flags)
fails("EINVAL", request, [4, 5], IN, (1, IN | OUT, 1))
fails("EINVAL", request, [4] * 65, IN)
fails("EBUSY", request, [4] * 64, IN)
for padding in 300, 319, 568, 587:
    data = bytearray(struct.pack("288x272sI28x", config(IN), 1))
    data[padding] = 1
    fails("EINVAL", control, chip, 0x07, data)
first_counts = [(3, 25, 1), *[(3, 9, 1)] * 9]
fails("EINVAL", request, [4], IN, *first_counts, (3, 9, 1))
lines = request([53, 0], IN, *first_counts)
check.assertEqual([struct.unpack_from("64xII8xI4xI", control(chip, 0x05, struct.pack("64xI188x", line))) for line in (53, 0)],
                  [(53, 1, 3, 25), (0, 0, 0, 0)])
os.close(lines)

lines = request([4, 5], OUT, (2, 0b11, 0b10), (1, IN, 0b01))
control(lines, 0x0F, struct.pack("QQ", 0b01, 0b10))
fails("EINVAL", control, lines, 0x0D, config(IN | OUT))
check.assertEqual((level("mcu.PD0"), level("mcu.PD1")), (None, 0))
control(lines, 0x0D, config(OUT, (2, 0b11, 0b11))[:56] + config(0, (1, IN, 0b11))[32:-24])  # the second is not counted
check.assertEqual((values(lines, 1), struct.unpack("QQ", control(lines, 0x0E, struct.pack("QQ", 7, 6)))), (1, (2, 6)))
os.close(lines)

BOTH = IN | RISING | FALLING | PULL_UP
for offsets, room, kept in ([4], 0, 16), ([4, 5], 0, 32), ([4], 2, 2), ([4], 5, 8), ([4], 1025, 1024):
    lines = request(offsets, BOTH, room=room)
    toggle("mcu.PD0", 1030)
    numbers = [number for number, in struct.iter_unpack("16xI28x", os.read(lines, 60000))]
    check.assertEqual(numbers, list(range(1031 - kept, 1031)))
    os.close(lines)
lines = request([4, 5], BOTH, (3, 10, 1), (3, 4, 2))
os.set_blocking(lines, False)
toggle("mcu.PD0", 10, bit_us=8)
board.advance("1ms")
fails("EAGAIN", os.read, lines, 48)
toggle("mcu.PD0", 10, bit_us=10)
check.assertEqual(len(events(lines)), 10)
for net in "mcu.PD0", "mcu.PD1":
    board.call("net.drive", net=net, level=0)
board.advance("20us")
early, late = events(lines)
check.assertEqual((early[2], late[2], late[0] - early[0]), (5, 4, 6000))
os.close(lines)
board.call("net.drive", net="mcu.PD0")
lines = request([4, 0], BOTH ^ PULL_UP | NO_PULL)
for state in 1, None, 1, 0:  # a line that floats has no edge
    board.call("net.drive", net="mcu.PD0", **({} if state is None else {"level": state}))
    board.advance("1us")
check.assertEqual([event[1] for event in events(lines)], [2])

for _ in range(254):
    os.open("/dev/gpiochip0", os.O_RDWR)
fails("ENODEV", os.open, "/dev/gpiochip0", os.O_RDWR)
fails("ENFILE", request, [5], IN)
os.close(lines)
request([5], IN)
""")

    def test_mistakes_in_a_board_file(self):
        header, clip = 'kind = "gpio-header", lines = ', 'kind = "spi-master", clip = '
        for settings, expected in ((header + '{ GPIO4 = "mcu.PX0" }', "GPIO4: there is no pin or net"),
                                   (header + '{ GPIO54 = "mcu.PD0" }', "GPIO0 to GPIO53"),
                                   (clip + '{ SCK = "mcu.PB5", MOSI = "mcu.PB3" }', "MISO"),
                                   (clip + '{ SCK = "X", MOSI = "mcu.PB3", MISO = "mcu.PB4" }', "clip: there is no")):
            board = self.write("bad.lua", BOARD.split("host")[0] + f'host("h", {{ {settings} }})')
            self.refused(["run", board, "--for", "1ms"], "bad.lua:3", expected)


class Avrdude(Programs):
    COMMAND = "avrdude -c linuxspi -p t88 -P /dev/spidev0.0:/dev/gpiochip0".split()

    def setUp(self):
        super().setUp()
        self.image = self.to_hex(self.compile("""#include <avr/eeprom.h>
int main(void) { DDRB = _BV(PB7); for (uint8_t n = eeprom_read_byte(0); n; n--) PINB = _BV(PB7), PINB = _BV(PB7); }"""))

    def flash(self, board, *options):
        """The image makes as many pulses on FRAME_INT as the EEPROM's first byte says."""
        writes = ["-U", f"flash:w:{self.image.name}:i", "-U", "eeprom:w:5:m", "-U", "hfuse:w:0xD7:m"]
        output = self.execute(board, *self.COMMAND, *writes, options=["--vcd", "t.vcd", "--vcd-nets", "FRAME_INT", *options])
        for expected in "signature = 0x1e9311", "bytes of flash verified", "of eeprom verified", "of hfuse verified":
            self.assertIn(expected, output)
        levels = "".join(level for _, level in read_vcd(self.folder / "t.vcd")["FRAME_INT"])
        self.assertEqual(levels.split("z")[-1], "0" + "10" * 5)
        return output

    def test_it_flashes_and_verifies_an_image_which_then_runs(self):
        digest = re.search(r"digest of .*", self.flash("sense-hat", "--strict", "--digest", "--record", "run.jsonl"))[0]
        replay = ["run", "sense-hat", "--headless", "--speed", "max", "--replay", "run.jsonl", "--digest", "--reference"]
        self.assertIn(digest, self.lumavr(*replay))

    def test_a_board_without_firmware_gets_some(self):
        board = (ROOT / "boards/sense-hat.lua").read_text().replace(', firmware = "sense-hat"', "")
        self.assertIn("has no firmware", self.flash(self.write("blank.lua", board), "--reference"))

    def test_a_clock_that_is_too_fast_is_explained(self):
        self.assertIn("over 2 CPU cycles", self.execute("sense-hat", *self.COMMAND, "-B", "0.4", status=1))
