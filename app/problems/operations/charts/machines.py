"""Any shop's Gantt chart: a lane for each machine, a colour for each job, and below it the jobs' dates."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schedcert.instances.base import Name
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Floats, Int64s, Scaled
from schedcert.output.charts.convergence import landmarks
from schedcert.output.charts.gantt.contents import (
    Gantt,
    KeyEntry,
    Mask,
    Strips,
    broken_rows,
    floats,
    timed_rows_of,
)
from schedcert.output.charts.job_colours import job_colours
from schedcert.output.charts.lettering import Lettering
from schedcert.problems.operations.charts.places import Places, places_of, setup_times, stacked
from schedcert.problems.operations.charts.rules import with_constraints
from schedcert.solving.findings import Findings
from schedcert.verify.evaluation import TimedRows
from schedcert.verify.operations.schedule import job_ends

MAX_KEY_ENTRIES = 120
# More work than this at one outside supplier is drawn overlapping.
MAX_OUTSIDE_LANES = 8
SETUP = "#7b8794"
LATE = "#9a3412"


def job_dates(shop: Workshop) -> tuple[Floats, Floats]:
    """Each job's release date and due date, or NaN where it has none."""
    data = shop.job_data
    release = floats(data.release, shop.unit)
    due = floats(data.due, shop.unit)
    return np.where(release > 0, release, np.nan), np.where(data.has_due, due, np.nan)


def past_due(shop: Workshop, timed: TimedRows) -> Mask:
    """The rows that end after their job's due date, judged in exact numbers."""
    jobs = timed.schedule.keys[0]
    data = shop.job_data
    due = Scaled(data.due, shop.unit).in_unit(timed.unit)
    return np.asarray(timed.end > due[jobs], dtype=np.bool_) & data.has_due[jobs]


def setup_spans(shop: Workshop, timed: TimedRows, places: Places, bars: Strips) -> Strips:
    """Each is drawn as ending when its operation starts."""
    times = setup_times(shop, timed, places)
    spans = Strips(bars.lane, bars.start - times, bars.start, SETUP, "set-up", height=0.5 * bars.height)
    return spans.where(times > 0)


def _key(shop: Workshop, lettering: Lettering, colours: Floats) -> list[KeyEntry]:
    """A tag is a short name itself, else the number in each name if those differ, else the job's place."""
    if shop.job_count > MAX_KEY_ENTRIES:
        return []
    names = [lettering.name(shop.jobs, job, longest=40) for job in range(shop.job_count)]
    tags = [",".join(re.findall(r"\d+", name)) for name in names]
    if max(map(len, names)) <= 2 or (tags == names and max(map(len, names)) <= 3):
        tags = names
    elif len(set(tags)) < len(tags) or not all(0 < len(tag) <= 3 for tag in tags):
        tags = [str(job + 1) for job in range(shop.job_count)]
    return [KeyEntry(*entry) for entry in zip(tags, names, map(tuple, colours), strict=True)]


def _jobs_chart(shop: Workshop, timed: TimedRows, bars: Strips, lettering: Lettering) -> Gantt | None:
    """A lane for each job, in the order of their ends, if any has a date."""
    release, due = job_dates(shop)
    jobs = timed.schedule.keys[0]
    if np.isnan(release).all() and np.isnan(due).all():
        return None
    rows = np.flatnonzero(shop.rows_as_choices(timed.schedule.keys, timed.schedule.machine)[0] >= 0)
    counts = job_ends(timed, rows, Scaled(shop.job_data.release, shop.unit).in_unit(timed.unit))
    order = np.argsort(counts, kind="stable")
    ends = floats(counts, timed.unit)
    lane = np.argsort(order)
    is_late = np.asarray(counts > Scaled(shop.job_data.due, shop.unit).in_unit(timed.unit), dtype=np.bool_)
    tardiness = Strips(lane, due, ends, LATE, "tardiness", height=0.22, shift=0.3, widens=False)
    return Gantt(
        bars=replace(bars, lane=lane[jobs], height=0.66),
        broken=np.zeros(len(jobs), dtype=np.bool_),
        edges=np.arange(shop.job_count + 1),
        group_name=lambda at: lettering.name(shop.jobs, int(order[at])),
        groups_are="job",
        in_front=[tardiness.where(is_late & shop.job_data.has_due)],
        due_dates=due[order],
        release_dates=release[order],
    )


