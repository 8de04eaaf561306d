"""Times lumavr beside stock libsimavr, and prints the medians as a Markdown table."""

import argparse
import dataclasses
import pathlib
import resource
import statistics
import subprocess
import sys
import time

ROOT = pathlib.Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
FIRMWARE = BUILD / "share/lumavr/firmware"
STOCK_CYCLES = 20_000_000
PANEL_HZ = 5 * 20e6


@dataclasses.dataclass
class Sample:
    cpu: float
    wall: float
    megabytes: float


@dataclasses.dataclass
class Case:
    name: str
    arguments: list[str]
    hz: float  # all the board's MCUs together
    seconds: float  # of virtual time
    stock: tuple[str, pathlib.Path] | None = None  # a simavr core that can run the image
    threads: int = 1
    samples: list[Sample] = dataclasses.field(default_factory=list)
    stock_rates: list[float] = dataclasses.field(default_factory=list)


def measure(command: list[str]) -> Sample:
    """GNU time gives the peak memory: a child of this process would inherit Python's."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    done = subprocess.run(["time", "-f", "%M", *command], capture_output=True, text=True, check=False)
    wall, after = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Sample(cpu, wall, int(done.stderr.split()[-1]) / 1024)


def workload(name: str) -> Case:
    image = BUILD / f"bench/{name}.elf"
    return Case(f"{name} workload", ["run", "bare-atmega328p", "--firmware", str(image)], 16e6, 15, ("atmega328p", image))


def arena(columns: int, rows: int, threads: int, seconds: float, variant: str = "", *more: str) -> Case:
    arguments = ["run", "g4-arena", "--scene", str(ROOT / "scenes/g4-arena/grating.lua"), *more]
    arguments += ["--set", f"columns={columns}", "--set", f"rows={rows}"]
    name = f"g4-arena {columns} x {rows}, {seconds:g} s{variant}"
    return Case(name, arguments, columns * rows * PANEL_HZ, seconds, None, threads)


def original_firmware(folder: pathlib.Path) -> list[Case]:
    """The folder is laid out as for the tests: BOARD/NAME.elf, or BOARD/NAME/MCU.elf."""
    cases = [
        Case(f"sense-hat, {image.name}, no scene", ["run", "sense-hat", "--firmware", str(image)], 8e6, 25, ("atmega88", image))
        for image in sorted(folder.glob("sense-hat/*.elf"))
    ]
    for board, hz in ("g4-panel", PANEL_HZ), ("g4-panel-spi", PANEL_HZ), ("chromaduino-chain", 48e6):
        for images in sorted(folder.glob(f"{board}/*/")):
            choices = [f"--firmware={image.stem}={image}" for image in sorted(images.glob("*.elf"))]
            cases.append(Case(f"{board}, {images.name}", ["demo", board, *choices], hz, 3))
            if board == "g4-panel":
                in_every_panel = [choice.replace("=", "=*.", 1) for choice in choices]
                cases.append(arena(12, 4, 2, 1, f", {images.name}", *in_every_panel))
    return cases


def all_cases(upstream: pathlib.Path | None) -> list[Case]:
    return [
        workload("alu"),
        workload("bitbang"),
        Case("scripted I2C slave", ["run", str(ROOT / "bench/workloads/i2c.lua"), f"--firmware={BUILD}/bench/i2c.elf"], 16e6, 5),
        Case("sense-hat", ["demo", "sense-hat"], 8e6, 15, ("atmega88", FIRMWARE / "sense-hat.elf")),
        Case("chromaduino", ["demo", "chromaduino"], 16e6, 15),
        Case("chromaduino-chain", ["demo", "chromaduino-chain"], 48e6, 8),
        Case("flex-peripheral", ["demo", "flex-peripheral"], 20e6, 8),
        Case("xmega-matrix", ["demo", "xmega-matrix"], 32e6, 30),
        Case("g4-panel", ["demo", "g4-panel"], PANEL_HZ, 3),
        Case("g4-panel-spi", ["demo", "g4-panel-spi"], PANEL_HZ, 3),
        Case("g4-panel, --vcd", ["demo", "g4-panel", "--vcd", "/dev/null"], PANEL_HZ, 0.5),
        *(original_firmware(upstream) if upstream else []),
        arena(1, 1, 1, 5),
        arena(3, 1, 1, 2),
        arena(3, 4, 1, 1),
        arena(12, 4, 1, 0.5),
        arena(24, 8, 1, 0.25),
        arena(12, 4, 2, 1),
        arena(12, 4, 2, 1, ", bus=spi", "--set", "bus=spi"),
        arena(12, 4, 2, 5),
    ]


def stock_rate(core: str, image: pathlib.Path) -> float:
    return STOCK_CYCLES / measure([str(BUILD / "bench/stock"), core, str(image), str(STOCK_CYCLES)]).cpu


def run_once(case: Case) -> None:
    """A shared machine's speed drifts within seconds, so stock runs just before and just after."""
    options = ["--headless", "--speed", "max", "--for", f"{case.seconds}s", "--threads", str(case.threads)]
    stock = case.stock or ("atmega328p", BUILD / "bench/alu.elf")
    before = stock_rate(*stock)
    case.samples.append(measure([str(BUILD / "lumavr"), *case.arguments, *options]))
    case.stock_rates.append(statistics.harmonic_mean([before, stock_rate(*stock)]))


def print_table(cases: list[Case]) -> None:
    """Where stock cannot run the board, the ratio is to its rate on the ALU workload, and by the wall clock."""
    print("| Case | Threads | Mcycles per CPU second | Stock | x stock | x stock's ALU rate | x real time | Peak MB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for case in cases:
        cpu, wall, megabytes = map(statistics.median, zip(*map(dataclasses.astuple, case.samples)))
        cycles, stock = case.hz * case.seconds, statistics.median(case.stock_rates)
        times = [sample.cpu if case.stock else sample.wall for sample in case.samples]
        ratio = statistics.median(cycles / took / rate for took, rate in zip(times, case.stock_rates))
        ratios = f"{ratio:.1f} | " if case.stock else f" | {ratio:.1f}"
        print(f"| {case.name} | {case.threads} | {cycles / cpu / 1e6:.0f} | {stock / 1e6:.0f} | {ratios} ", end="")
        print(f"| {case.seconds / wall:.3g} | {megabytes:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="runs of each case, interleaved (default: 5)")
    parser.add_argument("--only", default="", help="the cases whose name has this text")
    parser.add_argument("--upstream", type=pathlib.Path, help="a folder of the boards' original firmware images")
    options = parser.parse_args()
    cases = [case for case in all_cases(options.upstream) if options.only in case.name]
    for number in range(options.rounds):
        print(f"round {number + 1} of {options.rounds}", file=sys.stderr)
        for case in cases:
            if number == 0 or case.hz * case.seconds < 1e10:  # the long run is there for its memory
                run_once(case)
    print_table(cases)


if __name__ == "__main__":
    main()
