"""An instance under revision. Changes go by its old positions, and `built` makes the new instance."""

import copy
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.base import Name
from schedcert.instances.constraints.base import ListedConstraint
from schedcert.instances.constraints.naming import Labels, Naming, Work
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.resource import Resource
from schedcert.instances.constraints.window import Window
from schedcert.instances.errors import InputError
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.project import ProjectInstance
from schedcert.instances.setup_families import family_form
from schedcert.instances.shop import ShopInstance
from schedcert.instances.timeline import TIMELINE_KEYS
from schedcert.instances.workshop import Workshop
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import Scaled

Json = dict[str, Any]
_KEPT_AS_THEY_ARE = (*TIMELINE_KEYS, "descriptions")


class _JobKeys(NamedTuple):
    """What a problem's JSON form calls these in a job's row."""

    release: str
    due: str
    weight: str


_KEYS_OF_A_SINGLE_MACHINE = _JobKeys("r", "d", "w")
_KEYS_OF_A_PROJECT = _JobKeys("release", "due", "weight")


def _with_new_users(resource: Resource, new_work: dict[Work, Work]) -> Resource:
    """With its demands at their steps' new positions, and without those of steps that are left out."""
    demands = {}
    for key, demand in resource.demands.items():
        if user := new_work.get(Work(*key)):
            demands[user.job, user.step or 0] = demand
    return replace(resource, demands=demands)


