"""A copy of an instance on coarser grids of time and weight, for when its numbers have too many digits."""

from dataclasses import dataclass

import numpy as np

from schedcert.engine.single.job_costs import BestSequence, Costs
from schedcert.models.single.network import MAX_FIRST_VERTICES
from schedcert.numeric.numbers import Int64s

# A job of mean length is to span this many steps of the grid, if there is room.
STEPS_IN_A_JOB = 1000
MAX_WEIGHT = 2**15


@dataclass(frozen=True, eq=False)
class CoarseCopy:
    """Every order costs at least `grid * weight_grid` times what it costs here.

    Times and weights are rounded down, and due dates moved apart by as much as that can shift an end. Jobs
    shorter than the grid are left out, and `kept` are the others.
    """

    costs: Costs
    kept: Int64s
    grid: int
    weight_grid: int

    @classmethod
    def of(cls, costs: Costs) -> "CoarseCopy | None":
        """None if the jobs are so many that no grid is both short enough and fine enough."""
        steps = min(MAX_FIRST_VERTICES // len(costs) - 1, STEPS_IN_A_JOB * len(costs))
        if steps < 4 * len(costs):
            return None
        return cls._on_grid(costs, -(-int(costs.p.sum()) // steps))

    @classmethod
    def within_64_bits(cls, costs: Costs) -> "CoarseCopy":
        """On about the finest grid that leaves room for a sum of tardiness, and for prices on time."""
        span = int(costs.p.sum()) + int(np.abs(costs.d).max())
        return cls._on_grid(costs, min(span * MAX_WEIGHT * len(costs) // 2**58 + 1, int(costs.p.max())))

    @classmethod
    def _on_grid(cls, costs: Costs, grid: int) -> "CoarseCopy":
        weights = (costs.slope, costs.tardy, costs.early, costs.max_tardy, costs.max_early)
        weight_grid = max(int(each.max()) for each in weights) // MAX_WEIGHT + 1
        kept = np.flatnonzero(costs.p >= grid)
        cut = int((costs.p % grid).sum())
        p = costs.p // grid
        d = (costs.d - cut) // grid
        tardy_due = -(-costs.tardy_due // grid)
        slope, tardy, early, max_tardy, max_early = (each // weight_grid for each in weights)
        columns = (p, d, slope, tardy, early, 0 * p, tardy_due, max_tardy, max_early)
        return cls(Costs(*(column[kept] for column in columns)), kept, grid, weight_grid)

    @property
    def header(self) -> dict[str, int]:
        """What a certificate about these jobs must say."""
        return {"grid": self.grid, "weight_grid": self.weight_grid}

    def incumbent_like(self, incumbent: BestSequence) -> BestSequence:
        """An incumbent for these jobs, which passes each gain on to that of the instance."""
        return BestSequence(
            self.costs,
            self.shortened(incumbent.order),
            lambda order: incumbent.consider(self.completed(order, incumbent.order)),
            incumbent.floor // (self.grid * self.weight_grid),
        )

    def shortened(self, order: Int64s) -> Int64s:
        """The kept jobs of a full order."""
        return np.searchsorted(self.kept, order[np.isin(order, self.kept)])

    def completed(self, order: Int64s, like: Int64s) -> Int64s:
        """A full order, in which the jobs that were left out have the places that they have in `like`."""
        full = like.copy()
        full[np.isin(like, self.kept)] = self.kept[order]
        return full
