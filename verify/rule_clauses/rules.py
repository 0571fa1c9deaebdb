"""What every schedule under constraints obeys, as one `Formula`.

Stored certificates cite variables and rules by number, so the order in which they are added never changes.
"""

from collections import defaultdict
from itertools import permutations

from schedcert.instances.constraints.rules import Rules
from schedcert.instances.operations import Goal
from schedcert.verify.fields import afford, require
from schedcert.verify.rule_clauses import groups, jobs, resources
from schedcert.verify.rule_clauses.formula import FAR, MAX_TIME, Formula, Moment, Sum, Term, opposite
from schedcert.verify.rule_clauses.setup_limit import setup_sum
from schedcert.verify.rule_clauses.variables import Choice, Variables

MAX_PAIRS = 10**6
MAX_CHOICES = 10**5
# Of the tables of each choice's time and uses, and of the set-ups between two choices.
MAX_USES = 2 * 10**6
MAX_SETUPS = 10**8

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
    resources.check_cliques(variables, cliques, precedes)
    for clique in cliques:
        orders = groups.add_group(formula, [groups.whole_visit(variables, operation) for operation in clique])
        for a, b in permutations(range(len(clique)), 2):
            if precedes[clique[a], clique[b]]:
                formula.add_clause([orders[a][b]])


def _add_orders(
    variables: Variables, machines: Visitors, cliques: list[list[int]]
) -> dict[int, groups.Orders]:
    """The groups, and then the rules that speak of their orders. Returns the machines' chains."""
    formula = variables.formula
    operations = variables.rules.operations
    open_routes = {
        job: route for job, route in enumerate(variables.routes) if variables.is_open and route[1:]
    }
    sizes = map(len, (*machines.values(), *open_routes.values(), *cliques))
    afford(sum(size * (size - 1) // 2 for size in sizes), MAX_PAIRS)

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
    return chains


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


def _deadlines(goal: Goal, most: int, horizon: int) -> list[int]:
    """By job, its latest end if the goal's value is at most that."""
    dates = zip(goal.due.tolist(), goal.weights.tolist(), strict=True)
    if goal.counts_jobs:
        return [min(due, horizon) if weight > most else horizon for due, weight in dates]
    return [min(due + most // weight, horizon) if weight else horizon for due, weight in dates]


def _limit_goal(formula: Formula, goal: Goal, most: int, ends: list[Moment]) -> None:
    """No job costs more than all may. Under a sum the costs also add up."""
    if most < 0:
        formula.add_clause([])
    for end, deadline in zip(ends, _deadlines(goal, most, FAR), strict=True):
        formula.require_at_most(end, deadline)
    if not goal.is_max:
        rows = zip(ends, goal.due.tolist(), goal.weights.tolist(), strict=True)
        terms = [Term(end.side, min(due - end.offset, FAR), weight) for end, due, weight in rows]
        formula.sums.append(Sum(terms, most, goal.counts_jobs))


def _limit_times(variables: Variables, deadlines: list[int]) -> None:
    """Every job ends by its deadline, and no time is after the last of those."""
    formula = variables.formula
    horizon = max(*deadlines, -1)
    require(horizon < MAX_TIME, "the times are too large for a refutation")
    for end, deadline in zip(variables.job_ends, deadlines, strict=True):
        formula.require_at_most(end, deadline)
    for side in range(0, formula.time_sides, 2):
        formula.lower[opposite(side)] = max(formula.lower[opposite(side)], 1 - horizon)


def variables_of(
    rules: Rules, horizon: int, goal: Goal | None, target: int, *, has_orders: bool, cliques: list[list[int]]
) -> Variables:
    """With their formula, for a schedule that ends by the horizon and whose value is at most the target.

    Without `has_orders` a machine counts only as a load, which leaves out its set-ups and a permutation's
    one order. Leaving out a rule is always sound.
    """
    operations = rules.operations
    require(len(operations), "the shop has no work")
    require(operations.horizon < MAX_TIME, "the times are too large for a refutation")
    require(rules.transport is None or rules.transport.max() < MAX_TIME, "a transport takes too long")
    afford(len(operations.pool) * (1 + len(rules.resources) + len(rules.budgets)), MAX_USES)
    afford(len(operations.pool), MAX_CHOICES)
    formula = Formula()
    variables = Variables(formula, rules, is_sum=goal is not None and not goal.is_max)
    deadlines = [horizon] * operations.job_count if goal is None else _deadlines(goal, target, horizon)
    if goal is not None and not goal.is_max:
        _limit_goal(formula, goal, target, variables.costed_ends)

    visitors = _visitors(variables)
    machines = {
        pool: each for pool, each in visitors.items() if has_orders and operations.capacity[pool] == 1
    }
    chains = _add_orders(variables, machines, cliques)
    for operation in range(len(operations)):
        jobs.add_duration(variables, operation)
    if not variables.is_open:
        for job in range(operations.job_count):
            jobs.add_route(variables, job)
    jobs.add_whole_jobs(variables)
    _add_dates(variables)
    for end, costed_end in zip(variables.job_ends, variables.costed_ends, strict=False):
        formula.add_arc(formula.always, end, costed_end)
        formula.add_arc(formula.always, costed_end, end)

    for pool, each in visitors.items():
        if pool not in machines and len(each) > operations.pools[pool].capacity:
            resources.add_pool(variables, operations.pools[pool].capacity, each)
    for resource in rules.resources:
        resources.add_resource(variables, resource)
    for cap in rules.caps:
        _limit_goal(formula, cap.goal, cap.most, variables.job_ends)
    for budget in rules.budgets:
        formula.sums.append(resources.sum_of_choices(variables, budget.cost, budget.most))
    if rules.most_setup is not None:
        afford(sum(len(each) ** 2 for each in visitors.values()), MAX_SETUPS)
        formula.sums.append(setup_sum(variables, visitors, chains, rules.most_setup))
    for resource in rules.resources:
        work = resource.demand.astype(object) * operations.time
        supply = resources.supply(resource, max(deadlines))
        formula.sums.append(resources.sum_of_choices(variables, work, supply))
    _limit_times(variables, deadlines)
    return variables
