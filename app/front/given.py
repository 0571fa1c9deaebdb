"""The points of a user's front, read and evaluated but not yet judged."""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from schedcert.evaluating.countings import AS_THE_OTHERS, is_in_doubt, recounted, without_doubt
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.front_values import UsersFront, read_front
from schedcert.front.found import Point
from schedcert.front.result import Front
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError, located
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number, decimal_places, exact
from schedcert.result import Result
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify.checkers import evaluate
from schedcert.verify.fronts.criteria import Criteria
from schedcert.verify.fronts.geometry import Vector

# Sums of floats, even of 32 bits, stay within this share of their value.
NOISE_SHARE = Fraction(1, 10**6)
# More than this share of a unit is no noise, however large the value is.
MAX_NOISE_IN_UNITS = Fraction(1, 20)
# A number with fewer digits was typed, and not computed.
DIGITS_OF_A_FLOAT = 7
ERROR_OF_32_BITS = Fraction(1, 2**23)


class UnjudgedPoint(NamedTuple):
    """It has no vector if its schedule lacks some operation, and no schedule if it is a bare value.

    One that could not be read has neither, and the cause as its one violation.
    """

    vector: Vector | None
    schedule: Schedule | None = None
    violations: tuple[str, ...] = ()

    @property
    def is_bare(self) -> bool:
        return self.schedule is None and not self.violations


@dataclass
class Given:
    candidates: list[UnjudgedPoint] = field(default_factory=list)
    is_headless: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Further schedules to begin from, which get no verdict.
    starts: list[Schedule] = field(default_factory=list)

    @property
    def are_bare(self) -> bool:
        return bool(self.candidates) and all(each.is_bare for each in self.candidates)

    @property
    def vectors(self) -> list[Vector]:
        """Of those that are not invalid."""
        return [each.vector for each in self.candidates if each.vector and not each.violations]

    @property
    def schedules(self) -> list[Schedule]:
        """The valid ones."""
        return [
            each.schedule for each in self.candidates if each.schedule is not None and not each.violations
        ]


def _without_noise(value: Fraction, unit: Fraction) -> Fraction:
    """The nearest multiple of the unit, if the value is a float that only just misses it."""
    places = decimal_places(value)
    if not places:
        return value
    digits = len(str(abs(int(value * 10**places))))
    is_float = max(places, digits) >= DIGITS_OF_A_FLOAT
    nearest = round(value / unit) * unit
    allowed = min(NOISE_SHARE * max(abs(value), unit), MAX_NOISE_IN_UNITS * unit)
    return nearest if is_float and abs(value - nearest) <= allowed else value


def before_rounding(value: Number) -> Fraction:
    """The most that a value can have been, if it was rounded to its last digit or stored in 32 bits."""
    given = Fraction(value)
    half_a_digit = Fraction(1, 2 * 10 ** (decimal_places(given) or 0))
    return given + max(half_a_digit * (1 - NOISE_SHARE), abs(given) * ERROR_OF_32_BITS)


def _bare(criteria: Criteria, front: UsersFront) -> Given:
    rows = [list(map(_without_noise, row, criteria.units)) for row in front.values]
    notes = list(front.notes)
    if rounded := sum(row != given for row, given in zip(rows, front.values, strict=True)):
        notes.append(f"the noise of floats was rounded away in {counted(rounded, 'given point')}")
    candidates = [UnjudgedPoint(criteria.in_units(row)) for row in rows]
    return Given(candidates, front.is_headless, notes, front.warnings)


def _evaluated(criteria: Criteria, schedule: Schedule) -> UnjudgedPoint:
    shop = criteria.shop
    if schedule.machine is None and shop.has_machines and not evaluate(shop, "makespan", schedule).violations:
        schedule = shop.completed(schedule)
        if "max-workload" in criteria.names and (shop.operations.capacity > 1).any():
            warning = "it names no machines, so its max-workload is that of our choice among like ones"
            schedule = replace(schedule, warnings=(*schedule.warnings, warning))
    vector, violations = criteria.evaluate(schedule)
    return UnjudgedPoint(vector, schedule, violations)