class InstanceDraft:
    """Times are in the user's units.

    Attributes
    ----------
    weights
        By job, if they are to change.
    ways
        The one machine or mode of a step, and its time there.
    setups
        By station, the job before or -1, and the job. They are rounded down to the instance's unit.
    left_out
        Steps that no constraint may name. A job goes with the last of its steps that take time.
    unlinked, uses
        Of a project: the pairs that are successors no more, and by job and resource a new demand.
    """

    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.timeline = shop.timeline
        self.routing = shop.operations.routing
        self.constraints: list[ListedConstraint] = list(shop.listed_constraints)
        self.release: list[Any] = Scaled(shop.job_data.release, shop.unit).tolist()
        self.due: list[Any] = shop.job_data.due_dates()
        self.weights: list[Any] | None = None
        self.ways: dict[Work, tuple[int, Fraction]] = {}
        self.setups: dict[tuple[int, int, int], Fraction] = {}
        self.left_out: set[Work] = set()
        self.unlinked: set[tuple[int, int]] = set()
        self.uses: dict[tuple[int, Name], Fraction] = {}

    def _kept_steps(self) -> dict[int, list[int]]:
        """By each job that stays. A shop's job keeps its place at every stage."""
        operations = self.shop.operations
        operation_counts = np.diff(operations.first)
        lost_counts = np.bincount([work.job for work in self.left_out], minlength=self.shop.job_count)
        is_shop = isinstance(self.shop, ShopInstance)
        kept = {
            job: [step for step in range(count) if is_shop or Work(job, step) not in self.left_out]
            for job, count in enumerate(self.shop.naming.step_counts)
            if lost_counts[job] < operation_counts[job] or not lost_counts[job]
        }
        if not any(operation_counts[job] for job in kept):
            raise InputError("all work is done or cancelled, so nothing is left to plan")
        return kept

    def _setups(self, station: int, jobs: list[int]) -> tuple[Any, Any]:
        """Between the jobs, and before the first."""
        shop = self.shop
        matrix = shop.job_data.setups.get(station)
        first = shop.job_data.first_setups.get(station)
        matrix = None if matrix is None else matrix.copy()
        first = None if first is None else first.copy()
        for (at, before, job), time in self.setups.items():
            if at == station and before >= 0 and matrix is not None:
                matrix[before, job] = time // shop.unit
            elif at == station and before < 0 and first is not None:
                first[job] = time // shop.unit
        between = None
        if matrix is not None:
            matrix = matrix if len(jobs) == len(matrix) else matrix[np.ix_(jobs, jobs)]
            between = family_form(matrix, shop.unit) or Scaled(matrix, shop.unit)
        return between, None if first is None else Scaled(first[jobs], shop.unit)

    def _job_columns(self, jobs: list[int]) -> Json:
        data = self.shop.job_data
        weights: Any = Scaled(data.weights[jobs], data.weight_unit)
        if self.weights is not None:
            weights = [self.weights[job] for job in jobs]
        return {
            "jobs": [self.shop.jobs[job] for job in jobs],
            "release": [self.release[job] for job in jobs],
            "due": [self.due[job] for job in jobs],
            "weights": weights,
        }

    def _job_shop(self, shop: JobShopInstance, kept: dict[int, list[int]]) -> Json:
        def operation(work: Work) -> Any:
            if work not in self.ways:
                return shop.routes[work.job][work.step or 0]
            machine, time = self.ways[work]
            return {shop.machines[machine]: time}

        jobs = list(kept)
        stations = sorted({*shop.job_data.setups, *shop.job_data.first_setups})
        setups = {shop.machines[station]: self._setups(station, jobs) for station in stations}
        return self._job_columns(jobs) | {
            "routes": [[operation(Work(job, step)) for step in steps] for job, steps in kept.items()],
            "steps": [
                [shop.steps[job][step] if shop.steps else step + 1 for step in steps]
                for job, steps in kept.items()
            ],
            "setups": {name: between for name, (between, _) in setups.items()},
            "first_setups": {name: first for name, (_, first) in setups.items()},
        }

    def _shop(self, shop: ShopInstance, kept: dict[int, list[int]]) -> Json:
        def cell(job: int, stage: int) -> Any:
            work = Work(job, stage)
            if work not in self.ways:
                return 0 if work in self.left_out else shop.times[job][stage]
            machine, time = self.ways[work]
            if stage not in shop.machine_times:
                return time
            return [time if each == machine else None for each in range(shop.machines[stage])]

        jobs = list(kept)
        setups = [self._setups(stage, jobs) for stage in range(shop.stage_count)]
        return self._job_columns(jobs) | {
            "routing": self.routing,
            "times": [[cell(job, stage) for stage in stages] for job, stages in kept.items()],
            "setups": [between for between, _ in setups],
            "first_setups": [first for _, first in setups],
        }

    def _job_row(self, row: Json, job: int, keys: _JobKeys) -> Json:
        row = row | {keys.release: self.release[job]}
        if self.due[job] is not None:
            row[keys.due] = self.due[job]
        if self.weights is not None:
            row[keys.weight] = self.weights[job]
        return row

    def _single(self, rows: list[Json], jobs: list[int]) -> Json:
        for (job, _), (_, time) in self.ways.items():
            rows[job]["p"] = time
        between, first = self._setups(0, jobs)
        kept_rows = [self._job_row(rows[job], job, _KEYS_OF_A_SINGLE_MACHINE) for job in jobs]
        return {"jobs": kept_rows, "setups": between, "first_setups": first}

    def _project(self, shop: ProjectInstance, rows: list[Json], kept: dict[int, list[int]]) -> Json:
        for (job, _), (mode, time) in self.ways.items():
            uses = {name: self.uses.get((job, name), use) for name, use in shop.modes[job][mode].uses.items()}
            way = {"time": time, "uses": uses}
            # No constraint fixes a mode. So all become the one that was taken, which keeps its number.
            rows[job] |= {"modes": [way] * len(rows[job]["modes"])} if "modes" in rows[job] else way
        for job in kept:
            later = [
                each for each in shop.successors[job] if each in kept and (job, each) not in self.unlinked
            ]
            rows[job]["successors"] = [shop.jobs[each] for each in later]
        return {"jobs": [self._job_row(rows[job], job, _KEYS_OF_A_PROJECT) for job in kept]}

    def _constraints(self, kept: dict[int, list[int]], new_work: dict[Work, Work]) -> list[Json]:
        old = self.shop.naming
        jobs = Labels("job", [self.shop.jobs[job] for job in kept])
        naming = Naming(jobs, [len(steps) for steps in kept.values()], old.stations, old.machine_counts)
        moved = new_work | {Work(job): Work(at) for at, job in enumerate(kept)}
        found = []
        for each in self.constraints:
            if isinstance(each, Window):
                each = replace(each, work=moved[each.work])
            elif isinstance(each, Precedence):
                each = replace(each, before=moved[each.before], after=moved[each.after])
            elif isinstance(each, Resource):
                each = _with_new_users(each, moved)
            found.append({"type": each.type, **each.to_json(naming)})
        return found

    def built(self) -> tuple[Workshop, dict[Work, Work]]:
        """Also, for each step that stays, its new position."""
        shop = self.shop
        kept = self._kept_steps()
        new_work = {
            Work(job, step): Work(new_job, new_step)
            for new_job, (job, steps) in enumerate(kept.items())
            for new_step, step in enumerate(steps)
            if Work(job, step) not in self.left_out
        }
        # What is replaced anyway is not written out, since set-ups can be very many.
        bare = copy.copy(shop)
        bare.listed_constraints = ()
        bare.job_data = replace(shop.job_data, setups={}, first_setups={})
        fields = {key: value for key, value in bare.to_json().items() if key not in _KEPT_AS_THEY_ARE}
        if isinstance(shop, JobShopInstance):
            fields |= self._job_shop(shop, kept)
        elif isinstance(shop, ShopInstance):
            fields |= self._shop(shop, kept)
        elif isinstance(shop, ProjectInstance):
            fields |= self._project(shop, fields["jobs"], kept)
        else:
            fields |= self._single(jsontext.loads(jsontext.dumps(fields["jobs"])), list(kept))
        fields["constraints"] = self._constraints(kept, new_work) or None
        other = shop.from_json(jsontext.loads(jsontext.dumps(fields)))
        other.timeline = self.timeline
        other.descriptions = shop.descriptions
        other.notes = shop.notes
        other.warnings = shop.warnings
        other.provenance = replace(shop.provenance, reports=(), rereading=None)
        return other, new_work
