"""Resources given the past: work that has begun never lacks them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from schedcert.instances.constraints.closed_times import ClosedTimes, Span
from schedcert.instances.constraints.resource import Resource
from schedcert.replanning.draft import InstanceDraft
from schedcert.replanning.past.begun import Begun, Past
from schedcert.replanning.plant import ALWAYS_OPEN, Place

_OVERLOAD = "work that has begun uses more of a resource than there is, which is allowed for it alone"


def _key(resource: Resource, begun: Begun) -> tuple[int, int]:
    return begun.work.job, begun.machine if resource.is_by_mode else begun.work.step or 0


def _working(begun: Begun, hours: ClosedTimes) -> Iterator[Span]:
    start = begun.start
    for closes, opens in hours.closed.between(start, begun.end):
        yield start, closes
        start = opens
    yield start, begun.end


def _levels(
    past: Past, resource: Resource, users: list[Begun], hours: Mapping[Place, ClosedTimes]
) -> Iterator[tuple[int, Fraction, Fraction]]:
    """Each time at which something changes, with the load and the capacity from then on."""
    capacities = {0: resource.capacity} | {past.plant.count(time): level for time, level in resource.changes}
    rises = dict.fromkeys(capacities, Fraction(0))
    for begun in users:
        demand = resource.demands[_key(resource, begun)]
        for start, end in _working(begun, hours.get(begun.place, ALWAYS_OPEN)):
            rises[start] = rises.get(start, 0) + demand
            rises[end] = rises.get(end, 0) - demand
    load = capacity = Fraction(0)
    for time in sorted(rises):
        load += rises[time]
        capacity = capacities.get(time, capacity)
        yield time, load, capacity


def _fit_project_resource(past: Past, draft: InstanceDraft, resource: Resource, users: list[Begun]) -> None:
    """Its capacity cannot change over time. So work that is over uses nothing, and the rest what there is."""
    spare = resource.capacity
    for begun in sorted(users, key=lambda each: -each.end):
        use = min(resource.demands[_key(resource, begun)], spare) if begun.end > past.now else Fraction(0)
        spare -= use
        draft.uses[begun.work.job, resource.name] = use


def _fitted(
    past: Past, resource: Resource, users: list[Begun], hours: Mapping[Place, ClosedTimes]
) -> Resource:
    """Work that is over uses nothing. Only for work in progress does the capacity rise."""
    over = {_key(resource, begun) for begun in users if begun.end <= past.now}
    demands = {key: demand for key, demand in resource.demands.items() if key not in over}
    levels = list(_levels(past, resource, [begun for begun in users if begun.end > past.now], hours))
    if all(load <= capacity for _, load, capacity in levels):
        return replace(resource, demands=demands)
    changes = tuple((time * past.plant.unit, max(load, capacity)) for time, load, capacity in levels)
    return replace(resource, demands=demands, changes=changes)


def fit_resources(past: Past, draft: InstanceDraft, hours: Mapping[Place, ClosedTimes]) -> None:
    for resource in (*draft.constraints, *past.plant.shop.own_constraints):
        if not isinstance(resource, Resource):
            continue
        users = [begun for begun in past.begun.values() if _key(resource, begun) in resource.demands]
        if all(load <= capacity for _, load, capacity in _levels(past, resource, users, hours)):
            continue
        past.remark(_OVERLOAD, str(resource.name))
        if resource.is_by_mode:
            _fit_project_resource(past, draft, resource, users)
        else:
            draft.constraints[draft.constraints.index(resource)] = _fitted(past, resource, users, hours)
