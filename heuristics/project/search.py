"""The search for a project's least makespan: one population after another, each with more time.

Within each, the radius that keeps the members apart shrinks to nothing as its time runs out.
"""

import math
import threading
from collections.abc import Iterator

import numpy as np

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.engine.pace import Pace
from schedcert.heuristics.project.breeding import breed
from schedcert.heuristics.project.network import ProjectNetwork
from schedcert.heuristics.project.population import Population, mean_distance, population_of
from schedcert.heuristics.project.scheme import best_plan, scheme_of
from schedcert.heuristics.slices import SlicedSearch, TryBudget
from schedcert.numeric.numbers import Int64s

SECONDS_FOR_A_PLACEMENT = 3e-8
SECONDS_WITH_LAGS = 1.5e-8
PIECE_SECONDS = 0.005
PLACEMENTS_FOR_A_CHILD = 2.5
# The first population has time for so many children, and each further one for several times as many.
FIRST_CHILDREN = 3000
GROWTH = 6
# The one that would not leave time for much more takes all that is left.
LAST_TAKES = 2.5
MEMBERS_BY_ROOT_OF_CHILDREN = 0.45
MEMBERS = (4, 2000)
MOST_MEMBER_JOBS = 4_000_000
# The first radius, as a share of the distance between two shaken members.
FIRST_RADIUS = 0.55
# The best schedule of all joins a population only so late, lest the others gather round it.
JOINS_AT = 0.7
STALE_SECONDS_FOR_A_PAIR = 3e-4
# The board checks each schedule, so the search works for some time between two that it posts.
POSTING_SECONDS_FOR_A_RULE = 2e-5


class Record:
    """What the workers share: how long all have worked, and when the best makespan last fell."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.best = math.inf
        self.seconds = 0.0
        self.seconds_at_gain = 0.0

    def add(self, seconds: float, best: int) -> None:
        with self._lock:
            self.seconds += seconds
            if best < self.best:
                self.best = best
                self.seconds_at_gain = self.seconds


def _by_latest_start(network: ProjectNetwork, modes: Int64s) -> Int64s:
    time = network.time[modes]
    if network.order is None:
        assert network.distances is not None
        return np.argsort(-(network.distances + time).max(axis=1), kind="stable")
    order = np.array(network.order)
    tails = time.tolist()
    times = time.tolist()
    place = np.argsort(order)
    last_first = np.argsort(-place[network.arcs[:, 0]])
    for before, after, lag in network.arcs[last_first].tolist():
        tails[before] = max(tails[before], times[before] + lag + tails[after])
    return order[np.argsort(-np.array(tails)[order], kind="stable")]


def _cheapest_modes(network: ProjectNetwork) -> Int64s:
    """Each job's mode that takes least of the budgets, and of those the quickest."""
    owners = np.repeat(np.arange(network.job_count), np.diff(network.first_mode))
    shares = (network.cost / (np.abs(network.budget) + 1.0)).sum(axis=1)
    return np.lexsort((network.time, shares, owners))[network.first_mode[:-1]]


class ProjectSearch(SlicedSearch):
    """One worker's search."""

    def __init__(
        self, run: WorkshopRun, pace: Pace, network: ProjectNetwork, record: Record, worker: int
    ) -> None:
        super().__init__(pace)
        self._run = run
        self._network = network
        self._record = record
        self._scheme = scheme_of(network, run.seed, worker)
        self._placement_seconds = SECONDS_WITH_LAGS if network.order is None else SECONDS_FOR_A_PLACEMENT
        self._child_seconds = PLACEMENTS_FOR_A_CHILD * network.job_count * SECONDS_FOR_A_PLACEMENT
        self._posted = self._scheme.best
        self._posting_gap = POSTING_SECONDS_FOR_A_RULE * (network.job_count + len(network.arcs))
        self._since_posting = math.inf

    @property
    def stale(self) -> bool:
        pairs = self._network.job_count * len(self._network.time)
        return self._record.seconds > 3 * self._record.seconds_at_gain + STALE_SECONDS_FOR_A_PAIR * pairs

    def _board_makespan(self) -> float:
        value = self._run.value
        return math.inf if value is None else math.ceil(value / self._run.instance.unit)

    def conclude(self) -> None:
        best = self._scheme.best
        if best < min(self._posted, self._board_makespan()):
            offer_plan(self._run, best_plan(self._scheme, self._network))
            self._since_posting = 0.0
        self._posted = best

    def _breed(self, population: Population, placements: int) -> float:
        scheme = self._scheme
        before = scheme.placements
        breed(scheme, population, placements)
        seconds = (scheme.placements - before) * self._placement_seconds
        self._record.add(seconds, scheme.best)
        self._since_posting += seconds
        meets_bound = scheme.best * self._run.instance.unit <= self._run.bound
        if meets_bound or self._since_posting >= self._posting_gap:
            self.conclude()
        return seconds

    def _add(self, population: Population, order: Int64s, modes: Int64s) -> float:
        self._scheme.order[: len(order)] = order
        self._scheme.mode[: len(modes)] = modes
        return self._breed(population, 0)

    def _add_the_best(self, population: Population) -> float:
        """The board's schedule, wherever it came from."""
        network = self._network
        schedule = self._run.best
        assert schedule is not None
        plan = plan_as_it_stands(self._run.instance, schedule)
        order = np.arange(network.job_count) if network.order is None else np.array(network.order)
        by_start = order[np.argsort(plan.start[order], kind="stable")]
        return self._add(population, by_start, np.searchsorted(network.choice, plan.choice))

    def _size_for(self, seconds: float) -> int:
        wanted = MEMBERS_BY_ROOT_OF_CHILDREN * math.sqrt(seconds / self._child_seconds)
        return int(max(MEMBERS[0], min(wanted, MEMBERS[1], MOST_MEMBER_JOBS / self._scheme.row)))

    def _evolve(self, budget: TryBudget, size: int, first: tuple[Int64s, Int64s]) -> Iterator[float]:
        population = population_of(self._scheme, size)
        piece = min(PIECE_SECONDS, budget.length / 50)
        placements = max(1, int(piece / self._placement_seconds))
        yield budget.spend(self._add(population, *first))
        while population.count < size:
            yield budget.spend(self._breed(population, max(1, placements // 10)))
        radius = FIRST_RADIUS * mean_distance(population)
        joined = math.inf
        while (progress := budget.progress()) < 1:
            population.radius = radius * (1 - progress)
            if progress > JOINS_AT and self._board_makespan() < joined:
                joined = self._board_makespan()
                yield budget.spend(self._add_the_best(population))
            yield budget.spend(self._breed(population, placements))

    def _work(self) -> Iterator[float]:
        modes = _cheapest_modes(self._network)
        first = _by_latest_start(self._network, modes), modes
        seconds = FIRST_CHILDREN * self._child_seconds
        while True:
            left = self._pace.left()
            is_last = left < LAST_TAKES * seconds
            budget = TryBudget(self._pace, math.inf if is_last else seconds)
            # A worker also gives time to the bounds.
            yield from self._evolve(budget, self._size_for(min(budget.length, left / 2)), first)
            seconds *= GROWTH


def searches(run: WorkshopRun, pace: Pace, network: ProjectNetwork) -> list[ProjectSearch]:
    record = Record()
    return [ProjectSearch(run, pace, network, record, worker) for worker in range(run.workers)]
