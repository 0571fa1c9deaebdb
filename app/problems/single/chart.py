"""A single machine's Gantt chart: a lane for each job, in order, with its due date."""

from dataclasses import replace

import numpy as np

from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Scaled
from schedcert.output.figures import AMBER, BLUE
from schedcert.output.gantt import Gantt, Spans, broken_rows, floats, timeline_of
from schedcert.output.lettering import Lettering
from schedcert.solving.findings import Findings


def gantt(result: Findings, lettering: Lettering) -> Gantt | None:
    instance, line = result.instance, timeline_of(result)
    assert isinstance(instance, SingleInstance)
    if line is None:
        return None
    order = np.argsort(line.start, kind="stable")
    jobs, lane = line.schedule.keys[0], np.argsort(order)
    due_counts = Scaled(instance.due_dates, instance.unit).in_unit(line.unit)[jobs]
    start, end, due = (floats(counts, line.unit) for counts in (line.start, line.end, due_counts))
    late = np.asarray(line.end > due_counts, dtype=np.bool_)
    bars = Spans(lane, start, end, BLUE, "" if late.all() else "on time")
    waits = Spans(lane, np.minimum(end, due), np.maximum(end, due), "#b4cdea", "earliness", height=0.2)
    return Gantt(
        bars=bars,
        broken=broken_rows(result, len(jobs)),
        edges=np.arange(len(jobs) + 1),
        group_name=lambda at: lettering.name(instance.jobs, int(jobs[order[at]])),
        groups_are="job, in order",
        behind=(waits.where(~late), replace(waits, colour="#f5d5a3", legend="tardiness").where(late)),
        in_front=(replace(bars, colour=AMBER, legend="late").where(late),),
        due_dates=due[order],
    )
