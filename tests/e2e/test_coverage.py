"""--coverage: counts that follow from the program's text, on both paths, added up, and read by genhtml."""

import re
import subprocess

from support import LUMAVR, PATIENCE, ROOT, Case

TINY = ROOT / "firmware/attiny402"
CHIPS = {"attiny88": [], "attiny402": [f"-B{TINY}", TINY / "start.S"], "atxmega8e5": []}
# Its first line is line 2.
PROGRAM = """#define APART __attribute__((noinline, noclone, used))
volatile uint8_t odd, even, laps = LAPS;
APART void never(void) { if (odd) even = 0; }
APART void sort(uint8_t number) {
    if (number % 4 == 1)
        odd++;
    else
        even = 0;
}
APART void spin(uint8_t count) { __asm__ volatile("1: dec %0\\n brne 1b" : "+r"(count)); }
int main(void) {
    for (uint8_t i = 0; i < laps; i++)
        sort(i);
    spin(200);
    return RESULT;
}
"""
WAITING = """#include <avr/interrupt.h>
volatile uint8_t ticks;
ISR(TIMER0_OVF_vect) { ticks++; }
__attribute__((noinline)) uint8_t read(void) { return ticks; }
int main(void) { TCCR0A = 3; TIMSK0 = 1; sei(); while (read() < 100) continue; for (;;) continue; }
"""
# PD0 stays low, so the test skips in each of the 5000 laps.
TIMEOUT = r"""int main(void) {
    unsigned laps = 5000;
    DDRD = 1;
    asm volatile("1: sbic 9, 0\n rjmp 2f" : "+w"(laps));
    asm volatile("sbiw %0, 1\n brne 1b\n 2:" : "+w"(laps));
    return 0;
}"""


