"""From a certificate to its bound."""

from typing import Any

from schedcert.plain.basics import Json, Number, need
from schedcert.plain.clauses import clauses
from schedcert.plain.cyclic import Plant, chain, precedence_prices
from schedcert.plain.ends import end_tree, machine_pair
from schedcert.plain.every_order import every_order
from schedcert.plain.holds import machine_prices, queue, workload
from schedcert.plain.orders import cheapest_walk, prefixes
from schedcert.plain.paths import paths
from schedcert.plain.shop import Shop
from schedcert.plain.single import each_term, on_time, slopes, tails, time_prices
from schedcert.plain.stages import one_job, one_stage, price_tree, stage_prices

CYCLIC_KINDS: dict[str, Any] = {"chain": chain, "precedence-prices": precedence_prices}
SHOP_KINDS: dict[str, Any] = {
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
Score = tuple[Number, ...]


def problem_of(instance: Json, objective: str) -> Plant | Shop:
    return (Plant if instance["problem"] == "cyclic" else Shop)(instance, objective)


def derive(problem: Plant | Shop, certificate: Json) -> Score:
    """The bound on each term that a certificate proves. No objective is ever negative."""
    kinds, worth = (SHOP_KINDS, problem.worth) if isinstance(problem, Shop) else (CYCLIC_KINDS, 1)
    kind = certificate["kind"]
    need(kind == "zero" or kind in kinds, f"this checker knows no bound {kind!r:.40} for this problem")
    found = 0 if kind == "zero" else kinds[kind](problem, certificate)
    return tuple(max(0, term) * worth for term in (found if isinstance(found, tuple) else (found,)))
