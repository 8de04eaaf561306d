"""lumavr test as a whole: its workers, what it prints, its limits, and what a failure leaves."""

import os
import pathlib
import re
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

from support import PATIENCE, Case, wait_for
from waveform import read_vcd

BOARD = """board {} net("A") net("B") display("d", { width = 1, channels = 3 })
part("led", { kind = "ws2812", count = 1, display = "d" })"""
STUCK = 'local _ = ("a"):rep(200):find(("a*"):rep(20) .. "b")'


class Runner(Case):
    def setUp(self):
        super().setUp()
        self.write("all/_board.lua", BOARD)

    def scene(self, name, body="", header=""):
        self.write(f"all/{name}.lua", f'scene {{ board = "_board.lua", {header} }} {body}')

    def run_all(self, *words, status=0):
        return re.sub(r" \(\d+\.\d\d s\)\n", "\n", self.lumavr("test", "all", "--jobs=1", *words, status=status))

    def left(self):
        return sorted(path.name for path in self.folder.glob("lumavr-failures/*"))

    def names_in_junit(self):
        return [case.get("name") for case in ElementTree.parse(self.folder / "r.xml").iter("testcase")]


class Workers(Runner):
    def workers(self, runner, count):
        children = pathlib.Path(f"/proc/{runner.pid}/task/{runner.pid}/children")
        wait_for(lambda: len(children.read_text().split()) >= count)
        return [int(word) for word in children.read_text().split()]

    def test_each_case_has_a_line_and_its_output_below_it(self):
        self.scene("a", r'print("one\n\ntwo")')
        self.scene("b", 'print("once") wait("1ms") expect.that(false, "it")')
        self.scene("c", 'error("wrong")')
        self.scene("d", 'wait("61s")')
        self.assertRegex(self.run_all(status=2), r"""\A\[1/4] ok      all/a.lua
    one
 {4}
    two
\[2/4] FAILED  all/b.lua
    once
    all/b.lua:1: .* \(at 1 ms\)
    its last moments are in lumavr-failures/all-b.vcd
\[3/4] ERROR   all/c.lua
    all/c.lua:1: wrong.*
\[4/4] TIMEOUT all/d.lua
    all/d.lua:1: timed out after 60 s of virtual time
    its last moments are in lumavr-failures/all-d.vcd
1 passed, 3 failed
\Z""")
        self.assertEqual(self.left(), ["all-b.vcd", "all-d.vcd"])

    def test_of_a_long_output_the_last_256_kib_are_kept(self):
        self.scene("a", 'for i = 1, 600 do print((" "):rep(508) .. ("%3d"):format(i)) end')
        self.assertEqual(self.run_all().splitlines()[1:-1], [f"    {i:511}" for i in range(600 - 511, 601)])

    def test_a_worker_that_dies_is_an_error_and_an_interrupt_skips_the_rest(self):
        for name in "abcd":
            self.scene(name, STUCK)
        runner = self.start("test", "all", "--jobs=2", "--junit=r.xml", stdout=subprocess.PIPE, text=True, status=2)
        first, _ = self.workers(runner, 2)
        os.kill(first, signal.SIGKILL)
        self.assertRegex(runner.stdout.readline(), r"^\[1/4] ERROR   all/[ab].lua")
        self.assertEqual(runner.stdout.readline(), "    the emulator ended abnormally\n")
        runner.send_signal(signal.SIGINT)
        self.assertEqual(runner.stdout.read(), "0 passed, 1 failed, 3 skipped\n")
        runner.wait(PATIENCE)
        self.assertEqual((self.folder / "r.xml").read_text().count("<skipped/>"), 3)

    def test_corners_are_reported_beside_their_scene_and_only_if_it_passed(self):
        self.scene("a", header="seeds = 2")
        self.scene("b", "assert(false)", header="seeds = 2")
        self.scene("c", 'explore("1us", "1us", function() end)', header="seeds = 1")
        self.run_all("--junit=r.xml", status=1)
        self.assertEqual(self.names_in_junit(), ["all/a.lua", "all/a.lua --seed 1", "all/a.lua --seed 2", "all/b.lua",
                                                 "all/c.lua", "all/c.lua --seed 1"])
        output = self.run_all("--junit=r.xml", "--seeds=2", status=1)
        names = [f"all/{name}.lua --seed {seed}" for name in "abc" for seed in (1, 2)]
        self.assertEqual((self.names_in_junit(), re.findall(r"^\[.*] \w+ +(.*)", output, re.M)), (names, names))
        self.assertEqual(self.left(), ["all-b.corner1.vcd", "all-b.corner2.vcd", "all-b.vcd"])
        self.assertIn("1 passed", self.run_all("--filter=c.lua", "--trial=0us"))


