"""Patterson's projects (.rcp): the counts; the capacities; each activity's time, demands and successors."""

from schedcert.formats.benchmarks import layout
from schedcert.formats.benchmarks.project_lines import (
    Activity,
    LineReader,
    check_counts,
    checked_successors,
    project_of,
    resource_names,
)
from schedcert.formats.benchmarks.project_numbers import numbered
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError
from schedcert.instances.project import ProjectInstance

SUMMARY = "activities with their times, demands and successors"


def _activity(lines: LineReader, number: int, known: range, resources: int) -> Activity:
    """An activity begins a line. Its successors may run on over further lines."""
    row = lines.numbers(f"activity {number}")
    first_line = lines.number
    if len(row) < resources + 2:
        raise lines.fault(
            f"expected activity {number}: a time, {counted(resources, 'demand')} and a count of successors"
        )
    count = row[resources + 1]
    successors = row[resources + 2 :]
    while len(successors) < count < len(known):
        successors += lines.numbers(f"the rest of activity {number}'s successors")
    if len(successors) != count or len(set(successors)) < count:
        raise InputError(
            f"line {first_line}: activity {number} states {counted(count, 'successor')}, "
            f"but lists {len(row) - resources - 2} here"
            + (", and one of them twice" if len(row) - resources - 2 == count else "")
        )
    checked = checked_successors(lines, number, successors, known)
    return Activity(number, 1, checked, first_line, [row[: resources + 1]])


def parts_in(text: str) -> tuple[list[Activity], dict[str, int]]:
    lines = LineReader(text)
    count, resources = lines.numbers("the counts of activities and of resources", 2)
    if not count:
        raise lines.fault("the file states no activity")
    check_counts(count, resources)
    capacities = lines.numbers("the capacities", resources) if resources else []
    known = range(1, count + 1)
    activities = [_activity(lines, number, known, resources) for number in known]
    lines.finish(f"its {counted(count, 'job')}")
    return activities, dict(zip(resource_names(resources, 0), capacities, strict=True))


def project_in(text: str) -> ProjectInstance:
    return project_of(*parts_in(text))


def lines_of(instance: Instance) -> layout.Lines:
    held = numbered(instance, "patterson")
    links = zip(held.modes, held.link_lines(), strict=True)
    return [
        [len(held.modes), len(held.capacities)],
        held.capacities,
        *([*mode, *link[2:]] for (mode,), link in links),
    ]
