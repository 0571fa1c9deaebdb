"""Plans to begin from: the jobs in order of their loads and due dates, and the shop run by that order."""

import math

import numpy as np

from schedcert.heuristics.constrained.annealing import RuleListAnnealer
from schedcert.heuristics.constrained.job_ranks import (
    after_predecessors,
    by_urgency,
    job_deadlines,
    job_precedences,
)
from schedcert.heuristics.constrained.packed_rules import MAX_NUMBER, PackedRules
from schedcert.heuristics.constrained.ranking import RankAnnealer
from schedcert.heuristics.constrained.timetable import ANY_CHOICE
from schedcert.heuristics.operations.sums.backward_order import FIRST_SETTINGS, BackwardOrder, JobLoads
from schedcert.numeric.numbers import Floats, Int64s

# The settings of `BackwardOrder`, then the dispatcher's two penalties, then the share of a job's weight that
# goes to those that it waits for, and last how soon after it they are ranked at the latest.
USUAL_SETTINGS = np.array([0.4, 1.2, 0.04, 3.0, 3.0, 0.45, 1.0, 1.0])
# The order misjudges the jobs' ends by more in a longer queue. Its blur grows from so many jobs on.
SHARP_JOBS = 25
MAX_LOADS = 1_000_000
# The hours of so many pools set the clock by which due dates are compared with loads.
BUSIEST_POOLS = 4
# A hard deadline counts as a due date with so many times the largest weight.
DEADLINE_WEIGHT = 1e6
SECONDS_PER_LISTED_JOB = 1e-6
SECONDS_PER_LIST = 1e-4


def _loads(packed: PackedRules, amounts: Floats) -> Floats:
    """By job and pool, the clock time that these amounts by choice take, spread over the machines."""
    operations = packed.operations
    model = packed.model
    shares = packed.open_shares
    speed = model.is_allowed * (shares * operations.capacity)[operations.pool]
    total_speed = np.add.reduceat(speed, operations.first_choice[:-1])[operations.owner]
    loads = np.zeros((operations.job_count, model.pool_count))
    cells = operations.job[operations.owner], operations.pool
    np.add.at(loads, cells, model.is_allowed * amounts / total_speed)
    return loads


def _on_an_even_clock(packed: PackedRules, times: Floats, loads: Floats, shares: Floats) -> Floats:
    """Loads count as if closed time were spread evenly. So Friday night must be as late as Monday morning."""
    busiest = np.argsort(-loads)[:BUSIEST_POOLS]
    if not (loads[busiest[0]] and packed.spans.count):
        return times
    even = [packed.spans.open_before(pool, times) / shares[pool] for pool in busiest]
    return np.asarray(np.average(even, axis=0, weights=loads[busiest]))


def _job_loads(packed: PackedRules) -> JobLoads:
    """A resource counts as one more machine."""
    operations = packed.operations
    shares = packed.open_shares
    job_of_choice = operations.job[operations.owner]
    # On the clock, and divided among the operation's choices.
    time = packed.model.time / shares[operations.pool] / np.diff(operations.first_choice)[operations.owner]
    crews = []
    for resource in packed.rules.resources:
        capacity = max(resource.capacities)
        if capacity < sum(resource.demand.tolist()):
            by_job = np.bincount(job_of_choice, time * resource.demand, operations.job_count)
            crews.append(by_job / float(max(capacity, 1)))
    work = np.column_stack([_loads(packed, packed.model.time.astype(float)), *crews])
    tables = {pool.station: pool.setups for pool in operations.pools if pool.setups is not None}
    means = {station: float(table.mean()) for station, table in tables.items()}
    mean_setups = np.array([means.get(pool.station, 0.0) for pool in operations.pools])
    setups = np.pad(_loads(packed, mean_setups[operations.pool]), ((0, 0), (0, len(crews))))
    goal = packed.goal
    due = goal.due.astype(float)
    weights = goal.weights.astype(float)
    heaviest = max(1.0, weights.max())
    for job, deadline in job_deadlines(packed.rules).items():
        if deadline < work.sum(axis=0).max() + operations.release.max():
            due[job] = min(due[job], deadline) if weights[job] and due[job] else deadline
            weights[job] = DEADLINE_WEIGHT * heaviest
    due = _on_an_even_clock(packed, due, work.sum(axis=0)[: len(shares)], shares)
    lengths = np.bincount(job_of_choice, time, operations.job_count).astype(float)
    return JobLoads(work, setups, lengths, due, weights, packed.mean_time / float(shares.mean()))


