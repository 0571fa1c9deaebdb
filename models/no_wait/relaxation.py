"""The linear program of Dantzig, Fulkerson and Johnson on some of the arcs, which HiGHS solves in floats.

Each node is left once and entered once, and a set of nodes holds fewer arcs than nodes. Only the duals leave
this module for a certificate, rounded to whole numbers, so an error of HiGHS can only weaken a bound.
"""

from collections.abc import Generator
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from schedcert.models.highs import quiet_highs
from schedcert.models.no_wait.subtours import violated_sets
from schedcert.numeric.numbers import Floats, Int64s

Mask = NDArray[np.bool_]

PIVOTS_PER_SLICE = 300
# A program that takes more slices than this for each node is given up.
MOST_SLICES_PER_NODE = 2
SECONDS_PER_SOLVE_COLUMN = 3e-7
SECONDS_PER_PIVOT_ROW = 1e-7
SECONDS_PER_CALL = 2e-4
NO_FLOW = 1e-6
# No sum of so many duals as a program has can overflow, if each is within this divided by their number.
MOST_DUAL_SUM = 2**58


class Duals(NamedTuple):
    """A price for entering each node, and a penalty on the arcs within each of some sets, by their number."""

    prices: Int64s
    sets: Int64s
    penalties: Int64s


