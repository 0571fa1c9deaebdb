"""A job shop's Gantt chart: a lane for each machine, a colour for each job, and the bound as a line."""

import numpy as np

from schedcert.instances.jobshop import JobShopInstance
from schedcert.output.convergence import landmarks
from schedcert.output.gantt import Gantt, Spans, broken_rows, floats, timeline_of
from schedcert.output.lettering import Lettering
from schedcert.problems.shop.chart import _colours
from schedcert.solving.findings import Findings


def gantt(result: Findings, lettering: Lettering) -> Gantt | None:
    shop, line = result.instance, timeline_of(result)
    assert isinstance(shop, JobShopInstance)
    if line is None or line.schedule.machine is None:
        return None
    jobs, start, end = line.schedule.keys[0], floats(line.start, line.unit), floats(line.end, line.unit)
    return Gantt(
        bars=Spans(line.schedule.machine, start, end, _colours(jobs, start, shop.job_count), height=0.82),
        broken=broken_rows(result, len(jobs)),
        bar_name=lambda row: lettering.name(shop.jobs, int(jobs[row])),
        edges=np.arange(len(shop.machines) + 1),
        group_name=lambda machine: lettering.name(shop.machines, machine),
        groups_are="machine",
        moments=landmarks(result) if result.objective_name == "makespan" else (),
    )
