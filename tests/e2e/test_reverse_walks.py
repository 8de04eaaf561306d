"""Random walks through the past, over GDB's protocol, must meet the states of a straight run."""

import random
import re
import subprocess
from functools import partial

from stub import Stub
from support import ROOT, Case

TINY = ROOT / "firmware/attiny402"
# It sleeps between interrupts, changes its clock, and resets itself.
RESTLESS = """
#include <avr/interrupt.h>
#include <avr/sleep.h>
volatile unsigned char ticks;
volatile unsigned char rounds __attribute__((section(".noinit")));
#if defined(TCC4)
ISR(TCC4_OVF_vect) { TCC4.INTFLAGS = 1; ticks++; }
#define START() (TCC4.PER = 150, TCC4.INTCTRLA = 1, TCC4.CTRLA = 1, PMIC.CTRL = 1, SLEEP.CTRL = 1)
#define DIVIDE(on) _PROTECTED_WRITE(CLK.PSCTRL, on ? CLK_PSADIV_2_gc : 0)
#define RESTART() _PROTECTED_WRITE(RST.CTRL, 1)
#elif defined(TCA0)
ISR(TCA0_OVF_vect) { TCA0.SINGLE.INTFLAGS = 1; ticks++; }
#define START() (TCA0.SINGLE.PER = 150, TCA0.SINGLE.INTCTRL = 1, TCA0.SINGLE.CTRLA = 1, SLPCTRL.CTRLA = 1)
#define DIVIDE(on) _PROTECTED_WRITE(CLKCTRL.MCLKCTRLB, on)
#define RESTART() _PROTECTED_WRITE(RSTCTRL.SWRR, 1)
#else
ISR(TIMER0_OVF_vect) { ticks++; }
#define START() (MCUSR = 0, WDTCSR = 0x18, WDTCSR = 0, TCCR0B = TIMSK0 = SMCR = 1)
#define DIVIDE(on) (CLKPR = 0x80, CLKPR = on)
#define RESTART() do { WDTCSR = 0x18; WDTCSR = 8; cli(); sleep_cpu(); } while (1)
#endif
__attribute__((noinline)) void count(void) { rounds++; }
int main(void)
{
    START();
    sei();
    for (;;) {
        sleep_cpu();
        count();
        if (ticks & 1) DIVIDE(1); else DIVIDE(0);
        if (ticks == 3)
            RESTART();
    }
}
"""