def _misstated(criteria: Criteria, candidate: UnjudgedPoint, stated: dict[str, Any]) -> list[str]:
    found = []
    values = criteria.values_of(candidate.vector) if candidate.vector else ()
    for name, unit, value in zip(criteria.names, criteria.units, values, strict=False):
        with suppress(InputError):
            if _without_noise(exact(stated.get(name)), unit) != _without_noise(Fraction(value), unit):
                found.append(f"its {name} is not as stated beside it, and was judged as it is")
    return found


def _once_each(remarks: list[list[str]]) -> list[str]:
    """From each schedule's remarks, each different one with the first schedule that has it."""
    numbers: dict[str, list[int]] = {}
    for number, own in enumerate(remarks, 1):
        for remark in own:
            numbers.setdefault(remark, []).append(number)
    lines = []
    for remark, (first, *others) in numbers.items():
        more = f" and {len(others)} more" if others else ""
        lines.append(f"given schedule {first}{more}: {remark}")
    return lines


def _read(
    shop: Workshop, sources: list[Any], choices: ScheduleChoices
) -> tuple[dict[int, Schedule], dict[int, str]]:
    """By position, the schedules that can be read, and why the others cannot."""
    schedules = {}
    causes = {}
    for at, source in enumerate(sources):
        given = source.schedule if isinstance(source, Result | Point) else source
        try:
            schedules[at] = read_schedule(shop, given, choices)
        except InputError as error:
            causes[at] = str(error)
    return schedules, causes


def _refusal(criteria: Criteria, could_be_values: bool, number: int, cause: str) -> InputError:
    if not could_be_values:
        return InputError(f"schedule {number}: {cause}")
    return InputError(
        f"the rows are not {len(criteria)} values each ({', '.join(criteria.names)}), and row {number} "
        f"is no schedule: {cause}"
    )


def _counted_alike(
    shop: Workshop, sources: list[Any], schedules: dict[int, Schedule], choices: ScheduleChoices
) -> None:
    """Read again, as the others count, those whose machines or modes could count from 0 or from 1."""
    doubtful = {at: sources[at] for at, each in schedules.items() if is_in_doubt(each.warnings)}
    if not doubtful:
        return
    clear = [sources[at] for at in schedules if at not in doubtful]
    for at, source in recounted(shop, clear, doubtful).items():
        with suppress(InputError):
            again = read_schedule(shop, source, choices)
            warnings = without_doubt(again.warnings)
            schedules[at] = replace(again, notes=(*again.notes, AS_THE_OTHERS), warnings=warnings)


def _scheduled(criteria: Criteria, front: UsersFront, choices: ScheduleChoices) -> Given:
    schedules, causes = _read(criteria.shop, front.schedules, choices)
    _counted_alike(criteria.shop, front.schedules, schedules, choices)
    by_position = {at: _evaluated(criteria, schedule) for at, schedule in schedules.items()}
    # Without one whole schedule, the list itself was probably misunderstood.
    if causes and not any(each.vector for each in by_position.values()):
        first = min(causes)
        raise _refusal(criteria, front.is_headless and not choices.are_outright, first + 1, causes[first])
    for at, cause in causes.items():
        by_position[at] = UnjudgedPoint(None, violations=(f"it cannot be read: {cause}",))
    candidates = [by_position[at] for at in sorted(by_position)]
    warnings = [[] if each.schedule is None else list(each.schedule.warnings) for each in candidates]
    for own, candidate, stated in zip(warnings, candidates, front.stated, strict=False):
        own += _misstated(criteria, candidate, stated)
    notes = _once_each([[] if each.schedule is None else list(each.schedule.notes) for each in candidates])
    return Given(candidates, notes=front.notes + notes, warnings=front.warnings + _once_each(warnings))


def read_given(criteria: Criteria, source: Any, choices: ScheduleChoices) -> Given:
    if source is None:
        choices.refuse(("columns", "form", "sheet"), "a call without a front")
        return Given()
    if isinstance(source, Front):
        source = source.points
    if isinstance(source, Result | Point):
        source = [source]
    with located(os.fsdecode(source) if isinstance(source, str | os.PathLike) else "the given front"):
        front = read_front(criteria.shop, criteria.names, source, choices)
        if front.values:
            return _bare(criteria, front)
        return _scheduled(criteria, front, replace(choices, sheet=None))
