"""The `neighbours` certificate. docs/certificates-blocking.md has its rules and why they hold."""

from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.features import BLOCKING, ONE_JOB_ORDER
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import (
    CertificateError,
    afford,
    integer,
    integers,
    items,
    require,
    require_objective,
)
from schedcert.verify.rounding import divided_up

MOST_PATHS = 1024
# A job's work, in the grid. With the limit on paths, the tables fit int32.
MOST_JOB_WORK = 2**17
MOST_PRICE = 2**36
MOST_ROUNDS = 200
MOST_CELLS = 10_000_000
MOST_WORK = 3 * 10**10
# A call of numpy counts as so many operations.
CALL_WORK = 2000
# No sum of lengths and prices comes near this, and a few of them fit int64.
NEVER = 2**60


class _Run(NamedTuple):
    """Positions at which the paths stand at the same levels. With a `rate`, most are not walked through."""

    levels: tuple[int, ...]
    positions: int
    rate: int | None


class _Walks(NamedTuple):
    """The cheapest up to some position: by the near arc that they end on, and else by their last job."""

    near: Int64s
    far: Int64s


def _read_run(entry: Any, paths: int, jobs: int, machines: int) -> _Run:
    counts = integers(entry, "paths", 0, paths, machines + 1)
    require(counts.sum() == paths, "each path must stand at one level")
    rate = integer(entry, "rate", -MOST_PRICE, MOST_PRICE) if "rate" in entry else None
    levels = np.repeat(np.arange(machines + 1), counts)
    return _Run(tuple(levels.tolist()), integer(entry, "positions", 1, jobs), rate)


def _arcs_by_job(jobs_of_arcs: Int64s, jobs: int) -> Int64s:
    """A column of arcs for each job. The number after the last arc fills the columns up."""
    counts = np.bincount(jobs_of_arcs, minlength=jobs)
    depth = max(1, int(counts.max()))
    afford(depth * depth * jobs, MOST_CELLS)
    arcs = np.argsort(jobs_of_arcs, kind="stable")
    rows = np.arange(len(arcs)) - np.repeat(np.cumsum(counts) - counts, counts)
    table = np.full((depth, jobs), len(arcs))
    table[rows, jobs_of_arcs[arcs]] = arcs
    return table


class _Lengths:
    """What pairs and triples of neighbours add to the paths, all together."""

    def __init__(self, times: Int64s, near: list[Int64s]) -> None:
        self.jobs, self.machines = times.shape
        # By level and job: its work up to there.
        self._done = np.pad(np.cumsum(times, axis=1), ((0, 0), (1, 0))).T.astype(np.int32, order="C")
        tails = np.repeat(np.arange(self.jobs), [len(heads) for heads in near])
        heads = np.concatenate(near)
        self.entering = _arcs_by_job(heads, self.jobs)
        self.leaving = _arcs_by_job(tails, self.jobs)
        # The arc that fills up goes from a job to itself, so no walk takes it.
        self.tails = np.append(tails, 0)
        self.heads = np.append(heads, 0)
        self._work = 0

    def spend(self, cells: int) -> None:
        self._work += cells + CALL_WORK
        afford(self._work, MOST_WORK)

    def _lead(self, before: Int64s, after: Int64s, machine: int) -> Ints:
        """How much later one job starts than the job before, at least, for the sake of that machine."""
        return self._done[machine][before] - self._done[machine - 1][after]

    def pairs(self, levels: tuple[int, ...], next_levels: tuple[int, ...]) -> Int64s:
        after = np.arange(self.jobs)
        before = after[:, None]
        total = np.zeros((self.jobs, self.jobs), np.int32)
        for (level, next_level), paths in Counter(zip(levels, next_levels, strict=True)).items():
            require(next_level >= level - 1, "a path goes back by more than one level")
            longest = self._lead(before, after, max(level, 1))
            for machine in range(max(level, 1) + 1, min(next_level + 1, self.machines) + 1):
                np.maximum(longest, self._lead(before, after, machine), out=longest)
            self.spend(total.size * (next_level - level + 3))
            total += paths * (longest - self._done[level][before] + self._done[next_level][after])
        return total.astype(np.int64)

    def triples(self, levels: tuple[int, ...], last_levels: tuple[int, ...]) -> Ints:
        """By entering arc, leaving arc and middle job. The paths pass that job at whatever level is best."""
        jobs = np.arange(self.jobs)
        before = self.tails[self.entering]
        after = self.heads[self.leaving]
        total = np.zeros((len(before), len(after), self.jobs), np.int32)
        for (level, last_level), paths in Counter(zip(levels, last_levels, strict=True)).items():
            longest = np.zeros_like(total)
            # The greatest lead on the machines that a path can still reach, once it has entered by `machine`.
            lead = self._lead(jobs, after, min(last_level + 1, self.machines))
            for machine in range(min(last_level + 2, self.machines), max(level, 1) - 1, -1):
                lead = np.maximum(lead, self._lead(jobs, after, max(machine - 1, 1)))
                into = paths * (self._lead(before, jobs, machine) - self._done[level][before])
                onward = paths * (lead + self._done[last_level][after])
                np.maximum(longest, into[:, None] + onward, out=longest)
                self.spend(total.size)
            total += longest
        return total


