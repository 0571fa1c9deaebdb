"""The lags and limits of each operation, once the order of every job's operations is known."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from schedcert.instances.constraints.rules import WHOLE_JOB, Limit, Point, Rules


class OperationLag(NamedTuple):
    """A lag between two operations, each at its start or its end."""

    earlier: int
    from_end: bool
    later: int
    to_end: bool
    length: int
    source: int


class Links:
    """By operation. `job_before` and `job_after` are its neighbours in its job, or -1."""

    def __init__(self, rules: Rules, sequence: Sequence[int]) -> None:
        operations = rules.operations
        jobs = operations.job.tolist()
        self._routes: list[list[int]] = [[] for _ in range(operations.job_count)]
        for operation in sequence:
            self._routes[jobs[operation]].append(operation)
        self.job_before = [-1] * len(operations)
        self.job_after = [-1] * len(operations)
        for route in self._routes:
            for before, after in pairwise(route):
                self.job_before[after] = before
                self.job_after[before] = after
        self.into: dict[int, list[OperationLag]] = {}
        self.out_of: dict[int, list[OperationLag]] = {}
        for lag in rules.lags:
            earlier = self._operation(lag.earlier)
            later = self._operation(lag.later)
            link = OperationLag(earlier, lag.earlier.is_end, later, lag.later.is_end, lag.length, lag.source)
            self.into.setdefault(later, []).append(link)
            self.out_of.setdefault(earlier, []).append(link)
        self.limits: dict[int, list[Limit]] = {}
        for limit in rules.limits:
            self.limits.setdefault(self._operation(limit.point), []).append(limit)

    def _operation(self, point: Point) -> int:
        if point.operation != WHOLE_JOB:
            return point.operation
        return self._routes[point.job][-1 if point.is_end else 0]
