"""lumavr test: measurements, baselines, golden pictures and reports."""

import os
import pathlib
import re
import resource
import shutil
import signal
import xml.etree.ElementTree as ElementTree

from PIL import Image
from support import PATIENCE, ROOT, Case, wait_for

HAT = 'scene { board = "sense-hat" }\n'

# Timer1 interrupts every 1000 cycles. The handler is SBI, a call of 10 + 4, CBI and RETI.
TIMED = r"""
#include <avr/interrupt.h>
void __attribute__((naked, used)) work(void) { asm(".rept 10\n nop\n .endr\n ret"); }
ISR(TIMER1_COMPA_vect, ISR_NAKED) { asm("sbi 5, 0\n rcall work\n cbi 5, 0\n sbi 3, 1\n reti"); }
int main(void) {
    DDRB = 3; OCR1A = 999; TIMSK1 = _BV(OCIE1A); TCCR1B = _BV(WGM12) | _BV(CS10); SMCR = _BV(SE);
    sei();
    for (;;) asm("sleep");
}
"""


class Measurements(Case):
    def test_each_agrees_with_the_instruction_set_manual(self):
        scene = self.write("timed.lua", """scene { board = "bare-attiny88" }
            wait("1ms")
            local function check(measured, expected)
                expect.equal({ measured.min, measured.mean, measured.max, measured.jitter }, { expected, expected, expected, 0 })
            end
            local cycles = { unit = "cycles" }
            check(measure.period("mcu.PB0", "2ms", cycles), 1000)
            check(measure.period("mcu.PB1", "2ms", "any"), 125000)
            check(measure.width("mcu.PB0", "2ms", cycles), 3 + 14 + 2)
            check(measure.width("mcu.PB0", "2ms", 0), (1000 - 19) * 125)
            check(measure.delay("mcu.PB0", "mcu.PB1", "2ms", "falling", "any", "cycles"), 2)
            check(measure.cycles("work", "2ms"), 14)
            check(measure.cycles("TIMER1_COMPA", "2ms"), 4 + 2 + 2 + 3 + 14 + 2 + 2 + 4)
            check(measure.interrupt_latency("TIMER1_COMPA_vect", "2ms"), 4 + 4)
            expect.equal(measure.stack("2ms").max, 3 * 2)
            expect.equal(mcu.status().stack, 3 * 2)
            expect.equal(measure.period("mcu.PB0", "1ms").count, 7)""")
        self.lumavr("test", scene, "--firmware", self.compile(TIMED))

    def test_the_profile_adds_up(self):
        output = self.lumavr("run", "bare-attiny88", "--headless", "--speed", "max", "--for", "100.1ms",
                             "--firmware", self.compile(TIMED), "--callgrind", "out.callgrind")
        self.assertRegex(output, r"mcu: 800800 cycles")
        self.assertRegex(output, rf"\n +{800 * 14} +[\d.]+% +800  work\n")
        self.assertRegex(output, rf"\n +{800 * 33} +[\d.]+% +800 +33  TIMER1_COMPA\n")
        self.assertRegex(output, r"96\.\d\d% +\(asleep")
        annotated = self.command("callgrind_annotate", "--inclusive=yes", "--threshold=100", "out.callgrind")
        self.assertRegex(annotated, r"11,200 .*:work")
        self.assertRegex(annotated, r"21,600 .*:__vector_9 TIMER1_COMPA")  # less the entry and the vector's jump

    def test_a_master_that_ignores_stretching_is_reported(self):
        scene = self.write("s.lua", HAT + 'wait("5ms") expect.equal(i2c.query(0x46, { 0xF0 }, 1, 400000), { 0x73 })')
        self.lumavr("test", scene)
        self.assertIn("[stretch-ignored]", self.lumavr("test", scene, "--ignore-stretching", status=1))


