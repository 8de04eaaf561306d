"""How the options of run, demo and exec work together."""

import signal
import subprocess

from support import LUMAVR, PATIENCE, Case, environment, wait_for

QUICKLY = ["--headless", "--speed", "max"]
PROMPT = "int main(void) { UCSR0B = _BV(TXEN0); UDR0 = '>'; for (;;); }"


class Runs(Case):
    def setUp(self):
        super().setUp()
        self.write("b.lua", 'board { name = "b" } net("A") display("d", { width = 1 })')

    def scene(self, body):
        return "--scene=" + self.write("s.lua", "scene {} " + body).name

    def streams(self, *words):
        done = subprocess.run([LUMAVR, *words], cwd=self.folder, env=environment(), capture_output=True, text=True,
                              stdin=subprocess.DEVNULL, timeout=PATIENCE)
        return done.stdout, done.stderr


class Run(Runs):
    def test_options_that_exclude_each_other(self):
        for words, cause in (("run b.lua --replay r --scene s", "leave --scene out"),
                             ("run b.lua --replay r --serial p", "leave --serial out"),
                             ("run b.lua --trial 1us --record r", "leave --trial out"),
                             ("run b.lua --headless --display e", "--display"),
                             ("exec b.lua --serial - -- true", "give --serial a path"), ("exec b.lua --", "needs a program")):
            self.refused(words.split(), cause)

    def test_an_output_that_cannot_be_opened_stops_the_run_before_it_starts(self):
        run = ["run", "b.lua", *QUICKLY, self.scene('print("ran")')]
        for words in "--record", "--callgrind", "--gif", "--coverage", "--bus=A,A --bus-log":
            self.assertRegex(self.lumavr(*run, *words.split(), "no/such", status=2), r"\Alumavr: cannot write no/such.*\n\Z")

    def test_for_outlasts_the_scene_and_a_scene_moves_step_mode(self):
        self.assertEqual(self.lumavr("run", "b.lua", *QUICKLY, self.scene(""), "--for=3us", "--record=-").splitlines()[-1],
                         '{"ps":3000000,"end":true}')
        self.assertEqual(self.lumavr("run", "b.lua", "--headless", "--speed=step", self.scene('wait("1ms")')), "")

    def test_a_window_that_cannot_open_is_mentioned_only_if_one_was_expected(self):
        for display, words, expected in (("none", [], True), ("", [], False), ("none", ["--terminal"], False),
                                         ("none", ["--headless"], False)):
            # When SDL fails to start, it leaves memory of libdbus behind.
            settings = environment(DISPLAY=display, SDL_VIDEODRIVER="none", ASAN_OPTIONS="detect_leaks=0")
            output = self.lumavr("run", "b.lua", "--for=0s", *words, env=settings)
            self.assertEqual(output.startswith("no window: "), expected, output)
            self.assertEqual(output.endswith("\n.\n"), words != ["--headless"])
            self.assertNotIn("displays", output)

    def test_a_scenes_lines_do_not_land_inside_the_uarts(self):
        scene = self.scene('wait("60ms") print("late")')
        self.assertEqual(self.lumavr("run", self.compile(PROMPT, mcu="atmega328p"), "--headless", scene), "late\n>\n")

    def test_the_uarts_text_keeps_clear_of_a_port_a_picture_and_a_linux_programs_output(self):
        board = ["arduino-uno", "--firmware", self.compile(PROMPT, mcu="atmega328p"), "--speed=max"]
        self.assertEqual(self.streams("run", *board, "--for=80ms", "--serial=-"), (">", ""))
        self.assertEqual(self.streams("run", *board, "--for=80ms", "--serial=port", "--headless"), ("", ""))
        self.assertEqual(self.streams("exec", *board, "--", "echo", "mine"), ("mine\n", ">\n"))

    def test_a_replay_takes_its_options_from_the_recording_unless_they_are_given(self):
        self.write("b.lua", 'board {} net(option("first", { default = "A" })) net(option("second", { default = "B" }))')
        self.lumavr("run", "b.lua", *QUICKLY, "--for=0s", "--set=first=C", "--set=second=D", "--record=r")
        self.assertIn('"options":{"first":"C","second":"E"}',
                      self.lumavr("run", "b.lua", *QUICKLY, "--replay=r", "--set=second=E", "--record=-"))

    def test_a_replay_may_make_a_file_that_the_command_line_names(self):
        run = ["run", "flex-peripheral", *QUICKLY, "--for=0s"]
        self.lumavr(*run, "--record=r")
        self.lumavr(*run, "--replay=r", f"--set=eeprom={self.folder}/new")
        self.assertTrue((self.folder / "new").exists())

    def test_output_files_begin_at_the_chosen_trial(self):
        scene = self.scene('wait("1ms") explore("9us", "1us", function() wait("1us") end)')
        self.assertIn("$enddefinitions $end\n#1003000\n", self.lumavr("run", "b.lua", *QUICKLY, scene, "--trial=3us", "--vcd=-"))

    def test_a_program_runs_on_the_sibling_that_it_was_built_for(self):
        image = self.compile("int main(void) { return 0; }", mcu="attiny48")
        self.assertIn('"options":{"device":"attiny48"}', self.lumavr("run", image, *QUICKLY, "--until-exit", "--record=-"))

    def test_each_mcu_has_its_profile(self):
        self.write("two.lua", 'board {} for i = 1, 2 do mcu("m" .. i, { device = "attiny88", clock = i * 1000000, '
                              'fuses = { 0xE0 }, firmware = "loop.bin" }) end')
        self.write("loop.bin", b"\xff\xcf")
        output, _ = self.streams("run", "two.lua", *QUICKLY, "--for=1ms", "--profile")
        self.assertRegex(output, r"(?s)m1: 100\d .*m2: 200\d ")

    def test_coverage_asks_for_the_lines_of_main_and_not_of_the_library(self):
        for flag in "-g", "-g0":
            image = self.compile("int main(void) { return GPIOR0 / GPIOR1; }", flag)
            output = self.streams("run", image, *QUICKLY, "--for=1ms", "--coverage=c")
            self.assertEqual((output[0], "has no source lines" in output[1]), ("", flag == "-g0"))

    def test_a_hangup_ends_it_in_good_order_and_a_second_signal_at_once(self):
        self.board("b.lua", "--record=r").advance("1us")
        self.process.send_signal(signal.SIGHUP)
        self.assertEqual(self.process.wait(PATIENCE), 0)
        self.assertIn('{"ps":1000000,"end":true}', (self.folder / "r").read_text())
        scene = self.scene('print("stuck") local _ = ("a"):rep(200):find(("a*"):rep(20) .. "b")')
        process = self.start("run", "b.lua", *QUICKLY, scene, stdout=subprocess.PIPE, status=-signal.SIGTERM)
        process.stdout.readline()
        wait_for(lambda: process.terminate() or process.poll())

    def test_under_watch_a_failed_scene_is_told_and_mended(self):
        process = self.start("run", "b.lua", "--headless", "--watch", self.scene("assert(false)"), stderr=subprocess.PIPE,
                             text=True)
        self.assertRegex(process.stderr.readline(), "^s.lua:1: ")
        self.scene("")
        self.assertEqual(process.stderr.readline(), "loaded s.lua and restarted\n")


