"""Each packet of GDB's remote protocol, with its whole reply. The forms are those of GDB's manual, appendix E."""

import os
import re
import struct
import subprocess

from stub import Stub
from support import PATIENCE, Case, descriptor_count, wait_for, wait_until_idle

BOARD = 'board {} mcu("chip", { device = "attiny88", fuses = { 0xEE } }) net("RXD", "chip.PD0")'
# A lap takes 8 cycles, which is 1 us.
PROGRAM = struct.pack("<10H",
                      0x9403,          # 0x00 inc r0
                      0x9200, 0x0100,  # 0x02 sts 0x100, r0
                      0x9010, 0x0100,  # 0x06 lds r1, 0x100
                      0x0000,          # 0x0a nop
                      0xCFF9,          # 0x0c rjmp 0
                      0x9598,          # 0x0e break
                      0x0000,          # 0x10 nop
                      0xFFFF)          # 0x12 faults
TRAP, NO_FURTHER = "S05", "T05replaylog:begin;"
WAS_RESET = "chip is reset. 'maintenance flush register-cache' updates this view of it.\nOK"


def at(pc):
    return "p22", struct.pack("<I", pc).hex()


def monitor(command):
    return "qRcmd," + command.encode().hex()


class Debugged(Case):
    def serve(self, *words, port=0, status=0):
        self.process = self.start("run", self.write("board.lua", BOARD), "--firmware", self.write("lap.bin", PROGRAM),
                                  "--headless", "--socket=board.sock", f"--gdb={port}", *words,
                                  stderr=subprocess.PIPE, text=True, status=status)
        greeting = self.process.stderr.readline()
        self.port = int(re.fullmatch(r"chip waits for avr-gdb: target remote 127\.0\.0\.1:(\d+)\n", greeting)[1])
        self.reconnect()

    def reconnect(self):
        self.stub = Stub(self.port)
        self.addCleanup(self.stub.socket.close)

    def answer(self, packet):
        """The reply, after any text for the debugger's console."""
        printed, reply = "", self.stub.ask(packet)
        while re.fullmatch("O[0-9a-f]+", reply):
            printed, reply = printed + bytes.fromhex(reply[1:]).decode(), self.stub.receive()
        return printed + reply

    def talk(self, *dialogue):
        for packet, reply in dialogue:
            self.assertEqual(self.answer(packet), reply, packet[:40])

    def last_words(self):
        with self.stub.socket.makefile("rb") as rest:
            return rest.read()


