"""Which vector to try next, and for how long. A trial refutes it, or finds a schedule that is at most it."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from schedcert.front.judging import reference_of
from schedcert.front.shared import SharedFront
from schedcert.numeric.bundles import Float64s
from schedcert.verify.fronts import geometry
from schedcert.verify.fronts.geometry import Vector
from schedcert.verify.fronts.verdicts import decisive

# The nominal seconds of a first trial, and how many times more it gets once such trials keep failing.
FIRST_SECONDS = 0.1
GROWTH = 3
FAILURES_BEFORE_GROWTH = 5
# A shorter trial would take longer to set up than to run.
FIRST_SECONDS_PER_CHOICE = 6e-4
# A queue whose trials all succeed gets so many times the time of one whose trials all fail.
FAVOUR = 5
# The weight of the last trial in a queue's rate of success.
MEMORY = 0.25
WEIGHT_OF_GIVEN = 3
# Of more corners, a sample is compared.
MAX_COMPARED = 200


@dataclass(eq=False)
class _Queue:
    """One way to choose targets. `pick` gets vectors to avoid, and picks none at or above them."""

    pick: Callable[[list[Vector]], Vector | None]
    seconds: float
    weight: float = 1
    failures_in_a_row: int = 0
    success_rate: float = 1
    # The time that it has had, over its share.
    served: float = 0
    failed: list[Vector] = field(default_factory=list)

    def grow(self) -> None:
        self.seconds *= GROWTH
        self.failures_in_a_row = 0
        self.failed = []


class Target(NamedTuple):
    vector: Vector
    seconds: float
    queue: _Queue
    # The middle of a box is too far from all points for the search to reach.
    is_near_a_point: bool


def _not_above(vectors: Sequence[Vector], hard: Sequence[Vector]) -> list[Vector]:
    """What is above a vector that could not be refuted is harder still."""
    firsts = geometry.first_at_most(hard, vectors)
    return [vector for vector, first in zip(vectors, firsts, strict=True) if first is None]


class Targets:
    """Three queues take turns: the vectors that decide a verdict on a given point; the open corners, nearest
    to the bounds first; and the middles of the largest boxes between the bounds and the corners.
    """

    def __init__(self, shared: SharedFront, given: list[Vector]) -> None:
        self._shared = shared
        self._given = given
        self._random = np.random.default_rng(shared.run.seed)
        seconds = max(FIRST_SECONDS, FIRST_SECONDS_PER_CHOICE * len(shared.criteria.shop.operations.pool))
        self._middles = _Queue(self._middle, seconds)
        self._queues = [_Queue(self._corner, seconds), self._middles]
        if given:
            self._queues.insert(0, _Queue(self._deciding, seconds, WEIGHT_OF_GIVEN))
        self._running: list[Vector] = []
        self._lock = threading.Lock()

    def _sample(self, vectors: list[Vector]) -> list[Vector]:
        return [vectors[at] for at in self._random.permutation(len(vectors))[:MAX_COMPARED].tolist()]

    def _reference(self) -> Vector:
        return reference_of([*self._shared.points, *self._given])

    def _boxes(self, lows: list[Vector], highs: list[Vector]) -> Float64s:
        """By high and low, the volume between them, as a share of all that is below the reference point."""
        reference = [max(1, most) for most in self._reference()]

        def shares(vectors: list[Vector], more: int) -> Float64s:
            rows = []
            for vector in vectors:
                pairs = zip(vector, reference, strict=True)
                rows.append([min(value + more, most) / most for value, most in pairs])
            return np.array(rows)

        sides = shares(highs, 1)[:, None] - shares(lows, 0)
        volumes: Float64s = np.maximum(sides, 0).prod(axis=2)
        return volumes

    def _allowed(self) -> list[Vector]:
        return geometry.least_allowed(self._shared.ledger.limits, len(self._shared.criteria))

    def _unrefuted(self, vectors: list[Vector]) -> list[Vector]:
        refuted = geometry.are_refuted(self._shared.ledger.limits, vectors)
        return [vector for vector, is_refuted in zip(vectors, refuted, strict=True) if not is_refuted]

    def _easiest(self, vectors: list[Vector]) -> Vector | None:
        allowed = self._allowed()
        if len(vectors) < 2 or not allowed:
            return next(iter(vectors), None)
        vectors = self._sample(vectors)
        return vectors[int(self._boxes(allowed, vectors).max(axis=1).argmin())]

    def _deciding(self, hard: list[Vector]) -> Vector | None:
        vectors = self._unrefuted(decisive(self._given, self._shared.points))
        return self._easiest(_not_above(vectors, hard))

    def _corner(self, hard: list[Vector]) -> Vector | None:
        return self._easiest(_not_above(self._shared.open_corners(), hard))

    def _middle(self, hard: list[Vector]) -> Vector | None:
        points = self._shared.points
        lows = self._allowed()
        if not points or not lows:
            return None
        reference = self._reference()
        hard = [tuple(map(min, vector, reference)) for vector in hard]
        corners = geometry.corners([*points, *hard], len(reference))
        highs = self._sample(self._unrefuted(corners))
        if not highs or not (boxes := self._boxes(lows, highs)).any():
            return None
        row, column = np.unravel_index(boxes.argmax(), boxes.shape)
        high = highs[row]
        low = lows[column]
        # To cut only some sides removes more of the box. After failures it cuts more of them, and deeper.
        success_rate = self._middles.success_rate
        is_cut = self._random.random(len(high)) > success_rate / 2
        is_cut[self._random.integers(len(high))] = True
        parts = 2 if success_rate > 1 / 2 else 4
        return tuple(
            least + (min(most, last) - least) // parts if cut else most
            for least, most, last, cut in zip(low, high, reference, is_cut, strict=True)
        )

    @property
    def success_rate(self) -> float:
        """Of the recent trials, in the queue that does best."""
        return max(queue.success_rate for queue in self._queues)

    def take(self) -> Target | None:
        """None if there is nothing that another worker is not trying already."""
        with self._lock:
            for queue in sorted(self._queues, key=lambda each: each.served):
                vector = queue.pick([*queue.failed, *self._running])
                if vector is None and queue.failed:
                    queue.grow()
                    vector = queue.pick(self._running)
                if vector is not None:
                    self._running.append(vector)
                    return Target(vector, queue.seconds, queue, queue is not self._middles)
            return None

    def report(self, target: Target, seconds: float, *, is_settled: bool) -> None:
        queue = target.queue
        with self._lock:
            self._running.remove(target.vector)
            queue.success_rate += MEMORY * (is_settled - queue.success_rate)
            queue.served += seconds / (queue.weight * (1 + (FAVOUR - 1) * queue.success_rate))
            queue.failures_in_a_row = 0 if is_settled else queue.failures_in_a_row + 1
            if not is_settled and target.seconds == queue.seconds:
                queue.failed.append(target.vector)
            if queue.failures_in_a_row >= FAILURES_BEFORE_GROWTH:
                queue.grow()