class Baselines(Case):
    def scene(self, lines):
        return self.write("s.lua", HAT + lines)

    def test_a_move_fails_with_a_table_until_it_is_accepted(self):
        self.assertIn("--update", self.lumavr("test", self.scene('baseline("a: b", 100) baseline("c", 50, "10%")'), status=1))
        self.lumavr("test", "s.lua", "--update")
        stored = self.folder / "s.baseline"
        self.assertRegex(stored.read_text(), r"\Alumavr baseline 1\n# compiler: GCC.*\na: b: min 100 mean 100 max 100\nc: min 50 mean 50 max 50\n\Z")
        stored.write_bytes(stored.read_text().replace("\n", "\r\n").encode("utf-16"))
        self.assertRegex(self.lumavr("test", self.scene('baseline("a: b", 100) baseline("c", 54, "10%")')), r"c +50 +54 +\+4 , within")
        output = self.lumavr("test", self.scene('baseline("a: b", 110) baseline("c", 50)'), status=1)
        self.assertRegex(output, r"a: b +100 +110 +\+10 \n +\S*s.lua:2:")
        self.lumavr("test", "s.lua", "--no-baseline")
        self.assertIn("not measured", self.lumavr("test", self.scene('baseline("c", 50)'), status=1))

    def test_a_stored_baseline_is_never_spoilt(self):
        good = "lumavr baseline 1\na: min 1 mean 1 max 1\n"
        for text, cause in (("lumavr baseline 2\n", "s.baseline:1: this baseline has format 2"), (good + "<<<<<<< HEAD\n", "s.baseline:3:")):
            self.write("s.baseline", text)
            self.refused(["test", self.scene('baseline("a", 2)'), "--update"], cause)
            self.assertEqual((self.folder / "s.baseline").read_text(), text)
        self.write("s.baseline", good)
        self.lumavr("test", self.scene('baseline("a", 2) assert(false)'), "--update", status=1)
        self.scene('for i = 1, 99 do baseline("a" .. i, 2) end')
        self.lumavr("test", "s.lua", "--update", status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900)))
        self.assertEqual((self.folder / "s.baseline").read_text(), good)

    def test_an_interrupted_scene_updates_nothing(self):
        good = "lumavr baseline 1\na: min 1 mean 1 max 1\nb: min 2 mean 2 max 2\n"
        stored = self.write("s.baseline", good)
        runner = self.start("test", self.scene('baseline("a", 1) wait("100h") baseline("b", 2)'), "--update", "--timeout", "200h", status=1)
        # Ctrl-C reaches both processes. Here the scene's acts on it first.
        os.kill(int(wait_for(pathlib.Path(f"/proc/{runner.pid}/task/{runner.pid}/children").read_text)), signal.SIGINT)
        runner.wait(PATIENCE)
        self.assertEqual(stored.read_text(), good)

    def test_a_golden_picture_leaves_a_difference_image(self):
        look = 'wait("20ms") %s wait("20ms") golden("start", display.measure("140ms"))'
        self.lumavr("test", self.scene(look % ""), "--update")
        self.lumavr("test", "s.lua")
        output = self.lumavr("test", self.scene(look % "i2c.write(0x46, { 24 * 2 + 8 + 5, 63 })"), status=1)
        self.assertIn("most of all (5, 2) channel 1", output)
        with Image.open(self.folder / re.search(r"lumavr-failures/\S+png", output)[0]) as image:
            self.assertEqual(image.size, (32 * (3 * 8 + 2), 32 * 8))
            old, new, difference, divider = (image.getpixel((32 * x + 16, 32 * 2 + 16)) for x in (5, 9 + 5, 18 + 5, 8))
            self.assertEqual((difference, divider), ((0, 255, 0), (64, 64, 64)))
            self.assertLess(old[1], new[1])
        self.write("s.start.png", "not a picture")
        self.refused(["test", "s.lua"], "s.start.png")


