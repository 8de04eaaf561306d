"""Programs without a board: their chip, their end, and what goes into the chip beside them."""

import re
import subprocess
import xml.etree.ElementTree as ElementTree

from support import PATIENCE, ROOT, Case

QUICKLY = ["--headless", "--speed", "max"]
TINY = ROOT / "firmware/attiny402"
CHIPS = {"attiny88": [], "atmega328p": [], "attiny402": [f"-B{TINY}", TINY / "start.S"], "atxmega8e5": []}
PATHS = [], ["--reference"]
IDLE = "int main(void) { for (;;); }"
# Each sends on the net TXD of its bare board, and returns while two frames are still to go.
SENDERS = {
    "atmega328p": ("UBRR0 = 103; UCSR0B = _BV(TXEN0);", "UCSR0A & _BV(UDRE0)", "UDR0"),
    "attiny402": ("VPORTA.OUT = VPORTA.DIR = 0x40; USART0.BAUD = 1389; USART0.CTRLB = USART_TXEN_bm;",
                  "USART0.STATUS & USART_DREIF_bm", "USART0.TXDATAL"),
    "atxmega8e5": ("PORTC.OUT = 8; PORTC.DIR = 8; USARTC0.BAUDCTRLA = 12; USARTC0.CTRLB = USART_TXEN_bm;",
                   "USARTC0.STATUS & USART_DREIF_bm", "USARTC0.DATA"),
}


class Programs(Case):
    def build(self, source, *flags, chip="atmega328p", name="program"):
        return self.compile("#include <stdlib.h>\n" + source, *CHIPS.get(chip, []), *flags, mcu=chip, name=name)

    def sender(self, chip, text, status):
        setup, ready, data = SENDERS[chip]
        return self.build(f'int main(void) {{ {setup} for (const char *p = "{text}"; *p; p++) '
                          f"{{ while (!({ready})); {data} = *p; }} return {status}; }}", chip=chip)


