"""The set-ups cannot stay within their limit: the dual of an assignment with subtour cuts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import CertificateError, afford, integer, integers, items, require
from schedcert.verify.machine_time.capped import least_limit, limits_in_words
from schedcert.verify.rounding import divided_up

MAX_SCALE = 2**20
MAX_SETUP = 2**38
MAX_PRICE = 2**46
MAX_SETS = 2**13
MAX_CELLS = 10**9
CELLS_PER_LINE = 5000
MAX_DEPTH = 200
# Above every cost.
BARRED = 2**62


class Line(NamedTuple):
    """So many like machines, with the visits that they may have, and the set-ups between those.

    The last row of `setups` is for a machine's first visit.
    """

    machine_count: int
    visits: Int64s
    setups: Ints


class Prices(NamedTuple):
    """In a `scale`th of the unit: on being followed, by visit and by line, and on staying within each set."""

    scale: int
    leaving: Int64s
    first: list[int]
    sets: list[tuple[Int64s, int]]


class Decision(NamedTuple):
    """Whether one visit comes just before the other, on a machine with set-ups."""

    before: int
    after: int
    holds: bool


def _lines(operations: Operations) -> list[Line]:
    """A visit is an operation. In a permutation it is a job, and the set-ups of all stages add up."""
    lines = []
    for number, pool in enumerate(operations.pools):
        is_copy = operations.routing == "permutation" and pool.first_machine > 0
        if pool.setups is not None and pool.first_setups is not None and not is_copy:
            visits = operations.owner[operations.pool == number]
            jobs = operations.job[visits]
            setups = np.vstack([pool.setups[np.ix_(jobs, jobs)], pool.first_setups[jobs]])
            lines.append(Line(1, visits, setups))
    if operations.routing != "permutation":
        return lines
    total = sum(line.setups.astype(object) for line in lines)
    return [Line(operations.factory_count, np.arange(operations.job_count), np.asarray(total))]


def _can_skip_setups(operations: Operations) -> list[int]:
    """The visits that may take a machine with no set-ups."""
    if operations.routing == "permutation":
        return []
    is_free = np.array([pool.setups is None for pool in operations.pools])
    return operations.owner[is_free[operations.pool]].tolist()


def _sets(case: object, visit_count: int) -> list[tuple[Int64s, int]]:
    listed = items(case, "sets")
    afford(len(listed), MAX_SETS)
    sets = []
    for each in listed:
        visits = np.unique(integers(each, "visits", 0, visit_count - 1))
        require(len(visits), "a set is empty")
        sets.append((visits, integer(each, "price", 0, MAX_PRICE)))
    return sets


class _Orders:
    """The orders that a shop's machines can have, under its limit on the set-ups."""

    def __init__(self, shop: Workshop, case_count: int) -> None:
        limit = least_limit(shop, "total-setup")
        operations = shop.operations
        if limit is None or not operations.has_setups:
            raise CertificateError("there is no limit on the set-ups")
        self._limit = limit
        afford(sum(size * size for size in np.bincount(operations.pool).tolist()), MAX_CELLS // 10)
        self._lines = _lines(operations)
        afford(case_count * sum(line.setups.size + CELLS_PER_LINE for line in self._lines), MAX_CELLS)
        require(
            all(line.setups.max(initial=0) < MAX_SETUP for line in self._lines), "the set-ups are too large"
        )
        self._can_skip = _can_skip_setups(operations)
        self._set_cells = 0
        self.visit_count = shop.job_count if operations.routing == "permutation" else len(operations)

    def _payments(self, prices: Prices, decisions: Sequence[Decision]) -> list[int]:
        """By visit, the least that it pays to be reached. It pays a set's price if it comes from within."""
        payments = np.full(self.visit_count, BARRED)
        payments[self._can_skip] = 0
        payments[[after for _, after, holds in decisions if holds]] = BARRED
        for line, first_price in zip(self._lines, prices.first, strict=True):
            tails = np.append(line.visits, -1)
            costs = prices.scale * line.setups.astype(np.int64)
            costs += np.append(prices.leaving[line.visits], first_price)[:, None]
            for visits, price in prices.sets:
                inside = np.flatnonzero(np.isin(line.visits, visits))
                costs[np.ix_(inside, inside)] += price
            np.fill_diagonal(costs, BARRED)
            for before, after, holds in decisions:
                is_from = (tails == before)[:, None]
                is_to = line.visits == after
                costs[is_from ^ is_to if holds else is_from & is_to] = BARRED
            payments[line.visits] = np.minimum(payments[line.visits], costs.min(axis=0))
        least: list[int] = payments.tolist()
        return least

    def require_refuted(self, case: object, decisions: Sequence[Decision]) -> int:
        """Each visit follows one thing, nothing is followed twice, and each set is entered from outside.

        Returns the least total set-up of the orders that keep the decisions.
        """
        prices = Prices(
            integer(case, "scale", 1, MAX_SCALE),
            integers(case, "leaving", 0, MAX_PRICE, self.visit_count),
            integers(case, "first", 0, MAX_PRICE, len(self._lines)).tolist(),
            _sets(case, self.visit_count),
        )
        self._set_cells += len(self._lines) * sum(len(visits) ** 2 for visits, _ in prices.sets)
        afford(self._set_cells, MAX_CELLS)
        payments = self._payments(prices, decisions)
        if BARRED in payments:
            return self._limit + 1
        refunds = sum(prices.leaving.tolist())
        refunds += sum((len(visits) - 1) * price for visits, price in prices.sets)
        refunds += sum(
            line.machine_count * price for line, price in zip(self._lines, prices.first, strict=True)
        )
        least = divided_up(sum(payments) - refunds, prices.scale)
        require(least > self._limit, "the prices leave the set-ups within their limit")
        return least


def _in_words(shop: Workshop, least: int) -> str:
    length = shop.naming.length(least * shop.unit)
    return f"in any order, the set-ups take at least {length}" + limits_in_words(shop, ("total-setup",))


def setup_clash(shop: Workshop, certificate: Certificate) -> str:
    return _in_words(shop, _Orders(shop, 1).require_refuted(certificate, ()))


def setup_cases(shop: Workshop, certificate: Certificate) -> str:
    """A tree, with each split before its two halves. Its decision holds in the first half."""
    cases = items(certificate, "cases")
    orders = _Orders(shop, len(cases))
    waiting: list[tuple[Decision, ...]] = [()]
    leasts = []
    for case in cases:
        require(waiting, "there are more cases than the splits leave")
        decisions = waiting.pop()
        if isinstance(case, Mapping):
            leasts.append(orders.require_refuted(case, decisions))
            continue
        before, after = integers({"cases": case}, "cases", 0, orders.visit_count - 1, 2).tolist()
        afford(len(decisions), MAX_DEPTH)
        waiting += [(*decisions, Decision(before, after, holds)) for holds in (False, True)]
    require(not waiting, "a case is missing")
    return _in_words(shop, min(leasts))
