"""Waveforms, the bus log, avr-gdb, --watch and recordings."""

import os
import re
import signal
import socket
import subprocess

from support import FIRMWARE, LUMAVR, PATIENCE, ROOT, Case, wait_for

PROGRAM = """
volatile uint16_t counter;
volatile uint8_t crash;
void __attribute__((noinline)) tick(uint8_t step)
{
    counter += step;
}
int main(void)
{
    while (!crash)
        tick(STEP);
    __asm__(".word 0xFFFF");
}
"""


class Waveforms(Case):
    def trace(self, board, script, nets, *words):
        scene = self.write("s.lua", f'scene {{ board = "{board}" }} wait("3ms") {script} wait("0.1ms")')
        self.lumavr("run", board, "--headless", "--speed", "max", "--scene", scene, "--vcd", "t.vcd", "--vcd-nets", nets, "--bus-log", "t.log", *words)
        return (self.folder / "t.log").read_text()

    def sigrok(self, decoder, annotations):
        return self.command("sigrok-cli", "-I", "vcd:downsample=5", "-i", "t.vcd", "-P", decoder, "-A", annotations)

    def as_logged(self, decoded):
        words = {"Start": " S", "Start repeat": " Sr", "Stop": " P", "ACK": "+", "NACK": "-", "Read": "", "Write": ""}
        text = ""
        for line in decoded.splitlines():
            _, kind, *value = line.split(": ")
            text += words[kind] if not value else " " + value[0].lower() + {"Address read": "r", "Address write": "w"}.get(kind, "")
        return text

    def test_sigrok_decodes_the_same_i2c_bytes(self):
        log = self.trace("sense-hat", "i2c.write(0x46, { 4, 0xA5, 0 }, 400000) i2c.query(0x46, { 4 }, 2) pcall(i2c.read, 0x11, 1)", "SCL,SDA")
        expected = " S 46w+ 04+ a5+ 00+ P S 46w+ 04+ Sr 46r+ a5+ 00- P S 11r- P"
        self.assertEqual("".join(re.findall(r"i2c(.*)", log)), expected)
        self.assertEqual(self.as_logged(self.sigrok("i2c:scl=SCL:sda=SDA", "i2c=addr-data")), expected)

    def test_sigrok_decodes_the_same_spi_bytes_and_the_inner_bus(self):
        data = [0] + list(range(101, 136))
        script = f"spi.transfer({{ {', '.join(map(str, data))} }}) wait('0.5ms')"
        log = self.trace("g4-panel", script, "SCK,M??I,MISO,CS,INNER_*", "--bus", "SCK,MOSI,MISO,CS", "--bus", "INNER_SCL,INNER_SDA")
        logged = dict(zip(("mosi", "miso"), re.search(r"spi mosi (.*) miso (.*)", log).groups()))
        self.assertEqual(logged, {"mosi": bytes(data).hex(" "), "miso": bytes([0] + data[:-1]).hex(" ")})
        for line, text in logged.items():
            decoded = self.sigrok("spi:clk=SCK:mosi=MOSI:miso=MISO:cs=CS", f"spi={line}-data")
            self.assertEqual(" ".join(re.findall(r": (\w\w)", decoded)).lower(), text)
        self.assertIn("S 01w+ 00+ 65+", log)
        self.assertEqual(self.as_logged(self.sigrok("i2c:scl=INNER_SCL:sda=INNER_SDA", "i2c=addr-data")), "".join(re.findall(r"i2c(.*)", log)))


