"""The tolls of `price-cases`: shares of the set-ups that changes of family need in each period."""

from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import integer, integers, items, require
from schedcert.verify.operations.holds import Holds
from schedcert.verify.operations.prices import MAX_TICKS
from schedcert.verify.rounding import divided_up

WHOLE_SHARE = 10_000
MAX_FAMILIES = 1000


class Tolls(NamedTuple):
    """Times are in ticks, and the period in cells."""

    period: int
    # By choice, its row of `shared_time`, or -1.
    row: Int64s
    # By row and period: the choice's share times the entry of its family.
    shared_time: Int64s
    # By pool, the longest entry of a family.
    longest_entry: Int64s


def _entries(operations: Operations, holds: Holds, choices: Int64s, family: Int64s) -> dict[int, int]:
    """By family, the least time between the hold of another family's choice and a hold of its own."""
    setups = operations.pools[operations.pool[choices[0]]].setups
    assert setups is not None
    jobs = holds.job[choices]
    longest_trail = int(holds.trail[choices].max())
    entries = {}
    for number in np.unique(family).tolist():
        inside = family == number
        require(not inside.all(), "a pool with batches needs two families")
        least_setups = setups[np.ix_(jobs[~inside], jobs[inside])].min(axis=0).astype(object)
        entries[number] = max(0, int((least_setups - holds.lead[choices[inside]]).min()) - longest_trail)
    return entries


def _read_shares(batch: Any, family: Int64s, periods: int) -> Int64s:
    shares = integers(batch, "shares", 0, WHOLE_SHARE, len(family) * periods).reshape(-1, periods)
    for number in np.unique(family):
        require(shares[family == number].sum(axis=0).max() <= WHOLE_SHARE, "a family's shares pass the whole")
    return shares


def read_tolls(
    operations: Operations, holds: Holds, certificate: Certificate, grid: int, cells: int
) -> Tolls:
    batches = items(certificate, "batches") if "batches" in certificate else []
    period = integer(certificate, "period", 1, cells) if batches else cells
    periods = divided_up(cells, period)
    ticks = min(grid, MAX_TICKS)
    row = np.full(len(operations.pool), -1)
    shared_times = [np.zeros((0, periods), np.int64)]
    longest_entry = np.zeros(len(operations.pools), np.int64)
    for batch in batches:
        pool = integer(batch, "pool", 0, len(operations.pools) - 1)
        choices = np.flatnonzero(operations.pool == pool)
        require(operations.pools[pool].setups is not None and len(choices), "a batch's pool has no set-ups")
        require(row[choices[0]] < 0, "a pool has batches twice")
        family = integers(batch, "families", 0, MAX_FAMILIES - 1, len(choices))
        shares = _read_shares(batch, family, periods)
        entries = _entries(operations, holds, choices, family)
        entry = np.array([min(entries[each] * ticks // grid, period * ticks) for each in family.tolist()])
        row[choices] = row.max() + 1 + np.arange(len(choices))
        shared_times.append(shares * entry[:, None])
        longest_entry[pool] = entry.max()
    return Tolls(period, row, np.concatenate(shared_times), longest_entry)
