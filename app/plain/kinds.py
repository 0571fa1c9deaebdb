"""From a certificate to its bound."""

from typing import Any, NamedTuple

from schedcert.plain.activity_prices import activity_prices
from schedcert.plain.basics import Json, Number, Score, Table, entry, need, whole
from schedcert.plain.clause_parts import clause_parts
from schedcert.plain.clauses import clauses, sum_clauses
from schedcert.plain.constraint_checks import ConstraintChecks
from schedcert.plain.constraints import Constraints
from schedcert.plain.cyclic import CyclicPlant, evaluate_plant
from schedcert.plain.cyclic_bounds import chain, overdue_chain, precedence_prices
from schedcert.plain.end_parts import end_tree_parts
from schedcert.plain.ends import end_tree, machine_pair
from schedcert.plain.every_case import every_case, no_case
from schedcert.plain.every_order import every_order
from schedcert.plain.factories import factory_orders
from schedcert.plain.machine_prices import machine_prices
from schedcert.plain.machine_time import knapsack_clash, load_clash
from schedcert.plain.machine_walks import machine_walks
from schedcert.plain.neighbours import neighbours
from schedcert.plain.open_time_prices import open_time_prices
from schedcert.plain.paths import paths
from schedcert.plain.prefixes import prefixes
from schedcert.plain.price_cases import price_cases
from schedcert.plain.queues import queue
from schedcert.plain.readers import JobShop, Project, Single, Stages
from schedcert.plain.rule_clause_parts import rule_clause_parts
from schedcert.plain.rule_clauses import rule_clash, rule_clauses
from schedcert.plain.schedules import evaluate_shop
from schedcert.plain.setup_limits import setup_cases, setup_clash
from schedcert.plain.shop import MACHINE_TIME, REGULAR, least_times
from schedcert.plain.single import each_term, on_time, slopes, time_prices
from schedcert.plain.stages import one_job, one_stage, price_tree, stage_prices
from schedcert.plain.subtours import subtours
from schedcert.plain.suffixes import suffixes
from schedcert.plain.time_windows import lag_cycle, time_windows, window_clash
from schedcert.plain.walks import cheapest_walk
from schedcert.plain.workload import workload


class Checkers(NamedTuple):
    """What reads a problem's instance, what evaluates its schedule, and its kinds of certificate."""

    read: Any
    evaluate: Any
    kinds: Table


def cap_below_bound(shop: Any, certificate: Json) -> None:
    """A bound on an objective passes the limit on it."""
    kinds = ("time-windows", "open-time-prices", "activity-prices")
    need(certificate["bound"]["kind"] in kinds, "the bound is not of a kind that can pass a limit")
    caps = Constraints(shop).caps
    costs, most, _ = caps[whole(certificate, "cap", 0, len(caps) - 1)]
    bound = derive(problem_of(shop.data, costs.objective), certificate["bound"])[0]
    need(bound >= (most + 1) * costs.worth, "the bound does not pass the limit")


def capped(shop: Any, certificate: Json) -> Number:
    """With the objective held to a target there is no schedule, and some best one is in whole units."""
    need(shop.problem in ("single", "shop", "jobshop"), "this kind is not for that problem")
    target = whole(certificate, "refuted")
    limit = {"type": "at-most", "objective": shop.objective, "value": str(target * shop.worth)}
    under_limit = shop.data | {"constraints": [*shop.listed_constraints, limit]}
    refute(problem_of(under_limit, shop.objective), certificate["refutation"])
    return target + 1


def pooled_factories(shop: Any, certificate: Json) -> Number:
    """A bound on the hybrid flow shop in which each stage pools the machines of all factories."""
    need(shop.routing == "permutation" and shop.objective == "makespan", "this kind is not for that problem")
    kinds = ("job", "stage", "prices", "price-tree", "machine-prices")
    need(certificate["bound"]["kind"] in kinds, "the pooled shop takes no certificate of that kind")
    machines = [min(shop.factory_count, shop.job_count)] * len(shop.stations)
    pooled = {"problem": "shop", "machines": machines, "times": least_times(shop)}
    return derive(problem_of(pooled, "makespan"), certificate["bound"])[0]


