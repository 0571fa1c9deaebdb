"""The `subtours` certificate. docs/certificates-no-wait.md has its rules and why they hold."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.features import NO_WAIT, ONE_JOB_ORDER
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import afford, field, integer, integers, items, require, require_objective
from schedcert.verify.rounding import divided_up

MOST_NUMBER = 2**62
MOST_ARCS = 30_000_000
MOST_WORK = 3 * 10**10
# An operation on Python's integers counts as this many on int64, and a call of numpy as so many.
SLOW_NUMBERS = 30
CALL_WORK = 2000
BLOCK_ROWS = 32


class _Duals(NamedTuple):
    prices: Int64s
    # Each is the number of a set, and the penalty on the arcs within it.
    penalties: list[tuple[int, int]]

    @property
    def reach(self) -> int:
        """The most that they add to an arc's cost, or take from it."""
        return int(np.abs(self.prices).max()) + sum(penalty for _, penalty in self.penalties)

    def constant(self, sets: list[Int64s]) -> int:
        """A tour enters each node once, and has fewer arcs within a set than the set has nodes."""
        paid = sum(penalty * (len(sets[number]) - 1) for number, penalty in self.penalties)
        return int(sum(self.prices.tolist())) - paid


class _Split(NamedTuple):
    tail: int
    head: int


def _read_set(listed: Any, size: int) -> Int64s:
    nodes = integers({"sets": listed}, "sets", 0, size - 1)
    require(0 < len(nodes) < size, "a set must hold some of the nodes, and not all")
    require(len(np.unique(nodes)) == len(nodes), "a set repeats a node")
    return nodes


def _read_duals(entry: Any, size: int, set_count: int) -> _Duals:
    prices = integers(entry, "prices", -MOST_NUMBER, MOST_NUMBER, size)
    numbers = integers(entry, "sets", 0, set_count - 1)
    penalties = integers(entry, "penalties", 0, MOST_NUMBER, len(numbers))
    return _Duals(prices, list(zip(numbers.tolist(), penalties.tolist(), strict=True)))


def _read_case(entry: Any, size: int, set_count: int) -> _Split | _Duals:
    if isinstance(entry, dict) and "arc" in entry:
        return _Split(*integers(entry, "arc", 0, size - 1, 2).tolist())
    return _read_duals(entry, size, set_count)


def _transport_times(shop: Workshop) -> list[int]:
    """Into each stage."""
    stages = range(1, len(shop.operations.pools))
    return [0, *(shop.rules.transport_time(stage - 1, stage) for stage in stages)]


def _longest_delay(shop: Workshop) -> int:
    """No delay, and no time or set-up, is above this."""
    pools = shop.operations.pools
    tables = [table for pool in pools for table in (pool.setups, pool.first_setups) if table is not None]
    longest_setup = max((int(table.max()) for table in tables), default=0)
    return int(shop.operations.time.max()) * len(pools) + sum(_transport_times(shop)) + longest_setup


def _delays(shop: Workshop, kind: Any) -> Ints:
    """The least time from each node's start to that of the next. The last node is the depot."""
    jobs = shop.job_count
    times = shop.operations.time.astype(kind).reshape(jobs, -1)
    ends = np.cumsum(times + np.array(_transport_times(shop), dtype=kind), axis=1).T.copy()
    starts = ends - times.T
    delays = np.zeros((jobs + 1, jobs + 1), dtype=kind)
    delays[:jobs, jobs] = ends[-1]
    for stage, pool in enumerate(shop.operations.pools):
        if pool.first_setups is not None:
            delays[jobs, :jobs] = np.maximum(
                delays[jobs, :jobs], pool.first_setups.astype(kind) - starts[stage]
            )
    for first in range(0, jobs, BLOCK_ROWS):
        rows = slice(first, min(first + BLOCK_ROWS, jobs))
        block = delays[rows, :jobs]
        for stage, pool in enumerate(shop.operations.pools):
            needed = ends[stage, rows, None] - starts[stage]
            if pool.setups is not None:
                needed += pool.setups[rows].astype(kind)
            np.maximum(block, needed, out=block)
    return delays


