"""A shop whose trees of operations no longer compete for machines and resources, but pay for their time."""

from collections.abc import Iterator

import numpy as np

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.operations import Goal
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.models.rule_prices.open_clocks import OpenClock
from schedcert.models.rule_prices.trees import ParentLink, Trees, sure_setups
from schedcert.numeric.numbers import Floats, Int64s

# The pools of a child and of its parent, and how long before the parent's start the child's point is.
PoolLag = tuple[int, int, int]
# At first, time is priced for this many times the heaviest load.
LOAD_MARGIN = 1.2


def _firsts(counts: Int64s | list[int]) -> Int64s:
    return np.append(0, np.cumsum(counts)).astype(np.int64)


class TreeRelaxation:
    """What does not depend on the grid. Its choices are the usable ones, in the order of the trees.

    A row is a pool, or after those a resource. A resource's demands count in their mean, `demand_units`.

    Attributes
    ----------
    price_unit
        What a price of 1 for a unit of time is worth in the objective. It keeps prices near 1.
    busy_span
        About when the last job ends, if the machines are kept busy.
    longest_job
        The most time that any job takes alone.
    """

    def __init__(self, windows: Narrowing, goal: Goal) -> None:
        network = windows.network
        self.network = network
        self.rules = network.rules
        operations = network.operations
        self.goal = goal
        self._clocks: dict[int, list[OpenClock]] = {}
        self.trees = Trees(windows)
        order = self.trees.order.tolist()
        self.choices = np.array([choice for at in order for choice in network.choices[at]], dtype=np.int64)
        self.first_choice = _firsts([len(network.choices[at]) for at in order])
        self.owner = operations.owner[self.choices]
        self.pool = operations.pool[self.choices]
        self.time = operations.time[self.choices].astype(np.float64)
        self.lead = sure_setups(operations)[self.choices]
        self._join_children(order)
        self._pair_choices(order)
        self._list_uses()

        soonest = np.array(windows.job_ends(), dtype=np.float64)
        due = goal.due.astype(np.float64)
        weights = goal.weights.astype(np.float64) * ((soonest <= due) | (not goal.counts_jobs))
        job = operations.job[self.owner]
        is_last = self.owner == operations.first[job + 1] - 1
        self.weight = weights[job] * is_last * (not goal.is_max)
        self.free_until = np.maximum(due, soonest)[job]
        self.longest_job = float((soonest - operations.release.astype(np.float64)).max())
        work = np.minimum.reduceat(self.time + self.lead, self.first_choice[:-1])
        self.mean_length = max(float(work.mean()), 1e-9)
        self.loads = self._loads()
        heaviest = max(self._time_to_work_off())
        self.busy_span = float(soonest.max()) + heaviest
        # Where costs grow with time, work holds up the jobs behind it: on average half of them.
        held_up = 1 if goal.counts_jobs else heaviest / 2
        self.price_unit = max(weights.sum(), 1) * max(held_up, 1) / max(work.sum(), 1)

    def _join_children(self, order: list[int]) -> None:
        place = np.argsort(order)
        parents = np.array(self.trees.parents)[order]
        (children,) = np.nonzero(parents >= 0)
        parent_places = place[parents[children]]
        self.children = children[np.argsort(parent_places, kind="stable")]
        self.first_child = _firsts(np.bincount(parent_places, minlength=len(order)))
        parent_links = [self.trees.parent_links[at] for at in order]
        self.has_longest_wait = np.array(
            [each is not None and each.most is not None for each in parent_links]
        )
        is_from_end = [each is not None and each.is_from_end for each in parent_links]
        self.reach = self.time * np.repeat(is_from_end, np.diff(self.first_choice))

    def _lags(self, parent_link: ParentLink, pool: int, parent_pool: int) -> tuple[PoolLag, PoolLag]:
        """Those that give the child's latest and earliest point. With no longest wait, they are the same."""
        least = parent_link.least
        most = parent_link.most
        if parent_link.is_on_route and self.rules.transport is not None:
            transport = self.rules.transport_time(pool, parent_pool)
            least = max(least, transport)
            if most is not None and self.rules.no_wait:
                most = min(most, transport)
        return (pool, parent_pool, least), (pool, parent_pool, least if most is None else most)

    def _pair_choices(self, order: list[int]) -> None:
        network = self.network
        rows: dict[PoolLag, int] = {}
        counts = []
        pairs = []
        for operation in order:
            parent_link = self.trees.parent_links[operation]
            for choice in network.choices[operation]:
                counts.append(0 if parent_link is None else len(network.choices[parent_link.parent]))
                if parent_link is not None:
                    for parent_choice in network.choices[parent_link.parent]:
                        lags = self._lags(parent_link, network.pool[choice], network.pool[parent_choice])
                        pairs.append([rows.setdefault(lag, len(rows)) for lag in lags])
        self.pool_lags = list(rows)
        self.first_pair = _firsts(counts)
        self.latest_row, self.earliest_row = np.array(pairs, dtype=np.int64).reshape(-1, 2).T

    def _list_uses(self) -> None:
        rules = self.rules
        pools = len(rules.closed)
        demands = np.array([each.demand[self.choices] for each in rules.resources], dtype=np.float64)
        demands = demands.reshape(len(rules.resources), len(self.choices))
        self.demand_units = np.maximum(demands.sum(axis=1), 1) / np.maximum((demands > 0).sum(axis=1), 1)
        self._demands = demands / self.demand_units[:, None]
        choice, resource = np.nonzero(demands.T)
        self.first_use = _firsts(np.bincount(choice, minlength=len(self.choices)))
        self.use_demand = self._demands[resource, choice]
        views, self.use_view = np.unique(resource * pools + self.pool[choice], return_inverse=True)
        self.view_resource, self.view_pool = np.divmod(views, pools)
        self.calendars: list[frozenset[ClosedTimes | None]] = [frozenset([times]) for times in rules.closed]
        for each in rules.resources:
            users = np.unique(rules.operations.pool[each.demand > 0]).tolist()
            self.calendars.append(frozenset(rules.closed[pool] for pool in users))
        greatest = np.array([max(*each.capacities, 1) for each in rules.resources], dtype=np.float64)
        self.capacity = np.append(rules.operations.capacity, greatest / self.demand_units)

    def _loads(self) -> Floats:
        """By row, the open time that it needs if each operation spreads itself evenly over its choices."""
        counts = np.diff(self.first_choice)
        shares = 1 / np.repeat(counts, counts)
        of_pools = np.bincount(self.pool, (self.time + self.lead) * shares, len(self.rules.closed))
        return np.append(of_pools, self._demands @ (self.time * shares)) / self.capacity

    def _time_to_work_off(self) -> Iterator[float]:
        for calendars, load in zip(self.calendars, self.loads.tolist(), strict=True):
            work = int(LOAD_MARGIN * load)
            ends = [times.end_of(0, work) if times else work for times in calendars]
            yield min((end for end in ends if end is not None), default=work)

    def clocks(self, until: int) -> list[OpenClock]:
        """By row. The last ones are kept."""
        if until not in self._clocks:
            distinct = {calendars: OpenClock(calendars, until) for calendars in set(self.calendars)}
            self._clocks = {until: [distinct[calendars] for calendars in self.calendars]}
        return self._clocks[until]

    def reads_per_cell(self) -> int:
        """The passes over a row that one round takes."""
        return len(self.choices) + len(self.latest_row) + len(self.use_view) + len(self.capacity)
