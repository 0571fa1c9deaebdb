"""A project as a table with a row for each activity, or for each of its modes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from schedcert.formats.grids import cells
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_fields, vocabulary
from schedcert.formats.tables.constraints.actuals import with_work_in_progress
from schedcert.formats.tables.projects import headings
from schedcert.formats.tables.projects.limits import TableResource, TableResources
from schedcert.formats.tables.projects.links import ActivityLink, LinkReader, folded_name, unit_named
from schedcert.formats.tables.projects.progress import reports_on, set_progress_aside
from schedcert.formats.tables.projects.windows import set_windows_aside, windows
from schedcert.formats.tables.table import Column, Table, filled_down
from schedcert.formats.tables.times import settle_times
from schedcert.instances.base import Name, amounts
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.instances.limits import check_constraint_count
from schedcert.instances.project import ProjectInstance
from schedcert.instances.provenance import ColumnUse, Provenance
from schedcert.numeric.numbers import exact

_WITH_UNIT = re.compile(r"(\d[\d.,]*) ?([^\W\d]+)\??")
_JOB_KEYS = {"release": "release", "d": "due", "w": "weight"}
_JUDGED_ROWS = 200


def _link_columns(table: Table) -> dict[str, Column]:
    return {role: column for role in ("predecessors", "successors") if (column := table.only(role))}


def _names_in(table: Table, column: Column) -> list[Name]:
    return table.names(replace(column, cells=filled_down(column.cells)))


def _strangers(table: Table, column: Column) -> int:
    """How many cells of links would name no activity, if this column held the names."""
    reader = LinkReader({str(name): 0 for name in cells.names(column.cells, from_csv=bool(table.separator))})
    count = 0
    for cell in (cell for each in _link_columns(table).values() for cell in each.cells[:_JUDGED_ROWS]):
        try:
            reader.links(cell)
        except InputError:
            count += 1
    return count


def _name_column(table: Table) -> Column | None:
    """Of a number and a name, the one by which the links go."""
    leading = [
        each for each in table.columns[:1] if each.role is None and not headings.limit_in(each.heading)
    ]
    outline = [each for each in table.columns if vocabulary.key(each.heading) == "wbs"]
    candidates = [*table.having("job", "counter"), *leading, *outline]
    candidates = [each for each in candidates if each.cells[0] is not None]
    candidates.sort(key=lambda each: (not headings.is_activity(each.called), each.role != "job"))
    if not table.having("mode"):
        candidates.sort(key=lambda each: len(each.cells) - len(set(each.cells) - {None}))
    return min(candidates, key=lambda each: _strangers(table, each), default=None)


def _strip_unit(column: Column) -> None:
    """'3 days' and '3d' become 3, where all cells have the same unit."""
    spelt = {cell: found for cell in set(column.cells) if (found := _WITH_UNIT.fullmatch(str(cell)))}
    units = {unit_named(found[2]) for found in spelt.values()}
    are_all = all(cell in spelt or str(cell) == "0" for cell in column.cells)
    if len(units) == 1 and are_all and (unit := units.pop()) and column.unit in (None, unit):
        column.cells = [spelt[cell][1] if cell in spelt else cell for cell in column.cells]
        column.unit = unit


@dataclass(frozen=True)
class _Activities:
    """`rows` are each one's modes, in their order."""

    table: Table
    names: list[Name]
    rows: list[list[int]]

    def once(self, column: Column, values: Sequence[Any]) -> list[Any]:
        """What each activity has in a column, where its further rows are empty or say the same."""
        found = []
        for name, rows in zip(self.names, self.rows, strict=True):
            given = [row for row in rows if column.cells[row] is not None] or rows
            other = next((row for row in given if values[row] != values[given[0]]), None)
            if other is not None:
                raise InputError(
                    f"{self.table.place(column, other)}: the rows of activity {shown(name)} are its modes, "
                    f"but this differs from {self.table.row_place(given[0])}"
                )
            found.append(values[given[0]])
        return found


