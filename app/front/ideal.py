"""The ideal point: each objective bounded alone, by the methods that `solve` has for it."""

import math
from dataclasses import replace

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import SECONDS_PER_ITERATION, Pace
from schedcert.front.shared import SharedFront
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.solving.choosing import choose_for
from schedcert.solving.methods import problem_for
from schedcert.verify.fronts.criteria import FrontBound
from schedcert.verify.fronts.geometry import NO_LIMIT, Vector

# The bounds on the corners do much of what `auto` would for an objective on the machines' time.
WEIGHT_OF_MACHINE_TIME = 0.25


class IdealPoint:
    def __init__(self, shared: SharedFront) -> None:
        self._shared = shared
        self._names = shared.criteria.names
        self._sides = [shared.side_run(shared.criteria.shop, name) for name in self._names]

    def _only(self, axis: int, limit: int) -> Vector:
        return tuple(limit if at == axis else NO_LIMIT for at in range(len(self._names)))

    def gather(self) -> None:
        """Take over what the runs have posted, which their boards have verified."""
        shared = self._shared
        for axis, (_, board) in enumerate(self._sides):
            if board.refutation is not None:
                shared.ledger.keep(FrontBound((NO_LIMIT,) * len(self._names), board.refutation[0]))
            if board.best is not None:
                shared.offer(board.best)
            bound = board.checked
            if bound.certificate is not None:
                least = math.ceil(bound.value / shared.criteria.units[axis])
                shared.ledger.keep(
                    FrontBound(self._only(axis, least - 1), bound.certificate, self._names[axis])
                )

    def post_quickly(self) -> None:
        """The quick bounds and a first schedule, whatever the time limit."""
        for run, board in self._sides:
            problem = problem_for(run.instance, run.objective)
            problem.quick_bounds(run)
            if board.refutation is not None:
                break
            if not run.stopped() or all(other.best is None for _, other in self._sides):
                problem.construct(run)
        self.gather()

    def _is_open(self, axis: int) -> bool:
        least = min((point[axis] for point in self._shared.points), default=None)
        return least is None or not self._shared.ledger.refutes(self._only(axis, least - 1))

    def _solve(self, run: WorkshopRun, axis: int) -> None:
        points = self._shared.archive.points
        if points:
            run.offer(min(points, key=lambda point: point.values[axis]).schedule)
        choice = choose_for(run.instance, run.objective, "auto")
        choice.method.target(run, **choice.settings)
        self.gather()

    def raise_for(self, seconds: float, pace: Pace) -> None:
        """Share that time among the objectives whose least value is still open."""
        shared = self._shared
        weights = [WEIGHT_OF_MACHINE_TIME if name in MACHINE_OBJECTIVES else 1 for name in self._names]
        waiting = sorted(range(len(weights)), key=weights.__getitem__)
        until = pace.now() + seconds
        while (waiting := list(filter(self._is_open, waiting))) and not shared.stopped():
            total_weight = max(1, sum(weights[at] for at in waiting))
            axis = waiting.pop(0)
            share = (until - pace.now()) * weights[axis] / total_weight
            run, board = self._sides[axis]
            if run.iterations is None:
                self._solve(run.part(min(share, shared.seconds_left())), axis)
            else:
                self._solve(replace(run, iterations=max(1, round(share / SECONDS_PER_ITERATION))), axis)
                pace.charge(0 if board.closed else share * run.workers)
            shared.open_corners()
