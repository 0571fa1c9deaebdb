"""What the solver libraries say, and what may be believed of it."""

import random
from dataclasses import replace

import numpy as np
import pulp
import pytest
from ortools.sat.python import cp_model

from helpers.calls import solve_here
from schedcert import InternalError, ShopInstance, SingleInstance
from schedcert.models import cpsat, milp
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options

SOLVERS = pytest.mark.parametrize("solver", ["highs", "cbc"])


def a_run(**options):
    return new_run(ShopInstance([[1]]), Options(workers=1, **{"time_limit": 200, **options}))[0]


def market_split(rows):
    """Easy to find a solution of, and far too hard to prove."""
    draw = random.Random(1)
    problem = pulp.LpProblem("split", pulp.LpMinimize)
    chosen = [problem.add_variable(f"x{at}", cat=pulp.LpBinary) for at in range(10 * (rows - 1))]
    misses = [problem.add_variable(f"miss{at}", 0) for at in range(rows)]
    problem += pulp.lpSum(misses) + 1000
    for miss in misses:
        weights = [draw.randrange(100) for _ in chosen]
        problem += pulp.lpDot(weights, chosen) + miss == sum(weights) // 2
    return problem


@SOLVERS
def test_a_mere_incumbent_is_not_optimal_and_its_bound_has_the_constant(solver):
    problem = market_split(7)
    outcome = milp.solve_problem(problem, a_run(iterations=20), solver)
    assert (outcome.found, outcome.optimal) == (True, False)
    assert 999 < outcome.bound <= 1000 < pulp.value(problem.objective)


@SOLVERS
def test_a_small_relative_gap_is_closed_too(solver):
    draw = random.Random(2)
    values = [10**5 + draw.randrange(20) for _ in range(12)]
    weights = [draw.randrange(10, 30) for _ in values]
    problem = pulp.LpProblem("cover", pulp.LpMinimize)
    chosen = [problem.add_variable(f"x{at}", cat=pulp.LpBinary) for at in range(12)]
    problem += pulp.lpDot(values, chosen)
    problem += pulp.lpDot(weights, chosen) >= 101
    subsets = (np.arange(4096)[:, None] >> np.arange(12)) & 1
    outcome = milp.solve_problem(problem, a_run(), solver)
    assert outcome.optimal
    assert outcome.whole_bound() == (subsets @ values)[subsets @ weights >= 101].min()


@SOLVERS
def test_an_lp_has_its_value_as_bound_and_infeasibility_proves_nothing(solver):
    problem = pulp.LpProblem("lp", pulp.LpMinimize)
    amount = problem.add_variable("x", 2.5, 9)
    problem += amount + 1
    problem += amount >= 0
    assert milp.solve_problem(problem, a_run(), solver).bound == pytest.approx(3.5)
    problem += amount >= 10
    assert milp.solve_problem(problem, a_run(), solver) == milp.Outcome()


def test_noise_on_a_bound_is_not_rounded_up():
    assert [milp.Outcome(bound=bound).whole_bound() for bound in (316.00000000000006, 315.9999, 316.1)] == [
        316,
        316,
        317,
    ]


def test_names_that_would_collide_in_a_model_do_not():
    shop = ShopInstance([[5], [5], [6]], [2], jobs=["a b", "a-b", "a_b"])
    assert [solve_here(shop, "milp", workers=workers).lower_bound for workers in (1, 2)] == [10, 10]


def one_variable():
    model = cp_model.CpModel()
    amount = model.new_int_var(2**53 + 1, 2**54, "x")
    model.minimize(amount)
    return model, amount


def test_cpsat_gives_an_exact_bound_where_a_float_would_round():
    outcome = cpsat.solve_model(one_variable()[0], a_run(), lambda _: None)
    assert (outcome.optimal, outcome.bound) == (True, 2**53 + 1)


def test_cpsat_stopped_early_gives_no_bound_and_no_solution():
    for run, settings in ((a_run(), {"stop_after_presolve": True}), (replace(a_run(), deadline=-1), {})):
        model, seen = cp_model.CpModel(), []
        digits = [model.new_int_var(0, 30, "") for _ in range(9)]
        model.add_all_different(digits)
        model.minimize(sum(digits))
        assert (cpsat.solve_model(model, run, seen.append, **settings), seen) == (cpsat.Outcome(), [])


def test_cpsat_proves_no_false_optimum_on_large_times():
    big = 10**12
    jobs = SingleInstance([big, big - 3, big], [big + 2, 2 * big, 2 - big], [1, 6, 5], [9, 9, 8])
    result = solve_here(jobs, "cpsat", objective="earliness-tardiness", time_limit=200)
    assert (result.objective, result.lower_bound) == (12 * big + 12, 12 * big + 12)


def test_an_invalid_model_is_a_fault_of_ours():
    model, amount = one_variable()
    for _ in range(2):
        model.add_hint(amount, 2**54)
    with pytest.raises(InternalError):
        cpsat.solve_model(model, a_run(), lambda _: None)


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        cpsat.solve_model(one_variable()[0], a_run(), lambda _: 1 / 0)
