"""Pictures in files."""

from PIL import Image, ImageChops, ImageStat
from support import Case


def steady_board(case, pixels, height=1, wrap="nil"):
    """Writes a board whose LEDs have these duties. Those of one channel are white."""
    width = len(pixels) // height
    size = f"width = {width}, height = {height}, channels = {len(pixels[0])}"
    settings = "".join(f"leds.set({i % width}, {i // width}, {', '.join(map(str, pixel))})\n" for i, pixel in enumerate(pixels))
    case.write("leds.lua", f"part {{}} local leds = pixels {{ {size} }}\n{settings}")
    return case.write("steady.lua", f'board {{ name = "steady" }} display("d", {{ {size}, wrap = {wrap}, colour = 0xFFFFFF }})'
                      'part("leds", { kind = "leds.lua", display = "d" })')


class Pictures(Case):
    def test_each_led_has_its_place_and_colour_however_short_the_run(self):
        board = steady_board(self, [(1, 0, 0), (0, 0, 0), (0, 0, 0), (0, 0, 0), (0, 0, 0), (0, 1, 0), (0, 0, 0), (0, 0, 0),
                                    (0, 0, 1), (0, 0, 0)], height=2)
        for option, name, cell in ("--screenshot", "a.png", 576 // 6), ("--gif", "a.gif", 324 // 6):
            self.lumavr("run", board, "--headless", "--for", "1us", option, name)
            with Image.open(self.folder / name) as image:
                self.assertEqual((image.size, image.info.get("loop")), ((6 * cell, 3 * cell), 0 if option == "--gif" else None))
                for x, y, lens in (1, 1, (255, 31, 36)), (1, 2, (30, 255, 36)), (4, 2, (30, 31, 255)), (5, 1, (30, 31, 36)):
                    found = image.convert("RGB").getpixel((x * cell, y * cell + cell // 3))
                    self.assertLess(max(abs(a - b) for a, b in zip(found, lens)), 9, (name, x, y, found))

    def test_a_board_without_a_display_has_no_pictures(self):
        self.write("dark.lua", 'board { name = "dark" }')
        self.refused(["run", "dark.lua", "--gif", "a.gif"], "dark has no display to record")
        self.refused(["run", "dark.lua", "--screenshot", "a.png"], "dark has no display to take a screenshot of")

    def test_a_gif_has_the_colours_of_the_png(self):
        self.lumavr("run", "sense-hat", "--headless", "--for", "120ms", "--gif", "a.gif", "--screenshot", "a.png")
        with Image.open(self.folder / "a.gif") as gif, Image.open(self.folder / "a.png") as png:
            gif.seek(gif.n_frames - 1)
            self.assertGreater(len(set(png.getdata())), 2000)
            self.assertGreater(len(set(gif.convert("RGB").getdata())), 250)
            error = ImageChops.difference(gif.convert("RGB").resize((36, 36), Image.BOX), png.resize((36, 36), Image.BOX))
        self.assertLess(max(ImageStat.Stat(error).rms), 5)

    def test_a_gif_plays_in_slow_motion_but_never_fast(self):
        for speed, duration in ("max", "130ms"), ("4x", "130ms"), ("1/2", "65ms"), ("1/100", "1300us"):
            self.lumavr("run", "sense-hat", "--headless", "--speed", speed, "--for", duration, "--gif", "a.gif")
            with self.subTest(speed), Image.open(self.folder / "a.gif") as gif:
                self.assertEqual((gif.n_frames, gif.info["duration"]), (130 // 40, 40))
