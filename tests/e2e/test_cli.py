"""The command line: usage, exit statuses, output files and the terminal."""

import os
import pty
import re
import resource
import select
import signal
import subprocess
import termios

from PIL import Image
from support import LUMAVR, PATIENCE, Case, environment, wait_for

BOARDS = ["arduino-uno", "sense-hat", "chromaduino", "chromaduino-chain", "g4-panel", "g4-panel-spi", "g4-arena", "flex-peripheral",
          "xmega-matrix", "bare-attiny88", "bare-atmega328p", "bare-attiny402", "bare-attiny804", "bare-atxmega8e5"]
QUICKLY = ["--headless", "--speed", "max"]


class Usage(Case):
    def test_help_version_and_lists(self):
        self.assertRegex(self.lumavr("--version"), r"^lumavr \d+\.\d+\.\d+\n$")
        self.assertIn("lumavr exec sense-hat", self.lumavr("--help"))
        self.assertIn("--junit FILE", self.lumavr("test", "--help"))
        self.assertIn("i2c.transfer(messages hz?", self.lumavr("methods"))
        self.assertCountEqual([line.split()[0] for line in self.lumavr("boards").splitlines() if line[0] != " "], BOARDS)

    def test_bad_usage(self):
        cases = [([], "Usage"), (["rum"], "did you mean 'run'"), (["run"], "usage"), (["run", "sensehat"], "did you mean 'sense-hat'"),
                 (["run", "sense-hat", "--headles"], "did you mean '--headless'"), (["run", "sense-hat", "--for"], "needs a value"),
                 (["run", "sense-hat", "--for", "5"], "not a duration"), (["run", "sense-hat", "--speed", "0"], "not a speed"),
                 (["run", "sense-hat", "--speed", "nan"], "not a speed"), (["run", "sense-hat", "--gdb", "99999"], "not a port"),
                 (["run", "sense-hat", "--firmware", "cpu=x.elf"], "no MCU 'cpu'"), (["test", "."], "no scenes"),
                 (["run", "sense-hat", "--vcd", "x.vcd", "--vcd-nets", "SLC"], "no pin or net"),
                 (["run", "sense-hat", "--vcd-nets", "SCL"], "needs --vcd"), (["run", "sense-hat", "--bus", "SCL,SDA"], "needs --bus-log"),
                 (["run", "sense-hat", "--screenshot", "no/such.png"], "cannot write"),
                 (["run", "bare-attiny88", "--screenshot", "x.png"], "no display")]
        for words, expected in cases:
            with self.subTest(words):
                self.refused(words, expected)
        self.assertEqual(os.listdir(self.folder), [])

    def test_the_overview_leads_to_each_commands_help(self):
        overview = self.lumavr("help")
        self.assertEqual([self.lumavr("-h"), self.command("sh", "-c", '"$0" >/dev/null', LUMAVR, status=2)], [overview] * 2)
        summaries = dict(re.findall(r"^  (?!lumavr)(\w+) +(.*)", overview, re.M))
        examples = dict(re.findall(r"^  lumavr (\w+)(.*)", overview, re.M))
        self.assertEqual(list(summaries), ["boards", "demo", "run", "test", "exec", "i2c", "call", "methods"])
        self.assertEqual(list(examples), list(summaries)[1:-1])
        self.assertIn("0 success, 1 an expectation failed, 2 bad usage or input, 3 firmware fault, 4 timed out.", overview)
        text = self.lumavr("call", "-h")
        self.assertTrue(text.startswith(f"Usage: lumavr call --socket PATH METHOD [NAME=VALUE...]\n  {summaries['call']}\n"))
        self.assertEqual(re.findall(r"^  --(\w+)", text, re.M), ["socket", "help"])
        self.assertTrue(text.endswith(f"Example:\n  lumavr call{examples['call']}\n"))

    def test_too_few_or_too_many_arguments(self):
        for words in "boards a", "methods a", "demo a b", "run a b", "test", "exec -- true", "exec a b -- true", "i2c", "call":
            self.refused(words.split(), f"usage: lumavr {words.split()[0]} ")

    def test_bundled_scenes_are_found_unless_scenes_is_here_or_they_would_be_updated(self):
        test = ["test", "scenes/sense-hat", "--filter", "none of them"]
        self.refused(test, "match the filter")
        self.refused([*test, "--update"], "scenes/sense-hat: No such file")
        self.lumavr("run", "sense-hat", *QUICKLY, "--for=0s", "--scene", "scenes/sense-hat/demo.lua")
        for path in "scenes/none.lua", "boards/sense-hat.lua":
            self.refused(["run", "sense-hat", "--scene", path], f"lumavr: {path}: No such file")
        (self.folder / "scenes").mkdir()
        self.refused(test, "scenes/sense-hat: No such file")

    def test_an_include_without_a_name(self):
        self.refused(["run", self.write("b.lua", 'board { name = "b" } include("sense-hat", {})')], "b.lua:1: include needs a 'name'")

    def test_a_run_that_cannot_move_says_so(self):
        self.assertIn("time stands still", self.lumavr("run", "sense-hat", "--headless", "--speed", "step", "--for", "0s"))

    def test_several_mcus_need_a_name_or_a_glob(self):
        image = self.compile("int main(void) { for (;;); }", mcu="atmega328p")
        self.refused(["run", "g4-panel", "--firmware", image], "5 MCUs")
        client = self.board("g4-panel", "--firmware", f"driver*={image}")
        sizes = [client.call("mcu.symbol", symbol="main", mcu=name)["size"] for name in ("driver0", "driver3", "comm")]
        self.assertEqual([size == 2 for size in sizes], [True, True, False])


