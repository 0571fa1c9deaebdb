"""A project in the small whole numbers that the kernels work in, if it fits them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.constraints.rules import Rules
from schedcert.instances.features import (
    ACTIVITIES,
    BUDGETS,
    DUE_DATES,
    MODES,
    PRECEDENCES,
    RELEASE_DATES,
    RESOURCES,
    WEIGHTS,
    WINDOWS,
    Support,
)
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

SUPPORT = Support(
    {ACTIVITIES, MODES, BUDGETS, PRECEDENCES, RESOURCES, WINDOWS, RELEASE_DATES, DUE_DATES, WEIGHTS}
)

# Three times, and a demand with its guard bit, must fit in 32 bits.
MOST_TIME = 2**28
MOST_CAPACITY = 2**30 - 1
# Floats must add up the costs exactly.
MOST_COST = 2**38
# One pass of the serial scheme must stay short, and the distances take the cube of the count.
MOST_JOBS = 10_000
MOST_JOBS_WITH_LAGS = 1024
MOST_DEMANDS = 2_000_000
# As a lag, any two starts within the horizon keep this.
NO_PATH = -2 * MOST_TIME
_ROWS_IN_CACHE = 128
_MOST_ROUNDS = 3
_STEPS_FOR_ROUNDS = 500_000_000


@dataclass(frozen=True, eq=False)
class ProjectNetwork:
    """A mode here is one that fits the resources. They are numbered through, job after job.

    Attributes
    ----------
    choice
        By mode, the choice in the instance's `operations`.
    demand, cost
        A row for each mode, and a column for each resource or budget that can bind.
    arcs
        A row of two jobs and a lag from the end of the first to the start of the second.
    order
        The jobs in an order that keeps the arcs. None if an arc is negative or they form a cycle.
    """

    first_mode: Int64s
    choice: Int64s
    time: Int64s
    demand: Int64s
    capacity: Int64s
    cost: Int64s
    budget: Int64s
    release: Int64s
    arcs: Int64s
    order: list[int] | None
    horizon: int

    @property
    def job_count(self) -> int:
        return len(self.release)

    @property
    def has_modes(self) -> bool:
        return len(self.time) > self.job_count

    @cached_property
    def distances(self) -> NDArray[np.int32] | None:
        """The least lag between each two starts, with one mode a job. None if there is no schedule.

        Two jobs that cannot run together get an arc where the lags leave them only one order.
        """
        time = self.time.astype(np.int32)
        distances = np.full((self.job_count, self.job_count), NO_PATH, dtype=np.int32)
        np.fill_diagonal(distances, 0)
        before, after, lag = self.arcs.T
        np.maximum.at(distances, (before, after), (time[before] + lag).astype(np.int32))
        clashes = np.zeros(distances.shape, dtype=np.bool_)
        for demand, capacity in zip(self.demand.T, self.capacity, strict=True):
            clashes |= demand[:, None] + demand > capacity
        np.fill_diagonal(clashes, False)
        for _ in range(min(_MOST_ROUNDS, _STEPS_FOR_ROUNDS // self.job_count**3)):
            if not _close(distances):
                return None
            is_forced = clashes & (distances > -time) & (distances < time[:, None])
            if not is_forced.any():
                return distances
            distances = np.where(is_forced, time[:, None], distances)
        return distances if _close(distances) else None


def _close(distances: NDArray[np.int32]) -> bool:
    """Floyd and Warshall's longest paths, in place. False at a cycle of positive length."""
    for via in range(len(distances)):
        for first in range(0, len(distances), _ROWS_IN_CACHE):
            rows = distances[first : first + _ROWS_IN_CACHE]
            np.maximum(rows, rows[:, via, None] + distances[via], out=rows)
        if distances.diagonal().any():
            return False
    return True