class _Step:
    """Takes the walks one position on. `bonus` is for the job that they have ended with so far."""

    def __init__(self, lengths: _Lengths, pairs: Int64s, bonus: Int64s, prices: Int64s) -> None:
        self._lengths = lengths
        self._bonus = bonus
        self._far_costs = 2 * pairs - prices
        np.fill_diagonal(self._far_costs, NEVER)
        self._near_costs = self._far_costs[lengths.tails, lengths.heads]
        self._far_costs[lengths.tails, lengths.heads] = NEVER

    def after(self, walks: _Walks) -> _Walks:
        lengths = self._lengths
        lengths.spend(4 * (self._bonus.size + self._far_costs.size))
        entered = walks.near[lengths.entering]
        cheapest = np.minimum(entered.min(axis=0), walks.far)
        onward = np.tile(walks.far, (len(lengths.leaving), 1))
        for values, bonus in zip(entered, self._bonus, strict=True):
            np.minimum(onward, values + bonus, out=onward)
        near = np.full_like(walks.near, NEVER)
        near[lengths.leaving] = onward + self._near_costs[lengths.leaving]
        far = (cheapest[:, None] + self._far_costs).min(axis=0)
        return _Walks(_capped(near), _capped(far))

    def after_many(self, walks: _Walks, steps: int, rate: int | None) -> _Walks:
        if rate is None:
            for _ in range(steps):
                walks = self.after(walks)
            return walks
        # Lower the values until a step adds at least the rate to each. Then so does every further step.
        for _ in range(MOST_ROUNDS):
            stepped = [_capped(values - rate) for values in self.after(walks)]
            if all((new >= old).all() for new, old in zip(stepped, walks, strict=True)):
                return _Walks(*(_capped(values + steps * rate) for values in walks))
            walks = _Walks(*map(np.minimum, stepped, walks))
        raise CertificateError("the walks do not keep to the rate")


def _capped(values: Int64s) -> Int64s:
    return np.where(values > NEVER // 2, NEVER, values)


def _bonus(lengths: _Lengths, triples: Ints, pairs_before: Int64s, pairs: Int64s) -> Int64s:
    arcs = lengths.tails, lengths.heads
    bonus = triples - pairs_before[arcs][lengths.entering][:, None] - pairs[arcs][lengths.leaving]
    bonus[lengths.tails[lengths.entering][:, None] == lengths.heads[lengths.leaving]] = NEVER
    return bonus


def _cheapest_walk(lengths: _Lengths, runs: list[_Run], prices: Int64s) -> int:
    walks = _Walks(np.full(len(lengths.tails), NEVER), -prices)
    places = [run for run in runs for _ in range(run.positions)]
    pairs = np.zeros((lengths.jobs, lengths.jobs), np.int64)
    # The first job has no job before it, and so no bonus.
    bonus = np.zeros((len(lengths.entering), 1, 1), np.int64)
    position = 1
    while position < len(places):
        first = places[max(position - 2, 0)]
        middle = places[position - 1]
        last = places[position]
        pairs_before = pairs
        pairs = lengths.pairs(middle.levels, last.levels)
        if position >= 2:
            bonus = _bonus(lengths, lengths.triples(first.levels, last.levels), pairs_before, pairs)
        step = _Step(lengths, pairs, bonus, prices)
        if position >= 2 and first is last:
            walks = step.after_many(walks, last.positions - 2, last.rate)
            position += last.positions - 2
        else:
            walks = step.after(walks)
            position += 1
    return int(min(walks.near.min(), walks.far.min()))


def neighbours_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    require_objective(objective, "makespan")
    require({ONE_JOB_ORDER, BLOCKING} <= shop.feature_set, "this kind is for a permutation with blocking")
    jobs = shop.job_count
    afford(jobs * jobs, MOST_CELLS)
    grid = integer(certificate, "grid", 1, 10**200)
    times = shop.operations.time.astype(object).reshape(jobs, -1) // grid
    require(times.sum(axis=1).max() <= MOST_JOB_WORK, "the grid is too fine")
    paths = integer(certificate, "paths", 1, MOST_PATHS)
    prices = integers(certificate, "prices", -MOST_PRICE, MOST_PRICE, jobs)
    listed_runs = items(certificate, "runs")
    require(len(listed_runs) <= jobs, "there are more runs than positions")
    runs = [_read_run(entry, paths, jobs, times.shape[1]) for entry in listed_runs]
    require(sum(run.positions for run in runs) == jobs, "the runs must have a position for each job")
    near = [integers({"near": heads}, "near", 0, jobs - 1) for heads in items(certificate, "near")]
    require(len(near) == jobs, "'near' must have a list for each job")
    require(all(len(np.unique(heads)) == len(heads) for heads in near), "a list of 'near' repeats a job")
    total = _cheapest_walk(_Lengths(times.astype(np.int64), near), runs, prices) + int(prices.sum())
    return max(0, divided_up(total, 2 * paths)) * grid * shop.unit
