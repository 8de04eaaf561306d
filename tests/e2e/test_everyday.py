"""Watching files, the runner's finer points, and the slips that anyone makes."""

import itertools
import os
import pathlib
import re
import signal
import xml.etree.ElementTree as ElementTree

from support import Case, wait_for

QUICKLY = ["--headless", "--speed", "max"]
BOARD = 'board { name = "mine" }\nnet("LINE")\n'
SCENE = 'scene { board = "mine.lua" }\n'


class Watching(Case):
    def watch(self, *words, status=0):
        self.log = self.folder / ".log"
        with open(self.log, "w") as stream:
            self.start(*words, "--watch", stdout=stream, stderr=stream, status=status)

    def shows(self, text, times=1):
        wait_for(lambda: self.log.read_text().count(text) >= times)

    def test_a_run_follows_its_scene_its_board_and_their_includes(self):
        self.write("mine.lua", BOARD)
        self.write("_part.lua", 'print("first")')
        self.write("s.lua", SCENE + 'include("_part.lua") wait("1ms") print("on")')
        self.watch("run", "mine.lua", "--headless", "--scene", "s.lua")
        self.shows("first\non")
        self.write("_part.lua", 'print("second", board.info().name)')
        self.shows("second\tmine\non")
        self.write("mine.lua", "board {")
        self.shows("keeps running")
        self.write("mine.lua", BOARD.replace("mine", "yours"))
        self.shows("second\tyours\non")
        self.write("s.lua", SCENE + 'print("third")')
        self.shows("third")

    def test_tests_run_again_but_not_for_their_own_output(self):
        self.write("mine.lua", BOARD)
        self.write("s.lua", SCENE + 'expect.equal(board.info().name, "yours")')
        self.watch("test", ".", "--junit", "out.xml")
        self.shows("0 passed, 1 failed\nwatching")
        self.write("mine.lua", BOARD.replace("mine", "yours"))
        self.shows("1 passed, 0 failed\nwatching")
        self.write("t.lua", SCENE)
        self.shows("2 passed, 0 failed\nwatching")
        self.assertEqual(self.log.read_text().count("1 passed"), 1)

    def test_a_program_is_tested_again_when_it_is_rebuilt(self):
        self.watch("test", self.compile("int main(void) { return 2; }"))
        self.shows("0 passed, 1 failed\nwatching")
        os.replace(self.compile("int main(void) { return 0; }", name="new"), self.folder / "program.elf")
        self.shows("1 passed, 0 failed\nwatching")


class Runner(Case):
    def setUp(self):
        super().setUp()
        self.write("mine.lua", BOARD)

    def test_steps_become_junit_cases(self):
        self.write("a.lua", SCENE + 'step("one <", function() step("inner", now) end) step("two", now)')
        self.write("b.lua", SCENE + 'step("one", now) step("two", function() step("inner", function() assert(false) end) end)')
        self.write("c.lua", SCENE + 'step("one", now) assert(false)')
        self.lumavr("test", "a.lua", "b.lua", "c.lua", "--junit", "r.xml", "--junit-steps", status=1)
        suite = ElementTree.parse(self.folder / "r.xml").find("testsuite")
        self.assertEqual([(case.get("classname"), case.get("name"), case.find("failure") is not None) for case in suite], [
            ("a.lua", "one <", False), ("a.lua", "two", False), ("lumavr", "a.lua", False),
            ("b.lua", "one", False), ("b.lua", "two", True),
            ("c.lua", "one", False), ("lumavr", "c.lua", True)])
        self.assertEqual((suite.get("tests"), suite.get("failures")), ("7", "2"))
        self.refused(["test", "a.lua", "--junit-steps"], "needs --junit")

    def test_boards_and_scenes_are_told_apart(self):
        self.write("s.lua", "-- not a board { }\n" + SCENE)
        self.write("other.lua", '-- for a scene { }\nlocal n = option("n", { default = 1 })\nboard({})')
        self.assertIn("[1/1] ok", self.lumavr("test", "."))
        self.refused(["test", "other.lua"], "other.lua: a board file, not a scene")
        self.refused(["run", "mine.lua", "--scene", "mine.lua"], "mine.lua: a board file, not a scene")
        self.refused(["run", "s.lua"], "s.lua: a scene, not a board file")

    def test_a_scene_may_leave_its_board_to_the_command_line(self):
        scene = self.write("s.lua", "scene {} print(board.info().name)")
        self.assertEqual(self.lumavr("run", "mine.lua", *QUICKLY, "--scene", scene), "mine\n")
        self.assertIn("    mine\n", self.lumavr("test", scene, "--board", "mine.lua"))
        self.refused(["test", scene], "s.lua:1: scene: 'board' is required")

    def test_workers_die_with_the_runner(self):
        scene = self.write("s.lua", SCENE + 'local _ = ("a"):rep(200):find(("a*"):rep(20) .. "b")')
        runner = self.start("test", scene, status=-signal.SIGKILL)
        worker = int(wait_for(pathlib.Path(f"/proc/{runner.pid}/task/{runner.pid}/children").read_text))
        runner.kill()

        def has_ended():
            try:
                return ") Z " in pathlib.Path(f"/proc/{worker}/stat").read_text()
            except OSError:
                return True
        wait_for(has_ended)

    def test_a_board_file_is_no_scene_however_it_calls_board(self):
        self.write("all/s.lua", 'scene { board = "bare-attiny88" }')
        for number, call in enumerate(("board {}", "board({})", "board\n(\n{})")):
            self.write(f"all/b{number}.lua", call + ' mcu("mcu", { device = "attiny88" })')
        self.lumavr("test", "all")

    def test_the_worse_of_any_two_outcomes_is_the_status(self):
        self.compile('int main(void) { asm(".word 0xFFFF"); }', name="crash")
        scenes = {2: "} nonsense()", 3: ', firmware = "crash.elf" } wait("1ms")', 4: ', timeout = "1us" } wait("1ms")',
                  1: "} assert(false)"}
        for status, text in scenes.items():
            self.write(f"{status}.lua", 'scene { board = "bare-attiny88" ' + text)
        for worse, milder in itertools.combinations(scenes, 2):
            self.lumavr("test", f"{milder}.lua", f"{worse}.lua", status=worse)


