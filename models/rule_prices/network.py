"""An instance's routes, lags and limits, as a network on the starts and ends of its operations.

Operation o starts at node 2o, and ends at node 2o + 1.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.constraints.rules import WHOLE_JOB, Point, Rules
from schedcert.instances.operations import Goal

# A node, and the least time between it and another.
Link = tuple[int, int]
# The search for a cycle gives up after so many steps.
MAX_CYCLE_STEPS = 600_000


class LagNetwork:
    """`sources` and `sinks` hold the links into and out of each node, from and to other operations."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        operations = rules.operations
        self.operations = operations
        self.job: list[int] = operations.job.tolist()
        self.pool: list[int] = operations.pool.tolist()
        self.time: list[int] = operations.time.tolist()
        self.all_choices = [range(*ends) for ends in pairwise(operations.first_choice.tolist())]
        usable = self._usable().tolist()
        self.choices = [[choice for choice in choices if usable[choice]] for choices in self.all_choices]
        self.sources: list[list[Link]] = [[] for _ in range(2 * len(operations))]
        self.sinks: list[list[Link]] = [[] for _ in range(2 * len(operations))]
        # The lags between an operation's own start and end. Only the search for a cycle reads them.
        self._inner_links = []
        for earlier, later, length in (*self._route_links(), *self.lag_links()):
            if earlier // 2 == later // 2:
                self._inner_links.append((earlier, later, length))
                continue
            self.sources[later].append((earlier, length))
            self.sinks[earlier].append((later, length))
        self.earliest = [date for date in operations.release[operations.job].tolist() for _ in range(2)]
        self.latest: list[Any] = [math.inf] * len(self.earliest)
        self._read_limits()

    def _usable(self) -> NDArray[np.bool_]:
        operations = self.operations
        usable = self.rules.allowed.copy()
        for resource in self.rules.resources:
            usable &= (resource.demand.astype(object) <= max(resource.capacities)) | (operations.time == 0)
        for budget in self.rules.budgets:
            cheapest = np.minimum.reduceat(budget.cost, operations.first_choice[:-1]).astype(object)
            usable &= budget.cost - cheapest[operations.owner] <= budget.most - cheapest.sum()
        return usable

    def _nodes(self, point: Point, *, is_upper: bool) -> list[int]:
        """The nodes that a limit on the point limits. An open shop's first and last ones are not known."""
        if point.operation == WHOLE_JOB and point.is_end != is_upper:
            return []
        return [2 * operation + point.is_end for operation in self.rules.operations_at(point)]

    def lag_links(self) -> Iterator[tuple[int, int, int]]:
        for lag in self.rules.lags:
            for earlier in self._nodes(lag.earlier, is_upper=True):
                for later in self._nodes(lag.later, is_upper=False):
                    yield earlier, later, lag.length

    def is_followed(self, operation: int) -> bool:
        """Whether the next operation comes after it on its route."""
        job = self.job
        is_inner = operation + 1 < len(job) and job[operation] == job[operation + 1]
        return is_inner and self.operations.routing != "open"

    def _route_links(self) -> Iterator[tuple[int, int, int]]:
        rules = self.rules
        for operation in filter(self.is_followed, range(len(self.job))):
            travel = {0}
            if rules.transport is not None:
                travel = {
                    rules.transport_time(self.pool[here], self.pool[there])
                    for here in self.all_choices[operation]
                    for there in self.all_choices[operation + 1]
                }
            yield 2 * operation + 1, 2 * operation + 2, min(travel)
            if rules.no_wait:
                yield 2 * operation + 2, 2 * operation + 1, -max(travel)

    def _read_limits(self) -> None:
        for point, earliest, latest, _ in self.rules.limits:
            if earliest is not None:
                for node in self._nodes(point, is_upper=False):
                    self.earliest[node] = max(self.earliest[node], earliest)
            if latest is not None:
                for node in self._nodes(point, is_upper=True):
                    self.latest[node] = min(self.latest[node], latest)
        for cap in self.rules.caps:
            self.latest = self.latest_for(cap.goal, cap.most)

    def latest_for(self, goal: Goal, most: int) -> list[Any]:
        """`latest`, for the schedules whose value is at most that."""
        deadlines: list[Any] = []
        for due, weight in zip(goal.due.tolist(), goal.weights.tolist(), strict=True):
            if goal.counts_jobs:
                deadlines.append(due if weight > most else math.inf)
            else:
                deadlines.append(due + most // weight if weight else math.inf)
        latest = list(self.latest)
        latest[1::2] = [min(time, deadlines[job]) for time, job in zip(latest[1::2], self.job, strict=True)]
        return latest

    @cached_property
    def order(self) -> list[int]:
        """The operations, each after those that it waits for, as far as no cycle forbids that."""

        def awaited(operation: int) -> Iterator[int]:
            return (node // 2 for node, length in self.sources[2 * operation] if length >= 0 or node % 2)

        order = []
        is_seen = [False] * len(self.job)
        for root in range(len(self.job)):
            path = [] if is_seen[root] else [(root, awaited(root))]
            is_seen[root] = True
            while path:
                operation, others = path[-1]
                other = next((each for each in others if not is_seen[each]), None)
                if other is None:
                    order.append(operation)
                    path.pop()
                else:
                    is_seen[other] = True
                    path.append((other, awaited(other)))
        return order

    @cached_property
    def has_backward_links(self) -> bool:
        place = {operation: at for at, operation in enumerate(self.order)}
        links = ((node, later) for later, sources in enumerate(self.sources) for node, _ in sources)
        return any(place[node // 2] >= place[later // 2] for node, later in links)

    def positive_cycle(self) -> list[int] | None:
        """Nodes, each of which must come after the one before, and the first after the last."""
        if not self._inner_links and not self.has_backward_links:
            return None
        sources = [list(links) for links in self.sources]
        for earlier, later, length in self._inner_links:
            sources[later].append((earlier, length))
        for operation, choices in enumerate(self.all_choices):
            times = self.time[choices.start : choices.stop]
            sources[2 * operation + 1].append((2 * operation, min(times)))
            if not self.rules.can_pause:
                sources[2 * operation].append((2 * operation + 1, -max(times)))
        nodes = [node for operation in self.order for node in (2 * operation, 2 * operation + 1)]
        distance = [0] * len(nodes)
        parent = [-1] * len(nodes)
        for _ in range(max(4, MAX_CYCLE_STEPS // sum(map(len, sources)))):
            before = list(distance)
            for node in (*nodes, *reversed(nodes)):
                for earlier, length in sources[node]:
                    if distance[earlier] + length > distance[node]:
                        distance[node] = distance[earlier] + length
                        parent[node] = earlier
            if distance == before:
                return None
            if cycle := _cycle_among(parent):
                return cycle
        return None


def _cycle_among(parent: list[int]) -> list[int] | None:
    """A cycle of parents has a positive length (Bellman and Ford)."""
    reached_from = [-1] * len(parent)
    for root in range(len(parent)):
        path = []
        node = root
        while node >= 0 and reached_from[node] < 0:
            reached_from[node] = root
            path.append(node)
            node = parent[node]
        if node >= 0 and reached_from[node] == root:
            return path[path.index(node) :][::-1]
    return None