class Endings(Programs):
    def test_the_status_on_every_chip_from_elf_and_hex(self):
        for chip in CHIPS:
            good, bad = (self.build(f"int main(void) {{ return {status}; }}", chip=chip, name=name)
                         for name, status in (("good", 0), ("bad", 256)))
            for path in PATHS:
                with self.subTest(chip=chip, path=path):
                    self.assertIn("2 passed", self.lumavr("test", good, self.to_hex(good), *path))
                    output = self.lumavr("test", bad, self.to_hex(bad), *path, status=1)
                    self.assertEqual(output.count("mcu exited with status 256 at"), 2)
                    self.assertIn(f"its start-up code fits the {chip}\n", output)

    def test_every_way_to_end(self):
        destructor = 'void __attribute__((destructor)) last(void) { asm volatile("ldi r24, %d\\n ldi r25, 0" ::: "r24", "r25"); }'
        endings = [("void f(void) { exit(-3); } int main(void) { f(); }", -3), ("int main(void) { abort(); }", 1),
                   (destructor % 0 + "int main(void) { return 7; }", 7), (destructor % 9 + "int main(void) { return 0; }", 0),
                   ("void f(void) { GPIOR0 = 1; } int main(void) { atexit(f); return 5; }", 5)]
        for source, status in endings:
            for flags in [], ["-mrelax"]:
                with self.subTest(source=source, flags=flags):
                    image = self.to_hex(self.build(source, *flags))
                    output = self.lumavr("run", "bare-atmega328p", "--firmware", image, *QUICKLY, "--until-exit",
                                         status=int(status != 0))
                    self.assertRegex(output, f"^mcu exited with status {status} at" if status else "^$")

    def test_an_endless_loop_is_no_exit(self):
        image = self.build('int main(void) { asm volatile("ldi r24, 0\\n ldi r25, 0\\n cli"); for (;;); }')
        self.assertIn("neither returned from main nor called exit after 60", self.lumavr("test", image, status=1))
        self.lumavr("run", image, *QUICKLY, "--until-exit", "--for", "5ms", status=1)
        self.lumavr("test", self.build('int main(void) { asm(".word 0xFFFF"); }'), status=1)

    def test_the_run_ends_at_the_same_cycle_on_both_paths(self):
        image = self.write("count.S", ".global main\nmain: ldi r24, 100\n1: dec r24\n brne 1b\n ldi r25, 1\n ret\n")
        self.command("avr-gcc", "-mmcu=atmega328p", image, "-o", "count.elf")
        # JMP, six instructions of start-up, CALL; main; JMP. A cycle is 62.5 ns.
        cycles = 3 + 6 + 4 + (1 + 100 * 3 - 1 + 1 + 4) + 3
        for path in PATHS:
            self.lumavr("run", "count.elf", *QUICKLY, "--until-exit", "--record", "r.rec", *path, status=1)
            self.assertIn(f'{{"ps":{cycles * 62500},"end":true}}', (self.folder / "r.rec").read_text())

    def test_the_end_is_found_again_in_a_program_that_is_written_later(self):
        later = self.build("int main(void) { for (GPIOR0 = 6; GPIOR1;); return GPIOR0; }")
        self.command("avr-objcopy", "-Obinary", later, "a.bin")
        data = ", ".join(map(str, (self.folder / "a.bin").read_bytes()))
        scene = self.write("s.lua", f'scene {{}} mcu.write {{ address = 0, space = "flash", data = {{ {data} }} }} mcu.reset()')
        for path in PATHS:
            output = self.lumavr("run", self.build(IDLE), *QUICKLY, "--scene", scene, "--until-exit", *path, status=1)
            self.assertIn("exited with status 6", output)

    def test_an_exit_is_undone_with_the_board(self):
        scene = self.write("s.lua", """scene { board = "bare-atmega328p" }
            wait("1ms")
            local before = snapshot.take().id
            mcu.write { address = 0x4A, data = { 1 } }
            wait("1ms")
            snapshot.restore(before)
            mcu.write { address = 0x4A, data = { 8 } }""")
        image = self.build("int main(void) { while (!GPIOR1); return GPIOR1 - 1; }")
        self.assertIn("status 7", self.lumavr("test", scene, "--firmware", image, "--until-exit", status=1))

    def test_the_last_words_reach_txd_and_the_report(self):
        for chip in SENDERS:
            with self.subTest(chip):
                image = self.sender(chip, "t.c:4:test_sum:FAIL <&>", 1)
                self.assertIn("    t.c:4:test_sum:FAIL <&>\n    mcu exited",
                              self.lumavr("test", image, "--junit", "new/r.xml", status=1))
                failure = ElementTree.parse(self.folder / "new/r.xml").find("testsuite/testcase/failure")
                self.assertIn("FAIL <&>", failure.text)
                self.assertIn("exited with status 1", failure.get("message"))
                self.assertIn("FAIL <&>\n", self.lumavr("run", image, *QUICKLY, "--until-exit", "--baud", "9600", status=1))

    def test_with_a_scene_both_must_pass(self):
        image = self.build("int main(void) { DDRB = 2; while (!(PINB & 1)); return PINB & 4; }")
        for body, status in (('net.drive("mcu.PB0", 1)', 0), ('net.drive("mcu.PB2", 1) net.drive("mcu.PB0", 1)', 1),
                             ('net.drive("mcu.PB0", 1) wait("1ms") assert(false)', 1), ("", 1)):
            scene = self.write("s.lua", 'scene { timeout = "1s" } wait("1ms") ' + body)
            self.lumavr("test", scene, "--board", "bare-atmega328p", "--firmware", image, "--until-exit", status=status)

    def test_a_run_ends_with_its_program_and_a_test_waits_for_the_scene(self):
        image, scene = self.build("int main(void) { return 0; }"), self.write("s.lua", 'scene {} wait("1ms") print("late")')
        self.assertEqual(self.lumavr("run", image, *QUICKLY, "--until-exit", "--scene", scene), "")
        self.assertIn("late", self.lumavr("test", scene, "--board=bare-atmega328p", "--firmware", image, "--until-exit"))

    def test_the_first_mcu_to_exit_decides_even_while_it_still_sends(self):
        self.sender("atmega328p", "ab", 5).rename(self.folder / "second.elf")
        self.build("int main(void) { __builtin_avr_delay_cycles(8000); return 6; }", name="first")
        self.write("b.lua", 'board {} for _, name in ipairs { "first", "second", "third" } do mcu(name, { device = "atmega328p", '
                            'fuses = { 0xFF }, firmware = name ~= "third" and name .. ".elf" or "loop.bin" }) end')
        self.write("loop.bin", b"\xff\xcf")
        for limit in "1s", "600us":  # the second is too short for a frame
            self.assertRegex(self.lumavr("run", "b.lua", *QUICKLY, "--until-exit", "--for", limit, status=1),
                             r"\A(second: ab?\n)?second exited with status 5 at [\d.]+ us\n\Z")

    def test_a_run_that_ends_before_its_program_has_failed(self):
        image = self.write("loop.bin", b"\xff\xcf")
        output = self.lumavr("test", image, "--board=bare-attiny88", "--timeout=1.5ms", status=1)
        self.assertRegex(output, r"note: the flash has no _exit routine.*\n.* nor called exit after 1.5 ms\n +its last")
        output = self.lumavr("test", self.write("s.lua", 'scene { board = "bare-attiny88", timeout = "2.5ms" }'),
                             "--firmware", image, "--until-exit", status=1)
        self.assertIn("nor called exit after 2.5 ms\n", output)
        self.board("bare-attiny88", "--firmware", image, "--until-exit", stderr=subprocess.PIPE, status=1).advance("1us")
        self.process.terminate()
        self.assertTrue(self.process.stderr.read().endswith(b"\nthe run ended before the firmware did\n"))
        self.process.wait(PATIENCE)
        self.board("bare-attiny88", "--firmware", image, "--until-exit", "--watch", stderr=subprocess.PIPE).advance("1us")

    def test_the_run_ends_soon_after_the_last_frame(self):
        output = self.lumavr("run", self.sender("atmega328p", "ab", 0), *QUICKLY, "--until-exit", "--record=-")
        bits = int(re.search(r'"ps":(\d+),"end"', output)[1]) / (16 * 104 * 62500)
        self.assertTrue(20 <= bits <= 2 * 13 + 2, bits)  # it allows for the longest frames, and the start

    def test_under_watch_an_exit_is_told_once_and_the_board_runs_on(self):
        image = self.build("int main(void) { return 4; }")
        client = self.board(image, "--until-exit", "--watch", stderr=subprocess.PIPE, status=1)
        self.assertEqual([client.advance("1ms"), client.advance("1ms")], [1e6, 2e6])
        self.process.terminate()
        self.assertRegex(self.process.stderr.read(), rb"\Amcu exited with status 4 at .*\n\Z")
        self.process.wait(PATIENCE)

    def test_a_program_that_names_no_chip_we_have(self):
        other = self.build(IDLE, chip="atmega2560")
        self.refused(["run", other], "program.elf: built for the atmega2560, which has no model")
        self.refused(["test", self.to_hex(other)], "names no chip", "--board")
        self.refused(["run", self.write("cut.hex", ":1000")], "cut.hex:1: the record is truncated")
        self.refused(["run", "missing.elf"], "No such file")
        self.build("int main(void) { return 0; }").rename(self.folder / "sense-hat")
        self.lumavr("test", "./sense-hat")
        self.lumavr("run", "sense-hat", *QUICKLY, "--for", "1ms", "--screenshot", "still the board.png")


