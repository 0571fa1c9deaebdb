"""Cyclic scheduling at plant scale, beside the PuLP model with HiGHS.

Usage: python benchmarks/cyclic_scale.py [targets] [crowded] [lps] [million] [curves] [--beside PYTHON]
The instances are made on the spot. Each figure is for a fresh process that reads the file, and for `auto`
also checks and saves the result. Peak memory is that of the largest process, and needs Linux or macOS.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import schedcert
from schedcert.formats.writing import write_instance
from schedcert.instances.cyclic import CyclicInstance

BASELINE = """
import sys, pulp, schedcert
from schedcert.models.cyclic.milp import export_model
problem = export_model(schedcert.read(sys.argv[1]), sys.argv[2])
problem.solve(pulp.HiGHS(msg=False, timeLimit=60))
print(f"{pulp.value(problem.objective):.10g}" if problem.sol_status == 1 else "unfinished")
"""
# A process begins with its parent's peak memory, so a small one stands in between.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
CURVES = {
    "early_penalty": {"points": [[0, 0], [2, 4], [6, 5], [9, 12]]},
    "late_penalty": {"points": [[0, 0], [1, 3], [10, 6]]},
}


class Case(NamedTuple):
    label: str
    instance: CyclicInstance
    objectives: tuple[str, ...]
    time_limit: int = 10
    baseline: bool = False


def generated(machines: int, cycles: int, **penalties: Any) -> CyclicInstance:
    made = schedcert.generate("cyclic", machines=machines, cycles=cycles)
    assert isinstance(made, CyclicInstance)
    moments = (moment.ints for moment in made.moments.values())
    return CyclicInstance(made.durations, made.predecessors, *moments, **penalties)


def crowded(machines: int, cycles: int, period: float, room: int) -> CyclicInstance:
    """Runs of 1 to 10 with two decimals. With a period under 10, the longest cannot keep up."""
    draw, shape = np.random.default_rng(0), (cycles, machines)
    lengths = draw.integers(100, 1000, machines)
    waits = [sorted({own, *draw.integers(1, machines + 1, 2).tolist()}) for own in range(1, machines + 1)]
    plan = round(100 * period) * np.arange(cycles)[:, None]
    earliest, latest = (plan + sign * draw.integers(50 * room, 150 * room, shape) for sign in (-1, 1))
    opens = plan + draw.integers(-300, 300, shape)
    closes = opens + lengths + draw.integers(-200, 200, shape)
    return CyclicInstance(lengths / 100, waits, earliest / 100, latest / 100, opens / 100, closes / 100)


def targets() -> Iterator[Case]:
    yield Case("generated", generated(200, 500), ("total", "max"), baseline=True)
    yield Case("generated", generated(100, 100), ("cycle-max", "worst-cycle"), baseline=True)
    yield Case("generated", generated(20, 500), ("cycle-max", "worst-cycle"))


def crowded_plants() -> Iterator[Case]:
    yield Case("full", crowded(200, 500, 10, 6), ("total", "max"))
    yield Case("full", crowded(100, 100, 10, 6), ("cycle-max", "worst-cycle"))
    yield Case("overloaded", crowded(100, 100, 9.5, 60), ("cycle-max", "worst-cycle"))
    yield Case("overloaded", crowded(200, 500, 9.5, 300), ("total", "max"))


def large_lps() -> Iterator[Case]:
    yield Case("generated", generated(200, 500), ("cycle-max", "worst-cycle"))


def million() -> Iterator[Case]:
    yield Case("generated", generated(200, 5000), ("total", "max"), time_limit=60)


def curves() -> Iterator[Case]:
    slopes = np.random.default_rng(0).integers(1, 10, (2, 500, 200))
    sloped = generated(200, 500, early_penalty=slopes[0], late_penalty=slopes[1])
    yield Case("a slope for each run", sloped, ("total", "max"))
    yield Case("not convex", generated(20, 50, **CURVES), ("total",))
    yield Case("not convex", generated(200, 500, **CURVES), ("total", "max"))


GROUPS: dict[str, Callable[[], Iterator[Case]]] = {
    "targets": targets,
    "crowded": crowded_plants,
    "lps": large_lps,
    "million": million,
    "curves": curves,
}


def measured(python: str, *arguments: object) -> tuple[str, float, float]:
    """A Python process's output, seconds, and peak megabytes."""
    began = time.monotonic()
    line = [sys.executable, "-c", LAUNCHER, python, *map(str, arguments)]
    *output, peak = subprocess.run(line, capture_output=True, text=True, check=True).stdout.splitlines()
    return (
        "\n".join(output),
        time.monotonic() - began,
        int(peak) / (2**20 if sys.platform == "darwin" else 2**10),
    )


def row(python: str, case: Case, objective: str, path: Path) -> list[str]:
    options = ("--objective", objective, "--time-limit", case.time_limit, "-o", path.with_name("result.json"))
    output, seconds, megabytes = measured(python, "-m", "schedcert", "solve", path, *options)
    said = {
        line.split()[0]: line.replace("about ", "").split()[1] for line in output.splitlines() if " " in line
    }
    outcome = said["status"] if said["status"] == "optimal" else f"gap {said['gap']}"
    size = f"{case.instance.machine_count} x {case.instance.cycle_count}"
    cells = [case.label, size, objective, f"{float(said['objective']):.10g}"]
    cells += [f"{outcome}, {said['evidence'].rstrip(':')}", f"{seconds:.1f}", f"{megabytes:.0f}"]
    if not case.baseline:
        return [*cells, "", ""]
    value, slow, _ = measured(python, "-c", BASELINE, path, objective)
    return [*cells, f"{slow:.1f} ({value.strip()})", f"{slow / seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--beside", metavar="PYTHON", help="a Python that has another version installed")
    arguments = parser.parse_args()
    chosen = [GROUPS[name] for name in arguments.groups or GROUPS]
    schedcert.solve(generated(200, 200))  # Compiles the flow, if that is still to do.
    print("| instance | machines x cycles | objective | value | outcome | s | MB | HiGHS s (value) | ratio |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "plant.json"
        for case in (case for group in chosen for case in group()):
            write_instance(case.instance, path)
            for objective in case.objectives:
                print(f"| {' | '.join(row(sys.executable, case, objective, path))} |", flush=True)
                if arguments.beside:
                    other = case._replace(label="the other version", baseline=False)
                    print(f"| {' | '.join(row(arguments.beside, other, objective, path))} |", flush=True)


if __name__ == "__main__":
    main()
