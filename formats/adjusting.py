"""The options that change an instance once it is read, whatever it was read from."""

import copy
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from schedcert.formats.grids import documents
from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant.laying import with_plant_constraints
from schedcert.formats.reading_options import PARALLEL, Choices
from schedcert.formats.tables import python_data
from schedcert.formats.tables.setups.adding import with_setups
from schedcert.formats.tables.setups.matrices import holds_setups, squares
from schedcert.formats.tables.setups.square import Square
from schedcert.formats.tables.stage_columns import as_parallel
from schedcert.formats.tables.times import assumed_unit
from schedcert.formats.variants import with_variants
from schedcert.instances.base import Instance, listed
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.shop import ShopInstance
from schedcert.instances.timeline import Timeline
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact, text

_DATED_CONSTRAINTS = ("window", "closed", "resource", "at-most")


def squares_in(grids: list[Grid]) -> list[Square]:
    found = []
    for grid in grids:
        with located(f"sheet {shown(grid.sheet)}" if grid.sheet else "the set-ups"):
            found += squares(grid)
    return found


def _given_squares(source: Any) -> list[Square]:
    """From a path, rows or a data frame, or from a dict of those by stage or machine."""
    if isinstance(source, str | os.PathLike):
        with located(os.fsdecode(source)):
            grids = documents.open_document(source).grids(None)
            return squares_in([grid for grid in grids if holds_setups(grid)] or grids)
    if isinstance(source, Mapping):
        return [
            replace(square, captions=[f"setups {station}"], is_bound=True)
            for station, each in source.items()
            for square in _given_squares(each)
        ]
    if hasattr(source, "columns") and hasattr(source, "index"):
        rows = zip(source.index, source.to_numpy().tolist(), strict=True)
        is_bare = list(source.columns) == list(range(len(source.columns)))
        source = (
            source.to_numpy() if is_bare else [[None, *source.columns], *([at, *row] for at, row in rows)]
        )
    grid = python_data.rows_grid(listed(source, "setups"))
    if not grid.rows:
        raise InputError("the set-ups are empty")
    return [replace(square, is_ordered=True) for square in squares_in([grid])]


def _has_dates(instance: Workshop) -> bool:
    """Whether any of its times is a moment, and so would move with the origin."""
    moments = (each.times() for each in instance.listed_constraints if each.type in _DATED_CONSTRAINTS)
    return bool(instance.job_data.has_due.any() or instance.job_data.release.any() or any(map(any, moments)))


def _with_timeline(instance: Workshop, choices: Choices) -> Workshop:
    old = instance.timeline
    has_own_hours = bool(choices.plant and choices.plant.has_hours)
    if choices.origin is None and choices.time_unit is None and not has_own_hours:
        return instance
    if old and choices.time_unit not in (None, old.time_unit, old.typed_unit):
        raise InputError(f"the times are in {old.time_unit}, but --time-unit says {choices.time_unit}")
    instance = copy.copy(instance)
    unit = old.time_unit if old else choices.time_unit
    if unit is None:
        unit, warning = assumed_unit(is_made=False)
        instance.warnings += (warning,)
    is_on_clock = has_own_hours or bool(old and old.is_on_clock)
    calendar = None if is_on_clock else choices.calendar
    new = Timeline(unit, choices.origin, calendar, old.typed_unit if old else unit, is_on_clock=is_on_clock)
    if old and old.origin:
        new = replace(new, origin=new.origin or old.origin, calendar=new.calendar or old.calendar)
        if (new != old and _has_dates(instance)) or (is_on_clock and old.calendar):
            raise InputError(
                f"its dates are already working time from {old.origin:%Y-%m-%d %H:%M}: for another origin or "
                "calendar, read the table again"
            )
    if is_on_clock:
        _check_clock_time(new)
    instance.timeline = new
    if new.origin:
        new.seconds_in(unit)  # Days of unequal length are reported now.
    return instance


def _check_clock_time(timeline: Timeline) -> None:
    if timeline.origin is None:
        raise InputError("working hours need the plan's start, as in --origin '2027-01-08 08:00'")
    if (unit := timeline.typed_unit or timeline.time_unit) in ("days", "weeks"):
        raise InputError(f"in clock time, {unit} of work have no one length: give the jobs' times in hours")


def _timeline_note(timeline: Timeline, choices: Choices) -> str:
    start = f"{timeline.time_unit} from {timeline.origin:%a %Y-%m-%d %H:%M}"
    if timeline.is_on_clock:
        has_own_hours = choices.plant and choices.plant.has_hours
        cause = "not all keep the same hours" if has_own_hours else "waits go on while the plant is closed"
        return f"times are clock {start}, nights and weekends included, since {cause}"
    weekly = text(round(timeline.hours.week_length / 3600 * 100) / exact(100))
    hours = f"{shown(timeline.calendar)}, {weekly} hours a week" if timeline.calendar else "around the clock"
    return f"times are working {start} ({hours})"


def _with_shop_options(instance: Instance, choices: Choices) -> Instance:
    if not isinstance(instance, ShopInstance) or not (choices.machines or choices.routing):
        choices.refuse(("machines", "routing"), f"a {instance.problem} instance, only to a shop")
        return instance
    if choices.routing == PARALLEL:
        choices.refuse(("machines",), "the routing parallel, where each column is a machine")
        return as_parallel(instance)
    machines = choices.machines or instance.machines
    with located("--machines" if choices.machines else "--routing"):
        counts = machines * instance.stage_count if len(machines) == 1 else machines
        shop = instance.replaced(machines=counts, routing=choices.routing or instance.routing)
    if shop.machines != instance.machines and max(instance.machines) > 1:
        shop.notes += (f"--machines replaces the file's {','.join(map(str, instance.machines))}",)
    return shop


def adjusted(instance: Instance, choices: Choices) -> Instance:
    if isinstance(instance, Workshop):
        instance = _with_timeline(instance, choices)
        if choices.setups is not None:
            with located("--setups"):
                instance = with_setups(instance, _given_squares(choices.setups))
    else:
        choices.refuse(("setups", "origin", "time_unit"), f"a {instance.problem} instance")
    instance = with_variants(_with_shop_options(instance, choices), choices)
    instance = with_plant_constraints(instance, choices)
    # Set-ups and constraints may have changed the unit, so this comes after them.
    timeline = instance.timeline
    if timeline and timeline.origin and (choices.origin or choices.time_unit or timeline.is_on_clock):
        instance.notes += (_timeline_note(timeline, choices),)
        instance.timeline = replace(timeline, is_on_clock=False)
    return instance
