"""Random steps from random bounds round a schedule. None cuts it off, and both checkers conclude the same."""

import random
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pytest

from helpers.clause_runs import numbers
from helpers.rule_witnesses import arcs_of, values_under, witnesses
from schedcert.plain.constraints import Constraints
from schedcert.plain.kinds import problem_of
from schedcert.plain.rule_clauses import RuleReplay
from schedcert.plain.rule_formula import RuleFormula
from schedcert.verify.clauses.cases import NO_LEMMAS
from schedcert.verify.clauses.state import CONTRADICTED, UNPROVEN
from schedcert.verify.rule_clauses.energy import Blend
from schedcert.verify.rule_clauses.refutation import blend_length
from schedcert.verify.rule_clauses.replay import replayed
from soak.two_checkers import as_saved

BATCHES = range(8)
RULES = ("window", "arc", "term", "link", "stop", "task", "circle", "energy", "clause")
# For each schedule and rule, so many trials are tried, and so many kept of those that conclude something.
ATTEMPTS = 30
KEPT = 3
STEPS = 8


def _blends(witness, draw):
    """Short spans are the tight ones."""
    count = blend_length(witness.shop.rules) - 2
    firsts = [slot.start + draw.randint(0, 1) for slot in witness.slots.values()]
    return [
        Blend(first, first + draw.randint(1, 5), [draw.choice([0, 1, 1, 2]) for _ in range(count)])
        for first in firsts
    ]


def _walk(arcs, draw):
    """Arcs of which most lead to the next, and the last often back to the first."""
    walk = [draw.randrange(len(arcs))]
    while len(walk) < 4 and arcs[walk[-1]][2] != arcs[walk[0]][1]:
        onward = [at for at, arc in enumerate(arcs) if arc[1] == arcs[walk[-1]][2] or draw.random() < 0.05]
        walk.append(draw.choice(onward or walk))
    return [len(walk) - 1, *walk]


def _steps_by_rule(witness, variables, draw):
    """Each step that there is, with numbers to follow it."""
    formula = variables.formula
    arcs = arcs_of(formula)
    ticks = [tick for slot in witness.slots.values() for tick in range(max(0, slot.start - 1), slot.end + 2)]
    choice_count = sum(map(len, variables.choices))
    tails = {
        "window": [
            [draw.randrange(128) for _ in range(member.group_begin, member.group_end, 7)]
            for member in formula.members
            for _ in range(2)
        ],
        "arc": [[] for _ in arcs],
        "term": [[] for total in formula.sums for _ in total.terms],
        "link": [[] for _ in formula.links],
        "stop": [[draw.choice(ticks)] for _ in formula.stops],
        "task": [
            [draw.choice(ticks), draw.choice([0, 0, 1, 2])] for load in formula.loads for _ in load.tasks
        ],
        "circle": [_walk(arcs, draw) if arcs else None],
        "energy": [[draw.randrange(len(witness.slots)), draw.randrange(choice_count)]],
        "clause": [[] for _ in formula.clause_sizes],
    }
    steps = {rule: [] for rule in RULES}
    numbered = enumerate(((rule, tail) for rule in RULES for tail in tails[rule]), 1)
    for number, (rule, tail) in numbered:
        if tail is not None:
            steps[rule].append([number, *tail])
    return steps


def _bounds_round(values, draw):
    """Rows of side and value, which the values keep."""
    slacks = draw.choice([[0, 0, 0, 1, 3], [0, 0, 1, 2, 9], [0, 1, 2, 4, 20]])
    return [(side, value - draw.choice(slacks)) for side, value in enumerate(values)]


class Trial(NamedTuple):
    seed: int
    variables: object
    blends: list
    bounds: list
    proof: bytes
    # The schedule's, or None if a bound has been moved to cut it off.
    values: list | None
    # The plain checker's bounds after the steps, or None for a contradiction.
    expected: list | None


