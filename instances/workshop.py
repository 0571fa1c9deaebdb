"""What shops, job shops, the single machine and projects share: operations, constraints and objectives."""

import copy
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from schedcert.instances.base import Instance, Name
from schedcert.instances.constraints.at_most import AtMost, at_most
from schedcert.instances.constraints.base import Constraint, ListedConstraint
from schedcert.instances.constraints.horizon import horizon_of
from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.constraints.table import read_constraints
from schedcert.instances.constraints.timing import with_pauses
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError, located
from schedcert.instances.features import (
    DUE_DATES,
    MACHINE_LIMITS,
    RELEASE_DATES,
    SETUPS,
    UNEQUAL_MACHINES,
    WEIGHTS,
    Feature,
    present,
)
from schedcert.instances.job_data import JobData
from schedcert.instances.objectives import (
    MACHINE_OBJECTIVES,
    OBJECTIVES,
    SHOP_OBJECTIVES,
    SPELLINGS,
    WITH_DUE_DATES,
)
from schedcert.instances.operations import Goal, Operations
from schedcert.instances.pool_machines import with_machines
from schedcert.instances.schedule import Schedule
from schedcert.instances.timeline import TIMELINE_KEYS, timeline_from_json
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import Int64s, Ints, Scaled, common_unit, exact, narrow

__all__ = ["OBJECTIVES", "Workshop"]

# The cached properties that no `at-most` changes.
_KEPT_UNDER_CAPS = ("operations_by_machine", "_names", "_without_constraints")


