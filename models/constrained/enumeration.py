"""Try every choice, every order that matters, and every way out of each overload that is left."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np

from schedcert.engine.constrained.machine_time import with_slack_limit
from schedcert.engine.operations.plans import WorkshopRun, offer_plan, plain_costing
from schedcert.instances.bound import Bound
from schedcert.instances.constraints.rules import WHOLE_JOB, Point, Rules
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.models.constrained.earliest_times import Arc, EarliestTimes, Moment, Times
from schedcert.models.constrained.overloads import ways_out
from schedcert.numeric.numbers import narrow

MAX_OPERATIONS = 40
MAX_WAYS = 10**8
MAX_REMEMBERED = 200_000

# Operations that must be put in an order. A member is a job's route in a permutation, else one operation.
_Queue = list[Sequence[int]]


def refusal(rules: Rules) -> str | None:
    """Why enumeration would not end, if it would not."""
    operations = rules.operations
    if len(operations) > MAX_OPERATIONS:
        return f"there are {len(operations)} operations, and the limit is {MAX_OPERATIONS}"
    if operations.routing == "permutation":
        ways = math.perm(operations.job_count + operations.factory_count - 1, operations.job_count)
    else:
        pools = [operations.pools[pool] for pool in operations.pool[operations.first_choice[:-1]]]
        queues = list(Counter(pool.station for pool in pools if pool.setups is not None).values())
        if operations.routing == "open":
            queues += np.diff(operations.first).tolist()
        ways = math.prod(map(math.factorial, queues)) * math.prod(np.diff(operations.first_choice).tolist())
    if ways > MAX_WAYS:
        return f"there are about 1e{len(str(ways)) - 1} ways to choose and order, and the limit is 1e8"
    return None


def _choices(rules: Rules) -> Iterator[Sequence[int]]:
    """Each way to give every operation an allowed choice."""
    operations = rules.operations
    first = operations.first_choice.tolist()
    if operations.factory_count > 1:
        for factories in product(range(operations.factory_count), repeat=operations.job_count):
            yield [first[at] + factories[job] for at, job in enumerate(operations.job.tolist())]
    else:
        allowed = [[choice for choice in range(*pair) if rules.allowed[choice]] for pair in pairwise(first)]
        yield from product(*allowed)


def _routes(rules: Rules, job: int = 0) -> Iterator[list[Sequence[int]]]:
    """Each way to order the operations of this job and of those after it."""
    operations = rules.operations
    routes: list[Sequence[int]] = [range(*pair) for pair in pairwise(operations.first.tolist())]
    open_jobs = [at for at in range(job, len(routes)) if operations.routing == "open" and len(routes[at]) > 1]
    if not open_jobs:
        yield routes
        return
    for order in permutations(routes[open_jobs[0]]):
        for others in _routes(rules, open_jobs[0] + 1):
            others[open_jobs[0]] = order
            yield others


class _Best:
    """The least value so far, and what schedules cost."""

    def __init__(self, run: WorkshopRun) -> None:
        rules = run.instance.rules
        self.value: int | None = None
        self._objective = run.objective
        is_machine_time = run.objective in MACHINE_OBJECTIVES
        self._cost_of = None if is_machine_time else plain_costing(run.instance.goal(run.objective))
        self._caps = [(plain_costing(cap.goal), cap.most) for cap in rules.caps]
        self._most_setup = math.inf if rules.most_setup is None else rules.most_setup

    def value_of(self, job_ends: Sequence[int], machine_time: Mapping[str, int]) -> int:
        return machine_time[self._objective] if self._cost_of is None else self._cost_of(job_ends)

    def is_beaten_by(self, job_ends: Sequence[int], machine_time: Mapping[str, int]) -> bool:
        is_better = self.value is None or self.value_of(job_ends, machine_time) < self.value
        is_allowed = is_better and machine_time["total-setup"] <= self._most_setup
        return is_allowed and all(cost_of(job_ends) <= most for cost_of, most in self._caps)


class _Search:
    """All schedules with these choices and routes."""

    def __init__(
        self, run: WorkshopRun, best: _Best, choice: Sequence[int], routes: Sequence[Sequence[int]]
    ) -> None:
        self.run = run
        self.best = best
        self.rules = run.instance.rules
        self.operations = self.rules.operations
        self.choice = choice
        self.routes = routes
        self.job = self.operations.job.tolist()
        self.pool = [int(self.operations.pool[each]) for each in choice]
        self.timing = EarliestTimes(self.rules, choice, run.instance.horizon, run.stopped)
        # By operation, when its job leaves the machine.
        self.leaves = [Moment(operation, True) for operation in range(len(choice))]
        self.seen: set[object] = set()
        loads: Counter[int] = Counter()
        for pool, each in zip(self.pool, choice, strict=True):
            loads[pool] += int(self.operations.time[each])
        busiest = max(loads.values(), default=0)
        # The set-ups are those of the operations that have been put in order so far.
        self.machine_time = {"total-workload": loads.total(), "max-workload": busiest, "total-setup": 0}

    def _moment(self, point: Point, offset: int = 0) -> Moment:
        operation = point.operation
        if operation == WHOLE_JOB:
            operation = self.routes[point.job][-1 if point.is_end else 0]
        return Moment(operation, point.is_end, offset)

    def _route_arcs(self) -> Iterator[Arc]:
        for before, after in (pair for route in self.routes for pair in pairwise(route)):
            departure = Moment(after, offset=-self.rules.transport_time(self.pool[before], self.pool[after]))
            yield Arc(Moment(before, True), departure)
            if self.rules.no_wait:
                yield Arc(departure, Moment(before, True))
            if self.rules.blocking:
                self.leaves[before] = departure

    def _listed_arcs(self) -> Iterator[Arc]:
        for earlier, later, length, _ in self.rules.lags:
            yield Arc(self._moment(earlier, length), self._moment(later))
        for point, earliest, _, _ in self.rules.limits:
            if earliest is not None:
                yield Arc(None, self._moment(point, -earliest))

    def _queues(self) -> list[_Queue]:
        """Each factory's jobs, or the operations of each machine that has set-ups."""
        pools = self.operations.pools
        queues: dict[int, _Queue] = {}
        if self.operations.routing == "permutation":
            for route in self.routes:
                queues.setdefault(self.pool[route[0]], []).append(route)
        else:
            for operation, pool in enumerate(self.pool):
                if pools[pool].setups is not None:
                    queues.setdefault(pool, []).append([operation])
        return list(queues.values())

    def _setups(self, before: Sequence[int] | None, after: Sequence[int]) -> list[int]:
        job_before = -1 if before is None else self.job[before[0]]
        return [self.operations.pools[self.pool[each]].setup(job_before, self.job[each]) for each in after]

    def _following(self, before: Sequence[int] | None, after: Sequence[int]) -> Iterator[Arc]:
        for place, (operation, setup) in enumerate(zip(after, self._setups(before, after), strict=True)):
            yield Arc(None if before is None else self.leaves[before[place]], Moment(operation), setup)

    def _job_ends(self, times: Times) -> list[int]:
        releases = self.operations.release.tolist()
        return [times.ends[route[-1]] if route else releases[job] for job, route in enumerate(self.routes)]

    def _promising(self, arcs: Sequence[Arc], earliest: Times) -> Times | None:
        """The earliest times, unless they are too late for a window, a limit or the best value."""
        times = self.timing.keeping(arcs, earliest)
        if times is None or not self.best.is_beaten_by(self._job_ends(times), self.machine_time):
            return None
        for limit in self.rules.limits:
            if limit.latest is not None and times.at(self._moment(limit.point)) > limit.latest:
                return None
        return times

    def try_all(self) -> None:
        arcs = [*self._route_arcs(), *self._listed_arcs()]
        released = self.timing.at_release()
        times = released and self._promising(arcs, released)
        if times:
            self._order(self._queues(), None, arcs, times, [])

    def _order(
        self, queues: list[_Queue], last: Sequence[int] | None, arcs: list[Arc], times: Times, done: list[int]
    ) -> None:
        """Try each member of the first queue as the one after `last`."""
        if not queues:
            self._relieve(arcs, times, done)
            return
        setups_so_far = self.machine_time["total-setup"]
        for member in queues[0]:
            self.machine_time["total-setup"] = setups_so_far + sum(self._setups(last, member))
            rest = [each for each in queues[0] if each is not member]
            more = [*arcs, *self._following(last, member)]
            # The rest comes later, though it is not yet known after which set-ups.
            for other in rest:
                more += [Arc(self.leaves[mine], Moment(its)) for mine, its in zip(member, other, strict=True)]
            if later := self._promising(more, times):
                left = [rest, *queues[1:]] if rest else queues[1:]
                self._order(left, member if rest else None, more, later, [*done, *member])

    def _relieve(self, arcs: list[Arc], times: Times, ordered: list[int]) -> None:
        """Add arcs until no machine or resource is overloaded."""
        self.seen.clear()
        waiting: list[tuple[frozenset[Arc], Times]] = [(frozenset(), times)]
        while waiting and not self.run.stopped():
            added, earliest = waiting.pop()
            if not (later := self._promising([*arcs, *added], earliest)):
                continue
            # Times never fall, so an arc from time 0 is no longer needed once it has moved them.
            added = frozenset(arc for arc in added if arc.earlier is not None)
            if (added, *later.starts) in self.seen:
                continue
            if len(self.seen) < MAX_REMEMBERED:
                self.seen.add((added, *later.starts))
            ways = ways_out(self.rules, self.choice, self.leaves, later)
            if ways is None:
                self._offer(later, ordered)
            else:
                waiting += [(added | {arc}, later) for arc in reversed(ways)]

    def _offer(self, times: Times, ordered: list[int]) -> None:
        self.best.value = self.best.value_of(self._job_ends(times), self.machine_time)
        starts = narrow(times.starts)
        is_permutation = self.operations.routing == "permutation"
        sequence = np.array(ordered) if is_permutation else np.argsort(starts, kind="stable")
        offer_plan(self.run, Plan(np.array(self.choice, dtype=np.int64), starts, sequence))


def _try_all_routes(run: WorkshopRun, best: _Best, choice: Sequence[int]) -> None:
    for routes in _routes(run.instance.rules):
        _Search(run, best, choice, routes).try_all()
        if run.stopped():
            return


def solve(run: WorkshopRun) -> str | None:
    """If it ends with no schedule, it returns what it found, in words."""
    run = replace(run, instance=with_slack_limit(run.instance, run.objective))
    rules = run.instance.rules
    if reason := refusal(rules):
        raise InputError(f"enumeration would not end: {reason}. Use --method auto")
    best = _Best(run)
    budgets = [(budget.cost.tolist(), budget.most) for budget in rules.budgets]
    for choice in _choices(rules):
        if all(sum(cost[each] for each in choice) <= most for cost, most in budgets):
            _try_all_routes(run, best, choice)
        if run.stopped():
            has_none = best.value is None and run.best is None
            return "enumeration found no schedule in time" if has_none else None
    if best.value is None:
        return "enumeration found that there is no schedule"
    run.prove(Bound(best.value * run.instance.unit_of(run.objective), "enumeration", solver="enumerate"))
    return None
