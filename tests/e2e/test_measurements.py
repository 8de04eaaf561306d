"""Measurements and the bus log, on signals that the scene makes itself, so that each answer is known."""

import re

from support import Case

BOARD = """board { format = 1, name = "signals" }
for _, name in ipairs { "A", "B", "C", "SCK", "MOSI", "MISO", "CS", "SCL", "SDA" } do net(name) end
host("spi", { kind = "spi-master", pins = { SCK = "SCK", MOSI = "MOSI", MISO = "MISO", CS0 = "CS" } })
host("i2c", { kind = "i2c-master", pins = { SCL = "SCL", SDA = "SDA" } })
display("leds", { width = 3, height = 2, channels = 3 })
part("m", { kind = "matrix", display = "leds", width = 3, height = 2, channels = 3, rows = "high", columns = "high" })
"""

# play("A1 10 B0") drives A high, waits 10 us and drives B low.
PRELUDE = """scene { board = "signals.lua" }
local function play(score)
    return function()
        for word in score:gmatch("%S+") do
            if tonumber(word) then wait(word .. "us") else net.drive(word:sub(1, -2), tonumber(word:sub(-1))) end
        end
    end
end
local function check(measured, count, min, mean, max)
    expect.equal({ measured.count, measured.min, measured.mean, measured.max, measured.jitter },
                 { count, min * 1000, mean * 1000, max * 1000, (max - min) * 1000 })
end
play("A0 B0 C0 1")()
"""

# Timer0's handler lets Timer1's interrupt it. Both run once.
NESTED = r"""
#include <avr/interrupt.h>
void __attribute__((naked, used)) work(void) { asm(".rept 100\n nop\n .endr\n ret"); }
ISR(TIMER0_COMPA_vect, ISR_NAKED) { asm("sts %0, r1\n sei\n rcall work\n reti" :: "n"(&TIMSK0)); }
ISR(TIMER1_COMPA_vect, ISR_NAKED) { asm("sts %0, r1\n .rept 20\n nop\n .endr\n reti" :: "n"(&TIMSK1)); }
int main(void) {
    OCR0A = 100; OCR1A = 150; TIMSK0 = _BV(OCIE0A); TIMSK1 = _BV(OCIE1A); TCCR0A = TCCR1B = 1;
    sei();
    for (;;);
}
"""
# A frame of 32 bytes takes SP from 0x210 to 0x1F0, and on the way it is 0x110.
FRAME = r"""
void __attribute__((naked, used)) work(void)
{
    asm("ldi r28, 0xF0\n ldi r29, 1\n in r0, 0x3F\n cli\n out 0x3E, r29\n out 0x3F, r0\n out 0x3D, r28\n .rept 8\n nop\n .endr\n"
        "ldi r28, 0x10\n ldi r29, 2\n in r0, 0x3F\n cli\n out 0x3E, r29\n out 0x3F, r0\n out 0x3D, r28\n ret");
}
int main(void) { SP = 0x212; for (;;) asm("rcall work"); }
"""


