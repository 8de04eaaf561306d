"""Parts in Lua and the settings of the others, as their authors meet them: the manual, mistakes, limits and tools."""

import os
import re
import subprocess

from support import BUILD, Case, wait_for
from test_docs import blocks

HEADER = "part { format = 1 }\n"
BOARD = """board { name = "bench" }
host("host", { kind = "i2c-master" })
part("chip", { kind = "mine.lua", %s })
"""
ON_BUS = 'pins = { SCL = "host.SCL", SDA = "host.SDA" }'
RUN = ["--headless", "--speed", "max", "--for", "10ms"]


class Manual(Case):
    def test_the_page_builds_an_i2c_part_in_under_30_lines(self):
        part, board, scene, (_, _, command) = blocks("docs/parts.md")
        self.assertLess(len(part[2].splitlines()), 30)
        for before, _, text in part, board, scene:
            self.write(re.search(r"`(\S+)`:$", before)[1], text)
        self.assertIn("1 passed", self.lumavr(*command.split()[1:]))
        self.assertIn("1 passed, 0 failed", self.lumavr("test", ".", "--reference"), "a folder's parts are not scenes")

    def test_the_board_that_builds_on_an_uno_keeps_its_serial_port(self):
        self.write("dimmer.lua", blocks("docs/board-files.md")[-1][2])
        image = self.compile("int main(void) { for (;;) GPIOR0 = MCUSR; }", mcu="atmega328p")
        for board in "dimmer.lua", "arduino-uno":
            self.write("s.lua", f"""scene {{ board = "{board}" }} wait("1ms") expect.that(serial.open().reset) wait("2ms")
                expect.equal(mcu.read("GPIOR0").data[1] & 2, 2, "EXTRF") expect.equal(net.get("RXD").level, 1)""")
            self.lumavr("test", "s.lua", "--firmware", image)


class Settings(Case):
    def test_a_board_starts_at_its_temperature(self):
        """The ATtiny88's datasheet gives 230 at -40 C and 370 at 85 C."""
        for celsius, reading in (-40, 230), (85, 370):
            self.compile(f"""int main(void) {{ ADMUX = 8; ADCSRA = 0xC6; while (ADCSRA & _BV(ADSC));
                return ADC < {reading} - 5 || ADC > {reading} + 5; }}""")
            board = self.write("b.lua", f"""board {{}} mcu("mcu", {{ device = "attiny88", firmware = "program.elf" }})
                part("heat", {{ kind = "temperature", mcu = "mcu", celsius = {celsius} }})""")
            self.lumavr("run", board, "--headless", "--speed", "max", "--until-exit")


