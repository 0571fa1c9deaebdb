"""A shop whose jobs no longer compete for machines but pay for their time, on a grid of any fineness."""

from typing import NamedTuple

import numpy as np

from schedcert.engine.operations.plans import value_at_ends
from schedcert.instances.operations import Goal, Operations
from schedcert.models.operations.holds import Holds, bottlenecks, holds_of, least
from schedcert.models.prices.grid import NANOSECONDS_PER_CELL, PriceGrid
from schedcert.models.prices.kernels import GridJobs
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.tables import BARRED
from schedcert.numeric.numbers import Floats, Int64s, Ints

FEWEST_CELLS = 24


class _Undelayed(NamedTuple):
    """The jobs, if none ever waits."""

    hold_begin: Ints
    # By choice: how much later it makes its job than the quickest choice would.
    added_time: Ints
    job_end: Ints


def _undelayed(operations: Operations, holds: Holds) -> _Undelayed:
    job = operations.job[operations.owner]
    ends = operations.release.astype(object)
    if operations.routing == "open":
        return _Undelayed(ends[job] - holds.lead, operations.time, ends)
    shortest = operations.shortest[operations.owner]
    has_work = np.diff(operations.first) > 0
    rest_of_route = shortest + holds.after + holds.trail
    first_operations = operations.first[:-1][has_work]
    ends[has_work] = least(operations, holds.begin + holds.lead + rest_of_route)[first_operations]
    return _Undelayed(ends[job] - rest_of_route - holds.lead, operations.time - shortest, ends)


def _floats(numbers: Ints) -> Floats:
    return numbers.astype(np.float64)


class Relaxation:
    """Its times count from the earliest hold.

    Attributes
    ----------
    alone
        The objective if every job ends at its soonest.
    hold_begin, hold_length, lead
        By choice, its hold at no delay.
    priced_jobs
        Those whose end may change the objective.
    price_unit
        What a price of 1 for a unit of time is worth in the objective. It keeps prices near 1.
    busy_span
        About when the last job ends, if the machines are kept busy.
    """

    def __init__(self, operations: Operations, goal: Goal, trails: Int64s | None) -> None:
        self.operations = operations
        self.goal = goal
        self.trails = trails
        self.capacity = operations.capacity.astype(np.float32)
        holds = holds_of(operations, trails)
        self.lead = holds.lead
        self.alone = value_at_ends(goal, holds.soonest)

        undelayed = _undelayed(operations, holds)
        origin = undelayed.hold_begin.min()
        self.hold_begin = _floats(undelayed.hold_begin - origin)
        self.hold_length = _floats(holds.length)
        self._added_time = _floats(undelayed.added_time)
        self._job_end = _floats(undelayed.job_end - origin)
        self._arrival = np.full(operations.job_count, np.inf)
        np.minimum.at(self._arrival, operations.job[operations.owner], self.hold_begin)

        if goal.is_max:
            free_until = goal.due.astype(object) + self.alone
        else:
            free_until = np.maximum(goal.due, holds.soonest)
        self._free_delay = _floats(free_until - undelayed.job_end)
        is_lost = (holds.soonest > goal.due) & goal.counts_jobs
        has_work = np.diff(operations.first) > 0
        self._weights = _floats(goal.weights * ~is_lost * has_work)
        self.priced_jobs = np.flatnonzero(self._weights)

        work = least(operations, self.hold_length)
        self.mean_length = float(work.mean())
        heaviest_load = max(
            work[captives].sum() / self.capacity[pools].sum()
            for pools, captives in bottlenecks(operations, work)
        )
        self.busy_span = float((holds.soonest - origin).max()) + 1.2 * heaviest_load
        # Where costs grow with time, work holds up the jobs behind it: on average half of them.
        held_up = 1 if goal.counts_jobs else heaviest_load / 2
        self.price_unit = max(self._weights.sum(), 1) * held_up / max(work.sum(), 1)

    def _slack(self, target: int) -> float:
        return float(target - self.alone) if self.goal.is_max else 0.0

    def span_for(self, target: int) -> float:
        """Under a maximum, when the last job must end for the value to be at most the target."""
        deadlines = (self._job_end + self._free_delay)[self.priced_jobs]
        latest = float(deadlines.max()) + self._slack(target)
        return max(1.0, min(latest, 3 * self.busy_span))

    def first_guess(self, target: int) -> PriceProfile:
        pools = len(self.capacity)
        if self.goal.is_max:
            return PriceProfile(np.ones((pools, 1)), self.span_for(target))
        return PriceProfile(np.tile(np.linspace(1, 0.02, 8), (pools, 1)), self.busy_span)

    def cell_for(self, span: float, seconds: float) -> float:
        """The finest grid on which a round takes about so long."""
        affordable_cells = seconds * 1e9 / NANOSECONDS_PER_CELL / len(self.hold_begin)
        return span / max(FEWEST_CELLS, affordable_cells)

    def on_grid(self, cell: float, prices: Floats, target: int = 0, *, exact: bool = False) -> PriceGrid:
        """With `exact`, delays are rounded down as the checker does it, and else to the nearest cell."""
        cell = float(cell)
        cells = prices.shape[1]
        beyond_the_grid = 2.0 * cells + 4
        free_delay = np.clip((self._free_delay + self._slack(target)) / cell, 0, beyond_the_grid)
        # After this delay a job lies wholly in time that has no price.
        longest_delay = np.ceil(np.maximum(cells - self._arrival / cell, 0))
        slope = self._weights / self.price_unit
        if self.goal.is_max or self.goal.counts_jobs:
            cost_if_late = np.full(len(slope), BARRED) if self.goal.is_max else slope / cell
            cost_beyond = np.where(free_delay < longest_delay + 1, cost_if_late, 0.0)
            longest_delay = np.minimum(longest_delay, free_delay)
            slope = np.zeros_like(slope)
        else:
            longest_delay += 1
            cost_beyond = slope * np.maximum(longest_delay + 1 - free_delay, 0)
        rounding = 1e-9 if exact else 0.5
        added_delay = np.minimum(self._added_time / cell + rounding, beyond_the_grid).astype(np.int64)
        operations = self.operations
        jobs = GridJobs(
            order=self.priced_jobs.copy(),
            first=operations.first.copy(),
            first_choice=operations.first_choice.copy(),
            pool=operations.pool.copy(),
            begin=np.minimum(self.hold_begin / cell, cells),
            end=np.minimum((self.hold_begin + self.hold_length) / cell, cells),
            added_delay=added_delay,
            longest_delay=longest_delay,
            cost_beyond=cost_beyond,
            free_delay=free_delay,
            slope=slope,
            is_open=operations.routing == "open",
            is_lifted=False,
            least_delay=np.zeros(len(operations)),
            most_delay=np.full(len(operations), BARRED),
            delay_sum=np.zeros(len(operations)),
            square_sum=np.zeros(len(operations)),
        )
        return PriceGrid(jobs, self.capacity, prices, cell)