class Faults(Case):
    def run_program(self, body, *words, status):
        image = self.compile("volatile char big[400];\nvoid __attribute__((noinline)) culprit(void) {\n" + body + "\n}\nint main(void) { culprit(); for (;;); }")
        return self.lumavr("run", "bare-attiny88", *QUICKLY, "--for", "5ms", "--firmware", image, *words, status=status)

    def test_a_fault_names_time_mcu_pc_symbol_and_line(self):
        output = self.run_program("*(volatile char *)0x908 = 1;", status=3)
        self.assertRegex(output, r"fault at [\d.]+ us: store to data address 0x0908.*\(mcu, PC 0x\w+ in culprit\+0x\w+, program\.c:4\)")

    def test_runaway_recursion_warns_and_then_faults(self):
        output = self.run_program("culprit(); big[0] = 1;", status=3)
        self.assertRegex(output, r"(?s)into static data.*stack overflow")

    def test_a_warning_is_counted_and_stops_only_a_strict_run(self):
        body = "for (char i = 0; i < 9; i++) OSCCAL = 1;"
        output = self.run_program(body, status=0)
        self.assertEqual(output.count("warning"), 1)
        self.assertIn("9 times in all: OSCCAL", output)
        self.run_program(body, "--strict", status=3)

    def test_a_board_with_a_socket_outlives_its_fault(self):
        client = self.board("bare-attiny88", "--firmware", self.compile('int main(void) { asm(".word 0x9C00"); }'), status=3)
        client.advance("1ms")
        [entry] = client.call("diagnostics.list")["diagnostics"]
        self.assertEqual((entry["kind"], entry["severity"], entry["count"]), ("illegal-opcode", "fault", 1))

    def test_a_fault_names_its_own_line_at_either_end_of_it(self):
        for value in 0, 7:  # 0 is in a register already, so its store begins the line
            image = self.compile(f"int main(void) {{\n GPIOR0 = 1;\n *(volatile char *)0x5000 = {value};\n GPIOR0 = 2;\n}}")
            output = self.lumavr("run", "bare-attiny88", *QUICKLY, "--for", "1ms", "--firmware", image, status=3)
            self.assertIn("program.c:4", output)

    def test_strict_reaches_an_mcu_that_nothing_joins_to_the_rest(self):
        board = self.write("b.lua", 'board { format = 1, name = "b" } for i = 1, 2 do mcu("m" .. i, { device = "attiny88" }) end')
        image = self.compile("int main(void) { ADMUX = 9; ADCSRA = 0xC0; for (;;); }")  # a reserved channel
        run = ["run", board, *QUICKLY, "--for", "5ms", "--threads", "2", "--firmware", f"m*={image}"]
        self.assertIn("[unmodelled]", self.lumavr(*run))
        self.lumavr(*run, "--strict", status=3)