class Mistakes(Case):
    def bench(self, source, settings=""):
        self.write("mine.lua", HEADER + source)
        return self.write("bench.lua", BOARD % settings)

    def test_a_file_that_fails_refuses_the_board(self):
        cases = [
            ("x = = 1", "unexpected symbol"),
            ("pinn('A')", "did you mean 'pin'"),
            ("pin('A').driv(1)", "did you mean 'drive'"),
            ("pin('A').drive(2)", "a level must be a whole number from 0 to 1, not 2"),
            ("pin('a.b')", "not a pin's name"),
            ("pin('A').on('up', print)", "invalid option 'up'"),
            ("i2c { adress = 1 }", "did you mean 'address'"),
            ("i2c { address = 0x90 }", "from 0 to 127, not 144"),
            ("i2c {}", "needs an 'address'"),
            ("spi { mode = 4 }", "'mode' must be"),
            ("uart { format = '9N1' }", "like 8N1"),
            ("uart {}.send(('x'):rep(4097))", "more than 4096 bytes"),
            ("after('5', print)", "unit"),
            ("after(-1, print)", "from 0 to 100 days"),
            ("timer(print).every(0)", "cannot be 0"),
            ("input('x', { default = 1 })", "'min' and 'max'"),
            ("input('x', { default = 3, min = 0, max = 2 })", "between"),
            ("warn('Bad Kind', 'x')", "not a kind"),
            ("io.open('x')", "'io' is not defined"),
            ("next({})", "'next' is not defined"),
            ("pairs({ [{}] = 1 })", "no fixed order"),
            ("math.randomseed()", "needs a seed"),
            ("local s = ('x'):rep(17 << 20)", "may use 16 MiB"),
            ("for i = 1, 129 do pin('P' .. i) end", "128 pins"),
            ("for i = 1, 21 do setting('s' .. i, { default = 0 }) end", "20 settings"),
            ("for i = 1, 1025 do after('1s', print) end", "1024 timers"),
            ("for i = 1, 1025 do pin('A').on('any', print) end", "1024 things"),
            ("for i = 1, 33 do warn('k' .. i, '') end", "32 kinds"),
            ("part { format = 2, novelty = 1 }", "this part has format 2"),
        ]
        for source, expected in cases:
            with self.subTest(source):
                self.refused(["run", self.bench(source), *RUN], "bench.lua:3: chip: ", "mine.lua:2: ", expected)
        self.refused(["run", "mine.lua", *RUN], "mine.lua: a part, not a board file")
        self.write("mine.lua", "")
        self.refused(["run", "bench.lua", *RUN], "mine.lua: not a part")
        (self.folder / "mine.lua").unlink()
        self.refused(["run", "bench.lua", *RUN], "bench.lua:3", "mine.lua", "No such file")

    def test_settings_are_checked(self):
        source = "setting('gain', { default = 1, min = 1, max = 8 }) setting('mode', { default = 'a', choices = { 'a', 'b' } })"
        for settings, expected in (("gain = 9", "'gain' must be a whole number from 1 up to 8"), ("gain = 1.5", "whole number"),
                                   ("mode = 'c'", "one of a, b"), ("gian = 2", "did you mean 'gain'"),
                                   ("pins = { X = 'host.SCL' }", "no pin or net 'chip.X'")):
            with self.subTest(settings):
                self.refused(["run", self.bench(source, settings), *RUN], "bench.lua:3", expected)

    def test_the_other_parts_check_theirs(self):
        for settings, expected in (("kind = '24c23'", "did you mean '24c32'"), ("kind = '_st_sensor'", "unknown kind"),
                                   ("kind = '24c32', contents = { 256 }", "list of up to 4,096 bytes"),
                                   ("kind = 'ws2812', count = 1, display = 'd', order = 'RRB'", "each of R, G and B once"),
                                   ("kind = 'apa102', count = 1, display = 'd', order = 'RGBW'", "each of R, G and B once"),
                                   ("kind = 'led', display = 'd'", "do not fit"), ("kind = 'led', channels = 2", "1 or 3"),
                                   ("kind = 'max7219', rotate = 45", "0, 90, 180 or 270"),
                                   ("kind = 'button', to = 'supply', pins = { A = 'X', B = 'Y' }", "both connected")):
            with self.subTest(settings):
                first_line = "board {} display('d', { width = 1, channels = 3 }) net('X') net('Y')"
                self.write("b.lua", f"{first_line}\npart('p', {{ {settings} }})")
                self.refused(["run", "b.lua", *RUN], "b.lua:2: p: ", expected)

    def test_a_board_has_256_at_most(self):
        self.write("mine.lua", HEADER)
        self.write("b.lua", "board {} for i = 1, 257 do part('p' .. i, { kind = 'mine.lua' }) end")
        self.refused(["run", "b.lua", *RUN], "p257", "256 scripted parts")

    def test_an_error_in_a_handler_ends_the_run(self):
        cases = [
            ("after('1ms', function() local t t.x = 1 end)", "fault at 1 ms: chip: .*mine.lua:2: attempt to index"),
            ("after('1ms', function() pin('LATE') end)", "mine.lua:2: .*not in a handler"),
            ("after('1ms', function() include('mine.lua') end)", "mine.lua:2: .*not in a handler"),
            ("local t = {} timer(function() t[#t + 1] = ('x'):rep(1 << 20) end).every('1us')", "mine.lua:2: out of memory"),
            ("after('1ms', function() while true do pcall(function() while true do end end) end end)", "mine.lua:2: .*endless"),
            ("local a = pin('A') a.on('any', function(level) a.drive(1 - level) end) after('1ms', function() a.drive(1) end)",
             "fault at 1 ms: .*mine.lua:2: .*endless"),
            ("timer(function() end).every('1ps')", "mine.lua:2: .*endless"),
        ]
        for source, expected in cases:
            with self.subTest(source):
                output = self.lumavr("run", self.bench(source), "--headless", "--speed", "max", status=3)
                self.assertRegex(output, expected + r".*\[part-error\]")

    def test_a_handler_that_gives_no_byte_is_named_and_fails_the_scene(self):
        self.bench("i2c { address = 8,\nread = function() return 256 end }", ON_BUS)
        self.write("s.lua", "scene { board = 'bench.lua' } i2c.read(8, 2) wait('1s') print('went on')")
        output = self.lumavr("test", "s.lua", status=3)
        self.assertIn("mine.lua:3: this handler must give a byte from 0 to 255, not 256", output)
        self.assertNotIn("went on", output)

    def test_an_spi_slave_that_selects_itself_comes_to_rest(self):
        self.bench("spi { select = function() return 255 end }", "pins = { CS = 'chip.MISO' }")
        self.write("bench.lua", (self.folder / "bench.lua").read_text() + "pull('chip.CS', 'down')")
        self.lumavr("run", "bench.lua", *RUN)