def _stations(shop: Workshop, places: Places) -> Sequence[Name]:
    """The names of the groups of lanes. An invalid schedule may name a factory that there is not."""
    if shop.machine_field != "factory":
        return shop.machine_labels or shop.labels[1]
    count = shop.operations.factory_count
    return [*range(1, count + 1), *(["none"] if (places.station == count).any() else [])]


def _as_on_the_floor(shop: Workshop, places: Places) -> tuple[Places, Sequence[Name], list[str | None]]:
    """A work centre's machines together, and an outside supplier as one. Also their names and centres."""
    assert shop.machine_labels is not None
    words = shop.descriptions
    centres = {
        words.machine_shown(each): words.work_centre(each)
        for each in words.by_work_centre(shop.machine_labels)
    }
    position = {name: at for at, name in enumerate(centres)}
    station_of = np.array([position[words.machine_shown(each)] for each in shop.machine_labels])
    return replace(places, station=station_of[places.station]), list(centres), list(centres.values())


def _lane_names(shop: Workshop, machines: Int64s, numbers: Int64s, station_count: int) -> list[str]:
    """Where a station has several lanes. By lane, `machines` has its station and its place in `numbers`."""
    stations, ranks = np.divmod(machines, len(numbers))
    own_numbers = numbers[ranks].tolist()
    if shop.machine_field == "factory":
        return [f"S{stage + 1}" for stage in own_numbers]
    if not isinstance(shop, ShopInstance) or len(np.unique(machines)) <= station_count:
        return []
    named = zip(stations.tolist(), own_numbers, strict=True)
    return [f"M{at + 1}" if 0 <= at < shop.machines[stage] else "extra" for stage, at in named]


def gantt(result: Findings, lettering: Lettering) -> Gantt | None:
    shop = result.instance
    timed = timed_rows_of(result)
    assert isinstance(shop, Workshop)
    if timed is None:
        return None
    jobs = timed.schedule.keys[0]
    places = places_of(shop, timed)
    stations = _stations(shop, places)
    work_centres: list[str | None] = []
    if shop.machine_labels and (shop.descriptions.work_centres or shop.descriptions.outside):
        places, stations, work_centres = _as_on_the_floor(shop, places)
    numbers, rank = np.unique(places.machine, return_inverse=True)
    # A lane is numbered by its station, then its machine there, then its level.
    machines = places.station * len(numbers) + rank
    # Rows that overlap go in lanes of their own, and every station has a lane, even if nothing runs there.
    level = np.zeros_like(jobs)
    if result.violations:
        level = stacked(timed, machines)
    elif shop.descriptions.outside:
        level = stacked(timed, machines) % MAX_OUTSIDE_LANES
    depth = int(level.max()) + 1
    idle = np.setdiff1d(range(len(stations)), places.station) * len(numbers)
    lanes, lane = np.unique(np.concatenate([machines * depth + level, idle * depth]), return_inverse=True)
    names = _lane_names(shop, lanes // depth, numbers, len(stations))
    start = floats(timed.start, timed.unit)
    end = floats(timed.end, timed.unit)
    colours = job_colours(jobs, start, shop.job_count)
    bars = Strips(lane[: len(jobs)], start, end, colours[jobs], height=0.82)
    _, due = job_dates(shop)
    late = Strips(
        bars.lane, np.fmax(start, due[jobs]), end, LATE, "past its due date", height=0.14, shift=0.34
    )
    chart = Gantt(
        bars=bars,
        broken=broken_rows(result, len(jobs)),
        bar_name=lambda row: lettering.name(shop.jobs, int(jobs[row])),
        key=_key(shop, lettering, colours),
        key_of_bar=jobs,
        edges=np.searchsorted(lanes, np.arange(len(stations) + 1) * len(numbers) * depth),
        group_name=lambda station: lettering.name(stations, station),
        groups_are=shop.machine_field if shop.machine_labels or shop.machine_field == "factory" else "stage",
        work_centres=work_centres,
        lane_names=names,
        behind=[setup_spans(shop, timed, places, bars)],
        in_front=[late.where(past_due(shop, timed) & (end > start))],
        moments=landmarks(result) if result.objective_name == "makespan" else (),
        below=None if result.violations else _jobs_chart(shop, timed, bars, lettering),
    )
    return with_constraints(chart, shop, timed, lettering)