def _in_order_of_modes(table: Table, column: Column, groups: dict[Name, list[int]]) -> list[list[int]]:
    labels = cells.names([1 if cell is None else cell for cell in column.cells], from_csv=True)
    owners = {row: name for name, rows in groups.items() for row in rows}
    table.require_distinct(
        ((owners[row], label) for row, label in enumerate(labels)), "activity {} in mode {}"
    )
    if all({labels[row] for row in rows} == set(range(1, len(rows) + 1)) for rows in groups.values()):
        return [sorted(rows, key=lambda row: int(labels[row])) for rows in groups.values()]
    table.notes.append("each activity's modes are numbered from 1, in the order of their rows")
    return list(groups.values())


def _warn_of_twins(table: Table, names: list[Name]) -> None:
    first_of: dict[str, Name] = {}
    for name in names:
        if (twin := first_of.setdefault(folded_name(str(name)), name)) != name:
            table.warnings.append(
                f"{shown(twin)} and {shown(name)} look alike, but were read as two activities"
            )
            return


def _activities(table: Table) -> _Activities:
    column = _name_column(table)
    count = len(table.row_numbers)
    groups: dict[Name, list[int]] = {}
    for row, name in enumerate(_names_in(table, column) if column else range(1, count + 1)):
        groups.setdefault(name, []).append(row)
    _warn_of_twins(table, list(groups))
    mode = table.only("mode")
    table.take({"job": column, "mode": mode})
    if mode:
        return _Activities(table, list(groups), _in_order_of_modes(table, mode, groups))
    if repeated := [shown(name) for name, rows in groups.items() if len(rows) > 1]:
        table.warnings.append(
            f"activity {few(repeated, 4)} has several rows, which were read as its modes, of which one is "
            "done. A column headed mode says so outright"
        )
    return _Activities(table, list(groups), list(groups.values()))


def _arcs(activities: _Activities) -> Iterator[tuple[int, int, ActivityLink, str]]:
    """Each link's earlier job, its later one, the link, and its place."""
    table = activities.table
    reader = LinkReader({str(name): job for job, name in enumerate(activities.names)})
    for role, column in _link_columns(table).items():
        table.take({role: column})
        links = []
        for row, cell in enumerate(column.cells):
            with located(table.place(column, row)):
                links.append(sorted(reader.links(cell), key=lambda link: link[:3]))
        by_activity = activities.once(column, links)
        check_constraint_count(sum(not link.is_plain for own in by_activity for link in own))
        for job, own in enumerate(by_activity):
            place = table.place(column, activities.rows[job][0])
            for link in own:
                if link.job == job:
                    raise InputError(
                        f"{place}: activity {shown(activities.names[job])} would wait for itself"
                    )
                yield (link.job, job, link, place) if role == "predecessors" else (job, link.job, link, place)


def _lag(table: Table, link: ActivityLink, place: str) -> Fraction:
    timeline = table.timeline
    if timeline is None and link.unit and link.lag:
        raise InputError(
            f"{place}: a lag is in {link.unit}, but the durations name no unit: give --time-unit"
        )
    unit = link.unit or (timeline.typed_unit if timeline else None)
    if timeline is None or unit in (None, timeline.time_unit) or not link.lag:
        return link.lag
    return link.lag * timeline.seconds_in(str(unit)) / timeline.seconds_in(timeline.time_unit)