class Tools(Case):
    def test_every_run_is_the_same(self):
        board = BUILD / "share/lumavr/boards/../tests/parts/_busy.lua"
        traces = set()
        for words in ["--threads", "1"], ["--threads", "1"], ["--threads", "2"], ["--reference"]:
            self.lumavr("run", board, *RUN, "--vcd", "run.vcd", *words)
            traces.add((self.folder / "run.vcd").read_text().split("$enddefinitions")[1])
        self.assertEqual(len(traces), 1)
        self.assertGreater(traces.pop().count("#"), 500)

    def test_a_rewind_takes_a_part_back_and_does_not_print_again(self):
        self.write("mine.lua", HEADER + """local n = 0
            timer(function() n = n + 1 print("tick " .. n) end).every("1ms")
            i2c { address = 8, read = function() return n end }""")
        self.write("bench.lua", BOARD % ON_BUS)
        self.write("s.lua", "scene {} wait('5.5ms') time.rewind('2ms') print('has', i2c.read(8, 1)[1])")
        output = self.lumavr("run", "bench.lua", "--headless", "--speed", "max", "--history", "1s", "--scene", "s.lua")
        self.assertIn("".join(f"tick {n}\n" for n in range(1, 6)) + "has\t3\n", output)

    def test_watch_follows_a_part_and_what_it_includes_even_during_a_restart(self):
        """The second version prints more than a pipe holds, so it is still loading when the third is saved."""
        self.write("_word.lua", "return 'first'")
        self.write("mine.lua", HEADER + "print(include('_word.lua'))")
        self.write("bench.lua", BOARD % "")
        process = self.start("run", "bench.lua", "--headless", "--watch", "--socket", "board.sock",
                             stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        os.set_blocking(process.stdout.fileno(), False)
        self.connect().call("time.now")
        for name, text, shown in (("_word.lua", "for i = 1, 40 do print(('second'):rep(1000)) end", b"second"),
                                  ("mine.lua", HEADER + "print('third')", b"third")):
            self.write(name, text)
            wait_for(lambda: shown in (process.stdout.read(1 << 16) or b""))

    def test_the_examples_are_installed(self):
        self.command("cmake", "--install", BUILD, "--prefix", self.folder / "prefix")
        self.write("s.lua", """scene { board = "sense-hat", options = { sensors = true } }
            for address, identity in pairs { [0x5F] = 0xBC, [0x5C] = 0xBD, [0x6A] = 0x68, [0x1C] = 0x3D } do
                expect.equal(i2c.query(address, { 15 }, 1), { identity })
            end""")
        self.command(self.folder / "prefix/bin/lumavr", "test", "s.lua")
