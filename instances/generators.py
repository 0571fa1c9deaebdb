"""Random instances that a seed repeats."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from schedcert.instances.base import Instance, counted
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError, located, shown, unknown
from schedcert.instances.formats.choices import machine_counts, one_of
from schedcert.instances.limits import MAX_JOBS, MAX_OPERATIONS
from schedcert.instances.numbers import Int64s, exact, whole
from schedcert.instances.shop import ROUTINGS, ShopInstance
from schedcert.instances.single import SingleInstance

DISTRIBUTIONS = ("paper", "spread")


class Dice:
    """Draws from the raw bits of PCG64, the one stream that numpy keeps the same in every version."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def between(self, least: Any, most: Any, shape: int | tuple[int, int]) -> Int64s:
        """Uniform whole numbers, both ends included."""
        draws = (self._bits.random_raw(shape) >> np.uint64(1)).astype(np.int64)
        return least + draws % (most - least + 1)


def _check_size(jobs: int, operations: int) -> None:
    if jobs > MAX_JOBS or operations > MAX_OPERATIONS:
        raise InputError(f"the limit is {MAX_JOBS:,} jobs and {MAX_OPERATIONS:,} operations or runs")


def _single(dice: Dice, jobs: Any = 20, distribution: Any = "paper") -> Instance:
    count = whole(jobs, "--jobs", 1)
    _check_size(count, count)
    is_paper = one_of("distribution", distribution, DISTRIBUTIONS) == "paper"
    p = dice.between(1, 10 if is_paper else 100, count)
    d = dice.between(1, 100 if is_paper else int(p.sum()), count)
    return SingleInstance(p, d, dice.between(1, 10, count), dice.between(1, 10, count))


def _shop(
    dice: Dice, jobs: Any = 20, stages: Any = None, machines: Any = 3, routing: Any = "flow", skip: Any = 0
) -> Instance:
    counts = machine_counts(machines)
    job_count = whole(jobs, "--jobs", 1)
    stage_count = whole((len(counts) if len(counts) > 1 else 5) if stages is None else stages, "--stages", 1)
    _check_size(job_count, job_count * stage_count)
    with located("--skip"):
        share = exact(skip)
    if not 0 <= share < 1:
        raise InputError(f"--skip is a share, at least 0 and below 1, not {shown(skip)}")
    shape = (job_count, stage_count)
    times = dice.between(1, 99, shape)
    skipped = dice.between(0, 10**9 - 1, shape) < int(share * 10**9)
    idle = np.flatnonzero(skipped.all(axis=1))
    skipped[idle, dice.between(0, stage_count - 1, len(idle))] = False
    times[skipped] = 0
    counts = counts * stage_count if len(counts) == 1 else counts
    return ShopInstance(times, counts, one_of("routing", routing, ROUTINGS) or "flow")


def _cyclic(dice: Dice, machines: Any = 5, cycles: Any = 10) -> Instance:
    counts = machine_counts(machines)
    if len(counts) != 1:
        raise InputError(
            f"a cyclic instance has one number of machines, not {counted(len(counts), 'number')}"
        )
    shape = cycle_count, machine_count = whole(cycles, "--cycles", 1), counts[0]
    _check_size(0, cycle_count * machine_count)
    period = 20
    p = dice.between(period // 2, period, machine_count)
    others = dice.between(1, machine_count, (machine_count, 2)).tolist()
    predecessors = [sorted({machine, *pair}) for machine, pair in enumerate(others, 1)]
    # Each run of this plan lies inside its own period, so the plan meets any precedences.
    plan = period * np.arange(1, cycle_count + 1)[:, None] + dice.between(0, period - p, shape)
    earliest, latest = plan - dice.between(0, period, shape), plan + dice.between(0, period, shape)
    # Windows stray from the plan by more than its slack, which makes the precedences bind.
    window_start = plan + dice.between(-12, 12, shape)
    window_end = window_start + p + dice.between(-2, 6, shape)
    return CyclicInstance(p, predecessors, earliest, latest, window_start, window_end)


GENERATORS: dict[str, Callable[..., Instance]] = {"cyclic": _cyclic, "single": _single, "shop": _shop}


def generate(
    problem: str,
    *,
    seed: int = 0,
    jobs: int | None = None,
    distribution: str | None = None,
    stages: int | None = None,
    machines: Any = None,
    routing: str | None = None,
    skip: float | None = None,
    cycles: int | None = None,
) -> Instance:
    """Make a random instance. The same arguments always give the same one.

    Parameters
    ----------
    problem
        "single", "shop" or "cyclic".
    jobs
        Single machine and shop: 20 by default.
    distribution
        Single machine. "paper" (the default): p, w and h from 1 to 10, d from 1 to 100. "spread": p from 1
        to 100, and d from 1 to the sum of p.
    stages
        Shop: 5 by default. Times are from 1 to 99.
    machines
        Shop: at every stage (3 by default), or a list with a number for each. Cyclic: 5 by default.
    routing
        Shop: "flow" (the default) or "open".
    skip
        Shop: the share of operations to leave out. Every job keeps at least one.
    cycles
        Cyclic: 10 by default. The instance is always feasible.
    """
    if not isinstance(problem, str) or problem not in GENERATORS:
        raise unknown("problem", problem, GENERATORS)
    sizes = {"jobs": jobs, "stages": stages, "machines": machines, "cycles": cycles}
    settings = {**sizes, "distribution": distribution, "routing": routing, "skip": skip}
    given = {name: value for name, value in settings.items() if value is not None}
    _, *accepted = inspect.signature(GENERATORS[problem]).parameters
    for name in given:
        if name not in accepted:
            raise InputError(f"--{name} does not apply to {problem}, which takes --{', --'.join(accepted)}")
    seed = whole(seed, "--seed")
    instance = GENERATORS[problem](Dice(seed), **given)
    instance.name = f"{problem}-{'x'.join(str(len(labels)) for labels in instance.labels)}-seed{seed}"
    return instance