class Debugger(Case):
    def serve(self, board, *words, mcu="", status=0):
        self.process = self.start("run", board, "--headless", "--speed", "max", "--socket", "board.sock", "--gdb", f"{mcu}0", *words,
                                  stderr=subprocess.PIPE, text=True, status=status)
        return int(re.search(r"127\.0\.0\.1:(\d+)", self.process.stderr.readline())[1])

    def gdb_words(self, port, image, commands):
        return ["avr-gdb", "-batch", "-nx", image, *(f"-ex={command}" for command in (f"target remote 127.0.0.1:{port}", *commands))]

    def build(self, device, step, source=PROGRAM):
        support = ROOT / "firmware/attiny402"
        flags = [f"-B{support}", f"-I{support}/include", support / "start.S"] if device == "attiny402" else []
        return self.compile(source, f"-DSTEP={step}", *flags, mcu=device, name=f"step{step}")

    def test_a_whole_debugging_run_on_each_device(self):
        for device in ("attiny88", "atmega328p", "attiny402", "atxmega8e5"):
            with self.subTest(device):
                first, second = self.build(device, 3), self.build(device, 5)
                port = self.serve("bare-" + device, "--firmware", first, status=3)
                output = self.command(*self.gdb_words(port, first, [
                    "break tick", "continue", "continue", "backtrace", "print counter", "delete",
                    "set var counter = 250", "watch counter", "continue", "delete",
                    "set $before = $pc", "stepi", "print $pc != $before",
                    "set var crash = 1", "continue",
                    f"load {second}", "monitor reset", "maintenance flush register-cache", "print/d $pc",
                    "tbreak tick", "continue", "finish", "print counter", "detach"]))
                expected = [r"tick \(step=", r"#1 .* main", r"\$1 = 3\n", r"Old value = 250\nNew value = 253", r"\$2 = 1\n",
                            "erased flash", "SIGSEGV", "Transfer rate", r"\$3 = 0\n", r"\$4 = 5\n", "detached"]
                self.assertRegex(output, "(?s)" + ".*".join(expected))
                client = self.connect()
                client.advance("1ms")
                self.assertGreater(client.call("mcu.read", symbol="counter")["data"], [0, 0])
                self.stop(self.process, 3)

    def test_constants_that_stay_in_mapped_flash(self):
        source = 'const char text[] = "abc"; volatile char at; int main(void) { return text[at]; }'
        image = self.build("attiny402", 0, source)
        port = self.serve("bare-attiny402", "--firmware", image)
        self.assertIn('"abc"', self.command(*self.gdb_words(port, image, ["print text", "set var text[1] = 'x'", "detach"])))
        self.assertEqual(bytes(self.connect().call("mcu.read", symbol="text")["data"]), b"axc\0")

    def test_the_whole_board_halts_and_steps_with_one_mcu(self):
        image = FIRMWARE / "g4-driver-i2c-2.elf"
        port = self.serve("g4-panel", "--scene", ROOT / "scenes/g4-panel/demo.lua", mcu="driver2=")
        client = self.connect()
        self.assertEqual(client.call("time.now")["ns"], 0)
        ask = f"shell {LUMAVR} call --socket board.sock mcu.status mcu=comm"
        output = self.command(*self.gdb_words(port, image, ["break *main", "continue", "monitor cycles", ask, ask, "stepi", "monitor cycles", ask, "kill"]))
        own, others = (list(map(int, re.findall(pattern, output))) for pattern in (r"(\d+) cycles", r'"cycles": (\d+)'))
        self.assertEqual(others, [own[0], own[0], own[1]])
        self.assertIn(own[1] - own[0], (1, 2))
        self.assertEqual(self.process.wait(PATIENCE), 0)

    def test_an_interrupt_from_the_keyboard_stops_the_board(self):
        image = FIRMWARE / "sense-hat.elf"
        words = self.gdb_words(self.serve("sense-hat"), image, ["continue", "backtrace", "detach"])
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as gdb:
            client = self.connect()
            wait_for(lambda: client.call("time.now")["ns"] > 20e6)
            gdb.send_signal(signal.SIGINT)
            self.assertRegex(gdb.communicate(timeout=PATIENCE)[0], r"(?s)SIGINT.*#0 ")

    def test_it_listens_on_loopback_only(self):
        port = self.serve("sense-hat")
        with open("/proc/net/tcp") as table:
            self.assertIn(f"0100007F:{port:04X} 00000000:0000 0A", table.read())
        self.refused(["run", "sense-hat", "--headless", "--gdb", port], "cannot listen")

    def test_a_debugger_gets_a_reply_again_when_it_asks(self):
        process = self.start("run", "bare-attiny88", "--headless", "--gdb", "0", stderr=subprocess.PIPE, text=True)
        port = int(re.search(r"127\.0\.0\.1:(\d+)", process.stderr.readline())[1])
        with socket.create_connection(("127.0.0.1", port), PATIENCE) as link, link.makefile("rb") as replies:
            link.sendall(b"$m0,1#00$m0,1#fa-$m0,1#fa")  # the first checksum is wrong
            self.assertEqual(replies.read(2), b"-+")
            reply = replies.read(6)
            self.assertRegex(reply, rb"\$\w\w#\w\w")
            self.assertEqual(replies.read(7), reply + b"+")


