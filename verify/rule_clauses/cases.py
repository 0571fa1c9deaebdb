"""Complete enumeration of a tiny instance under constraints, for times too large for clauses.

It tries every choice and every order on the single machines and in the routes. Where resources or pools are
still overloaded, it tries every way out.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import permutations

from schedcert.instances.constraints.rules import Renewable, Rules
from schedcert.instances.operations import Goal
from schedcert.verify.fields import afford
from schedcert.verify.rule_clauses.placements import Delay, Placement, Times

MAX_OPERATIONS = 8
# In rounds of pushes and in moments looked at, each times the number of rules.
MAX_WORK = 4 * 10**5
# Each delay of a case is a further call within the others.
MAX_DELAYS = 150


def _value(goal: Goal, job_ends: list[int]) -> int:
    rows = zip(job_ends, goal.due.tolist(), goal.weights.tolist(), strict=True)
    costs = [weight * (end > due if goal.counts_jobs else max(0, end - due)) for end, due, weight in rows]
    return int(max(costs) if goal.is_max else sum(costs))


class Cases:
    """Of the schedules that end by the horizon, and whose value under each goal is at most its limit."""

    def __init__(self, rules: Rules, horizon: int, limits: list[tuple[Goal, int]]) -> None:
        afford(len(rules.operations), MAX_OPERATIONS)
        self._rules = rules
        self._horizon = horizon
        self._limits = limits + [(cap.goal, cap.most) for cap in rules.caps]
        self._seen: set[object] = set()
        self._work = 0

    def has_schedule(self) -> bool:
        operations = self._rules.operations
        nothing = Placement(self._rules, {}, ((),) * len(operations.pools), ((),) * operations.job_count)
        return self._can_complete(nothing, {}, frozenset())

    def _count_work(self) -> None:
        rules = self._rules
        self._work += len(rules.operations) + len(rules.lags) + len(rules.limits)
        self._work += sum(len(resource.times) for resource in rules.resources)
        afford(self._work, MAX_WORK)

    def _earliest(self, placed: Placement, starts: Times, delays: frozenset[Delay]) -> Times | None:
        """Raise the starts until they keep every rule. Returns the ends, or None if that cannot be."""
        # Closed times aside, pushes that go on for more rounds than there are operations go round a circle.
        plain_rounds = 0
        while plain_rounds <= len(starts) + 1:
            self._count_work()
            ends = {}
            for operation, start in starts.items():
                closed = placed.closed(operation)
                allowed = start if closed is None else closed.earliest_start(start, placed.time(operation))
                end = None if allowed is None else self._rules.end_of(placed.choices[operation], allowed)
                if allowed is None or end is None or end > self._horizon:
                    return None
                starts[operation] = allowed
                ends[operation] = end
            job_ends = placed.job_ends(ends)
            is_too_dear = any(_value(goal, job_ends) > most for goal, most in self._limits)
            if is_too_dear or not placed.meets_latest_times(starts, ends):
                return None
            pushed = []
            for operation, time in list(placed.pushes(starts, ends, delays)):
                if time is None:
                    return None
                if time > starts[operation]:
                    starts[operation] = time
                    pushed.append(operation)
            if not pushed:
                return ends
            plain_rounds = 0 if any(map(placed.closed, pushed)) else plain_rounds + 1
        return None

    def _may_follow(self, placed: Placement, operation: int, choice: int) -> bool:
        """In a permutation, a job keeps its factory and its place in the queue from the stage before."""
        operations = self._rules.operations
        route = placed.routes[operations.job[operation]]
        if operations.routing == "open":
            return True
        if operation != operations.first[operations.job[operation]] + len(route):
            return False
        if operations.routing != "permutation" or not route:
            return True
        factory = choice - operations.first_choice[operation]
        place = placed.queues[placed.pool(route[-1])].index(route[-1])
        is_same_factory = factory == placed.choices[route[-1]] - operations.first_choice[route[-1]]
        return bool(is_same_factory) and place == len(placed.queues[operations.pool[choice]])

    def _extensions(self, placed: Placement) -> Iterator[tuple[int, Placement]]:
        """Any schedule is reached by placing its operations in order of their starts."""
        rules = self._rules
        operations = rules.operations
        for choice, operation in enumerate(operations.owner.tolist()):
            if operation in placed.choices or not rules.allowed[choice]:
                continue
            if self._may_follow(placed, operation, choice):
                queues = list(placed.queues)
                if operations.capacity[operations.pool[choice]] == 1:
                    queues[operations.pool[choice]] += (operation,)
                routes = list(placed.routes)
                routes[operations.job[operation]] += (operation,)
                choices = placed.choices | {operation: choice}
                yield operation, Placement(rules, choices, tuple(queues), tuple(routes))

    def _ways_out_of_a_pool(self, placed: Placement, starts: Times, ends: Times) -> list[Delay] | None:
        leaves = placed.leaves(starts, ends)
        for pool, capacity in enumerate(self._rules.operations.capacity.tolist()):
            for time in starts.values():
                here = [at for at in starts if placed.pool(at) == pool and starts[at] <= time < leaves[at]]
                if len(here) > capacity:
                    pairs = permutations(here, 2)
                    return [Delay(one, other=other, awaits_leaving=True) for one, other in pairs]
        return None

    def _ways_out_of_a_resource(
        self, resource: Renewable, placed: Placement, starts: Times, ends: Times
    ) -> list[Delay] | None:
        demands = {at: int(resource.demand[choice]) for at, choice in placed.choices.items()}
        time = 0
        while time < max(ends.values(), default=0):
            self._count_work()
            under_way = [at for at in starts if demands[at] and starts[at] <= time < ends[at]]
            working = [at for at in under_way if placed.is_open(at, time)]
            # The times at which the capacity, or the hours of one of those, next change.
            turns = [change for change in resource.times if change > time]
            turns += [turn for at in under_way if (turn := placed.next_turn(at, time)) is not None]
            capacity = resource.capacities[bisect_right(resource.times, time) - 1]
            if sum(demands[at] for at in working) > capacity:
                later = [Delay(at, min(turns)) for at in working if turns]
                return [Delay(one, other=other) for one, other in permutations(working, 2)] + later
            time = min(moment for moment in (*turns, *starts.values(), *ends.values()) if moment > time)
        return None

    def _ways_out(self, placed: Placement, starts: Times, ends: Times) -> list[Delay] | None:
        """Of the first overload, or None if there is none.

        No operation of it can end sooner. So either one of them comes to follow another, or they all still
        share a moment. That must then be one at which a capacity has changed, or one of them pauses.
        """
        if (ways := self._ways_out_of_a_pool(placed, starts, ends)) is not None:
            return ways
        for resource in self._rules.resources:
            if (ways := self._ways_out_of_a_resource(resource, placed, starts, ends)) is not None:
                return ways
        return None

    def _can_complete(self, placed: Placement, starts: Times, delays: frozenset[Delay]) -> bool:
        operations = self._rules.operations
        case = (frozenset(placed.choices.items()), placed.queues, placed.routes, delays)
        if case in self._seen:
            return False
        self._seen.add(case)
        afford(len(delays), MAX_DELAYS)
        chosen = list(placed.choices.values())
        if any(sum(budget.cost[chosen].tolist()) > budget.most for budget in self._rules.budgets):
            return False
        if self._rules.most_setup is not None and placed.total_setup() > self._rules.most_setup:
            return False
        ends = self._earliest(placed, starts, delays)
        if ends is None:
            return False
        if len(starts) < len(operations):
            return any(
                self._can_complete(more, starts | {at: int(operations.release[operations.job[at]])}, delays)
                for at, more in self._extensions(placed)
            )
        ways_out = self._ways_out(placed, starts, ends)
        return ways_out is None or any(
            self._can_complete(placed, dict(starts), delays | {way}) for way in ways_out
        )
