"""All the rules, in their order, and what a target adds to them."""

from collections import defaultdict
from itertools import permutations

import numpy as np

from schedcert.instances.constraints.rules import Rules
from schedcert.instances.operations import Goal
from schedcert.models.rule_clauses.encoding import groups, jobs, resources
from schedcert.models.rule_clauses.encoding.formula import FAR, Formula, Moment, Sum, Term
from schedcert.models.rule_clauses.encoding.setup_limit import setup_sum
from schedcert.models.rule_clauses.encoding.variables import Choice, Variables
from schedcert.numeric.numbers import Int64s

# By pool, the operations that may visit it, each with its choice there.
Visitors = dict[int, list[tuple[int, Choice]]]


def _visitors(variables: Variables) -> Visitors:
    by_pool = defaultdict(list)
    for operation, choices in enumerate(variables.choices):
        for choice in choices:
            by_pool[choice.pool].append((operation, choice))
    return dict(sorted(by_pool.items()))


def _add_cliques(variables: Variables, cliques: list[list[int]]) -> None:
    formula = variables.formula
    precedes = resources.known_orders(variables)
    for clique in cliques:
        orders = groups.add_group(formula, [groups.whole_visit(variables, operation) for operation in clique])
        for a, b in permutations(range(len(clique)), 2):
            if precedes[clique[a], clique[b]]:
                formula.add_clause([orders[a][b]])


def _add_orders(
    variables: Variables, machines: Visitors, cliques: list[list[int]]
) -> tuple[list[tuple[groups.Machine, groups.Orders]], dict[int, groups.Orders]]:
    """The groups, and then the rules that speak of their orders. Returns the machines with their orders, and
    their chains."""
    formula = variables.formula
    operations = variables.rules.operations
    open_routes = {
        job: route for job, route in enumerate(variables.routes) if variables.is_open and route[1:]
    }

    tables = {pool: groups.machine_of(variables, operations.pools[pool], machines[pool]) for pool in machines}
    by_pool = {pool: groups.add_group(formula, table.visits, table.gaps) for pool, table in tables.items()}
    by_job = {
        job: groups.add_group(formula, [groups.whole_visit(variables, operation) for operation in route])
        for job, route in open_routes.items()
    }
    if cliques:
        _add_cliques(variables, cliques)

    needs_chain = variables.rules.most_setup is not None
    chains = {
        pool: groups.add_setups(formula, table, by_pool[pool], needs_chain=needs_chain)
        for pool, table in tables.items()
    }
    if machines and operations.routing == "permutation":
        groups.add_one_job_order(variables, by_pool)
    for job, orders in by_job.items():
        jobs.add_open_route(variables, job, orders)
    return list(zip(tables.values(), by_pool.values(), strict=True)), chains


def _add_dates(variables: Variables) -> None:
    """Release dates, lags and windows."""
    formula = variables.formula
    rules = variables.rules
    for route, release in zip(variables.routes, rules.operations.release.tolist(), strict=True):
        for operation in route:
            formula.require_at_least(variables.starts[operation], release)
    for lag in rules.lags:
        earlier = variables.moment_at(lag.earlier).plus(lag.length)
        formula.add_arc(formula.always, earlier, variables.moment_at(lag.later))
    for limit in rules.limits:
        if limit.earliest is not None:
            formula.require_at_least(variables.moment_at(limit.point), limit.earliest)
        if limit.latest is not None:
            formula.require_at_most(variables.moment_at(limit.point), limit.latest)