class Watch(Case):
    def test_a_rebuilt_image_restarts_the_board_and_half_of_one_does_not(self):
        one, two = (self.compile(f"int main(void) {{ GPIOR0 = {n}; for (;;); }}", name=f"v{n}").read_bytes() for n in (1, 2))
        image = self.write("live.elf", one)
        client = self.board("bare-attiny88", "--firmware", image, "--watch", stderr=subprocess.PIPE, text=True)

        def version():
            return client.advance("1ms"), client.call("mcu.read", address=0x3E)["data"]

        self.assertEqual(version(), (1e6, [1]))
        image.write_bytes(two[:len(two) // 2])
        self.assertIn("the old firmware keeps running", self.process.stderr.readline())
        self.assertEqual(version(), (2e6, [1]))
        os.replace(self.write("new", two), image)
        self.assertIn("restarted", self.process.stderr.readline())
        self.assertEqual(version(), (1e6, [2]))


class Recordings(Case):
    def test_a_socket_run_replays_to_the_same_vcd(self):
        client = self.board("sense-hat", "--record", "run.rec", "--vcd", "live.vcd", speed="0.2")
        other = self.connect()
        client.advance("3ms")
        for number in range(6):
            other.send("i2c.transfer", {"messages": [{"addr": 0x46, "write": [number * 9, 31, 20]}], "hz": 400000})
            client.call("input.set", input="joystick.up", value=number % 2 == 0)
            client.call("i2c.transfer", messages=[{"addr": 0x46, "write": [0xF2]}, {"addr": 0x46, "read": 1}])
        client.advance("16ms")
        self.stop(self.process)
        live = (self.folder / "live.vcd").read_bytes()
        for words in ([], ["--reference"]):
            self.lumavr("run", "sense-hat", "--headless", "--speed", "max", "--replay", "run.rec", "--vcd", "again.vcd", *words)
            self.assertTrue((self.folder / "again.vcd").read_bytes() == live)
        self.assertEqual((self.folder / "run.rec").read_text().count("i2c.transfer"), 12)

    def test_a_scene_replays_with_its_board_options(self):
        quickly = ["--headless", "--speed", "max", "--digest"]
        first = self.lumavr("demo", "g4-arena", "--set", "columns=2", "--set", "rows=1", "--for", "12ms", "--record", "run.rec", *quickly)
        self.assertEqual(self.lumavr("run", "g4-arena", "--replay", "run.rec", *quickly), first)

    def test_serial_input_replays(self):
        scene = self.write("s.lua", 'scene { board = "bare-attiny88" } for _ = 1, 2 do serial.write("hi\\0\\xff", 9600, "mcu.PD0") end')
        run = ["run", "bare-attiny88", "--headless", "--speed", "max", "--digest"]
        self.assertEqual(self.lumavr(*run, "--scene", scene, "--for", "15ms", "--record", "run.rec"), self.lumavr(*run, "--replay", "run.rec"))

    def test_a_damaged_recording_is_refused_before_it_plays(self):
        self.lumavr("demo", "--headless", "--speed", "max", "--for", "450ms", "--record", "run.rec")
        header, *actions, end = (self.folder / "run.rec").read_text().splitlines()
        cases = {"no end line": [header, *actions], "bad.rec:2:": [header, "{", end], "version 2": [header.replace('"version":1', '"version":2'), end],
                 "not before the last": [header, *reversed(actions), end], "not on this one": [header.replace("sense-hat", "other"), end]}
        for cause, lines in cases.items():
            self.refused(["run", "sense-hat", "--headless", "--replay", self.write("bad.rec", "\n".join(lines))], cause)
