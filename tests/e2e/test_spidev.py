"""Each field and setting of /dev/spidev0.N, judged by the edges on a bus that is looped back."""

import json
import sys

from support import Case
from waveform import level_before, read_vcd

BOARD = """board { format = 1, name = "loop" }
for _, name in ipairs { "SCK", "DATA", "CS0", "CS1" } do net(name) end
host("host", { kind = "spi-master", selects = 2,
               pins = { SCK = "SCK", MOSI = "DATA", MISO = "DATA", CS0 = "CS0", CS1 = "CS1" } })
"""

# The numbers and the structure are those of linux/spi/spidev.h.
PRELUDE = """
import ctypes, errno, fcntl, os, struct, unittest
check, device = unittest.TestCase(), os.open("/dev/spidev0.0", os.O_RDWR)
MODE, LSB_FIRST, BITS, SPEED, MODE32 = (1, "B"), (2, "B"), (3, "B"), (4, "I"), (5, "I")
def code(direction, number, size):
    return direction << 30 | size << 16 | ord("k") << 8 | number
def put(setting, value):
    fcntl.ioctl(device, code(1, setting[0], struct.calcsize(setting[1])), struct.pack(setting[1], value))
def get(setting):
    size = struct.calcsize(setting[1])
    return struct.unpack(setting[1], fcntl.ioctl(device, code(2, setting[0], size), b"\\xAA" * size))[0]
def piece(data, sends=True, receives=True, hz=0, bits=0, cs_change=0, delay=0, wires=(0, 0)):
    out, reply = (ctypes.create_string_buffer(content, len(data)) for content in (data, b"?" * len(data)))
    addresses = ctypes.addressof(out) * sends, ctypes.addressof(reply) * receives
    return struct.pack("QQIIHBBBB2x", *addresses, len(data), hz, delay, bits, cs_change, *wires), out, reply
def message(*pieces):
    packed = bytearray(b"".join(entry for entry, _, _ in pieces))
    check.assertEqual(fcntl.ioctl(device, code(1, 0, len(packed)), packed), sum(len(out) for _, out, _ in pieces))
    return [reply.raw for _, _, reply in pieces]
def fails(name, function, *arguments):
    with check.assertRaises(OSError) as caught:
        function(*arguments)
    check.assertEqual(caught.exception.errno, getattr(errno, name))
"""


def frame(data, hz=500000, mode=0, select="CS0"):
    return select, mode, hz, data


