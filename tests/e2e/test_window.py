"""The window's display, inputs, bars, side panel and gallery, and going back in it."""

import os
import re
import signal
import subprocess

from desktop import ACCENT, FAULT, HEIGHT, WARNING, WIDTH, WindowCase
from PIL import Image
from support import FIRMWARE, PATIENCE

HEADER, BARS, PANEL = 34, 78, 280  # the bars include the line for an LED's duty


def is_lit(colour):
    return max(colour) > 100


class HatCase(WindowCase):
    def leds(self, width=WIDTH - PANEL, top=HEADER, bottom=HEIGHT - BARS):
        """The colours of an 8 x 8 display, a little off each LED's white core."""
        screen, cell = self.grab(), min(width, bottom - top) // 9
        left, top = (width - 8 * cell) // 2, (top + bottom - 8 * cell) // 2
        return [screen.getpixel((left + (x + 0.78) * cell, top + (y + 0.5) * cell)) for y in range(8) for x in range(8)]

    def draw(self, values):
        self.client.advance("20ms")
        self.client.call("i2c.transfer", messages=[{"addr": 0x46, "write": [0, *values]}], hz=400000)
        return self.client.advance("100ms")


class Board(HatCase):
    def shows_corners(self, **size):
        leds = self.leds(**size)
        brightest = {i: colour.index(max(colour)) for i, colour in enumerate(leds) if max(colour) > 240}
        return brightest == {0: 0, 7: 1, 56: 2} and sum(map(is_lit, leds)) == 3

    def test_the_picture_follows_the_pins_at_any_size(self):
        self.open_board("sense-hat")
        self.draw([31 * (i in (0, 8 + 7, 7 * 24 + 16)) for i in range(192)])
        self.until(self.shows_corners)
        self.xdotool("mousemove", 140, 98)
        self.assertGreater(self.see(r"\(0, 0\)  R [56]\.\d\d %  G 0\.0\d %  B 0\.0\d %").y, HEIGHT - BARS)  # 31/64 of an eighth
        self.xdotool("key", "i")
        self.until(lambda: self.shows_corners(width=WIDTH))
        self.xdotool("windowsize", self.window, 1540, 1008)  # large enough for the interface to grow by a quarter
        self.until(lambda: self.shows_corners(width=1540, top=43, bottom=1008 - 99))
        self.xdotool("key", "q")
        self.assertEqual(self.process.wait(PATIENCE), 0)

    def test_keys_and_the_mouse_work_the_joystick_also_in_a_narrow_window(self):
        self.open_board("sense-hat")
        for key, name in ("Up", "up"), ("Down", "down"), ("Left", "left"), ("Right", "right"), ("Return", "centre"):
            self.xdotool("keydown", key)
            self.until(lambda: self.value("joystick." + name))
            self.xdotool("keyup", key)
            self.until(lambda: not self.value("joystick." + name))
        self.resize(480, 320)
        key = self.see("▼")
        self.xdotool("mousemove", *key.middle, "mousedown", 1)
        self.until(lambda: self.value("joystick.down") and self.grab().getpixel((key.x - 5, key.y)) == ACCENT)
        self.xdotool("mouseup", 1)
        self.until(lambda: not self.value("joystick.down"))

    def test_the_bars_are_labelled_and_take_clicks(self):
        self.open_board("sense-hat", "--speed", "1")
        for text in "sense-hat.elf", "Time", "Refresh", r"\d\d\.\d Hz", "1x":
            self.see(text)
        self.click("Pause")
        self.see("Run")
        paused_at = self.now()
        self.xdotool("key", "minus")
        self.see("1/2")
        self.click(r"\+")
        self.see("1x")
        self.assertEqual(self.now(), paused_at)
        self.xdotool("key", "period")
        self.see(f"{paused_at / 1e9 + 0.02:.6f}\\d+ s")
        self.click(r"\?")
        self.see("reset the MCUs")
        self.xdotool("key", "Escape", "space")
        self.miss("reset the MCUs")
        self.client.advance("1ms")

    def test_slow_motion_shows_one_row_at_a_time_and_the_analyser(self):
        self.open_board("sense-hat")
        self.draw([63] * 192)
        self.xdotool("key", "s", "space")
        self.see("Add net")
        self.xdotool("key", "w")
        self.miss("Add net")
        rows = set()

        def sees_two_rows_in_turn():
            lit = [i for i, colour in enumerate(self.leds()) if is_lit(colour)]
            rows.update({lit[0] // 8} if len(lit) == 8 and lit[-1] - lit[0] == 7 else ())
            self.xdotool("key", "shift+comma", "shift+comma")
            return len(rows) > 1

        self.until(sees_two_rows_in_turn)

    def test_a_board_too_big_for_the_host_says_so_and_still_listens(self):
        self.open("demo", "g4-arena", "--set", "columns=2", "--speed", "1000")
        self.assertEqual(self.see(".*cannot keep up with 1000x").colour, WARNING)
        self.assertFalse(self.all(".*transfers?"))  # its buses are not tapped until they are asked for
        self.click("BUS")
        self.see("mosi .*")
        self.xdotool("key", "q")
        self.assertEqual(self.process.wait(PATIENCE), 0)

    def test_the_keypad_and_the_sliders(self):
        self.open_board("flex-peripheral")
        self.xdotool("mousemove", *self.see("6").middle, "mousedown", 1)
        self.until(lambda: self.value("keypad") == 6)
        self.xdotool("mouseup", 1)
        self.until(lambda: self.value("keypad") == 0)
        self.stop(self.process)
        self.open_board("xmega-matrix")
        x, y = self.see("temperature").middle
        self.xdotool("mousemove", x, y + 20, "mousedown", 1, "mousemove", 10, y, "mouseup", 1)
        self.until(lambda: self.value("temperature") == -40)

    def test_a_transfer_has_its_time_and_whole_bytes_and_leads_to_the_analyser(self):
        self.open_board("sense-hat")
        self.draw([0x15] * 192)
        self.see(r"0\.0200")
        self.click(r"S 46w\+ 00\+ (15\+ )+…")
        self.see("I2C SDA")
        self.assertAlmostEqual(self.now(), 20e6, delta=10e3)

    def test_faults_come_first_in_their_own_colour_and_every_entry_can_be_reached(self):
        touches = "".join(f"_SFR_MEM8({address}) = 1;" for address in range(0xD0, 0xF0))  # all reserved
        program = self.compile(f"int main(void) {{ {touches} ((void (*)(void))0xF00)(); }}")
        self.open_board(program, status=3)
        self.client.advance("1ms")
        self.assertEqual((self.see("1 fault").colour, self.see("32 warnings").colour), (FAULT, WARNING))
        self.assertLess(self.see("fault at .*").y, self.see("reserved-register").y)
        self.xdotool("mousemove", *self.see("fault at .*").middle, "click", "--repeat", 20, "--delay", 1, 5, "key", "space")
        self.see("Run")  # so the scrolling is over
        self.xdotool("mousemove", *self.all("reserved-register")[-1].middle, "click", 1)
        self.see("(?i).*0x0*D0.*")
        self.click("warning at .*")
        self.miss("1 fault")  # back before it; the run still ends with its status
        self.see("1 warning")

    def test_the_gallery_shows_every_board_and_opens_them(self):
        self.open("demo")
        self.xdotool("key", "h")
        self.see("open that board")
        self.xdotool("key", "Escape", "windowsize", self.window, 480, 320)
        self.until(lambda: self.see("7  g4-arena").y < 320 and not self.all("open that board"))
        names = self.all(r"\d  .*")
        self.assertEqual([name.width == name.whole_width for name in names], [True] * 7)
        for name in names:
            picture = name.x, name.y - 66, 470 if "arena" in name.text else name.x + 140, name.y - 6
            self.until(lambda: max(high for _, high in self.grab().crop(picture).getextrema()) > 150)
        self.click("6  chromaduino-chain")
        self.see("chromaduino-chain")
        self.xdotool("key", "Escape")
        self.see("lumavr")
        self.xdotool("key", 4)
        self.see("flex-peripheral")

    def test_a_dropped_image_replaces_the_firmware_unless_it_is_bad(self):
        self.command("cc", os.path.join(os.path.dirname(__file__), "drop.c"), "-lX11", "-o", "drop")
        self.open_board("sense-hat", "--speed", "1")
        self.draw([0] * 192)
        self.add_lane("LED_CLK")
        self.see("LED_CLK")
        self.xdotool("key", "w")
        self.command("./drop", self.window, self.write("bad.hex", ":00"), env=self.desktop)
        self.see(".*bad.hex.*the old firmware keeps running")
        self.until(lambda: not any(map(is_lit, self.leds()[8:])))
        self.command("./drop", self.window, self.to_hex(FIRMWARE / "sense-hat.elf"), env=self.desktop)
        self.see("sense-hat.hex")
        self.until(lambda: is_lit(self.leds()[56]))  # the power-on picture
        self.xdotool("key", "w")
        self.see("LED_CLK")


class DenseScreen(WindowCase):
    display = ["-screen", "0", "1920x1200x24", "-dpi", "192", "-extension", "RANDR"]  # whose monitor has no size

    def test_the_window_is_enlarged_as_far_as_the_screen_has_room(self):
        self.open_board(self.write("b.lua", 'board { name = "b" }'))
        self.assertIn("Geometry: 1470x990", self.xdotool("getwindowgeometry", self.window))
        self.assertAlmostEqual(self.see("Pause").middle[1], 990 - 1.5 * 45, delta=2)
        self.click("Pause")
        self.see("Run")


class GoingBack(HatCase):
    def test_the_leds_follow_gdb_backwards(self):
        self.open_board("sense-hat", "--gdb", "0", stderr=subprocess.PIPE, text=True)
        port = re.search(r":(\d+)", self.process.stderr.readline())[1]
        commands = f"target remote 127.0.0.1:{port}", "continue", "reverse-stepi", "echo landed\\n"
        with subprocess.Popen(["avr-gdb", "-nx", FIRMWARE / "sense-hat.elf", *(f"-ex={command}" for command in commands)],
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as gdb:
            self.addCleanup(gdb.kill)
            present = self.draw([31] * 192)
            gdb.send_signal(signal.SIGINT)
            self.assertIn("landed\n", gdb.stdout)
            self.see(".* ns ago")
            self.see("stopped in the debugger")
            self.xdotool("key", "i")  # so that the picture is a new one
            self.until(lambda: not self.all("BUS") and all(map(is_lit, self.leds(width=WIDTH))))
            self.assertAlmostEqual(self.now(), present - 500, delta=500)

    def test_the_leds_and_the_bus_follow_steps_and_drags(self):
        self.open_board("sense-hat", "--screenshot", "end.png")
        self.draw([0] * 192)
        present = self.draw([31] * 192)
        self.until(lambda: all(map(is_lit, self.leds())))
        self.xdotool("key", "comma")
        self.see("20 ms ago")
        self.assertEqual(self.now(), present - 20e6)
        self.until(lambda: all(map(is_lit, self.leds())))
        self.xdotool("key", "comma", "comma", "comma", "comma", "comma", "comma", "period")
        self.see("120 ms ago")
        self.see("1 transfer")
        self.until(lambda: not any(map(is_lit, self.leds())))
        self.click("Now")
        self.until(lambda: self.now() == present and all(map(is_lit, self.leds())))
        left, y = self.see("Now").middle
        self.xdotool("mousemove", WIDTH // 2, y, "mousedown", 1, "mousemove", left, y, "mouseup", 1)
        self.until(lambda: self.now() == 0)
        self.stop(self.process)
        with Image.open(self.folder / "end.png") as end:
            self.assertTrue(is_lit(end.getpixel((64, 64))))

    def test_a_held_key_neither_ends_a_visit_nor_sticks(self):
        self.open_board("sense-hat")
        self.xdotool("keydown", "Up")
        self.until(lambda: self.value("joystick.up"))
        self.client.advance("100ms")
        self.xdotool("key", "comma", "keyup", "Up", "key", "comma")
        self.see("40 ms ago")
        self.assertTrue(self.value("joystick.up"))
        self.xdotool("key", "Left")
        self.miss(".* ago")
        self.until(lambda: not self.value("joystick.up"))
        self.assertEqual(self.now(), 60e6)

    def test_a_demo_replays_and_starts_again_after_a_change(self):
        self.open("demo", "sense-hat", "--socket", "board.sock")
        self.client = self.connect()
        self.client.advance("500ms")
        self.xdotool("key", "shift+comma")
        self.see("200 ms ago")
        self.xdotool("key", "Up", "space")
        self.see(".*its demo starts again")
        edges = self.client.call("net.edges", {"nets": ["SCL"], "for": "500ms"})["edges"]["SCL"]
        self.assertGreater(len(edges), 192 * 18)

    def test_without_a_history_it_says_why(self):
        self.open_board("sense-hat", "--history", "0s")
        self.client.advance("50ms")
        self.xdotool("key", "comma")
        self.see("No going back: --history is 0s")
        self.assertEqual(self.now(), 50e6)

    def test_a_program_on_the_serial_port_forbids_it(self):
        self.open_board(self.compile("int main(void) { for (;;); }", mcu="atxmega8e5"), "--serial", "port")
        self.addCleanup(os.close, os.open(self.folder / "port", os.O_RDWR | os.O_NOCTTY))
        self.until(lambda: self.client.advance("1ms") and self.client.call("net.get", net="RXD")["level"] == 1)
        self.xdotool("key", "Home")
        self.see("No going back: a program on the serial port.*")
        self.assertGreater(self.now(), 0)