class Workshop(Instance):
    objectives: ClassVar[tuple[str, ...]] = SHOP_OBJECTIVES
    spellings: ClassVar[Mapping[str, str]] = SPELLINGS

    jobs: tuple[Name, ...]
    job_count: int
    job_data: JobData
    # Each job's family, if its table gave one. Only the reading of set-ups uses it.
    families: tuple[Name, ...] = ()
    # Those of the list `constraints`.
    listed_constraints: tuple[ListedConstraint, ...] = ()

    @abstractmethod
    def _operations(self) -> Operations: ...

    @cached_property
    def operations(self) -> Operations:
        limited = (each.objective for each in self.listed_constraints if isinstance(each, AtMost))
        return self.operations_by_machine if "max-workload" in limited else self._operations()

    @cached_property
    def operations_by_machine(self) -> Operations:
        """The same with a pool for each machine that can be busy, as the busiest machine's load needs."""
        return self._operations()

    @property
    @abstractmethod
    def _names(self) -> Naming: ...

    @property
    def naming(self) -> Naming:
        return replace(self._names, timeline=self.timeline)

    def _read_constraints(self, given: Any) -> Fraction | None:
        """Returns the largest unit that divides their times, if they have any."""
        if given is not None:
            self.listed_constraints = read_constraints(given, self._names)
        times = {time for constraint in self.listed_constraints for time in constraint.times() if time}
        return common_unit(times) if times else None

    def _check_constraints(self) -> None:
        """Some faults show only against the operations, and should be reported at once."""
        if self.all_constraints:
            _ = self.rules

    @property
    def own_constraints(self) -> tuple[Constraint, ...]:
        """Those that belong to the problem itself, as a project's successors do."""
        return ()

    @cached_property
    def all_constraints(self) -> tuple[Constraint, ...]:
        return (*self.listed_constraints, *self.own_constraints)

    @property
    def constraints(self) -> list[dict[str, Any]]:
        """In their JSON form."""
        return [{"type": each.type, **each.to_json(self._names)} for each in self.listed_constraints]

    def _constraints_json(self) -> dict[str, Any]:
        return {"constraints": self.constraints} if self.listed_constraints else {}

    @cached_property
    def rules(self) -> Rules:
        return self.rules_of(range(len(self.all_constraints)))

    @cached_property
    def rules_on_time(self) -> Rules:
        """Without the limits on the machines' time, which take room for each machine and choice."""
        if self._constraint_features.isdisjoint(MACHINE_LIMITS):
            return self.rules
        listed = enumerate(self.all_constraints)
        return self.rules_of(at for at, constraint in listed if constraint.feature not in MACHINE_LIMITS)

    def rules_of(self, sources: Iterable[int]) -> Rules:
        """Those of the constraints at these positions of `all_constraints`, on the same operations."""
        builder = RulesBuilder(self.operations, self.unit, self._names, self)
        for source in sources:
            builder.source = source
            constraint = self.all_constraints[source]
            with located(f"constraint {constraint.number}" if constraint.number else constraint.type):
                constraint.add_to(builder)
        return builder.rules()

    @cached_property
    def horizon(self) -> int:
        """If there is a schedule, some best one ends by then."""
        return horizon_of(self.rules)

    @property
    def unconstrained(self) -> Self:
        return self._without_constraints if self.listed_constraints else self

    @cached_property
    def _without_constraints(self) -> Self:
        """It is what would have been read with no `constraints`, down to its unit."""
        if self.unit != self.job_data.unconstrained_unit:
            return self.replaced(constraints=None)
        return self._with_listed(())

    def _with_listed(self, constraints: tuple[ListedConstraint, ...], kept: tuple[str, ...] = ()) -> Self:
        """A copy with these constraints, which has forgotten all its cached properties but those `kept`."""
        other = copy.copy(self)
        other.listed_constraints = constraints
        for name in list(vars(other)):
            if name not in kept and isinstance(getattr(type(self), name, None), cached_property):
                delattr(other, name)
        return other

    def capped(self, caps: Mapping[str, Fraction | float]) -> Self:
        """The instance with an `at-most` for each of these objectives, in order, after its own constraints.

        A schedule of it is a schedule of this one, with the same rows.
        """
        added = {self.objective_named(name): exact(value) for name, value in caps.items()}
        if stranger := next((name for name in added if name not in SHOP_OBJECTIVES), None):
            raise InputError(f"there can be no limit on the objective {stranger}")
        numbered = enumerate(added.items(), len(self.listed_constraints) + 1)
        limits = (at_most(name, value, number) for number, (name, value) in numbered)
        operations = self.operations_by_machine if "max-workload" in added else self.operations
        other = self._with_listed((*self.listed_constraints, *limits), _KEPT_UNDER_CAPS)
        other.operations = operations
        return other

    @cached_property
    def _constraint_features(self) -> frozenset[Feature]:
        return frozenset(constraint.feature for constraint in self.all_constraints)

    @property
    def feature_set(self) -> frozenset[Feature]:
        data = self.job_data
        return self._constraint_features | present(
            {
                RELEASE_DATES: data.release.any(),
                SETUPS: data.setups or data.first_setups,
                DUE_DATES: data.has_due.any(),
                WEIGHTS: data.is_weighted,
            }
        )

    def _names_of(self, *features: Feature) -> tuple[str, ...]:
        own = self.feature_set
        return tuple(feature.name for feature in features if feature in own)

    @property
    def features(self) -> tuple[str, ...]:
        """In words, for display: what limits its schedules and is not said by the name of its problem."""
        listed = dict.fromkeys(constraint.feature.name for constraint in self.listed_constraints)
        return (*self._names_of(RELEASE_DATES, SETUPS, UNEQUAL_MACHINES), *listed)

    @property
    def extras(self) -> tuple[str, ...]:
        """In words, for display: its due dates, which limit no schedule, and its `features`."""
        return (*self._names_of(DUE_DATES), *self.features)

    def _described(self, plain: str) -> str:
        return f"{plain}, with {', '.join(self.extras)}" if self.extras else plain

    @property
    def default_objective(self) -> str:
        return "weighted-tardiness" if self.job_data.has_due.any() else "makespan"

    def objective_named(self, name: object) -> str:
        objective = super().objective_named(name)
        if objective in WITH_DUE_DATES and not self.job_data.has_due.any():
            raise InputError(f"the objective {objective} needs due dates, and the instance has none")
        if objective == "total-setup" and not (self.job_data.setups or self.job_data.first_setups):
            raise InputError("the objective total-setup needs set-ups, and the instance has none")
        return objective

    def unit_of(self, objective: str) -> Fraction:
        """Some best schedule's value is a whole multiple of it, under each of `SHOP_OBJECTIVES`."""
        return self.unit if objective in MACHINE_OBJECTIVES else self.goal(objective).unit

    def goal(self, objective: str) -> Goal:
        """One of `OBJECTIVES` as a cost for each job."""
        if objective not in OBJECTIVES:
            raise ValueError(f"{objective} is no cost for each job")
        data = self.job_data
        is_max = objective in ("makespan", "max-tardiness")
        counts_jobs = objective == "late-jobs"
        if is_max:
            weights = np.ones(self.job_count, dtype=np.int64)
            unit = self.unit
        else:
            weights = data.weights
            unit = data.weight_unit if counts_jobs else data.weight_unit * self.unit
        if objective in WITH_DUE_DATES:
            return Goal(is_max, counts_jobs, data.due, weights * data.has_due, unit)
        return Goal(is_max, counts_jobs, np.zeros(self.job_count, dtype=np.int64), weights, unit)

    def rows_as_choices(self, keys: tuple[Int64s, ...], machine: Int64s | None) -> tuple[Int64s, Int64s]:
        """Each row's operation and choice. Either is -1 where the instance has no such thing."""
        operations = self.operations
        jobs = keys[0]
        steps = keys[1] if len(keys) > 1 else np.zeros_like(jobs)
        found = operations.at(jobs, steps)
        real = found >= 0
        choices = np.full(len(found), -1)
        choices[real] = operations.choices_on(found[real], None if machine is None else machine[real])
        return found, choices

    def durations_of(self, keys: tuple[Int64s, ...], machine: Int64s | None = None) -> Ints:
        """On a machine that cannot do it, an operation counts with its least time."""
        found, choices = self.rows_as_choices(keys, machine)
        lengths = np.zeros(len(found), dtype=self.operations.time.dtype)
        lengths[found >= 0] = self.operations.shortest[found[found >= 0]]
        lengths[choices >= 0] = self.operations.time[choices[choices >= 0]]
        return lengths

    def lengths_of(self, schedule: Schedule, unit: Fraction) -> Ints:
        lengths = super().lengths_of(schedule, unit)
        if not self.listed_constraints or not self.rules.can_pause:
            return lengths
        _, choices = self.rows_as_choices(schedule.keys, schedule.machine)
        starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(unit)
        return with_pauses(self.rules, choices, starts, lengths, int(self.unit / unit))

    def schedule_of(self, plan: Plan) -> Schedule:
        operations = self.operations
        rows = plan.sequence
        keys = (operations.job[rows], operations.step[rows])[: len(self.key_fields)]
        schedule = Schedule(keys, narrow(plan.start[rows]), self.unit)
        return self._on_machines(schedule, plan.choice[rows]) if operations.is_flexible else schedule

    def completed(self, schedule: Schedule) -> Schedule:
        if schedule.machine is not None or not self.has_machines:
            return schedule
        _, choices = self.rows_as_choices(schedule.keys, None)
        return self._on_machines(schedule, choices)

    def _on_machines(self, schedule: Schedule, choices: Int64s) -> Schedule:
        rules = self.rules_on_time if self.listed_constraints else None
        return with_machines(schedule, choices, self.operations, self.unit, rules)

    def _timeline_json(self) -> dict[str, Any]:
        return self.timeline.to_json() if self.timeline else {}

    def _with_timeline_of(self, data: Mapping[str, Any]) -> Self:
        self.timeline = timeline_from_json(data)
        return self

    def replaced(self, **keys: Any) -> Self:
        """The instance with these keys of its JSON form changed."""
        source = copy.copy(self)
        if "constraints" in keys:
            # They can be long, so they are not written out only to be replaced.
            source.listed_constraints = ()
        fields = jsontext.loads(jsontext.dumps(source.to_json()))
        other = self.from_json(fields | keys)
        other.notes = self.notes
        other.warnings = self.warnings
        other.families = self.families
        other.provenance = self.provenance
        # Only a job shop's JSON holds them.
        if not other.descriptions and "descriptions" not in keys:
            other.descriptions = self.descriptions
        if keys.keys().isdisjoint(TIMELINE_KEYS):
            other.timeline = self.timeline
        return other
