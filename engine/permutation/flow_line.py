"""A permutation shop or a single machine with its objective, as tables by job and machine."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from schedcert.instances.dispatching import Plan
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints, narrow


@dataclass(frozen=True, eq=False)
class FlowLine:
    """The cost of a job is as in `Goal`, but one of weight 0 is due at the horizon, and none later.

    Attributes
    ----------
    times
        By job and machine.
    changing
        The machines that have set-ups.
    setups
        By the job before, the job and the machine of `changing`. The last row is for the first job.
    """

    times: Ints
    changing: Int64s
    setups: Ints
    release: Ints
    due: Ints
    weights: Ints
    is_max: bool
    counts_jobs: bool
    horizon: int
    ceiling: int

    @classmethod
    def of(cls, shop: Workshop, objective: str) -> Self:
        """In int64 where that leaves room, and else in Python's integers."""
        operations = shop.operations
        goal = shop.goal(objective)
        jobs = shop.job_count
        changing = [at for at, pool in enumerate(operations.pools) if pool.setups is not None]
        horizon = operations.horizon
        ceiling = goal.ceiling(operations.horizon)
        kind = np.int64 if ceiling * (jobs + 1) < 2**57 else object
        setups = np.zeros((jobs + 1, jobs, len(changing)), dtype=kind)
        for column, machine in enumerate(changing):
            setups[:-1, :, column] = operations.pools[machine].setups
            setups[-1, :, column] = operations.pools[machine].first_setups
            np.fill_diagonal(setups[:-1, :, column], 0)
        return cls(
            operations.time.reshape(jobs, -1).astype(kind),
            np.array(changing, dtype=np.int64),
            setups,
            operations.release.astype(kind),
            np.where(goal.weights > 0, np.minimum(goal.due.astype(kind), horizon), horizon),
            goal.weights.astype(kind),
            goal.is_max,
            goal.counts_jobs,
            horizon,
            ceiling,
        )

    @property
    def job_count(self) -> int:
        return len(self.times)

    @property
    def machine_count(self) -> int:
        return int(self.times.shape[1])

    @property
    def has_setups(self) -> bool:
        return bool(len(self.changing))

    def leaves_room(self, factor: int) -> bool:
        """Whether so many times any value still fits int64."""
        return factor * self.ceiling * (self.job_count + 1) < 2**57

    def widened(self, by_changing: Any) -> Any:
        """A last axis over the machines with set-ups, spread over all machines."""
        spread = np.zeros((*by_changing.shape[:-1], self.machine_count), dtype=by_changing.dtype)
        spread[..., self.changing] = by_changing
        return spread

    @cached_property
    def least_setups(self) -> Ints:
        """By job and machine, after any other job."""
        if not self.has_setups or self.job_count == 1:
            return np.zeros_like(self.times)
        others = ~np.eye(self.job_count, dtype=bool)[:, :, None]
        return self.widened(self.setups[:-1].min(axis=0, where=others, initial=self.horizon))

    @cached_property
    def tails(self) -> Ints:
        """By job and machine, the work on the later machines."""
        return self.times.sum(axis=1, keepdims=True) - self.times.cumsum(axis=1)

    def costs(self, jobs: Any, ends: Ints) -> Ints:
        late = np.maximum(ends - self.due[jobs], 0)
        return self.weights[jobs] * (np.minimum(late, 1) if self.counts_jobs else late)

    def _ends_by_machine(self, order: Int64s) -> Iterator[Ints]:
        ready = self.release[order]
        setups = self.widened(self.setups[np.append(-1, order[:-1]), order])
        for times, before in zip(self.times[order].T, setups.T, strict=True):
            busy = np.cumsum(times + before)
            ready = busy + np.maximum.accumulate(np.maximum(ready + times - busy, 0))
            yield ready

    def ends(self, order: Int64s) -> Ints:
        """When each job of the order leaves the last machine."""
        return deque(self._ends_by_machine(order), maxlen=1)[0]

    def plan(self, order: Int64s) -> Plan:
        starts = np.empty_like(self.times)
        operations = np.arange(self.times.size)
        starts[order] = np.column_stack(list(self._ends_by_machine(order))) - self.times[order]
        return Plan(operations, narrow(starts.ravel()), operations.reshape(starts.shape)[order].ravel())

    def value(self, order: Int64s) -> Any:
        costs = self.costs(order, self.ends(order))
        return costs.max() if self.is_max else costs.sum()

    @cached_property
    def in_floats(self) -> "FlowLine":
        """The same preferences among orders, in numbers that float32 holds as well as it can."""
        first = self.release.min()
        horizon = self.horizon - first
        setups = self.setups.copy()
        setups[-1] = np.maximum(setups[-1] - first, 0)
        due = self.due - (self.due.min() if self.is_max else first)
        step = 2.0 ** max(0, int(horizon).bit_length() - 24)
        weight_step = 2.0 ** max(0, int(self.weights.max()).bit_length() - 16)

        def shrunk(values: Ints, by: float = step) -> Any:
            return (values / by).astype(np.float32)

        return replace(
            self,
            times=shrunk(self.times),
            setups=shrunk(setups),
            release=shrunk(self.release - first),
            due=shrunk(np.clip(due, -1, 2 * horizon)),
            weights=shrunk(self.weights, weight_step),
            horizon=int(horizon / step) + 1,
        )
