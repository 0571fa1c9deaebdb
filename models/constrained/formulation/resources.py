"""Resources, which an operation uses only while it works, and budgets."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.rules import Renewable, Rules
from schedcert.models.constrained.formulation.closed import Pattern
from schedcert.models.constrained.formulation.modeller import Interval, Term
from schedcert.models.constrained.formulation.variables import ModelVariables

MOST_SPANS_COMPARED = 2000


def _all_pause_together(calendars: set[ClosedTimes | None], last: int) -> bool:
    """Whether all these machines are closed whenever work on one of them may pause."""
    for times in calendars:
        if times is None or not times.can_pause or len(calendars) == 1:
            continue
        spans = list(islice(times.closed.between(0, last), MOST_SPANS_COMPARED))
        if len(spans) == MOST_SPANS_COMPARED:
            return False
        for start, end in spans:
            is_pause = not any(times.hard.between(start, end))
            if is_pause and any(other is None or other.open_between(start, end) for other in calendars):
                return False
    return True


def pauses_matter(rules: Rules, resource: Renewable, last: int) -> bool:
    """Whether it would rule schedules out if paused work kept the resource.

    It would not if all users pause together and the capacity is steady: those that are paused at some moment
    were all working just before.
    """
    pools = np.unique(rules.operations.pool[resource.demand > 0]).tolist()
    calendars = {rules.closed[pool] for pool in pools}
    if not any(times and times.can_pause for times in calendars):
        return False
    return len(set(resource.capacities)) > 1 or not _all_pause_together(calendars, last)


def _bounds_of_spell(pattern: Pattern, number: int, span: Interval) -> tuple[Term, Term]:
    """When the work goes on after so many pauses, and until when. A spell that it lacks has no length."""
    if number > len(pattern.pauses):
        return span.end, span.end
    start = pattern.pauses[number - 1][1] + pattern.shift if number else span.start
    end = pattern.pauses[number][0] + pattern.shift if number < len(pattern.pauses) else span.end
    return start, end


def spells_of_work(variables: ModelVariables, operation: int) -> list[Interval]:
    """The operation without its pauses. It is one interval unless its patterns name them."""
    modeller = variables.modeller
    patterns = variables.patterns[operation]
    span = variables.spans[operation]
    count = 1 + max((len(pattern.pauses) for pattern in patterns), default=0)
    if count == 1:
        return [span]
    modeller.check_room(2 * count * len(patterns))
    window = (variables.windows.earliest_start[operation], variables.windows.latest_end[operation])
    longest = max(variables.time[pattern.choice] for pattern in patterns)
    spells = []
    for number in range(count):
        start = modeller.integer(*window) if number else span.start
        end = modeller.integer(*window)
        length = modeller.integer(0, longest)
        modeller.require(end == start + length)
        for pattern in patterns:
            first, last = _bounds_of_spell(pattern, number, span)
            modeller.require(end == last, pattern.is_taken)
            if number:
                modeller.require(start == first, pattern.is_taken)
        spells.append(Interval(("spell", operation, number), start, length, end))
    modeller.require(modeller.total([spell.length for spell in spells]) == _work(variables, operation))
    return spells


def _work(variables: ModelVariables, operation: int) -> Term:
    choices = variables.choices(operation)
    return variables.modeller.total([variables.time[choice] * variables.taken[choice] for choice in choices])


def _shortfalls(resource: Renewable, capacities: list[int], last: int) -> Iterator[Interval]:
    """Intervals that take up what the capacity lacks of its highest."""
    highest = max(capacities)
    for start, until, capacity in zip(resource.times, (*resource.times[1:], last), capacities, strict=True):
        end = min(until, last)
        if start < end and capacity < highest:
            yield Interval(("shortfall", start, end), start, end - start, end, demand=highest - capacity)


def add_resource(variables: ModelVariables, resource: Renewable, spells: dict[int, list[Interval]]) -> None:
    """`spells` has the operations whose pauses matter to some resource."""
    demand = resource.demand.tolist()
    intervals = []
    for operation, patterns in enumerate(variables.patterns):
        for number, spell in enumerate(spells.get(operation) or [variables.spans[operation]]):
            demands = [
                demand[pattern.choice] if pattern.length and number <= len(pattern.pauses) else 0
                for pattern in patterns
            ]
            if any(demands):
                selected = variables.modeller.selected([pattern.is_taken for pattern in patterns], demands)
                intervals.append(spell._replace(demand=selected))
    all_demands = sum(demand)
    capacities = [min(capacity, all_demands) for capacity in resource.capacities]
    if intervals:
        intervals += _shortfalls(resource, capacities, variables.windows.last)
        variables.modeller.share(intervals, max(capacities))


def add_budgets(variables: ModelVariables) -> None:
    modeller = variables.modeller
    for budget in variables.rules.budgets:
        costs = budget.cost.tolist()
        spent = modeller.total([cost * taken for cost, taken in zip(costs, variables.taken, strict=True)])
        modeller.require(spent <= min(budget.most, sum(costs)))
