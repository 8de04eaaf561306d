"""A UART from outside: its text, typing, the standard streams and the serial port."""

import json
import os
import pty
import select
import signal
import subprocess
import termios

import serial
from support import LUMAVR, PATIENCE, Case, Failure, environment, wait_for

QUICKLY = ["--headless", "--speed", "max"]
UART = """
static void put(char byte) { while (!(UCSR0A & _BV(UDRE0))); UDR0 = byte; }
static void say(const char *text) { while (*text) put(*text++); }
static char get(void) { while (!(UCSR0A & _BV(RXC0))); return UDR0; }
static void begin(unsigned divider) { UBRR0 = divider; UCSR0B = _BV(TXEN0) | _BV(RXEN0); }
"""
# At 16 MHz a divider of 103 is 9615 baud, and one of 3 is 250000.
SUCCESSOR = UART + 'int main(void) { begin(DIVIDER); say("> "); for (char byte; (byte = get()) != \'!\';) put(byte + 1); }'
SOFTWARE_SERIAL = r"""
#include <util/delay_basic.h>
int main(void) {
    PORTB = DDRB = 1;
    for (const char *text = "Hi\r\n"; *text; text++)
        for (unsigned frame = *text << 2 | 0x401; frame; frame >>= 1) {
            PORTB = frame & 1;
            _delay_loop_2(415); /* 8 MHz / 4800 baud is 1667 cycles */
        }
    for (;;);
}
"""
PARITY_CHECK = """int main(void) {
    UBRR0 = 3; UCSR0C = PARITY | 6; UCSR0B = _BV(TXEN0) | _BV(RXEN0);
    while (!(UCSR0A & _BV(RXC0)));
    return UCSR0A & (_BV(UPE0) | _BV(FE0)) || UDR0 != 'a';
}"""


class Serial(Case):
    def program(self, source=SUCCESSOR, divider=103, name="program"):
        return self.compile(source, f"-DDIVIDER={divider}", mcu="atmega328p", name=name)

    def serve(self, *words):
        self.process = self.start("run", *words, "--headless", "--serial", "port", "--socket", "board.sock")
        return self.connect()

    def open(self, baud):
        port = serial.Serial(str(self.folder / "port"), baud, timeout=PATIENCE)
        self.addCleanup(port.close)
        return port

    def read_until(self, descriptor, wanted):
        shown = b""
        while not shown.endswith(wanted):
            self.assertTrue(select.select([descriptor], [], [], PATIENCE)[0], shown)
            more = os.read(descriptor, 1)
            self.assertTrue(more, shown)
            shown += more
        return shown


class Text(Serial):
    def test_a_prompt_appears_without_a_newline(self):
        process = self.start("run", self.program(), "--headless", stdout=subprocess.PIPE)
        self.assertEqual(self.read_until(process.stdout.fileno(), b"> "), b"> ")

    def test_a_long_line_stays_whole_and_cannot_steer_the_terminal(self):
        image = self.program(UART + r'int main(void) { begin(3); put(27); for (int i = 0; i < 300; i++) say("é"); say("\r\n"); }')
        self.assertEqual(self.lumavr("run", image, *QUICKLY, "--until-exit"), "\\x1b" + "é" * 300 + "\n")

    def test_lines_of_several_mcus_have_their_names(self):
        self.program(UART + r'int main(void) { begin(103); say("one\ntwo"); for (;;); }')
        self.write("two.lua", 'board {} for _, name in ipairs { "a", "b" } do '
                              'mcu(name, { device = "atmega328p", fuses = { 0xFF }, firmware = "program.elf" }) end')
        self.assertEqual(self.lumavr("run", "two.lua", *QUICKLY, "--for", "100ms"), "a: one\nb: one\na: two\nb: two\n")

    def test_a_scene_gets_the_text_and_the_exact_text(self):
        image = self.program(UART + r'int main(void) { begin(3); say("é\r\n\33\377"); put(0); for (;;); }')
        self.lumavr("test", "--firmware", image, self.write("s.lua", r"""scene { board = "bare-atmega328p" }
            local got = serial.read { during = "1ms" }
            expect.equal(got.data, { 0xC3, 0xA9, 13, 10, 27, 255, 0 })
            expect.equal(got.text, "é\n\\x1b\\xff")
            expect.equal(got.exact, "é\r\n\27\u{FFFD}\0")
            expect.equal(serial.read().exact, "")"""))

    def test_a_scene_reads_software_serial(self):
        scene = self.write("s.lua", r"""scene { board = "bare-attiny88" }
            expect.equal(serial.read { net = "mcu.PB0", baud = 4800, during = "3ms" }.text, "H")
            wait("10ms")
            expect.equal(serial.read { net = "mcu.PB0" }, { data = { 105, 13, 10 }, text = "i\n", exact = "i\r\n", errors = 0 })
            local wrong = serial.read { net = "mcu.PB0", baud = 19200, during = function() mcu.reset() wait("20ms") end }
            expect.that(wrong.errors > 0 and wrong.data[1] == 0)""")
        for path in [], ["--reference"]:
            self.lumavr("test", scene, "--firmware", self.compile(SOFTWARE_SERIAL), *path)
        self.write("soft.lua", 'board {} mcu("mcu", { device = "attiny88", fuses = { 0xEE } }) net("TXD", "mcu.PB0")')
        self.assertEqual(self.lumavr("run", "soft.lua", "--firmware", "program.elf", *QUICKLY, "--for", "20ms", "--baud", "4800"),
                         "Hi\n")


