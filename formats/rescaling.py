"""An instance in a unit of time that is short enough for what is added to it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from schedcert.instances.constraints.table import check_counts
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact, plain

# The keys of constraints under which every number is a time.
_TIME_KEYS = ("min", "max", "earliest_start", "latest_start", "latest_end", "spans", "every", "times")


def is_short(value: Fraction) -> bool:
    return 10**6 % value.denominator == 0


def _multiplied(times: Any, factor: Fraction) -> Any:
    if isinstance(times, Mapping):
        return {key: _multiplied(each, factor) for key, each in times.items()}
    if isinstance(times, list):
        return [_multiplied(each, factor) for each in times]
    return plain(exact(times) * factor)


def _rescaled(constraint: dict[str, Any], factor: Fraction) -> dict[str, Any]:
    times = {key: _multiplied(constraint[key], factor) for key in _TIME_KEYS if key in constraint}
    if "changes" in constraint:
        times["changes"] = [[_multiplied(time, factor), level] for time, level in constraint["changes"]]
    if (
        constraint["type"] == "at-most"
        and "value" in constraint
        and constraint.get("objective") != "late-jobs"
    ):
        times["value"] = _multiplied(constraint["value"], factor)
    return constraint | times


def _numbers_in(times: Any) -> Iterator[Any]:
    if not isinstance(times, Mapping | list):
        yield times
        return
    for each in times.values() if isinstance(times, Mapping) else times:
        yield from _numbers_in(each)


def in_unit_that_fits(instance: Workshop, times: Iterable[Any], what: str) -> tuple[Workshop, Fraction]:
    """The instance in a unit of which these times are decimals, and how many of it make the old unit.

    Twenty minutes are no decimal of an hour, so jobs in hours are then counted in minutes.
    """
    timeline = instance.timeline
    converted = {time for time in times if isinstance(time, Fraction)}
    if timeline is None or timeline.time_unit == "seconds" or all(map(is_short, converted)):
        return instance, Fraction(1)
    in_minutes = Fraction(timeline.seconds_in(timeline.time_unit), 60)
    fits_minutes = in_minutes > 1 and all(is_short(time * in_minutes) for time in converted)
    unit = "minutes" if fits_minutes else "seconds"
    factor = in_minutes if fits_minutes else 60 * in_minutes
    # Every time counts in the instance's unit. A fresh copy has cached nothing in the old one.
    finer = instance.replaced(constraints=None)
    finer.unit *= factor
    finer.job_data = replace(finer.job_data, unit=finer.unit)
    finer.timeline = replace(timeline, time_unit=unit)
    finer.notes += (f"times were converted from {timeline.time_unit} for {what}: all values are in {unit}",)
    constraints = [_rescaled(each, factor) for each in instance.constraints]
    return finer.replaced(constraints=constraints or None), factor


def with_constraints(instance: Workshop, constraints: list[dict[str, Any]]) -> Workshop:
    """With these after its own. Their times are in its unit, but need not be decimals of it."""
    if not constraints:
        return instance
    check_counts(constraints, instance.naming)
    times = [each[key] for each in constraints for key in _TIME_KEYS if key in each]
    times += [time for each in constraints for time, _ in each.get("changes", ())]
    instance, factor = in_unit_that_fits(instance, _numbers_in(times), "the constraints")
    added = constraints if factor == 1 else [_rescaled(each, factor) for each in constraints]
    return instance.replaced(constraints=instance.constraints + added)
