"""Random cyclic instances, which are always feasible."""

from typing import Any

import numpy as np

from schedcert.instances.base import Instance, counted
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError
from schedcert.instances.generators.dice import Dice
from schedcert.instances.limits import check_size
from schedcert.instances.settings import machine_counts
from schedcert.numeric.numbers import whole


def draw(dice: Dice, machines: Any = 5, cycles: Any = 10) -> Instance:
    counts = machine_counts(machines)
    if len(counts) != 1:
        raise InputError(
            f"a cyclic instance has one number of machines, not {counted(len(counts), 'number')}"
        )
    cycle_count = whole(cycles, "--cycles", 1)
    machine_count = counts[0]
    shape = (cycle_count, machine_count)
    check_size(0, cycle_count * machine_count, "runs")
    period = 20
    p = dice.between(period // 2, period, machine_count)
    others = dice.between(1, machine_count, (machine_count, 2)).tolist()
    predecessors = [sorted({machine, *pair}) for machine, pair in enumerate(others, 1)]
    # Each run of this plan lies inside its own period, so the plan meets any precedences.
    plan = period * np.arange(1, cycle_count + 1)[:, None] + dice.between(0, period - p, shape)
    earliest = plan - dice.between(0, period, shape)
    latest = plan + dice.between(0, period, shape)
    # Windows stray from the plan by more than its slack, which makes the precedences bind.
    window_start = plan + dice.between(-12, 12, shape)
    window_end = window_start + p + dice.between(-2, 6, shape)
    return CyclicInstance(p, predecessors, earliest, latest, window_start, window_end)
