"""The outer bound from prices on the machines' loads and set-ups, pushed out as far as they reach."""

from collections.abc import Generator, Iterator

from schedcert.front.judging import reference_of
from schedcert.front.shared import SharedFront
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.models.machine_time.refuting import Refuter
from schedcert.verify.fronts import geometry
from schedcert.verify.fronts.criteria import FrontBound
from schedcert.verify.fronts.geometry import NO_LIMIT, Vector

# Of checking a certificate, besides what the refuter counts for finding it.
CHECK_SECONDS = 1e-3
# A staircase has at most so many steps, each halfway between two earlier ones.
MAX_STEPS = 256
# A limit is lifted by at most so many halvings.
MAX_HALVINGS = 8
# With more bounds, further quick ones would add more to the file than to the hypervolume.
MAX_BOUNDS = 600


def _with(vector: Vector, axis: int, limit: float) -> Vector:
    return (*vector[:axis], limit, *vector[axis + 1 :])


def _halfway_first(low: int, high: int) -> list[int]:
    """The numbers of this range, coarse before fine: its ends, its middle, its quarters and so on."""
    found = [high, low]
    spans = [(low, high)]
    for left, right in spans:
        if right - left > 1 and len(found) < MAX_STEPS:
            found.append((left + right) // 2)
            spans += [(left, found[-1]), (found[-1], right)]
    return found


class QuickBounds:
    """Its generators yield nominal seconds."""

    def __init__(self, shared: SharedFront) -> None:
        self._shared = shared
        names = shared.criteria.names
        self._refuter = Refuter(shared.criteria.shop)
        self._charged = 0.0
        self._total_axis = names.index("total-workload") if "total-workload" in names else None
        self.suits = (
            not set(names).isdisjoint(MACHINE_OBJECTIVES) and len(shared.criteria.shop.operations) > 0
        )

    def _seconds(self) -> float:
        seconds = self._refuter.seconds - self._charged
        self._charged = self._refuter.seconds
        return seconds + CHECK_SECONDS

    def _bound_at(self, vector: Vector) -> Generator[float, None, FrontBound | None]:
        certificate = self._refuter.refutation(self._shared.caps(vector))
        yield self._seconds()
        return None if certificate is None else FrontBound(vector, certificate)

    def _most_total(self, vector: Vector) -> Generator[float, None, FrontBound | None]:
        """The bound with the highest total workload, under the other limits of the vector."""
        axis = self._total_axis
        assert axis is not None
        least = self._refuter.least_workload(self._shared.caps(_with(vector, axis, NO_LIMIT))).least
        yield self._seconds()
        return (yield from self._bound_at(_with(vector, axis, least - 1))) if least > 0 else None

    def _lifted(self, bound: FrontBound, axis: int, most: int) -> Generator[float, None, FrontBound]:
        """With its limit on this axis raised: in steps that double until one fails, and then halve."""
        if bound.limits[axis] == NO_LIMIT:
            return bound
        if higher := (yield from self._bound_at(_with(bound.limits, axis, NO_LIMIT))):
            return higher
        step = max(1, (most - bound.limits[axis]) >> MAX_HALVINGS)
        least_step = step
        is_doubling = True
        while step >= least_step and bound.limits[axis] < most:
            higher = yield from self._bound_at(_with(bound.limits, axis, bound.limits[axis] + step))
            bound = higher or bound
            is_doubling &= higher is not None
            step = 2 * step if is_doubling else step // 2
        return bound

    def refute(self, vector: Vector) -> Generator[float, None, bool]:
        """Post a bound that is at least the vector, if one is easily had."""
        bound = (yield from self._bound_at(vector)) if self.suits else None
        if bound is None:
            return False
        if self._total_axis is not None:
            higher = yield from self._most_total(vector)
            if higher is not None and geometry.is_at_most(vector, higher.limits):
                bound = higher
        points = self._shared.points
        for axis, most in enumerate(reference_of(points) if points else ()):
            if axis != self._total_axis:
                bound = yield from self._lifted(bound, axis, most)
        self._shared.ledger.post(bound)
        return self._shared.ledger.refutes(vector)

    def _staircases(self, tried: set[Vector]) -> Iterator[float]:
        """The least total workload under each limit on one other objective."""
        shared = self._shared
        length = len(shared.criteria)
        names = shared.criteria.names
        allowed = geometry.least_allowed(shared.ledger.limits, length)
        for name in ("max-workload", "makespan"):
            if name not in names or not allowed:
                continue
            axis = names.index(name)
            least = min(vector[axis] for vector in allowed)
            for limit in _halfway_first(least, max(point[axis] for point in shared.points)):
                vector = _with((NO_LIMIT,) * length, axis, limit)
                if vector not in tried and len(shared.ledger.bounds) < MAX_BOUNDS:
                    tried.add(vector)
                    if bound := (yield from self._most_total(vector)):
                        shared.ledger.post(bound)

    def push_out(self, tried: set[Vector]) -> Iterator[float]:
        """Refute the least vectors that the bounds allow, until none is left that these proofs can refute."""
        shared = self._shared
        if not self.suits or not shared.points:
            return
        if self._total_axis is not None:
            yield from self._staircases(tried)
        while len(shared.ledger.bounds) < MAX_BOUNDS:
            allowed = geometry.least_allowed(shared.ledger.limits, len(shared.criteria))
            yield shared.geometry_seconds
            untried = [vector for vector in allowed if vector not in tried]
            if not untried:
                return
            for vector in untried:
                tried.add(vector)
                if not shared.is_settled(vector):
                    yield from self.refute(vector)
