"""For enumeration: an overload of a pool or a resource, and arcs of which any later schedule keeps one."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import permutations

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.rules import Renewable, Rules
from schedcert.models.constrained.earliest_times import Arc, Moment, Times


def _out_of_crowded_pool(
    rules: Rules, choice: Sequence[int], leaves: Sequence[Moment], times: Times
) -> list[Arc] | None:
    """If every two of the operations overlap then all do, so one must leave before another starts."""
    operations = rules.operations
    visitors: dict[int, list[int]] = {}
    for operation, each in enumerate(choice):
        visitors.setdefault(int(operations.pool[each]), []).append(operation)
    for pool, here in visitors.items():
        capacity = operations.pools[pool].capacity
        if len(here) <= capacity:
            continue
        for moment in sorted(times.starts[each] for each in here):
            crowd = [each for each in here if times.starts[each] <= moment < times.at(leaves[each])]
            if len(crowd) > capacity:
                pairs = permutations(crowd[: capacity + 1], 2)
                return [Arc(leaves[one], Moment(other)) for one, other in pairs]
    return None


def _moments_of_rise(
    rules: Rules, choice: Sequence[int], users: Sequence[int], times: Times
) -> Iterator[int]:
    """When a user starts or goes on after a pause."""
    for user in users:
        yield times.starts[user]
        if closed := rules.closed[rules.operations.pool[choice[user]]]:
            yield from (end for _, end in closed.closed.between(times.starts[user], times.ends[user]))


def _next_relief(resource: Renewable, calendars: Sequence[ClosedTimes | None], moment: int) -> int | None:
    """When the capacity next changes, or one of several users with these calendars can next be paused."""
    step = bisect_right(resource.times, moment)
    moments: list[int | None] = list(resource.times[step : step + 1])
    if len(calendars) > 1:
        moments += [times.closed.next_inside(moment) for times in calendars if times and times.can_pause]
    return min((each for each in moments if each is not None), default=None)


def _out_of_overused_resource(
    rules: Rules, resource: Renewable, choice: Sequence[int], times: Times
) -> list[Arc] | None:
    """Take a few operations that are working and demand too much. Either one ends before another starts, or
    all are under way when the last starts. That must wait until the capacity changes or one can be paused.
    """
    demands = {at: int(resource.demand[each]) for at, each in enumerate(choice) if resource.demand[each]}
    users = sorted(demands, key=demands.__getitem__, reverse=True)
    calendars = {user: rules.closed[rules.operations.pool[choice[user]]] for user in users}
    for moment in sorted({*_moments_of_rise(rules, choice, users, times), *resource.times}):
        left = resource.capacities[bisect_right(resource.times, moment) - 1]
        crowd: list[int] = []
        for user in users:
            closed = calendars[user]
            is_paused = closed is not None and closed.closed.holds(moment)
            if left >= 0 and times.starts[user] <= moment < times.ends[user] and not is_paused:
                crowd.append(user)
                left -= demands[user]
        if left >= 0:
            continue
        arcs = [Arc(Moment(one, True), Moment(other)) for one, other in permutations(crowd, 2)]
        relief = _next_relief(resource, [calendars[user] for user in crowd], moment)
        if relief is not None:
            arcs += [Arc(None, Moment(user, offset=-relief)) for user in crowd]
        return arcs
    return None


def ways_out(rules: Rules, choice: Sequence[int], leaves: Sequence[Moment], times: Times) -> list[Arc] | None:
    """None if nothing is overloaded. The times break each of the arcs."""
    arcs = _out_of_crowded_pool(rules, choice, leaves, times)
    for resource in rules.resources:
        if arcs is None:
            arcs = _out_of_overused_resource(rules, resource, choice, times)
    return arcs
