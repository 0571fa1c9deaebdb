"""All prefixes that might still lead to a value below a target, one position at a time."""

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
    """The last axis is by prefix. `free` has a bit for each job still to come, and `fronts` is by machine."""

    free: Int64s
    last: Int64s
    parent: Int64s
    cost: Ints
    prices: Int64s
    fronts: Ints

    def only(self, kept: Int64s) -> "_Prefixes":
        return _Prefixes(*(each.take(kept, axis=-1) for each in vars(self).values()))


class TooWide(Exception):
    """The prefixes would take too much memory."""


class PrefixTree:
    """A guide's sums must fit int64."""

    def __init__(self, line: FlowLine, guide: Guide | None) -> None:
        self._line, self.guide = line, guide
        self._setups = line.widened(line.setups).transpose(1, 2, 0).copy()
        self._loads = line.times + line.least_setups
        self._prices = np.zeros(line.job_count, dtype=np.int64) if guide is None else guide.prices
        self.found: Int64s | None = None
        self._cell_seconds = 4e-8 if line.times.dtype == object else 3.5e-9
        self._most = MAX_CELLS // (line.machine_count + 5) // (5 if line.times.dtype == object else 1)

    def _joined(self, cost: Any, more: Any) -> Any:
        return np.maximum(cost, more) if self._line.is_max else cost + more

    def _with_job(self, layer: _Prefixes, job: int, placed: int, target: int) -> _Prefixes:
        line, parents = self._line, np.flatnonzero(layer.free >> job & 1)
        fronts, end = layer.fronts.take(parents, axis=1), line.release[job]
        if line.has_setups:
            fronts += self._setups[job].take(layer.last[parents], axis=1)
        for front, time in zip(fronts, line.times[job], strict=True):
            np.maximum(front, end, out=front)
            front += time
            end = front
        cost = self._joined(layer.cost[parents], line.costs(job, end))
        prices, hopeful = layer.prices[parents] - self._prices[job], cost < target
        if self.guide is not None:
            rest = self.guide.rest(placed, job, fronts) + prices
            hopeful &= rest <= self.guide.scale * (target - 1 - (0 if line.is_max else cost))
        free, last = layer.free[parents] ^ 1 << job, np.full(len(parents), job)
        return _Prefixes(free, last, parents, cost, prices, fronts).only(np.flatnonzero(hopeful))

    def _undominated(self, layer: _Prefixes) -> Int64s:
        """A prefix gives way to one of the same jobs that is cheaper by what its later fronts could cost."""
        line = self._line
        weight: Any = sum(
            each * (layer.free >> job & 1).astype(layer.cost.dtype) for job, each in enumerate(line.weights)
        )
        cost = 0 * layer.cost if line.is_max else layer.cost
        merit = cost * line.machine_count + np.maximum(weight, 1) * layer.fronts.sum(axis=0)
        group = layer.free, layer.last * line.has_setups
        rest, kept = np.lexsort((merit, *group)), []
        for _ in range(LEADERS):
            leads = np.ones(len(rest), dtype=bool)
            leads[1:] = (np.diff(group[0][rest]) | np.diff(group[1][rest])) != 0
            kept.append(rest[leads])
            leader, rest = kept[-1][np.cumsum(leads)[~leads] - 1], rest[~leads]
            delay = np.maximum(
                (layer.fronts.take(leader, axis=1) - layer.fronts.take(rest, axis=1)).max(axis=0), 0
            )
            if line.is_max or line.counts_jobs:
                rest = rest[(delay > 0) | (cost[leader] > cost[rest])]
            else:
                rest = rest[cost[leader] + weight[rest] * delay > cost[rest]]
        return np.concatenate([*kept, rest])

    def _by_machines(self, layer: _Prefixes) -> Ints:
        """Each machine alone takes the free jobs by Smith's rule, or for a largest cost by Jackson's."""
        line, (sets, of_prefix) = self._line, np.unique(layer.free, return_inverse=True)
        is_free = (sets >> np.arange(line.job_count)[:, None] & 1).astype(layer.cost.dtype)
        rest = np.zeros_like(layer.cost)
        weight = 1 if line.is_max else np.einsum("j,js->s", line.weights, is_free)[of_prefix]
        for front, loads, late in zip(layer.fronts, self._loads.T, line.tails.T - line.due, strict=True):
            busy, total = 0, np.full(len(sets), -line.horizon * line.is_max, dtype=rest.dtype)
            keys = -late if line.is_max else loads / (line.weights + 1e-30)
            for job in np.argsort(keys, kind="stable").tolist():
                busy = busy + loads[job] * is_free[job]
                if line.is_max:
                    total = np.where(is_free[job] > 0, np.maximum(total, busy + late[job]), total)
                else:
                    total += line.weights[job] * is_free[job] * (busy + late[job])
            rest = np.maximum(rest, weight * front + total[of_prefix])
        return rest

    def _by_jobs(self, layer: _Prefixes) -> Ints:
        """Each free job as if it came next."""
        line, rest = self._line, np.zeros_like(layer.cost)
        for job, reach in enumerate(self._loads + line.tails):
            at = np.flatnonzero(layer.free >> job & 1)
            end = (layer.fronts.take(at, axis=1) + reach[:, None]).max(axis=0)
            end = np.maximum(end, line.release[job] + line.times[job].sum())
            rest[at] = self._joined(rest[at], line.costs(job, end))
        return rest

    def _seconds(self, prefixes: int, passes: float) -> float:
        return 2e-5 + prefixes * passes * (self._line.machine_count + 4) * self._cell_seconds

    def search(self, target: int) -> Iterator[float]:
        """Yields nominal seconds. `found` then holds an order below the target, if there is one."""
        self.found = None
        line, jobs, trail = self._line, self._line.job_count, []
        start = np.array([[2**jobs - 1], [-1], [0], [self._prices.sum()]])
        zeros = np.zeros((line.machine_count + 1, 1), dtype=line.times.dtype)
        layer = _Prefixes(start[0], start[1], start[2], zeros[0], start[3], zeros[1:])
        for placed in range(1, jobs + 1):
            parts = []
            for job in range(jobs):
                parts.append(vars(self._with_job(layer, job, placed, target)).values())
                yield self._seconds(len(layer.free), (jobs - placed + 2) / jobs) + 3e-6 * line.machine_count
                if sum(len(next(iter(part))) for part in parts) > self._most:
                    raise TooWide
            layer = _Prefixes(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))
            count, parts = len(layer.free), []
            layer = layer.only(self._undominated(layer))
            yield self._seconds(count, 12) + 2e-7 * count + 3e-4
            for bound in (self._by_jobs,) if line.counts_jobs else (self._by_machines, self._by_jobs):
                count = len(layer.free)
                layer = layer.only(np.flatnonzero(self._joined(layer.cost, bound(layer)) < target))
                yield self._seconds(count, jobs / 3) + 3e-6 * line.times.size
            if not len(layer.free):
                return
            trail.append((layer.last.astype(np.int8), layer.parent.astype(np.int32)))
        at, order = int(np.argmin(layer.cost)), []
        for last, parent in reversed(trail):
            order.append(last[at])
            at = parent[at]
        self.found = np.array(order[::-1], dtype=np.int64)
