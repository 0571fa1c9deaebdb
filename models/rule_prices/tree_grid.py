"""The prices on one grid of open time, and the rounds that improve them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.models.prices.tables import BARRED, FIXED_PRICES, LANES, AveragingGrid, StepRule, new_tables
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.models.rule_prices.tree_kernels import GridTrees, run_rounds
from schedcert.models.rule_prices.tree_relaxation import TreeRelaxation
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Floats, Ints

# The nominal cost of a round, for each pass over a row.
SECONDS_PER_CELL = 1e-9
SECONDS_PER_PASS = 6e-8
# If operations only ever started where cells begin, the prices would leave cheap starts in between. So the
# starts take turns among these shares of a cell, as far as their tables may hold that many numbers.
OFFSETS = (0.0, 0.5, 0.25, 0.75)
MAX_KEPT_COSTS = 3e7


@dataclass(frozen=True)
class OpenPrices:
    """By row, the price of a unit of open time in each of some equal cells, which have `lengths` in all."""

    prices: Floats
    lengths: Floats

    def between(self, row: int, edges: Floats) -> Floats:
        """The mean prices between these readings of the row's clock."""
        own_edges = np.linspace(0, self.lengths[row], self.prices.shape[1] + 1)
        sums = np.append(0, np.cumsum(self.prices[row])) * own_edges[1]
        return np.maximum(np.diff(np.interp(edges, own_edges, sums)) / np.diff(edges), 0)

    def stretched(self, lengths: Floats) -> "OpenPrices":
        return OpenPrices(self.prices, lengths)


class _OffsetLayout(NamedTuple):
    """The fields of `GridTrees` that depend on where in their cells the choices start."""

    offset: float
    own: Floats
    lag_cells: Floats


def open_lengths(relaxation: TreeRelaxation, until: int) -> Floats:
    """By row. One that is never open gets a moment."""
    return np.maximum([clock.open_until(until) for clock in relaxation.clocks(until)], 1e-3)


def first_prices(relaxation: TreeRelaxation, until: int) -> OpenPrices:
    """The busiest rows are the dearest. Under a sum, early time is dearer than late."""
    lengths = open_lengths(relaxation, until)
    pressure = relaxation.loads / lengths
    level = (pressure / max(pressure.max(), 1e-9)) ** 2
    shape = np.ones(1) if relaxation.goal.is_max else np.linspace(1, 0.02, 8)
    return OpenPrices(level[:, None] * shape, lengths)