class SubtourProgram:
    """Costs and duals count in one scale. `typical` is about the cost that matters, and `loop_cost` that of
    leaving a node out, which keeps every program feasible."""

    def __init__(self, size: int, typical: float, loop_cost: float, sets: list[Int64s]) -> None:
        """The sets that it finds are added to `sets`."""
        self.size = size
        self.sets = sets
        self.tails = np.zeros(0, dtype=np.int64)
        self.heads = np.zeros(0, dtype=np.int64)
        self.costs = np.zeros(0, dtype=np.int64)
        self.flows: Floats = np.zeros(0)
        self._typical = typical
        self._allowed = np.zeros(0, dtype=np.bool_)
        self._numbers = {nodes.tobytes(): number for number, nodes in enumerate(sets)}
        # The set of each row after those of the nodes, and the arcs within each set.
        self._rows: list[int] = []
        self._within: dict[int, Int64s] = {}
        self._row_duals = np.zeros(2 * size)
        self._highs = quiet_highs(
            solver="simplex", simplex_scale_strategy=0, simplex_iteration_limit=PIVOTS_PER_SLICE
        )
        ones = np.ones(2 * size)
        self._highs.addRows(2 * size, ones, ones, 0, np.zeros(2 * size), np.zeros(0), np.zeros(0))
        nodes = np.arange(size)
        self._add_columns(nodes, nodes, np.full(size, loop_cost))

    def _holds(self, number: int, tails: Int64s, heads: Int64s) -> Mask:
        inside = np.zeros(self.size, dtype=np.bool_)
        inside[self.sets[number]] = True
        return inside[tails] & inside[heads]

    def _arcs_within(self, number: int) -> Int64s:
        if number not in self._within:
            self._within[number] = np.flatnonzero(self._holds(number, self.tails, self.heads))
        return self._within[number]

    def _add_columns(self, tails: Int64s, heads: Int64s, costs: Int64s | Floats) -> None:
        count = len(tails)
        columns = [np.arange(count), np.arange(count)]
        rows = [tails, self.size + heads]
        for row, number in enumerate(self._rows, 2 * self.size):
            columns.append(np.flatnonzero(self._holds(number, tails, heads)))
            rows.append(np.full(len(columns[-1]), row))
        column = np.concatenate(columns)
        order = np.argsort(column, kind="stable")
        first = np.searchsorted(column[order], np.arange(count))
        entries = (len(order), first, np.concatenate(rows)[order], np.ones(len(order)))
        self._highs.addCols(count, costs / self._typical, np.zeros(count), np.full(count, np.inf), *entries)

    def add_arcs(self, tails: Int64s, heads: Int64s, costs: Int64s) -> None:
        self._add_columns(tails, heads, costs)
        self.tails = np.append(self.tails, tails)
        self.heads = np.append(self.heads, heads)
        self.costs = np.append(self.costs, costs)
        self._allowed = np.append(self._allowed, np.ones(len(tails), dtype=np.bool_))
        self._within.clear()

    def add_set(self, number: int) -> None:
        columns = self.size + self._arcs_within(number)
        self._highs.addRow(-np.inf, len(self.sets[number]) - 1, len(columns), columns, np.ones(len(columns)))
        self._rows.append(number)

    @property
    def set_count(self) -> int:
        return len(self._rows)

    def drop_slack_sets(self) -> None:
        """Those that the last solution does not fill. They come back if they are violated again."""
        room = [len(self.sets[each]) - 1 - self.flows[self._arcs_within(each)].sum() for each in self._rows]
        is_slack = np.array(room) > NO_FLOW
        rows = 2 * self.size + np.flatnonzero(is_slack)
        self._highs.deleteRows(len(rows), rows)
        self._row_duals = np.delete(self._row_duals, rows)
        self._rows = [number for number, slack in zip(self._rows, is_slack, strict=True) if not slack]

    def allow(self, allowed: Mask) -> None:
        changed = np.flatnonzero(allowed != self._allowed)
        most = np.where(allowed[changed], np.inf, 0)
        self._highs.changeColsBounds(len(changed), self.size + changed, np.zeros(len(changed)), most)
        self._allowed = allowed

    def solve(self) -> Generator[float, None, float]:
        """Yields nominal seconds, and returns the value in floats."""
        highs = self._highs
        for _ in range(MOST_SLICES_PER_NODE * self.size):
            highs.run()
            pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            seconds = SECONDS_PER_CALL + len(self.tails) * SECONDS_PER_SOLVE_COLUMN
            yield seconds + pivots * highs.getNumRow() * SECONDS_PER_PIVOT_ROW
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        return float(highs.getObjectiveValue()) * self._typical

    def tighten(self, enough: float = np.inf) -> Generator[float, None, None]:
        """Solve, and add violated sets, until there are none or the value is above `enough`."""
        while True:
            value = yield from self.solve()
            self._read_solution()
            if value > enough or not self._add_violated_sets():
                return
            yield SECONDS_PER_CALL

    def _read_solution(self) -> None:
        solution = self._highs.getSolution()
        self.flows = np.zeros(len(self.tails))
        self._row_duals = np.zeros(2 * self.size + len(self._rows))
        if solution.value_valid and solution.dual_valid:
            self.flows = np.array(solution.col_value)[self.size :]
            self._row_duals = np.nan_to_num(solution.row_dual)

    def _add_violated_sets(self) -> bool:
        used = np.flatnonzero(self.flows > NO_FLOW)
        count = len(self._rows)
        for nodes in violated_sets(self.size, self.tails[used], self.heads[used], self.flows[used]):
            number = self._numbers.setdefault(nodes.tobytes(), len(self.sets))
            if number == len(self.sets):
                self.sets.append(nodes)
            if number not in self._rows:
                self.add_set(number)
        return len(self._rows) > count

    def duals(self) -> Duals:
        """Those of the last `tighten`."""
        most = MOST_DUAL_SUM // len(self._row_duals)
        whole = np.rint(np.clip(self._row_duals * self._typical, -most, most)).astype(np.int64)
        penalties = -whole[2 * self.size :]
        is_used = penalties > 0
        sets = np.array(self._rows, dtype=np.int64)[is_used]
        return Duals(whole[self.size : 2 * self.size], sets, penalties[is_used])

    def exact_value(self, duals: Duals) -> int | None:
        """What no tour on the allowed arcs can cost less than. None if some node has no arc."""
        reduced = self.costs - duals.prices[self.heads]
        for number, penalty in zip(duals.sets.tolist(), duals.penalties.tolist(), strict=True):
            reduced[self._arcs_within(number)] += penalty
        none = np.iinfo(np.int64).max
        least = np.full(self.size, none)
        np.minimum.at(least, self.tails[self._allowed], reduced[self._allowed])
        return None if least.max() == none else sum(least.tolist()) + constant_of(duals, self.sets)


def constant_of(duals: Duals, sets: list[Int64s]) -> int:
    """The prices that every tour gets back, less the most penalties that it can pay."""
    pairs = zip(duals.sets.tolist(), duals.penalties.tolist(), strict=True)
    return int(sum(duals.prices.tolist()) - sum(penalty * (len(sets[each]) - 1) for each, penalty in pairs))
