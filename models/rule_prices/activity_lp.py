"""The LP that spreads a project's activities over their windows, with time cut into a few spans.

Each activity is a mix of (mode, start). In each span the work must fit the resources and, if there are sets,
be covered by time that is given to feasible sets. The LP finds the least extra time that this takes, so the
target is refuted if that is above zero. The last span grows with the target, and all columns stay valid.
"""

import math
from itertools import chain
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from schedcert.models.highs import quiet_highs
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.models.rule_prices.network import LagNetwork
from schedcert.models.rule_prices.open_clocks import OpenClock
from schedcert.numeric.numbers import Floats, Int64s

Flags = NDArray[np.bool_]

# What it costs, in units of time, to pass a budget by all of itself.
OVERDRAFT_COST = 20
PRIMAL_SIMPLEX = 4
DUAL_SIMPLEX = 1
SECONDS_PER_SOLVE = 1e-3
SECONDS_PER_PIVOT_AND_ENTRY = 2.5e-9
SECONDS_PER_PIVOT = 2e-5


class ActivityPrices(NamedTuple):
    """The LP's duals, each for one unit of its own. All but the last two are by span first."""

    of_resources: Floats
    of_choices: Floats
    of_sets: Floats
    of_budgets: Floats
    of_links: Floats


class UsedSet(NamedTuple):
    """A set to which the LP gives time between those moments."""

    first: int
    last: int
    members: Flags


def overlaps(edges: Int64s, starts: Int64s, ends: Int64s) -> Int64s:
    """By column and span."""
    moments: Int64s = np.clip(edges, starts[:, None], ends[:, None])
    return moments[:, 1:] - moments[:, :-1]


def _distinct_links(network: LagNetwork) -> Int64s:
    """Rows of an earlier node, a later one, and the longest lag between them."""
    longest = {(earlier, later): length for earlier, later, length in sorted(network.lag_links())}
    return np.array([(*nodes, length) for nodes, length in longest.items()], dtype=np.int64).reshape(-1, 3)