class Walks(Case):
    def stubs(self, board, *words, mcus=("",), speed="max"):
        self.process = self.start("run", board, "--headless", "--speed", speed, *words, *(f"--gdb={mcu}0" for mcu in mcus),
                                  stderr=subprocess.PIPE, text=True)
        stubs = [Stub(int(self.process.stderr.readline().split(":")[-1])) for _ in mcus]
        for stub in stubs:
            self.addCleanup(stub.socket.close)
        return stubs

    def symbols(self, image):
        return {name: int(at, 16) for at, name in re.findall(r"^(\w+) \w (\w+)$", self.command("avr-nm", image), re.M)}

    def restless(self, device, *changes):
        source = RESTLESS
        for old, new in changes:
            source = source.replace(old, new)
        flags = [f"-B{TINY}", f"-I{TINY}/include", TINY / "start.S"] if device == "attiny402" else []
        image = self.compile(source, *flags, mcu=device)
        return image, self.symbols(image)

    def walk(self, stub, move, count, *addresses):
        """Goes `count` stops on and all the way back, and then to and fro."""
        states, chance = [], random.Random(count)
        for _ in range(count):
            move(False)
            states.append(stub.state(*addresses))
        place = count - 1
        for goal in 0, *(chance.randrange(count // 4) for _ in range(3)):
            while place != goal:
                move(goal < place)
                place += 1 if goal > place else -1
                self.assertEqual(stub.state(*addresses), states[place], f"stop {place}")
        return states

    def test_across_sleep_interrupts_clock_changes_and_resets(self):
        for device in "atmega328p", "attiny402", "atxmega8e5":
            image, at = self.restless(device)
            for path in [], ["--reference"]:
                with self.subTest(f"{device} {path}"):
                    [stub] = self.stubs("bare-" + device, "--firmware", image, *path)
                    states = self.walk(stub, stub.step, 260, at["ticks"], at["rounds"])
                    self.assertRegex("".join(state[3] for state in states), "03(03)*00")  # it was reset
                    self.walk(stub, partial(stub.run_to, at["count"]), 16, at["ticks"], at["rounds"])
                    self.stop(self.process)

    def test_two_debuggers_on_one_board(self):
        image, at = self.restless("atmega328p")
        one, other = self.stubs("g4-panel", f"--firmware=driver?={image}", mcus=("driver1=", "driver2="))
        other.send("c")
        self.walk(one, partial(one.run_to, at["count"]), 12, at["rounds"])
        other.socket.sendall(b"\3")
        self.assertEqual(other.receive(), "S02")
        one.send("c")
        states = self.walk(other, other.step, 60, at["rounds"])
        for _ in range(20):
            other.step(False)
        place = states.index(other.state(at["rounds"]))
        one.socket.sendall(b"\3")
        self.assertEqual(one.receive(), "S02")
        other.step(True)  # although both hold the board
        self.assertEqual(other.state(at["rounds"]), states[place - 1])

    def test_commands_at_a_stop_are_part_of_the_past_and_a_wait_there_ends_the_visit(self):
        image = self.compile("volatile char sum; int main(void) { for (;;) sum += 1; }", mcu="atmega328p")
        [stub] = self.stubs(image, "--socket=board.sock")
        client, other, states, at = self.connect(), self.connect(), [], self.symbols(image)["sum"]
        for value in range(60):
            stub.step(False)
            if value > 30 and value % 3 == 0:
                client.call("mcu.write", address=24, data=[value])
                client.call("mcu.write", symbol="GPIOR0", data=[value])
            states.append(stub.state(at))
        for expected in states[-2:20:-1]:
            stub.step(True)
            self.assertEqual(stub.state(at), expected)
        client.send("time.advance", {"for": "100us"})
        other.call("time.now")
        stub.send("c")
        client.receive()
        self.assertEqual(client.call("mcu.read", symbol="GPIOR0")["data"], [0])

    def test_a_search_finds_a_store_that_spans_two_of_its_stretches(self):
        stores = "".join(f'asm volatile("sts 0x25, r1"); __builtin_avr_delay_cycles({gap});' for gap in range(314, 324))
        [stub] = self.stubs(self.compile(f"int main(void) {{ for (;;) {{ {stores} }} }}", mcu="atmega328p"))
        stub.ask("Z2,800025,1")
        stops = [(stub.ask(move), int(stub.state()[1].split()[0])) for move in ["c"] * 11 + ["bc"] * 11]
        self.assertEqual(stops[11:], [("T05watch:800025;", cycle - 2) for _, cycle in stops[10::-1]])

    def test_a_range_is_stepped_over_a_handler_that_shares_its_code_or_resets(self):
        image, at = self.restless("attiny402", ("ticks++;", "count(); if (ticks) RSTCTRL.SWRR = (CCP = 0xD8, 1);"),
                                  ("#if defined(TCC4)", "void count(void);\n#if defined(TCC4)"), ("sleep_cpu();", ""))
        [stub] = self.stubs(image)
        stub.run_to(at["count"], False)
        for _ in range(250):
            pc = int.from_bytes(bytes.fromhex(stub.ask("p22")), "little")
            stub.ask(f"vCont;r{pc:x},{pc + 2:x}")
            self.assertGreaterEqual(int.from_bytes(bytes.fromhex(stub.ask("p21")), "little"), 0x3FFF - 4)  # two calls
        stub.ask(f"M{at['ticks']:x},1:01")
        self.assertEqual((stub.ask("vCont;r2,1000"), stub.ask("p22")), ("S05", "00000000"))

    def test_stops_inside_an_instant_do_not_change_a_replay(self):
        image = self.compile("volatile char sum; int main(void) { for (;;) sum += PIND & 1; }", mcu="atmega328p")
        self.write("count.lua", """scene { board = "bare-atmega328p" }
            for i = 1, 24 do wait("562.5ns") mcu.write { address = 24, data = { i } } end
            wait("1ms")""")
        self.lumavr("run", image, "--headless", "--speed=max", "--scene=count.lua", "--record=r.rec")
        ends = []
        for steps in 0, 200:
            [stub] = self.stubs(image, "--replay=r.rec", "--socket=board.sock", speed="step")
            client = self.connect()
            client.send("time.advance", {"for": "100us"})
            for _ in range(steps):
                stub.step(False)
            stub.send("c")
            client.receive()
            ends.append(client.call("mcu.read", symbol="sum"))
            self.stop(self.process)
        self.assertEqual(ends[0], ends[1])

    def test_writes_do_not_keep_the_history_from_being_trimmed(self):
        image, at = self.restless("attiny402")
        [stub] = self.stubs(image, "--history=200us")
        for _ in range(40):
            stub.ask(f"M{at['rounds']:x},1:00")
            stub.run_to(at["count"], False)
        present = float(stub.state()[0].split()[0])
        self.assertEqual(stub.ask("bc"), "T05replaylog:begin;")
        self.assertAlmostEqual(present - float(stub.state()[0].split()[0]), 300e-6, delta=100e-6)

    def test_an_extended_connection_outlasts_detaching(self):
        image = self.compile('int main(void) { for (;;) asm("break"); }', mcu="atmega328p")
        [stub] = self.stubs(image, "--socket=board.sock")
        client = self.connect()
        for again in "vAttach;1", "vRun;":
            self.assertEqual((stub.ask("!"), stub.ask("D")), ("OK", "OK"))
            client.advance("10us")  # BREAK stops nothing now
            self.assertEqual((stub.ask("qAttached"), stub.ask(again), stub.ask("c")), ("1", "S05", "S05"))