class OutputFiles(Case):
    def test_an_interrupt_leaves_complete_files(self):
        files = ["--screenshot", "a.png", "--gif", "a.gif", "--vcd", "a.vcd", "--vcd-nets", "ROW*", "--record", "a.rec"]
        client = self.board("sense-hat", *files)
        client.advance("130ms")
        self.process.send_signal(signal.SIGINT)
        self.assertEqual(self.process.wait(PATIENCE), 0)
        self.assertCountEqual(os.listdir(self.folder), ["a.png", "a.gif", "a.vcd", "a.rec"])
        self.assertTrue((self.folder / "a.vcd").read_text().endswith("#130000001\n"))
        for name, frames in ("a.png", 1), ("a.gif", 3):
            with Image.open(self.folder / name) as image:
                self.assertEqual(getattr(image, "n_frames", 1), frames)
                image.seek(frames - 1)
                # The sunrise: red in the bottom left corner, blue in the top right.
                cell = image.width / 9
                sun, sky = (image.convert("RGB").getpixel((x * cell, y * cell)) for x, y in ((3.25, 7), (8.25, 1)))
                self.assertTrue(sun[0] > 200 > sun[2] and sky[2] > 120 > sky[0], (sun, sky))

    def test_a_full_disk_is_reported_and_spoils_nothing(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))

        for option in ("--screenshot", "--gif", "--vcd", "--record", "--callgrind"):
            with self.subTest(option):
                self.write("out", "precious")
                output = self.lumavr("run", "sense-hat", *QUICKLY, "--for", "50ms", option, "out", status=2, preexec_fn=limit)
                self.assertIn("cannot write", output)
                self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["precious"])
                self.refused(["run", "sense-hat", *QUICKLY, "--for", "50ms", option, "/dev/full"], "cannot write /dev/full")


class Surroundings(Case):
    def shell(self, line, **options):
        return self.command("sh", "-c", '"$0" ' + line, LUMAVR, **options)

    def test_a_reader_that_leaves_ends_the_run_in_good_order(self):
        process = self.start("demo", *QUICKLY, "--bus-log", "-", "--vcd", "a.vcd", "--vcd-nets", "SCL", "--socket", "board.sock",
                             stdout=subprocess.PIPE, status=-signal.SIGPIPE)
        process.stdout.close()
        process.wait(PATIENCE)
        self.assertEqual(os.listdir(self.folder), ["a.vcd"])

    def test_a_full_standard_output_is_reported(self):
        for words in ("boards", "--version", "run sense-hat --headless --for 1ms --profile"):
            self.assertIn("cannot write", self.shell(words + " >/dev/full", status=2))

    def test_a_file_can_go_to_standard_output(self):
        for name in ("-", "/dev/stdout"):
            log = self.write("log", "before\n")
            self.shell(f"run sense-hat --headless --for 1ms --vcd-nets SCL --vcd {name} >>log")
            self.assertTrue(log.read_text().startswith("before\n$version"))

    def test_an_output_replaces_no_input(self):
        self.compile("int main() { for (;;); }")
        self.write("inner.lua", 'board { name = "inner" } include("bare-attiny88", { name = "a", rename = { mcu = "mcu" } })')
        self.write("outer.lua", 'board { name = "outer" } include("inner.lua", { name = "b", rename = { mcu = "mcu" } })')
        self.write("s.lua", 'scene { board = "outer.lua", firmware = "program.elf" } baseline("one", 1)')
        (self.folder / "link").symlink_to("program.elf")
        run = ["run", "outer.lua", "--headless", "--for", "1ms"]
        self.lumavr(*run, "--record", "r.rec")
        self.lumavr("test", "s.lua", "--update")
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        for option in ("--vcd", "--record", "--screenshot", "--gif", "--bus-log", "--callgrind"):
            self.refused([*run, "--firmware", "program.elf", option, "link"], f"{option} link would overwrite program.elf")
        self.refused([*run, "--replay", "r.rec", "--record", "./r.rec"], "would overwrite r.rec")
        for name in ("program.elf", "inner.lua", "outer.lua", "s.lua"):
            self.refused([*run, "--scene", "s.lua", "--vcd", name], "would overwrite")
            self.refused(["test", "s.lua", "--junit", name], "would overwrite")
        self.refused(["test", "s.lua", "--junit", "s.baseline"], "would overwrite")
        self.refused([*run, "--vcd", "new", "--record", "./new"], "--vcd and --record name the same file")
        self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before)
        self.refused(["run", "flex-peripheral", "--for", "1ms", "--set", "eeprom=new", "--vcd", "new"], "would overwrite")
        for name in ("-", "/dev/null"):
            self.lumavr(*run, "--vcd", name, "--record", name)

    def test_a_closed_stream_does_not_spill_into_a_file(self):
        self.shell("run bare-attiny88 --headless --for 1ms --vcd a.vcd 2>&-")
        self.assertNotIn("warning", (self.folder / "a.vcd").read_text())

    def test_signals_that_are_inherited_as_ignored(self):
        client = self.board("sense-hat", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        self.process.send_signal(signal.SIGHUP)
        client.advance("50ms")
        self.lumavr("test", self.write("s.lua", 'scene { board = "sense-hat" }'), preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))