class ActivityProgram:
    """`edges` are the spans' first moments, and then the end of the last one.

    After `aim_at`, `choices` and `starts` list the corners of the windows, and `work` their time by span.
    """

    def __init__(self, network: LagNetwork, edges: Int64s, *, has_sets: bool) -> None:
        rules = network.rules
        self.edges = edges.copy()
        # With one mode each, the windows say nearly all that the links' rows would.
        self.links = np.zeros((0, 3), np.int64)
        if network.operations.is_flexible:
            self.links = _distinct_links(network)
        self.has_sets = has_sets
        self._network = network
        self._owner = network.operations.owner
        self._time = network.operations.time
        choices = len(self._owner)
        spans = len(edges) - 1
        self.demand = np.array([each.demand for each in rules.resources], np.float64).reshape(-1, choices).T
        self.cost = np.array([each.cost for each in rules.budgets], np.float64).reshape(-1, choices).T
        self.most = np.array([each.most for each in rules.budgets], np.float64)
        self._capacity = np.array([max(*each.capacities, 1) for each in rules.resources], np.float64)
        # The rows come in blocks. The first has one for each activity, whose mix must add up to 1.
        sizes = [
            len(network.job),
            spans * len(rules.resources),
            spans * choices * has_sets,
            spans * has_sets,
            len(rules.budgets),
            len(self.links),
        ]
        rows = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self._resource_rows = rows[1]
        self._choice_rows = rows[2]
        self._span_rows = rows[3]
        self._budget_rows = rows[4]
        self._link_rows = rows[5]
        # By span and choice.
        self.may_work = np.zeros((spans, choices), dtype=np.bool_)
        # The column, span and members of each set.
        self._sets: list[tuple[int, int, Flags]] = []
        self._known_starts: set[tuple[int, int]] = set()
        self._known_sets: set[tuple[int, bytes]] = set()
        self._highs = quiet_highs()
        lower = np.full(sum(sizes), -math.inf)
        upper = np.zeros(sum(sizes))
        lower[rows[0]] = 1
        upper[rows[0]] = 1
        upper[self._budget_rows] = self.most / np.maximum(self.most, 1)
        upper[self._link_rows] = -self.links[:, 2]
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
        self._add_slacks(spans)
        self._strategy = DUAL_SIMPLEX

    def _add_columns(self, costs: Floats, entries: list[tuple[Any, Any, Any]]) -> None:
        """Each entry is columns, rows and values, in shapes that broadcast."""
        flat = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries]
        columns, rows, values = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        kept = np.flatnonzero(values)
        kept = kept[np.argsort(columns[kept], kind="stable")]
        count = len(costs)
        firsts = np.searchsorted(columns[kept], np.arange(count)).astype(np.int32)
        bounds = np.zeros(count), np.full(count, math.inf)
        self._highs.addCols(
            count, costs, *bounds, len(kept), firsts, rows[kept].astype(np.int32), values[kept]
        )

    def _add_slacks(self, spans: int) -> None:
        each_span = np.arange(spans)[:, None]
        rows = np.column_stack([self._resource_rows.reshape(spans, -1), self._span_rows.reshape(spans, -1)])
        self._add_columns(np.ones(spans), [(each_span, rows, -1.0)])
        budget_cost = OVERDRAFT_COST * float(self.edges[-1])
        for rows, cost in (
            (self._choice_rows, 1.0),
            (self._link_rows, 1.0),
            (self._budget_rows, budget_cost),
        ):
            self._add_columns(np.full(len(rows), cost), [(np.arange(len(rows)), rows, -1.0)])

    def supplies(self) -> Floats:
        """By span and resource."""
        clock = OpenClock([None], 0)
        moments = self.edges.astype(np.float64)
        totals = [clock.capacity_until(each, moments) for each in self._network.rules.resources]
        return np.diff(np.reshape(totals, (-1, len(moments)))).T

    def _link_entries(self, choices: Int64s, starts: Int64s) -> list[tuple[Any, Any, Any]]:
        """A link's row is its earlier node less its later one. The columns are sorted by choice."""
        owners = self._owner[choices]
        entries = []
        for row, (earlier, later, _) in zip(self._link_rows, self.links.tolist(), strict=True):
            for operation in {earlier // 2, later // 2}:
                columns = np.arange(*np.searchsorted(owners, [operation, operation + 1]))
                times = self._time[choices[columns]]
                values = np.zeros(len(columns), dtype=np.int64)
                for node, sign in ((earlier, 1), (later, -1)):
                    if node // 2 == operation:
                        values += sign * (starts[columns] + node % 2 * times)
                entries.append((columns, row, values))
        return entries

    def _corners(self, windows: Narrowing) -> list[tuple[int, int]]:
        """The choices and starts at which any prices could be least."""
        edges = self.edges.tolist()
        pairs = []
        for choice, first, end, last, _ in chain.from_iterable(windows.fits):
            moments = {*edges, *(edge - (end - first) for edge in edges)}
            starts = {first, last, *(moment for moment in moments if first < moment < last)}
            pairs += [(choice, start) for start in sorted(starts)]
        return pairs

    def aim_at(self, windows: Narrowing) -> None:
        """Go on to the windows of a higher target."""
        self.edges[-1] = max(self.edges[-1], *windows.late)
        rows = np.append(self._resource_rows, self._span_rows)
        upper = np.append(self.supplies() / self._capacity, np.diff(self.edges)[: len(self._span_rows)])
        for row, most in zip(rows.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, -math.inf, most)
        pairs = self._corners(windows)
        self.choices, self.starts = np.array(pairs, dtype=np.int64).T
        self.work = overlaps(self.edges, self.starts, self.starts + self._time[self.choices])
        self.may_work[:] = False
        np.logical_or.at(self.may_work.T, self.choices, self.work > 0)
        is_new = np.array([pair not in self._known_starts for pair in pairs])
        self._known_starts.update(pairs)
        self._add_starts(self.choices[is_new], self.starts[is_new])

    def _add_starts(self, choices: Int64s, starts: Int64s) -> None:
        spans = len(self.edges) - 1
        columns = np.arange(len(choices))
        within = overlaps(self.edges, starts, starts + self._time[choices])
        column, span = np.nonzero(within)
        work = within[column, span]
        shares = (self.demand / self._capacity)[choices[column]] * work[:, None]
        entries = [
            (columns, self._owner[choices], 1.0),
            (column[:, None], self._resource_rows.reshape(spans, -1)[span], shares),
            (columns[:, None], self._budget_rows, (self.cost / np.maximum(self.most, 1))[choices]),
            *self._link_entries(choices, starts),
        ]
        if self.has_sets:
            entries.append((column, self._choice_rows.reshape(spans, -1)[span, choices[column]], work))
        self._add_columns(np.zeros(len(choices)), entries)

    def add_sets(self, sets_by_span: list[Flags], most_for_a_span: int) -> int:
        """Returns how many were new."""
        spans = []
        fresh: list[Flags] = []
        for span, sets in enumerate(sets_by_span):
            distinct = {(span, np.packbits(row).tobytes()): row for row in sets & self.may_work[span]}
            for key in [key for key in distinct if key not in self._known_sets][:most_for_a_span]:
                self._known_sets.add(key)
                self._sets.append((self._highs.getNumCol() + len(fresh), span, distinct[key]))
                spans.append(span)
                fresh.append(distinct[key])
        if fresh:
            column, choice = np.nonzero(fresh)
            rows = self._choice_rows.reshape(len(sets_by_span), -1)[np.array(spans)[column], choice]
            entries = [(column, rows, -1.0), (np.arange(len(spans)), self._span_rows[spans], 1.0)]
            self._add_columns(np.zeros(len(spans)), entries)
        return len(fresh)

    def used_sets(self) -> list[UsedSet]:
        values = self._highs.getSolution().col_value
        return [
            UsedSet(int(self.edges[span]), int(self.edges[span + 1]), members)
            for column, span, members in self._sets
            if column < len(values) and values[column] > 0
        ]

    def solve_for(self, seconds: float) -> tuple[bool, float]:
        """Whether it needs more time, and the nominal seconds that it took."""
        highs = self._highs
        per_pivot = SECONDS_PER_PIVOT + SECONDS_PER_PIVOT_AND_ENTRY * highs.getNumNz()
        highs.setOptionValue("simplex_iteration_limit", max(200, int(seconds / per_pivot)))
        highs.setOptionValue("simplex_strategy", self._strategy)
        highs.run()
        is_cut_short = highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
        if not is_cut_short:
            self._strategy = PRIMAL_SIMPLEX
        return is_cut_short, SECONDS_PER_SOLVE + per_pivot * max(0, highs.getInfo().simplex_iteration_count)

    @property
    def extra_time(self) -> float:
        """0 if the solver has failed."""
        is_solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(self._highs.getInfo().objective_function_value) if is_solved else 0.0

    def prices(self) -> ActivityPrices:
        duals = np.maximum(-np.array(self._highs.getSolution().row_dual), 0)
        spans = len(self.edges) - 1
        of_choices = duals[self._choice_rows].reshape(spans, -1) if self.has_sets else 0.0
        return ActivityPrices(
            of_resources=duals[self._resource_rows].reshape(spans, -1) / self._capacity,
            of_choices=of_choices * self.may_work,
            of_sets=duals[self._span_rows],
            of_budgets=duals[self._budget_rows] / np.maximum(self.most, 1),
            of_links=duals[self._link_rows],
        )
