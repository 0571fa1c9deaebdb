"""What a search by clauses takes from its run: which targets are of use, and how to decide."""

import math
from functools import cached_property

from schedcert.engine.operations.plans import WorkshopRun, job_costs, latest_ends
from schedcert.models.operations.holds import holds_of

# Until it is measured, a proof is taken to double with each such share of the longest deadline.
USUAL_DOUBLING = 0.005
# For a sum, with each such share of what the jobs cost by being in each other's way.
USUAL_DOUBLING_OF_A_SUM = 0.03
# Far below the best value, a few jobs refute a sum, and decisions on the jobs' ends find them. Beyond this
# share of the way, all jobs have a part in it, and decisions on orders do better.
NEAR_SHARE = 0.75
END_HANDICAP = 1.25
END_HANDICAP_WHEN_NEAR = 4.0
# Of every four restarts, how many decide as the best schedule does.
FOLLOWING_WHEN_CLIMBING = 1
FOLLOWING_FROM_ABOVE = 3
# Under a sum of times that slows the proof by half or more, and the heuristic finds the schedules sooner.
FOLLOWING_FOR_A_SUM = 0


class Steering:
    """The run must have a schedule."""

    def __init__(self, run: WorkshopRun, horizon: int) -> None:
        self._run = run
        self._operations = run.instance.operations
        self.goal = run.instance.goal(run.objective)
        # The rules only relax some shops, and then allow a value that no schedule has.
        self.unrefutable = self.goal.ceiling(horizon)

    def useful_targets(self, *, checked: bool = True) -> range:
        """Those whose refutation would lift the checked bound, or else the bound on any evidence."""
        run = self._run
        unit = self.goal.unit
        assert run.value is not None
        bound = run.checked_bound if checked else run.bound
        return range(math.floor(bound / unit), min(math.ceil(run.value / unit), self.unrefutable))

    def usual_doubling(self) -> float:
        useful = self.useful_targets()
        if self.goal.is_max:
            return USUAL_DOUBLING * max(1, *latest_ends(self._operations, self.goal, useful.stop))
        return USUAL_DOUBLING_OF_A_SUM * max(1, useful.stop - min(self._alone, useful.start))

    @cached_property
    def _alone(self) -> int:
        """A sum's value if no job were in another's way."""
        return int(job_costs(self.goal, holds_of(self._operations).soonest).sum())

    def end_handicap(self, target: int, value: int) -> float:
        is_near = target - self._alone > NEAR_SHARE * (value - self._alone)
        return END_HANDICAP_WHEN_NEAR if is_near and not self.goal.counts_jobs else END_HANDICAP

    def following(self, *, from_above: bool = False) -> int:
        if not (self.goal.is_max or self.goal.counts_jobs):
            return FOLLOWING_FOR_A_SUM
        return FOLLOWING_FROM_ABOVE if from_above else FOLLOWING_WHEN_CLIMBING
