"""The annealing on sequences, against the verifier."""

import random

from helpers.constraint_cases import random_constrained
from schedcert.heuristics.constrained.annealing import RuleListAnnealer
from schedcert.heuristics.constrained.first_lists import FirstLists
from schedcert.heuristics.constrained.packed_rules import packed
from schedcert.heuristics.constrained.sequences.annealing import RuleSequenceAnnealer
from schedcert.heuristics.constrained.sequences.layout import sequencing_of
from schedcert.instances.dispatching import Plan
from schedcert.instances.problems import instance_from_json
from schedcert.numeric.lanes import random_state
from schedcert.verify.checkers import evaluate

TYPES = ("precedence", "window", "transport", "closed", "resource")


def loaded_annealers(seeds):
    for seed in seeds:
        draw = random.Random(seed)
        types = draw.sample(TYPES, draw.choice([1, 2, 3, 4]))
        kind = draw.choice(["flow", "jobshop"])
        data, objective = random_constrained(
            seed, kind, "weighted-tardiness", jobs=25, steps=3, longest=9, types=types
        )
        shop = instance_from_json(data)
        rules = packed(shop, objective)
        sequencing = rules and sequencing_of(rules)
        if not sequencing:
            continue
        lists = RuleListAnnealer(rules, random_state(seed))
        FirstLists(rules, lists, None).job_by_job()
        annealer = RuleSequenceAnnealer(rules, sequencing, random_state(seed))
        if annealer.load(lists.best().plan):
            yield seed, shop, objective, rules, annealer


def test_the_plans_that_it_holds_keep_every_rule_and_have_their_value():
    """Trials stop where they rejoin the held plan, so a fault would show only after many moves."""
    checked = 0
    for seed, shop, objective, rules, annealer in loaded_annealers(range(40)):
        annealer.heat(1.0)
        annealer.anneal(0.0, 0.005)
        held = annealer._held
        plan = Plan(annealer._layout.choice[held.option], held.start, held.start.argsort())
        for each, value in ((plan, annealer._chain.value), (annealer.best().plan, annealer.best().value)):
            verdict = evaluate(shop, objective, shop.schedule_of(each))
            assert not verdict.violations, (seed, verdict.violations[0])
            assert verdict.score[0] == value * rules.goal.unit, seed
        checked += 1
    assert checked >= 5
