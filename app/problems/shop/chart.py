"""A shop's Gantt chart: a lane for each machine, a colour for each job, and the bound as a line."""

import heapq

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_rgba_array

from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Floats, Int64s
from schedcert.output.convergence import landmarks
from schedcert.output.gantt import Gantt, Spans, broken_rows, floats, timeline_of
from schedcert.output.lettering import Lettering
from schedcert.solving.findings import Findings
from schedcert.verify.evaluation import Timeline

# Light enough for dark lettering, and none is red, which marks a violation.
JOB_COLOURS = (
    *("#7fb2e5", "#f6bd60", "#84cfa4", "#b9a2e0", "#f2e085", "#6fcfd6"),
    *("#e6a9cf", "#b5d27a", "#c9ab8d", "#aab6c4", "#c3ddf7", "#fbd9b5"),
)
_EARLY_TO_LATE = LinearSegmentedColormap.from_list(
    "", ["#8f9fe8", "#62c3dd", "#84cf94", "#ecd964", "#f2a65a"]
)


def _packed(line: Timeline, shop: ShopInstance) -> Int64s:
    """Machines for an invalid schedule that names none. An overloaded stage gets more than it has."""
    machines = np.zeros(len(line.start), dtype=np.int64)
    busy: list[list[tuple[int, int]]] = [[] for _ in shop.stages]
    stages, starts, ends = (column.tolist() for column in (line.schedule.keys[1], line.start, line.end))
    for row in np.argsort(line.start, kind="stable").tolist():
        here = busy[stages[row]]
        if ends[row] > starts[row]:
            free = len(here) >= shop.capacities[stages[row]] and here[0][0] <= starts[row]
            machines[row] = machine = heapq.heappop(here)[1] if free else len(here)
            heapq.heappush(here, (ends[row], machine))
    return machines


def _colours(jobs: Int64s, start: Floats, count: int) -> Floats:
    """Many jobs cannot be told apart by colour, so then it shows in which order they enter the shop."""
    entry = np.full(count, np.inf)
    np.minimum.at(entry, jobs, start)
    rank = np.argsort(np.argsort(entry, kind="stable"))[jobs]
    if count <= 3 * len(JOB_COLOURS):
        return to_rgba_array(JOB_COLOURS)[rank % len(JOB_COLOURS)]
    return np.asarray(_EARLY_TO_LATE(rank / (count - 1)))


def gantt(result: Findings, lettering: Lettering) -> Gantt | None:
    shop, line = result.instance, timeline_of(result)
    assert isinstance(shop, ShopInstance)
    if line is None:
        return None
    jobs, stages = line.schedule.keys
    machines = _packed(line, shop) if line.schedule.machine is None else line.schedule.machine
    numbers, machine_rank = np.unique(machines, return_inverse=True)
    # Every stage gets a lane, even if nothing runs there.
    places = np.concatenate(
        [stages * len(numbers) + machine_rank, np.setdiff1d(range(shop.stage_count), stages) * len(numbers)]
    )
    lanes, lane = np.unique(places, return_inverse=True)
    start, end = floats(line.start, line.unit), floats(line.end, line.unit)
    named = zip((lanes // len(numbers)).tolist(), numbers[lanes % len(numbers)].tolist(), strict=True)
    names = [
        f"M{machine + 1}" if 0 <= machine < shop.machines[stage] else "extra" for stage, machine in named
    ]
    return Gantt(
        bars=Spans(lane[: len(jobs)], start, end, _colours(jobs, start, shop.job_count), height=0.82),
        broken=broken_rows(result, len(jobs)),
        bar_name=lambda row: lettering.name(shop.jobs, int(jobs[row])),
        edges=np.searchsorted(lanes, np.arange(shop.stage_count + 1) * len(numbers)),
        group_name=lambda stage: lettering.name(shop.stages, stage),
        groups_are="stage",
        lane_names=names if len(lanes) > shop.stage_count else (),
        moments=landmarks(result) if result.objective_name == "makespan" else (),
    )
