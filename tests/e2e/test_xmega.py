"""The XMEGA boards' options, fuses and part kinds."""

from support import ROOT, Case, Failure

MATRIX = ROOT / "scenes/xmega-matrix/_matrix.lua"


class Options(Case):
    def scene(self, name, options, body):
        self.write("scenes/_matrix.lua", MATRIX.read_text())
        header = f'scene {{ board = "xmega-matrix", options = {{ {options} }} }}\n'
        self.write(f"scenes/{name}.lua", header + 'local m = include("_matrix.lua")\nwait("2ms")\n' + body)

    def test_each_strap_is_one_bit_of_the_address(self):
        for straps in [1 << bit for bit in range(7)] + [0x7F]:
            self.scene(straps, f"straps = {straps}", f"m.address = {straps}\nexpect.equal(m.read(m.SCAN_RATE), 1000)")
        self.lumavr("test", "--jobs", "1", "scenes")

    def test_readings_hold_on_other_dies(self):
        for die in (1, 2, 4, 5, 6, 1000, 65535):
            self.scene(die, f"die = {die}", "m.write(m.CONTROL, m.ADC_EN)\nm.expect_accurate_sensors()")
        self.lumavr("test", "--jobs", "1", "scenes")

    def test_inputs_keep_to_their_range(self):
        client = self.board("xmega-matrix")
        self.assertEqual(client.call("input.get", input="vcc")["value"], 3.3)
        with self.assertRaises(Failure):
            client.call("input.set", input="vcc", value=5)

    def test_mistakes_in_a_board_file_are_named(self):
        for settings, complaint in [
            ('kind = "temperature", die = 1', "for an XMEGA"),
            ('kind = "temperature", celsius = 500', "celsius"),
            ('kind = "supply", lowest = 5.2, highest = 5.5', "lowest"),
            ('kind = "supply", lowest = 5, highest = 5', "below"),
        ]:
            board = self.write("board.lua", 'board {}\nmcu("mcu", { device = "attiny88" })\n'
                               f'part("knob", {{ mcu = "mcu", {settings} }})\n')
            self.refused(["run", board, "--headless", "--for", "1ms"], "board.lua:3", complaint)


class Chip(Case):
    def run_program(self, source, settings):
        self.compile(source, mcu="atxmega8e5")
        self.write("board.lua", "board { supply = 3.3 }\n"
                   f'mcu("mcu", {{ device = "atxmega8e5", firmware = "program.elf", {settings} }})\n')
        return self.board("board.lua")

    def test_a_locked_watchdog_runs_from_reset_and_cannot_be_stopped(self):
        client = self.run_program("#include <avr/wdt.h>\nint main(void) { wdt_disable(); for (;;); }",
                                  "fuses = { 0xFF, 0x02, 0xFF, 0xFF, 0xFD }")
        for duration, flags in (("31ms", 0x01), ("2ms", 0x09)):
            client.advance(duration)
            self.assertEqual(client.call("mcu.read", address=0x78, length=1)["data"], [flags])

    def test_the_external_oscillator_runs_at_the_boards_clock(self):
        client = self.run_program("""int main(void) {
            OSC.CTRL |= OSC_XOSCEN_bm;
            while (!(OSC.STATUS & OSC_XOSCRDY_bm));
            _PROTECTED_WRITE(CLK.CTRL, CLK_SCLKSEL_XOSC_gc);
        }""", "clock = 14745600")
        client.advance("5ms")
        self.assertEqual(client.call("mcu.status")["hz"], 14745600)

    def test_a_crystal_is_ready_after_the_cycles_that_xoscsel_names(self):
        client = self.run_program("""int main(void) {
            OSC.XOSCCTRL = OSC_XOSCSEL_XTAL_16KCLK_gc;
            OSC.CTRL |= OSC_XOSCEN_bm;
        }""", "clock = 4096000")
        for duration, status in (("4ms", 0x01), ("50us", 0x09)):
            client.advance(duration)
            self.assertEqual(client.call("mcu.read", address=0x51, length=1)["data"], [status])

    def test_the_start_up_fuses_delay_the_program(self):
        client = self.run_program("int main(void) {}", "startup_delay = true, fuses = { 0xFF, 0, 0xFF, 0xFF, 0xF7 }")
        for duration, state in (("3.99ms", "reset"), ("20us", "running")):
            client.advance(duration)
            self.assertEqual(client.call("mcu.status")["state"], state)

    def test_a_second_stop_bit_lengthens_the_frame(self):
        for mode, bits in (0, 10), ("USART_SBMODE_bm", 11):
            image = self.compile(f"""int main(void) {{
                PORTC.OUT = PORTC.DIR = 8; USARTC0.BAUDCTRLA = 9; USARTC0.CTRLC = 3 | {mode}; USARTC0.CTRLB = USART_TXEN_bm;
                for (;;) if (USARTC0.STATUS & USART_DREIF_bm) USARTC0.DATA = 0xFF; }}""", mcu="atxmega8e5")
            scene = self.write("s.lua", f"""scene {{ board = "bare-atxmega8e5" }} wait("5ms")
                expect.near(measure.period("mcu.PC3", "5ms", "falling").mean, {bits} * 16 * 10 * 500, 1)""")
            for path in [], ["--reference"]:
                self.lumavr("test", scene, "--firmware", image, *path)
