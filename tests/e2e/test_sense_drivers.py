"""What the Sense HAT's joystick and framebuffer tell programs, and when. The numbers are those of Linux's headers."""

import json

from test_exec import Programs

STICK = """
import select, time
SYN, KEY, REP, REPORT, DROPPED, UP, LEFT = 0, 1, 20, (0, 0, 0), (0, 3, 0), 103, 105
def open_stick():
    return os.open("/dev/input/event0", os.O_RDWR | os.O_NONBLOCK)
def code(direction, number, size):
    return direction << 30 | size << 16 | ord("E") << 8 | number
def put(number, layout, *values):
    fcntl.ioctl(stick, code(1, number, struct.calcsize(layout)), struct.pack(layout, *values))
def ask(number, size):
    room = bytearray(b"?" * 128)
    return fcntl.ioctl(stick, code(2, number, size), room), bytes(room.rstrip(b"?"))
def write(*events, file=None):
    check.assertEqual(os.write(file or stick, b"".join(struct.pack("16xHHi", *event) for event in events)), 24 * len(events))
def waiting(file=None):
    try:
        return list(struct.iter_unpack("16xHHi", os.read(file or stick, 2400)))
    except BlockingIOError:
        return []
stick = open_stick()
"""


class Joystick(Programs):
    def python(self, source):
        super().python("sense-hat", STICK + source, "--speed=step")

    def test_what_it_says_of_itself(self):
        self.python("""
keys = sum(1 << key for key in (28, 103, 105, 106, 108)).to_bytes(96, "little")
for number, size, result, data in ((0x01, 4, 0, b"\\1\\0\\1\\0"), (0x02, 8, 0, struct.pack("4H", 0x18, 0, 0, 0)),
                                   (0x03, 8, 0, struct.pack("II", 250, 33)), (0x84, 4, 0, bytes(4)),
                                   (0x06, 99, 32, b"Raspberry Pi Sense HAT Joystick\\0"), (0x06, 4, 4, b"Rasp"),
                                   (0x07, 99, 21, b"rpi-sense-joy/input0\\0"), (0x18, 99, 96, bytes(96)),
                                   (0x20, 99, 8, struct.pack("Q", 0x100003)), (0x21, 99, 96, keys), (0x35, 99, 16, bytes(16)),
                                   *((none, 99, 8, bytes(8)) for none in b"\\x09\\x19\\x1a\\x1b\\x22\\x23\\x24\\x25\\x31\\x32")):
    check.assertEqual(ask(number, size), (result, data), hex(number))
fails("ENOENT", ask, 0x08, 99)
fails("ENOSYS", put, 0x80, "48x")
fails("ENOSYS", put, 0x81, "4x")
fails("EINVAL", put, 0x93, "16x")
for wild in code(1, 0x03, 8), code(1, 0x04, 8), code(2, 0x04, 40), code(1, 0xA0, 4), code(2, 0x01, 4):
    fails("EFAULT", fcntl.ioctl, stick, wild, 8)

ENTRY = "BBHI32s"  # flags, the scan code's length, index, key code, scan code
def entry(*fields):
    return struct.unpack(ENTRY, fcntl.ioctl(stick, code(2, 0x04, 40), struct.pack(ENTRY, *fields)))
for length in 1, 2, 4:
    check.assertEqual(entry(0, length, 9, 9, b"\\2".ljust(length, b"\\0") + b"?"), (0, 4, 2, UP, b"\\2".ljust(32, b"\\0")))
for length, scan in (0, b""), (3, b""), (5, b""), (2, b"\\0\\1"), (1, b"\\5"):
    fails("EINVAL", entry, 0, length, 0, 0, scan)
write((KEY, UP, 1), REPORT)
put(0x04, ENTRY, 1, 0, 2, 255, b"")
check.assertEqual(waiting(), [(KEY, UP, 1), REPORT, (KEY, UP, 0), (SYN, 0, 1)])  # it cannot stay down
fails("EINVAL", put, 0x04, "II", 2, 256)
check.assertEqual(entry(1, 0, 2, 999, b"")[3], 255)
put(0x04, "II", 4, 0)
check.assertEqual(int.from_bytes(ask(0x21, 96)[1], "little"), sum(1 << key for key in (28, 106, 108, 255)))
""")

    def test_the_last_key_repeats_on_time(self):
        self.python("""
def repeats(key, *periods):
    waiting()
    for ms in periods:
        board.advance(f"{1000 * ms - 1}us")
        check.assertEqual(waiting(), [])
        board.advance("1us")
        check.assertEqual(waiting(), [(KEY, key, 2), (SYN, 0, 1)] if key else [])
write((KEY, UP, 1), (KEY, LEFT, 1), REPORT)
repeats(LEFT, 250, 33, 33)
put(0x03, "ii", 7, -1)
write((REP, 1, 33), (REP, 2, 5), (REP, 1, 3), REPORT)
check.assertEqual((waiting(), ask(0x03, 8)[1]), ([(REP, 0, 7), (REP, 1, 3), REPORT], struct.pack("II", 7, 3)))
write((KEY, UP, 0), REPORT)
repeats(None, 40)
write((KEY, UP, 1), REPORT)
repeats(UP, 7, 3)
for setting in (0, 3), (7, 0):
    put(0x03, "ii", *setting)
    write((KEY, UP, 0), (KEY, UP, 1), REPORT)
    repeats(None, 10)
""")

    def test_reports_buffers_and_clocks(self):
        self.python("""
check.assertEqual((os.read(stick, 0), os.write(stick, b"")), (b"", 0))
fails("EINVAL", os.write, stick, bytes(23))
check.assertEqual(os.write(stick, bytes(47)), 24)
write((KEY, UP, 1), (2, LEFT, 1), (KEY, 0, 1), (KEY, 0xFFFF, 1), (SYN, 1, 0))
check.assertEqual(waiting(), [])
write((KEY, LEFT, 2), (KEY, UP, 5), (SYN, 0, 4))
check.assertEqual(waiting(), [(KEY, UP, 1), (KEY, LEFT, 2), (SYN, 0, 4)])
again = (KEY, UP, 2)
write(*[again] * 9)
check.assertEqual(waiting(), [again] * 8 + [(SYN, 0, 1)])
write(REPORT)
check.assertEqual((len(os.read(stick, 47)), waiting()), (24, [REPORT]))
write(*[again, again, REPORT] * 21)
check.assertEqual(waiting(), [again, again, REPORT] * 21)

for clock in None, time.CLOCK_BOOTTIME, time.CLOCK_MONOTONIC, time.CLOCK_REALTIME:
    if clock is not None:
        write(again, REPORT)
        put(0xA0, "i", clock)
        check.assertEqual(waiting(), [DROPPED])
    before = time.clock_gettime_ns(clock or 0) // 1000
    write(again, REPORT)
    put(0xA0, "i", clock or 0)  # no change, so nothing is lost
    seconds, microseconds = struct.unpack_from("ll", os.read(stick, 48))
    check.assertTrue(before <= seconds * 10**6 + microseconds <= time.clock_gettime_ns(clock or 0) // 1000)

GRAB, REVOKE, other = code(1, 0x90, 4), code(1, 0x91, 4), open_stick()
fcntl.ioctl(stick, GRAB, 1)
fails("EBUSY", fcntl.ioctl, stick, GRAB, 1)
write(again, REPORT, file=other)
os.close(open_stick())
fails("EBUSY", fcntl.ioctl, other, GRAB, 1)
check.assertEqual(waiting(), [])
fcntl.ioctl(stick, GRAB, 0)
fcntl.ioctl(other, GRAB, 1)
fails("EINVAL", fcntl.ioctl, other, REVOKE, 1)
fcntl.ioctl(other, REVOKE, 0)
check.assertEqual(select.select([other], [], [], 0)[0], [other])
fails("ENODEV", os.write, other, bytes(24))
fails("ENODEV", fcntl.ioctl, other, GRAB, 1)
write(again, REPORT)
check.assertEqual(waiting(), [again, REPORT])
""")


