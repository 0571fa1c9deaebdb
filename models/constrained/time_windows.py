"""When each operation can start and end, in the schedules that end by a horizon and cost at most a value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from schedcert.instances.constraints.rules import WHOLE_JOB, Cap, Point, Rules
from schedcert.instances.operations import Goal

# The windows hold after any number of sweeps, and the solver narrows them further.
MOST_SWEEPS = 20

# From one moment to another that is at least so much later. Operation o starts at 2o and ends at 2o + 1.
_Arc = tuple[int, int, int]


@dataclass(frozen=True)
class TimeWindows:
    """By operation. Where they show that there is no schedule, all are the moment 0, and it `is_empty`."""

    earliest_start: list[int]
    latest_start: list[int]
    earliest_end: list[int]
    latest_end: list[int]
    is_empty: bool

    @cached_property
    def last(self) -> int:
        return max(self.latest_end, default=0)

    def clipped(self, time: int) -> int:
        """A time or length that rules out the same within the windows, and that a solver can hold."""
        return max(-self.last - 1, min(time, self.last + 1))


def _moment(point: Point) -> int:
    return 2 * point.operation + point.is_end


def _arcs(rules: Rules) -> Iterator[_Arc]:
    operations = rules.operations
    jobs = operations.job.tolist()
    for operation, time in enumerate(operations.shortest.tolist()):
        yield 2 * operation, 2 * operation + 1, time
        has_next = operation + 1 < len(jobs) and jobs[operation + 1] == jobs[operation]
        if has_next and operations.routing != "open":
            yield 2 * operation + 1, 2 * operation + 2, 0
    for lag in rules.lags:
        if WHOLE_JOB not in (lag.earlier.operation, lag.later.operation):
            yield _moment(lag.earlier), _moment(lag.later), lag.length
    if not operations.is_flexible and not rules.can_pause:
        for operation, time in enumerate(operations.time.tolist()):
            yield 2 * operation + 1, 2 * operation, -time


def _raise_along(arcs: Sequence[_Arc], moments: list[int]) -> None:
    for _ in range(MOST_SWEEPS):
        before = list(moments)
        for earlier, later, length in arcs:
            moments[later] = max(moments[later], moments[earlier] + length)
        if moments == before:
            return


def _earliest(rules: Rules, arcs: Sequence[_Arc]) -> list[int]:
    operations = rules.operations
    moments = [release for release in operations.release[operations.job].tolist() for _ in range(2)]
    for point, earliest, _, _ in rules.limits:
        if earliest is not None and not point.is_end:
            for operation in rules.operations_at(point):
                moments[2 * operation] = max(moments[2 * operation], earliest)
    _raise_along(arcs, moments)
    return moments


def _latest_ends_of_jobs(goal: Goal, most: int, earliest_ends: Sequence[int], horizon: int) -> list[int]:
    """Under a sum, a job may cost only what is left when all others cost their least."""
    latest_ends = []
    jobs = list(zip(earliest_ends, goal.due.tolist(), goal.weights.tolist(), strict=True))
    least = [weight * (end > due if goal.counts_jobs else max(0, end - due)) for end, due, weight in jobs]
    spare = most - sum(least)
    for (_, due, weight), own in zip(jobs, least, strict=True):
        allowed = most if goal.is_max else spare + own
        if not weight or (goal.counts_jobs and weight <= allowed):
            latest_ends.append(horizon)
        else:
            latest_ends.append(due + allowed // weight)
    return latest_ends


def _latest(
    rules: Rules, arcs: Sequence[_Arc], caps: Sequence[Cap], earliest: Sequence[int], horizon: int
) -> list[int]:
    operations = rules.operations
    jobs = operations.job.tolist()
    earliest_ends = operations.release.tolist()
    for job, end in zip(jobs, earliest[1::2], strict=True):
        earliest_ends[job] = max(earliest_ends[job], end)
    latest_ends = [horizon] * operations.job_count
    for cap in caps:
        allowed = _latest_ends_of_jobs(cap.goal, cap.most, earliest_ends, horizon)
        latest_ends = list(map(min, latest_ends, allowed))
    # With time running backwards, the latest moments are the earliest.
    mirrored = [-latest_ends[job] for job in jobs for _ in range(2)]
    for point, _, latest, _ in rules.limits:
        if latest is not None and (point.is_end or point.operation != WHOLE_JOB):
            for operation in rules.operations_at(point):
                moment = 2 * operation + point.is_end
                mirrored[moment] = max(mirrored[moment], -latest)
    _raise_along([(later, earlier, length) for earlier, later, length in reversed(arcs)], mirrored)
    return [-moment for moment in mirrored]


def time_windows(rules: Rules, goal: Goal, most: int | None, horizon: int) -> TimeWindows:
    caps = rules.caps if most is None else (*rules.caps, Cap(goal, most, -1))
    arcs = sorted(_arcs(rules))
    earliest = _earliest(rules, arcs)
    latest = _latest(rules, arcs, caps, earliest, horizon)
    is_empty = any(first > last for first, last in zip(earliest, latest, strict=True))
    if is_empty:
        earliest = latest = [0] * len(earliest)
    return TimeWindows(earliest[::2], latest[::2], earliest[1::2], latest[1::2], is_empty)
