"""From today's instance, the time and the previous plan to all that a new plan starts from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from schedcert.formats.previous_plan import PlannedRow, PreviousPlan, read_previous
from schedcert.formats.rescaling import in_unit_that_fits, is_short
from schedcert.instances.base import Instance, counted
from schedcert.instances.constraints.naming import Work
from schedcert.instances.dates import moment_of
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import common_unit, exact, within_limits
from schedcert.replanning.matching import Previous, matched
from schedcert.replanning.origin import from_earlier_origin
from schedcert.replanning.past.given import given_the_past
from schedcert.replanning.past.reconstruction import reconstructed
from schedcert.replanning.past.records import StepRecord, records_of
from schedcert.replanning.plant import PlantData
from schedcert.replanning.reading import as_saved_plan, is_date


@dataclass(frozen=True)
class Situation:
    """Times and positions are those of `instance`, which is the one given the past.

    Attributes
    ----------
    previous
        The previous plan, matched to it. None if there is none.
    begun
        The machine or mode of each step that is fixed.
    """

    instance: Workshop
    now: Fraction
    previous: Previous | None
    begun: Mapping[Work, int]
    # The objective of the previous plan, where that is known.
    former_objective: str | None = None


def _time_of(shop: Workshop, now: Any) -> Fraction:
    timeline = shop.timeline
    if not is_date(now):
        try:
            return exact(now)
        except InputError:
            raise InputError(
                f"--now is a number or a date, as in '2027-01-08 08:00', not {shown(now)}"
            ) from None
    if timeline is None or timeline.origin is None:
        raise InputError("--now is a date, so say when the plan starts, with --origin")
    moment = moment_of(now, "--now")
    if moment.tzinfo is not None:
        offset = moment.utcoffset() or timedelta()
        offset_of_the_plant = offset if timeline.utc_offset is None else timeline.utc_offset
        moment = moment.replace(tzinfo=None) - offset + offset_of_the_plant
    if not is_short(timeline.time_at(moment)) or moment.microsecond:
        # A clock's seconds are no reason to count the whole plan in seconds.
        grain = timedelta(seconds=1 if timeline.time_unit == "seconds" else 60)
        moment += (datetime.min - moment) % grain
    return timeline.time_at(moment)


def _with_done_work(instance: Instance) -> Workshop:
    rereading = instance.provenance.rereading
    if rereading is not None and (rereading.read is None or rereading.instance is not instance):
        raise InputError(
            "this instance was changed after it was read from a table with a status or actual times, so "
            "these no longer fit it. For --now, give it as it was read"
        )
    if rereading is not None and rereading.read is not None:
        instance = rereading.read()
    if not isinstance(instance, Workshop):
        raise InputError(f"--now does not apply to a {instance.problem} instance")
    if instance.operations.factory_count > 1:
        raise InputError("--now does not apply to a shop with factories")
    return instance


def _times(previous: Previous, records: Mapping[Work, StepRecord]) -> set[Fraction]:
    rows: list[PlannedRow | StepRecord] = [
        *(each.row for each in previous.planned.values()),
        *records.values(),
    ]
    return {time for row in rows for time in (row.start, row.end) if time is not None}


def _refuse_times_before_zero(shop: Workshop, previous: Previous, records: Mapping[Work, StepRecord]) -> None:
    """Only an origin can be moved to make room for them."""
    if shop.timeline and shop.timeline.origin:
        return
    rows: list[tuple[str, Work, PlannedRow | StepRecord]] = []
    rows += [("planned", work, each.row) for work, each in previous.planned.items()]
    rows += [("actual", work, record) for work, record in records.items()]
    for kind, work, row in rows:
        for side, time in (("start", row.start), ("end", row.end)):
            if time is not None and time < 0:
                raise InputError(
                    f"{shop.naming.work_words(work)}: its {kind} {side} is {shop.naming.moment(time)}, "
                    "before time 0: count all times from an earlier moment"
                )


def _headline(given: Workshop, now: Fraction, ends: list[Fraction], left_out: int) -> str:
    under_way = sum(end > now for end in ends)
    parts = [f"{counted(len(ends) - under_way, 'operation')} done", f"{under_way} in progress"]
    if left_out:
        parts.append(f"{left_out} left out as cancelled, or done at no known time")
    return f"now is {given.naming.moment(now)}, with {', '.join(parts)}; nothing else starts earlier"


def situation_of(instance: Instance, now: Any, previous: Any = None) -> Situation:
    """`now` is a number or a date. `previous` is a path, a result or rows."""
    shop = _with_done_work(instance)
    time = _time_of(shop, now)
    if time < 0:
        raise InputError(f"--now is {shop.naming.moment(time)}, before the plan's start")
    plan = PreviousPlan(()) if previous is None else read_previous(as_saved_plan(previous), shop)
    records = records_of(shop, shop.provenance.reports, time)
    unshifted = matched(shop, plan)
    _refuse_times_before_zero(shop, unshifted, records)
    times = _times(unshifted, records) | {time}
    # Work before time 0 moves the origin back, to that of the previous plan if that is early enough.
    shift = max(Fraction(0), -min(times))
    if shift and plan.zero is not None and plan.zero <= -shift:
        shift = -plan.zero
    shop, factor = in_unit_that_fits(shop, times | {shift}, "the past")
    shift *= factor
    if shift:
        shop = from_earlier_origin(shop, shift)
    with located("--now"):
        time = within_limits(time * factor + shift)
    records = {work: record.rescaled(factor, shift) for work, record in records.items()}
    earlier = matched(shop, plan.rescaled(factor, shift))
    plant = PlantData(shop, common_unit({shop.unit, time, *_times(earlier, records)}))
    past = reconstructed(plant, plant.count(time), earlier.planned, records)
    given, new_work = given_the_past(past, earlier.planned)
    ends = [begun.end * plant.unit for begun in past.begun.values()]
    given.notes += (_headline(given, time, ends, len(past.left_out)),)
    if previous is not None:
        given.warnings += earlier.warnings
    begun = {new_work[work]: each.machine for work, each in past.begun.items()}
    kept = None if previous is None else earlier.renumbered(new_work)
    return Situation(given, time, kept, begun, plan.objective)