class Signals(Case):
    def play(self, script, *words):
        return self.lumavr("run", self.write("signals.lua", BOARD), "--headless", "--speed", "max",
                           "--scene", self.write("s.lua", PRELUDE + script), *words)

    def test_intervals_begin_at_the_first_edge_and_end_at_the_next(self):
        self.play("""
            local pulses = "A1 10 A0 20 A1 30 A0 60 A1 2 A0 1"
            check(measure.period("A", play(pulses)), 2, 30, 60, 90)
            check(measure.period("A", play(pulses), "falling"), 2, 50, 56, 62)
            check(measure.period("A", play(pulses), "any"), 5, 2, 24.4, 60)
            check(measure.width("A", play(pulses)), 3, 2, 14, 30)
            check(measure.width("A", play(pulses), 0), 2, 20, 40, 60)
            local start, widths = now(), measure.width("A", play(pulses))
            expect.equal({ widths.min_ns - start, widths.max_ns - start }, { 120000, 30000 })
            local burst = "B1 1 B0 1 A1 1 A0 2 A1 4 B1 8 B0 16 B1 1 B0 A0 1"
            check(measure.delay("A", "B", play(burst)), 1, 7, 7, 7)
            check(measure.delay("A", "B", play(burst), "falling", "falling"), 1, 14, 14, 14)
            expect.failure("no-samples", function() measure.delay("A", "C", play(burst)) end)""")

    def test_each_led_is_measured_at_its_own_place(self):
        self.play("""
            for y = 0, 1 do for x = 0, 2 do for channel = 0, 2 do
                local row, column = "m.ROW" .. y, "m." .. ("RGB"):sub(channel + 1, channel + 1) .. x
                local flash = play(("25 %s1 %s1 50 %s0 %s0 25"):format(row, column, row, column))
                expect.near(measure.duty(x, y, flash), 0.5, 1e-9)
                expect.near(measure.duty(x, y, flash, channel), 0.5, 1e-9)
                expect.near(measure.duty(x, y, flash, (channel + 1) % 3), 0)
                expect.near(measure.light_latency(x, y, flash, channel), "26us")
                local windows = measure.duty(x, y, flash, { window = "25us" })
                expect.equal({ windows.count, windows.min, windows.max }, { 4, 0, 1 })
                expect.near(select(channel + 1, display.pixel(display.measure(flash), x, y)), 0.5, 1e-9)
            end end end""")

    def test_durations_in_every_unit(self):
        self.play("""
            for text, length in pairs { ["1500ps"] = 1.5, ["2ns"] = 2, ["3 us"] = 3e3, ["3µs"] = 3e3, [".5ms"] = 5e5,
                                        ["1.25s"] = 1.25e9, ["2min"] = 12e10, ["2400h"] = 864e13, ["0.0015ns"] = 0.002 } do
                expect.equal(ns(text), length, text)
            end
            for _, text in ipairs { "2400.001h", "1", "ms", "1.2.3s", "-1s", "1m" } do
                expect.that(not pcall(ns, text), text)
            end""")

    def test_the_log_samples_spi_on_the_edge_of_its_mode(self):
        """MISO changes between the two edges of the first bit, so it tells them apart."""
        for mode in range(4):
            log = self.play(f"""spi.transfer({{}}, {{ mode = {mode} }}) net.drive("MISO", 1)
                spi.transfer({{ 0x35, 0xC1 }}, {{ mode = {mode}, hz = 10000, wait = false }}) play("125 MISO0 2000")()""",
                            "--bus-log", "-", "--bus", f"SCK,MOSI,MISO,CS,{mode}")
            self.assertRegex(log, rf"^\S+ CS spi mosi 35 c1 miso {'00' if mode % 2 else '80'} 00\n$")

    def test_the_log_merges_buses_by_the_time_that_transfers_start(self):
        log = self.play("""
            for i = 1, 3 do spi.transfer({ i }, { after = i * 300 .. "us", wait = false }) end
            play("350 SDA0 1 SDA1 300 SDA0 1 SDA1 1000")()""", "--bus-log", "-")
        self.assertEqual(re.findall(r"^\S+ \S+ (spi|i2c)", log, re.M), ["spi", "i2c", "spi", "i2c", "spi"])
        self.assertIn("0.000351000 SDA i2c S P\n", log)

    def test_the_log_puts_transfers_of_one_slice_in_order(self):
        board = self.write("b.lua", """board { format = 1, name = "b" }
            host("spi", { kind = "spi-master", selects = 2 })""")
        scene = self.write("s.lua", """scene { board = "b.lua" }
            for i, select in ipairs { 1, 0, 0, 1, 0 } do spi.transfer({ i }, { select = select, wait = false }) end
            wait("1ms")""")
        log = self.lumavr("run", board, "--headless", "--speed", "max", "--scene", scene, "--bus-log", "-",
                          *(f"--bus=spi.SCK,spi.MOSI,spi.MISO,spi.CS{select}" for select in (0, 1)))
        self.assertEqual(re.findall(r"CS(\d) spi mosi 0(\d)", log), list(zip("10010", "12345")))


class NestedInterrupts(Case):
    def test_cycles_belong_to_the_innermost_handler(self):
        entry, work = 4 + 2, 100 + 4
        outer, inner = entry + 2 + 1 + 3 + work + 4, entry + 2 + 20 + 4
        image = self.compile(NESTED)
        output = self.lumavr("run", "bare-attiny88", "--headless", "--speed", "max", "--for", "1ms",
                             "--firmware", image, "--profile")
        for name, cycles in ("TIMER0_COMPA", outer), ("TIMER1_COMPA", inner):
            self.assertRegex(output, rf"\n +{cycles} +[\d.]+% +1 +{cycles}  {name}\n")
        for name, cycles in ("TIMER0_COMPA", outer), ("TIMER1_COMPA", inner), ("work", work):
            scene = f'scene {{ board = "bare-attiny88" }} expect.near(measure.cycles("{name}", "1ms"), {cycles})'
            self.lumavr("test", self.write("s.lua", scene), "--firmware", image)


class Functions(Case):
    def test_code_is_timed_in_either_unit_and_half_a_stack_pointer_is_no_depth(self):
        scene = self.write("s.lua", """scene { board = "bare-attiny88" } wait("1ms")
            expect.near(measure.cycles("work", "1ms"), 7 + 8 + 7 + 4)
            expect.near(measure.cycles("work", "1ms", "ns"), (7 + 8 + 7 + 4) * 125)
            expect.equal(measure.stack("1ms").jitter, 0x212 - 0x1F0)""")
        self.lumavr("test", scene, "--firmware", self.compile(FRAME))