class Limits(Runner):
    def test_the_command_lines_timeout_goes_before_the_scenes_and_test_for_passes(self):
        self.scene("a", 'wait("1s")', header='timeout = "2ms"')
        self.scene("b", 'wait("4ms") assert(false)', header='test_for = "3ms"')
        self.assertRegex(self.run_all(status=4), r"(?s)timed out after 2 ms.*ok +all/b")
        self.assertRegex(self.run_all("--timeout=3.5ms", status=4), r"(?s)timed out after 3.5 ms.*ok +all/b")

    def test_a_case_that_ran_out_of_real_time_is_not_run_again_for_a_waveform(self):
        self.scene("a", 'wait("1ms")')
        self.assertIn("timed out by the wall clock", self.run_all("--wall-timeout=1ns", status=4))
        self.assertEqual(self.left(), [])


class Failures(Runner):
    def test_the_waveform_has_the_chosen_nets_and_is_never_an_old_one(self):
        self.scene("a", 'wait("1ms") net.drive("B", 1) wait("1us") assert(false)')
        self.run_all("--vcd-nets=B", status=1)
        self.assertEqual(read_vcd(self.folder / "lumavr-failures/all-a.vcd"), {"B": [(0, "z"), (10**6, "1")]})
        self.assertIn("no pin or net", self.run_all("--vcd-nets=C", status=1))
        self.assertEqual(self.left(), [])

    def test_the_worst_record_decides_and_a_difference_lasts_only_as_long_as_its_cause(self):
        records = ('local seen = display.measure("1ms") golden("z", seen) seen.duty[1] = %s '
                   'golden("y", seen) golden("x", display.measure("1ms")) baseline("n", %s)')
        self.scene("a", records % (0, 1))
        self.run_all("--update")
        self.refused(["test", "all", "--junit", "all/a.x.png"], "would overwrite")
        self.scene("a", records % (1, 1))
        self.run_all(status=1)
        self.assertEqual(self.left(), ["all-a.vcd", "all-a.y.difference.png"])
        self.scene("a", records % (0, 2))
        self.write("all/a.z.png", "damaged")
        self.run_all(status=2)
        self.assertEqual(self.left(), ["all-a.vcd"])

    def test_a_scene_that_failed_early_or_ran_one_trial_is_not_blamed_for_its_baseline(self):
        self.write("all/a.baseline", "lumavr baseline 1\nn: min 1 mean 1 max 1\n")
        self.scene("a", "assert(false)")
        self.assertNotIn("not measured", self.run_all(status=1))
        self.scene("a", 'explore("1us", "1us", function() end) baseline("n", 2)')
        self.run_all("--trial=0us")

    def test_a_baseline_names_each_compiler_once(self):
        self.compile("int main(void) {}")
        for name, compiler in zip("abc", "121"):
            self.write("comment", f"cc {compiler}\0")
            self.command("avr-objcopy", "--update-section", ".comment=comment", "program.elf", f"all/{name}.elf")
        self.write("all/_board.lua", 'board {} for name in ("abc"):gmatch(".") do '
                                     'mcu(name, { device = "attiny88", firmware = name .. ".elf" }) end')
        self.scene("a", 'baseline("n", 1)')
        self.run_all("--update")
        self.assertIn("# compiler: cc 1; cc 2\n", (self.folder / "all/a.baseline").read_text())

    def test_the_waveform_goes_on_to_an_exit_that_comes_after_the_scene(self):
        image = self.compile("int main(void) { __builtin_avr_delay_cycles(8000); DDRB = 1; return 1; }")
        self.scene("a")
        self.run_all("--board=bare-attiny88", "--firmware", image, "--until-exit", status=1)
        self.assertEqual([level for _, level in read_vcd(self.folder / "lumavr-failures/all-a.vcd")["mcu.PB0"]], ["z", "0"])

    def test_no_report_is_written_if_any_scene_has_read_its_file(self):
        self.scene("a", 'include("_shared.lua")')
        self.scene("b")
        shared = self.write("all/_shared.lua", "-- kept")
        self.assertIn("1 passed, 1 failed", self.run_all("--junit", shared, status=2))
        self.assertEqual(shared.read_text(), "-- kept")

    def test_watch_follows_a_scene_and_an_image_that_could_not_be_loaded(self):
        self.write("s.lua", "scene {")
        runner = self.start("test", "s.lua", "--firmware=a.bin", "--watch", stdout=subprocess.PIPE, text=True)

        def next_run():
            return "".join(iter(lambda: runner.stdout.readline() or self.fail(), "watching for changes; Ctrl-C ends it\n"))

        self.assertIn("0 passed", next_run())
        for name, content, passed in ("s.lua", 'scene { board = "bare-attiny88" }', 0), ("a.bin", b"\xff\xcf", 1):
            os.replace(self.write("new", content), self.folder / name)
            self.assertRegex(next_run(), rf"(?s)\A\n{name} has changed\n.*{passed} passed")

    def test_reports_get_their_folders_and_are_checked_before_anything_runs(self):
        self.scene("a")
        self.run_all("--html=h/r", "--coverage=c/r")
        self.assertTrue((self.folder / "h/r").exists() and (self.folder / "c/r").exists())
        for option in "--html", "--coverage":
            self.assertNotIn("passed", self.run_all(option, "h/r/inside", status=2))
        self.assertIn("1 passed, 0 failed\nlumavr: cannot write /dev/full", self.run_all("--html=/dev/full", status=2))