class Packets(Debugged):
    def test_framing(self):
        self.serve()
        longest = b"x" * 4096  # its checksum is 0
        with self.stub.socket.makefile("rb") as replies:
            for sent, expected in ((b"-+\3$m0,2#fb", b"+$0394#d0"),  # nothing to repeat, and nothing to interrupt
                                   (b"+-", b"$0394#d0"),
                                   (b"$m0,2#fa$m0,2#eb-", b"--$0394#d0"),
                                   (b"$m0,$m0,2#FB", b"+$0394#d0"),
                                   (b"$#00", b"+$#00"),
                                   (b"$\xfe-\3#2e", b"+$#00"),
                                   (b"$%s#00" % longest, b"+$#00"),
                                   (b"$%sx#78" % longest, b"+$E01#a6"),
                                   (b"$%sx#00" % longest, b"+$E01#a6"),
                                   (b"$?#3f", b"+$S05#b8")):
                self.stub.socket.sendall(sent)
                self.assertEqual(replies.read(len(expected)), expected, sent[-20:])

    def test_queries_and_memory(self):
        self.serve()
        self.talk(("qSupported:swbreak+", "PacketSize=1000;ReverseStep+;ReverseContinue+"), ("vCont?", "vCont;c;C;s;S;r"),
                  ("qAttached", "1"), ("Hg0", "OK"), ("T1", "OK"), ("?", TRAP),
                  *((unknown, "") for unknown in ("qC", "vMustReplyEmpty", "X0,0:", "b", "bx", "bss")),
                  ("vCont;", "E01"), ("vCont;t", "E01"),
                  (monitor("help"), "The monitor commands are 'reset', 'cycles' and 'time'.\nOK"),
                  (monitor("time" * 40), "The monitor commands are 'reset', 'cycles' and 'time'.\nOK"))
        self.talk(("m2,3", "009200"), ("m0,1000", PROGRAM.ljust(2032, b"\xff").hex()),
                  ("M8002fd,3:a1B2c3", "OK"), ("m8002fd,2", "a1b2"), ("m8002fe,4", "b2c3"), ("m800300,1", "E01"),
                  *((f"M8002fd,2:{bad}", "E01") for bad in ("11", "112", "112233", "11x2", "112x")), ("m8002fd,2", "a1b2"),
                  ("M8002ff,2:0102", "E01"), ("M800100,0:", "OK"),
                  ("M81003f,1:5a", "OK"), ("m81003e,4", "ff5a"),
                  ("M100,7f0:" + "6b" * 0x7F0, "OK"), ("m8ef,2", "6bff"),
                  # 'load' sends the signature, which cannot change
                  ("M840000,3:010203", "OK"), ("M84ffff,1:00", "OK"), ("M83ffff,1:00", "E01"), ("M850000,1:00", "E01"))
        self.talk(("Z2,7fffff,1", "E01"), ("Z2,800000,1", "OK"), ("Z3,80ffff,1", "OK"), ("Z4,810000,1", "E01"),
                  ("z4,810000,1", "OK"), ("z5,0,2", ""), ("Z1,7ffffe,2", "OK"))
        self.talk(("P1f=7e", "OK"), ("p1f", "7e"), ("P21=12", "E01"), ("P23=00", "E01"), ("p21", "ff02"))

    def test_io_registers_are_listed_by_the_byte(self):
        self.serve()
        self.talk(("M800024,2:5ac3", "OK"), ("M800089,1:12", "OK"), ("M800088,1:34", "OK"))
        second_and_third = "qRavr.io_reg:1,2"
        self.talk((second_and_third, "DDRB,5a;PORTB,c3;"), (second_and_third, ""), (second_and_third, "DDRB,5a;PORTB,c3;"))
        listed = self.answer("qRavr.io_reg:0,ff")
        self.assertRegex(listed, r"^PINB,.*;OCR1AL,34;OCR1AH,12;OCR1BL,0;")
        self.talk(("qRavr.io_reg", f"{listed.count(';'):02x}"))

    def test_ways_to_go_on(self):
        self.serve()
        self.talk(("s", TRAP), at(2), ("S05", TRAP), at(6), ("vCont;s:1;c", TRAP), at(10), ("vCont;S05", TRAP), at(12),
                  ("s6", TRAP), at(10), ("S05;0", TRAP), at(2),
                  (monitor("cycles"), "9 cycles\nOK"), (monitor("time"), "0.000001125 s\nOK"))
        self.talk(("Z1,80000a,2", "OK"))  # as GDB sends 'hbreak *0xa'
        for packet in "c", "C05", "vCont;c", "vCont;C05":
            self.talk(("P22=00000000", "OK"), (packet, TRAP), at(10))
        self.talk(("c2", TRAP), at(10), ("C05;c", TRAP), at(10), ("z1,a,2", "OK"))
        # A range holds its start, but not its end.
        self.talk(("vCont;r2,e", TRAP), at(0), ("vCont;r2,a", TRAP), at(10), ("s", TRAP), at(12))
        self.talk(("Z3,800100,1", "OK"), ("c", "T05rwatch:800100;"), at(10), ("?", "T05rwatch:800100;"), ("s", TRAP),
                  ("z3,800100,1", "OK"), ("ce", TRAP), at(0x10), ("s0", TRAP),
                  (monitor("reset halt"), WAS_RESET), at(0))

    def test_a_fault_stops_until_it_is_undone(self):
        self.serve("--for=1ms", status=3)
        self.assertRegex(self.answer("c10"), r"^.*erased flash.*\nS0b$")
        advice = "The MCU has faulted. Go backwards, use 'monitor reset' or 'load', or set $pc.\nS0b"
        self.talk(("?", "S0b"), ("c", advice), ("s", advice), ("vCont;r0,2", advice), ("s0", TRAP), at(2))
        self.stub.socket.close()
        self.reconnect()
        self.talk(("c", "W03"))  # the next debugger does not hear of the old fault

    def test_every_kind_of_write_is_part_of_the_past(self):
        self.serve()
        for write, look in ((("P5=77", "OK"), ("p5", "77")), (("M800200,1:66", "OK"), ("m800200,1", "66")),
                            (("s6", TRAP), at(10)), ((monitor("reset"), WAS_RESET), at(0))):
            self.talk(write, ("s", TRAP), ("s", TRAP), ("bs", TRAP), ("bs", TRAP), look, ("s", TRAP))

    def test_going_backwards_stops_for_what_is_asked(self):
        self.serve()
        self.talk(*[("s", TRAP)] * 10, ("Z2,800100,1", "OK"), ("Z0,c,2", "OK"))
        for reply, cycle in (TRAP, 14), ("T05watch:800100;", 9), (TRAP, 6), ("T05watch:800100;", 1), (NO_FURTHER, 0):
            self.talk(("bc", reply), (monitor("cycles"), f"{cycle} cycles\nOK"))
        self.talk(("bs", NO_FURTHER), ("s", TRAP))
        self.stub.socket.sendall(b"$bc#c5\3")
        self.assertEqual(self.stub.receive(), "S02")

    def test_why_there_is_no_way_back(self):
        self.serve("--history=0s")
        self.talk(("s", TRAP), ("bs", "No history is kept.\n" + NO_FURTHER), at(2))
        self.stop(self.process)
        self.serve("--serial=port")
        self.addCleanup(os.close, os.open(self.folder / "port", os.O_RDWR | os.O_NOCTTY))
        reason = "No way back: a program on the serial port cannot go back in time with the board.\n"
        self.talk(("s", TRAP), at(2), ("bc", reason + NO_FURTHER), at(2))


