"""An instance's operations and rules as arrays for the kernels, which count in 64 bits."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from schedcert.heuristics.constrained.hours import OpenSpans, spans_per_time
from schedcert.heuristics.constrained.profiles import PLENTY
from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.horizon import settled_time
from schedcert.instances.constraints.rules import WHOLE_JOB, Point, Rules
from schedcert.instances.operations import Goal
from schedcert.instances.workshop import Workshop
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.numbers import Floats, Int64s, Ints

MAX_NUMBER = 2**58
MAX_SPANS = 300_000
MAX_PROFILE_STEPS = 20_000_000
# Plans are sought up to so many times the length of all work, done one piece after another.
AMPLE_SPANS_OF_WORK = 20
MASK_BITS = 62


class RuleArrays(Bundle):
    """What the kernels know of an instance. They never change it.

    A *node* is what a lag or a limit is on: an operation, or after those each job's first and its last. Where
    an array is named `first_x`, entry i and the next give the range of i's items in the arrays of x.
    """

    size: int
    job_count: int
    machine_count: int
    pool_count: int
    factory_count: int
    # No plan is sought that ends later.
    horizon: int
    is_open: int
    no_wait: int
    blocking: int
    has_job_nodes: int
    # A permutation's operations may not pass those that are listed before them.
    fills_gaps: int
    # Whether the list holds each job's operations together. Otherwise it is in order of start.
    is_by_job: int

    # By job.
    first_operation: Int64s
    release: Int64s
    # By operation. `uses` has a bit for each resource that it may need.
    job: Int64s
    first_choice: Int64s
    uses: Int64s
    # By choice.
    pool: Int64s
    time: Int64s
    is_allowed: Int64s
    first_demand: Int64s
    # By demand.
    resource: Int64s
    amount: Int64s
    # By pool. One that never binds has no machines. `setups_at` is -1 if it has no set-ups.
    first_machine: Int64s
    setups_at: Int64s
    station: Int64s
    # Tables with a row for each job before, and then one for none.
    setups: Int64s
    # From station to station. The count is 0 if there is no transport.
    station_count: int
    transport: Int64s

    # By node.
    earliest_start: Int64s
    latest_start: Int64s
    latest_end: Int64s
    first_lag_into: Int64s
    first_lag_out: Int64s
    # Lags are sorted by their later node, and `lag_out` lists them by their earlier one.
    lag_out: Int64s
    earlier: Int64s
    later: Int64s
    from_end: Int64s
    to_end: Int64s
    length: Int64s


def _open_share(times: ClosedTimes | None) -> float:
    """The share of the time that a machine is open in the long run, or 1 if it closes for good."""
    return (times.closed.outside_per_period / times.period or 1.0) if times else 1.0


def _total(numbers: Ints) -> int:
    return sum(map(abs, numbers.tolist()))


def _search_horizon(shop: Workshop, goal: Goal) -> int | None:
    """None if the kernels cannot count far enough."""
    rules = shop.rules
    goals = [goal, *(cap.goal for cap in rules.caps)]
    settled = settled_time(rules)
    periods = [times.period for times in rules.closed if times]
    if max(each.ceiling(settled + max(periods, default=0)) for each in goals) > MAX_NUMBER:
        return None
    lags = sum(max(lag.length, 0) for lag in rules.lags)
    transport = 0 if rules.transport is None else int(rules.transport.max()) * len(shop.operations)
    work = shop.operations.horizon + lags + transport
    if work > MAX_NUMBER:
        return None
    stretched = int(work / min(map(_open_share, rules.closed), default=1.0)) + 1
    needed = settled + max(periods, default=0) + stretched
    ample = settled + AMPLE_SPANS_OF_WORK * stretched + 2 * len(shop.operations) * max(periods, default=0)
    if rate := spans_per_time(rules.closed):
        ample = min(ample, settled + int(MAX_SPANS / rate))
    while ample >= needed and max(each.ceiling(ample) for each in goals) > MAX_NUMBER:
        ample //= 2
    return ample if ample >= needed else None


def starts_of(owners: Int64s, count: int) -> Int64s:
    """Where each owner's items begin, once they are sorted by owner, and last their number."""
    return np.append(0, np.cumsum(np.bincount(owners, minlength=count)))


