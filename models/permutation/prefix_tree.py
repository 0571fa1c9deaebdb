"""Breadth-first branch and bound with dominance, over the prefixes of a job order.

One position at a time, it keeps all prefixes that might still lead to a value below a cutoff. A prefix's
*fronts* are the moments at which it leaves each machine free.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.instances.bound import Certificate
from schedcert.numeric.numbers import Int64s, Ints

MAX_JOBS = 62
# Of the prefixes of the same jobs, so many may dominate others.
LEADERS = 12
MAX_CELLS = 16_000_000


class Guide(Protocol):
    """A bound with job prices, which also bounds what is left to do after any prefix."""

    @property
    def scale(self) -> int: ...
    @property
    def prices(self) -> Int64s: ...
    def certificate(self) -> Certificate: ...
    def rest(self, placed: int, job: int, fronts: Ints) -> Ints:
        """`scale` times the cost of the jobs after this one is at least this, plus their prices."""


@dataclass(frozen=True, eq=False)
class _Prefixes:
    """Prefixes of one length. The last axis of each array is by prefix."""

    # A bit for each job that is still to come.
    free: Int64s
    last: Int64s
    # The place, among the prefixes that are one job shorter, of the one that it extends.
    parent: Int64s
    cost: Ints
    # The sum of the free jobs' prices.
    prices: Int64s
    # By machine and prefix.
    fronts: Ints

    def __len__(self) -> int:
        return len(self.free)

    def only(self, kept: Int64s) -> "_Prefixes":
        return _Prefixes(*(column.take(kept, axis=-1) for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: list["_Prefixes"]) -> "_Prefixes":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis=-1) for column in columns))


class TooWide(Exception):
    """The prefixes would take too much memory."""


class PrefixTree:
    """A guide's sums must fit int64."""

    def __init__(self, line: FlowLine, guide: Guide | None) -> None:
        self._line = line
        self.guide = guide
        self._setups = line.widened(line.setups).transpose(1, 2, 0).copy()
        self._loads = line.times + line.least_setups
        self._prices = np.zeros(line.job_count, dtype=np.int64) if guide is None else guide.prices
        self.found: Int64s | None = None
        self._cell_seconds = 4e-8 if line.times.dtype == object else 3.5e-9
        self._max_prefixes = MAX_CELLS // (line.machine_count + 5) // (5 if line.times.dtype == object else 1)

    def _combined(self, cost: Any, more: Any) -> Any:
        return np.maximum(cost, more) if self._line.is_max else cost + more

    def _with_job(self, layer: _Prefixes, job: int, placed: int, cutoff: int) -> _Prefixes:
        """The prefixes that this job extends to `placed` jobs, less those that the guide rules out."""
        line = self._line
        parents = np.flatnonzero(layer.free >> job & 1)
        fronts = layer.fronts.take(parents, axis=1)
        end = line.release[job]
        if line.has_setups:
            fronts += self._setups[job].take(layer.last[parents], axis=1)
        for front, time in zip(fronts, line.times[job], strict=True):
            np.maximum(front, end, out=front)
            front += time
            end = front
        cost = self._combined(layer.cost[parents], line.costs(job, end))
        prices = layer.prices[parents] - self._prices[job]
        hopeful = cost < cutoff
        if self.guide is not None:
            rest = self.guide.rest(placed, job, fronts) + prices
            hopeful &= rest <= self.guide.scale * (cutoff - 1 - (0 if line.is_max else cost))
        free = layer.free[parents] ^ (1 << job)
        last = np.full(len(parents), job)
        return _Prefixes(free, last, parents, cost, prices, fronts).only(np.flatnonzero(hopeful))

    def _undominated(self, layer: _Prefixes) -> Int64s:
        """A prefix gives way to one of the same jobs that is cheaper by what its later fronts could cost."""
        line = self._line
        weight: Any = sum(
            each * (layer.free >> job & 1).astype(layer.cost.dtype) for job, each in enumerate(line.weights)
        )
        cost = 0 * layer.cost if line.is_max else layer.cost
        merit = cost * line.machine_count + np.maximum(weight, 1) * layer.fronts.sum(axis=0)
        last = layer.last * line.has_setups
        # Rivals have the same free jobs and, where set-ups count, the same last job. The best of each set of
        # rivals is its leader, and removes those that it dominates. Then the best of the rest leads.
        rest = np.lexsort((merit, layer.free, last))
        kept = []
        for _ in range(LEADERS):
            is_leader = np.ones(len(rest), dtype=bool)
            is_leader[1:] = (np.diff(layer.free[rest]) | np.diff(last[rest])) != 0
            leaders = rest[is_leader]
            kept.append(leaders)
            leader = leaders[np.cumsum(is_leader)[~is_leader] - 1]
            rest = rest[~is_leader]
            lags = layer.fronts.take(leader, axis=1) - layer.fronts.take(rest, axis=1)
            delay = np.maximum(lags.max(axis=0), 0)
            if line.is_max or line.counts_jobs:
                rest = rest[(delay > 0) | (cost[leader] > cost[rest])]
            else:
                rest = rest[cost[leader] + weight[rest] * delay > cost[rest]]
        return np.concatenate([*kept, rest])

    def _machine_bound(self, layer: _Prefixes) -> Ints:
        """Each machine alone takes the free jobs by Smith's rule, or for a largest cost by Jackson's."""
        line = self._line
        sets, of_prefix = np.unique(layer.free, return_inverse=True)
        is_free = (sets >> np.arange(line.job_count)[:, None] & 1).astype(layer.cost.dtype)
        rest = np.zeros_like(layer.cost)
        weight = 1 if line.is_max else np.einsum("j,js->s", line.weights, is_free)[of_prefix]
        for front, loads, lateness in zip(layer.fronts, self._loads.T, line.tails.T - line.due, strict=True):
            busy = 0
            total = np.full(len(sets), -line.horizon * line.is_max, dtype=rest.dtype)
            keys = -lateness if line.is_max else loads / (line.weights + 1e-30)
            for job in np.argsort(keys, kind="stable").tolist():
                busy = busy + loads[job] * is_free[job]
                if line.is_max:
                    total = np.where(is_free[job] > 0, np.maximum(total, busy + lateness[job]), total)
                else:
                    total += line.weights[job] * is_free[job] * (busy + lateness[job])
            rest = np.maximum(rest, weight * front + total[of_prefix])
        return rest

    def _job_bound(self, layer: _Prefixes) -> Ints:
        """Each free job as if it came next."""
        line = self._line
        rest = np.zeros_like(layer.cost)
        for job, reach in enumerate(self._loads + line.tails):
            at = np.flatnonzero(layer.free >> job & 1)
            end = (layer.fronts.take(at, axis=1) + reach[:, None]).max(axis=0)
            end = np.maximum(end, line.release[job] + line.times[job].sum())
            rest[at] = self._combined(rest[at], line.costs(job, end))
        return rest

    def _seconds(self, prefixes: int, passes: float) -> float:
        return 2e-5 + prefixes * passes * (self._line.machine_count + 4) * self._cell_seconds

    def _empty_prefix(self) -> _Prefixes:
        line = self._line
        return _Prefixes(
            free=np.array([2**line.job_count - 1]),
            last=np.array([-1]),
            parent=np.array([0]),
            cost=np.zeros(1, dtype=line.times.dtype),
            prices=np.array([self._prices.sum()]),
            fronts=np.zeros((line.machine_count, 1), dtype=line.times.dtype),
        )

    def search(self, cutoff: int) -> Iterator[float]:
        """Yields nominal seconds. `found` then holds an order below the cutoff, if there is one."""
        self.found = None
        line = self._line
        jobs = line.job_count
        bounds = [self._job_bound] if line.counts_jobs else [self._machine_bound, self._job_bound]
        layer = self._empty_prefix()
        # By length, each prefix's last job and parent.
        history = []
        for placed in range(1, jobs + 1):
            parts = []
            for job in range(jobs):
                parts.append(self._with_job(layer, job, placed, cutoff))
                yield self._seconds(len(layer), (jobs - placed + 2) / jobs) + 3e-6 * line.machine_count
                if sum(map(len, parts)) > self._max_prefixes:
                    raise TooWide
            layer = _Prefixes.joined(parts)
            parts.clear()
            count = len(layer)
            layer = layer.only(self._undominated(layer))
            yield self._seconds(count, 12) + 2e-7 * count + 3e-4
            for bound in bounds:
                count = len(layer)
                layer = layer.only(np.flatnonzero(self._combined(layer.cost, bound(layer)) < cutoff))
                yield self._seconds(count, jobs / 3) + 3e-6 * line.times.size
            if not len(layer):
                return
            history.append((layer.last.astype(np.int8), layer.parent.astype(np.int32)))

        prefix = int(np.argmin(layer.cost))
        backwards = []
        for last, parent in reversed(history):
            backwards.append(last[prefix])
            prefix = parent[prefix]
        self.found = np.array(backwards[::-1], dtype=np.int64)
