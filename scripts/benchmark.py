#!/usr/bin/env python3
"""Measure basic-oa, and print the tables of docs/performance.md. Needs a Unix."""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

# The quadruples known to exist before this program, as (k, n). The search is told nothing else.
LADDER = [(k, 3) for k in (7, 10, 16, 19, 25, 28, 37, 61, 73)]
LADDER += [(k, 4) for k in (9, 13, 17, 25, 41, 49, 73, 81)]
LADDER += [(11, 5), (16, 5), (21, 5), (26, 5), (13, 6), (19, 6), (17, 8)]
# Harder ones with k up to 100: first those with up to 1000 rows, then the larger ones.
BEYOND = [(34, 3), (52, 3), (64, 3), (100, 3), (33, 4), (57, 4), (65, 4), (36, 5), (15, 7), (25, 8)]
BEYOND += [(89, 4), (97, 4), (61, 5), (37, 6), (49, 6), (73, 6), (29, 7), (49, 8), (97, 8), (19, 9)]
BEYOND += [(21, 10), (31, 10), (41, 10), (81, 10), (89, 11), (25, 12), (53, 13), (29, 14)]
# The hardest that the search finds within minutes.
FRONTIER = [(46, 3), (55, 3), (113, 4), (36, 7), (46, 9), (49, 16)]
ENGINES = ["auto", "local", "sat", "cp-sat"]
OTHER_ENGINES = ["meet", "lift", "design"]


@dataclass
class Run:
    succeeded: bool
    seconds: float
    megabytes: float
    stdout: str


