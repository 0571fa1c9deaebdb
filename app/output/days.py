"""Which days of a plan a chart is asked for. Nothing here loads matplotlib."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.dates import moment_of
from schedcert.instances.errors import InputError
from schedcert.instances.files import PathLike
from schedcert.instances.timeline import Timeline

EVERY_DAY = "all"


def dated_timeline(instance: Instance) -> Timeline:
    if instance.timeline is None or instance.timeline.origin is None:
        raise InputError("a chart of one day needs a plan in dates: give --origin")
    return instance.timeline


def day_asked_for(instance: Instance, day: Any, paths: Iterable[PathLike | None]) -> date | None:
    """None for every day, each on a page of its own."""
    dated_timeline(instance)
    if str(day).strip().lower() != EVERY_DAY:
        return moment_of(day, "the day").date()
    if not all(path is not None and Path(path).suffix.lower() == ".pdf" for path in paths):
        raise InputError("a page for each day needs a .pdf")
    return None


def bounds_of(timeline: Timeline, day: date) -> tuple[float, float]:
    """Its two midnights, as times of the instance."""
    midnight = datetime.combine(day, time())
    next_midnight = midnight + timedelta(days=1) if day < date.max else datetime.max
    return float(timeline.time_at(midnight)), float(timeline.time_at(next_midnight))