class Streams(Serial):
    def test_bytes_go_through_unchanged_at_the_usarts_own_rate(self):
        sent = bytes(byte for byte in range(256) if byte != ord("!"))
        for divider, path in (3, []), (103, ["--reference"]):
            done = subprocess.run([LUMAVR, "run", self.program(divider=divider), *QUICKLY, "--serial", "-", "--until-exit",
                                   *path],
                                  input=sent + b"!", capture_output=True, timeout=PATIENCE)
            self.assertEqual((done.stdout, done.returncode), (b"> " + bytes((byte + 1) % 256 for byte in sent), 0))

    def test_input_from_a_file_is_recorded_and_always_arrives_alike(self):
        run = ["run", self.program(), "--headless", "--for", "150ms", "--digest"]
        outputs = set()
        for speed in "max", "3":
            with open(self.write("input", "HAL" * 40)) as stream:
                outputs.add(self.lumavr(*run, "--serial", "-", "--record", "r.rec", "--speed", speed, stdin=stream))
        [output] = outputs
        self.assertIn("IBM" * 40, output)
        self.assertEqual(json.loads((self.folder / "r.rec").read_text().splitlines()[1])["ps"], 10**9)
        replayed = self.lumavr(*run, "--speed", "max", "--replay", "r.rec")
        self.assertEqual(replayed, output.replace("digest", "\ndigest"))

    def test_input_that_no_usart_takes_is_explained(self):
        run = ["run", self.program("int main(void) { for (;;); }"), *QUICKLY, "--for", "1.1s", "--serial", "-"]
        with open(self.write("input", "text")) as stream:
            self.assertEqual(self.lumavr(*run, stdin=stream).count("no USART listens on RXD"), 1)
        self.assertEqual(self.lumavr(*run, input=b""), "")

    def test_input_that_was_not_asked_for_is_left_alone(self):
        line = f'"$0" run {self.program()} --headless --speed max --for 20ms; cat'
        self.assertEqual(self.command("sh", "-c", line, LUMAVR, input=b"mine"), "> \nmine")

    def test_typing_reaches_a_board_without_a_display(self):
        image = self.program()
        process, terminal = pty.fork()
        if process == 0:
            os.execve("/bin/sh", ["sh", "-c", '"$0" run "$1" --until-exit; echo "[$?]"; read x', LUMAVR, image], environment())
        self.addCleanup(os.close, terminal)
        self.read_until(terminal, b"> ")
        os.write(terminal, b"HAL")
        self.assertEqual(self.read_until(terminal, b"M"), b"IBM")
        os.write(terminal, b"!")
        self.read_until(terminal, b"[0]")
        self.assertTrue(termios.tcgetattr(terminal)[3] & termios.ECHO)
        os.write(terminal, b"\n")
        os.waitpid(process, 0)

    def test_what_cannot_work_is_refused(self):
        self.refused(["run", "sense-hat", "--serial", "-"], "no net RXD or TXD")
        self.refused(["run", "chromaduino", "--baud", "fast"], "not a rate")
        self.refused(["run", "chromaduino", "--baud", "9600,9N1"], "like 8N1")
        self.refused(["run", "chromaduino", "--serial", self.write("precious", "text")], "exists already")
        self.assertEqual((self.folder / "precious").read_text(), "text")

    def test_input_has_the_parity_of_the_usart(self):
        for parity in "0", "_BV(UPM01)", "_BV(UPM01)|_BV(UPM00)":
            image = self.compile(PARITY_CHECK, f"-DPARITY={parity}", mcu="atmega328p")
            self.lumavr("run", image, *QUICKLY, "--serial", "-", "--until-exit", input=b"a")


