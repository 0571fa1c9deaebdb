"""A resource's working hours, as changes of its capacity."""

import math
from datetime import timedelta
from fractions import Fraction
from typing import Any

from schedcert.formats.plant.closing import own_calendar
from schedcert.formats.plant_records import Plant
from schedcert.instances.calendar import WEEK, Calendar, ExactSpans
from schedcert.instances.errors import InputError, shown
from schedcert.instances.workshop import Workshop

_SPARE_WEEKS = 8
_MOST_WEEKS = 520


def _week_count(instance: Workshop, hours: Calendar, size: int) -> int:
    """Changes do not repeat, so they are listed for twice as long as all work would take in a row."""
    work = sum(instance.operations.shortest.tolist()) * instance.unit * size
    data = instance.job_data
    last_date = max(int(data.release.max()), int(data.due.max())) * instance.unit * size
    return min(_MOST_WEEKS, math.ceil(2 * work / hours.week_length + last_date / WEEK) + _SPARE_WEEKS)


def _absences(instance: Workshop, hours: Calendar, weeks: int, size: int) -> ExactSpans:
    """In the instance's unit, with those that meet as one."""
    assert instance.timeline is not None and instance.timeline.origin is not None
    once, weekly = hours.closed_spans(instance.timeline.origin)
    repeated = [(start + week * WEEK, end + week * WEEK) for week in range(weeks) for start, end in weekly]
    joined: ExactSpans = []
    for start, end in sorted(each for each in (*once, *repeated) if each[0] < weeks * WEEK):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return [(start / size, end / size) for start, end in joined]


def _is_covered(instance: Workshop, resource: dict[str, Any], absences: ExactSpans) -> bool:
    """Whether every machine that could use the resource is closed whenever it is away."""
    operations = instance.operations
    steps = zip(operations.job.tolist(), operations.step.tolist(), strict=True)
    users = [at for at, (job, step) in enumerate(steps) if resource["demands"][job][step]]
    first = operations.first_choice
    pools = {int(pool) for at in users for pool in operations.pool[first[at] : first[at + 1]]}
    spans = [(math.floor(start / instance.unit), math.ceil(end / instance.unit)) for start, end in absences]
    for pool in pools:
        closed = instance.rules.closed[pool]
        if closed is None or any(closed.open_between(start, end) for start, end in spans):
            return False
    return True


def with_resource_hours(
    instance: Workshop, plant: Plant, plant_hours: str | None, warnings: list[str]
) -> list[dict[str, Any]]:
    """The instance's constraints, with the changes of each resource whose hours hold work back."""
    timeline = instance.timeline
    assert timeline is not None and timeline.origin is not None
    size = timeline.seconds_in(timeline.time_unit)
    hours_of = {row.name: row.hours for row in plant.resources.values() if row.hours}
    constraints = instance.constraints
    for resource in (each for each in constraints if each["type"] == "resource" and each["name"] in hours_of):
        hours = Calendar(own_calendar(hours_of[resource["name"]], (), plant_hours) or "daily")
        weeks = _week_count(instance, hours, size)
        absences = _absences(instance, hours, weeks, size)
        if _is_covered(instance, resource, absences):
            continue
        if "changes" in resource:
            raise InputError(f"{shown(resource['name'])} has both hours and changes of capacity: keep one")
        resource["changes"] = []
        for leaves, returns in absences:
            resource["changes"] += [[leaves, Fraction(0)], [returns, resource["capacity"]]]
        last_day = timeline.origin + timedelta(weeks=weeks)
        warnings.append(
            f"{shown(resource['name'])} is away while a machine that needs it is open. Work does not pause "
            f"for that, so it must fit within these hours, which are kept until {last_day:%Y-%m-%d}"
        )
    return constraints