class Framebuffer(Programs):
    def test_pictures_go_out_10_ms_after_the_first_change(self):
        self.python("sense-hat", """
import ctypes, mmap
GET_GAMMA, SET_GAMMA, RESET_GAMMA = range(0xF100, 0xF103)
fb = os.open("/dev/fb1", os.O_RDWR)
def until(ms):
    while (now := board.call("time.now")["ns"]) < ms * 1e6:
        board.advance(f"{1e6 - now % 1e6:.3f}ns")
def gamma(table):
    fcntl.ioctl(fb, RESET_GAMMA, table)
    return fcntl.ioctl(fb, GET_GAMMA, bytes(32)).hex()
check.assertEqual(board.call("time.now")["ns"], 100e6)
os.pwrite(fb, b"\\0\\xf8", 0)
until(104)
os.pwrite(fb, b"\\x1f\\0", 126)
until(140)
mapped = mmap.mmap(fb, 128)
mapped[2:4] = b"\\xe0\\7"
check.assertEqual(os.pread(fb, 2, 2), b"\\xe0\\7")
until(170)
mapped[0:2] = bytes(2)  # this is found at the next millisecond
until(200)
fcntl.ioctl(fb, SET_GAMMA, bytes(31) + b"\\x09")
check.assertEqual(gamma(0), "00000000000001010202030304050607" "08090a0b0c0e0f1112141517191b1d1f")
check.assertEqual(gamma(1), "00010101010101010101010101020202" "03030304040505060607070808090a0a")
check.assertEqual(gamma(2), "00" * 31 + "09")
fails("EFAULT", fcntl.ioctl, fb, SET_GAMMA, 8)
check.assertEqual(ctypes.CDLL(None).write(fb, ctypes.c_void_p(8), 2), -1)
until(230)
mapped[2:4] = bytes(2)
os.fsync(fb)
until(260)
board.call("input.set", input="joystick.up", value=True)
until(290)

check.assertEqual(struct.unpack("16sLIIII6xI", fcntl.ioctl(fb, 0x4602, bytes(80))[:52]),
                  (b"RPi-Sense FB\\0\\0\\0\\0", 0, 128, 0, 0, 2, 16))
check.assertEqual(fcntl.ioctl(fb, 0x4601, b"?" * 160), fcntl.ioctl(fb, 0x4600, bytes(160)))
check.assertEqual((os.lseek(fb, 5, os.SEEK_SET), os.lseek(fb, 125, os.SEEK_SET), os.pread(fb, 9, 129)), (5, 125, b""))
fails("EINVAL", os.lseek, fb, 0, 3)
fails("EINVAL", os.lseek, fb, 2**63 - 1, os.SEEK_CUR)
check.assertEqual(os.read(fb, 2), b"\\0\\x1f")
""", "--speed=step", "--hz=200000", "--record=r.rec")
        *actions, end = map(json.loads, (self.folder / "r.rec").read_text().splitlines()[1:])
        *pictures, keys = (action for action in actions if action["method"] == "i2c.transfer")
        sent = [(action["ps"] / 1e9, action["params"]["hz"], action["params"]["messages"][0]["write"]) for action in pictures]
        # After the register's number, each row has 8 reds, 8 greens and 8 blues.
        self.assertEqual([(ms, hz, {i - 1: value for i, value in enumerate(data) if value}) for ms, hz, data in sent[1:]],
                         [(110, 200000, {0: 31, 191: 31}), (150, 200000, {0: 31, 9: 31, 191: 31}),
                          (181, 200000, {9: 31, 191: 31}), (210, 200000, {9: 9, 191: 9}), (230, 200000, {191: 9})])
        self.assertEqual(sent[0][2], [0] * 193)
        self.assertEqual(keys["params"], {"hz": 200000, "messages": [{"addr": 0x46, "write": [0xF2]}, {"addr": 0x46, "read": 1}]})
        self.assertEqual(end["ps"] / 1e9, 290 + 200)
