"""A table whose rows are a project's activity list, with each one's mode if there is a choice."""

from dataclasses import replace

from schedcert.formats.decoding.project_modes import MODES_IN_DOUBT, could_count_from_zero, stated_modes
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.project import ProjectInstance
from schedcert.instances.schedule import Schedule


def real_jobs(project: ProjectInstance) -> range:
    """All but a first and a last of no length, which the public layouts add and many programs drop."""
    has_dummies = project.job_count > 2 and not any(
        mode.time for modes in (project.modes[0], project.modes[-1]) for mode in modes
    )
    return range(1, project.job_count - 1) if has_dummies else range(project.job_count)


def listed_jobs(
    project: ProjectInstance, table: Table, column: Column, *, from_python: bool
) -> tuple[list[int], list[str], list[str]]:
    """The job of each row, with notes and warnings."""
    labels = table.names(column)
    real = real_jobs(project)
    is_renumbered = len(labels) == len(real) < project.job_count
    is_renumbered = is_renumbered and set(labels) != {project.jobs[job] for job in real}
    for first in (0, 1) if is_renumbered else ():
        if set(labels) == set(range(first, first + len(real))):
            warning = (
                f"the jobs were taken to count from {first} without the first and the last, which take no "
                f"time: {first} is job {project.jobs[real[0]]}"
            )
            return [real[int(label) - first] for label in labels], [], [warning]
    jobs, notes = job_labels.positions(labels, project.jobs, "job", table.row_place, from_python=from_python)
    table.require_distinct((project.jobs[job] for job in jobs.tolist()), "job {}")
    return jobs.tolist(), notes, []


def activity_list(
    project: ProjectInstance, table: Table, rows: list[int], used: dict[str, Column], *, from_python: bool
) -> Schedule:
    """`rows` are in the order of the list, and `used` holds the column of jobs."""
    jobs, notes, warnings = listed_jobs(project, table, used["job"], from_python=from_python)
    modes = None
    column = table.only("machine")
    if column and not column.is_empty():
        used["mode"] = column
        stated, assumed = stated_modes(project, jobs, column.cells, table.row_place)
        notes += assumed
        if from_python and could_count_from_zero(project, jobs, column.cells):
            warnings.append(MODES_IN_DOUBT)
        mode_of = dict(zip(jobs, stated.tolist(), strict=True))
        modes = [mode_of.get(job, 0) for job in range(project.job_count)]
    schedule = project.schedule_from_order([jobs[row] for row in rows], modes)
    return replace(schedule, notes=(*notes, *schedule.notes), warnings=tuple(warnings))
