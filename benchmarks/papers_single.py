"""Chachan's tables, on instances drawn as in the paper."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from papers_table import Table

import schedcert
from schedcert.instances.generators import generate

METHODS = ("swpt", "pso", "ga")
# Tables 2 and 3: of five instances of each size, how many PSO and the GA solved to optimality.
SOLVED = {3: (5, 4), 4: (5, 5), 5: (5, 5), 6: (5, 4), 7: (5, 0), 8: (3, 0), 9: (2, 1), 10: (1, 0)}
# Tables 5 to 7: the means over ten instances of SWPT, PSO and the GA.
MEANS = {
    20: (4761, 5251, 5700),
    30: (8161, 10167, 11074),
    40: (14516, 19083, 21343),
    50: (22779, 31462, 35941),
    60: (35510, 47768, 53565),
    70: (41182, 59036, 66964),
    80: (60106, 85875, 94706),
    90: (74061, 110252, 121413),
    100: (90965, 134557, 149324),
    200: (344725, 541607, 582203),
    300: (812917, 1278446, 1358119),
    400: (1377378, 2245164, 2393128),
    500: (2175457, 3557075, 3760479),
    600: (3102997, 5099394, 5351359),
    700: (4302238, 7066573, 7390968),
    800: (5480747, 9087555, 9646061),
    900: (6764360, 11409550, 11959531),
    1000: (8663102, 14580899, 15202279),
    2000: (34438851, 58368948, 59948136),
}


def worst_value(instance: Any) -> int:
    """The largest objective of any order, by a pass over the sets of jobs that can come first.

    A maximum is a choice of one job, so a state also says which of the two maxima have been chosen.
    """
    jobs = list(zip(instance.p, instance.d, instance.w, instance.h, strict=True))
    worst = {(0, 0): 0}
    for done, chosen in itertools.product(range(2 ** len(jobs)), range(4)):
        now = sum(job[0] for at, job in enumerate(jobs) if done >> at & 1)
        for (at, (p, d, w, h)), choice in itertools.product(enumerate(jobs), range(4)):
            if not (done >> at & 1 or chosen & choice):
                end = now + p
                state = (done | 1 << at, chosen | choice)
                cost = w * end + (choice & 1) * w * (end - d) + (choice >> 1) * h * (d - end)
                worst[state] = max(worst.get(state, 0), worst.get((done, chosen), 0) + cost)
    return max(worst.get((2 ** len(jobs) - 1, chosen), 0) for chosen in range(4))


def _solved(instances: list[Any], method: str) -> list[Any]:
    return [
        schedcert.solve(each, method=method, seed=at, time_limit=600) for at, each in enumerate(instances)
    ]


def _mean(results: list[Any], field: str = "objective") -> float:
    return fmean(getattr(result, field) for result in results)


def _example(seeds: int) -> Table:
    example = schedcert.read("example:single")
    optimum = _mean(_solved([example], "enumerate"))
    rows = []
    for method in ("swpt", "edd", "mst", "pso", "ga"):
        mean = _mean(_solved([example] * seeds, method))
        rows.append(
            (f"`{method}`", f"{mean:g}", f"{optimum:g}", f"{1 - optimum / mean:.1%}", worst_value(example))
        )
    header = ("method", "our mean", "proven optimum", "gap", "worst order")
    return Table(f"The paper's example over {seeds} seeds:", header, rows)


def _small(count: int) -> Table:
    rows = []
    for jobs, published in SOLVED.items():
        instances = [generate("single", jobs=jobs, seed=seed) for seed in range(count)]
        best, *found = (_solved(instances, method) for method in ("enumerate", *METHODS))
        means = (fmean(map(worst_value, instances)), *map(_mean, (best, *found)))
        hits = (
            sum(a.objective == b.objective for a, b in zip(best, ours, strict=True)) for ours in found[1:]
        )
        solved = (f"{ours} ({theirs})" for ours, theirs in zip(hits, published, strict=True))
        rows.append((jobs, *(f"{mean:.1f}" for mean in means), *solved))
    header = ("jobs", "worst order", "optimum", "`swpt`", "`pso`", "`ga`", "`pso` optimal", "`ga` optimal")
    return Table(f"Means of {count} instances a size. In brackets, the paper's count of 5:", header, rows)


def _large(count: int, sizes: list[int]) -> Table:
    rows = []
    for jobs in sizes:
        instances = [generate("single", jobs=jobs, seed=seed) for seed in range(count)]
        found = [_solved(instances, method) for method in METHODS]
        bound = _mean(found[0], "lower_bound")
        (rule, *means) = map(_mean, found)
        their_rule, *their_means = MEANS[jobs]
        excess = (
            f"{ours / rule - 1:+.0%} ({theirs / their_rule - 1:+.0%})"
            for ours, theirs in zip(means, their_means, strict=True)
        )
        gaps = (f"{1 - bound / mean:.1%}" for mean in (rule, *means))
        rows.append((jobs, f"{bound:,.0f}", f"{rule:,.0f} ({their_rule:,})", *excess, *gaps))
    header = (
        "jobs",
        "bound",
        "`swpt`",
        "`pso` over `swpt`",
        "`ga` over `swpt`",
        *(f"`{m}` gap" for m in METHODS),
    )
    return Table(f"Means of {count} instances a size. In brackets, the paper's on its own:", header, rows)


def tables(quick: bool) -> Iterator[Table]:
    yield _example(3 if quick else 100)
    yield _small(1 if quick else 5)
    yield _large(1, [20, 100, 2000]) if quick else _large(10, list(MEANS))


def _timed(*arguments: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of one command."""
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "schedcert", *arguments], stdout=subprocess.DEVNULL
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"schedcert {' '.join(arguments)} failed")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def speed() -> Iterator[Table]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "jobs.json"))
        _timed("generate", "single", "--jobs", "2000", "-o", path)
        for method, published in {"pso": 142, "ga": 275}.items():
            _timed("solve", path, "--method", method, "--iterations", "1")  # Compiles the kernels.
            seconds, megabytes = _timed("solve", path, "--method", method, "--iterations", "1000")
            rows.append((f"`{method}`", published, f"{seconds:.2f}", f"{megabytes:.0f}"))
    header = ("method", "published seconds", "our seconds", "peak MB")
    yield Table("1000 iterations on 2000 jobs, as a whole command:", header, rows)