def measure(*command: object) -> Run:
    """Wall time and peak memory of one process, which must end done, refuted or undecided."""
    started = time.monotonic()
    with subprocess.Popen(
        [str(word) for word in command], stdout=subprocess.PIPE, text=True
    ) as child:
        stdout = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, 1, 3):
        sys.exit(f"{command} failed with exit code {child.returncode}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Run(child.returncode == 0, time.monotonic() - started, kilobytes / 1024, stdout)


def search(program: str, k: int, n: int, *flags: object) -> Run:
    with tempfile.TemporaryDirectory() as empty:
        return measure(program, "search", "-k", k, "-n", n, "--catalog", empty, "--json", *flags)


def attempt(options: argparse.Namespace, engine: str, k: int, n: int, seed: int) -> Run:
    if engine == "cp-sat":
        model = Path(__file__).with_name("cp_sat_model.py")
        return measure(sys.executable, model, k, n, options.time, seed, options.jobs)
    flags = ["--engine", engine, "--seed", seed, "--time", options.time, "--jobs", options.jobs]
    return search(options.program, k, n, *flags)


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def compare(options: argparse.Namespace, quadruples: list[tuple[int, int]]) -> None:
    """Median seconds over the seeds for each engine; a dash where the median run found nothing."""
    medians: dict[str, list[float]] = {engine: [] for engine in options.engines}
    peaks = dict.fromkeys(options.engines, 0.0)
    print_row(["k, n", *options.engines])
    print_row(["---", *["--:"] * len(options.engines)])
    for k, n in quadruples:
        for engine in options.engines:
            times: list[float] = []
            # Once half of the runs have failed, so has the median.
            while len(times) < options.seeds and 2 * times.count(math.inf) < options.seeds:
                run = attempt(options, engine, k, n, len(times) + 1)
                times.append(run.seconds if run.succeeded else math.inf)
                peaks[engine] = max(peaks[engine], run.megabytes)
            medians[engine].append(statistics.median(times))
        latest = [values[-1] for values in medians.values()]
        print_row([f"{k}, {n}", *("-" if math.isinf(t) else f"{t:.2f}" for t in latest)])
    found = [[t for t in values if math.isfinite(t)] for values in medians.values()]
    print_row(["found", *(str(len(times)) for times in found)])
    print_row(["their sum", *(f"{sum(times):.1f}" for times in found)])
    print_row(["peak MB", *(f"{peak:.0f}" for peak in peaks.values())])


def work_rate(program: str, k: int, n: int, seed: int, seconds: float, jobs: int) -> float:
    flags = ["--seed", seed, "--time", seconds, "--jobs", jobs]
    result = json.loads(search(program, k, n, *flags).stdout)
    return float(result["work"] / result["seconds"])


def threads(options: argparse.Namespace) -> None:
    """Two threads' work a second over one thread's, on quadruples that stay open."""
    print_row(["k, n", "same time", "half the time"])
    print_row(["---", "--:", "--:"])
    for k, n in [(43, 3), (45, 4), (125, 4)]:
        ratios: list[list[float]] = []
        for seed in range(1, options.seeds + 1):
            rate = partial(work_rate, options.program, k, n, seed)
            one = rate(options.time, 1)
            # The mix of work changes as a search goes on; half the time covers the same stretch.
            ratios.append([rate(options.time / part, 2) / one for part in (1, 2)])
        medians = map(statistics.median, zip(*ratios, strict=True))
        print_row([f"{k}, {n}", *(f"{median:.2f}" for median in medians)])


def least(options: argparse.Namespace) -> None:
    """The multiples that `search --least` reaches on the quadruples with up to 1000 rows."""
    listing = measure(options.program, "feasible", "-n", "3..", "-m", "2..", "--json").stdout
    flags = ["--least", "--time", options.time, "--jobs", options.jobs]
    multiples: dict[tuple[int, int], float] = {}
    for quadruple in map(json.loads, listing.splitlines()):
        k, n = quadruple["k"], quadruple["n"]
        result = json.loads(search(options.program, k, n, *flags).stdout)
        multiples[k, n] = result.get("multiple", math.inf)
    bounds = {"1": 1, "up to 2": 2, "up to 4": 4, "up to 12": 12, "any": sys.maxsize}
    print_row(["multiple", *bounds])
    print_row(["---", *["--:"] * len(bounds)])
    counts = (sum(found <= most for found in multiples.values()) for most in bounds.values())
    print_row([f"of {len(multiples)}", *map(str, counts)])
    print("With no array:", [shape for shape, found in multiples.items() if math.isinf(found)])


def large(options: argparse.Namespace) -> None:
    """Building two cyclotomic arrays, and building and reading back one of 2,306,304 rows."""
    with tempfile.TemporaryDirectory() as folder:
        array = Path(folder, "array.txt")
        construct = ["construct", "-k", 16, "-n", 3, "--method", "multi-partition"]
        cyclotomic = ["construct", "--method", "cyclotomic", "--catalog", folder]
        commands = [[*cyclotomic, "-k", k, "-n", n] for k, n in [(625, 4), (2401, 8)]]
        commands += [[*construct, "--catalog", folder, "--output", array], ["verify", array]]
        for command in commands:
            runs = [measure(options.program, *command) for _ in range(options.seeds)]
            if not all(run.succeeded for run in runs):
                sys.exit(f"{command[0]} failed")
            seconds = statistics.median(run.seconds for run in runs)
            megabytes = max(run.megabytes for run in runs)
            print(f"{runs[0].stdout.splitlines()[0]}: {seconds:.2f} s, {megabytes:.0f} MB")


def main() -> None:
    benchmarks: dict[str, Callable[[argparse.Namespace], None]] = {
        "ladder": partial(compare, quadruples=LADDER),
        "beyond": partial(compare, quadruples=BEYOND),
        "frontier": partial(compare, quadruples=FRONTIER),
        "least": least,
        "threads": threads,
        "large": large,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("--program", default="target/release/basic-oa")
    parser.add_argument("--engines", nargs="+", default=ENGINES, choices=[*ENGINES, *OTHER_ENGINES])
    parser.add_argument("--seeds", type=int, default=5, help="runs of each case")
    parser.add_argument("--time", type=float, default=60, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    if not Path(options.program).is_file():
        parser.error(f"{options.program} does not exist: run `cargo build --release`")
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    benchmarks[options.benchmark](options)


if __name__ == "__main__":
    main()
