"""Runs the built program as a user would."""

import json
import os
import pathlib
import re
import shutil
import socket
import subprocess
import tempfile
import time
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("LUMAVR_BUILD", ROOT / "build"))
LUMAVR = BUILD / "lumavr"
FIRMWARE = BUILD / "share/lumavr/firmware"
SANITIZED = bool(os.environ.get("LUMAVR_SANITIZE"))
PATIENCE = int(os.environ.get("LUMAVR_PATIENCE", 200))  # seconds; only a hang gets there


def environment(**extra):
    """Without a display, unless one is given."""
    kept = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "WAYLAND_DISPLAY")}
    return {**kept, **extra}


def compiler():
    """As it names itself in the bundled firmware."""
    return re.search(rb"GCC: [^\0]*", (FIRMWARE / "sense-hat.elf").read_bytes())[0].decode()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


def wait_until_idle(process_id):
    """A process that spins never gives up the CPU of its own accord, however busy the computer is."""
    def naps():
        return int(re.search(r"\bvoluntary_ctxt_switches:\s*(\d+)", pathlib.Path(f"/proc/{process_id}/status").read_text())[1])

    before = naps()
    wait_for(lambda: naps() > before + 10)


def descriptor_count(process_id):
    return len(os.listdir(f"/proc/{process_id}/fd"))


class Failure(Exception):
    def __init__(self, error):
        super().__init__(error["message"])
        self.code, self.kind = error["code"], error["data"]["kind"]


class Client:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE)
        wait_for(lambda: self.socket.connect_ex(str(path)) == 0)
        self.lines = self.socket.makefile("rb")

    def send(self, method, params=None, id=1):
        request = {"jsonrpc": "2.0", "id": id, "method": method, "params": params or {}}
        self.socket.sendall(json.dumps(request).encode() + b"\n")

    def receive(self):
        return json.loads(self.lines.readline())

    def call(self, method, params=None, **named):
        self.send(method, {**(params or {}), **named})
        reply = self.receive()
        if "error" in reply:
            raise Failure(reply["error"])
        return reply["result"]

    def advance(self, duration):
        return self.call("time.advance", {"for": duration})["ns"]

    def duty(self, duration):
        return self.call("display.measure", {"for": duration})["duty"]

    def close(self):
        self.lines.close()
        self.socket.close()


class Case(unittest.TestCase):
    """Each test works in a folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="lumavr")
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def command(self, *words, status=0, **options):
        """Runs a program to its end, checks its exit status, and returns all that it printed."""
        options.setdefault("env", environment())
        options.setdefault("cwd", self.folder)
        done = subprocess.run([str(word) for word in words], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              timeout=PATIENCE, **options)
        output = done.stdout.decode(errors="replace")
        self.assertEqual(done.returncode, status, output)
        self.assertNotIn("Sanitizer", output)
        return output

    def lumavr(self, *words, **options):
        return self.command(LUMAVR, *words, **options)

    def refused(self, words, *expected):
        output = self.lumavr(*words, status=2)
        for text in expected:
            self.assertIn(str(text), output)

    def start(self, *words, status=0, **options):
        """Starts lumavr. When the test ends it is stopped, and must give `status`."""
        options.setdefault("env", environment())
        process = subprocess.Popen([str(word) for word in (LUMAVR, *words)], cwd=self.folder, **options)
        self.addCleanup(self.stop, process, status)
        return process

    def stop(self, process, status=0):
        process.terminate()
        process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, status)

    def connect(self, name="board.sock"):
        client = Client(self.folder / name)
        self.addCleanup(client.close)
        return client

    def board(self, name, *words, speed="step", **options):
        """Starts a board with a socket, and returns a client."""
        self.process = self.start("run", name, "--headless", "--speed", speed, "--socket", "board.sock", *words, **options)
        return self.connect()

    def compile(self, source, *flags, mcu="attiny88", name="program"):
        self.write(name + ".c", "#include <avr/io.h>\n" + source)
        self.command("avr-gcc", f"-mmcu={mcu}", "-Os", "-gdwarf-2", name + ".c", *flags, "-o", name + ".elf")
        return self.folder / (name + ".elf")

    def scene_for_this_compiler(self, name):
        """A bundled scene; or, if its baseline is for another compiler, a copy with one from the bundled firmware."""
        scene = ROOT / "scenes" / name
        if compiler() in scene.with_suffix(".baseline").read_text():
            return scene
        shutil.copytree(ROOT / "scenes", self.folder / "scenes", dirs_exist_ok=True)
        self.lumavr("test", self.folder / "scenes" / name, "--update")
        return self.folder / "scenes" / name

    def to_hex(self, elf):
        path = self.folder / (pathlib.Path(elf).stem + ".hex")
        self.command("avr-objcopy", "-O", "ihex", elf, path)
        return path
