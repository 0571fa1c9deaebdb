"""A single machine's Gantt chart: a lane for each job, in order, with its dates and its set-up."""

from dataclasses import replace

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.output.charts.convergence import landmarks
from schedcert.output.charts.figures import AMBER, BLUE
from schedcert.output.charts.gantt.contents import Gantt, Strips, broken_rows, floats, timed_rows_of
from schedcert.output.charts.lettering import Lettering
from schedcert.problems.operations.charts.machines import job_dates, past_due, setup_spans
from schedcert.problems.operations.charts.places import places_of
from schedcert.problems.operations.charts.rules import with_constraints
from schedcert.solving.findings import Findings


def gantt(result: Findings, lettering: Lettering) -> Gantt | None:
    instance = result.instance
    timed = timed_rows_of(result)
    assert isinstance(instance, SingleInstance)
    if timed is None:
        return None
    order = np.argsort(timed.start, kind="stable")
    jobs = timed.schedule.keys[0]
    lane = np.argsort(order)
    start = floats(timed.start, timed.unit)
    end = floats(timed.end, timed.unit)
    release, due = (dates[jobs] for dates in job_dates(instance))
    late = past_due(instance, timed)
    early = ~late & ~np.isnan(due)
    bars = Strips(lane, start, end, BLUE, "on time" if early.any() else "")
    waits = Strips(lane, np.minimum(end, due), np.maximum(end, due), "#b4cdea", "earliness", height=0.2)
    chart = Gantt(
        bars=bars,
        broken=broken_rows(result, len(jobs)),
        edges=np.arange(len(jobs) + 1),
        group_name=lambda at: lettering.name(instance.jobs, int(jobs[order[at]])),
        groups_are="job, in order",
        behind=(
            waits.where(early),
            replace(waits, colour="#f5d5a3", legend="tardiness").where(late),
            setup_spans(instance, timed, places_of(instance, timed), bars),
        ),
        in_front=(replace(bars, colour=AMBER, legend="late").where(late),),
        due_dates=due[order],
        release_dates=release[order],
        moments=landmarks(result) if result.objective_name == "makespan" else (),
    )
    return with_constraints(chart, instance, timed, lettering)