def _sorted_by_arcs(count: int, arcs: list[tuple[int, int, int]]) -> list[int] | None:
    successors: list[list[int]] = [[] for _ in range(count)]
    waits = [0] * count
    for before, after, lag in arcs:
        if lag < 0:
            return None
        successors[before].append(after)
        waits[after] += 1
    order = [job for job in range(count) if not waits[job]]
    for job in order:
        for after in successors[job]:
            waits[after] -= 1
            if not waits[after]:
                order.append(after)
    return order if len(order) == count else None


def _only_time(time: Int64s, first_mode: Int64s, job: int) -> int | None:
    times = set(time[first_mode[job] : first_mode[job + 1]].tolist())
    return times.pop() if len(times) == 1 else None


def _arcs(rules: Rules, time: Int64s, first_mode: Int64s) -> list[tuple[int, int, int]] | None:
    """None if some lag from an end to a start would depend on a mode."""
    arcs = []
    for earlier, later, length, _ in rules.lags:
        lead = 0 if earlier.is_end else _only_time(time, first_mode, earlier.job)
        work = _only_time(time, first_mode, later.job) if later.is_end else 0
        if lead is None or work is None:
            return None
        arcs.append((earlier.job, later.job, max(length - lead - work, NO_PATH)))
    return arcs


def _has_only_plain_rules(rules: Rules) -> bool:
    has_fixed_capacities = all(len(resource.times) == 1 for resource in rules.resources)
    has_only_earliest_starts = all(limit.latest is None and not limit.point.is_end for limit in rules.limits)
    return has_fixed_capacities and has_only_earliest_starts


def _columns(columns: list[list[int]], rows: int) -> Int64s:
    return np.array(columns, dtype=np.int64).reshape(len(columns), rows).T


def network_of(project: Workshop) -> ProjectNetwork | None:
    """None if the project has other rules than these, or is too large, or plainly has no schedule."""
    rules = project.rules
    operations = project.operations
    count = project.job_count
    size = len(operations.time) * (len(rules.resources) + len(rules.budgets))
    if count > MOST_JOBS or size > MOST_DEMANDS:
        return None
    if not (SUPPORT.supports(project) and _has_only_plain_rules(rules)):
        return None
    horizon = project.horizon
    if horizon >= MOST_TIME:
        return None
    fits = rules.allowed.copy()
    for resource in rules.resources:
        fits &= (resource.demand <= resource.capacities[0]) | (operations.time == 0)
    choice = np.flatnonzero(fits)
    counts = np.bincount(operations.owner[choice], minlength=count)
    if not counts.all():
        return None
    first_mode = np.append(0, np.cumsum(counts))
    time = operations.time[choice].astype(np.int64)
    demands = [((each.demand[choice] * (time > 0)).tolist(), each.capacities[0]) for each in rules.resources]
    demands = [(demand, capacity) for demand, capacity in demands if sum(demand) > capacity]
    costs = [(each.cost[choice].tolist(), each.most) for each in rules.budgets]
    costs = [(cost, most) for cost, most in costs if sum(cost) > most]
    if any(most > MOST_CAPACITY for _, most in demands) or any(max(cost) > MOST_COST for cost, _ in costs):
        return None
    arcs = _arcs(rules, time, first_mode)
    if arcs is None or (costs and len(time) == count):
        return None
    release = operations.release.astype(np.int64)
    for limit in rules.limits:
        release[limit.point.job] = max(release[limit.point.job], max(limit.earliest or 0, 0))
    network = ProjectNetwork(
        first_mode=first_mode,
        choice=choice,
        time=time,
        demand=_columns([demand for demand, _ in demands], len(time)),
        capacity=np.array([capacity for _, capacity in demands], dtype=np.int64),
        cost=_columns([cost for cost, _ in costs], len(time)),
        budget=np.array([most for _, most in costs], dtype=np.int64),
        release=release,
        arcs=np.array(arcs, dtype=np.int64).reshape(-1, 3),
        order=_sorted_by_arcs(count, arcs),
        horizon=horizon,
    )
    if network.order is not None:
        return network
    # Longest lags need the distances between all jobs.
    is_usable = not network.has_modes and count <= MOST_JOBS_WITH_LAGS and network.distances is not None
    return network if is_usable else None
