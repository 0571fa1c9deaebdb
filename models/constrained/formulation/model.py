"""The whole model, and the way from its solutions to plans and back."""

from collections.abc import Callable, Iterator

import numpy as np

from schedcert.instances.dispatching import Plan
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.models.constrained.formulation import costs, resources
from schedcert.models.constrained.formulation.machines import Arcs, MachineRules
from schedcert.models.constrained.formulation.modeller import OUTSIDE, Modeller, Term
from schedcert.models.constrained.formulation.routes import add_routes
from schedcert.models.constrained.formulation.variables import ModelVariables
from schedcert.models.constrained.time_windows import TimeWindows
from schedcert.numeric.numbers import Int64s

ValueOf = Callable[[Term], int]


def _add_precedences(variables: ModelVariables) -> None:
    for earlier, later, length, _ in variables.rules.lags:
        lag = variables.windows.clipped(length)
        variables.modeller.require(variables.moment(later) >= variables.moment(earlier) + lag)


def _add_windows(variables: ModelVariables) -> None:
    modeller = variables.modeller
    for point, earliest, latest, _ in variables.rules.limits:
        if earliest is not None:
            modeller.require(variables.moment(point) >= variables.windows.clipped(earliest))
        if latest is not None:
            modeller.require(variables.moment(point) <= variables.windows.clipped(latest))
    for choice in np.flatnonzero(~variables.rules.allowed).tolist():
        modeller.require(variables.taken[choice] <= 0)


def _followed(arcs: Arcs, value_of: ValueOf) -> Iterator[int]:
    following = {before: after for (before, after), arc in arcs.items() if value_of(arc)}
    place = following.get(OUTSIDE, OUTSIDE)
    while place != OUTSIDE:
        yield place
        place = following[place]


class Model:
    """The schedules within the windows. `value` is at least their cost, and from `least` to `most`.

    Under one of the `MACHINE_OBJECTIVES`, the shop must have a limit on it, which need not bind.
    """

    def __init__(
        self,
        modeller: Modeller,
        shop: Workshop,
        objective: str,
        windows: TimeWindows,
        least: int = 0,
        most: int | None = None,
    ) -> None:
        rules = shop.rules
        self.operations = shop.operations
        split: set[int] = set()
        for resource in rules.resources:
            if resources.pauses_matter(rules, resource, windows.last):
                split.update(self.operations.owner[resource.demand > 0].tolist())
        variables = ModelVariables(modeller, rules, windows, split)
        self.variables = variables
        modeller.require(not windows.is_empty)
        add_routes(variables)
        self._machines = MachineRules(variables)
        _add_precedences(variables)
        _add_windows(variables)
        spells = {operation: resources.spells_of_work(variables, operation) for operation in sorted(split)}
        for resource in rules.resources:
            resources.add_resource(variables, resource, spells)
        resources.add_budgets(variables)
        costs.add_caps(variables)
        self._total_setup = modeller.total(self._machines.setup_terms)
        if rules.most_setup is not None:
            modeller.require(self._total_setup <= min(rules.most_setup, self.operations.horizon))
        self.value = self._add_value(shop, objective, least, most)

    def _add_value(self, shop: Workshop, objective: str, least: int, most: int | None) -> Term:
        variables = self.variables
        modeller = variables.modeller
        goal = None if objective in MACHINE_OBJECTIVES else shop.goal(objective)
        highest = self.operations.horizon if goal is None else costs.highest_value(variables, goal)
        if most is not None:
            highest = min(highest, most)
        value = modeller.integer(min(least, highest), highest, objective.replace("-", "_"))
        if goal is not None:
            costs.limit_cost(variables, goal, value)
        elif objective == "total-setup":
            modeller.require(self._total_setup <= value)
        else:
            costs.limit_workload(variables, objective, value)
        if objective == "makespan":
            costs.add_loads(variables, value)
        return value

    def plan(self, value_of: ValueOf) -> Plan:
        """With the solver's own starts, since an earlier one may break a rule."""
        starts = np.array([value_of(start) for start in self.variables.starts], dtype=np.int64)
        choice = np.flatnonzero([taken is True or value_of(taken) for taken in self.variables.taken])
        if self.operations.routing != "permutation":
            return Plan(choice, starts, np.argsort(starts, kind="stable"))
        by_job = np.arange(len(starts)).reshape(self.operations.job_count, -1)
        return Plan(choice, starts, by_job[self._job_order(value_of, starts[by_job])].ravel())

    def _job_order(self, value_of: ValueOf, starts: Int64s) -> list[int]:
        if self._machines.job_paths:
            return [job for arcs in self._machines.job_paths for job in _followed(arcs, value_of)]
        # Of two jobs that start together everywhere, the first has no work.
        has_work = self.operations.shortest.reshape(starts.shape).any(axis=1)
        return np.lexsort((has_work, *starts.T[::-1])).tolist()

    def values_in(self, plan: Plan) -> Iterator[tuple[Term, int]]:
        """The starts and choices of a plan, from which the other variables follow. Each comes once."""
        variables = self.variables
        for operation, start in enumerate(plan.start.tolist()):
            yield variables.starts[operation], min(start, variables.windows.latest_start[operation])
        ranks = (plan.choice - self.operations.first_choice[:-1]).tolist()
        deciding = range(len(ranks))
        if self.operations.factory_count > 1:
            # The model numbers the factories by their first jobs.
            numbers = {factory: number for number, factory in enumerate(dict.fromkeys(ranks))}
            ranks = [numbers[factory] for factory in ranks]
            deciding = deciding[:: len(variables.route(0))]
        for operation in deciding:
            for rank, choice in enumerate(variables.choices(operation)):
                if variables.taken[choice] is not True:
                    yield variables.taken[choice], int(rank == ranks[operation])