class Slips(Case):
    def scene(self, text, status=0):
        scene = self.write("s.lua", SCENE + text)
        return self.lumavr("run", self.write("mine.lua", BOARD), *QUICKLY, "--scene", scene, status=status)

    def test_pairs_has_one_order(self):
        output = self.scene("""
            local map, keys = { "a", "b", [true] = 1, z = 1, [9] = 1, gone = 1, [-1] = 1, [2.5] = 1, m = false, [false] = 1 }, {}
            for key in pairs(map) do
                map.gone, keys[#keys + 1] = nil, tostring(key)
            end
            print(table.concat(keys, " "))
            for key in pairs(setmetatable({}, { __pairs = function() return ipairs({ 0 }) end })) do print(key) end""")
        self.assertEqual(output, "1 2 -1 2.5 9 m z false true\n1\n")

    def test_what_a_word_processor_leaves(self):
        for text, expected in (("wait(“1ms”)", 's.lua:2: unexpected symbol: “ is a curly quote; write "'),
                               ('\nwait("1ms”)\n', "s.lua:3: unfinished string.*” is a curly quote"),
                               ("x = –1", "– is a dash"), ("x =\u00a01", "no-break space"), ("é = 1", "takes only ASCII")):
            self.assertRegex(self.scene(text, status=2), expected)

    def test_unknown_kinds_list_the_choices(self):
        self.refused(["run", self.write("b.lua", 'board {} part("p", { kind = "servo" })')], "dm163", "ws2812")
        self.refused(["run", self.write("b.lua", 'board {} mcu("m", { device = "pic16" })')], "atmega328p", "atxmega8e5")

    def test_speeds_and_picture_names(self):
        run = ["run", "sense-hat", "--for", "100ns"]
        for speed, shown in ("2x", " 2x\n"), ("1/1000", "slow motion 1/1000\n"), ("0.5X", "slow motion 1/2\n"):
            self.assertIn(shown, self.lumavr(*run, "--speed", speed))
        for speed in "1/0", "1/", "x", "2xx":
            self.refused([*run, "--speed", speed], "not a speed")
        self.refused([*run, "--screenshot", "x.JPG"], "name the file x.png")
        self.refused([*run, "--gif", "x.png"], "name the file x.gif")
        self.assertEqual(os.listdir(self.folder), [])

    def test_a_recording_that_an_editor_has_saved(self):
        run = ["run", self.write("mine.lua", BOARD), *QUICKLY, "--digest"]
        scene = self.write("s.lua", SCENE + 'wait("1ms") net.drive("LINE", 1) wait("1ms")')
        digest = self.lumavr(*run, "--scene", scene, "--record", "r.rec")
        text = (self.folder / "r.rec").read_text()
        for content in (text.encode("utf-8-sig"), text.replace("\n", "\r\n").encode("utf-16"), text.encode("utf-16-be"),
                        text.replace("\n", "\r"), text.replace("\n", "\n \t\n") + "\x1a"):
            self.assertEqual(self.lumavr(*run, "--replay", self.write("saved.rec", content)), digest)

    def test_an_id_comes_back_as_it_was_sent(self):
        client = self.board(self.write("mine.lua", BOARD))
        ids = ["1.0", "1e3", "-0", "0.12345678901234567", "123456789012345678901234567890", r'"\u0000\/\"id\":é"', "null"]
        requests = [f'{{"method":"time.now","params":{{"id":2}},"id" : {id},"jsonrpc":"2.0"}}' for id in ids]
        for line in *requests, '[{"jsonrpc":"2.0","method":"time.now"},' + ",".join(requests) + "]":
            client.socket.sendall(line.encode() + b"\n")
        replies = b"".join(client.lines.readline() for _ in range(len(ids) + 1)).decode()
        self.assertEqual(re.findall(r'"2.0","id":(.*?),"error"', replies), ids * 2)
        client.socket.sendall(rb'{"jsonrpc":"2.0","method":"time.now","\u0069d":7}' + b"\n" + b'{"id":01}\n')
        self.assertEqual((client.receive()["id"], client.receive()["error"]["code"]), (7, -32700))

    def test_a_vcd_has_scopes_and_keeps_its_names(self):
        self.write("b.lua", 'board {} for _, name in ipairs { "a.b.X", "TOP", "a.Y", "ab.Z", "a.b.W" } do net(name) end')
        self.lumavr("run", "b.lua", *QUICKLY, "--for", "1us", "--vcd", "a.vcd")
        definitions = re.findall(r"\$(?:scope module|var wire 1 \w+) (\S+)|\$upscope", (self.folder / "a.vcd").read_text())
        self.assertEqual(definitions, ["board", "TOP", "a", "a.Y", "b", "a.b.X", "a.b.W", "", "", "ab", "ab.Z", "", ""])
        self.assertIn("a.b.W", self.command("sigrok-cli", "-i", "a.vcd", "-C", "a.b.W", "-O", "csv"))
