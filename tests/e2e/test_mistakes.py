"""Mistakes in boards, commands, recordings and firmware, each of which must be named."""

import re

from support import Case, Failure

HEADER = 'board { format = 1, name = "b" } mcu("m", { device = "attiny88" }) display("d", { width = 4, channels = 3 })\n'
BRIEFLY = ["--headless", "--speed", "max", "--for", "1ms"]


class Mistakes(Case):
    def test_in_a_board_file(self):
        strip = 'part("p", { kind = "ws2812", display = "d", %s })'
        cases = {
            'display("e", { width = 1, channels = 2 })': "must be 1 or 3",
            'mcu("n", { device = "attiny88", fuses = { 1, 2, 3, 4 } })': "only 3 fuse bytes",
            'for i = 1, 2 do host("h" .. i, { kind = "i2c-master" }) end': "only one i2c-master",
            'part("p", { kind = "m54564fp", turn_on = "0ns" })': "1ns or more",
            strip % "count = 4, width = 3": "do not fill rows of 3",
            strip % "count = 4, x = 1": "do not fit",
            strip % "count = 4, y = 1": "do not fit",
            'part("p", { kind = "temperature", mcu = "n" })': "'n'",
            'part("p", { kind = "eeprom-file", mcu = "m", file = "" })': "must name a file",
        }
        for line, cause in cases.items():
            self.refused(["run", self.write("b.lua", HEADER + line), *BRIEFLY], "b.lua:2:", cause)

    def test_in_a_command(self):
        client = self.board("bare-attiny88", "--firmware", self.compile("volatile char datum; int main(void) { return datum; }"))
        cases = [
            ("net.drive", {"net": "SCL", "level": 1, "volts": 1}, "not both"),
            ("net.edges", {"nets": ["SCL"] * 1025, "for": "1us"}, "1024 nets at most"),
            ("mcu.read", {"symbol": "datum", "address": 0}, "either 'symbol' or 'address'"),
            ("measure.cycles", {"code": "datum", "for": "1us"}, "is data, not a function"),
            ("measure.interrupt_latency", {"vector": "TWO", "for": "1us"}, "no vector 'TWO'.*TWI"),
            ("i2c.transfer", {"messages": [{"addr": 1, "write": [0] * 8193}]}, "8192 bytes at most"),
        ]
        for method, parameters, cause in cases:
            self.assertRaisesRegex(Failure, cause, client.call, method, parameters)
        self.assertEqual(client.call("time.now")["ns"], 0)

    def test_in_a_replay(self):
        self.lumavr("run", "sense-hat", *BRIEFLY, "--record", "run.rec")
        header, end = (self.folder / "run.rec").read_text().splitlines()
        replay = ["run", "sense-hat", *BRIEFLY, "--replay"]
        self.refused([*replay, "missing.rec"], "missing.rec: No such file")
        self.refused([*replay, "."], "not a regular file")
        self.refused([*replay, self.write("a.rec", end)], "a.rec:1: not a recording")
        self.write("a.rec", "\n".join([header, '{"ps":5,"method":"no.such"}', end]))
        self.refused([*replay, "a.rec"], "a.rec:2:", "no.such")
        self.assertIn("other firmware on mcu", self.lumavr(*replay, "run.rec", "--firmware", self.compile("int main(void) {}")))

    def test_in_an_eeprom_file(self):
        rows = ["lumavr-eeprom 1", "device attiny88", *(f"{address:04x}:" + " 00" * 16 for address in range(0, 80, 16))]
        board = self.write("b.lua", HEADER + 'part("p", { kind = "eeprom-file", mcu = "m", file = "e" })')
        for lines, cause in ((rows, "e:7: the attiny88 has only 64 bytes"), (rows[:5], "ends before row '0030:'"),
                             (rows[:5] + [rows[5] + " 00"], "e:6: unexpected"), (rows[:5] + [rows[5][:-3]], "15 bytes, not 16")):
            self.write("e", "\n".join(lines))
            self.refused(["run", board, *BRIEFLY], cause)

    def test_the_stack_leaving_sram_at_either_end(self):
        cases = [("RAMEND", "pop r0", "underflow"), ("RAMEND - 1", "ret", "underflow"), ("RAMEND - 1", "reti", "underflow"),
                 ("RAMSTART - 1", "push r0", "overflow"), ("RAMSTART", "rcall .", "overflow"),
                 ("RAMEND - 1", "pop r0", None), ("RAMSTART", "push r0", None), ("RAMSTART + 1", "rcall .", None)]
        for pointer, instruction, fault in cases:
            image = self.compile(f'int main(void) {{ SP = {pointer}; asm("{instruction}"); for (;;); }}')
            for path in [], ["--reference"]:
                output = self.lumavr("run", "bare-attiny88", *BRIEFLY, "--firmware", image, *path, status=3 if fault else 0)
                self.assertEqual(re.findall(r"\[stack-(\w+flow)\]", output)[:1], [fault] if fault else [])

    def test_a_clip_takes_only_its_three_nets(self):
        board = self.write("b.lua", """board {} mcu("mcu", { device = "attiny88" }) host("h", { kind = "spi-master",
            clip = { SCK = "mcu.PB5", MOSI = "mcu.PB3", MISO = "mcu.PB4", CS0 = "mcu.PB2" } })""")
        self.refused(["run", board, *BRIEFLY], "and nothing else")
