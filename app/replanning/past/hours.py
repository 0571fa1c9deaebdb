"""Machines' hours and set-ups given the past: what has happened fits them, and no new set-up is early."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from schedcert.instances.constraints.base import ListedConstraint
from schedcert.instances.constraints.closed import Closed
from schedcert.instances.constraints.closed_times import ClosedTimes, Closure, Span
from schedcert.instances.constraints.naming import Work
from schedcert.replanning.draft import InstanceDraft
from schedcert.replanning.matching import Planned
from schedcert.replanning.past.begun import Begun, Past
from schedcert.replanning.plant import Place, PlantData

_OVERTIME = "work started or ended while its machine is closed, and stays there"
_PAUSED = "work that has begun pauses in a closed time that allows no pause"
_SHORT_SETUP = "the time before work that has begun is shorter than its set-up, which is cut to fit"


def _closed(plant: PlantData, place: Place, spans: list[Span], like: Closed | None = None) -> Closed:
    machine = place[1] if plant.machine_count(place[0]) > 1 else None
    times = tuple((start * plant.unit, end * plant.unit) for start, end in spans)
    return Closed(place[0], machine, times, like.every if like else None, like.pauses if like else True)


def _applies(each: ListedConstraint, place: Place) -> bool:
    return isinstance(each, Closed) and each.station == place[0] and each.machine in (None, place[1])


def _closure(plant: PlantData, closed: Closed) -> Closure:
    spans = tuple((plant.count(start), plant.count(end)) for start, end in closed.spans)
    return Closure(spans, plant.count(closed.every or Fraction(0)), closed.pauses)


def _without(span: Span, holes: list[int]) -> Iterator[Span]:
    """Each hole is one unit long. They are in order."""
    start, end = span
    for hole in holes:
        if start <= hole < end:
            if start < hole:
                yield start, hole
            start = hole + 1
    if start < end:
        yield start, end


def _overlaps_any(span: Span, others: list[Span]) -> bool:
    start, end = span
    return any(other_start < end and start < other_end for other_start, other_end in others)


def _reopened(
    plant: PlantData, closed: Closed, place: Place, holes: list[int], runs: list[Span]
) -> Iterator[Closed]:
    """The constraint for one machine, open at the holes, and with pauses allowed during the runs."""
    closure = _closure(plant, closed)
    until = max([*(hole + 1 for hole in holes), *(end for _, end in runs)])
    # The spans that begin before `until` are written out, to be cut. The later ones still repeat.
    early: list[Span] = []
    late: list[Span] = []
    for start, end in closure.spans:
        starts = range(start, until, closure.every or max(until, 1))
        early += [(each, each + end - start) for each in starts]
        if closure.every or not starts:
            late.append((start + len(starts) * closure.every, end + len(starts) * closure.every))
    pieces = [piece for span in early for piece in _without(span, holes)]
    pausing = [span for span in pieces if closed.pauses or _overlaps_any(span, runs)]
    hard = sorted(set(pieces) - set(pausing))
    yield _closed(plant, place, pausing)
    yield replace(_closed(plant, place, hard), pauses=False)
    yield _closed(plant, place, late, closed)


def _open_for(past: Past, draft: InstanceDraft, place: Place) -> ClosedTimes:
    """The machine's hours, once they allow all that has begun on it."""
    plant = past.plant
    hours = plant.hours(place)
    holes = set()
    runs = []
    for begun in past.on_machine(place):
        own = {time for time in (begun.start, max(begun.start, begun.end - 1)) if hours.closed.holds(time)}
        if own:
            holes |= own
            past.remark(_OVERTIME, begun.work)
        hard = hours.hard.next_inside(begun.start)
        if hard is not None and hard < begun.end:
            runs.append((begun.start, begun.end))
            past.remark(_PAUSED, begun.work)
    if not holes and not runs:
        return hours
    constraints: list[ListedConstraint] = []
    for each in draft.constraints:
        if not isinstance(each, Closed) or not _applies(each, place):
            constraints.append(each)
            continue
        count = plant.machine_count(place[0])
        if each.machine is None:
            constraints += [replace(each, machine=other) for other in range(count) if other != place[1]]
        constraints += [part for part in _reopened(plant, each, place, sorted(holes), runs) if part.spans]
    draft.constraints = constraints
    own_closed = [each for each in constraints if isinstance(each, Closed) and _applies(each, place)]
    return ClosedTimes.of([_closure(plant, each) for each in own_closed])