class Memories(Programs):
    def look(self, expression, *words, board="bare-atmega328p"):
        scene = self.write("look.lua", f'scene {{}} wait("1ms") print({expression})')
        return self.lumavr("run", board, *QUICKLY, "--scene", scene, *words)

    def loader(self, address, name="loader"):
        """It leaves 0xB0 in GPIOR0, and starts the program."""
        self.write(name + ".S", "ldi r16, 0xB0\n out 0x1E, r16\n jmp 0\n")
        self.command("avr-gcc", "-mmcu=atmega328p", "-nostdlib", f"-Wl,--section-start=.text={address:#x}", name + ".S", "-o",
                     name + ".elf")
        return self.to_hex(self.folder / f"{name}.elf")

    def test_eeprom_from_each_kind_of_file(self):
        program = self.build("#include <avr/eeprom.h>\nchar own[] EEMEM = {9, 9, 9};" + IDLE)
        self.build("#include <avr/eeprom.h>\nchar other[] EEMEM = {1, 2};" + IDLE, name="other")
        self.command("avr-objcopy", "-Oihex", "-j.eeprom", "--change-section-lma", ".eeprom=0", "other.elf", "a.eep")
        self.command("avr-objcopy", "-Oihex", "-j.eeprom", "other.elf", "high.hex")
        self.write("wide.eep", (self.folder / "a.eep").read_text().encode("utf-16"))
        self.write("a.bin", b"\1\2")
        rows = [f"{row:04x}: " + ("01 02 09" if row == 0 else "ff ff ff") + " ff" * 13 for row in range(0, 1024, 16)]
        self.write("kept", "\n".join(["lumavr-eeprom 1", "device atmega328p", *rows]))
        read = 'mcu.read { address = 0, space = "eeprom", length = 4 }.data'
        for words in (*(["--eeprom", name] for name in ("a.eep", "high.hex", "wide.eep", "a.bin", "mcu=other.elf", "kept")),
                      ["--firmware", "a.eep"]):
            with self.subTest(words):
                self.assertEqual(self.look(read, *words, "--firmware", program), "{1, 2, 9, 255}\n")
        self.assertEqual(self.look(read, "--firmware", program, "--eeprom", self.write("none.eep", ":00000001FF\n")),
                         "{9, 9, 9, 255}\n")
        self.refused(["run", program, "--eeprom", self.write("big.bin", bytes(1025))], "big.bin: does not fit", "EEPROM")
        self.refused(["run", program, "--eeprom", self.build(IDLE, name="empty")], "holds no EEPROM")
        self.refused(["run", program, "--eeprom", "a.eep", "--vcd", "a.eep"], "would overwrite")

    def test_a_choice_for_one_mcu_leaves_the_others(self):
        read = 'mcu.read { address = 0, space = "eeprom", mcu = "driver%d" }.data[1]'
        self.assertEqual(self.look(f"{read % 0}, {read % 1}, {read % 2}", "--eeprom", f"driver1={self.write('a.bin', b'A')}",
                                   board="g4-panel"),
                         "255\t65\t255\n")
        self.refused(["run", "g4-panel", "--clock", "8MHz"], "say which with --clock MCU=")

    def test_raw_bytes(self):
        self.command("avr-objcopy", "-Obinary", self.build("int main(void) { return 3; }"), "a.bin")
        self.assertIn("status 3", self.lumavr("test", "a.bin", status=1))
        self.assertIn("status 3",
                      self.lumavr("test", self.to_hex(self.folder / "program.elf").rename(self.folder / "hex.bin"), status=1))
        self.assertEqual(self.look('mcu.status().pc', "--firmware", self.write("colon.bin", b":\xc0" + bytes(116) + b"\xff\xcf")),
                         "118\n")
        self.refused(["run", "bare-attiny88", "--firmware", self.write("big.bin", bytes(8193))], "does not fit")
        self.refused(["run", "bare-attiny88", "--firmware", self.write("empty.bin", "")], "no program")

    def test_a_boot_loader_runs_first(self):
        program = self.build("int main(void) { GPIOR1 = GPIOR0 + 1; for (;;); }")
        state = 'mcu.read { address = 0x4A }.data[1], mcu.read { address = 1, space = "fuses" }.data[1]'
        for address, fuse in (0x7E00, 0xDE), (0x7C00, 0xDC), (0x7800, 0xDA), (0x7000, 0xD8):
            self.assertEqual(self.look(state, "--firmware", program, "--boot-loader", self.loader(address)), f"{0xB1}\t{fuse}\n")
        self.assertRegex(self.look(state, "--firmware", program, "--boot-loader", "loader.hex", "--fuses", "0xFF,0xDF"),
                         r"^note: mcu starts at 0x0000, not in the boot loader at 0x7000.*\n1\t223\n$")
        self.refused(["run", program, "--boot-loader", self.loader(0x40)], "both need flash address 0x0040")

    def test_a_boot_loader_brings_only_the_fuses_and_eeprom_that_the_program_lacks(self):
        def image(name, low_fuse, eeprom, *flags):
            return self.build(f"#include <avr/eeprom.h>\nFUSES = {{{low_fuse}, 0xDF, 0xFF}}; char own[] EEMEM = {{{eeprom}}};"
                              + IDLE, *flags, name=name)

        loader = image("loader", 0xE2, "1, 2", "-Wl,--section-start=.text=0x7000")
        state = ('mcu.read { address = 0, space = "fuses" }.data[1], '
                 'mcu.read { address = 0, space = "eeprom", length = 2 }.data')
        for program, expected in ((image("own", 0xF7, "9"), f"{0xF7}\t{{9, 2}}"), (self.build(IDLE), f"{0xE2}\t{{1, 2}}")):
            self.assertEqual(self.look(state, "--firmware", program, "--boot-loader", loader).splitlines()[-1], expected)

    def test_a_replaced_image_is_checked_and_a_likely_mistake_is_named(self):
        program, other, loader = self.build(IDLE), self.build(IDLE, name="other"), self.loader(0x7E00)
        run = ["run", "bare-atmega328p", *QUICKLY, "--for", "0s"]
        self.assertEqual(self.lumavr(*run, "--firmware", other, "--firmware", program), "")
        self.assertRegex(self.lumavr(*run, "--firmware", loader, "--firmware", program),
                         "program.elf replaces .*loader.hex.*--boot-loader")
        self.refused([*run, "--firmware", "missing.elf", "--firmware", program], "missing.elf")
        self.lumavr("test", self.write("s.lua", 'scene { board = "bare-atmega328p", firmware = "missing.elf" }'), "--firmware",
                    program)
        self.assertIn("glob first",
                      self.lumavr("run", "g4-panel", *run[2:], "--firmware", f"driver1={other}", "--firmware", f"d*={program}"))

    def test_fuses_and_clock(self):
        program = self.build(IDLE)
        for words, hz in ((["--clock", "8MHz"], 8e6), (["--clock", "mcu=14745600UL"], 14745600),
                          (["--clock", "32.768 kHz"], 32768),
                          (["--fuses", "0xE2"], 8e6), (["--fuses", "0x62,0xD9,0xFF"], 1e6),
                          (["--fuses", "0xE2", "--clock", "7.5e6"], 7.5e6)):
            with self.subTest(words):
                self.assertEqual(self.look("math.floor(mcu.status().hz)", "--firmware", program, *words), f"{hz:.0f}\n")
        self.assertRegex(self.look("mcu.status().hz", "--firmware", program, "--fuses", "0x7F", "--strict"),
                         r"^note: mcu starts at 2 MHz: the CKDIV8 fuse divides its clock of 16 MHz by 8.*0xFF.*\n2000000")
        own = self.build("FUSES = {0xE2, 0xDF, 0xFF};" + IDLE)
        self.assertRegex(self.look("mcu.status().hz", "--firmware", own, "--fuses", "0xFF"), r"outranks --fuses\n8000000")
        for option, value in (("--fuses", "62"), ("--fuses", "0x100"), ("--fuses", "0xFF,"), ("--fuses", "0x1,0x2,0x3,0x4"),
                              ("--clock", "8"), ("--clock", "8 parsecs"), ("--clock", "nan")):
            self.refused(["run", program, option, value], option)

    def test_a_recording_knows_its_clock(self):
        run = ["run", self.build(IDLE), *QUICKLY, "--for", "1ms"]
        self.lumavr(*run, "--clock", "8MHz", "--record", "r.rec")
        self.assertEqual(self.lumavr(*run, "--clock", "8MHz", "--replay", "r.rec"), "")
        self.assertIn("another clock", self.lumavr(*run, "--replay", "r.rec"))

    def test_a_reset_into_the_program_is_a_warning_that_can_be_allowed(self):
        self.write("full.S", ".global main\nmain: rjmp main\n .fill 16150, 2, 0\n1: rjmp 1b\n")
        self.command("avr-gcc", "-mmcu=atmega328p", "full.S", "-o", "full.elf")
        run = ["run", "full.elf", *QUICKLY, "--for", "1ms", "--strict"]
        self.assertRegex(self.lumavr(*run, status=3), r"BOOTRST fuse starts mcu at 0x7e00.*\[boot-fuse\]")
        self.assertEqual(self.lumavr(*run, "--fuses", "0xFF,0xDF"), "")
        self.assertIn("[boot-fuse]", self.lumavr(*run, "--allow", "contention", "--allow", "boot-fuse,unmodelled"))
        self.lumavr(*run, "--allow", "contention", status=3)
        self.lumavr("run", self.build('int main(void) { asm(".word 0xFFFF"); }'), *run[2:], "--allow", "illegal-opcode", status=3)