class Coverage(Case):
    def program(self, laps, *flags, status=0, mcu="attiny88", name="program"):
        elf = self.compile(PROGRAM, f"-DLAPS={laps}", f"-DRESULT={status}", *CHIPS[mcu], *flags, mcu=mcu)
        return elf.rename(self.folder / f"{name}.elf")

    def record(self, name="program.c"):
        [record] = [part for part in (self.folder / "out.info").read_text().split("end_of_record") if f"/{name}\n" in part]
        return record.splitlines()

    def branches(self, line):
        return sorted(row.split(",")[-1] for row in self.record() if row.startswith(f"BRDA:{line},"))

    def test_lines_branches_and_functions(self):
        for chip, *words in *zip(CHIPS), ("attiny88", "--reference"), ("attiny88", "--check", "--profile"):
            with self.subTest(chip=chip, words=words):
                program = self.program(12, mcu=chip)
                output = self.lumavr("run", program, "--headless", "--until-exit", "--coverage=out.info", *words)
                self.assertLessEqual({"DA:4,0", "DA:6,12", "DA:7,3", "DA:9,9", "DA:11,200", "DA:14,12", "DA:15,1", "FN:4,never",
                                      "FNDA:0,never", "FNDA:12,sort", "FNDA:1,spin", "FNDA:1,main", "FNF:4", "FNH:3"},
                                     set(self.record()))
                self.assertEqual([self.branches(line) for line in (4, 6, 11, 13)],
                                 [["-", "-"], ["3", "9"], ["1", "199"], ["1", "12"]])
                self.assertRegex(output, r"6/8 +75% +3/4 +75% +\S+/program.c\n")

    def test_a_branch_that_was_never_taken_has_a_zero_and_no_dash(self):
        self.lumavr("test", self.program(1), "--coverage=out.info")
        self.assertEqual([self.branches(line) for line in (4, 6)], [["-", "-"], ["0", "1"]])

    def test_standard_output_gets_the_tracefile_without_the_summary(self):
        done = subprocess.run([LUMAVR, "run", self.program(1), "--headless", "--until-exit", "--coverage=-"],
                              capture_output=True, text=True, timeout=PATIENCE)
        self.assertRegex(done.stdout, r"(?s)\ATN:\n.*end_of_record\n\Z")
        self.assertIn("coverage of", done.stderr)

    def test_stabs(self):
        self.write("program.c", "#include <avr/io.h>\n" + PROGRAM)
        self.command("avr-gcc", "-mmcu=attiny88", "-Os", "-g", "-DLAPS=8", "-DRESULT=0", self.folder / "program.c", "-o", "a.elf")
        self.lumavr("test", "a.elf", "--coverage=out.info")
        self.assertLessEqual({"DA:4,0", "DA:7,2", "FNDA:8,sort"}, set(self.record()))

    def test_a_test_run_adds_up_its_cases_and_genhtml_reads_it(self):
        programs = self.program(1, name="a"), self.program(6, name="b"), self.program(40, status=1, name="fails")
        output = self.lumavr("test", *programs, "--jobs=2", "--coverage=out.info", status=1)
        self.assertLessEqual({"DA:7,12", "DA:9,35", "FNDA:47,sort", "FNDA:3,main"}, set(self.record()))
        totals = re.search(r"(\d+)/(\d+) .* (\d+)/(\d+) .* (\d+)/(\d+) .* all\n", output).groups()
        read = self.command("genhtml", "--branch-coverage", "-o", "html", "out.info")
        for index, kind in enumerate(("lines", "branches", "functions")):
            self.assertIn(f"({totals[2 * index]} of {totals[2 * index + 1]} {kind})", read)
        self.assertNotRegex(read, "WARNING|ERROR")
        [page] = (self.folder / "html").rglob("program.c.gcov.html")
        self.assertRegex(page.read_text(), r"12 : +odd\+\+;")

    def test_a_bundled_board_with_several_mcus(self):
        files = []
        for words in [], ["--reference"]:
            self.lumavr("demo", "g4-panel", "--headless", "--speed=max", "--for=15ms", "--coverage=out.info", *words)
            files.append((self.folder / "out.info").read_text())
        self.assertEqual(*files)
        self.assertEqual(sorted(re.findall(r"FNDA:(\d+),main", files[0])), ["1", "4"])
        self.command("genhtml", "--branch-coverage", "-o", "html", "out.info")

    def test_a_parked_loop_with_a_call_counts_as_on_the_reference_path_through_jumps_in_time(self):
        scene = self.write("scene.lua", """scene { board = "bare-attiny88" }
            wait("3001us")
            local before = snapshot.take()
            wait("40ms")
            snapshot.restore(before.id)
            print(measure.cycles("read", "9ms").count, measure.cycles("TIMER0_OVF", "40ms").count)
            wait("50ms")
            time.rewind({ ["for"] = "17ms" })
            wait("10ms")""")
        results = []
        for words in [], ["--reference"]:
            output = self.lumavr("run", self.compile(WAITING), "--scene", scene, "--headless", "--speed=max", "--history=1s",
                                 "--coverage=out.info", "--callgrind=out.callgrind", *words)
            results.append((output, self.record(), (self.folder / "out.callgrind").read_text()))
        self.assertEqual(*results)
        # The timer overflows every 2,048 us: 20 times up to 43 ms, 48 from 3 to 102 ms, and 5 from 85 to 95 ms.
        self.assertIn("FNDA:73,__vector_14", results[0][1])

    def test_an_image_without_lines_and_files_that_cannot_be_written(self):
        program = self.program(1)
        run = "run", "bare-attiny88", "--headless", "--for=1ms", "--firmware"
        self.assertIn("has no source lines", self.lumavr(*run, self.to_hex(program), "--coverage=out.info"))
        self.assertEqual((self.folder / "out.info").read_text(), "")
        for words in (*run, program), ("test", program):
            self.refused([*words, "--coverage", program], "would overwrite")
            self.refused([*words, "--coverage", "program.c/out.info"], "program.c/out.info")

    def test_a_source_that_is_not_here_is_left_out_unless_all_are(self):
        other = self.write("other.c", "int other(void) { return 1; }")
        words = "run", self.program(1, other), "--headless", "--until-exit", "--coverage=out.info"
        other.unlink()
        self.assertIn("not on this computer", self.lumavr(*words))
        self.assertNotIn("other.c", (self.folder / "out.info").read_text())
        (self.folder / "program.c").unlink()
        self.lumavr(*words)
        self.assertIn("FNDA:0,other", self.record("other.c"))

    def test_the_laps_of_a_polling_loop_with_a_timeout_are_counted(self):
        image = self.compile(TIMEOUT)
        for path in [], ["--reference"]:
            self.lumavr("run", image, "--headless", "--speed", "max", "--until-exit", "--coverage=out.info", *path)
            self.assertLessEqual({"DA:5,5000", "DA:6,5000"}, set((self.folder / "out.info").read_text().split()))
