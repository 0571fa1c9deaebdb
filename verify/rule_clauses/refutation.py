"""Bounds and proofs of infeasibility by clauses or cases. docs/certificates-rule-clauses.md has more."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.constraints.closed import Closed
from schedcert.instances.constraints.horizon import horizon_of
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.operations import Goal
from schedcert.instances.workshop import Workshop
from schedcert.verify.clauses.cases import NO_LEMMAS
from schedcert.verify.clauses.refutation import inflated_steps, require_contradiction
from schedcert.verify.fields import field, integer, integers, items, require
from schedcert.verify.rule_clauses.cases import Cases
from schedcert.verify.rule_clauses.energy import Blend
from schedcert.verify.rule_clauses.formula import MAX_TIME
from schedcert.verify.rule_clauses.replay import replayed
from schedcert.verify.rule_clauses.rules import variables_of

MAX_CONSTRAINTS_IN_WORDS = 20


def blend_length(rules: Rules) -> int:
    return 2 + len(rules.resources) + len(rules.budgets)


def blend_in(rules: Rules, row: object) -> Blend:
    first, until, *multipliers = integers(
        {"blends": row}, "blends", 0, MAX_TIME, blend_length(rules)
    ).tolist()
    require(first < until, "a blend's span is empty")
    return Blend(first, until, multipliers)


def orders_and_cliques(rules: Rules, certificate: Certificate) -> tuple[bool, list[list[int]]]:
    has_orders = field(certificate, "orders")
    require(isinstance(has_orders, bool), "'orders' must be true or false")
    last = len(rules.operations) - 1
    cliques = [
        integers({"cliques": each}, "cliques", 0, last).tolist() for each in items(certificate, "cliques")
    ]
    return has_orders, cliques


def _refute(rules: Rules, horizon: int, goal: Goal | None, target: int, certificate: Certificate) -> None:
    has_orders, cliques = orders_and_cliques(rules, certificate)
    blends = [blend_in(rules, row) for row in items(certificate, "blends")]
    proof = inflated_steps(certificate)
    variables = variables_of(rules, horizon, goal, target, has_orders=has_orders, cliques=cliques)
    verdict, _ = replayed(variables, blends, NO_LEMMAS, proof)
    require_contradiction(verdict)


def refutation_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """A destructive bound, proven by the log of a search with lazy clause generation.

    If there is a schedule, some best one is in whole units and ends by the horizon. With a value of at most
    the target it would obey every rule, and the steps show that nothing can.
    """
    goal = shop.goal(objective)
    target = integer(certificate, "refuted", 0, goal.ceiling(shop.horizon))
    _refute(shop.rules, shop.horizon, goal, target, certificate)
    return (target + 1) * goal.unit


def _stations_that_need_pauses(rules: Rules) -> set[int]:
    """Those where an operation could break one of the rules by working on in place of a pause."""
    operations = rules.operations
    is_touchy = np.full(len(operations), rules.no_wait)
    for lag in rules.lags:
        is_touchy[rules.operations_at(lag.later)] |= lag.later.is_end
    for resource in rules.resources:
        is_touchy[operations.owner[resource.demand > 0]] = True
    return {operations.pools[pool].station for pool in operations.pool[is_touchy[operations.owner]].tolist()}


def _require_relaxation(shop: Workshop, sources: list[int], rules: Rules) -> None:
    """Every schedule of the shop must also be one under these constraints alone, with the same starts."""
    kept = set(sources)
    stations = _stations_that_need_pauses(rules)
    for source, constraint in enumerate(shop.all_constraints):
        if source in kept:
            continue
        # With no transport a job would wait, and would block its machine for longer.
        is_needed = constraint.type == "transport" and (rules.no_wait or rules.blocking)
        if isinstance(constraint, Closed):
            is_needed = constraint.pauses and constraint.station in stations
        require(not is_needed, f"constraint {constraint.number} cannot be left out")


def _named_constraints(shop: Workshop, certificate: Certificate) -> tuple[list[int], Rules]:
    """If they allow no schedule, all of the shop's together allow none."""
    sources = integers(certificate, "constraints", 0, len(shop.all_constraints) - 1).tolist()
    require(all(one < other for one, other in pairwise(sources)), "'constraints' must rise")
    rules = shop.rules_of(sources)
    _require_relaxation(shop, sources, rules)
    return sources, rules


def _in_words(shop: Workshop, sources: list[int]) -> str:
    naming = shop.naming
    lines = [shop.all_constraints[source].described(naming) for source in sources[:MAX_CONSTRAINTS_IN_WORDS]]
    if len(sources) > len(lines):
        lines.append(f"and {len(sources) - len(lines)} more, which the certificate lists")
    subject = "this constraint" if len(sources) == 1 else f"these {len(sources)} constraints together"
    return "\n".join([f"no schedule keeps {subject}:", *lines])


def clash(shop: Workshop, certificate: Certificate) -> str:
    sources, rules = _named_constraints(shop, certificate)
    _refute(rules, horizon_of(rules), None, 0, certificate)
    return _in_words(shop, sources)


def every_case_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    goal = shop.goal(objective)
    target = integer(certificate, "refuted", 0, goal.ceiling(shop.horizon))
    require(not Cases(shop.rules, shop.horizon, [(goal, target)]).has_schedule(), "there is such a schedule")
    return (target + 1) * goal.unit


def no_case(shop: Workshop, certificate: Certificate) -> str:
    sources, rules = _named_constraints(shop, certificate)
    require(not Cases(rules, horizon_of(rules), []).has_schedule(), "there is a schedule")
    return _in_words(shop, sources)
