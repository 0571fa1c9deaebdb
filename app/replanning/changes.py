"""What a new plan changes in the previous one. Work that has begun is no part of that."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from schedcert.instances.constraints.naming import Work
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled
from schedcert.replanning.matching import Planned
from schedcert.replanning.situation import Situation


class _Slot(NamedTuple):
    start: Fraction
    machine: int


class Moves(NamedTuple):
    """How many operations change each thing. One on another machine counts in all of the first three."""

    machine_or_turn: int
    predecessor: int
    position: int
    start: int
    total_shift: Fraction


def _in_old_order(turns: list[int], unshifted: set[int]) -> set[int]:
    """A largest set of these turns that comes in rising order, with the most that keep their time.

    This is a heaviest increasing subsequence, in which one more turn outweighs all that keep their time.
    """
    weight_of_a_turn = len(turns) + 1
    # The last turns of the subsequences that no other beats, and their weights. Both lists rise.
    tails: list[int] = []
    scores: list[int] = []
    before = {}
    for turn in turns:
        at = bisect_left(tails, turn)
        before[turn] = tails[at - 1] if at else None
        score_before = scores[at - 1] if at else 0
        score = score_before + weight_of_a_turn + (turn in unshifted)
        beaten = bisect_right(scores, score, at)
        tails[at:beaten] = [turn]
        scores[at:beaten] = [score]
    kept = set()
    last = tails[-1] if tails else None
    while last is not None:
        kept.add(last)
        last = before[last]
    return kept


@dataclass(frozen=True)
class PlanChanges:
    """`changed` says what is new about each step that is added or moves."""

    changed: dict[Work, str]
    moves: Moves


def works_of(schedule: Schedule) -> list[Work]:
    steps = schedule.keys[1].tolist() if len(schedule.keys) > 1 else [0] * len(schedule)
    return list(map(Work, schedule.keys[0].tolist(), steps))


def _slots(situation: Situation, schedule: Schedule) -> dict[Work, _Slot]:
    shop = situation.instance
    found, _ = shop.rows_as_choices(schedule.keys, None)
    machines = [0] * len(schedule) if schedule.machine is None else schedule.machine.tolist()
    starts = Scaled(schedule.start, schedule.unit).tolist()
    rows = zip(found.tolist(), works_of(schedule), starts, machines, strict=True)
    return {
        work: _Slot(start, machine)
        for at, work, start, machine in rows
        if at >= 0 and work not in situation.begun
    }


def _lines(shop: Workshop, slots: dict[Work, _Slot], old: dict[Work, Planned]) -> dict[Hashable, list[Work]]:
    """Each machine's steps in order. In a project none is in line with another."""
    is_project = isinstance(shop, ProjectInstance)
    is_shop = isinstance(shop, ShopInstance)
    lines: dict[Hashable, list[Work]] = {}
    for work in sorted(slots, key=lambda work: (slots[work].start, old[work].row.end or 0, old[work].number)):
        job = work.job if is_project else None
        stage = work.step if is_shop else None
        lines.setdefault((job, stage, slots[work].machine), []).append(work)
    return lines


def changes_in(situation: Situation, schedule: Schedule) -> PlanChanges:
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
        work: _Slot(old[work].start, machine) for work, machine in machines.items() if machine is not None
    }
    old_lines = _lines(shop, old_slots, old)
    changed = {work: "added" for work in slots if work not in old}
    shifts = {
        work: abs(slots[work].start - each.start)
        for work, each in old.items()
        if slots[work].start != each.start
    }
    changed |= dict.fromkeys(shifts, "time")
    same_turn = 0
    same_predecessor = 0
    same_position = 0
    for place, line in _lines(shop, {work: slots[work] for work in old}, old).items():
        old_turn = {work: at for at, work in enumerate(old_lines.get(place, ()))}
        unshifted = {at for work, at in old_turn.items() if work not in shifts}
        kept = _in_old_order([old_turn[work] for work in line if work in old_turn], unshifted)
        same_turn += len(kept)
        for at, work in enumerate(line):
            if work not in old_turn:
                changed[work] = shop.machine_field
                continue
            if old_turn[work] not in kept:
                changed[work] = "turn"
            turn_of_predecessor = old_turn.get(line[at - 1]) if at else -1
            if turn_of_predecessor == old_turn[work] - 1:
                same_predecessor += 1
            if old_turn[work] == at:
                same_position += 1
    moves = Moves(
        machine_or_turn=len(old) - same_turn,
        predecessor=len(old) - same_predecessor,
        position=len(old) - same_position,
        start=len(shifts),
        total_shift=sum(shifts.values(), Fraction(0)),
    )
    return PlanChanges(changed, moves)
