"""Single-machine benchmarks. Prints a Markdown table, and a line for each run on standard error.

python benchmarks/single.py DATA [--sets wt40,wt100] [--methods auto,cpsat,milp] [--every K]
python benchmarks/single.py DATA --sets wt100-tardiness,tardy300 --beside OTHER/bin/python

DATA holds single-orlib/ with wt40.txt, wt100.txt and weighted-tardiness.csv.
With --beside, whole commands are timed instead: this version's and the other, in turn on each instance.
"""

import argparse
import csv
import json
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

import numpy as np

import schedcert
from schedcert import InputError, SingleInstance
from schedcert.formats.writing import write_instance

HEADER = (
    "set",
    "objective",
    "method",
    "runs",
    "proven",
    "proven and checked",
    "published value reached",
    "bound above it",
    "mean gap",
    "worst gap",
    "mean s",
    "worst s",
    "mean check s",
    "worst check s",
    "largest result MB",
)

BESIDE_HEADER = ("set", "command", "runs", "proven and checked", "mean gap", "worst gap", "mean s", "worst s")
# An installed version has its bytecode, so a checkout must be free to keep its own.
WITH_BYTECODE = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


@dataclass(frozen=True)
class Family:
    """`make` gives an instance by its number, from 1. `published` names its rows in the table of values."""

    objective: str
    count: int
    make: Callable[[int], SingleInstance]
    published: str | None = None

    def numbers(self, every: int) -> range:
        return range(1 + min(every, self.count) // 2, self.count + 1, every)


def spread(jobs: int, number: int) -> SingleInstance:
    """p up to 100, w and h up to 10, and due dates over the whole horizon."""
    random = np.random.default_rng([jobs, number])
    p = random.integers(1, 101, jobs)
    return SingleInstance(p, random.integers(1, p.sum() + 1, jobs), *random.integers(1, 11, (2, jobs)))


def graded(jobs: int, number: int) -> SingleInstance:
    """As `spread`, with due dates in each of OR-Library's 25 classes of tightness and range in turn."""
    random = np.random.default_rng([jobs, number])
    p = random.integers(1, 101, jobs)
    width, tightness = (0.2 * (1 + part) for part in divmod((number - 1) % 25, 5))
    due = np.maximum(0, p.sum() * (1 - tightness + width * (random.random(jobs) - 0.5))).astype(np.int64)
    return SingleInstance(p, due, *random.integers(1, 11, (2, jobs)))


def tardy(jobs: int, number: int, decimals: int = 0) -> SingleInstance:
    """p up to 100 and w up to 10, with three classes of due dates in turn: (tightness, range)."""
    random, fine = np.random.default_rng([jobs, number]), 10**decimals
    tightness, width = ((0.2, 0.2), (0.4, 0.6), (0.6, 0.6))[(number - 1) % 3]
    p = random.integers(fine, 100 * fine + 1, jobs)
    due = (p.sum() * (1 - tightness + width * (random.random(jobs) - 0.5))).astype(np.int64)
    return SingleInstance(p / fine, due / fine, random.integers(1, 11, jobs))


def paper(jobs: int, number: int) -> SingleInstance:
    """The paper's distribution: p, w and h up to 10, and d up to 100."""
    random = np.random.default_rng([jobs, number])
    p, w, h = random.integers(1, 11, (3, jobs))
    return SingleInstance(p, random.integers(1, 101, jobs), w, h)


def families(data: Path) -> dict[str, Family]:
    def orlib(name: str, number: int) -> SingleInstance:
        instance = schedcert.read(data / "single-orlib" / f"{name}.txt", format="orlib-wt", index=number)
        assert isinstance(instance, SingleInstance)
        return instance

    found = {"graded50": Family("composite", 50, partial(graded, 50))}
    for name in ("wt40", "wt100"):
        found[name] = Family("composite", 125, partial(orlib, name))
        found[f"{name}-tardiness"] = Family("weighted-tardiness", 125, partial(orlib, name), name)
    for objective in ("earliness-tardiness", "late-jobs", "lex"):
        found[f"wt100-{objective}"] = Family(objective, 125, partial(orlib, "wt100"))
    found["tardy60-decimals"] = Family("weighted-tardiness", 9, partial(tardy, 60, decimals=6))
    for jobs, count in ((300, 9), (2000, 3)):
        found[f"tardy{jobs}"] = Family("weighted-tardiness", count, partial(tardy, jobs))
    for jobs, count in ((2000, 3), (20000, 1)):
        found[f"paper{jobs}"] = Family("composite", count, partial(paper, jobs))
        found[f"spread{jobs}"] = Family("composite", count, partial(spread, jobs))
    return found


def recheck(result: schedcert.Result) -> tuple[float, float]:
    """The seconds that verifying the saved result takes, and its megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.json"
        result.save(path)
        began = time.perf_counter()
        if not schedcert.verify.check(path).ok:
            raise SystemExit("a saved result failed verification")
        return time.perf_counter() - began, path.stat().st_size / 1e6


def measure(name: str, family: Family, method: str, options: argparse.Namespace) -> list[object]:
    with (options.data / "single-orlib" / "weighted-tardiness.csv").open() as file:
        known = {(row["file"], int(row["index"])): int(row["best_known"]) for row in csv.DictReader(file)}
    solve = partial(schedcert.solve, method=method, objective=family.objective, workers=options.workers)
    results, checks, reached, above = [], [], 0, 0
    for number in family.numbers(options.every):
        try:
            result = solve(family.make(number), time_limit=options.time_limit)
        except InputError:
            return [name, family.objective, method, "refused", *[""] * (len(HEADER) - 4)]
        results.append(result)
        checks.append(recheck(result))
        if family.published:
            reached += result.objective is not None and result.objective <= known[family.published, number]
            above += (result.lower_bound or 0) > known[family.published, number]
        print(name, number, method, repr(result), result.runtime, f"{checks[-1][0]:.3f}", file=sys.stderr)
    gaps, seconds = [result.gap or 0 for result in results], [result.runtime for result in results]
    proven = [result.evidence for result in results if result.status == "optimal"]
    return [
        *(name, family.objective, method, len(results), len(proven), proven.count("checked")),
        *((reached, above) if family.published else ("", "")),
        *(f"{100 * gap:.3g}%" for gap in (statistics.mean(gaps), max(gaps))),
        *(f"{each:.2f}" for each in (statistics.mean(seconds), max(seconds))),
        *(f"{each:.2f}" for each in (np.mean(checks, axis=0)[0], *np.max(checks, axis=0))),
    ]


def whole_command(command: list[str], path: Path, family: Family, options: argparse.Namespace) -> list[float]:
    """Whether it gave a checked proof, its gap, and its seconds from launch to exit."""
    limits = ["--time-limit", str(options.time_limit), "--workers", str(options.workers)]
    line = [*command, "schedcert", "solve", str(path), "--objective", family.objective, *limits]
    began = time.perf_counter()
    printed = subprocess.run([*line, "--json"], capture_output=True, check=True, env=WITH_BYTECODE).stdout
    seconds, result = time.perf_counter() - began, json.loads(printed)
    return [(result["status"], result["evidence"]) == ("optimal", "checked"), result["gap"], seconds]


def side_by_side(name: str, family: Family, options: argparse.Namespace) -> list[list[object]]:
    """The first instance is run once more beforehand, so that both commands have their compiled code."""
    commands = {"this": [sys.executable, "-m"], "other": [options.beside, "-I", "-m"]}
    numbers, runs = family.numbers(options.every), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.json"
        for number in (numbers[0], *numbers):
            write_instance(family.make(number), path)
            runs.append([whole_command(each, path, family, options) for each in commands.values()])
            print(name, number, *runs[-1], file=sys.stderr)
    return [
        [
            *(name, label, len(numbers), int(proven.sum())),
            *(f"{100 * gap:.3g}%" for gap in (gaps.mean(), gaps.max())),
            *(f"{each:.2f}" for each in (seconds.mean(), seconds.max())),
        ]
        for label, (proven, gaps, seconds) in zip(commands, np.transpose(runs[1:], (1, 2, 0)), strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", help=f"of {', '.join(families(Path()))}; all by default")
    parser.add_argument("--methods", default="auto,cpsat,milp")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every K-th instance of a set")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--beside", metavar="PYTHON", help="a Python that has another version installed")
    options = parser.parse_args()
    table = families(options.data)
    schedcert.solve(graded(20, 1))  # Loads the compiled code, which would count against the first run.
    header = BESIDE_HEADER if options.beside else HEADER
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for name in options.sets.split(",") if options.sets else table:
        rows = (measure(name, table[name], method, options) for method in options.methods.split(","))
        for row in side_by_side(name, table[name], options) if options.beside else rows:
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
    if sys.platform == "linux" and not options.beside:
        import resource

        print(
            f"\nPeak memory of this process: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB"
        )


if __name__ == "__main__":
    main()
