"""A shop as buyers of machine time, on a grid of any fineness."""

import numpy as np

from schedcert.engine.operations.plans import job_costs
from schedcert.instances.operations import Goal, Operations
from schedcert.models.operations.holds import Holds, bottlenecks, holds_of, least
from schedcert.models.operations.price_kernels import BARRED, Buyers
from schedcert.models.operations.stall import NANOSECONDS_PER_CELL, Profile, Stall
from schedcert.numeric.numbers import Floats, Int64s, Ints


def _without_delay(operations: Operations, holds: Holds) -> tuple[Ints, Ints, Ints]:
    """When each choice's hold then begins, the delay that it adds, and when each job ends."""
    job, ends = operations.job[operations.owner], operations.release.astype(object)
    if operations.routing == "open":
        return ends[job] - holds.lead, operations.time, ends
    shortest, has_work = operations.shortest[operations.owner], np.diff(operations.first) > 0
    rest = shortest + holds.after + holds.trail
    ends[has_work] = least(operations, holds.begin + holds.lead + rest)[operations.first[:-1][has_work]]
    return ends[job] - rest - holds.lead, operations.time - shortest, ends


class Market:
    """Times count from the earliest hold. A price of 1 for a unit of time is worth `worth` of the
    objective."""

    def __init__(self, operations: Operations, goal: Goal, trails: Int64s | None) -> None:
        self.operations, self.goal, self.trails = operations, goal, trails
        holds = holds_of(operations, trails)
        costs = job_costs(goal, holds.soonest)
        self.alone = int(costs.max() if goal.is_max else costs.sum())
        begin, extra, ends = _without_delay(operations, holds)
        origin, is_late, has_work = begin.min(), holds.soonest > goal.due, np.diff(operations.first) > 0
        self._begin, self._length = (begin - origin).astype(np.float64), holds.length.astype(np.float64)
        self._extra, self._ends = extra.astype(np.float64), (ends - origin).astype(np.float64)
        free_until = (
            goal.due.astype(object) + self.alone if goal.is_max else np.maximum(goal.due, holds.soonest)
        )
        self._kink = (free_until - ends).astype(np.float64)
        self._weights = (goal.weights * ~(is_late & goal.counts_jobs) * has_work).astype(np.float64)
        self._arrival = np.full(operations.job_count, np.inf)
        np.minimum.at(self._arrival, operations.job[operations.owner], self._begin)
        self.buyers = np.flatnonzero(self._weights)
        work = least(operations, self._length)
        self.mean_length, self.machines = float(work.mean()), operations.capacity.astype(np.float32)
        loads = [
            work[captives].sum() / self.machines[pools].sum()
            for pools, captives in bottlenecks(operations, work)
        ]
        # About when the last job ends, if the machines are kept busy.
        self.busy_span = float((holds.soonest - origin).max()) + 1.2 * max(loads)
        # Where costs grow with time, work holds up the jobs behind it: on average half of them.
        crowd = 1 if goal.counts_jobs else max(loads) / 2
        self.worth = max(self._weights.sum(), 1) * crowd / max(work.sum(), 1)

    def _slack(self, horizon: int) -> float:
        return float(horizon - self.alone) if self.goal.is_max else 0.0

    def span_for(self, horizon: int) -> float:
        """Under a maximum, when the last job must end."""
        latest = float((self._ends + self._kink)[self.buyers].max()) + self._slack(horizon)
        return max(1.0, min(latest, 3 * self.busy_span))

    def first_guess(self, horizon: int) -> Profile:
        if self.goal.is_max:
            return Profile(np.ones((len(self.machines), 1)), self.span_for(horizon))
        return Profile(np.tile(np.linspace(1, 0.02, 8), (len(self.machines), 1)), self.busy_span)

    def cell_for(self, span: float, seconds: float) -> float:
        """The finest grid on which a round takes about so long."""
        return span / max(24, seconds * 1e9 / NANOSECONDS_PER_CELL / len(self._begin))

    def stall(self, cell: float, prices: Floats, horizon: int = 0, *, exact: bool = False) -> Stall:
        """With `exact`, delays are rounded down as the checker does it, and else to the nearest cell."""
        operations, cell, cells = self.operations, float(cell), prices.shape[1]
        begin, end = (np.minimum(each / cell, cells) for each in (self._begin, self._begin + self._length))
        kink = np.clip((self._kink + self._slack(horizon)) / cell, 0, 2.0 * cells + 4)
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
