"""explore, on a firmware with a race that is two cycles wide."""

import re
import shlex
import subprocess

from support import ROOT, Case

# A lap takes 200 cycles. An interrupt after the IN or the EOR has its write to PORTB undone by the OUT.
RACE = r"""
#include <avr/interrupt.h>
ISR(INT0_vect) {
    PORTB |= 2;
    UDR0 = 'x';
    if (GPIOR0 & 1) { IN_WINDOW; }
}
int main(void) {
    DDRB = 3; UCSR0B = _BV(TXEN0); EICRA = _BV(ISC01); PORTD = 4; EIMSK = 1; sei();
    for (;;) {
        asm volatile("in r24, 5\n eor r24, %0\n out 5, r24\n sbi 0x1E, 0\n cbi 0x1E, 0" :: "r"((char)1) : "r24");
        __builtin_avr_delay_cycles(191);
    }
}
"""
PRESS = """scene { board = "bare-atmega328p", firmware = "program.elf"%s }
local function press() net.drive("mcu.PD2", 0) wait("30us") return net.get("mcu.PB1").level end
wait("1ms")
"""
EXPLORE = 'explore("200 cycles", "1 cycle", %s)\n'
EXPECTS = EXPLORE % 'function() expect.equal(press(), 1, "PB1") end'


