"""Every exact method against brute force."""

import pytest
from hypothesis import given, settings

from helpers.calls import solve_here
from helpers.single_cases import OBJECTIVES, example, instances, optimum, result_score
from schedcert.instances.errors import InputError
from schedcert.instances.single import SingleInstance


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=10)
@given(instance=instances(most=5))
def test_exact_methods_agree(objective, instance):
    best = optimum(instance, objective)
    for method in ("auto", "enumerate", "cpsat", "milp", "milp[solver=cbc]"):
        result = solve_here(instance, method, objective=objective, time_limit=100)
        assert (result.status, result_score(result)) == ("optimal", best), method


@pytest.mark.parametrize("method", ["auto", "enumerate", "cpsat", "milp"])
def test_the_example_is_proven(method):
    result = solve_here(example(), method, time_limit=200)
    assert (result.status, result.objective) == ("optimal", 1462)
    assert [term.value for term in result.terms] == [1308, 130, 24]
    assert [row["job"] for row in result.schedule] == [6, 10, 1, 2, 8, 3, 4, 5, 7, 9]


def test_the_papers_bounds_need_no_time():
    result = solve_here(example(), "enumerate", time_limit=0)
    assert (result.lower_bound, result.evidence) == (1363, "checked")
    assert result.objective <= 1505


def test_the_lexicographic_optimum_of_the_example():
    result = solve_here(example(), objective="lex", time_limit=100)
    assert (result.status, result_score(result)) == ("optimal", (1249, 212, 44))


def test_enumeration_refuses_many_jobs():
    with pytest.raises(InputError, match="would not end"):
        solve_here(SingleInstance(range(1, 31), range(30)), "enumerate")
