"""Unmodified Linux programs against the boards."""

import fcntl
import os
import re
import signal
import subprocess
import sys
import termios

from support import LUMAVR, PATIENCE, ROOT, SANITIZED, Case, environment, wait_for

# What a test's Python program starts with. lit() gives the LEDs that are on, as {(x, y, channel): value}.
PRELUDE = f"""
import errno, fcntl, os, struct, sys, unittest
sys.path.insert(0, {str(ROOT / "tests/e2e")!r})
from support import Client
board, check = Client("board.sock"), unittest.TestCase()
def lit():
    board.advance("80ms")
    frame = board.call("measure.period", {{"net": "FRAME_INT", "for": "40ms"}})["mean"]
    duty = board.duty(f"{{frame:.0f}}ns")
    step = 1 / 8 / 66  # the firmware's 64 steps, a dark one, and the time between rows
    return {{(i // 3 % 8, i // 24, i % 3): round(value / step) for i, value in enumerate(duty) if value}}
def fails(code, function, *arguments):
    with check.assertRaises(OSError) as caught:
        function(*arguments)
    check.assertEqual(caught.exception.errno, getattr(errno, code))
"""


class Programs(Case):
    """Nothing may be left in TMPDIR."""

    def setUp(self):
        super().setUp()
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()
        self.environment = environment(TMPDIR=str(self.temporary))
        self.environment["PATH"] += ":/usr/sbin"

    def tearDown(self):
        self.assertEqual(list(self.temporary.iterdir()), [])

    def execute(self, board, *program, options=(), **named):
        return self.lumavr("exec", board, "--socket", "board.sock", *options, "--", *program, env=self.environment, **named)

    def python(self, board, source, *options):
        return self.execute(board, sys.executable, "-B", self.write("program.py", PRELUDE + source), options=options)