def _add_links(activities: _Activities, jobs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Plain links become successors. The others are returned as constraints."""
    names = activities.names
    constraints = []
    for before, after, link, place in _arcs(activities):
        lag = _lag(activities.table, link, place)
        if link.is_plain:
            jobs[before]["successors"].append(names[after])
            continue
        if link.kind[1] == "F":
            times = {exact(mode["time"]) for mode in jobs[after]["modes"]}
            if len(times) > 1:
                raise InputError(
                    f"{place}: a link to the end of an activity needs one duration for all its modes"
                )
            lag -= times.pop()
        ends = {"before": {"job": names[before]}, "after": {"job": names[after]}}
        constraints.append(
            {"type": "precedence", **ends, "min": lag, "from": "start" if link.kind[0] == "S" else "end"}
        )
    return constraints


def _durations(table: Table) -> Column:
    if column := table.only("p"):
        return column
    raise InputError("a project needs a column of durations: head it duration, or give p= in --columns")


def _jobs(
    activities: _Activities, duration: Column, limits: list[TableResource], choices: Choices
) -> list[dict[str, Any]]:
    table = activities.table
    _strip_unit(duration)
    settle_times(table, [duration], choices)
    fields = job_fields.filled_fields(table, ("p", *_JOB_KEYS))
    table.take(fields)
    if "w" in fields:
        fields["w"].cells = _on_every_row(activities, fields["w"])
    values = job_fields.field_values(table, fields)
    amounts(values["p"], lambda row: table.place(duration, row), "duration")
    jobs: list[dict[str, Any]] = []
    for name, rows in zip(activities.names, activities.rows, strict=True):
        uses = ({limit.name: limit.uses[row] for limit in limits if limit.uses[row]} for row in rows)
        modes = [{"time": values["p"][row], "uses": own} for row, own in zip(rows, uses, strict=True)]
        jobs.append({"id": name, "modes": modes, "successors": []})
    for role in _JOB_KEYS.keys() & fields.keys():
        for job, value in zip(jobs, activities.once(fields[role], values[role]), strict=True):
            job[_JOB_KEYS[role]] = value
    return jobs


def _on_every_row(activities: _Activities, column: Column) -> list[Any]:
    filled = list(column.cells)
    for rows, cell in zip(activities.rows, activities.once(column, column.cells), strict=True):
        for row in rows:
            filled[row] = cell
    return filled


def _warn_of_unread(table: Table) -> None:
    for column in (*table.columns, *table.beside):
        is_known = column.role in ("job", "counter", "result", "start", "end", "d", "release", "w")
        is_harmless = is_known or column.is_empty() or vocabulary.is_description(column.heading)
        if column not in table.taken and not is_harmless:
            table.unread.append(column.label)
    if table.unread:
        table.warnings.append(
            f"{few(table.unread, 30)} may matter, but went unused. --columns says which columns matter, "
            "with needs= for one that names resources"
        )


def _provenance(found: list[Column], table: Table) -> Provenance:
    field_at = {column.place: field for column, field in table.taken.items()}
    entries = []
    for column in (each for each in found if each.place in field_at):
        is_sayable = column.heading and "," not in column.heading and column.heading.isprintable()
        field = field_at[column.place].replace("job", "activity")
        entries.append(f"{field}={column.heading if is_sayable else column.place}")
    uses = tuple(ColumnUse(each.heading, each.place, field_at.get(each.place)) for each in found)
    return Provenance("table", named_columns=tuple(entries), columns=uses, unread=tuple(table.unread))


def project_instance(table: Table, choices: Choices) -> ProjectInstance:
    found = [*table.columns, *table.beside]
    headings.assign_roles(table, choices.columns)
    table.drop_summaries()
    stated = TableResources(table, choices)
    table.drop_summaries()
    for column in table.columns:
        if column.role in _JOB_KEYS and not column.named and stated.has_limit(column):
            column.role = None
    progress = set_progress_aside(table, choices)
    activities = _activities(table)
    for column in table.taken:
        column.role = column.role or "job"
    duration = _durations(table)
    set_windows_aside(table)
    limits = stated.found()
    jobs = _jobs(activities, duration, limits, choices)
    constraints = [*_add_links(activities, jobs), *windows(table, activities.names, activities.once)]
    project = ProjectInstance(
        jobs,
        resources={each.name: each.most for each in limits if not each.is_budget},
        budgets={each.name: each.most for each in limits if each.is_budget},
        constraints=constraints or None,
    )
    if not project.resources:
        doubt = "the project has no resources, so any number of its activities may run at once"
        if any(headings.is_activity(each.called) for each in table.taken):
            table.notes.append(doubt)
        else:
            table.warnings.append(f"{doubt}. Head their column activity to say so, or job for one machine")
    reports = with_work_in_progress(
        project, reports_on(table, progress, activities.rows), has_ends="actual_end" in progress
    )
    _warn_of_unread(table)
    meanings = [f"{field} = {column.label}" for column, field in table.taken.items()]
    project.timeline = table.timeline
    project.provenance = _provenance(found, table).with_progress(table.has_progress, tuple(reports))
    if not any(column.heading for column in found):
        project.provenance = replace(project.provenance, named_columns=choices.columns or ())
    project.notes += (table.understood(meanings, ()), *dict.fromkeys(table.notes))
    project.warnings += tuple(table.warnings)
    return project
