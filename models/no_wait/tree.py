"""Branch and cut among the tours below a target, on the arcs that the root leaves to such tours.

A case is split on an arc: tours without it, and tours with it. The open case with the least whole bound is
split next, and of those the newest. So the bound rises step by step, while the program changes little.
"""

import heapq
import itertools
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedcert.engine.no_wait.delays import order_of_tour
from schedcert.engine.no_wait.tours import Tours
from schedcert.models.no_wait.relaxation import Duals, Mask, SubtourProgram
from schedcert.models.no_wait.root import RootBound, typical_cost
from schedcert.numeric.numbers import Floats, Int64s

FRACTIONAL = 1e-4
# At each split, so many arcs whose worth is not yet known are tried both ways.
TRIALS = 4
# Slack sets are dropped once the program has gained so many.
SPARE_SETS = 30
# Leaving a node out costs this many times the gap.
LOOP_FACTOR = 20
SECONDS_PER_CASE = 5e-4


@dataclass
class _Case:
    """`decisions` are the arcs that were split on above it, and whether each is used."""

    decisions: tuple[tuple[int, bool], ...]
    duals: Duals
    # In the scale of the costs.
    value: int
    fractional_arcs: Int64s
    flows: Floats
    # The arc, the case without it, and the case with it.
    split: tuple[int, "_Case", "_Case"] | None = None


def duals_entry(duals: Duals, renumbered: dict[int, int]) -> dict[str, Any]:
    """For a certificate, which numbers its sets as they first come up."""
    sets = [renumbered.setdefault(number, len(renumbered)) for number in duals.sets.tolist()]
    return {"prices": duals.prices.tolist(), "sets": sets, "penalties": duals.penalties.tolist()}


