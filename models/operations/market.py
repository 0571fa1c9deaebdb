"""A shop as buyers of machine time, on a grid of any fineness."""

from dataclasses import dataclass

import numpy as np

from schedcert.engine.operations.plans import job_costs
from schedcert.instances.operations import Goal, Operations
from schedcert.models.operations.holds import bottlenecks, holds_of, least
from schedcert.models.operations.price_kernels import BARRED, LANES, Buyers, Tables, trade
from schedcert.numeric.lanes import aligned_zeros, random_state
from schedcert.numeric.numbers import Floats, Int64s, Ints

NANOSECONDS_PER_CELL, NANOSECONDS_PER_CHOICE, NANOSECONDS_PER_PRICE = 0.4, 70, 2


@dataclass(frozen=True)
class Profile:
    """For each pool, the price of a unit of time in each of some equal cells that last `span` in all."""

    prices: Floats
    span: float

    def last_priced(self) -> float:
        """The time after which prices are next to nothing."""
        worth = self.prices.sum(axis=0)
        return float(np.flatnonzero(worth >= 1e-3 * worth.max())[-1] + 1) / len(worth) * self.span

    def sampled(self, cell: float, cells: int, span: float = 1, priced_span: float = 1) -> Floats:
        """On other cells. Prices matter most where a shop fills and drains, so if they were found for another
        span, it is the middle that stretches."""
        edges, own_edges = np.arange(cells + 1.0) * cell, np.linspace(0, self.span, self.prices.shape[1] + 1)
        if span != priced_span:
            end, far = 3 * min(span, priced_span) / 8, edges[-1]
            edges = np.interp(
                edges, [0, end, span - end, span + far], [0, end, priced_span - end, priced_span + far]
            )
        paid = np.cumsum(np.pad(self.prices, ((0, 0), (1, 0))), axis=1) * own_edges[1]
        return np.maximum([np.diff(np.interp(edges, own_edges, row)) / np.diff(edges) for row in paid], 0)


class Market:
    """Times count from the earliest hold. A price of 1 for a unit of time is worth `worth` of the
    objective."""

    def __init__(self, operations: Operations, goal: Goal, trails: Int64s | None) -> None:
        self.operations, self.goal, self.trails, holds = (
            operations,
            goal,
            trails,
            holds_of(operations, trails),
        )
        costs = job_costs(goal, holds.soonest)
        self.alone = int(costs.max() if goal.is_max else costs.sum())
        job, shortest = operations.job[operations.owner], operations.shortest[operations.owner]
        has_work = np.diff(operations.first) > 0
        ends, extra = operations.release.astype(object), operations.time
        begin = ends[job] - holds.lead
        if operations.routing != "open":
            rest = shortest + holds.after + holds.trail
            ends[has_work] = least(operations, holds.begin + holds.lead + rest)[
                operations.first[:-1][has_work]
            ]
            begin, extra = ends[job] - rest - holds.lead, operations.time - shortest
        origin, is_late = begin.min(), holds.soonest > goal.due
        self._begin, self._length = (begin - origin).astype(np.float64), holds.length.astype(np.float64)
        self._extra, self._ends = extra.astype(np.float64), (ends - origin).astype(np.float64)
        self._kink = ((goal.due if goal.is_max else np.maximum(goal.due, holds.soonest)) - ends).astype(
            np.float64
        )
        self._weights = (goal.weights * ~(is_late & goal.counts_jobs) * has_work).astype(np.float64)
        self._arrival = np.full(operations.job_count, np.inf)
        np.minimum.at(self._arrival, job, self._begin)
        self.buyers = np.flatnonzero(self._weights)
        work = least(operations, self._length)
        self.mean_length, self.machines = float(work.mean()), operations.capacity.astype(np.float32)
        loads = [
            work[captives].sum() / self.machines[pools].sum()
            for pools, captives in bottlenecks(operations, work)
        ]
        # About when the last job ends, if the machines are kept busy.
        self.busy_span = float((holds.soonest - origin).max()) + 1.2 * max(loads)
        crowd = 1 if goal.counts_jobs else max(loads) / 2
        self.worth = max(self._weights.sum(), 1) * crowd / max(work.sum(), 1)

    def span_for(self, horizon: int) -> float:
        """Under a maximum, when the last job must end."""
        latest = float((self._ends + self._kink)[self.buyers].max()) + horizon
        return max(1.0, min(latest, 3 * self.busy_span))

    def first_guess(self, horizon: int) -> Profile:
        if self.goal.is_max:
            return Profile(np.ones((len(self.machines), 1)), self.span_for(horizon))
        return Profile(np.tile(np.linspace(1, 0.02, 8), (len(self.machines), 1)), self.busy_span)

    def cell_for(self, span: float, seconds: float) -> float:
        """The finest grid on which a round takes about so long."""
        return span / max(24, seconds * 1e9 / NANOSECONDS_PER_CELL / len(self._begin))

    def stall(self, cell: float, prices: Floats, horizon: int = 0, *, exact: bool = False) -> "Stall":
        """With `exact`, delays are rounded down as the checker does it, and else to the nearest cell."""
        operations, cells = self.operations, prices.shape[1]
        begin, end = (np.minimum(each / cell, cells) for each in (self._begin, self._begin + self._length))
        kink = np.minimum((self._kink + horizon) / cell, 2.0 * cells)
        reach = np.ceil(np.maximum(cells - self._arrival / cell, 0))
        slope, escape = self._weights / self.worth, np.zeros(len(kink))
        if self.goal.is_max or self.goal.counts_jobs:
            escape[kink < reach + 1] = BARRED if self.goal.is_max else slope[kink < reach + 1] / cell
            reach, slope = np.minimum(reach, kink), 0 * slope
        else:
            reach = reach + 1
            escape = slope * np.maximum(np.floor(reach) + 1 - kink, 0)
        added = np.minimum(self._extra / cell + (1e-9 if exact else 0.5), 2 * cells + 4).astype(np.int64)
        buyers = Buyers(
            self.buyers.copy(),
            operations.first.copy(),
            operations.first_choice.copy(),
            operations.pool.copy(),
            begin,
            end,
            added,
            reach,
            kink,
            slope,
            escape,
            operations.routing == "open",
        )
        return Stall(buyers, self.machines, prices, cell)


