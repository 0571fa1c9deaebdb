"""A project's Gantt chart: a lane for each job, in the order of their starts."""

from dataclasses import replace

import numpy as np

from schedcert.instances.project import ProjectInstance
from schedcert.output.charts.convergence import landmarks
from schedcert.output.charts.figures import AMBER, BLUE, INK
from schedcert.output.charts.gantt.contents import Gantt, Strips, broken_rows, floats, timed_rows_of
from schedcert.output.charts.lettering import Lettering
from schedcert.problems.operations.charts.machines import job_dates, past_due
from schedcert.problems.operations.charts.rules import with_constraints
from schedcert.solving.findings import Findings


def gantt(result: Findings, lettering: Lettering) -> Gantt | None:
    project = result.instance
    timed = timed_rows_of(result)
    assert isinstance(project, ProjectInstance)
    if timed is None:
        return None
    start = floats(timed.start, timed.unit)
    end = floats(timed.end, timed.unit)
    order = np.lexsort((end, start))
    jobs = timed.schedule.keys[0]
    modes = timed.schedule.machine
    release, due = (dates[jobs[order]] for dates in job_dates(project))
    bars = Strips(np.argsort(order), start, end, BLUE)
    milestones = replace(bars, colour=INK, legend="takes no time", least_points=2.5)

    def lane_name(lane: int) -> str:
        row = order[lane]
        name = lettering.name(project.jobs, int(jobs[row]))
        return (
            f"{name} (mode {modes[row] + 1})"
            if modes is not None and len(project.modes[jobs[row]]) > 1
            else name
        )

    chart = Gantt(
        bars=bars,
        broken=broken_rows(result, len(jobs)),
        edges=np.arange(len(jobs) + 1),
        group_name=lane_name,
        groups_are="job, by its start",
        in_front=[
            replace(bars, colour=AMBER, legend="late").where(past_due(project, timed)),
            milestones.where(np.asarray(timed.start == timed.end, dtype=np.bool_)),
        ],
        due_dates=due,
        release_dates=release,
        moments=landmarks(result) if result.objective_name == "makespan" else (),
    )
    return with_constraints(chart, project, timed, lettering)
