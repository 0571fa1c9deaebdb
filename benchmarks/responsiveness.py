"""Start-up, first runs, time limits and Ctrl-C: python benchmarks/responsiveness.py start-up|compiling|limits

`compiling` solves an instance of each problem with an empty cache, and then again. With `limits`, every
method runs on its problem's largest benchmark, once to a time limit and once until it is interrupted.
Leftover processes are found through /proc, so this script needs Linux.
"""

import argparse
import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from order_books import order_book, with_shop_rules
from versions import Version, add_beside, versions
from whole_commands import print_header, print_row

import schedcert
from schedcert.formats.writing import write_instance

COMMAND = (sys.executable, "-m", "schedcert")
LIMIT_SECONDS = 4
INTERRUPT_AFTER = 3
LARGEST = {
    "shop": ("--jobs", "5000", "--stages", "20"),
    "single": ("--jobs", "20000", "--distribution", "spread"),
    "cyclic": ("--machines", "200", "--cycles", "500"),
}
# Solvers refuse the largest, so they get an instance that they accept and cannot finish.
FOR_SOLVERS = {
    "shop": ("--jobs", "100", "--stages", "10"),
    "single": ("--jobs", "100", "--distribution", "spread"),
    "cyclic": ("--machines", "100", "--cycles", "200"),
}


def _with_setups(jobs: int) -> schedcert.SingleInstance:
    random = np.random.default_rng(0)
    p, d, w = (random.integers(1, most, jobs) for most in (100, 60 * jobs, 10))
    return schedcert.SingleInstance(p, d, w, setups=random.integers(0, 50, (jobs, jobs)))


def _balanced_open_shop(size: int) -> schedcert.ShopInstance:
    """Every job and machine has the same load, which makes it hard."""
    random = np.random.default_rng(0)
    layers = (random.permutation(np.eye(size, dtype=int)) * random.integers(1, 150) for _ in range(size + 3))
    return schedcert.ShopInstance(sum(layers) + 1, routing="open")


