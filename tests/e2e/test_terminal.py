"""The picture as text, the terminal's keys, and what is left on its screen when messages come beside the picture."""

import fcntl
import json
import os
import pty
import re
import select
import struct
import subprocess
import termios

from support import LUMAVR, PATIENCE, Case, environment, wait_for
from test_pictures import steady_board

TALKER = """
#include <util/delay_basic.h>
int main(void) {
    UCSR0B = _BV(TXEN0);
    for (uint8_t address = 0xD0; address < 0xD4; address += 2) {
        for (uint8_t i = 0; i < 8; i++)
            _delay_loop_2(0);
        for (const char *text = "a\\nb\\nc\\n"; *text; text++) {
            while (!(UCSR0A & _BV(UDRE0)));
            UDR0 = *text;
        }
        _SFR_MEM8(address) = _SFR_MEM8(address + 1) = 1;
    }
    for (;;);
}"""


def screen_after(output):
    """The lines of an endless screen that knows the sequences which lumavr sends."""
    lines, row, column, saved = [""], 0, 0, (0, 0)
    for piece in re.findall(r"\033\[[\d;]*[A-Za-z]|\033.|[^\033]", output):
        if piece in ("\n", "\033D"):
            row += 1
            lines += [""] * (row == len(lines))
        elif piece == "\r":
            column = 0
        elif piece == "\0337":
            saved = row, column
        elif piece == "\0338":
            row, column = saved
        elif piece in ("\033[K", "\033[J"):
            lines[row] = lines[row][:column]
            lines[row + 1:] = [line if piece == "\033[K" else "" for line in lines[row + 1:]]
        elif piece[0] != "\033":
            lines[row] = lines[row][:column].ljust(column) + piece + lines[row][column + 1:]
            column += 1
        elif piece[-1] == "A":
            row -= int(piece[2:-1])
    return [line for line in lines if line]


