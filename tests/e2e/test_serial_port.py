"""What the serial port sends to a board and when, as its recording shows, and the port's own file."""

import json
import os
import select
import subprocess
import termios
import time

import serial
from support import PATIENCE, Case, Failure, wait_for

# What goes in comes out again.
LOOP = """board {} net("RXD") net("TXD") connect("RXD", "TXD") """


class Looped(Case):
    def serve(self, *words, extra="", **options):
        self.client = self.board(self.write("loop.lua", LOOP + extra), "--record=r.rec", *words, **options)
        self.settle()

    def settle(self):
        """Lets lumavr look at the port."""
        for _ in range(3):
            self.client.call("time.now")

    def open(self):
        port = os.open(self.folder / "port", os.O_RDWR | os.O_NOCTTY)
        return self.enterContext(open(port, "r+b", buffering=0))

    def echo(self, port, data):
        port.write(data)
        heard = b""
        while len(heard) < len(data) and select.select([port], [], [], PATIENCE)[0]:
            heard += port.read(len(data) - len(heard))
        return heard

    def recorded(self):
        self.stop(self.process)
        self.lumavr("run", "loop.lua", "--headless", "--speed=max", "--replay=r.rec")
        return [json.loads(line) for line in (self.folder / "r.rec").read_text().splitlines()[1:-1]]

    def writes(self):
        return [(bytes(sent["data"]), sent["baud"], sent["format"])
                for sent in (action["params"] for action in self.recorded() if action["method"] == "serial.write")]

    def can_go_back(self):
        try:
            self.client.call("snapshot.restore", id=self.client.call("snapshot.take")["id"])
        except Failure as failure:
            return failure.kind != "cannot-rewind"
        return True


class Port(Looped):
    def test_it_starts_private_and_raw_at_9600(self):
        self.serve("--serial=port")
        self.assertEqual((self.folder / "port").stat().st_mode & 0o777, 0o600)
        self.assertEqual(self.echo(self.open(), b"\r\n\3\x11\xff"), b"\r\n\3\x11\xff")
        self.assertEqual(self.writes(), [(b"\r\n\3\x11\xff", 9600, "8N1")])

    def test_the_program_sets_rate_and_stop_bits_and_the_option_the_rest(self):
        self.serve("--serial=port", "--baud=1200,7E2")
        port, text = self.enterContext(serial.Serial(str(self.folder / "port"), 250000, timeout=PATIENCE)), bytes(range(65))
        self.assertEqual(self.echo(port, text), text)
        port.apply_settings({"baudrate": 20000000, "stopbits": 2})
        self.assertEqual(self.echo(port, b"\xc1"), b"A")
        settings = termios.tcgetattr(port)
        termios.tcsetattr(port, termios.TCSANOW, settings[:4] + [termios.B0] * 2 + settings[6:])
        self.assertEqual(self.echo(port, b"z"), b"z")
        self.assertEqual(self.writes(), [(text[:64], 250000, "7E1"), (text[64:], 250000, "7E1"),
                                         (b"\xc1", 10000000, "7E2"), (b"z", 1200, "7E2")])

    def test_a_program_gets_nothing_from_before_its_time(self):
        self.serve("--serial=port")
        first = self.open()
        self.settle()
        self.client.call("serial.write", data="unread")
        self.assertFalse(self.can_go_back())
        first.close()
        wait_for(self.can_go_back)
        self.client.call("serial.write", data="unheard")
        self.assertEqual(self.echo(self.open(), b"new"), b"new")
        self.open()  # beside the other, so it is no new opening
        self.settle()
        self.assertEqual([action["method"] for action in self.recorded()].count("serial.open"), 2)

    def test_the_reset_waits_for_the_program_and_its_input_for_the_board(self):
        self.serve("--serial=port", extra='net("DTR")')
        self.client.advance("3ms")
        before, port = time.monotonic(), self.open()
        port.write(b"a")
        wait_for(lambda: self.client.call("net.get", net="DTR")["level"] == 0)
        self.assertGreater(time.monotonic() - before, 0.05)
        self.client.advance("19.999ms")
        self.settle()
        self.client.advance("1us")
        self.settle()
        self.assertEqual([(action["method"], action["ps"] / 1e9) for action in self.recorded()],
                         [("serial.open", 3), ("serial.write", 23)])

    def test_only_a_link_to_a_terminal_that_has_gone_is_replaced(self):
        run = ["run", self.write("loop.lua", LOOP), "--headless", "--for=1us", "--serial"]
        for name, target in ("gone", "/dev/pts/99999"), ("mine", "absent"):
            (self.folder / name).symlink_to(target)
        self.lumavr(*run, "gone")
        self.refused([*run, "mine"], "cannot make the serial port mine: it exists already")
        self.refused([*run, "absent/port"], "cannot make the serial port absent/port: No such file")
        self.serve("--serial=port")
        os.replace(self.folder / "mine", self.folder / "port")
        self.stop(self.process)
        self.assertEqual((os.readlink(self.folder / "port"), os.path.lexists(self.folder / "gone")), ("absent", False))


class Streams(Looped):
    def test_input_starts_on_a_millisecond_and_then_forbids_going_back(self):
        self.serve("--serial=-", "--baud=300,5O2", stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.client.advance("1.5ms")
        self.assertTrue(self.can_go_back())
        self.process.stdin.write(b"\xf5")
        self.assertEqual(self.process.stdout.read(1), b"\x15")
        self.assertFalse(self.can_go_back())
        self.assertEqual(self.writes(), [(b"\xf5", 300, "5O2")])

    def test_waiting_input_is_explained_after_a_second_and_only_without_a_rate(self):
        run = ["run", self.write("in.lua", 'board {} net("RXD")'), "--headless", "--speed=max", "--serial=-"]
        note = "note: input is waiting, but no USART listens on RXD; for software serial give --baud\n"
        for words, expected in (["--for=0.999s"], ""), (["--for=1s"], note), (["--for=1s", "--baud=300"], ""):
            with open(self.write("input", "x" * 200)) as stream:
                self.assertEqual(self.lumavr(*run, *words, stdin=stream), expected)

    def test_one_of_the_two_nets_is_enough(self):
        scene = self.write("s.lua", 'scene { board = "out.lua" } serial.write("hi\\n", 2400, "TXD")')
        self.write("out.lua", 'board {} net("TXD")')
        self.assertEqual(self.lumavr("run", "out.lua", "--headless", "--speed=max", "--scene", scene, "--baud=2400"), "hi\n")