class FirstLists:
    """Loads first plans into an annealer. Each method returns its nominal seconds."""

    def __init__(self, packed: PackedRules, annealer: RuleListAnnealer, ranker: RankAnnealer | None) -> None:
        self._packed = packed
        self._annealer = annealer
        self._ranker = ranker
        model = packed.model
        self._precedences = np.array(job_precedences(packed.rules), dtype=np.int64).reshape(-1, 2).T
        has_room = model.job_count * (model.pool_count + len(packed.rules.resources)) <= MAX_LOADS
        self._loads = _job_loads(packed) if has_room and model.machine_count else None
        self._urgent_first = np.array(by_urgency(packed.rules, packed.goal), dtype=np.int64)

    def _wishes(self, jobs: Int64s) -> Int64s:
        """Jobs go to the factories in turn. Under budgets, each operation takes its cheapest choice."""
        packed = self._packed
        operations = packed.operations
        if operations.factory_count > 1:
            return operations.first_choice[:-1] + np.argsort(jobs)[operations.job] % operations.factory_count
        if not packed.rules.budgets:
            return np.full(packed.size, ANY_CHOICE)
        budgets = packed.rules.budgets
        shares = np.sum([each.cost / float(min(abs(each.most), MAX_NUMBER) + 1) for each in budgets], axis=0)
        cheapest_first = np.lexsort((shares, ~packed.rules.allowed, operations.owner))
        return cheapest_first[operations.first_choice[:-1]]

    def job_by_job(self, jobs: Int64s | None = None) -> float:
        """Each job in turn takes the first gaps. By default the most urgent goes first."""
        packed = self._packed
        if jobs is None:
            jobs = self._urgent_first
        else:
            jobs = np.array(after_predecessors(packed.rules, jobs.tolist()))
        sequence = np.argsort(np.argsort(jobs)[packed.operations.job], kind="stable")
        self._annealer.load(sequence, self._wishes(jobs))
        return self._annealer.seconds_worked() + SECONDS_PER_LIST + SECONDS_PER_LISTED_JOB * len(jobs)

    def by_order(self, jobs: Int64s, settings: Floats) -> float:
        if self._ranker is None:
            return self.job_by_job(jobs)
        idle_penalty, setup_penalty = settings[len(FIRST_SETTINGS) :][:2]
        self._ranker.load(jobs, idle_penalty, setup_penalty)
        return self._annealer.seconds_worked() + SECONDS_PER_LIST

    def by_urgency(self) -> float:
        return self.by_order(self._urgent_first, USUAL_SETTINGS)

    def by_loads(self, settings: Floats) -> float:
        if self._loads is None:
            return self.by_order(self._urgent_first, settings)
        passed_on, lag = settings[-2:]
        before, after = self._precedences
        weights = self._loads.weights.copy()
        part_counts = np.bincount(after, minlength=len(weights))
        np.add.at(weights, before, passed_on * weights[after] / part_counts[after])
        backward = BackwardOrder(self._loads._replace(weights=weights))
        setup_share, lead, spread, blur = settings[: len(FIRST_SETTINGS)]
        blur *= math.sqrt(max(1.0, len(weights) / SHARP_JOBS))
        ranks = np.argsort(backward.order(setup_share, lead, spread, blur)).astype(float)
        np.minimum.at(ranks, before, ranks[after] + (lag - 1) * len(ranks) / 4)
        return backward.seconds + self.by_order(np.argsort(ranks, kind="stable"), settings)
