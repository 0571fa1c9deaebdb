"""A slice of the soak at 12 to 40 operations, and evidence that its model and its comparisons work."""

import math
import random
from dataclasses import replace

import pytest

from helpers.constraint_cases import is_feasible, solved_cases, value_of
from helpers.every_start import Oracle, TooManyTries, optimum
from helpers.machine_time_cases import random_machine_time
from schedcert.verify.checkers import checkers_of
from soak.cases import SingleCase
from soak.larger_cases import LargerCase
from soak.larger_trials import TRIALS, LargerSoak
from soak.oracles import single_optimum
from soak.reference_model import NEVER_IDLE, Bracket, ReferenceModel

TRIES = 1000
# Quick instances that between them have every trial.
SLICE = (220, 456, 502, 508, 514, 517, 524, 531, 533, 579, 595, 606, 614, 956, 973)


def assert_the_model_finds(data, objective, best):
    bracket = ReferenceModel(data).least(objective, effort=10)
    assert bracket.is_closed
    assert bracket.value == (math.inf if best is None else best), data
    if best is not None:
        assert is_feasible(data, bracket.schedule)
        assert value_of(data, objective, bracket.schedule) == best


def test_the_model_agrees_with_trying_every_start():
    for _, data, objective, best in solved_cases(80, tries=TRIES):
        assert_the_model_finds(data, objective, best)


def test_the_model_agrees_on_workloads_and_set_ups():
    compared = 0
    for data, objective in map(random_machine_time, range(40)):
        try:
            best = optimum(data, objective, TRIES)
        except TooManyTries:
            continue
        assert_the_model_finds(data, objective, best)
        compared += 1
    assert compared > 15


@pytest.mark.parametrize("objective", NEVER_IDLE)
def test_the_model_agrees_on_a_machine_that_is_never_idle(objective):
    draw = random.Random(objective)
    for _ in range(5):
        jobs = SingleCase.draw(draw, lambda: draw.randint(1, 9), 1, large=False).jobs
        rows = [dict(zip("pdwh", job, strict=True)) for job in jobs]
        case = LargerCase({"problem": "single", "jobs": rows}, objective)
        assert case.bracket.value == case.whole(single_optimum(jobs, objective))


def test_the_model_allows_just_the_schedules_that_the_oracle_allows():
    draw = random.Random(0)
    verdicts = []
    for _, data, objective, best in solved_cases(40, first_seed=1000, tries=TRIES):
        schedule = ReferenceModel(data).least(objective).schedule
        for key in schedule if best is not None else ():
            way = draw.choice(list(Oracle(data).ways[key]))
            moved = schedule | {key: (way, schedule[key][1] + draw.randint(-1, 3))}
            reference = ReferenceModel(data, Oracle(data).last_tick + 20)
            reference.fix(moved)
            verdicts.append(is_feasible(data, moved))
            assert (reference.minimise(0).schedule is not None) == verdicts[-1], (data, moved)
    assert 10 < sum(verdicts) < len(verdicts) - 10


def test_a_slice_of_the_larger_soak():
    soak = LargerSoak()
    for number in SLICE:
        soak.run(number)
    assert soak.faults == []
    assert soak.solver_mistakes == []
    assert {trial for _, trial in soak.seconds} == set(TRIALS)
    assert soak.cover["CP-SAT", "infeasible"] > 0
    for kind in ("clause-parts", "rule-clause-parts", "end-tree-parts"):
        assert soak.tight[f"{kind}, split"] > 0


@pytest.mark.parametrize("number", [207, 364])
def test_instances_on_which_the_solver_once_missed_the_optimum(number):
    (soak := LargerSoak()).run(number)
    assert soak.faults == []
    assert soak.solver_mistakes == []


def test_an_unfinished_solve_leaves_a_plain_single_machine_no_idle_time():
    (soak := LargerSoak()).run(1212)
    assert soak.faults == []


def test_a_false_bound_of_the_solver_is_listed(monkeypatch):
    monkeypatch.setattr(LargerCase, "bracket", Bracket(10**6, math.inf))
    (soak := LargerSoak()).run(502)
    assert soak.solver_mistakes == [502]


@pytest.mark.parametrize(
    ("problem", "kind", "number", "fault"),
    [
        ("jobshop", "machine-prices", 555, "above a schedule"),
        ("project", "rule-clauses", 524, "and in the plain checker"),
    ],
)
def test_the_larger_soak_notices_a_checker_that_is_off_by_one(monkeypatch, problem, kind, number, fault):
    table = checkers_of(problem).bounds
    honest = table[kind]

    def generous(instance, objective, certificate):
        return honest.check(instance, objective, certificate) + instance.goal(objective).unit

    monkeypatch.setitem(table, kind, replace(honest, check=generous))
    (soak := LargerSoak()).run(number)
    assert f"{kind} gives" in soak.faults[0]
    assert fault in soak.faults[0]
