"""Every method and every bound against enumeration."""

from fractions import Fraction
from functools import cache

import pytest

import schedcert
from helpers.calls import solve_here
from helpers.cyclic_cases import OBJECTIVES, PENALTIES, alone, optimum, random_instance
from schedcert.instances.errors import InputError
from schedcert.models.cyclic import cpsat, enumeration, milp
from schedcert.problems.cyclic.auto import quick_bounds

EXAMPLE = {"total": 32.5, "max": 4.75, "cycle-max": 11.25, "worst-cycle": 14}
SOLVERS = {
    "cpsat": (cpsat.solve, {}),
    "highs": (milp.solve, {"solver": "highs"}),
    "cbc": (milp.solve, {"solver": "cbc"}),
    "enumerate": (enumeration.solve, {}),
}
every_objective = pytest.mark.parametrize("objective", OBJECTIVES)
every_penalty = pytest.mark.parametrize("kind", PENALTIES)


@cache
def case(seed, kind, objective):
    instance = random_instance(seed, kind, *((2, 2) if kind == "any" else ()))
    return instance, optimum(instance, objective)


@every_objective
@pytest.mark.parametrize("method", ["auto", "search", "cpsat", "milp", "milp[solver=cbc]", "enumerate"])
def test_every_method_proves_the_example(method, objective):
    result = solve_here(schedcert.read("example:cyclic"), method, objective=objective, time_limit=120)
    assert (result.status, result.evidence) == ("optimal", "checked")
    assert result.objective == result.lower_bound == EXAMPLE[objective]


@every_objective
@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_proves_the_example_unaided(solver, objective):
    method, settings = SOLVERS[solver]
    board = alone(method, schedcert.read("example:cyclic"), objective, **settings)
    # No grid is known to hold these optima, so CP-SAT's bound keeps a margin.
    has_margin = solver == "cpsat" and objective in ("cycle-max", "worst-cycle")
    assert board.closed != has_margin
    assert board.bound >= board.score[0] * (1 - Fraction(1, 10**9))
    assert board.score == (EXAMPLE[objective],)


@every_objective
@every_penalty
def test_auto_finds_the_exact_optimum(kind, objective):
    for seed in range(25):
        instance, least = case(seed, kind, objective)
        result = solve_here(instance, objective=objective, time_limit=120)
        assert (result.status, result.objective) == ("optimal", least)
        assert result.lower_bound <= least
        if instance.convex or objective == "max":
            assert (result.evidence, result.checked_bound) == ("checked", least)


@every_objective
@every_penalty
@pytest.mark.parametrize("solver", ["cpsat", "highs", "cbc"])
def test_the_solvers_agree_with_enumeration(solver, kind, objective):
    method, settings = SOLVERS[solver]
    # Only these two objectives have no exact grid, and a grid fine enough for 1e-9 can defeat CP-SAT.
    loose = solver == "cbc" or (solver == "cpsat" and objective in ("cycle-max", "worst-cycle"))
    slack = Fraction(1, 10**5 if loose else 10**9)
    for seed in range(3 if solver == "cbc" else 8):
        instance, least = case(seed, kind, objective)
        board = alone(method, instance, objective, **settings)
        assert least * (1 - slack) <= board.bound <= least <= board.score[0] <= least * (1 + slack)


@every_objective
def test_the_quick_bound_is_exact_on_a_small_instance_and_gives_no_schedule_away(objective):
    instance, least = case(3, "convex", objective)
    board = alone(quick_bounds, instance, objective)
    assert (board.checked_bound, board.best) == (least, None)


@every_objective
def test_search_repeats_and_ends_without_a_time_limit(objective):
    instance = random_instance(5, "any", 4, 5)
    one, other = (solve_here(instance, "search", objective=objective, iterations=10) for _ in range(2))
    assert one.schedule == other.schedule


def test_enumeration_refuses_what_would_not_end():
    with pytest.raises(InputError, match="at most 100 runs"):
        solve_here(random_instance(0, "unit", 11, 10), "enumerate")
    concave = {"points": [[0, 0], [1, 2], [2, 3]]}
    rows = [[0] * 30]
    instance = schedcert.CyclicInstance(
        [1] * 30, [[]] * 30, rows, [[9] * 30], rows, rows, late_penalty=concave
    )
    with pytest.raises(InputError, match="1,073,741,824 linear programs"):
        solve_here(instance, "enumerate")


def test_bound_lists_each_source_in_full():
    listed = {each.source: each.value for each in schedcert.bound("example:cyclic", time_limit=120).bounds}
    assert listed == {"minimum-cost flow": 32.5, "each run alone": 32, "threshold chain": 4.75}