class Exec(Programs):
    def test_i2cdetect_finds_exactly_the_right_addresses(self):
        expected = {"sense-hat": ["46"], "chromaduino": ["70"], "flex-peripheral": ["29"], "xmega-matrix": ["39"]}
        for board, addresses in expected.items():
            self.assertEqual(re.findall(r" (\w\w)\b", self.execute(board, "i2cdetect", "-y", "1")), addresses)
        self.assertRegex(self.execute("sense-hat", "i2cdetect", "-l"), r"^i2c-1\s+i2c\s+lumavr")

    def test_i2c_tools(self):
        self.python("sense-hat", """
import subprocess
def run(line):
    return subprocess.check_output(line.split(), text=True)
check.assertEqual(run("i2cget -y 1 0x46 0xf0"), "0x73\\n")
run("i2cset -y 1 0x46 0 31")
run("i2cset -y 1 0x46 0x20 0x0a05 w")
run("i2ctransfer -y 1 w3@0x46 0xbe 20+")
check.assertEqual(lit(), {(0, 0, 0): 31, (0, 1, 1): 5, (1, 1, 1): 10, (6, 7, 2): 20, (7, 7, 2): 21})
check.assertEqual(run("i2ctransfer -y 1 w1@0x46 0x20 r2"), "0x05 0x0a\\n")
for mode in "bi":
    check.assertRegex(run("i2cdump -y -r 0x20-0x3f 1 0x46 " + mode), "20: 05 0a 00")
""")

    def test_smbus2_with_every_size_and_the_kernels_errors(self):
        self.python("sense-hat", """
from smbus2 import SMBus, i2c_msg
bus, other = SMBus(1), os.open("/dev/i2c-1", os.O_RDWR)
bus.write_quick(0x46)
bus.write_byte(0x46, 0xF0)
check.assertEqual(bus.read_byte(0x46), 0x73)
bus.write_byte_data(0x46, 0, 9)
bus.write_word_data(0x46, 1, 0x0B0A)
bus.write_i2c_block_data(0x46, 3, [12, 13])
bus.write_block_data(0x46, 5, [14, 15])
check.assertEqual(lit(), {(x, 0, 0): value for x, value in enumerate([9, 10, 11, 12, 13, 2, 14, 15])})
check.assertEqual((bus.read_byte_data(0x46, 0), bus.read_word_data(0x46, 1)), (9, 0x0B0A))
check.assertEqual((bus.read_i2c_block_data(0x46, 2, 3), bus.read_block_data(0x46, 5)), ([11, 12, 13], [14, 15]))
check.assertEqual(bus.process_call(0x46, 0, 0x0201), 0x0C0B)
check.assertEqual(bus.block_process_call(0x46, 3, [7]), [14, 15])
fails("EPROTO", bus.read_block_data, 0x46, 0xF0)
bus.enable_pec(True)
bus.write_byte_data(0x46, 0x10, 0x01)
bus.enable_pec(False)
remainder = 0x8C100100  # the CRC-8 of the address, command and byte, by long division
for shift in range(23, -1, -1):
    remainder ^= (remainder >> shift + 8 & 1) * (0x107 << shift)
check.assertEqual(bus.read_byte_data(0x46, 0x11), remainder)
bus.enable_pec(True)
fails("EBADMSG", bus.read_byte_data, 0x46, 0xF0)
bus.enable_pec(False)
fails("EREMOTEIO", bus.read_byte, 0x47)
fails("EOPNOTSUPP", bus.i2c_rdwr, i2c_msg.read(0x46, 1), i2c_msg.write(0x46, [0]))
fails("EINVAL", bus.i2c_rdwr, *[i2c_msg.write(0x46, [0])] * 43)
fails("EINVAL", bus.i2c_rdwr, i2c_msg.read(0x46, 8193))
fails("EREMOTEIO", os.write, other, b"x")  # its own address is still 0
fails("EINVAL", fcntl.ioctl, other, 0x0703, 0x80)
fails("EFAULT", fcntl.ioctl, other, 0x0705, 0)
fails("ENOTTY", fcntl.ioctl, other, 0x07FF, 0)
fcntl.ioctl(other, 0x0706, 0x46)
check.assertEqual((os.write(other, b"\\xf0"), os.read(other, 9000)), (1, b"s" * 8192))
fcntl.ioctl(other, 0x0702, 1)
board.call("net.drive", net="SCL", level=0)
fails("ETIMEDOUT", os.read, other, 1)
""", "--hz", "400000")

    def test_several_processes_at_once(self):
        script = "for i in 1 2 3 4; do (for n in 1 2 3 4 5; do i2ctransfer -y 1 w2@0x46 $i $i w1 $i r1; done) & done; wait"
        self.assertEqual(sorted(self.execute("sense-hat", "sh", "-c", script).split()), [f"0x0{i}" for i in (1, 2, 3, 4) for _ in range(5)])

    def test_spidev(self):
        self.python("g4-panel", """
import spidev
spi, meter = spidev.SpiDev(0, 0), Client("board.sock")
spi.max_speed_hz = 4000000
check.assertEqual((spi.max_speed_hz, spi.mode, spi.bits_per_word), (4000000, 0, 8))
fails("EINVAL", setattr, spi, "bits_per_word", 16)
message = [0, 1] + [0] * 7 + [0] * 18 + [0] + [0] * 7 + [0x80]
meter.send("display.measure", {"for": "1s"})
board.advance("1ms")
check.assertEqual(spi.xfer2(list(message))[1:], message[:-1])
board.advance("2ms")
spi.writebytes([0, 2] + [0] * 34)
check.assertEqual([i for i, duty in enumerate(meter.receive()["result"]["duty"]) if duty], [0, 1, 255])
check.assertEqual(len(spi.readbytes(2)), 2)  # through __read_chk
""")

    def test_the_framebuffer(self):
        self.python("sense-hat", """
import glob, mmap
check.assertEqual([open(path).read() for path in glob.glob("/sys/class/graphics/fb*/name")], ["RPi-Sense FB\\n"])
check.assertEqual(lit(), {})
for index, colour in (9, 0xF800), (63, 0x07E0), (0, 0x0010):
    with open("/dev/fb1", "wb") as fb:  # truncates a file, but not a device
        fb.seek(2 * index)
        fb.write(struct.pack("<H", colour))
check.assertEqual(lit(), {(1, 1, 0): 31, (7, 7, 1): 31, (0, 0, 2): 8})
with open("/dev/fb1", "r+b") as fb:
    check.assertEqual(fb.read()[18:20], b"\\0\\xf8")
    fcntl.ioctl(fb, 0xF102, 1)
    check.assertEqual(lit(), {(1, 1, 0): 10, (7, 7, 1): 10, (0, 0, 2): 3})
    fcntl.ioctl(fb, 0xF101, bytes(range(32)))
    check.assertEqual(fcntl.ioctl(fb, 0xF100, bytes(32)), bytes(range(32)))
    fails("EINVAL", fcntl.ioctl, fb, 0xF102, 3)
    check.assertEqual(fcntl.ioctl(fb, 0x4602, bytes(80))[:13], b"RPi-Sense FB\\0")
    mmap.mmap(fb.fileno(), 128)[:] = bytes(2) + b"\\5\\0" + bytes(124)
    check.assertEqual(lit(), {(1, 0, 2): 5})
""")

    def test_the_joystick_device(self):
        self.python("sense-hat", """
import select
check.assertEqual(open("/sys/class/input/event0/device/name").read(), "Raspberry Pi Sense HAT Joystick\\n")
stick = open("/dev/input/event0", "rb", buffering=0)
check.assertIn(b"Sense HAT Joystick", fcntl.ioctl(stick, 0x80404506, bytes(64)))
check.assertEqual(select.select([stick], [], [], 0)[0], [])
def event():
    key, report = (struct.unpack("llHHi", stick.read(24))[2:] for _ in range(2))
    check.assertEqual((key[0], report), (1, (0, 0, key[2] == 2)))
    return key[1:]
for name, code in ("up", 103), ("down", 108), ("left", 105), ("right", 106), ("centre", 28):
    board.call("input.set", input="joystick." + name, value=True)
    check.assertEqual(event(), (code, 1))
    if name == "up":
        check.assertEqual(event(), (code, 2))
    board.call("input.set", input="joystick." + name, value=False)
    check.assertEqual(next(e for e in iter(event, None) if e[1] != 2), (code, 0))
""")

    def test_the_examples(self):
        for name in ("i2c_dev", "socket_client"):
            self.command("cc", "-Wall", "-Wextra", "-Wconversion", "-Werror", ROOT / f"examples/{name}.c", "-o", name)
        self.python("sense-hat", f"""
import subprocess
cross = subprocess.Popen("./i2c_dev", stdout=subprocess.PIPE)
while len(lit()) != 16:
    check.assertIsNone(cross.poll())
check.assertEqual(set(lit()), {{(x, y, 0) for x in range(8) for y in (x, 7 - x)}})
board.call("input.set", input="joystick.right", value=True)
check.assertEqual(cross.communicate()[0], b"keys 0x02\\n")
check.assertIn(b'"reads":[[115]]', subprocess.check_output(["./socket_client", "board.sock"]))
check.assertIn(b"6% of the time", subprocess.check_output([sys.executable, "{ROOT}/examples/socket_client.py", "board.sock"]))
check.assertIn(b"frames a second", subprocess.check_output([sys.executable, "{ROOT}/examples/i2c_dev.py"]))
""", "--hz", "400000")

    def test_any_tmpdir_of_up_to_76_bytes(self):
        def run(folder, status=0):
            return self.lumavr("exec", "sense-hat", "--", "sh", "-c", "cd /; : </dev/input/event0 && i2cget -y 1 0x46 0xf0",
                               env={**self.environment, "TMPDIR": folder}, status=status)

        longest = f"{self.folder.resolve()}/".ljust(76, "x")
        for folder in longest, longest + "x", self.folder / "a b":
            os.mkdir(folder)
        for folder in longest, ".", "", "a b":
            self.assertEqual(run(folder), "0x73\n")
        self.assertIn(f"TMPDIR is too long for exec: {longest}x has more than 76 bytes", run(longest + "x", status=2))
        self.assertEqual(os.listdir(longest + "x"), [])
        self.assertIn("cannot make a folder in absent: No such file", run("absent", status=2))

    def test_a_tmpdir_that_takes_no_data_is_reported(self):
        output = self.command("sh", "-c", 'trap "" XFSZ; ulimit -f 0; exec "$0" exec sense-hat -- true', LUMAVR,
                              env=self.environment, status=2)
        self.assertRegex(output, r"cannot create .*/sys/class/i2c-dev/i2c-1/dev: File too large\n$")

    def test_streams_statuses_and_signals_pass_through(self):
        self.assertEqual(self.execute("sense-hat", "sh", "-c", "cat; echo two >&2; exit 42", input=b"one\n", status=42), "one\ntwo\n")
        self.execute("sense-hat", "sh", "-c", "kill -USR1 $$", status=-signal.SIGUSR1)
        self.assertIn("no-such-program", self.execute("sense-hat", "no-such-program", status=127))
        self.assertIn("--for ran out", self.execute("sense-hat", "sleep", "1000", options=["--for", "200ms"], status=4))
        self.refused(["exec", "sense-hat"], "needs a program")
        script = "trap 'exit 9' TERM; touch ready; while i2cget -y 1 0x46 0xf0 >/dev/null; do :; done"
        with subprocess.Popen([LUMAVR, "exec", "sense-hat", "--", "sh", "-c", script], cwd=self.folder, env=self.environment) as process:
            wait_for((self.folder / "ready").exists)
            process.terminate()
            self.assertEqual(process.wait(PATIENCE), 9)