class Stall:
    """One grid, with its prices."""

    def __init__(self, buyers: Buyers, machines: Floats, prices: Floats, cell: float) -> None:
        self.buyers, self.cell, cells = buyers, cell, prices.shape[1]
        job = np.repeat(np.arange(len(buyers.reach)), np.diff(buyers.first_choice[buyers.first]))
        stride = (int(max(cells, (buyers.end + buyers.reach[job]).max())) // LANES + 4) * LANES
        own, paid, used, total = (aligned_zeros(len(machines) * stride, np.float32) for _ in range(4))
        cheapest = aligned_zeros((int(np.diff(buyers.first).max()) + 2) * stride, np.float32)
        self.tables = Tables(
            cells, stride, machines, own, paid, used, total, cheapest, np.arange(LANES, dtype=np.float32)
        )
        self._rows(self.tables.prices)[:] = prices
        reads = np.maximum(buyers.reach[job] - buyers.added, 0).sum()
        self.round_seconds = 1e-9 * (
            reads * NANOSECONDS_PER_CELL
            + len(job) * NANOSECONDS_PER_CHOICE
            + prices.size * NANOSECONDS_PER_PRICE
        )
        self.summed = 0

    def _rows(self, table: Floats) -> Floats:
        return table.reshape(-1, self.tables.stride)[:, : self.tables.cells]

    def trade(self, rounds: int, rate: float, lift: float, shaken: float, state: Ints) -> None:
        prices = self._rows(self.tables.prices)
        trade(self.buyers, self.tables, rounds, rate, lift * max(float(prices.mean()), 1e-4), shaken, state)
        self.summed += rounds + 1

    def mean_prices(self) -> Profile:
        """Over the rounds since they were last forgotten."""
        return Profile(
            self._rows(self.tables.total).astype(np.float64) / self.summed, self.tables.cells * self.cell
        )

    def forget(self) -> None:
        self.tables.total[:], self.summed = 0, 0

    def rescale(self) -> None:
        """Where only a deadline counts, the prices' level means nothing, and would drift out of range."""
        self.tables.prices[:] /= max(float(self._rows(self.tables.prices).mean()), 1e-6)

    def demand(self) -> float:
        return trade(self.buyers, self.tables, 1, 0.0, 0.0, 0.0, random_state(0)) * self.cell