def deadlines(goal: Goal, most: int, horizon: int) -> list[int]:
    """By job, its latest end if the goal's value is at most that."""
    dates = zip(goal.due.tolist(), goal.weights.tolist(), strict=True)
    if goal.counts_jobs:
        return [min(due, horizon) if weight > most else horizon for due, weight in dates]
    return [min(due + most // weight, horizon) if weight else horizon for due, weight in dates]


def _limit_goal(formula: Formula, goal: Goal, most: int, ends: list[Moment]) -> None:
    """No job costs more than all may. Under a sum the costs also add up."""
    if most < 0:
        formula.add_clause([])
    for end, deadline in zip(ends, deadlines(goal, most, FAR), strict=True):
        formula.require_at_most(end, deadline)
    if not goal.is_max:
        rows = zip(ends, goal.due.tolist(), goal.weights.tolist(), strict=True)
        terms = [Term(end.side, min(due - end.offset, FAR), weight) for end, due, weight in rows]
        formula.sums.append(Sum(terms, most, goal.counts_jobs))


class Encoding:
    """For any target. With no goal, any schedule will do. Without `has_orders` a machine is only a load."""

    def __init__(
        self, rules: Rules, horizon: int, goal: Goal | None, *, has_orders: bool, cliques: list[list[int]]
    ) -> None:
        self.rules = rules
        self.goal = goal
        self.has_orders = has_orders
        self.cliques = cliques
        self._horizon = horizon
        formula = self.formula = Formula()
        variables = self.variables = Variables(formula, rules, is_sum=goal is not None and not goal.is_max)
        operations = rules.operations
        visitors = _visitors(variables)
        machines = {
            pool: each for pool, each in visitors.items() if has_orders and operations.capacity[pool] == 1
        }
        self.machines, chains = _add_orders(variables, machines, cliques)
        self._add_jobs()
        for pool, each in visitors.items():
            if pool not in machines and len(each) > operations.pools[pool].capacity:
                resources.add_pool(variables, operations.pools[pool].capacity, each)
        self._add_shared_limits(visitors, chains)
        self._lower = np.array(formula.lower, dtype=np.int64)

    def _add_jobs(self) -> None:
        variables = self.variables
        formula = self.formula
        for operation in range(len(variables.choices)):
            jobs.add_duration(variables, operation)
        if not variables.is_open:
            for job in range(len(variables.routes)):
                jobs.add_route(variables, job)
        jobs.add_whole_jobs(variables)
        _add_dates(variables)
        for end, costed_end in zip(variables.job_ends, variables.costed_ends, strict=False):
            formula.add_arc(formula.always, end, costed_end)
            formula.add_arc(formula.always, costed_end, end)

    def _add_shared_limits(self, visitors: Visitors, chains: dict[int, groups.Orders]) -> None:
        """The last sums are of each resource's work. What it can supply is left to `sum_limits`."""
        variables = self.variables
        rules = self.rules
        for resource in rules.resources:
            resources.add_resource(variables, resource)
        for cap in rules.caps:
            _limit_goal(self.formula, cap.goal, cap.most, variables.job_ends)
        for budget in rules.budgets:
            self.formula.sums.append(resources.sum_of_choices(variables, budget.cost, budget.most))
        if rules.most_setup is not None:
            self.formula.sums.append(setup_sum(variables, visitors, chains, rules.most_setup))
        for resource in rules.resources:
            work = resource.demand.astype(object) * rules.operations.time
            self.formula.sums.append(resources.sum_of_choices(variables, work, 0))

    def _deadlines(self, target: int) -> list[int]:
        if self.goal is None:
            return [self._horizon] * len(self.variables.routes)
        return deadlines(self.goal, target, self._horizon)

    def bounds(self, target: int) -> Int64s:
        """Of each side, before any step."""
        variables = self.variables
        latest = self._deadlines(target)
        bound = self._lower.copy()
        times = bound[1 : self.formula.time_sides : 2]
        np.maximum(times, 1 - max(*latest, -1), out=times)
        for end, deadline in zip(variables.job_ends, latest, strict=True):
            bound[end.side + 1] = max(bound[end.side + 1], min(1 - deadline + end.offset, FAR))
        return bound

    def sum_limits(self, target: int) -> list[int]:
        horizon = max(self._deadlines(target))
        limits = [each.most for each in self.formula.sums]
        for number, resource in enumerate(self.rules.resources, len(limits) - len(self.rules.resources)):
            limits[number] += resources.supply(resource, horizon)
        return limits
