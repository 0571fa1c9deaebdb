"""One worker's proofs on a front: it settles one target after another."""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.front.archive import Values
from schedcert.engine.pace import Pace
from schedcert.front.judging import reference_of
from schedcert.front.quick_bounds import QuickBounds
from schedcert.front.shared import SharedFront
from schedcert.front.targets import Target, Targets
from schedcert.instances.workshop import Workshop
from schedcert.models.machine_time import trial
from schedcert.problems.constrained.clause_efforts import MAX_OPERATIONS_FOR_CASES
from schedcert.problems.constrained.every_case import EveryCase
from schedcert.verify.fronts.criteria import FrontBound
from schedcert.verify.fronts.geometry import Vector

# A proof must still be checked, so a trial takes at most this share of the time that is left.
SHARE_OF_TIME_LEFT = 0.5
# What it is charged when it has nothing to do, so that the search gets its turn.
IDLE_SECONDS = 0.05
# The quick bounds are pushed out again each time that the time spent has grown by this factor.
GROWTH_BETWEEN_PUSHES = 3


class CornerProver(BounderInSteps):
    """`aim_at` hears of the vectors that it could not settle. The first worker has the quick bounds too."""

    def __init__(
        self, shared: SharedFront, targets: Targets, pace: Pace, worker: int, aim_at: Callable[[Values], None]
    ) -> None:
        self._shared = shared
        self._targets = targets
        self._pace = pace
        self._worker = worker
        self._aim_at = aim_at
        self._random = np.random.default_rng([shared.run.seed, worker])
        self._quick = QuickBounds(shared)
        self._seconds = 0.0
        super().__init__()

    def advance(self) -> float:
        seconds = super().advance()
        self._seconds += seconds
        return seconds

    def _by_clauses(self, capped: Workshop, target: Target) -> Iterator[float]:
        shared = self._shared
        slices = trial.trial(
            capped, self._random, min(target.seconds, SHARE_OF_TIME_LEFT * self._pace.left())
        )
        finding = yield from trial.until_settled(slices, lambda: shared.is_settled(target.vector))
        if finding.schedule is not None:
            shared.offer(finding.schedule)
        if finding.refutation is not None and shared.ledger.has_room_for(finding.refutation):
            shared.ledger.post(FrontBound(target.vector, finding.refutation))

    def _by_every_case(self, capped: Workshop, vector: Vector) -> Iterator[float]:
        run, board = self._shared.side_run(capped, "makespan")
        cases = EveryCase(run)
        while not cases.finished and board.best is None:
            yield cases.advance()
        if board.best is not None:
            self._shared.offer(board.best)
        if board.refutation is not None:
            self._shared.ledger.post(FrontBound(vector, board.refutation[0]))

    def _settle(self, target: Target) -> Generator[float, None, bool]:
        shared = self._shared
        vector = target.vector
        if (yield from self._quick.refute(vector)):
            return True
        capped = shared.criteria.capped(vector)
        if trial.suits(capped):
            yield from self._by_clauses(capped, target)
        if not shared.is_settled(vector) and len(capped.operations) <= MAX_OPERATIONS_FOR_CASES:
            yield from self._by_every_case(capped, vector)
        if shared.is_settled(vector):
            return True
        if target.is_near_a_point and (points := shared.points):
            self._aim_at(tuple(map(min, vector, reference_of(points))))
        yield IDLE_SECONDS
        return False

    def _work(self) -> Iterator[float]:
        tried: set[Vector] = set()
        next_push = 0.0
        while True:
            if self._worker == 0 and self._seconds >= next_push and self._shared.points:
                yield from self._quick.push_out(tried)
                next_push = GROWTH_BETWEEN_PUSHES * self._seconds
            self._shared.open_corners()
            target = self._targets.take()
            if target is None:
                yield IDLE_SECONDS
                continue
            began = self._seconds
            yield self._shared.geometry_seconds
            is_settled = yield from self._settle(target)
            self._targets.report(target, self._seconds - began, is_settled=is_settled)
