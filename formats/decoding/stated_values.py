"""The makespan that a program prints beside its schedule, held against the schedule as it was read."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from schedcert.formats.decoding.readings import Readings
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import Instance
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, common_unit, narrow, text

_KEYS = ("makespan", "cmax", "bestmakespan")
_LINE = re.compile(
    r"(?im)^[# ]{0,9}(?:best )?(?:makespan|c_?max) ?[:=] {0,9}([0-9]{1,18}(?:\.[0-9]{1,18})?) {0,9}(?=\r?$)"
)


def without_makespan(content: str) -> tuple[str, Fraction | None]:
    """The text with a line such as 'Makespan: 55' left empty, and the value on that line."""
    found = _LINE.findall(content)
    rest = _LINE.sub("", content)
    return (rest, Fraction(found[0])) if len(found) == 1 and rest.strip() else (content, None)


def makespan_in(data: Mapping[Any, Any]) -> Fraction | None:
    values = (value for name, value in data.items() if key(str(name)) in _KEYS)
    numbers = (each for each in values if isinstance(each, int | float | Decimal) and abs(float(each)) < 1e18)
    return next((Fraction(float(each)) for each in numbers), None)


def compared(instance: Instance, readings: Readings, makespan: Fraction | None) -> Readings:
    if makespan is None or not isinstance(instance, Workshop):
        return readings

    def with_warning(schedule: Schedule) -> Schedule:
        unit = common_unit([instance.unit, schedule.unit])
        starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)
        ends = starts + instance.lengths_of(schedule, unit)
        end = int(ends.max(initial=0)) * unit
        # The program may have added floats.
        if abs(end - makespan) * 10**9 <= end:
            return schedule
        warning = (
            f"the schedule states a makespan of {float(makespan):.15g}, but as read it ends at {text(end)}"
        )
        return replace(schedule, warnings=(*schedule.warnings, warning))

    return readings.changed(with_warning)