def decode(changes, select, start, end):
    """The phase is told from the data, which never changes on the edge that samples it."""
    edges = [time for time, _ in changes["SCK"] if start < time < end]
    phase = int(bool(set(edges[::2]) & {time for time, _ in changes["DATA"]}))
    bits = "".join(level_before(changes["DATA"], time) for time in edges[phase::2])
    mode = 2 * int(level_before(changes["SCK"], start)) + phase
    return frame(int(bits, 2).to_bytes(len(bits) // 8, "big"), 5e8 / (edges[1] - edges[0]), mode, select)


class Spidev(Case):
    def frames(self, source):
        """Runs the program, and gives what each select framed, in order."""
        self.lumavr("exec", self.write("loop.lua", BOARD), "--vcd", "t.vcd", "--vcd-nets", "SCK,DATA,CS?", "--",
                    sys.executable, "-B", self.write("program.py", PRELUDE + source))
        changes = self.changes = read_vcd(self.folder / "t.vcd")
        spans = [(fall, rise, select) for select in ("CS0", "CS1")
                 for (fall, _), (rise, _) in zip(changes[select][1::2], changes[select][2::2])]
        return [decode(changes, select, fall, rise) for fall, rise, select in sorted(spans)]

    def test_the_fields_of_a_message(self):
        frames = self.frames("""
check.assertEqual(message(piece(b"ab"), piece(b"c", cs_change=1), piece(b"de"), piece(b"f")), [b"ab", b"c", b"de", b"f"])
replies = message(piece(b"gh", receives=False), piece(b"i"), piece(b"jk", sends=False), piece(b""), piece(b"l", bits=8))
check.assertEqual(replies, [b"??", b"i", bytes(2), b"", b"l"])
message(piece(b"m", hz=1000000, cs_change=1), piece(b"n", cs_change=1),
        piece(b"o", hz=2000000), piece(b"p", hz=250000), piece(b"q", hz=1000000))
message(piece(b"v", cs_change=1))
message()
message(piece(b"w"))
fails("EINVAL", message, piece(b"r"), piece(b"st", bits=16))
fails("EMSGSIZE", message, piece(bytes(4096)), piece(b"u"))
fails("EINVAL", fcntl.ioctl, device, code(1, 0, 31), bytes(31))
fails("EMSGSIZE", message, piece(bytes(4033), sends=False), piece(b"u"))  # each takes a multiple of 64
put(SPEED, 10000000)
check.assertEqual(message(piece(b"x" * 4096, receives=False), piece(bytes(4096), sends=False))[1], bytes(4096))
message(piece(bytes(4100), sends=False, receives=False))
""")
        self.assertEqual(frames, [frame(b"abc"), frame(b"def"), frame(b"ghi\0\0l"), frame(b"m", 1000000), frame(b"n"),
                                  frame(b"opq", 2000000), frame(b"vw"), frame(b"x" * 4096 + bytes(4096), 10000000),
                                  frame(bytes(4100), 10000000)])

    def test_each_piece_has_its_own_speed_and_delay(self):
        self.frames("""
message(piece(b"a", hz=1000000, delay=30), piece(b"b", hz=250000, delay=7, cs_change=1), piece(b"c", hz=1000000))
put(MODE, 0x40)  # SPI_NO_CS
check.assertEqual(message(piece(b"d")), [b"d"])
""")
        clock, select = ([time for time, _ in self.changes[net][1:]] for net in ("SCK", "CS0"))
        gaps = [later - time for time, later in zip(clock, clock[1:])]
        # A piece begins a period before its first edge, and ends half a period after its last.
        self.assertEqual(gaps[:31], [500] * 15 + [500 + 30000 + 4000] + [2000] * 15)
        self.assertEqual((select[1] - clock[31], select[2] - select[1]), (2000 + 7000, 10000 + 500))
        self.assertEqual((len(clock), len(select)), (64, 4))

    def test_the_settings_of_a_device(self):
        frames = self.frames("""
check.assertEqual([get(setting) for setting in (MODE, MODE32, LSB_FIRST, BITS, SPEED)], [0, 0, 0, 8, 500000])
for mode in range(4):
    put((MODE, MODE32)[mode % 2], mode)
    check.assertEqual((get(MODE), get(MODE32), message(piece(b"a"))), (mode, mode, [b"a"]))
for first in 1, 0:
    put(LSB_FIRST, first)
    check.assertEqual((get(LSB_FIRST), get(MODE), message(piece(b"\\x03"))), (first, 3 + 8 * first, [b"\\x03"]))
put(SPEED, 125000)
put(BITS, 0)
put(BITS, 8)
for setting, value in (SPEED, 0), (BITS, 9), (MODE, 0x10), (MODE, 0x20), (MODE32, 0x300), (MODE32, 1 << 20):
    fails("EINVAL", put, setting, value)
put(MODE32, 0x107)  # the kernel drops SPI_CS_HIGH and SPI_TX_DUAL
fails("ENOTTY", get, (6, "B"))
check.assertEqual((get(SPEED), get(MODE), os.write(device, b"b")), (125000, 3, 1))
fails("EMSGSIZE", os.write, device, bytes(4097))
other = os.open("/dev/spidev0.1", os.O_RDWR)
check.assertEqual((os.write(other, b"cd"), os.read(other, 3)), (2, bytes(3)))
fails("ESPIPE", os.pwrite, other, b"e", 0)
os.close(device)
device = os.open("/dev/spidev0.0", os.O_RDWR)
check.assertEqual((get(SPEED), get(MODE)), (500000, 3))
""")
        self.assertEqual(frames, [*(frame(b"a", mode=mode) for mode in range(4)), frame(b"\xC0", mode=3), frame(b"\x03", mode=3),
                                  frame(b"b", 125000, 3), frame(b"cd", select="CS1"), frame(bytes(3), select="CS1")])

    def test_the_limits_of_a_message_and_what_several_buses_get(self):
        second = """net("SCK2") net("LOW") net("MOSI2") pull("LOW", "down")
            host("second", { kind = "spi-master", selects = 2,
                             pins = { SCK = "SCK2", MOSI = "MOSI2", MISO = "LOW", CS0 = "CS0", CS1 = "CS1" } })"""
        self.lumavr("exec", self.write("two.lua", BOARD + second), "--speed=step", "--record=r.rec", "--",
                    sys.executable, "-B", self.write("program.py", PRELUDE + """
check.assertEqual(message(piece(b"a", hz=1, wires=(1, 1)), piece(b"b", hz=2**32 - 1, receives=False, wires=(0, 2)))[0], b"a")
message(piece(b"", cs_change=1), piece(bytes(4097), sends=False, receives=False, wires=(2, 2), delay=3))
for wires in (2, 0), (0, 2):
    fails("EINVAL", message, piece(b"c", wires=wires))
fails("EMSGSIZE", message, piece(bytes(4033), receives=False), piece(b"c", receives=False))
fails("EMSGSIZE", fcntl.ioctl, device, code(1, 0, 64), struct.pack("16xI12x", 2**30) * 2)
fails("EMSGSIZE", os.read, device, 4097)
fails("EFAULT", fcntl.ioctl, device, code(1, 0, 32), struct.pack("Q8xI12x", 8, 1))
for wild in code(1, 0, 32), code(1, 4, 4), code(2, 4, 4):
    fails("EFAULT", fcntl.ioctl, device, wild, 8)
check.assertEqual(ctypes.CDLL(None).write(device, None, 1), -1)
fails("EINVAL", put, MODE32, 0xC00)
for dropped in 0x200, 0x400, 0x800, 0x2000, 0x4000:
    put(MODE32, dropped | 8)
    check.assertEqual((get(MODE32), get(LSB_FIRST)), (8, 1))
put(SPEED, 7000000)
os.close(os.open("/dev/spidev0.0", os.O_RDWR))
check.assertEqual((os.write(device, b""), os.write(device, bytes(4096))), (0, 4096))
"""))
        sent = [json.loads(line)["params"] for line in (self.folder / "r.rec").read_text().splitlines()[1:-1]]
        self.assertEqual([(one["data"], one["hz"], one.get("after"), one.get("delay")) for one in sent],
                         [([list(data)] * 2, *rest) for data, *rest in (
                             (b"a", 1000, None, None), (b"b", 125000000, None, None), (b"", 500000, None, None),
                             (bytes(4096), 500000, "10us", None), (b"\0", 500000, None, "3us"),
                             (b"", 7000000, None, None), (bytes(4096), 7000000, None, None))])
