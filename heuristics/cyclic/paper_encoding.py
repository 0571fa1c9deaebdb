"""Start times as genes: drawing, evaluating, crossing and mutating them.

A gene is a run's distance from its earliest start after tightening, in steps of about a billionth of a run.
Genes are whole numbers held as floats, so on ordinary data the test of feasibility is exact.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.cyclic.windows import binding_precedences, clipped, pushed_later, tightened
from schedcert.engine.run import Run
from schedcert.heuristics.population import share_of
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import random_state, uniform
from schedcert.numeric.numbers import Floats, Int64s, magnitude, narrow, times

DIGITS = 10
# Whether an objective adds up (or else takes the largest) within a cycle, and over the cycles.
SUMS = {
    "total": (True, True),
    "max": (False, False),
    "cycle-max": (False, True),
    "worst-cycle": (True, False),
}

# Each run's window width; its first precedence; each precedence's earlier run, and its slack.
Limits = tuple[Floats, Int64s, Int64s, Floats]
# Where each run's penalty sets in; its curve; each curve's first piece; each piece's begin, height and slope.
Side = tuple[Floats, Int64s, Int64s, Floats]
State = NDArray[np.uint64]


class Starts:
    """The encoding of the two cyclic papers."""

    def __init__(self, run: Run[CyclicInstance]) -> None:
        self._instance = instance = run.instance
        self._sums = SUMS[run.objective]
        self._state = random_state(run.seed)
        low, high = tightened(instance)
        self._grid = grid = 10 ** max(0, DIGITS - len(str(magnitude(instance.durations))))
        self._low = times(low.ravel(), grid)
        self._high = times(high.ravel(), grid)

        def floats(values: Any) -> Floats:
            return values.ravel().astype(np.float64) * grid

        earlier, later, slack = binding_precedences(instance, low, high)
        first = np.searchsorted(later, np.arange(instance.run_count + 1))
        self._limits = floats(high - low), first, earlier, floats(slack)
        # Slopes over a long common denominator would overflow a float.
        scale = max(1, *(magnitude(side.slope) >> 52 for side in (instance.early, instance.late)))
        onsets = instance.window_starts - low, instance.window_ends - instance.durations - low
        self._early, self._late = (
            (
                floats(onset),
                side.curve.flatten(),
                side.first.copy(),
                np.array([floats(side.begin), floats(_over(side.height, scale)), _over(side.slope, scale)]),
            )
            for onset, side in zip(onsets, (instance.early, instance.late), strict=True)
        )
        self._unit = instance.unit * instance.slope_unit * scale / grid
        self.genes = instance.run_count
        self.work = instance.run_count + len(earlier)

    def draw(self, count: int) -> Floats:
        members = np.empty((count, self.genes))
        _draw(members, self._limits, self._state)
        return members

    def encode(self, schedule: Schedule) -> Floats:
        ratio = schedule.unit * self._grid / self._instance.unit
        starts = schedule.start[np.lexsort(schedule.keys[::-1])].astype(object)
        return (starts * ratio.numerator // ratio.denominator - self._low).astype(np.float64)

    def scores(self, members: Floats) -> Floats:
        scores = np.empty(len(members))
        machines = self._instance.machine_count
        _evaluate(members, scores, self._limits, self._early, self._late, machines, *self._sums)
        return scores

    def value(self, score: Any) -> Fraction:
        return Fraction(score) * self._unit

    def schedule(self, member: Floats) -> Schedule:
        """Exactly feasible, even where the numbers are too long for floats."""
        offsets = member.astype(np.int64) if member.max() < 2**60 else [int(gene) for gene in member]
        starts = clipped(self._low + narrow(offsets), self._low, self._high)
        starts = pushed_later(self._instance, starts, self._grid)
        return self._instance.schedule_from_starts(starts, self._instance.unit / self._grid)

    def cross(self, members: Floats, cut: float) -> None:
        """Neighbours swap all genes after the boundary between cycles that is nearest to the share `cut`."""
        cycles, machines = self._instance.shape
        blocks, size = (cycles, machines) if cycles > 1 else (machines, 1)
        tails = members[: len(members) // 2 * 2, size * min(max(1, share_of(blocks, cut)), blocks - 1) :]
        tails[0::2], tails[1::2] = tails[1::2].copy(), tails[0::2].copy()

    def mutate(self, members: Floats, share: float) -> None:
        """Redraw a share of each member's genes, as they were first drawn."""
        _mutate(members, share_of(self.genes, share), self._limits, self._state)


def _over(values: Any, scale: int) -> Floats:
    return (values if scale == 1 else values.astype(object) / scale).astype(np.float64)


@kernel
def _ready(member: Floats, run: int, limits: Limits) -> float:
    """The least gene that lets the run's predecessors end."""
    _, first, earlier, slack = limits
    ready = 0.0
    for arc in range(first[run], first[run + 1]):
        ready = max(ready, member[earlier[arc]] - slack[arc])
    return ready


@kernel
def _redraw(member: Floats, run: int, limits: Limits, state: State) -> None:
    high = limits[0][run]
    low = min(_ready(member, run, limits), high)
    member[run] = np.rint(low + uniform(state) * (high - low))


@kernel
def _draw(members: Floats, limits: Limits, state: State) -> None:
    for row in range(len(members)):
        for run in range(members.shape[1]):
            _redraw(members[row], run, limits, state)


@kernel
def _mutate(members: Floats, count: int, limits: Limits, state: State) -> None:
    for row in range(len(members)):
        for _ in range(count):
            _redraw(members[row], int(uniform(state) * members.shape[1]), limits, state)


@kernel
def _penalty(side: Side, run: int, distance: float) -> float:
    _, curve, first, pieces = side
    piece = first[curve[run]]
    last = first[curve[run] + 1] - 1
    while piece < last:
        middle = (piece + last + 1) // 2
        piece, last = (middle, last) if pieces[0, middle] <= distance else (piece, middle - 1)
    return pieces[1, piece] + pieces[2, piece] * max(0.0, distance - pieces[0, piece])


@kernel
def _evaluate(
    members: Floats,
    scores: Floats,
    limits: Limits,
    early: Side,
    late: Side,
    machines: int,
    sum_within: bool,
    sum_over: bool,
) -> None:
    """Rounds the genes as it goes, and gives up on a member at its first infeasible run."""
    for row in range(len(members)):
        member = members[row]
        score = 0.0
        for cycle in range(len(member) // machines):
            within = 0.0
            for run in range(cycle * machines, (cycle + 1) * machines):
                member[run] = start = np.rint(member[run])
                if not _ready(member, run, limits) <= start <= limits[0][run]:
                    within = math.inf
                    break
                penalty = max(
                    _penalty(early, run, early[0][run] - start), _penalty(late, run, start - late[0][run])
                )
                within = within + penalty if sum_within else max(within, penalty)
            score = score + within if sum_over else max(score, within)
            if score == math.inf:
                break
        scores[row] = score
