"""The problem's parts as the general models state them: run by run, in Python's whole numbers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.engine.cyclic.penalty_shapes import FINEST_GRID, Frame
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.penalties import Penalties


@dataclass(frozen=True)
class StraightPiece:
    """A straight part of a curve."""

    begin: int
    end: int
    height: int
    slope: int


def convex_sections(side: Penalties, run: int, farthest: int) -> list[list[StraightPiece]]:
    """A run's curve from 0 up to the farthest distance, cut wherever it gets flatter."""
    curve = side.curve.flat[run]
    first = int(side.first[curve])
    stop = int(side.first[curve + 1])
    sections: list[list[StraightPiece]] = []
    for at in range(first, stop):
        begin = int(side.begin[at])
        if begin >= farthest:
            break
        end = min(int(side.begin[at + 1]), farthest) if at + 1 < stop else farthest
        piece = StraightPiece(begin, end, int(side.height[at]), int(side.slope[at]))
        if not sections or piece.slope < sections[-1][-1].slope:
            sections.append([])
        sections[-1].append(piece)
    return sections


class RunOrder(NamedTuple):
    """Two runs, and the length of the earlier."""

    earlier: int
    later: int
    length: int


def precedences(instance: CyclicInstance) -> Iterator[RunOrder]:
    count = instance.machine_count
    arcs = list(zip(instance.before.tolist(), instance.after.tolist(), strict=True))
    for cycle, lengths in enumerate(instance.durations[:-1].tolist()):
        for before, after in arcs:
            yield RunOrder(cycle * count + before, (cycle + 1) * count + after, lengths[before])


def objective_groups(instance: CyclicInstance, objective: str) -> list[list[range]]:
    """Every objective is a sum of terms, each the largest of some sums of penalties. These are their runs."""
    runs = range(instance.run_count)
    count = instance.machine_count
    cycles = [runs[first : first + count] for first in runs[::count]]
    if objective == "total":
        return [[runs]]
    if objective == "worst-cycle":
        return [cycles]
    return [[runs[run : run + 1] for run in part] for part in ([runs] if objective == "max" else cycles)]


def exact_grid(instance: CyclicInstance, objective: str) -> int | None:
    """A grid that is sure to hold an optimum, if one is known.

    `total`: where every penalty is straight only differences of starts are constrained, so a grid that holds
    every bend holds a vertex. `max`: the optimum is a whole number over the sum of an early and a late
    slope, and each run's window at that threshold divides it by one more slope.
    """
    if objective == "total":
        grid = Frame.of(instance).best_offsets()[1]
        return grid if grid < FINEST_GRID else None
    early = np.unique(instance.early.slope).tolist()
    late = np.unique(instance.late.slope).tolist()
    if objective != "max" or len(early) * len(late) > 100:
        return None
    sums = [one + other for one in early for other in late]
    return math.lcm(*filter(None, sums)) * math.lcm(*filter(None, early + late))
