"""The enumeration, and the constraints that a clash may leave out, against the oracle of every start."""

import random
from functools import cache

import pytest

import schedcert
from helpers.constraint_cases import solved_cases
from helpers.rule_witnesses import witnesses
from schedcert.verify.rule_clauses.cases import Cases
from soak.two_checkers import bounds_of, refutations_of


@cache
def solved(batch):
    cases = solved_cases(5, 2000 + 100 * batch, tries=1500)
    return [(seed, schedcert.read(data), objective, best) for seed, data, objective, best in cases]


@pytest.mark.parametrize("batch", range(8))
def test_it_refutes_just_what_is_below_the_optimum(batch):
    for seed, shop, objective, best in solved(batch):
        clash = {"kind": "no-case", "constraints": list(range(len(shop.all_constraints)))}
        assert refutations_of(shop, objective, clash) == (best is None, best is None), seed
        if best:
            count = best // shop.goal(objective).unit
            below = {"kind": "every-case", "refuted": count - 1}
            assert bounds_of(shop, objective, below) == ((best,), (best,)), seed
            assert bounds_of(shop, objective, below | {"refuted": count}) == (None, None), seed


def _pinned(witness, keys):
    """The instance, and after its own constraints a window for each operation with these of its times."""
    data = witness.data
    step_key = {"shop": "stage", "jobshop": "operation"}.get(data["problem"])
    windows = []
    for (job, step), slot in witness.slots.items():
        times = {"earliest_start": slot.start, "latest_start": slot.start, "latest_end": slot.end}
        window = {"type": "window", "job": job + 1} | ({step_key: step + 1} if step_key else {})
        windows.append(window | {key: times[key] for key in keys})
    return schedcert.read(data | {"constraints": [*data["constraints"], *windows]})


@cache
def with_latest_times(batch):
    return [_pinned(witness, ["latest_start", "latest_end"]) for witness in witnesses(batch)]


@pytest.mark.parametrize("batch", range(16))
def test_it_finds_a_schedule_where_one_only_just_fits(batch):
    for witness, shop in zip(witnesses(batch), with_latest_times(batch), strict=True):
        last_end = max(slot.end for slot in witness.slots.values())
        limits = [(shop.goal(witness.objective), witness.target)]
        assert Cases(shop.rules, last_end, limits).has_schedule(), witness.seed


@cache
def with_fixed_starts(batch):
    return [_pinned(witness, ["earliest_start", "latest_start"]) for witness in witnesses(batch)]


@pytest.mark.parametrize("batch", range(8))
def test_no_choice_of_constraints_clashes_if_there_is_a_schedule(batch):
    for witness, shop in zip(witnesses(batch), with_fixed_starts(batch), strict=True):
        draw = random.Random(witness.seed)
        sources = range(len(shop.all_constraints))
        for name in ("closed", "transport"):
            kept = [at for at in sources if shop.all_constraints[at].type != name or draw.random() < 0.2]
            if len(kept) < len(sources):
                clash = {"kind": "no-case", "constraints": kept}
                assert refutations_of(shop, witness.objective, clash) == (False, False), witness.seed


def test_a_long_line_of_ways_out_is_refused_and_does_not_overflow_the_stack():
    together = {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}, "from": "start", "max": 0}
    changes = [[time, 1] for time in range(1, 400)]
    crew = {"type": "resource", "name": "Crew", "capacity": 1, "demands": [1, 1], "changes": changes}
    shop = schedcert.JobShopInstance([[{"Saw": 2}], [{"Oven": 2}]], constraints=[together, crew])
    assert refutations_of(shop, "makespan", {"kind": "no-case", "constraints": [0, 1]}) == (False, False)