class Demo(Runs):
    def test_the_demo_scene_gives_way_to_another_and_to_a_replay(self):
        self.assertEqual(self.lumavr("demo", *QUICKLY, self.scene("print(board.info().name)"), "--record=r"), "sense-hat\n")
        self.assertEqual(self.lumavr("demo", *QUICKLY, "--replay=r"), "")
        self.assertEqual(self.lumavr("demo", "b.lua", *QUICKLY, "--for=1ms"), "")


class Exec(Runs):
    def test_the_range_of_hz(self):
        for hz in 9999, 1000001:
            self.refused(["exec", "b.lua", f"--hz={hz}", "--", "true"], "--hz must be from 10000 to 1000000")
        for hz in 10000, 1000000:
            self.assertEqual(self.lumavr("exec", "b.lua", "--speed=max", f"--hz={hz}", "--", "true"), "")

    def test_the_programs_failure_goes_before_the_firmwares(self):
        board = ["exec", "bare-attiny88", "--speed=max", "--firmware", self.write("erased.bin", b"\xff\xff"), "--"]
        self.lumavr(*board, "true", status=3)
        self.lumavr(*board, "false", status=1)
        self.lumavr(*board, "sh", "-c", "kill -TERM $$", status=-signal.SIGTERM)

    def test_a_program_that_is_cut_off_has_timed_out_only_if_for_did_it(self):
        self.assertEqual(self.lumavr("exec", "b.lua", "--for=0s", "--", "true", status=4),
                         "lumavr: --for ran out before true had started\n")
        self.assertNotIn("ran out", self.lumavr("exec", "b.lua", "--for=1h", self.scene("assert(false)"), "--", "true", status=1))
