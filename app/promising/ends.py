"""When the jobs end in a previous plan."""

from collections import Counter
from fractions import Fraction

from schedcert.instances.constraints.naming import Work
from schedcert.numeric.numbers import common_unit
from schedcert.replanning.matching import Planned
from schedcert.replanning.plant import PlantData
from schedcert.replanning.situation import Situation


def _end(plant: PlantData, work: Work, planned: Planned) -> Fraction:
    """A row that gives no end takes as long as its work does today."""
    if planned.row.end is not None:
        return planned.row.end
    if work not in plant.operation:
        return planned.start
    machine = planned.machine
    if machine is None:
        machine = max(plant.machines(work), key=lambda each: plant.time(work, each))
    start = plant.count(planned.start)
    end = plant.hours(plant.place(work, machine)).end_of(start, plant.time(work, machine))
    return planned.start if end is None else end * plant.unit


def open_jobs(situation: Situation) -> list[int]:
    """Those with work that has not begun. The past has settled the ends of the others."""
    unbegun = Counter(situation.instance.operations.job.tolist())
    unbegun.subtract(work.job for work in situation.begun)
    return [job for job, count in unbegun.items() if count > 0]


def planned_ends(situation: Situation) -> dict[int, Fraction]:
    """Of the open jobs that are in the previous plan."""
    if situation.previous is None:
        return {}
    shop = situation.instance
    planned = situation.previous.planned
    plant = PlantData(shop, common_unit({shop.unit, *(each.start for each in planned.values())}))
    ends: dict[int, list[Fraction]] = {job: [] for job in open_jobs(situation)}
    for work, each in planned.items():
        if work.job in ends:
            ends[work.job].append(_end(plant, work, each))
    # A job whose last step has been dropped since was still planned to end with it.
    by_name = {str(shop.jobs[job]).strip(): own for job, own in ends.items() if own}
    for row in situation.previous.gone:
        if row.job in by_name and row.end is not None:
            by_name[row.job].append(row.end)
    return {job: max(own) for job, own in ends.items() if own}