def _with_due_dates(jobs: int, machines: int) -> schedcert.JobShopInstance:
    shop = schedcert.generate("jobshop", jobs=jobs, machines=machines)
    work = np.array([sum(min(times.values()) for times in route) for route in shop.routes])
    return shop.replaced(due=work * 13 // 10, weights=np.random.default_rng(0).integers(1, 5, jobs))


def _parallel_with_setups(jobs: int, machines: int) -> schedcert.ShopInstance:
    random = np.random.default_rng(0)
    times = random.integers(1, 100, (jobs, 1, machines))
    setups = random.integers(1, 100, (1, jobs, jobs))
    return schedcert.ShopInstance(times.tolist(), [machines], setups=setups)


_single = partial(schedcert.generate, "single", jobs=100, distribution="spread")
_line = partial(schedcert.generate, "shop", stages=10, machines=1)
_permutation = partial(_line, jobs=50, routing="permutation")
_job_shop = partial(schedcert.generate, "jobshop", jobs=15, machines=10)
_project = partial(schedcert.generate, "project", jobs=120)
# Each problem's objective (a front has several), and an instance on which `auto` tries most of what it has.
FIRST_RUNS = {
    "cyclic": ("total", partial(schedcert.generate, "cyclic", machines=200, cycles=500)),
    "single, composite": ("composite", _single),
    "single, tardiness": ("weighted-tardiness", partial(_single, jobs=300, distribution="paper")),
    "single, set-ups": ("weighted-tardiness", partial(_with_setups, 60)),
    "hybrid flow shop": ("makespan", partial(schedcert.generate, "shop", jobs=30, stages=8)),
    "plain flow shop": ("makespan", partial(_line, jobs=20)),
    "open shop": ("makespan", partial(_balanced_open_shop, 9)),
    "parallel machines, set-ups": ("makespan", partial(_parallel_with_setups, 100, 10)),
    "permutation, makespan": ("makespan", partial(_permutation, stages=20)),
    "permutation, flow time": ("flow-time", _permutation),
    "permutation, no-wait": ("makespan", partial(_permutation, jobs=200, no_wait=True)),
    "permutation, blocking": ("makespan", partial(_permutation, blocking=True)),
    "permutation, factories": ("makespan", partial(_permutation, factories=3)),
    "job shop": ("makespan", partial(_job_shop, jobs=20, machines=15)),
    "job shop, due dates": ("weighted-tardiness", partial(_with_due_dates, 15, 10)),
    "job shop, blocking": ("makespan", partial(_job_shop, blocking=True)),
    "flexible job shop": ("makespan", partial(_job_shop, flexibility=3)),
    "flexible job shop, workload": ("max-workload", partial(_job_shop, jobs=30, flexibility=3)),
    "flexible job shop, front": ("makespan,total-workload,max-workload", partial(_job_shop, flexibility=3)),
    "order book with rules": ("weighted-tardiness", lambda: with_shop_rules(order_book(40, 0), 0)),
    "project": ("makespan", _project),
    "project, modes": ("makespan", partial(_project, modes=3)),
    "project, lags": ("makespan", partial(_project, lags=0.2)),
}
# The package's clock stands still during compilation, and only then.
PRINT_COMPILING = """
import sys, time, schedcert
from schedcert.numeric.compiling import clock
if "," in sys.argv[2]:
    schedcert.pareto(sys.argv[1], objectives=sys.argv[2], workers=2)
else:
    schedcert.solve(sys.argv[1], objective=sys.argv[2], workers=2)
print(time.monotonic() - clock())
"""


def start_up(scratch: Path, compared: list[Version]) -> None:
    print_header(["command", "version", "first run, s", "later runs (median of 5), s"])
    for line in ("--help", "solve example:cyclic", "solve example:single", "solve example:shop"):
        seconds: dict[str, list[float]] = {version.label: [] for version in compared}
        for version in compared * 6:
            cache = scratch / version.label
            seconds[version.label].append(version.command(*line.split(), NUMBA_CACHE_DIR=str(cache)).seconds)
        for label, (first, *later) in seconds.items():
            print_row([f"`{line}`", label, first, median(later)])


def compiling(scratch: Path, compared: list[Version]) -> None:
    print_header(["problem", "version", "compiling in the first run, s", "in the second, s"])
    path = scratch / "instance.json"
    for number, (name, (objective, make)) in enumerate(FIRST_RUNS.items()):
        write_instance(make(), path)
        for version in compared:
            cache = str(scratch / f"{version.label}{number}")
            runs = [
                version.run("-c", PRINT_COMPILING, path, objective, NUMBA_CACHE_DIR=cache) for _ in range(2)
            ]
            print_row([name, version.label, *(f"{abs(float(run.output)):.1f}" for run in runs)])


def _survivors(mark: str) -> int:
    found = 0
    for path in Path("/proc").glob("[0-9]*/environ"):
        with contextlib.suppress(OSError):
            found += mark.encode() in path.read_bytes()
    return found


def interrupted(line: list[str], saved: Path) -> str:
    saved.unlink(missing_ok=True)
    with subprocess.Popen(
        [*COMMAND, *line, "--time-limit", "600", "--iterations", str(10**9)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"BENCHMARK_MARK": str(saved)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(INTERRUPT_AFTER)
            return "ended first"
        began = time.monotonic()
        process.send_signal(signal.SIGINT)
    seconds = time.monotonic() - began
    if process.returncode not in (0, 130) or not saved.exists() or _survivors(str(saved)):
        raise SystemExit(
            f"{' '.join(line)}: status {process.returncode}, no result, or a process left behind"
        )
    return f"{seconds:.1f}"


def limits(scratch: Path, compared: list[Version]) -> None:
    command = compared[0].command
    print(f"| problem | method | s, at a limit of {LIMIT_SECONDS} | s after Ctrl-C |\n|---|---|---|---|")
    listing = json.loads(command("methods", "--json").output)
    saved = scratch / "result.json"
    for problem in LARGEST:
        command("generate", problem, *LARGEST[problem], "-o", scratch / "largest.json")
        command("generate", problem, *FOR_SOLVERS[problem], "-o", scratch / "smaller.json")
        for name in (
            method["name"] for method in listing[problem]["methods"] if method["name"] != "enumerate"
        ):
            instance = scratch / ("smaller.json" if name in ("cpsat", "milp") else "largest.json")
            line = ["solve", str(instance), "--method", name, "-o", str(saved)]
            command("solve", f"example:{problem}", "--method", name, "--iterations", 1)  # Compiles it.
            seconds = command(*line, "--time-limit", LIMIT_SECONDS).seconds
            print(f"| {problem} | `{name}` | {seconds:.1f} | {interrupted(line, saved)} |", flush=True)


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed version has its bytecode.
    parts = {"start-up": start_up, "compiling": compiling, "limits": limits}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    add_beside(parser)
    options = parser.parse_args()
    if options.part == "limits" and options.beside:
        parser.error("limits takes no --beside")
    with tempfile.TemporaryDirectory() as folder:
        parts[options.part](Path(folder), versions(options.beside))


if __name__ == "__main__":
    main()
