"""The set-ups cannot stay within their limit: the dual of an assignment with subtour cuts."""

from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import CertificateError, afford, integer, integers, items, require
from schedcert.verify.machine_time.capped import least_limit, limits_in_words

MAX_SCALE = 2**20
MAX_SETUP = 2**38
MAX_PRICE = 2**46
MAX_SETS = 2**13
MAX_CELLS = 10**9


class Line(NamedTuple):
    """So many like machines, with the visits that they may have, and the set-ups between those.

    The last row of `setups` is for a machine's first visit.
    """

    machine_count: int
    visits: Int64s
    setups: Ints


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


def _sets(certificate: Certificate, visit_count: int) -> list[tuple[Int64s, int]]:
    listed = items(certificate, "sets")
    afford(len(listed), MAX_SETS)
    sets = []
    for each in listed:
        visits = np.unique(integers(each, "visits", 0, visit_count - 1))
        require(len(visits), "a set is empty")
        sets.append((visits, integer(each, "price", 0, MAX_PRICE)))
    return sets


def setup_clash(shop: Workshop, certificate: Certificate) -> str:
    """Each visit follows one thing, nothing is followed twice, and each set is entered from outside."""
    limit = least_limit(shop, "total-setup")
    operations = shop.operations
    if limit is None or not operations.has_setups:
        raise CertificateError("there is no limit on the set-ups")
    sizes = np.bincount(operations.pool).tolist()
    afford(sum(size * size for size in sizes), MAX_CELLS // 10)
    lines = _lines(operations)
    count = shop.job_count if operations.routing == "permutation" else len(operations)
    scale = integer(certificate, "scale", 1, MAX_SCALE)
    leaving = integers(certificate, "leaving", 0, MAX_PRICE, count)
    first = integers(certificate, "first", 0, MAX_PRICE, len(lines)).tolist()
    sets = _sets(certificate, count)
    afford(len(lines) * sum(len(visits) ** 2 for visits, _ in sets), MAX_CELLS)

    # By visit, the least that it pays to be reached. It pays a set's price if it comes from within that set.
    payments: list[list[int]] = [[] for _ in range(count)]
    for visit in _can_skip_setups(operations):
        payments[visit].append(0)
    for line, first_price in zip(lines, first, strict=True):
        require(line.setups.max(initial=0) < MAX_SETUP, "the set-ups are too large for this kind")
        costs = scale * line.setups.astype(np.int64) + np.append(leaving[line.visits], first_price)[:, None]
        for visits, price in sets:
            inside = np.flatnonzero(np.isin(line.visits, visits))
            costs[np.ix_(inside, inside)] += price
        np.fill_diagonal(costs, np.iinfo(np.int64).max)
        for visit, cost in zip(line.visits.tolist(), costs.min(axis=0).tolist(), strict=True):
            payments[visit].append(cost)
    refunds = sum(leaving.tolist()) + sum(
        line.machine_count * price for line, price in zip(lines, first, strict=True)
    )
    refunds += sum((len(visits) - 1) * price for visits, price in sets)
    least = sum(map(min, payments)) - refunds
    require(least > scale * limit, "the prices leave the set-ups within their limit")
    length = shop.naming.length(-(-least // scale) * shop.unit)
    return f"in any order, the set-ups take at least {length}" + limits_in_words(shop, ("total-setup",))