class Connections(Debugged):
    def test_the_board_runs_on_without_its_breakpoints_however_a_debugger_leaves(self):
        self.serve("--speed=step")
        client = self.connect()
        self.talk(("Z0,2,2", "OK"), ("Hg0", "OK"))
        self.stub.socket.sendall(b"$D#44$?#3f")
        self.assertEqual(self.last_words(), b"+$OK#9a")
        self.assertEqual(client.advance("1us"), 1000)
        self.reconnect()
        self.talk(("Z2,800100,1", "OK"))
        self.stub.socket.close()
        self.assertEqual(client.advance("1us"), 2000)
        self.reconnect()
        self.talk(("m0,1000", PROGRAM.ljust(2032, b"\xff").hex()))
        self.stub.socket.sendall(b"-" * 4000)  # 16 MB of replies, which it never reads
        self.assertEqual(client.advance("1us"), 3000)

    def test_waiting_takes_no_work_and_visitors_leave_no_descriptor_behind(self):
        self.serve("--serial=port")
        self.talk(("?", TRAP))
        before = descriptor_count(self.process.pid)
        client, port = self.connect(), os.open(self.folder / "port", os.O_RDWR | os.O_NOCTTY)
        client.call("time.now")
        wait_until_idle(self.process.pid)
        client.close()
        os.close(port)
        self.stub.socket.close()
        self.reconnect()
        self.talk(("?", TRAP))
        wait_until_idle(self.process.pid)
        wait_for(lambda: descriptor_count(self.process.pid) == before)

    def test_kill_ends_the_run_and_frees_the_port(self):
        self.serve()
        self.stub.send("k")
        self.assertEqual((self.last_words(), self.process.wait(PATIENCE)), (b"+", 0))
        self.stub.socket.close()
        self.serve(port=self.port)
        for again in "vRun;", "vAttach;1":
            self.talk(("!", "OK"), ("vKill;1", "OK"), (again, TRAP))
            self.stub.socket.close()
            self.reconnect()
        self.talk(("!", "OK"), ("s0", TRAP), ("vRun;", TRAP), at(0), ("s", TRAP))
        self.stub.send("R00")
        self.talk(at(0), ("vKill;1", "OK"), at(0))
        self.stub.socket.close()
        self.assertEqual(self.process.wait(PATIENCE), 0)

    def test_only_a_debugger_that_waits_hears_of_the_end(self):
        self.serve("--for=100us")
        self.talk(("c", "W00"))
        self.process.wait(PATIENCE)
        self.serve()
        self.talk(("?", TRAP))
        self.stop(self.process)
        self.assertEqual(self.last_words(), b"")
        self.serve("--for=100us", status=3)
        self.talk(("!", "OK"), ("P22=10000000", "OK"), ("D", "OK"))
        self.assertEqual(self.stub.unread + self.last_words(), b"")
        self.process.wait(PATIENCE)

    def test_an_unknown_mcu_is_refused(self):
        self.refused(["run", "bare-attiny88", "--headless", "--gdb=cpu=0"], "--gdb: ", "no MCU 'cpu'")