class PackedRules:
    """The workers share it. `packed` makes one."""

    def __init__(self, rules: Rules, goal: Goal, horizon: int) -> None:
        self.rules = rules
        self.goal = goal
        self.operations = rules.operations
        self.size = len(rules.operations)
        self.horizon = horizon
        self.spans = OpenSpans(rules.closed, horizon + 1)
        self.mean_time = max(1.0, float(self.operations.shortest.mean()))
        self.model = RuleArrays()
        self._pack_operations()
        self._pack_pools()
        self._pack_demands()
        self._pack_limits()
        self._pack_lags()

    @cached_property
    def profile_steps(self) -> int:
        """The most steps that operations can add to the resources' profiles: two for each piece of work."""
        pauses = self.spans.count if self.rules.can_pause else 0
        steps = 2
        for resource in self.rules.resources:
            times = self.operations.time[resource.demand > 0]
            steps += 2 * (len(times) + min(pauses, _total(times)))
        return steps

    @cached_property
    def open_shares(self) -> Floats:
        """By pool, the share of the time that it is open."""
        return np.array([_open_share(times) for times in self.rules.closed])

    def operation_of_node(self) -> Int64s:
        """Where the routes are fixed, a job's first and last nodes are always the same operations."""
        first = self.model.first_operation
        return np.append(np.arange(self.size), np.column_stack([first[:-1], first[1:] - 1]))

    def listed(self, sequence: Int64s) -> Int64s:
        """A plan's sequence as a list for the kernels, which may have to hold each job together."""
        if not self.model.is_by_job:
            return sequence
        jobs = self.operations.job[sequence]
        turn = np.full(self.model.job_count, len(jobs))
        np.minimum.at(turn, jobs, np.arange(len(jobs)))
        return sequence[np.argsort(turn[jobs], kind="stable")]

    def _pack_operations(self) -> None:
        model = self.model
        operations = self.operations
        model.size = self.size
        model.job_count = operations.job_count
        model.factory_count = operations.factory_count
        model.horizon = self.horizon
        model.is_open = operations.routing == "open"
        model.no_wait = self.rules.no_wait
        model.blocking = self.rules.blocking
        model.fills_gaps = operations.routing != "permutation"
        model.is_by_job = operations.routing == "permutation" or self.rules.no_wait
        model.first_operation = operations.first
        model.release = operations.release
        model.job = operations.job
        model.first_choice = operations.first_choice
        model.pool = operations.pool
        model.time = operations.time
        model.is_allowed = self.rules.allowed.astype(np.int64)

    def _pack_pools(self) -> None:
        model = self.model
        pools = self.operations.pools
        # The pools of a station share their set-ups.
        tables = {pool.station: pool for pool in pools if pool.setups is not None}
        cells = (model.job_count + 1) * model.job_count
        offsets = {station: at * cells for at, station in enumerate(tables)}
        setups = np.empty((len(tables), model.job_count + 1, model.job_count), dtype=np.int64)
        for table, pool in zip(setups, tables.values(), strict=True):
            assert pool.setups is not None
            assert pool.first_setups is not None
            table[:-1] = pool.setups
            table[-1] = pool.first_setups
        model.setups = setups
        model.setups_at = np.array([-1 if pool.setups is None else offsets[pool.station] for pool in pools])
        machine_counts = self.operations.capacity * (self.rules.binds | (model.setups_at >= 0))
        model.first_machine = np.append(0, np.cumsum(machine_counts))
        model.machine_count = int(machine_counts.sum())
        model.pool_count = len(pools)
        model.station = np.array([pool.station for pool in pools])
        if self.rules.transport is not None:
            model.station_count = len(self.rules.transport)
            model.transport = self.rules.transport

    def _pack_demands(self) -> None:
        model = self.model
        rows = [resource.demand for resource in self.rules.resources]
        demands = np.array(rows, dtype=np.int64).reshape(len(rows), len(model.pool)).T
        choices, resources = np.nonzero(demands * (model.time > 0)[:, None])
        model.first_demand = starts_of(choices, len(model.pool))
        model.resource = resources
        model.amount = demands[choices, resources]
        model.uses = np.zeros(self.size, dtype=np.int64)
        np.bitwise_or.at(model.uses, self.operations.owner[choices], 1 << resources % MASK_BITS)

    def _node(self, point: Point) -> int:
        if point.operation != WHOLE_JOB:
            return point.operation
        self.model.has_job_nodes = True
        return self.size + 2 * point.job + point.is_end

    def _within_horizon(self, time: int) -> int:
        return min(max(time, -self.horizon - 1), self.horizon + 1)

    def _pack_limits(self) -> None:
        model = self.model
        node_count = self.size + 2 * model.job_count
        model.earliest_start = np.zeros(node_count, dtype=np.int64)
        model.latest_start = np.full(node_count, self.horizon)
        model.latest_end = np.full(node_count, self.horizon)
        for limit in self.rules.limits:
            node = self._node(limit.point)
            if limit.earliest is not None:
                assert not limit.point.is_end, "no constraint sets an earliest end"
                earliest = self._within_horizon(limit.earliest)
                model.earliest_start[node] = max(model.earliest_start[node], earliest)
            if limit.latest is not None:
                latest = model.latest_end if limit.point.is_end else model.latest_start
                latest[node] = min(latest[node], self._within_horizon(limit.latest))

    def _pack_lags(self) -> None:
        model = self.model
        lags = [
            (
                self._node(lag.later),
                self._node(lag.earlier),
                lag.later.is_end,
                lag.earlier.is_end,
                self._within_horizon(lag.length),
            )
            for lag in self.rules.lags
        ]
        columns = np.array(sorted(lags), dtype=np.int64).reshape(-1, 5).T
        model.later, model.earlier, model.to_end, model.from_end, model.length = columns
        node_count = len(model.latest_end)
        model.first_lag_into = starts_of(model.later, node_count)
        model.first_lag_out = starts_of(model.earlier, node_count)
        model.lag_out = np.argsort(model.earlier, kind="stable")


def _have_small_totals(amounts: Sequence[Ints]) -> bool:
    return all(_total(each) < PLENTY for each in amounts)


def packed(shop: Workshop, objective: str) -> PackedRules | None:
    """None if the kernels cannot take the instance, or if it has an operation that no machine may do."""
    rules = shop.rules
    operations = shop.operations
    if not len(operations) or not np.logical_or.reduceat(rules.allowed, operations.first_choice[:-1]).all():
        return None
    goal = shop.goal(objective)
    horizon = _search_horizon(shop, goal)
    amounts = [*(each.demand for each in rules.resources), *(each.cost for each in rules.budgets)]
    if horizon is None or not _have_small_totals(amounts):
        return None
    result = PackedRules(rules, goal, horizon)
    return result if result.profile_steps <= MAX_PROFILE_STEPS else None