EXTRAS: Table = {"constraints": ConstraintChecks}
CYCLIC_REFUTATIONS: Table = {"overdue-chain": overdue_chain}
# These two hold the kinds that see constraints, factories and projects.
RULE_REFUTATIONS: Table = {
    "rule-clash": rule_clash,
    "no-case": no_case,
    "window-clash": window_clash,
    "lag-cycle": lag_cycle,
    "cap-below-bound": cap_below_bound,
    "load-clash": load_clash,
    "knapsack-clash": knapsack_clash,
    "setup-clash": setup_clash,
    "setup-cases": setup_cases,
}
RULE_KINDS: Table = {
    "rule-clauses": rule_clauses,
    "rule-clause-parts": rule_clause_parts,
    "every-case": every_case,
    "time-windows": time_windows,
    "open-time-prices": open_time_prices,
    "activity-prices": activity_prices,
    "subtours": subtours,
    "pooled-factories": pooled_factories,
    "factory-orders": factory_orders,
    "neighbours": neighbours,
    "capped": capped,
}
CYCLIC_KINDS: Table = {"chain": chain, "precedence-prices": precedence_prices}
# These are checked against the instance without its constraints. To drop them all is a relaxation.
SHOP_KINDS: Table = {
    "terms": each_term,
    "slopes": slopes,
    "time-prices": time_prices,
    "on-time": on_time,
    "tails": suffixes,
    "paths": paths,
    "job": one_job,
    "stage": one_stage,
    "prices": stage_prices,
    "price-tree": price_tree,
    "machine-pair": machine_pair,
    "end-tree": end_tree,
    "end-tree-parts": end_tree_parts,
    "workload": workload,
    "queue": queue,
    "machine-prices": machine_prices,
    "machine-walks": machine_walks,
    "price-cases": price_cases,
    "every-order": every_order,
    "clauses": clauses,
    "sum-clauses": sum_clauses,
    "clause-parts": clause_parts,
    "positions": cheapest_walk,
    "walks": cheapest_walk,
    "prefixes": prefixes,
}
PROBLEMS: Table = {
    "single": Checkers(Single, evaluate_shop, SHOP_KINDS),
    "shop": Checkers(Stages, evaluate_shop, SHOP_KINDS),
    "jobshop": Checkers(JobShop, evaluate_shop, SHOP_KINDS),
    "project": Checkers(Project, evaluate_shop, {}),
    "cyclic": Checkers(CyclicPlant, evaluate_plant, CYCLIC_KINDS),
}


def problem_of(instance: Json, objective: str) -> Any:
    problem = entry(PROBLEMS, instance["problem"], "problem").read(instance, objective)
    if instance.get("constraints") or instance["problem"] == "project":
        problem.constraints = entry(EXTRAS, "constraints", "key")(problem)
    return problem


def derive(problem: Any, certificate: Json) -> Score:
    """The bound on each term that a certificate proves. No objective is ever negative."""
    kind = certificate["kind"]
    if kind == "zero":
        return (0,)
    need(kind == "capped" or problem.objective not in MACHINE_TIME, "this kind is not for that objective")
    kinds = PROBLEMS[problem.problem].kinds
    if problem.problem != "cyclic" and kind in RULE_KINDS:
        need(problem.objective in (*REGULAR, *MACHINE_TIME), "this kind is not for that objective")
        kinds = RULE_KINDS
    elif problem.problem != "cyclic":
        need(problem.factory_count == 1, "this kind does not hold with factories")
        if problem.listed_constraints:
            problem = problem_of(problem.data | {"constraints": None}, problem.objective)
    found = entry(kinds, kind, "kind")(problem, certificate)
    terms = found if isinstance(found, tuple) else (found,)
    return tuple(max(0, term) * problem.worth for term in terms)


def refute(problem: Any, certificate: Json) -> None:
    """Fails unless the certificate shows that there is no schedule."""
    kinds = CYCLIC_REFUTATIONS if problem.problem == "cyclic" else RULE_REFUTATIONS
    entry(kinds, certificate["kind"], "kind")(problem, certificate)
