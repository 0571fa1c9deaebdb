"""From a certificate to its bound."""

from typing import Any

from schedcert.plain.basics import Json, Score, Table, entry
from schedcert.plain.clauses import clauses
from schedcert.plain.cyclic import Plant, chain, evaluate_plant, overdue_chain, precedence_prices
from schedcert.plain.ends import end_tree, machine_pair
from schedcert.plain.every_order import every_order
from schedcert.plain.machine_prices import machine_prices
from schedcert.plain.orders import cheapest_walk, prefixes
from schedcert.plain.paths import paths
from schedcert.plain.queues import queue
from schedcert.plain.readers import JobShop, Single, Stages
from schedcert.plain.schedules import evaluate_shop
from schedcert.plain.single import each_term, on_time, slopes, tails, time_prices
from schedcert.plain.stages import one_job, one_stage, price_tree, stage_prices
from schedcert.plain.workload import workload

REFUTATIONS: Table = {"overdue-chain": overdue_chain}
CYCLIC_KINDS: Table = {"chain": chain, "precedence-prices": precedence_prices}
SHOP_KINDS: Table = {
    "terms": each_term,
    "slopes": slopes,
    "time-prices": time_prices,
    "on-time": on_time,
    "tails": tails,
    "paths": paths,
    "job": one_job,
    "stage": one_stage,
    "prices": stage_prices,
    "price-tree": price_tree,
    "machine-pair": machine_pair,
    "end-tree": end_tree,
    "workload": workload,
    "queue": queue,
    "machine-prices": machine_prices,
    "every-order": every_order,
    "clauses": clauses,
    "positions": cheapest_walk,
    "walks": cheapest_walk,
    "prefixes": prefixes,
}
# What reads its instance, what evaluates its schedule, and its kinds of certificate.
PROBLEMS: Table = {
    "single": (Single, evaluate_shop, SHOP_KINDS),
    "shop": (Stages, evaluate_shop, SHOP_KINDS),
    "jobshop": (JobShop, evaluate_shop, SHOP_KINDS),
    "cyclic": (Plant, evaluate_plant, CYCLIC_KINDS),
}


def problem_of(instance: Json, objective: str) -> Any:
    return entry(PROBLEMS, instance["problem"], "problem")[0](instance, objective)


def derive(problem: Any, certificate: Json) -> Score:
    """The bound on each term that a certificate proves. No objective is ever negative."""
    kind, kinds = certificate["kind"], PROBLEMS[problem.problem][2]
    found = 0 if kind == "zero" else entry(kinds, kind, "kind")(problem, certificate)
    return tuple(max(0, term) * problem.worth for term in (found if isinstance(found, tuple) else (found,)))
