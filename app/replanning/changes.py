"""What a new plan changes in the previous one. Work that has begun is no part of that."""

from bisect import bisect_left
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from schedcert.instances.constraints.naming import Work
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, plain
from schedcert.replanning.matching import Planned
from schedcert.replanning.situation import Situation


class Slot(NamedTuple):
    start: Fraction
    machine: int


class Moves(NamedTuple):
    """How many operations change each thing. One on another machine counts in all of the first three."""

    machine_or_turn: int
    predecessor: int
    position: int
    start: int
    total_shift: Fraction


def _in_old_order(turns: list[int]) -> set[int]:
    """The largest set of these turns that comes in rising order."""
    tails: list[int] = []
    before = {}
    for turn in turns:
        at = bisect_left(tails, turn)
        before[turn] = tails[at - 1] if at else None
        tails[at : at + 1] = [turn]
    kept = set()
    last = tails[-1] if tails else None
    while last is not None:
        kept.add(last)
        last = before[last]
    return kept


@dataclass(frozen=True)
class Comparison:
    """`slots` has each step of the new plan that has not begun, and `changed` what is new about it."""

    situation: Situation
    slots: dict[Work, Slot]
    changed: dict[Work, str]
    moves: Moves

    @property
    def compared_count(self) -> int:
        return len(self.slots) - list(self.changed.values()).count("added")


def _slots(situation: Situation, schedule: Schedule) -> dict[Work, Slot]:
    shop = situation.instance
    found, _ = shop.rows_as_choices(schedule.keys, None)
    steps = schedule.keys[1].tolist() if len(schedule.keys) > 1 else [0] * len(schedule)
    machines = [0] * len(schedule) if schedule.machine is None else schedule.machine.tolist()
    starts = Scaled(schedule.start, schedule.unit).tolist()
    rows = zip(found.tolist(), map(Work, schedule.keys[0].tolist(), steps), starts, machines, strict=True)
    return {
        work: Slot(start, machine)
        for at, work, start, machine in rows
        if at >= 0 and work not in situation.begun
    }


def _lines(shop: Workshop, slots: dict[Work, Slot], old: dict[Work, Planned]) -> dict[Hashable, list[Work]]:
    """Each machine's steps in order. In a project none is in line with another."""
    lines: dict[Hashable, list[Work]] = {}
    for work in sorted(slots, key=lambda work: (slots[work].start, old[work].row.end or 0, old[work].number)):
        station = (
            work
            if isinstance(shop, ProjectInstance)
            else work.step
            if isinstance(shop, ShopInstance)
            else None
        )
        lines.setdefault((station, slots[work].machine), []).append(work)
    return lines


def compared(situation: Situation, schedule: Schedule) -> Comparison:
    """The schedule must name its machines."""
    assert situation.previous is not None
    shop = situation.instance
    slots = _slots(situation, schedule)
    old = {work: each for work, each in situation.previous.planned.items() if work in slots}
    # A plan that names no machine has none to change.
    machines = {
        work: slots[work].machine if each.row.machine is None else each.machine for work, each in old.items()
    }
    old_slots = {
        work: Slot(old[work].start, machine) for work, machine in machines.items() if machine is not None
    }
    old_lines = _lines(shop, old_slots, old)
    changed = {work: "added" for work in slots if work not in old}
    shifts = {
        work: abs(slots[work].start - each.start)
        for work, each in old.items()
        if slots[work].start != each.start
    }
    changed |= dict.fromkeys(shifts, "time")
    moved = relinked = displaced = len(old)
    for place, line in _lines(shop, {work: slots[work] for work in old}, old).items():
        turn = {work: at for at, work in enumerate(old_lines.get(place, ()))}
        kept = _in_old_order([turn[work] for work in line if work in turn])
        moved -= len(kept)
        for at, work in enumerate(line):
            if turn.get(work) not in kept:
                changed[work] = "turn" if work in turn else shop.machine_field
            if work in turn:
                relinked -= turn[work] - 1 == (turn.get(line[at - 1]) if at else -1)
                displaced -= turn[work] == at
    moves = Moves(moved, relinked, displaced, len(shifts), sum(shifts.values(), Fraction(0)))
    return Comparison(situation, slots, changed, moves)


def _label(name: str | None) -> Any:
    return int(name) if name and name.isdecimal() and name == str(int(name)) else name


def _row(
    shop: Workshop, names: tuple[Any, Any], change: str, *slots: tuple[Any, Fraction | None]
) -> dict[str, Any]:
    """`slots` has the previous machine and start, and the new ones."""
    row = {"job": names[0]}
    if len(shop.key_fields) > 1:
        row["stage" if isinstance(shop, ShopInstance) else "step"] = names[1]
    row["change"] = change
    timeline = shop.timeline
    for prefix, (machine, start) in zip(("previous_", ""), slots, strict=True):
        if shop.has_machines:
            row[prefix + shop.machine_field] = machine
        row[f"{prefix}start"] = None if start is None else plain(start)
        if timeline and timeline.origin:
            moment = None if start is None else timeline.moment(start)
            row[f"{prefix}start_at"] = moment and moment.isoformat()
    return row


def change_rows(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """In order of start, and last those that are dropped."""
    situation = comparison.situation
    shop = situation.instance
    assert situation.previous is not None
    for work in sorted(comparison.changed, key=lambda work: (comparison.slots[work].start, work)):
        start, machine = comparison.slots[work]
        step = work.step or 0
        label = shop.stages[step] if isinstance(shop, ShopInstance) else step + 1
        if isinstance(shop, JobShopInstance) and shop.steps:
            label = shop.steps[work.job][step]
        planned = situation.previous.planned.get(work)
        old = (_label(planned.row.machine), planned.start) if planned else (None, None)
        name = shop.machine_labels[machine] if shop.machine_labels else machine + 1
        yield _row(shop, (shop.jobs[work.job], label), comparison.changed[work], old, (name, start))
    for row in sorted(situation.previous.gone, key=lambda row: row.start):
        if row.start >= situation.now or (row.end or 0) > situation.now:
            yield _row(
                shop,
                (_label(row.job), _label(row.step)),
                "dropped",
                (_label(row.machine), row.start),
                (None, None),
            )
