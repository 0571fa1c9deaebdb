"""The formula under constraints: every schedule obeys it, and the plain checker builds the same."""

from contextlib import suppress
from functools import cache, partial
from itertools import combinations

import pytest

from helpers.rule_witnesses import arcs_of, clauses_of, values_under, witnesses
from schedcert.plain.basics import Failure
from schedcert.plain.constraints import Constraints
from schedcert.plain.kinds import problem_of
from schedcert.plain.rule_formula import RuleFormula
from schedcert.verify.fields import CertificateError
from schedcert.verify.rule_clauses.resources import check_cliques, known_orders
from soak.two_checkers import as_saved

BATCHES = range(16)


@pytest.mark.parametrize("batch", BATCHES)
def test_a_schedule_obeys_every_rule(batch):
    for witness in witnesses(batch):
        assert values_under(witness, witness.variables())


def _constraints(witness):
    return Constraints(problem_of(as_saved(witness.shop.to_json()), witness.objective))


def _tables(formula):
    return {
        "lower": formula.lower,
        "members": [(each.start, each.hold, each.taken) for each in formula.members],
        "arcs": arcs_of(formula),
        "clauses": clauses_of(formula),
        "sums": formula.sums,
        "links": [(*link[:5], link.is_after) for link in formula.links],
        "stops": [stop[:3] for stop in formula.stops],
        "tasks": [[(*task[:5], task.operation) for task in load.tasks] for load in formula.loads],
        "changes": [load.times for load in formula.loads],
    }


def _plain_tables(formula):
    return {
        "lower": formula.lower,
        "members": [(each.start, each.hold, each.taken) for each in formula.members],
        "arcs": formula.arcs,
        "clauses": [[side for side, _ in clause] for clause in formula.clauses],
        "sums": formula.sums,
        "links": [(link.guard, *link.time, *link.clock, link.is_after) for link in formula.links],
        "stops": [(stop.guard, stop.start, stop.end.side) for stop in formula.stops],
        "tasks": [
            [(task.guard, task.start, *task.end, task.demand, task.operation) for task in tasks]
            for tasks, _ in formula.loads
        ],
        "changes": [list(capacities) for _, capacities in formula.loads],
    }


@cache
def plain_tables(batch):
    formulas = (
        RuleFormula(_constraints(each), each.target, each.has_orders, each.cliques)
        for each in witnesses(batch)
    )
    return list(map(_plain_tables, formulas))


@pytest.mark.parametrize("batch", BATCHES)
def test_both_checkers_build_the_same_formula(batch):
    for witness, expected in zip(witnesses(batch), plain_tables(batch), strict=True):
        assert _tables(witness.variables().formula) == expected, witness.seed


def _pairs_that_pass(witness, check):
    passed = []
    for pair in combinations(range(len(witness.shop.operations)), 2):
        with suppress(CertificateError, Failure):
            check([list(pair)])
            passed.append(list(pair))
    return passed


@cache
def plain_pairs(batch):
    return [
        _pairs_that_pass(each, RuleFormula(_constraints(each), None, False, []).add_cliques)
        for each in witnesses(batch)
    ]


@pytest.mark.parametrize("batch", BATCHES)
def test_both_checkers_take_the_same_cliques_and_a_schedule_keeps_them_apart(batch):
    for witness, pairs in zip(witnesses(batch), plain_pairs(batch), strict=True):
        variables = witness.variables()
        check = partial(check_cliques, variables, precedes=known_orders(variables))
        assert _pairs_that_pass(witness, check) == pairs, witness.seed
        slots = [slot for _, slot in sorted(witness.slots.items())]
        for one, other in pairs:
            assert slots[one].end <= slots[other].start or slots[other].end <= slots[one].start
