"""What users stored with release 8f3200b still opens, whole. tests/released has the files."""

import json
import shutil

from PIL import Image
from support import ROOT, Case, Failure
from waveform import read_vcd

RELEASED = ROOT / "tests/released"
EEPROM = [(i * 37 + 11) % 256 for i in range(64)]
PATHS = [], ["--reference"]


class ReleasedFiles(Case):
    def setUp(self):
        super().setUp()
        shutil.copytree(RELEASED, self.folder, dirs_exist_ok=True)
        self.command("avr-gcc", "-mmcu=attiny88", "-nostdlib", "mirror.S", "-o", "mirror.elf")
        self.command("avr-objcopy", "-O", "ihex", "mirror.elf", "mirror.hex")

    def assert_untouched(self):
        for path in RELEASED.iterdir():
            self.assertEqual((self.folder / path.name).read_bytes(), path.read_bytes(), path.name)

    def test_the_board_file(self):
        client = self.board("_board.lua", "--set", "warm=true", "--set", "hz=7000000")
        info = client.call("board.info")
        self.assertEqual([info[key] for key in ("name", "title", "options", "displays")],
                         ["everything", "All of format 1", {"hz": 7000000, "idle": "down", "warm": True, "file": "kept.eeprom"},
                          ["panel", "bar", "strip"]])
        self.assertEqual(info["inputs"], [*(f"stick.{key}" for key in ("up", "down", "left", "right", "centre")),
                                          "keys", "keys.volts", "heat", "vcc"])
        self.assertLessEqual({"ws.DOUT", "sink.B7", "pwm.IOUT23", "source.O8", "module.leds.B1"}, set(info["nets"]))
        statuses = {name: client.call("mcu.status", mcu=name) for name in info["mcus"]}
        self.assertEqual({name: (status["device"], round(status["hz"])) for name, status in statuses.items()},
                         {"main": ("attiny88", 7000000), "mega": ("atmega328p", 12000000), "tiny": ("attiny402", 3333333),
                          "xmega": ("atxmega8e5", 2000000)})
        self.assertEqual(client.call("mcu.read", mcu="mega", space="fuses", address=0, length=3)["data"], [0xFF, 0xDF, 0xFD])
        self.assertEqual([client.call("input.get", input=name)["value"] for name in ("heat", "vcc")], [60, 3.3])
        for volts in 1.79, 3.61:
            self.assertRaises(Failure, client.call, "input.set", input="vcc", value=volts)
        self.assertEqual(client.call("net.get", net="IDLE")["level"], 0)
        pictures = [client.call("display.measure", {"for": "1us", "display": name}) for name in info["displays"]]
        self.assertEqual([(p["width"], p["height"], p["channels"]) for p in pictures], [(3, 2, 3), (8, 1, 1), (2, 2, 3)])

        client.call("net.drive", net="source.IN1", level=1)
        client.advance("10us")
        start = client.call("time.now")["ns"]
        client.call("net.drive", net="source.IN1", level=0)
        edges = client.call("net.edges", {"nets": ["source.O1"], "for": "10us"})["edges"]["source.O1"]
        self.assertEqual([time - start for time, _ in edges], [3000])

    def test_the_scene_with_its_baseline_and_golden_picture(self):
        for path in PATHS:
            self.assertIn("has run to its end", self.lumavr("run", "_board.lua", "--headless", "--speed", "max",
                                                            "--scene", "scene.lua", *path))
            self.assertNotIn("measurement", self.lumavr("test", "scene.lua", *path))  # no table: nothing has moved at all
        self.assert_untouched()

    def test_every_stored_number_is_read(self):
        self.write("scene.lua", """scene { board = "_board.lua" }
            for name, unit in pairs { ["tick: period"] = "cycles", ["tick, high"] = "ns", ["a third"] = false, spread = "Hz" } do
                baseline(name, { min = -7, mean = 0, max = 7, unit = unit or nil })
            end""")
        table = self.lumavr("test", "scene.lua", status=1)
        stored = {"tick: period": [14] * 3, "tick, high": [1000] * 3, "a third": [-0.3333333333] * 3,
                  "spread": ["1e-09", 2.5, r"1.23456789e\+10"]}
        for name, values in stored.items():
            for statistic, value in zip(("min", "mean", "max"), values):
                self.assertRegex(table, f"{name} +{statistic} +{value} ")

    def test_the_golden_picture_holds_what_the_scene_shows(self):
        """The scene compares every LED with no tolerance; this shows that the file is worth comparing with."""
        with Image.open(self.folder / "scene.picture.png") as image:
            duties = [(value / 255) ** 2 for y in (0, 85) for x in (0, 85, 170) for value in image.getpixel((x, y))]
        for duty, sixths in zip(duties, [0] * 12 + [6, 5, 4, 3, 2, 1], strict=True):
            self.assertAlmostEqual(duty, sixths / 6, delta=0.01)
        scene = self.folder / "scene.lua"
        scene.write_text(scene.read_text().replace("(1 << lit) - 1", "(1 << lit) - 1 & 0x1F"))
        self.assertIn("1 LEDs differ, most of all (2, 1) channel 2", self.lumavr("test", scene, status=1))

    def test_the_recording(self):
        def lines(name):
            return [json.loads(line) for line in (self.folder / name).read_text().splitlines()]

        waveform, (header, *actions) = read_vcd(RELEASED / "run.vcd"), lines("run.rec")
        for path in PATHS:
            output = self.lumavr("run", "_board.lua", "--headless", "--speed", "max", "--replay", "run.rec", *path,
                                 "--record", "again.rec", "--vcd", "again.vcd", "--vcd-nets", ",".join(waveform))
            self.assertNotIn("other firmware", output)
            self.assertEqual(read_vcd(self.folder / "again.vcd"), waveform)
            new_header, *new_actions = lines("again.rec")
            self.assertEqual(new_actions, actions)
            for key in "board", "options", "ignore_stretching":
                self.assertEqual(new_header[key], header[key])
        self.assert_untouched()

    def test_the_eeprom_file(self):
        def run(change):
            client = self.board("_board.lua")
            data = client.call("mcu.read", space="eeprom", address=0, length=64)["data"]
            client.call("mcu.write", space="eeprom", address=63, data=[change])
            self.stop(self.process)
            return data

        self.assertEqual(run(EEPROM[63]), EEPROM)
        self.assert_untouched()
        run(0)
        self.assertEqual(run(0), EEPROM[:63] + [0])
