"""Devices are found and used however a program goes about it, and no call misses the bus in silence."""

from support import ROOT
from test_exec import Programs


class Finding(Programs):
    def test_every_way_that_the_c_library_offers(self):
        for flags in [], ["-O2", "-D_FORTIFY_SOURCE=2", "-D_FILE_OFFSET_BITS=64"]:
            self.command("cc", *flags, ROOT / "tests/e2e/finder.c", "-o", "finder")
            self.execute("sense-hat", "./finder", options=["--hz", "400000", "--bus-log", "bus.txt"])
            self.assertIn("S 46r+ 78+ 79+ 7a- P", (self.folder / "bus.txt").read_text())  # one fread, one transfer

    def test_calls_do_to_a_device_what_they_do_to_a_file(self):
        self.command("cc", ROOT / "tests/e2e/descriptors.c", "-o", "descriptors")
        self.execute("sense-hat", "sh", "-c", "ulimit -c 0; ./descriptors", options=["--speed=step"])

    def test_what_sys_and_proc_say(self):
        """The forms are those of Linux's Documentation/ABI, and of its input.rst."""
        name, place, keys = "Raspberry Pi Sense HAT Joystick", "rpi-sense-joy/input0", f"{0b101101 << 39:x} {1 << 28:x}"
        stick = {"name": name, "phys": place, "uniq": None, "properties": "0", "id/bustype": "0018", "id/vendor": "0000",
                 "id/product": "0000", "id/version": "0000", "capabilities/ev": "100003", "capabilities/key": keys,
                 "capabilities/abs": "0", "capabilities/rel": "0",
                 "uevent": f'PRODUCT=18/0/0/0\nNAME="{name}"\nPHYS="{place}"\nPROP=0\nEV=100003\nKEY={keys}'}
        adapter = {"name": "lumavr virtual I2C master"}
        folders = [("class/input/event0/device", stick), ("class/input/input0", stick), ("class/i2c-dev/i2c-1", adapter),
                   ("class/i2c-adapter/i2c-1", adapter), ("bus/i2c/devices/i2c-1", adapter),
                   ("module/spidev/parameters", {"bufsiz": "4096"}),
                   ("class/graphics/fb1", {"name": "RPi-Sense FB", "virtual_size": "8,8", "bits_per_pixel": "16", "stride": "16",
                                           "modes": "U:8x8p-0", "rotate": "0", "state": "0", "pan": "0,0"})]
        for node, major, minor, home in (("i2c-1", 89, 1, "class/i2c-dev"), ("spidev0.0", 153, 0, "class/spidev"),
                                         ("gpiochip0", 254, 0, "bus/gpio/devices"), ("fb1", 29, 1, "class/graphics"),
                                         ("input/event0", 13, 64, "class/input")):
            files = {"dev": f"{major}:{minor}", "uevent": f"MAJOR={major}\nMINOR={minor}\nDEVNAME={node}"}
            folders += [(f"{home}/{node.split('/')[-1]}", files), (f"dev/char/{major}:{minor}", files)]
        expected = {f"/sys/{folder}/{file}": "" if text is None else text + "\n"
                    for folder, files in folders for file, text in files.items()}
        expected["/proc/bus/input/devices"] = (
            f'I: Bus=0018 Vendor=0000 Product=0000 Version=0000\nN: Name="{name}"\nP: Phys={place}\n'
            f"S: Sysfs=/class/input/input0\nU: Uniq=\nH: Handlers=kbd event0 \nB: PROP=0\nB: EV=100003\nB: KEY={keys}\n\n")
        self.python("sense-hat", f"""
paths = [f"{{folder}}/{{file}}" for top in ("/sys", "/proc/bus/input") for folder, _, files in os.walk(top) for file in files]
check.assertEqual({{path: open(path).read() for path in paths}}, {expected})
check.assertEqual({{os.stat(path).st_mode & 0o222 for path in paths}}, {{0}})
""", "--speed=step")

    def test_a_board_has_only_the_devices_of_its_hardware(self):
        bus = 'host("h", { kind = "i2c-master", pins = { SCL = "A", SDA = "B" } })'
        for board, expected in (('board { name = "sense-hat" } net("KEYS_INT")', []),
                                ('board { name = "sense-hat" } net("A") net("B") ' + bus, ["fb1", "i2c-1"]),
                                ('board {} net("A") net("B") net("KEYS_INT") ' + bus, ["i2c-1"])):
            listing = self.execute(self.write("b.lua", board), "sh", "-c", "find /dev -maxdepth 1 -mindepth 1 ! -type l | sort")
            self.assertEqual(listing.split(), ["/dev/" + node for node in expected])

    def test_a_shells_redirections(self):
        script = """printf abcd >/dev/fb1; /bin/echo -n x >/dev/fb1; head -c 4 </dev/fb1; echo
            exec 5<>/dev/fb1; printf 1 >&5; /bin/printf 2 >&5; od -An -c -N 2 <&5
            cat /dev/zero >/dev/fb1 || printf ab >/dev/i2c-1; /bin/echo >/dev/i2c-1 || echo refused"""
        output = self.execute("sense-hat", "bash", "-c", script)
        self.assertRegex(output, r"^xbcd\n +c +d\ncat: .*File too large\n")
        for expected in "a write to /dev/i2c-1 failed, and the program cannot be told: Remote I/O", "refused":
            self.assertIn(expected, output)

    def test_a_static_program_gets_errors_and_its_writes_arrive(self):
        self.write("static.c", """#include <fcntl.h>
#include <unistd.h>
int main(void) { char byte; return open("/dev/fb1", O_RDWR) >= 0 || read(0, &byte, 1) >= 0 || write(0, "ok", 2) != 2; }""")
        self.command("cc", "-static", "static.c", "-o", "static")
        self.assertEqual(self.execute("sense-hat", "sh", "-c", "./static <>/dev/fb1 && head -c 2 /dev/fb1"), "ok")

    def test_processes_and_threads_share_a_descriptor_and_its_locks(self):
        self.python("sense-hat", """
import mmap, subprocess, threading
from smbus2 import SMBus
bus = SMBus(1)
def work(register):
    for value in range(8):
        bus.write_byte_data(0x46, register, value)
        if bus.read_byte_data(0x46, register) != value:
            os._exit(1)
child = os.fork()
threads = [threading.Thread(target=work, args=[i + 2 * bool(child)]) for i in range(2)]
for step in threading.Thread.start, threading.Thread.join:
    list(map(step, threads))
if not child:
    os._exit(0)
check.assertEqual(os.wait()[1], 0)
bus.write_byte(0x46, 0xF0)
check.assertEqual(subprocess.check_output(["dd", "bs=2", "count=1", "status=none"], stdin=bus.fd), b"ss")
for lock in fcntl.flock, fcntl.lockf:
    one, other = (os.open("/dev/i2c-1", os.O_RDWR) for _ in range(2))
    lock(one, fcntl.LOCK_EX)
    fails("EAGAIN", lock, other, fcntl.LOCK_EX | fcntl.LOCK_NB)
    os.close(one)
    lock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
fails("ENODEV", mmap.mmap, bus.fd, 128)
fails("EACCES", mmap.mmap, os.open("/dev/fb1", os.O_RDONLY), 128)
""", "--hz", "400000")

    def test_reads_that_the_library_does_not_see_get_each_event_once(self):
        self.python("sense-hat", """
import socket
stick = os.open("/dev/input/event0", os.O_RDWR)
events = [(1, 28, 1), (1, 103, 1), (1, 28, 0), (0, 0, 0)]
os.write(stick, b"".join(struct.pack("16xHHi", *event) for event in events))
unseen = socket.socket(fileno=stick)
reads = [unseen.recv(99), os.read(stick, 24), unseen.recv(99), unseen.recv(99)]
check.assertEqual([struct.unpack("16xHHi", read) for read in reads], events)
os.set_blocking(stick, False)
fails("EAGAIN", os.read, stick, 24)
""", "--speed=step")

    def test_waiting_takes_no_work_and_calls_leave_no_descriptor_behind(self):
        self.python("sense-hat", """
import mmap
from support import descriptor_count, wait_for, wait_until_idle
def counts():
    board.call("time.now")
    return descriptor_count(os.getpid()), descriptor_count(os.getppid())
before = counts()
files = [os.open("/dev/" + name, os.O_RDWR) for name in ("fb1", "gpiochip0", "i2c-1", "spidev0.0", "input/event0")]
for file in files * 2:
    fcntl.flock(file, fcntl.LOCK_EX)
mmap.mmap(files[0], 128).close()
request = struct.pack("III32si", 4, 1, 1, b"", 0)
files.append(struct.unpack("44xi", fcntl.ioctl(files[1], 0xC030B404, request))[0])  # GPIO_GET_LINEEVENT_IOCTL
wait_until_idle(os.getppid())
for file in files:
    os.close(file)
wait_for(lambda: counts() == before)
""", "--speed=step")

    def test_a_signal_interrupts_a_wait_for_an_event(self):
        self.python("sense-hat", """
import signal
signal.signal(signal.SIGALRM, lambda *_: sys.exit(0))
stick = os.open("/dev/input/event0", os.O_RDONLY)
signal.setitimer(signal.ITIMER_REAL, 0.1)
os.read(stick, 24)
sys.exit(1)
""")
