"""The rows in which a project is written as a table."""

from collections.abc import Sequence
from typing import Any

from schedcert.formats.tables.job_fields import field_columns
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.errors import InputError
from schedcert.instances.project import ProjectInstance
from schedcert.numeric.numbers import plain, text


def _kind_and_lag(link: Precedence) -> str:
    """What follows the predecessor's name, as in 'A SS+2'."""
    if not link.least:
        return " SS" if link.from_start else ""
    kind = "SS" if link.from_start else "FS"
    sign = "-" if link.least < 0 else "+"
    return f" {kind}{sign}{text(abs(link.least))}"


def _predecessors(project: ProjectInstance) -> list[str]:
    links: list[list[tuple[int, str]]] = [[] for _ in project.jobs]
    for before, successors in enumerate(project.successors):
        for after in successors:
            links[after].append((before, ""))
    for each in project.listed_constraints:
        if not isinstance(each, Precedence) or each.most is not None:
            raise InputError(
                f"a table has no place for this rule, so write xlsx or JSON: {each.described(project.naming)}"
            )
        links[each.after.job].append((each.before.job, _kind_and_lag(each)))
    return ["; ".join(f"{project.jobs[job]}{how}" for job, how in sorted(set(own))) for own in links]


def rows_of(project: ProjectInstance) -> list[Sequence[Any]]:
    """A row for each mode. The last rows give the capacities and the budgets."""
    resources = project.resources
    budgets = project.budgets
    shared = [*resources, *budgets]
    fields = field_columns(project)
    lead = ["activity", *["mode"] * project.has_modes, "duration", "predecessors", *fields]
    rows: list[Sequence[Any]] = [[*lead, *shared]]
    times = iter(project.mode_times)
    for job, (modes, links) in enumerate(zip(project.modes, _predecessors(project), strict=True)):
        own = [links or None, *(values[job] for values in fields.values())]
        for number, mode in enumerate(modes, 1):
            uses = [plain(mode.uses[name]) if name in mode.uses else 0 for name in shared]
            rows.append([project.jobs[job], *[number] * project.has_modes, next(times), *own, *uses])
    for label, limits in (("capacity", resources), ("budget", budgets)):
        if limits:
            rows.append([label, *[None] * (len(lead) - 1), *map(limits.get, shared)])
    return rows
