"""Set-ups between families of jobs, shared out among the operations that a machine begins in one period.

In each period a machine needs a set-up for each family that it works on, but the first. Each choice pays a
toll for its share of that set-up. The shares of a family add up to one, so its tolls never pass what the
set-up is worth, however the jobs are batched. This is the facility location form of lot sizing.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Floats, Int64s, Ints

WHOLE_SHARE = 10_000
MAX_FAMILIES = 64
# Tolls are not worth their time where the mean entry is below this share of a mean operation.
LEAST_ENTRY = 0.02
# Jobs are of one family if the set-ups between them are at most this share of the mean set-up.
SMALL_SETUP = 0.2
# A share grows as if it were at least this part of an even one, so that zero can rise.
LIFT = 0.3


class Families(NamedTuple):
    """The choices on one pool, and the family of each. `entry` is by family, the least set-up into it."""

    pool: int
    choices: Int64s
    family: Int64s
    entry: Floats


def _families_on(pool: int, choices: Int64s, setups: Floats, lead: Floats) -> Families | None:
    """Each family is what is near to the first choice that has none yet."""
    is_near = np.maximum(setups, setups.T) <= SMALL_SETUP * setups.mean()
    np.fill_diagonal(is_near, True)
    family = np.full(len(choices), -1)
    entries: list[float] = []
    while family.min() < 0:
        if len(entries) == MAX_FAMILIES:
            return None
        members = is_near[family.argmin()] & (family < 0)
        if members.all():
            return None
        family[members] = len(entries)
        entries.append((setups[~members].min(axis=0) - lead)[members].min())
    return Families(pool, choices, family, np.maximum(entries, 0))


def find_families(operations: Operations, lead: Ints, mean_length: float) -> list[Families]:
    """For each pool on which a change of family takes longer than the leads already allow for."""
    found = []
    for number, pool in enumerate(operations.pools):
        choices = np.flatnonzero(operations.pool == number)
        if pool.setups is not None and len(choices) > 1:
            jobs = operations.job[operations.owner[choices]]
            setups = pool.setups[np.ix_(jobs, jobs)].astype(np.float64)
            found.append(_families_on(number, choices, setups, lead[choices].astype(np.float64)))
    return [each for each in found if each is not None and each.entry.mean() > LEAST_ENTRY * mean_length]


def economic_period(families: list[Families], span: float) -> float:
    """The period at which set-ups and waiting for a batch cost about the same, as in the economic lot size.

    Prices fall to nothing over the span, so moving work by a period changes its price by period / span.
    """
    return math.sqrt(2 * span * float(np.mean([each.entry.sum() for each in families])))


class Batches:
    """The shares, with a row for each of `choices` and a column for each period of `period` units of time."""

    def __init__(self, families: list[Families], pool_count: int, period: int, period_count: int) -> None:
        self._families = families
        self.period = period
        self.choices = np.concatenate([each.choices for each in families])
        self._entry = np.minimum(np.concatenate([each.entry[each.family] for each in families]), period)
        # By pool, the most that the first family of a period is charged for a set-up that it may not need.
        self.refund = np.zeros(pool_count)
        for each in families:
            self.refund[each.pool] = min(each.entry.max(), period)
        keys = np.concatenate([each.pool * MAX_FAMILIES + each.family for each in families])
        _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        # The shares with the same number here add up to one.
        self._batch = group[:, None] * period_count + np.arange(period_count)
        self._even_shares = np.repeat(1 / sizes[group, None], period_count, axis=1)
        self.shares = self._even_shares.copy()

    def toll_times(self) -> Floats:
        return self.shares * self._entry[:, None]

    def _totals(self, values: Floats) -> Floats:
        return np.bincount(self._batch.ravel(), values.ravel())[self._batch]

    def shift_shares(self, visits: Floats, rate: float) -> None:
        """Multiplicative weights: the shares move to the choices that are taken most in their period."""
        visits = visits.reshape(self.shares.shape)
        above_mean = visits - self._totals(self.shares * visits)
        moved = self.shares + (self.shares + LIFT * self._even_shares) * np.expm1(rate * above_mean)
        moved = np.maximum(moved, 1e-9)
        self.shares = moved / self._totals(moved)

    def stated(self) -> list[dict[str, Any]]:
        """As a certificate lists them."""
        whole = np.floor(self.shares * WHOLE_SHARE).astype(np.int64)
        by_pool = np.split(whole, np.cumsum([len(each.choices) for each in self._families])[:-1])
        return [
            {"pool": each.pool, "families": each.family, "shares": shares.ravel()}
            for each, shares in zip(self._families, by_pool, strict=True)
        ]