def _job_of(before: Begun | None) -> int:
    """The job that a set-up follows, or -1 for a machine's first."""
    return before.work.job if before else -1


def _cut_setup(
    past: Past, draft: InstanceDraft, place: Place, before: Begun | None, job: int, time: int
) -> None:
    key = (place[0], _job_of(before), job)
    length = time * past.plant.unit
    draft.setups[key] = min(length, draft.setups.get(key, length))


def _fit_setups(past: Past, draft: InstanceDraft, place: Place, hours: ClosedTimes) -> None:
    line = past.on_machine(place)
    for before, begun in zip([None, *line], line, strict=False):
        free = (past.leaves(before) or 0) if before else 0
        time = hours.open_between(free, begun.start)
        if time < past.plant.setup(place, _job_of(before), begun.work.job):
            _cut_setup(past, draft, place, before, begun.work.job, time)
            # A machine's earlier work may be gone from the file.
            if before:
                past.remark(_SHORT_SETUP, begun.work)


def _credit_setup(past: Past, draft: InstanceDraft, place: Place, following: tuple[int, Work]) -> None:
    """The set-up for the next planned step may be under way. Then only its rest is needed."""
    plant = past.plant
    start, work = following
    line = past.on_machine(place)
    before = line[-1] if line else None
    free = past.leaves(before) if before else 0
    if free is None or free >= past.now:
        return
    hours = plant.hours(place)
    setup = plant.setup(place, _job_of(before), work.job)
    rest = hours.open_between(past.now, start)
    if rest < setup <= hours.open_between(free, start):
        _cut_setup(past, draft, place, before, work.job, rest)


def _next_planned(past: Past, planned: Mapping[Work, Planned]) -> dict[Place, tuple[int, Work]]:
    """By machine, the first of the steps that are still to begin, with its planned start."""
    plant = past.plant
    found: dict[Place, tuple[int, Work]] = {}
    for work, each in planned.items():
        if work in plant.operation and past.is_open(work) and each.machine is not None:
            place = plant.place(work, each.machine)
            turn = (plant.count(each.start), work)
            found[place] = min(turn, found.get(place, turn))
    return {place: turn for place, turn in found.items() if turn[0] >= past.now}


def _places_with_setups(plant: PlantData) -> Iterator[Place]:
    shop = plant.shop
    for station in sorted({*shop.job_data.setups, *shop.job_data.first_setups}):
        for machine in range(plant.machine_count(station)):
            yield station, machine


def fit_hours(past: Past, draft: InstanceDraft, planned: Mapping[Work, Planned]) -> dict[Place, ClosedTimes]:
    """Returns the new hours of the machines on which work has begun."""
    plant = past.plant
    hours = {place: _open_for(past, draft, place) for place in past.places}
    following = _next_planned(past, planned)
    idle_until = dict.fromkeys(_places_with_setups(plant), past.now)
    for place in idle_until:
        if place in hours:
            _fit_setups(past, draft, place, hours[place])
        if place in following:
            _credit_setup(past, draft, place, following[place])
    for place in hours:
        last = past.on_machine(place)[-1]
        if last.busy_until > past.now:
            idle_until[place] = last.busy_until
    # A set-up needs open time, so none can lie before now on a machine that is closed until then.
    for place, until in idle_until.items():
        line = past.on_machine(place)
        free = max(line[-1].end, line[-1].start + 1) if line else 0
        if free < until:
            draft.constraints.append(_closed(plant, place, [(free, until)]))
    return hours
