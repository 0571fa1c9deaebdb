"""The `prefixes` certificate: extend every prefix that might cost less than a value, until none is left."""

from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import field, integer, require
from schedcert.verify.permutation.job_table import JobTable
from schedcert.verify.permutation.positions import Positions
from schedcert.verify.permutation.walks import Walks

MAX_JOBS, MAX_WORK, MAX_CELLS, LEADERS = 62, 10**11, 4 * 10**7, 12
GUIDES: dict[str, type[Positions | Walks]] = {"positions": Positions, "walks": Walks}


class _Replay:
    """Each column is a prefix. The rows of `state` are its cost, the prices of the jobs left, and when each
    machine is free; those of `jobs` are the set of the jobs left, as bits, and its last job."""

    def __init__(self, table: JobTable, guide: Positions | Walks | None, value: int) -> None:
        self.table, self.guide, self.value = table, guide, value
        self.join = np.maximum if table.is_max else np.add
        self.jobs = np.array([[2**table.jobs - 1], [-1]])
        self.state = np.zeros((2 + table.machines, 1), dtype=table.kind)
        self.state[1] = 0 if guide is None else guide.prices.sum()

    def keep(self, columns: Int64s) -> None:
        self.jobs, self.state = self.jobs.take(columns, axis=1), self.state.take(columns, axis=1)

    def _lacking(self, job: int) -> Int64s:
        return np.flatnonzero(self.jobs[0] & 1 << job)

    def _append(self, job: int, placed: int) -> tuple[Int64s, Ints]:
        table, guide, columns = self.table, self.guide, self._lacking(job)
        jobs, state = self.jobs.take(columns, axis=1), self.state.take(columns, axis=1)
        ready = table.release[job]
        for machine, free_at in enumerate(state[2:]):
            if machine in table.setups:
                free_at += table.setups[machine][:, job].take(jobs[1])
            ready = np.add(np.maximum(free_at, ready), table.times[job, machine], out=free_at)
        jobs[0] -= 1 << job
        jobs[1], state[0] = job, self.join(state[0], table.cost(job, ready))
        alive = state[0] < self.value
        if guide is not None:
            state[1] -= guide.prices[job]
            allowed = self.value - 1 - (0 if table.is_max else state[0])
            alive &= guide.rest(placed, job, state[2:]) + state[1] <= guide.scale * allowed
        return jobs.compress(alive, axis=1), state.compress(alive, axis=1)

    def extend(self, placed: int) -> None:
        parts = []
        for job in range(self.table.jobs):
            parts.append(self._append(job, placed))
            cells = sum(jobs.shape[1] for jobs, _ in parts) * (self.table.machines + 5)
            self.table.afford(cells, MAX_CELLS * (3 if self.table.kind is object else 1))
        self.jobs, self.state = (np.hstack(each) for each in zip(*parts, strict=True))

    def _weight_left(self, sets: Int64s) -> Ints:
        total = np.zeros(len(sets), dtype=self.table.kind)
        for job, weight in enumerate(self.table.weights):
            total[sets & 1 << job != 0] += weight
        return total

    def drop_dominated(self) -> None:
        """A delay of every machine by d delays no later job by more than d."""
        table, weight = self.table, self._weight_left(self.jobs[0])
        # Under a largest cost, all that matters of a prefix's cost is that it is below the value.
        cost, free_at = self.state[0] * (not table.is_max), self.state[2:]
        sets, last = self.jobs[0], self.jobs[1] * bool(table.setups)
        waiting = np.lexsort(
            (table.machines * cost + np.maximum(weight, 1) * free_at.sum(axis=0), sets, last)
        )
        begins = (np.diff(sets[waiting], prepend=-1) != 0) | (np.diff(last[waiting], prepend=-1) != 0)
        group, alive = np.cumsum(begins), np.ones(len(cost), dtype=bool)
        for _ in range(LEADERS):
            follows = np.diff(group, prepend=0) == 0
            leaders = waiting[~follows][np.cumsum(~follows) - 1][follows]
            waiting, group = waiting[follows], group[follows]
            delay = (free_at.take(leaders, axis=1) - free_at.take(waiting, axis=1)).max(axis=0, initial=0)
            if table.is_max or table.counts_jobs:
                beaten = (delay == 0) & (cost[leaders] <= cost[waiting])
            else:
                beaten = cost[leaders] + delay * weight[waiting] <= cost[waiting]
            alive[waiting[beaten]] = False
            waiting, group = waiting[~beaten], group[~beaten]
        self.keep(np.flatnonzero(alive))

    def drop_by_machines(self) -> None:
        """On one machine, Smith's order has the least weighted lateness, and Jackson's the least largest."""
        table, (sets, own) = self.table, np.unique(self.jobs[0], return_inverse=True)
        left = [(sets >> job & 1).astype(table.kind) for job in range(table.jobs)]
        weights, rest = table.weights.tolist(), np.zeros_like(self.state[0])
        weight = 1 if table.is_max else self._weight_left(sets)[own]
        for machine, free_at in enumerate(self.state[2:]):
            loads, after = table.loads[:, machine].tolist(), (table.tails[:, machine] - table.due).tolist()
            ratios = [
                Fraction(load, w) if w else table.horizon + 1 for load, w in zip(loads, weights, strict=True)
            ]
            keys: list[Any] = [-each for each in after] if table.is_max else ratios
            busy, total = np.zeros_like(left[0]), np.full_like(left[0], -table.horizon * table.is_max)
            for job in sorted(range(table.jobs), key=keys.__getitem__):
                busy += loads[job] * left[job]
                if table.is_max:
                    np.maximum(total, busy + after[job], out=total, where=left[job] == 1)
                else:
                    total += (busy + after[job]) * left[job] * weights[job]
            rest = np.maximum(rest, total[own] + weight * free_at)
        self.keep(np.flatnonzero(self.join(self.state[0], rest) < self.value))

    def drop_by_jobs(self) -> None:
        """No job left ends sooner than if it came next, after its least set-ups."""
        table, total = self.table, self.state[0].copy()
        for job in range(table.jobs):
            columns, needs = self._lacking(job), table.loads[job] + table.tails[job]
            end = (self.state[2:].take(columns, axis=1) + needs[:, None]).max(
                axis=0, initial=table.alone[job]
            )
            total[columns] = self.join(total[columns], table.cost(job, end))
        self.keep(np.flatnonzero(total < self.value))


def prefixes_bound(shop: Workshop, objective: str, certificate: Any) -> Fraction:
    """A prefix is dropped only if no order that begins with it costs less than the value, or if another that
    is kept does as well with every ending. So if none is left, no order costs less."""
    require(shop.job_count <= MAX_JOBS, f"this kind of certificate is for up to {MAX_JOBS} jobs")
    guide, given = None, field(certificate, "guide")
    if given is not None:
        kind = field(given, "kind")
        require(isinstance(kind, str) and kind in GUIDES, "the guide must be of the kind positions or walks")
        guide = GUIDES[kind](shop, objective, given)
    table = JobTable(shop, objective) if guide is None else guide.table
    replay, work = _Replay(table, guide, integer(certificate, "value", 0, table.ceiling)), 0
    for placed in range(1, table.jobs + 1):
        table.afford(work := work + (replay.state.size + 1000 * table.machines) * table.jobs, MAX_WORK)
        replay.extend(placed)
        replay.drop_dominated()
        if not table.counts_jobs:
            replay.drop_by_machines()
        replay.drop_by_jobs()
        if not replay.state.size:
            break
    require(not replay.state.size, "some order costs less than the value")
    return replay.value * table.unit
