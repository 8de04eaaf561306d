"""The real window under Xvfb: driven by keys and clicks, and judged by its pixels and its texts."""

import collections
import mmap
import os
import pathlib
import re
import struct
import subprocess
import tempfile
import time

from PIL import Image
from support import PATIENCE, Case, environment

WIDTH, HEIGHT = 980, 660
SCREEN = 1600, 1100
ACCENT = (86, 204, 242)
WARNING, FAULT = "ffbe50", "ff6060"


class Text(collections.namedtuple("Text", "x y width height whole_width colour text")):
    @property
    def middle(self):
        return self.x + self.width // 2, self.y + self.height // 2


class WindowCase(Case):
    display = ["-screen", "0", "%dx%dx24" % SCREEN, "-dpi", "96"]

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="lumavr")
        cls.addClassCleanup(folder.cleanup)
        cls.tools = pathlib.Path(folder.name)
        flags = subprocess.check_output(["pkg-config", "--cflags", "SDL2_ttf"], text=True).split()
        source = pathlib.Path(__file__).with_name("screen_reader.c")
        subprocess.run(["cc", "-shared", "-fPIC", *flags, source, "-o", cls.tools / "reader.so"], check=True)
        reader, writer = os.pipe()
        server = subprocess.Popen(["Xvfb", "-displayfd", str(writer), *cls.display, "-fbdir", cls.tools,
                                   "-nocursor", "-nolisten", "tcp", "-noreset", "-extension", "GLX"],
                                  pass_fds=[writer], stderr=subprocess.DEVNULL)
        cls.addClassCleanup(server.wait)
        cls.addClassCleanup(server.terminate)
        os.close(writer)
        with os.fdopen(reader) as pipe:
            cls.desktop = environment(DISPLAY=":" + pipe.readline().strip())
        with open(cls.tools / "Xvfb_screen0", "rb") as file:
            cls.screen = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        cls.addClassCleanup(cls.screen.close)
        # X11 and its drivers keep memory until the process ends.
        cls.environment = {**cls.desktop, "SDL_RENDER_DRIVER": "software", "SDL_FRAMEBUFFER_ACCELERATION": "0",
                           "LD_PRELOAD": str(cls.tools / "reader.so"), "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0"}

    def until(self, condition):
        """Like wait_for, but it leaves the window time to draw, and says what was on the screen."""
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            self.assertLess(time.monotonic(), deadline, [text.text for text in self.texts()])
            time.sleep(0.025)
        return value

    def xdotool(self, *words):
        return self.command("xdotool", *words, env=self.desktop).strip()

    def open(self, *words, **options):
        """Returns once the window has drawn itself. It takes no events before that."""
        (self.folder / "screen").unlink(missing_ok=True)
        self.process = self.start(*words, env=self.environment, stdin=subprocess.DEVNULL, **options)
        self.until(self.texts)
        self.window = self.xdotool("search", "--sync", "--onlyvisible", "--name", "^lumavr: ")
        self.xdotool("windowmove", self.window, 0, 0, "windowfocus", self.window, "mousemove", SCREEN[0] - 1, SCREEN[1] - 1)

    def open_board(self, name, *words, **options):
        """Time moves only on command, unless a speed is given."""
        self.open("run", name, "--socket", "board.sock", "--speed", "step", *words, **options)
        self.client = self.connect()

    def resize(self, width, height):
        self.xdotool("windowsize", self.window, width, height)
        self.until(lambda: height - 40 < self.see("Speed").y < height)

    def grab(self):
        """From Xvfb's own memory, which has the format of xwd."""
        header, colours = struct.unpack(">I72xI", self.screen[:80])
        return Image.frombytes("RGB", SCREEN, self.screen[header + 12 * colours:], "raw", "BGRX")

    def texts(self):
        path = self.folder / "screen"
        lines = [line.split(" ", 6) for line in path.read_text().splitlines()] if path.exists() else []
        return [Text(*map(int, line[:5]), *line[5:]) for line in lines]

    def all(self, pattern):
        return [text for text in self.texts() if re.fullmatch(pattern, text.text)]

    def see(self, pattern):
        return self.until(lambda: self.all(pattern))[0]

    def miss(self, pattern):
        self.until(lambda: not self.all(pattern))

    def click(self, pattern):
        self.xdotool("mousemove", *self.see(pattern).middle, "click", 1)

    def add_lane(self, text):
        self.xdotool("key", "n", "type", text)
        self.xdotool("key", "Return")

    def now(self):
        return self.client.call("time.now")["ns"]

    def value(self, name):
        return self.client.call("input.get", input=name)["value"]
