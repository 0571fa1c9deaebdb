"""Find a span of time in which some machines, or a resource, must do more work than they can."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.rules import Renewable
from schedcert.models.rule_prices.narrowing import ChoiceWindow, Narrowing
from schedcert.models.rule_prices.network import LagNetwork
from schedcert.models.rule_prices.open_clocks import MAX_TIME, OpenClock, is_listable
from schedcert.numeric.numbers import Floats, Int64s

# The work on one supplier is (its choices) x (first moments) x (last moments), so moments are few.
MOST_MOMENTS = 32
FEWEST_MOMENTS = 4
MOST_READS = 3e6
MOST_GROUPS = 100


class Supplier(NamedTuple):
    """Some pools, or a resource. `fields` name it in a certificate, and `demand` is by choice."""

    fields: dict[str, Any]
    demand: Floats
    pools: list[int]
    resource: Renewable | None


class Overload(NamedTuple):
    """`extra_time` is about how much longer the span would have to be."""

    extra_time: float
    load: dict[str, Any]


def suppliers_of(network: LagNetwork) -> list[Supplier]:
    """Each resource, each set of pools among which some operation chooses, and all pools."""
    rules = network.rules
    groups = {frozenset(network.pool[choice] for choice in choices) for choices in network.choices}
    groups = set(sorted(groups, key=lambda group: (len(group), sorted(group)))[:MOST_GROUPS])
    if any(len(group) > 1 for group in groups):
        groups.add(frozenset(network.pool))
    suppliers = []
    for pools in sorted(map(sorted, groups)):
        if rules.binds[pools].any():
            demand = np.isin(network.operations.pool, pools).astype(np.float64)
            suppliers.append(Supplier({"pools": pools}, demand, pools, None))
    for number, resource in enumerate(rules.resources):
        pools = np.unique(network.operations.pool[resource.demand > 0]).tolist()
        if pools and max(*resource.capacities, resource.demand.max(), resource.times[-1]) < MAX_TIME:
            demand = resource.demand.astype(np.float64)
            suppliers.append(Supplier({"resource": number}, demand, pools, resource))
    return suppliers


def _spread(moments: Int64s, count: int, *, is_first: bool) -> Int64s:
    """Some of the moments. Those at the outer end matter most, since they take in the most work."""
    distinct = np.unique(moments)
    if len(distinct) <= count:
        return distinct
    places = np.unique((np.linspace(0, 1, count) ** 2 * (len(distinct) - 1)).round().astype(np.int64))
    return distinct[places] if is_first else distinct[::-1][places][::-1]


class _Loads:
    """The operations that have a deadline, with their windows in each machine's open time."""

    def __init__(self, network: LagNetwork, fits: list[ChoiceWindow], until: int) -> None:
        self._network = network
        self._until = until
        self._clocks: dict[frozenset[ClosedTimes | None], OpenClock] = {}
        columns = ChoiceWindow._make(np.array(fits, np.int64).T)
        self.choice = np.asarray(columns.choice)
        self.start = np.asarray(columns.soonest_start)
        self.latest_start = columns.latest_start
        self.latest_end = columns.latest_end
        self._owner = network.operations.owner[self.choice]
        self._pool = network.operations.pool[self.choice]
        self._time = network.operations.time[self.choice].astype(np.float64)
        self._open_start = np.zeros(len(fits))
        self._open_latest_start = np.zeros(len(fits))
        for pool in np.unique(self._pool).tolist():
            here = self._pool == pool
            self._open_start[here] = self._clock([pool]).open_until(self.start[here])
            self._open_latest_start[here] = self._clock([pool]).open_until(self.latest_start[here])

    def _clock(self, pools: Iterable[int]) -> OpenClock:
        calendars = frozenset(self._network.rules.closed[pool] for pool in pools)
        if calendars not in self._clocks:
            self._clocks[calendars] = OpenClock(calendars, self._until)
        return self._clocks[calendars]

    def _supplied_until(self, supplier: Supplier, moments: Int64s) -> Floats:
        if supplier.resource is not None:
            clock = self._clock(supplier.pools)
            return clock.capacity_until(supplier.resource, clock.open_until(moments))
        capacity = self._network.operations.capacity
        supplies = [capacity[pool] * self._clock([pool]).open_until(moments) for pool in supplier.pools]
        return np.sum(supplies, axis=0)

    def worst(self, supplier: Supplier, most_reads: float) -> Overload | None:
        """Of some spans of time, the one in which the need passes the supply most, if it does in any."""
        # An operation is spared if one of its choices demands nothing of the supplier.
        is_spared = np.zeros(len(self._network.job), dtype=np.bool_)
        is_spared[self._owner[supplier.demand[self.choice] == 0]] = True
        rows = np.flatnonzero(~is_spared[self._owner])
        if not len(rows):
            return None
        count = int(np.clip(math.sqrt(most_reads / len(rows)), FEWEST_MOMENTS, MOST_MOMENTS))
        firsts = _spread(self.start[rows], count, is_first=True)
        lasts = _spread(self.latest_end[rows], count, is_first=False)
        pools, pool_of_row = np.unique(self._pool[rows], return_inverse=True)
        first = np.array([self._clock([pool]).open_until(firsts) for pool in pools])[pool_of_row]
        last = np.array([self._clock([pool]).open_until(lasts) for pool in pools])[pool_of_row]
        time = self._time[rows, None]
        after_first = np.minimum(time, self._open_start[rows, None] + time - first)
        before_last = last - self._open_latest_start[rows, None]
        # By choice, first moment and last moment: the least work that lies between the two.
        work = np.minimum(after_first[:, :, None], before_last[:, None, :])
        work = np.minimum(work, last[:, None, :] - first[:, :, None]).clip(min=0)
        work *= supplier.demand[self.choice[rows], None, None]
        first_rows = np.flatnonzero(np.diff(self._owner[rows], prepend=-1))
        if len(first_rows) < len(rows):
            # Each operation needs only what its least choice does.
            work = np.minimum.reduceat(work, first_rows)
        need = work.sum(axis=0)
        supply = self._supplied_until(supplier, lasts) - self._supplied_until(supplier, firsts)[:, None]
        # Floats count exactly up to 2**53, and beyond that the margin covers their error.
        excess = np.where(lasts > firsts[:, None], need * (1 - 1e-11) - supply, 0)
        at_first, at_last = np.unravel_index(excess.argmax(), excess.shape)
        whole_supply = float(self._supplied_until(supplier, np.array([self._until]))[0])
        if excess[at_first, at_last] <= 1e-11 * whole_supply:
            return None
        extra_time = excess[at_first, at_last] * self._until / max(whole_supply, 1)
        load = {**supplier.fields, "from": int(firsts[at_first]), "to": int(lasts[at_last])}
        return Overload(float(extra_time), load)


def _with_deadlines(narrowing: Narrowing) -> Iterator[ChoiceWindow]:
    for fits in narrowing.fits:
        if all(fit.latest_end < MAX_TIME for fit in fits):
            yield from fits


def worst_overload(narrowing: Narrowing, suppliers: list[Supplier]) -> Overload | None:
    fits = list(_with_deadlines(narrowing))
    until = max((fit.latest_end for fit in fits), default=0)
    if not until or not is_listable(narrowing.network.rules, until):
        return None
    loads = _Loads(narrowing.network, fits, until)
    found = (loads.worst(supplier, MOST_READS / len(suppliers)) for supplier in suppliers)
    return max(filter(None, found), key=lambda overload: overload.extra_time, default=None)