class Runner(Case):
    def test_outcomes_have_distinct_statuses_and_reach_junit(self):
        self.compile('int main(void) { asm(".word 0xFFFF"); }', name="crash")
        scenes = {
            "pass": (HAT, 0),
            'fail <&"\x01>': (HAT + 'wait("50ms") expect.equal("]]>\\27", 1)', 1),
            "mistake": (HAT + "nonsense()", 2),
            "fault": ('scene { board = "sense-hat", firmware = "../crash.elf" } wait("1ms")', 3),
            "endless": ('scene { board = "sense-hat", timeout = "30ms" } wait("1s")', 4),
        }
        for name, (text, status) in scenes.items():
            self.lumavr("test", self.write(f"all/{name}.lua", text), status=status)
        self.write("all/_helper.lua", "error()")
        output = self.lumavr("test", "all", "--junit", "out.xml", status=2)
        self.assertTrue(output.endswith("1 passed, 4 failed\n"))
        suite = ElementTree.parse(self.folder / "out.xml").find("testsuite")
        self.assertEqual([suite.get(name) for name in ("tests", "failures", "errors")], ["5", "1", "3"])
        self.assertIn('got "]]>', suite.find("testcase/failure").text)
        self.assertTrue(self.lumavr("test", "all", "--filter", "pa*").endswith("1 passed, 0 failed\n"))

    def test_no_argument_is_passed_over(self):
        self.write("s.lua", HAT)
        self.write("empty/notes.txt", "")
        self.refused(["test", "s.lua", "empty"], "no scenes in empty")
        self.refused(["test", "s.lua", "missing", "--filter", "s.lua"], "missing: No such file")
        self.refused(["test", "s.lua", "--filter", "other"], "match the filter")
        self.refused(["test", "s.lua", "--timeout", "0s"], "longer than 0")
        self.assertNotIn("passed", self.lumavr("test", "s.lua", "--junit", "s.lua/inside.xml", status=2))

    def test_a_failure_leaves_its_last_moments(self):
        output = self.lumavr("test", self.write("s.lua", HAT + 'wait("50ms") assert(false)'), "--output", "left/over", status=1)
        stamps = re.findall(r"^#(\d+)", (self.folder / re.search(r"left/\S+vcd", output)[0]).read_text(), re.M)
        self.assertEqual((stamps[0], stamps[-1]), ("30000000", "50000001"))
        self.assertIn("cannot write", self.lumavr("test", "s.lua", "--output", "s.lua/inside", status=1))

    def test_the_wall_clock_ends_even_a_scene_stuck_in_c(self):
        self.write("slow.lua", HAT + 'wait("100h")')
        self.write("stuck.lua", HAT + 'local _ = ("a"):rep(200):find(("a*"):rep(20) .. "b")')
        output = self.lumavr("test", ".", "--timeout", "200h", "--wall-timeout", "100ms", status=4)
        self.assertEqual(output.count("timed out by the wall clock"), 2)


class BrokenSenseHat(Case):
    def broken(self, file, old, new, status=1):
        source = shutil.copytree(ROOT / "firmware/sense-hat", self.folder / "source")
        text = (source / file).read_text()
        self.assertIn(old, text)
        (source / file).write_text(text.replace(old, new))
        self.command("avr-gcc", "-mmcu=attiny88", "-std=gnu11", "-Os", "-gdwarf-2", *sorted(source.glob("*.[cS]")), "-o", "broken.elf")
        return self.lumavr("test", self.scene_for_this_compiler("sense-hat/timing.lua"), "--firmware", "broken.elf", status=status)

    def test_the_unchanged_source_passes(self):
        self.broken("main.c", "sei();", "sei(); ", status=0)

    def test_ten_more_cycles_in_the_handler(self):
        output = self.broken("registers.c", "switch (TW_STATUS)", '__asm__(".rept 10\\n nop\\n .endr"); switch (TW_STATUS)')
        self.assertRegex(output, r"TWI handler +max +\d+ +\d+ +\+10 cycles")

    def test_a_stack_that_reaches_the_picture(self):
        output = self.broken("main.c", "    PORTC |= _BV(LED_OE);", "volatile uint8_t big[300]; big[0] = 0; registers_init(); PORTC |= _BV(LED_OE);")
        self.assertRegex(output, r"the stack has grown to 0x\w+, into static data.*main\.c:\d+")