class TreeGrid(AveragingGrid):
    """Its cells cover the time up to `until`."""

    def __init__(
        self, relaxation: TreeRelaxation, windows: Narrowing, until: int, cells: int, prices: OpenPrices
    ) -> None:
        self.until = until
        self._relaxation = relaxation
        self._clocks = relaxation.clocks(until)
        self._lengths = open_lengths(relaxation, until)
        # By row: the length of a cell, and where each cell begins on the row's clock and in time.
        self._cell = self._lengths / cells
        self._readings = self._cell[:, None] * np.arange(cells + 1)
        self._cell_starts = self._times_at(self._readings)
        self._cells = cells
        self._stride = (cells // LANES + 4) * LANES
        self._trees = GridTrees()
        self._lay_out_trees()
        self._lay_out_views()
        self._limits = self._start_limits(windows)
        self._layouts = [self._layout(offset) for offset in self._offsets()]
        self._turn = 0
        self._order = np.arange(len(relaxation.trees.first) - 1)
        rows_of_a_tree = int(self._trees.row.max()) // self._stride + 1
        tables = new_tables(relaxation.capacity, cells, self._stride, rows_of_a_tree)
        prices_by_cell = [prices.between(row, readings) for row, readings in enumerate(self._readings)]
        super().__init__(tables, np.array(prices_by_cell))
        self._tables.cheapest[:] = BARRED
        view_capacity = relaxation.capacity[len(relaxation.rules.closed) + relaxation.view_resource]
        self._views = new_tables(view_capacity, cells, self._stride)
        self.round_seconds = relaxation.reads_per_cell() * (SECONDS_PER_PASS + cells * SECONDS_PER_CELL)

    def _times_at(self, readings: Floats) -> list[Floats]:
        """By row, when work would start at these readings of its clock."""
        return [clock.start_at(row) for clock, row in zip(self._clocks, readings, strict=True)]

    def _padded(self, rows: list[Floats]) -> Floats:
        """Rows by cell, each with its last value repeated to the stride."""
        table = np.reshape(rows, (-1, self._cells + 1))
        return np.pad(table, ((0, 0), (0, self._stride - self._cells - 1)), mode="edge")

    def _lay_out_trees(self) -> None:
        relaxation = self._relaxation
        trees = self._trees
        trees.cells = self._cells
        trees.stride = self._stride
        trees.pool_count = len(relaxation.rules.closed)
        trees.first_place = relaxation.trees.first
        trees.first_choice = relaxation.first_choice
        trees.first_child = relaxation.first_child
        trees.children = relaxation.children
        trees.has_longest_wait = relaxation.has_longest_wait
        trees.pool = relaxation.pool
        cell = self._cell[relaxation.pool]
        trees.length = cell
        trees.time = np.minimum(relaxation.time / cell, self._cells)
        trees.lead = np.minimum(relaxation.lead / cell, self._cells)
        trees.reach = np.minimum(relaxation.reach / cell, 2 * self._cells)
        # A tree's choices have the rows from 1 on, so that each has an entry before it.
        firsts = relaxation.first_choice[relaxation.trees.first]
        trees.row = (np.arange(len(cell)) - np.repeat(firsts[:-1], np.diff(firsts)) + 1) * self._stride
        trees.first_pair = relaxation.first_pair
        trees.latest_row = relaxation.latest_row
        trees.earliest_row = relaxation.earliest_row
        trees.least = np.zeros(self._stride)
        trees.queue = np.zeros(self._stride)
        trees.taken_choice = np.zeros(len(relaxation.first_choice), np.int64)
        trees.taken_cell = np.zeros(len(relaxation.first_choice), np.int64)

    def _lay_out_views(self) -> None:
        relaxation = self._relaxation
        resources = relaxation.rules.resources
        trees = self._trees
        trees.first_use = relaxation.first_use
        trees.use_view = relaxation.use_view
        trees.use_demand = relaxation.use_demand
        trees.view_count = len(relaxation.view_pool)
        trees.view_resource = relaxation.view_resource
        trees.first_view = np.searchsorted(relaxation.view_resource, np.arange(len(resources) + 1))
        rows = trees.pool_count + relaxation.view_resource
        trees.view_scale = self._cell[relaxation.view_pool] / self._cell[rows]

        def converted(row: int, other_row: int) -> Floats:
            """Where each cell of one row begins, in the cells of the other."""
            readings = self._clocks[other_row].open_until(self._cell_starts[row])
            return np.clip(readings / self._cell[other_row], 0, self._cells)

        trees.to_resource = self._padded(list(map(converted, relaxation.view_pool, rows)))
        trees.to_view = self._padded(list(map(converted, rows, relaxation.view_pool)))
        # By row and cell.
        self._capacity = np.repeat(relaxation.capacity[:, None], self._cells, axis=1)
        for number, resource in enumerate(resources):
            row = trees.pool_count + number
            supplied = np.diff(self._clocks[row].capacity_until(resource, self._readings[row]))
            self._capacity[row] = supplied / self._cell[row] / relaxation.demand_units[number]
        missing = relaxation.capacity[:, None] - self._capacity
        trees.missing = np.pad(missing, ((0, 0), (0, self._stride - self._cells)))

    def _offsets(self) -> tuple[float, ...]:
        """Cells of one unit have no starts between them, and cells of several operations no fine pattern."""
        if not 1 < self._cell.max() < self._relaxation.mean_length:
            return OFFSETS[:1]
        return OFFSETS[: max(1, int(MAX_KEPT_COSTS / len(self._limits) / self._stride))]

    def _layout(self, offset: float) -> _OffsetLayout:
        readings = self._readings + offset * self._cell[:, None]
        starts = self._times_at(readings)
        lag_cells = self._padded(
            [
                self._clocks[pool].open_until(starts[parent_pool] - lag) / self._cell[pool] - offset
                for pool, parent_pool, lag in self._relaxation.pool_lags
            ]
        )
        # A parent after the last cell may be as late as its children need.
        lag_cells[:, self._cells] = 4 * self._cells
        return _OffsetLayout(offset, self._own_costs(readings), lag_cells.astype(np.float32))

    def _take_next_layout(self) -> None:
        trees = self._trees
        trees.offset, trees.own, trees.lag_cells = self._layouts[self._turn % len(self._layouts)]
        self._turn += 1

    def _start_limits(self, windows: Narrowing) -> Floats:
        """By choice, its first and last start."""
        relaxation = self._relaxation
        limits = np.full((len(windows.network.pool), 2), [np.inf, -np.inf])
        fits = [fit for fits in windows.fits for fit in fits]
        limits[[fit.choice for fit in fits]] = [(fit.soonest_start, fit.latest_start) for fit in fits]
        return np.clip(limits[relaxation.choices], -1, self.until)

    def _own_costs(self, readings_by_row: Floats) -> Floats:
        """By choice and cell, for starts at those readings. Windows are rounded outwards."""
        relaxation = self._relaxation
        own = np.zeros((len(relaxation.choices), self._stride), dtype=np.float32)
        for pool in np.unique(relaxation.pool).tolist():
            (here,) = np.nonzero(relaxation.pool == pool)
            readings = readings_by_row[pool]
            cell = self._cell[pool]
            first, last = self._clocks[pool].open_until(self._limits[here]).T[:, :, None]
            # No start is before the first cell's.
            last_reading = np.maximum(last + cell / 2, readings[0])
            is_barred = (readings < first - cell / 2) | (readings > last_reading) | (last < 0)
            is_barred |= self._room_before_hard_spans(pool, readings) < relaxation.time[here, None]
            own[here, : self._cells + 1] = is_barred * np.float32(BARRED)
            lasts = here[relaxation.weight[here] > 0]
            ends = self._clocks[pool].end_at(readings + relaxation.time[lasts, None])
            lateness = np.maximum(ends - relaxation.free_until[lasts, None], 0)
            costs = lateness > 0 if relaxation.goal.counts_jobs else lateness
            own[lasts, : self._cells + 1] += costs * (relaxation.weight[lasts, None] / relaxation.price_unit)
        return own

    def _room_before_hard_spans(self, pool: int, readings: Floats) -> Floats:
        """The most work that could start within half a cell of each reading."""
        times = self._relaxation.rules.closed[pool]
        starts = [start for start, _ in times.hard.between(0, self.until)] if times else []
        stops = np.append(self._clocks[pool].open_until(np.array(starts)), np.inf)
        half = self._cell[pool] / 2
        room: Floats = stops[np.searchsorted(stops, readings + half)] - readings + half
        return room

    def _call_kernel(self, rounds: int, rule: StepRule, random: Ints) -> None:
        self._take_next_layout()
        run_rounds(self._trees, self._tables, self._views, self._order, rounds, rule, random)

    def mean_prices(self) -> OpenPrices:
        return OpenPrices(self._price_sums / self.rounds_in_mean, self._lengths)

    def worth(self, prices: OpenPrices) -> float:
        return float((prices.prices * self._capacity).sum(axis=1) @ self._cell)

    def surplus(self, prices: OpenPrices) -> float:
        """What the trees pay on this grid, less the worth of all time. The rounds cannot go on after it."""
        self._rows(self._tables.prices)[:] = prices.prices
        paid = 0.0
        for _ in self._layouts:
            self._take_next_layout()
            paid += run_rounds(
                self._trees, self._tables, self._views, self._order, 1, FIXED_PRICES, random_state(0)
            )
        return paid / len(self._layouts) - self.worth(prices)

    def last_priced(self, prices: OpenPrices) -> float:
        """The time after which prices are next to nothing."""
        is_priced = prices.prices > 2e-3 * prices.prices.max()
        cell_ends = np.array(self._cell_starts)[:, 1:]
        return float(cell_ends[is_priced].max(initial=0))