class ArcTree:
    def __init__(self, tours: Tours, root: RootBound, sets: list[Int64s], target: int) -> None:
        self._tours = tours
        self._root = root
        self._first_target = target
        size = len(tours.costs)
        tails, heads = np.nonzero(root.reduced <= self._room())
        self._reduced = root.reduced[tails, heads]
        costs = tours.costs[tails, heads] - root.duals.prices[heads]
        least = (tours.costs - root.duals.prices).min(axis=1)
        # What the program's costs leave out of every tour.
        self._offset = sum(least.tolist()) + sum(root.duals.prices.tolist())
        loop_cost = LOOP_FACTOR * float(target * tours.scale - min(self._offset, root.value))
        self._program = SubtourProgram(size, typical_cost(tours), loop_cost, sets)
        self._program.add_arcs(tails, heads, costs - least[tails])
        for number in root.duals.sets.tolist():
            self._program.add_set(number)
        self._most_sets = len(root.duals.sets) + SPARE_SETS
        # By arc, and without or with it: the gains for each unit of flow that was moved, and their number.
        self._gains = np.zeros((len(tails), 2))
        self._gain_counts = np.zeros((len(tails), 2))
        self._open: list[tuple[int, int, _Case]] = []
        self._ages = itertools.count()
        self._top: _Case | None = None
        # The least bound of a case that has nothing to split on.
        self._stuck_bound = target
        self.leaf_count = 1
        self.arc_count = len(tails)

    @property
    def target(self) -> int:
        return min(self._first_target, self._tours.makespan)

    @property
    def bound(self) -> int:
        """It holds between the steps of `grow`."""
        if self._top is None:
            return 0
        return min(self.target, self._stuck_bound, self._open[0][0] if self._open else self.target)

    def _room(self) -> int:
        """The most reduced cost that a tour below the target can have."""
        return (self.target - 1) * self._tours.scale - self._root.value

    def _whole(self, value: int) -> int:
        return -(-value // self._tours.scale)

    def _allowed(self, decisions: tuple[tuple[int, bool], ...]) -> Mask:
        tails = self._program.tails
        heads = self._program.heads
        allowed = self._reduced <= self._room()
        for arc, is_used in decisions:
            if is_used:
                allowed &= (tails == tails[arc]) == (heads == heads[arc])
            else:
                allowed[arc] = False
        return allowed

    def _solved(self, decisions: tuple[tuple[int, bool], ...]) -> Generator[float, None, _Case]:
        program = self._program
        scale = self._tours.scale
        program.allow(self._allowed(decisions))
        yield from program.tighten(enough=(self.target - 0.9) * scale - self._offset)
        duals = program.duals()
        value = program.exact_value(duals)
        value = self.target * scale if value is None else value + self._offset
        arcs = np.flatnonzero((program.flows > FRACTIONAL) & (program.flows < 1 - FRACTIONAL))
        if not len(arcs):
            self._offer_flows()
        if program.set_count > self._most_sets:
            program.drop_slack_sets()
            self._most_sets = program.set_count + SPARE_SETS
        yield SECONDS_PER_CASE
        return _Case(decisions, duals, value, arcs, program.flows[arcs])

    def _offer_flows(self) -> None:
        """If they are a tour."""
        program = self._program
        used = program.flows > 0.5
        successor = np.arange(program.size)
        successor[program.tails[used]] = program.heads[used]
        visited = np.append(order_of_tour(successor), program.size - 1)
        if len(np.unique(visited)) == program.size and successor[visited[-2]] == visited[-1]:
            self._tours.offer(successor)

    def _keep_open(self, case: _Case) -> None:
        bound = self._whole(case.value)
        if len(case.fractional_arcs):
            heapq.heappush(self._open, (bound, -next(self._ages), case))
        else:
            self._stuck_bound = min(self._stuck_bound, bound)

    def _learn(self, case: _Case, place: int, is_used: bool, value: float) -> None:
        arc = case.fractional_arcs[place]
        moved = 1 - case.flows[place] if is_used else case.flows[place]
        gain = max(0.0, min(value, self.target * self._tours.scale) - case.value)
        self._gains[arc, int(is_used)] += gain / moved
        self._gain_counts[arc, int(is_used)] += 1

    def _scores(self, case: _Case) -> Floats:
        """By pseudo-costs: the product of the gains that a split on each fractional arc is likely to make."""
        counts = self._gain_counts[case.fractional_arcs]
        usual = (self._gains.sum(axis=0) + 1) / (self._gain_counts.sum(axis=0) + 1)
        rates = np.where(counts > 0, self._gains[case.fractional_arcs] / np.maximum(counts, 1), usual)
        gains = rates * np.column_stack([case.flows, 1 - case.flows])
        return np.prod(gains + usual.min() / 100, axis=1)

    def _chosen_place(self, case: _Case) -> Generator[float, None, int]:
        for _ in range(TRIALS):
            is_new = self._gain_counts[case.fractional_arcs, 0] == 0
            if not is_new.any():
                break
            place = int(np.argmax(self._scores(case) * is_new))
            for is_used in (False, True):
                decision = (int(case.fractional_arcs[place]), is_used)
                self._program.allow(self._allowed((*case.decisions, decision)))
                value = yield from self._program.solve()
                self._learn(case, place, is_used, value + self._offset)
        is_known = self._gain_counts[case.fractional_arcs, 0] > 0
        return int(np.argmax(self._scores(case) * is_known))

    def grow(self) -> Iterator[float]:
        """Yields nominal seconds, until the bound can rise no more."""
        top = yield from self._solved(())
        self._keep_open(top)
        self._top = top
        while self._open and self._open[0][0] < min(self.target, self._stuck_bound):
            case = self._open[0][2]
            place = yield from self._chosen_place(case)
            arc = int(case.fractional_arcs[place])
            without = yield from self._solved((*case.decisions, (arc, False)))
            with_it = yield from self._solved((*case.decisions, (arc, True)))
            self._learn(case, place, False, without.value)
            self._learn(case, place, True, with_it.value)
            heapq.heappop(self._open)
            case.split = (arc, without, with_it)
            self.leaf_count += 1
            for child in sorted((without, with_it), key=lambda each: -each.value):
                if child.value < case.value:
                    # Rounding has cost more than the split gained, and the parent's duals still hold.
                    child.duals = case.duals
                    child.value = case.value
                self._keep_open(child)

    def cases(self, bound: int, renumbered: dict[int, int]) -> list[dict[str, Any]]:
        """For a certificate of the bound, in preorder. A case that reaches it by itself is not split."""
        entries = []
        waiting = [self._top]
        while waiting:
            case = waiting.pop()
            assert case is not None
            if case.split is None or self._whole(case.value) >= bound:
                entries.append(duals_entry(case.duals, renumbered))
            else:
                arc, without, with_it = case.split
                entries.append({"arc": [int(self._program.tails[arc]), int(self._program.heads[arc])]})
                waiting += [with_it, without]
        return entries
