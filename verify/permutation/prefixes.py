"""The `prefixes` certificate: extend every prefix that might cost less than a value, until none is left."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import field, integer, require
from schedcert.verify.permutation.job_table import NO_JOB, JobTable
from schedcert.verify.permutation.positions import Positions
from schedcert.verify.permutation.walks import Walks

MAX_JOBS = 62
MAX_WORK = 10**11
MAX_CELLS = 4 * 10**7
# How many prefixes of one group are tried as better than the others.
LEADERS = 12

# A guide bounds what the jobs after a prefix cost.
Guide = Positions | Walks
GUIDES: dict[str, type[Guide]] = {"positions": Positions, "walks": Walks}


class _Prefixes(NamedTuple):
    """The last axis of each array is the prefix."""

    # The jobs that are still to come, with a bit for each.
    left: Int64s
    last_job: Int64s
    cost: Ints
    # The guide's prices of the jobs that are still to come.
    prices_left: Ints
    # By machine.
    free_at: Ints

    def only(self, which: Int64s) -> "_Prefixes":
        return _Prefixes(*(array.take(which, axis=-1) for array in self))

    def lacking(self, job: int) -> Int64s:
        return np.flatnonzero(self.left & (1 << job))


class _Replay:
    def __init__(self, table: JobTable, guide: Guide | None, value: int) -> None:
        self.table = table
        self.guide = guide
        self.value = value
        # How a job's cost joins that of the others.
        self.join = np.maximum if table.is_max else np.add
        self.prefixes = _Prefixes(
            left=np.array([2**table.job_count - 1]),
            last_job=np.array([NO_JOB]),
            cost=np.zeros(1, dtype=table.kind),
            prices_left=np.array([0 if guide is None else guide.prices.sum()], dtype=table.kind),
            free_at=np.zeros((table.machine_count, 1), dtype=table.kind),
        )

    def __len__(self) -> int:
        return len(self.prefixes.cost)

    def _keep(self, is_kept: np.ndarray) -> None:
        self.prefixes = self.prefixes.only(np.flatnonzero(is_kept))

    def _with_job(self, job: int, placed: int) -> _Prefixes:
        """The prefixes that lack the job, with it added. Those that the guide rules out are left out."""
        table = self.table
        left, last_job, cost, prices_left, free_at = self.prefixes.only(self.prefixes.lacking(job))
        end = table.release[job]
        for machine in range(table.machine_count):
            if machine in table.setups:
                free_at[machine] += table.setups[machine][:, job].take(last_job)
            np.add(np.maximum(free_at[machine], end), table.times[job, machine], out=free_at[machine])
            end = free_at[machine]
        left -= 1 << job
        last_job[:] = job
        self.join(cost, table.cost(job, end), out=cost)
        is_hopeful = cost < self.value
        if self.guide is not None:
            prices_left -= self.guide.prices[job]
            allowed = self.value - 1 if table.is_max else self.value - 1 - cost
            is_hopeful &= self.guide.rest(placed, job, free_at) + prices_left <= self.guide.scale * allowed
        return _Prefixes(left, last_job, cost, prices_left, free_at).only(np.flatnonzero(is_hopeful))

    def extend(self, placed: int) -> None:
        table = self.table
        most_cells = MAX_CELLS * (3 if table.kind is object else 1)
        by_job = []
        count = 0
        for job in range(table.job_count):
            by_job.append(self._with_job(job, placed))
            count += len(by_job[-1].cost)
            table.afford(count * (table.machine_count + 5), most_cells)
        self.prefixes = _Prefixes(*(np.concatenate(arrays, axis=-1) for arrays in zip(*by_job, strict=True)))

    def _weight_of(self, sets: Int64s) -> Ints:
        total = np.zeros(len(sets), dtype=self.table.kind)
        for job, weight in enumerate(self.table.weights):
            total[(sets & (1 << job)) != 0] += weight
        return total

    def drop_dominated(self) -> None:
        """Prefixes are compared within a group that has the same jobs left and, with set-ups, the same last
        job. A delay of every machine by some time delays no later job by more than that."""
        table = self.table
        left, last_job, cost, _, free_at = self.prefixes
        weight = self._weight_of(left)
        if table.is_max:  # All that matters of a prefix's cost is that it is below the value.
            cost = np.zeros_like(cost)
        if not table.setups:
            last_job = np.zeros_like(last_job)
        # Any order within a group is sound. The most promising come first, and lead in turn.
        promise = table.machine_count * cost + np.maximum(weight, 1) * free_at.sum(axis=0)
        waiting = np.lexsort((promise, left, last_job))
        begins_group = (np.diff(left[waiting], prepend=-1) != 0) | (
            np.diff(last_job[waiting], prepend=-1) != 0
        )
        group = np.cumsum(begins_group)
        is_kept = np.ones(len(cost), dtype=bool)
        for _ in range(LEADERS):
            leads = np.diff(group, prepend=0) != 0
            leader = waiting[leads][np.cumsum(leads) - 1][~leads]
            waiting = waiting[~leads]
            group = group[~leads]
            delay = (free_at.take(leader, axis=1) - free_at.take(waiting, axis=1)).max(axis=0, initial=0)
            if table.is_max or table.counts_jobs:
                is_beaten = (delay == 0) & (cost[leader] <= cost[waiting])
            else:
                is_beaten = cost[leader] + delay * weight[waiting] <= cost[waiting]
            is_kept[waiting[is_beaten]] = False
            waiting = waiting[~is_beaten]
            group = group[~is_beaten]
        self._keep(is_kept)

    def _least_lateness(self, machine: int, is_left: list[Ints]) -> Ints:
        """For sets of jobs that have one machine to themselves from time 0. Jackson's order has the least
        largest lateness, and Smith's the least weighted sum. `is_left` has a 0 or 1 by job and set."""
        table = self.table
        loads = table.loads[:, machine].tolist()
        weights = table.weights.tolist()
        # A job's lateness is at least its end on the machine plus this.
        delivery = (table.tails[:, machine] - table.due).tolist()

        def rank(job: int) -> Fraction | int:
            if table.is_max:
                return -delivery[job]
            return Fraction(loads[job], weights[job]) if weights[job] else table.horizon + 1

        busy = np.zeros_like(is_left[0])
        total = np.full_like(busy, -table.horizon if table.is_max else 0)
        for job in sorted(range(table.job_count), key=rank):
            busy += loads[job] * is_left[job]
            if table.is_max:
                np.maximum(total, busy + delivery[job], out=total, where=is_left[job] == 1)
            else:
                total += (busy + delivery[job]) * is_left[job] * weights[job]
        return total

    def drop_by_machines(self) -> None:
        """The jobs that are left must all pass each machine, once it is free."""
        table = self.table
        sets, set_of_prefix = np.unique(self.prefixes.left, return_inverse=True)
        is_left = [((sets >> job) & 1).astype(table.kind) for job in range(table.job_count)]
        # What it costs if the machine is free one unit later.
        weight = 1 if table.is_max else self._weight_of(sets)[set_of_prefix]
        rest = np.zeros_like(self.prefixes.cost)
        for machine, free_at in enumerate(self.prefixes.free_at):
            rest = np.maximum(rest, self._least_lateness(machine, is_left)[set_of_prefix] + weight * free_at)
        self._keep(self.join(self.prefixes.cost, rest) < self.value)

    def drop_by_jobs(self) -> None:
        """No job left ends sooner than if it came next, after its least set-ups."""
        table = self.table
        total = self.prefixes.cost.copy()
        for job in range(table.job_count):
            lacking = self.prefixes.lacking(job)
            still_needed = table.loads[job] + table.tails[job]
            by_machine = self.prefixes.free_at.take(lacking, axis=1) + still_needed[:, None]
            end = by_machine.max(axis=0, initial=table.soonest[job])
            total[lacking] = self.join(total[lacking], table.cost(job, end))
        self._keep(total < self.value)


