"""PSPLIB's projects, with one mode (.sm) or several (.mm): captioned blocks between lines of stars."""

import re
from collections.abc import Iterator
from typing import Any

from schedcert.formats.benchmarks import layout
from schedcert.formats.benchmarks.project_lines import (
    DOUBLY_CONSTRAINED,
    LineReader,
    check_counts,
    linked_activity,
    project_of,
    read_capacities,
    read_modes,
    resource_names,
)
from schedcert.formats.benchmarks.project_numbers import NumberedProject, numbered
from schedcert.instances.base import Instance
from schedcert.instances.errors import shown
from schedcert.instances.features import BUDGETS, MODES
from schedcert.instances.project import ProjectInstance

SUMMARY = "activities with their successors, times and demands"
_COUNTS = {
    "jobs": "the number of jobs",
    "renewable": "the number of renewable resources",
    "nonrenewable": "the number of nonrenewable resources",
}
_COUNT = re.compile(r"(?i)[-\s]*+(jobs|projects|renewable|nonrenewable|doubly)\b[^:]*+:\s*+(\S*+)")
_COLUMN = re.compile(r"(?i)\b([RND]) ?(\d+)\b")
_STARS = ["*" * 72]


def _letters(line: str) -> str:
    return re.sub("[^a-z]", "", line.lower())


def _caption(lines: LineReader, caption: str) -> str:
    line = lines.take(repr(caption))
    if not _letters(line).startswith(_letters(caption)):
        raise lines.fault(f"expected {caption!r}, found {shown(line)}")
    return line


def _opening(lines: LineReader) -> dict[str, int]:
    """The counts above the precedences, and the project's release date."""
    counts = {"projects": 1, "doubly": 0, "release": 0}
    while not _letters(line := lines.take("'PRECEDENCE RELATIONS'")).startswith("precedencerelations"):
        if found := _COUNT.match(line):
            counts[found[1].lower()] = lines.whole(found[2], shown(line.partition(":")[0].strip()))
        elif _letters(line).startswith("pronr"):
            counts["release"] = lines.numbers("the project's information", 6)[2]
        if counts["projects"] != 1:
            raise lines.fault(f"the file holds {counts['projects']} projects, and only one can be read")
        if counts["doubly"]:
            raise lines.fault(DOUBLY_CONSTRAINED)
    for key, what in _COUNTS.items():
        if key not in counts:
            raise lines.fault(f"{what} should stand above this line")
    if not counts["jobs"]:
        raise lines.fault("the file states no job")
    return counts


def _check_columns(lines: LineReader, heading: str, names: list[str]) -> None:
    found = [f"{kind.upper()}{number}" for kind, number in _COLUMN.findall(heading)]
    if found != names:
        stated = " ".join(names[:20]) or "none"
        raise lines.fault(f"the counts at the top give the resources {stated}, found {shown(heading)}")


def project_in(text: str) -> ProjectInstance:
    lines = LineReader(text, rules="*-")
    counts = _opening(lines)
    check_counts(counts["jobs"], counts["renewable"] + counts["nonrenewable"])
    names = resource_names(counts["renewable"], counts["nonrenewable"])
    known = range(1, counts["jobs"] + 1)
    _caption(lines, "jobnr.")
    activities = [
        linked_activity(lines, lines.numbers(f"the successors of activity {number}"), number, known)
        for number in known
    ]
    _caption(lines, "REQUESTS/DURATIONS")
    _check_columns(lines, _caption(lines, "jobnr."), names)
    for activity in activities:
        read_modes(lines, activity, len(names))
    _caption(lines, "RESOURCE AVAILABILITIES")
    if names:
        _check_columns(lines, lines.take("the resources' names"), names)
    capacities, warnings = read_capacities(lines, names)
    project = project_of(activities, capacities, release=counts["release"])
    project.warnings += tuple(warnings)
    return project


def resource_lines(held: NumberedProject) -> Iterator[list[Any]]:
    yield ["RESOURCES"]
    yield ["  - renewable                 :", len(held.project.resources), "R"]
    yield ["  - nonrenewable              :", len(held.project.budgets), "N"]
    yield ["  - doubly constrained        :", 0, "D"]
    yield _STARS


def body_lines(held: NumberedProject, requests: str, availabilities: str) -> Iterator[list[Any]]:
    """The three blocks, of which the last two have these captions."""
    names = resource_names(len(held.project.resources), len(held.project.budgets))
    columns = [f" {name[0]} {name[1:]}" for name in names]
    yield from (["PRECEDENCE RELATIONS:"], ["jobnr.    #modes  #successors   successors"])
    yield from held.link_lines()
    yield from (_STARS, [requests], ["jobnr. mode duration", *columns], ["-" * 72])
    yield from held.mode_lines(1)
    yield from (_STARS, [availabilities], columns, held.capacities, _STARS)


def _critical_path(held: NumberedProject) -> int:
    """Its length in the shortest modes, which the layout states. Activities on a cycle are left out."""
    successors = held.project.successors
    waits = [0] * len(successors)
    for later in (later for each in successors for later in each):
        waits[later] += 1
    starts = [0] * len(successors)
    ready = [job for job, count in enumerate(waits) if not count]
    length = 0
    for job in ready:
        end = starts[job] + min(mode[0] for mode in held.modes[job])
        length = max(length, end)
        for later in successors[job]:
            starts[later] = max(starts[later], end)
            waits[later] -= 1
            if not waits[later]:
                ready.append(later)
    return length


def lines_of(instance: Instance) -> layout.Lines:
    held = numbered(instance, "psplib", MODES, BUDGETS)
    count = len(held.modes)
    length = _critical_path(held)
    return [
        _STARS,
        ["file with basedata            : none"],
        ["initial value random generator:", 0],
        _STARS,
        ["projects                      :", 1],
        ["jobs (incl. supersource/sink ):", count],
        ["horizon                       :", sum(max(mode[0] for mode in modes) for modes in held.modes)],
        *resource_lines(held),
        ["PROJECT INFORMATION:"],
        ["pronr.  #jobs rel.date duedate tardcost  MPM-Time"],
        [1, max(count - 2, 0), 0, length, 0, length],
        _STARS,
        *body_lines(held, "REQUESTS/DURATIONS:", "RESOURCEAVAILABILITIES:"),
    ]