class Terminal(Case):
    def test_piped_output_is_plain(self):
        output = self.lumavr("demo", "--speed", "max", "--for", "200ms")
        self.assertNotIn("\033", output)
        self.assertRegex(output, r"0\.20 s .* Hz\n([ RGYBMCW][^\n]{15}\n){8}$")

    def test_one_of_several_displays_is_chosen(self):
        self.write("two.lua", 'board { name = "two" } display("a", { width = 3 }) display("b", { width = 5 })')
        run = ["run", "two.lua", "--for", "1ms"]
        self.assertRegex(self.lumavr(*run), r"(?s)'a', the first of 2 displays.*\n\.{3}\n$")
        self.assertRegex(self.lumavr(*run, "--display", "b"), r"\n\.{5}\n$")
        self.refused([*run, "--display", "c"], "--display", "'c'")

    def test_the_slowest_speed_is_spelt_out(self):
        self.assertIn("slow motion 1/100000\n", self.lumavr("run", "sense-hat", "--speed", "0.00001", "--for", "100ns"))

    def test_a_terminal_gets_colour_and_takes_keys(self):
        process, terminal = pty.fork()
        if process == 0:
            os.chdir(self.folder)
            os.execve(LUMAVR, [LUMAVR, "run", "sense-hat", "--socket", "board.sock"], environment(TERM="xterm", NO_COLOR=""))
        self.addCleanup(os.close, terminal)
        shown = bytearray()

        def shows(text):
            while select.select([terminal], [], [], 0)[0]:
                shown.extend(os.read(terminal, 1 << 16))
            return text.encode() in shown

        wait_for(lambda: shows("●") and shows("\033[38;2;2"))
        client = self.connect()
        wait_for(lambda: os.write(terminal, b"\033[D") and shows("") and client.call("input.get", input="joystick.left")["value"])
        settings = termios.tcgetattr(terminal)
        settings[3] |= termios.ICANON  # as a shell leaves it after Ctrl-Z and fg
        termios.tcsetattr(terminal, termios.TCSANOW, settings)
        wait_for(lambda: shows("") and not termios.tcgetattr(terminal)[3] & termios.ICANON)
        os.write(terminal, b" ")
        wait_for(lambda: shows("paused"))
        os.write(terminal, b"q")
        with self.assertRaises(OSError):  # the terminal closes when the program ends
            wait_for(lambda: shows("never"))
        self.assertEqual(os.waitpid(process, 0)[1], 0)

    def test_the_time_left_follows_from_the_rest_of_its_line(self):
        process = self.start("run", "bare-attiny88", "--headless", "--speed", "0.1", "--for", "1000s",
                             stderr=subprocess.PIPE, text=True)
        lines = (re.match(r"(\S+) of 1000 s .* at (\S+)x real time, about (\d+) s left", line) for line in process.stderr)
        done, speed, left = map(float, next(filter(None, lines)).groups())
        self.assertAlmostEqual(left * speed / (1000 - done), 1, delta=0.02)
