"""The one model under every shop: jobs made of operations, each with the machines that may do it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from schedcert.instances.base import frozen
from schedcert.numeric.numbers import Int64s, Ints, narrow


@dataclass(frozen=True, eq=False)
class Pool:
    """Identical machines, which a schedule numbers from `first_machine`.

    Attributes
    ----------
    station
        The stage, or the job shop's machine.
    capacity
        How many of the `machine_count` can be busy at once. It is 1 wherever there are set-ups.
    setups, first_setups
        From the job before to the job after, and before the machine's first job. Both or neither are given.
    """

    station: int
    first_machine: int
    machine_count: int = 1
    capacity: int = 1
    setups: Ints | None = None
    first_setups: Ints | None = None

    def setup(self, before: int, job: int) -> int:
        """`before` is -1 for the machine's first job."""
        if self.setups is None or self.first_setups is None:
            return 0
        return int(self.first_setups[job] if before < 0 else self.setups[before, job])


@dataclass(frozen=True, eq=False)
class Operations:
    """Positions count from 0, and times in the instance's unit.

    Work of no length is left out, so every time is above 0, and a job may have no operation: it then ends at
    its release date. Only a permutation and a project keep such work. A permutation has an operation for each
    job and stage.

    Attributes
    ----------
    job, step
        Of each operation: its job, and its stage or its place in the route. They are sorted by both.
    first_choice
        Operation o may take the choices `first_choice[o]` up to `first_choice[o + 1]`, by rising pool.
    pool, time
        Of each choice.
    release
        Of each job.
    routing
        "flow" for a job's operations in order, "open" for any order, and "permutation" for a flow whose
        machines all take the jobs in one order.
    factory_count
        Of a permutation. Each operation's kth choice is in factory k, all of a job's operations must take
        the same k, and each factory has a job order of its own.
    """

    job: Int64s
    step: Int64s
    first_choice: Int64s
    pool: Int64s
    time: Ints
    pools: tuple[Pool, ...]
    release: Ints
    routing: str
    factory_count: int = 1

    @classmethod
    def of_choices(
        cls,
        choices: tuple[Int64s, Int64s, Int64s, Ints],
        pools: tuple[Pool, ...],
        release: Ints,
        routing: str,
    ) -> Self:
        """From each choice's job, step, pool and time, sorted by the first three."""
        job, step, pool, time = choices
        # A choice opens an operation if its job or its step differs from the choice before.
        opens = np.flatnonzero((np.diff(job, prepend=-1) != 0) | (np.diff(step, prepend=-1) != 0))
        return cls(
            job=frozen(job[opens]),
            step=frozen(step[opens]),
            first_choice=frozen(np.append(opens, len(job))),
            pool=frozen(pool),
            time=frozen(time),
            pools=pools,
            release=release,
            routing=routing,
        )

    def __len__(self) -> int:
        return len(self.job)

    @property
    def job_count(self) -> int:
        return len(self.release)

    @cached_property
    def first(self) -> Int64s:
        """Job j has the operations `first[j]` up to `first[j + 1]`."""
        return np.searchsorted(self.job, np.arange(self.job_count + 1))

    @cached_property
    def owner(self) -> Int64s:
        """The operation of each choice."""
        return np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.first_choice))

    @cached_property
    def shortest(self) -> Ints:
        """Each operation's least time."""
        return np.minimum.reduceat(self.time, self.first_choice[:-1]) if self.is_flexible else self.time

    @cached_property
    def capacity(self) -> Int64s:
        return np.array([pool.capacity for pool in self.pools], dtype=np.int64)

    @cached_property
    def first_machine(self) -> Int64s:
        return np.array([pool.first_machine for pool in self.pools], dtype=np.int64)

    @property
    def is_flexible(self) -> bool:
        """Whether some operation has a choice of pools."""
        return len(self.pool) > len(self)

    @cached_property
    def has_setups(self) -> bool:
        return any(pool.setups is not None for pool in self.pools)

    @cached_property
    def horizon(self) -> int:
        """No operation ends later than this if each starts as early as those before it allow.

        It does not hold under constraints, where the instance's own `horizon` does.
        """
        longest = self.time.astype(object)
        stations = np.array([pool.station for pool in self.pools], dtype=np.int64)[self.pool]
        # The pools of a station share their set-ups, so one pool speaks for all.
        by_station = {pool.station: pool for pool in self.pools}
        for station, pool in by_station.items():
            if pool.setups is not None and pool.first_setups is not None:
                longest_setup = np.maximum(pool.setups.max(axis=0), pool.first_setups).astype(object)
                here = stations == station
                longest[here] += longest_setup[self.job[self.owner[here]]]
        work = np.maximum.reduceat(longest, self.first_choice[:-1]).sum() if len(self) else 0
        return int(self.release.max()) + int(work)

    def heads_and_tails(self) -> tuple[Ints, Ints]:
        """By operation, the earliest start that its job allows, and the least work that must follow it."""
        release = self.release[self.job]
        if self.routing == "open":
            return release, np.zeros_like(self.shortest)
        done = np.append(0, np.cumsum(self.shortest))
        before = done[self.first[self.job]]
        after = done[self.first[self.job + 1]]
        return release + done[:-1] - before, after - done[1:]

    @cached_property
    def _key_width(self) -> int:
        """A pair (a, b) is searched for as a * width + b. No step or machine is width - 1, or more."""
        return int(max(self.step.max(initial=0), self.first_machine.max(initial=0))) + 2

    @cached_property
    def _operation_keys(self) -> Int64s:
        """Each operation's job and step as one number. They rise."""
        return self.job * self._key_width + self.step

    @cached_property
    def _choice_keys(self) -> Int64s:
        """Each choice's operation and first machine as one number. They rise."""
        return self.owner * self._key_width + self.first_machine[self.pool]

    def at(self, jobs: Int64s, steps: Int64s) -> Int64s:
        """The operation that each job has at that step, or -1."""
        width = self._key_width
        keys = self._operation_keys
        if not len(keys):
            return np.full(len(jobs), -1)
        wanted = jobs * width + np.minimum(steps, width - 1)
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, found, -1)

    def choices_on(self, operations: Int64s, machines: Int64s | None) -> Int64s:
        """Each operation's choice on that machine, or -1. With no machine named, its only choice."""
        first = self.first_choice[operations]
        if machines is None:
            return np.where(self.first_choice[operations + 1] == first + 1, first, -1)
        found = first
        if self.is_flexible:
            width = self._key_width
            wanted = operations * width + np.clip(machines, 0, width - 1)
            # Only the last pool that begins at or before the machine can hold it.
            found = np.maximum(np.searchsorted(self._choice_keys, wanted, side="right") - 1, first)
        counts = np.array([min(pool.machine_count, 2**62 - 1) for pool in self.pools], dtype=np.int64)
        within = machines - self.first_machine[self.pool[found]]
        return np.where((within >= 0) & (within < counts[self.pool[found]]), found, -1)


@dataclass(frozen=True, eq=False)
class Goal:
    """Any of the five objectives. A job that ends at C costs its weight times max(0, C - due), or, if the
    goal `counts_jobs`, its weight where C > due. The value is the largest cost if `is_max`, else their sum.

    Under `is_max` weights are 0 or 1. A job with no due date has the weight 0 where due dates count.
    """

    is_max: bool
    counts_jobs: bool
    due: Ints
    weights: Ints
    # What a value of 1 is worth to the user.
    unit: Fraction

    def ceiling(self, horizon: int) -> int:
        """A number above every time, cost and value of a schedule that ends by the horizon."""
        most_lateness = horizon + int(np.abs(self.due).max())
        total_weight = int(narrow(self.weights).sum())
        return (most_lateness + 1) * (total_weight + 1)