def _plain_bounds(formula, bounds, proof):
    replay = RuleReplay(formula, proof)
    for side, value in bounds:
        replay.at_least(side, value)
    given = list(replay.lower)
    replay.replay_entry()
    return given, None if replay.is_contradicted else replay.lower


def _trials_of(witness):
    draw = random.Random(witness.seed)
    variables = witness.variables()
    values = values_under(witness, variables)
    blends = _blends(witness, draw)
    constraints = Constraints(problem_of(as_saved(witness.shop.to_json()), witness.objective))
    formula = RuleFormula(constraints, witness.target, witness.has_orders, witness.cliques)
    for blend in blends:
        formula.add_blend(*blend)
    offers = [_steps_by_rule(witness, variables, draw) for _ in range(3 * STEPS)]

    def attempt(rule):
        is_kept = draw.random() < 0.6
        bounds = _bounds_round(values if is_kept else _moved(values, variables.formula, draw), draw)
        steps = [each for _ in range(STEPS) for each in draw.choice(draw.choice(offers)[rule])]
        proof = bytes(numbers(0, *steps, 0))
        given, expected = _plain_bounds(formula, bounds, proof)
        trial = Trial(witness.seed, variables, blends, bounds, proof, values if is_kept else None, expected)
        return trial, given != expected

    for rule in (rule for rule in RULES if offers[0][rule]):
        yield rule, attempt(rule)[0]
        attempts = (attempt(rule) for _ in range(ATTEMPTS))
        for trial in islice((trial for trial, concludes in attempts if concludes), KEPT):
            yield rule, trial


def _moved(values, formula, draw):
    """Values near these, within the first bounds. They may break any rule."""
    moved = []
    for side in range(0, len(values), 2):
        value = values[side] + draw.choice([0, 0, 0, 0, -1, 1, -2, 2, -4])
        value = max(formula.lower[side], min(value, 1 - formula.lower[side + 1]))
        moved += [value, 1 - value]
    return moved


@cache
def trials(batch):
    by_rule = {rule: [] for rule in RULES}
    for witness in witnesses(batch):
        for rule, trial in _trials_of(witness):
            by_rule[rule].append(trial)
    return by_rule


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("batch", BATCHES)
def test_steps_keep_the_schedule_and_agree_with_the_plain_checker(batch, rule):
    for trial in trials(batch)[rule]:
        given = NO_LEMMAS._replace(bounds=np.array(trial.bounds))
        verdict, replay = replayed(trial.variables, trial.blends, given, trial.proof)
        assert verdict == (UNPROVEN if trial.expected else CONTRADICTED), trial.seed
        if trial.expected:
            assert replay.lower.tolist() == trial.expected, trial.seed
        if trial.values:
            assert verdict == UNPROVEN, trial.seed
            assert (replay.lower <= trial.values).all(), trial.seed


@cache
def fixed_schedules(batch):
    """Each with bounds that leave only its values, and every step that names a moment, at every moment."""
    found = []
    for witness in witnesses(batch):
        variables = witness.variables()
        bounds = list(enumerate(values_under(witness, variables)))
        steps = _steps_by_rule(witness, variables, random.Random(0))
        ticks = range(max(slot.end for slot in witness.slots.values()) + 1)
        sweep = [(number, tick) for number, _ in steps["stop"] for tick in ticks]
        sweep += [(number, tick, 0) for number, _, _ in steps["task"] for tick in ticks]
        found.append((witness.seed, variables, bounds, bytes(numbers(0, *chain(*sweep), 0))))
    return found


@pytest.mark.parametrize("batch", BATCHES)
def test_no_moment_of_a_schedule_is_overloaded_or_stopped(batch):
    for seed, variables, bounds, proof in fixed_schedules(batch):
        assert replayed(variables, [], NO_LEMMAS._replace(bounds=np.array(bounds)), proof)[0] == UNPROVEN, (
            seed
        )


def test_every_rule_concludes_something_in_those_trials():
    for rule in RULES:
        endings = {trial.expected is None for batch in BATCHES for trial in trials(batch)[rule]}
        assert endings == {True, False}, rule