class Port(Serial):
    def test_each_opening_resets_the_board_and_is_recorded(self):
        self.serve(self.program(divider=3), "--record", "r.rec", "--speed", "max")
        port = None
        for _ in range(3):
            # It must not matter that lumavr never sees the port closed.
            self.process.send_signal(signal.SIGSTOP)
            os.waitpid(self.process.pid, os.WUNTRACED)
            if port:
                port.close()
            port = self.open(250000)
            self.process.send_signal(signal.SIGCONT)
            port.write(b"HAL")
            self.assertEqual(port.read(5), b"> IBM")
        self.stop(self.process)
        self.assertEqual((self.folder / "r.rec").read_text().count('"serial.open"'), 3)
        self.assertFalse(os.path.lexists(self.folder / "port"))

    def test_a_reset_and_a_wrong_rate_are_as_on_the_wire(self):
        client = self.board(self.program(), "--serial", "port")
        client.advance("10ms")
        client.call("serial.read")
        port = self.open(19200)
        wait_for(lambda: client.call("net.get", net="DTR")["level"] == 0)
        now = client.advance("30ms")
        self.assertEqual(client.call("serial.read")["text"], "> ")
        # At twice the rate each bit of '>', 0x3E, reads twice. Its top two start another frame, which ends in ' '.
        self.assertEqual(port.read(2), bytes([0xF8, 0x18]))
        port.write(b"\0")
        wait_for(lambda: client.call("time.now")["ns"] > now)
        client.advance("10ms")
        # Nine bits low, of half the length, end just as the fourth data bit is sampled.
        self.assertIn(client.call("serial.read")["data"], ([0xF0 + 1], [0xF8 + 1]))

    def test_a_reader_that_does_not_read_stalls_nothing(self):
        client = self.serve(self.program(UART + "int main(void) { begin(0); for (;;) put('U'); }"), "--speed", "step")
        self.open(1000000)
        wait_for(lambda: client.call("net.get", net="DTR")["level"] == 0)
        self.assertEqual(client.advance("1s"), 1e9)

    def test_an_open_port_forbids_going_back_in_time(self):
        client = self.serve(self.program(), "--speed", "step")
        snapshot = client.call("snapshot.take")["id"]
        self.open(9600)
        wait_for(lambda: client.call("net.get", net="DTR")["level"] == 0)
        with self.assertRaisesRegex(Failure, "serial port cannot go back"):
            client.call("snapshot.restore", id=snapshot)

    def test_a_link_that_was_left_behind_is_replaced_but_not_a_live_one(self):
        self.process = self.start("run", "chromaduino", "--headless", "--serial", "port", status=-signal.SIGKILL)
        wait_for((self.folder / "port").exists)
        again = ["run", "chromaduino", "--headless", "--serial", "port", "--for", "1ms"]
        self.refused(again, "exists already")
        self.process.kill()
        self.process.wait()
        os.utime(self.folder / "port", (0, 0), follow_symlinks=False)  # whoever has its terminal now is newer
        self.lumavr(*again)
