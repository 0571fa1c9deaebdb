import pytest
from hypothesis import given, settings

from helpers.calls import solve_here
from helpers.shop_cases import HUGE, SMALL, flow_optimum, shops
from schedcert import InputError, ShopInstance
from schedcert.heuristics.shop.construction import construct
from schedcert.models.operations import cpsat
from schedcert.models.shop import loads, milp_by_time
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify import check


def blind_run(shop):
    """A run with a first schedule and no bound, so that the method must prove everything itself."""
    run, board = new_run(shop, Options(workers=1, isolate=False, time_limit=60))
    construct(run)
    return run, board


@given(shops(routings=["flow"], most_jobs=4))
def test_enumeration_equals_brute_force(shop):
    result = solve_here(shop, "enumerate")
    assert (result.status, result.objective) == ("optimal", flow_optimum(shop))


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "milp[solver=cbc]"])
@settings(max_examples=30)
@given(shop=shops(most_jobs=4))
def test_methods_agree_with_enumeration(method, shop):
    result = solve_here(shop, method, time_limit=60)
    assert (result.status, result.objective) == ("optimal", solve_here(shop, "enumerate").objective)
    assert check(result).ok


@given(shops(HUGE, most_jobs=4))
def test_auto_is_exact_on_huge_and_finely_divided_times(shop):
    result = solve_here(shop, time_limit=60)
    assert (result.status, result.objective) == ("optimal", solve_here(shop, "enumerate").objective)


@settings(max_examples=20)
@given(shops(SMALL, most_jobs=4))
def test_the_time_indexed_milp_agrees_with_enumeration(shop):
    run, board = blind_run(shop)
    milp_by_time.solve(run, "highs", int(run.value / shop.unit))
    assert board.bound == run.value == solve_here(shop, "enumerate").objective


@given(shops())
def test_asking_cpsat_for_one_makespan_after_another_agrees_with_enumeration(shop):
    run, board = blind_run(shop)
    loads.post_quick_bounds(run)
    cpsat.decide(run)
    assert board.bound == run.value == solve_here(shop, "enumerate").objective


def test_enumeration_refuses_what_would_not_end():
    with pytest.raises(InputError, match="would not end"):
        solve_here(ShopInstance([[1, 2, 3]] * 12), "enumerate")


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_solvers_refuse_numbers_that_they_would_get_wrong(method):
    shop = ShopInstance([[10**17 + 1, 10**17], [10**17, 10**17 + 3], [10**17, 10**17 + 7]], [2, 2])
    with pytest.raises(InputError, match="--method auto"):
        solve_here(shop, method)