class _Arcs:
    """Those that a tour below the target may use, with their costs less the root's prices."""

    def __init__(self, costs: Ints, is_kept: Any, sets: list[Int64s], above_all: int) -> None:
        self.tails, self.heads = np.nonzero(is_kept)
        self._costs = costs[is_kept]
        self._size = len(costs)
        self._sets = sets
        self._above_all = above_all
        self._within: dict[int, Int64s] = {}
        self._stored = 0

    def _arcs_within(self, number: int) -> Int64s:
        if number not in self._within:
            inside = np.zeros(self._size, dtype=np.bool_)
            inside[self._sets[number]] = True
            if self._stored > MOST_ARCS:
                self._within.clear()
                self._stored = 0
            self._within[number] = np.flatnonzero(inside[self.tails] & inside[self.heads])
            self._stored += len(self._within[number])
        return self._within[number]

    def allowed(self, choices: list[tuple[_Split, bool]]) -> Any:
        allowed = np.ones(len(self.tails), dtype=np.bool_)
        for split, is_used in choices:
            same_tail = self.tails == split.tail
            same_head = self.heads == split.head
            allowed &= same_tail == same_head if is_used else ~(same_tail & same_head)
        return allowed

    def least_cost(self, duals: _Duals, allowed: Any) -> int | None:
        """Of a tour on the allowed arcs. None if some node cannot be left."""
        reduced = self._costs - duals.prices.astype(self._costs.dtype)[self.heads]
        for number, penalty in duals.penalties:
            reduced[self._arcs_within(number)] += penalty
        least = np.full(self._size, self._above_all, dtype=reduced.dtype)
        np.minimum.at(least, self.tails[allowed], reduced[allowed])
        if least.max() == self._above_all:
            return None
        return int(sum(least.tolist())) + duals.constant(self._sets)


def _refute(cases: list[_Split | _Duals], arcs: _Arcs, most_cost: int, slowness: int) -> None:
    """Each leaf must show that its tours cost more than `most_cost`."""
    choices: list[tuple[_Split, bool]] = []
    is_done = False
    work = 0
    for case in cases:
        require(not is_done, "there are more cases than the tree has")
        if isinstance(case, _Split):
            choices.append((case, False))
            continue
        work += (len(choices) + len(case.penalties) + 5) * (len(arcs.tails) * slowness + CALL_WORK)
        afford(work, MOST_WORK)
        cost = arcs.least_cost(case, arcs.allowed(choices))
        require(cost is None or cost > most_cost, "a case does not reach the target")
        while choices and choices[-1][1]:
            choices.pop()
        is_done = not choices
        if choices:
            choices[-1] = (choices[-1][0], True)
    require(is_done, "the tree lacks some of its cases")


def subtours_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    require_objective(objective, "makespan")
    require({ONE_JOB_ORDER, NO_WAIT} <= shop.feature_set, "this kind is for a permutation with no waits")
    size = shop.job_count + 1
    scale = integer(certificate, "scale", 1, MOST_NUMBER)
    sets = [_read_set(listed, size) for listed in items(certificate, "sets")]
    root = _read_duals(field(certificate, "root"), size, len(sets))
    has_tree = "cases" in certificate
    cases = [_read_case(entry, size, len(sets)) for entry in items(certificate, "cases")] if has_tree else []

    leaf_reach = max((case.reach for case in cases if isinstance(case, _Duals)), default=0)
    # No priced arc costs this much, so it can stand for an arc that is missing.
    above_all = scale * (_longest_delay(shop) + 1) + root.reach + leaf_reach
    kind = np.int64 if above_all < 2**61 else object
    slowness = SLOW_NUMBERS if kind is object else 1
    afford(size * size * (6 if kind is object else 1), MOST_ARCS)
    penalised = sum(len(sets[number]) ** 2 for number, _ in root.penalties)
    afford((size * size * len(shop.operations.pools) + penalised) * slowness, MOST_WORK)

    costs = _delays(shop, kind)
    costs *= scale
    costs -= root.prices.astype(kind)
    reduced = costs.copy()
    for number, penalty in root.penalties:
        reduced[np.ix_(sets[number], sets[number])] += penalty
    np.fill_diagonal(reduced, above_all)
    least = reduced.min(axis=1)
    value = int(sum(least.tolist())) + root.constant(sets)
    if not has_tree:
        return divided_up(value, scale) * shop.unit

    target = integer(certificate, "target", 0, MOST_NUMBER * MOST_NUMBER)
    most_cost = (target - 1) * scale
    # An arc is dropped if what it adds to the root's value would alone take a tour to the target.
    reduced -= least[:, None]
    is_kept = reduced <= max(-1, min(most_cost - value, 2 * above_all))
    np.fill_diagonal(is_kept, False)
    _refute(cases, _Arcs(costs, is_kept, sets, above_all), most_cost - sum(root.prices.tolist()), slowness)
    return target * shop.unit