def _read_guide(shop: Workshop, objective: str, certificate: Any) -> Guide | None:
    given = field(certificate, "guide")
    if given is None:
        return None
    kind = field(given, "kind")
    require(isinstance(kind, str) and kind in GUIDES, "the guide must be of the kind positions or walks")
    return GUIDES[kind](shop, objective, given)


def prefixes_bound(shop: Workshop, objective: str, certificate: Any) -> Fraction:
    """Dynamic programming over sets of jobs (Held and Karp), with dominance and bounds.

    A prefix is dropped only if no order that begins with it costs less than the value, or if another that is
    kept does as well with every ending. So if none is left, no order costs less.
    """
    require(shop.job_count <= MAX_JOBS, f"this kind of certificate is for up to {MAX_JOBS} jobs")
    guide = _read_guide(shop, objective, certificate)
    table = JobTable(shop, objective) if guide is None else guide.table
    value = integer(certificate, "value", 0, table.ceiling)
    replay = _Replay(table, guide, value)
    work = 0
    for placed in range(1, table.job_count + 1):
        work += (len(replay) * (table.machine_count + 2) + 1000 * table.machine_count) * table.job_count
        table.afford(work, MAX_WORK)
        replay.extend(placed)
        replay.drop_dominated()
        if not table.counts_jobs:
            replay.drop_by_machines()
        replay.drop_by_jobs()
        if len(replay) == 0:
            break
    require(len(replay) == 0, "some order costs less than the value")
    return value * table.unit