class Process(Programs):
    def setUp(self):
        super().setUp()
        self.empty = self.write("empty.lua", "board {}")

    def test_the_program_inherits_what_lumavr_was_given_and_no_more(self):
        self.assertEqual(self.execute(self.empty, "./empty.lua", status=126), "lumavr: ./empty.lua: Permission denied\n")
        self.execute(self.empty, "sh", "-c", "kill -PIPE $$", status=-signal.SIGPIPE)
        others = "" if SANITIZED else "libm.so.6"  # ASan refuses to come second
        script = 'kill -HUP $$; echo "${LD_PRELOAD#*preload.so}"; ls /proc/$$/fd'
        output = self.command("sh", "-c", f'trap "" HUP; LD_PRELOAD={others} exec "$@"', "-", LUMAVR, "exec", "arduino-uno",
                              "--firmware", self.write("idle.bin", b"\xff\xcf"), "--socket=s", "--serial=p",
                              "--", "sh", "-c", script, env=self.environment)
        self.assertEqual(output.split(), [":" + others, "0", "1", "2"])

    def test_signals_are_passed_on_and_the_end_of_the_run_is_enforced(self):
        master, terminal = os.openpty()
        for descriptor in master, terminal:
            self.addCleanup(os.close, descriptor)
        output = self.execute("sense-hat", sys.executable, "-Bu", "-c", PRELUDE + """
import signal
bus = os.open("/dev/i2c-1", os.O_RDWR)
fcntl.ioctl(os.open("/dev/gpiochip0", os.O_RDWR), 0xC030B404, struct.pack("III36x", 24, 1, 1))  # a line, held to the end
signals = [getattr(signal, "SIG" + name) for name in "HUP INT QUIT TERM USR1 USR2".split()]
signal.pthread_sigmask(signal.SIG_BLOCK, signals)
os.kill(os.getppid(), signal.SIGPIPE)
os.setpgrp()
fcntl.ioctl(0, 0x40045436, signal.SIGINT)  # TIOCSIG: as Ctrl-C, which a program in the foreground gets by itself
board.call("time.now")
check.assertEqual(signal.sigpending(), set())
for number in signals:
    os.kill(os.getppid(), number)
    check.assertEqual(signal.sigwait(signals), number)
board.send("time.advance", {"for": "1s"})
print(signal.sigwait(signals).name)
fails("ENODEV", os.read, bus, 1)
fails("ENXIO", os.open, "/dev/i2c-1", os.O_RDWR)
print("refused")
print(signal.sigwait(signals).name)  # SIGKILL comes first
""", options=["--speed=step", "--for=101ms"], status=4, stdin=master, start_new_session=True,
                              preexec_fn=lambda: fcntl.ioctl(terminal, termios.TIOCSCTTY, 0))
        self.assertRegex(output, "^SIGTERM\nrefused\nlumavr: --for ran out")

    def test_a_signal_during_the_boot_ends_the_run_without_the_program(self):
        scene = self.write("s.lua", 'scene { board = "empty.lua" } for _ = 1, 2000 do print(("x"):rep(99)) end')
        process = self.start("exec", self.empty, "--scene", scene, "--", "touch", "ran", stdout=subprocess.PIPE,
                             env=self.environment, status=-signal.SIGUSR1)
        process.stdout.read(1)  # the full pipe holds the board at time 0
        process.send_signal(signal.SIGUSR1)
        process.stdout.read()
        process.wait(PATIENCE)
        self.assertFalse((self.folder / "ran").exists())

    def test_the_program_does_not_outlive_a_killed_lumavr(self):
        never_ends, held = os.pipe()
        for descriptor in never_ends, held:
            self.addCleanup(os.close, descriptor)
        self.environment["TMPDIR"] = str(self.folder)
        self.execute(self.empty, "sh", "-c", "kill -KILL $PPID; read line", stdin=never_ends, status=-signal.SIGKILL)

    def test_a_pause_is_made_up_for_and_a_write_that_nobody_waits_for_is_completed(self):
        """The program sends the packets of linux/protocol.h itself, so that it can claim a pause without making one."""
        self.python("sense-hat", """
import socket, time
FLAGS, CLOSE = 1, 9
def call(link, kind, pause=0, size=48):
    near, far = socket.socketpair(type=socket.SOCK_SEQPACKET)
    socket.send_fds(link, [struct.pack("I36xd", kind, time.monotonic() + pause)[:size]], [far.fileno()])
    far.close()
    return [*struct.iter_unpack("24xq", near.recv(32))]
def now():
    return board.call("time.now")["ns"]
links = [socket.socket(fileno=os.open("/dev/" + name, os.O_WRONLY)) for name in ("spidev0.0", "gpiochip0", "i2c-1")]
for link in links:
    start = now()
    check.assertEqual([call(link, FLAGS, pause) for pause in (0, 1e6)], [[(os.O_WRONLY,)]] * 2)
    check.assertTrue(2500 <= now() - start < 25e6)  # 25 ms at this speed, and not at the full one
check.assertEqual((call(link, CLOSE), call(link, FLAGS, size=47)), ([], []))
unopened = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
unopened.connect(os.environ["LUMAVR_DEVICES"] + "/dev/i2c-1")
check.assertEqual(call(unopened, FLAGS), [(-errno.EBADF,)])
fcntl.ioctl(link, 0x703, 0x46)
for data in b"\\xf1" * 500, b"\\xf2":
    link.send(data)
""", "--speed=0.0001", "--hz=10000", "--bus-log=bus.txt")
        self.assertEqual(re.findall("i2c (.*)", (self.folder / "bus.txt").read_text())[1:],
                         ["S 46w+" + " f1+" * 500 + " P", "S 46w+ f2+ P"])