class Explore(Case):
    def scene(self, body, in_window="", header=""):
        self.compile(RACE, f"-DIN_WINDOW={in_window}", mcu="atmega328p")
        return self.write("my scenes/race.lua", (PRESS % header).replace("program", "../program") + body)

    def printed(self, output, label):
        return shlex.split(re.search(label + r": +(.*)", output)[1])

    def debug(self, output, status, *commands):
        """Runs the printed command, but on a free port."""
        words = self.printed(output, "under avr-gdb")
        self.assertEqual(words[-1], "mcu=1234")
        process = self.start(*words[1:-1], "mcu=0", status=status, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
        commands = "target remote " + process.stderr.readline().split()[-1], *commands
        return self.command("avr-gdb", "-nx", "-batch", *(f"-ex={command}" for command in commands), "program.elf")

    def test_the_race_passes_an_ordinary_scene_and_fails_the_explored_one(self):
        self.lumavr("test", self.scene('expect.equal(press(), 1, "PB1")'))
        scene = self.scene(EXPECTS)
        outputs = [self.lumavr("test", scene, "--strict", *path, status=1) for path in ([], ["--reference"])]
        trials = [re.search(r"--trial 1:(\S+)us", output)[1] for output in outputs]
        self.assertEqual(trials[0], trials[1])
        self.assertIn(f"in explore 1, at a delay of {trials[0]} us", outputs[0])
        self.assertEqual(len(re.findall(r"^ *x+$", outputs[0], re.M)), 1)  # the text of that trial alone

        # The waveform has one press, after that delay, and ends with the trial.
        vcd = (self.folder / "lumavr-failures/my scenes-race.vcd").read_text()
        pin = re.search(r"1 (\w+) mcu.PD2", vcd)[1]
        falls = [int(part.split()[0]) for part in vcd.split("#")[2:] if f"\n0{pin}\n" in part]
        self.assertEqual(len(falls), 1)
        self.assertAlmostEqual(falls[0], 1e6 + 1000 * float(trials[0]), delta=1)
        self.assertEqual(int(vcd.split("#")[-1]), falls[0] + 30001)

        alone = self.printed(outputs[0], "to run it alone")
        self.assertIn("--strict", alone)
        self.assertIn(re.search(r"PB1: expected.*", outputs[0])[0], self.command(*alone, status=1))
        self.assertIn("1 passed", self.command(*alone[:-1], f"{float(trials[0]) + 0.125}us"))

    def test_the_result_has_the_extremes_and_their_delays(self):
        scene = self.scene("local held = " + EXPLORE % "press" + """
            expect.equal({ held.count, held.trials, held.min, held.max, held.jitter }, { 200, 200, 0, 1, 1 })
            expect.near(held.mean, 198 / 200, 1e-9)
            local delays = explore("1ms", 300000, function(delay) return delay > 0 and (delay - 5e5) ^ 2 or nil end)
            expect.equal({ delays.trials, delays.count, delays.min_ns, delays.max_ns }, { 4, 3, 600000, 900000 })
            local start = now()
            explore("1ms", "7us", function(delay) expect.equal(now(), start + delay) wait("3us") end)
            local lap = explore("2us", "1us", function() return measure.width("mcu.PB0", "50us", { unit = "cycles" }) end)
            expect.equal({ lap.min, lap.max, lap.unit }, { 200, 200, "cycles" })
            baseline("held", held)
            wait(duration(held.min_ns))
            expect.equal(press(), 0)""")
        self.lumavr("test", scene, "--update")
        self.assertIn("held: min 0 mean 0.99 max 1", scene.with_suffix(".baseline").read_text())
        self.lumavr("test", scene, "--reference", "--history", "1s")

    def test_an_expectation_on_the_result_blames_the_trial_of_the_extreme(self):
        scene = self.scene(EXPLORE % "press" + "local held = " + EXPLORE % "function() math.random(9) return press() end" +
                           'wait("30ms") expect.between(held, 1, 1, "held")')
        output = self.lumavr("test", scene, status=1)
        self.assertIn("in explore 2, at a delay of", output)
        self.assertLess(int((self.folder / "lumavr-failures/my scenes-race.vcd").read_text().split("#")[-1]), 1050000)
        self.assertIn("held: expected 1 to 1, measured 0", self.command(*self.printed(output, "to run it alone"), status=1))

    def test_the_board_and_its_waveform_are_left_as_they_were(self):
        runs = []
        caught = 'expect.failure("expectation", function() %s end) ' % EXPECTS
        for body in "", EXPLORE % "press" + caught * 2:
            scene = self.scene(body + 'print(press(), now(), serial.read().text) wait("1ms")')
            runs.append(self.lumavr("run", "bare-atmega328p", "--scene", scene, "--headless", "--speed", "max",
                                    "--for", "1.035ms", "--vcd", "run.vcd", "--record", "run.json") +
                        (self.folder / "run.vcd").read_text() + (self.folder / "run.json").read_text())
        self.assertEqual(runs[0], runs[1])

    def test_every_trial_has_the_same_random_numbers(self):
        scene = self.scene('print(explore("9us", "1us", function() return math.random(1e9) end).jitter, math.random(1e9))')
        lines = [self.lumavr("test", scene, *words).splitlines()[1] for words in ([], ["--trial", "3us"])]
        self.assertEqual(lines[0], lines[1])
        self.assertEqual(lines[0].split()[0], "0")

    def test_a_warning_of_some_trials_is_printed_once_and_kept(self):
        scene = self.scene(EXPLORE % "press" + 'expect.equal(#diagnostics.list().diagnostics, 0)\n'
                           'expect.diagnostic("unmodelled", "OSCCAL") expect.no_diagnostics()', in_window="OSCCAL = 1")
        output = self.lumavr("test", scene, status=1)
        self.assertEqual(output.count("[unmodelled]"), 1)
        trial = re.search(r"in 2 of 200 trials, first in (--trial \S+)", output)[1]  # the two cycles of the SBI
        self.assertIn("unexpected warning: OSCCAL", output)
        self.assertIn(trial, " ".join(self.printed(output, "to run it alone")))
        self.assertIn(trial, self.lumavr("test", scene, "--strict", status=3))

    def test_a_warning_just_before_a_restore_is_printed(self):
        for going_back in "snapshot.restore(before)", 'time.rewind("10us")':
            scene = self.scene('local before = snapshot.take().id net.drive("mcu.PB1", 1) wait("9us") ' + going_back)
            self.assertIn("[contention]", self.lumavr("test", scene, "--history", "1s"))

    def test_a_warning_in_the_last_instant_before_going_back_is_not_lost(self):
        header, warn = 'scene { board = "bare-atmega328p", firmware = "program.elf" } ', 'mcu.write("OSCCAL", { 1 }) '
        self.compile("int main(void) {}", mcu="atmega328p")
        before = self.write("before.lua", header + warn + "explore(2, 1, now)")
        self.assertIn("[unmodelled]", self.lumavr("test", before))
        inside = self.write("inside.lua", header + f"explore(2, 1, function(delay) if delay == 0 then {warn} end end)")
        self.assertIn("--trial 1:0us", self.lumavr("test", inside, "--strict", status=3))

    def test_a_mistake_and_a_timeout_name_the_trial(self):
        for failure, status in ("missing()", 2), ('wait("1s")', 4):
            scene = self.scene(EXPLORE % f"function(delay) if delay == 125 then {failure} end end", header=', timeout = "2ms"')
            output = self.lumavr("test", scene, status=status)
            self.assertIn("its last moments are in", output)
            alone = self.printed(output, "to run it alone")
            self.assertEqual(alone[-1], "1:0.125us")
            self.command(*alone, status=status)

    def test_trials_do_not_add_up_to_a_timeout_or_end_a_run(self):
        scene = self.scene(EXPLORE % "press" + 'print("explored") wait("1s")', header=', timeout = "1.1ms", test_for = "1.01ms"')
        self.assertIn("explored", self.lumavr("test", scene))

    def test_a_fault_is_found_again_under_gdb(self):
        scene = self.scene(EXPLORE % 'function() wait("1us") end' + EXPLORE % "press", in_window="*(volatile char *)0x2000 = 0")
        output = self.lumavr("test", scene, status=3)
        self.assertLess(output.index("fault at"), output.index("in explore 2"))
        session = self.debug(output, 3, "info symbol $pc", "continue", "info symbol $pc", "kill")
        self.assertRegex(session, r"(?s)main \+ \d+ in section.*SIGSEGV.*__vector_1 \+ \d+ in section")

    def test_gdb_stops_in_a_trial_whose_result_was_blamed(self):
        output = self.lumavr("test", self.scene("expect.between(%s, 1, 1)" % (EXPLORE % "press")), status=1)
        session = self.debug(output, 1, "break __vector_1", "continue", "reverse-stepi", "delete", "continue")
        self.assertRegex(session, r"(?s)Breakpoint 1, .*__vector_1.*exited with code 01")

    def test_an_endless_trial_times_out_without_a_timeout(self):
        scene = self.write("idle.lua", 'scene {} wait("5s") explore("2s", "1s", function(delay) wait(duration(delay * 61)) end)')
        output = self.lumavr("run", "bare-attiny88", "--scene", scene, "--headless", "--speed", "max", "--for", "6s", status=4)
        self.assertRegex(output, r"timed out after 66(\.0\d*)? s.*\n.*at a delay of 1 s")

    def test_a_kept_eeprom_file_gets_nothing_from_a_failed_trial(self):
        files = []
        for body in "wait('1ms')", 'explore("1ms", "1ms", function() store(2) wait("1ms") assert(false) end)':
            scene = self.write("store.lua", """scene { board = "flex-peripheral" }
                local function store(value) mcu.write({ space = "eeprom", address = 99, data = { value } }) end
                store(1) """ + body)
            self.lumavr("test", scene, "--set", f"eeprom={len(files)}.hex", status=len(files))
            files.append((self.folder / f"{len(files)}.hex").read_text())
        self.assertEqual(files[0], files[1])

    def test_the_manuals_examples(self):
        for example in re.findall(r"```lua\n(.*?)```", (ROOT / "docs/worst-cases.md").read_text(), re.S):
            self.lumavr("test", self.write("example.lua", example), "--update")

    def test_progress(self):
        scene = self.scene('explore("1s", "1us", function() wait("100ms") end)')
        process = self.start("test", scene, status=1, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
        self.assertRegex(process.stderr.readline(), r"race.lua: explore 1: \d+ of 1000000 trials, about \d+ s left")

    def test_mistakes(self):
        scene = self.scene("")
        start = scene.read_text()
        for body, message in [
            ('explore("1ms", "0us", press)', "the step must be a duration above 0"),
            ('explore(0 / 0, "1us", press)', "the span must be"),
            ('explore("1ms", press)', "needs a span, a step and a function"),
            ('explore("1000001us", "1us", press)', "1000001 trials, and the limit is 1000000"),
            (EXPLORE % f"function() {EXPLORE % 'press'} end", "cannot be nested"),
            (f'measure.stack(function() {EXPLORE % "press"} end)', "inside a measurement"),
            (EXPLORE % 'function() baseline("x", 1) end', "record what explore gives"),
            (EXPLORE % "function() return 1 / 0 end", "a finite number"),
            (EXPLORE % "function() return {} end", "a finite number"),
            (EXPLORE % "function(delay) return { min = 1, max = 1, unit = tostring(delay) } end", "the same unit"),
        ]:
            scene.write_text(start + body)
            self.refused(["test", scene], "race.lua:", message)
        scene.write_text(start + EXPLORE % "press")
        self.refused(["test", scene, "--trial", "2:1us"], "ended after 1 explores")
        self.refused(["test", scene, "--trial", "0:1us"], "not a trial")
        self.refused(["test", scene, "--trial", "1us", "--update"], "leave out --trial")
        self.refused(["run", "sense-hat", "--trial", "1us"], "needs a scene")
        self.refused(["exec", "bare-atmega328p", "--scene", scene, "--", "sleep", "9"], "cannot go back in time")