class Picture(Case):
    def start_on_terminal(self, *words, rows=24, columns=80, keys=False, **variables):
        self.terminal, theirs = pty.openpty()
        self.addCleanup(os.close, self.terminal)
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        self.process = self.start("run", *words, stdin=theirs if keys else subprocess.DEVNULL, stdout=theirs,
                                  start_new_session=True,
                                  preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if keys else None,
                                  env=environment(**{"TERM": "xterm", "NO_COLOR": "", "TERM_PROGRAM": "", **variables}))
        os.close(theirs)
        self.output = b""

    def read(self, timeout=0):
        """False once the program has closed the terminal."""
        try:
            while select.select([self.terminal], [], [], timeout)[0]:
                self.output += os.read(self.terminal, 1 << 16)
        except OSError:
            return False
        return True

    def last_frame(self, board, **options):
        self.start_on_terminal(board, "--for", "1ms", "--speed", "max", **options)
        self.assertFalse(self.read(PATIENCE))
        self.process.wait(PATIENCE)
        return self.output.decode().split("\0338")[-1].replace("\r\n", "\n")

    def test_plain_text_has_a_letter_for_the_hue_and_a_sign_for_the_brightness(self):
        hues = [(1, 0, 0), (0, 1, 0), (1, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1), (0, 0, 0),
                (1, 0.21, 0.23), (0.23, 0.21, 1), (0.21, 1, 0.21), (0, 0.22, 0), (0, 0, 0.001)]  # 0.218 is half as bright
        self.assertEqual(self.lumavr("run", steady_board(self, hues, wrap=8), "--for", "1ms", "--speed", "max").splitlines()[-3:],
                         ["0.00 s   flat out", "R@G@Y@B@M@C@W@ .", "M@M@G@G= ."])
        ramp = [((eighths / 8) ** 2.2,) for eighths in (*range(9), 1.4, 1.6)]
        self.assertRegex(self.lumavr("run", steady_board(self, ramp), "--for", "1ms"), r"\n\.\.:-=\+\*#@\.:\n$")

    def test_a_pipe_gets_a_picture_while_the_board_runs(self):
        process = self.start("run", steady_board(self, [(1,)]), stdout=subprocess.PIPE, text=True)
        self.assertTrue(select.select([process.stdout], [], [], PATIENCE)[0])
        self.assertRegex(os.read(process.stdout.fileno(), 4096).decode(), r"^(\d+\.\d\d s .*\n@\n){1,20}$")

    def test_leds_are_round_if_they_fit_and_else_two_to_a_character(self):
        pixels = [(1, 0.5, 0.25), (0.005, 0, 0), (0, 0, 1), (0, 0.015, 0), (0, 0, 0), *[(0, 1, 0)] * 7, (1, 0, 0)]
        board = steady_board(self, pixels, wrap=5)
        orange, unlit, blue, dim, green, red = "255;186;136", "36;36;36", "0;0;255", "0;38;0", "0;255;0", "255;0;0"
        grid = [orange, unlit, blue, dim, unlit], [green] * 5, [green, green, red, unlit, unlit], [unlit] * 5

        def frame(lines, columns):
            room, status = len(lines) + 1, "0.00 s   flat out"[:columns - 1]
            picture = "".join(line + "\033[0m\033[K\n" for line in lines)
            return "\033[K" + "\033D" * room + f"\033[{room}A\0337\n{picture}{status}\033[J\n"

        round_leds = ["".join(f"\033[38;2;{colour}m ●" for colour in row) for row in grid[:3]]
        halves = ["".join(f"\033[38;2;{a}m\033[48;2;{b}m▀" for a, b in zip(*grid[y:y + 2])) for y in (0, 2)]
        # A size under 5 x 10 is not believed.
        for rows, columns, lines, width in ((6, 12, round_leds, 12), (5, 12, halves, 12), (6, 11, halves, 11),
                                            (6, 10, halves, 10), (4, 12, round_leds, 80), (6, 9, round_leds, 80)):
            self.assertEqual(self.last_frame(board, rows=rows, columns=columns), frame(lines, width), (rows, columns))

    def test_a_picture_that_is_too_large_is_thinned(self):
        for width, height, expected in (9, 4, (9, 2)), (10, 4, (5, 1)), (9, 5, (5, 2)), (19, 4, (7, 1)):
            pixels = [(x % 2 * (y == 0) + (y == 2) / 4,) for y in range(height) for x in range(width)]
            board = steady_board(self, pixels, height=height)
            lines = [line for line in self.last_frame(board, rows=5, columns=10).split("\n") if "▀" in line]
            self.assertEqual((lines[0].count("▀"), len(lines)), expected)
            self.assertEqual((lines[0].count("38;2;255"), lines[0].count("48;2;136")),
                             {9: (4, 0), 5: (0, 5), 7: (3, 0)}[expected[0]])

    def test_the_kind_of_terminal_decides_the_colours(self):
        board = steady_board(self, [(1, 0.5, 0.125)])  # 255, 186, 99: steps 5, 4 and 2 of the colour cube
        for variables, expected in (({"TERM": "screen-256color"}, f"[38;5;{16 + 36 * 5 + 6 * 4 + 2}m ●"),
                                    ({"TERM": "dumb"}, "\nY@\n"),
                                    ({"TERM_PROGRAM": "Apple_Terminal"}, "[38;5;"), ({"NO_COLOR": "1"}, "\nY@\n")):
            self.assertIn(expected, self.last_frame(board, **variables))

    def test_keys_work_the_joystick_and_the_pace(self):
        def shows(text):
            return self.read() and text.encode() in self.output

        self.write("b.lua", 'board { name = "b" } display("d", { width = 1 }) part("j", { kind = "joystick" })')
        self.start_on_terminal("b.lua", "--record", "keys.rec", "--socket", "board.sock", keys=True)
        wait_for(lambda: shows(" 1x   space pause  - + speed  q quit"))
        os.write(self.terminal, b"\033[A\033[A\033[B\033[E\033OC\033[D\n-")
        wait_for(lambda: shows("slow motion 1/2"))
        client = self.connect()
        wait_for(lambda: self.read() and not client.call("input.get", input="j.centre")["value"])
        for keys, text in (b"+=+", " 5x"), (b" ", "paused"), (b" +", " 10x"):
            os.write(self.terminal, keys)
            wait_for(lambda: shows(text))
        os.write(self.terminal, b"q")
        self.assertFalse(self.read(PATIENCE))
        self.assertEqual(self.process.wait(PATIENCE), 0)
        self.assertNotIn(b"quit", self.output.split(b"\0338")[-1])
        self.assertTrue(termios.tcgetattr(self.terminal)[3] & termios.ECHO)
        recorded = [json.loads(found) for found in re.findall(r'{"input".*?}', (self.folder / "keys.rec").read_text())]
        self.assertEqual([(entry["input"], entry["value"]) for entry in recorded],
                         [("j." + name, value) for name in ("up", "down", "right", "left", "centre") for value in (1, 0)])


class Messages(Case):
    def test_warnings_and_serial_text_do_not_land_on_the_picture(self):
        self.write("b.lua", 'board { name = "b" } mcu("mcu", { device = "atmega328p", clock = 16000000, '
                   'fuses = { 0xFF, 0xDE, 0xFD } }) display("d", { width = 3 })')
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        words = [LUMAVR, "run", "b.lua", "--firmware", self.compile(TALKER, mcu="atmega328p"), "--for", "300ms"]
        output = b""
        with subprocess.Popen(words, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs,
                              env=environment(TERM="xterm", NO_COLOR="")):
            os.close(theirs)
            with self.assertRaises(OSError):  # the terminal closes when the program ends
                while True:
                    output += os.read(ours, 1 << 16)
        *messages, picture, status = screen_after(output.decode())
        others = [line for line in messages if not re.fullmatch(r"warning at .*\[reserved-register\]", line)]
        self.assertEqual(others, list("abcabc"))
        self.assertEqual((len(messages), picture), (10, " ● ● ●"))
        self.assertRegex(status, r"^0\.30 s ")
